package tui

import (
	tea "github.com/charmbracelet/bubbletea"

	"github.com/pcepcon/pcepcon/tui/internal/form"
	"github.com/pcepcon/pcepcon/views/styled"
)

// formDialog holds one of the forms.
type formDialog struct{ form *form.Model }

func (m *model) openForm(kind form.Kind, c form.Context) tea.Cmd {
	c.Reader, c.Theme = m.Reader, m.theme
	d := &formDialog{form: form.New(kind, c)}
	m.show(d)
	return d.form.Init()
}

func (m *model) forwardToForms(msg tea.Msg) tea.Cmd {
	d, ok := m.dialog().(*formDialog)
	if !ok {
		return nil
	}
	switch msg := msg.(type) {
	case form.Cancelled:
		m.closeDialog()
	case form.Submitted:
		return m.plan(msg.Intent, planOptions{refused: d.form.SetError})
	default:
		return d.form.Update(msg)
	}
	return nil
}

func (d *formDialog) fit(body size) { d.form.SetSize(body.width, body.height-1) }

func (d *formDialog) wheel(_ point, rows int) { d.form.Wheel(rows) }

// click never submits the form. The first row of the body is blank.
func (d *formDialog) click(at point) bool {
	d.form.Click(at.y - 1)
	return false
}

func (d *formDialog) press(_ *model, key tea.KeyMsg) tea.Cmd { return d.form.Update(key) }

func (d *formDialog) draw() sheet {
	s := sheet{title: styled.Accent.Text(d.form.Title()), rendered: "\n" + d.form.View()}
	for _, k := range d.form.Keys() {
		s.keys = append(s.keys, hint{key: k[0], label: k[1]})
	}
	return s
}
