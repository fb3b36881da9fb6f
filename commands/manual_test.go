//go:build unix

package commands

import (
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
//   - In any fenced block but a "text" one, a line that runs pcepcon must parse.
//   - In a "console" block, the lines that begin with "$ pcepcon" are also run, in order, beside a
//     copy of docs/. Each must exit with 0, or with N if it ends in "# exit N".
//   - They talk to a fresh demo, until a line ending in "&" starts a speaker of the page's own.
//   - A block whose first line is "# NAME.EXT" is that file.

var (
	fencedBlock = regexp.MustCompile("(?ms)^ *```(\\w*)\n(.*?)^ *```$")
	commandLine = regexp.MustCompile(`(?m)^ *(\$ )?(?:sudo )?(?:pcepcon|go run \.)( .*)?$`)
	fileHeading = regexp.MustCompile(`^# ([\w-]+\.\w+)\n`)
	exitComment = regexp.MustCompile(`# exit (\d)`)
)

// shownCommand is a command line of the manual.
type shownCommand struct {
	args            []string
	run, background bool
	status, saveAs  string
}

func shownCommands(language, block string) []shownCommand {
	var commands []shownCommand
	for _, line := range commandLine.FindAllStringSubmatch(strings.ReplaceAll(block, "\\\n", ""), -1) {
		if language == "text" || language == "console" && line[1] == "" {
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
		commands = append(commands, c)
	}
	return commands
}

func TestCommandsInTheManual(t *testing.T) {
	pages, _ := filepath.Glob("../docs/*.md")
	readme, _ := filepath.Glob("../*.md")
	scripts := t.TempDir()
	for _, page := range append(pages, readme...) {
		text, err := os.ReadFile(page)
		if err != nil {
			t.Fatal(err)
		}
		var script, files strings.Builder
		for _, block := range fencedBlock.FindAllStringSubmatch(string(text), -1) {
			if heading := fileHeading.FindStringSubmatch(block[2]); heading != nil {
				fmt.Fprintf(&files, "-- %s --\n%s", heading[1], block[2])
			}
			for _, c := range shownCommands(block[1], block[2]) {
				answered := false
				parser := newParser(&grammar{}, kong.Writers(io.Discard, io.Discard), kong.Exit(func(int) { answered = true }))
				if _, err := parser.Parse(c.args); err != nil && !answered && c.status != "2" {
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
