package commands

import (
	"context"
	"errors"
	"fmt"
	"os/signal"
	"syscall"
	"time"

	"github.com/pcepcon/pcepcon/commands/internal/config"
	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/lspview/words"
	"github.com/pcepcon/pcepcon/pcepclient/change"
	"github.com/pcepcon/pcepcon/pcepclient/check"
	"github.com/pcepcon/pcepcon/tui"
	"github.com/pcepcon/pcepcon/views"
	"github.com/pcepcon/pcepcon/views/shell"
	"github.com/pcepcon/pcepcon/views/styled"
)

type checkCmd struct {
	PCC     string        `required:"" placeholder:"ADDR" predictor:"router" help:"The router to check."`
	Leaf    []string      `required:"" sep:"none" placeholder:"LEAF" predictor:"node" help:"A leaf of the scratch tree, as ADDR or ADDR=HOP,HOP. Give two or more. Repeat an address to give the path to move it to."`
	Capture string        `placeholder:"FILE" predictor:"file" help:"Save the messages as pcapng, with addresses and names replaced."`
	Yes     bool          `short:"y" help:"Start without asking. Needed where there is no terminal."`
	Timeout time.Duration `placeholder:"DURATION" help:"How long the router has for each answer, such as 30s; by default 10s."`
	jsonFlag
}

func (c *checkCmd) options() check.Options {
	return check.Options{PCC: c.PCC, Leaves: c.Leaf, Timeout: c.Timeout, Who: operatorName(), Capture: config.ExpandHome(c.Capture)}
}

func (c *checkCmd) inConsole() tui.Command { return tui.Command{Check: new(c.options())} }

func (c *checkCmd) Run(ctx context.Context, std *streams, reader lspview.Reader, operator change.Operator) error {
	// A terminal that hangs up must not leave the scratch tree behind either.
	ctx, stop := signal.NotifyContext(ctx, syscall.SIGHUP)
	defer stop()
	prepared, err := check.New(ctx, reader, operator, c.options())
	if err != nil {
		return withLeafHint(err, c.Leaf)
	}
	if err := c.approve(ctx, std, prepared); err != nil {
		return err
	}
	progress := startProgress(std.err, nil)
	stopWarning := context.AfterFunc(ctx, func() { fmt.Fprintln(std.err, "\nStopping. Wait while the scratch LSP is removed.") })
	report, saveErr := prepared.Run(ctx, func(r check.Report) {
		progress.line.Store(new(styled.Pending.Text("checking " + r.Router + ": " + r.Running)))
	})
	stopWarning()
	progress.stop()
	err = errors.Join(saveErr, c.print(std, report, func(page shell.Page) lines { return views.Check(report, page.Width).Lines }))
	switch failed := report.Failed(); {
	case report.LeftBehind != "":
		return errors.Join(err, errors.New(report.LeftBehind))
	case len(failed) > 0:
		return errors.Join(err, fmt.Errorf("the check failed at %s", words.All(failed)))
	case report.Interrupted:
		return errors.Join(err, errors.New("interrupted; nothing is left on the router"))
	}
	return err
}

func (c *checkCmd) approve(ctx context.Context, std *streams, prepared *check.Check) error {
	switch {
	case c.Yes:
		return nil
	case !std.interactive():
		return errors.New("not started: there is no terminal to ask on. Add --yes to create a scratch LSP on the router and check it")
	}
	if err := printLines(std.err, func(page shell.Page) lines { return views.Paragraphs(prepared.Describe(), page.Width) }); err != nil {
		return err
	}
	if !confirm(ctx, std, "") {
		return errors.New("cancelled; nothing was sent")
	}
	return nil
}
