package tui

import (
	"context"
	"errors"
	"strings"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/views"
)

func (b pages) risksPage() page {
	return newTablePage(b, table[lspview.Risk]{
		label: "Risks", kind: onRisks, list: lspview.ListRisks,
		id: lspview.Risk.RowID, fetch: b.fetchRisks, columns: staticColumns(views.RiskColumns()),
		peek: func(r lspview.Risk) source { return b.impactSource(r.Impact()) },
		choose: func(r lspview.Risk) selection {
			failure := r.Impact()
			s := selection{open: func() page { return b.impactPage(failure) }}
			if failure.Node+failure.Link != "" {
				s.place = &Mark{Node: failure.Node, Link: failure.Link}
				s.link, _, _ = strings.Cut(failure.Link, "#")
			}
			return s
		},
		empty: b.noTopology,
	})
}

func (b pages) fetchRisks(ctx context.Context, w lspview.Window) (lspview.Page[lspview.Risk], error) {
	if risks, ok := b.reader.(lspview.RiskReader); ok {
		return risks.Risks(ctx, w)
	}
	return lspview.Page[lspview.Risk]{}, errors.New("this database cannot rank failures")
}
