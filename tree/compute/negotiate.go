package compute

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/pcepcon/pcepcon/tree/compute/internal/graph"
	"github.com/pcepcon/pcepcon/tree/compute/internal/steiner"
)

// negotiation finds placements by letting members outbid each other. Each in turn
// takes its cheapest layout, with a toll on what its rivals use and on what has
// been fought over. The tolls rise until someone gives way.
type negotiation struct {
	random  *rand.Rand
	layouts []*layout
	history map[resource]int64
	round   int   // since the last fresh start
	toll    int64 // the present step
	typical int64 // the mean weight of an arc
	// wall is a toll that outweighs any detour.
	wall int64
}

// placeInTurn tries the obvious: one member has its way, and the others go round it.
func (s *solver) placeInTurn(ctx context.Context, alone, present []*layout) {
	s.random, s.layouts = rand.New(rand.NewPCG(1, 2)), slices.Clone(alone)
	for _, m := range s.members {
		var sum, open int64 = 1, 1
		for _, w := range m.weights {
			if w != graph.Closed {
				sum, open = sum+w, open+1
			}
		}
		s.wall, s.typical = max(s.wall, min(sum, 1<<34)), max(s.typical, sum/open, 1)
	}
	if slices.ContainsFunc(present, func(lay *layout) bool { return lay != nil }) {
		s.settle(ctx, present, 0)
	}
	for first := 0; first < min(len(s.members), 8) && ctx.Err() == nil; first++ {
		layouts := make([]*layout, len(alone))
		for i, m := range s.members {
			if i == first || m.limit != nil {
				layouts[i] = alone[i]
			}
		}
		s.settle(ctx, layouts, first+1)
	}
}

// settle gives each member, twice round from the first, its best layout around the others, and offers the result.
func (s *solver) settle(ctx context.Context, layouts []*layout, first int) {
	layouts = slices.Clone(layouts)
	for turn := range 2 * len(layouts) {
		effort := steiner.Sketch
		if turn >= len(layouts) {
			s.offer(layouts)
			effort = steiner.Quick
		}
		if ctx.Err() != nil {
			break
		}
		i := (first + turn) % len(layouts)
		s.moveMember(ctx, layouts, i, s.tolled(layouts, i, s.wall), effort)
	}
	s.offer(layouts)
}

func (s *solver) moveMember(ctx context.Context, layouts []*layout, i int, w graph.Weights, effort steiner.Effort) {
	if lay := s.members[i].construct(ctx, w, effort); s.members[i].accepts(lay) {
		layouts[i] = lay
	}
}

// tolled returns member i's weights with a toll on what its rivals use, higher where sharing matters more.
func (s *solver) tolled(layouts []*layout, i int, toll int64) graph.Weights {
	m := s.members[i]
	w := slices.Clone(m.weights)
	var uses []resource
	for r, j := range s.rivalries(i) {
		s.mark++
		uses = s.members[j].appendUsed(uses[:0], layouts[j])
		for _, what := range uses {
			if penalty := s.penaltyOf(r, i, j, what); penalty != 0 && s.marks[what] != s.mark {
				s.marks[what] = s.mark
				m.charge(w, what, toll*s.weightOf(penalty, toll))
			}
		}
	}
	return w
}

// weightOf keeps the order of penalties once tolls outweigh detours.
func (s *solver) weightOf(penalty, toll int64) int64 {
	switch {
	case toll < s.wall || penalty == minorPenalty:
		return 1
	case penalty == majorPenalty:
		return 8
	}
	return 64
}

func (m *member) charge(w graph.Weights, what resource, toll int64) {
	if m.isPinned[what] {
		return
	}
	for a := range m.arcsUsing(what) {
		if w[a] != graph.Closed {
			w[a] += toll
		}
	}
}

// negotiate runs some rounds. It starts afresh after each agreement, and after a long deadlock.
func (s *solver) negotiate(ctx context.Context, rounds int) {
	const deadlock = 60
	for ; rounds > 0 && s.random != nil && ctx.Err() == nil; rounds-- {
		if s.round == 0 {
			s.history, s.toll = map[resource]int64{}, 1+s.random.Int64N(s.typical)
		}
		s.round++
		for _, i := range s.random.Perm(len(s.members)) {
			w := s.tolled(s.layouts, i, s.toll)
			for what, toll := range s.history {
				s.members[i].charge(w, what, toll)
			}
			s.moveMember(ctx, s.layouts, i, w, steiner.Sketch)
		}
		conflicts := s.conflicts(s.layouts)
		for _, c := range conflicts {
			s.history[c.what] += 1 + s.random.Int64N(s.toll)
		}
		if s.toll = min(s.toll+s.toll/8+s.random.Int64N(2), s.wall); len(conflicts) == 0 || s.round == deadlock {
			s.round = 0
		}
		if s.round%8 == 0 && totalPenalty(conflicts) != forbidden {
			s.settle(ctx, s.layouts, s.random.IntN(len(s.members)))
		}
	}
}
