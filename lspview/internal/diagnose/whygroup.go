package diagnose

import (
	"cmp"

	"github.com/pcepcon/pcepcon/lspview/internal/model"
	"github.com/pcepcon/pcepcon/lspview/internal/snapshot"
	"github.com/pcepcon/pcepcon/lspview/words"
)

func (d *Diagnoser) whyGroup(name string) (explanation, error) {
	g, members, err := d.reader.GroupSnapshot(name)
	if err != nil {
		return explanation{}, err
	}
	e := explanation{Subject: g.Title, Group: g.Key.RowID(), Healthy: g.Status() == model.Satisfied}
	var reports []model.MessageID // Those that gave the members their present paths.
	var names []string
	for _, l := range members {
		reports = append(reports, cmp.Or(l.LastMove, l.Since).Message)
		names = append(names, l.Title())
	}
	switch status := g.Status(); {
	case status == model.Satisfied && g.Flags.PerLeaf:
		e.state(reports, "%s reach each leaf that they have in common by %s-disjoint paths, as %s asks: every hop is strict and in the topology.", words.All(names), g.Flags, g.Title)
	case status == model.Violated && g.Flags.PerLeaf:
		e.state(reports, "The per-leaf %s-disjoint %s is violated: %s.", g.Flags, g.Title, g.Reason)
	case status == model.Satisfied:
		e.state(reports, "%s are %s-disjoint, as %s asks: every hop is strict and in the topology, and nothing is shared.", words.All(names), g.Flags, g.Title)
	case status == model.Violated:
		e.state(reports, "The %s-disjoint %s is violated: %s.", g.Flags, g.Title, g.Reason)
	default:
		e.state(reports, "Whether %s is disjoint is not known: %s.", g.Title, g.Reason)
	}
	if g.HasTrees && len(g.Exposed) > 0 {
		e.state(reports, "It has %s: %s.", words.Count(len(g.Exposed), "exposed leaf", "exposed leaves"), describeExposed(g.Exposed))
	}
	for i := range min(len(members), model.MaxEvidence) {
		e.tellMember(g.Status(), &members[i])
	}
	if g.LastRefused.Text != "" {
		e.state(g.LastRefused.Messages, "%s", g.LastRefused.Text)
	}
	return e, nil
}

func (e *explanation) tellMember(verdict model.Verdict, l *snapshot.LSPContext) {
	if l.AnyDown() {
		e.state(model.Evidence(l.Since.Message), "%s is down, at least in part.", l.Title())
	}
	if verdict != model.Violated {
		return
	}
	if l.LastMove != (model.Cause{}) {
		e.state(model.Evidence(l.LastMove.Message), "%s last changed its path at %s.", l.Title(), timeOfDay(l.LastMove.At.Time()))
	}
	if !l.Is(model.FlagDelegated) {
		e.state(nil, "%s is not delegated, so this PCE cannot move it.", l.Title())
	}
	e.tellRequests(l)
}
