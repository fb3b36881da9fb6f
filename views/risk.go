package views

import (
	"strings"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/lspview/words"
	"github.com/pcepcon/pcepcon/views/styled"
)

// RiskColumns is the table of single failures.
func RiskColumns() []styled.Column[lspview.Risk] {
	type row = lspview.Risk
	return []styled.Column[row]{
		{Title: "FAILURE OF", Min: 12, Shrinks: true, Cell: func(r row) styled.Line { return styled.Strong.Text(r.Place) }},
		{Title: "KIND", Minor: 3, Cell: func(r row) styled.Line { return styled.Faint.Text(r.Kind) }},
		{Title: "LEAVES LOST", Right: true, Cell: func(r row) styled.Line { return figure(r.Unprotected, styled.Bad) }},
		{Title: "P2P LOST", Right: true, Cell: func(r row) styled.Line { return figure(r.UnprotectedPaths, styled.Bad) }},
		{Title: "LEAVES HIT", Minor: 1, Right: true, Cell: func(r row) styled.Line { return figure(r.Leaves, styled.Plain) }},
		{Title: "LSPS HIT", Minor: 2, Right: true, Cell: func(r row) styled.Line { return figure(r.LSPs, styled.Plain) }},
		{Title: "REPAIR", Cell: repair},
	}
}

func repair(r lspview.Risk) styled.Line {
	switch r.Repair {
	case lspview.RepairFull:
		return styled.Plain.Text("exists")
	case lspview.RepairPartial:
		leaves, paths := r.LeavesBeyondRepair, r.BeyondRepair-r.LeavesBeyondRepair
		return styled.Concat(styled.Warn.Text("not for "), styled.Join(styled.Warn.Text(", "),
			when(leaves > 0, styled.Warn, words.Count(leaves, "leaf", "leaves")), when(paths > 0, styled.Warn, words.Number(paths)+" p2p")))
	case lspview.RepairNone:
		return styled.Bad.Text("none")
	case lspview.RepairUnchecked:
		return styled.Warn.Text("unchecked")
	}
	return styled.Faint.Text("not needed")
}

// exposedLeaves words a group's exposed leaves. A group of paths alone has no use for them.
func exposedLeaves(g lspview.Group) styled.Line {
	const most = 50
	trees := 0
	for _, m := range g.Members {
		if m.Kind == lspview.P2MP {
			trees++
		}
	}
	if trees == 0 || len(g.Exposed) == 0 {
		return nil
	}
	text := listOf(g.Exposed[:min(len(g.Exposed), most)], func(e lspview.Exposure) string {
		return e.Leaf + " (at " + strings.Join(e.At, ", ") + ")"
	})
	if more := len(g.Exposed) - most; more > 0 {
		text += " and " + words.Number(more) + " more"
	}
	return styled.Bad.Text(text)
}

func survival(s lspview.Survival) styled.Line {
	switch s.Status {
	case lspview.Satisfied:
		return good("survived").Add(styled.Plain, ": "+s.Detail)
	case lspview.Violated:
		return doubt("not survived").Add(styled.Plain, ": "+s.Detail)
	}
	return when(s.Detail != "", styled.Plain, "? not known: "+s.Detail)
}
