package change

import (
	"errors"
	"net/netip"
	"slices"
	"strings"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/place"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/spec"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/vet"
	"github.com/pcepcon/pcepcon/pcepclient/internal/demand"
	"github.com/pcepcon/pcepcon/tree"
	"github.com/pcepcon/pcepcon/tree/topology"
)

// parseLeaves reads leaves as typed. One with no hops is open.
func (d *draft) parseLeaves(texts []string) ([]spec.Leaf, error) {
	leaves := make([]spec.Leaf, len(texts))
	seen := make(map[netip.Addr]bool, len(texts))
	names := d.topo.Names()
	for i, text := range texts {
		leaf, err := tree.ParseLeaf(text, names)
		switch {
		case err != nil:
			return nil, usagef("%v", err)
		case leaf.Addr.IsUnspecified() || leaf.Addr.IsMulticast():
			return nil, usagef("%s is not a router's address, so it cannot be a leaf", leaf.Addr)
		case seen[leaf.Addr]:
			return nil, usagef("the leaf %s is given twice", d.nameOf(leaf.Addr))
		}
		seen[leaf.Addr] = true
		if err := d.checkTypedPath(leaf); err != nil {
			return nil, err
		}
		leaves[i] = spec.Leaf{Addr: leaf.Addr, Path: leaf.Path, Route: leaf.Path, Open: len(leaf.Path) == 0}
	}
	return leaves, nil
}

func (d *draft) checkTypedPath(leaf tree.Leaf) error {
	if len(leaf.Path) == 0 {
		return nil
	}
	name, setup := d.nameOf(leaf.Addr), vet.SetupOf(leaf.Path[0])
	if slices.ContainsFunc(leaf.Path, func(hop tree.Hop) bool { return vet.SetupOf(hop) != setup }) {
		return usagef("the path to %s mixes addresses and segments; use one kind, and write an RSVP label as label:N", name)
	}
	if end := leaf.Path.End(); setup == lspview.RSVPTE && !d.sameNode(end, leaf.Addr) {
		return usagef("the path to %s does not end at that leaf; add %s as its last hop", name, name)
	}
	return nil
}

func (d *draft) sameNode(a, b netip.Addr) bool {
	nodeA, knownA := d.topo.NodeAt(a)
	nodeB, knownB := d.topo.NodeAt(b)
	return a == b || knownA && knownB && nodeA == nodeB
}

// fit adapts typed paths to their LSP: without the root, if they start there,
// and as segments if it is segment-routed.
func (d *draft) fit(l *spec.LSP, leaves []spec.Leaf) error {
	for i := range leaves {
		leaf := &leaves[i]
		if len(leaf.Path) == 0 || vet.SetupOf(leaf.Path[0]) != lspview.RSVPTE {
			continue
		}
		if len(leaf.Path) > 1 && leaf.Path[0].Addr() == l.Root {
			leaf.SetPath(leaf.Path[1:])
		}
		if l.Setup != lspview.RSVPTE {
			path, err := d.segmentsFor(l, leaf.Path)
			if err != nil {
				return refusef("%s is an %s LSP, and the path to %s cannot be written as segments: %v; give them yourself, as in ADDR=16010,16020",
					l.Name, l.Setup, d.nameOf(leaf.Addr), err)
			}
			leaf.SetPath(path)
		}
	}
	return nil
}

// segmentsFor pins a path that resolves link by link. Any other becomes one node
// segment for each hop, with its SID if the topology has that.
func (d *draft) segmentsFor(l *spec.LSP, path tree.Path) (tree.Path, error) {
	if root, rooted := place.RootOf(d.topo, l); rooted {
		if route, doubt := d.topo.Resolve(root, path); doubt == nil {
			return demand.Hops(d.topo, l.Setup, route)
		}
	}
	segments := make(tree.Path, len(path))
	for i, hop := range path {
		if hop.Kind() != tree.KindAddress {
			return nil, errors.New(hop.String() + " is not a node")
		}
		node, nai := &topology.Node{}, tree.NodeNAI(hop.Addr())
		if id, ok := d.topo.NodeOf(hop); ok {
			node = d.topo.Node(id)
		}
		switch {
		case l.Setup == lspview.SRv6:
			segments[i] = tree.SRv6(tree.SRv6Segment{SID: node.SRv6SID, NAI: nai})
		case node.SID != 0:
			segments[i] = tree.SR(tree.Segment{Form: tree.SIDLabel, SID: node.SID, NAI: nai})
		default:
			segments[i] = tree.SR(tree.Segment{NAI: nai})
		}
	}
	return segments, nil
}

// leafFinder finds an LSP's leaves by address, or by any address of their node.
type leafFinder struct {
	topo   *topology.Topology
	byAddr map[netip.Addr]int
	byNode map[topology.NodeID]int
}

func (d *draft) finderOf(l *spec.LSP) leafFinder {
	f := leafFinder{d.topo, l.Index(), map[topology.NodeID]int{}}
	for i, leaf := range l.Leaves {
		if node, ok := d.topo.NodeAt(leaf.Addr); ok {
			f.byNode[node] = i
		}
	}
	return f
}

func (f leafFinder) find(addr netip.Addr) (int, bool) {
	if i, ok := f.byAddr[addr]; ok {
		return i, true
	}
	node, known := f.topo.NodeAt(addr)
	i, ok := f.byNode[node]
	return i, known && ok
}

// pick returns the place in the subject's leaves of each one that was typed.
func (d *draft) pick(s *subject, typed []spec.Leaf) ([]int, error) {
	finder, picked := d.finderOf(s.after), make([]int, len(typed))
	for i, leaf := range typed {
		at, found := finder.find(leaf.Addr)
		switch {
		case found:
			picked[i] = at
		case s.after.P2MP:
			return nil, refusef("%s has no leaf %s; show the tree to see its leaves, or add that one", s, d.nameOf(leaf.Addr))
		case s.after.Leaves[0].Addr.IsValid():
			return nil, refusef("%s ends at %s, not %s; to end elsewhere, create another LSP", s, d.nameOf(s.after.Leaves[0].Addr), d.nameOf(leaf.Addr))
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
