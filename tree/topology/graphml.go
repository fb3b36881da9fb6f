package topology

import (
	"cmp"
	"encoding/xml"
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/pcepcon/pcepcon/tree/textfile"
)

// graphML gathers the records of a GraphML file. Nested graphs are flattened.
type graphML struct {
	*loader
	graph    graph
	keyNames map[string]string
	open     []graphMLElement
	text     []byte // of the innermost element
}

type graphMLElement struct {
	name string
	xml.StartElement
	// in and index give the node or edge that it is, or is in.
	in    *[]record
	index int
}

func (e *graphMLElement) attribute(name string) string {
	for _, a := range e.Attr {
		if strings.EqualFold(a.Name.Local, name) {
			return strings.TrimSpace(a.Value)
		}
	}
	return ""
}

func (d *loader) readGraphML(text string) error {
	d.Format = "GraphML"
	g := &graphML{loader: d, graph: newGraph(text, "<node", "<edge"), keyNames: map[string]string{}}
	decoder := xml.NewDecoder(strings.NewReader(text))
	decoder.Entity = xml.HTMLEntity
	// The text is UTF-8 by now, whatever its declaration says.
	decoder.CharsetReader = func(_ string, input io.Reader) (io.Reader, error) { return input, nil }
	for {
		line, _ := decoder.InputPos()
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return d.addGraph(&g.graph)
		}
		if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
			return d.errorf(syntax.Line, "not valid XML: %s", syntax.Msg)
		} else if err != nil {
			return d.errorf(line, "%w", err)
		}
		if err := g.take(token, line); err != nil {
			return err
		}
	}
}

func (g *graphML) take(token xml.Token, line int) error {
	switch token := token.(type) {
	case xml.StartElement:
		g.text = g.text[:0]
		return g.enter(token, line)
	case xml.CharData:
		g.text = append(g.text, token...)
	case xml.EndElement:
		closed := g.open[len(g.open)-1]
		g.open = g.open[:len(g.open)-1]
		g.leave(&closed)
	}
	return nil
}

func (g *graphML) enter(start xml.StartElement, line int) error {
	e := graphMLElement{name: strings.ToLower(start.Name.Local), StartElement: start}
	switch {
	case len(g.open) > textfile.MaxDepth:
		return textfile.TooDeep(g.File, line)
	case len(g.open) > 0:
		e.in, e.index = g.open[len(g.open)-1].in, g.open[len(g.open)-1].index
	case e.name != "graphml":
		return g.errorf(line, "this XML is not GraphML: it starts with <%s>", start.Name.Local)
	}
	switch e.name {
	case "key":
		g.keyNames[e.attribute("id")] = strings.ToLower(e.attribute("attr.name"))
	case "graph":
		g.graph.directed = g.graph.directed || strings.EqualFold(e.attribute("edgedefault"), "directed")
	case "node":
		e.in, e.index = &g.graph.nodes, len(g.graph.nodes)
		g.graph.nodes = append(g.graph.nodes, record{line: line, id: e.attribute("id")})
		g.ignoreOtherAttributes(&e, "nodes")
	case "edge":
		e.in, e.index = &g.graph.edges, len(g.graph.edges)
		g.graph.edges = append(g.graph.edges, record{line: line, id: e.attribute("source"), target: e.attribute("target")})
		g.ignoreOtherAttributes(&e, "edges")
	case "hyperedge":
		return g.errorf(line, "a hyperedge cannot be a link, which joins two nodes")
	case "desc", "port", "locator":
		g.ignore("<"+e.name+">", "the graph")
	}
	g.open = append(g.open, e)
	return g.checkRecords(&g.graph, line)
}

// ignoreOtherAttributes counts what stands in the tag itself, where GraphML has no data.
func (g *graphML) ignoreOtherAttributes(e *graphMLElement, in string) {
	for _, a := range e.Attr {
		if name := strings.ToLower(a.Name.Local); name != "id" && name != "source" && name != "target" {
			g.ignore(name+"=", in)
		}
	}
}

func (g *graphML) leave(e *graphMLElement) {
	add := func(to *attributes, key string) { *to = append(*to, attribute{key, string(g.text)}) }
	switch {
	case e.name == "default" && len(g.open) > 0:
		key := &g.open[len(g.open)-1]
		scope := cmp.Or(strings.ToLower(key.attribute("for")), "all")
		if scope == "node" || scope == "all" {
			add(&g.graph.nodeDefaults, g.keyName(key.attribute("id")))
		}
		if scope == "edge" || scope == "all" {
			add(&g.graph.edgeDefaults, g.keyName(key.attribute("id")))
		}
	case e.name == "data" && e.in == nil:
		g.ignore(g.keyName(e.attribute("key")), "the graph")
	case e.name == "data":
		add(&(*e.in)[e.index].attributes, g.keyName(e.attribute("key")))
	case e.name == "nodelabel" && e.in != nil: // as yEd draws it
		all := &(*e.in)[e.index].attributes
		if !slices.ContainsFunc(*all, func(a attribute) bool { return a.key == "name" && a.value != "" }) {
			add(all, "name")
		}
	}
	g.text = g.text[:0]
}

func (g *graphML) keyName(id string) string {
	if name := g.keyNames[id]; name != "" {
		return name
	}
	return strings.ToLower(id)
}
