package vet

import (
	"errors"
	"fmt"
	"net/netip"
	"slices"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/place"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/spec"
	"github.com/pcepcon/pcepcon/tree"
	"github.com/pcepcon/pcepcon/tree/topology"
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
	// The leaves that stay go first, so that a fault falls on a newcomer.
	t := tree.Tree{Root: c.routerID(c.After.Root), Leaves: make([]tree.Leaf, 0, len(c.After.Leaves))}
	for _, leaf := range c.After.Leaves {
		if !isPlaced[leaf.Addr] {
			t.Leaves = append(t.Leaves, tree.Leaf{Addr: leaf.Addr, Path: c.byRouterID(leaf.Route)})
		}
	}
	for _, leaf := range placed {
		t.Leaves = append(t.Leaves, tree.Leaf{Addr: leaf.Addr, Path: c.byRouterID(leaf.Path)})
	}
	for _, fault := range t.Faults() {
		leaf, at := c.Topology.NameOf(fault.Leaf), c.Topology.NameOf(fault.At.Addr())
		switch {
		case !isPlaced[fault.Leaf]:
		case fault.Kind == tree.Loop:
			return fmt.Errorf("the path to %s has a loop: it comes back to %s; take the hops in between out", leaf, at)
		default:
			return fmt.Errorf("the path to %s would remerge with that to %s at %s; give both the same hops as far as there",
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

// byRouterID gives each node one address, as two interfaces may be one router.
func (c Change) byRouterID(path tree.Path) tree.Path {
	if c.Topology == nil || c.After.Setup != lspview.RSVPTE {
		return path
	}
	plain := slices.Clone(path)
	for i, hop := range path {
		if node, ok := c.Topology.NodeOf(hop); ok {
			plain[i] = tree.Address(c.Topology.Node(node).RouterID).WithLoose(hop.IsLoose())
		}
	}
	return plain
}

// mostDoubts keeps a large tree from burying its preview.
const mostDoubts = 5

// doubts lists what the topology has against the paths. It may be out of date, so they are only warnings.
func (c Change) doubts(placed []spec.Leaf) (doubts []string) {
	root, rooted := place.RootOf(c.Topology, c.After)
	if !rooted {
		return nil
	}
	add := func(format string, args ...any) {
		if doubt := fmt.Sprintf(format, args...); len(doubts) < mostDoubts && !slices.Contains(doubts, doubt) {
			doubts = append(doubts, doubt)
		}
	}
	for _, leaf := range placed {
		route, err := c.Topology.Resolve(root, leaf.Path)
		if doubt, ok := errors.AsType[*topology.ResolveError](err); ok && doubt.Doubt == topology.NotAdjacent {
			add("no link leads from %s to %s in the topology; a hop that is not adjacent is written loose:HOP",
				c.Topology.Node(doubt.From).Name, c.Topology.Node(doubt.To).Name)
		}
		for _, id := range route.Links {
			if id == topology.NoLink {
				continue
			}
			switch link, name := c.Topology.Link(id), c.Topology.LinkName(id); {
			case !c.Topology.Forwards(id):
				add("crosses %s, which is marked down", name)
			case link.State == topology.Drained:
				add("crosses %s, which is drained", name)
			case link.Bandwidth > 0 && link.Bandwidth < *spec.Or(c.After.Bandwidth, 0):
				add("crosses %s, which has only %s", name, topology.FormatBandwidth(link.Bandwidth))
			}
		}
	}
	return doubts
}
