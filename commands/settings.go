package commands

import (
	"cmp"
	"log/slog"
	"os"
	"os/user"
	"strings"

	"github.com/alecthomas/kong"

	"github.com/pcepcon/pcepcon/commands/internal/config"
	"github.com/pcepcon/pcepcon/commands/internal/control"
	"github.com/pcepcon/pcepcon/commands/internal/logqueue"
	"github.com/pcepcon/pcepcon/commands/internal/socket"
	"github.com/pcepcon/pcepcon/pcepclient"
)

// A flag overrides its environment variable, which overrides the configuration file. Kong does
// the first, and each type's override method the second.

type globalFlags struct {
	Socket string `env:"PCEPCON_SOCKET" placeholder:"PATH" predictor:"file" help:"The speaker's control socket."`
	Config string `env:"PCEPCON_CONFIG" placeholder:"FILE" predictor:"file" help:"The configuration file; by default ~/.config/pcepcon/config.yaml."`
}

func (g *globalFlags) load() (config.Config, error) {
	c, err := config.Load(g.Config)
	c.Socket = cmp.Or(g.Socket, c.Socket)
	return c, err
}

// client reads the configuration only if it must, so that a broken file cuts nobody off from a running speaker.
func (g *globalFlags) client() (*control.Client, error) {
	if g.Socket != "" {
		return control.NewClient(g.Socket), nil
	}
	c, err := g.load()
	return control.NewClient(cmp.Or(c.Socket, socket.Find())), err
}

type speakerFlags struct {
	Listen       []config.ListenAddress `env:"PCEPCON_LISTEN" placeholder:"ADDR:PORT" help:"Where routers connect; by default 127.0.0.1:4189. Any address but loopback needs --allow."`
	Allow        []pcepclient.Peers     `env:"PCEPCON_ALLOW" placeholder:"CIDR" help:"Admit routers from this network or address."`
	Topology     string                 `env:"PCEPCON_TOPOLOGY" placeholder:"FILE" predictor:"file" help:"The network's nodes and links, for names and computed paths."`
	Record       string                 `env:"PCEPCON_RECORD" placeholder:"FILE" predictor:"file" help:"Write every message to this pcapng file."`
	ReadOnly     *bool                  `env:"PCEPCON_READ_ONLY" negatable:"" help:"Send no PCUpd and no PCInitiate. Path requests are still answered."`
	PathRequests *bool                  `env:"PCEPCON_PATH_REQUESTS" negatable:"" help:"Answer path requests (the default). With --no-path-requests they get NO-PATH."`
	Auto         *bool                  `env:"PCEPCON_AUTO" negatable:"" help:"Send the PCE's proposed repairs without asking."`
	StateDir     string                 `env:"PCEPCON_STATE_DIR" placeholder:"DIR" predictor:"file" help:"Where to keep the journal and other state; by default ~/.local/state/pcepcon."`
	Metrics      config.MetricsAddress  `env:"PCEPCON_METRICS" placeholder:"ADDR:PORT" help:"Serve /metrics for Prometheus. --allow says who may read them."`
	bgplsFlags   `group:"bgp-ls"`
}

func (f *speakerFlags) override(c *config.Config) {
	if len(f.Listen) > 0 {
		c.Listen = f.Listen
	}
	if len(f.Allow) > 0 {
		c.Allow = f.Allow
	}
	f.bgplsFlags.override(&c.BGPLS)
	c.Topology = cmp.Or(f.Topology, c.Topology)
	c.Record = cmp.Or(f.Record, c.Record)
	c.StateDir = cmp.Or(f.StateDir, c.StateDir)
	c.Metrics = cmp.Or(f.Metrics, c.Metrics)
	c.Defaults.AllowPathRequests = cmp.Or(f.PathRequests, c.Defaults.AllowPathRequests)
	c.ReadOnly, c.Auto = *cmp.Or(f.ReadOnly, &c.ReadOnly), *cmp.Or(f.Auto, &c.Auto)
}

type logFlags struct {
	LogLevel  *slog.Level      `env:"PCEPCON_LOG_LEVEL" placeholder:"LEVEL" predictor:"level" help:"debug, info (the default), warn or error."`
	LogFormat config.LogFormat `env:"PCEPCON_LOG_FORMAT" placeholder:"text|json" help:"The format of the log."`
}

// logger writes to standard error, and never waits for it. Call flush at the end.
func (f *logFlags) logger(c config.Log, std *streams) (log *slog.Logger, flush func()) {
	queue := logqueue.New(std.err, func(lines int) {
		log.Warn("log lines were dropped, because nothing was reading them", "lines_lost", lines)
	})
	options := &slog.HandlerOptions{Level: *cmp.Or(f.LogLevel, &c.Level)}
	if cmp.Or(f.LogFormat, c.Format) == "json" {
		return slog.New(slog.NewJSONHandler(jsonLines{queue}, options)), queue.Close
	}
	return slog.New(slog.NewTextHandler(queue, options)), queue.Close
}

type screenFlags struct {
	Theme   config.Theme `env:"PCEPCON_THEME" placeholder:"NAME" predictor:"theme" help:"auto (the default), dark, light or mono."`
	ASCII   *bool        `name:"ascii" env:"PCEPCON_ASCII" negatable:"" help:"Draw with ASCII only."`
	NoMouse bool         `help:"Leave the mouse to the terminal, for selecting text."`
}

func (f *screenFlags) override(c *config.Console) {
	c.Theme, c.ASCII, c.NoMouse = cmp.Or(f.Theme, c.Theme, "auto"), *cmp.Or(f.ASCII, &c.ASCII), f.NoMouse || c.NoMouse
}

// operatorName is who the journal says made a change. It is not verified: whoever can open
// the socket can also write to the journal.
func operatorName() string {
	account := cmp.Or(os.Getenv("USER"), "unknown")
	if current, err := user.Current(); err == nil {
		account = current.Username
	}
	host, _ := os.Hostname()
	return cmp.Or(os.Getenv("PCEPCON_USER"), cmp.Or(os.Getenv("SUDO_USER"), account)+"@"+host)
}

// preferences is the configuration for a client, which takes the defaults if the file is broken.
func (g *globalFlags) preferences() config.Config {
	c, _ := g.load()
	c.StateDir = cmp.Or(os.Getenv("PCEPCON_STATE_DIR"), c.StateDir)
	return c
}

// flagsGiven are the flags on the command line itself, by name, as against those set by the environment.
type flagsGiven map[string]bool

func flagsOf(parsed *kong.Context) flagsGiven {
	given := flagsGiven{}
	for _, step := range parsed.Path {
		if step.Flag != nil {
			given[step.Flag.Name] = true
		}
	}
	return given
}

// unsetEmptyVariables makes "PCEPCON_AUTO=" mean what it does in a shell. Kong would try to parse it.
func unsetEmptyVariables() {
	for _, variable := range os.Environ() {
		if name, value, _ := strings.Cut(variable, "="); value == "" && strings.HasPrefix(name, "PCEPCON_") {
			_ = os.Unsetenv(name)
		}
	}
}
