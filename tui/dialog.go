package tui

import (
	tea "github.com/charmbracelet/bubbletea"

	"github.com/pcepcon/pcepcon/lspview/words"
	"github.com/pcepcon/pcepcon/pcepclient/change"
	"github.com/pcepcon/pcepcon/tui/internal/form"
	"github.com/pcepcon/pcepcon/views/styled"
)

// dialog covers the page and takes every key until it is closed.
type dialog interface {
	pointable
	fit(body size)
	draw() sheet
	press(*model, tea.KeyMsg) tea.Cmd
}

// keysOnly is for dialogs with nothing to point at.
type keysOnly struct{}

func (keysOnly) wheel(point, int) {}
func (keysOnly) click(point) bool { return false }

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

// choice is the pair of buttons that ends a confirmation. It starts on Cancel.
type choice struct {
	verb string
	yes  bool
}

// answer is what a key says to a choice.
type answer int

const (
	undecided answer = iota
	agreed
	declined
)

func (c *choice) press(key tea.KeyMsg) answer {
	switch key.String() {
	case "left", "right", "tab", "shift+tab", "h", "l":
		c.yes = !c.yes
	case "y", "Y":
		return agreed
	case "n", "N", "esc":
		return declined
	case "enter":
		if c.yes {
			return agreed
		}
		return declined
	}
	return undecided
}

func button(label string, focused bool) styled.Line {
	if focused {
		return styled.Accent.Text(" > ").Add(styled.Badge, "[ "+label+" ]")
	}
	return styled.Plain.Text("   [ " + label + " ]")
}

func (c *choice) draw() styled.Line {
	return styled.Concat(button("Cancel", !c.yes), button(c.verb, c.yes))
}

// click reports whether x is on a button, and focuses it.
func (c *choice) click(x int) bool {
	if x >= c.draw().Width() {
		return false
	}
	c.yes = x >= button("Cancel", false).Width()+2
	return true
}

// quitDialog warns that quitting ends the routers' sessions.
type quitDialog struct {
	choice
	routers int
	text    []styled.Line
}

func (m *model) quitDropsPeers() bool { return !m.Attached && m.Replay == nil && m.status.Sessions > 0 }

func (m *model) quit() tea.Cmd {
	if !m.quitDropsPeers() {
		return tea.Quit
	}
	m.show(&quitDialog{choice: choice{verb: "Quit"}, routers: m.status.Sessions})
	return nil
}

func (d *quitDialog) fit(body size) {
	width := min(body.width-2*gutter, 72)
	lines := append([]styled.Line{nil}, styled.Strong.Textf("Quitting closes the PCEP session of %s.", words.Count(d.routers, "router", "routers")).Wrap(width)...)
	lines = append(append(lines, nil), styled.Plain.Text("Routers take back what they delegated, and may remove LSPs created here once their "+
		"state timeout ends. To keep sessions up without a console, run pcepcon serve and use pcepcon attach.").Wrap(width)...)
	d.text = append(styled.Indent(gutter, lines), nil)
}

func (d *quitDialog) wheel(point, int)    {}
func (d *quitDialog) click(at point) bool { return at.y == len(d.text) && d.choice.click(at.x) }

func (d *quitDialog) press(m *model, key tea.KeyMsg) tea.Cmd {
	switch a := d.choice.press(key); {
	case a == agreed || key.String() == "q":
		return tea.Quit
	case a == declined:
		m.closeDialog()
	}
	return nil
}

func (d *quitDialog) draw() sheet {
	return sheet{title: styled.Accent.Text("Quit?"), body: append(d.text[:len(d.text):len(d.text)], d.choice.draw()),
		keys: []hint{{key: "y", label: "quit"}, {key: "tab", label: "choose"}, {key: "esc", label: "stay"}}}
}

// intentFor names the selected LSP in an intent.
func intentFor(action change.Action, s selection) change.Intent {
	intent := change.Intent{Action: action, PCC: string(s.key.PCC)}
	if s.lsp != nil {
		intent.Name, intent.PLSPID = s.lsp.Name, s.lsp.PLSPID
	}
	return intent
}
