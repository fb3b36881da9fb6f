package change

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"slices"
	"time"

	"github.com/pcepcon/pcepcon/lspview"
)

// This file chooses the change to reverse. A change, its undo, the redo of that and so
// on form a chain, linked by Entry.Undoes and Entry.UndoneBy. Only the last of a
// chain can be reversed, so the chain never forks.

// reversal says which change an undo or a redo goes back to in the end.
type reversal struct {
	Change uint64 `json:"change"`
	Title  string `json:"title"`
	// Redo says that the change is in force again.
	Redo bool `json:"redo,omitempty"`
}

// reversalOf describes the change that would reverse r.
func reversalOf(r *record) *reversal {
	if r.Reverses == nil {
		return &reversal{Change: r.Entry.ID, Title: r.Entry.Title}
	}
	return &reversal{r.Reverses.Change, r.Reverses.Title, !r.Reverses.Redo}
}

func (r *reversal) String() string {
	if r.Redo {
		return fmt.Sprintf("redo change %d: %s", r.Change, r.Title)
	}
	return fmt.Sprintf("undo change %d: %s", r.Change, r.Title)
}

func (r *record) isUndo() bool { return r.Reverses != nil && !r.Reverses.Redo }

// linkUndone marks the change that r reverses, for as long as all of r is known to have been done.
func (l *changeLog) linkUndone(r *record) {
	switch undone := l.find(r.Entry.Undoes); {
	case undone == nil || undone.Entry.ID >= r.Entry.ID:
	case r.Entry.Result.tookEffect() && !slices.ContainsFunc(r.Entry.Steps, isUnconfirmed):
		undone.Entry.UndoneBy = r.Entry.ID
	case undone.Entry.UndoneBy == r.Entry.ID:
		undone.Entry.UndoneBy = 0
	}
}

func isUnconfirmed(s StepResult) bool { return s.Result == Unconfirmed }

// lastReversal returns the end of r's chain, which may be r, and whether that leaves r undone.
func (l *changeLog) lastReversal(r *record) (last *record, undone bool) {
	for last = r; last.Entry.UndoneBy > last.Entry.ID && l.find(last.Entry.UndoneBy) != nil; undone = !undone {
		last = l.find(last.Entry.UndoneBy)
	}
	return last, undone
}

// undoTarget is a change to reverse, with what has happened since.
type undoTarget struct {
	record
	// later are the changes since that are still in force.
	later []record
	// passed is a later change of the operator's that was passed over, since it cannot be undone.
	passed *Entry
	// markedSince names a node or link that was marked by hand after the change, if the operator named no change.
	markedSince string
}

type handMark struct {
	place string
	at    time.Time
}

// NoteMark says that the operator has marked a node or link. An undo then warns that it does not reverse that.
func (p *Planner) NoteMark(place string) {
	p.changes.mu.Lock()
	defer p.changes.mu.Unlock()
	p.changes.lastMark = handMark{lspview.Inert(place), time.Now()}
}

// toReverse finds the change that an undo or a redo is about.
func (l *changeLog) toReverse(in Intent) (target undoTarget, err error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	var r *record
	switch {
	case in.Change != 0:
		r, err = l.numbered(in)
	case in.Action == Redo:
		r, err = l.latestUndo(in.Who)
	default:
		r, target.passed, err = l.latestChange(in.Who)
	}
	if err != nil {
		return target, err
	}
	if in.Action == Undo && in.Change == 0 && l.lastMark.at.After(r.Entry.Time) {
		target.markedSince = l.lastMark.place
	}
	target.record, target.later = *r, l.inForceAfter(r.Entry.ID)
	return target, r.whyNotUndoable()
}

// numbered takes the number of any member of a chain. An undo of an undo is a redo.
func (l *changeLog) numbered(in Intent) (*record, error) {
	r := l.find(in.Change)
	if r == nil {
		return nil, errNoChange(in.Change)
	}
	last, undone := l.lastReversal(r)
	switch {
	case in.Action == Redo && !last.isUndo():
		return nil, refusef("change %d has not been undone, so there is nothing to redo", reversalOf(last).Change)
	case in.Action == Undo && undone:
		return nil, refusef("change %d has been undone already, by change %d", r.Entry.ID, last.Entry.ID)
	}
	return last, nil
}

// ownChanges yields an operator's changes that are not undone, the latest first. With no name, any operator's.
func (l *changeLog) ownChanges(who string) iter.Seq[*record] {
	return func(yield func(*record) bool) {
		for _, r := range slices.Backward(l.records) {
			e := r.Entry
			own := e.Who == lspview.Inert(who) || who == "" && e.Who != autoActor && e.Who != routerActor
			if own && e.UndoneBy == 0 && e.Action != Resync && !r.Abandoned && !yield(r) {
				return
			}
		}
	}
}

// latestChange passes over undos, so that undoing again goes further back.
func (l *changeLog) latestChange(who string) (r *record, passed *Entry, err error) {
	for r := range l.ownChanges(who) {
		switch {
		case r.isUndecided():
			return nil, nil, r.whyUndecided()
		case r.isUndo():
		case r.whyNotUndoable() != nil:
			passed = cmp.Or(passed, new(r.Entry))
		default:
			return r, passed, nil
		}
	}
	if who != "" {
		return nil, nil, refusef("there is no confirmed change by %s to undo; to undo someone else's, give its number in the journal", who)
	}
	return nil, nil, refusef("there is no confirmed change to undo")
}

// latestUndo passes over redos, so that redoing again goes further forward. As in an editor, a new change ends that.
func (l *changeLog) latestUndo(who string) (*record, error) {
	for r := range l.ownChanges(who) {
		switch {
		case r.isUndecided():
			return nil, r.whyUndecided()
		case r.whyNotUndoable() != nil:
		case r.isUndo():
			return r, nil
		case r.Reverses == nil:
			return nil, refusef("there is nothing to redo since your change %d (%s); to redo an earlier one, give its number", r.Entry.ID, r.Entry.Title)
		}
	}
	return nil, refusef("there is no undo of yours to redo")
}

// isUndecided reports whether it is unknown what a router has made of the change.
func (r *record) isUndecided() bool {
	return r.Entry.Result == Pending || slices.ContainsFunc(r.Entry.Steps, isUnconfirmed)
}

func (r *record) whyUndecided() error {
	e := r.Entry
	switch {
	case e.Result == Pending:
		return r.whyNotUndoable()
	case r.whyNotUndoable() == nil:
		return refusef("your latest change, %d (%s), is only partly confirmed; to undo that part, give its number", e.ID, e.Title)
	}
	return refusef("your latest change, %d (%s), is unconfirmed, so it cannot be undone or skipped (%s); to undo an earlier change, give its number", e.ID, e.Title, e.Summary)
}

func (r *record) whyNotUndoable() error {
	e := r.Entry
	took := func(d stepDelta) bool { return e.Steps[d.Step].tookEffect() }
	allRefused := len(e.Steps) > 0 && !slices.ContainsFunc(e.Steps, func(s StepResult) bool { return s.Result != Refused })
	createsGroup := slices.ContainsFunc(r.Groups, func(edit groupEdit) bool { return edit.Before == nil })
	editsStand := len(r.Groups) > 0 && (!allRefused || createsGroup) || len(r.Marks)+len(r.Forgets)+len(r.Remembers) > 0
	switch {
	case e.Result == Pending:
		return refusef("change %d (%s) still awaits the router's answer; try again once it has one", e.ID, e.Title)
	case r.isEmpty():
		return refusef("change %d (%s) cannot be undone", e.ID, e.Title)
	case r.Abandoned || !editsStand && !slices.ContainsFunc(r.Deltas, took):
		return refusef("change %d (%s) was %s, so there is nothing to undo", e.ID, e.Title, e.Result)
	}
	return nil
}

// inForceAfter returns the changes after id. Of a chain it returns the last, unless its members after id cancel out.
func (l *changeLog) inForceAfter(id uint64) (later []record) {
	for _, r := range l.records {
		if r.Entry.ID <= id || r.Entry.UndoneBy != 0 {
			continue
		}
		inForce := true
		for member := r; ; inForce = !inForce {
			previous := l.find(member.Entry.Undoes)
			if previous == nil || previous.Entry.ID <= id || previous.Entry.UndoneBy != member.Entry.ID {
				break
			}
			member = previous
		}
		if inForce {
			later = append(later, *r)
		}
	}
	return later
}

func (l *changeLog) notUndone(id uint64) precondition {
	return func(context.Context) error {
		l.mu.Lock()
		defer l.mu.Unlock()
		if r := l.find(id); r != nil && r.Entry.UndoneBy != 0 {
			return fmt.Errorf("change %d has been undone", id)
		}
		return nil
	}
}
