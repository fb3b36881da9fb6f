package commands

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/pcepcon/pcepcon/commands/internal/control"
	"github.com/pcepcon/pcepcon/pcepclient/change"
	"github.com/pcepcon/pcepcon/tui"
)

// speakerCommands act on the speaker, or on the demo's lab.
type speakerCommands struct {
	Mark            markCmd            `cmd:"" help:"Mark a node or link down, drained or up, for path computation."`
	Reload          reloadCmd          `cmd:"" help:"Read the topology file again. Marks stay."`
	ForgetWithdrawn forgetWithdrawnCmd `cmd:"" help:"Drop the nodes and links that BGP-LS has withdrawn, or that only a lost peer knew."`
	Proposal        proposalCmd        `cmd:"" help:"Accept or dismiss a repair that the PCE suggests."`
	Fail            failCmd            `cmd:"" help:"Break a link of the demo's network."`
	Restore         restoreCmd         `cmd:"" help:"Restore a link of the demo's network."`
}

// linkDash joins a link's ends when typed. The screens draw an en dash, which may be pasted back.
const linkDash = "--"

func nodeOrLink(place string) (node, link string) {
	place = strings.ReplaceAll(place, "–", linkDash)
	if strings.Contains(place, linkDash) {
		return "", place
	}
	return place, ""
}

type markCmd struct {
	Place string `arg:"" predictor:"place" help:"A node, or a link written A--B."`
	State string `arg:"" enum:"down,drained,up" help:"One of ${enum}."`
	jsonFlag
}

func (c *markCmd) mark() tui.Mark {
	node, link := nodeOrLink(c.Place)
	return tui.Mark{Node: node, Link: link, State: c.State}
}

func (c *markCmd) Run(ctx context.Context, std *streams, client *control.Client) error {
	if err := client.Mark(ctx, c.mark()); err != nil {
		return err
	}
	return c.report(std, "%s is marked %s", c.Place, c.State)
}

func (c *markCmd) inConsole() tui.Command { return tui.Command{Mark: new(c.mark())} }

type reloadCmd struct{ jsonFlag }

func (c *reloadCmd) Run(ctx context.Context, std *streams, client *control.Client) error {
	result, err := client.Reload(ctx)
	if err != nil {
		return err
	}
	return c.report(std, "%s", result)
}

func (c *reloadCmd) inConsole() tui.Command { return tui.Command{Reload: true} }

type proposalCmd struct {
	Accept  acceptCmd  `cmd:"" help:"Plan a proposal and send it."`
	Dismiss dismissCmd `cmd:"" help:"Hide a proposal until its cause changes."`
}

type proposalArg struct {
	ID string `arg:"" name:"id" predictor:"proposal" help:"Its ID in 'show proposals'."`
}

type acceptCmd struct {
	proposalArg
	changeFlags `group:"sending"`
}

func (c *acceptCmd) Run(ctx context.Context, std *streams, operator change.Operator) error {
	proposals, err := operator.Proposals(ctx, change.ProposalQuery{Dismissed: true})
	if err != nil {
		return err
	}
	i := slices.IndexFunc(proposals, func(p change.Proposal) bool { return p.ID == c.ID })
	if i < 0 {
		return fmt.Errorf("there is no proposal %q; 'pcepcon show proposals' lists them", c.ID)
	}
	return c.execute(ctx, std, operator, proposals[i].Intent)
}

func (c *acceptCmd) inConsole() tui.Command {
	command := c.consoleFlags()
	command.Accept = c.ID
	return command
}

type dismissCmd struct {
	proposalArg
	jsonFlag
}

func (c *dismissCmd) Run(ctx context.Context, std *streams, operator change.Operator) error {
	if err := operator.Dismiss(ctx, change.Dismissal{Proposal: c.ID}); err != nil {
		return err
	}
	return c.report(std, "dismissed %s", c.ID)
}

func (c *dismissCmd) inConsole() tui.Command { return tui.Command{Dismiss: c.ID} }

type labLinkArg struct {
	Link  string `arg:"" predictor:"link" help:"The link, written A--B, or one of its ends."`
	Other string `arg:"" optional:"" predictor:"node" help:"Its other end."`
	jsonFlag
}

func (c *labLinkArg) set(ctx context.Context, std *streams, client *control.Client, up bool, result string) error {
	a, b := c.Link, c.Other
	if b == "" {
		_, link := nodeOrLink(a)
		a, b, _ = strings.Cut(link, linkDash)
	}
	if a == "" || b == "" {
		return usagef("name both ends of the link, as in par--mad")
	}
	if err := client.Lab().SetLink(ctx, a, b, up); err != nil {
		return err
	}
	return c.report(std, "%s%s%s %s", a, linkDash, b, result)
}

type failCmd struct{ labLinkArg }

func (c *failCmd) Run(ctx context.Context, std *streams, client *control.Client) error {
	return c.set(ctx, std, client, false, "has failed")
}

type restoreCmd struct{ labLinkArg }

func (c *restoreCmd) Run(ctx context.Context, std *streams, client *control.Client) error {
	return c.set(ctx, std, client, true, "is restored")
}
