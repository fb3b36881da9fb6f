package compute

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/pcepcon/pcepcon/tree/compute/internal/graph"
	"github.com/pcepcon/pcepcon/tree/compute/internal/steiner"
)

// solver places LSPs jointly. Negotiation finds good placements quickly (negotiate.go),
// cuts and crossings prove that there is none (bottleneck.go), and branch and bound
// settles the rest (branch.go).
type solver struct {
	*network
	members []*member
	rules   []rule
	best    *candidate
	// floor is a value that no placement is below.
	floor value
	// inexact is set once a heuristic layout has served as a bound, and incomplete
	// once a branch has been dropped without proof that it holds no placement.
	inexact, incomplete bool
	finished            bool // nothing is left to search
	reason              string

	scout *solver // see newScout
	branching
	negotiation
	marks []int // by resource: equal to mark while in the set being compared
	mark  int
}

// value orders placements: the least shared, and then the best score.
type value struct {
	penalty int64
	score
}

func (v value) compare(other value) int {
	return cmp.Or(cmp.Compare(v.penalty, other.penalty), v.score.compare(other.score))
}

type candidate struct {
	layouts []*layout
	value
}

func newSolver(n *network, lsps []*lsp, rules []rule) *solver {
	s := &solver{network: n, rules: rules, marks: make([]int, n.shareable())}
	for _, l := range lsps {
		s.members = append(s.members, newMember(l))
	}
	return s
}

func totalScore(layouts []*layout) score {
	var sum score
	for _, lay := range layouts {
		sum.main, sum.spread = sum.main+lay.score.main, sum.spread+lay.score.spread
	}
	return sum
}

// evaluate returns the value of some layouts, or false if they are not a placement.
func (s *solver) evaluate(layouts []*layout) (value, bool) {
	for i, m := range s.members {
		if !m.accepts(layouts[i]) || !m.meetsConstraints(layouts[i]) {
			return value{}, false
		}
	}
	penalty := totalPenalty(s.conflicts(layouts))
	return value{penalty, totalScore(layouts)}, penalty != forbidden
}

// offer keeps some layouts if they are the best placement so far.
func (s *solver) offer(layouts []*layout) {
	if v, ok := s.evaluate(layouts); ok && (s.best == nil || v.compare(s.best.value) < 0) {
		s.best = &candidate{slices.Clone(layouts), v}
	}
}

// cannotImprove reports whether nothing that is at least bound can beat the best placement.
func (s *solver) cannotImprove(bound value) bool {
	bound.penalty = max(bound.penalty, s.floor.penalty)
	if bound.score.compare(s.floor.score) < 0 {
		bound.score = s.floor.score
	}
	return s.best != nil && bound.compare(s.best.value) >= 0
}

func (s *solver) isOptimal() bool { return s.best != nil && s.finished && !s.inexact && !s.incomplete }

func (s *solver) isImpossible() bool { return s.best == nil && s.finished && !s.incomplete }

// solveAlone searches for the best layout of the only member.
func (s *solver) solveAlone(ctx context.Context) {
	// Bounds on a tree make for weak branches, which seldom repay more steps than this.
	const steps = 2000
	m := s.members[0]
	s.offer([]*layout{m.asItIs(ctx, m.weights)})
	ideal, sure := m.bestUnder(ctx, m.weights, steiner.Thorough)
	if ideal == nil {
		s.finished, s.incomplete = true, !sure
		return
	}
	if !m.meetsConstraints(ideal) {
		s.offer([]*layout{m.construct(ctx, m.weights, steiner.Quick)})
	}
	s.plant([]*layout{ideal})
	s.branch(ctx, steps)
}

// start begins a joint search from each member's layout alone.
func (s *solver) start(ctx context.Context, alone []*layout) {
	s.closePinned()
	layouts, present := slices.Clone(alone), make([]*layout, len(alone))
	for i, m := range s.members {
		present[i] = m.asItIs(ctx, m.weights)
		if !slices.ContainsFunc(alone[i].arcs, func(a graph.Arc) bool { return m.weights[a] == graph.Closed }) {
			continue
		}
		if layouts[i] = s.bestFor(ctx, m); layouts[i] == nil {
			s.finished = true
			return
		}
	}
	s.offer(present)
	s.offer(layouts)
	s.plant(layouts)
	if !s.cannotImprove(value{score: totalScore(layouts)}) {
		s.placeInTurn(ctx, layouts, present)
	}
	if !s.cannotImprove(value{score: totalScore(layouts)}) {
		s.tryFlows(ctx, alone)
	}
}

// closePinned keeps each member off what a rival cannot help using.
func (s *solver) closePinned() {
	for i, m := range s.members {
		for r, j := range s.rivalries(i) {
			for _, what := range s.members[j].pinned {
				if s.penaltyOf(r, i, j, what) == forbidden && !m.isPinned[what] {
					s.close(m.weights, what)
				}
			}
		}
	}
}

// solve goes on until the search is finished or ctx ends. It takes turns between
// proving and finding, each turn longer than the last, so that easy cases stay quick.
func (s *solver) solve(ctx context.Context) { s.solveWithin(ctx, math.MaxInt) }

func (s *solver) solveWithin(ctx context.Context, turns int) {
	for ; s.turn < turns && !s.finished && ctx.Err() == nil; s.turn++ {
		if s.turn == 0 && s.best == nil {
			s.scout = s.newScout(ctx)
		}
		if s.scout != nil && s.best == nil {
			s.sendScout(ctx)
		}
		if s.turn == 1 && s.best == nil && !s.finished {
			s.findCrossing(ctx)
		}
		if s.finished {
			return
		}
		if s.turn > 0 {
			s.negotiate(ctx, 16<<min(s.turn, 6))
		}
		s.branch(ctx, 16<<min(s.turn, 8))
	}
}

// moveFewest puts members, and then single leaves, back on their present routes where that loses nothing.
func (s *solver) moveFewest(ctx context.Context) {
	try := func(i int, lay *layout) {
		trial := slices.Clone(s.best.layouts)
		trial[i] = lay
		if v, ok := s.evaluate(trial); ok && v.compare(s.best.value) <= 0 {
			s.best = &candidate{trial, v}
		}
	}
	// This runs after the deadline, and each try costs about as much as the network is large.
	tries := 2_000_000 / s.Nodes()
	for i, m := range s.members {
		try(i, m.asItIs(ctx, m.weights))
		for _, route := range m.demand.Current {
			path := s.arcsOf(route)
			isClosed := func(a graph.Arc) bool { return m.weights[a] == graph.Closed }
			if tries == 0 || len(path) != len(route.Links) || slices.ContainsFunc(path, isClosed) || !m.hasNoLoop(route) {
				continue
			}
			tries--
			tree := m.trace(s.best.layouts[i].arcs)
			m.divert(tree, path)
			try(i, m.newLayout(tree.TreeTo(m.leaves), false))
		}
	}
}
