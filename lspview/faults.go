package lspview

import (
	"fmt"
	"iter"
	"slices"

	"github.com/pcepcon/pcepcon/lspview/words"
)

// This file finds where a picture's paths do not form a tree.

// Faults are looked for only so far: a tree that is all faults is no clearer for each being named.
const maxFaultSearch = 64

// twins yields the vertices at a place that has more than one.
func (p *picture) twins(at place) iter.Seq[*vertex] {
	return func(yield func(*vertex) bool) {
		if !p.repeated[at] {
			return
		}
		v := p.places[at]
		for n := 0; v != nil && n < maxFaultSearch && yield(v); n++ {
			v = v.Value.twin
		}
	}
}

// firm reports whether traffic is known to reach v from its parent. A loose hop
// does not say where it comes from, and a remembered path carries nothing.
func firm(v *vertex) bool {
	return v.Parent != nil && !v.Value.loose && !v.Value.loop && v.Total().Current > 0
}

// remerges reports whether v's place is also reached from elsewhere.
func (p *picture) remerges(v *vertex) bool {
	for twin := range p.twins(v.Value.place) {
		if firm(v) && firm(twin) && twin.Parent.Value.place != v.Parent.Value.place {
			return true
		}
	}
	return false
}

func (p *picture) topOf(v *vertex) *vertex {
	for v.Parent != p.root {
		v = v.Parent
	}
	return v
}

func (p *picture) holdsDetached(top *vertex) bool {
	for len(top.Children) > 0 && !top.IsLeaf() {
		top = top.Children[0]
	}
	return p.detached[top.Value.leaf]
}

func (p *picture) faults() []string {
	var faults []string
	searched := 0
	for at := range p.repeated {
		if searched++; searched > maxFaultSearch*maxFaultSearch || len(faults) > maxFaultSearch {
			break
		}
		faults = append(faults, p.faultsAt(at)...)
	}
	for addr := range p.detached {
		if len(faults) > 2*maxFaultSearch {
			break
		}
		faults = append(faults, fmt.Sprintf("no branch node: the path to %s starts at %s, which is nowhere else in the tree",
			p.net.label(addr), p.name(p.topOf(p.leaves[addr]))))
	}
	slices.Sort(faults)
	return slices.Compact(faults)
}

func (p *picture) faultsAt(at place) (faults []string) {
	var from []string
	for v := range p.twins(at) {
		if v.Value.loop {
			faults = append(faults, fmt.Sprintf("loop: a path comes back to %s from %s", p.name(v), p.name(v.Parent)))
		} else if firm(v) {
			from = append(from, p.name(v.Parent))
		}
	}
	slices.Sort(from)
	if from = slices.Compact(from); len(from) > 1 {
		faults = append(faults, fmt.Sprintf("remerge: %s is reached from %s", p.net.name(at), words.All(from)))
	}
	return faults
}
