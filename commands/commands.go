// Package commands is the command line: the kong command tree, and the wiring that joins
// configuration, speaker, planner, control socket and console.
//
// A command is a struct with a method Run(ctx context.Context, std *streams) error. It prints
// its result on std.out and returns its error, which decides the exit status.
package commands

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/alecthomas/kong"

	"github.com/pcepcon/pcepcon/commands/internal/quietterm"
)

const programName = "pcepcon"

// grammar is the whole command tree.
type grammar struct {
	Version kong.VersionFlag `help:"Print the version and exit."`

	computeCommands `group:"offline"`
	captureCommands `group:"offline"`
}

// Main runs the program with the process's arguments and streams, and returns its exit status.
func Main() int {
	quietterm.Restore()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	// The first signal asks the command to finish; a second one ends the process.
	context.AfterFunc(ctx, stop)
	return run(ctx, os.Args[1:], &streams{in: os.Stdin, out: os.Stdout, err: os.Stderr})
}

func run(ctx context.Context, args []string, std *streams) int {
	err := parseAndRun(ctx, args, std)
	if err == nil {
		return exitDone
	}
	if !errors.Is(err, errSilent) {
		fmt.Fprintf(std.err, "%s: %s\n", programName, inert(err.Error()))
	}
	return exitStatus(err)
}

func parseAndRun(ctx context.Context, args []string, std *streams) error {
	answered := false // by --help or --version
	parser := newParser(&grammar{}, kong.Writers(std.out, std.err), kong.Exit(func(int) { answered = true }))
	parsed, err := parser.Parse(args)
	switch {
	case answered:
		return nil
	case err != nil:
		return usagef("%w\nSee '%s --help'.", err, failedCommand(err))
	}
	parsed.BindTo(ctx, (*context.Context)(nil))
	return parsed.Run(std)
}

func newParser[Grammar any](g *Grammar, options ...kong.Option) *kong.Kong {
	return kong.Must(g, append([]kong.Option{
		kong.Name(programName),
		kong.Description("A stateful PCE that you drive from a terminal. Try 'pcepcon demo'."),
		kong.Vars{"version": programName + " " + buildVersion()},
		kong.ConfigureHelp(kong.HelpOptions{Compact: true, NoExpandSubcommands: true, FlagsLast: true}),
		kong.ExplicitGroups([]kong.Group{
			{Key: "run", Title: "Run:"},
			{Key: "look", Title: "Look at a running speaker:"},
			{Key: "change", Title: "Change the network:"},
			{Key: "offline", Title: "Without a speaker:"},
		}),
	}, options...)...)
}

// failedCommand names the command that was being parsed when err arose.
func failedCommand(err error) string {
	name := ""
	if parseErr, ok := errors.AsType[*kong.ParseError](err); ok && parseErr.Context != nil {
		for node := parseErr.Context.Selected(); node != nil && node.Parent != nil; node = node.Parent {
			name = " " + node.Name + name
		}
	}
	return programName + name
}
