package topology

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/pcepcon/pcepcon/tree/textfile"
)

type clabFile struct {
	Topology struct {
		Nodes map[string]yaml.Node    `yaml:"nodes"`
		Links textfile.List[clabLink] `yaml:"links"`
	} `yaml:"topology"`
}

type clabNode struct {
	Management4 looseAddress `yaml:"mgmt-ipv4"`
	Management6 looseAddress `yaml:"mgmt-ipv6"`
}

type clabLink struct {
	Line      textfile.Line
	Endpoints []nodeRef      `yaml:"endpoints"`
	Endpoint  yaml.Node      `yaml:"endpoint"` // of a link that leaves the lab
	IPv4      []looseAddress `yaml:"ipv4"`
	IPv6      []looseAddress `yaml:"ipv6"`
}

// A nodeRef points to a value whose form is looked at later. A copy of the node would be most of a link's garbage.
type nodeRef struct{ *yaml.Node }

func (r *nodeRef) UnmarshalYAML(n *yaml.Node) error {
	r.Node = n
	return nil
}

type clabEndpoint struct {
	Node string       `yaml:"node"`
	IPv4 looseAddress `yaml:"ipv4"`
	IPv6 looseAddress `yaml:"ipv6"`
}

// clabOutside is what an endpoint may name besides a node.
var clabOutside = []string{"host", "mgmt-net", "macvlan"}

func (d *loader) readContainerlab(root *yaml.Node) error {
	d.Format = "containerlab"
	var file clabFile
	if err := d.ignored.Decode(d.File, root, &file, "the file"); err != nil {
		return err
	}
	nodes, links := file.Topology.Nodes, file.Topology.Links
	if err := d.checkCounts(len(nodes), links.Len(), 0); err != nil {
		return err
	}
	d.reserve(len(nodes), links.Len())
	inFileOrder := func(a, b string) int { return cmp.Or(nodes[a].Line-nodes[b].Line, strings.Compare(a, b)) }
	for _, name := range slices.SortedFunc(maps.Keys(nodes), inFileOrder) {
		if err := d.addClabNode(name, nodes[name]); err != nil {
			return err
		}
	}
	d.assume("Every node is taken as a router, hosts and bridges too.")
	if err := links.Each(d.addClabLink); err != nil {
		return err
	}
	d.LinkEntries = links.Len()
	if outside := d.LinkEntries - len(d.links) - d.relisted; outside > 0 {
		d.assume("%s one end outside the lab: left out.", have(outside, "link"))
	}
	return nil
}

func (d *loader) addClabNode(name string, value yaml.Node) error {
	if hasTemplateMark(name) {
		return d.errorf(value.Line, "%w", errTemplate)
	}
	var settings clabNode
	if err := d.ignored.Decode(d.File, &value, &settings, "nodes"); err != nil {
		return err
	}
	node := Node{Name: strings.Clone(tidyName(name))}
	for _, addr := range []looseAddress{settings.Management4, settings.Management6} {
		if addr.IsValid() {
			node.Addresses = append(node.Addresses, addr.Addr)
		}
	}
	d.ignoreUnreadable("nodes", settings.Management4, settings.Management6)
	return d.addNode(node.Name, node, value.Line)
}

func (d *loader) addClabLink(l *clabLink) error {
	if !l.Endpoint.IsZero() {
		return nil
	}
	if len(l.Endpoints) != 2 {
		return d.errorf(int(l.Line), "a link needs two endpoints, and this one has %d", len(l.Endpoints))
	}
	var names [2]string
	var ends [2]End
	for i, value := range l.Endpoints {
		e, err := d.clabEndpoint(value.Node)
		if err != nil {
			return err
		}
		names[i] = tidyName(e.Node)
		if _, declared := d.ids[names[i]]; !declared && slices.Contains(clabOutside, strings.ToLower(names[i])) {
			return nil
		}
		if i < len(l.IPv4) {
			e.IPv4 = l.IPv4[i]
		}
		if i < len(l.IPv6) {
			e.IPv6 = l.IPv6[i]
		}
		d.ignoreUnreadable("links", e.IPv4, e.IPv6)
		ends[i] = dualStackEnd(e.IPv4, e.IPv6)
	}
	_, err := d.addCable(names[0], names[1], Link{A: ends[0], B: ends[1]}, false, int(l.Line))
	return err
}

func (d *loader) clabEndpoint(value *yaml.Node) (clabEndpoint, error) {
	if value.Kind == yaml.ScalarNode {
		node, _, _ := strings.Cut(value.Value, ":")
		return clabEndpoint{Node: node}, nil
	}
	var e clabEndpoint
	err := d.ignored.Decode(d.File, value, &e, "endpoints")
	return e, err
}

func (d *loader) ignoreUnreadable(in string, addrs ...looseAddress) {
	for _, addr := range addrs {
		if addr.unreadable {
			d.ignore("an address that cannot be read", in)
		}
	}
}
