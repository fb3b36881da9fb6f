package compute

import (
	"context"
	"slices"
)

// newScout returns a search for the same members in which minimum-cost trees are
// shortest-path trees, or nil if there are none. Whether a placement exists does
// not depend on the objective, and each of the scout's steps is far cheaper.
func (s *solver) newScout(ctx context.Context) *solver {
	scout := newSolver(s.network, nil, s.rules)
	var layouts []*layout
	differs := false
	for i, m := range s.members {
		lay := s.planted[i]
		if m.demand.Objective == MCT && len(m.leaves) > 1 && m.limit == nil {
			twin, demand := *m, *m.lsp
			twin.lsp, demand.demand.Objective = &demand, SPT
			m, lay, differs = &twin, twin.shortestTree(twin.weights), true
		}
		scout.members, layouts = append(scout.members, m), append(layouts, lay)
	}
	if !differs {
		return nil
	}
	scout.plant(layouts)
	scout.placeInTurn(ctx, layouts, nil)
	return scout
}

// sendScout gives the scout a turn, and takes over its placement or its proof that there is none.
func (s *solver) sendScout(ctx context.Context) {
	scout := s.scout
	for step := 0; step < 8<<min(s.turn, 8) && scout.best == nil && !scout.finished && ctx.Err() == nil; step++ {
		scout.negotiate(ctx, 1)
		scout.branch(ctx, 8)
	}
	if scout.isImpossible() {
		s.finished, s.incomplete = true, false
	} else if scout.best != nil {
		layouts := slices.Clone(scout.best.layouts)
		for i, m := range s.members {
			layouts[i] = m.newLayout(layouts[i].arcs, false)
		}
		s.offer(layouts)
		s.settle(ctx, layouts, 0)
	}
}
