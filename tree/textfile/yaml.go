package textfile

import (
	"cmp"
	"encoding/json"
	"errors"
	"io"
	"regexp"
	"slices"
	"sort"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"
)

const (
	// maxAliased is how many values a file's aliases may stand for in all.
	maxAliased = 1_000_000
	// maxValues is how many are parsed at once. They are counted by their separators.
	maxValues = 2_000_000
)

// YAML reads a YAML or JSON file into the struct that v points to; see DecodeNode.
// A top-level "version" key is always allowed, and refused if it is above 1.
// An empty file leaves v as it was.
func YAML(name string, data []byte, v any) error {
	text, err := Decode(name, data)
	if err != nil {
		return err
	}
	root, err := ParseLazily(name, text)
	if err != nil {
		return err
	}
	return BlameTab(text, DecodeFile(name, root, v))
}

// ParseYAML parses one YAML or JSON document within the limits on nesting and
// aliases. It returns the top value, which is a null for an empty file.
func ParseYAML(name string, data []byte) (*yaml.Node, error) {
	text, err := Decode(name, data)
	if err != nil {
		return nil, err
	}
	root, err := ParseLazily(name, text)
	if err != nil {
		return nil, err
	}
	return root, inFile(name, parseRuns(root))
}

// ParseLazily is ParseYAML for text that has been decoded and may be large. The items of a long
// list, apart from the first, are parsed only when a function of this package decodes them.
func ParseLazily(name, text string) (*yaml.Node, error) {
	start := strings.TrimSpace(text)
	bracketed := strings.HasPrefix(start, "{") || strings.HasPrefix(start, "[")
	parse := parseWithTabs
	if bracketed && json.Valid([]byte(text)) {
		parse = parseJSON
	} else {
		text = plainSpaces(text)
	}
	root, err := parseOutline(name, text, parse)
	meantAsJSON := err != nil && bracketed && strings.HasPrefix(strings.TrimLeft(start, "{[ \t\n"), `"`)
	if meantAsJSON || strings.HasPrefix(start, "//") {
		err = cmp.Or(jsonMistake(name, text), err)
	}
	if err != nil {
		return nil, err
	}
	limits := limitCheck{name: name}
	return root, limits.walk(root, 0, false)
}

// parseOutline parses all but the runs. If they were cut wrongly, it parses the whole text.
func parseOutline(name, text string, parse func(name, text string) (*yaml.Node, error)) (root *yaml.Node, err error) {
	fits := func(text string) bool {
		return len(text) < maxValues || strings.Count(text, ",")+strings.Count(text, ": ")+strings.Count(text, ":\n")+strings.Count(text, `":`)+strings.Count(text, "- ") <= maxValues
	}
	if outline, runs := cutRuns(text); runs != nil && fits(outline) {
		root, err = parse(name, outline)
		if err == nil && placeRuns(root, runs) == len(runs) {
			return root, nil
		}
	}
	if !fits(text) {
		return nil, cmp.Or(err, Errorf(name, 0, "it holds more than the limit of %d values outside its long lists", maxValues))
	}
	return parse(name, text)
}

// parseJSON is for text that is valid JSON.
func parseJSON(name, text string) (*yaml.Node, error) {
	var p subsetParser
	p.reset(text, 1)
	root, ok := p.whole(true)
	switch {
	case p.tooDeep:
		return nil, TooDeep(name, p.line)
	case !ok:
		return nil, Errorf(name, p.line, "not valid JSON")
	}
	return root, nil
}

func jsonMistake(name, text string) error {
	err := json.Unmarshal([]byte(text), new(json.RawMessage))
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return Errorf(name, 1+strings.Count(strings.TrimRight(text[:syntax.Offset], "\n"), "\n"), "not valid JSON: %w", err)
	}
	return nil
}

var yamlMistake = regexp.MustCompile(`(?s)^yaml: (?:line (\d+): )?(.*)`)

// quoteHint explains the mistake that the library finds in an alias or anchor with no name, such as the flow *,232.1.1.1.
func quoteHint(mistake string) string {
	if strings.Contains(mistake, "expected alphabetic or numeric character") {
		return "; put quotes around a value that starts with * or &"
	}
	return ""
}

func parseDocument(name, text string) (*yaml.Node, error) {
	decoder := yaml.NewDecoder(strings.NewReader(text))
	root := &yaml.Node{Kind: yaml.ScalarNode, Tag: "!!null", Line: 1}
	for {
		var document yaml.Node
		err := decoder.Decode(&document)
		if errors.Is(err, io.EOF) {
			return root, nil
		}
		if err != nil {
			if m := yamlMistake.FindStringSubmatch(err.Error()); m != nil {
				line, _ := strconv.Atoi(m[1])
				return nil, Errorf(name, mistakeLine(text, line, m[2]), "not valid YAML: %s%s", m[2], quoteHint(m[2]))
			}
			return nil, &Error{File: name, Err: err}
		}
		if len(document.Content) == 0 || isNull(document.Content[0]) {
			continue
		}
		if !isNull(root) {
			return nil, Errorf(name, document.Line, "a second document starts here; the file may hold only one")
		}
		root = document.Content[0]
	}
}

// mistakeLine corrects the library's line. For a mistake in structure it counts
// from 0, and for one in indentation it names the start of the whole block.
func mistakeLine(text string, line int, problem string) int {
	const mostSearched = 1 << 20 // bytes; each step parses them again
	switch strings.TrimPrefix(problem, "did not find expected ") {
	case "key", "'-' indicator":
		if len(text) <= mostSearched {
			lines := strings.SplitAfter(text, "\n")
			return sort.Search(len(lines), func(n int) bool {
				err := yaml.Unmarshal([]byte(strings.Join(lines[:n], "")), new(yaml.Node))
				return err != nil && strings.HasSuffix(err.Error(), problem)
			})
		}
	case "node content", "',' or ']'", "',' or '}'", "<document start>":
	default:
		return line
	}
	return line + 1
}

func isNull(n *yaml.Node) bool {
	// The library's answer is slow where it has to work out the tag.
	mayBe := n.Tag != "" || n.Value == "" || n.Value == "~" || strings.EqualFold(n.Value, "null")
	return n.Kind == yaml.ScalarNode && mayBe && n.ShortTag() == "!!null"
}

// parseWithTabs is parseDocument, forgiving the tabs that YAML forbids in indentation.
func parseWithTabs(name, text string) (*yaml.Node, error) {
	root, err := parseDocument(name, text)
	if err == nil || !strings.Contains(text, "\t") {
		return root, err
	}
	// An editor that puts tabs for spaces leaves fewer spaces in a row than a tab is wide.
	widths := []int{2, 4, 8}
	for line := range strings.Lines(text) {
		rest := strings.TrimLeft(line, "\t")
		if spaces := len(rest) - len(strings.TrimLeft(rest, " ")); spaces >= 4 {
			widths = []int{8, 4, 2}
			break
		} else if spaces >= 2 {
			widths = []int{4, 2, 8}
		}
	}
	for i, width := range widths {
		root, expandedErr := parseDocument(name, expandIndent(text, width))
		if expandedErr == nil {
			return root, nil
		} else if i == 0 {
			err = expandedErr
		}
	}
	return nil, BlameTab(text, err)
}

// StrayTabs lists the lines that are indented with a tab, in text that is mostly indented with spaces.
func StrayTabs(text string) (lines []int) {
	if !strings.Contains(text, "\t") {
		return nil
	}
	number, spaced := 0, 0
	for line := range strings.Lines(text) {
		number++
		content := strings.TrimLeft(line, " \t")
		switch indent := line[:len(line)-len(content)]; {
		case strings.TrimSpace(content) == "" || content[0] == '#':
		case strings.Contains(indent, "\t"):
			lines = append(lines, number)
		case indent != "":
			spaced++
		}
	}
	if len(lines) > spaced {
		return nil
	}
	return lines
}

// BlameTab returns err, or else names a stray tab as its cause, if there is one at or just above the line of the mistake.
func BlameTab(text string, err error) error {
	const linesAbove = 3
	mistake, ok := errors.AsType[*Error](err)
	if !ok || errors.Is(err, errStrayTab) {
		return err
	}
	for _, line := range slices.Backward(StrayTabs(text)) {
		if line <= mistake.Line && line >= mistake.Line-linesAbove {
			return Errorf(mistake.File, line, "%w (line %d: %w)", errStrayTab, mistake.Line, mistake.Err)
		}
	}
	return err
}

var errStrayTab = errors.New("this line is indented with a tab, and the others with spaces; replace the tab with spaces")

func expandIndent(text string, tabWidth int) string {
	var b strings.Builder
	for line := range strings.Lines(text) {
		rest := strings.TrimLeft(line, " \t")
		b.WriteString(strings.ReplaceAll(line[:len(line)-len(rest)], "\t", strings.Repeat(" ", tabWidth)))
		if item, ok := strings.CutPrefix(rest, "-\t"); ok {
			rest = "-" + strings.Repeat(" ", tabWidth-1) + item
		}
		b.WriteString(rest)
	}
	return b.String()
}

// plainSpaces replaces the no-break spaces that text copied from a web page has, except within quotes.
func plainSpaces(text string) string {
	if !strings.Contains(text, "\u00a0") {
		return text
	}
	var quote rune
	return strings.Map(func(r rune) rune {
		switch {
		case r == '\n' || r == quote:
			quote = 0
		case quote != 0:
		case r == '"' || r == '\'':
			quote = r
		case r == '\u00a0':
			return ' '
		}
		return r
	}, text)
}

type limitCheck struct {
	name    string
	aliased int
}

func (c *limitCheck) walk(n *yaml.Node, depth int, inAlias bool) error {
	if depth > MaxDepth {
		return TooDeep(c.name, n.Line)
	}
	if inAlias {
		c.aliased++
	}
	if c.aliased > maxAliased {
		return Errorf(c.name, n.Line, "YAML aliases expand to more than the limit of %d values", maxAliased)
	}
	if n.Kind == yaml.AliasNode {
		return c.walk(n.Alias, depth+1, true)
	}
	for _, child := range n.Content {
		if err := c.walk(child, depth+1, inAlias); err != nil {
			return err
		}
	}
	return nil
}

// TooDeep is the error for a file nested beyond MaxDepth.
func TooDeep(name string, line int) error {
	return Errorf(name, line, "nested deeper than the limit of %d levels", MaxDepth)
}
