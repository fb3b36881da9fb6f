package lspview

import (
	"bytes"
	"net/netip"
	"time"

	"github.com/pcepcon/pcepcon/tree"
)

// pruneEchoTime is how long a router may go on reporting a leaf as pruned.
const pruneEchoTime = time.Minute

// applyLeaves merges a report into a tree leaf by leaf. A leaf goes by leaf
// type 2, or by being absent from a report of the whole tree (RFC 8623 §6.1).
func (u *update) applyLeaves(t *leafSet) {
	r := u.report
	if u.first {
		parts := 1.0
		if !u.continued && len(r.Leaves) > 0 {
			parts = max(min(r.Parts, float64(u.opts.MaxTreeLeaves/len(r.Leaves))), 1)
		}
		t.reserve(r.Leaves, parts)
	} else if u.whole && !u.continued {
		for i := range t.all {
			t.all[i].flags |= leafUnseen
		}
	}
	watching, drawing := u.requests.byLSP[u.lsp.slot], u.drawingOf(u.lsp.slot)
	for i := range r.Leaves {
		given := &r.Leaves[i]
		addr := given.Address.WithZone("")
		if !addr.IsValid() {
			continue
		}
		u.applyLeaf(t, addr, given)
		drawing.touch(addr)
		for _, req := range watching {
			req.lookAtLeaf(u.net, u.lsp, addr, true)
		}
	}
	if !u.whole || u.first || r.More {
		return
	}
	for i := len(t.all) - 1; i >= 0; i-- {
		if t.all[i].flags&leafUnseen != 0 {
			addr := t.address(&t.all[i])
			u.removeLeaf(t, addr)
			drawing.touch(addr)
		}
	}
}

func (u *update) applyLeaf(t *leafSet, addr netip.Addr, given *LeafReport) {
	u.saveLeaf(t, addr)
	leaf, status := t.find(addr), given.Status.known()
	unasked := u.report.SRPID == 0 && !u.whole && !u.first
	switch {
	case given.Remove && leaf == nil:
		if unasked && !u.prunedLately(addr) {
			u.receipt.BadLeaves++
		}
		return
	case given.Remove:
		u.removeLeaf(t, addr)
		return
	case leaf == nil:
		u.note(change{kind: EventLeafAdded, leaf: addr, to: status})
		leaf = t.add(addr, status, u.scratch.paths.pack(given.Intended, given.Recorded), u.cause)
		u.edited, u.rerouted = true, true
	default:
		if given.Add && unasked && leaf.status.IsUp() && t.since(leaf) != u.cause {
			u.receipt.BadLeaves++
		}
		u.changeLeaf(t, leaf, addr, given)
	}
	leaf.flags &^= leafUnseen
	if len(given.Intended)+len(given.Recorded) > 0 {
		leaf.set(leafDetached, given.Detached)
	}
}

// prunedLately reports whether the leaf has only just gone. A router may tell of
// one prune twice, going down and then down, with the SRP-ID only in the first.
func (u *update) prunedLately(addr netip.Addr) bool {
	if u.pruned == nil {
		u.pruned = u.history.prunedSince(u.lsp, stampOf(u.report.At.Add(-pruneEchoTime)))
	}
	return u.pruned[addr]
}

func (l *leafRecord) set(flag leafFlags, on bool) {
	l.flags &^= flag
	if on {
		l.flags |= flag
	}
}

func (u *update) changeLeaf(t *leafSet, leaf *leafRecord, addr netip.Addr, given *LeafReport) {
	old, status := t.paths(leaf), given.Status.known()
	next, moved := u.mergePaths(addr, old, given.Intended, given.Recorded, status, u.answers.movesLeaf(addr))
	if !next.equal(old) {
		t.setPaths(leaf, next)
	}
	if status != leaf.status {
		u.note(change{kind: EventStatus, leaf: addr, from: leaf.status, to: status})
		if status.failed() && !leaf.status.failed() && !u.first {
			leaf.flaps.add()
		}
		leaf.set(leafFallen, !u.first && fallen(leaf.flags&leafFallen != 0, leaf.status, status))
		t.tally(leaf.status, -1)
		t.tally(status, 1)
		leaf.status, leaf.cause = status, t.keepCause(u.cause)
	}
	if moved {
		leaf.set(leafFallen, false)
	}
}

func (u *update) removeLeaf(t *leafSet, addr netip.Addr) {
	u.note(change{kind: EventLeafRemoved, leaf: addr})
	t.remove(addr)
	u.edited, u.rerouted = true, true
}

// mergePaths works out the new paths of a leaf, or with no address of a
// point-to-point LSP, and notes what changes. If we asked for a new path and the
// answer gives only the recorded one, the old intention is not kept.
func (u *update) mergePaths(leaf netip.Addr, old packedPaths, intended, recorded tree.Path, status Status, asked bool) (next packedPaths, moved bool) {
	given := u.scratch.paths.pack(intended, recorded)
	if u.first && !leaf.IsValid() {
		return given, false
	}
	base := old
	if asked && len(given.intended) == 0 && len(given.recorded) > 0 && !bytes.Equal(given.recorded, old.recorded) &&
		!u.answers.intends(leaf, old.intended) {
		base.intended, u.edited = nil, true
	}
	next = base.merge(given, status)
	if next.equal(old) {
		return old, false
	}
	u.edited = u.edited || old.replanned(next)
	u.rerouted = u.rerouted || !bytes.Equal(old.current(), next.current())
	if moved = old.moved(next); moved {
		u.note(pathChange(leaf, next.route()))
	}
	return next, moved
}
