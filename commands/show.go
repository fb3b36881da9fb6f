package commands

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/netip"
	"strings"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/change"
	"github.com/pcepcon/pcepcon/pcepclient/wire"
	"github.com/pcepcon/pcepcon/tree"
	"github.com/pcepcon/pcepcon/tui"
	"github.com/pcepcon/pcepcon/views/shell"
)

// queryCommands read the state of a speaker or of a replay.
type queryCommands struct {
	Show   showCmd   `cmd:"" help:"Print sessions, LSPs, groups, requests, messages and more."`
	Why    whyCmd    `cmd:"" help:"Explain the state of an LSP, a leaf, a group or a session."`
	Export exportCmd `cmd:"" help:"Print an LSP or a group as text, JSON or Graphviz DOT."`
}

type showCmd struct {
	Summary   showSummaryCmd   `cmd:"" help:"Counts of everything."`
	Sessions  showSessionsCmd  `cmd:"" help:"The routers."`
	Session   showSessionCmd   `cmd:"" help:"One router's capabilities, timers and counters."`
	Refusals  showRefusalsCmd  `cmd:"" help:"Refused connections, with the reasons."`
	LSPs      showLSPsCmd      `cmd:"" name:"lsps" help:"Trees and point-to-point LSPs."`
	LSP       showLSPCmd       `cmd:"" name:"lsp" help:"One LSP, with its path or its leaves."`
	History   showHistoryCmd   `cmd:"" help:"The timeline of an LSP, a leaf, a link or the whole topology."`
	Groups    showGroupsCmd    `cmd:"" help:"Disjoint groups, with their status."`
	Group     showGroupCmd     `cmd:"" help:"One group, with what its members share."`
	Problems  showProblemsCmd  `cmd:"" help:"What is wrong now, the worst first."`
	Requests  showRequestsCmd  `cmd:"" help:"The requests sent to routers, with their outcomes."`
	Messages  showMessagesCmd  `cmd:"" help:"The message log."`
	Message   showMessageCmd   `cmd:"" help:"One logged message, field by field."`
	Journal   showJournalCmd   `cmd:"" help:"Who changed what and when, the latest first."`
	Change    showChangeCmd    `cmd:"" help:"One entry of the journal."`
	Proposals showProposalsCmd `cmd:"" help:"Repairs that the PCE suggests."`
	Topology  showTopologyCmd  `cmd:"" help:"Nodes and links, with the LSPs on them."`
	Risks     showRisksCmd     `cmd:"" help:"Every possible single failure, ranked by the leaves that it would cut off."`
	Impact    showImpactCmd    `cmd:"" help:"What the loss of a node, link or SRLG would hit."`
}

type showSummaryCmd struct{ jsonFlag }

func (c *showSummaryCmd) Run(ctx context.Context, std *streams, reader lspview.Reader) error {
	summary, err := reader.Summary(ctx)
	return printAnswer(std, c.jsonFlag, summary, err, shell.Page.Summary)
}

func (c *showSummaryCmd) inConsole() tui.Command { return tui.Command{Show: "summary"} }

type showSessionCmd struct {
	Router string `arg:"" predictor:"router" help:"Its address or node name."`
	jsonFlag
}

func (c *showSessionCmd) Run(ctx context.Context, std *streams, reader lspview.Reader) error {
	session, err := reader.Session(ctx, c.Router)
	if err != nil {
		return err
	}
	return c.printAt(ctx, std, reader, session, func(page shell.Page) lines { return page.Session(session) })
}

func (c *showSessionCmd) inConsole() tui.Command { return tui.Command{Show: "session", Name: c.Router} }

type showLSPCmd struct {
	lspArg
	jsonFlag
}

func (c *showLSPCmd) Run(ctx context.Context, std *streams, reader lspview.Reader) error {
	detail, err := reader.LSP(ctx, lspview.LSPQuery{Ref: c.ref(), NoLeaves: !c.JSON})
	var drawn, other lspview.TreePage
	if err == nil && !c.JSON && detail.Kind == lspview.P2MP {
		drawn, err = reader.Tree(ctx, lspview.TreeQuery{LSP: detail.Ref()})
	}
	if err != nil {
		return err
	}
	if len(drawn.OtherInstances) > 0 {
		// The make-before-break may end meanwhile, which leaves nothing to add.
		other, _ = reader.Tree(ctx, lspview.TreeQuery{LSP: detail.Ref(), OtherInstance: true})
	}
	return c.printAt(ctx, std, reader, detail, func(page shell.Page) lines { return page.LSPWithInstance(detail, drawn, other) })
}

func (c *showLSPCmd) inConsole() tui.Command {
	return tui.Command{Show: "lsp", Name: c.Name, PCC: c.PCC, PLSPID: c.PLSPID}
}

type showHistoryCmd struct {
	Name string `arg:"" optional:"" predictor:"lsp" help:"An LSP, a node, or a link written A--B. Without it, every change of the topology."`
	lspFlags
	Leaf  string `arg:"" optional:"" predictor:"leaf" help:"Only this leaf."`
	Limit uint16 `placeholder:"N" help:"Only the last N events; by default 200."`
	jsonFlag
}

func (c *showHistoryCmd) Run(ctx context.Context, std *streams, reader lspview.Reader) (err error) {
	query := lspview.HistoryQuery{LSP: lspArg{c.Name, c.lspFlags}.ref(), Limit: int(c.Limit)}
	if c.Leaf != "" {
		if query.Leaf, err = tree.ParseAddr(c.Leaf, nodeResolver(ctx, reader)); err != nil {
			return err
		}
	}
	history, err := reader.History(ctx, query)
	return printAnswer(std, c.jsonFlag, history, err, shell.Page.History)
}

func (c *showHistoryCmd) inConsole() tui.Command {
	return tui.Command{Show: "history", Name: c.Name, Leaf: c.Leaf, PCC: c.PCC, PLSPID: c.PLSPID}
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

type showGroupCmd struct {
	groupArg
	jsonFlag
}

func (c *showGroupCmd) Run(ctx context.Context, std *streams, reader lspview.Reader) error {
	group, err := reader.Group(ctx, c.Group)
	if err != nil {
		return err
	}
	trees := map[lspview.Key]lspview.TreePage{}
	for _, member := range group.Members {
		if member.Kind != lspview.P2MP || c.JSON {
			continue
		}
		if trees[member.Key], err = reader.Tree(ctx, lspview.TreeQuery{LSP: member.Ref()}); err != nil {
			return err
		}
	}
	return c.print(std, group, func(page shell.Page) lines { return page.Group(group, trees) })
}

func (c *showGroupCmd) inConsole() tui.Command { return tui.Command{Show: "group", Name: c.Group} }

type showMessageCmd struct {
	ID   lspview.MessageID `arg:"" name:"number" help:"Its number in 'show messages'."`
	YAML bool              `name:"yaml" help:"Print it as YAML, to edit and give to 'send'."`
	jsonFlag
}

func (c *showMessageCmd) Run(ctx context.Context, std *streams, reader lspview.Reader) error {
	message, err := reader.Message(ctx, c.ID)
	if err != nil || !c.YAML {
		return printAnswer(std, c.jsonFlag, message, err, shell.Page.Message)
	}
	if message.Standard != nil { // 'send' gives it the router's numbers again.
		message.Raw = message.Standard
	}
	text, err := wire.ToYAML(message.Raw)
	if err == nil {
		_, err = io.WriteString(std.out, inert(text))
	}
	return err
}

func (c *showMessageCmd) inConsole() tui.Command { return tui.Command{Message: c.ID} }

type showChangeCmd struct {
	Change uint64 `arg:"" help:"Its number in 'show journal'."`
	jsonFlag
}

func (c *showChangeCmd) Run(ctx context.Context, std *streams, operator change.Operator) error {
	entry, err := operator.Outcome(ctx, change.OutcomeQuery{Change: c.Change})
	return printAnswer(std, c.jsonFlag, entry, err, shell.Page.Change)
}

func (c *showChangeCmd) inConsole() tui.Command { return tui.Command{Show: "change", Change: c.Change} }

type showTopologyCmd struct {
	Filter string `placeholder:"TEXT" help:"Only the nodes and links that match."`
	jsonFlag
}

func (c *showTopologyCmd) Run(ctx context.Context, std *streams, reader lspview.Reader) error {
	nodes, err := reader.Nodes(ctx, lspview.Window{Filter: c.Filter})
	if err != nil {
		return err
	}
	links, err := reader.Links(ctx, lspview.Window{Filter: c.Filter})
	if err != nil {
		return err
	}
	both := struct {
		Nodes []lspview.Node `json:"nodes"`
		Links []lspview.Link `json:"links"`
	}{neverNull(nodes.Rows), neverNull(links.Rows)}
	return c.print(std, both, func(page shell.Page) lines { return page.Topology(nodes, links) })
}

func (c *showTopologyCmd) inConsole() tui.Command {
	return tui.Command{Show: "links", Filter: c.Filter}
}

type showImpactCmd struct {
	Place string `arg:"" predictor:"place" help:"A node, a link written A--B, a risk group written srlg:N, or lan:NAME."`
	Limit uint16 `placeholder:"N" help:"List at most N LSPs, and N leaves of each; by default 200."`
	jsonFlag
}

func (c *showImpactCmd) query() lspview.ImpactQuery {
	if strings.HasPrefix(strings.ToLower(c.Place), "srlg:") {
		return lspview.ImpactQuery{SRLG: c.Place, Limit: int(c.Limit)}
	}
	if strings.HasPrefix(c.Place, "lan:") {
		return lspview.ImpactQuery{LAN: c.Place, Limit: int(c.Limit)}
	}
	node, link := nodeOrLink(c.Place)
	return lspview.ImpactQuery{Node: node, Link: link, Limit: int(c.Limit)}
}

func (c *showImpactCmd) Run(ctx context.Context, std *streams, reader lspview.Reader) error {
	impact, err := reader.Impact(ctx, c.query())
	return printAnswer(std, c.jsonFlag, impact, err, shell.Page.Impact)
}

func (c *showImpactCmd) inConsole() tui.Command { return tui.Command{Impact: new(c.query())} }

type whyCmd struct {
	Name string `arg:"" predictor:"lsp" help:"An LSP, a group, a router, a multicast group address, a link written A--B, or the word topology."`
	Leaf string `arg:"" optional:"" predictor:"leaf" help:"One leaf of that tree."`
	lspFlags
	jsonFlag
}

func (c *whyCmd) query() lspview.WhyQuery {
	if c.PLSPID != 0 {
		return lspview.WhyQuery{LSP: lspArg{c.Name, c.lspFlags}.ref(), Leaf: c.Leaf}
	}
	return lspview.WhyQuery{Name: c.Name, LSP: lspview.Ref{PCC: c.PCC}, Leaf: c.Leaf}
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

type exportCmd struct {
	lspArg
	Group  bool           `help:"Look for a group of that name."`
	Format lspview.Format `enum:"text,json,dot" default:"text" help:"One of ${enum}."`
	ASCII  bool           `name:"ascii" help:"Draw text with ASCII only."`
	jsonFlag
}

func (c *exportCmd) query() lspview.ExportQuery {
	query := lspview.ExportQuery{LSP: c.ref(), Format: c.Format, ASCII: c.ASCII}
	if c.Group {
		query.LSP, query.Group = lspview.Ref{}, c.Name
	}
	if c.JSON {
		query.Format = lspview.FormatJSON
	}
	return query
}

func (c *exportCmd) Run(ctx context.Context, std *streams, reader lspview.Reader) error {
	document, err := reader.Export(ctx, c.query())
	if errors.Is(err, lspview.ErrNotFound) && !c.Group {
		c.Group = true
		if group, groupErr := reader.Export(ctx, c.query()); groupErr == nil {
			document, err = group, nil
		}
	}
	if err == nil {
		_, err = io.WriteString(std.out, document)
	}
	return err
}

func (c *exportCmd) inConsole() tui.Command { return tui.Command{Export: new(c.query())} }
