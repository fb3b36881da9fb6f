package topology

import (
	"cmp"
	"iter"
	"slices"
	"sort"
)

// LinksAt returns a node's links in any state, without those that loop back to it.
func (t *Topology) LinksAt(n NodeID) []LinkID { return t.adjacent.of(n) }

// LinksBetween returns the links that join two nodes, in any state.
func (t *Topology) LinksBetween(a, b NodeID) []LinkID {
	low, high := min(a, b), max(a, b)
	if low < 0 || int(high) >= len(t.nodes) {
		return nil
	}
	links := t.upward.of(low)
	from := sort.Search(len(links), func(i int) bool { return t.links[links[i]].Other(low) >= high })
	to := sort.Search(len(links), func(i int) bool { return t.links[links[i]].Other(low) > high })
	if from == to {
		return nil
	}
	return links[from:to:to]
}

// linkLists has a list of links for each node, all in one array.
type linkLists struct {
	starts []int32 // by node, and then the end of the last list
	links  []LinkID
}

func (l *linkLists) of(n NodeID) []LinkID { return slices.Clip(l.links[l.starts[n]:l.starts[n+1]]) }

func newLinkLists(nodes int, entries iter.Seq2[NodeID, LinkID]) linkLists {
	starts := make([]int32, nodes+1)
	for node := range entries {
		starts[node+1]++
	}
	for node := range nodes {
		starts[node+1] += starts[node]
	}
	links, next := make([]LinkID, starts[nodes]), slices.Clone(starts)
	for node, link := range entries {
		links[next[node]] = link
		next[node]++
	}
	return linkLists{starts, links}
}

func (t *Topology) indexAdjacency() {
	t.adjacent = newLinkLists(len(t.nodes), func(yield func(NodeID, LinkID) bool) {
		for id := range LinkID(len(t.links)) {
			if a, b := t.links[id].A.Node, t.links[id].B.Node; a != b && (!yield(a, id) || !yield(b, id)) {
				return
			}
		}
	})
	t.upward = newLinkLists(len(t.nodes), func(yield func(NodeID, LinkID) bool) {
		for id := range LinkID(len(t.links)) {
			if !yield(min(t.links[id].A.Node, t.links[id].B.Node), id) {
				return
			}
		}
	})
	for low := range NodeID(len(t.nodes)) {
		slices.SortStableFunc(t.upward.of(low), func(a, b LinkID) int { return cmp.Compare(t.links[a].Other(low), t.links[b].Other(low)) })
	}
}
