package lspview

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/pcepcon/pcepcon/lspview/words"
)

func (s *Store) whyGroup(name string) (Explanation, error) {
	s.settleGroups(true)
	s.mu.Lock()
	defer s.mu.Unlock()
	g, err := s.findGroup(name)
	if err != nil {
		return Explanation{}, err
	}
	e := Explanation{Subject: g.title(), Healthy: g.status() == Satisfied}
	_, records := s.members(g)
	records = slices.DeleteFunc(records, func(l *record) bool { return l == nil })
	var reports []MessageID
	var names []string
	for _, l := range records {
		reports, names = append(reports, s.pathEvidence(l)), append(names, l.title())
	}
	switch g.status() {
	case Satisfied:
		e.state(reports, "%s are %s-disjoint, as %s asks: every hop is strict and in the topology, and nothing is shared.", words.All(names), g.flags, g.title())
	case Violated:
		e.state(reports, "The %s-disjoint %s is violated: %s.", g.flags, g.title(), g.reason)
	default:
		e.state(reports, "Whether %s is disjoint is not known: %s.", g.title(), g.reason)
	}
	for _, l := range records[:min(len(records), maxEvidence)] {
		s.explainMember(&e, g, l)
	}
	if g.turnedAway.Text != "" {
		e.state(g.turnedAway.Messages, "%s", g.turnedAway.Text)
	}
	return e, nil
}

func (g *group) title() string { return "group " + cmp.Or(g.name(), fmt.Sprint(g.key.ID)) }

func (s *Store) explainMember(e *Explanation, g *group, l *record) {
	if l.troubled() {
		e.state(evidence(l.since.message), "%s is down, at least in part.", l.title())
	}
	if g.status() != Violated {
		return
	}
	if moved, ok := s.history.lastMove(l); ok {
		e.state(evidence(moved.message), "%s last changed its path at %s.", l.title(), timeOfDay(moved.at.time()))
	}
	if !l.is(isDelegated) {
		e.state(nil, "%s is not delegated, so this PCE cannot move it.", l.title())
	}
	s.explainRequests(e, l, noLeaf)
}

// pathEvidence is the report that gave the LSP its present path, as far as is remembered.
func (s *Store) pathEvidence(l *record) MessageID {
	if moved, ok := s.history.lastMove(l); ok {
		return moved.message
	}
	return l.since.message
}

func (h *historyTable) lastMove(l *record) (last cause, ok bool) {
	t := h.byLSP[l.slot]
	if t == nil {
		return last, false
	}
	for _, changes := range [][]change{t.own, t.leaves} {
		for _, c := range slices.Backward(changes) {
			if (c.kind == EventPath || c.kind == EventLeafAdded) && c.at >= last.at {
				last, ok = c.cause, true
				break
			}
		}
	}
	return last, ok
}
