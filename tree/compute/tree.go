package compute

import (
	"context"
	"slices"

	"github.com/pcepcon/pcepcon/tree/internal/queue"
	"github.com/pcepcon/pcepcon/tree/topology"
)

// Tree places one LSP.
func Tree(_ context.Context, t *topology.Topology, d Demand) Placement {
	dist := map[topology.NodeID]int64{d.Root: 0}
	last := map[topology.NodeID]topology.LinkID{}
	var q queue.Min[topology.NodeID]
	for q.Push(0, d.Root); q.Len() > 0; {
		cost, at := q.Pop()
		for _, id := range t.LinksAt(at) {
			to, through := t.Link(id).Other(at), cost+t.Link(id).Cost(d.Metric, at)
			if old, seen := dist[to]; t.Forwards(id) && (!seen || through < old) {
				dist[to], last[to] = through, id
				q.Push(through, to)
			}
		}
	}
	p := Placement{Routes: make([]topology.Route, len(d.Leaves))}
	for i, at := range d.Leaves {
		if _, ok := dist[at]; !ok {
			p.Unreachable, p.Reason = append(p.Unreachable, at), "no path"
			continue
		}
		r := topology.Route{Nodes: []topology.NodeID{at}}
		for at != d.Root {
			r.Links = append(r.Links, last[at])
			at = t.Link(last[at]).Other(at)
			r.Nodes = append(r.Nodes, at)
		}
		slices.Reverse(r.Nodes)
		slices.Reverse(r.Links)
		p.Routes[i] = r
	}
	p.Cost = t.Cost(d.Metric, p.Routes...)
	return p
}

// Disjoint places members jointly.
func Disjoint(_ context.Context, _ *topology.Topology, members []Member, groups []Group) Solution {
	return Solution{Status: Undecided, Members: make([]Placement, len(members)), Groups: make([]Outcome, len(groups))}
}
