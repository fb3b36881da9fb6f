package pcepclient_test

import (
	"fmt"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient"
	. "github.com/pcepcon/pcepcon/pcepclient/internal/pcctest"
)

func TestLostSessionIsStaleUntilTheNextSync(t *testing.T) {
	simulate(t, setup{}, func(t *testing.T, p *pce) {
		p.synced(tunnelReport(1, S), tunnelReport(2, S)).Drop()
		equal(t, "after the loss", p.names(), "lsp1(stale) lsp2(stale)")
		contains(t, "reason", p.session(head).LastDownReason, "without a Close")

		r := p.router(CapableOpen(0))
		r.Send(tunnelReport(2, S), tunnelReport(3, S))
		equal(t, "during the sync", p.names(), "lsp1(stale) lsp2 lsp3")
		equal(t, "synced", p.session(head).Synced, false)
		r.Send(EndOfSync())
		equal(t, "after the sync", p.names(), "lsp2 lsp3")
		equal(t, "synced", p.session(head).Synced, true)
	})
}

// versioned synchronises two LSPs up to version 42, with further flags and TLVs in the Open.
func (p *pce) versioned(flags uint32, tlvs ...[]byte) *PCC {
	r := p.router(CapableOpen(CapS|flags, tlvs...))
	equal(p.t, "version offered to a stranger", offeredVersion(r), "")
	r.Send(tunnelReport(1, S, DBVersion(41)), tunnelReport(2, S, DBVersion(41)), EndOfSync(DBVersion(41)), tunnelReport(2, D, DBVersion(42)))
	p.quiet(r)
	return r
}

func offeredVersion(r *PCC) string {
	_, values := r.PeerOpen.OpenTLVs()
	return fmt.Sprintf("%x", values[23])
}

const version42 = "000000000000002a"

func TestSyncIsSkippedWhenVersionsMatch(t *testing.T) {
	for _, dropped := range []bool{true, false} {
		t.Run(fmt.Sprint("old session dropped: ", dropped), func(t *testing.T) {
			simulate(t, setup{}, func(t *testing.T, p *pce) {
				if old := p.versioned(0); dropped {
					old.Drop()
					p.settle()
				}
				r := p.router(CapableOpen(CapS, DBVersion(42)))
				equal(t, "version offered", offeredVersion(r), version42)
				s := p.session(head)
				equal(t, "sync", fmt.Sprint(s.Sync, " ", s.Synced), "skipped true")
				r.Send(tunnelReport(3, 0, DBVersion(43)))
				equal(t, "LSPs", p.names(), "lsp1 lsp2 lsp3")
				p.quiet(r)
			})
		})
	}
}

func TestSyncIsIncrementalOnlyIfBothEndsAgree(t *testing.T) {
	for flags, want := range map[uint32]string{CapD: "incremental: lsp2 lsp3", 0: "full: lsp3"} {
		simulate(t, setup{}, func(t *testing.T, p *pce) {
			p.versioned(flags).Drop()
			r := p.router(CapableOpen(CapS|flags, DBVersion(44)))
			r.Send(tunnelReport(3, S, DBVersion(44)), tunnelReport(1, S|R, DBVersion(44)), EndOfSync(DBVersion(44)))
			equal(t, "sync and LSPs", fmt.Sprint(p.session(head).Sync, ": ", p.names()), want)
			equal(t, "version", p.session(head).DBVersion, 44)
			p.quiet(r)
		})
	}
}

func TestNoVersionIsOfferedUnlessTheCopyIsWhole(t *testing.T) {
	for name, spoil := range map[string]func(p *pce, r *PCC){
		"a report was refused": func(_ *pce, r *PCC) { r.Send(Report(tunnel(3, Up, DBVersion(43))), tunnelReport(4, 0, DBVersion(44))) },
		"a fragment is waiting": func(_ *pce, r *PCC) {
			r.Send(Report(LSP(3, N|F|Up, TreeIdentifiers(head, 1), DBVersion(43)), upLeaves(LeafMayMove, tail)))
		},
		"the LSPs timed out": func(p *pce, r *PCC) { r.Drop(); p.pass(6 * time.Minute) },
		"a sync was cut short": func(p *pce, r *PCC) {
			r.Drop()
			next := p.router(CapableOpen(CapS, DBVersion(50)))
			next.Send(tunnelReport(1, S, DBVersion(50)))
		},
	} {
		t.Run(name, func(t *testing.T) {
			simulate(t, setup{}, func(t *testing.T, p *pce) {
				r := p.versioned(0)
				spoil(p, r)
				p.settle()
				r.Drop()
				p.settle()
				equal(t, "version offered", offeredVersion(p.router(CapableOpen(CapS, DBVersion(42)))), "")
				equal(t, "sync", p.session(head).Sync, lspview.SyncFull)
			})
		})
	}
}

func TestVersionErrorsCloseTheSession(t *testing.T) {
	for name, c := range map[string]struct {
		report      []byte
		kind, value byte
	}{
		"no version":             {tunnelReport(1, S), 6, 12},
		"no version at the end":  {EndOfSync(), 6, 12},
		"version 0":              {tunnelReport(1, S, DBVersion(0)), 20, 6},
		"the highest version":    {tunnelReport(1, S, DBVersion(math.MaxUint64)), 20, 6},
		"a sync wrongly skipped": {tunnelReport(1, 0, DBVersion(7)), 20, 2},
	} {
		t.Run(name, func(t *testing.T) {
			simulate(t, setup{}, func(t *testing.T, p *pce) {
				r := p.router(CapableOpen(CapS, DBVersion(7)))
				r.Send(c.report)
				r.ExpectError(c.kind, c.value)
				p.closed(r, "version")
			})
		})
	}
}

func TestVersionsAreIgnoredUnlessAgreed(t *testing.T) {
	simulate(t, setup{}, func(t *testing.T, p *pce) {
		p.quiet(p.synced(tunnelReport(1, S, DBVersion(0)), tunnelReport(2, S, DBVersion(5))))
		equal(t, "version", p.session(head).DBVersion, 0)
	})
}

func TestEntityIDFollowsARouterToANewAddress(t *testing.T) {
	simulate(t, setup{}, func(t *testing.T, p *pce) {
		old := p.versioned(0, EntityID("ams"))
		open := CapableOpen(CapS, EntityID("ams"), DBVersion(42))
		twin := p.dial(mid)
		twin.Send(open)
		twin.Expect(MsgOpen)
		twin.ExpectError(20, 7)
		p.refusedFor("in use by the live session with " + head)
		p.quiet(old)

		old.Drop()
		p.settle()
		equal(t, "version offered", offeredVersion(p.dial(mid).Handshake(open)), version42)
		equal(t, "LSPs", p.names(), "lsp1 lsp2")
		equal(t, "their router", p.lsp("lsp1").PCC, mid)
		equal(t, "sessions", len(p.sessions()), 1)
	})
}

func TestEntityIDsTellApartRoutersAtOneAddress(t *testing.T) {
	simulate(t, setup{}, func(t *testing.T, p *pce) {
		connect := func(id string, plspID uint32) *PCC {
			r := p.router(CapableOpen(0, EntityID(id)))
			r.Send(tunnelReport(plspID, S), EndOfSync())
			p.settle()
			return r
		}
		first, second := connect("a", 1), connect("b\x1b/", 2)
		p.quiet(first)
		equal(t, "routers", fmt.Sprint(p.lsp("lsp1").PCC, " ", p.lsp("lsp2").PCC), head+" "+head+"/b%1B%2F")

		first.Drop()
		second.Drop()
		p.settle()
		connect("b\x1b/", 2)
		equal(t, "after the second has come back", p.names(), "lsp1(stale) lsp2")
	})
}

func TestTriggeredInitialSync(t *testing.T) {
	simulate(t, setup{}, func(t *testing.T, p *pce) {
		// Sixteen routers take every turn, so that the next must wait for one.
		var busy []*PCC
		for i := range 16 {
			r := p.dial(fmt.Sprint("10.0.0.", i+1)).Handshake(CapableOpen(CapF))
			r.Expect(MsgUpdate)
			busy = append(busy, r)
		}
		r, eager := p.router(CapableOpen(CapF)), p.dial(mid)
		p.quiet(r)
		eager.Handshake(CapableOpen(CapF)).Send(tunnelReport(9, S))
		eager.ExpectError(20, 3)

		busy[0].Send(EndOfSync())
		start := time.Now()
		trigger := r.Expect(MsgUpdate)
		equal(t, "wait after a turn was free", time.Since(start), 0)
		plspID, flags := trigger.LSP()
		equal(t, "PLSP-ID, flags, SRP-ID and ERO", fmt.Sprint(plspID, flags, trigger.SRPID(), trigger.Objects(ClassERO)), fmt.Sprint(0, S, 1, [][]byte{{}}))
		equal(t, "the next SRP-ID", must(p.NextSRPID(head))(t), 2)
		r.Send(tunnelReport(1, S), EndOfSync())
		equal(t, "synced", p.session(head).Synced, true)
		p.quiet(r)
	})
}

func TestTriggeredResync(t *testing.T) {
	simulate(t, setup{}, func(t *testing.T, p *pce) {
		r := p.router(CapableOpen(CapT))
		r.Send(tunnelReport(1, S), tunnelReport(2, S), EndOfSync())
		resync := func() uint32 {
			p.settle()
			srpID := must(p.NextSRPID(head))(t)
			p.store.Track(lspview.Ask{Key: lspview.Key{PCC: head}, SRPID: srpID, Op: lspview.OpResync})
			equal(t, "LSPs once a resync is asked for", p.names(), "lsp1(stale) lsp2(stale)")
			return srpID
		}
		r.Send(Message(MsgError, SRP(resync()), Error(20, 5)))
		equal(t, "LSPs after its refusal", p.names(), "lsp1 lsp2")

		srpID := resync()
		r.Send(Report(SRP(srpID), tunnel(2, S|Up), ERO(tail)), Report(SRP(srpID), LSP(0, 0), ERO()))
		equal(t, "LSPs after it", p.names(), "lsp2")
		p.quiet(r)
	})
}

func TestRouterGivesUpItsSync(t *testing.T) {
	simulate(t, setup{}, func(t *testing.T, p *pce) {
		r := p.router(CapableOpen(0))
		r.Send(tunnelReport(1, S), Message(MsgError, Error(20, 5)))
		p.closed(r, "gave up")
		equal(t, "LSPs", p.names(), "lsp1(stale)")
	})
}

func TestLimitsOnStateEndTheSessionWithANotification(t *testing.T) {
	for name, c := range map[string]struct {
		limits  lspview.Options
		reports [][]byte
	}{
		"LSPs":   {lspview.Options{MaxLSPs: 2}, [][]byte{tunnelReport(1, S), tunnelReport(2, S)}},
		"leaves": {lspview.Options{MaxTreeLeaves: 2}, [][]byte{treeReport(1, S|F, tail, tail2), treeReport(1, S, tail3)}},
	} {
		t.Run(name, func(t *testing.T) {
			simulate(t, setup{store: c.limits}, func(t *testing.T, p *pce) {
				other := p.dial(mid).Handshake(CapableOpen(0))
				other.Send(tunnelReport(9, S), EndOfSync())
				p.settle()
				r := p.router(CapableOpen(0))
				r.Send(slices.Concat(c.reports...))
				r.ExpectNotification(4, 1)
				p.closed(r, "limit on "+name)
				equal(t, "LSPs", p.names(), "lsp9")
				p.quiet(other)
			})
		})
	}
}

func TestReadOnlySpeakerSendsNoUpdate(t *testing.T) {
	simulate(t, setup{Config: pcepclient.Config{ReadOnly: true}}, func(t *testing.T, p *pce) {
		r := p.router(CapableOpen(CapF | CapT))
		equal(t, "trigger flags", statefulFlags(r.PeerOpen)&(CapF|CapT), 0)
		r.Send(tunnelReport(1, S|D), EndOfSync())
		p.settle()
		contains(t, "SendRaw", fmt.Sprint(p.SendRaw(head, Message(MsgUpdate, SRP(1), LSP(1, D), ERO()))), "read-only")
		p.quiet(r)
		equal(t, "shown as read-only", p.summary().ReadOnly, true)
	})
}
