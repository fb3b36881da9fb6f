package change

import (
	"errors"
	"net/netip"
	"slices"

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
			err = usagef("%v", err)
		case leaf.Addr.IsUnspecified() || leaf.Addr.IsMulticast():
			err = usagef("%s is not a router's address, so it cannot be a leaf", leaf.Addr)
		case seen[leaf.Addr]:
			err = usagef("the leaf %s is given twice", d.nameOf(leaf.Addr))
		default:
			err = d.checkTypedPath(leaf)
		}
		if err != nil {
			return nil, atLeaf(i, err)
		}
		seen[leaf.Addr] = true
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
				return refusef("%s is an %s LSP, and the path to %s cannot be written as segments: %v; give them yourself, as in %s",
					l.Name, l.Setup, d.nameOf(leaf.Addr), err, vet.Example(l.Setup))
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

// checkNodesDiffer refuses leaves that name one router by two of its addresses.
func (d *draft) checkNodesDiffer(leaves []spec.Leaf) error {
	first := map[topology.NodeID]netip.Addr{}
	for _, leaf := range leaves {
		node, known := d.topo.NodeAt(leaf.Addr)
		if other, taken := first[node]; taken {
			return usagef("the leaf %s is given twice, as %s and as %s", d.nameOf(leaf.Addr), other, leaf.Addr)
		} else if known {
			first[node] = leaf.Addr
		}
	}
	return nil
}
