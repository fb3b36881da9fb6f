package views

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/pcepcon/pcepcon/pcepclient/change"
	"github.com/pcepcon/pcepcon/views/styled"
)

// JournalColumns is the table of changes that were sent.
func JournalColumns() []styled.Column[change.Entry] {
	type row = change.Entry
	return []styled.Column[row]{
		{Title: "CHANGE", Right: true, Cell: func(e row) styled.Line { return styled.Plain.Textf("%d", e.ID) }},
		{Title: "WHEN", Minor: 1, Cell: func(e row) styled.Line { return styled.Faint.Text(e.Time.Local().Format(time.DateTime)) }},
		{Title: "WHO", Minor: 2, Cell: func(e row) styled.Line { return styled.Plain.Text(e.Who) }},
		{Title: "WHAT", Min: 30, Shrinks: true, Cell: func(e row) styled.Line { return styled.Plain.Text(e.Title) }},
		{Title: "RESULT", Cell: func(e row) styled.Line {
			return styled.Concat(result(e), when(e.UndoneBy != 0, styled.Faint, ", undone"))
		}},
	}
}

// plainSuccess is a confirmation that came with no remark, such as leaves being down.
func plainSuccess(e change.Entry) bool {
	return (e.Result == change.Confirmed || e.Result == change.Sent) &&
		!slices.ContainsFunc(e.Steps, func(s change.StepResult) bool { return s.Detail != "" || s.Signalling })
}

func result(e change.Entry) styled.Line {
	switch word := string(e.Result); {
	case plainSuccess(e):
		return good(word)
	case e.Result == change.Pending:
		return waiting(word)
	case e.Result == change.Refused:
		return bad(word)
	default:
		return doubt(word)
	}
}

// Progress says in a line how a change that was sent is getting on.
func Progress(e change.Entry) styled.Line {
	if e.Result != change.Pending {
		line := result(e).Add(styled.Plain, ": "+e.Title)
		if len(e.Steps) == 1 && e.Steps[0].Detail != "" {
			return line.Add(styled.Warn, "; "+e.Steps[0].Detail)
		}
		if len(e.Steps) == 1 && e.Steps[0].Signalling {
			return line.Add(styled.Warn, "; still going up")
		}
		return styled.Concat(line, when(len(e.Steps) == 0 || len(e.Steps) > 1 && !plainSuccess(e), styled.Plain, "; "+e.Summary))
	}
	line := waiting("sent").Add(styled.Plain, ": "+e.Title)
	if done, total := e.Progress(); total > 1 {
		return styled.Concat(line, styled.Space(2), bar(done, total, 20)).Add(styled.Plain, fmt.Sprintf(" %d/%d answered", done, total))
	}
	for _, s := range e.Steps {
		line = line.Add(styled.Faint, fmt.Sprintf(" (SRP %d)", s.SRPID))
	}
	return line
}

func bar(done, total, width int) styled.Line {
	filled := done * width / max(total, 1)
	return styled.Accent.Text(strings.Repeat("█", filled)).Add(styled.Faint, strings.Repeat("░", width-filled))
}

// Entry draws one change of the journal, step by step.
func Entry(e change.Entry, now time.Time, width int) []styled.Line {
	fields := []styled.Field{{Label: "Result", Value: Progress(e)}, field("Sent", moment(e.Time, now)+" by "+cmp.Or(e.Who, "an unnamed operator"))}
	if e.UndoneBy != 0 {
		fields = append(fields, field("Undone by", fmt.Sprint("change ", e.UndoneBy)))
	}
	if len(e.Steps) == 1 && e.Steps[0].Title == e.Title { // the result has said the rest
		return styled.Fields(width, append(fields, field("SRP-ID", fmt.Sprint(e.Steps[0].SRPID)))...)
	}
	for i, s := range e.Steps {
		fields = append(fields, styled.Field{Label: fmt.Sprint("Step ", i+1), Value: styled.Join(comma, styled.Plain.Textf("%s, SRP-ID %d", s.Title, s.SRPID),
			result(change.Entry{Result: s.Result, Steps: e.Steps[i : i+1]}), styled.Plain.Text(s.Detail))})
	}
	return styled.Fields(width, fields...)
}

// ProposalColumns is the table of changes that the PCE suggests.
func ProposalColumns(now time.Time) []styled.Column[change.Proposal] {
	type row = change.Proposal
	return []styled.Column[row]{
		{Title: "FOR", Min: 3, Right: true, Cell: func(p row) styled.Line { return styled.Faint.Text(age(p.Since, now)) }},
		{Title: "PROPOSAL", Min: 30, Shrinks: true, Cell: func(p row) styled.Line { return styled.Strong.Text(p.Title) }},
		{Title: "BECAUSE", Min: 20, Shrinks: true, Cell: func(p row) styled.Line { return styled.Plain.Text(p.Reason) }},
	}
}
