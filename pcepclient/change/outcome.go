package change

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/pcepcon/pcepcon/lspview"
)

// signallingGrace is how long a confirmed step stays pending while its paths are
// going up, so that one which fails at once is not first called a success. Some
// routers never get past going up.
const signallingGrace = time.Second

// tookEffect reports whether the router is known to have acted.
func (r Result) tookEffect() bool { return r == Confirmed || r == Differs }

func (s StepResult) tookEffect() bool { return s.Result.tookEffect() || s.Partly }

// progress reads a step's request, and reports whether its result can still change.
func (l *changeLog) progress(step StepResult) (_ StepResult, open bool) {
	request, err := l.store.Request(context.Background(), lspview.RequestQuery{ID: lspview.RequestID(step.Request)})
	if err != nil {
		if step.Result == Pending {
			step.Result, step.Detail = Unconfirmed, "the database no longer holds its request"
		}
		return step, false
	}
	step.Detail, step.Partly, step.Signalling = request.Detail, request.Outcome == lspview.OutcomePartial, false
	switch outcome := request.Outcome; {
	case !request.Settled || request.Signalling && time.Since(request.Answered) < signallingGrace:
		step.Result, step.Detail = Pending, ""
	case outcome == lspview.OutcomeConfirmed:
		step.Result, step.Detail, step.Signalling = Confirmed, "", request.Signalling
		return step, request.Signalling
	case outcome == lspview.OutcomeDown:
		step.Result = Confirmed
		return step, request.Signalling
	case outcome == lspview.OutcomeDiffers:
		step.Result = Differs
		return step, false
	case outcome == lspview.OutcomeRefused || outcome == lspview.OutcomeNotSent:
		step.Result = Refused
		return step, false
	default:
		step.Result = Unconfirmed
	}
	return step, true
}

// follow takes over a change that has been sent.
func (l *changeLog) follow(id uint64, steps []StepResult) Entry {
	l.mu.Lock()
	defer l.mu.Unlock()
	r := l.find(id)
	r.Entry.Steps = steps
	for i, step := range steps {
		if step.Result == Pending {
			l.open[r] = append(l.open[r], i)
		}
	}
	l.settle(r, l.readRequests(r))
	l.logger.Info("change sent", "change", id, "who", r.Entry.Who, "title", r.Entry.Title)
	return r.Entry
}

// refresh brings every entry up to date with its requests, and reports whether any is pending.
func (l *changeLog) refresh() (pending bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.refreshLocked()
	for r := range l.open {
		pending = pending || r.Entry.Result == Pending
	}
	return pending
}

func (l *changeLog) refreshLocked() {
	// Oldest first, so that what was asked last of an LSP is what is remembered.
	for _, r := range l.records {
		if l.open[r] == nil {
			continue
		}
		if was := l.readRequests(r); !slices.Equal(r.Entry.Steps, was.Steps) {
			l.settle(r, was)
		}
	}
}

// readRequests gives an entry the results of its open requests, and returns it as it was.
// Entries are handed out as they are, so their steps are replaced and never written to.
func (l *changeLog) readRequests(r *record) (was Entry) {
	was = r.Entry
	r.Entry.Steps = slices.Clone(was.Steps)
	l.open[r] = slices.DeleteFunc(l.open[r], func(i int) bool {
		step, open := l.progress(was.Steps[i])
		r.Entry.Steps[i] = step
		return !open || step.Result != Pending && time.Since(was.Time) >= followTime
	})
	if len(l.open[r]) == 0 {
		delete(l.open, r)
	}
	return was
}

// settle draws what follows from an entry's new results, and saves them.
func (l *changeLog) settle(r *record, was Entry) {
	l.correctGroups(r, was.Steps)
	r.Entry.Result, r.Entry.Summary = summarize(r.Entry.Steps)
	settled := map[int]StepResult{}
	for i, step := range r.Entry.Steps {
		if step != was.Steps[i] {
			settled[i] = step
		}
	}
	if r.Entry.Result != Pending {
		r.Entry.Summary += l.groupsLeft(r)
		l.save(record{Entry: r.Entry})
		l.logger.Info("change settled", "change", r.Entry.ID, "result", r.Entry.Result, "summary", r.Entry.Summary)
	} else if len(settled) > 0 {
		l.save(record{Entry: Entry{ID: r.Entry.ID}, Settled: settled})
	}
	l.linkUndone(r)
	l.learn(r, was)
	wakeReaders(l.store)
}

// correctGroups makes the operator's groups say what the routers have done. They were edited
// when the change was sent, except that an LSP stays in its groups until it is known to be deleted.
func (l *changeLog) correctGroups(r *record, was []StepResult) {
	for _, delta := range r.Deltas {
		result, lsp := r.Entry.Steps[delta.Step].Result, delta.lsp()
		var err error
		switch {
		case result == was[delta.Step].Result:
		case delta.After == nil && result == Confirmed || delta.Before == nil && result == Refused:
			if len(lsp.Groups) > 0 {
				err = l.groups.editAll(func(e *groupEdit) { e.remove(lsp.PCC, lsp.Name) })
			}
		case result == Refused && delta.After != nil:
			for _, edit := range r.Groups {
				err = cmp.Or(err, l.groups.takeBack(edit, lsp.PCC, lsp.Name, r.hasStepFor))
			}
		}
		if err != nil {
			l.logger.Error("a group could not be updated after the routers answered", "change", r.Entry.ID, "error", err)
		}
	}
}

func (r *record) hasStepFor(m lspview.DefinedMember) bool {
	return slices.ContainsFunc(r.Deltas, func(d stepDelta) bool { return d.lsp().PCC == m.PCC && d.lsp().Name == m.Name })
}

// longestPause is how late a wait for an outcome can be. Its first pauses are shorter, for routers that answer at once.
const longestPause = 20 * time.Millisecond

// Outcome implements Operator.
func (p *Planner) Outcome(ctx context.Context, q OutcomeQuery) (Entry, error) {
	if q.Change == 0 { // What Send gives for an empty plan.
		return Entry{Result: Confirmed, Summary: "nothing was sent", Steps: []StepResult{}}, nil
	}
	deadline := time.Now().Add(q.Wait)
	for pause := time.Millisecond; ; pause = min(2*pause, longestPause) {
		entry, err := p.changes.entry(q.Change)
		if err != nil || entry.Result != Pending || !time.Now().Before(deadline) {
			return entry, err
		}
		select {
		case <-ctx.Done():
			return Entry{}, ctx.Err()
		case <-time.After(min(pause, time.Until(deadline))):
		}
	}
}
