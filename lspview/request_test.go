package lspview

import (
	"fmt"
	"testing"
	"time"
)

func (r *rig) outcome(id RequestID) string {
	req := r.request(id)
	text := string(req.Outcome)
	if req.Late {
		text += ", late"
	}
	if !req.Settled {
		text += ", open"
	}
	return text
}

func (r *rig) askLeaves(srpID uint32, op Op, paths ...string) Ask {
	ask := Ask{Key: Key{PLSPID: 1}, SRPID: srpID, Op: op}
	for _, hops := range paths {
		leaf := LeafAsk{Address: r.path(hops).End(), Op: op}
		if op != OpPrune {
			leaf.Path = r.path(hops)
		}
		ask.Leaves = append(ask.Leaves, leaf)
	}
	return ask
}

func TestALaterRemovalThatRepeatsTheSRPIDLeavesAConfirmationStanding(t *testing.T) {
	for code, want := range map[uint32]string{0: "confirmed", 8: "refused"} {
		r := newRig(t, Options{})
		p, answer := r.connect("ams"), r.p2p(1, "a", "lon par").answering(7).being(GoingUp)
		id := p.ask(Ask{SRPID: 7, Op: OpCreate, Name: "a", Path: answer.Intended})
		p.send(answer)
		r.pass(answerGrace)
		p.send(answer.removed().with(func(r *testReport) { r.Failure.Code = code }))
		equal(t, r.outcome(id), want)
		equal(t, r.request(id).Signalling, false)
	}
}

func TestAddIsPendingUntilReported(t *testing.T) {
	r := newRig(t, Options{})
	p := r.connect("ams", r.sports())
	id := p.ask(r.askLeaves(42, OpAdd, "fra muc zrh"))
	p.send(p2mp(1, "", r.fallen("mad"))) // Nothing to do with it.
	equal(t, r.outcome(id), "pending, open")
	equal(t, r.lsp("tv-sports").Pending.SRPID, 42)
	equal(t, fmt.Sprint(r.summary().RequestsPending, r.summary().Leaves), "1 6")

	p.send(p2mp(1, "", []LeafReport{r.leaf(GoingUp, "fra muc zrh")}).answering(42))
	equal(t, r.outcome(id), "confirmed")
	equal(t, r.request(id).Signalling, true)
	equal(t, r.request(id).Messages, []MessageID{2, 4})
	equal(t, r.lsp("tv-sports").Pending, nil)

	p.send(p2mp(1, "", r.fallen("zrh")))
	equal(t, r.outcome(id), "confirmed-down")
	equal(t, r.request(id).Detail, "zrh is down")
	equal(t, r.summary().RequestsPending, 0)
}

func TestSuccessIsNotUndoneByALaterFailure(t *testing.T) {
	r := newRig(t, Options{})
	p := r.connect("ams", r.sports())
	id := p.ask(r.askLeaves(1, OpAdd, "fra"))
	p.send(p2mp(1, "", r.leaves("fra")).answering(1))
	p.send(p2mp(1, "", r.fallen("fra")).answering(1))
	equal(t, r.outcome(id), "confirmed")
}

func TestPruneConfirmedForSomeLeavesAndLate(t *testing.T) {
	r := newRig(t, Options{})
	p := r.connect("ams", r.sports())
	id := p.ask(r.askLeaves(1, OpPrune, "mad", "lis"))
	equal(t, r.leafStates("tv-sports"), "dub:up lis:up+prune lon:up mad:up+prune mil:up vie:up")
	p.send(p2mp(1, "", r.pruned("lis")).answering(1))
	equal(t, r.outcome(id), "partial, open")
	equal(t, r.leafStates("tv-sports"), "dub:up lon:up mad:up+prune mil:up vie:up")

	r.pass(time.Minute)
	equal(t, r.outcome(id), "partial")
	equal(t, r.request(id).Detail, "done for 1 of 2 leaves, but not for mad")
	equal(t, r.leafStates("tv-sports"), "dub:up lon:up mad:up mil:up vie:up")
	p.send(p2mp(1, "", r.pruned("mad")))
	equal(t, r.outcome(id), "confirmed, late")
}

func TestAnswersToAnUpdate(t *testing.T) {
	r := newRig(t, Options{})
	asked := r.p2p(1, "", "lon par").answering(7)
	for name, c := range map[string]struct {
		answers         []testReport
		outcome, detail string
	}{
		"as asked":       {[]testReport{asked}, "confirmed", ""},
		"down":           {[]testReport{asked.being(Down)}, "confirmed-down", "the LSP is down"},
		"three like FRR": {[]testReport{asked.being(Down), asked.being(GoingUp), asked.being(GoingUp)}, "confirmed", ""},
		"another path":   {[]testReport{r.p2p(1, "", "fra par").answering(7)}, "confirmed-different", "the router reports path fra par instead of lon par"},
		"by interfaces":  {[]testReport{asked.with(func(rep *testReport) { rep.Intended, rep.Recorded = nil, r.path("10.1.0.3 label:5 10.10.0.4") })}, "confirmed", ""},
		"less bandwidth": {[]testReport{asked.with(func(r *testReport) { r.Attributes.Bandwidth = new(1e6) })}, "confirmed-different", "the router reports bandwidth 1 Mb/s instead of 20 Mb/s"},
		"an error code":  {[]testReport{r.p2p(1, "", "fra par").answering(7).with(func(r *testReport) { r.Failure.Code = 4 })}, "refused", "the router reports parameters it cannot accept (LSP error 4)"},
		"an error, and no bandwidth": {[]testReport{asked.with(func(r *testReport) { r.Failure.Code, r.Attributes.Bandwidth = 8, nil })},
			"refused", "the router reports an RSVP signalling error (LSP error 8)"},
		"a removal":           {[]testReport{asked.removed()}, "refused", "the router removed the LSP"},
		"taken, then removed": {[]testReport{asked.being(GoingUp), asked.removed()}, "confirmed-down", "the router accepted the change, and then removed the LSP"},
		"taken, then given up": {[]testReport{asked.being(GoingUp), asked.removed().with(func(r *testReport) { r.Failure.Code = 8 })},
			"refused", "the router removed the LSP, and reports an RSVP signalling error (LSP error 8)"},
		"no SRP-ID":   {[]testReport{asked.answering(0)}, "timed-out", "no answer within 10s"},
		"another LSP": {[]testReport{r.p2p(2, "b", "lon par").answering(7)}, "timed-out", "no answer within 10s"},
		"make before break": {[]testReport{asked.instance(2).being(GoingUp), asked.instance(2), r.p2p(1, "", "fra par").answering(7).instance(1).removed()},
			"confirmed", ""},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, Options{})
			p := r.connect("ams", r.p2p(1, "a", "fra par").instance(1))
			id := p.ask(Ask{Key: Key{PLSPID: 1}, SRPID: 7, Op: OpUpdate, Path: asked.Intended, Attributes: Attributes{Bandwidth: new(2e7)}})
			for _, answer := range c.answers {
				r.pass(100 * time.Millisecond)
				p.send(answer)
			}
			r.pass(time.Minute)
			equal(t, r.outcome(id), c.outcome)
			equal(t, r.request(id).Detail, c.detail)
		})
	}
}

func TestDownAnswerSettlesAfterAMoment(t *testing.T) {
	r := newRig(t, Options{})
	p := r.connect("ams")
	id := p.ask(Ask{SRPID: 1, Op: OpCreate, Name: "new", Path: r.path("fra")})
	p.send(r.p2p(9, "new", "fra").answering(1).being(Down))
	equal(t, r.outcome(id), "confirmed-down, open")
	r.pass(answerGrace)
	equal(t, r.outcome(id), "confirmed-down")
	equal(t, r.request(id).PLSPID, 9)
}

func TestAnswersToACreation(t *testing.T) {
	r := newRig(t, Options{})
	p := r.connect("ams", r.p2p(1, "first", "fra"))
	r.pass(time.Second)
	create := func(srpID uint32, name string) RequestID { return p.ask(Ask{SRPID: srpID, Op: OpCreate, Name: name}) }
	twin, cut, bare, failed := create(1, "twin"), create(2, "long-name"), create(3, "bare"), create(4, "failed")
	p.send(r.p2p(1, "first", "fra").answering(1).being(Down))
	p.send(r.p2p(2, "long", "fra").answering(2))
	p.send(r.p2p(3, "bare", "fra"))
	p.send(r.p2p(4, "failed", "").answering(4).removed())
	r.pass(answerGrace)
	equal(t, []string{r.outcome(twin), r.outcome(cut), r.outcome(bare), r.outcome(failed)}, []string{"refused", "confirmed-different", "confirmed", "refused"})
	contains(t, r.request(twin).Detail, "answered with first")
}

func TestMoveAnsweredWithOnlyTheRecordedPath(t *testing.T) {
	r := newRig(t, Options{})
	p := r.connect("ams", p2mp(1, "t", r.leaves("fra par")))
	id := p.ask(r.askLeaves(1, OpUpdate, "lon par"))
	p.send(p2mp(1, "", []LeafReport{{Address: r.addr("par"), Status: Up, Recorded: r.path("lon par")}}).answering(1))
	equal(t, r.outcome(id), "confirmed")
	equal(t, r.lsp("t").Leaves[0].Strayed, false)
}

func TestOldRecordedPathConfirmsNoMove(t *testing.T) {
	r := newRig(t, Options{})
	r.SetTopology(nil)
	recorded := func(hops string) []LeafReport {
		return []LeafReport{{Address: r.path(hops).End(), Status: Up, Recorded: r.path(hops)}}
	}
	tunnel := r.p2p(2, "a", "fra par").with(func(r *testReport) { r.Intended, r.Recorded = nil, r.Intended })
	p := r.connect("ams", p2mp(1, "t", append(recorded("fra par"), recorded("lon")...)), tunnel)
	for i, c := range []struct{ answer, want string }{
		{"fra par", "confirmed-different"}, {"lon", "partial"}, {"10.1.0.3 10.10.0.4 par", "confirmed"},
	} {
		id := p.ask(r.askLeaves(uint32(i+1), OpUpdate, "lon par"))
		p.send(p2mp(1, "", recorded(c.answer)).answering(uint32(i + 1)))
		equal(t, string(r.request(id).Outcome), c.want)
		r.pass(time.Hour)
	}
	id := p.ask(Ask{Key: Key{PLSPID: 2}, SRPID: 9, Op: OpUpdate, Path: r.path("lon par")})
	p.send(tunnel.answering(9))
	equal(t, r.request(id).Outcome, OutcomeDiffers)
}

func TestAnswersToAChangeOfATreesBandwidth(t *testing.T) {
	for want, change := range map[string]func(*rig, *testReport){
		"":                 func(_ *rig, answer *testReport) { answer.Attributes.ActualBandwidth = new(2e7) },
		"1 leaf went down": func(r *rig, answer *testReport) { answer.Leaves = r.fallen("dub", "lon") },
		"the router reports bandwidth 1 Mb/s instead of 20 Mb/s": func(_ *rig, answer *testReport) { answer.Attributes.ActualBandwidth = new(1e6) },
	} {
		r := newRig(t, Options{})
		p := r.connect("ams", p2mp(1, "t", append(r.leaves("fra", "lon"), r.fallen("dub")...)))
		id := p.ask(Ask{Key: Key{PLSPID: 1}, SRPID: 1, Op: OpUpdate, Attributes: Attributes{Bandwidth: new(2e7)}})
		answer := p2mp(1, "", r.leaves("fra")).answering(1)
		change(r, &answer)
		p.send(answer)
		equal(t, r.request(id).Detail, want)
		equal(t, r.request(id).Outcome == OutcomeConfirmed, want == "")
	}
}

func TestFailedRerouteOfWhatIsDownIsARefusal(t *testing.T) {
	r := newRig(t, Options{})
	p := r.connect("ams", p2mp(1, "t", r.fallen("par")), r.p2p(2, "a", "").being(Down))
	failing := func(r *testReport) { r.Failure.Code, r.Status = 8, Down }
	leaf, lsp := p.ask(r.askLeaves(1, OpUpdate, "lon par")), p.ask(Ask{Key: Key{PLSPID: 2}, SRPID: 2, Op: OpUpdate, Path: r.path("lon")})
	p.send(p2mp(1, "", r.fallen("par")).answering(1).with(failing))
	p.send(r.p2p(2, "", "").answering(2).with(failing))
	equal(t, []string{r.outcome(leaf), r.outcome(lsp)}, []string{"refused", "refused"})

	taken := p.ask(r.askLeaves(3, OpUpdate, "lon par"))
	p.send(p2mp(1, "", []LeafReport{r.leaf(Down, "lon par")}).answering(3).with(failing))
	equal(t, r.outcome(taken), "confirmed-down, open")
}

func TestDeleteIsNeverShownDoneUnconfirmed(t *testing.T) {
	r := newRig(t, Options{})
	p := r.connect("ams", r.sports())
	id := p.ask(Ask{Key: Key{PLSPID: 1}, SRPID: 1, Op: OpDelete})
	p.send(p2mp(1, "", nil).answering(1).being(GoingDown))
	r.pass(time.Minute)
	equal(t, r.outcome(id), "timed-out")
	equal(t, r.lsp("tv-sports").Pending.TimedOut, true)
	p.send(r.sports().answering(1).removed())
	equal(t, r.outcome(id), "confirmed, late")
}

func TestErrorRefusesItsRequest(t *testing.T) {
	r := newRig(t, Options{})
	p := r.connect("ams", r.sports())
	id, other := p.ask(r.askLeaves(1, OpPrune, "lis")), p.ask(r.askLeaves(2, OpPrune, "mad"))
	p.Error(r.clock, p.log(msgError, false, Subject{SRPID: 1}), 1, PeerError{Type: 19, Value: 1, Text: "not delegated"})
	equal(t, []string{r.outcome(id), r.outcome(other)}, []string{"refused", "pending, open"})
	equal(t, r.request(id).Detail, "not delegated (PCErr 19/1)")
	equal(t, r.leafStates("tv-sports"), "dub:up lis:up lon:up mad:up+prune mil:up vie:up")
	r.NotSent(other, "the queue is full")
	equal(t, r.outcome(other), "not-sent")
	equal(t, r.outcome(r.Track(Ask{Key: Key{PCC: "nobody"}})), "not-sent")
}

func TestSessionLostThenSettledByTheNextSync(t *testing.T) {
	r := newRig(t, Options{})
	p := r.connect("ams", r.sports(), r.p2p(2, "gone", "fra"), r.p2p(3, "stays", "fra"))
	ids := []RequestID{
		p.ask(r.askLeaves(1, OpPrune, "lis")),
		p.ask(Ask{Key: Key{PLSPID: 2}, SRPID: 2, Op: OpDelete}),
		p.ask(Ask{Key: Key{PLSPID: 3}, SRPID: 3, Op: OpDelete}),
		p.ask(Ask{SRPID: 4, Op: OpCreate, Name: "new"}),
	}
	outcomes := func() (all []string) {
		for _, id := range ids {
			all = append(all, r.outcome(id))
		}
		return all
	}
	p.Down(r.clock, "reset by peer")
	equal(t, outcomes(), []string{"session-lost", "session-lost", "session-lost", "session-lost"})
	r.connect("ams", p2mp(1, "tv-sports", r.leaves("lon")), r.p2p(3, "stays", "fra").answering(3))
	equal(t, outcomes(), []string{"confirmed, late", "confirmed, late", "session-lost", "session-lost"})
	contains(t, r.request(ids[2]).Detail, "not carried out")
}

func TestOldSRPIDInASyncConfirmsNothing(t *testing.T) {
	r := newRig(t, Options{})
	p := r.open("ams", Opened{})
	id := p.ask(Ask{SRPID: 1, Op: OpCreate, Name: "new"})
	p.send(r.p2p(1, "old", "fra").answering(1).with(func(r *testReport) { r.Sync = true }))
	equal(t, r.outcome(id), "pending, open")
}

func TestAnswerAcknowledgesEarlierRequests(t *testing.T) {
	r := newRig(t, Options{})
	p := r.connect("ams", r.p2p(1, "a", "par"))
	first := p.ask(Ask{Key: Key{PLSPID: 1}, SRPID: 1, Op: OpUpdate, Path: r.path("fra par")})
	second := p.ask(Ask{Key: Key{PLSPID: 1}, SRPID: 2, Op: OpUpdate, Path: r.path("lon par")})
	p.send(r.p2p(1, "", "lon par").answering(2))
	r.pass(answerGrace)
	equal(t, []string{r.outcome(first), r.outcome(second)}, []string{"confirmed-different", "confirmed"})
}

func TestDelegationRequests(t *testing.T) {
	r := newRig(t, Options{})
	delegated := r.p2p(1, "a", "par")
	local := delegated.with(func(r *testReport) { r.Delegated = false })
	p := r.connect("ams", delegated)
	for i, c := range []struct {
		op     Op
		answer testReport
		want   string
	}{{OpReturn, delegated, "refused"}, {OpReturn, local, "confirmed"}, {OpControl, local, "refused"}, {OpControl, delegated, "confirmed"}} {
		id := p.ask(Ask{Key: Key{PLSPID: 1}, SRPID: uint32(i + 1), Op: c.op})
		p.send(c.answer.answering(uint32(i + 1)))
		equal(t, r.outcome(id), c.want)
	}
}

func TestDeleteAllWaitsForEveryInitiatedLSP(t *testing.T) {
	r := newRig(t, Options{})
	made := func(id uint32) testReport {
		return r.p2p(id, "made", "fra").with(func(r *testReport) { r.Initiated = true })
	}
	p := r.connect("ams", r.sports(), made(2), made(3))
	id := p.ask(Ask{SRPID: 1, Op: OpDeleteAll})
	equal(t, r.names(Window{Filter: "pending"}), "made made")
	p.send(made(2).answering(1).removed())
	equal(t, r.outcome(id), "partial, open")
	p.send(made(3).answering(1).removed())
	equal(t, r.outcome(id), "confirmed")
}

func TestTriggeredResync(t *testing.T) {
	r := newRig(t, Options{})
	p := r.connect("ams", r.sports(), r.p2p(2, "b", "fra"))

	id := p.ask(Ask{SRPID: 1, Op: OpResync})
	equal(t, fmt.Sprint(r.summary().Stale, r.summary().Synced), "2 0")
	p.Error(r.clock, 0, 1, PeerError{Type: 20, Value: 5, Text: "cannot complete the sync"})
	equal(t, fmt.Sprint(r.outcome(id), r.summary().Stale, r.summary().Synced), "refused0 1")

	id = p.ask(Ask{SRPID: 2, Op: OpResync})
	p.send(r.sports().answering(2).with(func(r *testReport) { r.Sync = true }))
	equal(t, r.outcome(id), "pending, open")
	p.EndOfSync(r.clock, 0, 0)
	equal(t, r.outcome(id)+" "+r.names(Window{}), "confirmed tv-sports")

	id = p.ask(Ask{Key: Key{PLSPID: 1}, SRPID: 3, Op: OpResync})
	p.send(p2mp(1, "", r.leaves("lon")).answering(3))
	equal(t, r.outcome(id)+" "+r.leafStates("tv-sports"), "confirmed lon:up")
}

func TestPartialReportThatCrossesAResyncDropsNoLeaf(t *testing.T) {
	for _, plspID := range []uint32{0, 1} {
		r := newRig(t, Options{})
		p := r.connect("ams", p2mp(1, "t", r.leaves("lon", "par", "fra")))
		id := p.ask(Ask{Key: Key{PLSPID: plspID}, SRPID: 1, Op: OpResync})
		p.send(p2mp(1, "", r.fallen("par")))
		equal(t, r.outcome(id)+" "+r.leafStates("t"), "pending, open fra:up lon:up par:down")
		p.send(p2mp(1, "", r.leaves("lon")).answering(1))
		equal(t, r.leafStates("t"), "lon:up")
	}
}

func TestIgnoredResyncLeavesNothingStale(t *testing.T) {
	r := newRig(t, Options{})
	p := r.connect("ams", r.sports(), r.p2p(2, "b", "fra"))
	p.ask(Ask{Key: Key{PLSPID: 2}, SRPID: 1, Op: OpResync})
	r.pass(time.Minute)
	equal(t, r.summary().Stale, 0)

	id := p.ask(Ask{SRPID: 2, Op: OpResync})
	p.send(r.p2p(2, "", "lon")) // No part of a sync.
	r.pass(time.Minute)
	equal(t, fmt.Sprint(r.outcome(id), r.summary().Stale, r.summary().Synced), "timed-out0 1")

	p.send(r.sports().answering(2).with(func(r *testReport) { r.Sync = true }))
	p.EndOfSync(r.clock, 0, 0)
	equal(t, r.outcome(id)+" "+r.names(Window{}), "confirmed, late tv-sports")
}

func TestRequestsAreBounded(t *testing.T) {
	r := newRig(t, Options{})
	p := r.connect("ams")
	for i := range uint32(maxRequests + 5) {
		p.ask(Ask{SRPID: i + 1, Op: OpCreate, Name: fmt.Sprint(i)})
	}
	equal(t, r.summary().RequestsPending, maxRequests)
	r.pass(time.Hour)
	page := must(r.Requests(t.Context(), Window{Limit: 1, Filter: "outcome:timed"}))
	equal(t, fmt.Sprint(page.Matched, page.Rows[0].ID, r.size("requests.open"), r.openCreations()), "10000 6 0 0")
}
