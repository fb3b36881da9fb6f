package views

import (
	"slices"
	"strings"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/lspview/words"
	"github.com/pcepcon/pcepcon/views/styled"
)

// GroupColumns is the table of disjoint groups.
func GroupColumns() []styled.Column[lspview.Group] {
	type row = lspview.Group
	return []styled.Column[row]{
		{Title: "GROUP", Min: 8, Shrinks: true, Cell: func(g row) styled.Line {
			if g.Name == "" {
				return named("", GroupName("", g.GroupKey))
			}
			return named(g.Name, "("+GroupName("", g.GroupKey)+")")
		}},
		{Title: "SOURCE", Minor: 2, Cell: func(g row) styled.Line { return styled.Faint.Text(address(g.Source)) }},
		{Title: "ASKED", Cell: func(g row) styled.Line { return styled.Plain.Text(asked(g.Disjointness)) }},
		{Title: "STATUS", Cell: func(g row) styled.Line { return verdict(g.Status) }},
		{Title: "MEMBERS", Min: 18, Shrinks: true, Cell: func(g row) styled.Line {
			return styled.Plain.Text(listOf(g.Members, func(m lspview.Member) string { return LSPName(m.Name, m.PLSPID) }))
		}},
		{Title: "EXPOSED", Optional: true, Minor: 1, Right: true, Cell: func(g row) styled.Line {
			return when(len(g.Exposed) > 0 && exposedLeaves(g) != nil, styled.Bad, words.Count(len(g.Exposed), "leaf", "leaves"))
		}},
		{Title: "SHARED", Minor: 1, Min: 14, Shrinks: true, Cell: func(g row) styled.Line { return styled.Bad.Text(sharedWords(g.Shared)) }},
	}
}

// GroupHeadline sums up a group in one line.
func GroupHeadline(g lspview.Group) styled.Line {
	label := lspview.GroupLabel{Name: GroupName(g.Name, g.GroupKey), Disjointness: g.Disjointness, Status: g.Status}
	return styled.Join(styled.Plain.Text(": "), groups([]lspview.GroupLabel{label}), styled.Plain.Text(g.Reason))
}

func asked(d lspview.Disjointness) string {
	text := d.String()
	if d.PerLeaf {
		text += ", per leaf"
	}
	if d.Strict {
		text += ", strict"
	}
	return text
}

func sharedWords(shared []lspview.Shared) string {
	return listOf(shared, func(s lspview.Shared) string {
		if s.Kind == "srlg" {
			return "SRLG " + s.Name
		}
		return s.Name
	})
}

var groupObjectives = map[uint16]string{15: "fewest shared links", 16: "fewest shared SRLGs", 17: "fewest shared nodes"} // RFC 8800 §5.3

// Group draws a group's verdict, its members, which are the document's items, and
// their paths with what they share marked. Trees holds the members that are trees.
func Group(g lspview.Group, trees map[lspview.Key]lspview.TreePage, width int) Document {
	var d Document
	d.add(styled.Fields(width,
		styled.Field{Label: "Status", Value: styled.Join(styled.Plain.Text(": "), verdict(g.Status), styled.Plain.Text(g.Reason))},
		styled.Field{Label: "Asked", Value: styled.Join(comma, styled.Plain.Text(asked(g.Disjointness)), styled.Plain.Text(groupObjectives[g.Objective]),
			styled.Faint.Textf("association %d from %s", g.ID, g.Source), when(g.Defined, styled.Faint, "defined here"))},
		styled.Field{Label: "Shared", Value: styled.Concat(styled.Bad.Text(sharedWords(g.Shared)),
			when(len(g.Shared) > 0, styled.Faint, "   (drawn below as a ═ link or a [node])"))},
		styled.Field{Label: "Exposed", Value: exposedLeaves(g)},
		styled.Field{Label: "Any failure", Value: survival(g.Survival)},
	)...)
	d.add(nil)
	if len(g.Members) == 0 {
		d.add(styled.Faint.Text("No members yet."))
		return d
	}
	d.addTable(styled.Table(memberColumns(g), g.Members, width))

	blocks := make([][]styled.Line, len(g.Members))
	for i, m := range g.Members {
		mine := slices.DeleteFunc(slices.Clone(g.Shared), func(s lspview.Shared) bool { return !slices.Contains(s.Members, i) })
		blocks[i] = append([]styled.Line{nil, styled.Accent.Text(LSPName(m.Name, m.PLSPID))}, memberPath(m, trees[m.Key], mine, width)...)
	}
	for pair := range slices.Chunk(blocks, 2) {
		d.add(columnsOrStack(pair[0], slices.Concat(pair[1:]...), width)...)
	}
	return d
}

func memberColumns(g lspview.Group) []styled.Column[lspview.Member] {
	return []styled.Column[lspview.Member]{
		{Title: "MEMBER", Min: 12, Shrinks: true, Cell: func(m lspview.Member) styled.Line { return styled.Strong.Text(LSPName(m.Name, m.PLSPID)) }},
		{Title: "ROUTER", Cell: func(m lspview.Member) styled.Line { return styled.Plain.Text(Router(m.Node, m.PCC)) }},
		{Title: "KIND", Minor: 1, Cell: func(m lspview.Member) styled.Line { return styled.Plain.Text(string(m.Kind)) }},
		{Title: "STATUS", Cell: func(m lspview.Member) styled.Line {
			if m.Missing {
				return styled.Warn.Text("? not reported")
			}
			return status(m.Status, m.Stale)
		}},
		{Title: "TO", Optional: true, Cell: func(m lspview.Member) styled.Line {
			return reach(lspview.LSP{Kind: m.Kind, LeafCount: m.LeafCount, LeavesUp: m.LeavesUp, LeavesDown: m.LeavesDown})
		}},
		{Title: "CONTROL", Cell: func(m lspview.Member) styled.Line { return control(lspview.LSP{Delegated: m.Delegated}) }},
		{Shrinks: true, Cell: func(m lspview.Member) styled.Line {
			return styled.Join(comma, when(m.Shortest, styled.Plain, "placed first (P)"),
				when(!m.Reported && !m.Missing && !g.Disjointness.PerLeaf, styled.Faint, "membership not reported by its router"))
		}},
	}
}

func memberPath(m lspview.Member, page lspview.TreePage, shared []lspview.Shared, width int) []styled.Line {
	if len(page.Rows) > 0 {
		out := branches(page.Rows, shared, width-len(" ? going-down"))
		widest := styled.Widest(out)
		for i, r := range page.Rows {
			if r.Leaf != nil {
				out[i] = styled.Concat(out[i].Fit(widest+1), status(r.Leaf.Status, m.Stale))
			}
		}
		if more := page.Matched - len(page.Rows); more > 0 {
			out = append(out, styled.Faint.Text("… and "+words.Count(more, "more row", "more rows")))
		}
		return out
	}
	if len(m.Hops) == 0 {
		return []styled.Line{styled.Faint.Text("no path reported")}
	}
	nodes := make([]lspview.TreeNode, len(m.Hops))
	for i, hop := range m.Hops {
		name, loose := strings.CutPrefix(hop, "loose:")
		nodes[i] = lspview.TreeNode{Name: name, Loose: loose, Role: lspview.Transit}
	}
	nodes[len(nodes)-1].Role = lspview.Egress
	return route(nodes, shared).Wrap(width)
}
