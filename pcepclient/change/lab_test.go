package change_test

import (
	"context"
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/change"
	"github.com/pcepcon/pcepcon/pcepclient/lab"
	"github.com/pcepcon/pcepcon/tree"
	"github.com/pcepcon/pcepcon/tree/topology"
)

// network is a PCE joined to the lab's routers.
type network struct {
	*pce
	lab *lab.Lab
}

func startLab(t *testing.T, scenario *lab.Scenario, s settings) *network {
	t.Helper()
	routers := must(lab.New(scenario, lab.Options{}))
	s.listener = routers.Listener()
	n := &network{startPCE(t, s), routers}
	n.store.SetTopology(scenario.Topology())
	if err := n.DefineGroups(scenario.PCEGroups()...); err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	var running sync.WaitGroup
	running.Go(func() {
		if err := routers.Run(ctx); err != nil {
			t.Error(err)
		}
	})
	t.Cleanup(func() { cancel(); running.Wait() })
	n.settle()
	return n
}

func demo(t *testing.T) *network { return startLab(t, lab.Demo(), settings{}) }

func labOf(t *testing.T, yaml string, s settings) *network {
	return startLab(t, must(lab.Parse([]byte(yaml))), s)
}

// pass lets time go by on the bubble's clock.
func pass(d time.Duration) {
	<-time.After(d)
	synctest.Wait()
}

// settle waits for the routers, and then long enough for the planner to look at what they said.
func (n *network) settle() {
	n.t.Helper()
	if err := n.lab.Settle(n.t.Context()); err != nil {
		n.t.Fatal(err)
	}
	pass(600 * time.Millisecond)
}

func (n *network) happen(e lab.Event) {
	n.t.Helper()
	if err := n.lab.Do(e); err != nil {
		n.t.Fatal(err)
	}
	n.settle()
}

func (n *network) fail(link string) { n.happen(lab.Event{Action: lab.FailLink, Link: link}) }

func (n *network) mark(link string, state topology.State) {
	topo := n.store.Topology()
	n.store.SetTopology(topo.WithLinkState(must(topo.FindLinks(link))[0], state))
	n.settle()
}

// carryOut sends a plan, which the routers must confirm with nothing down.
func (n *network) carryOut(plan change.Plan) change.Plan {
	n.t.Helper()
	for _, step := range n.expect(n.approve(plan), change.Confirmed).Steps {
		if step.Detail != "" {
			n.t.Errorf("%s: %s", step.Title, step.Detail)
		}
	}
	n.settle()
	return plan
}

func (n *network) do(in change.Intent) change.Plan {
	n.t.Helper()
	return n.carryOut(n.plan(in))
}

// ways gives what the routers themselves hold for an LSP: each path by node names, sorted.
func (n *network) ways(name string) (ways []string) {
	topo := n.store.Topology()
	for _, router := range n.lab.Snapshot() {
		for _, l := range router.LSPs {
			if !l.P2MP {
				l.Leaves = []lab.Leaf{{Status: l.Status, Path: l.Path}}
			}
			for _, leaf := range l.Leaves {
				if l.Name == name {
					ways = append(ways, wayOf(topo, router.Address, leaf))
				}
			}
		}
	}
	slices.Sort(ways)
	return ways
}

func wayOf(topo *topology.Topology, root netip.Addr, leaf lab.Leaf) string {
	from, _ := topo.NodeAt(root)
	route, err := topo.Resolve(from, leaf.Path)
	if err != nil {
		return leaf.Path.String()
	}
	var names []string
	for _, node := range route.Nodes[1:] {
		names = append(names, topo.Node(node).Name)
	}
	if leaf.Status == "down" {
		names = append(names, "(down)")
	}
	return strings.Join(names, " ")
}

func (n *network) hasWays(name string, want ...string) {
	n.t.Helper()
	slices.Sort(want)
	equal(n.t, "the paths of "+name, n.ways(name), want)
}

func (n *network) group(name string) lspview.Group {
	n.t.Helper()
	return must(n.store.Group(n.t.Context(), name))
}

// movedBy names the leaves that a plan's messages move.
func movedBy(plan change.Plan) (names []string) {
	for _, step := range plan.Steps {
		for _, leaf := range step.After {
			if leaf.Mark == change.Moved {
				names = append(names, plan.Names[leaf.Address])
			}
		}
	}
	return names
}

func from(pcc string, in change.Intent) change.Intent {
	in.PCC = pcc
	return in
}

func under(c change.Constraints, in change.Intent) change.Intent {
	in.Constraints = c
	return in
}

var sportsWays = []string{"fra muc vie", "fra muc zrh mil", "lon", "lon dub", "par mad", "par mad lis", "ber waw"}

func TestATreesWholeLifeInTheLab(t *testing.T) {
	bubble(t, "", func(t *testing.T) {
		n := demo(t)
		n.do(from("ams", create("kids", "vie", "mil=par,zrh,mil", "203.0.113.9=lon,203.0.113.9")))
		n.do(on(change.Add, "kids", "muc", "zrh"))
		// zrh is nearer by way of fra, but the tree already passes it.
		equal(t, "the grafted leaf", slices.Contains(n.ways("kids"), "par zrh"), true)
		n.do(change.Intent{Action: change.Prune, Name: "kids", Branches: []string{"par", "lon"}})
		n.hasWays("kids", "fra muc vie", "fra muc")
		n.do(set("kids", attrs{Bandwidth: "5M", HoldPriority: "2"}))
		n.do(on(change.Update, "kids", "vie=ber,prg,vie"))
		n.hasWays("kids", "ber prg vie", "fra muc")
		kids := n.lsp("kids")
		equal(t, "what the updates kept", fmt.Sprint(*kids.Bandwidth, *kids.Priorities), fmt.Sprint(5e6, lspview.Priorities{Setup: 7, Hold: 2}))
		n.do(on(change.Delete, "kids"))
		n.hasWays("kids")
	})
}

func TestComputedPathsMeetTheirConstraints(t *testing.T) {
	type constraints = change.Constraints
	bubble(t, "", func(t *testing.T) {
		n := demo(t)
		for want, in := range map[string]change.Intent{
			"dub":             createTo("x", "dub", attrs{}),
			"lon dub":         createTo("x", "dub", attrs{Bandwidth: "20G"}), // ams--dub has 10G
			"par dub":         under(constraints{Avoid: []string{"ams--dub", "lon"}, Minimize: "hops"}, createTo("x", "dub", attrs{})),
			"ber prg vie":     under(constraints{Avoid: []string{"srlg:300"}}, createTo("x", "vie", attrs{})),
			"cph waw":         under(constraints{Via: []string{"cph"}}, createTo("x", "waw", attrs{})),
			"lon lis":         under(constraints{Bounds: []string{"hops=2"}}, createTo("x", "lis", attrs{})),
			"par mad,lon lis": under(constraints{NoBranch: []string{"mad"}, Bounds: []string{"hops=2"}}, create("x", "mad", "lis")),
			"lon,lon dub":     under(constraints{Objective: "mct"}, create("x", "lon", "dub")),
			"lon,dub":         under(constraints{Objective: "spt"}, create("x", "lon", "dub")),
		} {
			n.do(from("ams", in))
			n.hasWays("x", strings.Split(want, ",")...)
			n.do(on(change.Delete, "x"))
		}
		n.refuses(from("ams", createTo("x", "lis", attrs{Bandwidth: "50G"})), change.ErrRefused, "no path from ams to lis")
		n.refuses(from("ams", under(constraints{Avoid: []string{"atlantis"}}, create("x", "lis"))), change.ErrUsage, "atlantis")
		n.refuses(on(change.Add, "tv-sports", "prg=198.51.100.11,198.51.100.44,prg"), change.ErrRefused, "remerge", "at fra")
		warns(t, n.plan(on(change.Add, "tv-sports", "203.0.113.9")), "the topology lacks 203.0.113.9")
		warns(t, n.plan(on(change.Add, "tv-sports", "prg=prg")), "no link leads from ams to prg")
	})
}

func TestComputedPathsKeepOffLinksThatAreFull(t *testing.T) {
	bubble(t, "", func(t *testing.T) {
		n := demo(t)
		// ams--dub has 10G, of which backup-dub takes 1G.
		n.do(apply("lsps: [{name: a, pcc: ams, to: dub, bandwidth: 6G}, {name: b, pcc: ams, to: dub, bandwidth: 6G}]"))
		n.hasWays("a", "dub")
		n.hasWays("b", "lon dub")
		equal(t, "an LSP is not in its own way", n.plan(on(change.Reroute, "a")).Empty, true)
		direct := change.Constraints{Bounds: []string{"hops=1"}}
		warns(t, n.plan(from("ams", under(direct, createTo("c", "dub", attrs{Bandwidth: "6G"})))), "may not fit on ams--dub, where 7 Gb/s of 10 Gb/s")
		warns(t, n.plan(set("a", attrs{Bandwidth: "11G"})), "ams--dub, which has only 10 Gb/s")
	})
}

func TestALooseLeafIsNotPreviewedOnTheRouteThatFailed(t *testing.T) {
	bubble(t, "", func(t *testing.T) {
		n := demo(t)
		n.do(on(change.Add, "tv-sports", "203.0.113.4")) // The lab hangs it off mad.
		n.fail("par--mad")
		moved := map[string]string{}
		for _, leaf := range n.plan(on(change.Reroute, "tv-sports")).Steps[0].After {
			if leaf.Mark == change.Moved {
				moved[leaf.Address.String()] = leaf.Path[0].String()
			}
		}
		equal(t, "its first hop", moved["203.0.113.4"], "loose:203.0.113.4")
	})
}

func TestRerouteSendsOnlyTheLeavesThatMove(t *testing.T) {
	reroute := on(change.Reroute, "tv-sports")
	bubble(t, "round a failure that only the reports show", func(t *testing.T) {
		n := demo(t)
		n.fail("par--mad")
		equal(t, "moved", movedBy(n.do(reroute)), []string{"mad", "lis"})
		n.hasWays("tv-sports", "fra muc vie", "fra muc zrh mil", "lon", "lon dub", "lon lis", "fra muc zrh mil mad", "ber waw")
	})
	bubble(t, "round what is drained", func(t *testing.T) {
		n := demo(t)
		n.mark("ber--waw", topology.Drained)
		equal(t, "moved", movedBy(n.do(reroute)), []string{"waw"})
	})
	bubble(t, "round what is to be avoided", func(t *testing.T) {
		n := demo(t)
		equal(t, "moved", movedBy(n.do(under(change.Constraints{Avoid: []string{"lon--dub"}}, reroute))), []string{"dub"})
	})
	bubble(t, "on to the best paths, and then no further", func(t *testing.T) {
		n := demo(t)
		equal(t, "moved", movedBy(n.do(reroute)), []string{"dub", "mil"})
		equal(t, "a second is empty", n.plan(reroute).Empty, true)
	})
	bubble(t, "leaving a leaf that is cut off", func(t *testing.T) {
		n := demo(t)
		for _, link := range []string{"par--mad", "mad--lis", "lon--lis"} {
			n.mark(link, topology.Down)
		}
		plan := n.do(reroute)
		warns(t, plan, "no new path to lis")
		equal(t, "lis follows mad, or the tree would remerge", slices.Contains(n.ways("tv-sports"), "fra muc zrh mil mad lis"), true)
	})
	bubble(t, "unless the topology has changed since", func(t *testing.T) {
		n := demo(t)
		plan := n.plan(reroute)
		n.mark("ams--dub", topology.Down)
		n.isStale(plan, "topology")
	})
}

func TestComputedPathsBecomeSegments(t *testing.T) {
	bubble(t, "", func(t *testing.T) {
		n := demo(t)
		policy := from("ams", createTo("gold", "vie", attrs{Color: "7", Preference: "150", BindingSID: "15007"}))
		n.do(under(change.Constraints{Via: []string{"ber"}}, policy))
		n.hasWays("gold", "ber prg vie")
		n.do(set("gold", attrs{Preference: "250", BindingSID: "15008"}))
		n.do(on(change.Update, "gold", "vie=fra,muc,vie"))
		n.hasWays("gold", "fra muc vie")
		gold := n.lsp("gold")
		equal(t, "gold", fmt.Sprint(gold.Setup, gold.Policy.Color, gold.Policy.Preference, gold.Binding, gold.Path[0].Kind() == tree.KindSR),
			fmt.Sprint(lspview.SRMPLS, 7, 250, &lspview.Binding{Label: 15008}, true))
		n.refuses(set("gold", attrs{Color: "8"}), change.ErrRefused, "color cannot be changed")
		n.do(set("gold", attrs{BindingSID: "none"}))
		equal(t, "the binding", n.lsp("gold").Binding, nil)
		n.do(set("sr-lon-vie", attrs{Preference: "10"}))

		n.do(with(from("ams", createTo("six", "2001:db8::9", attrs{BindingSID: "2001:db8:1::b"})), func(in *change.Intent) { in.Setup = "srv6" }))
		six := n.lsp("six")
		equal(t, "six", fmt.Sprint(six.Source, six.Path[0].Kind() == tree.KindSRv6), "2001:db8::1 true")
		n.hasWays("six", "fra muc vie")
	})
}

func TestATreeOfTenThousandLeaves(t *testing.T) {
	bubble(t, "", func(t *testing.T) {
		n := labOf(t, "routers: [ams]\nlsps: []", settings{})
		addrs := manyLeaves(10_000)
		via := func(hops string) (leaves []string) {
			for _, addr := range addrs {
				leaves = append(leaves, addr+"="+hops+","+addr)
			}
			return leaves
		}
		for _, in := range []change.Intent{from("ams", create("big", via("fra,muc")...)), on(change.Update, "big", via("par,zrh")...)} {
			if plan := n.do(in); len(plan.Steps[0].Messages) < 2 {
				t.Errorf("%s went in one message", in.Action)
			}
		}
		big := n.lsp("big")
		equal(t, "leaves up", big.LeavesUp, 10_000)
		equal(t, "the last path", big.Leaves[9999].Intended.String(), "192.0.2.4,192.0.2.10,"+addrs[9999])
		equal(t, "what to type", n.do(on(change.Prune, "big", addrs[1:]...)).Confirm, "big")
		equal(t, "leaves left on the router", len(n.ways("big")), 1)
		n.do(change.Intent{Action: change.Undo})
		equal(t, "leaves after undo", n.lsp("big").LeavesUp, 10_000)
	})
}

func TestDelegationIsReturnedRequestedAndAdopted(t *testing.T) {
	bubble(t, "", func(t *testing.T) {
		n := demo(t)
		for _, c := range []struct {
			in        change.Intent
			name      string
			delegated bool
		}{
			{on(change.ReturnDelegation, "tv-sports"), "tv-sports", false},
			{change.Intent{Action: change.Undo}, "tv-sports", true},
			{on(change.RequestDelegation, "radio"), "radio", true},
			{change.Intent{Action: change.RequestDelegation, PCC: "ams"}, "backup-dub", true},
			{on(change.ReturnDelegation, "tv-news"), "tv-news", false},
			{change.Intent{Action: change.Adopt, PCC: "lon"}, "tv-news", true},
			{on(change.Resync, "tv-news"), "tv-news", true},
			{change.Intent{Action: change.Resync, PCC: "ams"}, "tv-sports", true},
		} {
			plan := n.do(c.in)
			lsp := n.lsp(c.name)
			equal(t, plan.Title, []bool{plan.Empty, lsp.Delegated, lsp.Stale}, []bool{false, c.delegated, false})
		}
		n.hasWays("tv-sports", sportsWays...)
	})
}
