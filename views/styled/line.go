// Package styled is text measured in terminal cells: lines of styled spans, the
// table and the panes that every screen is built from, and the theme that turns
// them into bytes.
//
// Text enters a Line only through Style.Text, which escapes control characters,
// so nothing that a peer sent can reach the terminal as a command.
package styled

import (
	"fmt"
	"slices"
	"strings"

	"github.com/charmbracelet/x/ansi"

	"github.com/pcepcon/pcepcon/lspview"
)

// Style says what a piece of text means. The theme decides how that looks.
type Style uint8

const (
	Plain   Style = iota
	Faint         // labels, rules and other scaffolding
	Strong        // names
	Accent        // titles and keys
	Good          // up, satisfied, confirmed
	Bad           // down, violated, refused
	Warn          // stale, unknown, a departure from the RFCs
	Pending       // sent and not yet confirmed
	Badge         // the program's name, the open tab, the focused button
	styleCount
)

type span struct {
	text        string
	width       int
	style       Style
	highlighted bool
}

// Line is one row of text. Its methods never change their receiver.
type Line []span

// Text returns s in this style, with whatever is not printable escaped.
func (st Style) Text(s string) Line {
	if s == "" {
		return nil
	}
	if isPrintableASCII(s) {
		return Line{{text: s, width: len(s), style: st}}
	}
	s = lspview.Inert(s)
	return Line{{text: s, width: ansi.StringWidth(s), style: st}}
}

// Textf is Text with a format.
func (st Style) Textf(format string, args ...any) Line {
	return st.Text(fmt.Sprintf(format, args...))
}

func isPrintableASCII(s string) bool {
	for i := range len(s) {
		if s[i] < ' ' || s[i] > '~' {
			return false
		}
	}
	return true
}

// Space returns n blank cells.
func Space(n int) Line {
	if n <= 0 {
		return nil
	}
	return Line{{text: strings.Repeat(" ", n), width: n}}
}

// Concat puts the parts one after another.
func Concat(parts ...Line) Line { return slices.Concat(parts...) }

// Join puts sep between the parts that are not empty.
func Join(sep Line, parts ...Line) Line {
	var out Line
	for _, p := range parts {
		if len(p) == 0 {
			continue
		}
		if len(out) > 0 {
			out = append(out, sep...)
		}
		out = append(out, p...)
	}
	return out
}

// Add returns the line followed by s.
func (l Line) Add(st Style, s string) Line { return Concat(l, st.Text(s)) }

// Width is the number of cells that the line takes.
func (l Line) Width() int {
	n := 0
	for _, s := range l {
		n += s.width
	}
	return n
}

// String returns the text without its styles.
func (l Line) String() string {
	var b strings.Builder
	for _, s := range l {
		b.WriteString(s.text)
	}
	return b.String()
}

// Cut shortens the line to width cells, ending it with an ellipsis.
func (l Line) Cut(width int) Line {
	if l.Width() <= width {
		return l
	}
	if width <= 0 {
		return nil
	}
	head, rest := l.split(width - 1)
	ellipsis := rest[0]
	ellipsis.text, ellipsis.width = "…", 1
	return append(head, ellipsis)
}

// CutLeft shortens the line to width cells, starting it with an ellipsis.
func (l Line) CutLeft(width int) Line {
	over := l.Width() - width
	if over <= 0 {
		return l
	}
	if width <= 0 {
		return nil
	}
	_, tail := l.split(over + 1)
	if tail.Width() >= width { // the cut fell inside a wide character
		_, tail = l.split(over + 2)
	}
	return Concat(Faint.Text("…"), tail)
}

// split divides the line after at most width cells.
func (l Line) split(width int) (head, tail Line) {
	for i, s := range l {
		if s.width <= width {
			width -= s.width
			continue
		}
		left, right := s, s
		left.text = ansi.Truncate(s.text, width, "")
		left.width = ansi.StringWidth(left.text)
		right.text, right.width = s.text[len(left.text):], s.width-left.width
		return Concat(l[:i], Line{left}), Concat(Line{right}, l[i+1:])
	}
	return slices.Clip(l), nil
}

// Fit cuts or pads the line to exactly width cells.
func (l Line) Fit(width int) Line {
	l = l.Cut(width)
	return Concat(l, Space(width-l.Width()))
}

// TrimEnd drops the blanks at the end of the line, unless they have a background.
func (l Line) TrimEnd() Line {
	for len(l) > 0 {
		last := l[len(l)-1]
		if last.highlighted || last.style == Badge || !strings.HasSuffix(last.text, " ") {
			break
		}
		l = l[:len(l)-1]
		if text := strings.TrimRight(last.text, " "); text != "" {
			last.text, last.width = text, last.width-len(last.text)+len(text)
			return append(slices.Clip(l), last)
		}
	}
	return l
}

// Highlight returns the line as the cursor shows it.
func (l Line) Highlight() Line {
	out := slices.Clone(l)
	for i := range out {
		out[i].highlighted = true
	}
	return out
}

// Wrap breaks the line at spaces into lines of at most width cells.
func (l Line) Wrap(width int) []Line {
	width = max(width, 2) // room for one wide character
	var out []Line
	for left := l.Width(); left > width; {
		window, _ := l.split(width + 1)
		text := window.String()
		at, gap := width, 0
		if i := strings.LastIndexByte(text, ' '); i > 0 {
			at, gap = ansi.StringWidth(text[:i]), 1
		}
		head, tail := l.split(at)
		_, l = tail.split(gap)
		left -= head.Width() + gap
		out = append(out, head)
	}
	return append(out, l)
}
