package tui

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/pcepcon/pcepcon/lspview/words"
	"github.com/pcepcon/pcepcon/views"
	"github.com/pcepcon/pcepcon/views/styled"
)

// document is something read, ready to be drawn at any width.
type document struct {
	title string
	draw  func(now time.Time, width int) views.Document
	// about is what the whole is about, and items what each of its items is.
	about selection
	items []selection
}

// source reads a document, in a command, so it may use the reader and the operator
// but not the status. The functions in its selections run later, in Update.
type source func(context.Context) (document, error)

// withoutItems adapts a drawing that has no items.
func withoutItems(draw func(now time.Time, width int) []styled.Line) func(time.Time, int) views.Document {
	return func(now time.Time, width int) views.Document { return views.Document{Lines: draw(now, width)} }
}

// pane keeps one document up to date.
type pane struct {
	feed
	document
	subject string
	more    string // follows the ellipsis of an excerpt that is cut
}

// follow points the pane at a subject. The old document stays until the new one
// has come, which spares the screen a flicker.
func (p *pane) follow(subject string, src source) {
	if p.start != nil && subject == p.subject {
		return
	}
	p.subject = subject
	p.start = func() read { return into(&p.document, src) }
	p.ask()
}

// clear empties the pane, which then reads nothing.
func (p *pane) clear() {
	p.drop()
	p.start, p.document, p.err = nil, document{}, nil
}

func (p *pane) drawn(now time.Time, width int) views.Document {
	if p.draw == nil || p.refusal() != nil {
		return views.Document{}
	}
	return p.draw(now, width)
}

// excerpt is as much of the document as fits in an area.
func (p *pane) excerpt(now time.Time, area size) []styled.Line {
	lines := p.drawn(now, area.width).Lines
	if len(lines) > area.height && area.height > 0 {
		lines = append(lines[:area.height-1:area.height-1], styled.Faint.Text("…"+p.more))
	}
	return lines
}

// titled is an excerpt under a rule.
func (p *pane) titled(title string, now time.Time, area size) []styled.Line {
	lines := []styled.Line{styled.Rule(styled.Strong.Text(title), nil, area.width)}
	for _, l := range styled.Indent(gutter, p.excerpt(now, size{area.width - gutter - 1, area.height - 1})) {
		lines = append(lines, l.Cut(area.width))
	}
	return lines
}

// documentPage shows a document that scrolls. The cursor goes from item to item.
type documentPage struct {
	pane      pane
	kind      screen
	label     string // its name until the document has one
	text      views.Document
	body      size
	top, item int
	// follows keeps the end of a growing document in sight, as a log does, until that is scrolled away.
	follows bool
}

func newDocumentPage(kind screen, label string, src source) *documentPage {
	p := &documentPage{kind: kind, label: label}
	p.pane.follow("", src)
	return p
}

func (p *documentPage) name() string   { return cmp.Or(p.pane.title, p.label) }
func (p *documentPage) screen() screen { return p.kind }
func (p *documentPage) feeds() []*feed { return []*feed{&p.pane.feed} }

func (p *documentPage) readiness() readiness {
	if p.pane.answered {
		return settled
	}
	return empty
}

func (p *documentPage) fit(body size, now time.Time) {
	lastTop := len(p.text.Lines) - p.body.height
	wasAtEnd := p.top >= lastTop
	p.body, p.text = body, p.pane.drawn(now, body.width-gutter-1)
	p.item = clamp(p.item, 0, len(p.text.Items)-1)
	p.scroll(0)
	if p.follows && wasAtEnd && len(p.text.Lines)-body.height > lastTop {
		p.move(far)
	}
}

func (p *documentPage) scroll(rows int) {
	p.top = clamp(p.top+rows, 0, len(p.text.Lines)-p.body.height)
}

// move steps to the next item if that is in sight, and otherwise scrolls toward it.
func (p *documentPage) move(rows int) {
	by := clamp(rows, -1, 1)
	exists := func(item int) bool { return item >= 0 && item < len(p.text.Items) }
	inSight := func(item int) bool {
		return exists(item) && p.text.Items[item] >= p.top && p.text.Items[item] < p.top+p.body.height
	}
	if rows != by {
		p.scroll(rows)
		for range min(rows*by, len(p.text.Items)) {
			if next := p.item + by; inSight(next) || !inSight(p.item) && exists(next) {
				p.item = next
			}
		}
		return
	}
	if !inSight(p.item + by) {
		p.scroll(by)
	}
	if inSight(p.item + by) {
		p.item += by
	}
}

func (p *documentPage) wheel(_ point, rows int) { p.scroll(rows) }

func (p *documentPage) click(at point) bool {
	i := slices.Index(p.text.Items, p.top+at.y)
	again := i == p.item
	if i >= 0 {
		p.item = i
	}
	return again
}

func (p *documentPage) selection() selection {
	switch {
	case p.pane.refusal() != nil:
		return selection{}
	case p.item < len(p.pane.items):
		return p.pane.items[p.item]
	}
	return p.pane.about
}

func (p *documentPage) draw() sheet {
	if err := p.pane.refusal(); err != nil {
		return sheet{body: explain(p.body, err.Error(), "Press esc to go back.")}
	}
	s := sheet{note: scrollNote(p.top, p.body.height, len(p.text.Lines))}
	for i := p.top; i < min(p.top+p.body.height, len(p.text.Lines)); i++ {
		here := len(p.text.Items) > 0 && p.text.Items[p.item] == i
		s.body = append(s.body, withCursor(p.text.Lines[i], here, false, p.body.width))
	}
	return s
}

// scrollNote says how much of a text is out of sight.
func scrollNote(top, height, total int) styled.Line {
	more := total - top - height
	above, below := unless(top <= 0, "↑ "+words.Number(top)), unless(more <= 0, "↓ "+words.Number(more)+" more")
	return styled.Join(styled.Space(2), styled.Faint.Text(above), styled.Plain.Text(below))
}

// paragraph is a document of one paragraph.
func paragraph(title, text string) document {
	return document{title: title, draw: withoutItems(func(_ time.Time, width int) []styled.Line { return styled.Plain.Text(text).Wrap(width) })}
}

// textPage shows text that does not change.
func textPage(kind screen, label string, draw func(width int) []styled.Line) page {
	d := document{draw: withoutItems(func(_ time.Time, width int) []styled.Line { return draw(width) })}
	return newDocumentPage(kind, label, func(context.Context) (document, error) { return d, nil })
}
