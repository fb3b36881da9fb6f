package commands

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/pcepcon/pcepcon/commands/internal/control"
	"github.com/pcepcon/pcepcon/lspview"
)

// followCommands keep up with a running speaker.
type followCommands struct {
	Watch        watchCmd        `cmd:"" help:"Stream events as lines of JSON."`
	Wait         waitCmd         `cmd:"" help:"Wait for the speaker to start, and for routers or LSPs."`
	SaveLog      saveLogCmd      `cmd:"" help:"Write the message log as pcapng."`
	SaveTopology saveTopologyCmd `cmd:"" help:"Write the speaker's topology as a file in our own format."`
}

type watchCmd struct {
	Name      string              `arg:"" optional:"" predictor:"lsp" help:"Only the events of this LSP."`
	PCC       string              `name:"pcc" placeholder:"ADDR" predictor:"router" help:"Only the events of this router."`
	Events    []lspview.EventKind `name:"event" placeholder:"KIND" enum:"${events}" help:"Only these kinds: ${enum}."`
	Backlog   bool                `help:"Begin with the past events that the speaker still has."`
	Count     uint32              `placeholder:"N" help:"Stop after N events."`
	Reconnect bool                `help:"If the speaker stops, wait for it and continue."`
	JSON      bool                `name:"json" help:"No effect: events are always JSON."`
}

// eventKinds are the values of lspview.EventKind.
const eventKinds = "session-up, session-down, synced, connection-refused, peer-error, lsp-added, lsp-removed, " +
	"status, path, delegation, attributes, leaf-added, leaf-removed, instance, instance-abandoned, protection, request, group, topology"

// streamEvent is about the stream itself: missed, speaker-lost or speaker-back.
type streamEvent struct {
	At    time.Time `json:"time"`
	Kind  string    `json:"event"`
	Text  string    `json:"text"`
	Count uint64    `json:"count,omitempty"`
}

const reconnectEvery = 250 * time.Millisecond

// watcher is one run of the watch command.
type watcher struct {
	*watchCmd
	client *control.Client
	out    *bufio.Writer // Its Flush reports a failure of the writes.

	query   lspview.EventsQuery
	speaker string // The RunID that the query's event numbers belong to.
	lost    bool
	printed uint32
}

func (c *watchCmd) Run(ctx context.Context, std *streams, client *control.Client) error {
	w := &watcher{watchCmd: c, client: client, out: bufio.NewWriter(std.out), query: lspview.EventsQuery{FromNow: !c.Backlog}}
	for c.Count == 0 || w.printed < c.Count {
		err := w.printNext(ctx)
		if c.Reconnect && control.IsAway(err) {
			err = w.awaitSpeaker(ctx, err)
		}
		if errors.Is(err, context.Canceled) {
			return nil
		}
		if err := cmp.Or(err, w.out.Flush()); err != nil {
			return err
		}
	}
	return nil
}

func (w *watcher) printNext(ctx context.Context) error {
	// Event numbers start again when the speaker restarts, so check for that first. A restart
	// during the call to Events makes that call fail.
	run, err := w.client.RunID(ctx)
	if err != nil {
		return err
	}
	if run != w.speaker {
		if w.speaker != "" || w.lost {
			w.query = lspview.EventsQuery{} // Every event of a new run is new to us.
		}
		w.speaker = run
	}
	if w.lost {
		w.lost = false
		w.note(streamEvent{Kind: "speaker-back", Text: "the speaker answers"})
		return nil
	}
	batch, err := w.client.Events(ctx, w.query)
	if err != nil {
		return err
	}
	w.query = lspview.EventsQuery{After: batch.Next}
	if batch.Missed > 0 {
		w.note(streamEvent{Kind: "missed", Text: "this reader fell behind", Count: batch.Missed})
	}
	for _, event := range slices.DeleteFunc(batch.Events, w.ignored(ctx)) {
		_ = writeJSON(w.out, event, "")
		w.printed++
		if w.printed == w.Count {
			break
		}
	}
	return nil
}

func (w *watcher) awaitSpeaker(ctx context.Context, why error) error {
	if !w.lost {
		w.lost = true
		w.note(streamEvent{Kind: "speaker-lost", Text: why.Error()})
		return nil
	}
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(reconnectEvery):
		return nil
	}
}

func (w *watcher) note(event streamEvent) {
	event.At = time.Now()
	_ = writeJSON(w.out, event, "")
}

// ignored returns the test for events that were not asked for.
func (w *watcher) ignored(ctx context.Context) func(lspview.Event) bool {
	// A node's name leads to its router only once that has connected.
	if w.PCC != "" {
		if session, err := w.client.Session(ctx, w.PCC); err == nil {
			w.PCC = string(session.PCC)
		}
	}
	return func(e lspview.Event) bool {
		return w.Name != "" && e.Name != w.Name || w.PCC != "" && string(e.PCC) != w.PCC ||
			len(w.Events) > 0 && !slices.Contains(w.Events, e.Kind)
	}
}
