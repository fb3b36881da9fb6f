package change

import (
	"maps"
	"net/netip"
	"slices"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/tree"
)

func (d *draft) nameNodes() {
	if d.topo == nil {
		return
	}
	d.Names = map[netip.Addr]string{}
	for _, step := range slices.Concat(d.Steps, d.Kept) {
		d.nameNode(step.Root)
		for _, leaf := range step.Before {
			d.nameNodesOf(leaf)
		}
		for _, leaf := range step.After {
			if leaf.Mark != "" { // The others are in Before too.
				d.nameNodesOf(leaf)
			}
		}
	}
	for _, r := range d.routers {
		if addr, err := netip.ParseAddr(string(r.PCC)); err == nil && r.Node != "" && d.Names[addr] == "" {
			d.Names[addr] = r.Node
		}
	}
}

func (d *draft) nameNodesOf(leaf Leaf) {
	d.nameNode(leaf.Address)
	for _, hop := range leaf.Path {
		d.nameNode(hop.Addr())
	}
}

func (d *draft) nameNode(addr netip.Addr) {
	if node, ok := d.topo.NodeAt(addr); ok {
		d.Names[addr] = d.topo.Node(node).Name
	}
}

// nameSegments leaves out a label that leads to different nodes from different routers.
func (d *draft) nameSegments() {
	names := map[string]string{}
	for _, step := range slices.Concat(d.Steps, d.Kept) {
		if step.P2MP {
			continue
		}
		var paths []tree.Path
		for _, leaf := range slices.Concat(step.Before, step.After) {
			paths = append(paths, leaf.Path)
		}
		for hop, name := range lspview.SegmentNames(d.topo, step.Root, paths...) {
			if earlier, seen := names[hop]; seen && earlier != name {
				name = ""
			}
			names[hop] = name
		}
	}
	maps.DeleteFunc(names, func(_, name string) bool { return name == "" })
	if len(names) > 0 {
		d.SegmentNames = names
	}
}
