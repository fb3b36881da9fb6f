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
	"github.com/pcepcon/pcepcon/pcepclient/change"
)

const (
	commandLabel = ":"
	mostHistory  = 200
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
			ends := strings.Split(args, "--")
			for _, separator := range []string{"–", " ", "-"} {
				if len(ends) != 2 {
					ends = strings.Split(args, separator)
				}
			}
			if len(ends) != 2 {
				return nil, errors.New("name the link by its ends, as in par--mad")
			}
			return m.setLink([2]string(ends), func(LabLink) bool { return down }), nil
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

func (m *model) openCommandBar(text string, problem error) tea.Cmd {
	return m.openPrompt(&prompt{
		label: commandLabel, input: newInput(text), problem: problem, history: m.history, complete: m.completer(),
		hint: "As in the shell: add NAME LEAF, why NAME, show lsp NAME. tab completes, ↑ recalls.",
		accept: func(line string) tea.Cmd {
			if line == "" {
				return nil
			}
			m.history = append(slices.DeleteFunc(m.history, func(old string) bool { return old == line }), line)
			m.history = m.history[max(len(m.history)-mostHistory, 0):]
			return m.runLine(line)
		},
	})
}

// runLine tries the console's own words, then the shell's grammar. A line that is
// refused goes back into the bar, to be mended.
func (m *model) runLine(line string) tea.Cmd {
	orReopen := func(cmd tea.Cmd, err error) tea.Cmd {
		if err != nil {
			return m.openCommandBar(line, err)
		}
		return cmd
	}
	word, args, _ := strings.Cut(line, " ")
	for _, s := range m.shortcuts() {
		if slices.Contains(s.names, word) {
			return orReopen(s.run(m, strings.TrimSpace(args)))
		}
	}
	if a := m.named(line); a != nil {
		return m.perform(a)
	}
	if m.Commands == nil {
		return orReopen(nil, fmt.Errorf("unknown command %q", word))
	}
	grammar := m.Commands
	m.awaiting++
	return call(m.ctx, func(context.Context) (Command, error) { return grammar.Parse(line) }, func(c Command, err error) tea.Cmd {
		m.awaiting--
		if err != nil {
			return orReopen(nil, err)
		}
		return orReopen(m.runCommand(c, func(err error) { m.openCommandBar(line, err); m.prompt.completing = false }))
	})
}

func (m *model) runCommand(c Command, refused func(error)) (tea.Cmd, error) {
	provided := func(obstacle string, run func() tea.Cmd) (tea.Cmd, error) {
		if obstacle != "" {
			return nil, errors.New(obstacle)
		}
		return run(), nil
	}
	options, cannotPlan := planOptions{dryRun: c.DryRun, timeout: c.Timeout, refused: refused}, m.cannotWrite()
	if c.DryRun {
		cannotPlan = needsOperator(m, selection{})
	}
	switch {
	case c.Intent != nil:
		return provided(cannotPlan, func() tea.Cmd { return m.plan(*c.Intent, options) })
	case c.Accept != "":
		return provided(cannotPlan, func() tea.Cmd { return m.accept(c.Accept, options) })
	case c.Dismiss != "":
		return provided(needsOperator(m, selection{}), func() tea.Cmd { return m.dismiss(c.Dismiss, c.Dismiss) })
	case c.Mark != nil:
		return provided(needsTopology(m, selection{}), func() tea.Cmd { return m.mark(*c.Mark) })
	case c.Reload:
		return provided(needsTopology(m, selection{}), func() tea.Cmd { return reloadTopology(m, selection{}) })
	case c.SaveLog != "":
		return provided(needsLog(m, selection{}), func() tea.Cmd { return m.saveLog().accept(c.SaveLog) })
	case c.Why != nil:
		return m.open(m.whyPage(*c.Why)), nil
	case c.Impact != nil:
		return m.open(m.impactPage(*c.Impact)), nil
	case c.Message != 0:
		return m.open(m.messagePage(c.Message)), nil
	case c.Export != nil:
		return m.openPrompt(m.export(cmp.Or(c.Export.Group, c.Export.LSP.Name), *c.Export)), nil
	}
	return m.runShow(c)
}

func (m *model) accept(id string, options planOptions) tea.Cmd {
	operator := m.Operator
	return await(m, func(ctx context.Context) (change.Intent, error) {
		proposals, err := operator.Proposals(ctx, change.ProposalQuery{Dismissed: true})
		if i := slices.IndexFunc(proposals, func(p change.Proposal) bool { return p.ID == id }); i >= 0 {
			return proposals[i].Intent, nil
		}
		return change.Intent{}, cmp.Or(err, fmt.Errorf("there is no proposal %q; P lists them", id))
	}, func(intent change.Intent) tea.Cmd { return m.plan(intent, options) })
}

var tabOfList = map[string]int{
	"summary": sessionsTab, "sessions": sessionsTab, "lsps": lspsTab, "groups": groupsTab, "messages": messagesTab,
	"requests": requestsTab, "problems": problemsTab, "links": topologyTab, "nodes": topologyTab,
}

func (m *model) runShow(c Command) (tea.Cmd, error) {
	if i, ok := tabOfList[c.Show]; ok {
		if i == topologyTab && !strings.EqualFold(m.tabs[i].name(), c.Show) {
			switchTopologyList(m, selection{})
		}
		m.showTab(i)
		if err := m.criteria().setFilter(c.Filter); err != nil || c.Sort == "" {
			return nil, err
		}
		return m.sortBy(c.Sort)
	}
	ref := lspview.Ref{PCC: c.PCC, Name: c.Name, PLSPID: c.PLSPID}
	switch c.Show {
	case "journal", "proposals":
		return m.perform(m.named(c.Show)), nil
	case "session":
		return m.open(m.sessionPage(c.Name)), nil
	case "group":
		return m.open(m.groupPage(c.Name)), nil
	case "history":
		return m.open(m.historyPage(lspview.HistoryQuery{LSP: ref})), nil
	case "lsp":
		if ref == (lspview.Ref{}) {
			return nil, errors.New("name the LSP")
		}
		m.showTab(lspsTab)
		return m.openLSP(ref), nil
	}
	return nil, fmt.Errorf("there is no screen for %q", c.Show)
}

func (m *model) sortBy(key string) (tea.Cmd, error) {
	if why := canSort(m, selection{}); why != "" {
		return nil, errors.New(why)
	}
	c := m.criteria()
	if !slices.Contains(c.sortKeys(), strings.TrimPrefix(key, "-")) {
		return nil, fmt.Errorf("sort by one of: %s", strings.Join(c.sortKeys(), ", "))
	}
	c.setSort(key)
	return nil, nil
}

// completer returns what completes a line, knowing the words of the present page.
func (m *model) completer() func(context.Context, string) []string {
	var own []string
	for _, s := range m.shortcuts() {
		own = append(own, s.names[0]+" ")
	}
	for _, sec := range m.sections(m.page().screen()) {
		for _, a := range sec.actions {
			if a.name != "" {
				own = append(own, strings.ToLower(a.name)+" ")
			}
		}
	}
	var sorts []string
	if c := m.criteria(); c != nil {
		sorts = c.sortKeys()
	}
	reader, grammar := m.Reader, m.Commands
	return func(ctx context.Context, line string) []string {
		word, _, hasArgs := strings.Cut(line, " ")
		head := line[:strings.LastIndexByte(line, ' ')+1]
		var words, offers []string
		switch kind, named := argumentKinds[word]; {
		case hasArgs && named:
			words, _ = reader.Complete(ctx, lspview.CompleteQuery{Kind: kind, Prefix: line[len(head):]}) // no answer, no offers
		case hasArgs && word == "sort":
			words = sorts
		case grammar != nil:
			offers = grammar.Complete(ctx, line)
		}
		if !hasArgs {
			words = own
		}
		for _, w := range words {
			if strings.HasPrefix(head+w, line) {
				offers = append(offers, head+w)
			}
		}
		slices.Sort(offers)
		return slices.CompactFunc(offers, func(a, b string) bool { return strings.TrimSpace(a) == strings.TrimSpace(b) })
	}
}

var argumentKinds = map[string]lspview.NameKind{"lsp": lspview.NameLSP, "tree": lspview.NameTree, "fail": lspview.NameNode, "restore": lspview.NameNode}
