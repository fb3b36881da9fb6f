package tui

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/views/netmap"
	"github.com/pcepcon/pcepcon/views/styled"
)

// runLine tries the console's own words, then the shell's grammar. A line that is
// refused goes back into the bar, to be corrected.
func (m *model) runLine(line string) tea.Cmd {
	orReopen := func(cmd tea.Cmd, err error) tea.Cmd {
		if err != nil {
			return m.bar.open(line, err)
		}
		return cmd
	}
	word, args, _ := strings.Cut(line, " ")
	for _, s := range m.keymap.shortcuts {
		if slices.Contains(s.names, word) {
			return orReopen(s.run(m, strings.TrimSpace(args)))
		}
	}
	if a := m.named(line); a != nil {
		return m.perform(a)
	}
	if m.bar.grammar == nil {
		return orReopen(nil, fmt.Errorf("unknown command %q", word))
	}
	return holdKeysFor(&m.tasks, func(context.Context) (Command, error) { return m.bar.grammar.Parse(line) }, func(c Command, err error) tea.Cmd {
		if err != nil {
			return orReopen(nil, err)
		}
		return orReopen(m.runCommand(c, func(err error) {
			m.bar.open(line, err)
			m.nav.prompt.completing = false
		}))
	})
}

// runCommand carries out a line of the shell's grammar. A plan that fails later
// is reported to refused.
func (m *model) runCommand(c Command, refused func(error)) (tea.Cmd, error) {
	provided := func(obstacle string, run func() tea.Cmd) (tea.Cmd, error) {
		if obstacle != "" {
			return nil, errors.New(obstacle)
		}
		return run(), nil
	}
	options, cannotPlan := planOptions{dryRun: c.DryRun, timeout: c.Timeout, refused: refused}, m.status.cannotWrite()
	if c.DryRun {
		cannotPlan = needsOperator(m, selection{})
	}
	switch {
	case c.Help != "":
		return m.nav.open(usagePage(c.Help)), nil
	case c.Intent != nil:
		return provided(cannotPlan, func() tea.Cmd { return m.changes.plan(*c.Intent, options) })
	case c.Check != nil:
		return provided(cannotPlan, func() tea.Cmd { return m.check.propose(*c.Check, refused) })
	case c.Accept != "":
		return provided(cannotPlan, func() tea.Cmd { return m.changes.accept(c.Accept, options) })
	case c.Dismiss != "":
		return provided(needsOperator(m, selection{}), func() tea.Cmd { return m.changes.dismiss(c.Dismiss, c.Dismiss) })
	case c.Mark != nil:
		return provided(needsTopology(m, selection{}), func() tea.Cmd { return m.topology.mark(*c.Mark) })
	case c.Reload:
		return provided(needsTopology(m, selection{}), m.topology.reload)
	case c.SaveLog != "":
		return provided(needsLog(m, selection{}), func() tea.Cmd { return m.files.logPrompt(m.status.now()).accept(c.SaveLog) })
	case c.Why != nil:
		return m.nav.open(m.pages.whyPage(*c.Why)), nil
	case c.Map != nil:
		return m.nav.open(m.pages.mapPage(*c.Map, netmap.Place{Node: c.Name})), nil
	case c.Impact != nil:
		return m.nav.open(m.pages.impactPage(*c.Impact)), nil
	case c.Message != 0:
		return m.nav.open(m.pages.messagePage(c.Message)), nil
	case c.Export != nil:
		return m.files.export(cmp.Or(c.Export.Group, c.Export.LSP.Name), *c.Export), nil
	}
	return m.runShow(c)
}

func usagePage(usage string) page {
	return textPage(onText, "usage", func(width int) (lines []styled.Line) {
		for line := range strings.Lines(usage) {
			text := strings.TrimSpace(line)
			if indent := strings.Index(line, text); text == "" {
				lines = append(lines, nil)
			} else {
				lines = append(lines, styled.Indent(indent, styled.Plain.Text(text).Wrap(width-indent))...)
			}
		}
		return lines
	})
}

var tabOfList = map[string]int{
	"summary": sessionsTab, "sessions": sessionsTab, "lsps": lspsTab, "groups": groupsTab, "messages": messagesTab,
	"requests": requestsTab, "problems": problemsTab, "links": topologyTab, "nodes": topologyTab,
}

func (m *model) runShow(c Command) (tea.Cmd, error) {
	if i, ok := tabOfList[c.Show]; ok {
		for i == topologyTab && !strings.EqualFold(m.nav.tabs[i].name(), c.Show) {
			m.nav.nextTopologyView()
		}
		m.nav.showTab(i)
		return nil, m.narrowList(c)
	}
	ref := lspview.Ref{PCC: c.PCC, Name: c.Name, PLSPID: c.PLSPID}
	switch c.Show {
	case "journal", "change":
		return m.openJournal(c)
	case "proposals":
		return m.perform(m.named(c.Show)), nil
	case "risks":
		opened := m.perform(m.named(c.Show))
		return opened, m.narrowList(c)
	case "session":
		return m.nav.open(m.pages.sessionPage(c.Name)), nil
	case "group":
		return m.nav.openGroup(c.Name), nil
	case "history":
		return m.nav.open(m.pages.historyPage(lspview.HistoryQuery{LSP: ref, LeafName: c.Leaf})), nil
	case "lsp":
		if ref == (lspview.Ref{}) {
			return nil, errors.New("name the LSP")
		}
		m.nav.showTab(lspsTab)
		return m.nav.openLSP(ref), nil
	}
	return nil, fmt.Errorf("there is no screen for %q", c.Show)
}

func (m *model) openJournal(c Command) (tea.Cmd, error) {
	if obstacle := needsOperator(m, selection{}); obstacle != "" {
		return nil, errors.New(obstacle)
	}
	if c.Show == "change" {
		return m.nav.open(m.pages.changePage(c.Change)), nil
	}
	return m.nav.open(m.pages.journalPage(c.Name)), nil
}

// narrowList gives the open list the filter and the order of a command.
func (m *model) narrowList(c Command) error {
	if err := m.nav.criteria().setFilter(c.Filter); err != nil || c.Sort == "" {
		return err
	}
	return m.nav.criteria().sortBy(c.Sort)
}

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
			return m.lab.set(args, down), nil
		}
	}
	return []shortcut{
		list("the routers", "sessions", "se"), list("the LSPs", "lsps", "ls"), list("the groups", "groups", "gr"),
		list("the messages", "messages", "msg"), list("the requests", "requests", "req"), list("what is wrong now", "problems", "pr"),
		list("the topology's links", "links", "topo"), list("the topology's nodes", "nodes", "no"),
		{names: []string{"lsp", "tree"}, args: "NAME", help: "open an LSP", run: func(m *model, name string) (tea.Cmd, error) {
			return m.runShow(Command{Show: "lsp", Name: name})
		}},
		{names: []string{"sort"}, args: "[-]COLUMN", help: "sort the list; - reverses", run: func(m *model, key string) (tea.Cmd, error) {
			return nil, m.nav.criteria().sortBy(key)
		}},
		{names: []string{"fail"}, args: "A--B", help: "fail a link of the demo", only: demoMode, run: setLink(true)},
		{names: []string{"restore"}, args: "A--B", help: "restore a link of the demo", only: demoMode, run: setLink(false)},
		{names: []string{"seek"}, args: "TIME or NUMBER", help: "go to a time or a message of a replay", only: replayMode,
			run: func(m *model, where string) (tea.Cmd, error) { return m.replay.seek(where) }},
		{names: []string{"quit", "q"}, help: "quit", run: func(m *model, _ string) (tea.Cmd, error) { return quit(m.status, m.nav), nil }},
	}
}
