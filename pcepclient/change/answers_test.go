package change_test

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/change"
	pt "github.com/pcepcon/pcepcon/pcepclient/internal/pcctest"
)

func drop(pcc *pt.PCC) {
	pcc.Drop()
	synctest.Wait()
}

func TestAnAnswerThatIsDownOrDiffersIsNoPlainSuccess(t *testing.T) {
	newPath := on(change.Update, "voice", "10.0.0.9=10.0.0.3,10.0.0.9")
	for name, c := range map[string]struct {
		in     change.Intent
		answer []byte
		result change.Result
		words  string
	}{
		"as asked":     {newPath, voiceReport(1, ours, pt.ERO("10.0.0.3", "10.0.0.9")), change.Confirmed, "confirmed by the router"},
		"down":         {newPath, voiceReport(1, ours&^pt.Up, pt.ERO("10.0.0.3", "10.0.0.9")), change.Confirmed, "but the LSP is down"},
		"another path": {newPath, voiceReport(1, ours, pt.ERO("10.0.0.4", "10.0.0.9")), change.Differs, "10.0.0.4"},
		"less bandwidth": {
			set("voice", attrs{Bandwidth: "16M"}), voiceReport(1, ours, pt.ERO("10.0.0.2", "10.0.0.9"), pt.Bandwidth(1, 1e6)),
			change.Differs, "8 Mb/s instead of 16 Mb/s",
		},
		"a leaf down": {
			on(change.Add, "tv", "10.0.0.8"), tvAnswer(1, pt.LeafAdd, pt.Down, []string{"10.0.0.8"}, pt.ERO()),
			change.Confirmed, "but 10.0.0.8 is down",
		},
	} {
		bubble(t, name, func(t *testing.T) {
			p, pcc := usual(t, settings{})
			sent := p.send(c.in)
			tell(pcc, c.answer)
			entry := p.expect(sent, c.result, c.words)
			equal(t, "a plain success", entry.Steps[0].Detail == "", name == "as asked")
		})
	}
}

func TestARouterThatAnswersLateNeverOrWithAnError(t *testing.T) {
	start := func(t *testing.T) (*pce, *pt.PCC, change.Entry) {
		p, pcc := usual(t, settings{})
		sent := p.send(on(change.Delete, "voice"))
		pcc.Expect(pt.MsgInitiate)
		return p, pcc, sent
	}
	bubble(t, "never, then late", func(t *testing.T) {
		p, pcc, sent := start(t)
		p.expect(sent, change.Unconfirmed, "no answer within 10s")
		equal(t, "voice is still shown", p.has("voice"), true)
		warns(t, p.plan(set("voice", attrs{Bandwidth: "1M"})), "never answered")
		tell(pcc, voiceReport(1, pt.R))
		p.expect(sent, change.Confirmed)
		equal(t, "voice is still shown", p.has("voice"), false)
	})
	bubble(t, "with a PCErr", func(t *testing.T) {
		p, pcc, sent := start(t)
		tell(pcc, pt.Message(pt.MsgError, pt.SRP(1), pt.Error(19, 9)))
		p.expect(sent, change.Refused, "19/9")
		equal(t, "voice is still shown", p.has("voice"), true)
	})
	bubble(t, "by dropping the session", func(t *testing.T) {
		p, pcc, sent := start(t)
		drop(pcc)
		p.expect(sent, change.Unconfirmed, "session ended")
		equal(t, "voice is stale", p.lsp("voice").Stale, true)
	})
}

func TestAPruneConfirmedLateAndInPartShowsEachLeafAsItIs(t *testing.T) {
	bubble(t, "", func(t *testing.T) {
		p, pcc := usual(t, settings{})
		leaves := func() (n, pending int) {
			for _, leaf := range p.lsp("tv").Leaves {
				if n++; leaf.Pending != nil && leaf.Pending.Op == lspview.OpPrune {
					pending++
				}
			}
			return n, pending
		}
		pair := func(a, b int) [2]int { return [2]int{a, b} }
		sent := p.send(on(change.Prune, "tv", "10.0.0.5", "10.0.0.6"))
		equal(t, "leaves, and those pending", pair(leaves()), pair(3, 2))
		tell(pcc, tvAnswer(1, pt.LeafRemove, pt.Down, []string{"10.0.0.5"}, pt.ERO()))
		equal(t, "leaves, and those pending", pair(leaves()), pair(2, 1))
		p.expect(sent, change.Unconfirmed, "1 of 2 leaves", "10.0.0.6")

		back := p.plan(change.Intent{Action: change.Undo, Change: sent.ID})
		equal(t, "undoing the part that was done", back.Steps[0].Title, "add 10.0.0.5 to tv on 10.0.0.1")

		tell(pcc, tvAnswer(0, pt.LeafRemove, pt.Down, []string{"10.0.0.6"}, pt.ERO()))
		p.expect(sent, change.Confirmed)
		equal(t, "leaves, and those pending", pair(leaves()), pair(1, 0))
	})
}

func TestAPlanIsCheckedAgainAtTheMomentOfSending(t *testing.T) {
	update := on(change.Update, "voice", "10.0.0.9=10.0.0.3,10.0.0.9")
	for name, c := range map[string]struct {
		in        change.Intent
		meanwhile func(*pce, *pt.PCC)
		words     string
	}{
		"removed": {update, func(_ *pce, pcc *pt.PCC) { tell(pcc, voiceReport(0, pt.R)) }, "voice on 10.0.0.1 has been removed"},
		"revoked": {update, func(_ *pce, pcc *pt.PCC) { tell(pcc, voiceReport(0, pt.A|pt.Up)) }, "has changed"},
		"moved":   {update, func(_ *pce, pcc *pt.PCC) { tell(pcc, voiceReport(0, pt.D|pt.A|pt.Up, pt.ERO("10.0.0.9"))) }, "has changed"},
		"someone else's request": {update, func(p *pce, pcc *pt.PCC) {
			p.send(set("voice", attrs{Bandwidth: "1M"}))
			pcc.Expect(pt.MsgUpdate)
		}, "another request"},
		"the name taken": {create("tv", "10.0.0.5"), func(_ *pce, pcc *pt.PCC) { tell(pcc, tvReport(ours)) }, "already exists"},
		"the name asked for": {create("tv", "10.0.0.5"), func(p *pce, pcc *pt.PCC) {
			p.send(create("tv", "10.0.0.6"))
			pcc.Expect(pt.MsgInitiate)
		}, "already being created"},
	} {
		bubble(t, name, func(t *testing.T) {
			p := startPCE(t, settings{})
			pcc := p.router(pt.CapableOpen(0), voiceReport(0, pt.D|pt.A|pt.Up|pt.S))
			plan := p.plan(c.in)
			c.meanwhile(p, pcc)
			p.isStale(plan, c.words)
			quiet(pcc)
		})
	}
	bubble(t, "reconnected", func(t *testing.T) {
		p, pcc := usual(t, settings{})
		plan := p.plan(create("x", "10.0.0.5"))
		drop(pcc)
		pcc = p.router(pt.CapableOpen(0))
		p.isStale(plan, "reconnected")
		quiet(pcc)
	})
	bubble(t, "more to delete than was shown", func(t *testing.T) {
		p, pcc := usual(t, settings{})
		plan := p.plan(change.Intent{Action: change.DeleteAll, PCC: head})
		tell(pcc, srReport(0, 3, ours, "new", pt.ERO("16010")))
		p.isStale(plan, "another LSP")
	})
	bubble(t, "a change of status alone is no obstacle", func(t *testing.T) {
		p, pcc := usual(t, settings{})
		plan := p.plan(update)
		tell(pcc, voiceReport(0, ours&^pt.Up|pt.Active))
		p.approve(plan)
		pcc.Expect(pt.MsgUpdate)
		p.isStale(plan, "sent already")
		p.refuses(update, change.ErrRefused, "still awaits")
	})
}

func TestOfRivalPlansExactlyOneIsSent(t *testing.T) {
	bubble(t, "", func(t *testing.T) {
		p, pcc := usual(t, settings{})
		var plans []change.Plan
		for _, leaf := range manyLeaves(8) {
			plans = append(plans, p.plan(on(change.Add, "tv", leaf)))
		}
		var senders sync.WaitGroup
		var stale atomic.Int32
		for _, plan := range plans {
			senders.Go(func() {
				if _, err := p.Send(t.Context(), change.Approval{Plan: plan.ID}); errors.Is(err, change.ErrStale) {
					stale.Add(1)
				}
			})
		}
		senders.Wait()
		equal(t, "stale plans", stale.Load(), 7)
		pcc.Expect(pt.MsgUpdate)
		quiet(pcc)
	})
}

func TestAPlanWithNothingToDoSendsNothing(t *testing.T) {
	bubble(t, "", func(t *testing.T) {
		p, pcc := usual(t, settings{})
		plan := p.plan(on(change.Update, "tv", "10.0.0.7=10.0.0.7"))
		equal(t, "empty", plan.Empty, true)
		p.expect(p.approve(plan), change.Confirmed, "nothing was sent")
		quiet(pcc)
		equal(t, "journal entries", len(p.journal()), 0)
	})
}

func TestACancelledCallerSendsNothing(t *testing.T) {
	bubble(t, "", func(t *testing.T) {
		p, pcc := usual(t, settings{})
		plan := p.plan(on(change.Delete, "tv"))
		ctx, cancel := context.WithCancel(t.Context())
		cancel()
		if _, err := p.Send(ctx, change.Approval{Plan: plan.ID}); !errors.Is(err, context.Canceled) {
			t.Errorf("got %v", err)
		}
		quiet(pcc)
	})
}
