package tui

import (
	"context"
	"time"

	tea "github.com/charmbracelet/bubbletea"
)

// step is the one message of our own: what to do, back in Update, now that a
// command has finished.
type step func() tea.Cmd

// call does work in a command and hands its result to then.
func call[T any](ctx context.Context, work func(context.Context) (T, error), then func(T, error) tea.Cmd) tea.Cmd {
	return func() tea.Msg {
		result, err := work(ctx)
		return step(func() tea.Cmd { return then(result, err) })
	}
}

// holdKeysFor is call for quick work that the next key may depend on.
func holdKeysFor[T any](m *model, work func(context.Context) (T, error), then func(T, error) tea.Cmd) tea.Cmd {
	m.awaiting++
	return call(m.ctx, work, func(result T, err error) tea.Cmd {
		m.awaiting--
		return then(result, err)
	})
}

// await is holdKeysFor where an error is to become a notice.
func await[T any](m *model, work func(context.Context) (T, error), then func(T) tea.Cmd) tea.Cmd {
	return holdKeysFor(m, work, func(result T, err error) tea.Cmd {
		if err != nil {
			return m.fail(err)
		}
		return then(result)
	})
}

// do runs quick work that changes what the pages show, and reports what it says.
func (m *model) do(work func(context.Context) (string, error)) tea.Cmd {
	return await(m, work, func(done string) tea.Cmd {
		m.reread()
		return m.succeed("%s", done)
	})
}

// after runs then once d has passed.
func (m *model) after(d time.Duration, then step) tea.Cmd {
	ctx := m.ctx
	return func() tea.Msg {
		if !sleep(ctx, d) {
			return nil
		}
		return then
	}
}

func sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-time.After(d):
		return true
	case <-ctx.Done():
		return false
	}
}
