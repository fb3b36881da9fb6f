package compute

import (
	"slices"

	"github.com/pcepcon/pcepcon/tree"
	"github.com/pcepcon/pcepcon/tree/compute/internal/graph"
	"github.com/pcepcon/pcepcon/tree/topology"
)

// hasSegmentList reports whether a path can be written as the demand's Segments ask, if they do.
func (l *lsp) hasSegmentList(path []graph.Arc) bool {
	if l.demand.Segments == 0 {
		return true
	}
	write := l.topo.Segments
	if l.demand.Segments == SRv6 {
		write = l.topo.SRv6Segments
	}
	segments, err := write(l.routeOf(l.root, path))
	return err == nil && (l.demand.MaxSIDs <= 0 || len(segments) <= l.demand.MaxSIDs)
}

// nodeSID returns the segment by which one node sends to another, if there is one.
func (l *lsp) nodeSID(from, to graph.Node) (tree.Hop, bool) {
	find := l.topo.NodeSID
	if l.demand.Segments == SRv6 {
		find = l.topo.SRv6NodeSID
	}
	sid := find(topology.NodeID(from), topology.NodeID(to))
	return sid, sid.Kind() != tree.KindNone
}

func (l *lsp) hasAdjacencySID(a graph.Arc) bool {
	near, _ := l.link(a).Ends(topology.NodeID(l.Tail(a)))
	if l.demand.Segments == SRv6 {
		return near.SRv6SID.IsValid()
	}
	return near.SID != 0
}

// followSegments extends a label by each adjacency segment, and by each node
// segment that has only one route, as long as the SID depth allows another.
func (s *labelSearch) followSegments(from label) {
	limited := s.demand.MaxSIDs > 0
	if limited {
		from.sids++
	}
	isLast := limited && int(from.sids) == s.demand.MaxSIDs
	endSegment := func(l label) {
		if !isLast || int(l.stop) == len(s.stops) {
			s.push(l)
		}
	}
	for _, a := range s.Out(from.at) {
		if next, ok := s.cross(from, a); ok && s.hasAdjacencySID(a) {
			endSegment(next)
		}
	}
	onlyWayIn := s.topo.OnlyWaysIn(topology.NodeID(from.at))
	var descend func(label)
	descend = func(so label) {
		s.Work++
		for _, a := range s.Out(so.at) {
			if onlyWayIn[s.Head(a)] != topology.LinkID(a.Edge()) {
				continue
			}
			next, ok := s.cross(so, a)
			if !ok {
				continue
			}
			if _, ok := s.nodeSID(from.at, next.at); ok {
				endSegment(next)
			}
			descend(next)
		}
	}
	descend(from)
}

// nodeSegment returns the placement that is only the leaf's node SID, if that has several
// routes and every one of them meets the constraints.
func (l *lsp) nodeSegment() (Placement, bool) {
	d := &l.demand
	isPath := len(d.Leaves) == 1 && len(l.leaves) == 1 && len(d.Keep)+len(l.via)+len(l.legs) == 0
	if d.Segments == 0 || !isPath {
		return Placement{}, false
	}
	sid, hasSID := l.nodeSID(l.root, l.leaves[0])
	routes := l.topo.EqualCostRoutes(d.Root, d.Leaves[0])
	waysIn := map[graph.Node][]graph.Arc{}
	for _, route := range routes {
		for _, a := range l.arcsOf(route) {
			if l.kept.weights[a] == graph.Closed {
				return Placement{}, false
			}
			waysIn[l.Head(a)] = union(waysIn[l.Head(a)], []graph.Arc{a})
		}
	}
	exceeds := func(b Bound) bool { return l.longest(waysIn, b.Metric) > b.Max }
	if !hasSID || len(routes) < 2 || slices.ContainsFunc(d.Bounds, exceeds) {
		return Placement{}, false
	}
	return Placement{
		Routes: routes[:1], NodeSegment: tree.Path{sid}, EqualCost: routes,
		Cost: l.longest(waysIn, d.Metric), Optimal: d.Metric == topology.IGP,
	}, true
}

// prefersNodeSegment reports whether any shortest IGP route serves the LSP as well as one that
// is pinned. A reservation is better pinned, since it has to be counted on every route.
func (l *lsp) prefersNodeSegment() bool {
	return l.demand.Metric == topology.IGP && l.demand.Bandwidth == 0 && len(l.staying) == 0
}

// longest returns the most that a metric adds up to on a way to the only leaf.
func (l *lsp) longest(waysIn map[graph.Node][]graph.Arc, m topology.Metric) int64 {
	known := map[graph.Node]int64{}
	var to func(graph.Node) int64
	to = func(v graph.Node) int64 {
		if _, done := known[v]; !done {
			for _, a := range waysIn[v] {
				known[v] = max(known[v], to(l.Tail(a))+l.cost(a, m))
			}
		}
		return known[v]
	}
	return to(l.leaves[0])
}
