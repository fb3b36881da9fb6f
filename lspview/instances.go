package lspview

import "slices"

const maxInstances = 4

// instance is an incarnation of an LSP other than the one shown. During a
// make-before-break the router reports the old and the new LSP-ID side by side,
// and then removes one (RFC 8231 §7.3.1).
type instance struct {
	lspID      uint16
	status     Status
	body       body
	superseded bool // It was shown before the current one.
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
		return true
	}
	known := u.takeInstance(l, id)
	advantage := liveliness(u.report.Status) - liveliness(l.status)
	// A tree's leaves are merged, not kept for each instance, so none may be missed.
	if advantage > 0 || !known.superseded && (advantage == 0 || l.leaves != nil) {
		u.fileInstance(l, instance{current, l.status, l.body, true})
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
	u.fileInstance(l, instance{id, u.report.Status.known(), d.body(known.body), known.superseded})
	return false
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
		u.takeInstance(l, id)
		return true
	}
	for _, in := range slices.Backward(u.instances[l.slot]) {
		if !in.superseded || !in.status.failed() {
			u.takeInstance(l, in.lspID)
			u.promote(l, in)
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
