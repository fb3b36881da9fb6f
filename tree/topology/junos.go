package topology

import (
	"encoding/binary"
	"fmt"
	"net/netip"
	"regexp"
	"strconv"
	"strings"

	"github.com/pcepcon/pcepcon/tree/topology/internal/linkstate"
)

var (
	junosNode = regexp.MustCompile(`(?m)^\s*NodeID: \S+\s*\n\s*Type: `)
	// An IS-IS node is NAME.00(ROUTER-ID), and a pseudonode NAME.02. An OSPF pseudonode is ADDRESS-1.
	junosISISNode = regexp.MustCompile(`^(.+)\.([0-9a-fA-F]{2})(?:\((.*)\))?$`)
	junosOSPFLAN  = regexp.MustCompile(`^\d+\.\d+\.\d+\.\d+-\d+$`)
	junosField    = regexp.MustCompile(`(\w[\w -]*?): *([^,\s\]]+)`)
)

// junosReader reads what Junos prints for "show ted database extensive". Each node has a section
// for each level or area, with a paragraph for each link that leaves it.
type junosReader struct {
	*loader
	objects []linkstate.Object

	key     linkstate.Key // The node in the current section.
	node    *linkstate.Attributes
	link    *linkstate.Object // Nil outside a link's paragraph.
	prefix  netip.Prefix
	heading string          // Of the part after the links, such as "Prefixes".
	names   map[string]bool // Of SRLGs.
}

func (d *loader) readJunos(text string) error {
	d.Format = "Junos TED"
	r := &junosReader{loader: d, names: map[string]bool{}}
	for i, line := range strings.Split(text, "\n") {
		if err := r.readLine(strings.TrimSpace(line)); err != nil {
			return d.errorf(i+1, "%w", err)
		}
	}
	r.endLink()
	if len(r.names) > 0 {
		d.assume("%s a name but no number: not used.", have(len(r.names), "SRLG"))
	}
	return d.addObjects(r.objects)
}

// junosNodeKey splits a node's name. The same router has the same name at both ends of a link.
func junosNodeKey(id string) (key linkstate.NodeKey, name string, routerID netip.Addr) {
	if addr, err := netip.ParseAddr(id); err == nil {
		return linkstate.NodeKey{ID: id}, "", addr
	}
	parts := junosISISNode.FindStringSubmatch(id)
	if parts == nil || junosOSPFLAN.MatchString(id) {
		return linkstate.NodeKey{ID: id, LAN: junosOSPFLAN.MatchString(id)}, "", netip.Addr{}
	}
	if parts[2] != "00" {
		return linkstate.NodeKey{ID: parts[1] + "." + parts[2], LAN: true}, "", netip.Addr{}
	}
	routerID, _ = netip.ParseAddr(parts[3])
	return linkstate.NodeKey{ID: parts[1]}, parts[1], routerID
}

func (r *junosReader) startNode(id string) {
	node, name, routerID := junosNodeKey(id)
	// The key has no domain, since Junos has already made one node of a router in several IGPs.
	r.key, r.node, r.heading = linkstate.Key{Kind: linkstate.KindNode, Local: node}, &linkstate.Attributes{Name: name}, ""
	if routerID.IsValid() {
		r.node.RouterIDs = []netip.Addr{routerID}
	}
	r.objects = append(r.objects, linkstate.Object{Key: r.key, Attributes: r.node})
}

func (r *junosReader) readLine(line string) error {
	label, rest, _ := strings.Cut(line, ":")
	rest = strings.TrimSpace(rest)
	switch prefix, notPrefix := netip.ParsePrefix(line); {
	case label == "NodeID":
		r.endLink()
		r.startNode(rest)
	case r.node == nil:
	case label == "Protocol":
		r.endLink()
		r.startSection(rest)
	case label == "To":
		r.endLink()
		r.startLink(fieldsOf(line))
	case notPrefix == nil:
		r.prefix = prefix
	case label == "Prefixes", strings.HasPrefix(label, "SPRING"), label == "Node MSD":
		r.endLink()
		r.heading = label
	case r.link != nil:
		return r.readLinkLine(label, rest, fieldsOf(line))
	default:
		return r.readNodeLine(fieldsOf(line))
	}
	return nil
}

// fields are the "Name: value" pairs of a line.
type fields map[string]string

func fieldsOf(line string) fields {
	f := fields{}
	for _, match := range junosField.FindAllStringSubmatch(line, -1) {
		f[match[1]] = match[2]
	}
	return f
}

// read stores the numbers that are there.
func (f fields) read(into map[string]*uint32) error {
	for name, number := range into {
		if text, ok := f[name]; ok {
			n, err := strconv.ParseUint(text, 0, 32)
			if err != nil {
				return fmt.Errorf("%s: %q is not a number", name, text)
			}
			*number = uint32(n)
		}
	}
	return nil
}

func (r *junosReader) startSection(protocol string) {
	name, scope, _ := strings.Cut(strings.TrimSuffix(protocol, ")"), "(")
	r.key.Protocol, r.key.Area, r.heading = linkstate.ISISLevel2, 0, ""
	if area, err := netip.ParseAddr(scope); err == nil && area.Is4() && strings.Contains(name, "OSPF") {
		r.key.Protocol, r.key.Area = linkstate.OSPFv2, binary.BigEndian.Uint32(area.AsSlice())
	} else if scope == "1" {
		r.key.Protocol = linkstate.ISISLevel1
	}
}

func (r *junosReader) startLink(f fields) {
	r.link, r.heading = &linkstate.Object{Key: r.key, Attributes: &linkstate.Attributes{}}, ""
	r.link.Kind = linkstate.KindLink
	r.link.Remote, _, r.link.RemoteRouterID = junosNodeKey(f["To"])
	local, _ := netip.ParseAddr(f["Local"])
	remote, _ := netip.ParseAddr(f["Remote"])
	r.link.Near.SetAddr(local)
	r.link.Far.SetAddr(remote)
}

func (r *junosReader) endLink() {
	if r.link != nil && r.link.Remote.ID != "" {
		r.objects = append(r.objects, *r.link)
	}
	r.link = nil
}

func (r *junosReader) readLinkLine(label, rest string, f fields) (err error) {
	l := r.link
	switch {
	case label == "Static BW":
		l.Bandwidth, err = ParseBandwidth(rest)
	case label == "Reservable BW":
		l.Reservable, err = ParseBandwidth(rest)
	case strings.HasPrefix(label, "SRLG"):
		r.readSRLGs(rest)
	case f["SID"] != "":
		return r.readAdjacencySID(f)
	case label == "Minimum delay" && l.Delay == 0:
		return f.read(map[string]*uint32{label: &l.Delay})
	default:
		return f.read(map[string]*uint32{"Local interface index": &l.Near.ID, "Remote interface index": &l.Far.ID,
			"Color": &l.Groups, "Metric": &l.TEMetric, "IGP metric": &l.Metric, "Average delay": &l.Delay})
	}
	return err
}

// readSRLGs reads numbers. Junos prints the names of those that it has a name for.
func (r *junosReader) readSRLGs(list string) {
	for _, word := range strings.Fields(strings.ReplaceAll(list, ",", " ")) {
		if n, err := strconv.ParseUint(word, 10, 32); err == nil {
			r.link.SRLGs = append(r.link.SRLGs, uint32(n))
		} else {
			r.names[word] = true
		}
	}
}

func (r *junosReader) readAdjacencySID(f fields) error {
	var sid linkstate.AdjacencySID
	var flags uint32
	if addr, err := netip.ParseAddr(f["SID"]); err == nil && addr.Is6() {
		sid.SRv6 = addr
	} else if err := f.read(map[string]*uint32{"SID": &sid.Label, "Flags": &flags}); err != nil {
		return err
	}
	sid.Rank = linkstate.AdjacencyRank(r.key.Protocol, byte(flags))
	r.link.AdjacencySIDs = append(r.link.AdjacencySIDs, sid)
	return nil
}

func (r *junosReader) readNodeLine(f fields) error {
	var sid, flags, algorithm, msdType, msd uint32
	var block linkstate.Range
	if r.heading != "Prefixes" && r.heading != "Node MSD" && r.heading != "SPRING-Capabilities" || strings.Contains(f["SID"], ":") {
		return nil
	}
	err := f.read(map[string]*uint32{"SID": &sid, "Flags": &flags, "Algo": &algorithm, "Type": &msdType, "Value": &msd, "Start": &block.First, "Range": &block.Size})
	const baseMPLSImposition = 1
	switch {
	case block.Size > 0:
		r.node.SRGB = append(r.node.SRGB, block)
	case msdType == baseMPLSImposition:
		r.node.MSD = uint8(min(msd, 255))
	case f["SID"] != "" && algorithm == 0 && r.prefix.IsSingleIP() && linkstate.IsOwnSID(r.key.Protocol, byte(flags)):
		key := r.key
		key.Kind, key.Prefix = linkstate.KindPrefix4, r.prefix
		r.objects = append(r.objects, linkstate.Object{Key: key, Attributes: &linkstate.Attributes{NodeSID: linkstate.NodeSID{Value: sid, Valid: true}}})
	}
	return err
}
