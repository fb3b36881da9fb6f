package commands

import (
	"context"
	"errors"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/tui"
	"github.com/pcepcon/pcepcon/views/shell"
)

type whyCmd struct {
	Name string `arg:"" predictor:"lsp" help:"An LSP, a group or a router."`
	Leaf string `arg:"" optional:"" predictor:"leaf" help:"One leaf of that tree."`
	lspFlags
	jsonFlag
}

func (c *whyCmd) query() lspview.WhyQuery {
	if c.Leaf != "" || c.PLSPID != 0 {
		return lspview.WhyQuery{LSP: lspArg{c.Name, c.lspFlags}.ref(), Leaf: c.Leaf}
	}
	return lspview.WhyQuery{Name: c.Name, LSP: lspview.Ref{PCC: c.PCC}}
}

func (c *whyCmd) Run(ctx context.Context, std *streams, reader lspview.Reader) error {
	explanation, err := reader.Why(ctx, c.query())
	if err != nil {
		return err
	}
	evidence := map[lspview.MessageID]lspview.Message{}
	for _, finding := range explanation.Findings {
		for _, id := range finding.Messages {
			if message, err := reader.Message(ctx, id); err == nil {
				evidence[id] = message
			} else if !errors.Is(err, lspview.ErrNotFound) { // Old messages leave the log.
				return err
			}
		}
	}
	return c.print(std, explanation, func(page shell.Page) lines { return page.Why(explanation, evidence) })
}

func (c *whyCmd) inConsole() tui.Command { return tui.Command{Why: new(c.query())} }
