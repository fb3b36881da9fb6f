package commands

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/alecthomas/kong"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/change"
	"github.com/pcepcon/pcepcon/tui"
)

// barGrammar is the part of the command tree that has a meaning inside the console. Each of its
// commands is a consoleCommand or a changeCommand.
type barGrammar struct {
	queryCommands
	changeCommands
	Check    checkCmd    `cmd:""`
	Mark     markCmd     `cmd:""`
	Map      mapCmd      `cmd:""`
	Reload   reloadCmd   `cmd:""`
	Proposal proposalCmd `cmd:""`
	SaveLog  saveLogCmd  `cmd:""`
}

// consoleCommand is a command that the console carries out by opening one of its screens.
type consoleCommand interface{ inConsole() tui.Command }

// commandBar gives the console's ":" the shell's grammar.
type commandBar struct {
	reader   lspview.Reader
	operator change.Operator // nil in a replay
	files    fileReader
}

func (b commandBar) Parse(line string) (tui.Command, error) {
	words, quoteOpen := splitWords(line)
	if quoteOpen {
		return tui.Command{}, errors.New("a quotation mark is not closed")
	}
	if len(words) > 0 && words[0] == programName { // pasted from the manual
		words = words[1:]
	}
	part, err := onlyCommand[barGrammar](commandWord(words))
	if err != nil {
		if _, shellErr := onlyCommand[grammar](commandWord(words)); shellErr == nil {
			err = fmt.Errorf("'%s' works only in the shell", words[0])
		}
		return tui.Command{}, err
	}
	wantsHelp := false
	parsed, err := newParser(&barGrammar{}, part, kong.Writers(io.Discard, io.Discard), kong.Exit(func(int) { wantsHelp = true })).Parse(words)
	if parseErr, ok := errors.AsType[*kong.ParseError](err); ok {
		parsed = parseErr.Context
	}
	switch {
	case wantsHelp && parsed.Selected() != nil:
		return tui.Command{Help: barUsage(parsed.Selected())}, nil
	case err != nil:
		return tui.Command{}, errors.New(inPlainWords(err))
	}
	if command := selected[consoleCommand](parsed); command != nil {
		return command.inConsole(), nil
	}
	changing := selected[changeCommand](parsed)
	intent, err := changing.intent(b.files)
	command := changing.consoleFlags()
	command.Intent = &intent
	return command, err
}

// barUsage describes a command in lines that the console wraps to its own width.
func barUsage(command *kong.Node) string {
	var b strings.Builder
	fmt.Fprintf(&b, "%s\n\n%s\n\n", command.Summary(), command.Help)
	entry := func(name, help string) { fmt.Fprintf(&b, "%s\n    %s\n", name, help) }
	for _, child := range command.Children {
		entry(child.Summary(), child.Help)
	}
	for _, arg := range command.Positional {
		entry(arg.Summary(), arg.Help)
	}
	for _, flag := range command.Flags {
		if !flag.Hidden {
			entry(flag.String(), flag.Help)
		}
	}
	return b.String()
}

func (b commandBar) Complete(ctx context.Context, line string) []string {
	done, last := splitLine(line)
	head := line[:len(line)-len(last.raw)]
	var completed []string
	for _, word := range complete[barGrammar](liveNames{ctx, b.reader, b.operator}, done, last.text) {
		// As in a shell, a finished word is followed by its space, and a directory is not.
		word = quoteWord(word)
		if !strings.HasSuffix(strings.TrimSuffix(word, `"`), "/") {
			word += " "
		}
		completed = append(completed, head+word)
	}
	return completed
}
