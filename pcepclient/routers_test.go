package pcepclient_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient"
	. "github.com/pcepcon/pcepcon/pcepclient/internal/pcctest"
)

func associationTypes(types ...int) []byte { return TLV(35, U16(types...)) }

// told is all that `why` says of a name.
func (p *pce) told(name string) string {
	p.t.Helper()
	p.settle()
	var texts []string
	for _, f := range must(p.store.Why(p.t.Context(), lspview.WhyQuery{Name: name}))(p.t).Findings {
		texts = append(texts, f.Text)
	}
	return strings.Join(texts, " ")
}

func TestARouterIsRecognisedByItsOpen(t *testing.T) {
	juniper := TLV(7, U32(2636))
	for name, c := range map[string]struct {
		tlvs     [][]byte
		settings pcepclient.Settings
		want     string
		seros    bool
	}{
		"Junos":                  {tlvs: [][]byte{juniper, associationTypes(1, 6)}, want: "junos"},
		"Junos after a vendor":   {tlvs: [][]byte{TLV(7, U32(1)), juniper}, want: "junos"},
		"older Junos":            {tlvs: [][]byte{associationTypes(0xffe1)}, want: "junos-legacy"},
		"IOS XR":                 {tlvs: [][]byte{associationTypes(2, 3, 5, 6, 9)}, want: "ios-xr", seros: true},
		"older IOS XR":           {tlvs: [][]byte{associationTypes(2, 20)}, want: "cisco", seros: true},
		"Nokia":                  {tlvs: [][]byte{TLV(101, U32(0)), associationTypes(6, 9)}, want: "nokia", seros: true},
		"only standard types":    {tlvs: [][]byte{associationTypes(2, 6)}, seros: true},
		"configured as standard": {tlvs: [][]byte{juniper}, settings: pcepclient.Settings{Encoding: "standard"}, want: "standard", seros: true},
		"configured as Junos":    {settings: pcepclient.Settings{Encoding: "junos"}, want: "junos"},
		"Junos told to compress": {tlvs: [][]byte{juniper}, settings: pcepclient.Settings{Compress: new(true)}, want: "junos", seros: true},
	} {
		t.Run(name, func(t *testing.T) {
			simulate(t, withSettings(c.settings), func(t *testing.T, p *pce) {
				p.router(Open(append(c.tlvs, Stateful(CapU))...))
				equal(t, "profile", p.session(head).Profile, c.want)
				equal(t, "SEROs", !p.Profile(head).NoCompress, c.seros)
			})
		})
	}
}

func TestSRv6WithoutItsSubTLVIsAccepted(t *testing.T) {
	simulate(t, setup{}, func(t *testing.T, p *pce) {
		r := p.router(Open(Stateful(CapU), SetupTypes([]byte{3})))
		r.Send(EndOfSync())
		p.quiet(r)
		p.noted("lists SRv6 without the capability sub-TLV")
	})
}

func TestWhyNamesTheSettingThatCuresARefusal(t *testing.T) {
	off := new(false)
	slow := OpenWithTimers(200, 255, Stateful(CapU))
	for cure, c := range map[string]struct {
		settings pcepclient.Settings
		sends    [][]byte
	}{
		"lenient: true":      {sends: [][]byte{Open(Stateful(CapU), DBVersion(0))}},
		"{sr_mpls: true}":    {pcepclient.Settings{Capabilities: pcepclient.Capabilities{SRMPLS: off}}, [][]byte{Open(SetupTypes([]byte{1}, SRCapability(5)))}},
		"{srv6: true}":       {pcepclient.Settings{Capabilities: pcepclient.Capabilities{SRv6: off}}, [][]byte{Open(SetupTypes([]byte{3}))}},
		"max_peer_keepalive": {pcepclient.Settings{MaxPeerKeepalive: 60}, [][]byte{slow, slow}},
		"{srv6: false}":      {sends: [][]byte{CapableOpen(0), Message(MsgError, Error(10, 34))}},
		"under capabilities": {sends: [][]byte{CapableOpen(0), Message(MsgError, Error(1, 3))}},
		"set keepalive and":  {sends: [][]byte{CapableOpen(0), Message(MsgError, Error(1, 4))}},
		"set tls":            {sends: [][]byte{Message(13)}},
		"p2mp_report":        {pcepclient.Settings{Capabilities: pcepclient.Capabilities{P2MPReport: off}}, [][]byte{CapableOpen(0), Message(2), treeReport(1, S, tail)}},
		"set lenient: true":  {sends: [][]byte{CapableOpen(0), Message(2), Report(LSP(1, S|Up, Name("x")), ERO(tail))}},
	} {
		t.Run(cure, func(t *testing.T) {
			simulate(t, withSettings(c.settings), func(t *testing.T, p *pce) {
				p.dial(head).Send(c.sends...)
				p.pass(5 * time.Second)
				contains(t, "why", p.told(head), cure)
			})
		})
	}
}

var flowSpecOpen = CapableOpen(0, TLV(51, U16(0)))

func flowSpec(id uint32, flags byte, components ...[]byte) []byte {
	body := slices.Concat(U32(id), []byte{0, 1, 0, flags}, EntityID("router"))
	if components != nil {
		body = append(body, TLV(52, components...)...)
	}
	return Object(43, 1, body)
}

func multicast(source, group string, groupBits byte) []byte {
	if source == "*" {
		return TLV(257, []byte{0, 2, 0, groupBits}, Addr("0.0.0.0", group))
	}
	return TLV(257, []byte{0, 0, 32, groupBits}, Addr(source, group))
}

func treeWithFlows(id, flags uint32, leaf string, flows ...[]byte) []byte {
	return Report(treeLSP(id, flags|D|Up), upLeaves(LeafMayMove, leaf), slices.Concat(flows...))
}

func (p *pce) flows(name string) string { return fmt.Sprint(p.lsp(name).Flows) }

func TestReportedFlowsAreMergedByTheirIDs(t *testing.T) {
	simulate(t, setup{}, func(t *testing.T, p *pce) {
		r := p.router(flowSpecOpen)
		rd := TLV(256, U16(0, 65000), U32(1))
		r.Send(treeWithFlows(1, S, tail, flowSpec(1, 0, rd, multicast("10.9.9.9", "232.1.1.1", 32)), flowSpec(2, 0, TLV(3, []byte{0x81, 17}))), EndOfSync())
		equal(t, "flows", p.flows("tree1"), "[protocol =17 10.9.9.9,232.1.1.1,rd=65000:1]")
		r.Send(treeWithFlows(1, 0, tail))
		equal(t, "after a report with none", len(p.lsp("tree1").Flows), 2)
		r.Send(treeWithFlows(1, 0, tail, flowSpec(2, 1), flowSpec(1, 0, multicast("*", "232.1.1.2", 32))))
		equal(t, "after a removal and a change", p.flows("tree1"), "[*,232.1.1.2]")
		p.quiet(r)

		r.Drop()
		p.router(flowSpecOpen).Send(treeWithFlows(1, S, tail), EndOfSync())
		equal(t, "after a sync with none", p.flows("tree1"), "[]")
	})
}

func TestFlowsThatBreakTheRules(t *testing.T) {
	group := multicast("*", "232.1.1.1", 32)
	for name, c := range map[string]struct {
		open, flow  []byte
		kind, value byte
		shown       string
	}{
		"not agreed":           {CapableOpen(0), flowSpec(1, 0, group), 4, 1, "[*,232.1.1.1]"},
		"no filter":            {flowSpecOpen, flowSpec(1, 0), 30, 2, "[]"},
		"an unknown component": {flowSpecOpen, flowSpec(1, 0, group, TLV(300, U32(1))), 30, 1, "[*,232.1.1.1 unknown component 300]"},
	} {
		t.Run(name, func(t *testing.T) {
			simulate(t, setup{}, func(t *testing.T, p *pce) {
				r := p.router(c.open)
				r.Send(treeWithFlows(1, S, tail, c.flow), EndOfSync())
				r.ExpectError(c.kind, c.value)
				equal(t, "flows", p.flows("tree1"), c.shown)
			})
		})
	}
}

func TestATreeIsFoundByItsGroupAddress(t *testing.T) {
	simulate(t, setup{}, func(t *testing.T, p *pce) {
		p.router(flowSpecOpen).Send(
			treeWithFlows(1, S, tail, flowSpec(1, 0, multicast("10.9.9.9", "232.1.1.1", 32))),
			treeWithFlows(2, S, tail, flowSpec(2, 0, multicast("*", "239.1.0.0", 16))), tunnelReport(3, S), EndOfSync())
		p.settle()
		for filter, want := range map[string]string{
			"232.1.1.1": "tree1", "group=232.1.1.1": "tree1", "flow=10.9.9.9": "tree1", "239.1.7.7": "tree2", "232.1": "tree1",
			"flow=224.0.0.0/4": "tree1 tree2", "flows>0": "tree1 tree2", "232.1.1.2": "",
		} {
			var names []string
			for _, row := range must(p.store.LSPs(t.Context(), lspview.Window{Filter: filter}))(t).Rows {
				names = append(names, row.Name)
			}
			equal(t, filter, strings.Join(names, " "), want)
		}
		contains(t, "why", p.told("239.1.7.7"), "tree2 on 192.0.2.1 carries the flow (*,239.1.0.0/16). tree2 is up")
		contains(t, "why", p.told("10.9.9.9,232.1.1.1"), "tree1 on 192.0.2.1 carries")
		_, err := p.store.Why(t.Context(), lspview.WhyQuery{Name: "10.8.8.8,232.1.1.1"})
		contains(t, "why of another source", fmt.Sprint(err), "no router reports an LSP with a flow for 10.8.8.8,232.1.1.1")
	})
}
