package db

import (
	"net/netip"

	"github.com/pcepcon/pcepcon/lspview/internal/model"
	"github.com/pcepcon/pcepcon/lspview/internal/network"
	"github.com/pcepcon/pcepcon/lspview/internal/packed"
)

// reportParts is what a connection remembers between the parts of one report.
type reportParts struct {
	plspID uint32 // Zero between reports.
	First  bool   // It is the LSP's first report.
	Whole  bool   // It stands for the whole LSP: what it leaves out is gone.
	// marksUnseen says that the leaves which it has not named so far are marked.
	marksUnseen bool

	other       *Instance // The instance that it is about, unless that is the one shown.
	NewInstance bool      // It is that instance's first report.
	// ownAssociations says that the new instance has named associations, and so has only those.
	ownAssociations bool
	restated        bool // A part has given intended attributes.
}

// Update is one report on its way into one record.
type Update struct {
	*DB
	Report   *model.Report
	LSP      *LSP
	Instance *LSP // The record of the instance that it is about. That is LSP for the one shown.
	Cause    model.Cause
	From     *Router
	requests ReportFollower
	reportParts
	continued bool // It is not the report's first part.
	newSlot   bool // It has made a record in a slot that was never used.
	revised   bool // Something that [LSPDetail.Revision] covers has changed.
	rerouted  bool // Something that a group's verdict rests on has changed.
	Receipt   model.Receipt
	pruned    map[netip.Addr]bool // Filled by prunedLately.
	// Which sorts of path the report has that are no leaf's.
	unmatchedIntended, unmatchedRecorded bool
}

func (conn *Conn) Report(r *model.Report) (model.Receipt, error) {
	s := conn.db
	s.LockAt(r.At)
	defer s.UnlockChanged()
	if conn.State != model.SessionUp || r.PLSPID == 0 {
		return model.Receipt{}, nil
	}
	u := &s.scratch.update
	*u = Update{DB: s, Report: r, From: conn.Router, Cause: model.Cause{At: model.TimestampOf(r.At), Message: r.Message}}
	u.continued = conn.parts.plspID == r.PLSPID
	if u.continued {
		u.reportParts = conn.parts
	}
	conn.parts = reportParts{}
	err := u.apply(conn.Router)
	u.Receipt.FirstFragments = u.First && r.More
	if r.More && u.LSP != nil {
		conn.parts = u.reportParts
		conn.parts.plspID = r.PLSPID
	}
	return u.Receipt, err
}

func (u *Update) apply(from *Router) error {
	r := u.Report
	u.requests = u.Tracker.Follow(u)
	u.noteSender(from)
	name := model.CleanName(r.Name)
	l := u.findReported(from, name)
	if r.Remove {
		u.applyRemoval(l)
		return nil
	}
	if l == nil {
		l = u.bringBack(name)
	}
	if err := u.checkLimits(l); err != nil {
		return err
	}
	if l == nil {
		l = u.create(from, name)
	} else {
		u.count(l, -1)
	}
	u.LSP = l
	renamed := name != "" && name != l.Name
	if renamed {
		u.rename(name)
	}
	err := u.applyTo(l)
	u.count(l, 1)
	u.touch(l, u.First || renamed)
	u.Recorder.NameMessage(r.Message, l.Name)
	return err
}

func (u *Update) noteSender(from *Router) {
	r := u.Report
	if r.DBVersion != 0 {
		from.DBVersion = r.DBVersion
	}
	if !from.Sync.Done && !u.continued && (r.Sync || from.Sync.Kind != model.SyncTriggered) {
		from.Sync.Reports++
	}
	if !from.sender.IsValid() && model.Usable(r.Identifiers.Sender) {
		from.sender = r.Identifiers.Sender
		u.relocate(from)
	}
}

// findReported returns the record that a report is about. A PLSP-ID lasts only
// for a session, and after that the name decides (RFC 8231 §7.3.2).
func (u *Update) findReported(from *Router, name string) *LSP {
	r := u.Report
	l := u.LSPs.Live(from.IDs.Get(r.PLSPID))
	if l != nil && !r.Remove {
		reused := !l.Is(model.FlagSeen) && name != "" && l.Name != "" && name != l.Name
		if otherKind := r.P2MP && l.Leaves == nil || !r.P2MP && l.Leaves != nil && !l.Is(model.FlagSeen); reused || otherKind {
			u.removeLSP(l, u.Cause, "its PLSP-ID now belongs to another LSP")
			l = nil
		}
	}
	if l != nil || name == "" || from.Counts.Stale == 0 {
		return l
	}
	if from.staleNames == nil {
		from.staleNames = u.NamesOf(from)
	}
	l = u.LSPs.Live(from.staleNames[name])
	if l == nil || l.Router != from || l.Name != name || !l.Is(model.FlagStale) || r.P2MP != (l.Leaves != nil) {
		return nil
	}
	from.IDs.put(l.PLSPID, 0)
	from.IDs.put(r.PLSPID, l.Slot)
	l.PLSPID = r.PLSPID
	u.touch(l, true)
	return l
}

func (d *DB) NamesOf(r *Router) map[string]Slot {
	names := make(map[string]Slot, r.Counts.LSPs)
	d.EachLSPOf(r, func(l *LSP) { names[l.Name] = l.Slot })
	return names
}

func (u *Update) create(from *Router, name string) *LSP {
	u.newSlot = len(u.LSPs.free) == 0
	r, l := u.Report, u.LSPs.take()
	l.Router, l.PLSPID, l.Name = from, r.PLSPID, name
	l.Created, l.Since, l.Status = u.Cause.At, u.Cause, KnownStatus(r.Status)
	l.Set(model.FlagDelegated, r.Delegated)
	l.Set(model.FlagAdminUp, r.AdminUp)
	if r.P2MP {
		l.Leaves = &leafSet{}
	}
	from.IDs.put(l.PLSPID, l.Slot)
	u.First, u.revised = true, true
	u.publishLSP(l, Change{Cause: u.Cause, Kind: model.EventLSPAdded, To: l.Status})
	u.Groups.joinDefined(l)
	return l
}

// KnownStatus reads the reserved values of the O field as down.
func KnownStatus(s model.Status) model.Status {
	if s > model.GoingUp {
		return model.Down
	}
	return s
}

func (u *Update) rename(name string) {
	u.Groups.leaveDefined(u.LSP)
	u.LSP.Name = name
	u.Groups.joinDefined(u.LSP)
}

func (u *Update) applyTo(l *LSP) error {
	r := u.Report
	if !u.continued {
		u.Whole = u.coversAll(l)
		u.Receipt.Unnamed = !l.Is(model.FlagSeen) && r.Name == "" && (l.Name == "" || l.Is(model.FlagStale))
	}
	u.other = u.selectInstance(l)
	u.Instance = l
	if u.other != nil {
		u.Instance = &u.other.LSP
	}
	u.requests.Applying()
	u.applyFlags(l)
	wasOnBypass := !u.First && l.ProtectionInUse()
	err := u.applyToInstance(u.Instance)
	if !r.More {
		u.showBestInstance(l)
	}
	if !u.First {
		u.noteProtection(wasOnBypass, l.ProtectionInUse())
	}
	u.requests.Applied()
	u.finish(l)
	return err
}

func (u *Update) applyToInstance(l *LSP) error {
	r := u.Report
	d := &u.scratch.editor
	d.Load(l.Body)
	if u.Whole && !u.continued {
		clear(d.Parts[packed.PartAttributes:])
	}
	d.PutEnds(r)
	u.Receipt.OtherRoot = u.namesOtherRoot(l)
	if u.Receipt.OtherRoot {
		d.Parts[packed.PartSource] = d.Old.Part(packed.PartSource)
	}
	u.applyAttributes(d)
	err := u.applyAssociations(d)
	if l.Leaves != nil {
		u.applyUnmatched(d, l.Leaves)
		u.applyLeaves(l.Leaves)
	} else {
		u.applyPaths(d)
	}
	u.applyStatus(l, KnownStatus(r.Status))
	if l.Leaves != nil && !r.More {
		u.takeLeavesDown(l.Leaves, l.Status)
	}
	d.PutFailure(&r.Failure, u.Cause.At, l.AnyDown())
	if u.newSlot {
		l.Body = u.LSPs.firstBodies.Clone(d.Joined())
	} else {
		l.Body = d.Body(l.Body)
	}
	return err
}

// applyAttributes lets only the first part with intended attributes drop the others, as they may come with any part.
func (u *Update) applyAttributes(d *packed.Editor) {
	if len(d.Old.Attributes()) == 0 && !model.GivesAny(&u.Report.Attributes) {
		return
	}
	r := model.AttributeReport{Given: &u.Report.Attributes}
	r.Restates = !u.restated && model.GivesIntended(r.Given)
	u.restated = u.restated || r.Restates
	// An answer with an error may still have taken the change, as when the error is about a leaf that was down already.
	if asked := u.requests.AskedAttributes(); u.Report.Failure == (model.Failure{}) || model.SignalsBandwidth(asked, r.Given) {
		r.Asked = asked
	}
	d.PutAttributes(r)
	if !u.First && d.AttributesChanged() {
		u.noteAttributes("attributes changed")
	}
}

// namesOtherRoot reports whether a part of a tree comes with a source that is
// neither the tree's nor the sender in its own identifiers.
func (u *Update) namesOtherRoot(l *LSP) bool {
	r := u.Report
	if l.Leaves == nil || (u.startsInstance() || u.Whole) && !u.continued || !model.Usable(r.Source) || r.Source == r.Identifiers.Sender {
		return false
	}
	root := l.Body.Source()
	return root.IsValid() && root != r.Source
}

// coversAll reports whether the report stands for the whole LSP. An ordinary
// report about a few leaves may cross our request for a resync, and does not.
func (u *Update) coversAll(l *LSP) bool {
	ofSync := u.Report.Sync || u.requests.Answers() == model.OpResync
	whole := ofSync && (l.Is(model.FlagAwaitsSync) || !l.Is(model.FlagSeen)) || l.Is(model.FlagStale) && !l.Is(model.FlagSeen)
	if ofSync {
		l.Set(model.FlagAwaitsSync, false)
	}
	return whole
}

func (u *Update) finish(l *LSP) {
	if u.revised && (!u.First || !u.continued) {
		l.Revision++
	}
	if u.rerouted {
		u.Groups.markChangedAllOf(l)
	}
}

// startsInstance reports whether the report is the first of its instance.
func (u *Update) startsInstance() bool { return u.First || u.NewInstance && u.other != nil }

func (u *Update) noteProtection(was, is bool) {
	switch {
	case is && !was:
		u.note(Change{Kind: model.EventProtection, Detail: "protection in use: traffic is on a bypass"})
	case was && !is:
		u.note(Change{Kind: model.EventProtection, Detail: "protection no longer in use"})
	}
}

func (u *Update) noteAttributes(text string) {
	u.revised = true
	u.noteShown(Change{Kind: model.EventAttributes, Detail: text})
}

// noteShown is note for a change of the instance in hand. One that is not shown has no history yet.
func (u *Update) noteShown(c Change) {
	if u.other == nil {
		u.note(c)
	}
}

// note records a change to the LSP, unless this is its first report. It must
// come before the change of status that it tells of.
func (u *Update) note(c Change) {
	if !u.First {
		c.Cause = u.Cause
		u.Recorder.Remember(u.LSP, c)
		u.publishLSP(u.LSP, c)
	}
}

func (u *Update) applyFlags(l *LSP) {
	r := u.Report
	if l.Is(model.FlagDelegated) != r.Delegated {
		text, returned := "delegated to this PCE", u.Tracker.Asks(l, model.OpReturn)
		if returned {
			text = "delegation returned"
		} else if !r.Delegated {
			text = "delegation revoked"
		}
		u.Receipt.Revoked = !r.Delegated && !returned && l.Is(model.FlagInitiated) && l.Is(model.FlagSeen)
		u.revised = true
		u.note(Change{Kind: model.EventDelegation, Detail: text})
	}
	// An instance on its way out may clear the A flag for itself alone.
	if outgoing := u.other != nil && !u.other.IsNew(); l.Is(model.FlagAdminUp) != r.AdminUp && !outgoing {
		text := "administratively down"
		if r.AdminUp {
			text = "administratively up"
		}
		l.Set(model.FlagAdminUp, r.AdminUp)
		l.Set(model.FlagShutDown, !r.AdminUp)
		u.revised = true
		u.note(Change{Kind: model.EventAttributes, Detail: text})
	}
	u.rerouted = u.rerouted || l.Is(model.FlagStale)
	// A later report may have no SRP object, and with it no path setup type.
	if !l.Is(model.FlagSeen) || r.Setup != model.RSVPTE || len(r.Intended) > 0 && !network.IsSegment(r.Intended[0]) {
		l.Setup = r.Setup
	}
	l.Set(model.FlagDelegated, r.Delegated)
	l.Set(model.FlagInitiated, r.Initiated || l.Is(model.FlagInitiated) && l.Is(model.FlagSeen))
	l.Set(model.FlagFromSync, r.Sync)
	l.Set(model.FlagStale, false)
	l.Set(model.FlagSeen, true)
}

func (u *Update) applyPaths(d *packed.Editor) {
	r := u.Report
	given := u.scratch.paths.Pack(r.Intended, r.Recorded, r.Protection)
	if u.startsInstance() {
		d.PutPaths(given)
		return
	}
	next, moved := u.mergePaths(model.NoLeaf, u.Instance.Body.Paths(), given, r.Status)
	if moved {
		u.Instance.Set(model.FlagWentDown, false)
	}
	d.PutPaths(next)
}

func (u *Update) applyStatus(l *LSP, status model.Status) {
	if status == l.Status {
		return
	}
	u.noteShown(Change{Kind: model.EventStatus, From: l.Status, To: status})
	l.Transitions.Add()
	if status.Failed() && !l.Status.Failed() {
		l.Flaps.Add()
	}
	l.Set(model.FlagWentDown, wentDown(l.Is(model.FlagWentDown), l.Status, status))
	l.Status, l.Since = status, u.Cause
}

// wentDown reports whether a path is down straight from being up.
func wentDown(already bool, from, to model.Status) bool {
	return to.Failed() && (already || from.IsUp())
}

// leavesToChange returns the leaves of the instance that the report is about, before that is selected.
func (u *Update) leavesToChange(l *LSP) *leafSet {
	ids := &u.Report.Identifiers
	if in := u.findInstance(l, ids.LSPID); in != nil && packed.Identifies(ids) {
		return in.Leaves
	}
	return l.Leaves
}
