package commands

import (
	"strings"
	"testing"
	"unicode"

	"github.com/pcepcon/pcepcon/lspview"
)

func TestCandidatesAreWrittenAsEachShellWantsThem(t *testing.T) {
	for _, c := range []struct{ typed, candidate, bash, zsh string }{
		{`my\ t`, "my tree", `my\ tree`, `my\ tree`},
		{`"my t`, `my $tree!`, `my \$tree"\!"`, `my \$tree"\!"`},
		{`'it`, `it's`, `it'\''s`, `it'\''s`},
		{`2001:db8:`, "2001:db8::9", ":9", "2001:db8::9"},
		{`a\:`, "a:b", "a:b", "a:b"},
		{`"a:`, "a:b", "a:b", "a:b"},
		{`--pcc=a`, "--pcc=ams", "ams", "--pcc=ams"},
		{`~/`, "~/a b", `~/a\ b`, `~/a\ b`},
		{``, "~root", `\~root`, `\~root`},
	} {
		_, last := splitShellLine("pcepcon why " + c.typed)
		for shell, want := range map[string]string{"": c.bash, "zsh": c.zsh, "fish": c.candidate} {
			if got := forShell(shell, c.candidate, last); got != want {
				t.Errorf("%s for %s in %q: got %s, want %s", c.candidate, c.typed, shell, got, want)
			}
		}
	}
}

func FuzzShellWord(f *testing.F) {
	for _, seed := range []string{"a b", `"; $(reboot)`, `it's!`, `evil\x1b`, "`x`"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, name string) {
		name = lspview.Inert(name)
		if strings.ContainsFunc(name, func(r rune) bool { return r != ' ' && unicode.IsSpace(r) }) {
			return // A shell does not split at these.
		}
		for quote, mark := range map[rune]string{0: "", '"': `"`, '\'': "'"} {
			typed := mark + shellWord(name, quote) + mark
			if done, last := splitShellLine(typed); len(done) > 0 || last.text != name || last.quote != 0 {
				t.Errorf("%s, written %s, is read as %q and %+v", name, typed, done, last)
			}
		}
	})
}
