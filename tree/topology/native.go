package topology

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/pcepcon/pcepcon/tree/textfile"
)

// nativeFile is our own format.
type nativeFile struct {
	Name        string                    `yaml:"name"`
	Description string                    `yaml:"description"`
	Nodes       textfile.List[nativeNode] `yaml:"nodes"`
	Links       textfile.List[nativeLink] `yaml:"links"`
}

type nativeNode struct {
	Line        textfile.Line
	Name        string       `yaml:"name"`
	Description string       `yaml:"description"`
	RouterID    address      `yaml:"router_id"`
	Addresses   []address    `yaml:"addresses"`
	SID         uint32       `yaml:"sid"`
	SRGB        uint32       `yaml:"srgb"`
	SRv6SID     address      `yaml:"srv6_sid"`
	Latitude    *float64     `yaml:"latitude"`
	Longitude   *float64     `yaml:"longitude"`
	State       stateInFile  `yaml:"state"`
	SRGBRanges  []LabelRange `yaml:"srgb_ranges"`
	MSD         uint8        `yaml:"msd"`
	Overload    bool         `yaml:"overload"`
}

type nativeLink struct {
	Line             textfile.Line
	A                string      `yaml:"a"`
	B                string      `yaml:"b"`
	Description      string      `yaml:"description"`
	Metric           *uint32     `yaml:"metric"`
	TEMetric         uint32      `yaml:"te_metric"`
	ReverseMetric    uint32      `yaml:"reverse_metric"`
	ReverseTEMetric  uint32      `yaml:"reverse_te_metric"`
	Delay            delay       `yaml:"delay"`
	Bandwidth        bandwidth   `yaml:"bandwidth"`
	AdminGroups      adminGroups `yaml:"admin_groups"`
	SRLGs            []uint32    `yaml:"srlgs"`
	AAddr            address     `yaml:"a_addr"`
	BAddr            address     `yaml:"b_addr"`
	ASID             uint32      `yaml:"a_sid"`
	BSID             uint32      `yaml:"b_sid"`
	ASRv6SID         address     `yaml:"a_srv6_sid"`
	BSRv6SID         address     `yaml:"b_srv6_sid"`
	State            stateInFile `yaml:"state"`
	ReverseDelay     delay       `yaml:"reverse_delay"`
	ReverseBandwidth bandwidth   `yaml:"reverse_bandwidth"`
	ReverseGroups    *uint32     `yaml:"reverse_admin_groups"`
	AAddr6           address     `yaml:"a_addr6"`
	BAddr6           address     `yaml:"b_addr6"`
	AInterfaceID     uint32      `yaml:"a_interface_id"`
	BInterfaceID     uint32      `yaml:"b_interface_id"`
	AOtherSIDs       []uint32    `yaml:"a_other_sids"`
	BOtherSIDs       []uint32    `yaml:"b_other_sids"`
	LAN              string      `yaml:"lan"`
}

func (d *loader) readNative(root *yaml.Node) error {
	d.Format = "pcepcon"
	var file nativeFile
	err := textfile.DecodeFile(d.File, root, &file)
	if err == nil {
		err = d.addNative(file)
	}
	if err != nil && isNetlab(root) {
		return d.errorf(0, "%w", errNetlab)
	}
	return err
}

func (d *loader) addNative(file nativeFile) error {
	if err := d.checkCounts(file.Nodes.Len(), file.Links.Len(), 0); err != nil {
		return err
	}
	d.reserve(file.Nodes.Len(), file.Links.Len())
	if err := file.Nodes.Each(d.addNativeNode); err != nil {
		return err
	}
	if err := file.Links.Each(func(l *nativeLink) error {
		l.A, l.B = tidyName(l.A), tidyName(l.B)
		return d.addNativeLink(l, false)
	}); err != nil {
		return err
	}
	return d.numberAdminGroups()
}

func (d *loader) addNativeLink(l *nativeLink, oneWay bool) (err error) {
	link := Link{
		A:        End{Addr: l.AAddr.Addr, SID: l.ASID, SRv6SID: l.ASRv6SID.Addr, Addr6: l.AAddr6.Addr, InterfaceID: l.AInterfaceID},
		B:        End{Addr: l.BAddr.Addr, SID: l.BSID, SRv6SID: l.BSRv6SID.Addr, Addr6: l.BAddr6.Addr, InterfaceID: l.BInterfaceID},
		TEMetric: l.TEMetric, ReverseMetric: l.ReverseMetric, ReverseTEMetric: l.ReverseTEMetric,
		Delay: uint32(l.Delay), Bandwidth: float64(l.Bandwidth), AdminGroups: l.AdminGroups.mask,
		SRLGs: l.SRLGs, State: State(l.State), LAN: strings.Clone(l.LAN), OtherSIDs: pairOfSIDs(l.AOtherSIDs, l.BOtherSIDs),
		ReverseDelay: uint32(l.ReverseDelay), ReverseBandwidth: float64(l.ReverseBandwidth), ReverseAdminGroups: l.ReverseGroups,
	}
	if l.Metric != nil {
		link.Metric = *l.Metric
	} else if oneWay {
		link.Metric = d.defaultMetric()
	}
	index := len(d.links)
	if oneWay {
		err = d.addLink(l.A, l.B, link, int(l.Line))
	} else {
		index, err = d.addCable(l.A, l.B, link, l.Metric != nil, int(l.Line))
	}
	for _, name := range l.AdminGroups.names {
		d.namedGroups = append(d.namedGroups, namedGroup{index, name})
	}
	return err
}

// node leaves out the position.
func (n *nativeNode) node() Node {
	node := Node{Name: strings.Clone(tidyName(n.Name)), RouterID: n.RouterID.Addr, SID: n.SID, SRGB: n.SRGB, SRv6SID: n.SRv6SID.Addr, State: State(n.State)}
	node.SRGBRanges, node.MSD, node.Overload = n.SRGBRanges, n.MSD, n.Overload
	node.State = cmp.Or(node.State, node.igpState())
	if len(n.SRGBRanges) > 0 {
		node.SRGB = n.SRGBRanges[0].First
	}
	if node.RouterID.IsValid() {
		node.Name = cmp.Or(node.Name, node.RouterID.String())
	}
	for _, a := range n.Addresses {
		node.Addresses = append(node.Addresses, a.Addr)
	}
	return node
}

func (d *loader) addNativeNode(n *nativeNode) error {
	node := n.node()
	if n.Latitude != nil && n.Longitude != nil {
		node.Position = onEarth(*n.Latitude, *n.Longitude)
	}
	if node.Position == nil && (n.Latitude != nil || n.Longitude != nil) {
		return d.errorf(int(n.Line), "a position needs a latitude from -90 to 90 and a longitude from -180 to 180")
	}
	return d.addNode(node.Name, node, int(n.Line))
}

// A namedGroup is an admin group of a link that the file gives no bit.
type namedGroup struct {
	link int
	name string
}

// numberAdminGroups gives each named group the lowest bit that nothing else uses.
func (d *loader) numberAdminGroups() error {
	var used uint32
	for i := range d.links {
		used |= d.links[i].AdminGroups | d.links[i].Groups(d.links[i].B.Node)
	}
	masks := map[string]uint32{}
	var chosen []string
	for _, g := range d.namedGroups {
		if masks[g.name] == 0 {
			if used == math.MaxUint32 {
				return d.errorf(d.linkLines[g.link], "there are more than 32 admin groups")
			}
			masks[g.name] = ^used & (used + 1)
			used |= masks[g.name]
			chosen = append(chosen, fmt.Sprintf("%q %#x", g.name, masks[g.name]))
		}
		d.links[g.link].AdminGroups |= masks[g.name]
	}
	if len(chosen) > 0 {
		d.assume("Admin groups have names but no bit numbers: taken as %s.", strings.Join(chosen, ", "))
	}
	return nil
}
