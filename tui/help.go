package tui

import (
	"cmp"
	"slices"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/pcepcon/pcepcon/views/styled"
)

const keyColumnWidth, commandColumnWidth = 15, 22

// helpEntry is an action as it stood when help was asked for.
type helpEntry struct {
	heading, keys, help, unavailable string
	keyWidth                         int // with a heading: that of the entries under it
}

func toggleHelp(m *model, s selection) tea.Cmd {
	if m.nav.page().screen() == onHelp {
		m.nav.closePage()
		return nil
	}
	var entries []helpEntry
	var taken []string
	var lastTitle string
	for title, a := range m.keymap.on(m.nav.page().screen()) {
		if !slices.Contains(taken, a.keys[0]) {
			entries = append(entries, helpEntry{heading: unless(title == lastTitle, title),
				keys: strings.Join(a.keys[:min(len(a.keys), 2)], " "), help: a.help, unavailable: m.unavailable(a, s)})
			lastTitle = title
		}
		taken = append(taken, a.keys...)
	}
	entries = append(entries, m.keymap.commandHelp()...)
	for i, sign := range signs {
		entries = append(entries, helpEntry{heading: unless(i > 0, "Signs"), keys: sign.text, help: sign.meaning})
	}
	return m.nav.open(textPage(onHelp, "help", func(width int) []styled.Line { return drawHelp(entries, width) }))
}

func (k keymap) commandHelp() []helpEntry {
	entries := []helpEntry{{heading: "Commands", keyWidth: commandColumnWidth, keys: ":add NAME LEAF", help: "and the rest of the shell's commands; tab lists them"}}
	for _, s := range k.shortcuts {
		help := s.help
		if len(s.names) > 1 {
			help += " (also :" + s.names[1] + ")"
		}
		entries = append(entries, helpEntry{keys: ":" + s.names[0] + " " + s.args, help: help})
	}
	return entries
}

// signs are explained in the help.
var signs = []struct{ text, meaning string }{
	{">", "the cursor"},
	{"■", "a marked leaf"},
	{"●", "up, satisfied or confirmed"},
	{"✕", "down, violated or refused"},
	{"◐", "going up or down, or not answered as asked"},
	{"◌", "sent, and not yet confirmed by a report"},
	{"?", "stale, or not known"},
	{"a ┄ b", "a link behind which every leaf is down"},
	{"a ~ b", "a loose hop: the router chooses the path"},
	{"a ═ [b]", "a link and a node that a group's members share"},
	{"≠", "the recorded path differs from the intended one"},
	{"▸", "folded"},
	{"bud", "a leaf that also forwards to others; an egress only receives"},
	{"elsewhere", "created by a PCE, and not delegated to this one"},
	{"UI p2mp:NMP", "a router's capabilities; its page explains the letters"},
}

// drawHelp uses two columns where there is room, breaking between sections.
func drawHelp(entries []helpEntry, width int) []styled.Line {
	columnWidth := width
	if width >= 150 {
		columnWidth = width/2 - 2
	}
	var lines []styled.Line
	var breaks []int
	keyWidth := 0
	for _, e := range entries {
		if e.heading != "" {
			keyWidth = cmp.Or(e.keyWidth, keyColumnWidth)
			breaks = append(breaks, len(lines))
			lines = append(lines, nil, styled.Strong.Text(e.heading))
		}
		text := styled.Plain.Text(e.help)
		if e.unavailable != "" {
			text = styled.Faint.Text(e.help).Add(styled.Warn, " (unavailable: "+e.unavailable+")")
		}
		lines = append(lines, styled.Hang(styled.Accent.Text(e.keys).Fit(keyWidth), text, columnWidth)...)
	}
	if columnWidth == width {
		return lines[1:]
	}
	longer := func(at int) int { return max(at, len(lines)-at) }
	at := slices.MinFunc(breaks[1:], func(a, b int) int { return longer(a) - longer(b) })
	return styled.Beside(lines[1:at], columnWidth, styled.Space(3), lines[at+1:])
}
