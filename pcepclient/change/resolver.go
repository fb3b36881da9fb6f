package change

import (
	"cmp"
	"errors"
	"net/netip"
	"slices"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/compose"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/place"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/spec"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/vet"
	"github.com/pcepcon/pcepcon/pcepclient/internal/demand"
	"github.com/pcepcon/pcepcon/tree"
	"github.com/pcepcon/pcepcon/tree/topology"
)

// resolver turns the leaves and hops that the operator typed into those of an LSP.
type resolver struct {
	// topo may be nil. Then only addresses can be typed.
	topo *topology.Topology
}

// parseLeaves reads leaves as typed. One with no hops is open.
func (r resolver) parseLeaves(texts []string) ([]spec.Leaf, error) {
	leaves := make([]spec.Leaf, len(texts))
	seen := make(map[netip.Addr]bool, len(texts))
	names := r.topo.Names()
	for i, text := range texts {
		leaf, err := tree.ParseLeaf(text, names)
		switch {
		case err != nil:
			err = usagef("%v", err)
		case leaf.Addr.IsUnspecified() || leaf.Addr.IsMulticast():
			err = usagef("%s is not a router's address, so it cannot be a leaf", leaf.Addr)
		case seen[leaf.Addr]:
			err = usagef("the leaf %s is given twice", r.topo.NameOf(leaf.Addr))
		default:
			err = r.checkTypedPath(leaf)
		}
		if err != nil {
			return nil, atLeaf(i, err)
		}
		seen[leaf.Addr] = true
		leaves[i] = spec.Leaf{Addr: leaf.Addr, Path: leaf.Path, Route: leaf.Path, Open: len(leaf.Path) == 0, Typed: len(leaf.Path) > 0}
	}
	return leaves, nil
}

func (r resolver) checkTypedPath(leaf tree.Leaf) error {
	if len(leaf.Path) == 0 {
		return nil
	}
	name, setup := r.topo.NameOf(leaf.Addr), vet.SetupOf(leaf.Path[0])
	if slices.ContainsFunc(leaf.Path, func(hop tree.Hop) bool { return vet.SetupOf(hop) != setup }) {
		return usagef("the path to %s mixes addresses and segments; use one kind, and write an RSVP label as label:N", name)
	}
	if end := leaf.Path.End(); setup == lspview.RSVPTE && !r.mayBeOneNode(end, leaf.Addr) {
		return usagef("the path to %s does not end at that leaf; add %s as its last hop", name, name)
	}
	return nil
}

func (r resolver) sameNode(a, b netip.Addr) bool {
	nodeA, knownA := r.topo.NodeAt(a)
	nodeB, knownB := r.topo.NodeAt(b)
	return a == b || knownA && knownB && nodeA == nodeB
}

// mayBeOneNode is false only if the topology puts the two addresses on different nodes,
// or they cannot be one router's. Where it cannot tell, the plan warns.
func (r resolver) mayBeOneNode(a, b netip.Addr) bool {
	_, knownA := r.topo.NodeAt(a)
	_, knownB := r.topo.NodeAt(b)
	if knownA && knownB {
		return r.sameNode(a, b)
	}
	return a.IsValid() && a.Is4() == b.Is4()
}

// fit adapts typed leaves to their LSP: in its address family, without the root if
// their paths start there, and as segments if it is segment-routed.
func (r resolver) fit(l *spec.LSP, leaves []spec.Leaf) error {
	for i := range leaves {
		leaf := &leaves[i]
		if l.Setup == lspview.RSVPTE {
			leaf.Addr = demand.AddrInFamily(r.topo, leaf.Addr, l.Root)
			leaf.Path = demand.PathInFamily(r.topo, leaf.Path, l.Root)
			leaf.Route = leaf.Path
		}
		if len(leaf.Path) == 0 || vet.SetupOf(leaf.Path[0]) != lspview.RSVPTE {
			continue
		}
		if len(leaf.Path) > 1 && leaf.Path[0].Addr() == l.Root {
			leaf.SetPath(leaf.Path[1:])
		}
		if l.Setup != lspview.RSVPTE {
			path, err := r.segmentsFor(l, leaf.Path)
			if err != nil {
				return refusef("%s is an %s LSP, and the path to %s cannot be written as segments: %v; give them yourself, as in %s",
					l.Name, l.Setup, r.topo.NameOf(leaf.Addr), err, vet.Example(l.Setup))
			}
			leaf.SetPath(path)
		}
	}
	return nil
}

// segmentsFor writes a path of addresses as segments. If every link is in the topology, they
// follow exactly those links. Otherwise each hop becomes a node segment, with its SID if that is known.
func (r resolver) segmentsFor(l *spec.LSP, path tree.Path) (tree.Path, error) {
	if root, rooted := place.RootOf(r.topo, l); rooted {
		if route, doubt := r.topo.Resolve(root, path); doubt == nil {
			return demand.RouterIDs.Hops(r.topo, l.Setup, route)
		}
	}
	segments := make(tree.Path, len(path))
	for i, hop := range path {
		if hop.Kind() != tree.KindAddress {
			return nil, errors.New(hop.String() + " is not a node")
		}
		node, nai := &topology.Node{}, tree.NodeNAI(hop.Addr())
		if id, ok := r.topo.NodeOf(hop); ok {
			node = r.topo.Node(id)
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
func (r resolver) checkNodesDiffer(leaves []spec.Leaf) error {
	first := map[topology.NodeID]netip.Addr{}
	for _, leaf := range leaves {
		node, known := r.topo.NodeAt(leaf.Addr)
		if other, taken := first[node]; taken {
			return usagef("the leaf %s is given twice, as %s and as %s", r.topo.NameOf(leaf.Addr), other, leaf.Addr)
		}
		if known {
			first[node] = leaf.Addr
		}
	}
	return nil
}

func (r resolver) destinations(in Intent) ([]spec.Leaf, error) {
	switch {
	case in.To != "" && len(in.Leaves) > 0:
		return nil, usagef("%s is either a tree (--leaf) or a point-to-point LSP (--to), not both", in.Name)
	case in.To != "":
		return r.parseLeaves([]string{in.To})
	case len(in.Leaves) == 0:
		return nil, usagef("%s needs leaves (--leaf) for a tree, or an end (--to) for a point-to-point LSP", in.Name)
	}
	leaves, err := r.parseLeaves(in.Leaves)
	return leaves, cmp.Or(err, r.checkNodesDiffer(leaves))
}

// rootOf returns the root that was typed, or else an address of the router in the family of the leaves.
func (r resolver) rootOf(text string, router compose.Router, l *spec.LSP) (netip.Addr, error) {
	// A node's name stands for its router ID, so one IPv6 address makes it an IPv6 LSP.
	firstIPv6 := slices.IndexFunc(l.Leaves, func(leaf spec.Leaf) bool { return leaf.Addr.Is6() })
	if text != "" {
		root, err := tree.ParseAddr(text, r.topo.Names())
		if err != nil {
			return root, usagef("the root: %v", err)
		}
		if firstIPv6 >= 0 && l.Setup == lspview.RSVPTE {
			root = demand.AddrInFamily(r.topo, root, l.Leaves[firstIPv6].Addr)
		}
		return root, nil
	}
	own := []netip.Addr{router.RouterID}
	if node, ok := r.topo.NodeAt(router.RouterID); ok {
		own = append(own, r.topo.Node(node).Addresses...)
	}
	own = append(own, router.RemoteAddr.Addr().Unmap())
	is4 := firstIPv6 < 0
	switch i := slices.IndexFunc(own, func(a netip.Addr) bool { return a.IsValid() && a.Is4() == is4 }); {
	case i >= 0:
		return own[i], nil
	case l.P2MP:
		return router.RouterID, nil
	case is4: // The router chooses (RFC 8281 §5.3).
		return netip.IPv4Unspecified(), nil
	}
	return netip.IPv6Unspecified(), nil
}
