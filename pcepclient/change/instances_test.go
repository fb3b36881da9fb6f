package change_test

import (
	"slices"
	"testing"
	"time"

	"github.com/pcepcon/pcepcon/pcepclient/change"
	pt "github.com/pcepcon/pcepcon/pcepclient/internal/pcctest"
	"github.com/pcepcon/pcepcon/tree/topology"
)

// Some routers keep the old instance active for many seconds after the new one is up.
func TestAnUpdateBuildsOnTheInstanceThatIsTakingOver(t *testing.T) {
	bubble(t, "old is still active", func(t *testing.T) {
		const active = ours&^pt.Up | pt.Active
		p, pcc := usual(t, settings{})
		tell(pcc, voiceReport(0, active, pt.ERO("10.0.0.2", "10.0.0.9"), pt.Bandwidth(1, 1e6)))
		sent := p.send(set("voice", attrs{Bandwidth: "16M"}))
		pcc.Next()
		tell(pcc, pt.Report(pt.SRP(1), pt.LSP(2, ours, pt.Identifiers(head, 2, "10.0.0.9")), pt.ERO("10.0.0.2", "10.0.0.9"), pt.Bandwidth(1, 2e6)))
		p.expect(sent, change.Confirmed)
		equal(t, "the LSP-ID shown", p.lsp("voice").Identifiers.LSPID, 1)

		p.send(on(change.Update, "voice", "10.0.0.9=10.0.0.3,10.0.0.9"))
		receives(t, pcc, pt.MsgUpdate, pt.SRP(2), pt.LSP(2, pt.D|pt.A), pt.ERO("10.0.0.3", "10.0.0.9"), pt.Bandwidth(1, 2e6))
	})
}

func TestAutoLetsARouterTryItsOwnRepairFirst(t *testing.T) {
	const triangle = "links: [{a: 10.0.0.1, b: 10.0.0.2}, {a: 10.0.0.2, b: 10.0.0.5}, {a: 10.0.0.1, b: 10.0.0.5}]\n" +
		"nodes: [{name: 10.0.0.1}, {name: 10.0.0.2}, {name: 10.0.0.5}]"
	leaf := func(status uint32, hops ...string) []byte {
		return slices.Concat(pt.Leaves(pt.LeafMayMove, head, hops[len(hops)-1]), pt.S2LS(status), pt.ERO(hops...))
	}
	instance := func(id int, flags uint32, leaves ...[]byte) []byte {
		return pt.Report(pt.LSP(1, flags|pt.N, pt.Name("tv"), pt.TreeIdentifiers(head, id)), slices.Concat(leaves...))
	}
	bubble(t, "", func(t *testing.T) {
		p := startPCE(t, settings{planner: autoOn})
		p.store.SetTopology(must(topology.Parse("triangle.yaml", []byte(triangle))))
		pcc := p.router(pt.CapableOpen(0), instance(1, ours|pt.S, leaf(pt.Up, "10.0.0.2"), leaf(pt.Up, "10.0.0.5")))
		tell(pcc, instance(2, ours&^pt.Up|pt.GoingUp, leaf(pt.GoingUp, "10.0.0.2"), leaf(pt.GoingUp, "10.0.0.2", "10.0.0.5")),
			instance(1, ours, leaf(0, "10.0.0.5")))
		pass(20 * time.Second)
		equal(t, "changes while the new instance is going up", len(p.journal()), 0)
		pass(11 * time.Second)
		equal(t, "changes once it has taken too long", len(p.journal()), 1)
	})
}

func TestAnIdleStandbyIsNotRepaired(t *testing.T) {
	bubble(t, "", func(t *testing.T) {
		p, pcc := usual(t, settings{})
		p.store.SetTopology(must(topology.Parse("pair.yaml", []byte("nodes: [{name: 10.0.0.1}, {name: 10.0.0.9}]\nlinks: [{a: 10.0.0.1, b: 10.0.0.9}]"))))
		tell(pcc, pt.Report(pt.LSP(3, ours&^pt.Up, pt.Name("spare"), pt.Identifiers(head, 2, "10.0.0.9")), pt.ERO()))
		pass(5 * time.Second)
		equal(t, "proposals", len(p.proposed()), 0)
		tell(pcc, voiceReport(0, ours|pt.R))
		pass(5 * time.Second)
		equal(t, "proposals once it is alone", len(p.proposed()), 1)
	})
}
