package tui

import tea "github.com/charmbracelet/bubbletea"

// pointable is what the mouse works on. Points count from the body's corner.
type pointable interface {
	wheel(at point, rows int)
	// click reports whether it hit what was already selected, which opens it.
	click(at point) (again bool)
}

type point struct{ x, y int }

const wheelStep = 3

func (m *model) mouse(event tea.MouseMsg) tea.Cmd {
	if event.Action != tea.MouseActionPress || m.tooSmall() || m.planning != nil || m.prompt != nil {
		return nil
	}
	m.touch()
	at := point{event.X, event.Y - bodyTop}
	var target pointable = m.page()
	if d := m.dialog(); d != nil {
		target = d
	}
	switch {
	case event.Button == tea.MouseButtonWheelUp:
		target.wheel(at, -wheelStep)
	case event.Button == tea.MouseButtonWheelDown:
		target.wheel(at, wheelStep)
	case event.Button != tea.MouseButtonLeft:
	case event.Y == tabsRow && m.dialog() == nil:
		if i := m.tabAt(event.X); i >= 0 {
			return m.showTab(i)
		}
	case at.y >= 0 && at.y < m.bodySize().height && target.click(at):
		m.hold(tea.KeyMsg{Type: tea.KeyEnter})
	}
	return nil
}

func (m *model) tabAt(x int) int {
	for i, label := range m.tabLabels() {
		if x -= label.Width(); x < 0 {
			return i
		}
	}
	return -1
}
