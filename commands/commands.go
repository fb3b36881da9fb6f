// Package commands is the command line: the kong command tree, and the wiring that joins
// configuration, speaker, planner, control socket and console.
//
// A command is a struct with a method Run. Its parameters are whichever it needs of
// context.Context, *streams, *globalFlags, lspview.Reader, change.Operator and *control.Client.
// It prints its result on the streams and returns its error, which decides the exit status.
package commands

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"reflect"
	"runtime/debug"
	"slices"
	"strings"
	"syscall"

	"github.com/alecthomas/kong"

	"github.com/pcepcon/pcepcon/commands/internal/control"
	"github.com/pcepcon/pcepcon/commands/internal/quietterm"
	"github.com/pcepcon/pcepcon/commands/internal/server"
	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/change"
)

const programName = "pcepcon"

// grammar is the whole command tree.
type grammar struct {
	globalFlags
	Version kong.VersionFlag `help:"Print the version and exit."`

	runCommands     `group:"run"`
	queryCommands   `group:"look"`
	Map             mapFileCmd `cmd:"" group:"look" help:"Draw the network, with an LSP or a group on it, as text or SVG."`
	followCommands  `group:"look"`
	changeCommands  `group:"change"`
	Check           checkCmd `cmd:"" group:"change" help:"Find out what a router supports, step by step, on a scratch tree."`
	speakerCommands `group:"steer"`
	computeCommands `group:"offline"`
	captureCommands `group:"offline"`
	Replay          replayCmd     `cmd:"" group:"offline" help:"Open a capture in the console, or run 'show' and 'why' on it."`
	Completion      completionCmd `cmd:"" group:"offline" help:"Print the script that turns on completion in a shell."`
}

// Main runs the program with the process's arguments and streams, and returns its exit status.
func Main() int {
	quietterm.Restore()
	unsetEmptyVariables()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	// The first signal asks the command to finish; a second one ends the process.
	context.AfterFunc(ctx, stop)
	if line, asked := completionRequest(); asked {
		printCompletions(ctx, line, os.Stdout)
		return exitDone
	}
	return run(ctx, os.Args[1:], &streams{in: os.Stdin, out: os.Stdout, err: os.Stderr})
}

func run(ctx context.Context, args []string, std *streams) int {
	err := parseAndRun(ctx, args, std)
	if err == nil {
		return exitDone
	}
	if errors.Is(err, context.Canceled) && exitStatus(err) == exitFailed {
		err = errors.New("interrupted")
	}
	if !errors.Is(err, errSilent) {
		fmt.Fprintf(std.err, "%s: %s\n", programName, inert(withoutGoType(err.Error())))
	}
	return exitStatus(err)
}

func parseAndRun(ctx context.Context, args []string, std *streams) error {
	args = reorderArgs(args)
	part, err := partNeeded(args)
	if err != nil {
		return usagef("%w\nSee '%s --help'.", err, programName)
	}
	answered := false // by --help or --version
	g := &grammar{}
	parser := newParser(g, part, kong.Writers(std.out, std.err), kong.Exit(func(int) { answered = true }),
		kong.BindFor(ctx), kong.Bind(std, &g.globalFlags),
		kong.BindSingletonProvider(g.client),
		kong.BindToProvider(func(c *control.Client) lspview.Reader { return c }),
		kong.BindToProvider(func(c *control.Client) change.Operator { return c }))
	parsed, err := parser.Parse(args)
	switch {
	case answered:
		return nil
	case err != nil:
		return usagef("%s\nSee '%s --help'.", inPlainWords(err), failedCommand(err))
	}
	err = parsed.Run(flagsOf(parsed))
	if errors.Is(err, control.ErrNoSpeaker) {
		err = fmt.Errorf("%w\nStart one with 'pcepcon', 'pcepcon serve' or 'pcepcon demo', or name its socket with --socket", err)
	} else if err != nil && exitStatus(err) == exitFailed {
		err = withNearestName(err, parsed)
	}
	return err
}

// withoutGoType drops the name of the parameter's type, which kong puts before the error of a provider.
func withoutGoType(message string) string {
	provided := []reflect.Type{
		reflect.TypeFor[lspview.Reader](), reflect.TypeFor[change.Operator](), reflect.TypeFor[*control.Client](), reflect.TypeFor[server.Replay](),
	}
	for _, t := range provided {
		if rest, found := strings.CutPrefix(message, t.String()+": "); found {
			return withoutGoType(rest)
		}
	}
	return message
}

// reorderArgs accepts "help show" for "show --help", and --json before the command that has it.
func reorderArgs(args []string) []string {
	if len(args) > 0 && args[0] == "help" {
		return append(slices.Clone(args[1:]), "--help")
	}
	i := slices.Index(args, "--json")
	mayBeValue := i > 0 && strings.HasPrefix(args[i-1], "-") || slices.Contains(args, "--")
	if i >= 0 && !mayBeValue {
		return slices.Concat(args[:i], args[i+1:], args[i:i+1])
	}
	return args
}

// partNeeded limits the parser to the commands that args can reach, which makes the start faster.
func partNeeded(args []string) (kong.Option, error) {
	switch word := commandWord(args); {
	case word != "":
		return onlyCommand[grammar](word)
	case len(args) == 0 || args[0] == "--version":
		return onlyCommand[grammar](defaultCommand)
	case len(args) == 1 && (args[0] == "--help" || args[0] == "-h"):
		return kong.IgnoreFields(`Cmd\.`), nil // The list of commands needs nothing from inside them.
	}
	return wholeTree, nil
}

// version is set by the release script, with -ldflags -X.
var version string

func buildVersion() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}

// Exit statuses. Scripts depend on them.
const (
	exitDone        = 0
	exitFailed      = 1
	exitUsage       = 2
	exitUnconfirmed = 3
)

// errSilent ends a command with status 1 when its output has already said why.
var errSilent = errors.New("failed")

// exitError is an error whose exit status is not 1.
type exitError struct {
	error
	status int
}

func (e exitError) Unwrap() error { return e.error }

// usagef reports a mistake in the arguments themselves.
func usagef(format string, args ...any) error {
	return exitError{fmt.Errorf(format, args...), exitUsage}
}

func exitStatus(err error) int {
	if exit, ok := errors.AsType[exitError](err); ok {
		return exit.status
	}
	if errors.Is(err, change.ErrUsage) || errors.Is(err, lspview.ErrBadQuery) {
		return exitUsage
	}
	return exitFailed
}

// unconfirmedf reports a change that was sent, and whose result is not known.
func unconfirmedf(format string, args ...any) error {
	return exitError{fmt.Errorf(format, args...), exitUnconfirmed}
}
