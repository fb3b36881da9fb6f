package lspview

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/pcepcon/pcepcon/tree/topology"
)

// document is what an export is made from.
type document struct {
	group *Group
	lsps  []Key
	trees []TreePage
	why   Explanation
}

func (s *Store) Export(ctx context.Context, q ExportQuery) (string, error) {
	format := cmp.Or(q.Format, FormatText)
	if !slices.Contains([]Format{FormatText, FormatJSON, FormatDOT}, format) {
		return "", ErrBadQuery.with("no format %q; use text, json or dot", format)
	}
	doc, err := s.gather(ctx, q)
	if err != nil {
		return "", err
	}
	if format == FormatJSON {
		return s.exportJSON(ctx, doc)
	}
	for _, key := range doc.lsps {
		page, err := s.Tree(ctx, TreeQuery{LSP: key.Ref()})
		if err != nil {
			return "", err
		}
		doc.trees = append(doc.trees, page)
	}
	if format == FormatDOT {
		return doc.dot(), nil
	}
	return doc.text(q.ASCII), nil
}

func (s *Store) gather(ctx context.Context, q ExportQuery) (doc document, err error) {
	if q.Group == "" {
		err = s.withLSP(ctx, q.LSP, func(l *record) error {
			doc.lsps = []Key{l.key()}
			return nil
		})
	} else {
		doc.group = new(Group)
		*doc.group, err = s.Group(ctx, q.Group)
		for _, m := range doc.group.Members {
			if !m.Missing {
				doc.lsps = append(doc.lsps, m.Key)
			}
		}
	}
	if err == nil {
		doc.why, err = s.Why(ctx, WhyQuery{LSP: q.LSP, Group: q.Group})
	}
	return doc, err
}

// exportJSON gives an LSP as [Reader.LSP] does, and a group as [Reader.Group]
// does with its members in full beside it.
func (s *Store) exportJSON(ctx context.Context, doc document) (string, error) {
	lsps := make([]LSPDetail, len(doc.lsps))
	var err error
	for i, key := range doc.lsps {
		if lsps[i], err = s.LSP(ctx, LSPQuery{Ref: key.Ref()}); err != nil {
			return "", err
		}
	}
	var text []byte
	if doc.group == nil {
		text, err = json.MarshalIndent(lsps[0], "", "  ")
	} else {
		text, err = json.MarshalIndent(struct {
			*Group
			LSPs []LSPDetail `json:"lsps"`
		}{doc.group, lsps}, "", "  ")
	}
	return string(text) + "\n", err
}

func (doc document) text(ascii bool) string {
	var b strings.Builder
	if g := doc.group; g != nil {
		fmt.Fprintf(&b, "%s  %s  %s  %s\n\n", doc.why.Subject, g.RowID(), g.Disjointness, g.Status)
	}
	for _, t := range doc.trees {
		fmt.Fprintf(&b, "%s\n\n", t.LSP.headline())
		writeRows(&b, t.Rows, ascii)
		b.WriteByte('\n')
	}
	for _, f := range doc.why.Findings {
		fmt.Fprintln(&b, f.Text)
	}
	return b.String()
}

func (l LSP) headline() string {
	parts := []string{l.Name, cmp.Or(l.Node, string(l.PCC)), string(l.Kind), l.Status.String()}
	if l.Kind == P2MP {
		parts = append(parts, fmt.Sprintf("%d/%d leaves up", l.LeavesUp, l.LeafCount))
	}
	if l.Delegated {
		parts = append(parts, "delegated")
	}
	if l.Stale {
		parts = append(parts, "stale")
	}
	if l.Bandwidth != nil && *l.Bandwidth > 0 {
		parts = append(parts, topology.FormatBandwidth(*l.Bandwidth))
	}
	return strings.Join(parts, "  ")
}

func writeRows(b *strings.Builder, rows []TreeRow, ascii bool) {
	texts, width := make([]string, len(rows)), 0
	for i, row := range rows {
		texts[i] = row.Text(ascii)
		width = max(width, utf8.RuneCountInString(texts[i]))
	}
	for i, row := range rows {
		fmt.Fprintln(b, strings.TrimRight(fmt.Sprintf("%-*s  %s", width, texts[i], joinComma(row.remarks())), " "))
	}
}

func (r TreeRow) remarks() (remarks []string) {
	if leaf := r.Leaf; leaf != nil {
		if !leaf.Since.IsZero() || leaf.Pending == nil {
			remarks = append(remarks, leaf.Status.String())
		}
		if len(leaf.LastKnown) > 0 {
			remarks = append(remarks, "last known path")
		}
		if leaf.Pending != nil {
			remarks = append(remarks, fmt.Sprintf("%s pending", leaf.Pending.Op))
		}
	}
	for _, n := range r.Chain {
		if n.Fault != "" {
			remarks = append(remarks, n.Fault+" at "+n.Name)
		}
	}
	return remarks
}

// Graphviz reads backslash escapes and HTML entities inside quoted strings.
var dotEscaper = strings.NewReplacer(`\`, `\\`, `"`, `\"`, `&`, `&amp;`)

func dotQuote(lines ...string) string {
	escaped := make([]string, len(lines))
	for i, line := range lines {
		escaped[i] = dotEscaper.Replace(line)
	}
	return `"` + strings.Join(escaped, `\n`) + `"`
}

var dotColours = []string{"blue", "darkgreen", "darkorange", "purple", "brown", "teal"}

func (doc document) dot() string {
	var b strings.Builder
	title := doc.why.Subject
	if doc.group != nil {
		title = fmt.Sprintf("%s  %s  %s", title, doc.group.Disjointness, doc.group.Status)
	} else {
		title = doc.trees[0].LSP.headline()
	}
	fmt.Fprintf(&b, "digraph %s {\n\tlabel=%s;\n\trankdir=LR;\n", dotQuote(doc.why.Subject), dotQuote(title))
	for i, t := range doc.trees {
		doc.dotTree(&b, t, dotColours[i%len(dotColours)])
	}
	for _, s := range doc.shared("node") {
		fmt.Fprintf(&b, "\t%s [color=red, penwidth=3, xlabel=\"shared\"];\n", dotQuote(s.Name))
	}
	b.WriteString("}\n")
	return b.String()
}

func (doc document) shared(kind string) []Shared {
	if doc.group == nil {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(doc.group.Shared), func(s Shared) bool { return s.Kind != kind })
}

func (doc document) dotTree(b *strings.Builder, t TreePage, colour string) {
	shared := map[[2]string]bool{}
	for _, s := range doc.shared("link") {
		shared[[2]string{s.Nodes[0], s.Nodes[1]}], shared[[2]string{s.Nodes[1], s.Nodes[0]}] = true, true
	}
	ends := map[string]string{}
	for _, row := range t.Rows {
		from := ends[row.Parent]
		for _, n := range row.Chain {
			if n.Role == Ingress {
				fmt.Fprintf(b, "\t%s [shape=doubleoctagon];\n", dotQuote(n.Name))
			} else {
				fmt.Fprintf(b, "\t%s -> %s [%s];\n", dotQuote(from), dotQuote(n.Name), doc.dotEdge(t.LSP, n, colour, shared[[2]string{from, n.Name}]))
			}
			from = n.Name
		}
		if ends[row.ID] = from; row.Leaf != nil {
			fmt.Fprintf(b, "\t%s [shape=box, label=%s];\n", dotQuote(from), dotQuote(from, joinComma(row.remarks())))
		}
	}
}

// dotEdge says in words whatever it says in colour.
func (doc document) dotEdge(l LSP, to TreeNode, colour string, shared bool) string {
	var labels, more []string
	if doc.group != nil {
		labels = append(labels, l.Name)
	}
	if to.Loose {
		labels, more = append(labels, "loose"), append(more, "arrowhead=empty")
	}
	if to.Dead {
		labels, more = append(labels, "down"), append(more, "style=dashed")
	}
	if shared {
		labels, more, colour = append(labels, "shared"), append(more, "penwidth=3"), "red"
	}
	if labels != nil {
		more = append(more, "label="+dotQuote(labels...))
	}
	return joinComma(append([]string{"color=" + colour}, more...))
}
