package lab

import (
	"fmt"
	"reflect"
	"slices"
	"testing"
	"testing/synctest"

	"github.com/pcepcon/pcepcon/tree"
	"github.com/pcepcon/pcepcon/tree/compute"
	"github.com/pcepcon/pcepcon/tree/topology"
)

// unconnected runs a lab whose PCE never accepts.
func unconnected(t *testing.T, s *Scenario) *Lab {
	l := must(New(s, Options{}))
	l.Listener()
	background(t, l.Run)
	return l
}

// eachPath visits each leaf of a tree and each point-to-point LSP.
func eachPath(routers []Router, visit func(r Router, name, status string, path tree.Path)) {
	for _, r := range routers {
		for _, l := range r.LSPs {
			for _, f := range l.Leaves {
				visit(r, fmt.Sprint(l.Name, " ", f.Address), f.Status, f.Path)
			}
			if !l.P2MP {
				visit(r, l.Name, l.Status, l.Path)
			}
		}
	}
}

// crosses goes by the order of router IDs alone, as a reader of the path would.
func crosses(t *topology.Topology, r Router, path tree.Path, link Link) bool {
	from := r.Name
	for _, hop := range path {
		to := t.NameOf(hop.Addr())
		if from == link.A && to == link.B || from == link.B && to == link.A {
			return true
		}
		from = to
	}
	return false
}

func TestEachLinkFailureTakesDownExactlyTheLeavesBehindIt(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		l := unconnected(t, Demo())
		before := l.Snapshot()
		for i, link := range l.Links() {
			var want, got []string
			eachPath(before, func(r Router, name, _ string, path tree.Path) {
				if crosses(demoTopology(), r, path, link) {
					want = append(want, name)
				}
			})
			if err := l.SetLink(link.B, link.A, false); err != nil || !l.Links()[i].Down {
				t.Fatal(link, err)
			}
			pass(2 * lifelike.signalling)
			eachPath(l.Snapshot(), func(_ Router, name, status string, _ tree.Path) {
				if status == "down" {
					got = append(got, name)
				}
			})
			if len(want) == 0 || !slices.Equal(got, want) {
				t.Errorf("%v took down %q, want %q", link, got, want)
			}
			do(t, l, Event{Action: RestoreLink, Link: link.A + "--" + link.B})
			pass(2 * lifelike.signalling)
			if !reflect.DeepEqual(l.Snapshot(), before) {
				t.Fatalf("restoring %v did not bring everything back", link)
			}
		}
	})
}

func TestLeafBehindTwoFailuresNeedsBothRepaired(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := start(t, oneRouter)
		p.do(Event{Action: FailLink, Link: "mad--lis"})
		p.do(Event{Action: FailNode, Router: "par"})
		p.expect("tv[D] up error=8 rsvp=24/5@mad | 3 lis down par,mad,lis", "tv[D] up error=8 rsvp=24/5@ams | 3 mad down par,mad")
		p.do(Event{Action: RestoreNode, Router: "par"})
		p.expect("tv[D] up | 3 mad going-up par,mad", "tv[D] up | 3 mad up par,mad")

		p.do(Event{Action: FailNode, Router: "ams"})
		p.expect("hung up")
	})
}

func TestLinkThatFailsDuringSignalling(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := start(t, oneRouter)
		p.initiate(newTree("new", "cph=cph", "ber=ber"))
		synctest.Wait()
		p.do(Event{Action: FailLink, Link: "ams--cph"})
		p.expect("srp=1 new[DC] going-up | 1 cph going-up cph | 1 ber going-up ber",
			"new[DC] going-up error=8 rsvp=24/5@ams | 3 cph down cph", "new[DC] up | 3 ber up ber")
		p.initiate(newTree("half", "cph=cph", "ber=ber"))
		p.initiate(newTree("none", "cph=cph"))
		p.expect("srp=2 half[DC] going-up error=8 rsvp=24/5@ams | 1 cph down cph | 1 ber going-up ber",
			"PCErr srp=3 24/3 rsvp=24/5@ams", "half[DC] up | 3 ber up ber")
	})
}

func TestDemoHasRoomForTwoDisjointTrees(t *testing.T) {
	network := Demo().Topology()
	demand := compute.Demand{Root: must(network.Find("ams")), Objective: compute.MCT}
	for _, name := range []string{"vie", "mil", "dub", "lis", "waw"} {
		demand.Leaves = append(demand.Leaves, must(network.Find(name)))
	}
	members, groups := []compute.Member{{Demand: demand}, {Demand: demand}}, []compute.Group{{Members: []int{0, 1}, Diversity: compute.Link, Strict: true}}
	if got := compute.Disjoint(t.Context(), network, members, groups); got.Status != compute.Satisfied {
		t.Errorf("%s: %s", got.Status, got.Reason)
	}
}
