package lspview

import (
	"fmt"
	"time"

	"github.com/pcepcon/pcepcon/lspview/words"
)

// This file matches reports to requests.

// answeredBy returns the request whose SRP-ID a report carries. A sync may
// repeat an SRP-ID from long ago, so it answers nothing but a request for a sync.
func (r *router) answeredBy(report *Report) *request {
	if report.SRPID == 0 {
		return nil
	}
	req := r.requests[report.SRPID]
	if req == nil || report.Sync && req.Op != OpResync || req.PLSPID != 0 && req.PLSPID != report.PLSPID {
		return nil
	}
	return req
}

// attachRequest runs before a report is applied. It ties a creation to its LSP,
// and lets the requests that are answered start to look at leaves.
func (u *update) attachRequest() {
	l, req := u.lsp, u.answers
	if req == nil && u.first && !u.report.Sync {
		req = l.router.creating[l.name] // Not every router echoes the SRP-ID.
	}
	if req != nil && req.asked != nil && req.Op == OpCreate && req.lsps == nil {
		u.attachCreation(req)
	}
	if req = u.answers; req == nil {
		return
	}
	if req.asked == nil {
		req.addMessage(u.cause.message)
		return
	}
	req.hear(u.cause)
	if req.Op == OpCreate || req.Op == OpUpdate {
		u.receipt.SetupMismatch = u.report.Setup != req.asked.Setup
	}
	req.asked.heard = true
}

func (u *update) attachCreation(req *request) {
	l := u.lsp
	if !u.first && l.created.time().Before(req.Sent) {
		req.hear(u.cause)
		u.conclude(req, u.cause, OutcomeRefused, fmt.Sprintf("the router created nothing, and answered with %s, which it already had", l.title()))
		return
	}
	delete(l.router.creating, req.Name)
	u.answers, req.PLSPID = req, l.plspID
	if l.name != "" && l.name != req.Name {
		req.asked.differences[aspectName] = "the name " + l.name
	}
	u.watch(req, l)
}

// judgeRequests runs after a report is applied. Shown is false if the report
// was about another instance than the one that the record shows.
func (u *update) judgeRequests(shown bool) {
	if len(u.requests.byLSP) == 0 || !shown && u.superseded() {
		return
	}
	for _, req := range u.requests.byLSP[u.lsp.slot] {
		// An answer also acknowledges the LSP's earlier requests (RFC 8231 §7.2).
		overtaken := u.answers != nil && u.answers.ID > req.ID && u.answers.PLSPID != 0
		switch {
		case overtaken && req.Outcome.Confirmed():
			u.close(req) // What the LSP does from now on is the later request's doing.
		case req.Op == OpReturn || req.Op == OpControl:
			u.judgeDelegation(req)
		case req.Op == OpResync:
			if !u.report.More && (u.whole || req == u.answers || u.lsp.leaves == nil) {
				req.hear(u.cause)
				u.conclude(req, u.cause, OutcomeConfirmed, "")
			}
		case req.Op == OpDelete || req.Op == OpDeleteAll:
			if req == u.answers && u.report.Failure.refuses() {
				u.conclude(req, u.cause, OutcomeRefused, "the router gives "+u.report.Failure.String())
			}
		default:
			u.judgeChange(req, req == u.answers || overtaken && !req.asked.heard)
		}
	}
}

func (u *update) judgeDelegation(req *request) {
	switch wanted := req.Op == OpControl; {
	case u.report.Delegated == wanted:
		req.hear(u.cause)
		u.conclude(req, u.cause, OutcomeConfirmed, "")
	case req != u.answers:
	case wanted:
		u.conclude(req, u.cause, OutcomeRefused, "the router keeps control of the LSP")
	default:
		u.conclude(req, u.cause, OutcomeRefused, "the router still delegates the LSP")
	}
}

// judgeChange follows a creation or an update. A report with no SRP-ID counts
// once there has been an answer, or if it leaves no leaf to add or prune.
func (u *update) judgeChange(req *request, answer bool) {
	a, r := req.asked, u.report
	if !answer && !a.heard && (len(a.leaves) == 0 || a.leafStates[leafWaiting] > 0) {
		return
	}
	a.heard, a.status = true, r.Status.known()
	if answer || req.Outcome == OutcomeDiffers && !req.Settled {
		a.compare(u.net, u.lsp, r)
	}
	a.stillDown = len(a.Path) > 0 && a.status.failed() && u.lsp.since.at <= stampOf(req.Sent) && !a.Path.Equal(r.Intended)
	if t := u.lsp.leaves; t != nil && len(a.leaves) == 0 {
		a.newlyDown = t.down - a.oldDown
	}
	if answer || r.Failure != (Failure{}) {
		a.failure = r.Failure
		a.failure.RSVPText = plainName(a.failure.RSVPText)
	}
	if r.More {
		return
	}
	if req.Outcome.unanswered() {
		req.hear(u.cause)
		u.lookAtWaitingLeaves(req, u.lsp)
	}
	outcome, detail := a.verdict(u.net)
	if outcome != req.Outcome {
		req.addMessage(u.cause.message)
		req.Late = req.Late || r.At.After(req.deadline) && req.Outcome == OutcomePartial
	}
	u.answer(req, u.cause, outcome, detail)
}

// lookAtWaitingLeaves catches the leaves that were already as asked, which an answer need not name.
func (s *Store) lookAtWaitingLeaves(req *request, l *record) {
	if l.leaves == nil {
		return
	}
	for addr, leaf := range req.asked.leaves {
		if leaf.state == leafWaiting {
			req.lookAtLeaf(s.net, l, addr, false)
		}
	}
}

// answer applies a verdict, and decides how long to listen for a better one.
func (s *Store) answer(req *request, c cause, outcome Outcome, detail string) {
	signalling := req.asked.signalling()
	if outcome == OutcomeRefused || outcome == OutcomeConfirmed && !signalling {
		s.conclude(req, c, outcome, detail)
		return
	}
	changed := outcome != req.Outcome
	s.decide(req, c, outcome, detail)
	req.Signalling = signalling
	switch at := c.at.time(); {
	case !changed:
	case outcome == OutcomeConfirmed:
		req.Settled, req.settleAt = true, time.Time{}
	case outcome == OutcomePartial:
		req.Settled, req.settleAt = !at.Before(req.deadline), time.Time{}
	case !req.Settled && req.settleAt.IsZero():
		if req.settleAt = at.Add(answerGrace); req.settleAt.After(req.deadline) {
			req.settleAt = req.deadline
		}
		s.wakeAt(req.settleAt)
	}
	if outcome.Confirmed() && !signalling && !c.at.time().Before(req.deadline) {
		s.close(req)
	}
}

// judgeRemoval runs when a router reports that an LSP is gone.
func (u *update) judgeRemoval() {
	if req := u.answers; req != nil && req.Op == OpCreate && req.lsps == nil {
		u.judgeRemovalOfUnknown()
	}
	for _, req := range u.requests.byLSP[u.lsp.slot] {
		if req.Outcome.Confirmed() && !u.takesBack(req) {
			continue
		}
		req.hear(u.cause)
		switch req.Op {
		case OpDelete:
			u.conclude(req, u.cause, OutcomeConfirmed, "")
		case OpResync:
			u.conclude(req, u.cause, OutcomeConfirmed, "the router no longer has the LSP")
		case OpDeleteAll:
			req.asked.removed++
			if req.asked.removed == len(req.lsps) {
				u.conclude(req, u.cause, OutcomeConfirmed, words.Count(req.asked.removed, "LSP", "LSPs")+" removed")
			} else {
				u.decide(req, u.cause, OutcomePartial, fmt.Sprintf("%d of %d LSPs removed", req.asked.removed, len(req.lsps)))
			}
		default:
			u.judgeUnaskedRemoval(req)
		}
	}
}

// judgeUnaskedRemoval does not take a confirmation back on the SRP-ID alone,
// which FRR repeats in every report for some seconds, even as it shuts down.
func (u *update) judgeUnaskedRemoval(req *request) {
	if req.Outcome.Confirmed() && u.report.Failure == (Failure{}) {
		u.conclude(req, u.cause, OutcomeDown, "the router took the change, and then removed the LSP")
	} else {
		u.conclude(req, u.cause, OutcomeRefused, u.removedInstead())
	}
}

// takesBack reports whether a removal withdraws the answer to a request. Its
// SRP-ID alone does not say so, since a router may repeat that in later reports.
func (u *update) takesBack(req *request) bool {
	return req == u.answers && (u.report.Failure != (Failure{}) || u.report.At.Sub(req.Answered) < answerGrace)
}

// judgeAbandoned runs when a router removes an LSP's new instance and keeps the old.
func (u *update) judgeAbandoned() {
	for _, req := range u.requests.byLSP[u.lsp.slot] {
		if req.Op != OpCreate && req.Signalling {
			req.hear(u.cause)
			u.conclude(req, u.cause, OutcomeRefused, "the router gave up the new path, and keeps the old")
		}
	}
}

func (u *update) removedInstead() string {
	if u.report.Failure != (Failure{}) {
		return "the router removed the LSP, and gives " + u.report.Failure.String()
	}
	return "the router removed the LSP"
}

// judgeRemovalOfUnknown runs when a router answers that an LSP we do not hold is gone.
func (u *update) judgeRemovalOfUnknown() {
	req := u.answers
	if req == nil || req.asked == nil || req.lsps != nil || req.resyncsRouter() {
		return
	}
	req.hear(u.cause)
	if req.Op == OpDelete || req.Op == OpDeleteAll || req.Op == OpResync {
		u.conclude(req, u.cause, OutcomeConfirmed, "")
	} else {
		u.conclude(req, u.cause, OutcomeRefused, u.removedInstead())
	}
}

// requestsAfterSync confirms a resync, and finds out from the router's state
// what became of the requests that an earlier session left unanswered.
func (s *Store) requestsAfterSync(r *router, c cause) {
	for _, req := range r.requests {
		if req.asked != nil && req.resyncsRouter() {
			req.hear(c)
			s.conclude(req, c, OutcomeConfirmed, words.Count(r.counts.LSPs, "LSP", "LSPs")+" after the resync")
		}
	}
	if len(r.lost) == 0 {
		return
	}
	names := s.namesOf(r)
	for _, req := range r.lost {
		if req.asked != nil {
			s.judgeLost(req, s.lsps.live(names[req.Name]), c)
			s.close(req)
		}
	}
	r.lost = nil
}

func (s *Store) judgeLost(req *request, l *record, c cause) {
	const seen = "seen in the sync after the session came back"
	a := req.asked
	outcome, detail := OutcomeLost, ""
	switch {
	case req.Name == "" || req.Op != OpCreate && req.Op != OpDelete && req.Op != OpAdd && req.Op != OpPrune:
		return // The state alone does not tell whether this request made it so.
	case req.Op == OpDelete && l == nil:
		outcome = OutcomeConfirmed
	case req.Op != OpDelete && l != nil:
		a.heard, a.status = true, l.status
		s.lookAtWaitingLeaves(req, l)
		if len(a.leaves) == 0 || a.leafStates[leafWaiting] < len(a.leaves) {
			outcome, detail = a.verdict(s.net)
		}
	}
	if outcome == OutcomeLost {
		req.Detail += "; the sync after it shows that it was not carried out"
		return
	}
	if req.hear(c); detail != "" {
		detail += "; "
	}
	s.decide(req, c, outcome, detail+seen)
}
