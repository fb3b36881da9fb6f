package commands

import (
	"context"
	"errors"
	"fmt"
	"net/netip"
	"os"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/alecthomas/kong"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/tree/textfile"
)

// This file turns common mistakes on the command line into errors that say what to type instead.

// commandHints are what people try who know other tools, or remember half of a command.
var commandHints = map[string]string{
	"list": "'show lsps'", "ls": "'show lsps'", "lsps": "'show lsps'", "trees": "'show lsps --filter p2mp'",
	"status": "'show summary'", "summary": "'show summary'", "sessions": "'show sessions'", "routers": "'show sessions'", "peers": "'show sessions'",
	"groups": "'show groups'", "problems": "'show problems'", "requests": "'show requests'", "journal": "'show journal'",
	"messages": "'show messages'", "log": "'show messages'", "logs": "'show messages'",
	"leaves": "'show lsp NAME'", "tree": "'show lsp NAME'", "links": "'show topology'", "nodes": "'show topology'",
	"remove": "'prune' for leaves, or 'delete' for an LSP", "rm": "'prune' for leaves, or 'delete' for an LSP",
	"repair": "'group repair'", "new": "'create'", "start": "'serve'", "version": "'--version'",
}

func unknownCommand(word string, commands []string) error {
	if isFile(word) && slices.Contains(commands, "replay") {
		return usagef("%s is a file, not a command; 'pcepcon replay FILE' opens a capture, and 'pcepcon decode FILE' prints it", word)
	}
	if meant, known := commandHints[word]; known {
		return usagef("there is no command %q; try %s", word, meant)
	}
	if nearest := textfile.Nearest(word, commands); nearest != "" {
		return usagef("there is no command %q; did you mean %q?", word, nearest)
	}
	return usagef("there is no command %q", word)
}

func isFile(name string) bool {
	info, err := os.Stat(name)
	return err == nil && info.Mode().IsRegular()
}

// inPlainWords rewords those of kong's errors that give no hint, or that name Go's types.
// Kong has no error types for them, so they are recognised by their text.
func inPlainWords(err error) string {
	text := err.Error()
	if before, rest, found := strings.Cut(text, "expected duration but got "); found {
		value, _, _ := strings.Cut(rest, ": time:")
		return before + value + " is not a duration with its unit, such as 30s or 2m"
	}
	if number := regexp.MustCompile(`^(.*)expected a valid \d+ bit u?int but got (.*)`).FindStringSubmatch(text); number != nil {
		return number[1] + number[2] + " is not a whole number in the allowed range"
	}
	parseErr, ok := errors.AsType[*kong.ParseError](err)
	if !ok || parseErr.Context == nil || parseErr.Context.Selected() == nil {
		return text
	}
	command := parseErr.Context.Selected()
	switch word, unexpected := strings.CutPrefix(text, "unexpected argument "); {
	case unexpected && !strings.Contains(word, ", did you mean"):
		return text + hintForArgument(command, word)
	case strings.HasPrefix(text, "expected one of "):
		return fmt.Sprintf("'%s' needs one of: %s", command.Name, subcommands(command))
	case len(command.Children) == 1 && command.Children[0].Argument != nil && strings.HasPrefix(text, "expected "):
		return missing(command.Children[0].Argument)
	case strings.HasPrefix(text, `expected "<`):
		if i := slices.IndexFunc(command.Positional, func(arg *kong.Positional) bool { return arg.Required && !arg.Set }); i >= 0 {
			return missing(command.Positional[i])
		}
	case command.Name == "replay" && strings.HasPrefix(text, "unknown flag"):
		return text + "; all flags but --topology and --at go after the file"
	case text == "unknown flag --port" && hasFlag(command, "listen"):
		return text + "; write --listen ADDR:PORT"
	}
	return text
}

func missing(arg *kong.Positional) string { return arg.Summary() + " is missing. " + arg.Help }

func hintForArgument(command *kong.Node, word string) string {
	switch meant := commandHints[word]; {
	case command.Name == "show" && strings.HasPrefix(meant, "'show "):
		return "; try " + meant
	case command.Name == "show":
		return fmt.Sprintf("; an LSP is shown by 'show lsp %s'. 'show' takes: %s", quoteWord(word), subcommands(command))
	case len(command.Children) > 0:
		return fmt.Sprintf("; '%s' takes: %s", command.Name, subcommands(command))
	case command.Parent != nil && command.Parent.Argument != nil && command.Parent.DefaultCmd == command:
		return "; after the file comes one of: " + subcommands(command.Parent)
	case strings.HasPrefix(command.Path(), "show ") && isFile(word):
		return fmt.Sprintf("; a capture is read by 'pcepcon replay FILE %s'", command.Path())
	case hasFlag(command, "filter"):
		return "; to narrow the list, use --filter " + quoteWord(word)
	}
	return ""
}

func hasFlag(command *kong.Node, name string) bool {
	return slices.ContainsFunc(command.Flags, func(flag *kong.Flag) bool { return flag.Name == name })
}

func subcommands(command *kong.Node) string {
	return strings.Join(mapSlice(command.Children, func(child *kong.Node) string { return child.Name }), ", ")
}

// withLeafHint adds to an error about a leaf that is really several, or a file of them.
func withLeafHint(failure error, leaves []string) error {
	for _, leaf := range leaves {
		if strings.Contains(leaf, "=") || !strings.Contains(failure.Error(), strconv.Quote(leaf)) {
			continue
		}
		if leaf == "-" || isFile(leaf) {
			return usagef("%q is not a leaf; to read leaves from it, use --leaves-from %s", leaf, quoteWord(leaf))
		}
		if strings.Contains(leaf, ",") {
			return usagef("%q is not a leaf; put spaces between leaves, or write a path as LEAF=HOP,HOP,...", leaf)
		}
	}
	return failure
}

// maxCompared bounds the names that a misspelt one is compared with.
const maxCompared = 5000

// withNearestName adds a guess to an error that names an LSP, group or router which is not there.
func withNearestName(failure error, parsed *kong.Context) error {
	kinds := map[string]lspview.NameKind{"lsp": lspview.NameLSP, "group": lspview.NameGroup, "router": lspview.NameRouter}
	for _, step := range parsed.Path {
		value := step.Positional
		if step.Flag != nil {
			value = step.Flag.Value
		}
		if value == nil || value.Target.Kind() != reflect.String {
			continue
		}
		kind, named := kinds[value.Tag.Get("predictor")]
		typed := value.Target.String()
		// No guess is made for an address: one that is a digit off is another router's.
		_, addrErr := netip.ParseAddr(typed)
		if !named || addrErr == nil || !strings.Contains(failure.Error(), typed) {
			continue
		}
		var names []string
		_, err := parsed.Call(func(ctx context.Context, reader lspview.Reader) (err error) {
			names, err = reader.Complete(ctx, lspview.CompleteQuery{Kind: kind, Limit: maxCompared})
			return err
		})
		if err != nil || len(names) == maxCompared || slices.Contains(names, typed) {
			continue
		}
		if nearest := textfile.Nearest(typed, names); nearest != "" && (kind != lspview.NameRouter || !strings.EqualFold(nearest, typed)) {
			return fmt.Errorf("%w; did you mean %q?", failure, nearest)
		}
	}
	return failure
}
