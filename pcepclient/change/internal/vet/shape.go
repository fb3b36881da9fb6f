package vet

import (
	"fmt"
	"net/netip"
	"slices"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/spec"
	"github.com/pcepcon/pcepcon/tree"
)

// checkShape refuses a loop or remerge that one of the placed leaves brings.
func (c Change) checkShape(placed []spec.Leaf) error {
	if len(placed) == 0 {
		return nil
	}
	isPlaced := make(map[netip.Addr]bool, len(placed))
	for _, leaf := range placed {
		isPlaced[leaf.Addr] = true
	}
	newcomers := make([]tree.Leaf, len(placed))
	for i, leaf := range placed {
		newcomers[i] = tree.Leaf{Addr: leaf.Addr, Path: c.appendByRouterID(nil, leaf.Path)}
	}
	// The leaves that stay go first, so that a fault falls on a newcomer.
	t := tree.Tree{Root: c.routerID(c.After.Root), Leaves: append(c.stayingThatMeet(newcomers, isPlaced), newcomers...)}
	for _, fault := range t.Faults() {
		leaf, at := c.Topology.NameOf(fault.Leaf), c.Topology.NameOf(fault.At.Addr())
		switch {
		case !isPlaced[fault.Leaf]:
		case fault.Kind == tree.Loop:
			return fmt.Errorf("the path to %s has a loop: it comes back to %s; take the hops in between out", leaf, at)
		default:
			return fmt.Errorf("the path to %s would remerge with that to %s at %s; give both the same hops up to that node",
				leaf, c.Topology.NameOf(fault.Other), at)
		}
	}
	return nil
}

func (c Change) routerID(addr netip.Addr) netip.Addr {
	if node, ok := c.Topology.NodeAt(addr); ok {
		return c.Topology.Node(node).RouterID
	}
	return addr
}

// appendByRouterID gives each node one address, as two interfaces may be one router.
func (c Change) appendByRouterID(plain, path tree.Path) tree.Path {
	for _, hop := range path {
		if node, ok := c.Topology.NodeOf(hop); ok && c.After.Setup == lspview.RSVPTE {
			hop = tree.Address(c.Topology.Node(node).RouterID).WithLoose(hop.IsLoose())
		}
		plain = append(plain, hop)
	}
	return plain
}

// stayingThatMeet returns the leaves that stay and that a newcomer could remerge
// with: one for each way into a hop of theirs. A large tree has few of them.
func (c Change) stayingThatMeet(newcomers []tree.Leaf, isPlaced map[netip.Addr]bool) (meeting []tree.Leaf) {
	if len(newcomers) == len(c.After.Leaves) {
		return nil
	}
	crossed := map[tree.Hop]bool{}
	for _, leaf := range newcomers {
		for _, hop := range leaf.Path {
			crossed[hop.WithLoose(false)] = true
		}
	}
	type way struct{ from, to tree.Hop }
	seen := map[way]bool{}
	var path tree.Path
	for _, leaf := range c.After.Leaves {
		if isPlaced[leaf.Addr] {
			continue
		}
		path = c.appendByRouterID(path[:0], leaf.Route)
		from, ways := tree.Hop{}, len(seen)
		for _, hop := range path {
			if crossed[hop.WithLoose(false)] {
				seen[way{from, hop}] = true
			}
			if hop.Kind() != tree.KindLabel {
				from = hop
			}
		}
		if len(seen) > ways {
			meeting = append(meeting, tree.Leaf{Addr: leaf.Addr, Path: slices.Clone(path)})
		}
	}
	return meeting
}
