package compute

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/pcepcon/pcepcon/tree/compute/internal/graph"
	"github.com/pcepcon/pcepcon/tree/compute/internal/steiner"
	"github.com/pcepcon/pcepcon/tree/topology"
)

func joinReasons(first, second string) string {
	if first == "" {
		return second
	}
	return first + "; " + second
}

// list writes "a, b and c", and counts what is past the first few.
func list[T any](items []T, name func(T) string) string {
	const most = 6
	var words []string
	for _, item := range items[:min(len(items), most)] {
		words = append(words, name(item))
	}
	if len(items) > most {
		words = append(words, fmt.Sprintf("%d more", len(items)-most))
	}
	if last := len(words) - 1; last > 0 {
		return strings.Join(words[:last], ", ") + " and " + words[last]
	}
	return strings.Join(words, "")
}

func (n *network) nodeName(v graph.Node) string { return n.node(v).Name }

// whyCutOff gives for each leaf the most basic reason that no path reaches it.
func (l *lsp) whyCutOff(leaves []graph.Node) string {
	bare := Demand{Root: l.demand.Root}
	constrained := Demand{Root: l.demand.Root, Constraints: l.demand.Constraints}
	unreserved := constrained
	unreserved.Reserved = nil
	var reason string
	for _, test := range []struct {
		weights graph.Weights
		format  string
	}{
		{make(graph.Weights, l.Arcs()), "no links lead from %s to %s"},
		{newLSP(l.network, bare).kept.weights, "every path from %s to %s crosses something down or drained"},
		{newLSP(l.network, unreserved).kept.weights, "every path from %s to %s crosses something that the constraints rule out"},
		{newLSP(l.network, constrained).kept.weights, "every path from %s to %s crosses a link with too little bandwidth free"},
		{l.kept.weights, "no path from %s to %s can join the rest of the tree without a remerge or a forbidden branch"},
	} {
		dist := l.search.From(test.weights, l.root)
		isCutOff := func(v graph.Node) bool { return dist[v] == graph.Closed }
		if cutOff := slices.DeleteFunc(slices.Clone(leaves), func(v graph.Node) bool { return !isCutOff(v) }); len(cutOff) > 0 {
			reason = joinReasons(reason, fmt.Sprintf(test.format, l.nodeName(l.root), list(cutOff, l.nodeName)))
		}
		leaves = slices.DeleteFunc(leaves, isCutOff)
	}
	return reason
}

func (l *lsp) whyOutOfBounds(leaves []graph.Node, proved bool) string {
	var conditions []string
	if len(l.via) > 0 {
		conditions = append(conditions, "passes "+list(l.via, l.nodeName)+" without a loop")
	}
	if len(l.demand.Bounds) > 0 {
		conditions = append(conditions, "keeps within "+list(l.demand.Bounds, Bound.String))
	}
	if len(l.legs) > 0 {
		conditions = append(conditions, "avoids what is excluded between its hops")
	}
	if l.demand.Segments != 0 && l.demand.MaxSIDs > 0 {
		conditions = append(conditions, fmt.Sprintf("can be written with at most %d of the topology's SIDs", l.demand.MaxSIDs))
	} else if l.demand.Segments != 0 {
		conditions = append(conditions, "can be written with the topology's SIDs")
	}
	format := "no path from %s to %s %s"
	if !proved {
		format = "the search ended before it found a path from %s to %s that %s"
	}
	return fmt.Sprintf(format, l.nodeName(l.root), list(leaves, l.nodeName), strings.Join(conditions, " and "))
}

// describePaths names each member with the ends of one of its paths.
func (c clique) describePaths(leaves []graph.Node) string {
	var paths []string
	for i, m := range c.members {
		paths = append(paths, fmt.Sprintf("%s (%s to %s)", m.name, m.nodeName(m.root), m.nodeName(leaves[i])))
	}
	return list(paths, func(path string) string { return path })
}

func (s *solver) whyCut(c clique, leaves []graph.Node, cut []resource) string {
	if len(c.members) == 2 && len(cut) == 1 {
		return fmt.Sprintf("%s must both use %s", c.describePaths(leaves), s.describe(cut[0]))
	}
	return fmt.Sprintf("%s do not all fit through the bottleneck at %s", c.describePaths(leaves), list(cut, s.describe))
}

func (s *solver) whyCrossing(c clique, leaves []graph.Node) string {
	shared := "link"
	if c.noNodes {
		shared = "node"
	}
	return fmt.Sprintf("%s must cross, and cannot without sharing a %s", c.describePaths(leaves), shared)
}

// whyImpossible explains a finished search by what the members share when each is placed alone.
func (s *solver) whyImpossible(ctx context.Context, alone []*routing) string {
	if s.reason != "" {
		return s.reason
	}
	conflicts := slices.DeleteFunc(s.conflicts(alone), func(c conflict) bool { return c.penalty != forbidden })
	for _, c := range conflicts {
		first, second := s.members[c.pair[0]], s.members[c.pair[1]]
		if c.leaf == wholeTree && first.needs(ctx, c.what) && second.needs(ctx, c.what) {
			return fmt.Sprintf("%s and %s must both use %s", first.qualifiedName(), second.qualifiedName(), s.describe(c.what))
		}
	}
	for i := range s.members {
		if reason := s.whyBlocked(ctx, i, alone); reason != "" {
			return reason
		}
	}
	s.findCrossing(ctx)
	if s.reason != "" {
		return s.reason
	}
	var members []int
	var shared []resource
	for _, c := range conflicts {
		members, shared = union(members, c.pair[:]), union(shared, []resource{c.what})
	}
	subject := list(shared, s.describe)
	if users := s.overload(alone); len(conflicts) == 0 && users != nil {
		_, a := s.identify(users[0].what)
		subject = "the free bandwidth of " + s.describe(s.resource(linkKind, graph.Arc(a).Edge()))
		for _, u := range users {
			members = append(members, u.member)
		}
	}
	return fmt.Sprintf("%s compete for %s, and every other path leads to another conflict",
		list(members, func(i int) string { return s.members[i].qualifiedName() }), subject)
}

// whyBlocked names the cut, if the resources that other members must use cut member i off from a leaf.
func (s *solver) whyBlocked(ctx context.Context, i int, alone []*routing) string {
	m := s.members[i]
	type claim struct {
		by   int
		what resource
	}
	w, claims := slices.Clone(m.kept.weights), map[graph.Arc]claim{}
	for r, j := range s.apartFrom(i) {
		for _, what := range union(s.members[j].appendUsed(nil, alone[j]), nil) {
			if s.penaltyOf(r, i, j, what) == forbidden && s.members[j].needs(ctx, what) {
				for a := range s.arcsUsing(what) {
					w[a], claims[a] = graph.Closed, claim{j, what}
				}
			}
		}
	}
	inside := slices.Clone(s.search.From(w, m.root))
	lost := slices.IndexFunc(m.leaves, func(v graph.Node) bool { return inside[v] == graph.Closed })
	if lost < 0 {
		return ""
	}
	// Of the claimed arcs out of the root's side, those that lead on to the leaf are the cut.
	for a := range claims {
		if inside[s.Tail(a)] == graph.Closed {
			w[a] = m.kept.weights[a]
		}
	}
	var cut []resource
	var others []int
	beyond := s.search.To(w, m.leaves[lost])
	for a, c := range claims {
		if inside[s.Tail(a)] != graph.Closed && beyond[s.Head(a)] != graph.Closed && m.kept.weights[a] != graph.Closed {
			cut, others = union(cut, []resource{c.what}), union(others, []int{c.by})
		}
	}
	return fmt.Sprintf("the path of %s from %s to %s is blocked at %s, which %s must use", m.name, s.nodeName(m.root), s.nodeName(m.leaves[lost]),
		list(cut, s.describe), list(others, func(j int) string { return s.members[j].qualifiedName() }))
}

// needs reports whether the member cannot do without a resource, whatever the others do.
func (m *member) needs(ctx context.Context, what resource) bool {
	if m.isPinned[what] || ctx.Err() != nil {
		return m.isPinned[what]
	}
	w := slices.Clone(m.kept.weights)
	m.close(w, what)
	if m.limit == nil && !m.limitsPaths() {
		return !m.search.Reaches(w, m.root, m.leaves)
	}
	routed, proved := m.bestUnder(ctx, w, steiner.Sketch)
	return routed == nil && proved || routed != nil && routed.exact && !m.accepts(routed)
}

// qualifiedName is the member's name, with what restricts it.
func (m *member) qualifiedName() string {
	switch {
	case len(m.leaves) == 0 && slices.ContainsFunc(m.demand.Keep, func(r topology.Route) bool { return len(r.Links) > 0 }):
		return m.name + " (which cannot move)"
	case m.limit != nil:
		return m.name + " (which must be shortest)"
	}
	return m.name
}
