package change

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/lspview/words"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/spec"
)

func (d *draft) undo() error {
	past, err := d.planner.ledger.undoable(d.Intent.Change)
	if err != nil {
		return err
	}
	d.record.Entry.Undoes = past.Entry.ID
	d.Title = fmt.Sprintf("undo change %d: %s", past.Entry.ID, past.Entry.Title)
	d.unlessChanged("nothing is left of change %d (%s) to undo; an earlier change is undone by its number", past.Entry.ID, past.Entry.Title)
	d.checks = append(d.checks, d.planner.ledger.notUndone(past.Entry.ID))
	for _, edit := range past.Groups {
		if err := d.revertGroup(edit); err != nil {
			return err
		}
	}
	for _, delta := range slices.Backward(past.Deltas) {
		step := past.Entry.Steps[delta.Step]
		if !step.tookEffect() {
			d.notef("%q was %s, so it is not undone", step.Title, step.Result)
			continue
		}
		if err := d.revert(step.Action, delta.Delta); err != nil {
			return fmt.Errorf("cannot undo change %d: %w", past.Entry.ID, err)
		}
	}
	return nil
}

// revertGroup takes one edit back out of a definition, and keeps those made since.
func (d *draft) revertGroup(past groupEdit) error {
	edit := d.editOf(past.key())
	switch {
	case past.After == nil:
		free := noSuchGroup(d.store, *past.Before)
		if err := free(d.ctx); err != nil {
			return fmt.Errorf("%w since, in its place; delete that one first", err)
		}
		d.checks = append(d.checks, free)
		d.record.Groups = append(d.record.Groups, groupEdit{After: editFrom(*past.Before).After})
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
		d.warnf("group %s stays, since it has gained other members", past.After.Label(past.After.Name))
	}
	return nil
}

func (d *draft) revert(action Action, delta spec.Delta) error {
	if delta.After == nil {
		if s, err := d.reload(delta.Before); err == nil {
			d.warnf("%s exists, so it is not created again", s)
			return nil
		}
		return d.recreate(delta.Before)
	}
	s, err := d.reload(delta.After)
	switch {
	case errors.Is(err, lspview.ErrNotFound) && action == Create:
		return nil
	case err != nil:
		return err
	case action == Create:
		if grown := len(s.before.Leaves) - len(delta.After.Leaves); grown > 0 {
			d.warnf("%s has gained %s since, which go with it", s, words.Count(grown, "leaf", "leaves"))
		}
		s.after = nil
		return d.commit(s)
	case action == ReturnDelegation || action == RequestDelegation || action == Adopt:
		return d.revertDelegation(action, s)
	}
	for _, addr := range delta.Revert(s.after) {
		d.warnf("%s: the path to %s has changed again since, and that is lost too", s.after.Name, d.nameOf(addr))
	}
	if delta.Before.Metrics == nil && delta.After.Metrics != nil {
		d.warnf("%s: PCEP cannot withdraw a metric, so the router may keep it", s.after.Name)
	}
	d.dropDeletedGroups(s.after)
	return d.placeAndCommit(placing{}, s)
}

// reload finds an LSP of the journal by its name, since a PLSP-ID lasts only a session.
func (d *draft) reload(l *spec.LSP) (*subject, error) {
	if l.PLSPID != 0 {
		if s, err := d.load(lspview.Ref{PCC: string(l.PCC), Name: l.Name, PLSPID: l.PLSPID}); err == nil || l.Name == "" {
			return s, err
		}
	}
	return d.load(lspview.Ref{PCC: string(l.PCC), Name: l.Name})
}

func (d *draft) recreate(was *spec.LSP) error {
	l := was.Clone()
	for i := range l.Leaves {
		leaf := &l.Leaves[i]
		*leaf = spec.Leaf{Addr: leaf.Addr, Path: leaf.Path, Route: leaf.Path, Open: len(leaf.Path) == 0}
	}
	d.dropDeletedGroups(l)
	s, err := d.claim(string(was.PCC), l)
	if err != nil {
		return err
	}
	return d.placeAndCommit(placing{}, s)
}

func (d *draft) dropDeletedGroups(l *spec.LSP) {
	l.Groups = slices.DeleteFunc(l.Groups, func(m spec.Membership) bool {
		edit := d.editOf(m.GroupKey)
		return m.Defined && (edit == nil || edit.After == nil)
	})
}

func (d *draft) revertDelegation(action Action, s *subject) error {
	if returned := action == ReturnDelegation; returned == s.row.Delegated {
		return nil
	}
	reverse := RequestDelegation
	if s.row.Delegated {
		reverse = ReturnDelegation
	} else if s.row.Initiated {
		reverse = Adopt
	}
	if err := s.obstacleTo(reverse).err(s.String()); err != nil {
		return err
	}
	return d.addDelegationStep(reverse, s)
}

// undoable returns the change to undo: the one asked for, or with 0 the latest
// that an operator made and that still stands, so that undoing again goes further back.
func (l *ledger) undoable(id uint64) (record, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if id != 0 {
		if r := l.find(id); r != nil {
			return *r, r.whyNotUndoable()
		}
		return record{}, errNoChange(id)
	}
	for _, r := range slices.Backward(l.records) {
		reversible := len(r.Deltas)+len(r.Groups) > 0
		switch e := r.Entry; {
		case e.Who == autoActor || !reversible:
		case e.Result == Pending || e.Undoes == 0 && r.whyNotUndoable() == nil:
			return *r, r.whyNotUndoable()
		}
	}
	return record{}, refusef("there is no confirmed change to undo")
}

func (r *record) whyNotUndoable() error {
	e := r.Entry
	took := func(d stepDelta) bool { return e.Steps[d.Step].tookEffect() }
	switch {
	case e.UndoneBy != 0:
		return refusef("change %d has been undone already, by change %d", e.ID, e.UndoneBy)
	case e.Result == Pending:
		return refusef("change %d (%s) still awaits the router's answer; try again once it has one", e.ID, e.Title)
	case len(r.Deltas)+len(r.Groups) == 0:
		return refusef("change %d (%s) has no reverse", e.ID, e.Title)
	case r.Abandoned || !slices.ContainsFunc(r.Deltas, took) && len(r.Groups) == 0:
		return refusef("change %d (%s) was %s, so there is nothing to undo", e.ID, e.Title, e.Result)
	}
	return nil
}

func (l *ledger) notUndone(id uint64) check {
	return func(context.Context) error {
		l.mu.Lock()
		defer l.mu.Unlock()
		if r := l.find(id); r != nil && r.Entry.UndoneBy != 0 {
			return fmt.Errorf("change %d has been undone", id)
		}
		return nil
	}
}
