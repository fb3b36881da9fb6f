package tui

import (
	"cmp"
	"context"
	"strings"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/views"
)

func (b pages) noTopology() []string {
	switch at := b.status.BGPLSListen; {
	case b.status.FeedsUp+b.status.FeedsDown > 0:
		return []string{"BGP-LS has brought no topology yet.", "Press 1 to see the session with its peer, and w there to see why."}
	case len(at) > 0:
		return []string{"No BGP-LS peer has connected yet.", "Point one at " + strings.Join(at, " or ") + ".", "No router at hand? pcepcon lab has a flag --bgp-ls."}
	}
	return []string{"There is no topology.", "It gives node names, computed paths and the map. Start pcepcon with --bgp-ls ADDR to learn it from a router, " +
		"or with --topology FILE. The file may be YAML, JSON, GraphML, GML or containerlab."}
}

func (b pages) linksPage() page {
	return newTablePage(b, table[lspview.Link]{
		label: "Links", kind: onTopology, list: lspview.ListLinks,
		id: lspview.Link.RowID, fetch: b.reader.Links, columns: staticColumns(views.LinkColumns()),
		peek: func(l lspview.Link) source { return b.impactSource(lspview.ImpactQuery{Link: l.Name}) },
		choose: func(l lspview.Link) selection {
			return selection{place: &Mark{Link: l.Name, State: cmp.Or(l.Mark, l.State)}, link: linkName(l.A, l.B), why: &lspview.WhyQuery{Name: l.Name},
				open: func() page { return b.impactPage(lspview.ImpactQuery{Link: l.Name}) }}
		},
		empty: b.noTopology,
	})
}

func (b pages) nodesPage() page {
	return newTablePage(b, table[lspview.Node]{
		label: "Nodes", kind: onTopology, list: lspview.ListNodes,
		id: lspview.Node.RowID, fetch: b.reader.Nodes, columns: staticColumns(views.NodeColumns()),
		peek: func(n lspview.Node) source { return b.impactSource(lspview.ImpactQuery{Node: n.Name}) },
		choose: func(n lspview.Node) selection {
			return selection{place: &Mark{Node: n.Name, State: cmp.Or(n.Mark, n.State)}, key: lspview.Key{PCC: n.PCC}, router: n.Name,
				open: func() page { return b.impactPage(lspview.ImpactQuery{Node: n.Name}) }}
		},
		empty: b.noTopology,
	})
}

func (b pages) impactPage(query lspview.ImpactQuery) page {
	return newDocumentPage(onText, query.Node+query.Link+query.SRLG+query.LAN, b.impactSource(query))
}

func (b pages) impactSource(query lspview.ImpactQuery) source {
	return func(ctx context.Context) (document, error) {
		impact, err := b.reader.Impact(ctx, query)
		d := document{title: "loss of " + impact.Subject, draw: func(_ time.Time, width int) views.Document { return views.Impact(impact, width) }}
		for _, hit := range impact.Hit {
			d.items = append(d.items, b.aboutKnownLSP(hit.Key, hit.Name, hit.Kind))
		}
		return d, err
	}
}

// topologyMarker changes the PCE's idea of the network.
type topologyMarker struct {
	controls TopologyControls
	nav      *navigator
}

// toggle gives a node or link a state, or marks it up if it has that state.
func (t topologyMarker) toggle(place Mark, state string) tea.Cmd {
	if place.State == state {
		state = "up"
	}
	place.State = state
	return t.mark(place)
}

func (t topologyMarker) mark(mark Mark) tea.Cmd {
	return t.nav.do(func(ctx context.Context) (string, error) {
		return "marked " + mark.Node + mark.Link + " " + mark.State + " for path computation; nothing was sent", t.controls.Mark(ctx, mark)
	})
}

func (t topologyMarker) reload() tea.Cmd { return t.nav.do(t.controls.Reload) }
