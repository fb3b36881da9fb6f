package tui

import (
	"context"
	"slices"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/change"
	"github.com/pcepcon/pcepcon/views"
	"github.com/pcepcon/pcepcon/views/styled"
)

// leaveChanged tidies the pages after a plan was sent: marks have been used, a new
// leaf is worth watching, and an LSP being deleted is better watched from the list.
func (m *model) leaveChanged(plan change.Plan) {
	if p, ok := m.page().(*treePage); ok {
		p.clearMarks()
		p.goToAdded(plan)
	}
	for len(m.stack) > 0 {
		s := m.page().selection()
		deleted := s.lsp != nil && m.page().screen() != onLSPs &&
			slices.ContainsFunc(plan.Steps, func(step change.Step) bool {
				return step.Action == change.Delete && step.PCC == s.lsp.PCC && step.PLSPID == s.lsp.PLSPID
			})
		if !deleted && (s.group == nil || plan.Intent.Action != change.GroupDelete) {
			return
		}
		m.closePage()
	}
}

const (
	progressInterval = 200 * time.Millisecond
	// A router may answer after its time is up. That is looked for this long.
	lateAnswerWindow = 10 * time.Minute
)

// follow reports a sent change's life as notices, and runs confirmed if it comes to that.
func (m *model) follow(entry change.Entry, confirmed step) tea.Cmd {
	// Outcomes come in any order. Only bad news of an earlier change may hide a later one's.
	if earlier := entry.Time.Before(m.lastChangeAt); !earlier || entry.Result != change.Confirmed && entry.Result != change.Pending {
		m.say(m.progress(entry), entry.Result != change.Confirmed && entry.Result != change.Sent)
	}
	switch entry.Result {
	case change.Pending:
		return m.awaitOutcome(entry, confirmed)
	case change.Unconfirmed:
		m.status.unconfirmed = append(m.status.unconfirmed, entry)
	case change.Confirmed:
		return confirmed()
	}
	return nil
}

var plainlyUndone = []change.Action{change.Add, change.Prune, change.Update, change.Reroute}

// progress mentions undo where that takes no more rows.
func (m *model) progress(entry change.Entry) styled.Line {
	line := views.Progress(entry)
	offer := line.Add(styled.Faint, "  (u undoes it)")
	if entry.Result == change.Confirmed && slices.Contains(plainlyUndone, entry.Action) && offer.Width() <= m.size.width-2 {
		return offer
	}
	return line
}

func (m *model) awaitOutcome(entry change.Entry, confirmed step) tea.Cmd {
	operator, query := m.Operator, change.OutcomeQuery{Change: entry.ID, Wait: time.Minute}
	if len(entry.Steps) > 1 {
		query.Wait = progressInterval
	}
	return call(m.ctx, func(ctx context.Context) (change.Entry, error) { return operator.Outcome(ctx, query) },
		func(now change.Entry, err error) tea.Cmd {
			if err != nil {
				m.status.unconfirmed = append(m.status.unconfirmed, entry)
				return m.warn("sent, but what became of it is not known yet: " + entry.Title)
			}
			return m.follow(now, confirmed)
		})
}

func (m *model) lookForLateAnswers() tea.Cmd {
	var cmds []tea.Cmd
	operator := m.Operator
	for _, entry := range m.status.unconfirmed {
		cmds = append(cmds, call(m.ctx, func(ctx context.Context) (change.Entry, error) {
			return operator.Outcome(ctx, change.OutcomeQuery{Change: entry.ID})
		}, func(now change.Entry, err error) tea.Cmd {
			if err == nil && now.Result != entry.Result {
				return m.follow(now, func() tea.Cmd { return nil })
			}
			if m.now().Sub(entry.Time) < lateAnswerWindow {
				m.status.unconfirmed = append(m.status.unconfirmed, entry)
			}
			return nil
		}))
	}
	m.status.unconfirmed = nil
	return tea.Batch(cmds...)
}

// showCreated returns what opens a plan's new LSP or group, unless the operator
// has gone on to something else by then.
func (m *model) showCreated(plan change.Plan) step {
	touched := m.touched
	return func() tea.Cmd {
		switch intent := plan.Intent; {
		case m.touched != touched:
		case intent.Action == change.Create && len(plan.Steps) > 0:
			m.showTab(lspsTab)
			return m.openLSP(lspview.Ref{PCC: string(plan.Steps[0].PCC), Name: intent.Name})
		case intent.Action == change.GroupCreate && intent.Group.Name != "":
			m.showTab(groupsTab)
			return m.openGroup(intent.Group.Name)
		}
		return nil
	}
}
