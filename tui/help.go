package tui

import (
	"context"
	"slices"
	"strings"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/pcepcon/pcepcon/views/styled"
)

const keyColumnWidth = 15

// helpEntry is an action as it stood when help was asked for.
type helpEntry struct{ heading, keys, help, unavailable string }

func toggleHelp(m *model, s selection) tea.Cmd {
	if m.page().screen() == onHelp {
		m.closePage()
		return nil
	}
	var entries []helpEntry
	var taken []string
	for _, sec := range m.sections(m.page().screen()) {
		heading := sec.title
		for i := range sec.actions {
			a := &sec.actions[i]
			if !slices.Contains(taken, a.keys[0]) {
				entries = append(entries, helpEntry{heading, strings.Join(a.keys[:min(len(a.keys), 2)], " "), a.help, m.unavailable(a, s)})
				heading = ""
			}
			taken = append(taken, a.keys...)
		}
	}
	return m.open(newDocumentPage(onHelp, "help", func(context.Context) (document, error) {
		return document{draw: plainly(func(_ time.Time, width int) []styled.Line { return drawHelp(entries, width) })}, nil
	}))
}

// drawHelp uses two columns where there is room, breaking between sections.
func drawHelp(entries []helpEntry, width int) []styled.Line {
	columnWidth := width
	if width >= 150 {
		columnWidth = width/2 - 2
	}
	var lines []styled.Line
	var breaks []int
	for _, e := range entries {
		if e.heading != "" {
			breaks = append(breaks, len(lines))
			lines = append(lines, nil, styled.Strong.Text(e.heading))
		}
		text := styled.Plain.Text(e.help)
		if e.unavailable != "" {
			text = styled.Faint.Text(e.help).Add(styled.Warn, " (unavailable: "+e.unavailable+")")
		}
		lines = append(lines, styled.Hang(styled.Accent.Text(e.keys).Fit(keyColumnWidth), text, columnWidth)...)
	}
	if columnWidth == width {
		return lines[1:]
	}
	longer := func(at int) int { return max(at, len(lines)-at) }
	at := slices.MinFunc(breaks[1:], func(a, b int) int { return longer(a) - longer(b) })
	return styled.Beside(lines[1:at], columnWidth, styled.Space(3), lines[at+1:])
}
