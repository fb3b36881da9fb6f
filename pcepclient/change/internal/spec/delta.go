package spec

import (
	"net/netip"
	"slices"
)

// Delta is a change as the journal keeps it: the LSP before and after, each
// with only the leaves that the change touched.
type Delta struct {
	Before *LSP `json:"before,omitempty"`
	After  *LSP `json:"after,omitempty"`
}

// DeltaOf cuts two descriptions down to their difference, d.
func DeltaOf(before, after *LSP, d Diff) Delta {
	with := func(l *LSP, leaves []Leaf) *LSP {
		if l == nil {
			return nil
		}
		c := *l
		c.Leaves = leaves
		return &c
	}
	return Delta{with(before, slices.Concat(d.Pruned, d.MovedFrom)), with(after, slices.Concat(d.Added, d.Moved))}
}

// Revert takes an update back out of l, which may have changed since, and
// leaves the rest of l alone. It lists the leaves whose later paths it overrides.
func (d Delta) Revert(l *LSP) (overridden []netip.Addr) {
	was, became, now := d.Before.Index(), d.After.Index(), l.Index()
	for _, old := range d.Before.Leaves {
		i, present := now[old.Addr]
		j, moved := became[old.Addr]
		switch {
		case present && moved:
			if !l.Leaves[i].Path.Equal(d.After.Leaves[j].Path) {
				overridden = append(overridden, old.Addr)
			}
			l.Leaves[i].SetPath(old.Path)
			l.Leaves[i].Open = len(old.Path) == 0
		case !present && !moved:
			l.Leaves = append(l.Leaves, Leaf{Addr: old.Addr, Path: old.Path, Route: old.Path, Open: len(old.Path) == 0})
		}
	}
	l.Leaves = slices.DeleteFunc(l.Leaves, func(leaf Leaf) bool {
		_, existed := was[leaf.Addr]
		_, touched := became[leaf.Addr]
		return touched && !existed
	})
	d.revertAttributes(l)
	for _, m := range groupsOnlyIn(d.After, d.Before) {
		l.Leave(m.GroupKey)
	}
	for _, m := range groupsOnlyIn(d.Before, d.After) {
		if l.Membership(m.GroupKey) == nil {
			l.Groups = append(l.Groups, Membership{Association: m.Association, Name: m.Name, Defined: m.Defined})
		}
	}
	return overridden
}

// revertAttributes spells out the default of one that was not set before,
// since a router may keep what a PCUpd does not mention.
func (d Delta) revertAttributes(l *LSP) {
	before, after := d.Before, d.After
	if !Same(before.Bandwidth, after.Bandwidth) {
		l.Bandwidth = Or(before.Bandwidth, 0)
	}
	if !Same(before.Priorities, after.Priorities) {
		l.Priorities = Or(before.Priorities, DefaultPriorities)
	}
	if !slices.Equal(before.Metrics, after.Metrics) {
		l.Metrics = before.Metrics
	}
	if before.Objective != after.Objective {
		l.SetGoal(before.Goal())
	}
	if !Same(before.Binding, after.Binding) {
		l.Binding = before.Binding
	}
	if !Same(before.Policy, after.Policy) && before.Policy != nil {
		l.Policy = before.Policy
	}
	if before.AdminUp != after.AdminUp {
		l.AdminUp = before.AdminUp
	}
}
