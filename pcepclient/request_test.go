package pcepclient_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/pcepcon/pcepcon/pcepclient"
	. "github.com/pcepcon/pcepcon/pcepclient/internal/pcctest"
	"github.com/pcepcon/pcepcon/tree/topology"
)

const rpTree, rpFragment = 0x1000, 0x2000

// useTopology gives the PCE a link from head to mid, and a ring from there through tail and tail2.
func (p *pce) useTopology() {
	p.store.SetTopology(must(topology.Parse("test.yaml", []byte(`
nodes:
  - {name: head, router_id: 192.0.2.1, sid: 16001}
  - {name: mid, router_id: 192.0.2.2, sid: 16002}
  - {name: tail, router_id: 192.0.2.3, sid: 16003}
  - {name: tail2, router_id: 192.0.2.4, sid: 16004}
links:
  - {a: head, b: mid, metric: 1}
  - {a: mid, b: tail, metric: 1}
  - {a: mid, b: tail2, metric: 1}
  - {a: tail, b: tail2, metric: 1}
`)))(p.t))
}

func pathRequest(id uint32, from, to string) []byte {
	return slices.Concat(RP(id, 0), Endpoints(from, to))
}

func treeRequest(id, flags uint32, leaves ...string) []byte {
	return Message(MsgRequest, RP(id, rpTree|flags), Leaves(LeafAdd, head, leaves...))
}

func linkDiverse(ids ...uint32) []byte { return Object(11, 1, U32(link), U32(ids...)) }

func routes(reply Received) string { return fmt.Sprintf("%x", reply.Objects(ClassERO)) }

func hexRoutes(paths ...[]byte) string { return fmt.Sprintf("%x", paths) }

func TestPathRequestIsAnswered(t *testing.T) {
	simulate(t, setup{Config: pcepclient.Config{ReadOnly: true}}, func(t *testing.T, p *pce) {
		r := p.synced()
		r.Send(Message(MsgRequest, pathRequest(1, head, tail)))
		equal(t, "NO-PATH objects without a topology", len(r.Expect(MsgReply).Objects(ClassNoPath)), 1)

		p.useTopology()
		r.Send(Message(MsgRequest, pathRequest(2, head, tail)))
		reply := r.Expect(MsgReply)
		equal(t, "request ID", reply.RequestID(), 2)
		equal(t, "path", routes(reply), hexRoutes(Hops(mid, tail)))
	})
}

func TestPCEReassemblesFragmentedRequest(t *testing.T) {
	simulate(t, setup{}, func(t *testing.T, p *pce) {
		p.useTopology()
		r := p.synced()
		r.Send(treeRequest(1, rpFragment, tail), treeRequest(2, rpFragment, tail))
		p.quiet(r)
		r.Send(treeRequest(1, 0, tail2))
		equal(t, "paths", routes(r.Expect(MsgReply)), hexRoutes(Hops(mid, tail), Hops(mid, tail2)))
		equal(t, "request without its last fragment", r.ExpectError(18, 1).RequestID(), 2)
		p.quiet(r)
	})
}

func TestPCEIgnoresLSPFlagsInARequest(t *testing.T) {
	simulate(t, setup{}, func(t *testing.T, p *pce) {
		p.useTopology()
		r := p.synced(tunnelReport(1, S))
		r.Send(Message(MsgRequest, pathRequest(1, head, tail), LSP(1, N|F|E)))
		equal(t, "path", routes(r.Expect(MsgReply)), hexRoutes(Hops(mid, tail)))
	})
}

func TestTreeRequestsCanBeRefusedByConfiguration(t *testing.T) {
	for name, c := range map[string]struct {
		setup       setup
		kind, value byte
	}{
		"policy":     {withSettings(pcepclient.Settings{AllowTreeRequests: new(false)}), 5, 7},
		"capability": {withSettings(pcepclient.Settings{Capabilities: pcepclient.Capabilities{P2MPCompute: new(false)}}), 16, 2},
		"size":       {setup{Config: pcepclient.Config{Limits: pcepclient.Limits{RequestLeaves: 1}}}, 16, 1},
	} {
		t.Run(name, func(t *testing.T) {
			simulate(t, c.setup, func(t *testing.T, p *pce) {
				r := p.synced()
				r.Send(treeRequest(1, 0, tail, tail2))
				r.ExpectError(c.kind, c.value)
				p.quiet(r)
			})
		})
	}
}

func TestSynchronisedRequestsMaySpanMessages(t *testing.T) {
	simulate(t, setup{}, func(t *testing.T, p *pce) {
		p.useTopology()
		r := p.synced()
		r.Send(Message(MsgRequest, linkDiverse(1, 2), pathRequest(1, mid, tail)))
		p.quiet(r)
		r.Send(Message(MsgRequest, pathRequest(2, mid, tail)))
		paths := []string{routes(r.Expect(MsgReply)), routes(r.Expect(MsgReply))}
		slices.Sort(paths)
		equal(t, "paths", fmt.Sprint(paths), fmt.Sprint([]string{hexRoutes(Hops(tail)), hexRoutes(Hops(tail2, tail))}))

		r.Send(Message(MsgRequest, linkDiverse(3, 4), pathRequest(3, mid, tail)))
		p.pass(59 * time.Second)
		r.ExpectQuiet()
		equal(t, "request whose partner never came", r.ExpectError(7, 0).RequestID(), 3)
	})
}

func TestCancelledRequestGetsNoAnswer(t *testing.T) {
	simulate(t, setup{}, func(t *testing.T, p *pce) {
		r := p.synced()
		r.Send(Message(MsgRequest, linkDiverse(1, 2), pathRequest(1, mid, tail)), Message(MsgNotify, Notification(1, 1), RP(1, 0)))
		p.pass(90 * time.Second)
		r.ExpectQuiet()
	})
}

func TestRequestErrorsThatCloseTheSession(t *testing.T) {
	simulate(t, setup{}, func(t *testing.T, p *pce) {
		r := p.synced()
		r.Send(Message(MsgRequest, RP(1, 0, SetupType(2)), Endpoints(head, tail)))
		r.ExpectError(21, 1)
		p.closed(r, "21/1")

		r = p.synced()
		for range 5 {
			r.Send(Message(MsgRequest, pathRequest(0, head, tail)))
			r.ExpectError(8, 0)
		}
		equal(t, "reason for closing", r.ExpectEnd(), 4)
	})
}
