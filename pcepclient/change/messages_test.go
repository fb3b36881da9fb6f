package change_test

import (
	"bytes"
	"encoding/hex"
	"hash/crc32"
	"math"
	"net/netip"
	"slices"
	"strings"
	"testing"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient"
	"github.com/pcepcon/pcepcon/pcepclient/change"
	pt "github.com/pcepcon/pcepcon/pcepclient/internal/pcctest"
	"github.com/pcepcon/pcepcon/pcepclient/wire"
)

// The bytes that these tests expect are put together from the RFCs' figures, without our codec.

func firstSRP(flags uint32) []byte { return pt.Object(pt.ClassSRP, 1, pt.U32(flags, 1)) }

func lspa(excludeAny uint32, setup, hold, flags byte) []byte {
	return pt.Object(9, 1, pt.U32(excludeAny, 0, 0), []byte{setup, hold, flags, 0})
}

func metric(flags, metricType byte, value float32) []byte {
	return pt.Object(6, 1, []byte{0, 0, flags, metricType}, pt.U32(math.Float32bits(value)))
}

const delegatedUp = pt.D | pt.A

// RFC 8623 §5.6.3.1, §6.5, §6.6.3 and §7.1.
func TestCreatingATreeSendsNewLeavesWithNoIdentifiers(t *testing.T) {
	bubble(t, "", func(t *testing.T) {
		p, pcc := usual(t, settings{})
		in := create("news", "10.0.0.5=10.0.0.2,10.0.0.5", "10.0.0.6=10.0.0.1,10.0.0.2,10.0.0.6", "10.0.0.8")
		in.Attributes = change.Attributes{Bandwidth: "20 Mb/s", SetupPriority: "3", Metric: "40"}
		plan := p.plan(in)
		quiet(pcc)
		equal(t, "title", plan.Title, "create tree news on 10.0.0.1 with 3 leaves")
		equal(t, "after", marked(plan.Steps[0].After),
			[]string{"10.0.0.5=10.0.0.2,10.0.0.5 added", "10.0.0.6=10.0.0.2,10.0.0.6 added", "10.0.0.8=loose:10.0.0.8 added"})
		equal(t, "the plan after JSON", throughJSON(plan), plan)

		sent := p.approve(plan)
		rest := slices.Concat(pt.LSP(0, delegatedUp|pt.N|pt.E, pt.Name("news")),
			pt.Leaves(pt.LeafAdd, head, "10.0.0.5", "10.0.0.6", "10.0.0.8"),
			pt.ERO("10.0.0.2", "10.0.0.5"), pt.SERO("10.0.0.2", "10.0.0.6"), pt.ERO("loose:10.0.0.8"),
			lspa(0, 3, 3, 0), pt.Bandwidth(1, 2.5e6), metric(0, 9, 40))
		receives(t, pcc, pt.MsgInitiate, pt.SRP(1), rest)
		equal(t, "the previewed bytes", plan.Steps[0].Messages[0].Bytes, stateful(pt.MsgInitiate, pt.SRP(0), rest))
		equal(t, "result", sent.Result, change.Pending)
	})
}

// RFC 8623 §5.6.3.3, §6.2 and §6.6.1.
func TestUpdatesNameOnlyTheLeavesThatChange(t *testing.T) {
	for name, c := range map[string]struct {
		in   change.Intent
		want []byte
	}{
		"add":   {on(change.Add, "tv", "10.0.0.8=10.0.0.2,10.0.0.8"), slices.Concat(pt.Leaves(pt.LeafAdd, head, "10.0.0.8"), pt.ERO("10.0.0.2", "10.0.0.8"))},
		"prune": {on(change.Prune, "tv", "10.0.0.7"), slices.Concat(pt.Leaves(pt.LeafRemove, head, "10.0.0.7"), pt.ERO())},
		"prune a branch": {
			change.Intent{Action: change.Prune, Name: "tv", Branches: []string{"10.0.0.2"}},
			slices.Concat(pt.Leaves(pt.LeafRemove, head, "10.0.0.5", "10.0.0.6"), pt.ERO()),
		},
		"move": {
			on(change.Update, "tv", "10.0.0.6=10.0.0.4,10.0.0.6", "10.0.0.7=10.0.0.7"),
			slices.Concat(pt.Leaves(pt.LeafMayMove, head, "10.0.0.6"), pt.ERO("10.0.0.4", "10.0.0.6")),
		},
	} {
		bubble(t, name, func(t *testing.T) {
			p := startPCE(t, settings{})
			parameters := slices.Concat(lspa(4, 5, 2, 1), pt.Bandwidth(1, 1e6), metric(1, 3, 6))
			pcc := p.router(pt.CapableOpen(0), tvReport(ours|pt.S, parameters))
			p.send(c.in)
			receives(t, pcc, pt.MsgUpdate, pt.SRP(1), pt.LSP(1, delegatedUp|pt.N), c.want, parameters)
		})
	}
}

// RFC 8231 §6.2, RFC 8623 §5.1 and §6.2.
func TestUpdatingOneAttributeCarriesAllTheRest(t *testing.T) {
	bubble(t, "point-to-point", func(t *testing.T) {
		p := startPCE(t, settings{})
		path := pt.ERO("10.0.0.2", "10.0.0.9")
		// The A flag is clear, as some routers leave it on an LSP that is up.
		pcc := p.router(pt.CapableOpen(0), voiceReport(0, pt.D|pt.Up|pt.S, path, lspa(4, 5, 2, 1), pt.Bandwidth(1, 1e6), metric(0, 2, 30)))
		plan := p.plan(set("voice", change.Attributes{Bandwidth: "1G"}))
		equal(t, "changes", plan.Steps[0].Changes, []change.AttributeChange{{Name: "bandwidth", Old: "8 Mb/s", New: "1 Gb/s"}})
		p.approve(plan)
		receives(t, pcc, pt.MsgUpdate, pt.SRP(1), pt.LSP(2, delegatedUp), path, lspa(4, 5, 2, 1), pt.Bandwidth(1, 125e6), metric(0, 2, 30))
	})
	bubble(t, "tree", func(t *testing.T) {
		p, pcc := usual(t, settings{speaker: pcepclient.Config{Settings: pcepclient.Settings{Compress: new(false)}}})
		p.send(set("tv", change.Attributes{Admin: "down"}))
		receives(t, pcc, pt.MsgUpdate, pt.SRP(1), pt.LSP(1, pt.D|pt.N), pt.Leaves(pt.LeafMustStay, head, "10.0.0.5", "10.0.0.6", "10.0.0.7"),
			pt.ERO("10.0.0.2", "10.0.0.5"), pt.ERO("10.0.0.2", "10.0.0.3", "10.0.0.6"), pt.ERO("10.0.0.7"))
	})
	bubble(t, "that the router does not report", func(t *testing.T) {
		p, pcc := usual(t, settings{})
		sent := p.send(set("voice", change.Attributes{Bandwidth: "8M"}))
		tell(pcc, voiceReport(pcc.Next().SRPID(), ours))
		p.expect(sent, change.Confirmed)
		p.send(on(change.Update, "voice", "10.0.0.9=10.0.0.9"))
		receives(t, pcc, pt.MsgUpdate, pt.SRP(2), pt.LSP(2, delegatedUp), pt.ERO("10.0.0.9"), pt.Bandwidth(1, 1e6))
	})
}

// RFC 8281 §5.4, RFC 8623 §5.6.3.2.
func TestDeletionIsAnInitiateWithTheRemoveFlag(t *testing.T) {
	bubble(t, "one tree", func(t *testing.T) {
		p, pcc := usual(t, settings{})
		sent := p.send(on(change.Delete, "tv"))
		receives(t, pcc, pt.MsgInitiate, firstSRP(1), pt.LSP(1, delegatedUp|pt.N))
		tell(pcc, pt.Report(firstSRP(1), pt.LSP(1, pt.R|pt.N, pt.TreeIdentifiers(head, 1)),
			pt.Leaves(pt.LeafRemove, head, "10.0.0.5"), pt.S2LS(pt.Down), pt.ERO()))
		p.expect(sent, change.Confirmed)
		equal(t, "tv exists", p.has("tv"), false)
	})
	bubble(t, "all, once the router's name is typed", func(t *testing.T) {
		p, pcc := usual(t, settings{})
		plan := p.plan(change.Intent{Action: change.DeleteAll, PCC: head})
		warns(t, plan, "tv", "voice")
		_, err := p.Send(t.Context(), change.Approval{Plan: plan.ID, Typed: "yes"})
		mentions(t, err.Error(), "type "+head)
		quiet(pcc)
		p.approve(plan)
		receives(t, pcc, pt.MsgInitiate, firstSRP(1), pt.LSP(0, pt.D))
	})
}

// RFC 8231 §5.7.3, RFC 8741 §4, RFC 8281 §6, RFC 8232 §6.2 and RFC 8623 §5.6.3.4.
func TestDelegationAndResyncMessages(t *testing.T) {
	oneLeaf := slices.Concat(pt.Leaves(pt.LeafMustStay, head, "10.0.0.5"), pt.ERO("10.0.0.2", "10.0.0.5"))
	for name, c := range map[string]struct {
		flags   uint32
		in      change.Intent
		msgType byte
		want    [][]byte
	}{
		"return":        {ours, on(change.ReturnDelegation, "voice"), pt.MsgUpdate, [][]byte{pt.SRP(1), pt.LSP(2, pt.A), pt.ERO()}},
		"return a tree": {ours, on(change.ReturnDelegation, "tv"), pt.MsgUpdate, [][]byte{pt.SRP(1), pt.LSP(1, pt.A|pt.N), oneLeaf}},
		"request": {
			pt.A | pt.Up, on(change.RequestDelegation, "voice"), pt.MsgUpdate,
			[][]byte{firstSRP(2), pt.LSP(2, pt.A), pt.ERO("10.0.0.2", "10.0.0.9")},
		},
		"adopt":           {pt.A | pt.C | pt.Up, on(change.Adopt, "tv"), pt.MsgInitiate, [][]byte{pt.SRP(1), pt.LSP(1, delegatedUp|pt.N)}},
		"resync an LSP":   {ours, on(change.Resync, "voice"), pt.MsgUpdate, [][]byte{pt.SRP(1), pt.LSP(2, delegatedUp|pt.S), pt.ERO()}},
		"resync a router": {ours, change.Intent{Action: change.Resync, PCC: head}, pt.MsgUpdate, [][]byte{pt.SRP(1), pt.LSP(0, pt.S), pt.ERO()}},
	} {
		bubble(t, name, func(t *testing.T) {
			p := startPCE(t, settings{})
			pcc := p.router(pt.CapableOpen(pt.CapT), tvReport(c.flags|pt.S), voiceReport(0, c.flags|pt.S))
			p.send(c.in)
			receives(t, pcc, c.msgType, c.want...)
		})
	}
}

func manyLeaves(n int) (leaves []string) {
	for addr := netip.MustParseAddr("10.1.0.1"); len(leaves) < n; addr = addr.Next() {
		leaves = append(leaves, addr.String())
	}
	return leaves
}

// RFC 8623 §8.2 and §8.3.
func TestFragmentsShareTheirIDsAndAllButTheLastHaveTheFFlag(t *testing.T) {
	for name, c := range map[string]struct {
		in     change.Intent
		plspID uint32
	}{"initiate": {create("big", manyLeaves(10_000)...), 0}, "update": {on(change.Add, "tv", manyLeaves(10_000)...), 1}} {
		bubble(t, name, func(t *testing.T) {
			p, pcc := usual(t, settings{})
			plan := p.plan(c.in)
			p.approve(plan)
			messages := plan.Steps[0].Messages
			if len(messages) < 2 || len(messages[0].Objects) > 20 {
				t.Fatalf("%d messages, the first shown in %d lines", len(messages), len(messages[0].Objects))
			}
			var named []byte
			for i := range messages {
				m := pcc.Next()
				plspID, flags := m.LSP()
				equal(t, "IDs", []uint32{m.SRPID(), plspID}, []uint32{1, c.plspID})
				equal(t, "N and F", []bool{flags&pt.N != 0, flags&pt.F != 0}, []bool{true, i < len(messages)-1})
				endpoints := m.Object(pt.ClassEndpoints)[8:]
				equal(t, "paths in a fragment", len(m.Objects(pt.ClassERO)), len(endpoints)/4)
				named = append(named, endpoints...)
			}
			if !bytes.Equal(named, pt.Addr(c.in.Leaves...)) {
				t.Error("the fragments do not name each leaf once, in order")
			}
			quiet(pcc)
		})
	}
}

func profile(encoding pcepclient.Encoding) settings {
	return settings{speaker: pcepclient.Config{Settings: pcepclient.Settings{Encoding: encoding}}}
}

func TestEachProfileHasItsEncodingOfAPolicy(t *testing.T) {
	pathID := slices.Concat([]byte{10, 0, 0, 0}, pt.U32(0, 0, 0, 0), pt.Addr("192.0.2.100"), pt.U32(crc32.ChecksumIEEE([]byte("gold"))))
	policyID := slices.Concat(pt.U32(77), pt.Addr("10.0.0.9"))
	standardSID, legacySID := pt.TLV(55, pt.U32(0), pt.U32(1111 << 12)[:3]), pt.TLV(65505, pt.U16(0), pt.U32(1111<<12))
	vendor := pt.Object(34, 1, pt.U32(9, 0x00010004, 77, 0x00030004, 200))
	for encoding, c := range map[pcepclient.Encoding]struct{ binding, policy []byte }{
		"":             {standardSID, pt.Association(0, 6, 1, head, pt.TLV(31, policyID), pt.TLV(57, pathID), pt.TLV(59, pt.U32(200)))},
		"junos-legacy": {standardSID, pt.Association(0, 0xffe1, 1, head, pt.TLV(0xffe3, policyID), pt.TLV(0xffe4, pathID), pt.TLV(0xffe5, pt.U32(200)))},
		"cisco":        {legacySID, vendor},
		"frr":          {legacySID, vendor},
	} {
		bubble(t, "profile "+string(encoding), func(t *testing.T) {
			p := startPCE(t, profile(encoding))
			pcc := p.router(pt.Open(pt.Stateful(pt.CapU|pt.CapI), pt.SetupTypes([]byte{0, 1}, pt.SRCapability(10)), pt.TLV(35, pt.U16(6)), pt.TLV(71, pt.U32(0))))
			p.send(createTo("gold", "10.0.0.9=16010,16020", change.Attributes{Color: "77", Preference: "200", BindingSID: "1111"}))
			receives(t, pcc, pt.MsgInitiate, pt.SRP(1, pt.SetupType(1)), pt.LSP(0, delegatedUp, pt.Name("gold"), c.binding),
				pt.Endpoints(head, "10.0.0.9"), pt.ERO("16010", "16020"), c.policy)
		})
	}
}

// RFC 9604 §5.
func TestANewBindingSIDWithdrawsTheOld(t *testing.T) {
	bubble(t, "", func(t *testing.T) {
		binding := func(flags byte, label uint32) []byte {
			return pt.TLV(55, []byte{0, flags, 0, 0}, pt.U32(label << 12)[:3])
		}
		p := startPCE(t, settings{})
		pcc := p.router(pt.CapableOpen(0),
			pt.Report(pt.SRP(0, pt.SetupType(1)), pt.LSP(3, ours|pt.S, pt.Name("sr"), pt.Identifiers(head, 1, "10.0.0.9"), binding(0, 1111)), pt.ERO("16010")))
		p.send(set("sr", change.Attributes{BindingSID: "2222"}))
		receives(t, pcc, pt.MsgUpdate, pt.SRP(1, pt.SetupType(1)), pt.LSP(3, delegatedUp, binding(0x80, 1111), binding(0, 2222)), pt.ERO("16010"))
	})
}

// RFC 8664 §4.3.1 and §5.2.1.
func TestEveryKindOfNAIIsSent(t *testing.T) {
	const label = 16010 << 12
	for hop, want := range map[string][]byte{
		"16010@10.0.0.9":                    slices.Concat([]byte{36, 12, 0x10, 1}, pt.U32(label), pt.Addr("10.0.0.9")),
		"16010@2001:db8::9":                 slices.Concat([]byte{36, 24, 0x20, 1}, pt.U32(label), pt.Addr("2001:db8::9")),
		"16010@10.9.0.0-10.9.0.1":           slices.Concat([]byte{36, 16, 0x30, 1}, pt.U32(label), pt.Addr("10.9.0.0", "10.9.0.1")),
		"16010@2001:db8::1-2001:db8::2":     slices.Concat([]byte{36, 40, 0x40, 1}, pt.U32(label), pt.Addr("2001:db8::1", "2001:db8::2")),
		"16010@10.0.0.1#7-10.0.0.9#8":       slices.Concat([]byte{36, 24, 0x50, 1}, pt.U32(label), pt.Addr(head), pt.U32(7), pt.Addr("10.0.0.9"), pt.U32(8)),
		"16010@2001:db8::1#7-2001:db8::2#8": slices.Concat([]byte{36, 48, 0x60, 1}, pt.U32(label), pt.Addr("2001:db8::1"), pt.U32(7), pt.Addr("2001:db8::2"), pt.U32(8)),
		"10.0.0.9":                          slices.Concat([]byte{36, 8, 0x10, 4}, pt.Addr("10.0.0.9")),
	} {
		bubble(t, hop, func(t *testing.T) {
			p := startPCE(t, settings{})
			resolvesNAI := pt.TLV(26, []byte{0, 0, 2, 10})
			pcc := p.router(pt.Open(pt.Stateful(pt.CapU|pt.CapI), pt.SetupTypes([]byte{1}, resolvesNAI)))
			p.send(createTo("sr", "10.0.0.9="+hop, change.Attributes{}))
			equal(t, "the ERO", pcc.Next().Object(pt.ClassERO), want)
		})
	}
}

func TestADraftRouterGetsItsOwnNumbers(t *testing.T) {
	bubble(t, "", func(t *testing.T) {
		p := startPCE(t, settings{speaker: pcepclient.Config{Settings: pcepclient.Settings{Numbers: &wire.Dialect{LSPN: new(uint8(0))}}}})
		pcc := p.router(pt.CapableOpen(0))
		p.send(create("news", "10.0.0.8"))
		_, flags := pcc.Next().LSP()
		equal(t, "LSP flags", flags, delegatedUp|0x800)

		standard := pt.Message(pt.MsgUpdate, pt.SRP(7), pt.LSP(1, delegatedUp|pt.N))
		for text, want := range map[string]uint32{must(wire.ToYAML(standard)): 0x800, hex.EncodeToString(standard): pt.N} {
			p.send(change.Intent{Action: change.Raw, PCC: head, Document: []byte(text)})
			_, flags := pcc.Next().LSP()
			equal(t, "the flags sent for "+text, flags, delegatedUp|want)
		}
	})
}

func TestRawMessages(t *testing.T) {
	raw := func(text string) change.Intent {
		return change.Intent{Action: change.Raw, PCC: head, Document: []byte(text)}
	}
	bubble(t, "hex goes as it is, after a warning", func(t *testing.T) {
		p, pcc := usual(t, settings{})
		plan := p.plan(raw("20 0b 00 08 63 10 00 04"))
		if len(plan.Warnings) < 2 {
			t.Errorf("a PCUpd with no SRP earned only %q", plan.Warnings)
		}
		p.expect(p.approve(plan), change.Sent)
		receives(t, pcc, pt.MsgUpdate, pt.Object(99, 1))
	})
	bubble(t, "an edited plan is numbered and followed", func(t *testing.T) {
		p, pcc := usual(t, settings{})
		text := must(wire.ToYAML(p.plan(on(change.Update, "voice", "10.0.0.9=10.0.0.3,10.0.0.9")).Steps[0].Messages[0].Bytes))
		plan := p.plan(raw(strings.Replace(text, "10.0.0.3", "10.0.0.4", 1)))
		equal(t, "warnings besides the usual one", plan.Warnings[:len(plan.Warnings)-1], []string{})
		sent := p.approve(plan)
		receives(t, pcc, pt.MsgUpdate, pt.SRP(1), pt.LSP(2, delegatedUp), pt.ERO("10.0.0.4", "10.0.0.9"))
		tell(pcc, pt.Message(pt.MsgError, pt.SRP(1), pt.Error(24, 1)))
		p.expect(sent, change.Refused, "24/1")
	})
	bubble(t, "a request is followed as what it is", func(t *testing.T) {
		p, _ := usual(t, settings{})
		var texts []string
		for _, in := range []change.Intent{
			create("x", "10.0.0.5"), on(change.Delete, "tv"), {Action: change.DeleteAll, PCC: head},
			on(change.ReturnDelegation, "voice"), on(change.Resync, "voice"),
		} {
			texts = append(texts, hex.EncodeToString(p.plan(in).Steps[0].Messages[0].Bytes))
		}
		var ops []lspview.Op
		for _, step := range p.send(raw(strings.Join(texts, "\n"))).Steps {
			ops = append(ops, must(p.store.Request(t.Context(), lspview.RequestQuery{ID: lspview.RequestID(step.Request)})).Op)
		}
		equal(t, "operations", ops, []lspview.Op{lspview.OpCreate, lspview.OpDelete, lspview.OpDeleteAll, lspview.OpReturn, lspview.OpResync})
	})
	bubble(t, "fragments are one request", func(t *testing.T) {
		p, _ := usual(t, settings{})
		var texts []string
		for _, m := range p.plan(create("big", manyLeaves(5000)...)).Steps[0].Messages {
			texts = append(texts, hex.EncodeToString(m.Bytes))
		}
		plan := p.plan(raw(strings.Join(texts, "\n")))
		equal(t, "steps and messages", []int{len(plan.Steps), len(plan.Steps[0].Messages)}, []int{1, 2})
	})
	bubble(t, "nonsense is wrong usage", func(t *testing.T) {
		p, _ := usual(t, settings{})
		p.refuses(raw("hello"), change.ErrUsage)
		p.refuses(raw(""), change.ErrUsage)
	})
}
