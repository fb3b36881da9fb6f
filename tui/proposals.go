package tui

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/change"
	"github.com/pcepcon/pcepcon/views"
)

func (m *model) proposalsPage() page {
	operator := m.Operator
	return newTablePage(m, table[change.Proposal]{
		label: "proposals", kind: onProposals, columns: views.ProposalColumns,
		id: func(p change.Proposal) string { return p.ID },
		fetch: whole(func(ctx context.Context) ([]change.Proposal, error) {
			return operator.Proposals(ctx, change.ProposalQuery{})
		},
			func(p change.Proposal) string { return p.Title + " " + p.Reason }),
		peek:   func(p change.Proposal) source { return m.whyOr(*subjectOf(p.Intent), fixed(p.Title, p.Reason)) },
		choose: func(p change.Proposal) selection { return selection{proposal: &p, why: subjectOf(p.Intent)} },
		empty:  sentences("The PCE has nothing to propose.", "When it can repair a delegated LSP or a group, the repair waits here for you to accept."),
	})
}

// subjectOf asks about the group or the LSP that a repair is for.
func subjectOf(repair change.Intent) *lspview.WhyQuery {
	return &lspview.WhyQuery{Group: repair.Group.Name, LSP: lspview.Ref{PCC: repair.PCC, Name: repair.Name, PLSPID: repair.PLSPID}}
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

func (m *model) dismiss(id, title string) tea.Cmd {
	operator := m.Operator
	return m.do(func(ctx context.Context) (string, error) {
		return "dismissed: " + title, operator.Dismiss(ctx, change.Dismissal{Proposal: id})
	})
}
