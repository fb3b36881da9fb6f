package tui

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/pcepcon/pcepcon/pcepclient/change"
	"github.com/pcepcon/pcepcon/tui/internal/form"
	"github.com/pcepcon/pcepcon/views/styled"
)

type planOptions struct {
	// refused shows why there is no plan. Without it that is a notice.
	refused func(error)
	// remark goes over the preview.
	remark  string
	dryRun  bool
	timeout time.Duration
}

// changeFlow takes a change from a form or an intent, through its preview, to the routers.
type changeFlow struct {
	operator change.Operator
	who      string
	theme    *styled.Theme
	pages    pages
	notices  *notices
	tasks    *tasks
	nav      *navigator
	body     func() size
	sent     func(change.Plan, change.Entry) tea.Cmd

	cancelPlan context.CancelFunc // set while a plan is being made
}

func (f *changeFlow) planning() bool { return f.cancelPlan != nil }

// plan works out an intent and shows its preview.
func (f *changeFlow) plan(intent change.Intent, o planOptions) tea.Cmd {
	if f.planning() {
		return nil
	}
	ctx, cancel := context.WithCancel(f.tasks.ctx)
	f.cancelPlan, intent.Brief = cancel, true
	body, overMap := f.body(), f.nav.page().screen()&onAnyMap != 0
	return call(ctx, func(ctx context.Context) (*preview, error) {
		plan, err := f.operator.Plan(ctx, intent.By(f.who))
		p := &preview{flow: f, plan: plan, options: o, choice: choice{verb: "Send"}, typed: newInput(""), drawnFor: body.height - questionRows}
		p.layOut(body.width) // here, since a large tree takes a while to draw
		// The map has no room for warnings, which must be seen first.
		if overMap && p.hasPaths() && len(plan.Warnings) == 0 && o.remark == "" && !p.takesText() {
			p.network, _ = p.readMap(ctx, body) // without it the preview is text
			p.onMap = p.network != nil
		}
		return p, err
	}, func(p *preview, err error) tea.Cmd {
		cancelled := ctx.Err() != nil
		cancel()
		f.cancelPlan = nil
		if err == nil && p.plan.Empty {
			err = errors.New("nothing to send: " + strings.Join(append([]string{p.plan.Title}, p.plan.Warnings...), "; "))
		}
		switch {
		case cancelled:
		case err == nil:
			f.nav.show(p)
		case o.refused != nil:
			o.refused(err)
		case p.plan.Empty:
			return f.notices.warn(err.Error())
		default:
			return f.notices.fail(err)
		}
		return nil
	})
}

// send carries out the plan of a preview. If its LSPs have changed meanwhile, it is planned and shown again.
func (f *changeFlow) send(p *preview) tea.Cmd {
	p.sending = true
	approval := change.Approval{Plan: p.plan.ID, Typed: p.typed.text(), Who: f.who, Timeout: p.options.timeout}
	send := func(ctx context.Context) (change.Entry, error) { return f.operator.Send(ctx, approval) }
	return holdKeysFor(f.tasks, send, func(entry change.Entry, err error) tea.Cmd {
		p.sending = false
		switch {
		case errors.Is(err, change.ErrStale):
			f.nav.closeDialog()
			f.tasks.keyboard.held = nil // they were typed for the old plan
			return f.plan(p.plan.Intent, planOptions{timeout: p.options.timeout, remark: "Not sent: " + err.Error() + ". This is the change as it would be now."})
		case err != nil:
			return f.notices.fail(err)
		}
		f.nav.dialogs = nil
		return f.sent(p.plan, entry)
	})
}

// openForm opens a form that leads to a preview.
func (f *changeFlow) openForm(kind form.Kind, c form.Context) tea.Cmd {
	return f.ask(kind, c, func(intent change.Intent, refused func(error)) tea.Cmd {
		return f.plan(intent, planOptions{refused: refused})
	})
}

func (f *changeFlow) ask(kind form.Kind, c form.Context, submit func(change.Intent, func(error)) tea.Cmd) tea.Cmd {
	c.Reader, c.Theme = f.pages.reader, f.theme
	d := &formDialog{form: form.New(kind, c), submit: submit, theme: f.theme, now: f.pages.status.now}
	f.nav.show(d)
	if c.LSP.PLSPID == 0 {
		return d.form.Init()
	}
	return tea.Batch(d.form.Init(), call(f.tasks.ctx, f.pages.lspPeek(c.LSP), func(lsp document, err error) tea.Cmd {
		if err == nil { // the form works without it
			d.lsp.document = lsp
		}
		return nil
	}))
}

func (f *changeFlow) updateForm(msg tea.Msg) tea.Cmd {
	d, ok := f.nav.dialog().(*formDialog)
	if !ok {
		return nil
	}
	switch msg := msg.(type) {
	case form.Cancelled:
		f.nav.closeDialog()
	case form.Submitted:
		return d.submit(msg.Intent, d.form.SetError)
	default:
		return d.form.Update(msg)
	}
	return nil
}

func (f *changeFlow) edit(d editorInput) tea.Cmd {
	if why := f.pages.status.cannotWrite(); why != "" {
		return f.notices.warn("cannot edit and send: " + why)
	}
	return await(f.tasks, func(context.Context) (*editor, error) {
		text, err := d.written()
		return &editor{flow: f, editorInput: d, text: newTextArea(text)}, err
	}, func(e *editor) tea.Cmd {
		f.nav.show(e)
		if d.remark != "" {
			return f.notices.warn(d.remark)
		}
		return nil
	})
}

func (f *changeFlow) accept(id string, options planOptions) tea.Cmd {
	return await(f.tasks, func(ctx context.Context) (change.Intent, error) {
		proposals, err := f.operator.Proposals(ctx, change.ProposalQuery{Dismissed: true})
		if i := slices.IndexFunc(proposals, func(p change.Proposal) bool { return p.ID == id }); i >= 0 {
			return proposals[i].Intent, nil
		}
		return change.Intent{}, cmp.Or(err, fmt.Errorf("there is no proposal %q; P lists them", id))
	}, func(intent change.Intent) tea.Cmd { return f.plan(intent, options) })
}

func (f *changeFlow) dismiss(id, title string) tea.Cmd {
	return f.nav.do(func(ctx context.Context) (string, error) {
		return "dismissed: " + title, f.operator.Dismiss(ctx, change.Dismissal{Proposal: id})
	})
}
