package compute

import (
	"context"
	"slices"

	"github.com/pcepcon/pcepcon/tree/compute/internal/graph"
	"github.com/pcepcon/pcepcon/tree/compute/internal/steiner"
)

// throughVia returns the arcs of a tree under w that passes the via nodes and then
// reaches some leaves, with no regard to bounds or branching. The legs between via
// nodes and the tree from the last one must share no node but their ends, which
// makes them a disjoint group. sure says that the arcs are the best, or that there are none.
func (l *lsp) throughVia(ctx context.Context, w graph.Weights, leaves []graph.Node) (arcs []graph.Arc, found, sure bool) {
	const mostLegs, turns = 16, 7
	last := len(l.via) - 1
	if last >= mostLegs || slices.ContainsFunc(l.via[:last], func(v graph.Node) bool { return slices.Contains(leaves, v) }) {
		return nil, false, false
	}
	var parts []*lsp
	var alone []*layout
	apart := rule{penalty: [shareableKinds]int64{linkKind: forbidden, nodeKind: forbidden}}
	for i, from := range slices.Concat([]graph.Node{l.root}, l.via) {
		part := &lsp{network: l.network, demand: Demand{Objective: l.demand.Objective, Constraints: Constraints{Metric: l.demand.Metric}}, root: from}
		if part.leaves = without(slices.Clone(leaves), l.via); i <= last {
			part.leaves = l.via[i : i+1]
		}
		if l.demand.Objective == SPT && len(leaves) > 1 {
			if part.serves = 1; i <= last {
				part.serves = int64(len(leaves))
			}
		}
		part.kept.weights = slices.Clone(w)
		l.close(part.kept.weights, l.resource(nodeKind, int(from)))
		lay, _ := part.bestUnder(ctx, part.kept.weights, steiner.Quick)
		if lay == nil {
			return nil, false, true
		}
		for _, earlier := range apart.members {
			apart.pairs = append(apart.pairs, [2]int{earlier, i})
		}
		apart.members, parts, alone = append(apart.members, i), append(parts, part), append(alone, lay)
	}
	s := newSolver(l.network, parts, []rule{apart})
	s.start(ctx, alone)
	if s.solveWithin(ctx, turns); s.best == nil {
		return nil, false, s.isImpossible()
	}
	for _, lay := range s.best.layouts {
		arcs = append(arcs, lay.arcs...)
	}
	return arcs, true, s.isOptimal()
}
