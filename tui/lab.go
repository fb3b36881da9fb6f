package tui

import (
	"context"
	"fmt"
	"slices"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/pcepcon/pcepcon/views/styled"
)

func linkName(a, b string) string { return a + "–" + b }

func (l LabLink) name() string { return linkName(l.A, l.B) }

func (l LabLink) joins(ends [2]string) bool {
	return ends == [2]string{l.A, l.B} || ends == [2]string{l.B, l.A}
}

var labColumns = []styled.Column[LabLink]{
	{Title: "LINK", Min: 16, Shrinks: true, Cell: func(l LabLink) styled.Line { return styled.Strong.Text(l.name()) }},
	{Title: "IN THE LAB", Cell: func(l LabLink) styled.Line {
		if l.Down {
			return styled.Bad.Text("✕ failed")
		}
		return styled.Good.Text("● working")
	}},
}

// pickLink lists the lab's links. The cursor starts on the one that was selected,
// or else on the first that has failed.
func (m *model) pickLink(selected [2]string) tea.Cmd {
	return await(m, m.Lab.Links, func(links []LabLink) tea.Cmd {
		p := newTablePage(m, table[LabLink]{
			label: "fail or restore a link", kind: onLab, id: LabLink.name, columns: timeless(labColumns),
			fetch:  whole(m.Lab.Links, func(l LabLink) string { return l.name() + " " + l.A + "-" + l.B + " " + l.B + "-" + l.A }),
			choose: func(l LabLink) selection { return selection{link: [2]string{l.A, l.B}} },
			empty:  sentences("The lab has no links."),
		})
		i := slices.IndexFunc(links, func(l LabLink) bool { return l.joins(selected) })
		if failed := slices.IndexFunc(links, func(l LabLink) bool { return l.Down }); i < 0 {
			i = failed
		}
		if i >= 0 {
			p.goTo(links[i].name())
		}
		return m.open(p)
	})
}

// setLink brings a lab link to the state that down gives for it.
func (m *model) setLink(ends [2]string, down func(LabLink) bool) tea.Cmd {
	lab := m.Lab
	return await(m, func(ctx context.Context) (LabLink, error) {
		links, err := lab.Links(ctx)
		if err != nil {
			return LabLink{}, err
		}
		i := slices.IndexFunc(links, func(l LabLink) bool { return l.joins(ends) })
		if i < 0 {
			return LabLink{}, fmt.Errorf("the lab has no link %s", linkName(ends[0], ends[1]))
		}
		link := links[i]
		link.Down = down(link)
		return link, lab.SetLink(ctx, link.A, link.B, !link.Down)
	}, func(link LabLink) tea.Cmd {
		m.changes++
		if link.Down {
			return m.say(styled.Warn.Textf("Failed %s in the lab. ", link.name()).Add(styled.Plain, "The PCE knows only what routers report."), false)
		}
		return m.succeed("restored %s in the lab", link.name())
	})
}

func (m *model) toggleLink(ends [2]string) tea.Cmd {
	return m.setLink(ends, func(l LabLink) bool { return !l.Down })
}

func failLink(m *model, s selection) tea.Cmd {
	if s.place != nil && s.place.Link != "" {
		return m.toggleLink(s.link)
	}
	return m.pickLink(s.link)
}
