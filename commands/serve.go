package commands

import (
	"context"
	"log/slog"
	"net"
	"os"
	"os/signal"
	"slices"
	"strings"
	"syscall"

	"github.com/pcepcon/pcepcon/commands/internal/config"
	"github.com/pcepcon/pcepcon/commands/internal/server"
	"github.com/pcepcon/pcepcon/tui"
)

type runCommands struct {
	Console consoleCmd `cmd:"" default:"withargs" help:"Start a speaker and open its console. This is the default."`
	Demo    demoCmd    `cmd:"" help:"Open the console on a simulated network."`
	Serve   serveCmd   `cmd:"" help:"Run the speaker without a console, logging to standard error."`
	Attach  attachCmd  `cmd:"" help:"Open a console on a running speaker."`
	Lab     labCmd     `cmd:"" help:"Run simulated routers that connect to any PCE."`
}

type serveCmd struct {
	speakerFlags
	logFlags
}

func (c *serveCmd) Run(ctx context.Context, std *streams, globals *globalFlags) error {
	settings, err := globals.load()
	if err != nil {
		return err
	}
	c.override(&settings)
	log, flush := c.logger(settings.Log, std)
	defer flush()
	return serve(ctx, server.Options{Config: settings, Version: buildVersion(), Logger: log})
}

// serve runs the PCE with no screen.
func serve(ctx context.Context, options server.Options) error {
	// Neither a closed terminal nor a log reader that has gone is a reason to drop the routers.
	hangups := make(chan os.Signal, 1)
	signal.Notify(hangups, syscall.SIGHUP)
	defer signal.Stop(hangups)
	signal.Ignore(syscall.SIGPIPE)

	pce, err := server.Open(ctx, options)
	if err != nil {
		return err
	}
	log := options.Logger
	log.LogAttrs(ctx, slog.LevelInfo, "serving", startAttributes(pce, options.Config)...)
	notifySystemd("READY=1")
	go reloadOn(ctx, hangups, pce.Services.Topology, log)
	if err := pce.Run(ctx); err != nil {
		return err
	}
	log.Info("stopped")
	return nil
}

func startAttributes(pce *server.PCE, c config.Config) []slog.Attr {
	attributes := []slog.Attr{
		slog.String("listen", strings.Join(pce.Listen, ",")), slog.String("socket", pce.Socket), slog.String("config", c.Path),
		slog.String("state_dir", pce.StateDir), slog.String("record", c.Record), slog.String("version", pce.Services.Version),
	}
	return slices.DeleteFunc(attributes, func(a slog.Attr) bool { return a.Value.String() == "" })
}

func reloadOn(ctx context.Context, signals <-chan os.Signal, topology tui.TopologyControls, log *slog.Logger) {
	for {
		select {
		case <-ctx.Done():
			return
		case <-signals:
			if result, err := topology.Reload(ctx); err != nil {
				log.Warn("topology not reloaded", "reason", err)
			} else {
				log.Info("topology reloaded", "result", result)
			}
		}
	}
}

// notifySystemd speaks the protocol of sd_notify(3), when started by a unit of Type=notify.
func notifySystemd(state string) {
	if path := os.Getenv("NOTIFY_SOCKET"); path != "" {
		if conn, err := net.Dial("unixgram", path); err == nil {
			defer conn.Close()
			_, _ = conn.Write([]byte(state))
		}
	}
}
