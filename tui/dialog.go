package tui

import (
	"context"
	"slices"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/pcepcon/pcepcon/lspview/words"
	"github.com/pcepcon/pcepcon/views"
	"github.com/pcepcon/pcepcon/views/styled"
)

// dialog covers the page and takes every key until it is closed.
type dialog interface {
	pointable
	fit(body size)
	draw() sheet
	press(tea.KeyMsg) tea.Cmd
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

// question is a dialog that asks for a yes before something is done.
type question struct {
	choice
	title, stay string // stay labels the key that declines
	paragraphs  []string
	agree       func() tea.Cmd
	again       string // a key that also agrees: the one that asked
	close       func()
	text        []styled.Line
}

// quit warns that quitting ends the routers' sessions.
func quit(s *status, nav *navigator) tea.Cmd {
	if !s.quitDropsPeers() {
		return tea.Quit
	}
	routers := words.Count(s.Sessions, "router", "routers")
	advice := "Routers take back what they delegated. To keep sessions up without a console, run pcepcon serve and use pcepcon attach."
	if s.onlySimulated() {
		advice = "They are all simulated, and the next demo starts from scratch."
	}
	d := &question{choice: choice{verb: "Quit"}, title: "Quit?", stay: "stay", again: "q", close: nav.closeDialog,
		paragraphs: []string{"Quitting closes the PCEP session of " + routers + ".", advice}, agree: func() tea.Cmd { return tea.Quit }}
	nav.show(d)
	if s.exitNotice == nil || s.onlySimulated() {
		return nil
	}
	return call(nav.tasks.ctx, func(context.Context) (string, error) { return s.exitNotice(), nil }, func(notice string, _ error) tea.Cmd {
		d.paragraphs[0] = strings.TrimSpace(d.paragraphs[0] + " " + notice)
		return nil
	})
}

func (d *question) fit(body size) {
	width := min(body.width-2*gutter, 72)
	lines := slices.Concat([]styled.Line{nil}, styled.Strong.Text(d.paragraphs[0]).Wrap(width), []styled.Line{nil}, views.Paragraphs(d.paragraphs[1:], width))
	d.text = append(styled.Indent(gutter, lines[:min(len(lines), body.height-2)]), nil)
}

func (d *question) wheel(point, int) {}

func (d *question) click(at point) bool { return at.y == len(d.text) && d.choice.click(at.x) }

func (d *question) press(key tea.KeyMsg) tea.Cmd {
	switch a := d.choice.press(key); {
	case a == agreed || key.String() == d.again:
		return d.agree()
	case a == declined:
		d.close()
	}
	return nil
}

func (d *question) draw() sheet {
	return sheet{title: styled.Accent.Text(d.title), body: append(d.text[:len(d.text):len(d.text)], d.choice.draw()),
		keys: []hint{{key: "y", label: strings.ToLower(d.verb)}, {key: "tab", label: "choose"}, {key: "esc", label: d.stay}}}
}
