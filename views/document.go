package views

import (
	"slices"

	"github.com/pcepcon/pcepcon/views/styled"
)

// Document is a page of text in which some lines stand for things that can be opened.
type Document struct {
	Lines []styled.Line
	// Items holds the line of each such thing, in the order in which they were given.
	Items []int
}

func (d *Document) add(lines ...styled.Line) { d.Lines = append(d.Lines, lines...) }

func (d *Document) addItems(lines ...styled.Line) {
	for _, l := range lines {
		d.Items = append(d.Items, len(d.Lines))
		d.add(l)
	}
}

// addTable adds a table whose rows are items.
func (d *Document) addTable(table []styled.Line) {
	d.add(table[0])
	d.addItems(table[1:]...)
}

// Under returns the document with a heading before it.
func (d Document) Under(heading []styled.Line) Document {
	out := Document{Lines: slices.Concat(heading, d.Lines)}
	for _, line := range d.Items {
		out.Items = append(out.Items, line+len(heading))
	}
	return out
}

// section is a blank line, a heading and the body, or nothing without a body.
func section(heading string, body []styled.Line) []styled.Line {
	if len(body) == 0 {
		return nil
	}
	return append([]styled.Line{nil, styled.Accent.Text(heading)}, body...)
}

func field(label, value string) styled.Field {
	return styled.Field{Label: label, Value: styled.Plain.Text(value)}
}

// columnsOrStack sets two blocks side by side where they fit.
func columnsOrStack(left, right []styled.Line, width int) []styled.Line {
	if w := styled.Widest(left) + 3; width != styled.Unlimited && w+styled.Widest(right) <= width {
		return styled.Beside(left, w, nil, right)
	}
	return append(left, right...)
}

// grid is a table of cells that are already drawn.
func grid(titles []string, rows [][]styled.Line, numeric bool, width int) []styled.Line {
	columns := make([]styled.Column[[]styled.Line], len(titles))
	for i, title := range titles {
		columns[i] = styled.Column[[]styled.Line]{
			Title: title, Right: numeric && i > 0, Shrinks: !numeric, Min: 4,
			Cell: func(row []styled.Line) styled.Line { return row[i] },
		}
	}
	return styled.Table(columns, rows, width)
}
