package textfile

import (
	"fmt"
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"
)

// Entry is a leaf as written, ADDR or ADDR=HOP,HOP,..., and the line it came from.
type Entry struct {
	Text string
	Line int
}

// LeafOptions say how to read a list of leaves. The zero value guesses the columns.
type LeafOptions struct {
	// LeafColumn and PathColumn are each a title, or a number from 1. PathColumn may be "none".
	LeafColumn, PathColumn string
	// Limit raises the most leaves that a file may hold above 1,000,000.
	Limit int
}

const maxLeaves = 1_000_000

// Leaves is [LeafOptions.Read] with no options, and without the notes.
func Leaves(name string, data []byte) ([]Entry, error) {
	entries, _, err := LeafOptions{}.Read(name, data)
	return entries, err
}

// Read reads a list of leaves: plain text, or a table as a spreadsheet saves it. The notes
// say which columns of a table were used, and all that was not.
//
// In a table with a row of titles, the leaves are the column called leaf, address or the like,
// with hops from one called path. Without titles, a single column of addresses is taken. A doubt
// between columns is an error. One line may list many leaves. Blank lines and # comments are
// skipped. Names are not resolved.
func (o LeafOptions) Read(name string, data []byte) (entries []Entry, notes []string, err error) {
	text, err := decodeAnyBytes(name, data)
	if err != nil {
		return nil, nil, err
	}
	const mostHeadings = 100
	limit := max(o.Limit, maxLeaves)
	tooMany := Errorf(name, 0, "it holds more than %d leaves, which is over limits.tree_leaves", limit)
	t, ok := readTable(text, limit+mostHeadings)
	if !ok {
		return nil, nil, tooMany
	} else if len(t.rows) == 0 {
		return nil, nil, Errorf(name, 0, "there are no leaves in it")
	}
	l, err := o.findLayout(name, t.rows)
	if err != nil {
		return nil, nil, err
	}
	if l.leaf == noColumn {
		entries = cellEntries(l.rows, limit)
	} else if entries, err = l.entries(name); err != nil {
		return nil, nil, err
	}
	if len(entries) > limit {
		return nil, nil, tooMany
	} else if len(entries) == 0 {
		return nil, nil, Errorf(name, 0, "there are no leaves in it")
	}
	for i, e := range entries {
		if !utf8.ValidString(e.Text) {
			return nil, nil, &Error{File: name, Line: e.Line, Err: ErrNotUTF8}
		} else if strings.Count(e.Text, `"`)%2 != 0 {
			return nil, nil, Errorf(name, e.Line, "the quote in %.60q is never closed", e.Text)
		}
		entries[i].Text = withoutHostPrefix(e.Text)
	}
	return entries, l.notes(t), nil
}

// withoutHostPrefix turns a leaf such as 192.0.2.1/32, as an inventory gives it, into its address.
func withoutHostPrefix(entry string) string {
	leaf, _, _ := strings.Cut(entry, "=")
	if !strings.Contains(leaf, "/") {
		return entry
	}
	if prefix, err := netip.ParsePrefix(leaf); err == nil && prefix.IsSingleIP() {
		return prefix.Addr().String() + entry[len(leaf):]
	}
	return entry
}

// overflow returns the column whose hops need no quotes around their commas, because it is the last.
func (l layout) overflow() int {
	if last := len(l.titles.cells) - 1; last >= 0 && l.path == last {
		return last
	} else if last >= 0 && l.leaf == last && slices.ContainsFunc(l.rows, func(r row) bool { return strings.Contains(r.cell(last), "=") }) {
		return last
	}
	return noColumn
}

func (l layout) entries(name string) ([]Entry, error) {
	entries, overflow := make([]Entry, 0, len(l.rows)), l.overflow()
	for _, r := range l.rows {
		if slices.Equal(r.cells, l.titles.cells) { // two exports joined
			continue
		}
		text := r.cell(l.leaf)
		switch {
		case text == "":
			return nil, Errorf(name, r.line, "this row has no leaf in column %d", l.leaf+1)
		case l.path != noColumn && l.path == overflow && l.path < len(r.cells):
			text = withHops(text, r.cells[l.path:])
		case r.cell(l.path) != "":
			text = withHops(text, r.cells[l.path:l.path+1])
		case l.leaf == overflow:
			text = strings.Join(slices.DeleteFunc(slices.Clone(r.cells[l.leaf:]), func(cell string) bool { return cell == "" }), ",")
		}
		entries = append(entries, Entry{text, r.line})
	}
	return entries, nil
}

// hopSeparators are what people put between the hops of a path, besides commas.
var hopSeparators = strings.NewReplacer("->", ",", "→", ",", ">", ",", ";", ",", "\n", ",")

func withHops(leaf string, cells []string) string {
	var hops []string
	for part := range strings.SplitSeq(hopSeparators.Replace(strings.Join(cells, ",")), ",") {
		// A node's name may hold spaces, but a path ends with its leaf.
		if words := strings.Fields(part); listsAddresses(part) || words[len(words)-1] == leaf {
			hops = append(hops, words...)
		} else {
			hops = append(hops, strings.TrimSpace(part))
		}
	}
	if len(hops) == 0 {
		return leaf
	}
	return leaf + "=" + strings.Join(hops, ",")
}

// listsAddresses reports whether a cell's spaces, if it has any, separate addresses or labels. A node's name may hold spaces.
func listsAddresses(cell string) bool {
	for word := range strings.FieldsSeq(cell) {
		if strings.HasSuffix(word, ",") || !isNumber(word) && !startsWithAddress(strings.TrimPrefix(word, "loose:")) {
			return false
		}
	}
	return true
}

// cellEntries takes every cell as a leaf, except that the cells after one with "=" are its hops.
// It stops at one more than limit.
func cellEntries(rows []row, limit int) []Entry {
	entries := make([]Entry, 0, len(rows))
	for _, r := range rows {
		var path []string // a leaf with "=", and the hops after it
		endPath := func() {
			if path != nil {
				entries, path = append(entries, Entry{strings.Join(path, ","), r.line}), nil
			}
		}
		add := func(word string) {
			switch {
			case len(entries) > limit:
			case strings.Contains(word, "="):
				endPath()
				path = []string{word}
			case path != nil:
				path = append(path, word)
			default:
				entries = append(entries, Entry{word, r.line})
			}
		}
		for _, cell := range r.cells {
			if !listsAddresses(cell) {
				add(cell)
				continue
			}
			for word := range strings.FieldsSeq(cell) {
				add(word)
			}
		}
		endPath()
	}
	return entries
}

// notes says what of a table was used, and what was not. A plain list needs none.
func (l layout) notes(t table) (notes []string) {
	if l.leaf == noColumn {
		return nil
	}
	used := "leaves from " + l.describe(l.leaf)
	if l.path != noColumn {
		used += ", hops from " + l.describe(l.path)
	}
	overflow := l.overflow()
	isUsed := func(i int) bool { return i == l.leaf || i == l.path || overflow != noColumn && i > overflow }
	if ignored := slices.DeleteFunc(l.filledColumns(), isUsed); len(ignored) > 0 {
		used += "; ignored " + l.describe(ignored...)
	}
	notes = append(notes, used)

	skipped := t.commentedOut
	for _, heading := range l.above {
		skipped = append(skipped, heading.line)
	}
	for _, r := range l.rows {
		if slices.Equal(r.cells, l.titles.cells) {
			skipped = append(skipped, r.line)
		}
	}
	slices.Sort(skipped)
	if len(skipped) > 0 {
		notes = append(notes, "skipped as a heading or a comment: line "+listOf(skipped, strconv.Itoa))
	}
	if len(t.multiline) > 0 {
		notes = append(notes, fmt.Sprintf("a quoted cell runs over several lines, from line %s", listOf(t.multiline, strconv.Itoa)))
	}
	return notes
}
