package tui

import (
	"strings"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/pcepcon/pcepcon/pcepclient/change"
	"github.com/pcepcon/pcepcon/tui/internal/form"
	"github.com/pcepcon/pcepcon/views/styled"
)

// formDialog holds one of the forms, and under it the LSP that it is about.
type formDialog struct {
	form *form.Model
	// submit takes what was typed. It tells refused what is wrong with that.
	submit func(typed change.Intent, refused func(error)) tea.Cmd
	theme  *styled.Theme
	lsp    pane
	now    func() time.Time
	body   size
}

func (d *formDialog) fit(body size) {
	d.body = body
	d.form.SetSize(body.width, body.height-1)
}

func (d *formDialog) wheel(_ point, rows int) { d.form.Wheel(rows) }

// click never submits the form. The first row of the body is blank.
func (d *formDialog) click(at point) bool {
	d.form.Click(at.y - 1)
	return false
}

func (d *formDialog) press(key tea.KeyMsg) tea.Cmd { return d.form.Update(key) }

func (d *formDialog) draw() sheet {
	s := sheet{title: styled.Accent.Text(d.form.Title()), rendered: "\n" + d.form.View()}
	rows := strings.Count(s.rendered, "\n") + 1
	if top := max(rows, 1+d.form.Height()); d.lsp.draw != nil && d.body.height-top >= minPeekHeight {
		lsp := d.lsp.titled(d.lsp.title+" now", d.now(), size{d.body.width, d.body.height - top})
		s.rendered += strings.Repeat("\n", top-rows+1) + d.theme.Render(lsp...)
	}
	for _, k := range d.form.Keys() {
		s.keys = append(s.keys, hint{key: k[0], label: k[1]})
	}
	return s
}
