package commands

import (
	"bufio"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/pcepcon/pcepcon/lspview"
)

// followCommands keep up with a running speaker.
type followCommands struct {
	Watch   watchCmd   `cmd:"" help:"Stream events as lines of JSON."`
	Wait    waitCmd    `cmd:"" help:"Wait for the speaker to start, and for routers or LSPs."`
	SaveLog saveLogCmd `cmd:"" help:"Write the message log as pcapng."`
}

type watchCmd struct {
	Name    string              `arg:"" optional:"" predictor:"lsp" help:"Only the events of this LSP."`
	PCC     string              `name:"pcc" placeholder:"ADDR" predictor:"router" help:"Only the events of this router."`
	Events  []lspview.EventKind `name:"event" placeholder:"KIND" enum:"${events}" help:"Only these kinds: ${enum}."`
	Backlog bool                `help:"Begin with the past events that the speaker still has."`
	Count   uint32              `placeholder:"N" help:"Stop after so many events."`
	JSON    bool                `name:"json" help:"Changes nothing: events are always JSON."`
}

// eventKinds are the values of lspview.EventKind.
const eventKinds = "session-up, session-down, synced, connection-refused, peer-error, lsp-added, lsp-removed, " +
	"status, path, delegation, attributes, leaf-added, leaf-removed, request, group, topology"

// missedEvents stands in for events that were overwritten before this reader came to them.
type missedEvents struct {
	At    time.Time `json:"time"`
	Kind  string    `json:"event"`
	Count uint64    `json:"count"`
}

func (c *watchCmd) Run(ctx context.Context, std *streams, reader lspview.Reader) error {
	// A router that has yet to connect is known only by its address.
	if session, err := reader.Session(ctx, c.PCC); err == nil && c.PCC != "" {
		c.PCC = string(session.PCC)
	}
	out := bufio.NewWriter(std.out)
	query, printed := lspview.EventsQuery{FromNow: !c.Backlog}, uint32(0)
	for {
		batch, err := reader.Events(ctx, query)
		if errors.Is(err, context.Canceled) {
			return nil
		} else if err != nil {
			return err
		}
		// Flush reports a failure of the writes.
		if batch.Missed > 0 {
			_ = writeJSON(out, missedEvents{time.Now(), "missed", batch.Missed}, "")
		}
		for _, event := range slices.DeleteFunc(batch.Events, c.ignores) {
			_ = writeJSON(out, event, "")
			if printed++; printed == c.Count {
				return out.Flush()
			}
		}
		if err := out.Flush(); err != nil {
			return err
		}
		query = lspview.EventsQuery{After: batch.Next}
	}
}

func (c *watchCmd) ignores(e lspview.Event) bool {
	return c.Name != "" && e.Name != c.Name || c.PCC != "" && string(e.PCC) != c.PCC ||
		len(c.Events) > 0 && !slices.Contains(c.Events, e.Kind)
}
