package tui

import (
	"slices"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/pcepcon/pcepcon/lspview/words"
	"github.com/pcepcon/pcepcon/views/styled"
)

// quitDialog warns that quitting ends the routers' sessions.
type quitDialog struct {
	choice
	what, advice string
	text         []styled.Line
}

func (m *model) quitDropsPeers() bool { return !m.Attached && m.Replay == nil && m.status.Sessions > 0 }

func (m *model) quit() tea.Cmd {
	if !m.quitDropsPeers() {
		return tea.Quit
	}
	routers := words.Count(m.status.Sessions, "router", "routers")
	d := &quitDialog{choice: choice{verb: "Quit"}, what: "Quitting closes the PCEP session of " + routers + ".",
		advice: "Routers take back what they delegated, and may remove LSPs created here once their " +
			"state timeout ends. To keep sessions up without a console, run pcepcon serve and use pcepcon attach."}
	if m.onlySimulated() {
		d.advice = "They are all simulated, and the next demo starts afresh."
	}
	m.show(d)
	return nil
}

func (d *quitDialog) fit(body size) {
	width := min(body.width-2*gutter, 72)
	lines := slices.Concat([]styled.Line{nil}, styled.Strong.Text(d.what).Wrap(width), []styled.Line{nil}, styled.Plain.Text(d.advice).Wrap(width))
	d.text = append(styled.Indent(gutter, lines), nil)
}

func (d *quitDialog) wheel(point, int) {}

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
