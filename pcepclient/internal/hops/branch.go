package hops

import (
	"net/netip"
	"slices"

	"github.com/pcepcon/pcepcon/tree"
	"github.com/pcepcon/pcepcon/tree/topology"
)

// A secondary route starts at any address of its branch node (RFC 4875 §4.5 and
// §6.3), which need not be the one that the other routes use for it.

// renameBranches rewrites the first hop of each detached route as the hop by which
// another route, or the root, names that router.
func renameBranches(t *topology.Topology, root netip.Addr, routes []tree.Route, detached []int) {
	named := map[topology.NodeID]tree.Hop{}
	if node, known := t.NodeAt(root); known {
		named[node] = tree.Address(root)
	}
	for _, route := range routes {
		branch := topology.NoNode
		for i, hop := range route.Hops {
			node, known := t.NodeOf(hop)
			if i == 0 && route.Secondary {
				branch = node
			}
			if _, seen := named[node]; known && !seen && node != branch {
				named[node] = hop
			}
		}
	}
	for _, i := range detached {
		node, _ := t.NodeOf(routes[i].Hops[0])
		if hop, ok := named[node]; ok {
			routes[i].Hops[0] = hop
		}
	}
}

// underAnyAddress asks for a branch node by each of its addresses in turn.
func (known Known) underAnyAddress(t *topology.Topology, branch tree.Hop, recorded bool) (tree.Path, bool) {
	if known == nil {
		return nil, false
	}
	if path, ok := known(branch, recorded); ok {
		return path, true
	}
	node, inTopology := t.NodeOf(branch)
	if !inTopology {
		return nil, false
	}
	for _, addr := range addressesOf(t, node) {
		if path, ok := known(tree.Address(addr), recorded); ok {
			return path, true
		}
	}
	return nil, false
}

func addressesOf(t *topology.Topology, node topology.NodeID) (all []netip.Addr) {
	for _, id := range t.LinksAt(node) {
		end, _ := t.Link(id).Ends(node)
		all = append(all, end.Addr, end.Addr6)
	}
	all = append(all, t.Node(node).RouterID)
	all = append(all, t.Node(node).Addresses...)
	return slices.DeleteFunc(all, func(addr netip.Addr) bool { return !addr.IsValid() })
}
