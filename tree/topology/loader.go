package topology

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode"

	"github.com/pcepcon/pcepcon/tree/textfile"
)

// The most that a file may hold. Sums of metrics cannot overflow within these.
const (
	maxNodes = 100_000
	maxLinks = 1_000_000
)

// A loader collects what a reader finds in a file.
type loader struct {
	Origin
	nodes                []Node
	links                []Link
	nodeLines, linkLines []int
	ids                  map[string]NodeID   // by whatever the file's links call them
	idsInAnyCase         map[string][]NodeID // made when it is first needed
	unmeasured           int                 // links without a metric
	cables               map[[2]port]listedCable
	relisted             int // entries for a cable that was listed before
	namedGroups          []namedGroup
	ignored              textfile.UnknownKeys
	unsetVariables       string

	// A cautious loader expands no variables, and takes no SIDs or further addresses from a
	// graph's keys. mayRetry says that one could succeed where this one has failed.
	cautious, mayRetry bool
}

func newLoader(origin Origin) *loader {
	return &loader{Origin: origin, ids: map[string]NodeID{}, cables: map[[2]port]listedCable{}, ignored: textfile.UnknownKeys{}}
}

func (d *loader) ignore(key, in string) { d.ignored[key+" in "+in]++ }

// checkCounts is called before the memory for so many is taken.
func (d *loader) checkCounts(nodes, links, line int) error {
	switch {
	case nodes > maxNodes:
		return d.errorf(line, "there are more than the limit of %d nodes", maxNodes)
	case links > maxLinks:
		return d.errorf(line, "there are more than the limit of %d links", maxLinks)
	}
	return nil
}

// reserve takes the memory at once. A slice that grows leaves several times its size behind.
func (d *loader) reserve(nodes, links int) {
	d.nodes, d.nodeLines, d.ids = make([]Node, 0, nodes), make([]int, 0, nodes), make(map[string]NodeID, nodes)
	d.links, d.linkLines = make([]Link, 0, links), make([]int, 0, links)
}

func (d *loader) errorf(line int, format string, args ...any) error {
	return textfile.Errorf(d.File, line, format, args...)
}

// addNode adds a node that links will call id.
func (d *loader) addNode(id string, node Node, line int) error {
	if first, taken := d.ids[id]; taken {
		return d.errorf(line, "node %q was already given on line %d", id, d.nodeLines[first])
	}
	d.ids[id] = NodeID(len(d.nodes))
	d.nodes, d.nodeLines = append(d.nodes, node), append(d.nodeLines, line)
	return nil
}

// addLink adds a link between the nodes called a and b.
func (d *loader) addLink(a, b string, link Link, line int) (err error) {
	if link.A.Node, err = d.endNode(a, line); err != nil {
		return err
	}
	if link.B.Node, err = d.endNode(b, line); err != nil {
		return err
	}
	d.links, d.linkLines = append(d.links, link), append(d.linkLines, line)
	return nil
}

// defaultMetric is the metric of a link that the file gives none.
func (d *loader) defaultMetric() uint32 {
	d.unmeasured++
	return 1
}

func (d *loader) build() (*Topology, error) {
	if len(d.nodes) == 0 {
		return nil, d.errorf(0, "there are no nodes in it")
	}
	if err := d.checkCounts(len(d.nodes), len(d.links), 0); err != nil {
		return nil, err
	}
	if d.relisted > 0 {
		d.assume("%s the same addresses as an earlier one: taken as the same cable.", have(d.relisted, "link"))
	}
	d.drainEmptyLinks()
	if d.unmeasured > 0 {
		d.assume("%s no metric: taken as 1.", have(d.unmeasured, "link"))
	}
	d.ids, d.cables = nil, nil // Their memory serves for the indexes.
	t, err := newOwning(d.nodes, d.links)
	if item, ok := errors.AsType[*itemError](err); ok && item.node != NoNode {
		return nil, d.errorf(d.nodeLines[item.node], "%w", item.error)
	} else if ok {
		return nil, d.errorf(d.linkLines[item.link], "%w", item.error)
	}
	d.LinkEntries = max(d.LinkEntries, len(d.links)+d.relisted)
	d.Ignored = d.listIgnored()
	d.Assumed = slices.Concat(d.Assumed, t.origin.Assumed)
	t.origin, t.guessed = d.Origin, d.unmeasured > 0
	return t, nil
}

// drainEmptyLinks keeps even the LSPs that ask for no bandwidth off a link that has none.
func (d *loader) drainEmptyLinks() {
	count := 0
	for i := range d.links {
		if l := &d.links[i]; l.State == Up && l.Capacity(l.A.Node) == NoCapacity && l.Capacity(l.B.Node) == NoCapacity {
			l.State = Drained
			count++
		}
	}
	if count > 0 {
		d.assume("%s a bandwidth of 0, and can carry nothing: marked drained.", have(count, "link"))
	}
}

func (d *loader) listIgnored() (ignored []string) {
	const mostListed = 100
	for _, key := range slices.Sorted(maps.Keys(d.ignored)) {
		if len(ignored) == mostListed {
			return append(ignored, fmt.Sprintf("and %d more keys", len(d.ignored)-mostListed))
		}
		ignored = append(ignored, fmt.Sprintf("%.120s (%d)", cleanLabel(key), d.ignored[key]))
	}
	return ignored
}

// findNode finds a link's node. Letter case may differ where that leaves no doubt.
func (d *loader) findNode(id string) (NodeID, bool) {
	if node, ok := d.ids[id]; ok {
		return node, true
	}
	if d.idsInAnyCase == nil {
		d.idsInAnyCase = map[string][]NodeID{}
		for id, node := range d.ids {
			d.idsInAnyCase[strings.ToLower(id)] = append(d.idsInAnyCase[strings.ToLower(id)], node)
		}
	}
	if alike := d.idsInAnyCase[strings.ToLower(id)]; len(alike) == 1 {
		return alike[0], true
	}
	return NoNode, false
}

func (d *loader) endNode(id string, line int) (NodeID, error) {
	if node, ok := d.findNode(id); ok {
		return node, nil
	}
	if id == "" {
		return NoNode, d.errorf(line, "this link does not name both its nodes")
	}
	if near := textfile.Nearest(id, slices.Sorted(maps.Keys(d.ids))); near != "" && strings.ContainsFunc(id, unicode.IsLetter) {
		return NoNode, d.errorf(line, "this link names node %q, which is not among the nodes; did you mean %q?", id, near)
	}
	return NoNode, d.errorf(line, "this link names node %q, which is not among the nodes", id)
}
