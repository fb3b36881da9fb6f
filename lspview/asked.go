package lspview

import (
	"bytes"
	"fmt"
	"net/netip"
	"slices"

	"github.com/pcepcon/pcepcon/lspview/words"
	"github.com/pcepcon/pcepcon/tree"
	"github.com/pcepcon/pcepcon/tree/topology"
)

// asked is what a request wants, and how far the reports have borne it out.
type asked struct {
	creation    bool
	Setup       SetupType
	Path        tree.Path
	attributes  Attributes
	adminUp     *bool
	mayShutDown bool // See [Ask.AdminClear].
	leaves      map[netip.Addr]*askedLeaf
	leafStates  [leafStateCount]int
	// When it was sent: the LSP's recorded path, or how many of its leaves were down.
	oldRecord []byte
	oldDown   int

	heard       bool // A report has answered it.
	status      Status
	stillDown   bool // As leafStillDown, of a point-to-point LSP.
	newlyDown   int  // Leaves lost to a change of attributes.
	unreported  bool // The answer leaves out the bandwidth or the priorities that were asked for.
	failure     Failure
	differences [aspectCount]string
	removed     int  // For OpDeleteAll.
	resyncing   bool // It has marked LSPs as stale.
}

type askedLeaf struct {
	op        Op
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

// The aspects in which an answer can differ from what was asked.
const (
	aspectName = iota
	aspectPath
	aspectBandwidth
	aspectPriorities
	aspectMetrics
	aspectBinding
	aspectPolicy
	aspectAdmin
	aspectCount
)

func newAsked(ask Ask) *asked {
	var d draft // Packing and unpacking makes a deep copy.
	d.putAttributes(&ask.Attributes)
	a := &asked{creation: ask.Op == OpCreate, Setup: ask.Setup, Path: slices.Clone(ask.Path), attributes: d.body(nil).attributes(),
		leaves: make(map[netip.Addr]*askedLeaf, len(ask.Leaves)), mayShutDown: ask.AdminClear}
	if ask.AdminUp != nil {
		a.adminUp = new(*ask.AdminUp)
	}
	for _, leaf := range ask.Leaves {
		a.leaves[leaf.Address] = &askedLeaf{op: leaf.Op, path: leaf.Path.AppendPacked(nil)}
	}
	a.leafStates[leafWaiting] = len(a.leaves)
	return a
}

// noteOldState remembers what an answer that changes nothing would repeat.
func (a *asked) noteOldState(l *record) {
	a.mayShutDown = a.mayShutDown && l.is(isAdminUp)
	if l.leaves == nil {
		a.oldRecord = slices.Clone(l.body.paths().recorded)
		return
	}
	a.oldDown = l.leaves.down
	for addr, want := range a.leaves {
		if leaf := l.leaves.find(addr); leaf != nil && want.op == OpUpdate {
			want.oldRecord = slices.Clone(l.leaves.paths(leaf).recorded)
		}
	}
}

// movesLeaf reports whether the request, which may be nil, gives the leaf a path.
func (r *request) movesLeaf(addr netip.Addr) bool {
	return r != nil && r.asked != nil && r.asked.leaves[addr] != nil && len(r.asked.leaves[addr].path) > 0
}

// intends reports whether packed is the path asked for a leaf, or for the LSP.
func (r *request) intends(leaf netip.Addr, packed []byte) bool {
	if leaf.IsValid() {
		return bytes.Equal(r.asked.leaves[leaf].path, packed)
	}
	return r.asked.Path.Equal(unpack(packed))
}

// lookAtLeaf compares a leaf as it now is with what was asked for it. Named
// says that the report in hand has just spoken of it.
func (r *request) lookAtLeaf(net network, l *record, addr netip.Addr, named bool) {
	if r.asked == nil {
		return
	}
	a := r.asked
	want := a.leaves[addr]
	if want == nil || want.op == OpUpdate && !a.heard {
		return
	}
	state := want.stateIn(net, l, addr, stampOf(r.Sent))
	if state == leafElsewhere && want.op == OpUpdate && !named {
		return // Still on its old path: nothing has been said of it yet.
	}
	a.leafStates[want.state]--
	a.leafStates[state]++
	want.state = state
}

func (want *askedLeaf) stateIn(net network, l *record, addr netip.Addr, sent stamp) leafState {
	leaf := l.leaves.find(addr)
	switch {
	case (leaf == nil) != (want.op == OpPrune):
		return leafWaiting
	case leaf == nil:
		return leafDone
	}
	got := l.leaves.paths(leaf)
	switch {
	case leaf.status.failed() && want.op == OpUpdate && l.leaves.since(leaf).at <= sent && !bytes.Equal(want.path, got.intended):
		return leafStillDown
	case leaf.status.failed():
		return leafIsDown
	case !bytes.Equal(want.path, got.intended) && takesOtherPath(net, l, unpack(want.path), unpack(got.intended), unpack(got.recorded), want.oldRecord):
		return leafElsewhere
	case leaf.status == GoingUp:
		return leafSignalling
	}
	return leafDone
}

// takesOtherPath holds an intended path to the letter of what was asked. A
// recorded one may name the same way differently, so it gets the benefit of doubt,
// unless it is the very one that the request was to replace.
func takesOtherPath(net network, l *record, want, intended, recorded tree.Path, oldRecord []byte) bool {
	if len(intended) > 0 {
		strays, _ := net.strays(net.rootOf(l), want, intended)
		return strays
	}
	strays, certain := net.strays(net.rootOf(l), want, recorded)
	return strays && (certain || recorded.Equal(unpack(oldRecord)))
}

// compare notes how an answer differs from what was asked, in what it gives.
func (a *asked) compare(net network, l *record, r *Report) {
	note := func(aspect int, differs bool, format string, args ...any) {
		if a.differences[aspect] = ""; differs {
			a.differences[aspect] = fmt.Sprintf(format, args...)
		}
	}
	if len(a.Path) > 0 && len(r.Intended)+len(r.Recorded) > 0 {
		got := r.Intended
		if len(got) == 0 {
			got = r.Recorded
		}
		note(aspectPath, takesOtherPath(net, l, a.Path, r.Intended, r.Recorded, a.oldRecord), "path %s instead of %s", net.describe(got), net.describe(a.Path))
	}
	const shutdownError = 6 // RFC 8231 §7.3.3
	if a.mayShutDown && !r.AdminUp && (!a.creation || r.Failure.Code == shutdownError) {
		a.adminUp = new(false)
	}
	if a.adminUp != nil {
		note(aspectAdmin, *a.adminUp != r.AdminUp, "its administrative state is unchanged")
	}
	want, got := &a.attributes, &r.Attributes
	bandwidth := got.Bandwidth
	if bandwidth == nil && r.Status.IsUp() { // The intended attributes are optional (RFC 8623 §6.1).
		bandwidth = got.ActualBandwidth
	}
	a.unreported = want.Bandwidth != nil && bandwidth == nil || want.Priorities != nil && got.Priorities == nil
	if want.Bandwidth != nil && bandwidth != nil {
		// The wire holds bytes a second in single precision.
		note(aspectBandwidth, float32(*want.Bandwidth/8) != float32(*bandwidth/8),
			"bandwidth %s instead of %s", topology.FormatBandwidth(*bandwidth), topology.FormatBandwidth(*want.Bandwidth))
	}
	if w, g := want.Priorities, got.Priorities; w != nil && g != nil {
		note(aspectPriorities, *w != *g, "other affinities or protection")
		if w.Setup != g.Setup || w.Hold != g.Hold {
			note(aspectPriorities, true, "priorities %d/%d instead of %d/%d", g.Setup, g.Hold, w.Setup, w.Hold)
		}
	}
	if len(got.Metrics) > 0 {
		w, g, differs := otherMetric(want.Metrics, got.Metrics)
		note(aspectMetrics, differs, "metric %g instead of %g", g.Value, w.Value)
	}
	if w, g := want.Binding, got.Binding; w != nil && g != nil {
		note(aspectBinding, *w != *g, "binding SID %s instead of %s", g, w)
	}
	if w, g := want.Policy, got.Policy; w != nil && g != nil {
		note(aspectPolicy, w.Color != g.Color || w.Preference != 0 && w.Preference != g.Preference,
			"colour %d and preference %d instead of %d and %d", g.Color, g.Preference, w.Color, w.Preference)
	}
}

// otherMetric finds a metric that is reported, but only with other values than were asked.
func otherMetric(want, got []Metric) (w, g Metric, found bool) {
	for _, w := range want {
		alike := func(g Metric) bool { return g.Type == w.Type && g.Bound == w.Bound && g.Computed == w.Computed }
		same := func(g Metric) bool { return alike(g) && g.Value == w.Value }
		if i := slices.IndexFunc(got, alike); i >= 0 && !slices.ContainsFunc(got, same) {
			return w, got[i], true
		}
	}
	return w, g, false
}

func (a *asked) count(states ...leafState) (n int) {
	for _, state := range states {
		n += a.leafStates[state]
	}
	return n
}

// leavesIn names the asked leaves that are in any of the states.
func (a *asked) leavesIn(net network, states ...leafState) string {
	// Only a few are looked for, or each report would cost as much as the request.
	const worthNaming = 64
	if len(a.leaves) > worthNaming {
		return fmt.Sprintf("%d of the %d leaves", a.count(states...), len(a.leaves))
	}
	var names []string
	for addr, leaf := range a.leaves {
		if slices.Contains(states, leaf.state) {
			names = append(names, net.label(addr))
		}
	}
	slices.Sort(names)
	return words.All(names)
}

// verdict is the outcome of a request to create or change an LSP, once answered.
func (a *asked) verdict(net network) (Outcome, string) {
	differences := slices.DeleteFunc(slices.Clone(a.differences[:]), func(d string) bool { return d == "" })
	if a.leafStates[leafElsewhere] > 0 {
		differences = append(differences, "another path to "+a.leavesIn(net, leafElsewhere))
	}
	waiting, down := a.count(leafWaiting), a.count(leafIsDown, leafStillDown)
	nothingDone := waiting > 0 && waiting == len(a.leaves)
	shutDown := a.adminUp != nil && !*a.adminUp
	because := ""
	if a.failure != (Failure{}) {
		because = "; the router gives " + a.failure.String()
	}
	// An update that fails is answered with the old state and an error (RFC 8231 §7.3.3).
	oldState := len(differences) > 0 || a.stillDown || len(a.leaves) > 0 && a.count(leafWaiting, leafStillDown) == len(a.leaves)
	// An old state need not have the attributes. While all is up, an error can only be about them.
	allUp := a.status.IsUp() && down+a.oldDown+a.newlyDown == 0
	oldState = oldState || a.unreported && allUp && len(a.leaves) == 0
	switch {
	case !a.creation && (a.failure.refuses() || because != "" && oldState):
		return OutcomeRefused, "the router gives " + a.failure.String()
	case nothingDone:
		return OutcomePartial, "the router answered, but reports no change to " + a.leavesIn(net, leafWaiting)
	case waiting > 0:
		return OutcomePartial, fmt.Sprintf("done for %d of %d leaves, but not for %s", len(a.leaves)-waiting, len(a.leaves), a.leavesIn(net, leafWaiting))
	case down > 0 && !shutDown:
		return OutcomeDown, fmt.Sprintf("%s %s down%s", a.leavesIn(net, leafIsDown, leafStillDown), agree(down, "is", "are"), because)
	case len(a.leaves) == 0 && a.status.failed() && !shutDown:
		return OutcomeDown, "the LSP is down" + because
	case a.newlyDown > 0 && !shutDown:
		return OutcomeDown, words.Count(a.newlyDown, "leaf", "leaves") + " went down" + because
	case len(differences) > 0:
		return OutcomeDiffers, "the router reports " + joinComma(differences)
	}
	return OutcomeConfirmed, ""
}

// refuses reports whether the error code says that an update was not taken at all.
func (f Failure) refuses() bool {
	const limitReached, unacceptable = 2, 4
	return f.Code >= limitReached && f.Code <= unacceptable
}

func (a *asked) signalling() bool {
	return a.leafStates[leafSignalling] > 0 || len(a.leaves) == 0 && a.status == GoingUp
}
