package tui

import (
	"context"
	"net/netip"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/change"
	"github.com/pcepcon/pcepcon/tui/internal/form"
	"github.com/pcepcon/pcepcon/views"
)

// deed is what an action does with the selection.
type deed = func(*model, selection) tea.Cmd

func planFor(a change.Action) deed {
	return func(m *model, s selection) tea.Cmd { return m.plan(intentFor(a, s), planOptions{}) }
}

func (m *model) planForLeaves(a change.Action, s selection) func([]netip.Addr) tea.Cmd {
	return func(leaves []netip.Addr) tea.Cmd {
		intent := intentFor(a, s)
		for _, leaf := range leaves {
			intent.Leaves = append(intent.Leaves, leaf.String())
		}
		return m.plan(intent, planOptions{})
	}
}

// chosenLeaves are the marked leaves, or else the selected one.
func (s selection) chosenLeaves() []netip.Addr {
	if len(s.marked) == 0 && s.leaf.IsValid() {
		return []netip.Addr{s.leaf}
	}
	return s.marked
}

// onBranch reports whether the cursor is on a row of a tree other than its root.
func (s selection) onBranch() bool { return s.row != nil && s.row.Parent != "" }

func prune(m *model, s selection) tea.Cmd {
	switch {
	case len(s.marked) == 0 && s.onBranch() && (s.row.Leaf == nil || s.row.Folded):
		return pruneBranch(m, s)
	case len(s.chosenLeaves()) > 0:
		return m.planForLeaves(change.Prune, s)(s.chosenLeaves())
	}
	return lspForm(form.Prune)(m, s)
}

func pruneBranch(m *model, s selection) tea.Cmd {
	return m.page().(*treePage).leavesAt(s, true, "", m.planForLeaves(change.Prune, s))
}

// reroute moves a leaf together with those behind it, which cannot stay as they are.
func reroute(m *model, s selection) tea.Cmd {
	then := m.planForLeaves(change.Reroute, s)
	if len(s.marked) == 0 && s.onBranch() {
		return m.page().(*treePage).leavesAt(s, true, "", then)
	}
	return then(s.chosenLeaves())
}

// cureFor is the change that may mend what a query is about, or nil if none can.
func cureFor(q lspview.WhyQuery) *change.Intent {
	switch {
	case q.Group != "":
		return &change.Intent{Action: change.GroupRepair, Group: change.Group{Name: q.Group}}
	case q.LSP.Name != "" || q.LSP.PLSPID != 0:
		return &change.Intent{Action: change.Reroute, Name: q.LSP.Name, PCC: q.LSP.PCC, PLSPID: q.LSP.PLSPID}
	}
	return nil
}

func delegationAction(s selection) change.Action {
	switch {
	case s.lsp == nil || s.lsp.Delegated:
		return change.ReturnDelegation
	case s.lsp.Initiated:
		return change.Adopt
	}
	return change.RequestDelegation
}

func lspForm(kind form.Kind) deed {
	return func(m *model, s selection) tea.Cmd {
		return m.openForm(kind, form.Context{PCC: s.router, LSP: *s.lsp, Leaves: s.chosenLeaves()})
	}
}

func createForm(kind form.Kind) deed {
	return func(m *model, s selection) tea.Cmd { return m.openForm(kind, form.Context{PCC: s.router}) }
}

func groupForm(kind form.Kind) deed {
	return func(m *model, s selection) tea.Cmd {
		var c form.Context
		if kind == form.JoinGroup {
			c.Group, c.GroupName = s.group.RowID(), views.GroupName(s.group.Name, s.group.GroupKey)
		}
		return m.openForm(kind, c)
	}
}

func planForGroup(a change.Action) deed {
	return func(m *model, s selection) tea.Cmd {
		intent := change.Intent{Action: a, Group: change.Group{Name: s.group.RowID()}}
		if a == change.GroupRemove {
			intent.Members = []change.Member{{Name: s.member.Name, PCC: string(s.member.PCC), PLSPID: s.member.PLSPID}}
		}
		return m.plan(intent, planOptions{})
	}
}

func undo(m *model, s selection) tea.Cmd {
	intent := change.Intent{Action: change.Undo}
	if s.entry != nil {
		intent.Change = s.entry.ID
	}
	return m.plan(intent, planOptions{})
}

func (m *model) dismiss(id, title string) tea.Cmd {
	operator := m.Operator
	return m.do(func(ctx context.Context) (string, error) {
		return "dismissed: " + title, operator.Dismiss(ctx, change.Dismissal{Proposal: id})
	})
}

// do runs quick work that changes what the pages show, and reports what it says.
func (m *model) do(work func(context.Context) (string, error)) tea.Cmd {
	return await(m, work, func(done string) tea.Cmd {
		m.reread()
		return m.succeed("%s", done)
	})
}

// reread has the page read again before any key acts on it.
func (m *model) reread() {
	m.changes++
	for _, f := range m.page().feeds() {
		f.ask()
	}
}

func showInfo(m *model, s selection) tea.Cmd { return m.open(m.detailPage(*s.lsp, netip.Addr{})) }

func showHistory(m *model, s selection) tea.Cmd {
	return m.open(m.historyPage(lspview.HistoryQuery{LSP: s.lsp.Ref(), Leaf: s.leaf}))
}

func exportLSP(m *model, s selection) tea.Cmd {
	return m.openPrompt(m.export(views.LSPName(s.lsp.Name, s.lsp.PLSPID), lspview.ExportQuery{LSP: s.lsp.Ref()}))
}

func exportGroup(m *model, s selection) tea.Cmd {
	return m.openPrompt(m.export("group "+views.GroupName(s.group.Name, s.group.GroupKey), lspview.ExportQuery{Group: s.group.RowID()}))
}

// openLSP looks an LSP up and opens its page.
func (m *model) openLSP(ref lspview.Ref) tea.Cmd {
	reader := m.Reader
	return await(m, func(ctx context.Context) (lspview.LSPDetail, error) {
		return reader.LSP(ctx, lspview.LSPQuery{Ref: ref, NoLeaves: true})
	}, func(d lspview.LSPDetail) tea.Cmd {
		if list, ok := m.page().(*tablePage[lspview.LSP]); ok {
			list.goTo(d.RowID())
		}
		return m.open(m.lspPage(d.LSP))
	})
}

// openOnce opens a page unless one of its kind is open on top already.
func (m *model) openOnce(p page) tea.Cmd {
	if m.page().screen() == p.screen() {
		return nil
	}
	return m.open(p)
}

// goToRelated drops a filter that would hide the other message.
func goToRelated(m *model, _ selection) tea.Cmd {
	p := m.page().(*inspector)
	id, _ := p.related()
	if !p.holds(id.String()) {
		p.by.filter, p.about = "", lspview.Key{PCC: p.about.PCC}
	}
	p.goTo(id.String())
	return nil
}

func switchTopologyList(m *model, _ selection) tea.Cmd {
	m.showTab(topologyTab)
	m.tabs[topologyTab], m.otherTopology = m.otherTopology, m.tabs[topologyTab]
	return nil
}

func toggleMark(state string) deed {
	return func(m *model, s selection) tea.Cmd {
		mark := *s.place
		if mark.State = state; s.place.State == state {
			mark.State = "up"
		}
		return m.mark(mark)
	}
}

func (m *model) mark(mark Mark) tea.Cmd {
	topology := m.Topology
	return m.do(func(ctx context.Context) (string, error) {
		return "marked " + mark.Node + mark.Link + " " + mark.State + " for path computation; nothing was sent", topology.Mark(ctx, mark)
	})
}

func reloadTopology(m *model, _ selection) tea.Cmd { return m.do(m.Topology.Reload) }

func failLink(m *model, s selection) tea.Cmd {
	if s.place != nil && s.place.Link != "" {
		return m.toggleLink(s.link)
	}
	return m.pickLink(s.link)
}

// back undoes the innermost thing: marks, a pane, the filter, the page, the tour.
func back(m *model, s selection) tea.Cmd {
	inspector, _ := m.page().(*inspector)
	switch c := m.criteria(); {
	case len(s.marked) > 0:
		m.page().(*treePage).clearMarks()
	case inspector != nil && (inspector.zoomed || inspector.focus != logPane):
		inspector.zoomed = false
		inspector.setFocus(logPane)
	case c != nil && c.filter != c.given:
		_ = c.setFilter(c.given) // it was good before
	case len(m.stack) > 0:
		m.closePage()
	default:
		m.tour = nil
	}
	return nil
}

func (m *model) criteria() *criteria {
	if p, ok := m.page().(filterable); ok {
		return p.criteria()
	}
	return nil
}

func openFilter(m *model, _ selection) tea.Cmd {
	c := m.criteria()
	p := &prompt{label: "/", input: newInput(c.filter), changed: c.setFilter, hint: "Words that must all match; ! inverts."}
	if c.kind != "" {
		p.hint = "Words, ! to invert, or " + strings.Join(lspview.FilterKeys(c.kind), " ")
	}
	p.accept = func(string) tea.Cmd { return nil }
	p.cancel = func() { _ = c.setFilter(c.given) }
	return m.openPrompt(p)
}
