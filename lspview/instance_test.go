package lspview

import (
	"errors"
	"fmt"
	"net/netip"
	"strings"
	"testing"
	"time"
)

// signalled gives a report the identifiers of one instance of a tunnel.
func (r testReport) signalled(lspID uint16) testReport {
	r.Identifiers = Identifiers{Sender: netip.MustParseAddr("192.0.2.1"), TunnelID: 7, LSPID: lspID}
	return r
}

func (r testReport) failing(code uint32) testReport {
	r.Failure.Code = code
	return r
}

func (r *rig) leavesBeing(status Status, paths ...string) (all []LeafReport) {
	for _, hops := range paths {
		all = append(all, r.leaf(status, hops))
	}
	return all
}

func added(leaves []LeafReport) []LeafReport {
	for i := range leaves {
		leaves[i].Add = true
	}
	return leaves
}

// instances gives, say, "1 up lon:up | new 2 going-up".
func (r *rig) instances(name string) string {
	l := r.lsp(name)
	text := strings.TrimSpace(fmt.Sprintf("%d %s %s%s", l.Identifiers.LSPID, l.Status, r.leafStates(name), r.describe(l.Path)))
	for _, in := range l.OtherInstances {
		text += fmt.Sprintf(" | %s %d %s", map[bool]string{true: "new", false: "old"}[in.New], in.LSPID, in.Status)
	}
	return text
}

func (r *rig) explain(name string) string {
	return must(r.Why(r.t.Context(), WhyQuery{Name: name})).String()
}

func TestATreeShowsTheInstanceThatCarriesTheTraffic(t *testing.T) {
	r := newRig(t, Options{})
	tv := func(id uint16, status Status, leaves []LeafReport) testReport {
		return p2mp(1, "", leaves).signalled(id).being(status)
	}
	both := func(id uint16, status Status) testReport {
		return tv(id, status, r.leavesBeing(status, "lon par", "lon"))
	}
	gone := func(id uint16) testReport { return tv(id, Down, r.pruned("par", "lon")).removed() }
	for name, c := range map[string]struct {
		reports []testReport
		want    string
	}{
		"going up":               {[]testReport{both(2, GoingUp)}, "1 up lon:up par:up | new 2 going-up"},
		"failed":                 {[]testReport{both(2, GoingUp), both(2, Down)}, "1 up lon:up par:up | new 2 down"},
		"abandoned":              {[]testReport{both(2, Down), gone(2)}, "1 up lon:up par:up"},
		"up":                     {[]testReport{both(2, Up)}, "2 up lon:up par:up | old 1 up"},
		"partly up":              {[]testReport{tv(2, Up, append(r.leaves("lon"), r.fallen("par")...))}, "1 up lon:up par:up | new 2 up"},
		"partly up, old gone":    {[]testReport{tv(2, Up, append(r.leaves("lon"), r.fallen("par")...)), gone(1)}, "2 up lon:up par:down"},
		"without a leaf":         {[]testReport{tv(2, Up, r.leaves("lon")), gone(1)}, "2 up lon:up"},
		"leaf by leaf":           {[]testReport{tv(2, Up, r.leaves("lon")), tv(2, Up, r.leaves("lon par"))}, "2 up lon:up par:up | old 1 up"},
		"only a new leaf":        {[]testReport{tv(2, Up, added(r.leaves("fra"))), gone(1)}, "2 up fra:up lon:up par:up"},
		"only a pruned leaf":     {[]testReport{tv(2, Up, r.pruned("par")), gone(1)}, "2 up lon:up"},
		"new leaf comes first":   {[]testReport{tv(2, Up, added(r.leaves("fra"))), tv(2, Up, r.leaves("lon")), gone(1)}, "2 up fra:up lon:up"},
		"old is active":          {[]testReport{tv(1, Active, nil), both(2, Up)}, "1 active lon:up par:up | new 2 up"},
		"new goes down again":    {[]testReport{both(2, Up), both(2, Down)}, "1 up lon:up par:up | new 2 down"},
		"old fails meanwhile":    {[]testReport{both(2, GoingUp), tv(1, Down, nil)}, "2 going-up lon:going-up par:going-up | old 1 down"},
		"old stays, though down": {[]testReport{tv(1, Down, nil), both(2, GoingUp), gone(2)}, "1 down lon:down par:down"},
		"not yet signalled":      {[]testReport{both(0, Down)}, "1 up lon:up par:up | new 0 down"},
		"never signalled":        {[]testReport{both(0, Down), gone(0)}, "1 up lon:up par:up"},
		"then signalled":         {[]testReport{both(0, Down), both(5, Up), gone(1)}, "5 up lon:up par:up"},
		"unknown one removed":    {[]testReport{gone(9)}, "1 up lon:up par:up"},
		"the whole tree is down": {[]testReport{tv(1, Down, r.fallen("par"))}, "1 down lon:down par:down"},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, Options{})
			p := r.connect("ams", p2mp(1, "tv", r.leaves("fra par", "lon")).signalled(1))
			for _, report := range c.reports {
				equal(t, p.send(report), Receipt{})
				page := must(r.Tree(t.Context(), TreeQuery{LSP: Ref{Name: "tv"}}))
				equal(t, drawn(page), drawn(must(Draw(r.addr("ams"), r.lsp("tv").Leaves, r.topo, TreeQuery{}))))
			}
			equal(t, r.instances("tv"), c.want)
			equal(t, r.summary().Leaves, len(r.lsp("tv").Leaves))

			p.send(p2mp(1, "", nil).removed())
			equal(t, r.sizes("db.LeafCount", "db.byteCount", "db.instances", "trees.kept"), make([]int, 4))
		})
	}
}

func TestASyncGivesInstancesInAnyOrder(t *testing.T) {
	r := newRig(t, Options{})
	old, next := r.p2p(1, "a", "fra par").signalled(65535), r.p2p(1, "a", "lon par").signalled(1).being(GoingUp)
	r.connect("ams", old, next)
	equal(t, r.instances("a"), "65535 up fra par | new 1 going-up")
	r.connect("ams", next, old)
	equal(t, r.instances("a"), "65535 up fra par | new 1 going-up")
	r.connect("ams", old)
	equal(t, r.instances("a"), "65535 up fra par")
}

func TestTheSecondInstanceIsDrawnAndExplained(t *testing.T) {
	r := newRig(t, Options{})
	p := r.connect("ams", p2mp(1, "tv", r.leaves("fra par")).signalled(1))
	next := p2mp(1, "", r.leavesBeing(GoingUp, "lon par")).signalled(2).being(GoingUp)
	p.send(next)
	other := TreeQuery{LSP: Ref{Name: "tv"}, OtherInstance: true}
	equal(t, drawn(must(r.Tree(t.Context(), other))), "\nams\n└─ lon ─ par (going-up)")
	equal(t, r.describe(r.lsp("tv").OtherInstances[0].Leaves[0].Path), "lon par")
	contains(t, r.explain("tv"), "tv is up", "Its replacement, LSP-ID 2, has been going-up")

	p.send(p2mp(1, "", r.leavesBeing(Down, "lon par")).signalled(2).being(Down).failing(8))
	equal(t, drawn(must(r.Tree(t.Context(), other))), "\nams\n└┄ lon ┄ par (down)")
	equal(t, must(r.Problems(t.Context(), Window{})).Matched, 0)

	p.send(next.removed())
	const abandoned = "LSP-ID 2 was abandoned, and the old path remains: an RSVP signalling error"
	contains(t, r.explain("tv"), abandoned)
	contains(t, r.timeline("tv", ""), "LSP-ID 2 is being set up beside LSP-ID 1", abandoned)
	equal(t, r.lsp("tv").Flaps+r.lsp("tv").Leaves[0].Flaps, 0)
	_, err := r.Tree(t.Context(), other)
	equal(t, errors.Is(err, ErrNotFound), true)

	r.pass(time.Second)
	p.send(p2mp(1, "", r.leaves("par")).signalled(3))
	lacks(t, r.explain("tv"), "abandoned")
}

func TestWhatANewInstanceSaysOnceIsKept(t *testing.T) {
	r := newRig(t, Options{})
	other := GroupKey{Type: DisjointType, ID: 20, Source: groupTen.Source}
	withBandwidth := func(bps float64) func(*testReport) { return func(r *testReport) { r.Attributes.Bandwidth = &bps } }
	a := func(id uint16) testReport { return r.p2p(1, "", "lon par").signalled(id) }
	p := r.connect("ams", r.p2p(1, "a", "fra par").signalled(1).in(groupTen, linkApart).with(withBandwidth(8)))
	state := func() string {
		return fmt.Sprint(*r.lsp("a").Bandwidth, r.lsp("a").Groups[0].ID, len(r.lsp("a").Groups), r.summary().Groups)
	}

	p.send(a(2).being(GoingUp).in(other, linkApart).with(withBandwidth(80)))
	equal(t, state(), "8 10 1 1")
	p.send(a(2))
	p.send(a(1).removed())
	equal(t, state(), "80 20 1 1")

	p.send(a(3)) // It repeats neither.
	p.send(a(2).removed())
	equal(t, state(), "80 20 1 1")

	p.send(a(4).being(GoingUp).in(groupTen, linkApart).with(withBandwidth(800)))
	p.send(a(4).removed())
	equal(t, state(), "80 20 1 1")
}

func TestNameGroupsAndHistoryOutlastABreakBeforeMake(t *testing.T) {
	r := newRig(t, Options{})
	first := r.p2p(1, "a", "fra par").signalled(1).in(groupTen, linkApart)
	p := r.connect("ams", first)
	p.send(first.removed())
	equal(t, r.summary().LSPs+r.summary().Groups, 0)

	r.pass(time.Hour)
	equal(t, p.send(r.p2p(1, "", "lon par").signalled(2)).Unnamed, false)
	equal(t, r.instances("a"), "2 up lon par")
	equal(t, r.lsp("a").Groups, []GroupKey{groupTen})
	contains(t, r.timeline("a", ""), "first reported", "LSP-ID 1 was removed before the next was set up", "down, was up", "new path: lon par")

	// The same name and LSP-ID again are those of an LSP that was configured anew.
	p.send(r.p2p(1, "", "").signalled(2).removed())
	p.send(r.p2p(1, "a", "par").signalled(2))
	equal(t, len(r.lsp("a").Groups)+r.lsp("a").Flaps, 0)

	p.send(r.p2p(1, "", "").signalled(2).removed())
	p.Down(r.clock, "closed")
	equal(t, r.sizes("db.LSPs.hidden", "log.History.total", "db.byteCount"), make([]int, 3))
}

func TestRemovedLSPsAreKeptWithinABound(t *testing.T) {
	r := newRig(t, Options{})
	p := r.connect("ams")
	report := r.p2p(0, "a", "par").signalled(1)
	const many = 100_000
	for id := range uint32(many) {
		report.PLSPID = 1 + id
		p.send(report)
		p.send(report.removed())
	}
	equal(t, r.size("db.LSPs.hidden") < many*2/3, true)
	equal(t, r.summary().LSPs, 0)
}

func TestARequestFollowsItsNewInstance(t *testing.T) {
	r := newRig(t, Options{})
	a := func(id uint16, status Status) testReport { return r.p2p(1, "", "lon par").signalled(id).being(status) }
	old := r.p2p(1, "a", "fra par").signalled(1)
	const remains = "refused: the router gave up the new path, and the old path remains"
	for name, c := range map[string]struct {
		reports   []testReport
		now, late string
	}{
		"going up":           {[]testReport{a(2, GoingUp).answering(7)}, "pending", "timed-out: the new path was not up within 10s, and the old path remains"},
		"down, then up":      {[]testReport{a(2, Down).answering(7), a(2, Up), old.removed()}, "confirmed", "confirmed"},
		"old is not removed": {[]testReport{a(2, Up).answering(7)}, "confirmed unsettled", "confirmed"},
		"abandoned":          {[]testReport{a(2, Down).answering(7), a(2, Down).removed()}, "refused", remains},
		"taken back":         {[]testReport{a(2, Up).answering(7), a(2, Down).removed()}, "refused", remains},
		"never signalled":    {[]testReport{a(0, Down).answering(7), a(0, Down).removed()}, "refused", remains},
		"only removed":       {[]testReport{a(2, Down).answering(7).removed()}, "refused", remains},
		"fails and stays":    {[]testReport{a(2, GoingUp).answering(7), a(2, Down).failing(8)}, "refused", remains + "; it reports an RSVP signalling error (LSP error 8)"},
		"old answers first":  {[]testReport{old.answering(7), a(2, GoingUp), a(2, Up), old.removed()}, "confirmed", "confirmed"},
		"another's change":   {[]testReport{a(2, GoingUp), a(2, Down).removed()}, "pending", "timed-out: no answer within 10s"},
		"break, then make":   {[]testReport{old.removed(), a(2, Up).answering(7)}, "confirmed", "confirmed"},
		"break answers":      {[]testReport{old.removed().answering(7), a(2, Up)}, "confirmed", "confirmed"},
		"break, no make":     {[]testReport{old.removed().answering(7)}, "pending", "refused: the router removed the LSP"},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, Options{})
			p := r.connect("ams", old)
			id := p.ask(Ask{Key: Key{PLSPID: 1}, SRPID: 7, Op: OpUpdate, Path: r.path("lon par")})
			for _, report := range c.reports {
				p.send(report)
			}
			now := string(r.request(id).Outcome)
			if r.request(id).Outcome.Confirmed() && !r.request(id).Settled {
				now += " unsettled"
			}
			equal(t, now, c.now)
			r.pass(time.Minute)
			equal(t, strings.TrimSuffix(fmt.Sprint(r.request(id).Outcome, ": ", r.request(id).Detail), ": "), c.late)
			equal(t, r.request(id).Settled, true)
		})
	}
}

func TestANewInstanceWithoutALeafConfirmsItsPrune(t *testing.T) {
	for _, srpID := range []uint32{1, 0} {
		r := newRig(t, Options{})
		p := r.connect("ams", p2mp(1, "tv", r.leaves("fra par", "lon")).signalled(1))
		id := p.ask(r.askLeaves(1, OpPrune, "lon"))
		p.send(p2mp(1, "", r.leavesBeing(GoingUp, "fra par")).signalled(2).being(GoingUp).answering(srpID))
		equal(t, r.leafStates("tv"), "lon:up+prune par:up")
		p.send(p2mp(1, "", r.leaves("fra par")).signalled(2))
		p.send(p2mp(1, "", nil).signalled(1).removed())
		equal(t, r.leafStates("tv"), "par:up")
		equal(t, fmt.Sprint(r.request(id).Outcome, " ", r.request(id).Settled), "confirmed true")
	}
}

func TestARequestWaitsWhileItsNewTreeIsPartlyUp(t *testing.T) {
	for removedID, want := range map[uint16]Outcome{1: OutcomeDown, 2: OutcomeRefused} {
		r := newRig(t, Options{})
		p := r.connect("ams", p2mp(1, "tv", r.leaves("fra par", "lon")).signalled(1))
		id := p.ask(r.askLeaves(1, OpUpdate, "lon par"))
		p.send(p2mp(1, "", append(r.leaves("lon"), r.fallen("par")...)).signalled(2).answering(1))
		r.pass(5 * time.Second)
		equal(t, fmt.Sprint(r.request(id).Outcome, " ", r.request(id).Settled), "pending false")
		p.send(p2mp(1, "", nil).signalled(removedID).removed())
		equal(t, r.request(id).Outcome, want)
	}
}

func TestAnOlderInstanceIsNotInTheGroupsOfTheNewer(t *testing.T) {
	r := newRig(t, Options{})
	next := r.p2p(1, "a", "lon par").signalled(2).being(GoingUp).in(groupTen, linkApart)
	p := r.connect("ams", next, r.p2p(1, "a", "fra par").signalled(1))
	equal(t, len(r.lsp("a").Groups), 0)
	p.send(r.p2p(1, "", "lon par").signalled(2))
	equal(t, len(r.lsp("a").Groups), 1)
}

// The answer to a resync of one LSP has no S flag (RFC 8232 §6.2).
func TestAResyncOfOneLSPGivesInstancesInAnyOrder(t *testing.T) {
	r := newRig(t, Options{})
	old, next := r.p2p(1, "a", "fra par").signalled(1), r.p2p(1, "a", "lon par").signalled(2).being(GoingUp)
	p := r.connect("ams", old, next)
	p.ask(Ask{Key: Key{PLSPID: 1}, SRPID: 7, Op: OpResync})
	p.send(next.answering(7))
	p.send(old.answering(7))
	equal(t, r.instances("a"), "1 up fra par | new 2 going-up")
}

func TestARequestIsOpenUntilItsNewInstanceHasTheTraffic(t *testing.T) {
	r := newRig(t, Options{})
	a := func(id uint16, status Status) testReport { return r.p2p(1, "", "lon par").signalled(id).being(status) }
	for name, c := range map[string]struct {
		old, next Status
		then      []testReport
		wait      time.Duration
		want      Outcome
	}{
		"a repair is abandoned":  {Down, GoingUp, []testReport{a(2, Down).removed()}, 0, OutcomeRefused},
		"a repair comes up":      {Down, GoingUp, []testReport{a(2, Up), a(1, Down).removed()}, 0, OutcomeConfirmed},
		"a standby is abandoned": {Active, Up, []testReport{a(2, Down).removed()}, 0, OutcomeRefused},
		"a standby takes over":   {Active, Up, []testReport{a(2, Active)}, 2 * time.Second, OutcomeConfirmed},
		"a standby stays":        {Active, Up, nil, 5 * time.Second, OutcomeConfirmed},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, Options{})
			p := r.connect("ams", r.p2p(1, "a", "fra par").signalled(1).being(c.old))
			id := p.ask(Ask{Key: Key{PLSPID: 1}, SRPID: 7, Op: OpUpdate, Path: r.path("lon par")})
			p.send(a(2, c.next).answering(7))
			r.pass(5 * time.Second)
			equal(t, r.request(id).Settled, false)
			for _, report := range c.then {
				p.send(report)
			}
			r.pass(c.wait)
			equal(t, r.request(id).Outcome, c.want)
			equal(t, r.request(id).Settled, true)
		})
	}
}

func TestTheInstancesOfADeletedLSPGoUnderItsName(t *testing.T) {
	r := newRig(t, Options{})
	a := func(id uint16, status Status) testReport { return r.p2p(1, "", "lon par").signalled(id).being(status) }
	p := r.connect("ams", r.p2p(1, "a", "fra par").signalled(1), a(2, GoingUp))
	p.ask(Ask{Key: Key{PLSPID: 1}, SRPID: 7, Op: OpDelete})
	p.send(a(2, Down).answering(7).removed())
	equal(t, p.send(a(1, GoingDown)), Receipt{})
	equal(t, r.lsp("a").Status, GoingDown)
	p.send(a(1, Down).removed())
	equal(t, r.summary().LSPs, 0)
}
