package change

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"reflect"
	"slices"
	"sync"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/journal"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/spec"
)

// definedGroups holds the operator's groups, and keeps the store and the file in step with them.
type definedGroups struct {
	store *lspview.Store
	file  string // empty if they are not saved

	mu    sync.Mutex
	byKey map[lspview.GroupKey]lspview.GroupDefinition
}

func loadGroups(store *lspview.Store, dir string) (*definedGroups, error) {
	g := &definedGroups{store: store, byKey: map[lspview.GroupKey]lspview.GroupDefinition{}}
	if dir == "" {
		return g, nil
	}
	g.file = filepath.Join(dir, "groups.json")
	defs, err := journal.Load[[]lspview.GroupDefinition](g.file)
	for _, def := range defs {
		if err == nil {
			g.byKey[def.GroupKey], err = def, store.DefineGroup(def)
		}
	}
	return g, err
}

// get returns a copy of a definition, or nil.
func (g *definedGroups) get(key lspview.GroupKey) *lspview.GroupDefinition {
	g.mu.Lock()
	defer g.mu.Unlock()
	def, ok := g.byKey[key]
	if !ok {
		return nil
	}
	def.Members = append([]lspview.DefinedMember{}, def.Members...)
	return &def
}

// apply makes all of the edits, or none.
func (g *definedGroups) apply(edits []groupEdit) error {
	if len(edits) == 0 {
		return nil
	}
	g.mu.Lock()
	defer g.mu.Unlock()
	return g.applyLocked(edits)
}

func (g *definedGroups) applyLocked(edits []groupEdit) error {
	next := maps.Clone(g.byKey)
	var err error
	for _, edit := range edits {
		if delete(next, edit.key()); edit.After != nil {
			next[edit.key()] = *edit.After
		}
		err = cmp.Or(err, g.define(edit.key(), edit.After))
	}
	if err == nil && g.file != "" {
		defs := slices.AppendSeq([]lspview.GroupDefinition{}, maps.Values(next))
		slices.SortFunc(defs, func(a, b lspview.GroupDefinition) int {
			return cmp.Or(cmp.Compare(a.ID, b.ID), a.Source.Compare(b.Source))
		})
		err = journal.Save(g.file, defs)
	}
	if err != nil {
		for _, edit := range edits {
			err = errors.Join(err, g.define(edit.key(), edit.Before))
		}
		return fmt.Errorf("the group cannot be stored: %w", err)
	}
	g.byKey = next
	return nil
}

func (g *definedGroups) define(key lspview.GroupKey, def *lspview.GroupDefinition) error {
	if def == nil {
		g.store.UndefineGroup(key)
		return nil
	}
	return g.store.DefineGroup(*def)
}

// forget takes an LSP that has gone, or never came to be, out of its groups.
func (g *definedGroups) forget(l *spec.LSP) error {
	g.mu.Lock()
	defer g.mu.Unlock()
	var edits []groupEdit
	for _, in := range l.Groups {
		if def, ok := g.byKey[in.GroupKey]; ok {
			edit := editFrom(def)
			edit.remove(l.PCC, l.Name)
			edits = append(edits, edit)
		}
	}
	if len(edits) == 0 {
		return nil
	}
	return g.applyLocked(edits)
}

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
			return fmt.Errorf("group %d has changed", key.ID)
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

func sameMembers(store *lspview.Store, was lspview.Group) check {
	return func(ctx context.Context) error {
		now, err := store.Group(ctx, was.RowID())
		same := func(a, b lspview.Member) bool { return a.Key == b.Key && a.Name == b.Name }
		if err != nil || now.Disjointness != was.Disjointness || !slices.EqualFunc(now.Members, was.Members, same) {
			return fmt.Errorf("%s has changed", groupName(was))
		}
		return nil
	}
}

func noSuchGroup(store *lspview.Store, def lspview.GroupDefinition) check {
	return func(ctx context.Context) error {
		for _, name := range []string{def.RowID(), cmp.Or(def.Name, def.RowID())} {
			if g, err := store.Group(ctx, name); err == nil {
				return fmt.Errorf("%s has been created", groupName(g))
			}
		}
		return nil
	}
}
