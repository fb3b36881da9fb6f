package tui

import (
	"slices"
	"strings"
	"time"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/lspview/words"
	"github.com/pcepcon/pcepcon/views/styled"
)

// list is a cursor in a list of any length. It holds only the rows on the screen
// and a screenful to either side.
type list[R any] struct {
	feed
	by criteria
	id func(R) string

	page        lspview.Page[R]
	loaded      bool
	cursor, top int // positions among the rows that match
	height      int

	// seek is the ID of a row that the cursor is to go to.
	seek string
	// holdPosition leaves the cursor where it is, whichever row comes under it.
	holdPosition bool
	// A log keeps the cursor on its last row until it is moved up.
	log, following bool
}

func (l *list[R]) setUp(kind lspview.List, id func(R) string) {
	l.id = id
	l.by = criteria{kind: kind, changed: func(fromTop bool) {
		if fromTop {
			l.cursor, l.top, l.holdPosition, l.following = 0, 0, true, l.log
		}
		l.ask()
	}}
}

func (l *list[R]) criteria() *criteria { return &l.by }

// window is the part of the list to ask for.
func (l *list[R]) window() lspview.Window {
	screenful := max(l.height, 1)
	w := lspview.Window{Filter: l.by.filter, Sort: l.by.sort, Offset: max(l.top-screenful, 0), Limit: 3 * screenful, NoWait: true}
	switch row, ok := l.current(); {
	case l.seek != "":
		w.Anchor, w.Above = l.seek, screenful*3/2
	case l.following:
		w.Tail = true
	case ok && !l.holdPosition:
		w.Anchor, w.Above = l.id(row), l.cursor-w.Offset
	}
	return w
}

// accept takes an answer, keeping the cursor on its row and that row at its height.
func (l *list[R]) accept(page lspview.Page[R]) {
	stay, height := l.seek, l.height/2
	if row, ok := l.current(); ok && stay == "" && !l.holdPosition {
		stay, height = l.id(row), l.cursor-l.top
	}
	l.page, l.loaded, l.seek, l.holdPosition = page, true, "", false
	if l.following {
		l.cursor = page.Matched - 1
	} else if i := slices.IndexFunc(page.Rows, func(r R) bool { return l.id(r) == stay }); i >= 0 && stay != "" {
		l.cursor = page.Offset + i
		l.top = l.cursor - height
	}
	l.resize(l.height)
}

func (l *list[R]) holds(id string) bool {
	return slices.ContainsFunc(l.page.Rows, func(r R) bool { return l.id(r) == id })
}

// goTo puts the cursor on the row with this ID, wherever that is.
func (l *list[R]) goTo(id string) {
	l.seek, l.following = id, false
	l.ask()
}

// resize keeps the cursor in sight, and asks for more rows when few are left in hand.
func (l *list[R]) resize(height int) {
	l.height = max(height, 1)
	l.cursor = clamp(l.cursor, 0, l.page.Matched-1)
	l.top = clamp(l.top, l.cursor-l.height+1, l.cursor)
	l.top = clamp(l.top, 0, l.page.Matched-l.height)
	first, end := max(l.top-l.height/2, 0), min(l.top+l.height*3/2, l.page.Matched)
	runningOut := first < l.page.Offset || end > l.page.Offset+len(l.page.Rows)
	if runningOut && l.err == nil && l.cancel == nil {
		l.wanted = true
	}
}

func (l *list[R]) move(rows int) {
	l.cursor = clamp(l.cursor+rows, 0, l.page.Matched-1)
	if rows < -1 || rows > 1 { // paging scrolls too, so the cursor keeps its height
		l.top += rows
	}
	l.following = l.log && l.cursor >= l.page.Matched-1
	l.resize(l.height)
}

// wheel moves the rows, and the cursor only as far as it must.
func (l *list[R]) wheel(_ point, rows int) {
	top := clamp(l.top+rows, 0, l.page.Matched-l.height)
	if top == l.top {
		l.move(rows)
		return
	}
	l.top, l.following = top, false
	l.cursor = clamp(l.cursor, top, top+l.height-1)
}

// pick puts the cursor on the yth row on the screen, and reports whether it was there.
func (l *list[R]) pick(y int) bool {
	if y < 0 || y >= l.height || l.top+y >= l.page.Matched {
		return false
	}
	again := l.cursor == l.top+y
	l.cursor = l.top + y
	l.move(0)
	return again
}

func (l *list[R]) current() (row R, ok bool) {
	if i := l.cursor - l.page.Offset; i >= 0 && i < len(l.page.Rows) {
		return l.page.Rows[i], true
	}
	return row, false
}

// visible returns the rows to draw and the cursor's place among them. After a jump
// those are the nearest in hand, without a cursor, until the right ones come.
func (l *list[R]) visible() (rows []R, cursor int) {
	first := clamp(l.top-l.page.Offset, 0, len(l.page.Rows)-l.height)
	return l.page.Rows[first:min(first+l.height, len(l.page.Rows))], l.cursor - l.page.Offset - first
}

func (l *list[R]) readiness() readiness {
	_, onRow := l.current()
	switch {
	case l.answered && (onRow || l.page.Matched == 0 || l.err != nil):
		return settled
	case l.loaded:
		return changing
	}
	return empty
}

// caption gives the count and the criteria, for the title: "12/480  /down".
func (l *list[R]) caption(matched, total int, unit string) styled.Line {
	count := words.Number(total)
	if l.by.filter != "" {
		count = words.Number(matched) + "/" + count
	}
	if l.page.Pending { // there may be more
		count = ""
	}
	order := unless(l.by.sort == "", "by "+l.by.sort+" ↑")
	if key, reversed := strings.CutPrefix(l.by.sort, "-"); reversed {
		order = "by " + key + " ↓"
	}
	return styled.Join(styled.Space(2), styled.Plain.Text(strings.TrimSpace(count+" "+unit)), styled.Warn.Text(unless(l.by.filter == "", "/"+l.by.filter)),
		styled.Plain.Text(order), l.freshness(), styled.Faint.Text(unless(l.readiness() == settled, "…")))
}

// freshness says that the rows do not come from a current diagnosis.
func (l *list[R]) freshness() styled.Line {
	if l.page.Pending {
		return styled.Pending.Text("diagnosing…")
	}
	return styled.Faint.Text(unless(l.page.AsOf.IsZero(), "as of "+l.page.AsOf.Local().Format(time.TimeOnly)))
}

// position says where the cursor is in a list that does not fit.
func (l *list[R]) position() styled.Line {
	switch {
	case l.following:
		return styled.Faint.Text("following")
	case l.page.Matched <= l.height:
		return nil
	}
	return styled.Faint.Text(words.Number(l.cursor+1) + " of " + words.Number(l.page.Matched))
}

// noMatch explains a list that the filter has emptied.
func (l *list[R]) noMatch(body size) []styled.Line {
	return explain(body, "Nothing matches /"+l.by.filter, "Press / to change the filter, or esc to clear it.")
}

// set holds only its members, so that its keys can be listed.
type set[K comparable] map[K]bool

func (s set[K]) put(key K, member bool) {
	delete(s, key)
	if member {
		s[key] = true
	}
}
