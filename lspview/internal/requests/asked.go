package requests

import (
	"bytes"
	"cmp"
	"fmt"
	"net/netip"
	"slices"

	"github.com/pcepcon/pcepcon/lspview/internal/db"
	"github.com/pcepcon/pcepcon/lspview/internal/model"
	"github.com/pcepcon/pcepcon/lspview/internal/packed"
	"github.com/pcepcon/pcepcon/tree"
)

// progress is what a request wants, and how far the reports have confirmed it.
type progress struct {
	creation    bool
	Setup       model.SetupType
	Path        tree.Path
	destination netip.Addr
	attributes  model.Attributes
	adminUp     *bool
	leftGroups  []model.GroupKey
	mayShutDown bool // See [Ask.AdminClear].
	leaves      map[netip.Addr]*askedLeaf
	leafStates  [leafStateCount]int
	prunes      int // How many of the leaves are to go.
	// When it was sent: the LSP's recorded path, or how many of its leaves were down.
	oldRecord  []byte
	oldDown    int
	oldFailure model.Failure // The error that it had.

	answered    bool // A report has answered it.
	accepted    bool // An answer had no error, so a later error is not a refusal of the paths.
	inFragments bool // The report last compared has more parts.
	comparedAll bool // The leaves that no report named have been compared too.
	status      model.Status
	stillDown   bool // As leafStillDown, of a point-to-point LSP.
	newlyDown   int  // Leaves lost to a change of attributes.
	unreported  bool // The answer leaves out an attribute that was asked for.
	failure     model.Failure
	// How the answers differ from what was asked, or "".
	otherName, otherPath, otherAdmin string
	// reported has the attributes as the answers leave them.
	reported model.PackedAttributes

	// Of the instances of its LSP.
	oldLSPID    uint16 // The one shown when it was sent.
	lspID       uint16 // The one that has been started since.
	newInstance bool   // There is such a one.
	besideOld   bool   // The LSP still shows the old one.
	standby     bool   // The new one is up, but the old one is active.
	lspRemoved  bool   // The old one has been removed, and no new one has come.

	removed   int  // For OpDeleteAll.
	resyncing bool // It has marked LSPs as stale.
}

type askedLeaf struct {
	op        model.Op
	path      []byte
	oldRecord []byte
	state     leafState
}

type leafState uint8

const (
	leafWaiting leafState = iota
	leafDone
	leafSignalling
	leafIsDown
	leafStillDown // It was down before, and nothing shows that it was moved.
	leafElsewhere // It has another path than was asked.
	leafStateCount
)

func newProgress(ask model.Ask) *progress {
	a := &progress{creation: ask.Op == model.OpCreate, Setup: ask.Setup, Path: slices.Clone(ask.Path), destination: ask.Destination, attributes: model.CloneAttributes(ask.Attributes),
		leaves: make(map[netip.Addr]*askedLeaf, len(ask.Leaves)), mayShutDown: ask.AdminClear}
	a.leftGroups = slices.Clone(ask.LeftGroups)
	if ask.AdminUp != nil {
		a.adminUp = new(*ask.AdminUp)
	}
	for _, leaf := range ask.Leaves {
		a.leaves[leaf.Address] = &askedLeaf{op: leaf.Op, path: leaf.Path.AppendPacked(nil)}
		a.prunes += model.OneIf(leaf.Op == model.OpPrune)
	}
	a.leafStates[leafWaiting] = len(a.leaves)
	return a
}

// noteOldState remembers what an answer that changes nothing would repeat.
func (a *progress) noteOldState(l *db.LSP) {
	a.reported = l.Body.Attributes()
	a.oldLSPID, a.oldFailure = l.LSPID(), l.Body.Failure()
	a.mayShutDown = a.mayShutDown && l.Is(model.FlagAdminUp)
	if l.Leaves == nil {
		a.oldRecord = slices.Clone(l.Body.Paths().Recorded)
		return
	}
	a.oldDown = l.Leaves.Down
	for addr, want := range a.leaves {
		if leaf := l.Leaves.Find(addr); leaf != nil && want.op == model.OpUpdate {
			want.oldRecord = slices.Clone(l.Leaves.Paths(leaf).Recorded)
		}
	}
}

// compareLeaf compares a leaf as it now is with what was asked for it. Named
// says that the report in hand has just spoken of it.
func (r *Tracked) compareLeaf(d *db.DB, l *db.LSP, addr netip.Addr, named bool) {
	if r.progress == nil {
		return
	}
	a := r.progress
	want := a.leaves[addr]
	if want == nil || want.op == model.OpUpdate && !a.answered {
		return
	}
	state := want.stateIn(d, l, addr, model.TimestampOf(r.Sent))
	if state == leafElsewhere && want.op == model.OpUpdate && !named {
		return // Still on its old path: nothing has been said of it yet.
	}
	a.leafStates[want.state]--
	a.leafStates[state]++
	want.state = state
}

func (want *askedLeaf) stateIn(d *db.DB, l *db.LSP, addr netip.Addr, sent model.Timestamp) leafState {
	leaf := l.Leaves.Find(addr)
	switch {
	case (leaf == nil) != (want.op == model.OpPrune):
		return leafWaiting
	case leaf == nil:
		return leafDone
	}
	got := l.Leaves.Paths(leaf)
	switch {
	case leaf.Status.Failed() && want.op == model.OpUpdate && l.Leaves.Since(leaf).At <= sent && !bytes.Equal(want.path, got.Intended):
		return leafStillDown
	case leaf.Status.Failed():
		return leafIsDown
	case !bytes.Equal(want.path, got.Intended) && takesOtherPath(d, l, packed.Unpack(want.path), packed.Unpack(got.Intended), packed.Unpack(got.Recorded), want.oldRecord):
		return leafElsewhere
	case leaf.Status == model.GoingUp:
		return leafSignalling
	}
	return leafDone
}

// takesOtherPath holds an intended path to the letter of what was asked. A
// recorded one may name the same way differently, so it gets the benefit of doubt,
// unless it is the very one that the request was to replace.
func takesOtherPath(d *db.DB, l *db.LSP, want, intended, recorded tree.Path, oldRecord []byte) bool {
	if len(intended) > 0 {
		deviates, _ := d.Net.Deviates(d.RootOf(l), want, intended)
		return deviates
	}
	deviates, certain := d.Net.Deviates(d.RootOf(l), want, recorded)
	return deviates && (certain || recorded.Equal(packed.Unpack(oldRecord)))
}

// compare notes how an answer differs from what was asked, in what it gives.
func (a *progress) compare(d *db.DB, l *db.LSP, r *model.Report) {
	if len(a.Path) > 0 && len(r.Intended)+len(r.Recorded) > 0 {
		got := r.Intended
		if len(got) == 0 {
			got = r.Recorded
		}
		a.otherPath = ""
		// Beside an error, a working path that merely could be the one asked for is the old one.
		keptOld := r.Failure != (model.Failure{}) && r.Status.IsUp() && len(r.Intended) > 0 && !a.Path.Equal(r.Intended)
		if keptOld || takesOtherPath(d, l, a.Path, r.Intended, r.Recorded, a.oldRecord) {
			a.otherPath = fmt.Sprintf("path %s instead of %s", d.Net.Describe(got), d.Net.Describe(a.Path))
		}
	}
	a.otherPath = cmp.Or(a.otherEnd(d.Net, r), a.otherPath)
	const shutdownError = 6 // RFC 8231 §7.3.3
	if a.mayShutDown && !r.AdminUp && (!a.creation || r.Failure.Code == shutdownError) {
		a.adminUp = new(false)
	}
	a.otherAdmin = ""
	if a.adminUp != nil && *a.adminUp != r.AdminUp {
		a.otherAdmin = "its administrative state is unchanged"
	}
	got := r.Attributes
	// A fragment with no actual path has no actual attributes, and takes back nothing that an earlier one gave.
	continued := a.inFragments
	a.inFragments = r.More
	restates := model.GivesIntended(&got) && !continued
	if got.Bandwidth == nil && r.Status.IsUp() { // The intended attributes are optional (RFC 8623 §6.1).
		got.Bandwidth = got.ActualBandwidth
	}
	a.unreported = model.LeavesOut(a.attributes, got) && (a.unreported || !continued)
	merged := model.AttributeReport{Given: &got, Restates: restates}
	if !continued {
		merged.Asked = &a.attributes
	}
	a.reported = a.reported.Merge(nil, merged)
}
