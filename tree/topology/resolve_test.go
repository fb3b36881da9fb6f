package topology

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"net/netip"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/pcepcon/pcepcon/tree"
)

// square has two equal ways from a to d, and parallel links on to e.
const square = `
nodes:
  - {name: a, router_id: 192.0.2.1, sid: 16001, srgb: 16000}
  - {name: b, router_id: 192.0.2.2, sid: 16002, srgb: 16000, srv6_sid: "fd00:2::"}
  - {name: c, router_id: 192.0.2.3, sid: 800003, srgb: 800000}
  - {name: d, router_id: 192.0.2.4, sid: 16004, srgb: 16000, srv6_sid: "fd00:4::"}
  - {name: e, router_id: 192.0.2.5, sid: 16005, srgb: 16000}
links:
  - {a: a, b: b, a_addr: 10.0.1.1, b_addr: 10.0.1.2, srlgs: [1]}
  - {a: a, b: c, srlgs: [1]}
  - {a: b, b: d, a_addr: 10.0.2.1, b_addr: 10.0.2.2, a_sid: 24001, a_srv6_sid: "fd00:2::d"}
  - {a: c, b: d}
  - {a: d, b: e, a_addr: 10.0.3.1, b_addr: 10.0.3.2, a_sid: 24001}
  - {a: d, b: e, a_addr: 10.0.4.1, b_addr: 10.0.4.2}
`

// describe writes a route as its nodes with the links between; ? is what is not known.
func describe(topo *Topology, r Route) string {
	text := topo.Node(r.Nodes[0]).Name
	for i, id := range r.Links {
		name := "?"
		if n := r.Nodes[i+1]; n != NoNode {
			name = topo.Node(n).Name
		}
		text += strings.Replace(fmt.Sprint(" ", id, " ", name), "-1", "?", 1)
	}
	return text
}

func resolveText(t *testing.T, topo *Topology, text string) (Route, error) {
	t.Helper()
	path, err := tree.ParsePath(text, topo.Names())
	if err != nil {
		t.Fatal(err)
	}
	return topo.Resolve(0, path)
}

func TestResolve(t *testing.T) {
	topo := mustParse(t, square)
	for _, c := range []struct{ path, route, doubt string }{
		{"b,d,10.0.4.2", "a 0 b 2 d 5 e", ""},
		{"a,10.0.1.1,10.0.1.2,10.0.2.1,10.0.2.2,10.0.3.1,e", "a 0 b 2 d 4 e", ""},
		{"10.0.2.1,10.0.4.1,e", "a 0 b 2 d 5 e", ""},
		{"b,label:3,10.0.1.2,d#7,e,10.0.4.2,label:3", "a 0 b 2 d 5 e", ""},
		{"16002,24001,24001", "a 0 b 2 d 4 e", ""},
		{"16003,800004", "a 1 c 3 d", ""},
		{"index:3,sr@d,99@10.0.4.1-10.0.4.2", "a 1 c 3 d 5 e", ""},
		{"srv6:fd00:2::d", "a 0 b 2 d", ""},
		{"b,d,e", "a 0 b 2 d ? e", "hop 3 (192.0.2.5) does not say which of the parallel links from d to e it takes"},
		{"loose:d,10.0.3.2", "a ? d 4 e", "hop 1 (loose:192.0.2.4) is loose, so the path from a to d is not known"},
		{"d,c", "a ? d 3 c", "hop 1 (192.0.2.4): no link leads from a to d"},
		{"b,203.0.113.1,d,c,as:1", "a 0 b ? d 3 c ? ?", "hop 2 (203.0.113.1) is not in the topology"},
		{"192.0.2.2/24", "a ? ?", "hop 1 (192.0.2.2/24) is not in the topology"},
		{"16004", "a ? d", "hop 1 (16004) has several shortest paths from a to d"},
		{"16003,16004", "a 1 c ? ?", "hop 2 (16004) is not in the topology"},
	} {
		route, err := resolveText(t, topo, c.path)
		doubt := ""
		if e, ok := errors.AsType[*ResolveError](err); ok {
			doubt = e.Error()
		}
		if got := describe(topo, route); got != c.route || doubt != c.doubt {
			t.Errorf("%s: %s (%v), want %s (%s)", c.path, got, err, c.route, c.doubt)
		}
	}
}

func TestSegmentsPinTheRouteOrSayWhatIsMissing(t *testing.T) {
	topo := mustParse(t, square)
	for _, c := range []struct {
		segments   func(Route) (tree.Path, error)
		path, want string
	}{
		{topo.Segments, "c,d,10.0.3.2", "16003,800004,24001"},
		{topo.WithLinkState(0, Down).Segments, "c,d", "16004"},
		{topo.WithLinkState(0, Drained).Segments, "c,d", "16003,800004"},
		{topo.SRv6Segments, "b,d", "srv6:fd00:2::/behavior=65535,srv6:fd00:4::/behavior=65535"},
		{topo.Segments, "b,d,10.0.4.2", "link d--e#2 is not the only shortest path from d to e, and the topology has no adjacency SID for it"},
		{topo.SRv6Segments, "c,d", "the topology has no SRv6 SID for node c, nor for link a--c"},
	} {
		route, _ := resolveText(t, topo, c.path)
		if path, err := c.segments(route); path.String() != c.want && fmt.Sprint(err) != c.want {
			t.Errorf("%s: %v, %v; want %s", c.path, path, err, c.want)
		}
	}
}

// forward returns every sequence of links that a label stack lets a packet take. It
// finds shortest paths by trying them all, so that it shares nothing with Segments.
func forward(topo *Topology, at NodeID, stack tree.Path) [][]LinkID {
	if len(stack) == 0 {
		return [][]LinkID{nil}
	}
	label := stack[0].Segment().SID
	var legs []Route
	var walk func(r Route)
	walk = func(r Route) {
		if topo.Node(r.End()).SID == label {
			legs = append(legs, r)
		}
		for _, id := range topo.LinksAt(r.End()) {
			near, far := topo.Link(id).Ends(r.End())
			if next := (Route{append(slices.Clip(r.Nodes), far.Node), append(slices.Clip(r.Links), id)}); near.SID == label && len(r.Links) == 0 {
				legs = append(legs, next)
			} else if !slices.Contains(r.Nodes, far.Node) {
				walk(next)
			}
		}
	}
	walk(Route{Nodes: []NodeID{at}})
	var ways [][]LinkID
	for _, leg := range legs {
		if !slices.ContainsFunc(legs, func(other Route) bool { return topo.Cost(IGP, other) < topo.Cost(IGP, leg) }) {
			for _, rest := range forward(topo, leg.End(), stack[1:]) {
				ways = append(ways, slices.Concat(leg.Links, rest))
			}
		}
	}
	return ways
}

func TestSegmentsLeaveAPacketOnlyTheRoute(t *testing.T) {
	for seed := range uint64(500) {
		r := rand.New(rand.NewPCG(seed, 0))
		nodes, links := make([]Node, 7), make([]Link, 11)
		for i := range nodes {
			nodes[i] = Node{Name: fmt.Sprint("n", i), SID: uint32(16000 + i)}
		}
		for i := range links {
			links[i] = Link{A: End{Node: NodeID(r.IntN(7)), SID: uint32(24000 + i)}, B: End{Node: NodeID(r.IntN(7)), SID: uint32(24000 + i)},
				Metric: 1 + r.Uint32N(3), ReverseMetric: r.Uint32N(3)}
		}
		topo, err := New(nodes, links)
		if err != nil {
			t.Fatal(err)
		}
		route := Route{Nodes: []NodeID{0}}
		for range 30 {
			id := LinkID(r.IntN(len(links)))
			if next := links[id].Other(route.End()); slices.Contains(topo.LinksAt(route.End()), id) && !slices.Contains(route.Nodes, next) {
				route.Nodes, route.Links = append(route.Nodes, next), append(route.Links, id)
			}
		}
		stack, err := topo.Segments(route)
		if ways := forward(topo, 0, stack); err != nil || len(ways) != 1 || !slices.Equal(ways[0], route.Links) {
			t.Fatalf("seed %d: %v (%v) for %v allows %v", seed, stack, err, route, ways)
		}
		if back, err := topo.Resolve(0, stack); err != nil || !back.Equal(route) {
			t.Fatalf("seed %d: %v for %v resolves to %v (%v)", seed, stack, route, back, err)
		}
	}
}

func TestSharedExceptsCommonEnds(t *testing.T) {
	topo := mustParse(t, square)
	routes := func(texts ...string) (routes []Route) {
		for _, text := range texts {
			route, _ := resolveText(t, topo, text)
			routes = append(routes, route)
		}
		return routes
	}
	for _, c := range []struct {
		a, b []Route
		want Overlap
	}{
		{routes("b,d"), routes("c,d"), Overlap{SRLGs: []uint32{1}}},
		{routes("b,d"), routes("loose:d,10.0.3.2"), Overlap{Nodes: []NodeID{3}}},
		{routes("b", "b,d"), routes("c,d", "c,d,b"), Overlap{Links: []LinkID{2}, SRLGs: []uint32{1}}},
		{routes("as:1"), routes("as:1"), Overlap{}},
	} {
		if got := topo.Shared(c.a, c.b); !reflect.DeepEqual(got, c.want) {
			t.Errorf("%v and %v share %+v, want %+v", c.a, c.b, got, c.want)
		}
	}
}

func TestMarksLeaveTheOriginalAndSurviveAReload(t *testing.T) {
	topo := mustParse(t, square)
	marked := topo.WithLinkState(5, Down).WithNodeState(2, Drained)
	reloaded := mustParse(t, "nodes: [{name: e}, {name: d}, {name: c}]\nlinks: [{a: e, b: d}, {a: e, b: d}]").WithMarksOf(marked)
	if !topo.Forwards(5) || marked.Forwards(5) || !marked.Forwards(1) || !reloaded.Forwards(0) || reloaded.Forwards(1) || reloaded.Node(2).State != Drained {
		t.Errorf("the reloaded topology has %+v and %+v", reloaded.nodes, reloaded.links)
	}
}

func TestAReloadFollowsTheStatesInTheFile(t *testing.T) {
	file := func(first, second State) *Topology {
		return mustParse(t, fmt.Sprintf("nodes: [{name: a, state: %s}, {name: b}]\nlinks: [{a: a, b: b, state: %[1]s}, {a: a, b: b, state: %s}]", first, second))
	}
	// The operator overrules the file on the second link only.
	now := file(Down, Down).WithLinkState(1, Up)
	for range 2 {
		now = file(Up, Down).WithMarksOf(now)
		if now.Node(0).State != Up || !now.Forwards(0) || !now.Forwards(1) {
			t.Errorf("the reloaded topology has %+v and %+v", now.nodes, now.links)
		}
	}
}

func TestFind(t *testing.T) {
	topo := mustParse(t, `graph [ node [ id 1 label "São Paulo" ] node [ id 2 label "Hub" ] node [ id 3 label "Hub" ] node [ id 4 label "r1-1" ] ]`)
	for text, want := range map[string]string{
		"sao-paulo": "São Paulo", "10.0.0.2": "Hub_2", "hub_3": "Hub_3", "4": "r1-1",
		"hub": `"hub" could be any of 2 nodes: Hub_2, Hub_3`, "r11": `no node is called "r11"; did you mean "r1-1"?`,
		"10.9.9.9": "no node of the topology has address 10.9.9.9", "": `no node is called ""`,
	} {
		id, err := topo.Find(text)
		if err != nil && err.Error() != want || err == nil && topo.Node(id).Name != want {
			t.Errorf("Find(%q) = %d, %v; want %s", text, id, err, want)
		}
	}
	if hop, _ := tree.ParseHop("4", topo.Names()); hop != tree.SRLabel(4) {
		t.Errorf("in a path, a file's id was taken for a node: %v", hop)
	}
	var none *Topology
	if none.Names() != nil || none.NameOf(netip.IPv6Loopback()) != "::1" {
		t.Error("a nil topology knows names")
	}
}

func TestFindLinks(t *testing.T) {
	topo := mustParse(t, square)
	for text, want := range map[string]string{
		"b--a": "[0]", "a–b": "[0]", "d--e": "[4 5]", "e--d#2": "[5]", "10.0.4.2": "[5]",
		"d--e#3": "the last between those nodes is #2", "a--d": "no link joins a and d", "a-b": "write its two nodes as A--B",
		"x--a": `no node is called "x"`, "192.0.2.1": "no link of the topology has address 192.0.2.1",
	} {
		links, err := topo.FindLinks(text)
		if got := fmt.Sprint(links, err); !strings.Contains(got, want) {
			t.Errorf("FindLinks(%q) = %s, want %s", text, got, want)
		}
	}
}

func TestAParallelLinkIsToldApartByTheOnlyAddressItHas(t *testing.T) {
	topo := mustParse(t, "nodes: [{name: a}, {name: b}]\nlinks: [{a: a, b: b}, {a: a, b: b, a_addr: 192.0.2.9}]")
	path := topo.Hops(Route{Nodes: []NodeID{0, 1}, Links: []LinkID{1}})
	if route, err := topo.Resolve(0, path); err != nil || describe(topo, route) != "a 1 b" {
		t.Errorf("%v resolves to %v, %v", path, route, err)
	}
}
