package lspview

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pcepcon/pcepcon/tree"
	"github.com/pcepcon/pcepcon/tree/compute"
	"github.com/pcepcon/pcepcon/tree/topology"
)

func (r *rig) exposed() string {
	var all []string
	for _, e := range must(r.Group(r.t.Context(), "10")).Exposed {
		all = append(all, e.Leaf+"@"+strings.Join(e.At, ","))
	}
	return strings.Join(all, " ")
}

func (r *rig) problemTexts() string {
	var texts []string
	for _, p := range must(r.Problems(r.t.Context(), Window{})).Rows {
		texts = append(texts, p.Text)
	}
	return strings.Join(texts, "\n")
}

// pairOfTrees reports two trees from ams, which the operator has put in group 10.
func (r *rig) pairOfTrees(flags Disjointness, red, blue []string) {
	ams := r.connect("ams", p2mp(1, "red", r.leaves(red...)), p2mp(2, "blue", r.leaves(blue...)))
	members := []DefinedMember{{PCC: ams.pcc, Name: "red"}, {PCC: ams.pcc, Name: "blue"}}
	if err := r.DefineGroup(GroupDefinition{GroupKey: groupTen, Disjointness: flags, Members: members}); err != nil {
		r.t.Fatal(err)
	}
}

func TestExposedLeavesAndPerLeafVerdicts(t *testing.T) {
	// Round the ring ams, lon, par, fra: each tree goes its own way.
	clockwise, back := []string{"lon", "lon par", "lon par fra"}, []string{"fra", "fra par", "fra par lon"}
	throughPar := [2][]string{{"par", "par mad"}, {"lon par", "lon par zrh mil mad"}}
	for name, c := range map[string]struct {
		flags                     Disjointness
		red, blue                 []string
		verdict, exposed, problem string
	}{
		"a ring, per leaf":   {Disjointness{Node: true, PerLeaf: true}, clockwise, back, "satisfied", "", ""},
		"a ring, as a whole": {linkApart, clockwise, back, "violated link:fra--par link:lon--par", "", "is violated"},
		"a shared duct":      {Disjointness{SRLG: true, PerLeaf: true}, clockwise, back, "violated srlg:17", "lon@srlg:17 par@srlg:17", "cut each of lon and par off"},
		"through a leaf":     {nodesApart, throughPar[0], throughPar[1], "satisfied", "mad@par", "group 10 has 1 exposed leaf; losing par cuts mad off"},
		"the same, per leaf": {Disjointness{Node: true, PerLeaf: true}, throughPar[0], throughPar[1], "violated node:par", "mad@par", "on their way to the same leaf"},
		"the same, by link":  {Disjointness{Link: true, PerLeaf: true}, throughPar[0], throughPar[1], "satisfied", "", ""},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, Options{})
			r.pairOfTrees(c.flags, c.red, c.blue)
			equal(t, r.verdict(), c.verdict)
			equal(t, r.exposed(), c.exposed)
			equal(t, r.problemTexts() == "", c.problem == "")
			contains(t, r.problemTexts(), c.problem)
		})
	}
}

func TestANodeSIDCountsOnEveryEqualCostRoute(t *testing.T) {
	r := newRig(t, Options{})
	// From ams, muc is two links away by fra alone, and lis three by lon and dub or by par and mad.
	spread := r.p2p(1, "spread", "lis").with(func(report *testReport) {
		report.Setup, report.Intended = SRMPLS, tree.Path{tree.SRLabel(r.topo.Node(must(r.topo.Find("lis"))).SID)}
	})
	ams := r.connect("ams", spread.in(groupTen, linkApart), r.p2p(2, "other", "fra muc").in(groupTen, linkApart))
	for link, hit := range map[string]int{"lon--dub": 1, "par--mad": 1, "lon--par": 0} {
		impact := must(r.Impact(t.Context(), ImpactQuery{Link: link}))
		equal(t, []int{impact.LSPs, impact.Unresolved}, []int{hit, 0})
	}
	equal(t, r.verdict(), "satisfied")
	ams.send(r.p2p(2, "other", "lon dub").in(groupTen, linkApart))
	equal(t, r.verdict(), "violated link:ams--lon link:lon--dub")
}

// randomPaths returns the paths of a random tree from a root to some nodes that it reaches.
func randomPaths(random *rand.Rand, topo *topology.Topology, root topology.NodeID, leaves int) map[topology.NodeID][]topology.NodeID {
	paths, reached := map[topology.NodeID][]topology.NodeID{root: nil}, []topology.NodeID{root}
	for range 60 {
		from := reached[random.IntN(len(reached))]
		links := topo.LinksAt(from)
		if to := topo.Link(links[random.IntN(len(links))]).Other(from); !slices.Contains(reached, to) {
			paths[to], reached = append(slices.Clone(paths[from]), to), append(reached, to)
		}
	}
	chosen := map[topology.NodeID][]topology.NodeID{}
	for range leaves {
		leaf := reached[1+random.IntN(len(reached)-1)]
		chosen[leaf] = paths[leaf]
	}
	return chosen
}

// The expected figures come from taking each failure out of the network in turn.
func TestRisksEqualTryingEveryFailure(t *testing.T) {
	links := append(slices.Clone(backbone), "vie far", "far away 17", "away end", "end far", "mad x lan", "mad y lan", "x y lan", "lis x")
	var beyondRepair, protected int
	for seed := range uint64(20) {
		r, random := newRig(t, Options{}), rand.New(rand.NewPCG(seed, 1))
		r.topo = newTopology(t, links)
		r.SetTopology(r.topo)
		topo, root := r.topo, must(r.topo.Find("ams"))
		trees := make([]map[topology.NodeID][]topology.NodeID, 3)
		var reports []testReport
		for i := range trees {
			trees[i] = randomPaths(random, topo, root, 8)
			var paths []string
			for _, path := range trees[i] {
				var names []string
				for _, node := range path {
					names = append(names, topo.Node(node).Name)
				}
				paths = append(paths, strings.Join(names, " "))
			}
			reports = append(reports, p2mp(uint32(i+1), fmt.Sprint("t", i), r.leaves(paths...)))
		}
		r.connect("ams", reports[0].in(groupTen, linkApart), reports[1].in(groupTen, linkApart), reports[2])

		risks := must(r.Risks(t.Context(), Window{})).Rows
		equal(t, len(risks), len(topo.Links())+len(topo.Nodes())+2)
		equal(t, slices.IsSortedFunc(risks, func(a, b Risk) int { return b.Unprotected - a.Unprotected }), true)
		for _, risk := range risks {
			equal(t, risk.Usage, must(r.Impact(t.Context(), risk.Impact())).Usage)
			failed := withFailure(topo, risk)
			works := func(path []topology.NodeID) bool {
				from := root
				for _, to := range path {
					if !failed.Forwards(topo.LinksBetween(from, to)[0]) {
						return false
					}
					from = to
				}
				return len(path) > 0
			}
			var want [2]int
			for i, paths := range trees {
				for leaf, path := range paths {
					switch {
					case works(path):
					case i < 2 && works(trees[1-i][leaf]):
						protected++
					case failed.EqualCostRoutes(root, leaf) == nil:
						want[0], want[1] = want[0]+1, want[1]+1
					default:
						want[0]++
					}
				}
			}
			if got := [2]int{risk.Unprotected, risk.BeyondRepair}; got != want {
				t.Fatalf("seed %d, %s: %v are unprotected and beyond repair, want %v", seed, risk.Place, got, want)
			}
			if risk.Kind != "node" {
				beyondRepair += want[1]
			}
		}
	}
	if min(beyondRepair, protected) < 20 {
		t.Errorf("the cases are one-sided: %d beyond repair, %d protected", beyondRepair, protected)
	}
}

func withFailure(topo *topology.Topology, risk Risk) *topology.Topology {
	var links []topology.LinkID
	switch risk.Kind {
	case "node":
		return topo.WithNodeState(must(topo.Find(risk.Place)), topology.Down)
	case "link":
		links = must(topo.FindLinks(risk.Place))
	case "lan":
		for id, link := range topo.Links() {
			if link.LAN != "" {
				links = append(links, topology.LinkID(id))
			}
		}
	default:
		_, links, _ = topo.FindSRLG(risk.Place)
	}
	for _, id := range links {
		topo = topo.WithLinkState(id, topology.Down)
	}
	return topo
}

func (r testReport) taking(bandwidth float64) testReport {
	r.Attributes.Bandwidth = &bandwidth
	return r
}

func (r *rig) directions(hops string) []topology.Direction {
	return topology.Directions(must(r.topo.Resolve(must(r.topo.Find("ams")), r.path(hops))))
}

func (r *rig) reserved(except ...Reservation) string {
	var all []string
	for d, bandwidth := range must(r.Reserved(r.t.Context(), ReservedQuery{Topology: r.topo, Except: except})) {
		if bandwidth > 0 {
			all = append(all, fmt.Sprint(r.topo.Node(d.From).Name, ">", r.topo.Node(r.topo.Link(d.Link).Other(d.From)).Name, "=", bandwidth))
		}
	}
	slices.Sort(all)
	return strings.Join(all, " ")
}

func TestTheAccountOfBandwidth(t *testing.T) {
	r := newRig(t, Options{})
	ams := r.connect("ams", p2mp(1, "tv", r.leaves("par mad", "par zrh")).taking(3), r.p2p(2, "down", "lon").taking(9).being(Down))
	r.connect("par", r.p2p(1, "back", "ams").taking(5))
	const reported = "ams>par=3 par>ams=5 par>mad=3 par>zrh=3"
	equal(t, r.reserved(), reported)
	tv := Reservation{Key: Key{PCC: ams.pcc, PLSPID: 1}, Topology: r.topo}
	equal(t, r.reserved(tv), "par>ams=5")

	// A request in flight counts where it adds to what its LSP has, until it is over.
	tv.Bandwidth, tv.Links = 4, r.directions("par fra")
	tv.Request = ams.ask(Ask{Key: tv.Key, SRPID: 1, Op: OpUpdate, Timeout: time.Second})
	r.Hold(t.Context(), tv)
	equal(t, r.reserved(), "ams>par=4 par>ams=5 par>fra=4 par>mad=3 par>zrh=3")
	equal(t, r.reserved(tv), "par>ams=5")
	r.pass(time.Minute)
	equal(t, r.reserved(), reported)

	// Answers that name no LSP count until as many LSPs have been reported on their links.
	answer := Reservation{Key: Key{PCC: ams.pcc}, Bandwidth: 2, Links: r.directions("fra"), Topology: r.topo}
	r.Hold(t.Context(), answer)
	r.Hold(t.Context(), answer)
	equal(t, r.reserved(), "ams>fra=4 "+reported)
	equal(t, r.reserved(answer), "ams>fra=2 "+reported)
	for id := range uint32(2) {
		ams.send(r.p2p(3+id, fmt.Sprint("asked", id), "fra").taking(2))
		equal(t, r.reserved(), "ams>fra=4 "+reported)
	}
	ams.send(r.p2p(3, "asked0", "fra").removed())
	equal(t, r.reserved(), "ams>fra=2 "+reported)
}

func TestAnOverbookedDirectionIsAProblem(t *testing.T) {
	r := newRig(t, Options{})
	links := slices.Clone(r.topo.Links())
	links[0].Bandwidth = 10e9
	r.SetTopology(must(topology.New(r.topo.Nodes(), links)))
	ams := r.connect("ams", r.p2p(1, "east", "fra").taking(8e9))
	r.connect("fra", r.p2p(1, "west", "ams").taking(8e9))
	equal(t, r.problemTexts(), "")
	ams.send(r.p2p(2, "more", "fra").taking(3e9))
	contains(t, r.problemTexts(), "ams--fra is overbooked from ams", "2 LSPs")
}

// BenchmarkRisks ranks the failures of 1,000 nodes under 100,000 LSPs, half of them with equal-cost routes.
func BenchmarkRisks(b *testing.B) {
	const width, nodes, lsps = 40, 1000, 100_000
	random := rand.New(rand.NewPCG(1, 1))
	all := make([]topology.Node, nodes)
	var links []topology.Link
	for i := range all {
		all[i] = topology.Node{Name: fmt.Sprint("n", i), RouterID: numbered(127, i), SID: uint32(16000 + i)}
		for _, j := range []int{i + 1, i + width} {
			if j < nodes && (j == i+width || j%width != 0) {
				links = append(links, topology.Link{A: topology.End{Node: topology.NodeID(i)}, B: topology.End{Node: topology.NodeID(j)},
					Metric: 1 + random.Uint32N(4), SRLGs: []uint32{random.Uint32N(500)}})
			}
		}
	}
	topo, l := must(topology.New(all, links)), newLoader(nodes)
	l.SetTopology(topo)
	for n := range lsps {
		from, to, r := n%nodes, (n%nodes+1+random.IntN(nodes-1))%nodes, &l.report
		r.PLSPID, r.Name, r.Status, r.Source, r.Destination = uint32(1+n/nodes), fmt.Sprint("lsp", n), Up, numbered(127, from), numbered(127, to)
		r.Setup, r.Intended = SRMPLS, tree.Path{topo.NodeSID(topology.NodeID(from), topology.NodeID(to))}
		if n/nodes%2 == 0 {
			r.Setup, r.Intended = RSVPTE, topo.Hops(topo.EqualCostRoutes(topology.NodeID(from), topology.NodeID(to))[0])
		}
		l.send(from)
	}
	for b.Loop() {
		b.StopTimer()
		l.SetTopology(topo.WithLinkState(0, topology.Up)) // Nothing is remembered of another topology.
		b.StartTimer()
		if worst := must(l.Risks(b.Context(), Window{Limit: 1})).Rows[0]; worst.LSPs < lsps/100 {
			b.Fatalf("the worst failure is %+v", worst)
		}
	}
}

func TestRisksSayWhatTheyHadNoTimeToCheck(t *testing.T) {
	r := newRig(t, Options{})
	// Each LSP has a constraint of its own, which rules nothing out.
	r.SetConstrainer(func(_ *topology.Topology, _ topology.NodeID, _ SetupType, a Attributes) compute.Constraints {
		return compute.Constraints{AvoidSRLGs: []uint32{1e6 + uint32(*a.Bandwidth)}}
	})
	p := r.connect("ams")
	for id := range uint32(20_001) {
		p.send(r.p2p(id+1, "", "fra par").with(func(r *testReport) { r.Attributes.Bandwidth = new(float64(id)) }))
	}
	risks := must(r.Risks(t.Context(), Window{})).Rows
	i := slices.IndexFunc(risks, func(risk Risk) bool { return risk.Place == "fra" })
	equal(t, risks[i].Repair, RepairUnchecked)
}

func TestSurvivalCoversEveryKindOfFailure(t *testing.T) {
	for name, c := range map[string]struct {
		red, blue []string
		want      string
	}{
		"wholly apart": {[]string{"fra muc zrh"}, []string{"par zrh"}, "satisfied: no single link, node or SRLG cuts a leaf off, apart from the leaf itself and the root, ams"},
		"a node":       {[]string{"par mad"}, []string{"lon par zrh mil mad"}, "violated: losing par cuts mad off from every member"},
		"a duct":       {[]string{"lon par"}, []string{"fra par"}, "violated: losing srlg:17 cuts par off from every member"},
		"one feed":     {[]string{"fra muc zrh", "fra"}, []string{"par zrh"}, "violated: only one member feeds fra"},
		"a loose hop":  {[]string{"fra muc zrh"}, []string{"loose:zrh"}, "unknown: blue to zrh"},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, Options{})
			r.pairOfTrees(linkApart, c.red, c.blue)
			s := must(r.Group(t.Context(), "10")).Survival
			contains(t, string(s.Status)+": "+s.Detail, c.want)
		})
	}
}

func TestAGroupWithALeafDownIsNotSaidToSurvive(t *testing.T) {
	r := newRig(t, Options{})
	r.pairOfTrees(linkApart, []string{"fra muc zrh"}, []string{"par zrh"})
	r.connect("ams", p2mp(1, "red", r.leaves("fra muc zrh")), p2mp(2, "blue", []LeafReport{r.leaf(Down, "par zrh")}))
	equal(t, must(r.Group(t.Context(), "10")).Survival.Status, Unknown)
}

func TestRisksTellLeavesFromPaths(t *testing.T) {
	r := newRig(t, Options{})
	r.connect("ams", p2mp(1, "tv", r.leaves("fra muc vie", "fra muc zrh")), r.p2p(2, "voice", "fra muc vie"))
	risk := must(r.Risks(t.Context(), Window{Filter: "muc--vie"})).Rows[0]
	equal(t, [2]int{risk.BeyondRepair, risk.LeavesBeyondRepair}, [2]int{2, 1})
}

func TestALinkWithoutCapacityHasNoBandwidth(t *testing.T) {
	r := newRig(t, Options{})
	r.SetTopology(must(topology.Parse("t.yaml", []byte("nodes: [{name: a}, {name: b}]\nlinks: [{a: a, b: b, bandwidth: 0}]"))))
	link := must(r.Links(t.Context(), Window{})).Rows[0]
	equal(t, link.Bandwidth, 0)
	equal(t, link.NoCapacity, true)
}
