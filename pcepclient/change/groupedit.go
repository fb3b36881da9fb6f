package change

import (
	"cmp"
	"context"
	"fmt"
	"reflect"
	"slices"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/spec"
)

// groupEdit is a definition before and after a plan. Either is nil where there is none.
type groupEdit struct {
	Before *lspview.GroupDefinition `json:"before,omitempty"`
	After  *lspview.GroupDefinition `json:"after,omitempty"`
}

func editFrom(def lspview.GroupDefinition) groupEdit {
	after := def
	after.Members = append([]lspview.DefinedMember{}, def.Members...)
	return groupEdit{&def, &after}
}

func (e groupEdit) key() lspview.GroupKey { return cmp.Or(e.After, e.Before).GroupKey }

func (e groupEdit) isEmpty() bool { return reflect.DeepEqual(e.Before, e.After) }

// remove and add do nothing to a group that is not, or will not be, defined.
func (e *groupEdit) remove(pcc lspview.PCC, name string) {
	if e != nil && e.After != nil {
		e.After.Members = slices.DeleteFunc(e.After.Members, func(m lspview.DefinedMember) bool { return m.PCC == pcc && m.Name == name })
	}
}

func (e *groupEdit) add(m lspview.DefinedMember) {
	if e != nil && e.After != nil && !slices.Contains(e.After.Members, m) {
		e.remove(m.PCC, m.Name)
		e.After.Members = append(e.After.Members, m)
	}
}

func (e *groupEdit) move(move lspview.Move) {
	for _, m := range slices.Clone(e.After.Members) {
		if m.PCC == move.From {
			e.remove(m.PCC, m.Name)
			m.PCC = move.To
			e.add(m)
		}
	}
}

// editOf returns the plan's edit of a group, or nil if the operator has not defined it.
func (d *draft) editOf(key lspview.GroupKey) *groupEdit {
	if i := slices.IndexFunc(d.record.Groups, func(e groupEdit) bool { return e.key() == key }); i >= 0 {
		return &d.record.Groups[i]
	}
	groups := d.planner.groups
	def := groups.get(key)
	if def == nil {
		return nil
	}
	d.checks = append(d.checks, func(context.Context) error {
		if !reflect.DeepEqual(groups.get(key), def) {
			return fmt.Errorf("group %s has changed", key.Label(def.Name))
		}
		return nil
	})
	d.record.Groups = append(d.record.Groups, editFrom(*def))
	return &d.record.Groups[len(d.record.Groups)-1]
}

// editMemberships leaves a deleted LSP in its groups until the router confirms that it has gone.
func (d *draft) editMemberships(s *subject, diff spec.Diff) {
	if s.after == nil {
		return
	}
	for _, m := range diff.Left {
		d.editOf(m.GroupKey).remove(s.after.PCC, s.after.Name)
	}
	for _, m := range diff.Joined {
		d.editOf(m.GroupKey).add(lspview.DefinedMember{PCC: s.after.PCC, Name: s.after.Name, Shortest: m.Shortest})
	}
}
