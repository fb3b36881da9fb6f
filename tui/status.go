package tui

import (
	"context"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/change"
)

const (
	// coalesce is the least time between two refreshes that the network causes.
	coalesce = 100 * time.Millisecond
	// redial is how often a console that is cut off tries again.
	redial = 500 * time.Millisecond
)

// status is what the console knows whichever page it shows.
type status struct {
	feed
	lspview.Summary
	readAt    time.Time
	proposals int
	position  ReplayPosition
	// unconfirmed are changes sent from here whose answer may still come.
	unconfirmed []change.Entry

	cutOff   error
	cutOffAt time.Time

	// The session of the selected LSP decides which actions are available.
	router    feed
	routerPCC lspview.PCC
	session   lspview.Session
}

// watch waits for the next change. Nothing is read until there is one.
func (m *model) watch(version uint64, pause time.Duration) tea.Cmd {
	reader, wasCutOff := m.Reader, m.status.cutOff != nil
	return call(m.ctx, func(ctx context.Context) (uint64, error) {
		sleep(ctx, pause)
		if wasCutOff {
			_, err := reader.Summary(ctx)
			return 0, err
		}
		return reader.Wait(ctx, version)
	}, func(version uint64, err error) tea.Cmd {
		switch {
		case m.ctx.Err() != nil:
			return nil
		case err != nil:
			if !wasCutOff {
				m.status.cutOffAt = m.now()
			}
			m.status.cutOff = err
			return m.watch(0, redial)
		case wasCutOff:
			m.status.cutOff = nil
			m.succeed("connected to the speaker again")
		}
		m.changes++
		return tea.Batch(m.watch(version, coalesce), m.lookForLateAnswers(), m.greet())
	})
}

func (m *model) readStatus() read {
	o := m.Options
	return func(ctx context.Context) (func(), error) {
		summary, err := o.Reader.Summary(ctx)
		var proposals []change.Proposal
		if err == nil && o.Operator != nil {
			proposals, err = o.Operator.Proposals(ctx, change.ProposalQuery{})
		}
		var position ReplayPosition
		if o.Replay != nil {
			position = o.Replay.Position()
		}
		return func() {
			s := &m.status
			s.Summary, s.readAt, s.proposals, s.position = summary, time.Now(), len(proposals), position
		}, err
	}
}

func (m *model) followRouter() {
	if l := m.page().selection().lsp; l != nil && l.PCC != m.status.routerPCC {
		m.status.routerPCC = l.PCC
		m.status.router.ask()
	}
}

func (m *model) readRouter() read {
	reader, pcc := m.Reader, m.status.routerPCC
	if pcc == "" {
		return nil
	}
	return func(ctx context.Context) (func(), error) {
		session, err := reader.Session(ctx, string(pcc))
		return func() { m.status.session = session }, err
	}
}

// now is the store's clock, which stands still in a replay.
func (m *model) now() time.Time {
	switch {
	case m.status.readAt.IsZero():
		return time.Now()
	case m.Replay != nil:
		return m.status.Now
	}
	return m.status.Now.Add(time.Since(m.status.readAt))
}
