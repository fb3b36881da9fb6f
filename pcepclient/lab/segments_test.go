package lab

import (
	"testing"
	"testing/synctest"

	"github.com/pcepcon/pcepcon/pcepclient/wire"
)

func segments(name, path string) wire.Entry {
	return withSetup(newPath(name, "muc", path), wire.SetupSR)
}

func policy(color, discriminator uint32) *wire.Association {
	return wire.Policy{Color: color, Endpoint: addr("muc"), PathID: wire.CandidatePathID{Discriminator: discriminator}}.Association(addr("ams"))
}

const withPolicy = oneRouter + `  - {name: gold, router: ams, to: muc, setup: sr, delegated: true, color: 100, binding_sid: 15100}
`

func TestSegmentListsThatAreRefused(t *testing.T) {
	srv6 := func(path string) wire.Entry { return withSetup(newPath("x", "muc", path), wire.SetupSRv6) }
	bind := func(b wire.Binding) wire.Entry { return withTLVs(segments("x", "16008"), &b) }
	incomplete := policy(5, 1)
	incomplete.TLVs = incomplete.TLVs[:1]
	for want, entries := range map[string][]wire.Entry{
		"10/2":  {segments("x", "16007,3")},
		"10/3":  {segments("x", "16002,16003,16004")},
		"10/5":  {segments("x", "16007,muc")},
		"10/14": {segments("x", "17000"), srv6("srv6:2001:db8:ffff::1")},
		"10/15": {segments("x", "sr@10.9.9.9")},
		"10/20": {segments("x", "16007,index:8")},
		"10/40": {srv6("srv6:2001:db8:2::1,srv6:2001:db8:3::1,srv6:2001:db8:8::1")},
		"19/19": {segments("x", "srv6:2001:db8:8::1")},
		"24/1":  {segments("x", "fra,muc"), segments("x", ""), srv6("16008")},
		"6/21":  {withGroups(segments("x", "16008"), incomplete)},
		"26/7":  {withGroups(segments("x", "16008"), policy(5, 1), policy(6, 1)), withGroups(newPath("x", "lon", "lon"), policy(5, 1))},
		"26/20": {withGroups(segments("x", "16008"), policy(0, 1))},
		"32/1":  {bind(wire.Binding{Label: 7})},
		"32/2":  {bind(wire.Binding{Label: 15100})},
		"32/3":  {bind(wire.Binding{Type: wire.BindingSRv6, Empty: true})},
		"32/4":  {bind(wire.Binding{Label: 15100, Flags: wire.BindingRemove})},
	} {
		for _, e := range entries {
			simulated(t, want, func(t *testing.T) {
				refuses(t, withPolicy+"defaults: {msd: 2}", wire.MsgInitiate, e, "PCErr srp=1 "+want)
			})
		}
	}
}

func TestSRPolicyRules(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := start(t, withPolicy+"defaults: {require_sr_policy: true}")
		p.initiate(segments("x", "16008"))
		p.initiate(withGroups(segments("x", "16008"), policy(5, 1)))
		p.initiate(withGroups(segments("y", "16008"), policy(5, 1)))
		p.update(withGroups(withSetup(changePath(nextID+1, "16008"), wire.SetupSR), policy(6, 1)))
		p.expect("PCErr srp=1 6/22", "srp=2 x[DC] going-up group=1 16008", "PCErr srp=3 26/21", "x[DC] up group=1 16008", "PCErr srp=4 26/20")

		caps := pceCaps()
		caps.Policy = nil
		p.do(Event{Action: DropSession, Router: "ams"})
		p.accept(caps)
		p.messages()
		p.initiate(withGroups(segments("y", "16008"), policy(7, 2)))
		p.expect("PCErr srp=5 10/44", "Close 1", "hung up")
	})
}

func TestBindingSIDs(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := start(t, withPolicy)
		rebind := func(b wire.Binding) { p.update(withTLVs(withSetup(changePath(nextID, "16008"), wire.SetupSR), &b)) }
		rebind(wire.Binding{Empty: true})
		rebind(wire.Binding{Label: 100000, Flags: wire.BindingRemove})
		p.expect("srp=1 gold[D] up bsid=15100[R] bsid=100000 group=1 16008", "srp=2 gold[D] up bsid=100000[R] group=1 16008")
	})
}

func TestNodeSegmentsFollowTheIGPAndAdjacenciesDoNot(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := start(t, "routers: [ams]\nlsps: []")
		p.initiate(segments("node", "16008"))
		p.initiate(segments("adjacency", "16007,24038"))
		p.initiate(withSetup(newPath("srv6", "muc", "srv6:2001:db8:7::e8"), wire.SetupSRv6))
		for _, e := range p.entries() {
			if e.SetupType() == wire.SetupRSVP {
				t.Errorf("%s is reported as RSVP-TE", e.LSP.Name())
			}
		}
		p.do(Event{Action: FailLink, Link: "fra--muc"})
		p.expect("adjacency[DC] down error=1 16007,24038", "srv6[DC] down error=1 srv6:2001:db8:7::e8")
		p.do(Event{Action: FailNode, Router: "muc"})
		p.expect("node[DC] down error=1 16008")
		p.do(Event{Action: RestoreNode, Router: "muc"})
		p.expect("node[DC] going-up 16008", "node[DC] up 16008")
	})
}

func TestConfiguredPolicyCanBeSentBack(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := start(t, withPolicy)
		p.update(about(nextID, wire.LSPSync))
		reported, _ := p.entries()[0].Policy()
		reported.Preference, reported.HasPreference = 7, true
		p.update(withGroups(withSetup(changePath(nextID, "16008"), wire.SetupSR), reported.Association(addr("ams"))))
		if got, _ := p.entries()[0].Policy(); got != reported {
			t.Errorf("policy %+v, want %+v", got, reported)
		}
	})
}
