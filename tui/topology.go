package tui

import (
	"context"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/views"
)

var noTopology = sentences("There is no topology.", "Start pcepcon with --topology FILE to name nodes, compute paths and judge groups. It reads YAML, JSON, GraphML, GML and containerlab files.")

func (m *model) linksPage() page {
	return newTablePage(m, table[lspview.Link]{
		label: "Links", kind: onTopology, list: lspview.ListLinks,
		id: lspview.Link.RowID, fetch: m.Reader.Links, columns: timeless(views.LinkColumns()),
		peek: func(l lspview.Link) source { return m.impactSource(lspview.ImpactQuery{Link: l.Name}) },
		choose: func(l lspview.Link) selection {
			return selection{place: &Mark{Link: l.Name, State: l.State}, link: linkName(l.A, l.B),
				open: func() page { return m.impactPage(lspview.ImpactQuery{Link: l.Name}) }}
		},
		empty: noTopology,
	})
}

func (m *model) nodesPage() page {
	return newTablePage(m, table[lspview.Node]{
		label: "Nodes", kind: onTopology, list: lspview.ListNodes,
		id: lspview.Node.RowID, fetch: m.Reader.Nodes, columns: timeless(views.NodeColumns()),
		peek: func(n lspview.Node) source { return m.impactSource(lspview.ImpactQuery{Node: n.Name}) },
		choose: func(n lspview.Node) selection {
			return selection{place: &Mark{Node: n.Name, State: n.State}, key: lspview.Key{PCC: n.PCC}, router: n.Name,
				open: func() page { return m.impactPage(lspview.ImpactQuery{Node: n.Name}) }}
		},
		empty: noTopology,
	})
}

func (m *model) impactPage(query lspview.ImpactQuery) page {
	return newDocumentPage(onText, query.Node+query.Link, m.impactSource(query))
}

func (m *model) impactSource(query lspview.ImpactQuery) source {
	return func(ctx context.Context) (document, error) {
		impact, err := m.Reader.Impact(ctx, query)
		d := document{title: "loss of " + impact.Subject, draw: func(_ time.Time, width int) views.Document { return views.Impact(impact, width) }}
		for _, hit := range impact.Hit {
			d.items = append(d.items, m.aboutKnownLSP(hit.Key, hit.Name, hit.Kind))
		}
		return d, err
	}
}

func switchTopologyList(m *model, _ selection) tea.Cmd {
	m.showTab(topologyTab)
	m.tabs[topologyTab], m.otherTopology = m.otherTopology, m.tabs[topologyTab]
	return nil
}

func toggleMark(state string) deed {
	return func(m *model, s selection) tea.Cmd {
		mark := *s.place
		if mark.State = state; s.place.State == state {
			mark.State = "up"
		}
		return m.mark(mark)
	}
}

func (m *model) mark(mark Mark) tea.Cmd {
	topology := m.Topology
	return m.do(func(ctx context.Context) (string, error) {
		return "marked " + mark.Node + mark.Link + " " + mark.State + " for path computation; nothing was sent", topology.Mark(ctx, mark)
	})
}

func reloadTopology(m *model, _ selection) tea.Cmd { return m.do(m.Topology.Reload) }
