package tree

import "net/netip"

// Tree is a root and the paths to its leaves.
type Tree struct {
	Root   netip.Addr `json:"root"`
	Leaves []Leaf     `json:"leaves"`
}

// FaultKind says why some paths do not form a tree.
type FaultKind string

// The kinds of fault.
const (
	Loop    FaultKind = "loop"    // a path comes back to a hop, or to the root
	Remerge FaultKind = "remerge" // two paths part and meet again
)

// Fault is a place where the paths do not form a tree.
type Fault struct {
	Kind  FaultKind  `json:"kind"`
	At    Hop        `json:"at"`
	Leaf  netip.Addr `json:"leaf"`
	Other netip.Addr `json:"other,omitzero"` // for a remerge, the leaf that reaches At another way
}

// String describes the fault.
func (f Fault) String() string {
	if f.Kind == Loop {
		return "the path to " + f.Leaf.String() + " loops back to " + f.At.String()
	}
	return "the paths to " + f.Other.String() + " and " + f.Leaf.String() + " split and remerge at " + f.At.String()
}

// Faults returns each leaf's first loop or remerge, as far as addresses prove
// one. A loose hop does not say how it is reached, so it proves no remerge; nor
// do segments, since a label may mean something else at each router.
func (t Tree) Faults() []Fault {
	type arrival struct {
		from        Hop // zero while only loose hops have arrived
		first, last int // leaves
	}
	root := Address(t.Root)
	arrivals := make(map[Hop]arrival, len(t.Leaves))
	var faults []Fault
	for i, leaf := range t.Leaves {
		from := root
		for _, hop := range leaf.Path {
			if hop.kind == KindLabel {
				continue
			}
			place := hop.WithLoose(false)
			if !hop.namesOneNode() {
				from = Hop{}
				continue
			}
			if place == from { // an address repeated, as in a recorded route
				continue
			}
			a, seen := arrivals[place]
			if place == root || seen && a.last == i {
				faults = append(faults, Fault{Kind: Loop, At: place, Leaf: leaf.Addr})
				break
			}
			if hop.loose {
				from = Hop{}
			}
			if a.from != (Hop{}) && from != (Hop{}) && a.from != from {
				faults = append(faults, Fault{Kind: Remerge, At: place, Leaf: leaf.Addr, Other: t.Leaves[a.first].Addr})
				break
			}
			if a.from == (Hop{}) {
				a.from, a.first = from, i
			}
			a.last = i
			arrivals[place], from = a, place
		}
	}
	return faults
}

func (h Hop) namesOneNode() bool {
	return h.kind == KindUnnumbered || h.kind == KindAddress && h.Prefix().IsSingleIP()
}
