package styled

import (
	"io"
	"strings"
	"unicode/utf8"

	"github.com/charmbracelet/lipgloss"
	"github.com/charmbracelet/x/ansi"
	"github.com/muesli/termenv"
)

// Palette chooses the colours.
type Palette string

const (
	// Auto reads on any background. The terminal is never asked for its colours,
	// since one that does not answer would hold up the start.
	Auto  Palette = "auto"
	Dark  Palette = "dark"
	Light Palette = "light"
	// Mono has bold and reverse but no colour, as NO_COLOR asks.
	Mono Palette = "mono"
)

// colours are numbers of the 256-colour table.
type colours struct {
	text       [styleCount]lipgloss.Color
	badge      lipgloss.Color
	cursor     lipgloss.Color
	cursorText [styleCount]lipgloss.Color
}

var (
	brightText = [styleCount]lipgloss.Color{Plain: "255", Strong: "255", Faint: "250", Accent: "117", Good: "120", Bad: "210", Warn: "221", Pending: "219"}
	deepText   = [styleCount]lipgloss.Color{Faint: "242", Accent: "25", Good: "28", Bad: "160", Warn: "130", Pending: "91"}

	palettes = map[Palette]colours{
		Auto: {
			text:  [styleCount]lipgloss.Color{Faint: "244", Accent: "32", Good: "34", Bad: "167", Warn: "136", Pending: "134"},
			badge: "25", cursor: "24", cursorText: brightText,
		},
		Dark: {
			text:  [styleCount]lipgloss.Color{Faint: "245", Accent: "75", Good: "78", Bad: "203", Warn: "214", Pending: "177"},
			badge: "25", cursor: "237", cursorText: brightText,
		},
		Light: {text: deepText, badge: "25", cursor: "189", cursorText: deepText},
	}
)

// Theme turns lines into bytes. The zero Theme writes plain UTF-8, for a pipe.
type Theme struct {
	// ASCII replaces every other character, keeping the widths.
	ASCII bool

	styles    [styleCount]lipgloss.Style
	normal    [styleCount]string // the escape sequence that starts each style
	highlight [styleCount]string
}

// NewTheme returns the theme for a terminal with the environment that getenv reads.
// NO_COLOR overrides the palette, and a locale that is not UTF-8 turns ASCII on.
func NewTheme(p Palette, getenv func(string) string) Theme {
	t := Theme{ASCII: !localeIsUTF8(getenv)}
	term := getenv("TERM")
	if term == "dumb" {
		return t
	}
	if p != Dark && p != Light && p != Mono {
		p = paletteOfBackground(getenv("COLORFGBG"))
	}
	if getenv("NO_COLOR") != "" || strings.HasPrefix(term, "vt") {
		p = Mono
	}
	renderer := lipgloss.NewRenderer(io.Discard)
	renderer.SetColorProfile(termenv.ANSI256)
	if term == "linux" || term == "ansi" {
		renderer.SetColorProfile(termenv.ANSI)
	}
	for st := range styleCount {
		normal, highlight := look(renderer.NewStyle(), st, p)
		t.styles[st] = normal
		t.normal[st], t.highlight[st] = opening(normal), opening(highlight)
	}
	return t
}

// look returns a style as it is drawn ordinarily and under the cursor.
func look(base lipgloss.Style, st Style, p Palette) (normal, highlight lipgloss.Style) {
	base = base.Bold(st == Strong || st == Accent || st == Badge || st == Bad)
	if p == Mono {
		return base.Reverse(st == Badge), base.Reverse(true)
	}
	c := palettes[p]
	if st == Badge {
		base = base.Foreground(lipgloss.Color("231")).Background(c.badge)
		return base, base
	}
	return base.Foreground(c.text[st]), base.Foreground(c.cursorText[st]).Background(c.cursor)
}

// opening is what Lip Gloss writes before text of this style. Working it out
// once makes a frame a matter of copying.
func opening(s lipgloss.Style) string {
	before, _, _ := strings.Cut(s.Render("x"), "x")
	return before
}

// paletteOfBackground reads COLORFGBG, whose last number is the background.
func paletteOfBackground(fgbg string) Palette {
	switch fgbg[strings.LastIndexByte(fgbg, ';')+1:] {
	case "0", "8":
		return Dark
	case "7", "15":
		return Light
	}
	return Auto
}

// localeIsUTF8 takes an unset locale for UTF-8, as in most containers and on Windows.
func localeIsUTF8(getenv func(string) string) bool {
	for _, name := range []string{"LC_ALL", "LC_CTYPE", "LANG"} {
		if v := strings.ToLower(getenv(name)); v != "" {
			return strings.Contains(v, "utf") || !strings.Contains(v, ".") && v != "c" && v != "posix"
		}
	}
	return true
}

// Lipgloss returns a style for components that draw with Lip Gloss themselves.
func (t *Theme) Lipgloss(st Style) lipgloss.Style { return t.styles[st] }

// Render joins the lines with newlines, dropping the blanks at their ends.
func (t *Theme) Render(lines ...Line) string {
	var b strings.Builder
	for i, l := range lines {
		if i > 0 {
			b.WriteByte('\n')
		}
		t.renderLine(&b, l.TrimEnd())
	}
	return t.Transliterate(b.String())
}

func (t *Theme) renderLine(b *strings.Builder, l Line) {
	open := ""
	for _, s := range l {
		want := t.normal[s.style]
		if s.highlighted {
			want = t.highlight[s.style]
		}
		if want != open {
			if open != "" {
				b.WriteString(ansi.ResetStyle)
			}
			b.WriteString(want)
			open = want
		}
		b.WriteString(s.text)
	}
	if open != "" {
		b.WriteString(ansi.ResetStyle)
	}
}

// asciiFor has a stand-in of the same width for each sign that the screens use.
var asciiFor = map[rune]byte{
	'─': '-', '│': '|', '┃': '|', '├': '+', '└': '`', '┄': '.', '═': '=', '–': '-', '—': '-', '…': '~', '·': '.',
	'●': '*', '◌': 'o', '◐': 'o', '✕': 'x', '✓': '+', '■': '#', '█': '#', '░': '.', '•': '*', '≠': '#',
	'→': '>', '←': '<', '↑': '^', '↓': 'v', '▸': '+', '▾': '-', '›': '>', '§': 'S', '×': 'x', 'µ': 'u',
}

// Transliterate applies the ASCII setting to text that was drawn elsewhere.
func (t *Theme) Transliterate(s string) string {
	if !t.ASCII {
		return s
	}
	var b strings.Builder
	for len(s) > 0 {
		if s[0] < utf8.RuneSelf {
			b.WriteByte(s[0])
			s = s[1:]
			continue
		}
		cluster, width := ansi.FirstGraphemeCluster(s, ansi.GraphemeWidth)
		r, _ := utf8.DecodeRuneInString(cluster)
		if c, ok := asciiFor[r]; ok {
			b.WriteByte(c)
		} else {
			b.WriteString(strings.Repeat("?", width))
		}
		s = s[len(cluster):]
	}
	return b.String()
}
