package commands

import (
	"errors"
	"reflect"
	"regexp"
	"slices"
	"strings"

	"github.com/alecthomas/kong"
)

const defaultCommand = "console"

func newParser[Grammar any](g *Grammar, options ...kong.Option) *kong.Kong {
	return kong.Must(g, append([]kong.Option{
		kong.Name(programName),
		kong.Description("A stateful PCE that you drive from a terminal. Try 'pcepcon demo', which needs no routers.\n\n" +
			"With no command it starts a speaker and opens its console. That takes --listen, --allow, --topology, " +
			"--record, --read-only and --auto: see 'pcepcon console --help'."),
		kong.Vars{"version": programName + " " + buildVersion(), "events": eventKinds},
		kong.ConfigureHelp(kong.HelpOptions{Compact: true, NoExpandSubcommands: true, FlagsLast: true, WrapUpperBound: 120}),
		kong.ExplicitGroups([]kong.Group{
			{Key: "run", Title: "Run:"},
			{Key: "look", Title: "Look at a running speaker:"},
			{Key: "change", Title: "Change the network:"},
			{Key: "steer", Title: "Tell the speaker:"},
			{Key: "offline", Title: "Without a speaker:"},
			{Key: "attributes", Title: "Attributes:"},
			{Key: "constraints", Title: "Constraints on computed paths:"},
			{Key: "sending", Title: "Sending:"},
			{Key: "bgp-ls", Title: "A live topology:"},
			{Key: "screen", Title: "Screen:"},
		}),
	}, options...)...)
}

// commandWord returns the word that names the command, if args begin with one after any global flags.
func commandWord(args []string) string {
	for len(args) > 0 {
		switch flag, _, hasValue := strings.Cut(args[0], "="); {
		case !strings.HasPrefix(flag, "-"):
			return args[0]
		case flag != "--socket" && flag != "--config":
			return ""
		case !hasValue && len(args) > 1:
			args = args[1:]
		}
		args = args[1:]
	}
	return ""
}

// onlyCommand leaves every other command out of the parser. Building the whole tree would
// take as long as all the rest of the program's start.
func onlyCommand[Grammar any](name string) (kong.Option, error) {
	var names, others []string
	for _, field := range reflect.VisibleFields(reflect.TypeFor[Grammar]()) {
		if _, isCommand := field.Tag.Lookup("cmd"); isCommand {
			names = append(names, dashed(field.Name))
			if dashed(field.Name) != name {
				others = append(others, field.Name)
			}
		}
	}
	if slices.Contains(names, name) {
		return kong.IgnoreFields(`^` + reflect.TypeFor[Grammar]().Name() + `\.(?:` + strings.Join(others, "|") + `)$`), nil
	}
	return wholeTree, unknownCommand(name, names)
}

var wholeTree = kong.IgnoreFields()

// dashed names a command after its field, as kong does: DeleteAll is delete-all.
func dashed(field string) string {
	return strings.ToLower(wordBoundary.ReplaceAllString(field, "$1-$2"))
}

var wordBoundary = regexp.MustCompile(`(.)([A-Z])`)

// failedCommand names the command that was being parsed when err arose.
func failedCommand(err error) string {
	name := ""
	if parseErr, ok := errors.AsType[*kong.ParseError](err); ok && parseErr.Context != nil {
		for node := parseErr.Context.Selected(); node != nil && node.Parent != nil; node = node.Parent {
			if node.Type == kong.ArgumentNode {
				name = " " + strings.ToUpper(node.Name) + name
			} else {
				name = " " + node.Name + name
			}
		}
	}
	return programName + name
}
