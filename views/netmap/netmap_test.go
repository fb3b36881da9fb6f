package netmap

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"maps"
	"math/rand/v2"
	"net/netip"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/change"
	"github.com/pcepcon/pcepcon/tree"
	"github.com/pcepcon/pcepcon/tree/topology"
	"github.com/pcepcon/pcepcon/views/styled"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// network has the links given as "a-b b-c", and no coordinates.
func network(links string) *topology.Topology {
	var nodes []topology.Node
	id := func(name string) topology.End {
		i := slices.IndexFunc(nodes, func(n topology.Node) bool { return n.Name == name })
		if i < 0 {
			i, nodes = len(nodes), append(nodes, topology.Node{Name: name})
		}
		return topology.End{Node: topology.NodeID(i)}
	}
	var built []topology.Link
	for link := range strings.FieldsSeq(links) {
		a, b, _ := strings.Cut(link, "-")
		built = append(built, topology.Link{A: id(a), B: id(b), Metric: 1})
	}
	return must(topology.New(nodes, built))
}

const ladder = "west-north west-south north-upper south-lower north-south upper-lower upper-east lower-east"

// mesh is a random network, with names of any length and script.
func mesh(random *rand.Rand, n, links int, coordinates bool) *topology.Topology {
	nodes := make([]topology.Node, n)
	for i := range nodes {
		nodes[i].Name = fmt.Sprint([]string{"r", "edge-router-", "東京", "a very long name that goes on and on "}[random.IntN(4)], i, "z")
		if coordinates && random.IntN(10) > 0 {
			nodes[i].Position = &topology.Position{Latitude: float64(random.IntN(20)), Longitude: float64(random.IntN(30))}
		}
	}
	var built []topology.Link
	for range links {
		a := random.IntN(n)
		b := (a + 1 + random.IntN(min(n, 40))) % n
		built = append(built, topology.Link{A: topology.End{Node: topology.NodeID(a)}, B: topology.End{Node: topology.NodeID(b)},
			Metric: 1, State: []topology.State{topology.Down, topology.Drained, "", "", "", "", "", ""}[random.IntN(8)]})
	}
	return must(topology.New(nodes, built))
}

func read(tb testing.TB, t *topology.Topology) lspview.Map {
	store := lspview.New(lspview.Options{})
	store.SetTopology(t)
	return must(store.Map(tb.Context(), lspview.MapQuery{}))
}

func draw(data lspview.Map, o Options) *Picture {
	o.Width, o.Height = 78, 18
	return New(data, o).Draw(View{Width: o.Width, Height: o.Height})
}

func text(p *Picture) string { return new(styled.Theme).Render(append(p.Lines(), p.Legend())...) }

func sees(t *testing.T, p *Picture, patterns ...string) {
	t.Helper()
	for _, pattern := range patterns {
		expr, unwanted := strings.CutPrefix(pattern, "!")
		if regexp.MustCompile(expr).MatchString(text(p)) == unwanted {
			t.Errorf("the map does not meet %q:\n%s", pattern, text(p))
		}
	}
}

func address(t *topology.Topology, name string) netip.Addr {
	return t.Node(must(t.Find(name))).RouterID
}

// route is the root and the hops after it of "a b c".
func route(t *topology.Topology, names string) (root, end netip.Addr, path tree.Path) {
	for i, name := range strings.Fields(names) {
		end = address(t, name)
		if i == 0 {
			root = end
		} else {
			path = append(path, tree.Address(end))
		}
	}
	return root, end, path
}

func p2mp(t *topology.Topology, name string, leaves map[string]lspview.Status) (l lspview.LSPDetail) {
	l.Name, l.Kind = name, lspview.P2MP
	for names, status := range leaves {
		root, end, path := route(t, names)
		l.Source, l.Leaves = root, append(l.Leaves, lspview.Leaf{Address: end, Status: status, Paths: lspview.Paths{Path: path}})
	}
	return l
}

func (m *Map) linkCalled(name string) link {
	return m.links[slices.IndexFunc(m.links, func(l link) bool { return l.row.Name == name })]
}

func (m *Map) signOf(name string) *sign { return m.nodes[m.byName[name]].sign }

// checkLabels fails if a label is not in the text whole, touches another, or covers a node.
func checkLabels(t *testing.T, p *Picture) {
	t.Helper()
	lines := p.Lines()
	if len(lines) != p.view.Height || styled.Widest(lines) > p.view.Width {
		t.Fatalf("%d lines, %d wide, in %dx%d", len(lines), styled.Widest(lines), p.view.Width, p.view.Height)
	}
	for i, l := range p.labels {
		covers := func(x, width, y int) bool { return y == l.at.y && x+width >= l.at.x && x <= l.at.x+l.text.Width() }
		if !strings.Contains(lines[l.at.y].String(), l.text.String()) {
			t.Fatalf("%q is damaged:\n%s", l.text, text(p))
		}
		if slices.ContainsFunc(p.labels[:i], func(other label) bool { return covers(other.at.x, other.text.Width(), other.at.y) }) {
			t.Fatalf("%q touches another label:\n%s", l.text, text(p))
		}
		for j, c := range p.cells {
			if p.hasSign(j) && covers(c.x, 1, c.y) {
				t.Fatalf("%q touches the node %s:\n%s", l.text, p.nodes[j].name, text(p))
			}
		}
		if got := p.At(l.at.x, l.at.y); got != l.place {
			t.Fatalf("a click on %q selects %v", l.text, got)
		}
	}
}

func TestLabelsNeverOverlap(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 60 {
		n := 1 + random.IntN(90)
		v := View{Width: 20 + random.IntN(180), Height: 1 + random.IntN(60), ASCII: random.IntN(2) == 0}
		m := New(read(t, mesh(random, n, random.IntN(2*n), random.IntN(2) == 0)), Options{Width: v.Width, Height: v.Height})
		for range 3 {
			v.Selected.Node = m.nodes[random.IntN(len(m.nodes))].name
			checkLabels(t, m.Draw(v))
			v = v.Zoomed(random.IntN(4), random.IntN(v.Width), random.IntN(v.Height))
		}
	}
}

func TestRealNetworksAreNamedWhereThereIsRoom(t *testing.T) {
	const samples = "../../../shared/topologies/"
	if _, err := os.Stat(samples); err != nil {
		t.Skip("needs the topologies in ../shared")
	}
	for _, file := range slices.Concat(must(filepath.Glob(samples+"zoo/*ml")), must(filepath.Glob(samples+"sndlib/*ml")), must(filepath.Glob(samples+"clab/*ml"))) {
		data := read(t, must(topology.Load(file)))
		checkLabels(t, draw(data, Options{}))
		p := New(data, Options{Width: 198, Height: 54}).Draw(View{Width: 198, Height: 54})
		checkLabels(t, p)
		if len(p.nodes) <= 60 && p.unnamed > 0 {
			t.Errorf("%s: %s at 200x60", file, p.Note())
		}
	}
}

func TestNamesAreCutShortBeforeTheyAreHidden(t *testing.T) {
	germany, err := topology.Load("../../../shared/topologies/sndlib/germany50.gml")
	if err != nil {
		t.Skip("needs the topologies in ../shared")
	}
	p := New(read(t, germany), Options{Width: 78, Height: 17}).Draw(View{Width: 78, Height: 17})
	checkLabels(t, p)
	if p.unnamed > 5 {
		t.Errorf("%s:\n%s", p.Note(), text(p))
	}
	if shown := slices.Sorted(maps.Values(p.shortNames)); len(slices.Compact(shown)) != len(p.shortNames) {
		t.Errorf("two short names are alike: %v", p.shortNames)
	}
}

func TestNodesLieWhereTheirCoordinatesSay(t *testing.T) {
	at := func(name string, latitude, longitude float64) topology.Node {
		return topology.Node{Name: name, Position: &topology.Position{Latitude: latitude, Longitude: longitude}}
	}
	p := draw(read(t, must(topology.New([]topology.Node{at("seattle", 48, -122), at("tokyo", 36, 140), at("honolulu", 21, -158), at("sydney", -34, 151)}, nil))), Options{})
	inOrder := func(key func(cell) int) string {
		nodes := slices.SortedFunc(slices.Values([]int{0, 1, 2, 3}), func(a, b int) int { return key(p.cells[a]) - key(p.cells[b]) })
		return fmt.Sprint([]string{p.nodes[nodes[0]].name, p.nodes[nodes[1]].name, p.nodes[nodes[2]].name, p.nodes[nodes[3]].name})
	}
	if got := inOrder(func(c cell) int { return c.x }); got != "[tokyo sydney honolulu seattle]" {
		t.Errorf("from the west, across the date line: %s", got)
	}
	if got := inOrder(func(c cell) int { return c.y }); got != "[seattle tokyo honolulu sydney]" {
		t.Errorf("from the north: %s", got)
	}
}

func TestTheLayoutDoesNotJump(t *testing.T) {
	whole := network(ladder)
	first := draw(read(t, whole), Options{})
	reversed := strings.Fields(ladder)
	slices.Reverse(reversed)
	for name, next := range map[string]*Picture{
		"links in another order": draw(read(t, network(strings.Join(reversed, " "))), Options{}),
		"a link down":            draw(read(t, whole.WithLinkState(4, topology.Down)), Options{}),
		"a link added":           draw(read(t, network(ladder+" west-east")), Options{Previous: first.Map}),
		"a link removed":         draw(read(t, network(strings.Replace(ladder, "upper-lower", "", 1))), Options{Previous: first.Map}),
		"a node added":           draw(read(t, network(ladder+" east-far")), Options{Previous: first.Map}),
	} {
		for i, n := range first.nodes {
			if got := next.cells[next.byName[n.name]]; got != first.cells[i] {
				t.Errorf("%s: %s moved from %v to %v", name, n.name, first.cells[i], got)
			}
		}
	}
}

func TestANetworkThatHasGrownMuchIsLaidOutAfresh(t *testing.T) {
	start := draw(read(t, network("west-north")), Options{})
	data := read(t, network(ladder))
	if got, want := text(draw(data, Options{Previous: start.Map})), text(draw(data, Options{})); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func TestATreeShowsItsRootAndEachLeaf(t *testing.T) {
	data := read(t, network(ladder))
	data.LSPs = []lspview.LSPDetail{p2mp(data.Topology, "tv", map[string]lspview.Status{
		"west north": lspview.Up, "west north upper east": lspview.Down, "west south": lspview.GoingUp})}
	p := draw(data, Options{})
	for node, want := range map[string]*sign{"west": rootNode, "north": leafUp, "upper": transitNode, "east": down, "south": leafPartly, "lower": plainNode} {
		if got := p.signOf(node); got != want {
			t.Errorf("%s is %v, want %v", node, got, want)
		}
	}
	for name, want := range map[string]*stroke{"west--north": firstPath, "north--upper": deadPath, "upper--lower": plainLink} {
		if got := p.linkCalled(name).stroke; got != want {
			t.Errorf("%s is %v, want %v", name, got, want)
		}
	}
	data.LSPs[0].Stale = true
	sees(t, draw(data, Options{}), `\? stale`, `!●`)
}

func TestWhatIsNotKnownIsSaid(t *testing.T) {
	data := read(t, network(ladder))
	l := p2mp(data.Topology, "tv", map[string]lspview.Status{"west east": lspview.Up})
	l.Leaves[0].Path[0] = l.Leaves[0].Path[0].WithLoose(true)
	l.Leaves = append(l.Leaves, lspview.Leaf{Address: netip.MustParseAddr("203.0.113.9")})
	data.LSPs = []lspview.LSPDetail{l}
	p := draw(data, Options{})
	sees(t, p, `way not known`)
	if p.Note() != "1 end point not in the topology" || p.linkCalled("west--north").stroke != plainLink {
		t.Errorf("the note is %q:\n%s", p.Note(), text(p))
	}
	stays := []change.Leaf{{Address: l.Leaves[1].Address}}
	plan := change.Plan{Steps: []change.Step{{Root: l.Source, Before: stays, After: stays}}}
	if note := draw(data, Options{Plan: &plan}).Note(); note != "1 end point not in the topology" {
		t.Errorf("the note of a preview is %q", note)
	}
}

func TestANodeSegmentIsDrawnOverAllItsRoutes(t *testing.T) {
	square := network("west-north west-south north-east south-east")
	nodes := slices.Clone(square.Nodes())
	nodes[3].SID = 16004
	data := read(t, must(topology.New(nodes, square.Links())))
	l := p2mp(data.Topology, "sr", map[string]lspview.Status{"west east": lspview.Up})
	l.Leaves[0].Path = must(tree.ParseLeaf("east=16004", data.Topology.Names())).Path
	data.LSPs = []lspview.LSPDetail{l}
	for _, l := range draw(data, Options{}).links {
		if l.stroke != firstPath {
			t.Errorf("%q is %v", l.row.Name, l.stroke)
		}
	}
}

func TestMembersAreToldApartWithoutColour(t *testing.T) {
	data := read(t, network(ladder))
	data.LSPs = []lspview.LSPDetail{
		p2mp(data.Topology, "main", map[string]lspview.Status{"west north upper east": lspview.Up}),
		p2mp(data.Topology, "spare", map[string]lspview.Status{"west south lower upper east": lspview.Down}),
	}
	data.Group = &lspview.Group{Status: lspview.Violated, Shared: []lspview.Shared{{Kind: "node", Name: "upper"}, {Kind: "link", Name: "upper--east"}}}
	p := draw(data, Options{})
	sees(t, p, `A main`, `B spare`, `AB`, `shared link`, `(?s)\[○\].*\[○\] shared`, `◐`)
	for name, want := range map[string]string{"west--north": "A", "west--south": "B", "upper--east": "AB", "lower--east": ""} {
		if got := p.linkCalled(name).tag; got != want {
			t.Errorf("%s is tagged %q, want %q", name, got, want)
		}
	}
	data.Group.Shared = []lspview.Shared{{Kind: "srlg", Name: "17"}}
	data.Links[0].SRLGs = []uint32{17}
	sees(t, draw(data, Options{}), `A SRLG 17`, `!\[○\]`, `on both`)
}

func TestLinksShowTheirState(t *testing.T) {
	data := read(t, network(ladder).WithLinkState(0, topology.Down).WithLinkState(1, topology.Drained))
	data.Links[2].Suspect = true
	data.Links[3].ReservedShare, data.Links[4].ReservedShare = 0.92, 0.79
	p := draw(data, Options{})
	sees(t, p, `(?s)✕.*✕ down`, `(?s)⊘.*⊘ drained`, `(?s)\?.*\? may be down`, `92%`, `!79%`)
	sees(t, p.Draw(View{Width: 78, Height: 18, ASCII: true}), `^[ -~\n]+$`, `x down`, `92%`)
}

func TestAPlanShowsWhatChanges(t *testing.T) {
	data := read(t, network(ladder))
	leaf := func(names string, mark change.Mark) change.Leaf {
		_, end, path := route(data.Topology, names)
		return change.Leaf{Address: end, Path: path, Mark: mark}
	}
	p := draw(data, Options{Plan: &change.Plan{Steps: []change.Step{{Root: address(data.Topology, "west"),
		Before: []change.Leaf{leaf("west north", ""), leaf("west north upper", change.Pruned)},
		After:  []change.Leaf{leaf("west north", ""), leaf("west south lower", change.Added)}}}}})
	sees(t, p, `(?s)⊕.*⊕ added`, `(?s)⊖.*⊖ pruned`)
	for name, want := range map[string]*stroke{"west--north": firstPath, "north--upper": oldPath, "south--lower": newPath} {
		if got := p.linkCalled(name).stroke; got != want {
			t.Errorf("%s is %v, want %v", name, got, want)
		}
	}
}

func TestALargeNetworkShowsANeighbourhood(t *testing.T) {
	var ring []string
	for i := range 500 {
		ring = append(ring, fmt.Sprintf("r%d-r%d", i, (i+1)%500))
	}
	data := read(t, network(strings.Join(ring, " ")))
	p := draw(data, Options{Around: Place{Node: "r250"}})
	sees(t, p, `r249`, `r250`, `r251`, `!r100`, ` \+1`)
	if wider := draw(data, Options{Around: Place{Node: "r250"}, Widen: 1}); !p.Partial() || len(wider.nodes) != 2*len(p.nodes) {
		t.Errorf("%s, and widened %s", p.Note(), wider.Note())
	}
}

func TestEveryNodeAndLinkCanBeSelected(t *testing.T) {
	m := New(read(t, network(ladder+" north-south")), Options{Width: 78, Height: 18})
	reached := []Place{{}}
	for i := 0; i < len(reached); i++ {
		p := m.Draw(View{Width: 78, Height: 18, Selected: reached[i]})
		for _, next := range append(p.LinksAt(reached[i].Node), p.Toward(1, 0), p.Toward(-1, 0), p.Toward(0, 1), p.Toward(0, -1)) {
			reached = with(reached, next)
		}
		if i > 0 {
			sees(t, p, `>`)
			if got := p.At(p.Cell(reached[i])); got != reached[i] {
				t.Errorf("a click on %v selects %v", reached[i], got)
			}
		}
	}
	if want := 1 + len(m.nodes) + len(m.links); len(reached) != want {
		t.Errorf("the keys reach only %v", reached)
	}
}

func TestANameIsOnlyTextInTheSVG(t *testing.T) {
	hostile := must(topology.New([]topology.Node{{Name: `</text><script>`}, {Name: "a&b\uffff"}}, nil))
	decoder := xml.NewDecoder(strings.NewReader(draw(read(t, hostile), Options{}).SVG("<title>")))
	var words string
	for {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			t.Fatal(err)
		}
		if characters, ok := token.(xml.CharData); ok {
			words += string(characters)
		}
	}
	for _, want := range []string{`</text><script>`, "a&b", "<title>"} {
		if !strings.Contains(words, want) {
			t.Errorf("%q is not among the words: %s", want, words)
		}
	}
}

// BenchmarkMap works at 200x60, on a network of 10,000 nodes and 30,000 links.
func BenchmarkMap(b *testing.B) {
	data := read(b, mesh(rand.New(rand.NewPCG(1, 2)), 10_000, 30_000, false))
	theme := styled.NewTheme(styled.Dark, func(string) string { return "" })
	for name, widen := range map[string]int{"neighbourhood": 0, "widest": WholeNetwork} {
		o := Options{Width: 198, Height: 54, Widen: widen}
		m := New(data, o)
		b.Run(name+"/frame", func(b *testing.B) {
			for b.Loop() {
				p := m.Draw(View{Width: o.Width, Height: o.Height, Selected: Place{Node: m.nodes[7].name}})
				theme.Render(append(p.Lines(), p.Legend())...)
			}
		})
		for work, previous := range map[string]*Map{"layout": nil, "update": m} {
			o.Previous = previous
			b.Run(name+"/"+work, func(b *testing.B) {
				for b.Loop() {
					New(data, o)
				}
			})
		}
	}
}
