package textfile

import (
	"encoding/csv"
	"errors"
	"io"
	"net/netip"
	"slices"
	"strings"
	"unicode"
)

// Entry is a leaf as written, ADDR or ADDR=HOP,HOP,..., and the line it came from.
type Entry struct {
	Text string
	Line int
}

// Column titles, folded, the most telling first.
var (
	leafTitles = []string{"leaf", "leaves", "leafaddress", "address", "addresses", "addr", "ipaddress", "ip", "routerid",
		"loopback", "destination", "endpoint", "node", "router", "hostname", "name"}
	pathTitles = []string{"path", "hops", "ero"}
)

// Leaves reads a list of leaves: plain text, or a table as a spreadsheet saves it.
//
// In a table with a row of titles, the leaves are the column called leaf,
// address or the like, with hops from one called path. Without titles, a single
// column of addresses is taken; a table with none or several is refused. One line
// may list many leaves. Blank lines and # comments are skipped. Names are not resolved.
func Leaves(name string, data []byte) ([]Entry, error) {
	text, err := Decode(name, data)
	if err != nil {
		return nil, err
	}
	rows, err := readRows(name, text)
	if err != nil {
		return nil, err
	}
	entries, err := leavesOfRows(name, rows)
	if err == nil && len(entries) == 0 {
		err = Errorf(name, 0, "there are no leaves in it")
	}
	return entries, err
}

type row struct {
	cells []string
	line  int
}

func (r row) cell(column int) string {
	if column < 0 || column >= len(r.cells) {
		return ""
	}
	return r.cells[column]
}

func readRows(name, text string) ([]row, error) {
	text, separator := findSeparator(withoutComments(text))
	reader := csv.NewReader(strings.NewReader(text))
	reader.Comma, reader.FieldsPerRecord, reader.TrimLeadingSpace = separator, -1, separator != '\t'
	var rows []row
	for {
		cells, err := reader.Read()
		if errors.Is(err, io.EOF) {
			return rows, nil
		}
		if mistake, ok := errors.AsType[*csv.ParseError](err); ok {
			return nil, &Error{File: name, Line: mistake.StartLine, Err: mistake.Err}
		} else if err != nil {
			return nil, &Error{File: name, Err: err}
		}
		for i, cell := range cells {
			cells[i] = cleanCell(cell)
		}
		if slices.ContainsFunc(cells, func(cell string) bool { return cell != "" }) {
			line, _ := reader.FieldPos(0)
			rows = append(rows, row{cells, line})
		}
	}
}

// cleanCell drops padding, and the apostrophe that tells a spreadsheet to keep text as text.
func cleanCell(cell string) string {
	cell = strings.TrimFunc(cell, func(r rune) bool { return unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) })
	return strings.TrimPrefix(cell, "'")
}

// withoutComments empties comments but keeps their lines, so that line numbers
// hold. A row of titles may begin with a column called "#".
func withoutComments(text string) string {
	var b strings.Builder
	for line := range strings.Lines(text) {
		line = strings.TrimRight(line, " \n")
		trimmed := strings.TrimSpace(line)
		if strings.HasPrefix(trimmed, "#") && strings.IndexAny(trimmed, ",;\t") != 1 {
			line = ""
		} else if before, _, found := strings.Cut(line, " # "); found && !strings.Contains(line, `"`) {
			line = before
		}
		b.WriteString(line + "\n")
	}
	return b.String()
}

// findSeparator obeys and removes Excel's "sep=;" line. Without one it takes the
// separator found outside quotes on the most lines; commas after "=" join hops.
func findSeparator(text string) (string, rune) {
	if first, rest, _ := strings.Cut(text, "\n"); len(first) == 5 && strings.EqualFold(first[:4], "sep=") {
		return "\n" + rest, rune(first[4])
	}
	const separators = "\t;|,"
	var counts [len(separators)]int
	for line := range strings.Lines(text) {
		var found [len(separators)]int
		quoted, inPath := false, false
		for _, r := range line {
			quoted, inPath = quoted != (r == '"'), inPath || r == '=' && !quoted
			if i := strings.IndexRune(separators, r); i >= 0 && !quoted && (r != ',' || !inPath) {
				found[i] = 1
			}
		}
		for i := range counts {
			counts[i] += found[i]
		}
	}
	most := slices.Max(counts[:])
	if most == 0 {
		return text, ','
	}
	return text, rune(separators[slices.Index(counts[:], most)])
}

func leavesOfRows(name string, rows []row) ([]Entry, error) {
	// Titles come before any address, though perhaps below a heading.
	for i, r := range rows {
		if slices.ContainsFunc(r.cells, startsWithAddress) {
			break
		}
		if leaf := findColumn(r, leafTitles); leaf >= 0 {
			return columnEntries(name, r, rows[i+1:], leaf, findColumn(r, pathTitles))
		}
	}
	if slices.ContainsFunc(rows, func(r row) bool { return strings.Contains(r.cells[0], "=") }) {
		return cellEntries(rows), nil
	}
	if column, ok := onlyAddressColumn(rows); ok {
		return columnEntries(name, row{}, rows, column, -1)
	}
	if len(rows) > 1 && slices.ContainsFunc(rows, func(r row) bool { return r.cell(0) != "" && r.cell(1) != "" }) {
		return nil, Errorf(name, rows[0].line, `cannot tell which column holds the leaves; give it the title "leaf", or put one leaf on each line`)
	}
	return cellEntries(rows), nil
}

func findColumn(r row, titles []string) int {
	for _, title := range titles {
		if i := slices.IndexFunc(r.cells, func(cell string) bool { return foldKey(cell) == title }); i >= 0 {
			return i
		}
	}
	return -1
}

func startsWithAddress(cell string) bool {
	if end := strings.IndexAny(cell, "= "); end >= 0 {
		cell = cell[:end]
	}
	_, err := netip.ParseAddr(cell)
	return err == nil
}

// onlyAddressColumn finds the one column of a table that holds addresses.
func onlyAddressColumn(rows []row) (int, bool) {
	column, widest := -1, 0
	for _, r := range rows {
		widest = max(widest, len(r.cells))
		for i, cell := range r.cells {
			if i != column && startsWithAddress(cell) {
				if column >= 0 {
					return 0, false
				}
				column = i
			}
		}
	}
	return column, column >= 0 && widest > 1 && len(rows) > 1
}

func columnEntries(name string, titles row, rows []row, leaf, path int) ([]Entry, error) {
	entries := make([]Entry, 0, len(rows))
	for _, r := range rows {
		if slices.Equal(r.cells, titles.cells) { // two exports joined
			continue
		}
		text := r.cell(leaf)
		if text == "" {
			return nil, Errorf(name, r.line, "this row has no leaf in column %d", leaf+1)
		}
		// Hops in the last column need no quotes around their commas.
		if last := len(titles.cells) - 1; path == last && r.cell(path) != "" {
			text += "=" + joinHops(r.cells[path:])
		} else if r.cell(path) != "" {
			text += "=" + joinHops(r.cells[path:path+1])
		} else if leaf == last && strings.Contains(text, "=") {
			text = joinHops(r.cells[leaf:])
		}
		entries = append(entries, Entry{text, r.line})
	}
	return entries, nil
}

func joinHops(cells []string) string {
	var hops []string
	for _, cell := range cells {
		hops = append(hops, splitAddresses(cell)...)
	}
	return strings.Join(hops, ",")
}

// splitAddresses splits a cell at its spaces if they part addresses or labels. A node's name may hold spaces.
func splitAddresses(cell string) []string {
	words := strings.Fields(cell)
	for _, word := range words {
		isLabel := strings.Trim(word, "0123456789") == ""
		if strings.HasSuffix(word, ",") || !isLabel && !startsWithAddress(strings.TrimPrefix(word, "loose:")) {
			return []string{cell}
		}
	}
	return words
}

// cellEntries takes every cell as a leaf, except that the cells after one with "=" are its hops.
func cellEntries(rows []row) []Entry {
	var entries []Entry
	for _, r := range rows {
		var leaves []string
		for _, cell := range r.cells {
			for _, word := range splitAddresses(cell) {
				if last := len(leaves) - 1; last >= 0 && strings.Contains(leaves[last], "=") && !strings.Contains(word, "=") {
					leaves[last] += "," + word
				} else {
					leaves = append(leaves, word)
				}
			}
		}
		for _, leaf := range leaves {
			entries = append(entries, Entry{leaf, r.line})
		}
	}
	return entries
}
