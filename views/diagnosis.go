package views

import (
	"time"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/views/styled"
)

// ProblemColumns is the table of what is wrong now.
func ProblemColumns(now time.Time) []styled.Column[lspview.Problem] {
	type row = lspview.Problem
	return []styled.Column[row]{
		{Title: "SEVERITY", Min: 10, Cell: func(p row) styled.Line {
			switch p.Severity {
			case lspview.Critical:
				return bad(string(p.Severity))
			case lspview.Warning:
				return doubt(string(p.Severity))
			}
			return styled.Faint.Text("· " + string(p.Severity))
		}},
		{Title: "FOR", Min: 3, Right: true, Cell: func(p row) styled.Line { return styled.Plain.Text(age(p.Since, now)) }},
		{Title: "LSPS", Minor: 1, Right: true, Cell: func(p row) styled.Line { return figure(p.LSPs, styled.Plain) }},
		{Title: "LEAVES", Minor: 2, Right: true, Cell: func(p row) styled.Line { return figure(p.Leaves, styled.Plain) }},
		{Title: "CAUSE", Min: 60, Shrinks: true, Cell: func(p row) styled.Line { return styled.Plain.Text(p.Text) }},
	}
}

// Why draws each finding with the messages that bear it out. Those are the
// document's items, in the order of the findings. Evidence holds those that are
// still in the log; the others are given by number.
func Why(e lspview.Explanation, evidence map[lspview.MessageID]lspview.Message, width int) Document {
	var d Document
	for i, f := range e.Findings {
		if i > 0 {
			d.add(nil)
		}
		d.add(styled.Concat(styled.Plain.Text(f.Text), when(f.Inferred, styled.Warn, " (inferred)")).Wrap(width)...)
		for _, id := range f.Messages {
			line := styled.Accent.Textf("  message %d", id)
			if m, ok := evidence[id]; ok {
				line = styled.Join(styled.Space(2), line, styled.Faint.Text(timeOfDay(m.At)), messageName(m),
					direction(m).Add(styled.Plain, " "+Router(m.Node, m.PCC)), about(m))
			}
			d.addItems(line.Cut(width))
		}
	}
	return d
}

// EventColumns is the table of a timeline.
func EventColumns() []styled.Column[lspview.Event] {
	type row = lspview.Event
	return []styled.Column[row]{
		{Title: "TIME", Cell: func(e row) styled.Line { return styled.Faint.Text(preciseTime(e.At)) }},
		{Title: "EVENT", Minor: 2, Cell: func(e row) styled.Line { return styled.Plain.Text(string(e.Kind)) }},
		{Title: "MESSAGE", Minor: 1, Right: true, Cell: func(e row) styled.Line { return when(e.Message != 0, styled.Faint, e.Message.String()) }},
		{Title: "WHAT HAPPENED", Min: 40, Shrinks: true, Cell: func(e row) styled.Line {
			if e.Status == lspview.Down.String() || e.Status == string(lspview.OutcomeRefused) {
				return styled.Bad.Text(e.Text)
			}
			return styled.Plain.Text(e.Text)
		}},
	}
}
