package styled

import (
	"math"
	"strings"
)

// Unlimited is the width of output that is not going to a terminal. Nothing is
// cut, wrapped or dropped at this width.
const Unlimited = math.MaxInt32

// Hang wraps text to width with the label before its first line and blanks
// before the others.
func Hang(label, text Line, width int) []Line {
	lines := text.Wrap(width - label.Width())
	for i := range lines {
		lines[i] = Concat(label, lines[i])
		label = Space(label.Width())
	}
	return lines
}

// Indent moves the lines right by n cells.
func Indent(n int, lines []Line) []Line {
	out := make([]Line, len(lines))
	for i, l := range lines {
		if len(l) > 0 {
			out[i] = Concat(Space(n), l)
		}
	}
	return out
}

// Widest is the width of the longest line.
func Widest(lines []Line) int {
	n := 0
	for _, l := range lines {
		n = max(n, l.Width())
	}
	return n
}

// Height cuts or pads the lines to exactly n.
func Height(n int, lines []Line) []Line {
	out := make([]Line, max(n, 0))
	copy(out, lines)
	return out
}

// Beside sets right next to left, which takes leftWidth cells, with gap between.
func Beside(left []Line, leftWidth int, gap Line, right []Line) []Line {
	n := max(len(left), len(right))
	left, right = Height(n, left), Height(n, right)
	out := make([]Line, n)
	for i := range out {
		out[i] = Concat(left[i].Fit(leftWidth), gap, right[i])
	}
	return out
}

// Centre puts the lines in the middle of an area.
func Centre(lines []Line, width, height int) []Line {
	out := make([]Line, max(height-len(lines), 0)/2, max(height, len(lines)))
	for _, l := range lines {
		out = append(out, Concat(Space((width-l.Width())/2), l))
	}
	return out
}

// Rule is a horizontal line with a title near its left end and a note near its right.
func Rule(title, note Line, width int) Line {
	if width == Unlimited {
		return Join(Space(2), title, note)
	}
	if len(note) > 0 {
		note = Concat(Space(1), note.Cut(width/2), Faint.Text(" ─"))
	}
	if len(title) > 0 {
		title = Concat(Faint.Text("─ "), title.Cut(width-note.Width()-4), Space(1))
	}
	fill := strings.Repeat("─", max(width-title.Width()-note.Width(), 0))
	return Concat(title, Faint.Text(fill), note)
}

// Field is one labelled value of a detail page.
type Field struct {
	Label string
	Value Line
}

// Fields lines up the values after their labels, leaving out the empty ones.
func Fields(width int, fields ...Field) []Line {
	labelWidth := 0
	for _, f := range fields {
		if len(f.Value) > 0 {
			labelWidth = max(labelWidth, Faint.Text(f.Label).Width())
		}
	}
	var out []Line
	for _, f := range fields {
		if len(f.Value) > 0 {
			out = append(out, Hang(Faint.Text(f.Label).Fit(labelWidth+2), f.Value, width)...)
		}
	}
	return out
}
