package tui

import (
	"context"
	"slices"
	"time"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/lspview/words"
	"github.com/pcepcon/pcepcon/views"
	"github.com/pcepcon/pcepcon/views/styled"
)

const mostRefusalsShown = 2

func (m *model) sessionsPage() page {
	return newTablePage(m, table[lspview.Session]{
		label: "Sessions", kind: onSessions, list: lspview.ListSessions,
		id: lspview.Session.RowID, fetch: m.Reader.Sessions, columns: views.SessionColumns,
		banner: m.refusalsSource(),
		peek:   func(s lspview.Session) source { return m.sessionSource(string(s.PCC)) },
		choose: func(s lspview.Session) selection {
			sel := aboutSession(s)
			sel.open = func() page { return m.sessionPage(string(s.PCC)) }
			return sel
		},
		empty: m.noSessions,
	})
}

// noSessions shows the address that routers should be pointed at.
func (m *model) noSessions() []string {
	switch {
	case m.Replay != nil:
		return []string{"No session is open at this point of the capture.", "Press . to step forward, or } to go to the end."}
	case m.status.SessionsDown > 0:
		return []string{"No router is connected now.", "Press 1 to see why their sessions ended."}
	case m.onlySimulated():
		return []string{"The simulated routers are connecting."}
	}
	return slices.Concat([]string{"No router has connected yet."}, views.HowToConnect(m.status.Summary), []string{"No routers at hand? Try pcepcon demo."})
}

func (m *model) refusalsSource() source {
	return func(ctx context.Context) (document, error) {
		page, err := m.Reader.Refusals(ctx, lspview.Window{Limit: mostRefusalsShown})
		var heading []styled.Line
		if page.Total > len(page.Rows) {
			heading = append(heading, styled.Bad.Textf("%s refusals; pcepcon show refusals lists them all.", words.Number(page.Total)))
		}
		return document{draw: plainly(func(now time.Time, width int) []styled.Line {
			return slices.Concat(heading, views.Refusals(page.Rows, now, width))
		})}, err
	}
}

func (m *model) sessionPage(pcc string) page {
	return newDocumentPage(onSession, pcc, m.sessionSource(pcc))
}

func (m *model) sessionSource(pcc string) source {
	return func(ctx context.Context) (document, error) {
		s, err := m.Reader.Session(ctx, pcc)
		return document{title: views.Router(s.Node, s.PCC), about: aboutSession(s),
			draw: plainly(func(now time.Time, width int) []styled.Line { return views.Session(s, now, width) })}, err
	}
}
