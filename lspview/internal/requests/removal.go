package requests

import (
	"fmt"
	"time"

	"github.com/pcepcon/pcepcon/lspview/internal/model"
	"github.com/pcepcon/pcepcon/lspview/words"
)

// Removed runs when a router reports that an LSP is gone.
func (ans *answer) Removed(mayReturn bool) {
	if ans.update.LSP == nil {
		ans.judgeRemovalOfUnknown()
		return
	}
	if req := ans.answers; req != nil && req.Op == model.OpCreate && req.lsps == nil {
		ans.judgeRemovalOfUnknown()
	}
	for _, req := range ans.byLSP[ans.update.LSP.Slot] {
		if mayReturn && ans.awaitsNextInstance(req) {
			req.progress.lspRemoved = true
			req.progress.answered = req.progress.answered || req == ans.answers
			req.Settled, req.settleAt = false, time.Time{}
			req.addMessage(ans.cause.Message)
			ans.setOutcome(req, ans.cause, model.OutcomePending, "the router has removed the old path")
			continue
		}
		if req.Outcome.Confirmed() {
			ans.judgeRemovalAfterConfirmation(req)
			continue
		}
		req.noteAnswer(ans.cause)
		switch req.Op {
		case model.OpDelete:
			ans.finish(req, ans.cause, model.OutcomeConfirmed, "")
		case model.OpResync:
			ans.finish(req, ans.cause, model.OutcomeConfirmed, "the router no longer has the LSP")
		case model.OpDeleteAll:
			req.progress.removed++
			if req.progress.removed == len(req.lsps) {
				ans.finish(req, ans.cause, model.OutcomeConfirmed, words.Count(req.progress.removed, "LSP", "LSPs")+" removed")
			} else {
				ans.setOutcome(req, ans.cause, model.OutcomePartial, fmt.Sprintf("%d of %d LSPs removed", req.progress.removed, len(req.lsps)))
			}
		default:
			ans.finish(req, ans.cause, model.OutcomeRefused, ans.removedInstead())
		}
	}
}

// judgeRemovalAfterConfirmation decides whether a removal takes a confirmation back. The SRP-ID
// alone does not say so: a router may repeat it in every report for some seconds, even as it shuts down.
func (ans *answer) judgeRemovalAfterConfirmation(req *Tracked) {
	switch {
	case req != ans.answers:
	case ans.report.Failure != (model.Failure{}):
		ans.conclude(req, model.OutcomeRefused, ans.removedInstead())
	case ans.report.At.Sub(req.Answered) < AnswerGrace:
		ans.conclude(req, model.OutcomeDown, "the router accepted the change, and then removed the LSP")
	}
}

func (ans *answer) removedInstead() string {
	if ans.report.Failure != (model.Failure{}) {
		return "the router removed the LSP, and reports " + ans.report.Failure.String()
	}
	return "the router removed the LSP"
}

// judgeRemovalOfUnknown runs when a router answers that an LSP we do not hold is gone.
func (ans *answer) judgeRemovalOfUnknown() {
	req := ans.answers
	if req == nil || req.progress == nil || req.lsps != nil || req.resyncsRouter() {
		return
	}
	if req.Op == model.OpDelete || req.Op == model.OpDeleteAll || req.Op == model.OpResync {
		ans.conclude(req, model.OutcomeConfirmed, "")
	} else {
		ans.conclude(req, model.OutcomeRefused, ans.removedInstead())
	}
}
