package tui

import (
	"math/rand/v2"
	"testing"
	"time"

	tea "github.com/charmbracelet/bubbletea"
)

// Whatever is pressed, clicked or resized, nothing panics and each frame fills the terminal exactly.
func TestRandomInputLeavesAWholeScreen(t *testing.T) {
	t.Chdir(t.TempDir()) // for what x saves
	inputs := []string{"<enter>", "<enter>", "<enter>", "<esc>", "<esc>", "<esc>", "<esc>", "<tab>", "y", "y", "prg", "ams", "=", ","}
	for _, sec := range actionTable() {
		for _, a := range sec.actions {
			if key := a.keys[0]; len(key) > 1 {
				inputs = append(inputs, "<"+key+">")
			} else {
				inputs = append(inputs, key)
			}
		}
	}
	buttons := []tea.MouseButton{tea.MouseButtonLeft, tea.MouseButtonLeft, tea.MouseButtonWheelUp, tea.MouseButtonWheelDown}
	for seed := range uint64(3) {
		random := rand.New(rand.NewPCG(seed, 0))
		inDemo(t, func(d demo) {
			for range 400 {
				switch n := random.IntN(20); {
				case n == 0:
					d.resize(minWidth+random.IntN(100), minHeight+random.IntN(30))
				case n == 1:
					d.pass(time.Second)
				case n < 5:
					d.send(tea.MouseMsg{X: random.IntN(d.m.size.width), Y: random.IntN(d.m.size.height),
						Action: tea.MouseActionPress, Button: buttons[random.IntN(len(buttons))]})
				default:
					d.press(inputs[random.IntN(len(inputs))])
				}
				d.screen()
			}
		})
	}
}
