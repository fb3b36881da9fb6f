package views

import (
	"time"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/lspview/words"
	"github.com/pcepcon/pcepcon/views/styled"
)

// Header is the console's top line: where the PCE is, how it runs, and the counts
// that matter. What does not fit is left out, good news first.
func Header(s lspview.Summary, source, mode string, proposals, width int) styled.Line {
	alarm := func(n int, st styled.Style, one, many string) styled.Line {
		return when(n > 0, st, words.Count(n, one, many))
	}
	parts := []ranked{
		{0, styled.Badge.Text(" pcepcon ")},
		{6, styled.Faint.Text(source)},
		{0, styled.Warn.Text(mode)},
		{1, styled.Plain.Text(words.Count(s.Sessions, "router up", "routers up"))},
		{0, alarm(s.SessionsDown, styled.Bad, "router down", "routers down")},
		{0, when(!s.TopologyStale.IsZero(), styled.Bad, "topology stale")},
		{1, alarm(s.FeedsDown, styled.Bad, "feed down", "feeds down")},
		{2, alarm(s.Sessions-s.Synced, styled.Pending, "syncing", "syncing")},
		{8, styled.Plain.Text(words.Count(s.LSPs, "LSP", "LSPs"))},
		{7, styled.Plain.Text(words.Count(s.Trees, "tree", "trees"))},
		{1, alarm(s.LSPsDown, styled.Bad, "LSP down", "LSPs down")},
		{0, alarm(s.LSPsMissing, styled.Bad, "LSP missing", "LSPs missing")},
		{0, alarm(s.LeavesDown, styled.Bad, "leaf down", "leaves down")},
		{1, alarm(s.GroupsViolated, styled.Bad, "group violated", "groups violated")},
		{4, alarm(s.RequestsPending, styled.Pending, "pending", "pending")},
		{5, alarm(proposals, styled.Warn, "proposal (P)", "proposals (P)")},
	}
	return fitRanked(styled.Space(2), width, parts...)
}

// Timeline shows how far a replay has come.
func Timeline(index, total int, at time.Time, width int) styled.Line {
	text := styled.Strong.Text(at.Local().Format("2006-01-02 15:04:05.000")).Add(styled.Plain, "  message "+words.Number(index)+" of "+words.Number(total))
	return styled.Concat(text, styled.Space(2), bar(index, total, max(width-text.Width()-2, 0)))
}
