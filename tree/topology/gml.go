package topology

import (
	"html"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/pcepcon/pcepcon/tree/textfile"
)

// A gmlScanner gathers the records of a GML file, which is keys, each with a value or a list in brackets.
type gmlScanner struct {
	*loader
	rest string
	line int

	graph    graph
	hasGraph bool
	// open has the values so far of the lists that are not closed yet, the innermost last.
	open attributes
}

func (d *loader) readGML(text string) error {
	d.Format = "GML"
	s := gmlScanner{loader: d, rest: text, line: 1, graph: newGraph(text, "node", "edge")}
	if err := s.list(make([]string, 0, textfile.MaxDepth+1), 0); err != nil {
		return err
	}
	s.ignoreAll(s.open, "the file")
	return d.addGraph(&s.graph)
}

// list reads up to the bracket that closes the one on line opened, or at the top to the end.
// path has the keys of the lists around it.
func (s *gmlScanner) list(path []string, opened int) error {
	if len(path) > textfile.MaxDepth {
		return textfile.TooDeep(s.File, s.line)
	}
	for {
		key, err := s.token()
		first, _ := utf8.DecodeRuneInString(key)
		switch {
		case err != nil:
			return err
		case key == "" && len(path) == 0, key == "]" && len(path) > 0:
			return nil
		case key == "":
			return s.errorf(opened, "the bracket opened here is never closed")
		case !unicode.IsLetter(first) && first != '_':
			return s.errorf(s.line, "expected a key, found %.40q", key)
		}
		if err := s.value(path, strings.ToLower(key)); err != nil {
			return err
		}
	}
}

func (s *gmlScanner) value(path []string, key string) error {
	line, start := s.line, s.rest
	value, err := s.token()
	inGraph := len(path) == 1 && path[0] == "graph"
	switch {
	case err != nil:
		return err
	case value == "" || value == "]":
		return s.errorf(line, "key %q has no value", key)
	case inGraph && key == "directed":
		s.graph.directed = value == "1"
		return nil
	case value != "[":
		s.open = append(s.open, attribute{key, html.UnescapeString(strings.Trim(value, `"`))})
		return nil
	case len(path) > 1 && (key == "node" || key == "edge"):
		return s.errorf(line, "this %s starts inside another entry; a closing bracket is missing above", key)
	case len(path) == 0 && key == "graph" && s.hasGraph:
		return s.errorf(line, "a second graph starts here; the file may hold only one")
	}
	outer := len(s.open)
	if err := s.list(append(path, key), s.line); err != nil {
		return err
	}
	inside := s.open[outer:]
	s.open = s.open[:outer]
	switch {
	case len(path) == 0 && key == "graph":
		s.hasGraph = true
		s.ignoreAll(inside, "the graph")
	case inGraph && key == "node":
		id := inside.take("id").value
		s.graph.nodes = append(s.graph.nodes, record{line: line, id: id, attributes: slices.Clone(inside)})
	case inGraph && key == "edge":
		source, target := inside.take("source").value, inside.take("target").value
		s.graph.edges = append(s.graph.edges, record{line: line, id: source, target: target, attributes: slices.Clone(inside)})
	case key == "srgb_ranges":
		s.open = append(s.open, attribute{key, start[:len(start)-len(s.rest)]})
	case len(path) == 0:
		s.ignore(key, "the file")
	case inGraph:
		s.ignore(key, "the graph")
	case len(path) == 2:
		s.ignore(key, path[len(path)-1]+"s")
	}
	return s.checkRecords(&s.graph, line)
}

func (s *gmlScanner) ignoreAll(all attributes, in string) {
	for _, a := range all {
		s.ignore(a.key, in)
	}
}

// token returns a bracket, a word, or a string with its quotes; or "" at the end.
func (s *gmlScanner) token() (string, error) {
	for {
		s.take(len(s.rest) - len(strings.TrimLeftFunc(s.rest, unicode.IsSpace)))
		switch {
		case s.rest == "":
			return "", nil
		case s.rest[0] == '#':
			comment, _, _ := strings.Cut(s.rest, "\n")
			s.take(len(comment))
		case s.rest[0] == '[' || s.rest[0] == ']':
			return s.take(1), nil
		case s.rest[0] == '"':
			end := strings.IndexByte(s.rest[1:], '"')
			if end < 0 {
				return "", s.errorf(s.line, "the quote opened here is never closed")
			}
			return s.take(end + 2), nil
		default:
			end := strings.IndexFunc(s.rest, func(r rune) bool { return unicode.IsSpace(r) || r == '[' || r == ']' || r == '"' })
			if end < 0 {
				end = len(s.rest)
			}
			return s.take(end), nil
		}
	}
}

func (s *gmlScanner) take(n int) string {
	taken := s.rest[:n]
	s.rest, s.line = s.rest[n:], s.line+strings.Count(taken, "\n")
	return taken
}
