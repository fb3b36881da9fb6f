// Package leaffile reads a list of leaves from text as it is typed, or from a table as a
// spreadsheet saves it.
package leaffile

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"net/netip"
	"slices"
	"strings"
	"unicode"
)

// The headings of the column of leaves, the best first, and of the column of their hops.
var (
	leafHeadings = []string{"leaf", "leaves", "leafaddress", "address", "addresses", "ipaddress", "addr", "ip",
		"destination", "egress", "routerid", "loopback", "node", "router"}
	hopHeadings = []string{"hops", "path", "ero", "via"}
)

// Leaf is ADDR or ADDR=HOP,HOP,... and the line that it came from.
type Leaf struct {
	Text string
	Line int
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

// Parse finds the leaves in text. It does not check that names exist.
func Parse(text string) ([]Leaf, error) {
	rows, err := split(text)
	if err != nil {
		return nil, err
	}
	leaves, err := pick(rows)
	if err == nil && len(leaves) == 0 {
		err = errors.New("it holds no leaves")
	}
	return leaves, err
}

func pick(rows []row) ([]Leaf, error) {
	for i, header := range rows {
		if column := headed(header, leafHeadings); column >= 0 {
			return fromColumn(rows[i+1:], column, headed(header, hopHeadings))
		}
		if slices.ContainsFunc(header.cells, isAddress) {
			break
		}
	}
	filled := columnsWhere(rows, func(cell string) bool { return cell != "" })
	if len(rows) == 1 || len(filled) <= 1 {
		return fromEveryCell(rows), nil
	}
	if addressed := columnsWhere(rows, isAddress); len(addressed) == 1 {
		column := addressed[0]
		first := slices.IndexFunc(rows, func(r row) bool { return isAddress(r.cell(column)) })
		if first == 0 {
			return fromColumn(rows, column, -1)
		}
	}
	return nil, fmt.Errorf("line %d: cannot tell which column holds the leaves; head it \"leaf\", or write one leaf on each line", rows[0].line)
}

// headed returns the column of header that has the earliest of the headings, or -1.
func headed(header row, headings []string) int {
	for _, heading := range headings {
		if column := slices.IndexFunc(header.cells, func(cell string) bool { return squeeze(cell) == heading }); column >= 0 {
			return column
		}
	}
	return -1
}

// squeeze makes "Router ID", "router_id" and "router-id" the same.
func squeeze(heading string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsSpace(r) || r == '_' || r == '-' {
			return -1
		}
		return unicode.ToLower(r)
	}, heading)
}

func columnsWhere(rows []row, matches func(cell string) bool) []int {
	var columns []int
	for _, r := range rows {
		for column, cell := range r.cells {
			if matches(cell) && !slices.Contains(columns, column) {
				columns = append(columns, column)
			}
		}
	}
	return columns
}

func isAddress(cell string) bool {
	address, _, _ := strings.Cut(cell, "=")
	_, err := netip.ParseAddr(address)
	return err == nil
}

func fromColumn(rows []row, leafColumn, hopColumn int) ([]Leaf, error) {
	var leaves []Leaf
	for _, r := range rows {
		text := r.cell(leafColumn)
		if text == "" {
			return nil, fmt.Errorf("line %d: column %d, which holds the leaves, is empty", r.line, leafColumn+1)
		}
		if hops := strings.FieldsFunc(r.cell(hopColumn), isHopSeparator); len(hops) > 0 {
			text += "=" + strings.Join(hops, ",")
		}
		leaves = append(leaves, Leaf{text, r.line})
	}
	return leaves, nil
}

func isHopSeparator(r rune) bool { return r == ',' || r == ';' || unicode.IsSpace(r) }

func fromEveryCell(rows []row) []Leaf {
	var leaves []Leaf
	for _, r := range rows {
		for _, cell := range r.cells {
			words := strings.Fields(cell)
			// A node's name may hold spaces; an address does not.
			if len(words) > 0 && !isAddress(words[0]) {
				words = []string{cell}
			}
			for _, word := range words {
				leaves = append(leaves, Leaf{word, r.line})
			}
		}
	}
	return leaves
}

// split cuts text into rows of trimmed cells, without comments and empty rows.
func split(text string) ([]row, error) {
	lines := strings.Split(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(text), "\n")
	separator := takeSeparator(lines)
	reader := csv.NewReader(strings.NewReader(strings.Join(lines, "\n")))
	reader.Comma, reader.FieldsPerRecord, reader.TrimLeadingSpace = separator, -1, separator != '\t'
	var rows []row
	for {
		cells, err := reader.Read()
		if errors.Is(err, io.EOF) {
			return rows, nil
		}
		if err != nil {
			return nil, err
		}
		line, _ := reader.FieldPos(0)
		for i, cell := range cells {
			cells[i] = strings.TrimFunc(cell, isPadding)
		}
		if slices.ContainsFunc(cells, func(cell string) bool { return cell != "" }) {
			rows = append(rows, row{cells, line})
		}
	}
}

func isPadding(r rune) bool { return unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) }

// takeSeparator chooses what parts the cells, and blanks the comments and a spreadsheet's
// "sep=" line. The commas of an unquoted ADDR=HOP,HOP part nothing.
func takeSeparator(lines []string) rune {
	counts := map[rune]int{}
	explicitHops := false
	for i, line := range lines {
		lines[i] = withoutComment(line)
		if declared, ok := strings.CutPrefix(strings.ToLower(line), "sep="); ok && len(declared) == 1 && strings.Contains(separators, declared) {
			lines[i], counts[rune(declared[0])] = "", len(lines)+1
			continue
		}
		bare := unquoted(lines[i])
		explicitHops = explicitHops || strings.Contains(bare, "=")
		for _, separator := range separators {
			if strings.ContainsRune(bare, separator) {
				counts[separator]++
			}
		}
	}
	best := rune(separators[0])
	for _, separator := range separators {
		if counts[separator] > counts[best] && (separator != ',' || !explicitHops) {
			best = separator
		}
	}
	return best
}

// separators are in order of preference: a comma also turns up inside cells.
const separators = ";\t|,"

func withoutComment(line string) string {
	if strings.Contains(line, `"`) && !strings.HasPrefix(strings.TrimSpace(line), "#") {
		return line
	}
	// "#" alone heads a column of row numbers, and "rack #2" is a cell.
	if rest, ok := strings.CutPrefix(strings.TrimSpace(line), "#"); ok {
		if rest != "" && strings.ContainsAny(rest[:1], separators) {
			return line
		}
		return ""
	}
	if before, _, found := strings.Cut(line, " # "); found {
		return before
	}
	return line
}

func unquoted(line string) string {
	var bare strings.Builder
	for i, part := range strings.Split(line, `"`) {
		if i%2 == 0 {
			bare.WriteString(part)
		}
	}
	return bare.String()
}
