package tui

import tea "github.com/charmbracelet/bubbletea"

func (m *model) page() page {
	if len(m.stack) > 0 {
		return m.stack[len(m.stack)-1]
	}
	return m.tabs[m.tab]
}

func (m *model) dialog() dialog {
	if len(m.dialogs) == 0 {
		return nil
	}
	return m.dialogs[len(m.dialogs)-1]
}

func (m *model) open(p page) tea.Cmd {
	m.stack = append(m.stack, p)
	return nil
}

// openOnce opens a page unless one of its kind is open on top already.
func (m *model) openOnce(p page) tea.Cmd {
	if m.page().screen() == p.screen() {
		return nil
	}
	return m.open(p)
}

func (m *model) closePage() {
	for _, f := range m.page().feeds() {
		f.drop()
	}
	m.stack = m.stack[:len(m.stack)-1]
}

func (m *model) showTab(i int) tea.Cmd {
	for len(m.stack) > 0 {
		m.closePage()
	}
	m.tab = (i + len(m.tabs)) % len(m.tabs)
	return nil
}

func (m *model) show(d dialog) { m.dialogs, m.notice = append(m.dialogs, d), notice{} }

func (m *model) closeDialog() { m.dialogs = m.dialogs[:len(m.dialogs)-1] }

// back undoes the innermost thing: marks, a pane, the filter, the page, the tour.
func back(m *model, s selection) tea.Cmd {
	inspector, _ := m.page().(*inspector)
	switch c := m.criteria(); {
	case len(s.marked) > 0:
		m.page().(*treePage).clearMarks()
	case inspector != nil && (inspector.zoomed || inspector.focus != logPane):
		inspector.zoomed = false
		inspector.setFocus(logPane)
	case c != nil && c.filter != c.given:
		_ = c.setFilter(c.given) // it was good before
	case len(m.stack) > 0:
		m.closePage()
	default:
		return m.endTour()
	}
	return nil
}
