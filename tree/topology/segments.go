package topology

import (
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/pcepcon/pcepcon/tree"
	"github.com/pcepcon/pcepcon/tree/internal/queue"
)

// Segments returns a shortest SR-MPLS label stack that holds traffic to the
// route. A node SID covers a stretch only where that is the one shortest IGP
// path; elsewhere an adjacency SID is needed, and the error names the missing one.
func (t *Topology) Segments(r Route) (tree.Path, error) {
	return t.pin(r, "SID", func(from, to NodeID) tree.Hop {
		if t.nodes[to].SID == 0 {
			return tree.Hop{}
		}
		return tree.SRLabel(t.labelAt(from, to))
	}, func(near End) tree.Hop {
		if near.SID == 0 {
			return tree.Hop{}
		}
		return tree.SRLabel(near.SID)
	})
}

// SRv6Segments is Segments for SRv6.
func (t *Topology) SRv6Segments(r Route) (tree.Path, error) {
	const unknownBehavior = 0xffff // the opaque value, RFC 9603 §4.3.1
	segment := func(end End) tree.Hop {
		if !end.SRv6SID.IsValid() {
			return tree.Hop{}
		}
		return tree.SRv6(tree.SRv6Segment{SID: end.SRv6SID, SRv6Detail: tree.SRv6Detail{Behavior: unknownBehavior}})
	}
	return t.pin(r, "SRv6 SID", func(_, to NodeID) tree.Hop { return segment(End{SRv6SID: t.nodes[to].SRv6SID}) }, segment)
}

// pin covers a route with the segments that its two functions give; they return
// the zero Hop for a SID that the topology lacks. Part of a sole shortest path is
// one too, so taking the farthest node each time gives the fewest segments.
func (t *Topology) pin(r Route, kind string, node func(from, to NodeID) tree.Hop, adjacency func(near End) tree.Hop) (tree.Path, error) {
	if slices.Contains(r.Links, NoLink) {
		return nil, fmt.Errorf("part of the path is not known, so no %ss can be chosen for it", kind)
	}
	var path tree.Path
	for at := 0; at < len(r.Links); {
		from, link := r.Nodes[at], r.Links[at]
		near, far := t.links[link].Ends(from)
		hop, next := adjacency(near), at+1
		spf, reach := t.shortestPaths(from), at
		for ; reach < len(r.Links) && spf.isOnlyWay(r.Nodes[reach+1], r.Links[reach]); reach++ {
			if h := node(from, r.Nodes[reach+1]); h.Kind() != tree.KindNone {
				hop, next = h, reach+1
			}
		}
		switch {
		case hop.Kind() != tree.KindNone:
			path, at = append(path, hop), next
		case reach > at:
			return nil, fmt.Errorf("the topology has no %s for node %s, nor for link %s", kind, t.nodes[far.Node].Name, t.LinkName(link))
		default:
			return nil, fmt.Errorf("link %s is not the only shortest way from %s to %s, and the topology has no adjacency %s for it",
				t.LinkName(link), t.nodes[from].Name, t.nodes[far.Node].Name, kind)
		}
	}
	return path, nil
}

// labelAt returns the label by which node at knows the SID of node to (RFC 8402 §3.1.2).
func (t *Topology) labelAt(at, to NodeID) uint32 {
	reader, target := &t.nodes[at], &t.nodes[to]
	if reader.SRGB == 0 || target.SRGB == 0 {
		return target.SID
	}
	return reader.SRGB + target.SID - target.SRGB
}

// targetOfSID reads an SR-MPLS SID as node at would. If at is NoNode, only a
// label that means the same everywhere can be read.
func (t *Topology) targetOfSID(at NodeID, s tree.Segment) owner {
	if s.Form == tree.SIDIndex {
		if nodes := t.bySID[s.SID]; len(nodes) == 1 && t.nodes[nodes[0]].SRGB != 0 {
			return owner{nodes[0], NoLink}
		}
	}
	label, ok := s.Label()
	if !ok || label == 0 {
		return owner{NoNode, NoLink}
	}
	if at != NoNode {
		for _, id := range t.adjacent[at] {
			if near, far := t.links[id].Ends(at); near.SID == label {
				return owner{far.Node, id}
			}
		}
		if nodes := t.bySID[label-t.nodes[at].SRGB]; len(nodes) == 1 && t.labelAt(at, nodes[0]) == label {
			return owner{nodes[0], NoLink}
		}
	}
	if node, ok := t.byLabel[label]; ok && node != NoNode && (at == NoNode || t.labelAt(at, node) == label) {
		return owner{node, NoLink}
	}
	return owner{NoNode, NoLink}
}

// spf is the IGP's view from one node: for every other, the last link of the
// shortest path to it, or tied if several links are, or NoLink if there is no path.
type spf struct {
	source NodeID
	last   []LinkID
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
}

const igpCacheNodes = 4 << 20 // in all its searches together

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
	s := spf{source, slices.Repeat([]LinkID{NoLink}, len(t.nodes))}
	dist := slices.Repeat([]int64{math.MaxInt64}, len(t.nodes))
	dist[source] = 0
	var q queue.Min[NodeID]
	for q.Push(0, source); q.Len() > 0; {
		d, at := q.Pop()
		if d > dist[at] {
			continue
		}
		for _, id := range t.adjacent[at] {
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
