package requests

import (
	"cmp"
	"net/netip"
	"slices"
	"time"

	"github.com/pcepcon/pcepcon/lspview/internal/db"
	"github.com/pcepcon/pcepcon/lspview/internal/model"
)

// This file follows a request across the instances of its LSP (RFC 8231 §6.2). It is
// judged by the newest, and has succeeded only once that one is up.

// followInstance starts over when the router turns to a new instance to carry the request out.
func (a *progress) followInstance(u *db.Update) {
	if !u.NewInstance || a.creation || a.newInstance && a.lspID == u.Report.Identifiers.LSPID {
		return
	}
	a.newInstance, a.lspID, a.lspRemoved = true, u.Report.Identifiers.LSPID, false
	a.failure, a.otherPath = model.Failure{}, ""
	a.forgetLeafStates()
}

func (a *progress) forgetLeafStates() {
	for _, leaf := range a.leaves {
		leaf.state = leafWaiting
	}
	a.leafStates = [leafStateCount]int{leafWaiting: len(a.leaves)}
	a.comparedAll = false
}

func (r *Tracked) changesLSP() bool {
	return r.Op == model.OpUpdate || r.Op == model.OpAdd || r.Op == model.OpPrune
}

// judgeBesideOld is for a new instance that is not up, or not for every leaf, while the old one remains.
// Down is how some routers report one that is still being signalled, so only an error says that it has failed.
func (ans *answer) judgeBesideOld(req *Tracked, outcome model.Outcome) {
	a := req.progress
	failed := a.status.Failed() && a.failure != (model.Failure{})
	switch {
	case failed && ans.update.LSP.Leaves != nil:
		// The error may be about some of the leaves only, and the router may yet move the traffic.
		ans.setOutcome(req, ans.cause, model.OutcomeRefused, abandoned(a.failure))
		ans.settleSoon(req, ans.cause.At.Time())
		return
	case failed || outcome == model.OutcomeRefused:
		ans.conclude(req, model.OutcomeRefused, abandoned(a.failure))
		return
	}
	req.Signalling = true
	req.addMessage(ans.cause.Message)
	if req.Outcome != model.OutcomeTimedOut {
		req.Settled, req.settleAt = false, time.Time{}
		ans.setOutcome(req, ans.cause, model.OutcomePending, "the router is setting up the new path beside the old")
	}
}

// awaitSwitchover keeps a confirmation open while the router says that the old instance is
// active and the new one only up. If that lasts until the deadline, the confirmation stands.
func (ans *answer) awaitSwitchover(req *Tracked) {
	a := req.progress
	if a == nil || req.Settled || !req.Outcome.Confirmed() {
		return
	}
	wasStandby := a.standby
	a.standby = ans.update.LSP.Status == model.Active && ans.update.Instance.Status == model.Up
	if a.standby {
		req.settleAt = req.deadline
	} else if wasStandby {
		req.settleAt = time.Time{}
		ans.settleSoon(req, ans.cause.At.Time())
	}
}

func abandoned(failure model.Failure) string {
	detail := "the router gave up the new path, and the old path remains"
	if failure != (model.Failure{}) {
		detail += "; it reports " + failure.String()
	}
	return detail
}

// InstanceRemoved runs when a router removes one instance of an LSP, and keeps another.
func (ans *answer) InstanceRemoved(removal db.InstanceRemoval) {
	l := ans.update.Instance
	for _, req := range ans.byLSP[l.Slot] {
		a := req.progress
		// A router that reports no progress tells of a failed instance only as it removes it.
		onlyRemoval := req == ans.answers && !a.answered && ans.report.Identifiers.LSPID != a.oldLSPID
		switch {
		case !req.changesLSP():
		case onlyRemoval || removal.Abandoned && a.newInstance && (a.answered || req == ans.answers):
			ans.conclude(req, model.OutcomeRefused, abandoned(cmp.Or(removal.Failure, a.failure)))
		case removal.Abandoned:
			a.newInstance = false // The router was making a change of its own.
			a.forgetLeafStates()
		case a.newInstance:
			ans.judgeTakeover(req)
		}
	}
}

// judgeTakeover runs when the old instance has gone. Only now are all the leaves of the new one known.
func (ans *answer) judgeTakeover(req *Tracked) {
	a, l := req.progress, ans.update.Instance
	a.answered = a.answered || req == ans.answers
	a.forgetLeafStates()
	for addr := range a.leaves {
		req.compareLeaf(ans.db, l, addr, true)
	}
	if a.answered || len(a.leaves) > 0 && a.leafStates[leafWaiting] == 0 {
		a.answered, a.status = true, l.Status
		ans.judgeProgress(req)
	}
}

// awaitsNextInstance reports whether a removal of the LSP may be the first half of a break-before-make.
func (ans *answer) awaitsNextInstance(req *Tracked) bool {
	r := ans.report
	underWay := !req.Settled || req.Signalling
	return req.changesLSP() && underWay && r.Identifiers.LSPID != 0 && r.Failure == (model.Failure{}) && r.At.Before(req.deadline)
}

func (t *Table) AsksToPrune(l *db.LSP, addr netip.Addr) bool {
	return slices.ContainsFunc(t.byLSP[l.Slot], func(req *Tracked) bool {
		leaf := req.progress.leaves[addr]
		return leaf != nil && leaf.op == model.OpPrune && req.progress.answered
	})
}
