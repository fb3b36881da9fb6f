package compute

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/pcepcon/pcepcon/tree/topology"
)

// sketch is a network written as links such as "a-b:3", whose metric is 1 by default. "a-b:3:5" costs 5 from b.
type sketch struct {
	*topology.Topology
	tb testing.TB
}

func draw(tb testing.TB, text string) sketch {
	var nodes []topology.Node
	var links []topology.Link
	end := func(name string) topology.End {
		i := slices.IndexFunc(nodes, func(n topology.Node) bool { return n.Name == name })
		if i < 0 {
			i, nodes = len(nodes), append(nodes, topology.Node{Name: name})
		}
		return topology.End{Node: nodeID(i)}
	}
	for word := range strings.FieldsSeq(text) {
		var a, b string
		link := topology.Link{Metric: 1}
		_, _ = fmt.Sscan(strings.NewReplacer("-", " ", ":", " ").Replace(word), &a, &b, &link.Metric, &link.ReverseMetric)
		link.A, link.B = end(a), end(b)
		links = append(links, link)
	}
	topo, err := topology.New(nodes, links)
	if err != nil {
		tb.Fatal(err)
	}
	return sketch{topo, tb}
}

func (s sketch) nodes(names string) (nodes []nodeID) {
	for name := range strings.FieldsSeq(names) {
		id, err := s.Find(name)
		if err != nil {
			s.tb.Fatal(err)
		}
		nodes = append(nodes, id)
	}
	return nodes
}

// demand reads a root and its leaves.
func (s sketch) demand(names string) Demand {
	nodes := s.nodes(names)
	return Demand{Root: nodes[0], Leaves: nodes[1:]}
}

func (s sketch) routes(each ...string) (routes []route) {
	for _, names := range each {
		r := route{Nodes: s.nodes(names)}
		for i, to := range r.Nodes[1:] {
			r.Links = append(r.Links, append(slices.Clone(s.LinksBetween(r.Nodes[i], to)), topology.NoLink)[0])
		}
		routes = append(routes, r)
	}
	return routes
}

func (s sketch) expect(p Placement, routes ...string) {
	s.tb.Helper()
	if want := s.routes(routes...); !slices.EqualFunc(p.Routes, want, route.Equal) {
		s.tb.Errorf("got %+v, want %q = %v", p, routes, want)
	}
}

func TestGraftJoinsTheTreeWithoutRemerge(t *testing.T) {
	s := draw(t, "r-a:5 a-b:5 b-x r-b b-y r-y:3")
	d := s.demand("r y")
	d.Keep = s.routes("r a b x")
	s.expect(Tree(t.Context(), s.Topology, d), "r y")
	d.Objective = MCT
	p := Tree(t.Context(), s.Topology, d)
	if s.expect(p, "r a b y"); p.Cost != 12 {
		t.Errorf("the whole tree costs %d, want 12", p.Cost)
	}
}

func TestGraftKeepsOffNodesBehindALooseHop(t *testing.T) {
	s := draw(t, "r-a a-b b-x b-y r-y:9")
	d := s.demand("r y")
	d.Keep = s.routes("r b x")
	s.expect(Tree(t.Context(), s.Topology, d), "r y")
}

func TestReoptimisingMovesOnlyLeavesThatGain(t *testing.T) {
	s := draw(t, "r-a r-b a-x b-x r-c:5 c-y r-y")
	for _, objective := range []Objective{SPT, MCT} {
		for _, toX := range []string{"r a x", "r b x"} {
			d := s.demand("r x y")
			d.Objective, d.Current = objective, s.routes(toX, "r c y")
			s.expect(Tree(t.Context(), s.Topology, d), toX, "r y")
		}
	}
}

func TestTreeSaysWhyLeavesAreNotReached(t *testing.T) {
	s := draw(t, "r-a a-b r-c c-d r-e e-f f-g p-q")
	d := s.demand("r a q b d g r a")
	d.AvoidNodes, d.Bounds = s.nodes("c"), []Bound{{Metric: topology.HopCount, Max: 2}}
	p := Tree(t.Context(), s.WithLinkState(1, topology.Down), d)
	const want = "no links lead from r to q; every path from r to b crosses something down or drained; " +
		"every path from r to d crosses something that the constraints rule out; no path from r to g keeps within hops=2"
	if p.Reason != want || !slices.Equal(p.Unreachable, s.nodes("q b d g")) || len(p.Routes[5].Nodes) != 1 || p.Cost != 1 {
		t.Errorf("got %+v", p)
	}
}

func strictly(diversity Diversity, members ...int) []Group {
	return []Group{{Members: members, Diversity: diversity, Strict: true}}
}

func TestImpossibleGroupsNameTheirCause(t *testing.T) {
	for _, c := range []struct {
		links     string
		diversity Diversity
		lsps      []string // a leading * is the P flag, and ! a route that cannot move
		want      string
	}{
		{"a-m b-m m-n n-x n-y", Link, []string{"a x", "b y"}, "LSP 1 (a to x) and LSP 2 (b to y) must both use link m--n"},
		{"a-m a-m m-x m-x", Node, []string{"a x", "a x"}, "LSP 1 (a to x) and LSP 2 (a to x) must both use node m"},
		{"a-m a-n m-x n-x", Link, []string{"a x", "a x", "a x"},
			"LSP 1 (a to x), LSP 2 (a to x) and LSP 3 (a to x) do not all fit through the bottleneck at link a--m and link a--n"},
		{"a-b b-c c-d d-a", Link, []string{"a c", "b d"}, "LSP 1 (a to c) and LSP 2 (b to d) must cross, and cannot without sharing a link"},
		{"a-b b-c c-d d-a", Node, []string{"a c", "b d"}, "the path of LSP 1 from a to c is blocked at node b and node d, which LSP 2 must use"},
		{"a-m m-n n-x a-x:9 b-m n-y", Link, []string{"*a x", "b y"},
			"the path of LSP 2 from b to y is blocked at link a--m and link m--n, which LSP 1 (which must be shortest) must use"},
		{"a-b b-c c-a", Link, []string{"!a b", "!a b c"}, "LSP 1 (which cannot move) and LSP 2 (which cannot move) must both use link a--b"},
		{"a-b c-d", Link, []string{"a b", "a d"}, "LSP 2: no links lead from a to d"},
	} {
		s := draw(t, c.links)
		members, groups := make([]Member, len(c.lsps)), strictly(c.diversity)
		for i, text := range c.lsps {
			members[i] = Member{Demand: s.demand(strings.TrimLeft(text, "*!")), Shortest: text[0] == '*'}
			if groups[0].Members = append(groups[0].Members, i); text[0] == '!' {
				members[i].Leaves, members[i].Keep = nil, s.routes(text[1:])
			}
		}
		if got := Disjoint(unhurried(t), s.Topology, members, groups); got.Status != Impossible || got.Reason != c.want {
			t.Errorf("%v on %s: %s because %q, want %q", c.lsps, c.links, got.Status, got.Reason, c.want)
		}
	}
}

// grid returns a square grid whose nodes are numbered by row. Metrics are from 1 to most.
func grid(tb testing.TB, side, most int) *topology.Topology {
	r := rand.New(rand.NewPCG(1, 1))
	nodes := make([]topology.Node, side*side)
	var links []topology.Link
	for i := range nodes {
		nodes[i].Name = fmt.Sprint("g", i)
		for _, j := range []int{i + 1, i + side} {
			if j < len(nodes) && (j == i+side || j%side != 0) {
				links = append(links, topology.Link{A: topology.End{Node: nodeID(i)}, B: topology.End{Node: nodeID(j)},
					Metric: uint32(1 + r.IntN(most)), Delay: 1 + r.Uint32N(20)})
			}
		}
	}
	topo, err := topology.New(nodes, links)
	if err != nil {
		tb.Fatal(err)
	}
	return topo
}

func between(root, leaf nodeID) Member {
	return Member{Demand: Demand{Root: root, Leaves: []nodeID{leaf}}}
}

// No search over paths could finish this one.
func TestCrossingOnALargeGridIsProvedImpossible(t *testing.T) {
	const side = 30
	members := []Member{between(0, side*side-1), between(side-1, side*(side-1))}
	topo := grid(t, side, 1)
	if got := Disjoint(unhurried(t), topo, members, strictly(Node, 0, 1)); got.Status != Impossible || !strings.Contains(got.Reason, "must cross") {
		t.Errorf("by node: %s because %q", got.Status, got.Reason)
	}
	if got := Disjoint(unhurried(t), topo, members, strictly(Link, 0, 1)); got.Status != Satisfied || got.Cost != 4*(side-1) || !got.Optimal {
		t.Errorf("by link: %s at cost %d, optimal %v", got.Status, got.Cost, got.Optimal)
	}
}

// countdown is a context that ends after it has been asked some number of times.
// Contexts derived from it cannot be slowed like that, so it is given to the solver itself.
type countdown struct {
	context.Context
	left *int
}

func (c countdown) Err() error {
	if *c.left--; *c.left < 0 {
		return context.DeadlineExceeded
	}
	return nil
}

func TestASearchCutShortAnywhereClaimsNothingFalse(t *testing.T) {
	topo, verdicts := grid(t, 5, 9), map[Status]int{}
	for seed := range uint64(30) {
		r := rand.New(rand.NewPCG(seed, 4))
		members := []Member{{Demand: randomDemand(r, 25, 3)}, {Demand: randomDemand(r, 25, 2)}, {Demand: randomDemand(r, 25, 1)}}
		groups := strictly([]Diversity{Link, Node}[seed%2], 0, 1, 2)
		whole := Disjoint(unhurried(t), topo, members, groups)
		for checks := 0; checks < 3000; checks = checks*2 + 1 {
			j := joint{network: newNetwork(topo), members: members, groups: groups}
			j.placeAlone(unhurried(t))
			s, ctx := j.newSolver(false), countdown{t.Context(), new(checks)}
			s.start(ctx, j.alone)
			s.solve(ctx)
			got := j.conclude(ctx, s)
			verdicts[got.Status]++
			if got.Status != Undecided && got.Status != whole.Status || got.Optimal && got.Cost != whole.Cost {
				t.Fatalf("seed %d after %d checks: %s at %d (optimal %v), but in the end %s at %d", seed, checks, got.Status, got.Cost, got.Optimal, whole.Status, whole.Cost)
			}
		}
	}
	if len(verdicts) != 3 {
		t.Errorf("the cases are one-sided: %v", verdicts)
	}
}

func TestCancelledSearchesAnswerWithoutProof(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	topo := grid(t, 20, 9)
	members, groups := []Member{between(0, 399), between(19, 380)}, strictly(Node, 0, 1)
	if got := Disjoint(ctx, topo, members, groups); got.Status != Undecided || got.Optimal {
		t.Errorf("strict: %s, optimal %v", got.Status, got.Optimal)
	}
	groups[0].Strict = false
	if got := Disjoint(ctx, topo, members, groups); got.Status != Relaxed || got.Optimal || !strings.Contains(got.Reason, "ended before") {
		t.Errorf("not strict: %s, optimal %v, because %q", got.Status, got.Optimal, got.Reason)
	}
	d := randomDemand(rand.New(rand.NewPCG(1, 1)), 400, 30)
	p := Tree(ctx, topo, d)
	if checkTree(t, topo, d, p); p.Optimal {
		t.Error("a tree is called optimal though there was no time to prove it")
	}
}

func TestTwelveLeavesAreExactOnAFewHundredNodes(t *testing.T) {
	for seed := range uint64(4) {
		topo, d := grid(t, 20, []int{1, 20}[seed%2]), randomDemand(rand.New(rand.NewPCG(seed, 5)), 400, 12)
		p := Tree(unhurried(t), topo, d)
		if checkTree(t, topo, d, p); !p.Optimal {
			t.Errorf("seed %d: not proved", seed)
		}
	}
}

func TestConstraintsAreReadFromText(t *testing.T) {
	s := draw(t, "a-b a-b b-c")
	s.Link(2).SRLGs = []uint32{7}
	var c Constraints
	for _, text := range []string{"C", "b--a", "srlg:7"} {
		if err := c.Avoid(s.Topology, text); err != nil {
			t.Error(err)
		}
	}
	if got := fmt.Sprint(c.AvoidNodes, c.AvoidLinks, c.AvoidSRLGs); got != "[2] [0 1] [7]" {
		t.Errorf("avoiding %s", got)
	}
	for _, text := range []string{"d", "a--c", "srlg:x", "srlg:99"} {
		if c.Avoid(s.Topology, text) == nil {
			t.Errorf("Avoid(%q) is accepted", text)
		}
	}
	for text, want := range map[string]string{"Hops = 5": "hops=5", "delay=1.5ms": "delay=1500", "tree-te=9": "tree-te=9", "5": "", "km=1": "", "igp=-1": ""} {
		if b, err := ParseBound(text); (err != nil) != (want == "") || err == nil && b.String() != want {
			t.Errorf("ParseBound(%q) = %v, %v", text, b, err)
		}
	}
}

func BenchmarkTree(b *testing.B) {
	for _, c := range []struct {
		side, leaves int
		objective    Objective
		bounds       []Bound
	}{
		{20, 1, SPT, nil}, {20, 12, MCT, nil}, {20, 100, MCT, nil}, {150, 10_000, SPT, nil}, {150, 10_000, MCT, nil},
		{150, 10_000, MCT, []Bound{{Metric: topology.Delay, Max: 2000}}},
	} {
		b.Run(fmt.Sprintf("%d nodes/%d leaves/%s%v", c.side*c.side, c.leaves, c.objective, c.bounds), func(b *testing.B) {
			topo, d := grid(b, c.side, 20), randomDemand(rand.New(rand.NewPCG(1, 6)), c.side*c.side, c.leaves)
			d.Objective, d.Bounds = c.objective, c.bounds
			for b.Loop() {
				p := Tree(b.Context(), topo, d)
				b.ReportMetric(float64(p.Cost), "cost")
				b.ReportMetric(float64(len(p.Unreachable)), "unreached")
			}
		})
	}
}
