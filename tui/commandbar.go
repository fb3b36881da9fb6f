package tui

import (
	"context"
	"fmt"
	"slices"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/tui/internal/recall"
)

const commandLabel = ":"

func (m *model) openCommandBar(text string, problem error) tea.Cmd {
	return m.openPrompt(&prompt{
		label: commandLabel, input: newInput(text), problem: problem, history: m.history, complete: m.completer(),
		hint: "As in the shell: add NAME LEAF, why NAME, show lsps. tab completes, ↑ recalls.",
		accept: func(line string) tea.Cmd {
			if line == "" {
				return nil
			}
			return m.remember(line, func() tea.Cmd { return m.runLine(line) })
		},
	})
}

// loadHistory keeps quiet about a file that it cannot read, until there is a line to store.
func (m *model) loadHistory() tea.Cmd {
	path := m.HistoryFile
	if path == "" {
		return nil
	}
	return call(m.ctx, func(context.Context) ([]string, error) { return recall.Load(path) }, func(lines []string, _ error) tea.Cmd {
		m.history = recall.With(lines, m.history...)
		return nil
	})
}

// remember stores a line before it runs, since it may be the one that quits.
func (m *model) remember(line string, run step) tea.Cmd {
	m.history = recall.With(m.history, line)
	path := m.HistoryFile
	if path == "" || m.historyLost {
		return run()
	}
	store := func(context.Context) (struct{}, error) { return struct{}{}, recall.Store(path, line) }
	return holdKeysFor(m, store, func(_ struct{}, err error) tea.Cmd {
		if m.historyLost = err != nil; m.historyLost {
			m.warn("commands will not be kept for the next run: " + err.Error())
		}
		return run()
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
	return holdKeysFor(m, func(context.Context) (Command, error) { return grammar.Parse(line) }, func(c Command, err error) tea.Cmd {
		if err != nil {
			return orReopen(nil, err)
		}
		return orReopen(m.runCommand(c, func(err error) { m.openCommandBar(line, err); m.prompt.completing = false }))
	})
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
	reader, grammar, lab := m.Reader, m.Commands, m.Lab
	return func(ctx context.Context, line string) []string {
		word, _, hasArgs := strings.Cut(line, " ")
		head := line[:strings.LastIndexByte(line, ' ')+1]
		var words, offers []string
		switch kind, named := argumentKinds[word]; {
		case hasArgs && named:
			words, _ = reader.Complete(ctx, lspview.CompleteQuery{Kind: kind, Prefix: line[len(head):]}) // no answer, no offers
		case hasArgs && lab != nil && (word == "fail" || word == "restore"):
			words = linksToOffer(ctx, lab, word == "restore")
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

var argumentKinds = map[string]lspview.NameKind{"lsp": lspview.NameLSP, "tree": lspview.NameTree}
