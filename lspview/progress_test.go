package lspview

import (
	"testing"
	"time"
)

// The lab's model test found each of these sequences.

func TestBreakBeforeMakeAfterASkippedSyncKeepsTheName(t *testing.T) {
	r := newRig(t, Options{})
	r.connect("ams", r.p2p(1, "a", "fra par").signalled(1)).Down(r.clock, "reset by peer")
	p := r.open("ams", Opened{Sync: SyncSkipped})
	id := p.ask(Ask{Key: Key{PLSPID: 1}, SRPID: 1, Op: OpUpdate, Path: r.path("lon par")})
	p.send(r.p2p(1, "a", "").signalled(1).removed())
	p.send(r.p2p(1, "", "lon par").signalled(2).answering(1))
	equal(t, r.instances("a"), "2 up lon par")
	equal(t, r.outcome(id), "confirmed")
}

func TestAnUnsignalledInstanceInASyncIsTheNewOne(t *testing.T) {
	r := newRig(t, Options{})
	p := r.connect("ams", r.p2p(1, "a", "fra par").signalled(1), r.p2p(1, "a", "lon par").signalled(0).being(Down))
	p.send(r.p2p(1, "", "lon par").signalled(2))
	p.send(r.p2p(1, "", "").signalled(1).removed())
	equal(t, r.instances("a"), "2 up lon par")
}

func TestAnErrorAboutAnotherLeafDoesNotFailANewInstance(t *testing.T) {
	for _, signalling := range []Status{Down, GoingUp} {
		r := newRig(t, Options{})
		p := r.connect("ams", p2mp(1, "t", append(r.leaves("fra par"), r.fallen("dub")...)).signalled(1))
		id := p.ask(r.askLeaves(1, OpUpdate, "lon par"))
		p.send(p2mp(1, "", r.fallen("dub")).signalled(2).being(signalling).failing(8).answering(1))
		r.pass(300 * time.Millisecond)
		p.send(p2mp(1, "", r.leaves("lon par")).signalled(2))
		p.send(p2mp(1, "", nil).signalled(1).removed())
		equal(t, r.outcome(id), "confirmed")
	}
}

func TestAPathThatFailsAfterItWasTakenIsDownAndNotRefused(t *testing.T) {
	r := newRig(t, Options{})
	p := r.connect("ams", p2mp(1, "t", r.leaves("fra par", "lon")))
	id := p.ask(r.askLeaves(1, OpUpdate, "lon par"))
	p.send(p2mp(1, "", r.fallen("par")).answering(1))
	p.send(p2mp(1, "", r.fallen("par")).failing(8))
	equal(t, r.request(id).Outcome, OutcomeDown)
}

func TestASessionLostDuringSignallingLeavesTheOutcomeToTheSync(t *testing.T) {
	r := newRig(t, Options{})
	p := r.connect("ams", p2mp(1, "t", r.leaves("lon")))
	id := p.ask(r.askLeaves(1, OpAdd, "fra"))
	p.send(p2mp(1, "", r.leavesBeing(GoingUp, "fra")).answering(1))
	p.Down(r.clock, "reset by peer")
	equal(t, r.outcome(id), "session-lost")
	r.connect("ams", p2mp(1, "t", append(r.leaves("lon"), r.fallen("fra")...)))
	equal(t, r.request(id).Outcome, OutcomeDown)
}

func TestANewErrorRefusesAChangeOfAttributesThoughALeafIsDown(t *testing.T) {
	for code, want := range map[uint32]Outcome{7: OutcomeConfirmed, 8: OutcomeRefused} {
		r := newRig(t, Options{})
		leaves := append(r.leaves("lon"), r.fallen("dub")...)
		p := r.connect("ams", p2mp(1, "t", leaves).failing(7))
		id := p.ask(Ask{Key: Key{PLSPID: 1}, SRPID: 1, Op: OpUpdate, Attributes: Attributes{Bandwidth: new(5e9)}})
		p.send(p2mp(1, "", leaves).failing(code).answering(1))
		equal(t, r.request(id).Outcome, want)
	}
}

func TestABandwidthConfirmedOnlyAsTheActualOneReplacesTheIntended(t *testing.T) {
	r := newRig(t, Options{})
	p := r.connect("ams", r.p2p(1, "a", "lon").with(func(r *testReport) { r.Attributes.Bandwidth = new(8e7) }))
	p.ask(Ask{Key: Key{PLSPID: 1}, SRPID: 1, Op: OpUpdate, Attributes: Attributes{Bandwidth: new(1e6)}})
	p.send(r.p2p(1, "", "lon").answering(1).with(func(r *testReport) { r.Attributes.ActualBandwidth = new(1e6) }))
	equal(t, r.lsp("a").Bandwidth, nil)
	equal(t, *r.lsp("a").ActualBandwidth, 1e6)
}

func TestAnAnswerWithAnErrorReplacesTheBandwidthOnlyIfItSignalsTheNewOne(t *testing.T) {
	for actual, intended := range map[float64]*float64{1e6: nil, 8e7: new(8e7)} {
		r := newRig(t, Options{})
		leaves := append(r.leaves("fra"), r.fallen("dub")...)
		p := r.connect("ams", p2mp(1, "t", leaves).with(func(r *testReport) { r.Attributes.Bandwidth = new(8e7) }))
		p.ask(Ask{Key: Key{PLSPID: 1}, SRPID: 1, Op: OpUpdate, Attributes: Attributes{Bandwidth: new(1e6)}})
		p.send(p2mp(1, "", leaves).failing(8).answering(1).with(func(r *testReport) { r.Attributes.ActualBandwidth = &actual }))
		equal(t, r.lsp("t").Bandwidth, intended)
	}
}

func TestAnLSPThatStaysShutDownIsNotConfirmed(t *testing.T) {
	r := newRig(t, Options{})
	shut := r.p2p(1, "a", "lon").being(Down).with(func(r *testReport) { r.AdminUp = false })
	p := r.connect("ams", shut)
	id := p.ask(Ask{Key: Key{PLSPID: 1}, SRPID: 1, Op: OpUpdate, AdminUp: new(true)})
	p.send(shut.answering(1))
	equal(t, r.request(id).Outcome, OutcomeDiffers)
}
