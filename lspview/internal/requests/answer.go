package requests

import (
	"fmt"
	"net/netip"
	"slices"
	"time"

	"github.com/pcepcon/pcepcon/lspview/internal/db"
	"github.com/pcepcon/pcepcon/lspview/internal/model"
	"github.com/pcepcon/pcepcon/tree/flow"
)

// answer is one report, as the requests see it.
type answer struct {
	*Table
	update   *db.Update
	report   *model.Report
	cause    model.Cause
	answers  *Tracked   // The request whose SRP-ID it carries, if any.
	watching []*Tracked // All that are about its LSP.
}

func (t *Table) Follow(u *db.Update) db.ReportFollower {
	t.current = answer{Table: t, update: u, report: u.Report, cause: u.Cause, answers: t.answeredBy(u.From, u.Report)}
	t.beginResync(t.current.answers)
	return &t.current
}

// answeredBy returns the request whose SRP-ID a report carries. A sync may
// repeat an SRP-ID from long ago, so it answers nothing but a request for a sync.
func (t *Table) answeredBy(from *db.Router, report *model.Report) *Tracked {
	if report.SRPID == 0 {
		return nil
	}
	req := t.sentTo(from).bySRPID[report.SRPID]
	if req == nil || report.Sync && req.Op != model.OpResync || req.PLSPID != 0 && req.PLSPID != report.PLSPID {
		return nil
	}
	return req
}

func (ans *answer) Answers() model.Op {
	if ans.answers == nil {
		return ""
	}
	return ans.answers.Op
}

func (ans *answer) AskedPath(leaf netip.Addr) []byte {
	switch {
	case ans.answers == nil || ans.answers.progress == nil:
		return nil
	case !leaf.IsValid():
		return ans.answers.progress.Path.AppendPacked(nil)
	case ans.answers.progress.leaves[leaf] == nil:
		return nil
	}
	return ans.answers.progress.leaves[leaf].path
}

func (ans *answer) AskedAttributes() *model.Attributes {
	if ans.answers == nil || ans.answers.progress == nil {
		return nil
	}
	return &ans.answers.progress.attributes
}

func (ans *answer) AskedPrunes() int {
	if ans.answers == nil || ans.answers.progress == nil {
		return 0
	}
	return ans.answers.progress.prunes
}

func (ans *answer) Applying() {
	ans.attachRequest()
	if !ans.isOfNewestInstance() {
		return
	}
	ans.watching = ans.byLSP[ans.update.LSP.Slot]
	for _, req := range ans.watching {
		req.progress.followInstance(ans.update)
	}
}

func (ans *answer) LeafApplied(leaf netip.Addr) {
	for _, req := range ans.watching {
		req.compareLeaf(ans.db, ans.update.Instance, leaf, true)
	}
}

// attachRequest runs before a report is applied. It ties a creation to its LSP,
// and lets the requests that are answered start to look at leaves.
func (ans *answer) attachRequest() {
	l, req := ans.update.LSP, ans.answers
	if req == nil && ans.update.First && !ans.report.Sync {
		// Not every router echoes the SRP-ID.
		if named := ans.sentTo(l.Router).creating[l.Name]; named != nil && named.progress != nil && named.progress.couldBeAnswer(ans.db.Net, ans.report) {
			req = named
		}
	}
	if req != nil && req.progress != nil && req.Op == model.OpCreate && req.lsps == nil {
		ans.attachCreation(req)
	}
	req = ans.answers
	if req == nil {
		return
	}
	if req.progress == nil {
		req.addMessage(ans.cause.Message)
		return
	}
	req.noteAnswer(ans.cause)
	ans.withdrawFlows(req.progress)
	ans.leaveGroups(req.progress)
	if req.Op == model.OpCreate || req.Op == model.OpUpdate {
		ans.update.Receipt.SetupMismatch = ans.report.Setup != req.progress.Setup
	}
	req.progress.answered = true
}

// withdrawFlows lets an answer show a flow's removal by leaving the flow out, as well as by the R flag.
func (ans *answer) withdrawFlows(asked *progress) {
	if asked.answered || len(asked.attributes.Flows) == 0 || ans.report.Failure != (model.Failure{}) {
		return
	}
	withdrawn := slices.DeleteFunc(slices.Clone(asked.attributes.Flows), func(f flow.Flow) bool { return !f.Withdrawn })
	ans.report.Attributes.Flows = append(withdrawn, ans.report.Attributes.Flows...) // What the answer does list comes later, and counts.
}

// leaveGroups does the same for a group that the LSP was told to leave. One that the answer names is as it says.
func (ans *answer) leaveGroups(asked *progress) {
	if asked.answered || ans.report.Failure != (model.Failure{}) {
		return
	}
	for _, key := range asked.leftGroups {
		if !slices.ContainsFunc(ans.report.Associations, func(a model.Association) bool { return a.GroupKey == key }) {
			ans.report.Associations = append(ans.report.Associations, model.Association{GroupKey: key, Remove: true})
		}
	}
}

func (ans *answer) attachCreation(req *Tracked) {
	l := ans.update.LSP
	if !ans.update.First && l.Created.Time().Before(req.Sent) {
		ans.conclude(req, model.OutcomeRefused, fmt.Sprintf("the router created nothing, and answered with %s, which it already had", l.Title()))
		return
	}
	delete(ans.sentTo(l.Router).creating, req.Name)
	ans.answers, req.PLSPID = req, l.PLSPID
	if l.Name != "" && l.Name != req.Name {
		req.progress.otherName = "the name " + l.Name
	}
	ans.watch(req, l)
}

// isOfNewestInstance is false for a report of an instance that is being replaced.
func (ans *answer) isOfNewestInstance() bool {
	return ans.update.Instance == ans.db.NewestInstance(ans.update.LSP)
}

// Applied runs after a report is applied.
func (ans *answer) Applied() {
	if len(ans.byLSP) == 0 {
		return
	}
	for _, req := range ans.byLSP[ans.update.LSP.Slot] {
		// An answer also acknowledges the LSP's earlier requests (RFC 8231 §7.2).
		overtaken := ans.answers != nil && ans.answers.ID > req.ID && ans.answers.PLSPID != 0
		switch {
		case overtaken && req.Outcome.Confirmed():
			ans.close(req) // What the LSP does from now on is the later request's doing.
		case req.Op == model.OpReturn || req.Op == model.OpControl:
			ans.judgeDelegation(req)
		case req.Op == model.OpResync:
			if !ans.report.More && (ans.update.Whole || req == ans.answers || ans.update.LSP.Leaves == nil) {
				ans.conclude(req, model.OutcomeConfirmed, "")
			}
		case req.Op == model.OpDelete || req.Op == model.OpDeleteAll:
			if req == ans.answers && model.RefusesUpdate(ans.report.Failure) {
				ans.finish(req, ans.cause, model.OutcomeRefused, "the router reports "+ans.report.Failure.String())
			}
		case ans.isOfNewestInstance():
			ans.judgeChange(req, req == ans.answers || overtaken && !req.progress.answered)
		case req == ans.answers && ans.report.Failure != (model.Failure{}) && !ans.report.Status.Failed():
			// An update that fails is answered with the instance that stays (RFC 8231 §7.3.3).
			ans.conclude(req, model.OutcomeRefused, abandoned(ans.report.Failure))
		}
	}
}

// conclude takes the report as the request's last answer.
func (ans *answer) conclude(req *Tracked, outcome model.Outcome, detail string) {
	req.noteAnswer(ans.cause)
	ans.finish(req, ans.cause, outcome, detail)
}

func (ans *answer) judgeDelegation(req *Tracked) {
	switch wanted := req.Op == model.OpControl; {
	case ans.report.Delegated == wanted:
		ans.conclude(req, model.OutcomeConfirmed, "")
	case req != ans.answers:
	case wanted:
		ans.finish(req, ans.cause, model.OutcomeRefused, "the router keeps control of the LSP")
	default:
		ans.finish(req, ans.cause, model.OutcomeRefused, "the router still delegates the LSP")
	}
}

// judgeChange follows a creation or an update. A report with no SRP-ID counts
// once there has been an answer, or if it leaves no leaf to add or prune.
func (ans *answer) judgeChange(req *Tracked, answer bool) {
	a, r := req.progress, ans.report
	if !answer && !a.answered && (len(a.leaves) == 0 || a.leafStates[leafWaiting] > 0) {
		return
	}
	l := ans.update.Instance
	a.answered, a.status = true, db.KnownStatus(r.Status)
	if answer || ans.update.NewInstance || a.newInstance && !req.Settled || req.Outcome == model.OutcomeDiffers && !req.Settled {
		a.compare(ans.db, l, r)
	}
	a.stillDown = len(a.Path) > 0 && a.status.Failed() && l.Since.At <= model.TimestampOf(req.Sent) && !a.Path.Equal(r.Intended)
	if t := l.Leaves; t != nil && len(a.leaves) == 0 {
		a.newlyDown = t.Down - a.oldDown
	}
	if answer || r.Failure != (model.Failure{}) {
		a.failure = r.Failure
		a.failure.RSVPText = model.CleanName(a.failure.RSVPText)
	}
	a.accepted = a.accepted || answer && r.Failure == (model.Failure{})
	if !r.More {
		ans.judgeProgress(req)
	}
}

// judgeProgress gives a change the outcome that follows from all that has been reported.
func (ans *answer) judgeProgress(req *Tracked) {
	a, l := req.progress, ans.update.Instance
	if req.Outcome.Unanswered() {
		req.noteAnswer(ans.cause)
	}
	if !a.comparedAll {
		a.comparedAll = true
		ans.compareWaitingLeaves(req, l)
	}
	outcome, detail := a.verdict(ans.db.Net)
	a.besideOld = l != ans.update.LSP
	a.newInstance = a.newInstance || a.besideOld // It may have been started before the request.
	oldRemains := a.newInstance && len(ans.db.OtherInstances(ans.update.LSP)) > 0
	fallsShort := !l.Status.IsUp() || outcome == model.OutcomeDown
	if a.besideOld && fallsShort || oldRemains && l.Status == model.GoingUp {
		ans.judgeBesideOld(req, outcome)
		return
	}
	if outcome != req.Outcome {
		req.addMessage(ans.cause.Message)
		req.Late = req.Late || ans.report.At.After(req.deadline) && req.Outcome == model.OutcomePartial
	}
	ans.applyVerdict(req, ans.cause, outcome, detail, oldRemains)
	ans.awaitSwitchover(req)
}

// compareWaitingLeaves catches the leaves that were already as asked, which an answer need not name.
func (t *Table) compareWaitingLeaves(req *Tracked, l *db.LSP) {
	if l.Leaves == nil {
		return
	}
	for addr, leaf := range req.progress.leaves {
		if leaf.state == leafWaiting {
			req.compareLeaf(t.db, l, addr, false)
		}
	}
}

// applyVerdict applies a verdict, and decides how long to listen for a better one.
// While the old instance remains, the router may still go back to it.
func (t *Table) applyVerdict(req *Tracked, c model.Cause, outcome model.Outcome, detail string, mayGoBack bool) {
	signalling := req.progress.signalling()
	if outcome == model.OutcomeRefused || outcome == model.OutcomeConfirmed && !signalling && !mayGoBack {
		t.finish(req, c, outcome, detail)
		return
	}
	changed := outcome != req.Outcome
	t.setOutcome(req, c, outcome, detail)
	req.Signalling = signalling
	switch at := c.At.Time(); {
	case !changed:
	case outcome == model.OutcomeConfirmed && !mayGoBack:
		req.Settled, req.settleAt = true, time.Time{}
	case outcome == model.OutcomePartial:
		req.Settled, req.settleAt = !at.Before(req.deadline), time.Time{}
	default:
		t.settleSoon(req, at)
	}
	if outcome.Confirmed() && !signalling && !c.At.Time().Before(req.deadline) {
		t.close(req)
	}
}

// settleSoon lets an outcome stand unless the router corrects it within a moment.
func (t *Table) settleSoon(req *Tracked, at time.Time) {
	if req.Settled || !req.settleAt.IsZero() {
		return
	}
	req.settleAt = at.Add(AnswerGrace)
	if req.settleAt.After(req.deadline) {
		req.settleAt = req.deadline
	}
	t.db.WakeAt(req.settleAt)
}
