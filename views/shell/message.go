package shell

import (
	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/views"
	"github.com/pcepcon/pcepcon/views/styled"
)

const hexPerRow = 16

// Message draws a logged message: its row of the log, every field, and the bytes.
func (p Page) Message(m lspview.Message) []styled.Line {
	var fields []styled.Line
	for _, row := range views.FieldTree(views.Inspect(m), func(string) bool { return true }, p.Width) {
		fields = append(fields, row.Text)
	}
	return paragraphs(
		styled.Table(views.MessageColumns(), []lspview.Message{m}, p.Width),
		fields,
		views.Hex(m.Raw, 0, 0, 0, (len(m.Raw)+hexPerRow-1)/hexPerRow, hexPerRow, true),
	)
}
