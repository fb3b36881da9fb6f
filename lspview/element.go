package lspview

import (
	"cmp"
	"iter"

	"github.com/pcepcon/pcepcon/tree/topology"
)

// element is something that a path crosses and that can fail: a node, or the
// way between two places in either direction.
type element struct {
	a, b  place // For a node, b is nowhere.
	link  topology.LinkID
	loose bool // It is a stretch of unknown links.
}

func nodeElement(p place) element { return element{a: p, b: nowhere, link: topology.NoLink} }

func (e element) isNode() bool { return e.b == nowhere }

func (n network) linkElement(id topology.LinkID) element {
	l := n.Link(id)
	return between(place{node: l.A.Node}, stop{place: place{node: l.B.Node}, link: id})
}

func between(from place, to stop) element {
	e := element{a: from, b: to.place, link: to.link, loose: to.loose}
	if cmp.Or(cmp.Compare(e.a.node, e.b.node), e.a.hop.Addr().Compare(e.b.hop.Addr())) > 0 {
		e.a, e.b = e.b, e.a
	}
	return e
}

// elements yields the links and nodes after root, in order.
func elements(root place, stops []stop) iter.Seq[element] {
	return func(yield func(element) bool) {
		at := root
		for _, s := range stops {
			if at != nowhere && s.place != nowhere && !yield(between(at, s)) || !yield(nodeElement(s.place)) {
				return
			}
			at = s.place
		}
	}
}

// linkName names a link as it is typed, such as "par--mad".
func (n network) linkName(e element) string {
	if e.link != topology.NoLink {
		return Inert(n.LinkName(e.link))
	}
	return n.name(e.a) + "--" + n.name(e.b)
}
