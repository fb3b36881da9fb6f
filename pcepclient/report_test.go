package pcepclient_test

import (
	"encoding/json"
	"fmt"
	"math"
	"net/netip"
	"slices"
	"testing"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient"
	. "github.com/pcepcon/pcepcon/pcepclient/internal/pcctest"
)

func TestReportFillsInTheLSP(t *testing.T) {
	simulate(t, setup{}, func(t *testing.T, p *pce) {
		r := p.synced(Report(
			tunnel(7, S|D|Active),
			ERO("loose:"+tail), Bandwidth(2, 1000), RRO(head, mid, tail),
			Object(9, 1, U32(1, 2, 4), []byte{3, 2, 1, 0}), Bandwidth(1, 2500),
			Object(6, 1, []byte{0, 0, 1, 2}, U32(math.Float32bits(40))),
		))
		p.quiet(r)
		l := p.lsp("lsp7")
		equal(t, "key", l.Key, lspview.Key{PCC: head, PLSPID: 7})
		equal(t, "state", fmt.Sprint(l.Kind, " ", l.Setup, " ", l.Status, l.Delegated, l.AdminUp, l.Initiated), "p2p rsvp-te active true true false")
		equal(t, "ends", l.Source.String()+" "+l.Destination.String(), head+" "+tail)
		equal(t, "intended path", hopsOf(l.Intended), "loose:"+tail)
		equal(t, "path", hopsOf(l.Path), mid+" "+tail)
		equal(t, "bandwidths", [2]float64{*l.Bandwidth, *l.ActualBandwidth}, [2]float64{20000, 8000})
		equal(t, "priorities", *l.Priorities, lspview.Priorities{Setup: 3, Hold: 2, ExcludeAny: 1, IncludeAny: 2, IncludeAll: 4, LocalProtection: true})
		equal(t, "metrics", fmt.Sprint(l.Metrics), fmt.Sprint([]lspview.Metric{{Type: 2, Value: 40, Bound: true}}))

		errorSpec := slices.Concat([]byte{0, 12, 6, 1}, Addr(mid), []byte{0, 24, 0, 5})
		r.Send(Report(tunnel(7, Down, TLV(20, U32(8)), TLV(21, errorSpec)), ERO()))
		l = p.lsp("lsp7")
		equal(t, "delegated after a report without D", l.Delegated, false)
		equal(t, "failure", fmt.Sprint(l.Failure.Code, l.Failure.RSVPNode, l.Failure.RSVPCode, l.Failure.RSVPValue), "8 "+mid+" 24 5")

		r.Send(Report(tunnel(7, R), ERO()))
		equal(t, "LSPs after removal", p.names(), "")
		p.quiet(r)
	})
}

func TestReportsThatAreRefused(t *testing.T) {
	binding := func(bindingType byte, value ...[]byte) []byte {
		return TLV(55, []byte{bindingType, 0, 0, 0}, slices.Concat(value...))
	}
	label := func(n uint32) []byte { return U32(n << 12)[:3] }
	for name, c := range map[string]struct {
		objects     [][]byte
		kind, value byte
		closes      bool
	}{
		"no LSP object":       {objects: [][]byte{ERO(tail)}, kind: 6, value: 8},
		"no ERO":              {objects: [][]byte{tunnel(1, Up)}, kind: 6, value: 9},
		"no identifiers":      {objects: [][]byte{LSP(1, Up, Name("x")), ERO(tail)}, kind: 6, value: 11, closes: true},
		"short LSP object":    {objects: [][]byte{Object(ClassLSP, 1), ERO(tail)}, kind: 10, value: 11},
		"PLSP-ID 0 with SYNC": {objects: [][]byte{tunnel(0, S|Up), ERO(tail)}, kind: 20, value: 1, closes: true},
		"creator without C":   {objects: [][]byte{tunnel(1, Up, EntityID("pce")), ERO(tail)}, kind: 23, value: 2},
		"reserved binding":    {objects: [][]byte{tunnel(1, Up, binding(0, label(3))), ERO(tail)}, kind: 10, value: 2},
		"two binding types":   {objects: [][]byte{tunnel(1, Up, binding(0, label(99)), binding(1, U32(99<<12))), ERO(tail)}, kind: 32, value: 5},
		"binding from a PCE":  {objects: [][]byte{tunnel(1, Up|0x800, binding(0)), ERO(tail)}, kind: 19, value: 16, closes: true},
		"binding of 129 bits": {
			objects: [][]byte{tunnel(1, Up, binding(3, Addr("2001:db8::1"), U32(1), []byte{64, 32, 32, 1})), ERO(tail)}, kind: 10, value: 37,
		},
	} {
		t.Run(name, func(t *testing.T) {
			simulate(t, setup{}, func(t *testing.T, p *pce) {
				r := p.synced()
				r.Send(Report(SRP(42), slices.Concat(c.objects...)))
				equal(t, "SRP-ID of the PCErr", r.ExpectError(c.kind, c.value).SRPID(), 42)
				equal(t, "LSPs", p.names(), "")
				earned := fmt.Sprintf("PCErr %d/%d", c.kind, c.value)
				log := p.messages()
				report := log[slices.IndexFunc(log, func(m lspview.Message) bool { return m.Bad })]
				contains(t, "note on the logged "+report.Name, report.Note, earned)
				if c.closes {
					p.closed(r, earned)
				} else {
					p.quiet(r)
				}
			})
		})
	}
}

func TestReportsThatEarnAnErrorAndStand(t *testing.T) {
	srv6Hop := slices.Concat([]byte{40, 24, 0, 2, 0, 0, 0, 1}, Addr("2001:db8::3"))
	for name, c := range map[string]struct {
		report      []byte
		kind, value byte
		path        string
	}{
		"no name":          {Report(LSP(1, Up, Identifiers(head, 1, tail)), ERO(tail)), 10, 8, tail},
		"down with no ERO": {Report(tunnel(1, Down)), 6, 9, ""},
		"mixed RRO":        {Report(tunnel(1, Up), ERO("16003"), RRO("16002", tail)), 10, 10, "16002 " + tail},
		"empty RRO hop":    {Report(tunnel(1, Up), ERO("16003"), Object(ClassRRO, 1, []byte{36, 4, 0, 0xc})), 10, 7, "16003"},
		"SRv6 not agreed":  {Report(SRP(0, SetupType(3)), tunnel(1, Up), Object(ClassERO, 1, srv6Hop)), 19, 19, "2001:db8::3"},
	} {
		t.Run(name, func(t *testing.T) {
			simulate(t, setup{}, func(t *testing.T, p *pce) {
				r := p.synced()
				r.Send(c.report)
				r.ExpectError(c.kind, c.value)
				p.quiet(r)
				l := must(p.store.LSP(t.Context(), lspview.LSPQuery{Ref: lspview.Key{PCC: head, PLSPID: 1}.Ref()}))(t)
				contains(t, "path", hopsOf(l.Path), c.path)
			})
		})
	}
}

func TestOneBadReportSparesTheOthersInItsMessage(t *testing.T) {
	simulate(t, setup{}, func(t *testing.T, p *pce) {
		r := p.synced()
		r.Send(Report(tunnel(1, Up), ERO(tail), tunnel(2, Up), tunnel(3, Up), ERO(tail)))
		r.ExpectError(6, 9)
		equal(t, "LSPs", p.names(), "lsp1 lsp3")
	})
}

func TestReportWithoutStatefulCapability(t *testing.T) {
	off := withSettings(pcepclient.Settings{Capabilities: pcepclient.Capabilities{Stateful: new(false)}})
	for name, c := range map[string]struct {
		setup setup
		open  []byte
	}{"at the router": {setup{}, Open()}, "at the PCE": {off, CapableOpen(0)}} {
		t.Run(name, func(t *testing.T) {
			simulate(t, c.setup, func(t *testing.T, p *pce) {
				r := p.router(c.open)
				equal(t, "sync", p.session(head).Sync, lspview.SyncNone)
				r.Send(tunnelReport(1, S))
				r.ExpectError(19, 5)
				p.closed(r, "stateful")
			})
		})
	}
}

func TestDelegationNeedsTheUpdateCapability(t *testing.T) {
	simulate(t, setup{}, func(t *testing.T, p *pce) {
		r := p.router(Open(Stateful(0)))
		r.Send(tunnelReport(1, S|D), EndOfSync())
		r.ExpectError(19, 1)
		equal(t, "delegated", p.lsp("lsp1").Delegated, false)
		p.quiet(r)
	})
}

func TestInitiatedLSPCannotBeRevoked(t *testing.T) {
	simulate(t, setup{}, func(t *testing.T, p *pce) {
		r := p.synced(tunnelReport(1, S|D), tunnelReport(2, S|D|C), tunnelReport(3, S|C))
		r.Send(tunnelReport(1, 0), tunnelReport(3, C)) // A revocation, and an orphan.
		p.quiet(r)
		r.Send(tunnelReport(2, C))
		r.ExpectError(19, 7)
		equal(t, "delegated", p.lsp("lsp2").Delegated, false)
	})
}

// ask tracks an update of lsp1, as a planner does before it sends one.
func (p *pce) ask(setup lspview.SetupType) (lspview.RequestID, uint32) {
	srpID := must(p.NextSRPID(head))(p.t)
	return p.store.Track(lspview.Ask{Key: lspview.Key{PCC: head, PLSPID: 1}, SRPID: srpID, Op: lspview.OpUpdate, Setup: setup}), srpID
}

func (p *pce) request(id lspview.RequestID) lspview.Request {
	p.settle()
	return must(p.store.Request(p.t.Context(), lspview.RequestQuery{ID: id}))(p.t)
}

func TestAnswerWithAnotherSetupType(t *testing.T) {
	simulate(t, setup{}, func(t *testing.T, p *pce) {
		r := p.synced(tunnelReport(1, S|D))
		_, srpID := p.ask(lspview.SRMPLS)
		r.Send(Report(SRP(srpID), tunnel(1, D|Up), ERO(tail)))
		r.ExpectError(21, 2)
		p.closed(r, "path setup type")
	})
}

func TestErrorsAreMatchedToRequests(t *testing.T) {
	simulate(t, setup{}, func(t *testing.T, p *pce) {
		r := p.synced(tunnelReport(1, S|D))
		first, a := p.ask(lspview.RSVPTE)
		second, b := p.ask(lspview.RSVPTE)
		third, c := p.ask(lspview.RSVPTE)
		untouched, _ := p.ask(lspview.RSVPTE)
		r.Send(Message(MsgError, SRP(a), Error(19, 1), SRP(b), Error(24, 2)))
		r.Send(Message(MsgError, Error(19, 3), SRP(c))) // FRR's order.
		r.Send(Message(MsgError, Error(2, 0)))
		for id, want := range map[lspview.RequestID]string{first: "19/1", second: "24/2", third: "19/3"} {
			request := p.request(id)
			equal(t, "outcome", request.Outcome, lspview.OutcomeRefused)
			equal(t, "error", fmt.Sprint(request.Errors[0].Type, "/", request.Errors[0].Value), want)
		}
		log := p.messages()
		logged := log[len(log)-2]
		equal(t, "subjects of a logged PCErr", fmt.Sprint(logged.Subjects), fmt.Sprint([]lspview.Subject{{SRPID: c}}))
		contains(t, "its note", logged.Note, "19/3")
		contains(t, "words", p.request(first).Errors[0].Text, "not delegated")
		equal(t, "outcome of the request that no error names", p.request(untouched).Outcome, lspview.OutcomePending)
		p.quiet(r)
	})
}

func TestOverloadNotificationIsShown(t *testing.T) {
	simulate(t, setup{}, func(t *testing.T, p *pce) {
		r := p.synced()
		r.Send(Message(MsgNotify, Notification(2, 1)))
		equal(t, "overloaded", p.session(head).Overloaded, true)
		r.Send(Message(MsgNotify, Notification(2, 2)), Message(MsgNotify, Notification(99, 9)))
		equal(t, "overloaded", p.session(head).Overloaded, false)
		p.quiet(r)
	})
}

func TestMessagesThatOnlyAPCESends(t *testing.T) {
	simulate(t, setup{}, func(t *testing.T, p *pce) {
		r := p.synced()
		r.Send(Message(MsgUpdate, SRP(1), LSP(1, D), ERO()))
		r.ExpectError(2, 0)
		for id := range uint32(5) {
			r.Send(Message(MsgReply, RP(id+1, 0), ERO(tail)))
			equal(t, "request ID", r.ExpectError(8, 0).RequestID(), id+1)
		}
		equal(t, "reason for closing", r.ExpectEnd(), 4)
	})
}

func TestLenientRouterIsNotedInsteadOfClosed(t *testing.T) {
	simulate(t, withSettings(pcepclient.Settings{Lenient: new(true)}), func(t *testing.T, p *pce) {
		r := p.synced(Report(LSP(1, S|Up, Name("bare")), ERO(tail)))
		p.quiet(r)
		equal(t, "path", hopsOf(p.lsp("bare").Path), tail)
		p.noted("6/11")
	})
}

func TestSegmentRoutingReports(t *testing.T) {
	srv6Open := Open(Stateful(CapU), SetupTypes([]byte{1, 3}, SRCapability(4), TLV(27, U32(0), []byte{44, 5})))
	simulate(t, setup{}, func(t *testing.T, p *pce) {
		r := p.router(srv6Open)
		equal(t, "SRv6 MSD", p.session(head).Peer.Capabilities.SRv6MSD, 5)
		adjacency := slices.Concat([]byte{36, 16, 0x30, 1}, U32(24001<<12), Addr("10.0.0.1", "10.0.0.2"))
		srv6Hop := slices.Concat([]byte{40, 24, 0, 2, 0, 0, 0, 1}, Addr("2001:db8::3"))
		label := func(flags byte) []byte { return TLV(55, []byte{0, flags, 0, 0}, U32(1111 << 12)[:3]) }
		r.Send(
			Report(SRP(0, SetupType(1)), LSP(1, S|Up, Name("mpls"), label(0)), Object(ClassERO, 1, Hops("16002"), adjacency)),
			Report(SRP(0, SetupType(3)), LSP(2, S|Up, Name("v6"), TLV(55, []byte{2, 0, 0, 0}, Addr("2001:db8::b"))), Object(ClassERO, 1, srv6Hop)),
			EndOfSync(),
		)
		mpls, v6 := p.lsp("mpls"), p.lsp("v6")
		equal(t, "SR-MPLS", fmt.Sprint(mpls.Setup, mpls.Binding, mpls.Path[0], mpls.Path[1].Addr()), "sr-mpls 1111 16002 10.0.0.2")
		equal(t, "SRv6", fmt.Sprint(v6.Setup, v6.Binding), "srv6 2001:db8::b")
		contains(t, "SRv6 path", hopsOf(v6.Path), "2001:db8::3")

		r.Send(Report(SRP(0, SetupType(1)), LSP(1, Up, label(0x80)), ERO("16002")))
		equal(t, "binding after its withdrawal", p.lsp("mpls").Binding, nil)
		p.quiet(r)
	})
}

func policyAssociation(id int, color uint32, tlvs ...[]byte) []byte {
	return Association(0, 6, id, head, TLV(31, U32(color), Addr(tail)), slices.Concat(tlvs...))
}

func candidateID(tlvType int) []byte {
	return TLV(tlvType, U32(30<<24, 65000, 0, 0, 0), Addr(head), U32(9))
}

func TestPolicyColorInEveryEncoding(t *testing.T) {
	for name, c := range map[string]struct {
		object   []byte
		endpoint netip.Addr
	}{
		"RFC 9862": {policyAssociation(1, 70, candidateID(57), TLV(59, U32(200))), netip.MustParseAddr(tail)},
		"Cisco":    {Object(34, 1, U32(9), TLV(1, U32(70)), TLV(3, U32(200))), netip.Addr{}},
		"Junos": {
			Association(0, 0xffe1, 1, head, TLV(0xffe3, U32(70), Addr(tail)), candidateID(0xffe4), TLV(0xffe5, U32(200))),
			netip.MustParseAddr(tail),
		},
	} {
		t.Run(name, func(t *testing.T) {
			simulate(t, setup{}, func(t *testing.T, p *pce) {
				p.quiet(p.synced(Report(SRP(0, SetupType(1)), tunnel(1, S|Up), c.object, ERO("16003"))))
				policy := p.lsp("lsp1").Policy
				equal(t, "colour, preference and endpoint", fmt.Sprint(policy.Color, policy.Preference, policy.Endpoint), fmt.Sprint(70, 200, c.endpoint))
				if c.endpoint.IsValid() {
					equal(t, "candidate path", policy.Candidate, lspview.CandidateID{Origin: 30, ASN: 65000, Originator: netip.MustParseAddr(head), Discriminator: 9})
				}
			})
		})
	}
}

func TestNumbersThatJSONCannotCarryAreLeftOut(t *testing.T) {
	simulate(t, setup{}, func(t *testing.T, p *pce) {
		p.synced(Report(tunnel(1, S|0x70), ERO(tail), Bandwidth(1, float32(math.NaN())), Object(6, 1, U32(2, math.Float32bits(float32(math.Inf(1)))))))
		l := p.lsp("lsp1")
		must(json.Marshal(l))(t)
		equal(t, "a reserved state", l.Status, lspview.Down)
	})
}
