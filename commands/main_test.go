//go:build unix

package commands

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/rogpeppe/go-internal/testscript"
)

// TestMain puts this test binary on the PATH as pcepcon, where it does what main does.
func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){programName: func() { os.Exit(Main()) }})
}

func TestScripts(t *testing.T) {
	testscript.Run(t, scriptParams(t, "testdata/script"))
}

func scriptParams(t *testing.T, dir string) testscript.Params {
	repo, err := filepath.Abs("..")
	if err != nil {
		t.Fatal(err)
	}
	shared := filepath.Join(repo, "..", "shared")
	return testscript.Params{
		Dir:                 dir,
		RequireExplicitExec: true,
		Setup: func(env *testscript.Env) error {
			env.Setenv("SHARED", shared)
			env.Setenv("EXAMPLES", filepath.Join(repo, "docs", "examples"))
			env.Setenv("HOME", filepath.Join(env.WorkDir, "home"))
			env.Setenv("PCEPCON_SOCKET", filepath.Join(env.WorkDir, "control.sock"))
			env.Setenv("GORACE", "atexit_sleep_ms=0")
			env.Values[processesKey{}] = map[string]*process{}
			return nil
		},
		Condition: func(name string) (bool, error) {
			if name != "shared" {
				return false, errors.New("unknown condition " + name)
			}
			_, err := os.Stat(shared)
			return err == nil, nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"exits": cmdExits, "eventually": cmdEventually, "json": cmdJSON, "inert": cmdInert,
			"start": cmdStart, "end": cmdEnd, "signal": cmdSignal, "logged": cmdLogged,
			"tty": cmdTTY, "screen": cmdScreen, "keys": cmdKeys, "freeze": cmdFreeze,
			"certs": cmdCerts, "forward": cmdForward, "expand": cmdExpand, "snapshot": cmdSnapshot,
			"keep": cmdKeep, "appears": cmdAppears, "notifications": cmdNotifications,
		},
	}
}

// cmdExits is "exits STATUS PROGRAM ARG...".
func cmdExits(ts *testscript.TestScript, _ bool, args []string) {
	want, err := strconv.Atoi(args[0])
	ts.Check(err)
	got := 0
	err = ts.Exec(args[1], args[2:]...)
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		got = exit.ExitCode()
	} else {
		ts.Check(err)
	}
	if got != want {
		ts.Fatalf("exit status %d, want %d", got, want)
	}
}

// patience is generous, for a loaded machine. A passing test never uses it up.
const patience = 90 * time.Second

// await polls until check has no complaint.
func await(ts *testscript.TestScript, check func() (complaint string)) {
	for deadline, pause := time.Now().Add(patience), 5*time.Millisecond; ; pause = min(2*pause, 200*time.Millisecond) {
		complaint := check()
		if complaint == "" {
			return
		}
		if time.Now().After(deadline) {
			ts.Fatalf("%s", complaint)
		}
		<-time.After(pause)
	}
}

// mismatch complains unless pattern is found in text, or with absent unless it is not.
func mismatch(ts *testscript.TestScript, absent bool, pattern, text string) string {
	re, err := regexp.Compile("(?m)" + pattern)
	ts.Check(err)
	if re.MatchString(text) != absent {
		return ""
	}
	return fmt.Sprintf("match of %#q is %v in:\n%s", pattern, absent, text)
}

// cmdEventually is "[!] eventually PATTERN ARG...": it runs pcepcon until its output matches, or no longer does.
func cmdEventually(ts *testscript.TestScript, absent bool, args []string) {
	await(ts, func() string {
		out, err := command(ts, args[1:]).CombinedOutput()
		if err != nil {
			return fmt.Sprintf("%v: %s", err, out)
		}
		return mismatch(ts, absent, args[0], string(out))
	})
}

// cmdAppears is "appears FILE": it waits for the file to exist.
func cmdAppears(ts *testscript.TestScript, _ bool, args []string) {
	await(ts, func() string {
		if _, err := os.Stat(ts.MkAbs(args[0])); err != nil {
			return err.Error()
		}
		return ""
	})
}

// cmdJSON is "json PATH PATTERN". It matches the whole of a value in the last output, in compact
// JSON. PATH is keys and indexes joined by dots, where * takes every element and . is the top.
func cmdJSON(ts *testscript.TestScript, absent bool, args []string) {
	value, err := json.Marshal(lastOutputAt(ts, args[0]))
	ts.Check(err)
	if complaint := mismatch(ts, absent, "^(?:"+args[1]+")$", string(value)); complaint != "" {
		ts.Fatalf("%s", complaint)
	}
}

func pick(ts *testscript.TestScript, value any, path []string) any {
	if len(path) == 0 {
		return value
	}
	switch value := value.(type) {
	case map[string]any:
		if field, ok := value[path[0]]; ok {
			return pick(ts, field, path[1:])
		}
	case []any:
		if i, err := strconv.Atoi(path[0]); err == nil && i < len(value) {
			return pick(ts, value[i], path[1:])
		} else if path[0] == "*" {
			each := []any{}
			for _, element := range value {
				each = append(each, pick(ts, element, path[1:]))
			}
			return each
		}
	}
	ts.Fatalf("no %q in %v", path[0], value)
	return nil
}

// cmdInert is "inert FILE": the file is UTF-8 with no control character but the line break.
func cmdInert(ts *testscript.TestScript, _ bool, args []string) {
	text := ts.ReadFile(args[0])
	if !utf8.ValidString(text) || strings.ContainsFunc(text, func(r rune) bool { return unicode.IsControl(r) && r != '\n' && r != '\t' }) {
		ts.Fatalf("%s is not inert: %q", args[0], text)
	}
}

// cmdExpand is "expand FILE": it replaces the variables in the file.
func cmdExpand(ts *testscript.TestScript, _ bool, args []string) {
	ts.Check(os.WriteFile(ts.MkAbs(args[0]), []byte(os.Expand(ts.ReadFile(args[0]), ts.Getenv)), 0o600))
}

// cmdKeep is "keep VARIABLE PATH". It sets the variable to a value of the last output, as json finds it.
func cmdKeep(ts *testscript.TestScript, _ bool, args []string) {
	ts.Setenv(args[0], fmt.Sprint(lastOutputAt(ts, args[1])))
}

func lastOutputAt(ts *testscript.TestScript, path string) any {
	var document any
	ts.Check(json.Unmarshal([]byte(ts.ReadFile("stdout")), &document))
	return pick(ts, document, strings.FieldsFunc(path, func(r rune) bool { return r == '.' }))
}

// clockValues are those that two runs of the clock, or a capture's microseconds, may tell apart.
var clockValues = regexp.MustCompile(`"\d{4}-\d\d-\d\dT[^"]+"|,"sync_ns":-?\d+`)

// cmdSnapshot is "snapshot FILE ARG...". It saves what "pcepcon ARG... show" says of the
// sessions, the groups and each LSP, but for the times.
func cmdSnapshot(ts *testscript.TestScript, _ bool, args []string) {
	var all []byte
	show := func(what ...string) []byte {
		out, err := command(ts, slices.Concat(args[1:], []string{"show"}, what, []string{"--json"})).Output()
		ts.Check(err)
		all = append(all, bytes.ReplaceAll(clockValues.ReplaceAll(out, nil), []byte(`,"`), []byte(",\n\""))...)
		return out
	}
	show("sessions")
	show("groups")
	var lsps []struct{ Name string }
	ts.Check(json.Unmarshal(show("lsps"), &lsps))
	for _, lsp := range lsps {
		show("lsp", lsp.Name)
	}
	ts.Check(os.WriteFile(ts.MkAbs(args[0]), all, 0o600))
}
