package views

import "github.com/pcepcon/pcepcon/views/styled"

// HexWidth is the width of a hex dump with perRow bytes in a row.
func HexWidth(perRow int, withText bool) int {
	width := len("0000 ") + perRow*2 + perRow/4
	if withText {
		width += 2 + perRow
	}
	return width
}

// Hex draws height rows of a dump, starting at row first. The bytes are grouped
// in PCEP's 32-bit words, and those from start up to end are highlighted.
func Hex(raw []byte, start, end, first, height, perRow int, withText bool) []styled.Line {
	var out []styled.Line
	for at := first * perRow; at < len(raw) && len(out) < height; at += perRow {
		mark := " "
		if at < end && start < at+perRow {
			mark = ">"
		}
		line, text := styled.Faint.Textf("%04x", at).Add(styled.Accent, mark), styled.Line(nil)
		for i := at; i < min(at+perRow, len(raw)); i++ {
			digits, letter := styled.Plain.Textf("%02x", raw[i]), styled.Faint.Text(".")
			if raw[i] > ' ' && raw[i] <= '~' {
				letter = styled.Plain.Text(string(rune(raw[i])))
			}
			if start <= i && i < end {
				digits, letter = digits.Highlight(), letter.Highlight()
			}
			if i%4 == 0 {
				line = append(line, styled.Space(1)...)
			}
			line, text = append(line, digits...), append(text, letter...)
		}
		if withText {
			line = styled.Concat(line.Fit(HexWidth(perRow, false)+2), text)
		}
		out = append(out, line)
	}
	return out
}

// HexColumn is the byte of a dump's row that is drawn x cells from its left.
func HexColumn(x int) int {
	const wordWidth = len(" 00000000")
	x -= len("0000 ")
	return x/wordWidth*4 + max(x%wordWidth-1, 0)/2
}
