package lspview

import (
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pcepcon/pcepcon/tree/topology"
)

func (r *rig) why(q WhyQuery) string { return must(r.Why(r.t.Context(), q)).String() }

func (r *rig) problems() string {
	var rows []string
	for _, p := range must(r.Problems(r.t.Context(), Window{})).Rows {
		rows = append(rows, fmt.Sprintf("%s: %s", p.Severity, p.Text))
		must(r.Why(r.t.Context(), p.Why))
	}
	return strings.Join(rows, "\n")
}

func TestWhyNamesTheLinkThatOnlyDownLeavesUse(t *testing.T) {
	r := newRig(t, Options{})
	p := r.connect("ams", r.sports(), r.p2p(2, "voice", "par"))
	equal(t, r.why(WhyQuery{Name: "tv-sports"}), "tv-sports is up, and so are its 6 leaves.")
	r.pass(131 * time.Second)
	p.send(p2mp(1, "", r.fallen("mad", "lis")))

	e := must(r.Why(t.Context(), WhyQuery{Name: "tv-sports"}))
	equal(t, e, Explanation{Subject: "tv-sports", LSP: Ref{PCC: string(p.pcc), PLSPID: 1}, Suspects: []string{"par--mad"}, Findings: []Finding{
		{Text: "mad and lis went down together at 14:02:11.", Messages: []MessageID{3}},
		{Text: "Only they use par--mad, so that link has probably failed (or mad itself).", Inferred: true, Messages: []MessageID{3}},
	}})
	contains(t, r.why(WhyQuery{Name: "tv-sports", Leaf: "lis"}), "lis of tv-sports went down at 14:02:11.", "par--mad", "mad broke there at the same time.")
	equal(t, r.why(WhyQuery{Name: "tv-sports", Leaf: "lon"}), "lon of tv-sports has been up since 14:00:00.")
	equal(t, r.why(WhyQuery{Name: "lis"}), "lis is down as a destination of tv-sports. On the way there, par--mad has probably failed.")
	equal(t, r.Suspects(), must(r.topo.FindLinks("par--mad")))
	for _, link := range must(r.Links(t.Context(), Window{})).Rows {
		equal(t, link.Suspect, link.Name == "par--mad")
	}
	equal(t, r.problems(), "critical: par--mad has probably failed, which hits tv-sports (2 leaves)")
}

func TestWhyAdmitsWhatTheReportsCannotTell(t *testing.T) {
	r := newRig(t, Options{})
	p := r.connect("ams", r.sports())
	p.send(p2mp(1, "", r.fallen("mad", "lis")))
	contains(t, r.why(WhyQuery{Name: "tv-sports"}), "ams--par or par--mad", "cannot tell")

	news := p2mp(1, "tv-news", r.leaves("par mad", "dub"))
	r.connect("lon", news).send(p2mp(1, "", r.fallen("mad")).with(func(rep *testReport) {
		rep.Failure = Failure{Code: 8, RSVPNode: r.addr("par"), RSVPCode: 24, RSVPValue: 5, RSVPText: ""}
	}))
	contains(t, r.why(WhyQuery{Name: "tv-sports"}), "Only paths that are down use par--mad,", "tv-news (mad) broke there at the same time.")
	contains(t, r.why(WhyQuery{Name: "tv-news"}), "The router reports an RSVP signalling error (LSP error 8), RSVP error 24/5 at par.")
	equal(t, strings.Count(r.problems(), "\n"), 0)
}

func TestRSVPErrorChoosesAmongSuspects(t *testing.T) {
	r := newRig(t, Options{})
	p := r.connect("ams", r.sports())
	p.send(p2mp(1, "", r.fallen("mil")).with(func(rep *testReport) {
		rep.Failure = Failure{Code: 8, RSVPNode: r.addr("muc"), RSVPCode: routingProblem, RSVPValue: 5, RSVPText: ""}
	}))
	contains(t, r.why(WhyQuery{Name: "tv-sports"}), "Only it uses muc--zrh, and an RSVP error points to it, so that link has probably failed (or zrh itself).")

	r.pass(time.Hour) // The old error says nothing of a new failure.
	p.send(p2mp(1, "", r.fallen("vie")))
	equal(t, must(r.Why(t.Context(), WhyQuery{Name: "tv-sports", Leaf: "vie"})).Suspects, []string{"ams--fra", "fra--muc", "muc--vie"})

	p.send(p2mp(1, "", r.fallen("lis")))
	contains(t, r.why(WhyQuery{Name: "tv-sports", Leaf: "mil"}), "at muc")
	lacks(t, r.why(WhyQuery{Name: "tv-sports", Leaf: "lis"}), "at muc")
}

func TestWhyFindsAFailedNode(t *testing.T) {
	r := newRig(t, Options{})
	a, b := r.p2p(1, "a", "par mad"), r.p2p(1, "b", "par zrh")
	r.connect("ams", a).send(a.being(Down))
	r.connect("lon", b).send(b.being(Down))
	contains(t, r.why(WhyQuery{Name: "a"}), "the router par")
	equal(t, len(r.Suspects()), 5)
}

func TestFailuresAtDifferentTimesAreDifferentCauses(t *testing.T) {
	r := newRig(t, Options{})
	p := r.connect("ams", r.sports())
	p.send(p2mp(1, "", r.fallen("vie")))
	r.pass(time.Hour)
	p.send(p2mp(1, "", r.fallen("mil")))
	equal(t, must(r.Why(t.Context(), WhyQuery{Name: "tv-sports", Leaf: "vie"})).Suspects, []string{"muc--vie"})
	equal(t, strings.Count(r.problems(), "critical"), 2)
}

func TestWhyBlamesNoLinkWithoutGrounds(t *testing.T) {
	r := newRig(t, Options{})
	shut, same, loose, unborn := r.p2p(2, "shut", "par zrh"), r.p2p(3, "same", "lon"), r.p2p(4, "loose", "loose:mil"), r.p2p(5, "unborn", "")
	p := r.connect("ams", r.sports(), shut, same, loose, unborn.being(Down))
	p.send(shut.being(Down).with(func(r *testReport) { r.AdminUp = false }))
	p.send(same.being(Down))
	p.send(loose.being(Down))
	for name, want := range map[string]string{"shut": "administratively down", "same": "probably not a failed link",
		"loose": "something between ams and mil", "unborn": "no path"} {
		e := must(r.Why(t.Context(), WhyQuery{Name: name}))
		contains(t, e.String(), want)
		equal(t, e.Suspects, nil)
	}
	equal(t, r.problems(), `critical: same on ams is down
critical: loose on ams is down
critical: unborn on ams is down
notice: shut on ams is down administratively`)
}

func TestSegmentRoutedPathVouchesForNoLink(t *testing.T) {
	r := newRig(t, Options{})
	a := r.p2p(1, "a", "par")
	r.connect("ams", a, r.p2p(2, "sr", "16004").with(func(r *testReport) { r.Setup = SRMPLS })).send(a.being(Down))
	equal(t, must(r.Why(t.Context(), WhyQuery{Name: "a"})).Suspects, []string{"ams--par"})
}

func TestWhyTellsOfStraysRequestsDelegationAndCapabilities(t *testing.T) {
	r := newRig(t, Options{})
	p := r.open("ams", Opened{Peer: End{Capabilities: Capabilities{Stateful: true, Update: true, P2MPReport: true}}})
	p.send(r.sports())
	p.send(r.p2p(2, "local", "par").with(func(rep *testReport) { rep.Delegated, rep.Recorded = false, r.path("fra par") }))
	p.ask(Ask{Key: Key{PLSPID: 1}, SRPID: 42, Op: OpAdd, Summary: "add 1 leaf"})
	p.Error(r.clock, 0, 42, PeerError{Type: 19, Value: 12, Text: "no P2MP updates"})
	p.ask(Ask{SRPID: 43, Op: OpCreate, Name: "wanted"})
	p.Error(r.clock, 0, 43, PeerError{Type: 24, Value: 1, Text: "bad parameters"})

	contains(t, r.why(WhyQuery{Name: "tv-sports"}), `The request "add 1 leaf" (SRP 42, 14:00:00) was refused: no P2MP updates (PCErr 19/12).`,
		"ams did not advertise the capability M, so we cannot change trees there.")
	contains(t, r.why(WhyQuery{Name: "local"}), "The recorded path to par is fra par, not the intended par.", "not delegated")
	contains(t, r.why(WhyQuery{Name: "wanted"}), "No router reports", "bad parameters")
	contains(t, r.why(WhyQuery{Name: "ams"}), "has not ended; 2 reports", "I, M and P", "The last error that it sent was: bad parameters")

	p.Down(r.clock, "dead timer expired")
	r.Refuse(r.clock, r.addr("203.0.113.9"), "not allowed")
	contains(t, r.why(WhyQuery{Name: "local"}), "stale: the session with ams went down at 14:00:00: dead timer expired")
	contains(t, r.why(WhyQuery{Name: "203.0.113.9"}), "not allowed")
	contains(t, r.problems(), "warning: the session with ams is down", "warning: 203.0.113.9 cannot connect", "notice: The request")
	_, err := r.Why(t.Context(), WhyQuery{Name: "nothing"})
	equal(t, fmt.Sprint(err), "no LSP, group or router is called nothing")
}

// shortestRoutes returns a tree of routes from root to every node that it can reach.
func shortestRoutes(topo *topology.Topology, root topology.NodeID) map[topology.NodeID]topology.Route {
	routes := map[topology.NodeID]topology.Route{root: {Nodes: []topology.NodeID{root}}}
	for queue := []topology.NodeID{root}; len(queue) > 0; queue = queue[1:] {
		from := routes[queue[0]]
		for _, link := range topo.LinksAt(queue[0]) {
			if to := topo.Link(link).Other(queue[0]); routes[to].Nodes == nil {
				routes[to] = topology.Route{Nodes: append(slices.Clone(from.Nodes), to), Links: append(slices.Clone(from.Links), link)}
				queue = append(queue, to)
			}
		}
	}
	return routes
}

// checkEveryLinkFailure fails each link in turn under some random trees. The
// suspects must be exactly the links that the same leaves cross.
func checkEveryLinkFailure(t *testing.T, topo *topology.Topology) {
	r := newRig(t, Options{})
	r.topo = topo
	r.SetTopology(topo)
	random := rand.New(rand.NewPCG(1, 2))
	type planted struct {
		peer *peer
		name string
		leaf LeafReport
	}
	var all []planted
	crossing := map[topology.LinkID][]int{}
	for _, root := range random.Perm(len(topo.Nodes()))[:5] {
		routes := shortestRoutes(topo, topology.NodeID(root))
		p, name := r.connect(topo.Nodes()[root].RouterID.String()), fmt.Sprint("tree-", root)
		for _, node := range random.Perm(len(topo.Nodes()))[:len(topo.Nodes())/3] {
			route := routes[topology.NodeID(node)]
			if len(route.Links) == 0 {
				continue
			}
			for _, link := range route.Links {
				crossing[link] = append(crossing[link], len(all))
			}
			leaf := LeafReport{Address: topo.Nodes()[node].RouterID, Status: Up, Recorded: topo.Hops(route)}
			all = append(all, planted{p, name, leaf})
			p.send(p2mp(1, name, []LeafReport{leaf}))
		}
	}
	for link, hit := range crossing {
		var want []string
		for other, leaves := range crossing {
			if slices.Equal(leaves, hit) {
				want = append(want, topo.LinkName(other))
			}
		}
		slices.Sort(want)
		r.pass(time.Minute)
		for _, i := range hit {
			all[i].peer.send(p2mp(1, "", []LeafReport{{Address: all[i].leaf.Address}}))
		}
		for _, i := range hit {
			for _, leaf := range []string{"", all[i].leaf.Address.String()} {
				e := must(r.Why(t.Context(), WhyQuery{Name: all[i].name, Leaf: leaf}))
				if slices.Sort(e.Suspects); !slices.Equal(e.Suspects, want) {
					t.Fatalf("%s failed: suspects %v, want %v\n%s", topo.LinkName(link), e.Suspects, want, e)
				}
			}
		}
		equal(t, must(r.Problems(t.Context(), Window{})).Total, 1)
		for _, i := range hit {
			all[i].peer.send(p2mp(1, "", []LeafReport{all[i].leaf}))
		}
	}
	if len(crossing) < len(topo.Nodes())/2 {
		t.Errorf("only %d links were tried", len(crossing))
	}
}

func TestWhyForEveryLinkFailure(t *testing.T) {
	checkEveryLinkFailure(t, newTopology(t, append([]string{"par mad", "ams fra"}, backbone...))) // With parallel links.
}

func TestWhyForEveryLinkFailureInZooNetworks(t *testing.T) {
	for _, name := range []string{"Geant2012.graphml", "Interoute.graphml"} {
		file := "../../shared/topologies/zoo/" + name
		if _, err := os.Stat(file); err != nil {
			t.Skipf("no Topology Zoo: %v", err)
		}
		t.Run(name, func(t *testing.T) { checkEveryLinkFailure(t, must(topology.Load(file))) })
	}
}

func TestLoadOnNodesAndLinks(t *testing.T) {
	r := newRig(t, Options{})
	busy := func(r *testReport) { r.Attributes.Bandwidth = new(1e6) }
	r.connect("ams", r.sports().with(busy).in(groupTen, linkApart), r.p2p(2, "voice", "par mad").with(busy), r.p2p(3, "loose", "loose:mad"),
		r.p2p(4, "dead", "par mad").being(Down))
	r.connect("mad", r.p2p(1, "back", "par").with(busy))

	link := must(r.Links(t.Context(), Window{Sort: "-lsps", Limit: 1})).Rows[0]
	equal(t, fmt.Sprint(link.Name, link.Usage, link.Reserved), "par--mad{3 1 2} 2e+06")
	node := must(r.Nodes(t.Context(), Window{Filter: "mad"})).Rows[0]
	equal(t, fmt.Sprint(node.Usage, node.Links, node.PCC), "{4 1 2} 3192.0.2.10")

	impact := must(r.Impact(t.Context(), ImpactQuery{Link: "mad--par"}))
	equal(t, fmt.Sprint(impact.Usage, impact.Hit[0].Leaves, impact.Unresolved, impact.Groups[0].MembersHit), "{3 1 2} [lis mad] 1 1")
	equal(t, must(r.Impact(t.Context(), ImpactQuery{Node: "muc"})).Hit[0].Leaves, []string{"mil", "vie"})
}
