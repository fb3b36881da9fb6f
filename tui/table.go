package tui

import (
	"context"
	"slices"
	"time"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/views/styled"
)

// table says what tells one list from another.
type table[R any] struct {
	label   string
	kind    screen
	list    lspview.List
	id      func(R) string
	fetch   func(context.Context, lspview.Window) (lspview.Page[R], error)
	columns func(now time.Time) []styled.Column[R]
	choose  func(R) selection
	// empty says why there are no rows, and what to try.
	empty func() []string
	// peek, if set, is shown under the rows for the one at the cursor.
	peek func(R) source
	// banner, if set, is shown over the rows.
	banner source
	// log starts the cursor on the last row, and has it follow new ones.
	log bool
}

func staticColumns[R any](columns []styled.Column[R]) func(time.Time) []styled.Column[R] {
	return func(time.Time) []styled.Column[R] { return columns }
}

func sentences(text ...string) func() []string { return func() []string { return text } }

const (
	minPeekHeight = 5
	// A body this tall keeps room for the peek however many rows there are.
	tallBody = 28
)

// tablePage is any list: a banner, the rows, and a look at the selected one.
type tablePage[R any] struct {
	list[R]
	spec         table[R]
	banner, peek pane

	body       size
	now        time.Time
	above      []styled.Line
	peekHeight int
}

// newTablePage makes a page. Until the operator has touched the console the
// cursor stays at the top, since the first rows arrive in any order.
func newTablePage[R any](b pages, spec table[R]) *tablePage[R] {
	p := &tablePage[R]{spec: spec}
	p.setUp(spec.list, spec.id)
	p.log, p.following = spec.log, spec.log
	p.start = func() read {
		if b.untouched() && p.cursor == 0 {
			p.holdPosition = true
		}
		window := p.window()
		return func(ctx context.Context) (func(), error) {
			page, err := spec.fetch(ctx, window)
			return func() { p.accept(page) }, err
		}
	}
	if spec.banner != nil {
		p.banner.follow("", spec.banner)
	}
	return p
}

func (p *tablePage[R]) name() string   { return p.spec.label }
func (p *tablePage[R]) screen() screen { return p.spec.kind }
func (p *tablePage[R]) feeds() []*feed { return []*feed{&p.feed, &p.banner.feed, &p.peek.feed} }

func (p *tablePage[R]) fit(body size, now time.Time) {
	p.body, p.now = body, now
	p.above = styled.Indent(1, p.banner.excerpt(now, size{body.width - 2, body.height / 3}))
	room := body.height - len(p.above) - 1 // less the heading
	p.peekHeight = 0
	if p.spec.peek != nil {
		rows := max(p.page.Matched, 3) + 1
		if body.height >= tallBody {
			rows = min(rows, room*3/5)
		}
		if room-rows > minPeekHeight {
			p.peekHeight = room - rows
		}
	}
	p.resize(room - p.peekHeight)
	if row, ok := p.current(); ok && p.peekHeight > 0 {
		p.peek.follow(p.id(row), p.spec.peek(row))
	} else if p.readiness() == settled {
		p.peek.clear()
	}
}

func (p *tablePage[R]) click(at point) bool { return p.pick(at.y - len(p.above) - 1) }

func (p *tablePage[R]) selection() selection {
	if row, ok := p.current(); ok && p.refusal() == nil {
		return p.spec.choose(row)
	}
	return selection{}
}

func (p *tablePage[R]) draw() sheet {
	s := sheet{title: p.caption(p.page.Matched, p.page.Total, ""), note: p.position()}
	rest := size{p.body.width, p.body.height - len(p.above)}
	switch err := p.refusal(); {
	case err != nil:
		s.body = explain(rest, err.Error())
	case !p.loaded:
	case p.page.Matched == 0 && p.page.Pending:
		s.body = explain(rest, "The network is being diagnosed.", "Every LSP has to be read once. The result will appear here.")
	case p.page.Total == 0 && !p.page.AsOf.IsZero() && p.spec.kind == onProblems:
		s.body = explain(rest, "The last diagnosis found nothing wrong.", "The network has changed since. The next result will appear here.")
	case p.page.Total == 0:
		s.body = explain(rest, p.spec.empty()...)
	case p.page.Matched == 0:
		s.body = p.noMatch(rest)
	default:
		s.body = p.drawTable(p.spec.columns(p.now), true, p.body.width)
		if p.peekHeight > 0 {
			s.body = append(s.body, p.peek.titled(p.peek.title, p.now, size{p.body.width, p.peekHeight})...)
		}
	}
	s.body = slices.Concat(p.above, s.body)
	return s
}

// drawTable draws the visible rows under their heading.
func (l *list[R]) drawTable(columns []styled.Column[R], focused bool, width int) []styled.Line {
	rows, cursor := l.visible()
	lines := styled.Table(columns, rows, width-gutter)
	for i := range lines {
		lines[i] = cursorRow(lines[i], i > 0 && i-1 == cursor, focused, width)
	}
	return styled.Height(l.height+1, lines)
}

// withInvitation follows a fact with the keys that would change it, where they work.
func (b pages) withInvitation(fact, invitation string) []string {
	switch why := b.status.cannotWrite(); {
	case why != "":
		return []string{fact, "Nothing can be changed from here: " + why + "."}
	case b.status.Sessions == 0:
		return []string{fact, needsARouter}
	}
	return []string{fact, invitation}
}

const needsARouter = "No router is connected. Press 1 to see where to point them."
