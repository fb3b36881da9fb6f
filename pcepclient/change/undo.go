package change

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/lspview/words"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/intended"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/spec"
)

// undoer plans the reverse of one change.
type undoer struct {
	*draft
	past undoTarget
	// later holds, by router and name, what the changes since have done to each LSP.
	later map[lspview.Ref][]laterStep
}

type laterStep struct {
	entry *Entry
	spec.Delta
}

func (s laterStep) String() string {
	return fmt.Sprintf("change %d by %s (%s)", s.entry.ID, s.entry.Who, s.entry.Title)
}

func refOf(l *spec.LSP) lspview.Ref { return lspview.Ref{PCC: string(l.PCC), Name: l.Name} }

func planUndo(d *draft, in Intent) error {
	past, err := d.db.changes.toReverse(in)
	if err != nil {
		return err
	}
	u := undoer{d, past, map[lspview.Ref][]laterStep{}}
	for _, r := range past.later {
		for _, delta := range r.Deltas {
			// To reapply is to bring back what was there, so it is no new work.
			if step := r.Entry.Steps[delta.Step]; (step.tookEffect() || isUnconfirmed(step)) && !r.Entry.Action.reapplies() {
				u.later[refOf(delta.lsp())] = append(u.later[refOf(delta.lsp())], laterStep{&r.Entry, delta.Delta})
			}
		}
	}
	reverses := reversalOf(&past.record)
	d.steps.undoes, d.steps.reverses = past.Entry.ID, reverses
	d.preview.title = reverses.String()
	d.preview.ifEmpty("nothing is left of change %d (%s) to undo; to undo an earlier change, give its number", past.Entry.ID, past.Entry.Title)
	d.db.require(d.db.changes.notUndone(past.Entry.ID))
	if in.Change == 0 {
		d.steps.onlyFor = past.Entry.Who
	}
	if err := u.revertAll(); err != nil {
		return fmt.Errorf("cannot undo change %d: %w", past.Entry.ID, err)
	}
	if past.markedSince != "" {
		d.preview.warnf("undo does not reverse a mark: %s stays as it was marked, and this undoes the change before that", past.markedSince)
	}
	if passed := past.passed; passed != nil {
		const format = "your latest change, %d (%s), was %s and has nothing to undo"
		if d.steps.removedLSPs > 0 {
			return refusef(format+". To undo the one before it, which deletes an LSP, give its number: %d (%s)", passed.ID, passed.Title, passed.Result, past.Entry.ID, past.Entry.Title)
		}
		d.preview.warnf(format+", so this undoes the one before it", passed.ID, passed.Title, passed.Result)
	}
	return nil
}

func (u undoer) revertAll() error {
	entry := u.past.Entry
	for _, edit := range u.past.Groups {
		if err := u.groups.revert(u.preview, edit, entry.Result == Refused); err != nil {
			return err
		}
	}
	for _, e := range u.past.Marks {
		u.mark(markEdit{Node: e.Node, Link: e.Link, Before: e.After, After: e.Before})
	}
	for _, want := range u.past.Remembers {
		u.steps.forget(want.Spec.PCC, want.Spec.Name)
	}
	for _, want := range u.past.Forgets {
		if now := u.db.changes.intended.Get(want.Spec.PCC, want.Spec.Name); now != nil {
			u.preview.warnf("%s has been set again since, by change %d by %s, and stays so", want.Spec.Name, now.Change, now.Who)
		} else {
			u.steps.remembers = append(u.steps.remembers, want)
		}
	}
	for _, delta := range slices.Backward(u.past.Deltas) {
		step := entry.Steps[delta.Step]
		if isUnconfirmed(step) && !step.Partly {
			u.preview.warnf("%q is unconfirmed, so it is not undone, although the router may have carried it out", step.Title)
		} else if !step.tookEffect() {
			u.preview.notef("%q was %s, so it is not undone", step.Title, step.Result)
		} else if err := u.revertStep(step.Action, delta); err != nil {
			return err
		}
	}
	return nil
}

func (u undoer) revertStep(action Action, delta stepDelta) error {
	// Until the router has synchronised, an LSP that we do not see may well exist.
	if err := u.db.checkSynced(string(delta.lsp().PCC)); err != nil {
		return err
	}
	c, err := u.db.lspFromJournal(delta.lsp())
	gone := errors.Is(err, lspview.ErrNotFound)
	switch {
	case gone && delta.After == nil:
		return u.recreate(delta)
	case gone && action == Create:
		if u.successor(delta) == nil {
			u.steps.forget(delta.After.PCC, delta.After.Name)
		}
		return nil
	case err != nil:
		return err
	case delta.After == nil:
		u.preview.warnf("%s exists, so it is not created again", c)
		return nil
	case u.successor(delta) != nil:
		return fmt.Errorf("%s is another LSP of the same name, made by %s", c, u.successor(delta))
	case action == ReturnDelegation || action == RequestDelegation || action == Adopt:
		return u.steps.revertDelegation(action, c)
	case action == Create:
		return u.deleteCreated(c, delta)
	}
	return u.revertUpdate(c, delta)
}

// successor returns the later step that created another LSP of the same name, if there is one.
func (u undoer) successor(delta stepDelta) *laterStep {
	later := u.later[refOf(delta.lsp())]
	for i := range slices.Backward(later) {
		if later[i].Before == nil {
			return &later[i]
		}
	}
	return nil
}

func (u undoer) deleteCreated(c *lspChange, delta stepDelta) error {
	if grown := len(spec.Compare(delta.After, c.before).Added); grown > 0 && c.before.P2MP {
		u.preview.warnf("%s has gained %s since, which will be deleted too", c, words.Count(grown, "leaf", "leaves"))
	}
	u.warnOfLater(c, "deletes", func(laterStep) bool { return true })
	if u.later[refOf(c.before)] == nil {
		u.warnIfDrifted(c)
	}
	return u.steps.delete(c)
}

// warnIfDrifted names what was changed on the router, and so is in no journal entry.
func (u undoer) warnIfDrifted(c *lspChange) {
	want := u.db.changes.intendedFor(c.row)
	detail, err := u.db.store.LSP(u.db.ctx, lspview.LSPQuery{Ref: c.row.Ref()})
	if want == nil || err != nil {
		return
	}
	if differences := want.Differences(intended.Reported{LSPDetail: detail, Topology: u.resolve.topo}); len(differences) > 0 {
		u.preview.warnf("%s has been changed on the router since, and that is lost too: %s", c, strings.Join(differences, "; "))
	}
}

func (u undoer) warnOfLater(c *lspChange, verb string, lost func(laterStep) bool) {
	const mostNamed = 5
	var names []string
	for _, step := range slices.Backward(u.later[refOf(c.before)]) {
		if lost(step) {
			names = append(names, step.String())
		}
	}
	if len(names) > 0 {
		u.preview.warnf("this %s later work on %s: %s", verb, c, words.List(names[:min(len(names), mostNamed)], len(names), "and"))
	}
}

func (u undoer) revertUpdate(c *lspChange, delta stepDelta) error {
	name := c.before.Name
	delta.Revert(c.after)
	u.dropDeletedGroups(c.after)
	// What is lost is what doing the change again would not bring back.
	redone := c.after.Clone()
	delta.Reversed().Revert(redone)
	undo := spec.DeltaOf(c.before, c.after, spec.Compare(c.before, c.after))
	lost := spec.Compare(redone, c.before)
	if moved := undo.Touched(lost.Moved); len(moved) > 0 {
		u.preview.warnf("%s: the path to %s has changed again since, and that is lost too", name, leafWords(u.resolve.topo, moved))
	}
	undone := attributeChanges(c.before, c.after)
	for _, change := range attributeChanges(redone, c.before) {
		if slices.ContainsFunc(undone, func(other AttributeChange) bool { return other.Name == change.Name }) && change.Name != spec.GroupsSetting {
			u.preview.warnf("%s: its %s has changed again since, to %s, and that is lost too", name, change.Name, cmp.Or(change.New, "none"))
		}
	}
	u.warnOfLater(c, "overwrites", func(later laterStep) bool {
		return later.Before != nil && later.After != nil && later.Overlaps(undo) && !later.HoldsIn(c.after)
	})
	u.warnOfUnknowns(c, delta)
	return u.placer.placeAndCommit(placeOptions{}, c)
}

// warnOfUnknowns names what cannot be put back as it was.
func (u undoer) warnOfUnknowns(c *lspChange, delta stepDelta) {
	name := c.before.Name
	if len(delta.Before.Metrics) < len(delta.After.Metrics) {
		u.preview.warnf("%s: PCEP cannot withdraw a metric, so the router may keep it", name)
	}
	asked := attributeChanges(delta.Before, delta.After)
	for _, change := range attributeChanges(delta.Before, c.after) {
		// Of an LSP that we created, an attribute that was not set had its default.
		wasAsked := slices.ContainsFunc(asked, func(other AttributeChange) bool { return other.Name == change.Name })
		if wasAsked && change.Old == "" && !delta.Ours && change.Name != spec.GroupsSetting {
			u.preview.warnf("%s: the router did not report its %s before the change, so that becomes %s", name, change.Name, change.New)
		}
	}
	u.warnOfOpen(c.after)
}

func (u undoer) warnOfOpen(l *spec.LSP) {
	if open := slices.DeleteFunc(slices.Clone(l.Leaves), func(leaf spec.Leaf) bool { return !leaf.Open }); len(open) > 0 {
		u.preview.warnf("%s: the old path to %s is not known, so it gets a new one", l.Name, leafWords(u.resolve.topo, open))
	}
}

func (u undoer) recreate(delta stepDelta) error {
	l := asNew(delta.Before)
	u.dropDeletedGroups(l)
	u.warnOfOpen(l)
	c, err := u.db.newLSP(string(l.PCC), l)
	if err != nil {
		return err
	}
	if !delta.Ours && l.Setup != lspview.RSVPTE && l.Policy == nil && !l.P2MP && !c.router.KnowsPolicies() {
		u.preview.warnf("the color of %s is not known, since this PCE did not create it and the router does not report it; "+
			"it comes back with the router's default color", c)
	}
	if !delta.Ours {
		u.preview.notef("%s comes back with only the attributes that its router reported", c)
	}
	if !delta.Ours && c.router.Quirks().DeletesPolicy {
		u.preview.warnf("if %s was part of a policy configured on the router, that policy is not restored", c)
	}
	return u.placer.placeAndCommit(placeOptions{}, c)
}

// asNew returns an LSP as it is to be created again, on the paths that it had.
func asNew(was *spec.LSP) *spec.LSP {
	l := was.Clone()
	for i, leaf := range l.Leaves {
		l.Leaves[i] = leaf.Restored()
	}
	for i, m := range l.Groups {
		l.Groups[i] = spec.Membership{Association: m.Association, Name: m.Name, Defined: m.Defined}
	}
	return l
}

// dropDeletedGroups takes an LSP out of those of the operator's groups that no longer exist.
func (u undoer) dropDeletedGroups(l *spec.LSP) {
	l.Groups = slices.DeleteFunc(l.Groups, func(m spec.Membership) bool {
		edit := u.groups.of(m.GroupKey)
		if m.Defined && edit == nil {
			u.preview.warnf("group %s has been deleted since, so %s does not return to it", m.Label(m.Name), l.Name)
		}
		return m.Defined && (edit == nil || edit.After == nil)
	})
}

// revert takes one edit back out of a definition, and keeps those made since.
// refused says that a router refused its part, so a deleted group may have been kept.
func (g *groupEdits) revert(p *preview, past groupEdit, refused bool) error {
	edit := g.of(past.key())
	switch {
	case past.After == nil && refused && edit != nil && edit.Before.Name == past.Before.Name:
		past.After = &lspview.GroupDefinition{}
	case past.After == nil:
		if err := g.create(*past.Before); err != nil {
			return fmt.Errorf("%w since, in its place; delete that one first", err)
		}
		return nil
	case edit == nil:
		return nil
	}
	before := cmp.Or(past.Before, &lspview.GroupDefinition{}).Members
	for _, m := range past.After.Members {
		if !slices.Contains(before, m) {
			edit.remove(m.PCC, m.Name)
		}
	}
	for _, m := range before {
		if !slices.Contains(past.After.Members, m) {
			edit.add(m)
		}
	}
	if past.Before == nil && len(edit.After.Members) == 0 {
		edit.After = nil
	} else if past.Before == nil {
		p.warnf("group %s stays, since it has gained other members", past.After.Label(past.After.Name))
	}
	return nil
}

// lspFromJournal finds an LSP of the journal by its name, since a PLSP-ID lasts only a session.
func (db *dbReader) lspFromJournal(l *spec.LSP) (*lspChange, error) {
	if l.PLSPID != 0 {
		if c, err := db.lsp(lspview.Ref{PCC: string(l.PCC), Name: l.Name, PLSPID: l.PLSPID}); err == nil || l.Name == "" {
			return c, err
		}
	}
	return db.lsp(lspview.Ref{PCC: string(l.PCC), Name: l.Name})
}

func (s *stepList) revertDelegation(action Action, c *lspChange) error {
	if returned := action == ReturnDelegation; returned == c.row.Delegated {
		return nil
	}
	reverse := RequestDelegation
	if c.row.Delegated {
		reverse = ReturnDelegation
	} else if c.row.Initiated {
		reverse = Adopt
	}
	if err := c.allows(reverse); err != nil {
		return err
	}
	return s.addDelegation(reverse, c)
}
