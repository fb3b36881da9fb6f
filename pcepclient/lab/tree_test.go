package lab

import (
	"net/netip"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/pcepcon/pcepcon/pcepclient/internal/hops"
	"github.com/pcepcon/pcepcon/pcepclient/wire"
)

const (
	tvLeaves    = "| 3 lon up lon | 3 mad up par,mad | 3 lis up par,mad,lis"
	tvUnchanged = "| 4 lon up lon | 4 mad up par,mad | 4 lis up par,mad,lis"
)

func TestSyncReportsWholeTrees(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := startWith(t, oneRouter, 1)[0]
		p.accept(pceCaps())
		p.expect("tv[DS] up "+tvLeaves, "voice[DS] up fra,muc", "local[S] up | 4 bru up bru", "#0")
	})
}

func TestTreeLifeCycle(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := start(t, oneRouter)
		p.initiate(newTree("new", "fra=fra", "muc=fra,muc"))
		p.expect("srp=1 new[DC] going-up | 1 fra going-up fra | 1 muc going-up fra,muc", "new[DC] up | 3 fra up fra | 3 muc up fra,muc")
		p.update(changeTree(nextID, leaves(wire.LeafAdd, "vie=fra,muc,vie")))
		p.expect("srp=2 new[DC] up | 1 vie going-up fra,muc,vie", "new[DC] up | 3 vie up fra,muc,vie")
		p.update(changeTree(nextID, leaves(wire.LeafRemove, "muc"), leaves(wire.LeafModify, "vie=ber,prg,vie"), leaves(wire.LeafKeep, "fra")))
		p.expect("srp=3 new[DC] up | 2 muc down | 3 vie going-up ber,prg,vie | 3 fra up fra", "new[DC] up | 3 vie up ber,prg,vie")
		p.initiate(removal(nextID))
		p.expect("srp=4[R] new[DRC] down | 2 fra down | 2 vie down")
	})
}

func TestUpdateSignalsOnlyTheLeavesThatMove(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := start(t, oneRouter)
		p.update(changeTree(tvID, leaves(wire.LeafModify, "mad=par,mad", "lis=lon,lis")))
		p.expect("srp=1 tv[D] up | 3 lis going-up lon,lis | 3 mad up par,mad", "tv[D] up | 3 lis up lon,lis")
	})
}

func TestReportsGroupLeavesByTypeAndStatus(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := start(t, oneRouter+"defaults: {terse_reports: true}")
		p.do(Event{Action: FailLink, Link: "mad--lis"})
		p.messages()
		p.update(about(tvID, wire.LSPSync))
		e := p.entries()[0]
		if e.Err != nil || wire.Find[*wire.P2MPIdentifiers](e.LSP.TLVs) == nil || !e.P2MP() || len(e.Groups) != 2 {
			t.Fatalf("report %+v", e)
		}
		up, down := e.Groups[0], e.Groups[1] // as in RFC 8623 §6.6.2
		if up.S2LS.Status != wire.StatusUp || len(up.Leaves) != 2 || len(up.Actual) != 2 || len(up.Intended) != 0 {
			t.Errorf("live leaves: %+v", up)
		}
		if down.S2LS.Status != wire.StatusDown || !slices.Equal(down.Leaves, []netip.Addr{addr("lis")}) || len(down.Intended[0].Subobjects) != 0 {
			t.Errorf("down leaves: %+v", down)
		}
		if up.S2LS.Flags != 0 || e.LSP.Status != wire.StatusUp {
			t.Errorf("S2LS flags %#x, tree %s", up.S2LS.Flags, e.LSP.Status)
		}
	})
}

func TestOperatorChangesAreReportedByLeafType(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := start(t, oneRouter)
		p.do(Event{Action: AddLeaves, LSP: "tv", Leaves: []string{"dub=lon,dub"}})
		p.expect("tv[D] up | 1 dub going-up lon,dub", "tv[D] up | 3 dub up lon,dub")
		p.do(Event{Action: PruneLeaves, LSP: "tv", Leaves: []string{"dub"}})
		p.expect("tv[D] up | 2 dub down")
		p.do(Event{Action: RemoveLSP, LSP: "local"})
		p.expect("local[R] down | 2 bru down")
	})
}

func TestIdentifiersInAnInitiateAreIgnored(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := start(t, oneRouter)
		p.initiate(withTLVs(newTree("new", "fra=fra"), &wire.P2MPIdentifiers{Sender: addr("waw"), LSPID: 77, P2MPID: 77}))
		ids := wire.Find[*wire.P2MPIdentifiers](p.entries()[0].LSP.TLVs)
		if ids.Sender != addr("ams") || ids.LSPID != 1 || ids.P2MPID != nextID {
			t.Errorf("identifiers %+v", ids)
		}
		p.update(withTLVs(changeTree(nextID, leaves(wire.LeafKeep, "fra")), &wire.P2MPIdentifiers{Sender: netip.IPv4Unspecified()}))
		p.expect("srp=2 new[DC] up | 3 fra up fra")
	})
}

func TestLooseHopsAreExpandedOntoTheTree(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := start(t, oneRouter)
		// The shortest way to vie is by fra and muc, but the tree reaches muc by ber.
		p.initiate(newTree("new", "vie=loose:vie", "muc=ber,prg,muc", "lis=par,loose:lis"))
		p.expect(
			"srp=1 new[DC] going-up | 1 vie going-up loose:vie | 1 muc going-up ber,prg,muc | 1 lis going-up par,loose:lis",
			"new[DC] up | 3 vie up loose:vie(ber,prg,muc,vie) | 3 muc up ber,prg,muc | 3 lis up par,loose:lis(par,mad,lis)")
	})
}

func TestLeavesOutsideTheTopology(t *testing.T) {
	simulated(t, "attached", func(t *testing.T) {
		p := start(t, oneRouter)
		p.update(changeTree(tvID, leaves(wire.LeafAdd, "203.0.113.1=par,mad,203.0.113.1", "203.0.113.2=loose:203.0.113.2")))
		p.messages()
		p.do(Event{Action: FailLink, Link: "par--mad"})
		p.do(Event{Action: FailLink, Link: "ams--dub"})
		p.expect(
			"tv[D] up error=8 rsvp=24/5@par | 3 mad down par,mad | 3 lis down par,mad,lis | 3 203.0.113.1 down par,mad,203.0.113.1",
			"tv[D] up error=8 rsvp=24/5@ams | 3 203.0.113.2 down loose:203.0.113.2")
	})
	simulated(t, "refused", func(t *testing.T) {
		p := start(t, oneRouter+"known_addresses_only: true")
		p.initiate(newTree("new", "203.0.113.2=loose:203.0.113.2"))
		p.expect("PCErr srp=1 24/3 rsvp=24/3@ams")
	})
}

func TestCompressedPathsBothWays(t *testing.T) {
	sero := func(path string) *wire.Route { return hops.Route(wire.SERO, hops.Path(ero(path))) }
	graft := func(flags wire.LSPFlags, routes ...*wire.Route) wire.Entry {
		return with(changeTree(tvID, leaves(wire.LeafAdd, "zrh", "mil")), func(e *wire.Entry) {
			e.LSP.Flags |= flags
			e.Groups[0].Intended = routes
		})
	}
	simulated(t, "compressing", func(t *testing.T) {
		p := start(t, oneRouter)
		p.update(graft(0, sero("par,zrh"), sero("zrh,mil")))
		p.update(graft(wire.LSPCompressed, sero("fra,zrh"), sero("zrh,mil")))
		p.expect("srp=1 tv[D] up error=4 | 3 lon up lon", "srp=2 tv[D] up error=4 | 3 lon up lon")

		p.update(graft(wire.LSPCompressed, sero("par,zrh"), sero("zrh,mil")))
		e := p.entries()[1]
		got := hops.Leaves(e.Groups, nil)
		if !e.Compressed() || e.Groups[1].Actual[1].Kind != wire.SRRO || describePaths(got[1].Intended, got[1].Actual) != "par,zrh,mil" {
			t.Errorf("report %+v with leaves %+v", e, got)
		}
	})
	simulated(t, "not compressing", func(t *testing.T) {
		p := start(t, oneRouter+"defaults: {compress: false}")
		p.update(about(tvID, wire.LSPSync))
		if e := p.entries()[0]; e.Compressed() || hops.Compressed(e.Groups) {
			t.Errorf("report %+v", e)
		}
	})
}

func TestTreeRequestsThatAreRefused(t *testing.T) {
	fromLondon := leaves(wire.LeafAdd, "dub=dub")
	fromLondon.Source = addr("lon")
	for name, c := range map[string]struct {
		kind wire.MessageType
		e    wire.Entry
		want string
	}{
		"update without END-POINTS":   {wire.MsgUpdate, about(tvID, mine|wire.LSPP2MP), "PCErr srp=1 6/3"},
		"initiate without END-POINTS": {wire.MsgInitiate, withTLVs(about(0, mine|wire.LSPP2MP), &wire.SymbolicName{Name: "x"}), "PCErr srp=1 6/3"},
		"no leaf of type 2":           {wire.MsgUpdate, changeTree(tvID, leaves(wire.LeafRemove)), "PCErr srp=1 17/1"},
		"no leaf of type 3":           {wire.MsgUpdate, changeTree(tvID, leaves(wire.LeafModify)), "PCErr srp=1 17/2"},
		"no leaf of type 4":           {wire.MsgUpdate, changeTree(tvID, leaves(wire.LeafKeep)), "PCErr srp=1 17/3"},
		"adding an old leaf":          {wire.MsgUpdate, changeTree(tvID, leaves(wire.LeafAdd, "fra=fra", "lon=lon")), "PCErr srp=1 17/4"},
		"pruning no leaf":             {wire.MsgUpdate, changeTree(tvID, leaves(wire.LeafRemove, "lon", "fra")), "PCErr srp=1 17/4"},
		"moving no leaf":              {wire.MsgUpdate, changeTree(tvID, leaves(wire.LeafModify, "fra=fra")), "PCErr srp=1 17/4"},
		"two types for a leaf":        {wire.MsgUpdate, changeTree(tvID, leaves(wire.LeafRemove, "lon"), leaves(wire.LeafKeep, "lon")), "PCErr srp=1 17/4"},
		"another root":                {wire.MsgUpdate, changeTree(tvID, fromLondon), "PCErr srp=1 17/4"},
		"old leaves in a new tree":    {wire.MsgInitiate, with(newTree("x", "lon=lon"), func(e *wire.Entry) { e.Groups[0].Type = wire.LeafModify }), "PCErr srp=1 17/4"},
		"too many leaves":             {wire.MsgUpdate, changeTree(tvID, leaves(wire.LeafAdd, "fra", "bru", "ber")), "PCErr srp=1 16/1"},
		"not delegated":               {wire.MsgUpdate, changeTree(localID, leaves(wire.LeafAdd, "lon=lon")), "PCErr srp=1 19/1"},
		"last leaves":                 {wire.MsgUpdate, changeTree(tvID, leaves(wire.LeafRemove, "lon", "mad", "lis")), "srp=1 tv[D] up error=4 " + tvLeaves},
		"N flag clear":                {wire.MsgUpdate, changePath(tvID, "lon"), "srp=1 tv[D] up error=4 | 3 lon up lon"},
		"remerge":                     {wire.MsgUpdate, changeTree(tvID, leaves(wire.LeafModify, "lis=lon,par,mad,lis")), "srp=1 tv[D] up error=8 rsvp=24/27@par | 3 lis up par,mad,lis"},
		"root as leaf":                {wire.MsgInitiate, newTree("x", "ams"), "PCErr srp=1 24/1"},
		"tree of another router":      {wire.MsgInitiate, withTLVs(changeTree(0, fromLondon), &wire.SymbolicName{Name: "x"}), "PCErr srp=1 24/1"},
		"tree of segments":            {wire.MsgInitiate, withSetup(newTree("x", "lon=16002"), wire.SetupSR), "PCErr srp=1 24/1"},
		"one bad path":                {wire.MsgInitiate, newTree("x", "lon=lon", "vie=fra,vie"), "PCErr srp=1 24/3 rsvp=24/2@fra"},
	} {
		simulated(t, name, func(t *testing.T) { refuses(t, oneRouter+"defaults: {max_leaves: 5}", c.kind, c.e, c.want) })
	}
}

func TestP2MPNeedsTheCapabilityAtBothEnds(t *testing.T) {
	for name, c := range map[string]struct {
		router  string
		without wire.StatefulFlags
		kind    wire.MessageType
		want    string
	}{
		"router without M": {"p2mp_update: false", 0, wire.MsgUpdate, "19/12"},
		"PCE without M":    {"", wire.CapP2MPUpdate, wire.MsgUpdate, "19/12"},
		"router without P": {"p2mp_initiate: false", 0, wire.MsgInitiate, "19/13"},
		"PCE without P":    {"", wire.CapP2MPInitiate, wire.MsgInitiate, "19/13"},
	} {
		simulated(t, name, func(t *testing.T) {
			p, caps := startWith(t, oneRouter+"defaults: {capabilities: {"+c.router+"}}", 1)[0], pceCaps()
			caps.Flags &^= c.without
			p.accept(caps)
			if first := p.lines()[0]; c.kind == wire.MsgUpdate && first != "tv[S] up "+tvUnchanged {
				t.Errorf("a tree that cannot be updated is delegated: %s", first)
			}
			p.send(c.kind, newTree("x", "lon=lon"))
			p.expect("PCErr srp=1 "+c.want, "Close 1", "hung up")
		})
	}
}

func TestTreesAreNotReportedWithoutN(t *testing.T) {
	for name, router := range map[string]string{"PCE": "", "router": "defaults: {capabilities: {p2mp_report: false}}"} {
		simulated(t, name, func(t *testing.T) {
			p, caps := startWith(t, oneRouter+router, 1)[0], pceCaps()
			if router == "" {
				caps.Flags &^= wire.CapP2MP
			}
			p.accept(caps)
			p.do(Event{Action: FailLink, Link: "par--mad"})
			p.expect("voice[DS] up fra,muc", "#0")
			if p.router.Flags.Has(wire.CapP2MP) != (router == "") {
				t.Errorf("the router advertises %#x", p.router.Flags)
			}
		})
	}
}

// fragmentsOf checks that entries are the fragments of whole reports, and counts the leaves of each by status.
func fragmentsOf(t *testing.T, entries []wire.Entry) (reports []map[wire.Status]int, fragments int) {
	t.Helper()
	counts := map[wire.Status]int{}
	for _, e := range entries {
		if e.Err != nil || e.LSP.PLSPID != entries[0].LSP.PLSPID {
			t.Fatalf("fragment of LSP %d: %v", e.LSP.PLSPID, e.Err)
		}
		for _, f := range hops.Leaves(e.Groups, nil) {
			counts[f.Status]++
		}
		if !e.Fragment() {
			reports, counts = append(reports, counts), map[wire.Status]int{}
		}
	}
	return reports, len(entries)
}

func TestTenThousandLeavesInFragments(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := start(t, oneRouter)
		by := func(kind wire.LeafType, way string) wire.LeafGroup {
			g := leaves(kind, "10.0.0.1-10.0.39.16")
			for _, f := range g.Leaves {
				g.Intended = append(g.Intended, ero(way+f.String()))
			}
			return g
		}
		for _, step := range []struct {
			kind wire.MessageType
			e    wire.Entry
		}{
			{wire.MsgInitiate, withTLVs(changeTree(0, by(wire.LeafAdd, "fra,muc,")), &wire.SymbolicName{Name: "big"})},
			{wire.MsgUpdate, changeTree(nextID, by(wire.LeafModify, "ber,prg,muc,"))},
		} {
			p.send(step.kind, step.e)
			reports, fragments := fragmentsOf(t, p.entries())
			if len(reports) != 2 || reports[0][wire.StatusGoingUp] != 10000 || reports[1][wire.StatusUp] != 10000 || fragments < 8 {
				t.Fatalf("%s: %d messages with %v", step.kind, fragments, reports)
			}
		}
		p.write(p.split(wire.MsgUpdate, changeTree(nextID, leaves(wire.LeafRemove, "10.0.0.2-10.0.39.16")), 4000)...)
		p.messages()
		p.update(about(nextID, wire.LSPSync))
		p.expect("srp=4 big[DC] up | 3 10.0.0.1 up ber,prg,muc,10.0.0.1")
	})
}

func TestUnfinishedFragmentsChangeNothing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := start(t, oneRouter)
		many := "10.0.0.1-10.0.0.100"
		update := p.split(wire.MsgUpdate, changeTree(tvID, leaves(wire.LeafAdd, many)), 256)
		lost := p.split(wire.MsgInitiate, newTree("lost", many), 256)
		whole := p.split(wire.MsgInitiate, newTree("whole", many), 256)
		p.write(update[0], whole[0], lost[0])
		p.write(whole[1:]...)
		if reports, _ := fragmentsOf(t, p.entries()); len(reports) != 2 || reports[1][wire.StatusUp] != 100 {
			t.Fatalf("the interleaved tree: %v", reports)
		}
		pass(28 * time.Second)
		p.expect()
		p.expect("PCErr srp=1 18/3", "PCErr srp=2 18/4")
		if lsps := p.lab.Snapshot()[0].LSPs; len(lsps) != 4 || len(lsps[0].Leaves) != 3 {
			t.Errorf("state %+v", lsps)
		}
	})
}

func TestLoseFragment(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := start(t, oneRouter)
		p.do(Event{Action: LoseFragment, LSP: "tv"})
		p.update(about(tvID, wire.LSPSync))
		p.expect("tv[DF] up "+tvLeaves, "srp=1 tv[D] up "+tvLeaves)
	})
}

func TestDraftNumbers(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p, caps := startWith(t, oneRouter+"defaults: {numbers: {preset: initiated-p2mp-03, s2ls_class: 200}}", 1)[0], pceCaps()
		const draftNMP = 0x20 | 0x40 | 0x80 // bits 26, 25 and 24
		caps.Flags = wire.CapUpdate | draftNMP
		p.accept(caps)
		if p.router.Flags&0x1e0 != draftNMP {
			t.Errorf("the router advertises %#x", p.router.Flags)
		}
		if raw := wire.Find[*wire.RawObject](must(wire.Decode(p.messages()[0])).Objects); raw == nil || raw.Class != 200 {
			t.Errorf("the S2LS object went as %+v", raw)
		}
	})
}

func TestP2MPCapabilitiesOfARouterAreConfigurable(t *testing.T) {
	const n, m, p = 0x40, 0x80, 0x100
	for settings, want := range map[string]wire.StatefulFlags{
		"routers: [ams]": n | m | p,
		"routers: [{name: ams, capabilities: {p2mp_report: false}}]":   m | p,
		"routers: [{name: ams, capabilities: {p2mp_initiate: false}}]": n | m,
		"routers: [{name: ams, capabilities: {p2mp_initiate: true}}]\n" +
			"defaults: {capabilities: {p2mp_update: false, p2mp_initiate: false}}": n | p,
	} {
		synctest.Test(t, func(t *testing.T) {
			if got := start(t, settings+"\nlsps: []").router.Flags & (n | m | p); got != want {
				t.Errorf("%s: %#x, want %#x", settings, got, want)
			}
		})
	}
}
