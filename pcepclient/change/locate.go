package change

import (
	"net/netip"
	"slices"
	"strings"

	"github.com/pcepcon/pcepcon/pcepclient/change/internal/spec"
	"github.com/pcepcon/pcepcon/tree"
	"github.com/pcepcon/pcepcon/tree/topology"
)

// locate returns the place in an LSP's leaves of each typed one, or -1. It goes by
// the address, and else by any address of the same node. Only the typed leaves
// are indexed, as the LSP may have a thousand times as many.
func (d *draft) locate(l *spec.LSP, typed []spec.Leaf) []int {
	byAddr, byNode := make(map[netip.Addr]int, len(typed)), map[topology.NodeID]int{}
	for _, leaf := range typed {
		node, _ := d.topo.NodeAt(leaf.Addr)
		byAddr[leaf.Addr], byNode[node] = -1, -1
	}
	for at, leaf := range l.Leaves {
		if _, wanted := byAddr[leaf.Addr]; wanted {
			byAddr[leaf.Addr] = at
		}
		if node, known := d.topo.NodeAt(leaf.Addr); known && byNode[node] < 0 {
			byNode[node] = at
		}
	}
	places := make([]int, len(typed))
	for i, leaf := range typed {
		if places[i] = byAddr[leaf.Addr]; places[i] < 0 {
			node, _ := d.topo.NodeAt(leaf.Addr)
			places[i] = byNode[node]
		}
	}
	return places
}

// pick returns the place in the subject's leaves of each one that was typed.
func (d *draft) pick(s *subject, typed []spec.Leaf) ([]int, error) {
	picked := d.locate(s.after, typed)
	for i, leaf := range typed {
		switch {
		case picked[i] >= 0:
		case s.after.P2MP:
			return nil, atLeaf(i, refusef("%s has no leaf %s; show the tree to see its leaves, or add that one", s, d.nameOf(leaf.Addr)))
		case s.after.Leaves[0].Addr.IsValid():
			return nil, refusef("%s ends at %s, not %s; to end elsewhere, create another LSP", s, d.nameOf(s.after.Leaves[0].Addr), d.nameOf(leaf.Addr))
		default: // Its router has not said where it ends.
			picked[i] = 0
		}
	}
	return picked, nil
}

// pickNamed is pick for leaves that are only named.
func (d *draft) pickNamed(s *subject, texts []string) ([]int, error) {
	if i := slices.IndexFunc(texts, func(text string) bool { return strings.Contains(text, "=") }); i >= 0 {
		return nil, usagef("%s takes leaves without their hops, not %q", d.Intent.Action, texts[i])
	}
	typed, err := d.parseLeaves(texts)
	if err != nil {
		return nil, err
	}
	return d.pick(s, typed)
}

// behind returns the places of the leaves at or behind a node of the tree.
func (d *draft) behind(s *subject, branch string) (leaves []int, err error) {
	hop, err := tree.ParseHop(branch, d.topo.Names())
	if err != nil {
		return nil, usagef("%v", err)
	}
	at := hop.Addr()
	isBranch := func(h tree.Hop) bool { return h == hop || at.IsValid() && d.sameNode(h.Addr(), at) }
	for i, leaf := range s.after.Leaves {
		if isBranch(tree.Address(s.after.Root)) || isBranch(tree.Address(leaf.Addr)) || slices.ContainsFunc(leaf.Route, isBranch) {
			leaves = append(leaves, i)
		}
	}
	if len(leaves) == 0 {
		return nil, refusef("no path of %s is known to pass %s; show the tree to see its nodes", s, branch)
	}
	return leaves, nil
}
