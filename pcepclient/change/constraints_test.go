package change_test

import (
	"slices"
	"testing"

	"github.com/pcepcon/pcepcon/pcepclient/change"
	pt "github.com/pcepcon/pcepcon/pcepclient/internal/pcctest"
	"github.com/pcepcon/pcepcon/tree/topology"
)

// threeWays leads from the head end to z by a, which is cheapest but thin, by b, or by c.
const threeWays = `
nodes:
  - {name: head, router_id: 10.0.0.1, sid: 16001, addresses: ["2001:db8::1"]}
  - {name: a, router_id: 10.0.0.2, sid: 16002, addresses: ["2001:db8::2"]}
  - {name: b, router_id: 10.0.0.3, sid: 16003}
  - {name: c, router_id: 10.0.0.4, sid: 16004}
  - {name: y, router_id: 10.0.0.8, sid: 16008, addresses: ["2001:db8::8"]}
  - {name: z, router_id: 10.0.0.9, sid: 16009, addresses: ["2001:db8::9"]}
links:
  - {a: head, b: a, metric: 1, te_metric: 50, bandwidth: 10M, srlgs: [7], admin_groups: 4}
  - {a: a, b: z, metric: 1}
  - {a: head, b: b, metric: 5}
  - {a: b, b: z, metric: 5}
  - {a: head, b: c, metric: 9}
  - {a: c, b: z, metric: 9}
  - {a: z, b: y, metric: 1}
`

const nodeA, nodeB, nodeC, nodeY, nodeZ = "10.0.0.2", "10.0.0.3", "10.0.0.4", "10.0.0.8", "10.0.0.9"

func onThreeWays(t *testing.T, reports ...[]byte) (*pce, *pt.PCC) {
	p := startPCE(t, settings{})
	p.store.SetTopology(must(topology.Parse("ways.yaml", []byte(threeWays))))
	return p, p.router(pt.CapableOpen(0), reports...)
}

// voiceByC is the LSP voice on its dearest path.
func voiceByC(srpID, flags uint32, attributes ...[]byte) []byte {
	return voiceReport(srpID, flags, pt.ERO(nodeC, nodeZ), slices.Concat(attributes...))
}

// The subobjects of RFC 5521 §2.1.1 and §2.2.1. desired is their X bit.
const desired = 0x80

func excludedNode(x byte, addr string) []byte {
	return slices.Concat([]byte{x | 1, 8}, pt.Addr(addr), []byte{32, 1})
}
func excludedSRLG(id uint32) []byte { return slices.Concat([]byte{34, 8}, pt.U32(id), []byte{0, 2}) }
func exrs(sub []byte) []byte        { return slices.Concat([]byte{33, byte(4 + len(sub)), 0, 0}, sub) }
func xro(subs ...[]byte) []byte     { return pt.Object(17, 1, pt.U32(0), slices.Concat(subs...)) }
func iro(subs ...[]byte) []byte     { return pt.Object(10, 1, subs...) }

func TestAReportedConstraintIsHonouredCheckedAndRepeated(t *testing.T) {
	for name, c := range map[string]struct {
		object  []byte
		warning string // for the typed path by a
	}{
		"an excluded node":     {xro(excludedNode(0, nodeA)), "crosses a, though its router excludes node 10.0.0.2"},
		"an excluded SRLG":     {xro(excludedSRLG(7)), "crosses head--a, though its router excludes SRLG 7"},
		"wishes, one hopeless": {xro(excludedNode(desired, nodeZ), excludedNode(desired, nodeA)), "excludes node 10.0.0.2 if possible"},
		"a node to pass":       {iro(pt.Hops("loose:" + nodeB)), "does not pass b"},
		"an EXRS":              {iro(exrs(excludedNode(0, nodeA)), pt.Hops(nodeZ)), "crosses a"},
		"a strict hop":         {iro(pt.Hops(nodeB)), "does not pass b"},
		"an affinity":          {lspa(4, 7, 7, 0), "crosses head--a, whose admin groups 0x4 do not suit"},
		"a bound":              {metric(metricBound, 2, 20), "has te=51, which is over its bound of 20"},
	} {
		bubble(t, name, func(t *testing.T) {
			p, pcc := onThreeWays(t, voiceByC(0, ours|pt.S, c.object))
			warns(t, p.plan(on(change.Update, "voice", "z=a,z")), c.warning)
			p.send(on(change.Reroute, "voice"))
			receives(t, pcc, pt.MsgUpdate, pt.SRP(1), pt.LSP(2, delegatedUp), pt.ERO(nodeB, nodeZ), c.object)
		})
	}
}

func TestAPlanSaysWhatItCannotHonour(t *testing.T) {
	for want, object := range map[string][]byte{
		"exclusion of as:64500 may not be honoured":      xro([]byte{32, 4, 0xfb, 0xf4}),
		"exclusion of node 10.9.9.9 may not be honoured": xro(excludedNode(0, "10.9.9.9")),
		"hop 10.9.9.9 of its IRO is not honoured":        iro(pt.Hops("10.9.9.9")),
		"bound of 3 on loss is not honoured":             metric(metricBound, 14, 3),
		"objective function MLP is not honoured":         pt.Object(21, 1, pt.U16(2, 0)),
	} {
		bubble(t, want, func(t *testing.T) {
			p, pcc := onThreeWays(t, voiceByC(0, ours|pt.S, object))
			plan := p.plan(on(change.Reroute, "voice"))
			warns(t, plan, want)
			p.approve(plan)
			receives(t, pcc, pt.MsgUpdate, pt.SRP(1), pt.LSP(2, delegatedUp), pt.ERO(nodeA, nodeZ), object)
		})
	}
	bubble(t, "or why there is no path", func(t *testing.T) {
		p, _ := onThreeWays(t, voiceByC(0, ours|pt.S, xro(excludedNode(0, nodeA), excludedNode(0, nodeB))))
		p.refuses(under(change.Constraints{Avoid: []string{"c"}}, on(change.Reroute, "voice")), change.ErrRefused, "its XRO (node 10.0.0.2, node 10.0.0.3)")
	})
	bubble(t, "or that a strict hop is reached by a detour", func(t *testing.T) {
		p, _ := onThreeWays(t, pt.Report(pt.LSP(2, ours|pt.S, pt.Name("voice"), pt.Identifiers(head, 1, nodeB)), pt.ERO(nodeB), iro(pt.Hops(nodeB))))
		warns(t, p.plan(on(change.Update, "voice", "b=a,z,b")), "does not go straight to b")
	})
	bubble(t, "with no topology", func(t *testing.T) {
		p := startPCE(t, settings{})
		p.router(pt.CapableOpen(0), voiceByC(0, ours|pt.S, metric(metricBound, 3, 1), xro(excludedNode(0, nodeA))))
		warns(t, p.plan(on(change.Update, "voice", nodeZ+"="+nodeA+","+nodeZ)),
			"crosses what its XRO excludes: node 10.0.0.2", "has 2 hops, which is over its bound of 1", "cannot be checked")
	})
}

// RFC 8664 §4.5.
func TestABoundOnTheSIDDepthHolds(t *testing.T) {
	bubble(t, "", func(t *testing.T) {
		p, _ := onThreeWays(t, srReport(0, 3, ours|pt.S, "sr", pt.ERO("16009"), metric(metricBound, 11, 1)))
		p.refuses(on(change.Update, "sr", "z=16003,16009"), change.ErrRefused, "2 segments", "bound on the SID depth is 1")
		p.refuses(under(change.Constraints{Avoid: []string{"a"}}, on(change.Reroute, "sr")), change.ErrRefused)
	})
}

func TestAConstraintLastsUntilAReportWithAttributesOmitsIt(t *testing.T) {
	bubble(t, "", func(t *testing.T) {
		p, pcc := onThreeWays(t, voiceByC(0, ours|pt.S))
		bound := metric(metricBound, 2, 20)
		sent := p.send(under(change.Constraints{Bounds: []string{"te=20"}}, on(change.Update, "voice", "z=c,z")))
		tell(pcc, voiceByC(pcc.Next().SRPID(), ours, bound, xro(excludedNode(0, nodeB))))
		p.expect(sent, change.Confirmed)

		tell(pcc, voiceByC(0, ours), voiceByC(0, ours, metric(0, 2, 18), pt.RRO(nodeC, nodeZ)))
		equal(t, "nothing better while both hold", p.plan(on(change.Reroute, "voice")).Empty, true)

		tell(pcc, voiceByC(0, ours, lspa(0, 7, 7, 0)))
		p.send(on(change.Reroute, "voice"))
		receives(t, pcc, pt.MsgUpdate, pt.SRP(2), pt.LSP(2, delegatedUp), pt.ERO(nodeA, nodeZ), lspa(0, 7, 7, 0))
	})
}

func TestTheActualBandwidthStandsInForTheIntended(t *testing.T) {
	bubble(t, "", func(t *testing.T) {
		p, pcc := onThreeWays(t, voiceByC(0, ours|pt.S, pt.Bandwidth(2, 1e8), pt.RRO(nodeC, nodeZ)))
		p.send(on(change.Reroute, "voice"))
		receives(t, pcc, pt.MsgUpdate, pt.SRP(1), pt.LSP(2, delegatedUp), pt.ERO(nodeB, nodeZ), pt.Bandwidth(1, 1e8))
	})
}

func TestABandwidthConfirmedInSilenceIsNotReverted(t *testing.T) {
	bubble(t, "", func(t *testing.T) {
		p, pcc := onThreeWays(t, voiceByC(0, ours|pt.S, pt.Bandwidth(1, 1e5)))
		sent := p.send(set("voice", attrs{Bandwidth: "8M"}))
		tell(pcc, voiceByC(pcc.Next().SRPID(), ours))
		p.expect(sent, change.Confirmed)
		p.send(on(change.Reroute, "voice"))
		receives(t, pcc, pt.MsgUpdate, pt.SRP(2), pt.LSP(2, delegatedUp), pt.ERO(nodeA, nodeZ), pt.Bandwidth(1, 1e6))
	})
}

func TestANewPathGoesWithItsOwnCost(t *testing.T) {
	bubble(t, "computed for the metric of that cost", func(t *testing.T) {
		p, pcc := onThreeWays(t, voiceByC(0, ours|pt.S, metric(0, 2, 18)))
		p.send(on(change.Reroute, "voice"))
		receives(t, pcc, pt.MsgUpdate, pt.SRP(1), pt.LSP(2, delegatedUp), pt.ERO(nodeB, nodeZ), metric(0, 2, 10))
	})
	bubble(t, "or with none, if that is not known", func(t *testing.T) {
		p, pcc := onThreeWays(t, voiceByC(0, ours|pt.S, metric(0, 2, 18)))
		p.send(on(change.Update, "voice", "z=loose:z"))
		receives(t, pcc, pt.MsgUpdate, pt.SRP(1), pt.LSP(2, delegatedUp), pt.ERO("loose:"+nodeZ), metric(0, 2, 0))
	})
	bubble(t, "nor with an LSP that is created again", func(t *testing.T) {
		p, pcc := onThreeWays(t, voiceByC(0, ours|pt.S, metric(0, 1, 18), pt.RRO(nodeC, nodeZ), metric(0, 2, 18)))
		sent := p.send(on(change.Delete, "voice"))
		tell(pcc, voiceByC(pcc.Next().SRPID(), pt.R))
		p.expect(sent, change.Confirmed)
		p.send(undo)
		equal(t, "the first METRIC", pcc.Next().Object(6), metric(0, 2, 0)[4:])
	})
	bubble(t, "but a metric that the operator set stays", func(t *testing.T) {
		p, pcc := onThreeWays(t, voiceByC(0, ours|pt.S))
		sent := p.send(set("voice", attrs{Metric: "77"}))
		tell(pcc, voiceByC(pcc.Next().SRPID(), ours, metric(0, 2, 77)))
		p.expect(sent, change.Confirmed)
		p.send(on(change.Reroute, "voice"))
		receives(t, pcc, pt.MsgUpdate, pt.SRP(2), pt.LSP(2, delegatedUp), pt.ERO(nodeA, nodeZ), metric(0, 2, 77))
	})
}

func TestAnIPv6TreeTakesNodesByName(t *testing.T) {
	bubble(t, "", func(t *testing.T) {
		const root, a, z = "2001:db8::1", "2001:db8::2", "2001:db8::9"
		p, _ := onThreeWays(t, pt.Report(pt.LSP(1, ours|pt.S|pt.N, pt.Name("tv"), pt.TreeIdentifiers(root, 1)),
			pt.Leaves(pt.LeafMayMove, root, z), pt.S2LS(pt.Up), pt.ERO(a, z)))
		for _, leaf := range []string{"y", "y=a,z,y", "2001:db8::8"} {
			equal(t, leaf, marked(p.plan(on(change.Add, "tv", leaf)).Steps[0].After)[1], "2001:db8::8=2001:db8::2,2001:db8::9,2001:db8::8 added")
		}
		created := p.plan(create("six", "y", z)).Steps[0]
		equal(t, "a new tree with one IPv6 leaf", created.Root.String()+" "+created.After[0].Address.String(), root+" 2001:db8::8")
	})
}

func TestAPathThatIsNotWholeIsNeverSent(t *testing.T) {
	bubble(t, "", func(t *testing.T) {
		p, pcc := onThreeWays(t, pt.Report(pt.LSP(1, ours|pt.S|pt.N|pt.E, pt.Name("tv"), pt.TreeIdentifiers(head, 1)),
			pt.Leaves(pt.LeafMayMove, head, nodeY), pt.S2LS(pt.Up), pt.SRRO("10.9.9.9", nodeY),
			pt.Leaves(pt.LeafMayMove, head, nodeB, nodeC), pt.S2LS(pt.Up), pt.RRO("10.7.7.7"), pt.RRO("10.6.6.6")))
		equal(t, "unmatched paths", len(p.lsp("tv").Unmatched), 2)
		equal(t, "proposals for a tree that works", len(must(p.Proposals(t.Context(), change.ProposalQuery{}))), 0)
		warns(t, p.plan(on(change.Add, "tv", "a")), "the path to b, c and y is not fully known")
		p.send(set("tv", attrs{Bandwidth: "8M"}))
		receives(t, pcc, pt.MsgUpdate, pt.SRP(1), pt.LSP(1, delegatedUp|pt.N),
			pt.Leaves(pt.LeafMustStay, head, nodeB, nodeC, nodeY), pt.ERO(), pt.Bandwidth(1, 1e6))
	})
}

func TestAGroupRepairKeepsToEachMembersExclusions(t *testing.T) {
	member := func(id uint32, name string, excluded []byte) []byte {
		return pt.Report(pt.LSP(id, ours|pt.S, pt.Name(name), pt.Identifiers(head, 1, nodeZ)), pt.Disjoint(5, head, flagL), pt.ERO(nodeA, nodeZ), excluded)
	}
	for name, c := range map[string]struct {
		excluded []byte
		want     string
	}{
		"a wish that can be met":      {xro(excludedNode(0, nodeA), excludedNode(desired, nodeB)), "10.0.0.4,10.0.0.9"},
		"one that the group outranks": {xro(excludedNode(0, nodeC), excludedNode(desired, nodeB)), "10.0.0.3,10.0.0.9"},
	} {
		bubble(t, name, func(t *testing.T) {
			p, _ := onThreeWays(t, member(1, "first", iro(pt.Hops(nodeA))), member(2, "second", c.excluded))
			steps := p.plan(onGroup(change.GroupRepair, "5")).Steps
			equal(t, "what moves", steps[0].Name+" "+steps[0].After[0].Path.String(), "second "+c.want)
		})
	}
}
