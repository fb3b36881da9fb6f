package change_test

import (
	"net/netip"
	"slices"
	"testing"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/change"
	"github.com/pcepcon/pcepcon/pcepclient/lab"
	"github.com/pcepcon/pcepcon/tree/topology"
)

func (n *network) markNode(name string, state topology.State) {
	topo := n.store.Topology()
	n.store.SetTopology(topo.WithNodeState(must(topo.Find(name)), state))
	n.settle()
}

func TestALeafIsKnownByAnyAddressOfItsNode(t *testing.T) {
	const vieByInterface, prgByInterface = "198.51.100.47", "198.51.100.57"
	bubble(t, "", func(t *testing.T) {
		n := demo(t)
		n.refuses(on(change.Add, "tv-sports", vieByInterface), change.ErrRefused, "vie is already a leaf")
		n.refuses(on(change.Add, "tv-sports", "prg", prgByInterface), change.ErrUsage, "prg is given twice")
		n.refuses(apply("trees: [{name: tv-sports, leaves: [vie, "+vieByInterface+"]}]"), change.ErrUsage, "vie is given twice")
		equal(t, "the title", n.plan(on(change.Prune, "tv-sports", "vie", vieByInterface)).Title, "prune vie from tv-sports on ams")
	})
}

func TestUpdatingALeafWithoutHopsComputesOnlyThatLeaf(t *testing.T) {
	bubble(t, "", func(t *testing.T) {
		n := demo(t)
		equal(t, "moved", movedBy(n.do(on(change.Update, "tv-sports", "dub"))), []string{"dub"})
		given := under(change.Constraints{Avoid: []string{"lon"}}, on(change.Update, "tv-sports", "dub=lon,dub"))
		warns(t, n.plan(given), "you gave every path")
		n.mark("ams--dub", topology.Drained)
		warns(t, n.plan(from("ams", createTo("x", "dub=dub", attrs{}))), "ams--dub, which is drained")
	})
}

func TestADrainedNodeIsProposedToBeLeft(t *testing.T) {
	bubble(t, "", func(t *testing.T) {
		n := labOf(t, `lsps: [{name: t, router: ams, leaves: ["vie=fra,muc,vie", "lon=lon"], delegated: true}]`, settings{})
		n.markNode("muc", topology.Drained)
		equal(t, "proposals", n.proposals(), []string{"reroute vie of t on ams"})
		n.do(on(change.Reroute, "t"))
		n.hasWays("t", "fra prg vie", "lon")
	})
}

func TestWorkingLeavesMoveIfABrokenOneHasNoOtherWay(t *testing.T) {
	bubble(t, "", func(t *testing.T) {
		// Within the bound lis needs the direct link to lon, which the tree reaches the long way.
		n := labOf(t, `lsps: [{name: t, router: ams, leaves: ["lon=bru,par,lon", "lis=bru,par,mad,lis"], delegated: true}]`, settings{})
		n.do(under(change.Constraints{Bounds: []string{"hops=3"}}, on(change.Update, "t", "lon=bru,par,lon")))
		n.fail("mad--lis")
		n.do(on(change.Reroute, "t"))
		n.hasWays("t", "lon", "lon lis")
	})
}

func TestALeafThatIsCutOffCostsItsGroupNoOtherPath(t *testing.T) {
	bubble(t, "", func(t *testing.T) {
		n := labOf(t, `
lsps:
  - {name: a, router: ams, leaves: ["vie=fra,muc,vie", "dub=dub"], delegated: true}
  - {name: b, router: ams, to: "muc=fra,muc", delegated: true}
groups: [{id: 5, strict: true, members: [a, b]}]`, settings{})
		n.markNode("dub", topology.Down)
		warns(t, n.do(onGroup(change.GroupRepair, "5")), "no path from ams to dub")
		equal(t, "the group", n.group("5").Status, lspview.Satisfied)
		equal(t, "dub keeps its path", slices.Contains(n.ways("a"), "dub"), true)
	})
}

func TestAStrictGroupWithNoRoomKeepsTheMemberThatWorks(t *testing.T) {
	bubble(t, "", func(t *testing.T) {
		n := rfcLab(t, figure4WithoutR5, `
lsps:
  - {name: a, router: PE1, to: "PE2=R1,R2,PE2", delegated: true}
  - {name: b, router: PE3, to: "PE4=R3,R4,PE4", delegated: true}
groups: [{id: 5, strict: true, members: [a, b]}]`, settings{})
		n.happen(lab.Event{Action: lab.FailLink, Link: "R1--R2"})
		n.mark("R1--R2", topology.Down)
		equal(t, "steps", titlesOf(n.plan(onGroup(change.GroupRepair, "5"))), []string{"withdraw the path of a on PE1"})
	})
}

func TestAGivenPathThatBreaksAGroupIsWarnedOf(t *testing.T) {
	ofType := func(kind string, members ...change.Member) change.Intent {
		return change.Intent{Action: change.GroupCreate, Group: change.Group{Name: "feed", Type: kind}, Members: members}
	}
	bubble(t, "by a risk group", func(t *testing.T) {
		plan := demo(t).plan(ofType("srlg", change.Member{Name: "a", PCC: "fra", To: "muc=muc"}, change.Member{Name: "b", PCC: "fra", To: "prg=prg"}))
		warns(t, plan, "a and b share SRLG 300")
	})
	bubble(t, "by a node, with no topology", func(t *testing.T) {
		p, _ := usual(t, settings{})
		plan := p.plan(ofType("node",
			change.Member{Name: "a", PCC: head, To: "10.0.1.9=10.0.1.2,10.0.1.4,10.0.1.5,10.0.1.9"},
			change.Member{Name: "b", PCC: head, To: "10.0.1.9=10.0.1.3,10.0.1.4,10.0.1.6,10.0.1.9"}))
		equal(t, "warnings", plan.Warnings, []string{"group feed will not be disjoint: a and b share 10.0.1.4"})
	})
}

func TestAPlanNamesItsSegmentsAndItsRouter(t *testing.T) {
	bubble(t, "", func(t *testing.T) {
		n := demo(t)
		equal(t, "segments", n.plan(on(change.Update, "sr-lon-vie", "vie=16014,16009")).SegmentNames,
			map[string]string{"16007": "fra", "16009": "vie", "16014": "ber"})
		equal(t, "names", n.plan(change.Intent{Action: change.Resync, PCC: "lon"}).Names, map[netip.Addr]string{netip.MustParseAddr("192.0.2.2"): "lon"})
	})
}
