package tui

import (
	"context"
	"io"
	"os"
	"testing"

	tea "github.com/charmbracelet/bubbletea"
)

// stopOnKey ends a context at the first key, when the input is known to be read.
type stopOnKey struct{ stop context.CancelFunc }

func (stopOnKey) Init() tea.Cmd { return nil }
func (stopOnKey) View() string  { return "" }

func (s stopOnKey) Update(msg tea.Msg) (tea.Model, tea.Cmd) {
	if _, isKey := msg.(tea.KeyMsg); isKey {
		s.stop()
	}
	return s, nil
}

// Only a program that quits waits for its reader before closing the input.
func TestTheEndOfTheContextQuitsInOrder(t *testing.T) {
	input, keyboard, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _, _ = input.Close(), keyboard.Close() }()
	if _, err := keyboard.WriteString("x"); err != nil {
		t.Fatal(err)
	}
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	quit := false
	noteQuit := tea.WithFilter(func(_ tea.Model, msg tea.Msg) tea.Msg {
		_, quit = msg.(tea.QuitMsg)
		return msg
	})
	if err := runProgram(ctx, &painter{Model: stopOnKey{stop}, out: io.Discard}, tea.WithInput(input), noteQuit); err != nil || !quit {
		t.Errorf("quit in order: %t, with the error %v", quit, err)
	}
}
