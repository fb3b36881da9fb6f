package topology

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/pcepcon/pcepcon/tree/textfile"
)

// A record is a node or an edge of a general graph format.
type record struct {
	line int
	// id is a node's identifier, or that of an edge's source.
	id, target string
	attributes attributes
}

// A graph is what GraphML, GML and SNDlib have in common.
type graph struct {
	nodes, edges               []record
	nodeDefaults, edgeDefaults attributes
	directed                   bool
}

// newGraph has room for as many records as the text has of the words that start them. A list that grew would leave several times its size behind.
func newGraph(text, node, edge string) graph {
	return graph{nodes: make([]record, 0, min(strings.Count(text, node), maxNodes+1)), edges: make([]record, 0, min(strings.Count(text, edge), maxLinks+1))}
}

// mostAttributes bounds the keys of one node or edge, which are searched one by one.
const mostAttributes = 4096

// checkRecords counts while the file is parsed. A directed graph may have two edges for each link.
func (d *loader) checkRecords(g *graph, line int) error {
	if g.directed {
		return d.checkCounts(len(g.nodes), len(g.edges)/2, line)
	}
	return d.checkCounts(len(g.nodes), len(g.edges), line)
}

// addGraph adds a graph. In a directed one, edges that mirror each other are one link.
func (d *loader) addGraph(g *graph) error {
	d.reserve(len(g.nodes), len(g.edges))
	var rest attributes
	for _, r := range g.nodes {
		rest = r.attributes.withDefaults(g.nodeDefaults, rest)
		if err := d.addNodeRecord(r, rest); err != nil {
			return err
		}
	}
	g.nodes = nil
	d.nameNodes()
	var notes edgeNotes
	for _, r := range g.edges {
		rest = r.attributes.withDefaults(g.edgeDefaults, rest)
		l, err := d.edge(r, rest, &notes)
		if err == nil {
			err = d.addNativeLink(&l, g.directed)
		}
		if err != nil {
			return err
		}
	}
	if notes.rounded > 0 {
		d.assume("%s a metric that is not a whole number: rounded, to at least 1.", have(notes.rounded, "link"))
	}
	if notes.estimated > 0 {
		d.assume("%s no delay: taken as %d µs a kilometre of length, or of distance between the nodes.", have(notes.estimated, "link"), delayPerKilometre)
	}
	if notes.timeless > 0 && notes.timeless < len(g.edges) {
		d.assume("%s no delay, length or position: delay taken as 0.", have(notes.timeless, "link"))
	}
	if err := d.numberAdminGroups(); err != nil || !g.directed {
		return err
	}
	if lone := d.pairDirections(); len(lone) > 0 {
		d.assume("%s only one direction: taken as two-way.", have(len(lone), "link"))
	}
	return nil
}

func (d *loader) addNodeRecord(r record, rest attributes) error {
	if r.id == "" {
		return d.errorf(r.line, "this node has no id")
	} else if len(rest) > mostAttributes {
		return d.errorf(r.line, "this node has more than the limit of %d keys", mostAttributes)
	}
	n := nativeNode{Name: rest.take("label", "name").value}
	if err := n.RouterID.UnmarshalText([]byte(rest.take("router_id", "routerid").value)); err != nil {
		return d.errorf(r.line, "router_id: %w", err)
	}
	position := rest.takePosition()
	readOwnKeys(d, rest, &n, "nodes")
	node := n.node()
	node.Name, node.FileID, node.Position = n.Name, cleanLabel(r.id), position
	return d.addNode(r.id, node, r.line)
}

// takePosition leaves coordinates that are not degrees, to be reported as ignored.
func (all *attributes) takePosition() (position *Position) {
	rest := slices.Clone(*all)
	latitude, hasLatitude := rest.takeNumber("latitude", "lat")
	longitude, hasLongitude := rest.takeNumber("longitude", "lon", "lng")
	if hasLatitude && hasLongitude {
		position = onEarth(latitude, longitude)
	}
	if position != nil {
		*all = rest
	}
	return position
}

// cleanLabel makes a label one line of printable text.
func cleanLabel(label string) string {
	isGap := func(r rune) bool { return unicode.IsSpace(r) || unicode.IsControl(r) }
	return tidyName(strings.Join(strings.FieldsFunc(strings.ToValidUTF8(label, "?"), isGap), " "))
}

// nameNodes turns labels into names. Every node with a repeated label gets its
// file's identifier after it, so that the bare label never picks one in silence.
func (d *loader) nameNodes() {
	uses := make(map[string]int, len(d.nodes))
	for i := range d.nodes {
		d.nodes[i].Name = cleanLabel(d.nodes[i].Name)
		uses[d.nodes[i].Name]++
	}
	unlabelled, repeated := uses[""], 0
	for i := range d.nodes {
		n := &d.nodes[i]
		switch {
		case n.Name != "" && uses[n.Name] == 1:
			continue
		case n.Name != "":
			n.Name += "_" + n.FileID
			repeated++
		case strings.ContainsFunc(n.FileID, unicode.IsLetter), addressIn(n.FileID).IsValid():
			n.Name = n.FileID
		default: // a bare number would read as an MPLS label
			n.Name = "node_" + n.FileID
		}
		if uses[n.Name] > 0 {
			n.Name += "_" + strconv.Itoa(i)
		}
		uses[n.Name]++
	}
	if repeated > 0 {
		d.assume("%s a duplicate label: named LABEL_ID, with the id from the file.", have(repeated, "node"))
	}
	if unlabelled > 0 {
		d.assume("%s no label: named by the id from the file, as node_ID where that is a number.", have(unlabelled, "node"))
	}
}

// edgeNotes counts the edges about which something was assumed.
type edgeNotes struct{ rounded, estimated, timeless int }

// edge reads the keys that other programs write, and then our own.
func (d *loader) edge(r record, rest attributes, notes *edgeNotes) (nativeLink, error) {
	l := nativeLink{Line: textfile.Line(r.line), A: r.id, B: r.target}
	if len(rest) > mostAttributes {
		return l, d.errorf(r.line, "this edge has more than the limit of %d keys", mostAttributes)
	}
	if err := notes.readMeasures(&rest, &l); err != nil {
		return l, d.errorf(r.line, "%w", err)
	}
	if given := rest.take("delay"); given.key == "" {
		l.Delay = d.estimateDelay(r, &rest, notes)
	} else if err := l.Delay.UnmarshalText([]byte(given.value)); err != nil {
		return l, d.errorf(r.line, "%w", err)
	}
	if len(rest) > 0 {
		full := l // Only this copy escapes to the heap.
		readOwnKeys(d, rest, &full, "edges")
		full.Line = l.Line
		return full, nil
	}
	return l, nil
}

func (notes *edgeNotes) readMeasures(rest *attributes, l *nativeLink) (err error) {
	if a := rest.take("metric", "igp_metric", "cost", "weight"); a.key != "" {
		metric, err := notes.metric(a.key, a.value)
		if err != nil {
			return err
		}
		l.Metric = &metric
	}
	if a := rest.take("te_metric"); a.key != "" {
		l.TEMetric, err = notes.metric(a.key, a.value)
	}
	if a := rest.take("bandwidth", "linkspeedraw"); a.key != "" && err == nil {
		err = l.Bandwidth.UnmarshalText([]byte(a.value))
	}
	srlgs, _ := listItems(append(rest.takeAll("srlgs"), rest.takeAll("srlg")...))
	for _, word := range srlgs {
		srlg, err := strconv.ParseUint(word, 10, 32)
		if err != nil {
			return fmt.Errorf("SRLG %q is not a whole number", word)
		}
		l.SRLGs = append(l.SRLGs, uint32(srlg))
	}
	return err
}

func (notes *edgeNotes) metric(name, text string) (uint32, error) {
	value, ok := parseAmount(text)
	if !ok || value > math.MaxUint32 {
		return 0, fmt.Errorf("%s %q is not a number from 0 to %d", name, text, uint32(math.MaxUint32))
	}
	if value != math.Round(value) {
		notes.rounded++
		value = max(math.Round(value), 1)
	}
	return uint32(value), nil
}

// Light in glass takes this many microseconds over a kilometre.
const delayPerKilometre = 5

// estimateDelay is for an edge that has none.
func (d *loader) estimateDelay(r record, rest *attributes, notes *edgeNotes) delay {
	position := func(id string) *Position {
		if node, ok := d.findNode(id); ok {
			return d.nodes[node].Position
		}
		return nil
	}
	kilometres, ok := rest.takeNumber("dist", "distance", "length")
	if a, b := position(r.id), position(r.target); !ok && a != nil && b != nil {
		kilometres, ok = a.kilometresTo(*b), true
	}
	if !ok || kilometres < 0 || kilometres*delayPerKilometre > math.MaxUint32 {
		notes.timeless++
		return 0
	}
	notes.estimated++
	return delay(math.Round(kilometres * delayPerKilometre))
}

// kilometresTo is the great-circle distance, by the haversine formula.
func (p Position) kilometresTo(q Position) float64 {
	const earthRadius, radians = 6371, math.Pi / 180
	haversine := func(degrees float64) float64 { return (1 - math.Cos(degrees*radians)) / 2 }
	h := haversine(q.Latitude-p.Latitude) + math.Cos(p.Latitude*radians)*math.Cos(q.Latitude*radians)*haversine(q.Longitude-p.Longitude)
	return 2 * earthRadius * math.Asin(math.Sqrt(min(h, 1)))
}
