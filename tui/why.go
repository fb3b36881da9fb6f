package tui

import (
	"context"
	"errors"
	"time"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/views"
)

const maxEvidence = 24

func (b pages) problemsPage() page {
	explain := func(p lspview.Problem) source { return b.whyOr(p.Why, paragraph(p.Kind, p.Text)) }
	return newTablePage(b, table[lspview.Problem]{
		label: "Problems", kind: onProblems, list: lspview.ListProblems,
		id: lspview.Problem.RowID, fetch: b.reader.Problems, columns: views.ProblemColumns,
		peek: explain,
		choose: func(p lspview.Problem) selection {
			s := selection{why: &p.Why, at: p.Since, open: func() page { return newDocumentPage(onWhy, "why", explain(p)) }}
			if p.Severity != lspview.Notice { // new paths repair neither a refusal nor a shutdown
				s.repair = repairFor(p.Why)
			}
			s.aboutDrift(lspview.DriftKind(p.Kind), p.Why)
			return s
		},
		empty: func() []string {
			verdict := "Nothing is known to be wrong."
			if b.status.Notice != "" {
				verdict = "Apart from the notice below, nothing is known to be wrong."
			}
			return []string{verdict, "Down leaves, lost sessions, violated groups and refused requests are listed here, one row for each cause."}
		},
	})
}

// whyOr falls back on another document for a subject that has gone.
func (b pages) whyOr(query lspview.WhyQuery, otherwise document) source {
	return func(ctx context.Context) (document, error) {
		d, err := b.whySource(query)(ctx)
		if _, unexplained := errors.AsType[*lspview.QueryError](err); unexplained {
			return otherwise, nil
		}
		return d, err
	}
}

func (b pages) whyPage(query lspview.WhyQuery) page {
	return newDocumentPage(onWhy, "why", b.whySource(query))
}

// why waits for no diagnosis.
func (b pages) why(ctx context.Context, query lspview.WhyQuery) (lspview.Explanation, error) {
	query.NoWait = true
	return b.reader.Why(ctx, query)
}

func (b pages) whySource(query lspview.WhyQuery) source {
	return func(ctx context.Context) (document, error) {
		e, err := b.why(ctx, query)
		if err != nil {
			return document{}, err
		}
		ids := views.Cited(e)
		messages, err := b.logged(ctx, ids)
		evidence := make(map[lspview.MessageID]lspview.Message)
		for _, message := range messages {
			evidence[message.ID] = message
		}
		d := document{title: "why " + e.Subject, draw: func(_ time.Time, width int) views.Document { return views.Why(e, evidence, width) }}
		if !e.Healthy {
			d.about.repair = repairOf(e)
			d.about.aboutDrift(e.Drift, query)
		}
		for _, id := range ids {
			item := b.aboutEvidence(id, evidence[id].At)
			item.repair, item.forget = d.about.repair, d.about.forget
			d.items = append(d.items, item)
		}
		return d, err
	}
}

// diagnosisSource is the paragraph under a tree that is not well.
func (b pages) diagnosisSource(ref lspview.Ref) source {
	return func(ctx context.Context) (document, error) {
		e, err := b.why(ctx, lspview.WhyQuery{LSP: ref})
		if err != nil || e.Healthy {
			return document{}, err
		}
		return paragraph("", e.String()), nil
	}
}

// logged reads those of the messages that are still in the log.
func (b pages) logged(ctx context.Context, ids []lspview.MessageID) (found []lspview.Message, err error) {
	for _, id := range ids[:min(len(ids), maxEvidence)] {
		message, err := b.reader.Message(ctx, id)
		if err == nil {
			found = append(found, message)
		} else if !errors.Is(err, lspview.ErrNotFound) {
			return nil, err
		}
	}
	return found, nil
}
