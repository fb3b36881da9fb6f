package tui

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/views"
)

const mostEvidence = 24

func (m *model) problemsPage() page {
	return newTablePage(m, table[lspview.Problem]{
		label: "Problems", kind: onProblems, list: lspview.ListProblems,
		id: lspview.Problem.RowID, fetch: m.Reader.Problems, columns: views.ProblemColumns,
		peek: m.problemSource,
		choose: func(p lspview.Problem) selection {
			s := selection{why: &p.Why, at: p.Since, open: func() page { return newDocumentPage(onWhy, "why", m.problemSource(p)) }}
			if p.Severity != lspview.Notice { // new paths mend neither a refusal nor a shutdown
				s.cure = cureFor(p.Why)
			}
			return s
		},
		empty: func() []string {
			verdict := "Nothing is known to be wrong."
			if m.status.Notice != "" {
				verdict = "Apart from the notice below, nothing is known to be wrong."
			}
			return []string{verdict, "Down leaves, lost sessions, violated groups and refused requests are listed here, one row for each cause."}
		},
	})
}

// problemSource is a problem's explanation, or its whole text if there is no more to say.
func (m *model) problemSource(p lspview.Problem) source {
	return m.whyOr(p.Why, fixed(p.Kind, p.Text))
}

// whyOr falls back on another source for a subject that has gone.
func (m *model) whyOr(query lspview.WhyQuery, otherwise source) source {
	return func(ctx context.Context) (document, error) {
		d, err := m.whySource(query)(ctx)
		if _, unexplained := errors.AsType[*lspview.QueryError](err); unexplained {
			return otherwise(ctx)
		}
		return d, err
	}
}

func (m *model) whyPage(query lspview.WhyQuery) page {
	return newDocumentPage(onWhy, "why", m.whySource(query))
}

func (m *model) whySource(query lspview.WhyQuery) source {
	return func(ctx context.Context) (document, error) {
		e, err := m.Reader.Why(ctx, query)
		if err != nil {
			return document{}, err
		}
		ids := views.Cited(e)
		messages, err := m.logged(ctx, ids)
		evidence := make(map[lspview.MessageID]lspview.Message)
		for _, message := range messages {
			evidence[message.ID] = message
		}
		d := document{title: "why " + e.Subject, draw: func(_ time.Time, width int) views.Document { return views.Why(e, evidence, width) }}
		if !e.Healthy {
			d.about.cure = cureFor(m.resolved(ctx, query))
		}
		for _, id := range ids {
			item := m.aboutEvidence(id, evidence[id].At)
			item.cure = d.about.cure
			d.items = append(d.items, item)
		}
		return d, err
	}
}

// resolved says whether a bare name, as typed after :why, is that of an LSP or a group.
func (m *model) resolved(ctx context.Context, query lspview.WhyQuery) lspview.WhyQuery {
	if query.Name == "" {
		return query
	}
	ref := lspview.Ref{PCC: cmp.Or(query.LSP.PCC, query.PCC), Name: query.Name}
	if _, err := m.Reader.LSP(ctx, lspview.LSPQuery{Ref: ref, NoLeaves: true}); err == nil {
		return lspview.WhyQuery{LSP: ref}
	}
	if g, err := m.Reader.Group(ctx, query.Name); err == nil {
		return lspview.WhyQuery{Group: g.RowID()}
	}
	return query
}

// troubleSource is the paragraph under a tree that is not well.
func (m *model) troubleSource(ref lspview.Ref) source {
	return func(ctx context.Context) (document, error) {
		e, err := m.Reader.Why(ctx, lspview.WhyQuery{LSP: ref})
		if err != nil || e.Healthy {
			return document{}, err
		}
		return fixed("", e.String())(ctx)
	}
}

// logged reads those of the messages that are still in the log.
func (m *model) logged(ctx context.Context, ids []lspview.MessageID) (found []lspview.Message, err error) {
	for _, id := range ids[:min(len(ids), mostEvidence)] {
		message, err := m.Reader.Message(ctx, id)
		if err == nil {
			found = append(found, message)
		} else if !errors.Is(err, lspview.ErrNotFound) {
			return nil, err
		}
	}
	return found, nil
}
