package change

import (
	"cmp"
	"context"
	"slices"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/lspview/words"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/spec"
	"github.com/pcepcon/pcepcon/pcepclient/internal/fragment"
	"github.com/pcepcon/pcepcon/pcepclient/wire"
)

// growth is what a change adds to the database. What it removes is not
// subtracted, because a router may report the additions first.
type growth struct{ lsps, leaves, bytes, groups int }

func (g growth) plus(more growth) growth {
	return growth{g.lsps + more.lsps, g.leaves + more.leaves, g.bytes + more.bytes, g.groups + more.groups}
}

// A limiter keeps a plan within our own limits. We would refuse the router's report of
// anything past them, and close its session each time that it reported it again.
type limiter struct {
	store           *lspview.Store
	reassemblyBytes int
	planned         growth
}

func newLimiter(store *lspview.Store, config Config) *limiter {
	return &limiter{store: store, reassemblyBytes: cmp.Or(config.ReassemblyBytes, fragment.DefaultMaxBytes)}
}

func pastLimit(what string, total int, setting string, limit int) error {
	if total <= limit {
		return nil
	}
	return refusef("that makes %s %s, and limits.%s allows %s; raise that setting, or remove some first", words.Number(total), what, setting, words.Number(limit))
}

// checkTree is called with a bare count, before any leaf is parsed or computed.
func (l *limiter) checkTree(leaves int) error {
	return pastLimit("leaves in one tree", leaves, "tree_leaves", l.store.Room().TreeLeaves)
}

// checkIntent refuses what is past a limit by its size alone.
func (l *limiter) checkIntent(in Intent) error {
	largest := len(in.Leaves)
	for _, member := range in.Members {
		largest = max(largest, len(member.Leaves))
	}
	err := l.checkTree(largest)
	if in.Action == Create {
		err = cmp.Or(err, fits(l.store.Room(), growth{lsps: 1, leaves: len(in.Leaves)}))
	}
	if in.Action == GroupCreate {
		err = cmp.Or(err, pastLimit("members in one group", len(in.Members), "group_members", l.store.Room().GroupMembers))
	}
	return err
}

// addLSP counts one step of the plan.
func (l *limiter) addLSP(c *lspChange, diff spec.Diff) error {
	// An LSP's identifiers and attributes are given this many bytes.
	const lspBytes = 128
	if c.after == nil {
		return nil
	}
	more, had := growth{bytes: max(storedBytes(diff.Added)+storedBytes(diff.Moved)-storedBytes(diff.MovedFrom), 0)}, 0
	if c.before == nil {
		more.lsps, more.bytes = 1, more.bytes+lspBytes+len(c.after.Name)
	} else {
		had = c.before.LeafCount()
	}
	if c.after.P2MP && len(diff.Added) > 0 {
		more.leaves = len(diff.Added)
		if err := cmp.Or(l.checkTree(had+more.leaves), l.checkReport(had+more.leaves, diff.Added)); err != nil {
			return err
		}
	}
	l.planned = l.planned.plus(more)
	return fits(l.store.Room(), l.planned)
}

// storedBytes allows for an intended and a recorded path.
func storedBytes(leaves []spec.Leaf) (size int) {
	const perLeaf = 8
	var packed []byte
	for _, leaf := range leaves {
		packed = leaf.Path.AppendPacked(packed[:0])
		size += perLeaf + leaf.Addr.BitLen()/8 + 2*len(packed)
	}
	return size
}

// checkReport estimates a report of the whole tree, from a sample of its leaves. How a
// router compresses is its own choice, so this takes one whole path for each leaf.
func (l *limiter) checkReport(leaves int, sample []spec.Leaf) error {
	const objectHeader, subobjectExtra = 4, 4 // RFC 5440 §7.2, RFC 3209 §4.3.3
	size := 0
	for _, leaf := range sample {
		address := leaf.Addr.BitLen() / 8
		size += address + objectHeader + len(leaf.Path)*(address+subobjectExtra)
	}
	size = size * leaves / len(sample)
	if size <= wire.MaxMessageSize {
		return nil
	}
	return pastLimit("bytes (estimated) in the router's report", size, "reassembly_bytes", l.reassemblyBytes)
}

// addGroups counts the plan's edits of groups.
func (l *limiter) addGroups(ctx context.Context, edits []groupEdit) error {
	room := l.store.Room()
	for _, edit := range edits {
		if edit.After == nil {
			continue
		}
		members := len(edit.After.Members)
		if edit.Before == nil {
			l.planned.groups++
		} else if members <= len(edit.Before.Members) {
			continue
		} else if group, err := l.store.Group(ctx, edit.Before.RowID()); err == nil { // Routers may report more members than we defined.
			members += len(group.Members) - len(edit.Before.Members)
		}
		if err := pastLimit("members in one group", members, "group_members", room.GroupMembers); err != nil {
			return err
		}
	}
	return fits(room, l.planned)
}

// fits passes over a limit that the change adds nothing to, so that a full database can still be repaired and emptied.
func fits(room lspview.Room, more growth) error {
	check := func(what, setting string, added int, allowed lspview.Allowance) error {
		if added == 0 {
			return nil
		}
		return pastLimit(what, allowed.Used+added, setting, allowed.Limit)
	}
	return cmp.Or(
		check("LSPs", "lsps", more.lsps, room.LSPs),
		check("leaves in all trees", "leaves", more.leaves, room.Leaves),
		check("bytes of names and paths", "lsp_bytes", more.bytes, room.Bytes),
		check("groups", "groups", more.groups, room.Groups),
	)
}

// An unreported change has been sent, and its growth is not in the database yet.
type unreported struct {
	change uint64
	growth
}

// checkRoom is the last check of a plan. Others may have been sent since it was made. p.sending must be held.
func (p *Planner) checkRoom(planned growth) error {
	p.unreported = slices.DeleteFunc(p.unreported, func(u unreported) bool {
		entry, err := p.changes.entry(u.change)
		return err != nil || entry.Result != Pending
	})
	room := p.store.Room()
	for _, u := range p.unreported {
		room.LSPs.Used += u.lsps
		room.Leaves.Used += u.leaves
		room.Bytes.Used += u.bytes
	}
	return fits(room, planned)
}
