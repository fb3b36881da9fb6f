package commands

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/pcepcon/pcepcon/commands/internal/control"
	"github.com/pcepcon/pcepcon/lspview"
)

type waitCmd struct {
	Name    string        `arg:"" optional:"" predictor:"lsp" help:"Until this LSP is reported and up, with all its leaves."`
	PCC     string        `name:"pcc" placeholder:"ADDR" predictor:"router" help:"The router, if several have an LSP of that name."`
	Down    bool          `help:"Until it, or one of its leaves, is down instead."`
	Synced  int           `placeholder:"N" help:"Until N routers have synchronised."`
	LSPs    int           `name:"lsps" placeholder:"N" help:"Until N LSPs are known."`
	Timeout time.Duration `default:"30s" placeholder:"DURATION" help:"Fail after this long; by default ${default}."`
}

const waitPoll = 20 * time.Millisecond

func (c *waitCmd) Run(ctx context.Context, reader lspview.Reader) error {
	if c.Down && c.Name == "" {
		return usagef("--down needs the name of an LSP")
	}
	deadline := time.Now().Add(c.Timeout)
	for {
		unmet, err := c.unmet(ctx, reader)
		switch {
		case control.IsAway(err), errors.Is(err, lspview.ErrNotFound):
			unmet = err.Error()
		case err != nil || unmet == "":
			return err
		}
		if time.Now().After(deadline) {
			return fmt.Errorf("after %v, %s", c.Timeout, unmet)
		}
		time.Sleep(waitPoll)
	}
}

// unmet says what is still being waited for, or nothing.
func (c *waitCmd) unmet(ctx context.Context, reader lspview.Reader) (string, error) {
	summary, err := reader.Summary(ctx)
	switch {
	case err != nil:
		return "", err
	case summary.Synced < c.Synced:
		return fmt.Sprintf("%d of %d routers have synchronised", summary.Synced, c.Synced), nil
	case summary.LSPs < c.LSPs:
		return fmt.Sprintf("%d of %d LSPs are known", summary.LSPs, c.LSPs), nil
	case c.Name == "":
		return "", nil
	}
	lsp, err := reader.LSP(ctx, lspview.LSPQuery{Ref: lspview.Ref{Name: c.Name, PCC: c.PCC}, NoLeaves: true})
	switch {
	case err != nil:
		return "", err
	case lsp.Stale:
		return c.Name + " is stale", nil
	case c.Down && (lsp.Status == lspview.Down || lsp.LeavesDown > 0):
		return "", nil
	case !c.Down && lsp.Status.IsUp() && lsp.LeavesUp == lsp.LeafCount:
		return "", nil
	case lsp.Kind == lspview.P2MP:
		return fmt.Sprintf("%s has %d of %d leaves up", c.Name, lsp.LeavesUp, lsp.LeafCount), nil
	}
	return fmt.Sprintf("%s is %s", c.Name, lsp.Status), nil
}
