package tui

import (
	"context"
	"errors"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/pcepcon/pcepcon/lspview"
)

// read asks a question in a command. It returns what to do with the answer,
// which runs in Update.
type read func(context.Context) (accept func(), err error)

// restFactor keeps a slow question from taking more than a quarter of the time,
// however fast the network changes.
const restFactor = 3

// feed keeps one part of the screen up to date, with one read in flight at most.
type feed struct {
	// start notes the question as it stands. It returns nil if there is none.
	start func() read
	// answered says that the present question has had an answer, or err.
	answered bool
	err      error

	cancel  context.CancelFunc // of the read in flight
	serial  int
	seen    int  // the model's count of changes when the last read began
	wanted  bool // read again as soon as the read in flight is done
	resting bool
}

// ask says that the question has changed, so an answer on its way is of no use.
func (f *feed) ask() {
	f.drop()
	f.answered = false
}

func (f *feed) drop() {
	if f.cancel != nil {
		f.cancel()
		f.cancel, f.wanted = nil, true
	}
	f.serial++
}

// pump starts a read if one is due.
func (f *feed) pump(m *model) tea.Cmd {
	behind := f.seen != m.changes && !f.resting
	if f.cancel != nil || f.answered && !f.wanted && !behind {
		return nil
	}
	f.wanted, f.seen = false, m.changes
	work := f.start()
	if work == nil {
		f.answered, f.err = true, nil
		return nil
	}
	ctx, cancel := context.WithCancel(m.ctx)
	f.cancel = cancel
	serial, began := f.serial, time.Now()
	return call(ctx, work, func(accept func(), err error) tea.Cmd {
		cancel()
		if serial != f.serial {
			return nil
		}
		f.cancel, f.answered, f.err = nil, true, err
		if err == nil {
			accept()
		}
		return f.rest(m, restFactor*time.Since(began))
	})
}

func (f *feed) rest(m *model, d time.Duration) tea.Cmd {
	if d < coalesce || f.resting {
		return nil
	}
	f.resting = true
	return m.after(min(d, 5*time.Second), func() tea.Cmd {
		f.resting = false
		return nil
	})
}

// refusal is the store's reason for having no answer. Any other error means that
// the store was not reached, and the last answer stays on the screen.
func (f *feed) refusal() error {
	if _, ok := errors.AsType[*lspview.QueryError](f.err); ok {
		return f.err
	}
	return nil
}

// reread has the page read again before any key acts on it.
func (m *model) reread() {
	m.changes++
	for _, f := range m.page().feeds() {
		f.ask()
	}
}
