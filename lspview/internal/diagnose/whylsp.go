package diagnose

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"strings"

	"github.com/pcepcon/pcepcon/lspview/internal/model"
	"github.com/pcepcon/pcepcon/lspview/internal/network"
	"github.com/pcepcon/pcepcon/lspview/internal/packed"
	"github.com/pcepcon/pcepcon/lspview/internal/snapshot"
	"github.com/pcepcon/pcepcon/lspview/words"
	"github.com/pcepcon/pcepcon/tree/topology"
)

// lspQuestion is a question about an LSP or one of its leaves, with the answer so far.
type lspQuestion struct {
	explanation
	net  network.Network
	lsp  *snapshot.LSP
	leaf netip.Addr
}

func (d *Diagnoser) whyLSP(ctx context.Context, ref model.Ref, leaf string) (explanation, error) {
	l, err := d.reader.LSPContext(ctx, ref, leaf)
	gone := explanation{Subject: model.Inert(ref.Name)}
	if errors.Is(err, model.ErrNotFound) && leaf == "" && d.tellDrift(&gone, ref.PCC, ref.Name) {
		return gone, nil
	}
	if err != nil {
		return explanation{}, err
	}
	q := lspQuestion{net: l.Net, lsp: &l.LSP, leaf: l.Leaf}
	q.Subject, q.LSP = l.Title(), l.Key.Ref()
	if l.Leaf.IsValid() {
		q.Subject = l.Net.Label(l.Leaf) + " of " + l.Title()
	}
	q.tellState()
	q.tellWithdrawals(d)
	if !q.Healthy && !q.lsp.Is(model.FlagStale) {
		all, err := d.outages(ctx)
		if err != nil {
			return explanation{}, err
		}
		q.tellCauses(all)
		q.tellStandIn(all.standIns)
	}
	q.tellFailure()
	q.tellProtection()
	q.tellDeviations()
	if q.lsp.Kind == model.P2MP && !q.leaf.IsValid() {
		q.tellFaults(d.trees.Faults(ctx, l.Key))
	}
	q.tellInstances(&l)
	q.tellBranches(l.OtherBranches)
	if !q.leaf.IsValid() {
		d.tellDrift(&q.explanation, string(l.Key.PCC), l.Name)
	}
	q.tellContext(&l)
	return q.explanation, nil
}

// tellContext closes with the LSP's session, requests, groups and delegation.
func (e *explanation) tellContext(l *snapshot.LSPContext) {
	r := &l.Router
	if l.Is(model.FlagStale) && !r.Up() {
		e.state(model.Evidence(r.LastMessage), "That is stale: the session with %s went down at %s: %s.", r.Label(), timeOfDay(r.LastDown), r.LastDownReason)
	} else if l.Is(model.FlagStale) {
		e.state(nil, "That is stale: %s has not yet reported it again.", r.Label())
	}
	e.tellRequests(l)
	for _, g := range l.Groups {
		if g.Status() == model.Violated && !l.Leaf.IsValid() {
			e.state(nil, "Its %s is violated: %s.", g.Title, g.Reason)
		}
	}
	switch {
	case !r.Up():
	case !l.Is(model.FlagDelegated):
		e.state(model.Evidence(cmp.Or(l.Delegation, l.Since.Message)), "It is not delegated, so this PCE cannot change it.")
	case l.Kind == model.P2MP:
		explainLack(e, r, canUpdateTrees)
	default:
		explainLack(e, r, canUpdate)
	}
}

// tellState opens with how things stand.
func (q *lspQuestion) tellState() {
	l := q.lsp
	if l.Kind == model.P2MP && !q.leaf.IsValid() {
		q.tellTreeState()
		return
	}
	for sub := range l.SubLSPs() {
		q.Healthy = sub.Status.IsUp() && !l.Is(model.FlagStale)
		switch at, messages := timeOfDay(sub.Since.At.Time()), model.Evidence(sub.Since.Message); {
		case sub.WentDown:
			q.state(messages, "%s went down at %s.", q.Subject, at)
		case sub.Status == model.GoingUp:
			q.state(messages, "%s has been going up since %s: its router has not finished signalling it.", q.Subject, at)
		default:
			q.state(messages, "%s has been %s since %s.", q.Subject, strings.ReplaceAll(sub.Status.String(), "-", " "), at)
		}
		if sub.Flaps > 1 {
			q.state(nil, "It has gone down %d times.", sub.Flaps)
		}
		return
	}
	q.state(nil, "%s has been asked for, and the router has not reported it yet.", q.Subject)
}

func (q *lspQuestion) tellTreeState() {
	l := q.lsp
	var up, signalling, down int
	for i := range l.Leaves.All {
		status := l.Leaves.All[i].Status
		up, signalling, down = up+model.OneIf(status.IsUp()), signalling+model.OneIf(status == model.GoingUp), down+model.OneIf(status.Failed())
	}
	q.Healthy = l.Status.IsUp() && up == len(l.Leaves.All) && !l.Is(model.FlagStale)
	switch {
	case down > 0 && !l.Is(model.FlagStale) && !downByItsRouter(l): // The causes will name them.
	case up == len(l.Leaves.All) && l.Status.IsUp():
		q.state(model.Evidence(l.Since.Message), "%s is %s, and so %s its %s.", q.Subject, l.Status, model.Agree(up, "is", "are"), words.Count(up, "leaf", "leaves"))
	default:
		q.state(model.Evidence(l.Since.Message), "%s is %s, with %d of %s up.", q.Subject, l.Status, up, words.Count(len(l.Leaves.All), "leaf", "leaves"))
	}
	if signalling > 0 {
		q.state(nil, "%s still being signalled.", words.Count(signalling, "leaf is", "leaves are"))
	}
}

// isConcernedBy reports whether the LSP's latest error may be about what was asked.
// A tree has one for all its leaves, so it may come from a node on another leaf's path.
func (q *lspQuestion) isConcernedBy(failure model.Failure) bool {
	if !q.leaf.IsValid() {
		return true
	}
	if q.Healthy {
		return false
	}
	at := q.net.PlaceAt(failure.RSVPNode)
	if at.Node == topology.NoNode || at == q.lsp.Root {
		return true
	}
	mayBeThere := func(s network.Step) bool { return s.Place == at || s.Link == topology.NoLink }
	for sub := range q.lsp.SubLSPs() {
		steps := q.net.Steps(q.lsp.Root, packed.Unpack(sub.Paths.Route()))
		return len(steps) == 0 || slices.ContainsFunc(steps, mayBeThere)
	}
	return true
}

func (q *lspQuestion) tellFailure() {
	l := q.lsp
	if failure := l.Body.Failure(); failure != (model.Failure{}) && q.isConcernedBy(failure) {
		text := failure.String()
		if name := q.net.NameAt(failure.RSVPNode); name != "" {
			text = strings.Replace(text, " at "+failure.RSVPNode.String(), " at "+name, 1)
		}
		q.state(q.Findings[0].Messages, "The router reports %s.", text)
	}
	if !l.Is(model.FlagAdminUp) && l.Status.Failed() {
		q.state(model.Evidence(l.Since.Message), "It is administratively down: its A flag is clear.")
	}
}

// tellDeviations compares recorded paths with intended ones.
func (q *lspQuestion) tellDeviations() {
	const mostCompared, mostTold = 2000, 2
	compared, found := 0, 0
	for sub := range q.lsp.SubLSPs() {
		if len(sub.Paths.Intended) == 0 || len(sub.Paths.Recorded) == 0 || bytes.Equal(sub.Paths.Intended, sub.Paths.Recorded) {
			continue
		}
		compared++
		if compared > mostCompared {
			break
		}
		intended, recorded := packed.Unpack(sub.Paths.Intended), packed.Unpack(sub.Paths.Recorded)
		deviates, certain := q.net.Deviates(q.lsp.Root, intended, recorded)
		found += model.OneIf(deviates)
		if !deviates || found > mostTold {
			continue
		}
		text := fmt.Sprintf("The recorded path to %s is %s, not the intended %s", q.net.Label(sub.End), q.net.Describe(recorded), q.net.Describe(intended))
		if certain {
			q.state(model.Evidence(sub.Since.Message), "%s.", text)
		} else {
			q.infer(model.Evidence(sub.Since.Message), "%s, though these may be other addresses of the same routers.", text)
		}
	}
	if found > mostTold {
		q.state(nil, "The two also differ for at least %s.", words.Count(found-mostTold, "more leaf", "more leaves"))
	}
}

// tellBranches names the other LSPs that make the same tree.
func (q *lspQuestion) tellBranches(others []model.LSP) {
	if len(others) == 0 {
		return
	}
	var names, down []string
	for _, l := range others {
		name := cmp.Or(l.Name, fmt.Sprint("PLSP-ID ", l.PLSPID))
		names = append(names, name)
		if l.Status.Failed() || l.LeavesDown > 0 {
			down = append(down, name)
		}
	}
	list := func(all []string) string { return words.List(all[:min(len(all), model.MaxEvidence)], len(all), "and") }
	q.state(nil, "%s is a branch of one tree with %s: they have the same P2MP identifiers.", q.lsp.Title(), list(names))
	if len(down) > 0 {
		q.state(nil, "Of those, %s %s down.", list(down), model.Agree(len(down), "is", "are"))
	}
}

func (q *lspQuestion) tellFaults(faults []string) {
	for _, fault := range faults[:min(len(faults), 3)] {
		q.Healthy = false
		q.state(nil, "Its paths do not form a tree (%s).", fault)
	}
}
