package views

import (
	"cmp"
	"strings"
	"time"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/views/styled"
)

// RequestColumns is the table of what was asked of routers.
func RequestColumns(now time.Time) []styled.Column[lspview.Request] {
	type row = lspview.Request
	return []styled.Column[row]{
		{Title: "SENT", Cell: func(r row) styled.Line { return styled.Faint.Text(timeOfDay(r.Sent)) }},
		{Title: "ROUTER", Keep: addressWidth, Shrinks: true, Cell: func(r row) styled.Line { return styled.Plain.Text(Router(r.Node, r.PCC)) }},
		{Title: "SRP", Minor: 2, Right: true, Cell: func(r row) styled.Line { return styled.Plain.Textf("%d", r.SRPID) }},
		{Title: "LSP", Min: 10, Keep: 14, Shrinks: true, Cell: func(r row) styled.Line { return styled.Strong.Text(r.Name) }},
		{Title: "ASKED", Keep: 28, Shrinks: true, Cell: func(r row) styled.Line { return styled.Plain.Text(cmp.Or(r.Summary, string(r.Op))) }},
		{Title: "OUTCOME", Min: 11, Cell: outcome},
		{Title: "TOOK", Minor: 3, Right: true, Cell: func(r row) styled.Line { return styled.Plain.Text(took(r, now)) }},
		{Title: "BY", Optional: true, Minor: 4, Cell: func(r row) styled.Line { return styled.Faint.Text(r.By) }},
		{Title: "DETAIL", Optional: true, Minor: 1, Min: 16, Shrinks: true, Cell: func(r row) styled.Line { return styled.Plain.Text(r.Detail) }},
	}
}

func outcome(r lspview.Request) styled.Line {
	word := string(r.Outcome)
	if r.Late {
		word += ", late"
	}
	switch r.Outcome {
	case lspview.OutcomePending:
		return waiting(word)
	case lspview.OutcomeConfirmed:
		return good(word)
	case lspview.OutcomeRefused, lspview.OutcomeNotSent:
		return bad(word)
	}
	return doubt(word)
}

func took(r lspview.Request, now time.Time) string {
	switch {
	case !r.Answered.IsZero():
		return elapsed(r.Answered.Sub(r.Sent))
	case r.Outcome == lspview.OutcomePending:
		return elapsed(now.Sub(r.Sent))
	}
	return ""
}

// Request draws what became of a request. Its messages are the document's items.
func Request(r lspview.Request, messages []lspview.Message, now time.Time, width int) Document {
	fields := []styled.Field{
		field("Asked", cmp.Or(r.Summary, string(r.Op))),
		{Label: "Outcome", Value: styled.Join(styled.Plain.Text(": "), outcome(r), styled.Plain.Text(r.Detail))},
	}
	for _, e := range r.Errors {
		if !strings.Contains(r.Detail, e.Text) {
			fields = append(fields, styled.Field{Label: "PCErr", Value: styled.Bad.Textf("%d/%d %s", e.Type, e.Value, e.Text)})
		}
	}
	fields = append(fields, styled.Field{Label: "Sent", Value: styled.Join(comma,
		styled.Plain.Textf("%s to %s, SRP-ID %d", moment(r.Sent, now), Router(r.Node, r.PCC), r.SRPID), when(r.By != "", styled.Plain, "by "+r.By),
		when(!r.Answered.IsZero(), styled.Plain, "answered in "+took(r, now)))})
	d := Document{Lines: styled.Fields(width, fields...)}
	if len(messages) > 0 {
		d.add(nil)
		d.addTable(styled.Table(MessageColumns(), messages, width))
	}
	return d
}
