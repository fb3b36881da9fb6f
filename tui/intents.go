package tui

import (
	"net/netip"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/change"
	"github.com/pcepcon/pcepcon/tui/internal/form"
	"github.com/pcepcon/pcepcon/views"
)

func planFor(a change.Action) handler {
	return func(m *model, s selection) tea.Cmd { return m.changes.plan(intentFor(a, s), planOptions{}) }
}

func (f *changeFlow) planForLeaves(a change.Action, s selection, o planOptions) func([]netip.Addr) tea.Cmd {
	return func(leaves []netip.Addr) tea.Cmd {
		intent := intentFor(a, s)
		for _, leaf := range leaves {
			intent.Leaves = append(intent.Leaves, leaf.String())
		}
		return f.plan(intent, o)
	}
}

func prune(m *model, s selection) tea.Cmd {
	switch {
	case len(s.marked) == 0 && s.onBranch() && (s.row.Leaf == nil || s.row.Folded):
		return pruneBranch(m, s)
	case len(s.marked) == 0 && s.onBranch() && s.row.Leaves > 1:
		const remark = "The leaves behind it stay. For the whole branch, press esc and then b."
		return m.changes.planForLeaves(change.Prune, s, planOptions{remark: remark})(s.chosenLeaves())
	case len(s.chosenLeaves()) > 0:
		return m.changes.planForLeaves(change.Prune, s, planOptions{})(s.chosenLeaves())
	}
	return lspForm(form.Prune)(m, s)
}

func pruneBranch(m *model, s selection) tea.Cmd {
	return m.nav.page().(*treePage).leavesAt(&m.tasks, s, true, "", m.changes.planForLeaves(change.Prune, s, planOptions{}))
}

// reroute moves a leaf together with those behind it, which cannot stay as they are.
func reroute(m *model, s selection) tea.Cmd {
	then := m.changes.planForLeaves(change.Reroute, s, planOptions{})
	if len(s.marked) == 0 && s.onBranch() {
		return m.nav.page().(*treePage).leavesAt(&m.tasks, s, true, "", then)
	}
	return then(s.chosenLeaves())
}

// repairFor is the change that may repair what a query is about, or nil if none can.
func repairFor(q lspview.WhyQuery) *change.Intent {
	switch {
	case q.Group != "":
		return &change.Intent{Action: change.GroupRepair, Group: change.Group{Name: q.Group}, FewestMoves: true}
	case q.LSP.Name != "" || q.LSP.PLSPID != 0:
		return &change.Intent{Action: change.Reroute, Name: q.LSP.Name, PCC: q.LSP.PCC, PLSPID: q.LSP.PLSPID}
	}
	return nil
}

// repairOf is the change that may put right what an explanation tells of, or nil.
func repairOf(e lspview.Explanation) *change.Intent {
	repair := repairFor(lspview.WhyQuery{LSP: e.LSP, Group: e.Group})
	if repair != nil && e.MissingLeaf != "" {
		repair.Action, repair.Leaves = change.Add, []string{form.AsWord(e.MissingLeaf)}
	}
	return repair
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

func lspForm(kind form.Kind) handler {
	return func(m *model, s selection) tea.Cmd {
		return m.changes.openForm(kind, form.Context{PCC: s.router, LSP: *s.lsp, Leaves: s.chosenLeaves()})
	}
}

func createForm(kind form.Kind) handler {
	return func(m *model, s selection) tea.Cmd { return m.changes.openForm(kind, form.Context{PCC: s.router}) }
}

func addMember(m *model, s selection) tea.Cmd {
	return m.changes.openForm(form.JoinGroup, form.Context{Group: s.group.RowID(), GroupName: views.GroupName(s.group.Name, s.group.GroupKey)})
}

func planForGroup(a change.Action) handler {
	return func(m *model, s selection) tea.Cmd {
		intent := change.Intent{Action: a, Group: change.Group{Name: s.group.RowID()}, FewestMoves: a == change.GroupRepair}
		if a == change.GroupRemove {
			intent.Members = []change.Member{{Name: s.member.Name, PCC: string(s.member.PCC), PLSPID: s.member.PLSPID}}
		}
		return m.changes.plan(intent, planOptions{})
	}
}

// reverse plans an undo or a redo.
func reverse(action change.Action) handler {
	return func(m *model, s selection) tea.Cmd {
		intent := change.Intent{Action: action}
		if s.entry != nil {
			intent.Change = s.entry.ID
		}
		return m.changes.plan(intent, planOptions{})
	}
}

// intentFor names the selected LSP in an intent.
func intentFor(action change.Action, s selection) change.Intent {
	intent := change.Intent{Action: action, PCC: string(s.key.PCC)}
	if s.lsp != nil {
		intent.Name, intent.PLSPID = s.lsp.Name, s.lsp.PLSPID
	}
	return intent
}
