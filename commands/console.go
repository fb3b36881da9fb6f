package commands

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"os/signal"
	"path/filepath"
	"sync"
	"syscall"

	"github.com/pcepcon/pcepcon/commands/internal/config"
	"github.com/pcepcon/pcepcon/commands/internal/control"
	"github.com/pcepcon/pcepcon/commands/internal/server"
	"github.com/pcepcon/pcepcon/pcepclient"
	"github.com/pcepcon/pcepcon/tui"
	"github.com/pcepcon/pcepcon/views/styled"
)

type consoleCmd struct {
	speakerFlags
	screenFlags `group:"screen"`
}

func (c *consoleCmd) Run(ctx context.Context, std *streams, globals *globalFlags) error {
	settings, err := globals.load()
	if err != nil {
		return err
	}
	if !std.hasScreen() {
		return errors.New("the console needs a terminal. Use 'pcepcon serve' to run the speaker without one, or see 'pcepcon --help'")
	}
	c.speakerFlags.override(&settings)
	c.screenFlags.override(&settings.Console)
	return runWithConsole(ctx, server.Options{Config: settings, Version: buildVersion()})
}

// demoCmd has flags of its own, with no variables: nothing meant for the real speaker, such as
// its recording, may reach the demo by the environment or by the default configuration.
type demoCmd struct {
	labSource
	Record   string                 `placeholder:"FILE" predictor:"file" help:"Write every message to this pcapng file."`
	ReadOnly bool                   `help:"Send no PCUpd and no PCInitiate. Path requests are still answered."`
	Auto     bool                   `help:"Send the PCE's proposed repairs without asking."`
	Listen   []config.ListenAddress `placeholder:"ADDR:PORT" help:"Accept real routers too. By default the demo opens no port."`
	Allow    []pcepclient.Peers     `placeholder:"CIDR" help:"Admit real routers from this network or address."`
	Metrics  config.MetricsAddress  `placeholder:"ADDR:PORT" help:"Serve /metrics for Prometheus."`
	Headless bool                   `help:"Run without a console. This is the default where there is no terminal."`
	logFlags
	screenFlags `group:"screen"`
}

func (c *demoCmd) Run(ctx context.Context, std *streams, globals *globalFlags, given flagsGiven) (err error) {
	var file config.Config
	if given["config"] {
		if file, err = globals.load(); err != nil {
			return err
		}
	}
	options := server.Options{Config: file, Version: buildVersion()}
	options.Socket, options.Topology, options.Record = globals.Socket, c.Topology, c.Record
	options.BGPLS = config.BGPLS{} // The lab has its own topology.
	options.Listen, options.Allow, options.Metrics = c.Listen, c.Allow, c.Metrics
	options.ReadOnly, options.Auto = c.ReadOnly || file.ReadOnly, c.Auto || file.Auto
	if options.Lab, err = c.scenario(options.Limits); err != nil {
		return err
	}
	if c.Headless || !std.hasScreen() {
		log, flush := c.logger(options.Log, std)
		defer flush()
		options.Logger = log
		log.Info("the demo runs without a console; drive it with 'pcepcon show' and the other commands, or 'pcepcon attach'")
		return serve(ctx, options)
	}
	c.override(&options.Console)
	return runWithConsole(ctx, options)
}

func runWithConsole(ctx context.Context, options server.Options) error {
	ctx, stop := signal.NotifyContext(ctx, syscall.SIGHUP)
	defer stop()
	options.Logger = slog.New(slog.DiscardHandler) // The screens tell all that the log would.
	pce, err := server.Open(ctx, options)
	if err != nil {
		return err
	}
	stopped := make(chan error, 1)
	start := sync.OnceFunc(func() { go func() { stopped <- pce.Run(ctx); stop() }() })
	console := consoleOptions(pce.Services, options.Config)
	console.ExitNotice = pce.ExitNotice
	if options.Lab == nil {
		start()
	} else {
		console.Shown = start    // Connecting the simulated routers would hold up the first frame.
		console.HistoryFile = "" // The demo keeps nothing.
		if len(pce.Listen) == 0 {
			console.Source = "demo"
		}
	}
	err = tui.Run(ctx, console)
	stop()
	start() // Only Run releases what Open took.
	return cmp.Or(<-stopped, err)
}

type attachCmd struct {
	screenFlags `group:"screen"`
}

func (c *attachCmd) Run(ctx context.Context, std *streams, globals *globalFlags, client *control.Client) error {
	services, err := client.Services(ctx)
	if err != nil {
		return err
	}
	if !std.hasScreen() {
		return errors.New("the console needs a terminal. Over SSH use 'ssh -t'; in a script use 'pcepcon show' or 'pcepcon watch'")
	}
	settings := globals.preferences()
	c.override(&settings.Console)
	console := consoleOptions(services, settings)
	console.Attached = true
	return tui.Run(ctx, console)
}

func consoleOptions(s control.Services, c config.Config) tui.Options {
	return tui.Options{
		Reader: s.Reader, Operator: s.Operator, Topology: s.Topology, Lab: s.Lab, Log: s.Log,
		Commands: commandBar{s.Reader, s.Operator, fileReader{limits: c.Limits}},
		Who:      operatorName(), HistoryFile: historyFile(c),
		Palette: styled.Palette(c.Console.Theme), ASCII: c.Console.ASCII, NoMouse: c.Console.NoMouse,
	}
}

// historyFile keeps the command bar's lines. With no home there is none.
func historyFile(c config.Config) string {
	if dir := cmp.Or(c.StateDir, config.DefaultStateDir()); dir != "" {
		return filepath.Join(dir, "history.json")
	}
	return ""
}
