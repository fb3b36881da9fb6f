package tui

import (
	"errors"
	"slices"

	tea "github.com/charmbracelet/bubbletea"
)

// shortcut is a command of the bar that the shell does not have.
type shortcut struct {
	names []string // the name, then its aliases
	args  string
	help  string
	only  mode
	run   func(m *model, args string) (tea.Cmd, error)
}

func shortcuts() []shortcut {
	list := func(what string, names ...string) shortcut {
		return shortcut{names: names, args: "[FILTER]", help: "list " + what, run: func(m *model, filter string) (tea.Cmd, error) {
			return m.runShow(Command{Show: names[0], Filter: filter})
		}}
	}
	setLink := func(down bool) func(*model, string) (tea.Cmd, error) {
		return func(m *model, args string) (tea.Cmd, error) {
			if args == "" {
				return nil, errors.New("name the link by its ends, as in par--mad")
			}
			return m.setLink(args, func(LabLink) bool { return down }), nil
		}
	}
	return []shortcut{
		list("the routers", "sessions", "se"), list("the LSPs", "lsps", "ls"), list("the groups", "groups", "gr"),
		list("the messages", "messages", "msg"), list("the requests", "requests", "req"), list("what is wrong now", "problems", "pr"),
		list("the topology's links", "links", "topo"), list("the topology's nodes", "nodes", "no"),
		{names: []string{"lsp", "tree"}, args: "NAME", help: "open an LSP", run: func(m *model, name string) (tea.Cmd, error) {
			return m.runShow(Command{Show: "lsp", Name: name})
		}},
		{names: []string{"sort"}, args: "[-]COLUMN", help: "sort the list; - reverses", run: (*model).sortBy},
		{names: []string{"fail"}, args: "A--B", help: "fail a link of the demo", only: demoMode, run: setLink(true)},
		{names: []string{"restore"}, args: "A--B", help: "restore a link of the demo", only: demoMode, run: setLink(false)},
		{names: []string{"seek"}, args: "TIME or NUMBER", help: "go to a time or a message of a replay", only: replayMode, run: (*model).seek},
		{names: []string{"quit", "q"}, help: "quit", run: func(m *model, _ string) (tea.Cmd, error) { return m.quit(), nil }},
	}
}

func (m *model) shortcuts() []shortcut {
	return slices.DeleteFunc(shortcuts(), func(s shortcut) bool { return !m.runsIn(s.only) })
}
