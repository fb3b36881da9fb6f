package change

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/spec"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/units"
)

func (d *draft) undo() error {
	past, err := d.planner.ledger.undoable(d.Intent.Change)
	if err != nil {
		return err
	}
	d.record.Entry.Undoes = past.Entry.ID
	d.Title = fmt.Sprintf("undo change %d: %s", past.Entry.ID, past.Entry.Title)
	d.unlessChanged("nothing is left of change %d (%s) to undo", past.Entry.ID, past.Entry.Title)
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
		d.warnf("group %d stays, since it has gained other members", past.key().ID)
	}
	return nil
}

func (d *draft) revert(action Action, delta spec.Delta) error {
	if delta.After == nil {
		// A deletion of many may have spared this one.
		if _, err := d.reload(delta.Before); err == nil && action == DeleteAll {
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
			d.warnf("%s has gained %s since, which go with it", s, units.Count(grown, "leaf", "leaves"))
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
	return d.addSignal(reverse, s)
}
