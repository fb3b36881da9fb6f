package compute

import (
	"context"
	"fmt"
	"slices"

	"github.com/pcepcon/pcepcon/tree/compute/internal/graph"
	"github.com/pcepcon/pcepcon/tree/compute/internal/redundant"
	"github.com/pcepcon/pcepcon/tree/compute/internal/steiner"
	"github.com/pcepcon/pcepcon/tree/topology"
)

// appendLeafConflicts appends what two members share against a per-leaf rule.
func (s *solver) appendLeafConflicts(found []conflict, r int, routings []*routing) []conflict {
	for _, pair := range s.rules[r].pairs {
		for _, leaf := range s.rules[r].common {
			if !s.members[pair[0]].hasLeaf(leaf) || !s.members[pair[1]].hasLeaf(leaf) {
				continue
			}
			for _, what := range s.sharedOnFeeds(routings, pair[:], leaf) {
				if k, _ := s.identify(what); s.rules[r].penalty[k] != 0 {
					found = append(found, conflict{r, pair, what, s.rules[r].penalty[k], leaf})
				}
			}
		}
	}
	return found
}

// sharedByFeeds returns what any two feeds of a leaf share in the best placement, under a per-leaf rule.
func (s *solver) sharedByFeeds(r int) topology.Overlap {
	var shared []resource
	for _, c := range s.appendLeafConflicts(nil, r, s.best.routings) {
		shared = append(shared, c.what)
	}
	return s.overlapOf(shared)
}

// startPerLeaf finds a first placement for the per-leaf rules, and the leaves that none protects.
func (s *solver) startPerLeaf(ctx context.Context, alone []*routing) {
	if !slices.ContainsFunc(s.rules, func(r rule) bool { return r.perLeaf }) {
		return
	}
	routings := slices.Clone(alone)
	for _, r := range s.rules {
		if r.perLeaf && len(r.pairs) > 0 {
			s.routeRedundantly(ctx, r.pairs[0], routings)
		}
	}
	s.offer(routings)
	s.findUnprotectable(ctx, routings)
}

// routeRedundantly gives two members maximally redundant trees. If the members have the same
// links to choose from, and no bounds, then no two feeds share a link or node that they could avoid.
func (s *solver) routeRedundantly(ctx context.Context, pair [2]int, routings []*routing) {
	red, blue := s.members[pair[0]], s.members[pair[1]]
	isOpen := func(m *member, a graph.Arc) bool { return m.weights[a] != graph.Closed || s.Head(a) == m.root }
	usable := func(a graph.Arc) bool {
		return isOpen(red, a) && isOpen(red, a.Reverse()) && isOpen(blue, a) && isOpen(blue, a.Reverse())
	}
	var allowed [2][]bool
	allowed[0], allowed[1] = redundant.Arcs(s.Graph, red.root, blue.root, usable)
	for side, i := range pair {
		m := *s.members[i].lsp
		m.staying = nil
		w := slices.Clone(s.members[i].weights)
		for a := range graph.Arc(len(w)) {
			ordered := allowed[0][a] || allowed[1][a] || allowed[0][a.Reverse()] || allowed[1][a.Reverse()]
			switch {
			case allowed[side][a] || w[a] == graph.Closed:
			case ordered:
				w[a] = graph.Closed
			default: // as a last resort, such as the way into a drained leaf
				w[a] += s.prohibitive
			}
		}
		if routed := m.construct(ctx, w, steiner.Sketch); routed != nil {
			routings[i] = s.members[i].newRouting(routed.arcs, false)
		}
	}
}

// findUnprotectable looks among the leaves that some routings expose for those that every
// placement does. These raise the floor, or make a strict rule impossible.
func (s *solver) findUnprotectable(ctx context.Context, routings []*routing) {
	var unavoidable, doubtful []conflict
	for _, c := range s.conflicts(routings) {
		switch {
		case !s.exposes(c):
		case ctx.Err() == nil && s.members[c.pair[0]].mustUse(c.leaf, c.what) && s.members[c.pair[1]].mustUse(c.leaf, c.what):
			unavoidable = append(unavoidable, c)
		default:
			doubtful = append(doubtful, c)
		}
	}
	s.unprotectable = map[int][]exposure{}
	index := map[[2]int]int{} // by rule and leaf, in s.unprotectable
	for _, c := range unavoidable {
		key := [2]int{c.rule, int(c.leaf)}
		if _, known := index[key]; !known {
			index[key] = len(s.unprotectable[c.rule])
			s.unprotectable[c.rule] = append(s.unprotectable[c.rule], exposure{leaf: c.leaf})
		}
		e := &s.unprotectable[c.rule][index[key]]
		e.at = union(e.at, []resource{c.what})
	}
	floor, reason := s.totalPenalty(unavoidable), s.whyUnprotectable()

	// A leaf may lack two disjoint feeds although no one resource cuts it off.
	part, cancel := s.withShare(ctx, 0.3)
	defer cancel()
	explained := 0
	for _, c := range doubtful {
		key := [2]int{c.rule, int(c.leaf)}
		if _, known := index[key]; known || part.Err() != nil {
			continue
		}
		index[key] = -1
		why := s.whyNoDisjointFeeds(part, &s.rules[c.rule], c.leaf)
		if why == "" {
			continue
		}
		s.unprotectable[c.rule] = append(s.unprotectable[c.rule], exposure{leaf: c.leaf})
		floor = max(min(floor+leafPenalty, forbidden), c.penalty)
		explained++
		if explained <= mostCuts {
			reason = joinReasons(reason, fmt.Sprintf("%s cannot be protected: %s", s.nodeName(c.leaf), why))
		}
	}
	if floor >= forbidden {
		s.proveImpossible(reason)
	}
	s.floor.penalty = max(s.floor.penalty, floor)
}

// mostCuts is how many a reason names.
const mostCuts = 6

// whyUnprotectable names each cut with the leaves behind it.
func (s *solver) whyUnprotectable() (reason string) {
	var cuts []string
	behind := map[string][]graph.Node{}
	for r := range s.rules {
		for _, e := range s.unprotectable[r] {
			cut := list(e.at, s.describe)
			if behind[cut] == nil {
				cuts = append(cuts, cut)
			}
			behind[cut] = append(behind[cut], e.leaf)
		}
	}
	for i, cut := range cuts {
		if i == mostCuts {
			return joinReasons(reason, "more leaves cannot be protected either")
		}
		reason = joinReasons(reason, fmt.Sprintf("%s cannot be protected: every path there uses %s", list(behind[cut], s.nodeName), cut))
	}
	return reason
}

// whyNoDisjointFeeds places only the paths to one leaf, as a strict group.
// It returns the reason if that is proved impossible, and otherwise "".
func (s *solver) whyNoDisjointFeeds(ctx context.Context, r *rule, leaf graph.Node) string {
	const turns = 4
	var paths []*lsp
	var alone []*routing
	var apart rule
	feeding := s.feeding(r, leaf)
	for n, i := range feeding {
		path := s.members[i].onlyTo(leaf)
		routed, _ := path.bestUnder(ctx, path.kept.weights, steiner.Quick)
		if routed == nil {
			return ""
		}
		apart.members, paths, alone = append(apart.members, n), append(paths, path), append(alone, routed)
	}
	apart.pairs = slices.DeleteFunc(pairsOf(apart.members), func(pair [2]int) bool {
		return !slices.Contains(r.pairs, [2]int{feeding[pair[0]], feeding[pair[1]]})
	})
	for k := range shareableKinds {
		if r.apart[k] {
			apart.penalty[k] = forbidden
		}
	}
	sub := newSolver(s.network, paths, []rule{apart})
	for n, i := range feeding {
		sub.members[n].name = s.members[i].name
	}
	sub.anyWillDo = true
	sub.start(ctx, alone)
	sub.solveWithin(ctx, turns)
	if !sub.isImpossible() {
		return ""
	}
	return sub.whyImpossible(ctx, alone)
}

// onlyTo returns the member's feed of one leaf as an LSP of its own.
func (m *member) onlyTo(leaf graph.Node) *lsp {
	path := *m.lsp
	path.kept.weights, path.guide, path.staying, path.current = m.weights, nil, nil, nil
	path.leaves, path.demand.Keep = []graph.Node{leaf}, nil
	if !m.places[leaf] {
		path.leaves = nil
		path.demand.Keep = slices.DeleteFunc(slices.Clone(m.demand.Keep), func(r topology.Route) bool { return graph.Node(r.End()) != leaf })
	}
	// A kept feed would be counted without the rest of its tree, so bandwidth is left out.
	path.demand.Bandwidth = 0
	return &path
}
