package commands

import (
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/change"
	"github.com/pcepcon/pcepcon/pcepclient/lab"
	"github.com/pcepcon/pcepcon/tui"
)

func TestBarParsesTheShellsCommands(t *testing.T) {
	for line, want := range map[string]tui.Command{
		`pcepcon add "tv sports" vie=fra,muc,vie lon --pcc ams -n --timeout 3s`: {DryRun: true, Timeout: 3 * time.Second, Intent: &change.Intent{
			Action: change.Add, Name: "tv sports", PCC: "ams", Leaves: []string{"vie=fra,muc,vie", "lon"}}},
		`create t --pcc ams --leaf a=b,a c --bandwidth 1G --avoid x,y--z`: {Intent: &change.Intent{
			Action: change.Create, Name: "t", PCC: "ams", Leaves: []string{"a=b,a", "c"},
			Attributes: change.Attributes{Bandwidth: "1G"}, Constraints: change.Constraints{Avoid: []string{"x", "y--z"}}}},
		`group create g a@b@ams --lsp lon=x,y --lsp n@par=z --shortest 2 --strict`: {Intent: &change.Intent{
			Action: change.GroupCreate, Group: change.Group{Name: "g", Type: "link", Strict: true}, Members: []change.Member{
				{Name: "a@b", PCC: "ams"}, {Name: "g-1", PCC: "lon", Leaves: []string{"x", "y"}, Shortest: true}, {Name: "n", PCC: "par", To: "z"}}}},
		`show lsps --pcc ams --filter down --sort=-name`: {Show: "lsps", Filter: "pcc=ams down", Sort: "-name"},
		`show lsp evil\x1b`:    {Show: "lsp", Name: `evil\x1b`},
		`why tv mad`:           {Why: &lspview.WhyQuery{Name: "tv", Leaf: "mad"}},
		`mark par–mad drained`: {Mark: &tui.Mark{Link: "par--mad", State: "drained"}},
		`proposal accept p -n`: {Accept: "p", DryRun: true},
	} {
		if got, err := (commandBar{}).Parse(line); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s:\n got %+v %+v, %v\nwant %+v %+v", line, got, got.Intent, err, want, want.Intent)
		}
	}
}

func TestBarExplainsMistakes(t *testing.T) {
	for line, want := range map[string]string{
		`prnue tv mad`: `did you mean "prune"`,
		`serve`:        "only in the shell",
		`add "tv`:      "not closed",
		`delete`:       "<name>",
		`apply -`:      "no standard input",
		``:             "no command",
	} {
		if _, err := (commandBar{}).Parse(line); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", line, err, want)
		}
	}
}

func TestBarAnswersHelpWithTheUsage(t *testing.T) {
	for line, want := range map[string]string{`delete --help`: "delete <name>", `add -h`: "--avoid", `group --help`: "group repair"} {
		if got, err := (commandBar{}).Parse(line); err != nil || !strings.Contains(got.Help, want) {
			t.Errorf("%s: got %q, %v; want %q", line, got.Help, err, want)
		}
	}
}

func TestEveryCommandOfTheBarHasAMeaningThere(t *testing.T) {
	for _, node := range newParser(&barGrammar{}).Model.Leaves(false) {
		switch node.Target.Addr().Interface().(type) {
		case consoleCommand, changeCommand:
		default:
			t.Errorf("%s is neither a consoleCommand nor a changeCommand", node.Path())
		}
	}
}

func TestEveryCommandCanBeBuiltAlone(t *testing.T) {
	for _, command := range newParser(&grammar{}).Model.Children {
		part, err := onlyCommand[grammar](command.Name)
		if built := newParser(&grammar{}, part).Model.Children; err != nil || len(built) != 1 || built[0].Name != command.Name {
			t.Errorf("%s: %d commands built, %v", command.Name, len(built), err)
		}
	}
}

func TestBarCompletesWholeLines(t *testing.T) {
	store := lspview.New(lspview.Options{})
	store.SetTopology(lab.Demo().Topology())
	for line, want := range map[string][]string{
		"pru":                 {"prune "},
		"group re":            {"group remove ", "group repair "},
		`add "a b"  m`:        {`add "a b"  mad `, `add "a b"  mil `, `add "a b"  muc `},
		"mark par--mad d":     {"mark par--mad down ", "mark par--mad drained "},
		"reroute t --avoid z": {"reroute t --avoid zrh "},
		"proposal accept ":    nil,
	} {
		if got := (commandBar{reader: store}).Complete(t.Context(), line); !slices.Equal(got, want) {
			t.Errorf("%q: got %q, want %q", line, got, want)
		}
	}
}

func FuzzBar(f *testing.F) {
	for _, seed := range []string{`add "a b" c`, `it's "x"`, "", "show lsps --sort=-name", "group create g --lsp =", "delete -- -h"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, line string) {
		line = strings.ToValidUTF8(line, "")
		if words, open := splitWords(quoteWord(line)); open || !slices.Equal(words, []string{line}) {
			t.Errorf("%q comes back from quoting as %q", line, words)
		}
		// Those that read files are left out.
		if words, _ := splitWords(line); !slices.ContainsFunc(words, func(w string) bool {
			return w == "apply" || w == "send" || strings.HasPrefix(w, "--leaves-from")
		}) {
			_, _ = commandBar{}.Parse(line)
		}
	})
}
