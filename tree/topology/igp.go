package topology

import (
	"math"
	"slices"
	"sync"

	"github.com/pcepcon/pcepcon/tree/internal/queue"
)

// spf is the IGP's view from one node: for every other, the last link of the
// shortest path to it, or tied if several links are, or NoLink if there is no path.
type spf struct {
	source NodeID
	last   []LinkID
	dist   []int64
	rank   []int32 // the order in which the search reached each node for good
}

const tied LinkID = -2

// isOnlyWay reports whether every shortest path to n ends with link.
func (s spf) isOnlyWay(n NodeID, link LinkID) bool { return s.last[n] == link }

func (s spf) linksTo(t *Topology, n NodeID) ([]LinkID, Doubt) {
	var links []LinkID
	for n != s.source {
		switch s.last[n] {
		case tied:
			return nil, EqualCost
		case NoLink:
			return nil, NotAdjacent
		}
		links, n = append(links, s.last[n]), t.links[s.last[n]].Other(n)
	}
	slices.Reverse(links)
	return links, ""
}

// igpCache keeps recent searches, since many LSPs start their segments at the same nodes.
type igpCache struct {
	mu   sync.Mutex
	from map[NodeID]spf

	past past
}

const igpCacheNodes = 2 << 20 // in all its searches together

func (t *Topology) shortestPaths(source NodeID) spf {
	t.igp.mu.Lock()
	defer t.igp.mu.Unlock()
	s, ok := t.igp.from[source]
	if !ok {
		if t.igp.from == nil || len(t.igp.from)*len(t.nodes) > igpCacheNodes {
			t.igp.from = map[NodeID]spf{}
		}
		s = t.searchIGP(source)
		t.igp.from[source] = s
	}
	return s
}

func (t *Topology) searchIGP(source NodeID) spf {
	dist := slices.Repeat([]int64{math.MaxInt64}, len(t.nodes))
	s := spf{source, slices.Repeat([]LinkID{NoLink}, len(t.nodes)), dist, slices.Repeat([]int32{math.MaxInt32}, len(t.nodes))}
	var settled int32
	dist[source] = 0
	var q queue.Min[NodeID]
	for q.Push(0, source); q.Len() > 0; {
		d, at := q.Pop()
		if d > dist[at] || at != source && t.nodes[at].Overload {
			continue
		}
		s.rank[at] = settled
		settled++
		for _, id := range t.LinksAt(at) {
			to, through := t.links[id].Other(at), d+t.links[id].Cost(IGP, at)
			switch {
			case !t.Forwards(id) || id == s.last[at] || to == source:
			case through < dist[to]:
				dist[to], s.last[to] = through, id
				q.Push(through, to)
			case through == dist[to]:
				s.last[to] = tied
			}
		}
	}
	return s
}
