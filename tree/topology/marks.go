package topology

import (
	"cmp"
	"slices"
)

// State is the operator's mark on a node or link.
type State string

// The states. Paths are computed over what is up, except that one may start or
// end at a drained node. What is drained still forwards.
const (
	Up      State = ""
	Drained State = "drained"
	Down    State = "down"
)

func (s State) String() string {
	if s == Up {
		return "up"
	}
	return string(s)
}

// WithLinkState returns a copy of the topology with a link marked.
func (t *Topology) WithLinkState(id LinkID, state State) *Topology {
	marked := t.withOwnMarks()
	marked.links[id].State = state
	return marked
}

// WithNodeState returns a copy of the topology with a node marked.
func (t *Topology) WithNodeState(id NodeID, state State) *Topology {
	marked := t.withOwnMarks()
	marked.nodes[id].State = state
	return marked
}

// WithMarksOf returns a copy with the marks that were put on old, matched by
// name. It carries them over a reload. A state that old had from its file is no
// mark, so the new file has the last word on it.
func (t *Topology) WithMarksOf(old *Topology) *Topology {
	marked := t.withOwnMarks()
	if old == nil || old.unmarked == nil {
		return marked
	}
	for was, node := range old.nodes {
		if id, ok := t.byName[node.Name]; ok && node.State != old.unmarked.nodes[was].State {
			marked.nodes[id].State = node.State
		}
	}
	for was, link := range old.links {
		a, okA := t.byName[old.nodes[link.A.Node].Name]
		b, okB := t.byName[old.nodes[link.B.Node].Name]
		if link.State == old.unmarked.links[was].State || !okA || !okB {
			continue
		}
		nth := slices.Index(old.LinksBetween(link.A.Node, link.B.Node), LinkID(was))
		if same := t.LinksBetween(a, b); nth < len(same) {
			marked.links[same[nth]].State = link.State
		}
	}
	return marked
}

func (t *Topology) withOwnMarks() *Topology {
	return &Topology{
		nodes: slices.Clone(t.nodes), links: slices.Clone(t.links), origin: t.origin, index: t.index,
		igp: &igpCache{}, unmarked: cmp.Or(t.unmarked, t),
	}
}

// Forwards reports whether a link and both its nodes are other than down.
func (t *Topology) Forwards(id LinkID) bool {
	l := &t.links[id]
	return l.State != Down && t.nodes[l.A.Node].State != Down && t.nodes[l.B.Node].State != Down
}
