package db

import (
	"bytes"
	"net/netip"
	"time"

	"github.com/pcepcon/pcepcon/lspview/internal/model"
	"github.com/pcepcon/pcepcon/lspview/internal/packed"
)

// pruneEchoTime is how long a router may go on reporting a leaf as pruned.
const pruneEchoTime = time.Minute

// applyLeaves merges a report into a tree leaf by leaf. A leaf goes by leaf
// type 2, or by being absent from a report of the whole tree (RFC 8623 §6.1). An answer
// to our prune that lists all the other leaves is such a report.
func (u *Update) applyLeaves(t *leafSet) {
	r := u.Report
	if u.startsInstance() {
		parts := 1.0
		if !u.continued && len(r.Leaves) > 0 {
			parts = max(min(r.Parts, float64(u.Options.MaxTreeLeaves/len(r.Leaves))), 1)
		}
		t.reserve(r.Leaves, parts)
	} else if !u.continued && (u.Whole || u.mayPruneByAbsence(t)) {
		u.marksUnseen = true
		for i := range t.All {
			t.All[i].Flags |= packed.LeafUnseen
		}
	}
	for i := range r.Leaves {
		given := &r.Leaves[i]
		addr := given.Address.WithZone("")
		if !addr.IsValid() {
			continue
		}
		if u.other != nil {
			u.other.noteLeaf(u.LSP.Leaves, addr, given)
		}
		u.applyLeaf(t, addr, given)
		u.TreeCache.LeafChanged(u.Instance, addr)
		u.requests.LeafApplied(addr)
	}
	if !u.marksUnseen || r.More || !u.Whole && !u.lacksOnlyPruned(t) {
		return
	}
	for i := len(t.All) - 1; i >= 0; i-- {
		if t.All[i].Flags&packed.LeafUnseen != 0 {
			addr := t.Address(&t.All[i])
			u.removeLeaf(t, addr)
			u.TreeCache.LeafChanged(u.Instance, addr)
			if !u.Whole {
				u.requests.LeafApplied(addr)
			}
		}
	}
}

// mayPruneByAbsence reports whether the report answers a prune, and is long enough to list all the leaves that remain.
func (u *Update) mayPruneByAbsence(t *leafSet) bool {
	r, pruned := u.Report, u.requests.AskedPrunes()
	return pruned > 0 && len(r.Leaves) > 0 && (r.More || len(r.Leaves)+pruned >= len(t.All)) && !model.RefusesUpdate(r.Failure)
}

// lacksOnlyPruned reports whether we have asked to prune every leaf that the report left out.
func (u *Update) lacksOnlyPruned(t *leafSet) bool {
	for i := range t.All {
		if leaf := &t.All[i]; leaf.Flags&packed.LeafUnseen != 0 && !u.Tracker.AsksToPrune(u.LSP, t.Address(leaf)) {
			return false
		}
	}
	return true
}

func (u *Update) applyLeaf(t *leafSet, addr netip.Addr, given *model.LeafReport) {
	leaf, status := t.Find(addr), KnownStatus(given.Status)
	unasked := u.Report.SRPID == 0 && !u.Whole && !u.First && u.other == nil
	switch {
	case given.Remove && leaf == nil:
		if unasked && !u.prunedLately(addr) {
			u.Receipt.BadLeaves++
		}
		return
	case given.Remove:
		u.removeLeaf(t, addr)
		return
	case leaf == nil:
		u.noteShown(Change{Kind: model.EventLeafAdded, Leaf: addr, To: status})
		leaf = t.add(addr, status, u.scratch.paths.Pack(given.Intended, given.Recorded, given.Protection), u.Cause)
		u.leavesChanged()
	default:
		if given.Add && unasked && leaf.Status.IsUp() && t.Since(leaf) != u.Cause {
			u.Receipt.BadLeaves++
		}
		u.changeLeaf(t, leaf, addr, given)
	}
	leaf.Flags &^= packed.LeafUnseen
	if len(given.Intended)+len(given.Recorded) > 0 {
		leaf.Set(packed.LeafDetached, given.Detached)
	}
}

// prunedLately reports whether the leaf has only just gone. A router may tell of
// one prune twice, going down and then down, with the SRP-ID only in the first.
func (u *Update) prunedLately(addr netip.Addr) bool {
	if u.pruned == nil {
		u.pruned = u.Recorder.PrunedSince(u.LSP, model.TimestampOf(u.Report.At.Add(-pruneEchoTime)))
	}
	return u.pruned[addr]
}

func (u *Update) changeLeaf(t *leafSet, leaf *packed.Leaf, addr netip.Addr, given *model.LeafReport) {
	old, status := t.Paths(leaf), KnownStatus(given.Status)
	next, moved := u.mergePaths(addr, u.withoutReplaced(old, given), u.scratch.paths.Pack(given.Intended, given.Recorded, given.Protection), status)
	if !next.Equal(old) {
		t.setPaths(leaf, next)
	}
	u.applyLeafStatus(t, leaf, status)
	if moved {
		leaf.Set(packed.LeafWentDown, false)
	}
}

func (u *Update) applyLeafStatus(t *leafSet, leaf *packed.Leaf, status model.Status) {
	if status == leaf.Status {
		return
	}
	u.noteShown(Change{Kind: model.EventStatus, Leaf: t.Address(leaf), From: leaf.Status, To: status})
	if status.Failed() && !leaf.Status.Failed() && !u.First {
		leaf.Flaps.Add()
	}
	leaf.Set(packed.LeafWentDown, !u.First && wentDown(leaf.Flags&packed.LeafWentDown != 0, leaf.Status, status))
	t.setStatus(leaf, status, u.Cause)
}

// takeLeavesDown gives a failed tree's status to the leaves that its report left
// up. The LSP object speaks for the whole tree (RFC 8623 §7.2).
func (u *Update) takeLeavesDown(t *leafSet, ofTree model.Status) {
	if !ofTree.Failed() {
		return
	}
	for i := 0; t.Up > 0; i++ {
		if leaf := &t.All[i]; leaf.Status.IsUp() {
			u.applyLeafStatus(t, leaf, model.Down)
			u.TreeCache.LeafChanged(u.Instance, t.Address(leaf))
			u.requests.LeafApplied(t.Address(leaf))
		}
	}
}

func (u *Update) leavesChanged() {
	if u.other == nil {
		u.revised, u.rerouted = true, true
	}
}

func (u *Update) removeLeaf(t *leafSet, addr netip.Addr) {
	u.noteShown(Change{Kind: model.EventLeafRemoved, Leaf: addr})
	t.remove(addr)
	u.leavesChanged()
}

// mergePaths works out the new paths of a leaf, or with no address of a
// point-to-point LSP, and notes what changes. If we asked for a new path and the
// answer gives only the recorded one, the old intention is not kept.
func (u *Update) mergePaths(leaf netip.Addr, old, given packed.Paths, status model.Status) (next packed.Paths, moved bool) {
	base := old
	asked := u.requests.AskedPath(leaf)
	onlyNewRecord := len(given.Intended) == 0 && len(given.Recorded) > 0 && !bytes.Equal(given.Recorded, old.Recorded)
	if onlyNewRecord && len(asked) > 0 && !bytes.Equal(asked, old.Intended) {
		base.Intended, u.revised = nil, true
	}
	next = base.Merge(given, status)
	return next, u.notePaths(leaf, old, next)
}

// notePaths notes what follows from a change of paths, and reports whether the route has moved.
func (u *Update) notePaths(leaf netip.Addr, old, next packed.Paths) (moved bool) {
	if next.Equal(old) {
		return false
	}
	u.revised = u.revised || old.Replanned(next)
	u.rerouted = u.rerouted || !bytes.Equal(old.Current(), next.Current())
	moved = old.Moved(next)
	if moved {
		u.noteShown(pathChange(leaf, next.Route()))
	}
	return moved
}
