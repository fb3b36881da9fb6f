package views

import (
	"slices"
	"time"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/lspview/words"
	"github.com/pcepcon/pcepcon/views/styled"
)

const (
	minDrawingWidth = 30 // keeps the status column still while a small tree changes
	statusWidth     = 28
)

// Tree draws one line for each row: its branch, then its leaf's state.
func Tree(page lspview.TreePage, now time.Time, width int) []styled.Line {
	drawing := branches(page.Rows, nil, width-statusWidth)
	rows := make([]int, len(page.Rows))
	for i := range rows {
		rows[i] = i
	}
	ofLeaf := func(cell func(*lspview.Leaf) styled.Line) func(int) styled.Line {
		return func(i int) styled.Line {
			if leaf := page.Rows[i].Leaf; leaf != nil {
				return cell(leaf)
			}
			return nil
		}
	}
	return styled.Table([]styled.Column[int]{
		{Min: minDrawingWidth, Cell: func(i int) styled.Line { return drawing[i] }},
		{Min: 14, Cell: func(i int) styled.Line { return rowState(page.Rows[i], page.LSP.Stale, now) }},
		{Minor: 2, Cell: func(i int) styled.Line { return styled.Faint.Text(string(lastNode(page.Rows[i]).Role)) }},
		{Minor: 3, Optional: true, Cell: ofLeaf(func(l *lspview.Leaf) styled.Line { return when(l.Node != "", styled.Faint, address(l.Address)) })},
		{Minor: 1, Optional: true, Min: 8, Shrinks: true, Cell: ofLeaf(leafNotes)},
	}, rows, width)[1:]
}

// Faults lists the ways in which reported paths fail to be a tree.
func Faults(faults []string, width int) []styled.Line {
	var out []styled.Line
	for _, f := range faults {
		out = append(out, styled.Hang(styled.Warn.Text("! "), styled.Warn.Text(f), width)...)
	}
	return out
}

func lastNode(r lspview.TreeRow) lspview.TreeNode { return r.Chain[len(r.Chain)-1] }

func rowState(r lspview.TreeRow, stale bool, now time.Time) styled.Line {
	var own styled.Line
	switch l := r.Leaf; {
	case l == nil:
	case l.Pending != nil:
		own = pending(l.Pending, now)
	case l.Status == lspview.Down && !stale:
		own = bad("down " + age(l.Since, now))
	default:
		own = status(l.Status, stale)
	}
	if !r.Folded {
		return own
	}
	return styled.Join(styled.Space(1), own, styled.Join(comma, styled.Accent.Text("▸ "+words.Count(r.Leaves, "leaf", "leaves")),
		when(r.LeavesDown > 0, styled.Bad, words.Number(r.LeavesDown)+" down"), when(r.LeavesPending > 0, styled.Pending, words.Number(r.LeavesPending)+" pending")))
}

func leafNotes(l *lspview.Leaf) styled.Line {
	return styled.Join(comma, when(l.Strayed, styled.Warn, "≠ intended"), when(l.Flaps > 1, styled.Warn, words.Count(l.Flaps, "flap", "flaps")))
}

// branches draws the rows' lines and names. Children hang under their branch node
// where that fits in width, and otherwise just inside their parent.
func branches(rows []lspview.TreeRow, shared sharing, width int) []styled.Line {
	out := drawRows(rows, shared, true, styled.Unlimited)
	if styled.Widest(out) > width {
		out = drawRows(rows, shared, false, width)
	}
	return out
}

func drawRows(rows []lspview.TreeRow, shared sharing, roomy bool, width int) []styled.Line {
	out := make([]styled.Line, len(rows))
	ends := make(map[string]string, len(rows))
	for i, r := range rows {
		ends[r.ID] = lastNode(r).Name
		margin := guides(r.Guides, shared, roomy)
		steps := chain(r, ends[r.Parent], shared)
		line := styled.Concat(margin, styled.Join(styled.Space(1), steps...))
		if line.Width() > width && len(steps) > 2 {
			line = styled.Concat(margin, styled.Join(styled.Faint.Text(" ─ … "), steps[0], steps[len(steps)-1]))
		}
		out[i] = line.CutLeft(width)
	}
	return out
}

func guides(guides []lspview.Guide, shared sharing, roomy bool) styled.Line {
	var out styled.Line
	for _, g := range guides {
		indent := 2
		if roomy {
			for _, name := range g.Skipped {
				indent += shared.node(styled.Plain, name).Width() + len(" - ")
			}
		}
		bar := styled.Space(1)
		if g.Continues {
			bar = styled.Faint.Text("│")
		}
		out = append(append(out, bar...), styled.Space(indent)...)
	}
	return out
}

// chain draws each node of a row with the link that leads to it.
func chain(r lspview.TreeRow, from string, shared sharing) []styled.Line {
	steps := make([]styled.Line, len(r.Chain))
	for i, n := range r.Chain {
		st := styled.Plain
		if n.Role != lspview.Transit && n.Role != lspview.Branch {
			st = styled.Strong
		}
		name := styled.Concat(shared.node(st, n.Name), when(n.Fault != "", styled.Warn, " ("+n.Fault+")"))
		link := shared.link(from, n)
		switch {
		case n.Role == lspview.Ingress:
			link = nil
		case i == 0 && r.Last:
			link = styled.Concat(styled.Faint.Text("└"), link)
		case i == 0:
			link = styled.Concat(styled.Faint.Text("├"), link)
		}
		steps[i], from = styled.Join(styled.Space(1), link, name), n.Name
	}
	return steps
}

// sharing is what a group's members have in common, to be marked in their paths.
type sharing []lspview.Shared

func (s sharing) node(st styled.Style, name string) styled.Line {
	if slices.ContainsFunc(s, func(x lspview.Shared) bool { return x.Kind == "node" && slices.Contains(x.Nodes, name) }) {
		return styled.Bad.Text("[" + name + "]")
	}
	return st.Text(name)
}

func (s sharing) link(from string, to lspview.TreeNode) styled.Line {
	switch {
	case slices.ContainsFunc(s, func(x lspview.Shared) bool {
		return x.Kind != "node" && slices.Contains(x.Nodes, from) && slices.Contains(x.Nodes, to.Name)
	}):
		return styled.Bad.Text("═")
	case to.Dead:
		return styled.Bad.Text("┄")
	case to.Loose:
		return styled.Faint.Text("~")
	}
	return styled.Faint.Text("─")
}

// route draws a point-to-point path on one line.
func route(nodes []lspview.TreeNode, shared sharing) styled.Line {
	if len(nodes) == 0 {
		return nil
	}
	nodes[0].Role = lspview.Ingress
	return styled.Join(styled.Space(1), chain(lspview.TreeRow{Chain: nodes}, "", shared)...)
}
