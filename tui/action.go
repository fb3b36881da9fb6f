package tui

import (
	"cmp"
	"slices"
	"strings"

	tea "github.com/charmbracelet/bubbletea"
)

// screen is a kind of page, or a set of kinds.
type screen uint32

const (
	onSessions screen = 1 << iota
	onSession
	onLSPs
	onTree
	onLSP // the detail of an LSP or a leaf
	onGroups
	onGroup
	onMessages
	onRequests
	onProblems
	onTopology
	onHistory
	onJournal
	onProposals
	onLab
	onWhy
	onText
	onHelp

	everywhere = onHelp<<1 - 1
	onAnyLSP   = onLSPs | onTree | onLSP
	onLists    = onSessions | onLSPs | onTree | onGroups | onMessages | onRequests | onProblems |
		onTopology | onHistory | onJournal | onProposals | onLab
)

// section is the actions of some screens, under a heading in the help.
type section struct {
	title   string
	on      screen
	only    mode
	actions []action
}

// mode is a way of running that brings keys of its own.
type mode int

const (
	anyMode mode = iota
	demoMode
	replayMode
)

// action is declared once. Its key, the footer, the help page, the command bar
// and docs/keys.md all come from it.
type action struct {
	keys []string
	// name runs it from the command bar, and labels it in the footer.
	name string
	help string

	// writes marks what may change the network, and so is off when read-only.
	writes bool
	// anytime marks what does not depend on the selection, and moves what moves it.
	anytime, moves bool
	// blocked says why it is unavailable, or returns "".
	blocked func(*model, selection) string
	run     func(*model, selection) tea.Cmd
}

func (a *action) label() string { return strings.ReplaceAll(a.name, "-", " ") }

// sections are those of one screen, in the order in which keys are looked up.
func (m *model) sections(s screen) []section {
	return slices.DeleteFunc(slices.Clone(m.actions), func(sec section) bool {
		return sec.on&s == 0 || !m.runsIn(sec.only)
	})
}

func (m *model) runsIn(mode mode) bool {
	return mode == anyMode || mode == demoMode && m.Lab != nil || mode == replayMode && m.Replay != nil
}

func (m *model) find(matches func(*action) bool) *action {
	on := m.page().screen()
	for _, sec := range m.actions {
		for i := range sec.actions {
			if sec.on&on != 0 && m.runsIn(sec.only) && matches(&sec.actions[i]) {
				return &sec.actions[i]
			}
		}
	}
	return nil
}

func (m *model) bound(key tea.KeyMsg) *action {
	name := key.String()
	if name == " " {
		name = "space"
	}
	return m.boundTo(name)
}

func (m *model) boundTo(name string) *action {
	return m.find(func(a *action) bool { return slices.Contains(a.keys, name) })
}

func (m *model) named(name string) *action {
	return m.find(func(a *action) bool { return name != "" && strings.EqualFold(a.name, name) })
}

// cannotWrite says why this console can change nothing now, or returns "".
func (m *model) cannotWrite() string {
	switch {
	case m.Replay != nil:
		return "a replay is read-only"
	case m.Operator == nil || m.status.ReadOnly:
		return "the speaker is read-only"
	case m.status.cutOff != nil:
		return "cut off from the speaker"
	}
	return ""
}

func (m *model) unavailable(a *action, s selection) string {
	if why := m.cannotWrite(); a.writes && why != "" {
		return why
	}
	if a.blocked == nil {
		return ""
	}
	return a.blocked(m, s)
}

func (m *model) perform(a *action) tea.Cmd {
	s := m.page().selection()
	if why := m.unavailable(a, s); why != "" {
		return m.warn(cmp.Or(a.label(), a.keys[0]) + " is unavailable: " + why)
	}
	return a.run(m, s)
}

// deed is what an action does with the selection.
type deed = func(*model, selection) tea.Cmd
