package textfile

import (
	"fmt"
	"net/netip"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

// A rank says how surely a title marks its column as that of the leaves.
type rank int

const (
	noTitle      rank = iota
	nameTitle         // a router, which may be anything to the tree
	addressTitle      // likewise, by its address
	endTitle          // something at the end of a path
	leafTitle
)

func rankOf(title string) rank {
	title = foldKey(title)
	switch title {
	case "leaf", "leaves", "leafaddress":
		return leafTitle
	case "destination", "dest", "endpoint", "egress", "tail", "tailend", "target", "receiver", "receivers":
		return endTitle
	case "address", "addresses", "addr", "ipaddress", "ip", "routerid", "loopback":
		return addressTitle
	case "node", "router", "hostname", "name":
		return nameTitle
	}
	for _, end := range []string{"leaf", "receiver", "destination"} {
		if kind, ok := strings.CutPrefix(title, end); ok && slices.Contains([]rank{nameTitle, addressTitle}, rankOf(kind)) {
			return endTitle
		}
	}
	return noTitle
}

// pathTitles are folded. The first prevails over the others.
var pathTitles = []string{"path", "hops", "ero", "route", "explicitroute", "explicitpath"}

const noColumn = -1

// A layout says where in a table the leaves are.
type layout struct {
	titles     row   // with no cells if there are none
	above      []row // headings
	rows       []row
	leaf, path int
}

// findLayout returns a layout with no leaf column for a plain list, in which every cell is a leaf.
func (o LeafOptions) findLayout(name string, rows []row) (l layout, err error) {
	l = layout{rows: rows, leaf: noColumn, path: noColumn}
	if at := o.findTitles(name, rows); at >= 0 {
		l.above, l.titles, l.rows = rows[:at], rows[at], rows[at+1:]
	}
	switch {
	case o.LeafColumn != "":
		l.leaf, err = l.pick(o.LeafColumn)
	case l.titles.cells != nil:
		l.leaf, err = l.leafByTitle()
	default:
		l.leaf, err = l.leafByContent()
	}
	switch {
	case err != nil || strings.EqualFold(o.PathColumn, "none"):
	case o.PathColumn != "":
		l.path, err = l.pick(o.PathColumn)
	default:
		l.path, err = l.pathByTitle()
	}
	if err == nil && l.path != noColumn && (l.path == l.leaf || l.leaf == noColumn) {
		err = fmt.Errorf("the hops are in %s, and the leaves need another column; pick it with --leaf-column", l.describe(l.path))
	}
	if err != nil {
		return l, &Error{File: name, Line: max(l.titles.line, rows[0].line), Err: err}
	}
	return l, nil
}

// findTitles returns the index of the row of titles, or -1. Titles come before any address, though perhaps below a heading.
func (o LeafOptions) findTitles(name string, rows []row) int {
	widestAbove, onlyPhrases := 0, true
	for i, r := range rows[:len(rows)-1] {
		if slices.ContainsFunc(r.cells, startsWithAddress) || strings.Contains(r.cells[0], "=") {
			break
		}
		best := noTitle
		for _, cell := range r.cells {
			best = max(best, rankOf(cell))
			if cell != "" && !isNumber(cell) && (sameTitle(cell, o.LeafColumn) || sameTitle(cell, o.PathColumn)) {
				return i
			}
		}
		switch {
		case best == noTitle:
		case len(r.cells) > 1 && (best > nameTitle || widestAbove < r.filled()):
			return i
		// In a plain list a word such as "router" may be a node. Only a table of one column has it as a title.
		case len(r.cells) == 1 && onlyPhrases && (best > nameTitle || isSpreadsheet(name) || startsWithAddress(rows[i+1].cells[0])):
			return i
		}
		widestAbove, onlyPhrases = max(widestAbove, r.filled()), onlyPhrases && strings.Contains(r.cells[0], " ")
	}
	// In a column that was picked by number, a word above addresses is a title.
	if n, err := strconv.Atoi(o.LeafColumn); err == nil && len(rows) > 1 && !startsWithAddress(rows[0].cell(n-1)) &&
		!slices.ContainsFunc(rows[1:], func(r row) bool { return !startsWithAddress(r.cell(n - 1)) }) {
		return 0
	}
	return -1
}

func sameTitle(a, b string) bool { return foldKey(a) == foldKey(b) }

func isNumber(text string) bool { return strings.Trim(text, "0123456789") == "" }

func isSpreadsheet(name string) bool {
	return slices.Contains([]string{".csv", ".tsv"}, strings.ToLower(filepath.Ext(name)))
}

func startsWithAddress(cell string) bool {
	if end := strings.IndexAny(cell, "= /"); end >= 0 {
		cell = cell[:end]
	}
	if !strings.ContainsAny(cell, ".:") { // spares the error's allocation
		return false
	}
	_, err := netip.ParseAddr(cell)
	return err == nil
}

// columns lists those for which has is true of some cell.
func (l layout) columns(has func(cell string) bool) (columns []int) {
	var found []bool
	for _, r := range l.rows {
		found = append(found, make([]bool, max(len(r.cells)-len(found), 0))...)
		for i, cell := range r.cells {
			found[i] = found[i] || has(cell)
		}
	}
	for i := range found {
		if found[i] {
			columns = append(columns, i)
		}
	}
	return columns
}

func (l layout) filledColumns() []int {
	return l.columns(func(cell string) bool { return cell != "" })
}

// pick finds the column that the user named, by its title or its number.
func (l layout) pick(choice string) (int, error) {
	if i := slices.IndexFunc(l.titles.cells, func(title string) bool { return sameTitle(title, choice) }); i >= 0 {
		return i, nil
	}
	filled := l.filledColumns()
	if n, err := strconv.Atoi(choice); err == nil && n > 0 && (n <= len(l.titles.cells) || slices.Contains(filled, n-1)) {
		return n - 1, nil
	}
	if l.titles.cells == nil && len(l.rows) > 1 { // the first row is the likeliest to have what was meant
		l.titles = l.rows[0]
	}
	return noColumn, fmt.Errorf("there is no column %q; there are %s", choice, l.describe(filled...))
}

func (l layout) leafByTitle() (int, error) {
	ranked := map[rank][]int{}
	filled := l.filledColumns()
	for i, title := range l.titles.cells {
		if _, ok := slices.BinarySearch(filled, i); ok {
			ranked[rankOf(title)] = append(ranked[rankOf(title)], i)
		}
	}
	// An address is surer than a name beside it, which may be only a description.
	addresses := slices.DeleteFunc(l.columns(startsWithAddress), func(i int) bool { return rankOf(l.titles.cell(i)) < addressTitle })
	for _, candidates := range [][]int{ranked[leafTitle], addresses, ranked[endTitle], ranked[addressTitle], ranked[nameTitle]} {
		if len(candidates) > 0 {
			return l.theOnly(candidates, "leaves", "--leaf-column")
		}
	}
	return l.theOnly(filled, "leaves", "--leaf-column")
}

func (l layout) pathByTitle() (int, error) {
	var candidates []int
	for _, i := range l.filledColumns() {
		if at := slices.Index(pathTitles, foldKey(l.titles.cell(i))); at == 0 && i != l.leaf {
			return i, nil
		} else if at > 0 && i != l.leaf {
			candidates = append(candidates, i)
		}
	}
	return l.theOnly(candidates, "hops", "--path-column")
}

// leafByContent is for rows with no titles. It takes the one column of a table that holds addresses.
func (l layout) leafByContent() (int, error) {
	isList := len(l.rows) == 1 || slices.ContainsFunc(l.rows, func(r row) bool { return strings.Contains(r.cells[0], "=") })
	filled := l.filledColumns()
	if isList || len(filled) == 1 {
		return noColumn, nil
	}
	if addresses := l.columns(startsWithAddress); len(addresses) > 0 {
		return l.theOnly(addresses, "leaves", "--leaf-column")
	}
	if !slices.ContainsFunc(l.rows, func(r row) bool { return r.filled() > 1 }) { // a list that is indented unevenly
		return noColumn, nil
	}
	return l.theOnly(filled, "leaves", "--leaf-column")
}

// theOnly refuses to choose between columns, unless they say the same.
func (l layout) theOnly(candidates []int, content, flag string) (int, error) {
	if len(candidates) == 0 {
		return noColumn, nil
	}
	for _, other := range candidates[1:] {
		if slices.ContainsFunc(l.rows, func(r row) bool { return r.cell(other) != r.cell(candidates[0]) }) {
			return noColumn, fmt.Errorf("cannot tell which column holds the %s: %s; pick one with %s", content, l.describe(candidates...), flag)
		}
	}
	return candidates[0], nil
}

// describe names columns by their number, with their title or else their first cell.
func (l layout) describe(columns ...int) string {
	return listOf(columns, func(i int) string {
		if title := l.titles.cell(i); title != "" {
			return fmt.Sprintf("column %d %.40q", i+1, title)
		}
		for _, r := range l.rows {
			if r.cell(i) != "" {
				return fmt.Sprintf("column %d (%.40q, ...)", i+1, r.cell(i))
			}
		}
		return fmt.Sprint("column ", i+1)
	})
}

// listOf words the first few items, and counts the others.
func listOf[T any](items []T, word func(T) string) string {
	const mostListed = 12
	var listed []string
	for _, item := range items[:min(len(items), mostListed)] {
		listed = append(listed, word(item))
	}
	if len(items) > mostListed {
		listed = append(listed, fmt.Sprintf("and %d more", len(items)-mostListed))
	}
	return strings.Join(listed, ", ")
}
