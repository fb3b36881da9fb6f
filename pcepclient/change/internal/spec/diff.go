package spec

import "slices"

// Diff is what turns one description of an LSP into another.
type Diff struct {
	// Pruned leaves carry their old paths, and the others their new ones. Moved
	// includes those that are only signalled again.
	Added, Pruned, Moved []Leaf
	// MovedFrom is Moved as it was before.
	MovedFrom    []Leaf
	Joined, Left []Membership
}

// Compare matches leaves by address and groups by key. A nil LSP does not exist.
func Compare(before, after *LSP) Diff {
	if before == nil {
		before = &LSP{}
	}
	if after == nil {
		after = &LSP{}
	}
	d := Diff{Joined: groupsOnlyIn(after, before), Left: groupsOnlyIn(before, after)}
	was, now := trimCommon(before.Leaves, after.Leaves)
	old := indexOf(was)
	d.Added = slices.Grow(d.Added, max(len(now)-len(was), 0))
	for _, leaf := range now {
		i, existed := old[leaf.Addr]
		switch {
		case !existed:
			d.Added = append(d.Added, leaf)
		case !leaf.staysAs(was[i]):
			d.Moved, d.MovedFrom = append(d.Moved, leaf), append(d.MovedFrom, was[i])
		}
		delete(old, leaf.Addr)
	}
	for _, leaf := range was {
		if _, gone := old[leaf.Addr]; gone {
			d.Pruned = append(d.Pruned, leaf)
		}
	}
	return d
}

func (l Leaf) staysAs(old Leaf) bool {
	return l.Addr == old.Addr && !l.Resignal && l.Path.Equal(old.Path)
}

// trimCommon drops the leaves at either end that stay as they are. An edit keeps
// their order, so a small change to a large tree leaves little to compare.
func trimCommon(was, now []Leaf) (_, _ []Leaf) {
	for len(was) > 0 && len(now) > 0 && now[0].staysAs(was[0]) {
		was, now = was[1:], now[1:]
	}
	for len(was) > 0 && len(now) > 0 && now[len(now)-1].staysAs(was[len(was)-1]) {
		was, now = was[:len(was)-1], now[:len(now)-1]
	}
	return was, now
}

func groupsOnlyIn(a, b *LSP) (only []Membership) {
	for _, m := range a.Groups {
		if b.Membership(m.GroupKey) == nil {
			only = append(only, m)
		}
	}
	return only
}

// TouchesLeaves reports whether any leaf comes, goes or moves.
func (d Diff) TouchesLeaves() bool { return len(d.Added)+len(d.Pruned)+len(d.Moved) > 0 }
