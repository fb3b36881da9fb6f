package commands

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/pcepcon/pcepcon/commands/internal/control"
	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/tui"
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

type waitCmd struct {
	Name    string        `arg:"" optional:"" predictor:"lsp" help:"Until this LSP is reported and up, with all its leaves."`
	PCC     string        `name:"pcc" placeholder:"ADDR" predictor:"router" help:"The router, where several use the name."`
	Down    bool          `help:"Until it, or one of its leaves, is down instead."`
	Synced  int           `placeholder:"N" help:"Until so many routers have synchronised."`
	LSPs    int           `name:"lsps" placeholder:"N" help:"Until so many LSPs are known."`
	Timeout time.Duration `default:"30s" placeholder:"DURATION" help:"Fail after this long; by default ${default}."`
}

const waitPoll = 20 * time.Millisecond

func (c *waitCmd) Run(ctx context.Context, reader lspview.Reader) error {
	if c.Down && c.Name == "" {
		return usagef("--down needs the name of an LSP")
	}
	deadline := time.Now().Add(c.Timeout)
	for {
		lacking, err := c.lacking(ctx, reader)
		switch {
		case errors.Is(err, control.ErrNoSpeaker), errors.Is(err, control.ErrCutOff), errors.Is(err, lspview.ErrNotFound):
			lacking = err.Error()
		case err != nil || lacking == "":
			return err
		}
		if time.Now().After(deadline) {
			return fmt.Errorf("after %v, %s", c.Timeout, lacking)
		}
		time.Sleep(waitPoll)
	}
}

// lacking says what is still being waited for, or nothing.
func (c *waitCmd) lacking(ctx context.Context, reader lspview.Reader) (string, error) {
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
	case c.Down && (lsp.Status == lspview.Down || lsp.LeavesDown > 0), !c.Down && lsp.Status.IsUp() && lsp.LeavesUp == lsp.LeafCount:
		return "", nil
	case lsp.Kind == lspview.P2MP:
		return fmt.Sprintf("%s has %d of %d leaves up", c.Name, lsp.LeavesUp, lsp.LeafCount), nil
	}
	return fmt.Sprintf("%s is %s", c.Name, lsp.Status), nil
}

type saveLogCmd struct {
	File string `arg:"" predictor:"file" help:"The file to write, or - for standard output."`
}

func (c *saveLogCmd) Run(ctx context.Context, std *streams, client *control.Client) error {
	if c.File == "-" {
		if isTerminal(std.out) {
			return usagef("a capture is not text; name a file, or pipe it to 'pcepcon decode -'")
		}
		_, err := client.SaveLog(ctx, std.out)
		return err
	}
	var capture bytes.Buffer
	messages, err := client.SaveLog(ctx, &capture)
	if err != nil {
		return err
	}
	if err := replaceFile(c.File, capture.Bytes()); err != nil {
		return err
	}
	_, err = fmt.Fprintf(std.out, "wrote %d messages to %s\n", messages, inert(c.File))
	return err
}

func (c *saveLogCmd) inConsole() tui.Command { return tui.Command{SaveLog: c.File} }
