package tui

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/charmbracelet/bubbles/cursor"
	"github.com/charmbracelet/bubbles/textarea"
	tea "github.com/charmbracelet/bubbletea"

	"github.com/pcepcon/pcepcon/pcepclient/change"
	"github.com/pcepcon/pcepcon/pcepclient/wire"
	"github.com/pcepcon/pcepcon/views/styled"
)

// mostEditorLines is the text area's own limit. A longer message is edited as hex.
const mostEditorLines = 9999

// editor holds a message as YAML or hex, to be sent as it is.
type editor struct {
	keysOnly
	pcc  string
	text textarea.Model
}

// editMessage opens raw for editing: as YAML, or as hex if it is too broken for that.
func (m *model) editMessage(pcc string, raw []byte) tea.Cmd {
	if why := m.cannotWrite(); why != "" {
		return m.warn("cannot edit and send: " + why)
	}
	theme := m.theme
	return await(m, func(context.Context) (*editor, error) {
		text, err := wire.ToYAML(raw)
		if err != nil || len(raw) == 0 || strings.Count(text, "\n") >= mostEditorLines {
			text = hexLines(raw)
		}
		return newEditor(pcc, text, theme), nil
	}, func(e *editor) tea.Cmd {
		m.show(e)
		return nil
	})
}

func hexLines(raw []byte) string {
	var b strings.Builder
	for line := range slices.Chunk(raw, 16) {
		fmt.Fprintf(&b, "% x\n", line)
	}
	return b.String()
}

func newEditor(pcc, text string, theme *styled.Theme) *editor {
	area := textarea.New()
	area.Prompt, area.MaxHeight, area.MaxWidth = "", mostEditorLines, 0
	area.Placeholder = "a message as YAML, or as hex such as 20 02 00 04"
	faint := theme.Lipgloss(styled.Faint)
	area.FocusedStyle = textarea.Style{LineNumber: faint, Placeholder: faint, CursorLineNumber: theme.Lipgloss(styled.Accent)}
	area.Cursor.SetMode(cursor.CursorStatic)
	area.KeyMap.Paste.SetEnabled(false)
	area.SetValue(text)
	area.Focus()
	area, _ = area.Update(tea.KeyMsg{Type: tea.KeyCtrlHome})
	return &editor{pcc: pcc, text: area}
}

func (e *editor) fit(body size) {
	e.text.SetWidth(body.width)
	e.text.SetHeight(body.height)
}

func (e *editor) press(m *model, key tea.KeyMsg) tea.Cmd {
	switch key.Type {
	case tea.KeyEsc:
		m.closeDialog()
	case tea.KeyCtrlS:
		return m.plan(change.Intent{Action: change.Raw, PCC: e.pcc, Document: []byte(e.text.Value()), DocumentName: "message"}, planOptions{})
	case tea.KeyCtrlX:
		e.text.Reset()
	case tea.KeyTab:
		e.text.InsertString("  ")
	default:
		e.text, _ = e.text.Update(key)
	}
	return nil
}

func (e *editor) draw() sheet {
	return sheet{
		title:    styled.Accent.Text("Send anything").Add(styled.Plain, " to "+e.pcc+", as YAML or hex"),
		rendered: e.text.View(),
		keys:     []hint{{key: "ctrl+s", label: "preview"}, {key: "ctrl+x", label: "clear"}, {key: "esc", label: "discard"}},
	}
}
