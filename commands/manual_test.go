//go:build unix

package commands

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/alecthomas/kong"
	"github.com/rogpeppe/go-internal/testscript"

	"github.com/pcepcon/pcepcon/commands/internal/config"
)

// The manual's commands are tested like this:
//
//   - In any fenced block but a "text" one, a line that runs pcepcon must parse, also after a
//     pipe, sudo or ssh. In the prose, `pcepcon ...` may lack arguments but must name real
//     commands and flags.
//   - In a "console" block, the lines that begin with "$ pcepcon" are also run, in order, beside a
//     copy of docs/. Each must exit with 0, or with N if it ends in "# exit N".
//   - One that needs no speaker must print the lines shown below it, up to any "...".
//   - They talk to a fresh demo, until a line ending in "&" starts a speaker of the page's own.
//   - A block whose first line is "# NAME.EXT" is that file.

var (
	fencedBlock = regexp.MustCompile("(?ms)^ *```(\\w*)\n(.*?)^ *```$")
	commandLine = regexp.MustCompile(`(?m)^ *(\$ )?(?:[^|\n]+ \| |ssh -t \S+ )?(?:sudo )?(?:pcepcon|go run \.)( .*)?$`)
	mention     = regexp.MustCompile("`pcepcon ([^`]+)`")
	fileHeading = regexp.MustCompile(`^# ([\w-]+\.\w+)\n`)
	exitComment = regexp.MustCompile(`# exit (\d)`)
)

// shownCommand is a command line of the manual.
type shownCommand struct {
	args            []string
	run, background bool
	status, saveAs  string
	output          string
}

func shownCommands(language, block string) []shownCommand {
	var commands []shownCommand
	lines := strings.SplitAfter(strings.ReplaceAll(block, "\\\n", ""), "\n")
	for i, text := range lines {
		line := commandLine.FindStringSubmatch(text)
		if line == nil || language == "text" || language == "console" && line[1] == "" {
			continue
		}
		c := shownCommand{run: language == "console", status: "0"}
		if comment := exitComment.FindStringSubmatch(line[2]); comment != nil {
			c.status = comment[1]
		}
		c.args, _ = splitWords(line[2])
		if end := slices.IndexFunc(c.args, func(w string) bool { return slices.Contains([]string{"#", "|", "&", "&&", "||", ">", ">>", "<"}, w) }); end >= 0 {
			if c.background = c.args[end] == "&"; c.args[end] == ">" {
				c.saveAs = c.args[end+1]
			}
			c.args = c.args[:end]
		}
		if len(c.args) > 0 && slices.Contains(repeatable, c.args[0]) && !strings.Contains(text, " | ") {
			c.output = shownOutput(lines[i+1:])
		}
		commands = append(commands, c)
	}
	return commands
}

// repeatable commands print the same each time.
var repeatable = []string{"compute", "decode", "discovery", "topology"}

func shownOutput(lines []string) string {
	if end := slices.IndexFunc(lines, func(line string) bool { return strings.HasPrefix(line, "$ ") || line == "...\n" }); end >= 0 {
		lines = lines[:end]
	}
	return strings.Join(lines, "")
}

// manual returns the text of each page, by its path.
func manual(t *testing.T) map[string]string {
	paths, _ := filepath.Glob("../docs/*.md")
	pages := map[string]string{}
	for _, path := range append(paths, "../README.md") {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		pages[path] = strings.ReplaceAll(string(text), "\r\n", "\n")
	}
	return pages
}

func TestCommandsInTheProseExist(t *testing.T) {
	parser := newParser(&grammar{})
	for page, text := range manual(t) {
		for _, found := range mention.FindAllStringSubmatch(fencedBlock.ReplaceAllString(text, ""), -1) {
			words, _ := splitWords(strings.ReplaceAll(found[1], `\|`, "|"))
			command := parser.Model.Node
			for _, word := range words {
				flag, isFlag := strings.CutPrefix(word, "--")
				flag, _, _ = strings.Cut(flag, "=")
				child := slices.IndexFunc(command.Children, func(c *kong.Node) bool { return c.Name == word || c.Type == kong.ArgumentNode })
				switch {
				case isFlag && !takesFlag(command, flag), !isFlag && child < 0 && len(command.Children) > 0 && command.DefaultCmd == nil,
					!isFlag && child < 0 && word == words[0]:
					t.Errorf("%s: %s has no %s", page, found[0], word)
				case !isFlag && child >= 0:
					command = command.Children[child]
				}
			}
		}
	}
}

func takesFlag(command *kong.Node, name string) bool {
	for node := cmp.Or(command.DefaultCmd, command); node != nil; node = node.Parent {
		if hasFlag(node, name) {
			return true
		}
	}
	return false
}

func TestLinksInTheManualLeadSomewhere(t *testing.T) {
	link, heading, dropped := regexp.MustCompile(`\]\(([^)#:]*)(#[^)]*)?\)`), regexp.MustCompile(`(?m)^#+ (.*)`), regexp.MustCompile(`[^\w -]`)
	for page, text := range manual(t) {
		for _, found := range link.FindAllStringSubmatch(fencedBlock.ReplaceAllString(text, ""), -1) {
			path := filepath.Join(filepath.Dir(page), cmp.Or(found[1], filepath.Base(page)))
			if _, err := os.Stat(path); err != nil {
				t.Errorf("%s: %v", page, err)
			}
			target, _ := os.ReadFile(path)
			if found[2] != "" && !slices.ContainsFunc(heading.FindAllStringSubmatch(string(target), -1), func(h []string) bool {
				return "#"+strings.ReplaceAll(dropped.ReplaceAllString(strings.ToLower(h[1]), ""), " ", "-") == found[2]
			}) {
				t.Errorf("%s: %s has no heading %s", page, path, found[2])
			}
		}
	}
}

func TestCommandsInTheManual(t *testing.T) {
	scripts := t.TempDir()
	parser := func(answered *bool, args []string) *kong.Kong {
		part, _ := partNeeded(args)
		return newParser(&grammar{}, part, kong.Writers(io.Discard, io.Discard), kong.Exit(func(int) { *answered = true }))
	}
	for page, text := range manual(t) {
		var script, files strings.Builder
		for _, block := range fencedBlock.FindAllStringSubmatch(text, -1) {
			if heading := fileHeading.FindStringSubmatch(block[2]); heading != nil {
				fmt.Fprintf(&files, "-- %s --\n%s", heading[1], block[2])
			}
			for _, c := range shownCommands(block[1], block[2]) {
				answered := false
				if _, err := parser(&answered, c.args).Parse(c.args); err != nil && !answered && c.status != "2" {
					t.Errorf("%s: pcepcon %s: %v", page, strings.Join(c.args, " "), err)
				} else if c.run {
					script.WriteString(c.script())
				}
			}
		}
		if script.Len() > 0 {
			whole := "start speaker demo\n" + script.String() + files.String()
			if err := os.WriteFile(filepath.Join(scripts, filepath.Base(page)+".txtar"), []byte(whole), 0o600); err != nil {
				t.Fatal(err)
			}
		}
	}
	params := scriptParams(t, scripts)
	setup := params.Setup
	params.Setup = func(env *testscript.Env) error {
		if err := os.CopyFS(filepath.Join(env.WorkDir, "docs"), os.DirFS("../docs")); err != nil {
			return err
		}
		return setup(env)
	}
	testscript.Run(t, params)
}

// script turns the command into lines of a test script, on a port that is free.
func (c shownCommand) script() string {
	var words []string
	for _, arg := range c.args {
		words = append(words, "'"+strings.ReplaceAll(arg, "'", "''")+"'")
	}
	line, defaultListen := strings.Join(words, " "), "'"+string(config.DefaultListen)+"'"
	switch {
	case c.saveAs != "":
		return fmt.Sprintf("exits %s pcepcon %s\ncp stdout %s\n", c.status, line, c.saveAs)
	case c.output != "":
		pattern := strings.NewReplacer("\n", `\n`, "'", "''").Replace(regexp.QuoteMeta(c.output))
		return fmt.Sprintf("exits %s pcepcon %s\nstdout '\\A%s'\n", c.status, line, pattern)
	case !c.background:
		return fmt.Sprintf("exits %s pcepcon %s\n", c.status, line)
	case c.args[0] == "lab":
		return fmt.Sprintf("start lab %s\neventually 'synced\": [1-9]' show summary --json\n", strings.ReplaceAll(line, defaultListen, "$PCE"))
	case c.args[0] == "serve" && !slices.Contains(c.args, "--listen"):
		line += " --listen 127.0.0.1:0"
	case c.args[0] != "serve" && c.args[0] != "demo":
		return "start background " + line + "\n"
	}
	return "end speaker TERM\nstart speaker " + strings.ReplaceAll(line, defaultListen, "127.0.0.1:0") + "\n"
}
