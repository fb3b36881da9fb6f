package commands

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"path/filepath"
	"strconv"
	"time"

	"github.com/alecthomas/kong"

	"github.com/pcepcon/pcepcon/commands/internal/control"
	"github.com/pcepcon/pcepcon/commands/internal/server"
	"github.com/pcepcon/pcepcon/commands/internal/socket"
	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/change"
	"github.com/pcepcon/pcepcon/tui"
)

type replayCmd struct {
	Topology string `placeholder:"FILE" predictor:"file" help:"The network's nodes and links, for names and for 'why'."`
	At       string `placeholder:"WHEN" help:"Stop after this many messages, or at a time: 14:02:11, 2026-03-01T14:02:11Z, or +90s from the start."`

	File struct {
		File    string           `arg:"" predictor:"file" help:"A capture, in any form that 'decode' reads."`
		Console replayConsoleCmd `cmd:"" default:"withargs" help:"Step through it in the console. This is the default."`
		queryCommands
		Map mapCmd `cmd:"" help:"Draw the network, with an LSP or a group on it, as text or SVG."`
	} `arg:""`
}

// Help names the commands, which kong cannot list because they come after an argument.
func (*replayCmd) Help() string {
	return "The commands 'show', 'why', 'export' and 'map' may follow the file, as in 'pcepcon replay FILE show requests'."
}

// AfterApply makes the commands below this one read the capture in place of a speaker.
func (c *replayCmd) AfterApply(parsed *kong.Context) error {
	return errors.Join(
		parsed.BindSingletonProvider(c.open),
		parsed.BindToProvider(func(r server.Replay) lspview.Reader { return r.Store }),
		parsed.BindToProvider(func() (change.Operator, error) {
			return nil, errors.New("a capture holds no journal and no proposals; 'show requests' lists what was asked")
		}))
}

func (c *replayCmd) open(ctx context.Context, globals *globalFlags) (server.Replay, error) {
	settings, err := globals.load()
	if err != nil {
		return server.Replay{}, err
	}
	settings.Topology = cmp.Or(c.Topology, settings.Topology)
	replay, err := server.OpenReplay(ctx, c.File.File, settings)
	if err != nil || c.At == "" {
		return replay, err
	}
	if index, err := strconv.ParseUint(c.At, 10, 31); err == nil {
		return replay, replay.Seek(ctx, int(index))
	}
	at, err := parseMoment(c.At, replay.Position().Start.Local())
	if err != nil {
		return replay, err
	}
	return replay, replay.SeekTime(ctx, at)
}

// parseMoment reads a time in a capture. A time of day is its first occurrence from the start on,
// so that "02:10" finds last night's outage in a capture begun the evening before.
func parseMoment(text string, start time.Time) (time.Time, error) {
	if since, err := time.ParseDuration(text); err == nil && since >= 0 {
		return start.Add(since), nil
	}
	for _, layout := range []string{time.RFC3339, "2006-01-02T15:04:05", time.DateTime, "2006-01-02 15:04", time.TimeOnly, "15:04"} {
		at, err := time.ParseInLocation(layout, text, start.Location())
		if err != nil {
			continue
		}
		if at.Year() == 0 {
			at = time.Date(start.Year(), start.Month(), start.Day(), at.Hour(), at.Minute(), at.Second(), at.Nanosecond(), start.Location())
			if start.Sub(at) > time.Minute {
				at = at.AddDate(0, 0, 1)
			}
		}
		return at, nil
	}
	return time.Time{}, usagef("--at %q is not a number of messages, a time such as 14:02:11, or an offset such as +90s", text)
}

type replayConsoleCmd struct {
	JSON        bool `name:"json" hidden:"" help:"Print the summary as JSON."`
	screenFlags `group:"screen"`
}

// Run serves the socket only if one is named, so that nobody mistakes a replay for the live speaker.
func (c *replayConsoleCmd) Run(ctx context.Context, std *streams, globals *globalFlags, given flagsGiven, command *replayCmd, replay server.Replay) error {
	defer func() { _ = replay.Close() }()
	services := control.Services{Version: buildVersion(), Reader: replay.Store}
	screen := std.hasScreen() && !c.JSON
	if !screen && !given["socket"] {
		return c.printOverview(ctx, std, replay.Store)
	}
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	if globals.Socket != "" {
		listener, err := socket.Listen(globals.Socket)
		switch {
		case err != nil && given["socket"]:
			return err
		case err == nil && !screen:
			fmt.Fprintf(std.err, "serving the replay on %s until interrupted\n", inert(globals.Socket))
			return control.Serve(ctx, listener, services, slog.New(slog.DiscardHandler))
		case err == nil:
			defer listener.Close()
			go func() { _ = control.Serve(ctx, listener, services, slog.New(slog.DiscardHandler)) }() // The console works without it.
		}
	}
	settings := globals.preferences()
	c.override(&settings.Console)
	console := consoleOptions(services, settings)
	console.Replay, console.Source = replay, filepath.Base(command.File.File)
	return tui.Run(ctx, console)
}

func (c *replayConsoleCmd) printOverview(ctx context.Context, std *streams, reader lspview.Reader) error {
	if err := (&showSummaryCmd{jsonFlag{c.JSON}}).Run(ctx, std, reader); err != nil || c.JSON {
		return err
	}
	fmt.Fprintln(std.out)
	fmt.Fprintln(std.err, "There is no terminal for the console. For more, add a command, as in 'pcepcon replay FILE show requests'.")
	return new(showProblemsCmd).Run(ctx, std, reader)
}
