package tui

import (
	"cmp"
	"context"
	"strconv"
	"time"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/change"
	"github.com/pcepcon/pcepcon/views"
	"github.com/pcepcon/pcepcon/views/styled"
)

func (m *model) requestsPage() page {
	return newTablePage(m, table[lspview.Request]{
		label: "Requests", kind: onRequests, list: lspview.ListRequests, log: true,
		id: lspview.Request.RowID, fetch: m.Reader.Requests, columns: views.RequestColumns,
		peek: func(r lspview.Request) source { return m.requestSource(r.ID) },
		choose: func(r lspview.Request) selection {
			return selection{key: r.Key, at: r.Sent, why: &lspview.WhyQuery{Request: r.ID},
				open: func() page { return newDocumentPage(onText, "request", m.requestSource(r.ID)) }}
		},
		empty: func() []string {
			return m.withInvitation("Nothing has been asked of a router.", "Press 2 and change an LSP. Each request is listed here, with the router's answer.")
		},
	})
}

func (m *model) requestSource(id lspview.RequestID) source {
	return func(ctx context.Context) (document, error) {
		r, err := m.Reader.Request(ctx, lspview.RequestQuery{ID: id})
		if err != nil {
			return document{}, err
		}
		messages, err := m.logged(ctx, r.Messages)
		d := document{title: cmp.Or(r.Name, views.Router(r.Node, r.PCC)) + ", request " + r.RowID(),
			draw: func(now time.Time, width int) views.Document { return views.Request(r, messages, now, width) }}
		for _, message := range messages {
			d.items = append(d.items, m.aboutEvidence(message.ID, message.At))
		}
		return d, err
	}
}

func (m *model) journalPage() page {
	operator := m.Operator
	detail := func(e change.Entry) source {
		return func(ctx context.Context) (document, error) {
			e, err := operator.Outcome(ctx, change.OutcomeQuery{Change: e.ID})
			return document{title: e.Title, about: selection{entry: &e},
				draw: plainly(func(now time.Time, width int) []styled.Line { return views.Entry(e, now, width) })}, err
		}
	}
	return newTablePage(m, table[change.Entry]{
		label: "journal", kind: onJournal, columns: timeless(views.JournalColumns()), peek: detail,
		id: func(e change.Entry) string { return strconv.FormatUint(e.ID, 10) },
		fetch: whole(func(ctx context.Context) ([]change.Entry, error) { return operator.Journal(ctx, change.JournalQuery{}) },
			func(e change.Entry) string { return e.Who + " " + e.Title + " " + string(e.Result) }),
		choose: func(e change.Entry) selection {
			return selection{entry: &e, open: func() page { return newDocumentPage(onText, "change", detail(e)) }}
		},
		empty: func() []string {
			return m.withInvitation("No change has been sent.", "Press 2 and change an LSP. Each change is written here, with who sent it and what came of it.")
		},
	})
}
