package commands

import (
	"context"
	"errors"
	"fmt"

	"github.com/pcepcon/pcepcon/commands/internal/control"
	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/change"
	"github.com/pcepcon/pcepcon/tui"
	"github.com/pcepcon/pcepcon/views/shell"
)

type showSessionsCmd struct{ listFlags }

func (c *showSessionsCmd) Run(ctx context.Context, std *streams, r lspview.Reader) error {
	sessions := listing[lspview.Session]{fetch: r.Sessions, draw: shell.Page.Sessions}
	if err := sessions.print(ctx, std, r, c.listFlags); err != nil || c.JSON {
		return err
	}
	summary, err := r.Summary(ctx)
	if err != nil {
		return err
	}
	warnOfNotice(std, summary)
	return printLines(std.err, func(page shell.Page) lines { return page.SessionHints(summary) })
}

// warnOfNotice tells what no row can, such as that a router seems to have the wrong key.
func warnOfNotice(std *streams, summary lspview.Summary) {
	if summary.Notice != "" {
		fmt.Fprintln(std.err, "warning:", summary.Notice)
	}
}

func (c *showSessionsCmd) inConsole() tui.Command { return c.screen("sessions") }

type showRefusalsCmd struct{ listFlags }

func (c *showRefusalsCmd) Run(ctx context.Context, std *streams, r lspview.Reader) error {
	return listing[lspview.Refusal]{fetch: r.Refusals, draw: shell.Page.Refusals}.print(ctx, std, r, c.listFlags)
}

func (c *showRefusalsCmd) inConsole() tui.Command { return tui.Command{Show: "sessions"} }

type showLSPsCmd struct{ routerListFlags }

func (c *showLSPsCmd) Run(ctx context.Context, std *streams, r lspview.Reader) error {
	lsps := listing[lspview.LSP]{fetch: r.LSPs, draw: shell.Page.LSPs}
	if client, ok := r.(*control.Client); ok {
		lsps.stream = client.EachLSPLine
	}
	return lsps.print(ctx, std, r, c.narrowed())
}

func (c *showLSPsCmd) inConsole() tui.Command { return c.narrowed().screen("lsps") }

type showGroupsCmd struct{ listFlags }

func (c *showGroupsCmd) Run(ctx context.Context, std *streams, r lspview.Reader) error {
	return listing[lspview.Group]{fetch: r.Groups, draw: shell.Page.Groups}.print(ctx, std, r, c.listFlags)
}

func (c *showGroupsCmd) inConsole() tui.Command { return c.screen("groups") }

type showProblemsCmd struct{ listFlags }

func (c *showProblemsCmd) Run(ctx context.Context, std *streams, r lspview.Reader) error {
	problems := listing[lspview.Problem]{fetch: r.Problems, draw: shell.Page.Problems}
	if err := problems.print(ctx, std, r, c.listFlags); err != nil || c.JSON {
		return err
	}
	summary, err := r.Summary(ctx)
	warnOfNotice(std, summary)
	return err
}

func (c *showProblemsCmd) inConsole() tui.Command { return c.screen("problems") }

type showRisksCmd struct{ listFlags }

func (c *showRisksCmd) Run(ctx context.Context, std *streams, r lspview.Reader) error {
	risks, ok := r.(lspview.RiskReader)
	if !ok {
		return errors.New("this database cannot rank failures")
	}
	return listing[lspview.Risk]{fetch: risks.Risks, draw: shell.Page.Risks}.print(ctx, std, r, c.listFlags)
}

func (c *showRisksCmd) inConsole() tui.Command { return c.screen("risks") }

type showRequestsCmd struct{ routerListFlags }

func (c *showRequestsCmd) Run(ctx context.Context, std *streams, r lspview.Reader) error {
	return listing[lspview.Request]{fetch: r.Requests, draw: shell.Page.Requests, isLog: true}.print(ctx, std, r, c.narrowed())
}

func (c *showRequestsCmd) inConsole() tui.Command { return c.narrowed().screen("requests") }

type showMessagesCmd struct{ routerListFlags }

func (c *showMessagesCmd) Run(ctx context.Context, std *streams, r lspview.Reader) error {
	fetch := func(ctx context.Context, w lspview.Window) (lspview.Page[lspview.Message], error) {
		return r.Messages(ctx, lspview.MessagesQuery{Window: w})
	}
	return listing[lspview.Message]{fetch: fetch, draw: shell.Page.Messages, isLog: true}.print(ctx, std, r, c.narrowed())
}

func (c *showMessagesCmd) inConsole() tui.Command { return c.narrowed().screen("messages") }

type showJournalCmd struct {
	Name  string `arg:"" optional:"" predictor:"lsp" help:"Only the changes to this LSP."`
	Limit uint32 `placeholder:"N" help:"Only the last N changes."`
	jsonFlag
}

func (c *showJournalCmd) Run(ctx context.Context, std *streams, operator change.Operator) error {
	entries, err := operator.Journal(ctx, change.JournalQuery{Name: c.Name, Limit: int(c.Limit)})
	return printAnswer(std, c.jsonFlag, neverNull(entries), err, shell.Page.Journal)
}

func (c *showJournalCmd) inConsole() tui.Command { return tui.Command{Show: "journal", Name: c.Name} }

type showProposalsCmd struct {
	Dismissed bool `help:"Also those that were dismissed."`
	jsonFlag
}

func (c *showProposalsCmd) Run(ctx context.Context, std *streams, operator change.Operator) error {
	proposals, err := operator.Proposals(ctx, change.ProposalQuery{Dismissed: c.Dismissed})
	return printAnswer(std, c.jsonFlag, neverNull(proposals), err, shell.Page.Proposals)
}

func (c *showProposalsCmd) inConsole() tui.Command { return tui.Command{Show: "proposals"} }
