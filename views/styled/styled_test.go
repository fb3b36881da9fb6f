package styled

import (
	"regexp"
	"strings"
	"testing"
	"unicode"
	"unicode/utf8"

	"github.com/charmbracelet/x/ansi"
	"pgregory.net/rapid"
)

func environment(pairs ...string) func(string) string {
	return func(name string) string {
		for _, p := range pairs {
			if v, ok := strings.CutPrefix(p, name+"="); ok {
				return v
			}
		}
		return ""
	}
}

func TestPeerTextIsSpelledOut(t *testing.T) {
	got := Plain.Text("a\x1b[2J\n\xff\u202e\u009bé").String()
	if want := `a\x1b[2J\x0a\xff\u202e\u009bé`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestLinesKeepTheirWidth(t *testing.T) {
	piece := rapid.SampledFrom([]string{"a", "bc ", " ", "東京", "é", "\x1b[31m", "\xff", "─", "\t", "👍"})
	rapid.Check(t, func(t *rapid.T) {
		var l Line
		for _, s := range rapid.SliceOf(rapid.SliceOf(piece)).Draw(t, "spans") {
			l = l.Add(Good, strings.Join(s, ""))
		}
		width := rapid.IntRange(2, 30).Draw(t, "width")
		if text := l.String(); !utf8.ValidString(text) || strings.ContainsFunc(text, unicode.IsControl) {
			t.Fatalf("%q is not inert", text)
		}
		theme := NewTheme(Dark, environment())
		theme.ASCII = rapid.Bool().Draw(t, "ascii")
		if got := ansi.StringWidth(theme.Render(l.Fit(width).Highlight())); got != width {
			t.Fatalf("Fit(%d) is drawn %d wide", width, got)
		}
		if trimmed := l.TrimEnd(); trimmed.Width() != ansi.StringWidth(trimmed.String()) {
			t.Fatalf("TrimEnd gives %q as %d wide", trimmed, trimmed.Width())
		}
		if got := l.CutLeft(width).Width(); got > width {
			t.Fatalf("CutLeft(%d) is %d wide", width, got)
		}
		wrapped := l.Wrap(width)
		if Widest(wrapped) > width {
			t.Fatalf("Wrap(%d) is %d wide", width, Widest(wrapped))
		}
		letters := func(l Line) string { return strings.ReplaceAll(l.String(), " ", "") }
		if letters(Concat(wrapped...)) != letters(l) {
			t.Fatalf("Wrap(%d) lost text: %q", width, wrapped)
		}
	})
}

func TestTableDropsMinorColumnsThenShortens(t *testing.T) {
	text := func(s string) func(int) Line { return func(int) Line { return Plain.Text(s) } }
	columns := []Column[int]{
		{Title: "NAME", Cell: text("tv-sports-hd"), Shrinks: true, Min: 8},
		{Title: "ID", Cell: text("7"), Minor: 2, Right: true},
		{Title: "KIND", Cell: text("p2mp"), Minor: 1},
		{Title: "STATUS", Cell: text("up")},
	}
	for width, want := range map[int]string{
		Unlimited: "tv-sports-hd   7  p2mp  up",
		27:        "tv-sport…   7  p2mp  up",
		24:        "tv-sports…  p2mp  up",
		16:        "tv-spor…  up",
	} {
		if got := Table(columns, []int{0}, width)[1].String(); got != want {
			t.Errorf("at width %d: got %q, want %q", width, got, want)
		}
	}
}

func TestThemeFollowsTheEnvironment(t *testing.T) {
	line := Concat(Bad.Text("✕ down"), Badge.Text("tab"), Good.Text("up").Highlight())
	colour := regexp.MustCompile(`[\[;][34]8;`)
	for _, c := range []struct {
		env                    string
		colour, escapes, ascii bool
	}{
		{"LANG=en_GB.UTF-8", true, true, false},
		{"LANG=C", true, true, true},
		{"LANG=de_DE.ISO-8859-1", true, true, true},
		{"NO_COLOR=1", false, true, false},
		{"TERM=dumb", false, false, false},
	} {
		theme := NewTheme(Auto, environment(c.env))
		out := theme.Render(line)
		if colour.MatchString(out) != c.colour || strings.Contains(out, "\x1b") != c.escapes || strings.Contains(out, "x down") != c.ascii {
			t.Errorf("%s: %q", c.env, out)
		}
	}
}
