package spec

import (
	"slices"

	"github.com/pcepcon/pcepcon/lspview"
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
		c.Leaves, c.Omitted = leaves, 0
		if after == nil { // An undo creates it again, perhaps on other paths, and must not send the costs of these.
			c.Metrics = l.MetricsWithCosts(func(lspview.Metric) float32 { return 0 })
		}
		return &c
	}
	return Delta{with(before, slices.Concat(d.Pruned, d.MovedFrom)), with(after, slices.Concat(d.Added, d.Moved))}
}

// Reversed returns the change that leads back.
func (d Delta) Reversed() Delta { return Delta{Before: d.After, After: d.Before} }

// HoldsIn reports whether l still has all that an update brought, so that making it again would do nothing.
func (d Delta) HoldsIn(l *LSP) bool {
	again := l.Clone()
	d.Reversed().Revert(again)
	// Revert leaves out a moved leaf that l no longer has.
	hasLeaves := len(d.Touched(l.Leaves)) == len(d.After.Leaves)
	return hasLeaves && !Compare(l, again).TouchesLeaves() && slices.Equal(l.Settings(), again.Settings())
}

// Overlaps reports whether two updates touch the same leaf or the same setting.
func (d Delta) Overlaps(other Delta) bool {
	if len(other.Touched(slices.Concat(d.Before.Leaves, d.After.Leaves))) > 0 {
		return true
	}
	before, after, otherBefore := d.Before.Settings(), d.After.Settings(), other.Before.Settings()
	for i, otherAfter := range other.After.Settings() {
		if before[i] != after[i] && otherBefore[i] != otherAfter {
			return true
		}
	}
	return false
}

// Touched returns those of the leaves that an update adds, moves or prunes.
func (d Delta) Touched(leaves []Leaf) (touched []Leaf) {
	index := indexOf(slices.Concat(d.Before.Leaves, d.After.Leaves))
	for _, leaf := range leaves {
		if _, ok := index[leaf.Addr]; ok {
			touched = append(touched, leaf)
		}
	}
	return touched
}

// Revert takes an update back out of l, which may have changed since, and
// leaves the rest of l alone.
func (d Delta) Revert(l *LSP) {
	was, became, now := d.Before.Index(), d.After.Index(), l.Index()
	for _, old := range d.Before.Leaves {
		i, present := now[old.Addr]
		_, moved := became[old.Addr]
		switch {
		case present && moved:
			l.Leaves[i].SetPath(old.Path)
			l.Leaves[i].Open, l.Leaves[i].Typed = len(old.Path) == 0, old.Typed
		case !present && !moved:
			l.Leaves = append(l.Leaves, old.Restored())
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
}

func (d Delta) revertAttributes(l *LSP) {
	before := *d.Before
	if before.Objective == 0 && d.After.Objective != 0 { // A router may keep one that a PCUpd does not mention.
		before.SetGoal(before.Goal())
	}
	l.Attributes = l.Reverted(before.Attributes, d.After.Attributes)
	if before.AdminUp != d.After.AdminUp {
		l.AdminUp = before.AdminUp
	}
}
