package tui

import (
	"context"
	"errors"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/views"
)

const memberTreeRows = 200

func (m *model) groupsPage() page {
	return newTablePage(m, table[lspview.Group]{
		label: "Groups", kind: onGroups, list: lspview.ListGroups,
		id: lspview.Group.RowID, fetch: m.Reader.Groups, columns: timeless(views.GroupColumns()),
		peek: func(g lspview.Group) source { return m.groupSource(g.RowID()) },
		choose: func(g lspview.Group) selection {
			sel := aboutGroup(g)
			sel.open = func() page { return m.groupPage(g.RowID()) }
			return sel
		},
		empty: func() []string {
			return m.withInvitation("No LSP is in a disjoint group.", "Press n to group LSPs that exist, or N to create a disjoint pair.")
		},
	})
}

// openGroup looks a group up and opens its page, leaving the list's cursor on it.
func (m *model) openGroup(name string) tea.Cmd {
	reader := m.Reader
	return await(m, func(ctx context.Context) (lspview.Group, error) { return reader.Group(ctx, name) }, func(g lspview.Group) tea.Cmd {
		m.tabs[groupsTab].(*tablePage[lspview.Group]).goTo(g.RowID())
		return m.open(m.groupPage(g.RowID()))
	})
}

func (m *model) groupPage(name string) page {
	return newDocumentPage(onGroup, name, m.groupSource(name))
}

func (m *model) groupSource(name string) source {
	return func(ctx context.Context) (document, error) {
		g, err := m.Reader.Group(ctx, name)
		if err != nil {
			return document{}, err
		}
		d := document{title: "group " + views.GroupName(g.Name, g.GroupKey), about: aboutGroup(g)}
		trees := make(map[lspview.Key]lspview.TreePage)
		for _, member := range g.Members {
			item := d.about
			item.member = &member
			if !member.Missing {
				item.key, item.open = member.Key, m.aboutKnownLSP(member.Key, member.Name, member.Kind).open
			}
			d.items = append(d.items, item)
			if member.Kind == lspview.P2MP {
				trees[member.Key], err = m.Reader.Tree(ctx, lspview.TreeQuery{LSP: member.Ref(), Window: lspview.Window{Limit: memberTreeRows}})
				if err != nil && !errors.Is(err, lspview.ErrNotFound) {
					return d, err
				}
			}
		}
		d.draw = func(_ time.Time, width int) views.Document { return views.Group(g, trees, width) }
		return d, nil
	}
}
