package topology

import (
	"errors"
	"fmt"
	"regexp"
	"strings"

	"go.yaml.in/yaml/v3"
	"golang.org/x/text/encoding/charmap"

	"github.com/pcepcon/pcepcon/tree/textfile"
)

// Load reads a topology file of at most 64 MiB; see Parse.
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
	origin := Origin{File: name}
	text, err := textfile.Decode(name, data)
	if errors.Is(err, textfile.ErrNotUTF8) && declaresLatin1(data) {
		origin.assume("The text is not UTF-8: read as Latin-1.")
		data, _ = charmap.Windows1252.NewDecoder().Bytes(data) // every byte has a character
		text, err = textfile.Decode(name, data)
	}
	if err != nil {
		return nil, err
	}
	first := newLoader(origin)
	var t *Topology
	err = first.read(text)
	if err == nil && !first.mayRetry { // Then the text need not stay in memory while the indexes are built.
		return first.build()
	} else if err == nil {
		t, err = first.build()
	}
	if err == nil || !first.mayRetry {
		return t, err
	}
	// A file that is sound without its variables, or without keys that another program may mean differently, still loads.
	second := newLoader(origin)
	second.cautious = true
	second.assume("Variables, SIDs and addresses are ignored, because they cause this error: %v.", err)
	if t, secondErr := second.load(text); secondErr == nil {
		return t, nil
	}
	return nil, err
}

func (d *loader) load(text string) (*Topology, error) {
	if err := d.read(text); err != nil {
		return nil, err
	}
	return d.build()
}

func (d *loader) read(text string) error {
	switch {
	case strings.HasPrefix(strings.TrimSpace(text), "<"):
		return d.readGraphML(text)
	case junosNode.MatchString(head(text)):
		return d.readJunos(text)
	case sndlibStart.MatchString(head(text)):
		return d.readSNDlib(text)
	case gmlStart.MatchString(head(text)):
		return d.readGML(text)
	}
	if !d.cautious && strings.Contains(text, "$") && containerlabStart.MatchString(text) {
		text = d.expandVariables(text)
	}
	err := d.blameTemplate(text, textfile.BlameTab(text, d.readYAML(text)))
	if tabs := textfile.StrayTabs(text); len(tabs) > 0 && !strings.ContainsAny(strings.TrimSpace(text)[:1], "{[") {
		d.assume("Line %d is indented with a tab, and the others with spaces: its level was guessed. Replace the tab with spaces.", tabs[0])
	}
	if err != nil && d.unsetVariables != "" && !errors.Is(err, errTemplate) {
		err = fmt.Errorf("%w; these variables are not set: %s", err, d.unsetVariables)
	}
	return err
}

func (d *loader) readYAML(text string) error {
	root, err := textfile.ParseLazily(d.File, text)
	switch {
	case err != nil:
		return err
	case textfile.Lookup(root, "topology") != nil:
		return d.readContainerlab(root)
	case textfile.Lookup(textfile.Lookup(root, "ted"), "verticesCount") != nil, textfile.Lookup(textfile.Lookup(root, "ted"), "vertices") != nil:
		return d.readFRR(textfile.Lookup(root, "ted"))
	case textfile.Lookup(root, "ted") != nil:
		return d.readPola(textfile.Lookup(root, "ted"))
	case root.Kind == yaml.SequenceNode && len(root.Content) > 0 && textfile.Lookup(root.Content[0], "links") != nil:
		return d.readPola(root)
	case root.Kind != yaml.MappingNode && root.ShortTag() != "!!null":
		return d.errorf(root.Line, "unknown topology format; 'pcepcon topology --help' lists those that can be read")
	}
	return d.readNative(root)
}

// The text formats may start with comments, and GML with pairs such as Creator "yFiles".
var (
	sndlibStart = regexp.MustCompile(`(?i)^(\s|#.*\n)*(\?SNDlib|(META|NODES)\s*\()`)
	gmlStart    = regexp.MustCompile(`(?i)^(\s|#.*\n|\w+\s+("[^"]*"|[\d.]+))*graph\s*\[`)
	latin1XML   = regexp.MustCompile(`(?i)^\s*<\?xml[^>]*encoding=["'](iso-?8859-1|latin-?1|windows-1252|cp1252)["']`)
)

const headSize = 16 << 10

func head(text string) string { return text[:min(len(text), headSize)] }

// declaresLatin1 reports whether a file says that it is, or is GML, whose specification does.
func declaresLatin1(data []byte) bool {
	start := string(data[:min(len(data), headSize)])
	return latin1XML.MatchString(start) || gmlStart.MatchString(start)
}
