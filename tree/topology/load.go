package topology

import (
	"errors"
	"maps"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"go.yaml.in/yaml/v3"
	"golang.org/x/text/encoding/charmap"

	"github.com/pcepcon/pcepcon/tree/textfile"
)

// The most that a file may hold. Sums of metrics cannot overflow within these.
const (
	maxNodes = 100_000
	maxLinks = 1_000_000
)

// Load reads a topology file of at most textfile.MaxSize bytes; see Parse.
func Load(path string) (*Topology, error) {
	data, err := textfile.ReadFile(path, 0)
	if err != nil {
		return nil, err
	}
	return Parse(path, data)
}

// Parse reads a topology in any format that we know, recognised by its content.
// A mistake is a *textfile.Error, which calls the file name.
func Parse(name string, data []byte) (*Topology, error) {
	d := &draft{Origin: Origin{File: name}, ids: map[string]NodeID{}}
	if err := d.read(data); err != nil {
		return nil, err
	}
	return d.build()
}

func (d *draft) read(data []byte) error {
	text, err := textfile.Decode(d.File, data)
	if errors.Is(err, textfile.ErrNotUTF8) && declaresLatin1(data) {
		if data, err = charmap.Windows1252.NewDecoder().Bytes(data); err == nil {
			d.assume("The text is not UTF-8: read as Latin-1.")
			text, err = textfile.Decode(d.File, data)
		}
	}
	switch {
	case err != nil:
		return err
	case strings.HasPrefix(strings.TrimSpace(text), "<"):
		return d.readGraphML(text)
	case sndlibStart.MatchString(head(text)):
		return d.readSNDlib(text)
	case gmlStart.MatchString(head(text)):
		return d.readGML(text)
	}
	root, err := textfile.ParseYAML(d.File, data)
	switch {
	case err != nil:
		return err
	case textfile.Lookup(root, "topology") != nil:
		return d.readContainerlab(root)
	case textfile.Lookup(root, "ted") != nil:
		return d.readPola(textfile.Lookup(root, "ted"))
	case root.Kind == yaml.SequenceNode && len(root.Content) > 0 && textfile.Lookup(root.Content[0], "links") != nil:
		return d.readPola(root)
	case root.Kind != yaml.MappingNode && root.ShortTag() != "!!null":
		return d.errorf(root.Line, "this is no topology that we know: not our YAML or JSON, GraphML, GML, SNDlib, containerlab or a Pola TED")
	}
	return d.readNative(root)
}

// The text formats may start with comments, and GML with pairs such as Creator "yFiles".
var (
	sndlibStart = regexp.MustCompile(`(?i)^(\s|#.*\n)*(\?SNDlib|(META|NODES)\s*\()`)
	gmlStart    = regexp.MustCompile(`(?i)^(\s|#.*\n|\w+\s+("[^"]*"|[\d.]+))*graph\s*\[`)
	latin1XML   = regexp.MustCompile(`(?i)^\s*<\?xml[^>]*encoding=["'](iso-?8859-1|latin-?1|windows-1252|cp1252)["']`)
)

func head(text string) string { return text[:min(len(text), 16<<10)] }

// declaresLatin1 reports whether a file says that it is, or is GML, whose specification does.
func declaresLatin1(data []byte) bool {
	start := head(string(data))
	return latin1XML.MatchString(start) || gmlStart.MatchString(start)
}

// draft collects what a reader finds in a file.
type draft struct {
	Origin
	nodes                []Node
	links                []Link
	nodeLines, linkLines []int
	ids                  map[string]NodeID // by whatever the file's links call them
	unmeasured           int               // links without a metric
}

func (d *draft) errorf(line int, format string, args ...any) error {
	return textfile.Errorf(d.File, line, format, args...)
}

// addNode adds a node that links will call id.
func (d *draft) addNode(id string, node Node, line int) error {
	if first, taken := d.ids[id]; taken {
		return d.errorf(line, "node %q was already given on line %d", id, d.nodeLines[first])
	}
	d.ids[id] = NodeID(len(d.nodes))
	d.nodes, d.nodeLines = append(d.nodes, node), append(d.nodeLines, line)
	return nil
}

// addLink adds a link between the nodes called a and b.
func (d *draft) addLink(a, b string, link Link, line int) (err error) {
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
func (d *draft) defaultMetric() uint32 {
	d.unmeasured++
	return 1
}

func (d *draft) build() (*Topology, error) {
	if len(d.nodes) == 0 {
		return nil, d.errorf(0, "there are no nodes in it")
	}
	if len(d.nodes) > maxNodes || len(d.links) > maxLinks {
		return nil, d.errorf(0, "%d nodes and %d links are past the limit of %d and %d", len(d.nodes), len(d.links), maxNodes, maxLinks)
	}
	if d.unmeasured > 0 {
		d.assume("%s no metric: taken as 1.", have(d.unmeasured, "link"))
	}
	t, err := New(d.nodes, d.links)
	if item, ok := errors.AsType[*itemError](err); ok && item.node != NoNode {
		return nil, d.errorf(d.nodeLines[item.node], "%w", item.error)
	} else if ok {
		return nil, d.errorf(d.linkLines[item.link], "%w", item.error)
	}
	d.LinkEntries = max(d.LinkEntries, len(d.links))
	d.Assumed = slices.Concat(d.Assumed, t.origin.Assumed)
	t.origin = d.Origin
	return t, nil
}

// endNode finds a link's node. Letter case may differ where that leaves no doubt.
func (d *draft) endNode(id string, line int) (NodeID, error) {
	if node, ok := d.ids[id]; ok {
		return node, nil
	}
	if id == "" {
		return NoNode, d.errorf(line, "this link does not name both its nodes")
	}
	known := slices.Sorted(maps.Keys(d.ids))
	alike := slices.DeleteFunc(slices.Clone(known), func(other string) bool { return !strings.EqualFold(id, other) })
	if len(alike) == 1 {
		d.ids[id] = d.ids[alike[0]]
		return d.ids[id], nil
	}
	if near := textfile.Nearest(id, known); near != "" && strings.ContainsFunc(id, unicode.IsLetter) {
		return NoNode, d.errorf(line, "this link names node %q, which is not among the nodes; did you mean %q?", id, near)
	}
	return NoNode, d.errorf(line, "this link names node %q, which is not among the nodes", id)
}
