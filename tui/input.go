package tui

import (
	"github.com/charmbracelet/bubbles/cursor"
	"github.com/charmbracelet/bubbles/textinput"
	tea "github.com/charmbracelet/bubbletea"

	"github.com/pcepcon/pcepcon/views/styled"
)

// input is a one-line text field with the usual editing keys.
type input struct{ field textinput.Model }

func newInput(text string) input {
	field := textinput.New()
	field.Cursor.SetMode(cursor.CursorStatic) // blinking would wake an idle console
	field.KeyMap.Paste.SetEnabled(false)      // the terminal pastes; this key would run xclip
	field.Focus()
	field.SetValue(text)
	return input{field}
}

func (in *input) text() string { return in.field.Value() }

func (in *input) set(text string) {
	in.field.SetValue(text)
	in.field.CursorEnd()
}

// edit applies a key and reports whether the text changed.
func (in *input) edit(key tea.KeyMsg) bool {
	before := in.text()
	in.field, _ = in.field.Update(key)
	return in.text() != before
}

func (in *input) line(width int) styled.Line {
	return withTextCursor(in.text(), in.field.Position(), width)
}

// withTextCursor draws a line that is being edited, keeping the cursor in sight.
func withTextCursor(line string, at, width int) styled.Line {
	text := []rune(line + " ")
	before := styled.Plain.Text(string(text[:at])).CutLeft(width - 2)
	return before.Add(styled.Badge, string(text[at])).Add(styled.Plain, string(text[at+1:])).Cut(width)
}
