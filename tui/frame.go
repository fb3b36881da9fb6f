package tui

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/pcepcon/pcepcon/views"
	"github.com/pcepcon/pcepcon/views/styled"
)

// The frame, from the top: header, tabs, title rule, body, panels, notice, footer.
const (
	tabsRow    = 1
	titleRow   = 2
	bodyTop    = 3
	chromeRows = bodyTop + 1

	// The rule's own cells: before the title, and in all.
	ruleIndent, ruleMargins = 2, 7

	minWidth, minHeight = 60, 16
	mostNoticeRows      = 4
)

// sheet is a page or a dialog, drawn.
type sheet struct {
	title, note styled.Line
	trail, body []styled.Line
	// rendered stands in for body where a component draws itself.
	rendered string
	// keys are a dialog's footer.
	keys []hint
}

func (m *model) tooSmall() bool { return m.size.width < minWidth || m.size.height < minHeight }

func (m *model) bodySize() size {
	return size{m.size.width, m.size.height - chromeRows - len(m.panels()) - len(m.noticeRows())}
}

// panels are the lines between the body and the notice.
func (m *model) panels() []styled.Line {
	switch p := m.status.position; {
	case m.tour != nil:
		return m.tour.draw(m.size.width)
	case m.Replay != nil:
		return styled.Indent(1, []styled.Line{views.Timeline(p.Index, p.Total, p.Time, m.size.width-2)})
	}
	return nil
}

func (m *model) View() string {
	if m.size.width == 0 {
		return ""
	}
	if m.tooSmall() {
		text := styled.Warn.Textf("The terminal is too small: %dx%d. pcepcon needs %dx%d.", m.size.width, m.size.height, minWidth, minHeight)
		return m.render(styled.Height(m.size.height, styled.Centre(text.Wrap(m.size.width), m.size.width, m.size.height)))
	}
	s := m.sheet()
	bottom := slices.Concat(m.panels(), m.noticeRows(), []styled.Line{m.footer(s)})
	top := []styled.Line{m.header(), m.tabBar(), styled.Rule(styled.Concat(styled.Concat(s.trail...), s.title), s.note, m.size.width)}
	height := m.size.height - len(top) - len(bottom)
	if s.rendered == "" {
		return m.render(slices.Concat(top, styled.Height(height, s.body), bottom))
	}
	body := make([]string, height)
	copy(body, strings.Split(m.theme.Transliterate(s.rendered), "\n"))
	return m.render(top) + "\n" + strings.Join(body, "\n") + "\n" + m.render(bottom)
}

func (m *model) render(lines []styled.Line) string {
	for i, l := range lines {
		lines[i] = l.Cut(m.size.width)
	}
	return m.theme.Render(lines...)
}

func (m *model) sheet() sheet {
	if d := m.dialog(); d != nil {
		return d.draw()
	}
	s := m.page().draw()
	s.title = styled.Join(styled.Space(2), styled.Accent.Text(m.page().name()), s.title)
	s.trail = m.trail(m.size.width - s.title.Width() - s.note.Width() - ruleMargins)
	return s
}

// trail names each page under the open one, from the tab up. The first few are
// left blank where there is no room for them.
func (m *model) trail(room int) []styled.Line {
	under := append([]page{m.tabs[m.tab]}, m.stack...)[:len(m.stack)]
	crumbs := make([]styled.Line, len(under))
	for i, p := range slices.Backward(under) {
		crumbs[i] = styled.Faint.Text(p.name() + " › ")
		if room -= crumbs[i].Width(); room < 0 || i > 0 && room < elided.Width() {
			crumbs[i] = elided
			break
		}
	}
	return crumbs
}

var elided = styled.Faint.Text("… › ")

func (m *model) header() styled.Line {
	var mode string
	switch s := &m.status; {
	case s.cutOff != nil:
		mode = "CUT OFF"
	case m.Replay != nil:
		mode = "replay"
	case s.ReadOnly:
		mode = "read-only"
	case s.Auto:
		mode = "auto"
	}
	return views.Header(m.status.Summary, cmp.Or(m.Source, strings.Join(m.status.Listen, " ")), mode, m.status.proposals, m.size.width)
}

// tabLabels are all of one width whether open or not, so that the bar holds still.
func (m *model) tabLabels() []styled.Line {
	labels := make([]styled.Line, len(m.tabs))
	for i, name := range tabNames {
		number := strconv.Itoa(i + 1)
		if m.size.width < 80 {
			name = shortTabNames[i]
		}
		if i == m.tab {
			labels[i] = styled.Badge.Text("[" + number + " " + name + "]")
		} else {
			labels[i] = styled.Faint.Text(" "+number+" ").Add(styled.Plain, name+" ")
		}
	}
	return labels
}

func (m *model) tabBar() styled.Line { return styled.Concat(m.tabLabels()...) }
