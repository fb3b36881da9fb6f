package views

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/lspview/words"
	"github.com/pcepcon/pcepcon/views/styled"
)

// NodeColumns is the table of the topology's nodes.
func NodeColumns() []styled.Column[lspview.Node] {
	type row = lspview.Node
	return append([]styled.Column[row]{
		{Title: "NODE", Min: 12, Shrinks: true, Cell: func(n row) styled.Line { return styled.Strong.Text(n.Name) }},
		{Title: "ROUTER ID", Minor: 1, Cell: func(n row) styled.Line { return styled.Plain.Text(address(n.RouterID)) }},
		{Title: "IGP SAYS", Optional: true, Cell: func(n row) styled.Line { return igpState(n.IGPState) }},
		{Title: "MARKED", Min: 9, Cell: func(n row) styled.Line { return marked(cmp.Or(n.Mark, n.State)) }},
		{Title: "PCEP", Minor: 3, Cell: func(n row) styled.Line { return yesNo(n.PCC != "") }},
		{Title: "LINKS", Minor: 2, Right: true, Cell: func(n row) styled.Line { return figure(n.Links, styled.Plain) }},
	}, UsageColumns(func(n row) lspview.Usage { return n.Usage })...)
}

// LinkColumns is the table of the topology's links.
func LinkColumns() []styled.Column[lspview.Link] {
	type row = lspview.Link
	return append([]styled.Column[row]{
		{Title: "LINK", Min: 12, Keep: 2*addressWidth + len("--"), Shrinks: true, Cell: func(l row) styled.Line { return styled.Strong.Text(l.Name) }},
		{Title: "IGP SAYS", Optional: true, Cell: func(l row) styled.Line { return igpState(l.IGPState) }},
		{Title: "REPORTS SAY", Optional: true, Cell: func(l row) styled.Line { return when(l.Suspect, styled.Bad, "may be down") }},
		{Title: "MARKED", Min: 9, Cell: func(l row) styled.Line { return marked(cmp.Or(l.Mark, l.State)) }},
		{Title: "METRIC", Minor: 1, Right: true, Cell: func(l row) styled.Line { return styled.Plain.Textf("%d", l.Metric) }},
		{Title: "BANDWIDTH", Optional: true, Minor: 4, Right: true, Cell: func(l row) styled.Line {
			if l.NoCapacity {
				return styled.Warn.Text("none")
			}
			return styled.Plain.Text(bandwidth(&l.Bandwidth))
		}},
		{Title: "RESERVED", Minor: 2, Right: true, Cell: func(l row) styled.Line { return styled.Plain.Text(bandwidth(&l.Reserved)) }},
		{Title: "SRLGS", Optional: true, Minor: 3, Shrinks: true, Cell: func(l row) styled.Line {
			return styled.Plain.Text(listOf(l.SRLGs, func(n uint32) string { return fmt.Sprint(n) }))
		}},
	}, UsageColumns(func(l row) lspview.Usage { return l.Usage })...)
}

// UsageColumns count what crosses a node or a link.
func UsageColumns[R any](usage func(R) lspview.Usage) []styled.Column[R] {
	return []styled.Column[R]{
		{Title: "LSPS", Right: true, Cell: func(r R) styled.Line { return figure(usage(r).LSPs, styled.Plain) }},
		{Title: "TREES", Minor: 1, Right: true, Cell: func(r R) styled.Line { return figure(usage(r).Trees, styled.Plain) }},
		{Title: "LEAVES", Right: true, Cell: func(r R) styled.Line { return figure(usage(r).Leaves, styled.Plain) }},
	}
}

// marked does not call what is unmarked up: the PCE does not know that it is.
func marked(state string) styled.Line {
	switch state {
	case "up":
		return styled.Faint.Text("no")
	case "down":
		return bad(state)
	}
	return doubt(state)
}

// Impact draws what the loss of a node or link would hit. The LSPs are the
// document's items.
func Impact(im lspview.Impact, width int) Document {
	var d Document
	sentence := "Nothing that is up is known to cross " + im.Subject + "."
	if im.LSPs > 0 {
		sentence = fmt.Sprintf("Losing %s would hit %s, with %s of %s.", im.Subject,
			words.Count(im.LSPs, "LSP", "LSPs"), words.Count(im.Leaves, "leaf", "leaves"), words.Count(im.Trees, "tree", "trees"))
	}
	if im.Unresolved > 0 {
		sentence += fmt.Sprintf(" These have unknown hops, so they may cross it too: %s.", words.Count(im.Unresolved, "LSP", "LSPs"))
	}
	d.add(styled.Plain.Text(sentence).Wrap(width)...)
	for _, g := range im.Groups {
		st := styled.Plain
		if g.MembersHit == g.Members {
			st = styled.Bad
		}
		d.add(st.Textf("Group %s would lose %d of its %d members.", GroupName(g.Name, g.GroupKey), g.MembersHit, g.Members))
	}
	if len(im.Hit) > 0 {
		d.add(nil)
		d.addTable(styled.Table(hitColumns, im.Hit, width))
	}
	if more := im.LSPs - len(im.Hit); more > 0 {
		d.add(styled.Faint.Text("… and " + words.Number(more) + " more"))
	}
	return d
}

var hitColumns = []styled.Column[lspview.HitLSP]{
	{Title: "LSP", Min: 14, Shrinks: true, Cell: func(h lspview.HitLSP) styled.Line { return styled.Strong.Text(LSPName(h.Name, h.PLSPID)) }},
	{Title: "ROUTER", Cell: func(h lspview.HitLSP) styled.Line { return styled.Plain.Text(Router(h.Node, h.PCC)) }},
	{Title: "KIND", Cell: func(h lspview.HitLSP) styled.Line { return styled.Plain.Text(string(h.Kind)) }},
	{Title: "LEAVES HIT", Shrinks: true, Cell: func(h lspview.HitLSP) styled.Line {
		return when(h.LeavesHit > 0, styled.Plain, words.Number(h.LeavesHit)+": "+strings.Join(h.Leaves, ", "))
	}},
}
