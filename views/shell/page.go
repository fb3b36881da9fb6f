// Package shell draws what the shell's commands print. It is made of the console's own tables
// and drawings, whole rather than windowed, with hints that name commands rather than keys.
package shell

import (
	"time"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/lspview/words"
	"github.com/pcepcon/pcepcon/pcepclient/change"
	"github.com/pcepcon/pcepcon/views"
	"github.com/pcepcon/pcepcon/views/styled"
)

// Page is the place and time of the drawing.
type Page struct {
	// Width is the terminal's, or styled.Unlimited for a pipe.
	Width int
	Now   time.Time
}

// table draws the rows, or says why there are none.
func table[Row any](p Page, columns []styled.Column[Row], list lspview.Page[Row], whenEmpty string) []styled.Line {
	switch {
	case len(list.Rows) > 0:
		return styled.Table(columns, list.Rows, p.Width)
	case list.Total > 0:
		return p.hint("None of the " + words.Number(list.Total) + " matches the filter.")
	}
	return p.hint(whenEmpty)
}

// prose is table for rows that end in a sentence, which the terminal may wrap but must not lose.
func prose[Row any](p Page, columns []styled.Column[Row], list lspview.Page[Row], whenEmpty string) []styled.Line {
	if len(list.Rows) > 0 {
		p.Width = styled.Unlimited
	}
	return table(p, columns, list, whenEmpty)
}

func whole[Row any](rows []Row) lspview.Page[Row] { return lspview.Page[Row]{Rows: rows} }

func (p Page) hint(text string) []styled.Line { return styled.Faint.Text(text).Wrap(p.Width) }

// paragraphs puts a blank line between the parts that are not empty.
func paragraphs(parts ...[]styled.Line) []styled.Line {
	var out []styled.Line
	for _, part := range parts {
		if len(out) > 0 && len(part) > 0 {
			out = append(out, nil)
		}
		out = append(out, part...)
	}
	return out
}

func (p Page) Sessions(list lspview.Page[lspview.Session]) []styled.Line {
	return table(p, views.SessionColumns(p.Now), list, "No router has connected.")
}

func (p Page) Refusals(list lspview.Page[lspview.Refusal]) []styled.Line {
	if len(list.Rows) == 0 {
		return table(p, nil, list, "No connection has been refused.")
	}
	return views.Refusals(list.Rows, p.Now, p.Width)
}

func (p Page) LSPs(list lspview.Page[lspview.LSP]) []styled.Line {
	return table(p, views.LSPColumns(p.Now), list, "No router has reported an LSP. 'pcepcon create' makes one.")
}

func (p Page) Groups(list lspview.Page[lspview.Group]) []styled.Line {
	return table(p, views.GroupColumns(), list, "There are no disjoint groups. 'pcepcon group create' makes one.")
}

func (p Page) Problems(list lspview.Page[lspview.Problem]) []styled.Line {
	return prose(p, views.ProblemColumns(p.Now), list, "Nothing is known to be wrong.")
}

func (p Page) Risks(list lspview.Page[lspview.Risk]) []styled.Line {
	return table(p, views.RiskColumns(), list, "There is no topology, so failures cannot be ranked.")
}

func (p Page) Requests(list lspview.Page[lspview.Request]) []styled.Line {
	return table(p, views.RequestColumns(p.Now), list, "Nothing has been asked of a router.")
}

func (p Page) Messages(list lspview.Page[lspview.Message]) []styled.Line {
	return table(p, views.MessageColumns(), list, "No message has been sent or received.")
}

func (p Page) Journal(entries []change.Entry) []styled.Line {
	return table(p, views.JournalColumns(), whole(entries), "The journal has no matching change.")
}

// Proposals leads with the ID, which the console has no use for.
func (p Page) Proposals(proposals []change.Proposal) []styled.Line {
	id := styled.Column[change.Proposal]{Title: "ID", Cell: func(p change.Proposal) styled.Line { return styled.Strong.Text(p.ID) }}
	columns := append([]styled.Column[change.Proposal]{id}, views.ProposalColumns(p.Now)...)
	return prose(p, columns, whole(proposals), "The PCE has nothing to propose.")
}

func (p Page) Topology(nodes lspview.Page[lspview.Node], links lspview.Page[lspview.Link]) []styled.Line {
	if nodes.Total == 0 {
		return p.hint("There is no topology. Start the speaker with --topology FILE.")
	}
	return paragraphs(table(p, views.NodeColumns(), nodes, ""), table(p, views.LinkColumns(), links, "There are no links."))
}

func (p Page) History(history lspview.History) []styled.Line {
	nothing := "Nothing has happened to it since it was first reported."
	if history.OfTopology {
		nothing = "No change is on record."
	}
	events := prose(p, views.EventColumns(), whole(history.Events), nothing)
	if history.Flaps == 0 {
		return events
	}
	return paragraphs(events, p.hint(words.Count(history.Flaps, "flap", "flaps")+" in all."))
}
