package compute

import (
	"cmp"
	"context"
	"iter"
	"math"
	"slices"

	"github.com/pcepcon/pcepcon/tree/compute/internal/graph"
	"github.com/pcepcon/pcepcon/tree/compute/internal/steiner"
	"github.com/pcepcon/pcepcon/tree/topology"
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

// member is an LSP within one search.
type member struct {
	*lsp
	name string
	// weights also close what rules forbid from the start.
	weights graph.Weights
	// pinned is what every layout uses: its ends and its kept routes.
	pinned   []resource
	isPinned map[resource]bool
	ends     map[graph.Node]bool
	// limit is the worst score that it may have, if it is to be shortest.
	limit *score
}

// rule is a group as the search sees it.
type rule struct {
	members []int
	pairs   [][2]int
	// penalty is what sharing one resource of each kind costs: nothing, some, or forbidden.
	penalty [arcKind]int64
}

const (
	minorPenalty = 1
	majorPenalty = 1 << 24
	forbidden    = graph.Closed
)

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

func newMember(l *lsp) *member {
	m := &member{lsp: l, weights: slices.Clone(l.kept.weights), isPinned: map[resource]bool{}, ends: map[graph.Node]bool{l.root: true}}
	pinned := []resource{l.resource(nodeKind, int(l.root))}
	for _, leaf := range l.leaves {
		m.ends[leaf], pinned = true, append(pinned, l.resource(nodeKind, int(leaf)))
	}
	for _, route := range l.demand.Keep {
		m.ends[graph.Node(route.End())] = true
		for _, a := range l.arcsOf(route) {
			pinned = l.appendUses(pinned, a)
		}
		for _, v := range route.Nodes {
			if v != topology.NoNode {
				pinned = append(pinned, l.resource(nodeKind, int(v)))
			}
		}
	}
	for _, r := range pinned {
		if !m.isPinned[r] {
			m.isPinned[r], m.pinned = true, append(m.pinned, r)
		}
	}
	return m
}

// appendUsed appends all that the member uses with a layout, which may be nil. Some may repeat.
func (m *member) appendUsed(uses []resource, lay *layout) []resource {
	if lay != nil {
		for _, a := range lay.arcs {
			uses = m.appendUses(uses, a)
		}
	}
	return append(uses, m.pinned...)
}

func (m *member) accepts(lay *layout) bool {
	return lay != nil && (m.limit == nil || lay.score.compare(*m.limit) <= 0)
}

// penaltyOf returns what it costs under a rule for two members to share a resource.
func (s *solver) penaltyOf(r *rule, i, j int, what resource) int64 {
	k, index := s.identify(what)
	if k == nodeKind && r.penalty[k] != 0 && s.members[i].ends[graph.Node(index)] && s.members[j].ends[graph.Node(index)] {
		return 0
	}
	return r.penalty[k]
}

// rivalries yields each rule that sets member i against another, and that other.
func (s *solver) rivalries(i int) iter.Seq2[*rule, int] {
	return func(yield func(*rule, int) bool) {
		for r := range s.rules {
			for _, pair := range s.rules[r].pairs {
				if side := slices.Index(pair[:], i); side >= 0 && !yield(&s.rules[r], pair[1-side]) {
					return
				}
			}
		}
	}
}

// conflict is a resource that two members share against a rule.
type conflict struct {
	rule    int
	pair    [2]int
	what    resource
	penalty int64
}

func (s *solver) conflicts(layouts []*layout) []conflict {
	var found []conflict
	uses := make([]resource, 0, 256)
	for r := range s.rules {
		for _, pair := range s.rules[r].pairs {
			i, j := pair[0], pair[1]
			s.mark++
			uses = s.members[j].appendUsed(uses[:0], layouts[j])
			for _, what := range uses {
				s.marks[what] = s.mark
			}
			uses = s.members[i].appendUsed(uses[:0], layouts[i])
			for _, what := range uses {
				if s.marks[what] != s.mark {
					continue
				}
				s.marks[what] = 0
				if penalty := s.penaltyOf(&s.rules[r], i, j, what); penalty != 0 {
					found = append(found, conflict{r, pair, what, penalty})
				}
			}
		}
	}
	return found
}

// totalPenalty counts a resource once in each group, however many members share it (RFC 8800 §5.3).
func totalPenalty(conflicts []conflict) int64 {
	if slices.ContainsFunc(conflicts, func(c conflict) bool { return c.penalty == forbidden }) {
		return forbidden
	}
	var sum int64
	counted := map[conflict]bool{}
	for _, c := range conflicts {
		if c.pair = [2]int{}; !counted[c] {
			counted[c] = true
			sum += c.penalty
		}
	}
	return sum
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
	relaxed, sure := m.relax(ctx, m.weights, steiner.Thorough)
	if relaxed == nil {
		s.finished, s.incomplete = true, !sure
		return
	}
	if !m.meetsConstraints(relaxed) {
		s.offer([]*layout{m.construct(ctx, m.weights, steiner.Quick)})
	}
	s.plant([]*layout{relaxed})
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
		if layouts[i] = s.relaxMember(ctx, m); layouts[i] == nil {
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

// hasNoLoop reports whether a route that a router reported starts at the root and never comes back to a node.
func (m *member) hasNoLoop(route topology.Route) bool {
	return len(route.Nodes) > 0 && route.Nodes[0] == m.demand.Root && len(union(route.Nodes, nil)) == len(route.Nodes)
}
