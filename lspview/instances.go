package lspview

import (
	"maps"
	"net/netip"
	"slices"
)

const maxInstances = 4

// instance is an incarnation of an LSP other than the one shown. During a
// make-before-break the router reports the old and the new LSP-ID side by side,
// and then removes one (RFC 8231 §7.3.1).
type instance struct {
	lspID      uint16
	status     Status
	body       body
	superseded bool // It is older than the one shown.
	// leaves has those of a tree's leaves that the instance shown has changed, as
	// they were. It is nil once a newer instance is up.
	leaves map[netip.Addr]savedLeaf
}

type savedLeaf struct {
	present, detached bool
	status            Status
	paths             packedPaths
}

// liveliness ranks the states in which an instance can be.
func liveliness(s Status) int {
	switch {
	case s.IsUp():
		return 2
	case s == GoingUp:
		return 1
	}
	return 0
}

// selectInstance reports whether the report is about the instance to show, and
// otherwise files it. A new instance is shown once it does as well as the old.
func (u *update) selectInstance(l *record) (shown bool) {
	id := u.report.Identifiers.LSPID
	if u.whole && !u.continued {
		delete(u.instances, l.slot)
	}
	if id == 0 || u.whole || u.first {
		return true
	}
	current := l.body.identifiers().LSPID
	if current == 0 || current == id {
		u.forgetSavedLeaves(l)
		return true
	}
	known := u.takeInstance(l, id)
	advantage := liveliness(u.report.Status) - liveliness(l.status)
	// A tree's leaves are merged, not kept for each instance, so none may be missed.
	if advantage > 0 || !known.superseded && (advantage == 0 || l.leaves != nil) {
		displaced := instance{lspID: current, status: l.status, body: l.body, superseded: !known.superseded}
		if l.leaves != nil {
			displaced.leaves = map[netip.Addr]savedLeaf{}
		}
		u.fileInstance(l, displaced)
		u.forgetSavedLeaves(l)
		u.restoreLeaves(l.leaves, known.leaves)
		return true
	}
	d := &u.scratch.draft
	if known.body == nil {
		known.body = l.body
	}
	d.load(known.body)
	given := u.scratch.paths.pack(u.report.Intended, u.report.Recorded)
	d.parts[partIntended], d.parts[partRecorded], d.parts[partLastKnown] = given.intended, given.recorded, nil
	d.putEnds(u.report)
	d.putAttributes(&u.report.Attributes)
	u.fileInstance(l, instance{id, u.report.Status.known(), d.body(known.body), known.superseded, known.leaves})
	return false
}

// saveLeaf keeps a leaf that is about to change for the instances that may come back.
func (u *update) saveLeaf(t *leafSet, addr netip.Addr) {
	for _, in := range u.instances[u.lsp.slot] {
		if _, saved := in.leaves[addr]; saved || in.leaves == nil {
			continue
		}
		var saved savedLeaf
		if leaf := t.find(addr); leaf != nil {
			saved = savedLeaf{true, leaf.flags&leafDetached != 0, leaf.status, t.paths(leaf)}
		}
		in.leaves[addr] = saved
	}
}

// forgetSavedLeaves bounds the cost of a router that never removes its old instances.
func (u *update) forgetSavedLeaves(l *record) {
	for i, in := range u.instances[l.slot] {
		if in.superseded && u.report.Status.IsUp() {
			u.instances[l.slot][i].leaves = nil
		}
	}
}

func (u *update) restoreLeaves(t *leafSet, leaves map[netip.Addr]savedLeaf) {
	for _, addr := range slices.SortedFunc(maps.Keys(leaves), netip.Addr.Compare) {
		saved := leaves[addr]
		if !saved.present && t.find(addr) == nil {
			continue
		}
		u.applyLeaf(t, addr, &LeafReport{
			Remove: !saved.present, Status: saved.status, Detached: saved.detached,
			Intended: unpack(saved.paths.intended), Recorded: unpack(saved.paths.recorded),
		})
		if saved.present { // Nothing of the other instance's paths is merged in.
			t.setPaths(t.find(addr), saved.paths)
		}
		u.drawingOf(u.lsp.slot).touch(addr)
	}
}

func (s *Store) takeInstance(l *record, id uint16) instance {
	all := s.instances[l.slot]
	i := slices.IndexFunc(all, func(in instance) bool { return in.lspID == id })
	if i < 0 {
		return instance{}
	}
	found := all[i]
	if s.instances[l.slot] = slices.Delete(all, i, i+1); len(all) == 1 {
		delete(s.instances, l.slot)
	}
	return found
}

func (s *Store) fileInstance(l *record, in instance) {
	all := s.instances[l.slot]
	if len(all) == maxInstances {
		all = slices.Delete(all, 0, 1)
	}
	s.instances[l.slot] = append(all, in)
}

// superseded reports whether the report is about an instance on its way out.
func (u *update) superseded() bool {
	return slices.ContainsFunc(u.instances[u.lsp.slot], func(in instance) bool {
		return in.superseded && in.lspID == u.report.Identifiers.LSPID
	})
}

// removeInstance handles a removal that leaves the LSP standing, and reports
// whether this was one.
func (u *update) removeInstance(l *record) bool {
	id, current := u.report.Identifiers.LSPID, l.body.identifiers().LSPID
	if id == 0 || current == 0 {
		return false
	}
	if id != current {
		if in := u.takeInstance(l, id); in.lspID == id && !in.superseded {
			u.judgeAbandoned()
		}
		return true
	}
	for _, in := range slices.Backward(u.instances[l.slot]) {
		if !in.superseded || !in.status.failed() {
			u.takeInstance(l, in.lspID)
			u.promote(l, in)
			if in.superseded {
				u.judgeAbandoned()
			}
			return true
		}
	}
	return false
}

func (u *update) promote(l *record, in instance) {
	u.count(l, -1)
	if next := in.body.paths(); l.body.paths().moved(next) {
		u.note(pathChange(noLeaf, next.route()))
	}
	u.restoreLeaves(l.leaves, in.leaves)
	u.applyStatus(l, in.status)
	d := &u.scratch.draft
	d.load(in.body)
	d.parts[partAssociations] = l.body.part(partAssociations) // They belong to the LSP as a whole.
	l.body = d.body(in.body)
	l.revision++
	u.count(l, 1)
	u.touch(l, false)
	u.groups.unsettleAllOf(l)
}
