package lab

import (
	"math"
	"net/netip"
	"reflect"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/pcepcon/pcepcon/pcepclient/wire"
)

// refuses checks the one answer to a request, and that nothing changed.
func refuses(t *testing.T, file string, kind wire.MessageType, e wire.Entry, want string) {
	t.Helper()
	p := start(t, file)
	before := p.lab.Snapshot()
	p.send(kind, e)
	p.expect(want)
	if after := p.lab.Snapshot(); !reflect.DeepEqual(before, after) {
		t.Errorf("the router went from %+v to %+v", before, after)
	}
}

func withBandwidth(e wire.Entry, bits float32) wire.Entry {
	e.Bandwidth = &wire.Bandwidth{BytesPerSecond: bits / 8}
	return e
}

func TestUpdatesThatAreRefused(t *testing.T) {
	const stays = " fra,muc"
	for name, c := range map[string]struct {
		e    wire.Entry
		want string
	}{
		"no SRP":           {with(changePath(voiceID, "fra,muc"), func(e *wire.Entry) { e.SRP = nil }), "PCErr 6/10"},
		"no LSP":           {with(changePath(voiceID, "fra,muc"), func(e *wire.Entry) { e.LSP = nil }), "PCErr srp=1 6/8"},
		"no ERO":           {with(about(voiceID, mine), func(e *wire.Entry) { e.ERO = nil }), "PCErr srp=1 6/9"},
		"unknown PLSP-ID":  {changePath(99, "fra"), "PCErr srp=1 19/3"},
		"not delegated":    {about(localID, mine), "PCErr srp=1 19/1"},
		"other setup type": {withSetup(changePath(voiceID, "16008"), wire.SetupSR), "PCErr srp=1 21/2"},
		"unknown object": {with(changePath(voiceID, "fra,muc"), func(e *wire.Entry) {
			e.Other = []wire.Object{&wire.RawObject{Header: wire.Header{Process: true}, Class: 222, Type: 1}}
		}), "PCErr srp=1 3/1"},
		"not adjacent":  {changePath(voiceID, "muc"), "srp=1 voice[D] up error=8 rsvp=24/2@ams" + stays},
		"unknown hop":   {changePath(voiceID, "fra,10.9.9.9,muc"), "srp=1 voice[D] up error=8 rsvp=24/2@fra" + stays},
		"loop":          {changePath(voiceID, "fra,bru,ams,ber,prg,muc"), "srp=1 voice[D] up error=8 rsvp=24/7@ams" + stays},
		"wrong end":     {changePath(voiceID, "fra,zrh"), "srp=1 voice[D] up error=8 rsvp=24/1@zrh" + stays},
		"AS hop":        {changePath(voiceID, "as:64500"), "srp=1 voice[D] up error=8 rsvp=24/1@ams" + stays},
		"labels":        {changePath(voiceID, "16008"), "srp=1 voice[D] up error=4" + stays},
		"too wide":      {withBandwidth(changePath(voiceID, "fra,prg,muc"), 20e9), "srp=1 voice[D] up error=8 rsvp=1/2@prg" + stays},
		"too wide here": {withBandwidth(changePath(voiceID, "fra,muc"), 200e9), "srp=1 voice[D] up error=8 rsvp=1/2@ams" + stays},
		"no bandwidth":  {withBandwidth(changePath(voiceID, "fra,muc"), float32(math.NaN())), "srp=1 voice[D] up error=4" + stays},
		"endless path":  {changePath(voiceID, strings.Repeat("ams,", 300)+"fra,muc"), "srp=1 voice[D] up error=8 rsvp=24/1@ams" + stays},
		"too much to echo": {with(changePath(voiceID, "fra,muc"), func(e *wire.Entry) {
			e.Vendor = []*wire.Vendor{{Enterprise: 32473, Data: make([]byte, 60000)}}
		}), "srp=1 voice[D] up error=4" + stays},
		"priorities": {with(changePath(voiceID, "fra,muc"), func(e *wire.Entry) {
			e.LSPA = &wire.LSPA{SetupPriority: 0, HoldingPriority: 7}
		}), "srp=1 voice[D] up error=4" + stays},
	} {
		simulated(t, name, func(t *testing.T) { refuses(t, oneRouter, wire.MsgUpdate, c.e, c.want) })
	}
}

func TestInitiatesThatAreRefused(t *testing.T) {
	for name, c := range map[string]struct {
		settings string
		e        wire.Entry
		want     string
	}{
		"no name":           {"", changePath(0, "lon"), "PCErr srp=1 10/8"},
		"no ERO":            {"", with(newPath("x", "lon", ""), func(e *wire.Entry) { e.ERO = nil }), "PCErr srp=1 6/9"},
		"name in use":       {"", newPath("voice", "lon", "lon"), "PCErr srp=1 23/1"},
		"PLSP-ID":           {"", with(newPath("x", "lon", "lon"), func(e *wire.Entry) { e.LSP.PLSPID = 9 }), "PCErr srp=1 19/8"},
		"limit":             {"max_initiated: 0", newPath("x", "lon", "lon"), "PCErr srp=1 19/6"},
		"no capability":     {"capabilities: {initiate: false}", newPath("x", "lon", "lon"), "PCErr srp=1 2/0"},
		"no end":            {"", with(newPath("x", "lon", ""), func(e *wire.Entry) { e.EndPoints = nil }), "PCErr srp=1 24/1"},
		"signalling":        {"", newPath("x", "mad", "lon,mad"), "PCErr srp=1 24/3 rsvp=24/2@lon"},
		"delete unknown":    {"", removal(99), "PCErr srp=1[R] 19/3"},
		"delete local":      {"", removal(localID), "PCErr srp=1[R] 19/1"},
		"delete configured": {"", removal(tvID), "PCErr srp=1[R] 19/9"},
		"adopt configured":  {"", with(removal(tvID), func(e *wire.Entry) { e.SRP.Flags = 0 }), "PCErr srp=1 19/9"},
	} {
		simulated(t, name, func(t *testing.T) { refuses(t, oneRouter+"defaults: {"+c.settings+"}", wire.MsgInitiate, c.e, c.want) })
	}
}

func TestStatefulMessagesNeedTheCapability(t *testing.T) {
	simulated(t, "stateless", func(t *testing.T) {
		p := startWith(t, oneRouter+"defaults: {capabilities: {stateful: false}}", 1)[0]
		p.accept(pceCaps())
		p.update(changePath(voiceID, "fra,muc"))
		p.expect("PCErr srp=1 19/2", "Close 1", "hung up")
	})
	simulated(t, "passive PCE", func(t *testing.T) {
		p := startWith(t, oneRouter, 1)[0]
		p.accept(wire.Capabilities{Stateful: true})
		p.update(changePath(voiceID, "fra,muc"))
		p.expect("voice[S] up fra,muc", "#0", "PCErr srp=1 19/1")
	})
	simulated(t, "setup type", func(t *testing.T) {
		p := start(t, oneRouter+"defaults: {capabilities: {sr_mpls: false}}")
		p.initiate(withSetup(newPath("x", "lon", "16002"), wire.SetupSR))
		p.expect("PCErr srp=1 21/1", "Close 1", "hung up")
	})
	simulated(t, "no PCE", func(t *testing.T) {
		refuses(t, oneRouter, wire.MsgReport, about(1, 0), "PCErr 2/0")
	})
}

func TestOpensThatAreRefused(t *testing.T) {
	ranges := func(r ...wire.AssociationRange) []wire.TLV { return []wire.TLV{&wire.AssociationRanges{Ranges: r}} }
	setup := func(t wire.SetupType) []wire.TLV {
		return []wire.TLV{&wire.SetupCapability{Types: []wire.SetupType{t}}}
	}
	list := &wire.AssociationTypes{Types: []wire.AssociationType{2}}
	for name, c := range map[string]struct {
		tlvs []wire.TLV
		want string
	}{
		"no common setup type": {setup(2), "21/2"},
		"SR without sub-TLV":   {setup(wire.SetupSR), "10/12"},
		"SRv6 without sub-TLV": {setup(wire.SetupSRv6), "10/34"},
		"two type lists":       {[]wire.TLV{list, list}, "1/1"},
		"range from zero":      {ranges(wire.AssociationRange{Type: 2, Count: 5}), "1/1"},
		"range past the end":   {ranges(wire.AssociationRange{Type: 2, Start: 0xff00, Count: 0x200}), "1/1"},
		"ranges overlap":       {ranges(wire.AssociationRange{Type: 2, Start: 5, Count: 5}, wire.AssociationRange{Type: 2, Start: 1, Count: 5}), "1/1"},
	} {
		simulated(t, name, func(t *testing.T) {
			p := startWith(t, oneRouter, 1)[0]
			p.acceptWith(c.tlvs)
			p.expect("PCErr "+c.want, "hung up")
		})
	}
}

func TestMalformedMessageClosesTheSession(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := start(t, oneRouter)
		must(p.conn.Write([]byte{0x20, 11, 0, 8, 33, 0x10, 0, 2}))
		p.expect("Close 3", "hung up")
	})
}

func TestMakeBeforeBreak(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := start(t, oneRouter)
		p.update(changePath(voiceID, "ber,prg,muc"))
		p.update(withBandwidth(changePath(voiceID, "ber,prg,muc"), 1e6)) // waits for the first
		p.expect(
			"srp=1 voice[D] going-up lsp-id=2 ber,prg,muc", "voice[D] up lsp-id=2 ber,prg,muc", "voice[DR] down fra,muc",
			"srp=2 voice[D] going-up lsp-id=3 ber,prg,muc", "voice[D] up lsp-id=3 ber,prg,muc", "voice[DR] down lsp-id=2 ber,prg,muc")

		p.do(Event{Action: FailLink, Link: "fra--muc"})
		p.update(changePath(voiceID, "fra,muc"))
		p.expect("srp=3 voice[D] up lsp-id=3 error=8 rsvp=24/5@fra ber,prg,muc")
	})
}

func TestAttributesAndAdminState(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := start(t, oneRouter)
		keep := func() wire.Entry { return changeTree(tvID, leaves(wire.LeafKeep, "lon")) }
		p.update(with(withBandwidth(keep(), 8e6), func(e *wire.Entry) {
			e.LSPA = &wire.LSPA{SetupPriority: 4, HoldingPriority: 2}
			e.Metrics = []*wire.Metric{{Type: wire.MetricP2MPTE, Value: 50}}
		}))
		if e := p.entries()[0]; e.Bandwidth.BytesPerSecond != 1e6 || e.LSPA.HoldingPriority != 2 || e.Metrics[0].Value != 50 {
			t.Errorf("attributes %+v", e.Attributes)
		}
		p.update(keep())
		if e := p.entries()[0]; e.Bandwidth.BytesPerSecond != 2.5e6 || len(e.Metrics) != 0 {
			t.Errorf("what is left out should be as configured: %+v", e.Attributes)
		}

		p.update(with(keep(), func(e *wire.Entry) { e.LSP.Flags &^= wire.LSPAdminUp }))
		p.expect("srp=3 tv[D] down error=6 | 3 lon down lon | 3 mad down par,mad | 3 lis down par,mad,lis")
		p.update(keep())
		if got := p.lines(); len(got) != 2 || got[1] != "tv[D] up "+tvLeaves {
			t.Errorf("after admin up: %q", got)
		}
	})
}

func TestInitiateFindsItsOwnEnds(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := start(t, oneRouter)
		p.initiate(with(newPath("a", "lon", "ams,198.51.100.1"), func(e *wire.Entry) { e.EndPoints = nil }))
		p.initiate(with(newPath("b", "mad", ""), func(e *wire.Entry) { e.EndPoints.Source = netip.IPv4Unspecified() }))
		p.initiate(with(newPath("c", "2001:db8::2", "2001:db8::2"), func(e *wire.Entry) { e.EndPoints.Source = netip.IPv6Unspecified() }))
		p.expect("srp=1 a[DC] going-up ams,lon", "srp=2 b[DC] going-up loose:mad", "srp=3 c[DC] going-up lon",
			"a[DC] up ams,lon(lon)", "b[DC] up loose:mad(par,mad)", "c[DC] up lon")

		p.initiate(removal(0))
		p.expect("srp=4[R] a[DRC] down ams,lon", "srp=4[R] b[DRC] down loose:mad", "srp=4[R] c[DRC] down lon")
	})
}

func TestRefuseAndIgnoreOnDemand(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := start(t, oneRouter)
		p.do(Event{Action: Ignore, Router: "ams"})
		p.do(Event{Action: Refuse, Router: "ams", Count: 2, Error: "19/10"})
		for range 4 {
			p.update(about(voiceID, mine))
		}
		p.expect("PCErr srp=2 19/10", "PCErr srp=3 19/10", "srp=4 voice[D] up fra,muc")
	})
}

func FuzzRouterInput(f *testing.F) {
	for _, m := range []*wire.Message{
		wire.NewMessage(wire.MsgInitiate, newTree("x", "lon=lon", "10.0.0.1=loose:10.0.0.1"), removal(nextID)),
		wire.NewMessage(wire.MsgUpdate, changeTree(tvID, leaves(wire.LeafRemove, "lon"), leaves(wire.LeafModify, "lis=lon,lis"))),
		wire.NewMessage(wire.MsgUpdate, withGroups(withBandwidth(changePath(voiceID, "loose:muc"), 1), disjoint(7, wire.DisjointLink))),
		wire.NewMessage(wire.MsgInitiate, withTLVs(withGroups(segments("x", "16007,24038"), policy(1, 1)), &wire.Binding{Empty: true})),
		wire.NewMessage(wire.MsgUpdate, about(0, wire.LSPSync), about(tvID, 0), controlRequest(0)),
		wire.NewMessage(wire.MsgReply, reply(1, leaves(wire.LeafAdd, "lon=lon"))),
	} {
		f.Add(must(m.Encode()))
	}
	f.Fuzz(func(t *testing.T, raw []byte) {
		synctest.Test(t, func(t *testing.T) {
			p := start(t, oneRouter+"  - {name: asks, router: ams, passive: true, leaves: [lon, par]}")
			must(p.conn.Write(raw))
			pass(11 * routerDefaults.StateTimeout / 10)
			for _, sent := range p.messages() {
				if m, _ := wire.Decode(sent); m != nil && m.Type == wire.MsgReport && m.Entries()[0].Err != nil {
					t.Errorf("the router sent %s", describe(sent))
				}
			}
		})
	})
}
