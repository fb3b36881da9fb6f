package lspview

import (
	"cmp"
	"iter"
	"slices"
	"strings"

	"github.com/pcepcon/pcepcon/lspview/internal/filter"
)

// window places w in a list of count rows whose anchor is at the given position,
// if that is in the list. It returns an empty page with room for the rows, and
// their positions. Reversed reads the list from its end.
func window[Row any](w Window, count, total, anchor int, reversed bool) (Page[Row], iter.Seq[int]) {
	flip := func(i int) int {
		if reversed {
			return count - 1 - i
		}
		return i
	}
	page := Page[Row]{Offset: max(w.Offset, 0), Anchor: -1, Matched: count, Total: total}
	limit := min(positiveOr(w.Limit, count), count)
	if w.Anchor != "" && anchor >= 0 && anchor < count {
		page.Anchor = flip(anchor)
		page.Offset = max(page.Anchor-min(max(w.Above, 0), limit-1), 0)
	}
	switch {
	case w.Tail:
		page.Offset = count - limit
	case w.Anchor != "":
		page.Offset = min(page.Offset, count-limit)
	default:
		page.Offset = min(page.Offset, count)
	}
	start, end := page.Offset, min(page.Offset+limit, count)
	page.Rows = make([]Row, 0, end-start)
	return page, func(yield func(int) bool) {
		for i := start; i < end && yield(flip(i)); i++ {
		}
	}
}

// chooseSort returns the index of the key that text names.
func chooseSort(keys []string, text string) (key int, reversed bool, err error) {
	name, reversed := strings.CutPrefix(strings.ToLower(text), "-")
	if name == "" {
		return 0, reversed, nil
	}
	if key = slices.Index(keys, name); key < 0 {
		return 0, false, ErrBadQuery.with("cannot sort by %q; use %s", name, joinComma(keys))
	}
	return key, reversed, nil
}

func compile[Item any](schema filter.Schema[Item], text string) (func(Item) bool, error) {
	passes, err := schema.Compile(text)
	if err != nil {
		return nil, ErrBadQuery.with("%v", err)
	}
	return passes, nil
}

// listing describes a list that is short enough to filter and sort for each query.
type listing[Item any] struct {
	schema filter.Schema[Item]
	sorts  []sorting[Item] // The first is the default, and breaks the ties of the others.
	id     func(Item) string
}

type sorting[Item any] struct {
	name    string
	compare func(a, b Item) int
}

func sortBy[Item any, K cmp.Ordered](name string, key func(Item) K) sorting[Item] {
	return sorting[Item]{name, func(a, b Item) int { return cmp.Compare(key(a), key(b)) }}
}

func (l *listing[Item]) sortKeys() []string {
	keys := make([]string, len(l.sorts))
	for i, s := range l.sorts {
		keys[i] = s.name
	}
	return keys
}

// pick filters and sorts items, which it may reorder, and makes rows of those in the window.
func pick[Item, Row any](l *listing[Item], items []Item, w Window, row func(Item) Row) (Page[Row], error) {
	passes, err := compile(l.schema, w.Filter)
	if err != nil {
		return Page[Row]{}, err
	}
	by, reversed, err := chooseSort(l.sortKeys(), w.Sort)
	if err != nil {
		return Page[Row]{}, err
	}
	total := len(items)
	if passes != nil {
		items = slices.DeleteFunc(items, func(item Item) bool { return !passes(item) })
	}
	slices.SortFunc(items, func(a, b Item) int {
		if order := l.sorts[by].compare(a, b); order != 0 {
			return order
		}
		return l.sorts[0].compare(a, b)
	})
	anchor := -1
	if w.Anchor != "" {
		anchor = slices.IndexFunc(items, func(item Item) bool { return l.id(item) == w.Anchor })
	}
	page, positions := window[Row](w, len(items), total, anchor, reversed)
	for i := range positions {
		page.Rows = append(page.Rows, row(items[i]))
	}
	return page, nil
}

func itself[T any](row T) T { return row }

// vocabulary is what can be said about a list.
type vocabulary struct {
	check      func(text string) error
	filterKeys func() []string
	sortKeys   []string
}

func vocabularyOf[Item any](schema filter.Schema[Item], sortKeys ...string) vocabulary {
	check := func(text string) error {
		_, err := compile(schema, text)
		return err
	}
	return vocabulary{check, schema.Keys, sortKeys}
}

func (l *listing[Item]) vocabulary() vocabulary { return vocabularyOf(l.schema, l.sortKeys()...) }

func (l List) vocabulary() vocabulary {
	switch l {
	case ListLSPs:
		keys := make([]string, len(lspSorts))
		for i, by := range lspSorts {
			keys[i] = by.name
		}
		return vocabularyOf(lspSchema, keys...)
	case ListLeaves:
		return vocabularyOf(leafSchema)
	case ListMessages:
		return vocabularyOf(messageSchema, "time")
	case ListSessions:
		return sessionList.vocabulary()
	case ListRefusals:
		return refusalList.vocabulary()
	case ListGroups:
		return groupList.vocabulary()
	case ListRequests:
		return requestList.vocabulary()
	case ListNodes:
		return nodeList.vocabulary()
	case ListLinks:
		return linkList.vocabulary()
	case ListProblems:
		return problemList.vocabulary()
	}
	return vocabularyOf(filter.Schema[struct{}]{})
}

// CheckFilter says what is wrong with a filter, if anything. It is quick enough
// to call for each key typed.
//
// A filter is words that must all hold. A word is a keyword such as "down", text
// to look for, or a key with ":" (contains), "=" (is), "<" or ">" and values
// joined by commas. A "!" before a word inverts it, and on its own at the start
// inverts them all. Quotes make plain text of anything.
func CheckFilter(list List, filter string) error { return list.vocabulary().check(filter) }

// FilterKeys returns the keys, each with its colon, and the keywords of a list's filter.
func FilterKeys(list List) []string { return list.vocabulary().filterKeys() }

// SortKeys returns the keys by which a list can be sorted, the default first.
func SortKeys(list List) []string { return list.vocabulary().sortKeys }
