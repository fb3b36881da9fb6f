package change_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient"
	"github.com/pcepcon/pcepcon/pcepclient/change"
	pt "github.com/pcepcon/pcepcon/pcepclient/internal/pcctest"
	"github.com/pcepcon/pcepcon/pcepclient/lab"
)

const metricBound, metricComputed = 0x1, 0x2 // RFC 5440 §7.8

func TestAMeasureOfTheOldPathIsNotSentWithTheNew(t *testing.T) {
	bubble(t, "", func(t *testing.T) {
		p := startPCE(t, settings{})
		path, bound := []string{"10.0.0.2", "10.0.0.9"}, metric(metricBound, 3, 5)
		pcc := p.router(pt.CapableOpen(0), voiceReport(0, ours|pt.S, pt.ERO(path...), metric(metricComputed, 2, 30), pt.RRO(path...), bound))
		p.send(on(change.Update, "voice", "10.0.0.9=10.0.0.3,10.0.0.9"))
		receives(t, pcc, pt.MsgUpdate, pt.SRP(1), pt.LSP(2, delegatedUp), pt.ERO("10.0.0.3", "10.0.0.9"), bound)
	})
}

func TestADelayOnATreeIsThatOfItsSlowestPath(t *testing.T) {
	bubble(t, "", func(t *testing.T) {
		n := demo(t)
		// The slowest path takes 6.8 ms, and the links together far more.
		bounded := under(change.Constraints{Bounds: []string{"delay=7ms"}}, from("ams", create("t", "vie", "dub")))
		n.do(bounded)
		equal(t, "the bound", n.lsp("t").Metrics, []lspview.Metric{{Type: 15, Value: 7000, Bound: true}})
		n.do(on(change.Add, "t", "mil"))
		n.refuses(on(change.Add, "t", "waw"), change.ErrRefused, "keeps within delay=7000")

		bounded.Name, bounded.Constraints.Bounds = "u", []string{"tree-delay=7ms"}
		n.refuses(bounded, change.ErrUsage, "no metric for the sum")
	})
}

// RFC 8231 §6.1.
func TestAnLSPIsComputedForTheMetricThatItsRouterReports(t *testing.T) {
	bubble(t, "", func(t *testing.T) {
		n := demo(t)
		n.do(from("ams", createTo("x", "lis", attrs{Metric: "hops=0"})))
		n.hasWays("x", "lon lis")
		equal(t, "a reroute finds nothing better", n.plan(on(change.Reroute, "x")).Empty, true)
		n.do(under(change.Constraints{Minimize: "igp"}, on(change.Reroute, "x")))
		n.hasWays("x", "par mad lis")
	})
}

func TestATreeKeepsItsObjective(t *testing.T) {
	spt, mct := change.Constraints{Objective: "spt"}, change.Constraints{Objective: "mct"}
	bubble(t, "as its router reports it", func(t *testing.T) {
		n := demo(t)
		const objectiveClass = 21 // RFC 5541 §3.1
		plan := n.do(under(mct, from("ams", create("t", "lon"))))
		equal(t, "the OF object", messageOf(plan, "t").Object(objectiveClass), pt.U16(8, 0))
		equal(t, "as reported", n.lsp("t").Objective, 8)
		n.do(on(change.Add, "t", "dub"))
		n.hasWays("t", "lon", "lon dub")
		equal(t, "a reroute finds nothing better", n.plan(on(change.Reroute, "t")).Empty, true)

		plan = n.do(under(spt, on(change.Reroute, "t")))
		equal(t, plan.Title, fmt.Sprint(plan.Steps[0].Action, plan.Steps[0].Changes), "reroute[{objective mct spt}]")
		n.hasWays("t", "lon", "dub")
		n.do(undo)
		equal(t, "after undo", n.lsp("t").Objective, 8)
	})
	bubble(t, "as it was confirmed, if the router does not", func(t *testing.T) {
		p, pcc := usual(t, settings{})
		p.store.SetTopology(lab.Demo().Topology())
		file := apply("trees: [{name: tv, objective: mct}]")
		sent := p.send(file)
		tell(pcc, tvAnswer(pcc.Next().SRPID(), pt.LeafMayMove, pt.Up, []string{"10.0.0.7"}, pt.ERO("10.0.0.7")))
		p.expect(sent, change.Confirmed)
		equal(t, "a second run is empty", p.plan(file).Empty, true)
	})
	bubble(t, "but not what it is to avoid", func(t *testing.T) {
		plan := demo(t).plan(under(change.Constraints{Avoid: []string{"lon--dub"}}, on(change.Reroute, "tv-sports")))
		mentions(t, strings.Join(plan.Notes, "\n"), "for this change only: what to avoid")
	})
}

// RFC 9603 §4.1.1 has an N flag of its own.
func TestAnSRv6SegmentWithNoSIDNeedsTheCapabilityOfSRv6(t *testing.T) {
	const resolvesNAI = 0x2
	for name, c := range map[string]struct{ mpls, srv6 byte }{"SR-MPLS alone": {resolvesNAI, 0}, "SRv6 alone": {0, resolvesNAI}} {
		bubble(t, name, func(t *testing.T) {
			p := startPCE(t, settings{})
			p.router(pt.Open(pt.Stateful(pt.CapU|pt.CapI),
				pt.SetupTypes([]byte{1, 3}, pt.TLV(26, []byte{0, 0, c.mpls, 10}), pt.TLV(27, []byte{0, 0, 0, c.srv6}))))
			in := createTo("x", "2001:db8::9=srv6@2001:db8::9", attrs{})
			if c.srv6 == 0 {
				p.refuses(in, change.ErrRefused, "a segment with no SID", "ADDR=srv6:")
			} else {
				equal(t, "steps", len(p.plan(in).Steps), 1)
			}
		})
	}
}

func TestAffinitiesAreSentAndHoldForLaterComputations(t *testing.T) {
	bubble(t, "", func(t *testing.T) {
		n := rfcLab(t, figure4, "lsps: []", settings{})
		n.do(under(change.Constraints{ExcludeAny: "0b101"}, from("PE1", createTo("x", "PE2", attrs{}))))
		n.do(under(change.Constraints{IncludeAny: "0x10", IncludeAll: "16"}, on(change.Update, "x", "PE2=R1,R2,PE2")))
		equal(t, "the LSPA", *n.lsp("x").Priorities, lspview.Priorities{Setup: 7, Hold: 7, ExcludeAny: 5, IncludeAny: 16, IncludeAll: 16})
		n.refuses(on(change.Reroute, "x"), change.ErrRefused, "the constraints rule out")
	})
}

func TestTheSetupTypeFollowsFromWhatIsGiven(t *testing.T) {
	setUpBy := func(setup, to string) change.Intent {
		return with(createTo("x", to, attrs{}), func(in *change.Intent) { in.Setup = setup })
	}
	bubble(t, "", func(t *testing.T) {
		n := demo(t)
		for _, c := range []struct {
			in   change.Intent
			want string
		}{
			{setUpBy("RSVP", "vie"), "rsvp-te 198.51.100.5,198.51.100.39,198.51.100.47"},
			// Hops that are not adjacent become a node segment each.
			{setUpBy("sr", "vie=par,vie"), "sr-mpls 16004@192.0.2.4,16009@192.0.2.9"},
			{setUpBy("srv6", "vie=par,vie"), "srv6 srv6:2001:db8:4::1@192.0.2.4,srv6:2001:db8:9::1@192.0.2.9"},
			{setUpBy("srv6", "2001:db8:ff::1"), "srv6 srv6@2001:db8:ff::1"},
			{createTo("x", "vie=vie", attrs{BindingSID: "2001:db8:1::b"}), "srv6 srv6:2001:db8:9::1@192.0.2.9"},
		} {
			step := n.plan(from("ams", c.in)).Steps[0]
			setup := step.Title[strings.LastIndex(step.Title, "(")+1 : len(step.Title)-1]
			equal(t, fmt.Sprint(c.in.Setup, " to ", c.in.To), fmt.Sprint(setup, " ", step.After[0].Path), c.want)
		}
		n.refuses(from("ams", setUpBy("sr", "vie=as:64500,vie")), change.ErrRefused, "as:64500 is not a node")
	})
}

func TestWhatAProfileCannotExpressIsRefused(t *testing.T) {
	legacyBinding := pt.TLV(65505, pt.U16(0), pt.U32(1111<<12))
	bubble(t, "", func(t *testing.T) {
		p := startPCE(t, profile(pcepclient.EncodingCisco))
		pcc := p.router(pt.CapableOpen(0), pt.Report(pt.SRP(0, pt.SetupType(1)),
			pt.LSP(3, ours|pt.S, pt.Name("sr"), pt.Identifiers(head, 1, "10.0.0.9"), legacyBinding), pt.ERO("16010")))
		p.refuses(set("sr", attrs{BindingSID: "none"}), change.ErrRefused, "no way to withdraw")
		p.refuses(set("sr", attrs{BindingSID: "2001:db8::b"}), change.ErrRefused, "must be a label")
		quiet(pcc)
	})
}

func TestAnLSPThatIsReportedWithGapsIsUpdatedAsFarAsItIsKnown(t *testing.T) {
	update := func(t *testing.T, report []byte, in change.Intent) pt.Received {
		p := startPCE(t, settings{})
		pcc := p.router(pt.CapableOpen(0), report)
		p.send(in)
		return pcc.Next()
	}
	bandwidth := set("voice", attrs{Bandwidth: "1M"})
	bubble(t, "no path: an empty one would withdraw it", func(t *testing.T) {
		sent := update(t, voiceReport(0, pt.D|pt.A|pt.S, pt.ERO()), bandwidth)
		equal(t, "the ERO", sent.Object(pt.ClassERO), pt.Hops("loose:10.0.0.9"))
	})
	bubble(t, "only a recorded path", func(t *testing.T) {
		sent := update(t, voiceReport(0, ours|pt.S, pt.ERO(), pt.RRO("10.0.0.2", "10.0.0.9")), bandwidth)
		equal(t, "the ERO", sent.Object(pt.ClassERO), pt.Hops("10.0.0.2", "10.0.0.9"))
	})
	bubble(t, "no end point", func(t *testing.T) {
		report := pt.Report(pt.SRP(0, pt.SetupType(1)), pt.LSP(2, ours|pt.S, pt.Name("voice"), pt.Identifiers("0.0.0.0", 0, "0.0.0.0")), pt.ERO("16010"))
		sent := update(t, report, change.Intent{Action: change.Update, Name: "voice", To: "10.0.0.9=16020"})
		equal(t, "the ERO", sent.Object(pt.ClassERO), pt.Hops("16020"))
	})
}

func TestARoutersGroupIsNamedInFullWhenItIsLeft(t *testing.T) {
	bubble(t, "", func(t *testing.T) {
		identity := slices.Concat(pt.TLV(30, pt.U32(64500)), pt.TLV(31, []byte("east"))) // RFC 8697 §6.1.2 and §6.1.3
		p := startPCE(t, settings{})
		pcc := p.router(pt.CapableOpen(0), voiceReport(0, ours|pt.S, pt.Disjoint(5, head, flagL, identity), pt.ERO("10.0.0.9")))
		p.send(onGroup(change.GroupRemove, "5", "voice"))
		receives(t, pcc, pt.MsgUpdate, pt.SRP(1), pt.LSP(2, delegatedUp),
			pt.Association(1, 2, 5, head, identity, pt.TLV(46, pt.U32(flagL))), pt.ERO("10.0.0.9"))
	})
}

// RFC 5440 §7.11.
func TestEachAffinityHasItsOwnPlaceInTheLSPA(t *testing.T) {
	bubble(t, "", func(t *testing.T) {
		p, pcc := usual(t, settings{})
		p.send(under(change.Constraints{ExcludeAny: "0x1", IncludeAny: "0x20", IncludeAll: "0x300"}, on(change.Update, "voice")))
		equal(t, "the masks", pcc.Next().Object(9)[:12], pt.U32(0x1, 0x20, 0x300))
	})
}

func TestAnAnswerThatKeepsAnOldAttributeIsNotConfirmed(t *testing.T) {
	objective := func(code int) []byte { return pt.Object(21, 1, pt.U16(code, 0)) }
	for code, want := range map[int]change.Result{7: change.Differs, 8: change.Confirmed} {
		bubble(t, fmt.Sprint("objective ", code), func(t *testing.T) {
			p, pcc := usual(t, settings{})
			p.store.SetTopology(lab.Demo().Topology())
			sent := p.send(apply("trees: [{name: tv, objective: mct}]"))
			tell(pcc, tvAnswer(pcc.Next().SRPID(), pt.LeafMayMove, pt.Up, []string{"10.0.0.7"}, pt.ERO("10.0.0.7"), objective(code)))
			entry := p.expect(sent, want)
			equal(t, entry.Summary, strings.Contains(entry.Summary, "objective spt instead of mct"), want == change.Differs)
		})
	}

	const remove = 0x80 // RFC 9604 §4
	binding := func(flags byte) []byte { return pt.TLV(55, []byte{0, flags, 0, 0}, pt.U32(1111 << 12)[:3]) }
	report := func(srpID, flags uint32, tlv []byte) []byte {
		return pt.Report(pt.SRP(srpID, pt.SetupType(1)), pt.LSP(3, flags, pt.Name("sr"), pt.Identifiers(head, 1, "10.0.0.9"), tlv), pt.ERO("16010"))
	}
	for name, c := range map[string]struct {
		tlv  []byte
		want change.Result
	}{
		"a binding SID that is repeated":      {binding(0), change.Differs},
		"a binding SID that is not mentioned": {nil, change.Differs},
		"a binding SID that is withdrawn":     {binding(remove), change.Confirmed},
	} {
		bubble(t, name, func(t *testing.T) {
			p := startPCE(t, settings{})
			pcc := p.router(pt.CapableOpen(0), report(0, ours|pt.S, binding(0)))
			sent := p.send(set("sr", attrs{BindingSID: "none"}))
			tell(pcc, report(pcc.Next().SRPID(), ours, c.tlv))
			entry := p.expect(sent, c.want)
			equal(t, entry.Summary, strings.Contains(entry.Summary, "binding SID 1111 instead of none"), c.want == change.Differs)
		})
	}
}
