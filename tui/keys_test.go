package tui

import (
	"flag"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
)

var update = flag.Bool("update", false, "rewrite docs/keys.md and the golden screens")

// matchesFile compares text with a file that `go test ./tui -update` writes.
func matchesFile(t *testing.T, path, text string) {
	t.Helper()
	if *update {
		if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	want, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	wanted, got := strings.Split(strings.ReplaceAll(string(want), "\r\n", "\n"), "\n"), strings.Split(text, "\n")
	for i := range max(len(wanted), len(got)) {
		if i >= len(wanted) || i >= len(got) || wanted[i] != got[i] {
			t.Errorf("%s differs at line %d; if that is intended, run: go test ./tui -update\nwant:\n%s\ngot:\n%s", path, i+1,
				strings.Join(wanted[min(i, len(wanted)):min(i+3, len(wanted))], "\n"), strings.Join(got[min(i, len(got)):min(i+3, len(got))], "\n"))
			return
		}
	}
}

// In the texts here, ~ stands for a backquote.
const keysIntroduction = `# Keys

<!-- Generated from the console's action table by: go test ./tui -update -->

Press ~?~ on any screen. It lists that screen's keys, says why any of them is unavailable, and explains the signs.

On this page, * marks a key that can change the network. It always shows a preview first, and is off in read-only mode and in a replay.
A name such as ~:why~ runs the same action from the command bar.

~ctrl+c~ quits, ~ctrl+z~ suspends and ~ctrl+l~ redraws, even in a text field. A console that runs its own speaker
will not suspend while routers are connected.
`

const keysConclusion = `
## Forms and previews

In a form, ~enter~ goes through the required fields and then to the preview. ~up~ and ~down~ reach the optional fields.
A value in brackets is the default. ~tab~ completes a name, or offers the next hops of a path.
You can paste leaves, one on each line or as spreadsheet columns.

In a preview, ~y~ sends, ~n~ cancels and ~esc~ goes back to the form. ~e~ opens the messages for editing.
Keys that you press before the preview appears are ignored.

## The mouse

Click a row to select it, and again to open it. You can also click tabs, panes, fields, buttons, the names in the title,
and the keys in the footer except ~y~. The wheel scrolls. To select text, hold shift or start with ~--no-mouse~.

## Colour and size

The console needs 60x16 and is complete at 80x24. A larger terminal also shows the details of the selected row.
~--theme auto~ suits any background, and follows ~COLORFGBG~ if that is set. ~NO_COLOR~ turns colour off.
`

func keyReference() string {
	var b strings.Builder
	b.WriteString(keysIntroduction)
	sections := actionTable()
	// The table is in the order of look-up. A reader wants the general keys first.
	slices.SortStableFunc(sections, func(a, b section) int { return readingOrder(a) - readingOrder(b) })
	for _, sec := range sections {
		fmt.Fprintf(&b, "\n## %s\n\n", sec.title)
		for _, a := range sec.actions {
			fmt.Fprintf(&b, "- ~%s~%s: %s%s\n", strings.Join(a.keys, "~ ~"), unless(!a.writes, `\*`), a.help,
				unless(a.name == "", " (~:"+strings.ToLower(a.name)+"~)"))
		}
	}
	b.WriteString("\n## The command bar\n\n~:~ takes the [shell's commands](commands.md), the names above, and these. " +
		"~tab~ completes, and the arrows recall earlier lines.\n\n")
	for _, s := range shortcuts() {
		fmt.Fprintf(&b, "- ~:%s~: %s\n", strings.TrimSpace(strings.Join(s.names, "~ ~:")+" "+s.args), s.help)
	}
	return strings.ReplaceAll(b.String()+keysConclusion, "~", "`")
}

func readingOrder(s section) int {
	switch {
	case s.only != anyMode:
		return 1 + int(s.only)
	case s.on == everywhere || s.on == onLists:
		return 0
	}
	return 1
}

func TestKeyReferenceIsCurrent(t *testing.T) { matchesFile(t, "../docs/keys.md", keyReference()) }

func TestNoSectionBindsAKeyTwice(t *testing.T) {
	for _, sec := range actionTable() {
		var seen []string
		for _, a := range sec.actions {
			for _, key := range a.keys {
				if slices.Contains(seen, key) {
					t.Errorf("%s binds %s twice", sec.title, key)
				}
				seen = append(seen, key)
			}
		}
	}
}

func TestFootersNameOnlyKeysThatAreBound(t *testing.T) {
	for on := onSessions; on <= onHelp; on <<= 1 {
		if footers[on] == "" {
			t.Errorf("screen %b has no footer", on)
		}
		for key := range strings.FieldsSeq(footers[on]) {
			if !slices.ContainsFunc(actionTable(), func(s section) bool {
				return s.on&on != 0 && slices.ContainsFunc(s.actions, func(a action) bool { return a.keys[0] == key && a.name != "" })
			}) {
				t.Errorf("the footer %q has %s, which is not a named action there", footers[on], key)
			}
		}
	}
}
