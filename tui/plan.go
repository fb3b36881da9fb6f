package tui

import (
	"context"
	"errors"
	"strings"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/pcepcon/pcepcon/pcepclient/change"
)

type planOptions struct {
	// refused shows why there is no plan. Without it that is a notice.
	refused func(error)
	// remark goes over the preview.
	remark  string
	dryRun  bool
	timeout time.Duration
}

// plan works out an intent and shows its preview.
func (m *model) plan(intent change.Intent, o planOptions) tea.Cmd {
	if m.planning != nil {
		return nil
	}
	ctx, cancel := context.WithCancel(m.ctx)
	m.planning = cancel
	operator, body := m.Operator, m.bodySize()
	return call(ctx, func(ctx context.Context) (*preview, error) {
		plan, err := operator.Plan(ctx, intent)
		p := &preview{plan: plan, options: o, choice: choice{verb: "Send"}, typed: newInput(""), drawnFor: body.height - questionRows}
		p.layOut(body.width) // here, since a large tree takes a while to draw
		return p, err
	}, func(p *preview, err error) tea.Cmd {
		cancelled := ctx.Err() != nil
		cancel()
		m.planning = nil
		if err == nil && p.plan.Empty {
			err = nothingToDo(p.plan)
		}
		switch {
		case cancelled:
		case err == nil:
			m.show(p)
		case o.refused != nil:
			o.refused(err)
		case p.plan.Empty:
			return m.warn(err.Error())
		default:
			return m.fail(err)
		}
		return nil
	})
}

func nothingToDo(plan change.Plan) error {
	return errors.New("nothing to send: " + strings.Join(append([]string{plan.Title}, plan.Warnings...), "; "))
}
