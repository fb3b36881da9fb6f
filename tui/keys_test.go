package tui

import (
	"flag"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/pcepcon/pcepcon/views/styled"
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

The footer shows the main keys that would work now. ~?~ lists them all, with the reason beside any that is unavailable,
and pressing such a key gives the reason too. While a text field has the focus, letters are text.

A key marked * may change the network: it always leads to a preview first, and is off in read-only mode and in a
replay. The name is what runs the action from the command bar, as in ~:history~.
~ctrl+c~ quits, ~ctrl+z~ suspends and ~ctrl+l~ redraws, whatever has the focus. Suspending a console that holds
its own speaker stops the Keepalives too, so it is refused while routers are connected.
`

const keysConclusion = `
## Forms

~enter~ goes through the fields above the line marked optional, and then to the preview. ~up~ and ~down~ reach the rest,
where a value in brackets is what an empty field means. ~tab~ completes a name; in a path, the names offered are
the neighbours of the hop before. Leaves can be pasted a line each, or as columns from a spreadsheet.
A paste loses its bullets and its /32 or /128. Repeats, and leaves to be added that the tree has already, are left out
and counted. In a long list, enter takes the cursor to the first mistake.

## Previews

A preview names the router and the LSP, and shows the LSP before and after with the message that would be sent.
It starts on Cancel. ~y~ sends, ~n~ cancels, ~tab~ chooses the button that ~enter~ presses, ~esc~ goes back to
the form, and ~e~ opens the messages for the first router as YAML, or as hex if they are very long. A bulk removal
asks you to type a word instead. Keys pressed before the preview is on the screen are ignored. If the LSP changes
while you look, nothing is sent and the preview is shown again. Of a tree that is taller than the screen,
only the leaves that change are drawn. Past 300 of those, each node lists three and counts the rest.

## The mouse

A click selects a row, a tab, a pane, a field or a button, and a click on the selected row opens it. A click on a
name in the title goes back to that page, and one in the footer presses that key, unless it is ~y~. The wheel scrolls.
A click elsewhere closes the filter, which stays in force, or an empty command bar.
To select text, hold shift as most terminals expect, or start with ~--no-mouse~.

## Signs

State is always a word too. ~--ascii~, or a locale that is not UTF-8, gives the second column.

| Sign | ASCII | Meaning |
|---|---|---|
SIGNS
## Colour and size

~--theme auto~ uses colours that read on any background, unless ~COLORFGBG~ says which it is; ~dark~ and ~light~ are
tuned for each. ~NO_COLOR~ or ~--theme mono~ leaves only bold and reverse. The console needs 60x16, and is complete
at 80x24. With more room, lists show the selected row's detail underneath, and a tree shows the selected leaf's
intended and recorded paths beside it.
On a tall terminal the rows that a tree leaves free show its history, or that of the selected leaf.
`

func keyReference() string {
	var b strings.Builder
	b.WriteString(keysIntroduction)
	sections := actionTable()
	// The table is in the order of look-up. A reader wants the general keys first.
	slices.SortStableFunc(sections, func(a, b section) int { return readingOrder(a) - readingOrder(b) })
	for _, sec := range sections {
		fmt.Fprintf(&b, "\n## %s\n\n| Key | Name | What it does |\n|---|---|---|\n", sec.title)
		for _, a := range sec.actions {
			star := ""
			if a.writes {
				star = " *"
			}
			fmt.Fprintf(&b, "| ~%s~%s | %s | %s |\n", strings.Join(a.keys, "~ ~"), star, strings.ToLower(a.name), a.help)
		}
	}
	b.WriteString("\n## The command bar\n\n~:~ takes the [shell's commands](commands.md) with the same arguments, the names above, and these. " +
		"~tab~ completes and the arrows recall the last 200 lines, which outside the demo are kept between runs.\n\n| Command | Alias | What it does |\n|---|---|---|\n")
	for _, s := range shortcuts() {
		fmt.Fprintf(&b, "| ~%s~ | %s | %s |\n", strings.TrimSpace(s.names[0]+" "+s.args), strings.Join(s.names[1:], ", "), s.help)
	}
	b.WriteString(keysConclusion)
	var table strings.Builder
	for _, sign := range signs {
		fmt.Fprintf(&table, "| `%s` | `%s` | %s |\n", sign.text, (&styled.Theme{ASCII: true}).Transliterate(sign.text), sign.meaning)
	}
	return strings.NewReplacer("~", "`", "SIGNS", table.String()).Replace(b.String())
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
