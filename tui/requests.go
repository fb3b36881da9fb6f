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

func (b pages) requestsPage() page {
	return newTablePage(b, table[lspview.Request]{
		label: "Requests", kind: onRequests, list: lspview.ListRequests, log: true,
		id: lspview.Request.RowID, fetch: b.reader.Requests, columns: views.RequestColumns,
		peek: func(r lspview.Request) source { return b.requestSource(r.ID) },
		choose: func(r lspview.Request) selection {
			return selection{key: r.Key, at: r.Sent, why: &lspview.WhyQuery{Request: r.ID},
				open: func() page { return newDocumentPage(onText, "request", b.requestSource(r.ID)) }}
		},
		empty: func() []string {
			return b.withInvitation("Nothing has been asked of a router.", "Press 2 and change an LSP. Each request is listed here, with the router's answer.")
		},
	})
}

func (b pages) requestSource(id lspview.RequestID) source {
	return func(ctx context.Context) (document, error) {
		r, err := b.reader.Request(ctx, lspview.RequestQuery{ID: id})
		if err != nil {
			return document{}, err
		}
		messages, err := b.logged(ctx, r.Messages)
		d := document{title: cmp.Or(r.Name, views.Router(r.Node, r.PCC)) + ", request " + r.RowID(),
			draw: func(now time.Time, width int) views.Document { return views.Request(r, messages, now, width) }}
		for _, message := range messages {
			d.items = append(d.items, b.aboutEvidence(message.ID, message.At))
		}
		return d, err
	}
}

func (b pages) changeSource(id uint64) source {
	return func(ctx context.Context) (document, error) {
		e, err := b.operator.Outcome(ctx, change.OutcomeQuery{Change: id})
		return document{title: e.Title, about: selection{entry: &e},
			draw: withoutItems(func(now time.Time, width int) []styled.Line { return views.Entry(e, now, width) })}, err
	}
}

func (b pages) changePage(id uint64) page {
	return newDocumentPage(onText, "change", b.changeSource(id))
}

// journalPage lists the changes to the LSP of that name, or with no name all of them.
func (b pages) journalPage(name string) page {
	label := "journal"
	if name != "" {
		label += " of " + name
	}
	return newTablePage(b, table[change.Entry]{
		label: label, kind: onJournal, columns: staticColumns(views.JournalColumns()),
		peek: func(e change.Entry) source { return b.changeSource(e.ID) },
		id:   func(e change.Entry) string { return strconv.FormatUint(e.ID, 10) },
		fetch: fetchAll(func(ctx context.Context) ([]change.Entry, error) {
			return b.operator.Journal(ctx, change.JournalQuery{Name: name})
		},
			func(e change.Entry) string { return e.Who + " " + e.Title + " " + string(e.Result) }),
		choose: func(e change.Entry) selection {
			return selection{entry: &e, open: func() page { return b.changePage(e.ID) }}
		},
		empty: func() []string {
			if name != "" {
				return []string{"No change to " + name + " has been sent."}
			}
			return b.withInvitation("No change has been sent.", "Press 2 and change an LSP. Each change is written here, with its author and its result.")
		},
	})
}

func (b pages) proposalsPage() page {
	return newTablePage(b, table[change.Proposal]{
		label: "proposals", kind: onProposals, columns: views.ProposalColumns,
		id: func(p change.Proposal) string { return p.ID },
		fetch: fetchAll(func(ctx context.Context) ([]change.Proposal, error) {
			return b.operator.Proposals(ctx, change.ProposalQuery{})
		},
			func(p change.Proposal) string { return p.Title + " " + p.Reason }),
		peek:   func(p change.Proposal) source { return b.whyOr(*subjectOf(p.Intent), paragraph(p.Title, p.Reason)) },
		choose: func(p change.Proposal) selection { return selection{proposal: &p, why: subjectOf(p.Intent)} },
		empty:  sentences("The PCE has nothing to propose.", "When it can repair a delegated LSP or a group, the repair waits here for you to accept."),
	})
}

// subjectOf asks about the group or the LSP that a repair is for.
func subjectOf(repair change.Intent) *lspview.WhyQuery {
	return &lspview.WhyQuery{Group: repair.Group.Name, LSP: lspview.Ref{PCC: repair.PCC, Name: repair.Name, PLSPID: repair.PLSPID}}
}
