package topology

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"net/netip"
	"strings"

	"go.yaml.in/yaml/v3"
	"golang.org/x/text/unicode/norm"

	"github.com/pcepcon/pcepcon/tree"
	"github.com/pcepcon/pcepcon/tree/textfile"
)

// nativeFile is our own format.
type nativeFile struct {
	Name        string       `yaml:"name"`
	Description string       `yaml:"description"`
	Nodes       []nativeNode `yaml:"nodes"`
	Links       []nativeLink `yaml:"links"`
}

type nativeNode struct {
	Line        textfile.Line
	Name        string      `yaml:"name"`
	Description string      `yaml:"description"`
	RouterID    address     `yaml:"router_id"`
	Addresses   []address   `yaml:"addresses"`
	SID         uint32      `yaml:"sid"`
	SRGB        uint32      `yaml:"srgb"`
	SRv6SID     address     `yaml:"srv6_sid"`
	Latitude    *float64    `yaml:"latitude"`
	Longitude   *float64    `yaml:"longitude"`
	State       stateInFile `yaml:"state"`
}

type nativeLink struct {
	Line            textfile.Line
	A               string      `yaml:"a"`
	B               string      `yaml:"b"`
	Description     string      `yaml:"description"`
	Metric          *uint32     `yaml:"metric"`
	TEMetric        uint32      `yaml:"te_metric"`
	ReverseMetric   uint32      `yaml:"reverse_metric"`
	ReverseTEMetric uint32      `yaml:"reverse_te_metric"`
	Delay           delay       `yaml:"delay"`
	Bandwidth       bandwidth   `yaml:"bandwidth"`
	AdminGroups     adminGroups `yaml:"admin_groups"`
	SRLGs           []uint32    `yaml:"srlgs"`
	AAddr           address     `yaml:"a_addr"`
	BAddr           address     `yaml:"b_addr"`
	ASID            uint32      `yaml:"a_sid"`
	BSID            uint32      `yaml:"b_sid"`
	ASRv6SID        address     `yaml:"a_srv6_sid"`
	BSRv6SID        address     `yaml:"b_srv6_sid"`
	State           stateInFile `yaml:"state"`
}

// address is an address in a file, where people often add its prefix length.
type address struct{ netip.Addr }

func (a *address) UnmarshalText(text []byte) (err error) {
	if prefix, err := netip.ParsePrefix(string(text)); err == nil {
		a.Addr = prefix.Addr()
	} else if len(text) > 0 {
		a.Addr, err = tree.ParseAddr(string(text), func(name string) (netip.Addr, error) {
			return netip.Addr{}, fmt.Errorf("%q is not an address", name)
		})
		return err
	}
	return nil
}

type delay uint32

func (d *delay) UnmarshalText(text []byte) error {
	microseconds, err := ParseDelay(string(text))
	*d = delay(microseconds)
	return err
}

type bandwidth float64

func (b *bandwidth) UnmarshalText(text []byte) error {
	bits, err := ParseBandwidth(string(text))
	*b = bandwidth(bits)
	return err
}

type stateInFile State

func (s *stateInFile) UnmarshalText(text []byte) error {
	for _, state := range []State{Up, Drained, Down} {
		if strings.EqualFold(string(text), state.String()) {
			*s = stateInFile(state)
			return nil
		}
	}
	return fmt.Errorf("%q is not up, drained or down", text)
}

// adminGroups is a 32-bit mask, or a list of bit numbers or of names.
type adminGroups struct {
	mask  uint32
	names []string
}

func (g *adminGroups) UnmarshalYAML(n *yaml.Node) error {
	if n.Kind != yaml.SequenceNode {
		return textfile.DecodeNode(n, &g.mask)
	}
	for _, item := range n.Content {
		var bit int64
		switch err := textfile.DecodeNode(item, &bit); {
		case err != nil && item.Kind == yaml.ScalarNode:
			g.names = append(g.names, strings.ToLower(item.Value))
		case err != nil || bit < 0 || bit > 31:
			return errors.New("a list holds names, or bit numbers from 0 to 31; write a mask without brackets")
		default:
			g.mask |= 1 << bit
		}
	}
	return nil
}

func tidyName(name string) string { return norm.NFC.String(strings.TrimSpace(name)) }

func (d *draft) readNative(root *yaml.Node) error {
	d.Format = "pcepcon"
	var file nativeFile
	if err := textfile.DecodeFile(d.File, root, &file); err != nil {
		return err
	}
	for _, n := range file.Nodes {
		if err := d.addNativeNode(n); err != nil {
			return err
		}
	}
	for _, l := range file.Links {
		link := Link{
			A:        End{Addr: l.AAddr.Addr, SID: l.ASID, SRv6SID: l.ASRv6SID.Addr},
			B:        End{Addr: l.BAddr.Addr, SID: l.BSID, SRv6SID: l.BSRv6SID.Addr},
			TEMetric: l.TEMetric, ReverseMetric: l.ReverseMetric, ReverseTEMetric: l.ReverseTEMetric,
			Delay: uint32(l.Delay), Bandwidth: float64(l.Bandwidth), AdminGroups: l.AdminGroups.mask,
			SRLGs: l.SRLGs, State: State(l.State),
		}
		if l.Metric != nil {
			link.Metric = *l.Metric
		} else {
			link.Metric = d.defaultMetric()
		}
		if err := d.addLink(tidyName(l.A), tidyName(l.B), link, int(l.Line)); err != nil {
			return err
		}
	}
	return d.numberAdminGroups(file.Links)
}

func (d *draft) addNativeNode(n nativeNode) error {
	node := Node{Name: tidyName(n.Name), RouterID: n.RouterID.Addr, SID: n.SID, SRGB: n.SRGB, SRv6SID: n.SRv6SID.Addr, State: State(n.State)}
	if node.RouterID.IsValid() {
		node.Name = cmp.Or(node.Name, node.RouterID.String())
	}
	for _, a := range n.Addresses {
		node.Addresses = append(node.Addresses, a.Addr)
	}
	if n.Latitude != nil || n.Longitude != nil {
		if n.Latitude != nil && n.Longitude != nil {
			node.Position = onEarth(*n.Latitude, *n.Longitude)
		}
		if node.Position == nil {
			return d.errorf(int(n.Line), "a position needs a latitude from -90 to 90 and a longitude from -180 to 180")
		}
	}
	return d.addNode(node.Name, node, int(n.Line))
}

// onEarth returns nil for coordinates that are not degrees.
func onEarth(latitude, longitude float64) *Position {
	if math.Abs(latitude) <= 90 && math.Abs(longitude) <= 180 {
		return &Position{latitude, longitude}
	}
	return nil
}

// numberAdminGroups gives each named group the lowest bit that nothing else uses.
func (d *draft) numberAdminGroups(links []nativeLink) error {
	var used uint32
	for _, l := range links {
		used |= l.AdminGroups.mask
	}
	masks := map[string]uint32{}
	var chosen []string
	for i, l := range links {
		for _, name := range l.AdminGroups.names {
			if masks[name] == 0 {
				if used == math.MaxUint32 {
					return d.errorf(int(l.Line), "there are more than 32 admin groups")
				}
				masks[name] = ^used & (used + 1)
				used |= masks[name]
				chosen = append(chosen, fmt.Sprintf("%q %#x", name, masks[name]))
			}
			d.links[i].AdminGroups |= masks[name]
		}
	}
	if len(chosen) > 0 {
		d.assume("Admin groups have names and no bits: taken as %s.", strings.Join(chosen, ", "))
	}
	return nil
}
