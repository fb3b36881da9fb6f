package lab

import (
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/pcepcon/pcepcon/pcepclient/wire"
)

const passiveTree = `
routers: [ams]
lsps: [{name: tv, router: ams, passive: true, leaves: ["lon=lon", "mad=par,mad"]}]
`

func reply(id uint32, groups ...wire.LeafGroup) wire.Entry {
	return wire.Entry{RP: &wire.RP{RequestID: id, Flags: wire.RPP2MP}, Groups: groups}
}

func TestPassiveTreeAsksOnlyAboutLeavesThatChange(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := start(t, passiveTree)
		p.do(Event{Action: AddLeaves, LSP: "tv", Leaves: []string{"dub", "lis"}})
		p.expect("PCReq rp=1[N] tv | 1 dub | 1 lis")
		p.send(wire.MsgReply, with(reply(1, leaves(wire.LeafAdd, "dub=lon,dub")), func(e *wire.Entry) {
			e.NoPath, e.Unreachable = &wire.NoPath{}, leaves(0, "lis").Leaves
		}))
		p.expect("tv up error=1 | 1 dub going-up lon,dub | 1 lis down", "tv up | 4 dub up lon,dub")

		p.do(Event{Action: PruneLeaves, LSP: "tv", Leaves: []string{"lon", "lis"}})
		p.expect("PCReq rp=2[N] tv | 2 lon (lon) | 2 lis")
		p.send(wire.MsgReply, reply(2))
		p.expect("tv up | 2 lon down | 2 lis down")

		p.do(Event{Action: Reoptimize, LSP: "tv", Leaves: []string{"dub"}})
		p.expect("PCReq rp=3[RN] tv | 4 mad (par,mad) | 3 dub (lon,dub)")
		p.send(wire.MsgReply, reply(3, wire.LeafGroup{Intended: []*wire.Route{ero("dub")}}))
		p.expect("tv up | 4 dub going-up dub", "tv up | 4 dub up dub")
	})
}

func TestStatelessPCEIsToldEveryLeaf(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := startWith(t, passiveTree, 1)[0]
		p.accept(wire.Capabilities{P2MP: true})
		p.expect()
		p.do(Event{Action: AddLeaves, LSP: "tv", Leaves: []string{"dub"}})
		p.expect("PCReq rp=1[N] | 1 dub | 4 lon (lon) | 4 mad (par,mad)")
	})
}

func TestLSPFlagsOfAReplyAreIgnored(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := start(t, passiveTree)
		p.do(Event{Action: AddLeaves, LSP: "tv", Leaves: []string{"dub"}})
		p.messages()
		p.send(wire.MsgReply, with(reply(1, leaves(wire.LeafAdd, "dub=dub")), func(e *wire.Entry) {
			e.LSP = &wire.LSP{PLSPID: 1, Flags: wire.LSPFragment | wire.LSPCompressed}
		}))
		p.expect("tv up | 1 dub going-up dub", "tv up | 4 dub up dub")
	})
}

func TestPathRequestAndReplyInFragments(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := start(t, passiveTree+"defaults: {max_message: 256}")
		p.do(Event{Action: AddLeaves, LSP: "tv", Leaves: []string{"10.0.0.1-10.0.0.100"}})
		asked, answer := p.entries(), leaves(wire.LeafAdd)
		for i, e := range asked {
			if e.Fragment() != (i < len(asked)-1) || e.RP.RequestID != 1 {
				t.Errorf("fragment %d of %d: %+v", i+1, len(asked), e.RP)
			}
			for _, f := range e.Groups[0].Leaves {
				answer.Leaves, answer.Intended = append(answer.Leaves, f), append(answer.Intended, ero("lon,"+f.String()))
			}
		}
		p.write(p.split(wire.MsgReply, reply(1, answer), 256)...)
		if reports, _ := fragmentsOf(t, p.entries()); len(asked) < 2 || reports[1][wire.StatusUp] != 100 {
			t.Errorf("%d fragments asked, then %v", len(asked), reports)
		}

		p.do(Event{Action: AddLeaves, LSP: "tv", Leaves: []string{"fra"}})
		p.messages()
		p.send(wire.MsgReply, with(reply(2, leaves(wire.LeafAdd, "fra=fra")), func(e *wire.Entry) { e.RP.Flags |= wire.RPFragment }))
		p.do(Event{Action: DropSession, Router: "ams"})
		if got := p.lab.Snapshot()[0].LSPs[0].Leaves[102]; got.Status != "down" || len(got.Path) != 0 {
			t.Errorf("an unfinished reply gave %+v", got)
		}
	})
}

const passivePath = "routers: [ams]\nlsps: [{name: voice, router: ams, passive: true, delegated: true, to: muc}]\n"

func TestPathIsAskedForBeforeDelegating(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := startWith(t, passivePath, 1)[0]
		p.accept(pceCaps())
		p.expect("voice[S] down error=1", "#0", "PCReq rp=1 voice")
		pass(requestTimeout)
		p.expect("PCNtf rp=1 1/1", "PCReq rp=2 voice")
		p.send(wire.MsgReply, wire.Entry{RP: &wire.RP{RequestID: 2}, ERO: ero("fra,muc")})
		p.expect("voice going-up fra,muc", "voice[D] going-up fra,muc", "voice[D] up fra,muc")
		if err := p.lab.Do(Event{Action: Reoptimize, LSP: "voice"}); err == nil {
			t.Error("a path was asked for a delegated LSP")
		}
	})
}

func TestOverloadedPCEIsLeftAlone(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := start(t, passivePath)
		overloaded := wire.NewNotification(wire.NotifyOverloaded)
		wire.Find[*wire.Notification](overloaded.Objects).TLVs = []wire.TLV{&wire.OverloadDuration{Seconds: 100}}
		p.write(overloaded, wire.NewNotification(wire.NotifyPCECancelled, &wire.RP{RequestID: 1}))
		pass(99 * time.Second)
		p.expect()
		p.expect("PCReq rp=2 voice")
	})
}

func TestRepliesThatAreRefused(t *testing.T) {
	simulated(t, "to no request", func(t *testing.T) {
		p := start(t, passivePath)
		p.write(slices.Repeat([]*wire.Message{wire.NewMessage(wire.MsgReply, reply(9))}, 5)...)
		p.expect(append(slices.Repeat([]string{"PCErr rp=9[N] 8/0"}, 5), "Close 4", "hung up")...)
	})
	simulated(t, "other setup type", func(t *testing.T) {
		p := start(t, passivePath)
		p.send(wire.MsgReply, wire.Entry{RP: &wire.RP{RequestID: 1, TLVs: setupTLVs(wire.SetupSR)}, ERO: ero("16008")})
		p.expect("PCErr rp=1 21/2", "Close 1", "hung up")
	})
}

func TestAMemberOfAGroupAsksAsOneAndTellsItsRoute(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := start(t, `
routers: [ams]
lsps: [{name: voice, router: ams, passive: true, to: "muc=fra,muc"}]
groups: [{id: 7, members: [voice]}]`)
		p.do(Event{Action: Reoptimize, LSP: "voice"})
		asked := p.entries()
		if len(asked) != 1 || len(asked[0].Associations) != 1 || asked[0].Associations[0].ID != 7 || asked[0].RRO == nil {
			t.Errorf("asked %+v", asked)
		}
	})
}

func TestALeafWhoseAnsweredPathFailsIsAddedAsDown(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := start(t, passiveTree)
		p.do(Event{Action: AddLeaves, LSP: "tv", Leaves: []string{"vie"}})
		p.messages()
		p.send(wire.MsgReply, reply(1, leaves(wire.LeafAdd, "vie=vie")))
		p.expect("tv up error=1 | 1 vie down")
	})
}
