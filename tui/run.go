// Package tui is the console: pages, focus, keys, the command bar and dialogs.
//
// The model joins parts that each own their state. A page asks for the rows that it
// shows through feeds, which read in commands, so Update and View never wait. Every
// key is an entry of the action table, which also gives the footer, the help page and
// docs/keys.md. Only that table and the command bar's dispatch see the whole model.
package tui

import (
	"context"
	"errors"
	"os"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/lipgloss"
	"github.com/muesli/termenv"

	"github.com/pcepcon/pcepcon/views/styled"
)

// Run shows the console on the terminal until the operator quits or ctx ends.
// The terminal is restored however it ends, a panic included.
func Run(ctx context.Context, o Options) error {
	theme := styled.NewTheme(o.Palette, os.Getenv)
	theme.ASCII = theme.ASCII || o.ASCII
	// The text fields draw their cursor with the default renderer, which would
	// drop it under NO_COLOR. All their colours come from the theme.
	lipgloss.SetColorProfile(termenv.ANSI)

	reads, stop := context.WithCancel(ctx)
	defer stop()
	var options []tea.ProgramOption
	if !o.NoMouse {
		options = append(options, tea.WithMouseCellMotion())
	}
	m := newModel(reads, o, &theme)
	err := runProgram(ctx, &painter{Model: m, out: os.Stdout, onFirstFrame: o.Shown}, options...)
	stop()
	return errors.Join(err, m.check.finish())
}

func runProgram(ctx context.Context, p *painter, options ...tea.ProgramOption) error {
	// Signals are the caller's, through ctx: Bubble Tea's own handler can hang if ctx ends first.
	options = append(options, tea.WithoutSignalHandler(), tea.WithAltScreen(), tea.WithOutput(p.out), tea.WithFPS(1))
	program := tea.NewProgram(p, options...)
	// Not tea.WithContext, which closes the input while it is still being read.
	defer context.AfterFunc(ctx, program.Quit)()
	_, err := program.Run()
	if errors.Is(err, tea.ErrProgramPanic) || ctx.Err() == nil {
		return err
	}
	return nil // a terminal that hangs up fails the read and signals us to stop
}
