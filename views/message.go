package views

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/wire"
	"github.com/pcepcon/pcepcon/views/styled"
)

// MessageColumns is the table of the message log.
func MessageColumns() []styled.Column[lspview.Message] {
	type row = lspview.Message
	return []styled.Column[row]{
		{Title: "NO.", Min: 4, Minor: 1, Right: true, Cell: func(m row) styled.Line { return styled.Faint.Text(m.ID.String()) }},
		{Title: "TIME", Cell: func(m row) styled.Line { return styled.Faint.Text(preciseTime(m.At)) }},
		{Title: "ROUTER", Min: 12, Keep: len("< from ") + addressWidth, Shrinks: true, Cell: func(m row) styled.Line { return direction(m).Add(styled.Plain, " "+Router(m.Node, m.PCC)) }},
		{Title: "TYPE", Min: 10, Cell: messageName},
		{Title: "BYTES", Minor: 2, Right: true, Cell: func(m row) styled.Line { return styled.Faint.Textf("%d", m.Length) }},
		{Title: "ABOUT", Min: 26, Shrinks: true, Cell: about},
	}
}

func preciseTime(t time.Time) string { return t.Local().Format("15:04:05.000") }

func direction(m lspview.Message) styled.Line {
	if m.Sent {
		return styled.Pending.Text("→ to")
	}
	return styled.Faint.Text("← from")
}

func isError(m lspview.Message) bool { return m.Bad || m.Name == "PCErr" }

func messageName(m lspview.Message) styled.Line {
	switch {
	case isError(m):
		return styled.Bad.Text(m.Name)
	case m.Name == "Keepalive":
		return styled.Faint.Text(m.Name)
	}
	return styled.Strong.Text(m.Name)
}

// about says what a message concerns, and for an error what it means.
func about(m lspview.Message) styled.Line {
	var first lspview.Subject
	if len(m.Subjects) > 0 {
		first = m.Subjects[0]
	}
	return styled.Join(comma,
		when(m.LSP != "" || first.PLSPID != 0, styled.Plain, LSPName(m.LSP, first.PLSPID)),
		when(first.SRPID != 0, styled.Plain, fmt.Sprint("SRP ", first.SRPID)),
		when(first.RequestID != 0, styled.Plain, fmt.Sprint("request ", first.RequestID)),
		when(len(m.Subjects) > 1, styled.Faint, fmt.Sprintf("%d more", len(m.Subjects)-1)),
		when(isError(m), styled.Bad, m.Note), when(!isError(m), styled.Plain, m.Note))
}

// Summarized returns the message with its bytes replaced by a note on what they
// hold, unless it has a note already.
func Summarized(m lspview.Message) lspview.Message {
	if m.Note == "" {
		m.Note, m.Subjects = newsFirst(wire.Summary(m.StandardBytes()), m.LSP), nil
	}
	m.Raw, m.Standard = nil, nil
	return m
}

var lspInSummary = regexp.MustCompile(`^((?:SRP \d+, )?)(PLSP-ID \d+)( [a-z-]+)?( \[[A-Z ]*\])?(?:, )?([^;]*)$`)

// newsFirst fits the summary of a message about one LSP to a narrow column. The
// LSP's name leads the row, so that goes, and its ID and flags move to the end.
func newsFirst(summary, name string) string {
	summary = strings.Replace(summary, " "+strconv.Quote(name), "", 1)
	part := lspInSummary.FindStringSubmatch(summary)
	if name == "" || part == nil {
		return summary
	}
	srp, id, status, flags, rest := part[1], part[2], part[3], part[4], part[5]
	if !strings.HasPrefix(rest, " ") && status != "" && rest != "" {
		status += ", "
	}
	if news := strings.TrimSpace(status + rest); news != "" {
		return srp + news + ", " + id + flags
	}
	return summary
}

// Inspect names the fields of a logged message as its router means them.
func Inspect(m lspview.Message) wire.Inspection {
	in := wire.Inspect(m.StandardBytes())
	if m.Standard != nil {
		in.Notes = append(in.Notes, wire.Note{Text: "the router uses a draft's numbers: the fields show the standard ones, and the bytes its own"})
	}
	return in
}
