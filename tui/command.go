package tui

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/views/styled"
)

// runCommand carries out a line of the shell's grammar. A plan that fails later
// is reported to refused.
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
	case c.Help != "":
		return m.open(usagePage(c.Help)), nil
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

func usagePage(usage string) page {
	draw := func(_ time.Time, width int) (lines []styled.Line) {
		for line := range strings.Lines(usage) {
			text := strings.TrimSpace(line)
			if indent := strings.Index(line, text); text == "" {
				lines = append(lines, nil)
			} else {
				lines = append(lines, styled.Indent(indent, styled.Plain.Text(text).Wrap(width-indent))...)
			}
		}
		return lines
	}
	return newDocumentPage(onText, "usage", func(context.Context) (document, error) { return document{draw: plainly(draw)}, nil })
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
		m.showTab(groupsTab)
		return m.openGroup(c.Name), nil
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
