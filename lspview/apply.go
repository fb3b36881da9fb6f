package lspview

import (
	"fmt"
	"net/netip"
)

// reportParts is what a feed remembers between the parts of one report.
type reportParts struct {
	plspID uint32 // Zero between reports.
	first  bool   // It is the LSP's first report.
	whole  bool   // It stands for the whole LSP: what it leaves out is gone.
}

// update is one report on its way into one record.
type update struct {
	*Store
	report  *Report
	lsp     *record
	cause   cause
	answers *request // The request whose SRP-ID it carries, if any.
	reportParts
	continued bool // It is not the report's first part.
	edited    bool // Something that [LSPDetail.Revision] covers has changed.
	rerouted  bool // Something that a group's verdict rests on has changed.
	receipt   Receipt
	pruned    map[netip.Addr]bool // Filled by prunedLately.
}

// Report applies a state report.
func (f *Feed) Report(r *Report) (Receipt, error) {
	s := f.store
	s.lockAt(r.At)
	defer s.unlockChanged()
	if f.state != SessionUp || r.PLSPID == 0 {
		return Receipt{}, nil
	}
	u := update{Store: s, report: r, cause: cause{stampOf(r.At), r.Message}, answers: f.router.answeredBy(r)}
	if u.continued = f.parts.plspID == r.PLSPID; u.continued {
		u.reportParts = f.parts
	}
	f.parts = reportParts{}
	err := u.apply(f.router)
	if r.More && u.lsp != nil {
		f.parts = reportParts{r.PLSPID, u.first, u.whole}
	}
	return u.receipt, err
}

func (u *update) apply(from *router) error {
	r := u.report
	u.beginResync(u.answers)
	u.noteSender(from)
	name := plainName(r.Name)
	l := u.findReported(from, name)
	if r.Remove {
		u.applyRemoval(l)
		return nil
	}
	if err := u.checkLimits(l); err != nil {
		return err
	}
	if l == nil {
		l = u.create(from, name)
	} else {
		u.count(l, -1)
	}
	u.lsp = l
	renamed := name != "" && name != l.name
	if renamed {
		u.rename(name)
	}
	err := u.applyTo(l)
	u.count(l, 1)
	u.touch(l, u.first || renamed)
	u.log.name(r.Message, l)
	return err
}

func (u *update) noteSender(from *router) {
	r := u.report
	if r.DBVersion != 0 {
		from.dbVersion = r.DBVersion
	}
	if !from.sync.done && !u.continued && (r.Sync || from.sync.kind != SyncTriggered) {
		from.sync.reports++
	}
	if !from.sender.IsValid() && usable(r.Identifiers.Sender) {
		from.sender = r.Identifiers.Sender
		u.relocate(from)
	}
}

// findReported returns the record that a report is about. A PLSP-ID lasts only
// for a session, and after that the name decides (RFC 8231 §7.3.2).
func (u *update) findReported(from *router, name string) *record {
	r := u.report
	l := u.lsps.live(from.ids.get(r.PLSPID))
	if l != nil && !r.Remove {
		reused := !l.is(isSeen) && name != "" && l.name != "" && name != l.name
		if otherKind := r.P2MP && l.leaves == nil || !r.P2MP && l.leaves != nil && !l.is(isSeen); reused || otherKind {
			u.removeLSP(l, u.cause, "its PLSP-ID now stands for another LSP")
			l = nil
		}
	}
	if l != nil || name == "" || from.counts.Stale == 0 {
		return l
	}
	if from.staleNames == nil {
		from.staleNames = u.namesOf(from)
	}
	l = u.lsps.live(from.staleNames[name])
	if l == nil || l.router != from || l.name != name || !l.is(isStale) || r.P2MP != (l.leaves != nil) {
		return nil
	}
	from.ids.put(l.plspID, 0)
	from.ids.put(r.PLSPID, l.slot)
	l.plspID = r.PLSPID
	u.touch(l, true)
	return l
}

func (s *Store) namesOf(r *router) map[string]slot {
	names := make(map[string]slot, r.counts.LSPs)
	s.eachOf(r, func(l *record) { names[l.name] = l.slot })
	return names
}

func (u *update) checkLimits(l *record) error {
	if l == nil && u.lsps.len() >= u.opts.MaxLSPs {
		return fmt.Errorf("%w (%d)", ErrTooManyLSPs, u.opts.MaxLSPs)
	}
	if u.byteCount > u.opts.MaxBytes {
		return fmt.Errorf("%w (%d bytes of names and paths)", ErrTooManyLSPs, u.opts.MaxBytes)
	}
	have := &leafSet{}
	if l != nil && l.leaves != nil {
		have = l.leaves
	}
	room := min(u.opts.MaxTreeLeaves-len(have.all), u.opts.MaxLeaves-u.leafCount)
	if len(u.report.Leaves) <= room {
		return nil
	}
	growth := map[netip.Addr]struct{}{}
	for i := range u.report.Leaves {
		if leaf := &u.report.Leaves[i]; !leaf.Remove && have.find(leaf.Address) == nil {
			growth[leaf.Address] = struct{}{}
		}
	}
	if len(growth) > max(room, 0) {
		return fmt.Errorf("%w (%d in a tree, %d in all)", ErrTooManyLeaves, u.opts.MaxTreeLeaves, u.opts.MaxLeaves)
	}
	return nil
}

func (u *update) create(from *router, name string) *record {
	r, l := u.report, u.lsps.take()
	l.router, l.plspID, l.name = from, r.PLSPID, name
	l.created, l.since, l.status = u.cause.at, u.cause, r.Status.known()
	l.set(isDelegated, r.Delegated)
	l.set(isAdminUp, r.AdminUp)
	if r.P2MP {
		l.leaves = &leafSet{}
	}
	from.ids.put(l.plspID, l.slot)
	u.first, u.edited = true, true
	u.stream.addLSP(l, change{cause: u.cause, kind: EventLSPAdded, to: l.status})
	u.groups.joinDefined(l)
	return l
}

// known reads the reserved values of the O field as down.
func (s Status) known() Status {
	if s > GoingUp {
		return Down
	}
	return s
}

func (u *update) rename(name string) {
	u.groups.leaveDefined(u.lsp)
	u.lsp.name = name
	u.groups.joinDefined(u.lsp)
}

func (u *update) applyTo(l *record) error {
	r := u.report
	if !u.continued {
		u.whole = u.coversAll(l)
		u.receipt.Unnamed = !l.is(isSeen) && r.Name == "" && (l.name == "" || l.is(isStale))
	}
	u.attachRequest()
	u.applyFlags(l)
	if !u.selectInstance(l) {
		u.judgeRequests(false)
		u.finish(l)
		return nil
	}
	d := &u.scratch.draft
	d.load(l.body)
	if u.whole && !u.continued {
		clear(d.parts[partBandwidth:])
	}
	d.putEnds(r)
	if u.receipt.OtherRoot = u.namesOtherRoot(l); u.receipt.OtherRoot {
		d.parts[partSource] = d.old[partSource]
	}
	d.putAttributes(&r.Attributes)
	if !u.first && d.attributesChanged() {
		u.edited = true
		u.note(change{kind: EventAttributes, detail: "attributes changed"})
	}
	err := u.applyAssociations(d)
	if l.leaves != nil {
		u.applyLeaves(l.leaves)
	} else {
		u.applyPaths(d)
	}
	u.applyStatus(l, r.Status.known())
	d.putFailure(&r.Failure, u.cause.at, l.troubled())
	l.body = d.body(l.body)
	u.judgeRequests(true)
	u.finish(l)
	return err
}

// namesOtherRoot reports whether a part of a tree comes with a source that is
// neither the tree's nor the sender in its own identifiers.
func (u *update) namesOtherRoot(l *record) bool {
	r := u.report
	if l.leaves == nil || (u.first || u.whole) && !u.continued || !usable(r.Source) || r.Source == r.Identifiers.Sender {
		return false
	}
	root := l.body.source()
	return root.IsValid() && root != r.Source
}

// coversAll reports whether the report stands for the whole LSP. An ordinary
// report about a few leaves may cross our request for a resync, and does not.
func (u *update) coversAll(l *record) bool {
	ofSync := u.report.Sync || u.answers != nil && u.answers.Op == OpResync
	whole := ofSync && (l.is(isDue) || !l.is(isSeen)) || l.is(isStale) && !l.is(isSeen)
	if ofSync {
		l.set(isDue, false)
	}
	return whole
}

func (u *update) finish(l *record) {
	if u.edited && (!u.first || !u.continued) {
		l.revision++
	}
	if u.rerouted {
		u.groups.unsettleAllOf(l)
	}
}

// note records a change to the LSP, unless this is its first report. It must
// come before the change of status that it tells of.
func (u *update) note(c change) {
	if !u.first {
		c.cause = u.cause
		u.history.add(u.lsp, c)
		u.stream.addLSP(u.lsp, c)
	}
}

func (u *update) applyFlags(l *record) {
	r := u.report
	if l.is(isDelegated) != r.Delegated {
		text, returned := "delegated to this PCE", u.requests.asks(l, OpReturn)
		if returned {
			text = "delegation returned"
		} else if !r.Delegated {
			text = "delegation revoked"
		}
		u.receipt.Revoked = !r.Delegated && !returned && l.is(isInitiated) && l.is(isSeen)
		u.edited = true
		u.note(change{kind: EventDelegation, detail: text})
	}
	if l.is(isAdminUp) != r.AdminUp {
		text := "administratively down"
		if r.AdminUp {
			text = "administratively up"
		}
		l.set(isShutDown, !r.AdminUp)
		u.edited = true
		u.note(change{kind: EventAttributes, detail: text})
	}
	u.rerouted = u.rerouted || l.is(isStale)
	// A later report may have no SRP object, and with it no path setup type.
	if !l.is(isSeen) || r.Setup != RSVPTE || len(r.Intended) > 0 && !isSegment(r.Intended[0]) {
		l.setup = r.Setup
	}
	l.set(isDelegated, r.Delegated)
	l.set(isAdminUp, r.AdminUp)
	l.set(isInitiated, r.Initiated || l.is(isInitiated) && l.is(isSeen))
	l.set(isFromSync, r.Sync)
	l.set(isStale, false)
	l.set(isSeen, true)
}

func (u *update) applyPaths(d *draft) {
	r := u.report
	old := packedPaths{d.old[partIntended], d.old[partRecorded], d.old[partLastKnown]}
	asked := u.answers != nil && u.answers.asked != nil && len(u.answers.asked.Path) > 0
	next, moved := u.mergePaths(noLeaf, old, r.Intended, r.Recorded, r.Status, asked)
	if moved {
		u.lsp.set(isFallen, false)
	}
	d.parts[partIntended], d.parts[partRecorded], d.parts[partLastKnown] = next.intended, next.recorded, next.lastKnown
}

func (u *update) applyStatus(l *record, status Status) {
	if status == l.status {
		return
	}
	u.note(change{kind: EventStatus, from: l.status, to: status})
	l.transitions.add()
	if status.failed() && !l.status.failed() {
		l.flaps.add()
	}
	l.set(isFallen, fallen(l.is(isFallen), l.status, status))
	l.status, l.since = status, u.cause
}

// fallen reports whether a path is down straight from being up.
func fallen(already bool, from, to Status) bool { return to.failed() && (already || from.IsUp()) }

// applyRemoval handles the R flag, which may be about one instance only (RFC 8231 §7.3).
func (u *update) applyRemoval(l *record) {
	if l == nil {
		u.judgeRemovalOfUnknown()
		return
	}
	u.log.name(u.report.Message, l)
	u.lsp = l
	deleting := u.answers != nil && (u.answers.Op == OpDelete || u.answers.Op == OpDeleteAll)
	if deleting || !u.removeInstance(l) {
		u.judgeRemoval()
		u.removeLSP(l, u.cause, "removed by its router")
	}
	u.lsp = nil
}

func (s *Store) removeLSP(l *record, c cause, why string) {
	s.stream.addLSP(l, change{cause: c, kind: EventLSPRemoved, detail: why})
	s.count(l, -1)
	s.touch(l, true)
	s.groups.leaveAll(l)
	s.history.forget(l.slot)
	s.forgetDrawing(l.slot)
	s.detachRequests(l, c)
	delete(s.instances, l.slot)
	l.router.ids.put(l.plspID, 0)
	s.lsps.release(l)
}
