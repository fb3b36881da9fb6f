package tui

import (
	"context"
	"slices"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/pcepcon/pcepcon/pcepclient/change"
	"github.com/pcepcon/pcepcon/views"
	"github.com/pcepcon/pcepcon/views/styled"
)

const (
	progressInterval = 200 * time.Millisecond
	// A router may answer after its time is up. That is looked for this long.
	lateAnswerWindow = 10 * time.Minute
)

// outcomes follows the changes that were sent from this console.
type outcomes struct {
	ctx      context.Context
	operator change.Operator
	notices  *notices

	lastSentAt time.Time
	// unconfirmed are the changes whose answer may still come.
	unconfirmed []change.Entry
}

// follow reports a sent change's life as notices, and runs confirmed if it comes to that.
func (o *outcomes) follow(entry change.Entry, confirmed callback) tea.Cmd {
	// Outcomes come in any order. Only bad news of an earlier change may hide a later one's.
	badNews := entry.Result != change.Confirmed && entry.Result != change.Pending
	if badNews || !entry.Time.Before(o.lastSentAt) {
		line := views.Progress(entry)
		offer := line.Add(styled.Faint, "  (u undoes it)")
		simpleToUndo := slices.Contains([]change.Action{change.Add, change.Prune, change.Update, change.Reroute, change.Maintenance}, entry.Action)
		if entry.Result == change.Confirmed && simpleToUndo && offer.Width() <= o.notices.width {
			line = offer
		}
		o.notices.say(line, entry.Result != change.Confirmed && entry.Result != change.Sent)
	}
	switch entry.Result {
	case change.Pending:
		return o.awaitOutcome(entry, confirmed)
	case change.Unconfirmed:
		o.unconfirmed = append(o.unconfirmed, entry)
	case change.Confirmed:
		return confirmed()
	}
	return nil
}

func (o *outcomes) awaitOutcome(entry change.Entry, confirmed callback) tea.Cmd {
	query := change.OutcomeQuery{Change: entry.ID, Wait: time.Minute}
	if len(entry.Steps) > 1 {
		query.Wait = progressInterval
	}
	return call(o.ctx, func(ctx context.Context) (change.Entry, error) { return o.operator.Outcome(ctx, query) },
		func(latest change.Entry, err error) tea.Cmd {
			if err != nil {
				o.unconfirmed = append(o.unconfirmed, entry)
				return o.notices.warn("sent, but the result is not known yet: " + entry.Title)
			}
			return o.follow(latest, confirmed)
		})
}

func (o *outcomes) lookForLateAnswers(now time.Time) tea.Cmd {
	var cmds []tea.Cmd
	for _, entry := range o.unconfirmed {
		cmds = append(cmds, call(o.ctx, func(ctx context.Context) (change.Entry, error) {
			return o.operator.Outcome(ctx, change.OutcomeQuery{Change: entry.ID})
		}, func(latest change.Entry, err error) tea.Cmd {
			if err == nil && latest.Result != entry.Result {
				return o.follow(latest, func() tea.Cmd { return nil })
			}
			if now.Sub(entry.Time) < lateAnswerWindow {
				o.unconfirmed = append(o.unconfirmed, entry)
			}
			return nil
		}))
	}
	o.unconfirmed = nil
	return tea.Batch(cmds...)
}
