package tui

import (
	tea "github.com/charmbracelet/bubbletea"

	"github.com/pcepcon/pcepcon/views/styled"
)

// dialog covers the page and takes every key until it is closed.
type dialog interface {
	pointable
	fit(body size)
	draw() sheet
	press(*model, tea.KeyMsg) tea.Cmd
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
