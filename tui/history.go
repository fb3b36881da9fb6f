package tui

import (
	"context"
	"slices"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/lspview/words"
	"github.com/pcepcon/pcepcon/views"
	"github.com/pcepcon/pcepcon/views/styled"
)

func showHistory(m *model, s selection) tea.Cmd {
	return m.open(m.historyPage(lspview.HistoryQuery{LSP: s.lsp.Ref(), Leaf: s.leaf}))
}

func (m *model) historyPage(query lspview.HistoryQuery) page {
	reader := m.Reader
	return newTablePage(m, table[lspview.Event]{
		label: "history", kind: onHistory, log: true,
		id:      func(e lspview.Event) string { return e.At.String() + e.Leaf.String() + e.Text },
		columns: timeless(views.EventColumns()),
		fetch: whole(func(ctx context.Context) ([]lspview.Event, error) {
			history, err := reader.History(ctx, query)
			return history.Events, err
		}, func(e lspview.Event) string { return string(e.Kind) + " " + e.Text }),
		banner: m.flapsSource(query),
		peek:   m.eventSource,
		choose: func(e lspview.Event) selection { return m.aboutEvidence(e.Message, e.At) },
		empty:  sentences("Nothing has changed since the first report."),
	})
}

// recentSource is a timeline with the newest event first, so that an excerpt keeps it.
func (m *model) recentSource(query lspview.HistoryQuery) source {
	return func(ctx context.Context) (document, error) {
		history, err := m.Reader.History(ctx, query)
		slices.Reverse(history.Events)
		return document{draw: plainly(func(_ time.Time, width int) []styled.Line {
			return styled.Table(views.EventColumns(), history.Events, width)
		})}, err
	}
}

// eventSource gives an event's whole text, and the objects of the message behind it.
func (m *model) eventSource(e lspview.Event) source {
	return func(ctx context.Context) (document, error) {
		messages, err := m.logged(ctx, []lspview.MessageID{e.Message})
		if len(messages) == 0 {
			d, _ := fixed(string(e.Kind), e.Text)(ctx)
			return d, err
		}
		inspection := views.Inspect(messages[0])
		return document{title: messages[0].Name + " " + e.Message.String(), draw: plainly(func(_ time.Time, width int) []styled.Line {
			lines := append(styled.Plain.Text(e.Text).Wrap(width), nil)
			for _, row := range views.FieldTree(inspection, func(string) bool { return false }, width) {
				lines = append(lines, row.Text)
			}
			return lines
		})}, nil
	}
}

func (m *model) flapsSource(query lspview.HistoryQuery) source {
	query.Limit = 1
	return func(ctx context.Context) (document, error) {
		history, err := m.Reader.History(ctx, query)
		subject := "The LSP as a whole"
		if query.Leaf.IsValid() {
			subject = "Leaf " + query.Leaf.String()
		}
		d, _ := fixed("", subject+": "+words.Count(history.Flaps, "flap", "flaps")+" since it was first reported.")(ctx)
		return d, err
	}
}
