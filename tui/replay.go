package tui

import (
	"context"
	"fmt"
	"strconv"
	"time"

	tea "github.com/charmbracelet/bubbletea"
)

// leapsPerCapture is how many long steps cross a whole capture.
const leapsPerCapture = 20

// travel moves the replay, then has everything read again.
func (m *model) travel(move func(context.Context, ReplayControls) error) tea.Cmd {
	replay := m.Replay
	return await(m, func(ctx context.Context) (ReplayPosition, error) {
		err := move(ctx, replay)
		return replay.Position(), err
	}, func(position ReplayPosition) tea.Cmd {
		m.status.position = position
		m.reread()
		return nil
	})
}

// stepBy returns the action that moves by single messages and by long steps.
func stepBy(messages, leaps int) func(*model, selection) tea.Cmd {
	return func(m *model, _ selection) tea.Cmd {
		return m.travel(func(ctx context.Context, r ReplayControls) error {
			at := r.Position()
			return r.Seek(ctx, clamp(at.Index+messages+leaps*(at.Total/leapsPerCapture+1), 0, at.Total))
		})
	}
}

func (m *model) travelTo(t time.Time) tea.Cmd {
	return m.travel(func(ctx context.Context, r ReplayControls) error { return r.SeekTime(ctx, t) })
}

// seek goes to a message's number, or to a time of day within the capture.
func (m *model) seek(where string) (tea.Cmd, error) {
	at := m.status.position
	if index, err := strconv.Atoi(where); err == nil {
		return m.travel(func(ctx context.Context, r ReplayControls) error { return r.Seek(ctx, clamp(index, 0, at.Total)) }), nil
	}
	for _, text := range []string{where, where + ":00"} {
		if t, err := time.ParseInLocation(time.DateTime, text, time.Local); err == nil {
			return m.travelTo(t), nil
		}
		if t, err := time.ParseInLocation(time.DateTime, at.Start.Local().Format(time.DateOnly)+" "+text, time.Local); err == nil {
			if next := t.AddDate(0, 0, 1); t.Before(at.Start) && !next.After(at.End) { // the capture runs past midnight
				t = next
			}
			return m.travelTo(t), nil
		}
	}
	return nil, fmt.Errorf("%q is neither a message's number nor a time such as 14:02:11", where)
}
