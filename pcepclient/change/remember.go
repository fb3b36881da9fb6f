package change

import (
	"cmp"
	"context"
	"fmt"
	"net/netip"
	"path/filepath"
	"time"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/intended"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/journal"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/spec"
	"github.com/pcepcon/pcepcon/pcepclient/internal/given"
)

// This file keeps the intended state in step with the journal. The journal is
// written first, so intended.json may lag: a start reads it, and then learns
// from the journal's later lines. Without that file it learns from all of them.

const intendedName = "intended.json"

// checkpoint is the content of intended.json.
type checkpoint struct {
	// Line and Change are the numbers of the journal's last line and last change that it takes in.
	Line      uint64                 `json:"line"`
	Change    uint64                 `json:"change"`
	LSPs      []*intended.LSP        `json:"lsps"`
	EntityIDs map[lspview.PCC]string `json:"entity_ids,omitempty"`
}

// covers reports whether the checkpoint, which may be nil, has learnt from a line.
// One with no number was written by the first release, perhaps after a downgrade.
func (c *checkpoint) covers(line record) bool {
	return c != nil && line.Line <= c.Line && line.Entry.ID <= c.Change
}

// loadIntended returns nil if there is no such file.
func (l *changeLog) loadIntended() (*checkpoint, error) {
	saved, err := journal.Load[*checkpoint](filepath.Join(l.dir, intendedName))
	if saved == nil || err != nil {
		return nil, err
	}
	l.lastLine, l.lastChange = saved.Line, saved.Change
	for _, want := range saved.LSPs {
		if want == nil || want.Spec.PCC == "" || want.Created && len(want.Spec.Leaves) == 0 && !want.Spec.P2MP {
			return nil, fmt.Errorf("%s is damaged (an LSP lacks its router or its path); repair it, or move it away", filepath.Join(l.dir, intendedName))
		}
		l.intended.Set(want.Spec.PCC, want.Spec.Name, want)
	}
	for pcc, id := range saved.EntityIDs {
		l.intended.SetEntityID(pcc, id)
	}
	l.savedVersion = l.intended.Version()
	return saved, nil
}

// saveIntended writes the file if there is news for it. Writing a large one holds up no change.
func (l *changeLog) saveIntended() (saved bool, err error) {
	l.saving.Lock()
	defer l.saving.Unlock()
	l.mu.Lock()
	version := l.intended.Version()
	if l.dir == "" || l.closed || version == l.savedVersion {
		l.mu.Unlock()
		return false, nil
	}
	state := checkpoint{l.lastLine, l.lastChange, l.intended.All(), l.intended.EntityIDs()}
	l.mu.Unlock()
	if err := journal.Save(filepath.Join(l.dir, intendedName), state); err != nil {
		return false, err
	}
	l.savedVersion = version
	return true, nil
}

// checkpointer decides when intended.json is written. Only Run's goroutine uses it.
type checkpointer struct {
	changes *changeLog
	next    time.Time
	failing bool
}

// saveIfDue keeps writing to a small share of the time. It returns when to try again, or 0.
func (c *checkpointer) saveIfDue() (again time.Duration) {
	const restFactor, retryTime = 20, time.Minute
	if wait := time.Until(c.next); wait > 0 {
		return wait
	}
	start := time.Now()
	saved, err := c.changes.saveIntended()
	if err != nil && !c.failing {
		c.changes.logger.Error(intendedName+" cannot be written; nothing is lost, since the journal has every change", "error", err)
	}
	c.failing = err != nil
	switch {
	case c.failing:
		c.next = start.Add(retryTime)
		return retryTime
	case saved:
		c.next = start.Add(restFactor * time.Since(start))
	}
	return 0
}

// learn brings the intended state up to date with an entry, which was as given before.
func (l *changeLog) learn(r *record, was Entry) {
	origin := intended.Origin{Change: r.Entry.ID, Who: r.Entry.Who, Time: r.Entry.Time, InDoubt: r.outdated}
	for _, delta := range r.Deltas {
		step := r.Entry.Steps[delta.Step]
		switch took := step.tookEffect(); {
		case took == was.Steps[delta.Step].tookEffect():
		case took:
			if delta.OtherLSP {
				l.intended.Set(delta.lsp().PCC, delta.lsp().Name, nil)
			}
			l.learnStep(step.Action, delta.Delta, origin)
		case step.Result == Refused && !r.Entry.Action.reapplies():
			// The router has taken its answer back, as when a new path cannot be signalled.
			l.learnStep(step.Action, delta.Reversed(), origin)
		}
	}
	if was.Result != Pending || r.Entry.Result == Pending || r.Abandoned {
		return
	}
	for _, want := range r.Forgets {
		if now := l.intended.Get(want.Spec.PCC, want.Spec.Name); now != nil && now.Change == want.Change {
			l.intended.Set(want.Spec.PCC, want.Spec.Name, nil)
		}
	}
	for _, want := range r.Remembers {
		if l.intended.Get(want.Spec.PCC, want.Spec.Name) != nil {
			continue
		}
		again := *want
		again.Origin, again.Unforgotten = origin, true
		l.intended.Set(want.Spec.PCC, want.Spec.Name, &again)
	}
}

func (l *changeLog) learnStep(action Action, delta spec.Delta, origin intended.Origin) {
	lsp := cmp.Or(delta.After, delta.Before)
	want := l.intended.Get(lsp.PCC, lsp.Name)
	delegation := action == ReturnDelegation || action == RequestDelegation || action == Adopt
	if delegation && want == nil {
		return
	}
	want = want.With(delta, origin)
	if want != nil {
		want.Returned = action == ReturnDelegation
	}
	l.intended.Set(lsp.PCC, lsp.Name, want)
}

// setDoubt notes whether an LSP may have been removed on purpose, unless it has been changed meanwhile.
func (l *changeLog) setDoubt(want *intended.LSP, inDoubt bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if want.InDoubt != inDoubt && l.intended.Get(want.Spec.PCC, want.Spec.Name) == want {
		next := *want
		next.InDoubt = inDoubt
		l.intended.Set(want.Spec.PCC, want.Spec.Name, &next)
	}
}

// intendedFor returns what was last asked of a reported LSP, or nil.
func (l *changeLog) intendedFor(reported lspview.LSP) *intended.LSP {
	if want := l.intended.Get(reported.PCC, reported.Name); want != nil && !want.IsAnother(reported) {
		return want
	}
	return nil
}

// recall fills in the attributes that were asked of an LSP but that its router
// does not report. It reports whether we created the LSP, and so know them all.
func (l *changeLog) recall(lsp *spec.LSP, reported lspview.LSPDetail) bool {
	want := l.intendedFor(reported.LSP)
	if want == nil {
		return false
	}
	lsp.Asked = want.Spec.Attributes
	lsp.Attributes = lsp.Or(lsp.Asked)
	return want.Created
}

// followMove renames the LSPs of a router that has come back from another address.
func (l *changeLog) followMove(move lspview.Move) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.intended.Move(move)
}

// givenPaths tells the speaker which of our point-to-point LSPs a router's path request may be about:
// those to that end for which the router has no path.
func (p *Planner) givenPaths(ctx context.Context, pcc lspview.PCC, to netip.Addr) (all []given.LSP) {
	for _, want := range p.changes.intended.On(pcc) {
		l := &want.Spec
		if l.P2MP || want.Returned || len(l.Leaves) == 0 || l.Leaves[0].Addr != to {
			continue
		}
		now, err := p.store.LSP(ctx, lspview.LSPQuery{Ref: refOf(l), NoLeaves: true})
		if err == nil && !now.Stale && (len(now.Path) > 0 || want.IsAnother(now.LSP)) {
			continue
		}
		lost := given.LSP{Name: l.Name, PLSPID: now.PLSPID, Setup: l.Setup, Attributes: l.Attributes, Created: want.Created}
		if l.Leaves[0].Typed {
			lost.Typed = l.Leaves[0].Path
		}
		all = append(all, lost)
	}
	return all
}
