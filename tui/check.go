package tui

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/pcepcon/pcepcon/lspview/words"
	"github.com/pcepcon/pcepcon/pcepclient/change"
	"github.com/pcepcon/pcepcon/pcepclient/check"
	"github.com/pcepcon/pcepcon/tui/internal/form"
	"github.com/pcepcon/pcepcon/views"
)

// routerCheck owns the check of a router. One runs at a time, and goes on if its page is left.
type routerCheck struct {
	pages   pages
	tasks   *tasks
	nav     *navigator
	notices *notices

	stop    context.CancelFunc // of the check that is running, or nil
	running sync.WaitGroup
	latest  atomic.Pointer[check.Report]
}

// propose asks before it starts a check.
func (c *routerCheck) propose(options check.Options, refused func(error)) tea.Cmd {
	if c.stop != nil {
		return c.notices.warn("a check is running; wait for it, or stop it with x on its page")
	}
	prepare := func(ctx context.Context) (*check.Check, error) {
		return check.New(ctx, c.pages.reader, c.pages.operator, options)
	}
	return holdKeysFor(c.tasks, prepare, func(prepared *check.Check, err error) tea.Cmd {
		if err != nil {
			refused(err)
			return nil
		}
		c.nav.show(&question{choice: choice{verb: "Check"}, close: c.nav.closeDialog, title: "Check the router?", stay: "cancel",
			paragraphs: prepared.Describe(), agree: func() tea.Cmd { return c.start(prepared) }})
		return nil
	})
}

func (c *routerCheck) start(prepared *check.Check) tea.Cmd {
	ctx, stop := context.WithCancel(c.tasks.ctx)
	c.stop = stop
	c.latest.Store(new(prepared.Report()))
	finished := make(chan error, 1)
	c.running.Go(func() {
		report, err := prepared.Run(ctx, func(r check.Report) { c.latest.Store(&r) })
		c.latest.Store(&report)
		finished <- err
	})
	c.nav.dialogs = nil
	c.open()
	return call(ctx, func(context.Context) (struct{}, error) { return struct{}{}, <-finished }, func(_ struct{}, err error) tea.Cmd {
		stop()
		c.stop = nil
		c.nav.generation++
		return c.announce(c.latest.Load(), err)
	})
}

func (c *routerCheck) announce(r *check.Report, saveErr error) tea.Cmd {
	switch failed := r.Failed(); {
	case r.LeftBehind != "":
		return c.notices.fail(errors.New(r.LeftBehind))
	case saveErr != nil:
		return c.notices.fail(saveErr)
	case len(failed) > 0:
		return c.notices.warn("the check of " + r.Router + " failed at " + words.All(failed))
	case r.Interrupted:
		return c.notices.warn("the check was stopped, and nothing is left on " + r.Router)
	case r.NeedsSettings:
		return c.notices.warn(r.Router + " passed the check, but only with the settings at the end of its page")
	}
	return c.notices.succeed(r.Router + " passed the check")
}

// open shows the latest check. Each of its steps changes the database, which has the page read again.
func (c *routerCheck) open() tea.Cmd {
	p := newDocumentPage(onCheck, "check", func(context.Context) (document, error) {
		r := *c.latest.Load()
		d := document{title: "check " + r.Router, draw: func(_ time.Time, width int) views.Document { return views.Check(r, width) }}
		for _, step := range r.Steps {
			for _, m := range step.Messages {
				d.items = append(d.items, c.pages.aboutEvidence(m.ID, m.At))
			}
		}
		return d, nil
	})
	p.follows = true
	return c.nav.openOnce(p)
}

// finish waits, once the console's context has ended, until a check has cleaned up.
func (c *routerCheck) finish() error {
	c.running.Wait()
	if r := c.latest.Load(); c.stop != nil && r.LeftBehind != "" {
		return errors.New(r.LeftBehind)
	}
	return nil
}

func checkActions() []action {
	return []action{{keys: keys("x"), name: "stop", help: "stop the check, and remove its scratch LSP", anytime: true,
		blocked: func(m *model, _ selection) string {
			if m.check.stop == nil {
				return "the check has ended"
			}
			return ""
		},
		run: func(m *model, _ selection) tea.Cmd {
			m.check.stop()
			return m.notices.warn("stopping; the scratch LSP is being removed")
		}}}
}

// checkRouter goes back to a check that is running, or opens the form for a new one.
func checkRouter(m *model, s selection) tea.Cmd {
	if m.check.stop != nil {
		return m.check.open()
	}
	return m.changes.ask(form.CheckRouter, form.Context{PCC: s.router}, func(typed change.Intent, refused func(error)) tea.Cmd {
		return m.check.propose(check.Options{PCC: string(s.key.PCC), Leaves: typed.Leaves, Who: m.changes.who}, refused)
	})
}
