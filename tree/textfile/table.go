package textfile

import (
	"slices"
	"strings"
	"unicode"
)

// A table is the rows of a list or a spreadsheet. It is not read with encoding/csv, which either
// refuses a stray quote or lets it swallow the rows that follow.
type table struct {
	rows []row
	// commentedOut has the lines of comments below the first row, and multiline those of rows with a line break in a cell.
	commentedOut, multiline []int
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

func (r row) filled() (cells int) {
	for _, cell := range r.cells {
		if cell != "" {
			cells++
		}
	}
	return cells
}

// readTable stops, and reports false, once there are more than limit rows, or cells in a row.
func readTable(text string, limit int) (t table, ok bool) {
	text, separator := findSeparator(text)
	t.rows = make([]row, 0, min(strings.Count(text, "\n"), limit)+1)
	for line := 1; text != ""; line++ {
		first, below, _ := strings.Cut(text, "\n")
		if isComment(first) {
			if len(t.rows) > 0 {
				t.commentedOut = append(t.commentedOut, line)
			}
			text = below
			continue
		}
		cells, rest := cutRow(text, separator, limit)
		if before, _, found := strings.Cut(first, " # "); found && !strings.Contains(first, `"`) && !t.isFullRow(cells) {
			cells, _ = cutRow(before, separator, limit)
		}
		if r := (row{cells, line}); r.filled() > 0 {
			t.rows = append(t.rows, r)
		}
		if len(t.rows) > limit || len(cells) > limit {
			return t, false
		}
		if breaks := strings.Count(strings.TrimSuffix(text[:len(text)-len(rest)], "\n"), "\n"); breaks > 0 {
			t.multiline = append(t.multiline, line)
			line += breaks
		}
		text = rest
	}
	return t, true
}

// isFullRow reports whether a # stands inside a row of the table, as in "Rack # 4", and so starts no comment.
func (t *table) isFullRow(cells []string) bool {
	return len(t.rows) > 0 && len(cells) == len(t.rows[0].cells) && !strings.Contains(cells[len(cells)-1], "# ")
}

// isComment allows for a row of titles that begins with a column called "#".
func isComment(line string) bool {
	line = strings.TrimSpace(line)
	return strings.HasPrefix(line, "#") && strings.IndexAny(line, ",;\t") != 1
}

func cutRow(text string, separator byte, limit int) (cells []string, rest string) {
	ends := string([]byte{separator, '\n'})
	for len(cells) <= limit {
		cell, after, quoted := cutQuoted(strings.TrimLeft(text, " "), ends)
		if !quoted {
			end := strings.IndexAny(text, ends)
			if end < 0 {
				end = len(text)
			}
			cell, after = text[:end], text[end:]
		}
		cells = append(cells, cleanCell(cell))
		if after == "" || after[0] == '\n' {
			return cells, strings.TrimPrefix(after, "\n")
		}
		text = after[1:]
	}
	return cells, ""
}

// cutQuoted takes a cell that is quoted as RFC 4180 §2 has it. Any other quote is only a character.
func cutQuoted(text, ends string) (cell, after string, ok bool) {
	after, ok = strings.CutPrefix(text, `"`)
	for ok {
		_, after, ok = strings.Cut(after, `"`)
		if !strings.HasPrefix(after, `"`) {
			break
		}
		after = after[1:]
	}
	if !ok {
		return "", "", false
	}
	cell = strings.ReplaceAll(text[1:len(text)-len(after)-1], `""`, `"`)
	after = strings.TrimLeft(after, " ")
	return cell, after, after == "" || strings.Contains(ends, after[:1])
}

// cleanCell drops padding, and the apostrophe that tells a spreadsheet to keep text as text.
func cleanCell(cell string) string {
	cell = strings.TrimFunc(cell, func(r rune) bool { return unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) })
	return strings.TrimPrefix(cell, "'")
}

// findSeparator obeys and removes Excel's "sep=;" line. Without one it takes the
// separator found outside quotes on the most lines; commas after "=" join hops.
func findSeparator(text string) (string, byte) {
	if first, rest, _ := strings.Cut(text, "\n"); len(first) == 5 && strings.EqualFold(first[:4], "sep=") {
		return "\n" + rest, first[4]
	}
	const separators = "\t;|,"
	var counts [len(separators)]int
	for line := range strings.Lines(text) {
		if isComment(line) {
			continue
		}
		line, _, _ = strings.Cut(line, " # ")
		var found [len(separators)]int
		quoted, inPath, paired := false, false, strings.Count(line, `"`)%2 == 0
		for _, c := range []byte(line) {
			quoted = paired && quoted != (c == '"')
			inPath = inPath || c == '=' && !quoted
			if i := strings.IndexByte(separators, c); i >= 0 && !quoted && (c != ',' || !inPath) {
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
	return text, separators[slices.Index(counts[:], most)]
}
