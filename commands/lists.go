package commands

import (
	"bufio"
	"context"
	"fmt"
	"net/netip"
	"strings"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/change"
	"github.com/pcepcon/pcepcon/tree"
	"github.com/pcepcon/pcepcon/tui"
	"github.com/pcepcon/pcepcon/views/shell"
)

// pageRows is how many rows are asked for at a time, which bounds what a listing costs the speaker.
const pageRows = 10_000

type listFlags struct {
	Filter string `placeholder:"TEXT" help:"Only the rows that match, as after / in the console: words, KEY:VALUE, and ! to invert."`
	Sort   string `placeholder:"KEY" help:"Sort by this column; --sort=-KEY reverses."`
	Limit  uint32 `placeholder:"N" help:"At most so many rows: the first, or of a log the latest."`
	jsonFlag
}

type listRow interface{ RowID() string }

// listing is one of the reader's lists and the way to draw it.
type listing[Row listRow] struct {
	fetch func(context.Context, lspview.Window) (lspview.Page[Row], error)
	draw  func(shell.Page, lspview.Page[Row]) lines
	isLog bool
}

func (l listing[Row]) print(ctx context.Context, std *streams, reader lspview.Reader, f listFlags) error {
	window := lspview.Window{Filter: f.Filter, Sort: f.Sort, Limit: int(f.Limit), Tail: l.isLog && f.Limit > 0}
	if f.JSON {
		return l.printJSON(ctx, std, window)
	}
	var all lspview.Page[Row]
	err := l.eachPage(ctx, window, func(page lspview.Page[Row]) error {
		all.Rows, all.Matched, all.Total = append(all.Rows, page.Rows...), page.Matched, page.Total
		return nil
	})
	if err != nil {
		return err
	}
	return f.printAt(ctx, std, reader, nil, func(page shell.Page) lines { return l.draw(page, all) })
}

// printJSON prints an array with a row on each line, and never holds all of it.
func (l listing[Row]) printJSON(ctx context.Context, std *streams, window lspview.Window) error {
	out := bufio.NewWriter(std.out)
	before, end := "[\n", "[]\n"
	err := l.eachPage(ctx, window, func(page lspview.Page[Row]) error {
		for _, row := range page.Rows {
			var line strings.Builder
			if err := writeJSON(&line, row, ""); err != nil {
				return err
			}
			fmt.Fprint(out, before, strings.TrimSuffix(line.String(), "\n"))
			before, end = ",\n", "\n]\n"
		}
		return nil
	})
	if err != nil {
		return err
	}
	fmt.Fprint(out, end)
	return out.Flush()
}

// eachPage starts each page at the last row of the one before, so that rows which come and go
// meanwhile make no other row appear twice or not at all.
func (l listing[Row]) eachPage(ctx context.Context, window lspview.Window, visit func(lspview.Page[Row]) error) error {
	whole := window.Limit == 0
	if whole {
		window.Limit = pageRows
	}
	for next := 0; ; {
		page, err := l.fetch(ctx, window)
		if err != nil {
			return err
		}
		end := page.Offset + len(page.Rows)
		if window.Anchor != "" && page.Anchor >= 0 {
			next = page.Anchor + 1
		}
		page.Rows = page.Rows[min(max(next-page.Offset, 0), len(page.Rows)):]
		if err := visit(page); err != nil || !whole || end >= page.Matched || len(page.Rows) == 0 {
			return err
		}
		// If the anchor has gone by then, the row after it has taken its place.
		next = end - 1
		window.Anchor, window.Offset = page.Rows[len(page.Rows)-1].RowID(), next
	}
}

type showSessionsCmd struct{ listFlags }

func (c *showSessionsCmd) Run(ctx context.Context, std *streams, r lspview.Reader) error {
	if err := (listing[lspview.Session]{fetch: r.Sessions, draw: shell.Page.Sessions}).print(ctx, std, r, c.listFlags); err != nil || c.JSON {
		return err
	}
	summary, err := r.Summary(ctx)
	if err != nil {
		return err
	}
	return printLines(std.err, func(page shell.Page) lines { return page.SessionHints(summary) })
}

func (c *showSessionsCmd) inConsole() tui.Command { return c.screen("sessions") }

func (f listFlags) screen(list string) tui.Command {
	return tui.Command{Show: list, Filter: f.Filter, Sort: f.Sort}
}

type showRefusalsCmd struct{ listFlags }

func (c *showRefusalsCmd) Run(ctx context.Context, std *streams, r lspview.Reader) error {
	return listing[lspview.Refusal]{fetch: r.Refusals, draw: shell.Page.Refusals}.print(ctx, std, r, c.listFlags)
}

func (c *showRefusalsCmd) inConsole() tui.Command { return tui.Command{Show: "sessions"} }

// routerListFlags are those of a list whose rows each belong to a router.
type routerListFlags struct {
	PCC string `name:"pcc" placeholder:"ADDR" predictor:"router" help:"Only this router's."`
	listFlags
}

func (f routerListFlags) narrowed() listFlags {
	if f.PCC != "" {
		f.Filter = strings.TrimSpace(fmt.Sprintf("pcc=%s %s", quoteWord(f.PCC), f.Filter))
	}
	return f.listFlags
}

type showLSPsCmd struct{ routerListFlags }

func (c *showLSPsCmd) Run(ctx context.Context, std *streams, r lspview.Reader) error {
	return listing[lspview.LSP]{fetch: r.LSPs, draw: shell.Page.LSPs}.print(ctx, std, r, c.narrowed())
}

func (c *showLSPsCmd) inConsole() tui.Command { return c.narrowed().screen("lsps") }

type showGroupsCmd struct{ listFlags }

func (c *showGroupsCmd) Run(ctx context.Context, std *streams, r lspview.Reader) error {
	return listing[lspview.Group]{fetch: r.Groups, draw: shell.Page.Groups}.print(ctx, std, r, c.listFlags)
}

func (c *showGroupsCmd) inConsole() tui.Command { return c.screen("groups") }

type showProblemsCmd struct{ listFlags }

func (c *showProblemsCmd) Run(ctx context.Context, std *streams, r lspview.Reader) error {
	return listing[lspview.Problem]{fetch: r.Problems, draw: shell.Page.Problems}.print(ctx, std, r, c.listFlags)
}

func (c *showProblemsCmd) inConsole() tui.Command { return c.screen("problems") }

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
	Limit uint32 `placeholder:"N" help:"Only the latest so many."`
	jsonFlag
}

func (c *showJournalCmd) Run(ctx context.Context, std *streams, operator change.Operator) error {
	entries, err := operator.Journal(ctx, change.JournalQuery{Name: c.Name, Limit: int(c.Limit)})
	if err != nil {
		return err
	}
	return c.print(std, neverNull(entries), func(page shell.Page) lines { return page.Journal(entries) })
}

func (c *showJournalCmd) inConsole() tui.Command { return tui.Command{Show: "journal"} }

type showProposalsCmd struct {
	Dismissed bool `help:"Also those that were dismissed."`
	jsonFlag
}

func (c *showProposalsCmd) Run(ctx context.Context, std *streams, operator change.Operator) error {
	proposals, err := operator.Proposals(ctx, change.ProposalQuery{Dismissed: c.Dismissed})
	if err != nil {
		return err
	}
	return c.print(std, neverNull(proposals), func(page shell.Page) lines { return page.Proposals(proposals) })
}

func (c *showProposalsCmd) inConsole() tui.Command { return tui.Command{Show: "proposals"} }

// neverNull makes an empty list print as [].
func neverNull[Row any](rows []Row) []Row {
	if rows == nil {
		return []Row{}
	}
	return rows
}

// nodeResolver resolves names by the speaker's topology.
func nodeResolver(ctx context.Context, reader lspview.Reader) tree.Resolver {
	return func(name string) (netip.Addr, error) {
		nodes, err := reader.Nodes(ctx, lspview.Window{})
		for _, node := range nodes.Rows {
			if strings.EqualFold(node.Name, name) {
				return node.RouterID, nil
			}
		}
		if err == nil {
			err = fmt.Errorf("%q is neither an address nor a node of the topology", name)
		}
		return netip.Addr{}, err
	}
}
