package textfile

import (
	"encoding/csv"
	"errors"
	"io"
	"slices"
	"strings"
	"unicode"
)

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
