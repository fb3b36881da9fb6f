package commands

import (
	"context"
	"fmt"
	"io"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/alecthomas/kong"
	predict "github.com/posener/complete"
	"github.com/willabides/kongplete"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/change"
)

// completionTime bounds the wait for a speaker, during which the shell takes no keys.
const completionTime = 2 * time.Second

type completionCmd struct {
	Shell string `arg:"" enum:"bash,zsh,fish" help:"One of ${enum}."`
}

var completionScripts = map[string]string{
	"bash": "complete -C pcepcon pcepcon",
	"zsh":  "autoload -U +X bashcompinit && bashcompinit && complete -C pcepcon pcepcon",
	"fish": "complete -f -c pcepcon -a '(env COMP_LINE=(commandline -cp) pcepcon)'",
}

func (c *completionCmd) Run(std *streams) error {
	_, err := fmt.Fprintln(std.out, completionScripts[c.Shell])
	return err
}

// completionRequest returns the line up to the cursor, if a shell has run us to complete it.
func completionRequest() (line string, asked bool) {
	line = os.Getenv("COMP_LINE")
	if point, err := strconv.Atoi(os.Getenv("COMP_POINT")); err == nil && point >= 0 && point < len([]rune(line)) {
		line = string([]rune(line)[:point])
	}
	return line, line != ""
}

func printCompletions(ctx context.Context, line string, out io.Writer) {
	done, last := splitLine(line)
	if len(done) == 0 {
		return
	}
	done = done[1:]
	// The shell takes what follows "--flag=" for a word of its own.
	if flag, value, ok := strings.Cut(last.text, "="); ok && strings.HasPrefix(flag, "--") {
		done, last.text = append(done, flag), value
	}
	globals := globalFlags{flagValue(done, "--socket", "PCEPCON_SOCKET"), flagValue(done, "--config", "PCEPCON_CONFIG")}
	client, _ := globals.client() // With a broken configuration, names just do not complete.
	ctx, cancel := context.WithTimeout(ctx, completionTime)
	defer cancel()
	for _, name := range complete[grammar](liveNames{ctx, client, client}, done, last.text) {
		fmt.Fprintln(out, shellWord(name))
	}
}

func flagValue(words []string, flag, variable string) string {
	for i, word := range slices.Backward(words) {
		if value, ok := strings.CutPrefix(word, flag+"="); ok {
			return value
		} else if word == flag && i+1 < len(words) {
			return words[i+1]
		}
	}
	return os.Getenv(variable)
}

// shellWord escapes a name, which a router chose and which bash puts on the command line as it is.
func shellWord(name string) string {
	var escaped strings.Builder
	for _, r := range lspview.Inert(name) {
		if strings.ContainsRune(" !\"#$&'()*;<>?[\\]^`{|}~", r) {
			escaped.WriteByte('\\')
		}
		escaped.WriteRune(r)
	}
	return escaped.String()
}

// complete returns what the word last, after the words done, may become.
func complete[Grammar any](names liveNames, done []string, last string) []string {
	part, _ := onlyCommand[Grammar](commandWord(done)) // All of it, until a command has been typed.
	parser := newParser(new(Grammar), part)
	tree, err := kongplete.Command(parser, kongplete.WithPredictors(names.predictors(parser, done)))
	if err != nil {
		return nil
	}
	// Kongplete takes an argument that has commands below it for a command.
	if replay, ok := tree.Sub["replay"]; ok {
		replay.Sub, replay.Args = replay.Sub["file"].Sub, predict.PredictFiles("*")
		tree.Sub["replay"] = replay
	}
	args := predict.Args{All: append(slices.Clone(done), last), Completed: done, Last: last}
	if len(done) > 0 {
		args.LastCompleted = done[len(done)-1]
	}
	words := slices.DeleteFunc(tree.Predict(args), func(word string) bool { return word == "" || !strings.HasPrefix(word, last) })
	slices.Sort(words)
	return slices.Compact(words)
}

// liveNames asks a speaker for the names that it knows. The operator may be nil.
type liveNames struct {
	ctx      context.Context
	reader   lspview.Reader
	operator change.Operator
}

// predictors are what the grammar's predictor tags name.
func (n liveNames) predictors(parser *kong.Kong, done []string) map[string]predict.Predictor {
	of := func(kind lspview.NameKind) predict.PredictFunc {
		return func(args predict.Args) []string {
			query := lspview.CompleteQuery{Kind: kind, Prefix: args.Last}
			if kind == lspview.NameLeaf {
				query.LSP = lspview.Ref{Name: firstArgument(parser, done), PCC: flagValue(done, "--pcc", "")}
			}
			names, _ := n.reader.Complete(n.ctx, query)
			return names
		}
	}
	links := predict.PredictFunc(n.links)
	return map[string]predict.Predictor{
		"lsp": of(lspview.NameLSP), "router": of(lspview.NameRouter), "node": of(lspview.NameNode),
		"leaf": of(lspview.NameLeaf), "group": of(lspview.NameGroup),
		"link": links, "place": predict.PredictOr(of(lspview.NameNode), links),
		"proposal": predict.PredictFunc(n.proposals), "file": predict.PredictFiles("*"),
	}
}

func firstArgument(parser *kong.Kong, words []string) string {
	traced, err := kong.Trace(parser, words)
	if err != nil {
		return ""
	}
	for _, step := range traced.Path {
		if step.Positional != nil {
			return traced.Value(step).String()
		}
	}
	return ""
}

func (n liveNames) links(predict.Args) (names []string) {
	links, _ := n.reader.Links(n.ctx, lspview.Window{Limit: pageRows})
	for _, link := range links.Rows {
		names = append(names, link.A+linkDash+link.B, link.B+linkDash+link.A)
	}
	return names
}

func (n liveNames) proposals(predict.Args) (ids []string) {
	if n.operator == nil {
		return nil
	}
	proposals, _ := n.operator.Proposals(n.ctx, change.ProposalQuery{})
	for _, proposal := range proposals {
		ids = append(ids, proposal.ID)
	}
	return ids
}
