package tui

import (
	"context"

	"github.com/charmbracelet/bubbles/cursor"
	"github.com/charmbracelet/bubbles/textarea"
	tea "github.com/charmbracelet/bubbletea"

	"github.com/pcepcon/pcepcon/lspview/words"
	"github.com/pcepcon/pcepcon/pcepclient/change"
	"github.com/pcepcon/pcepcon/views/styled"
)

const (
	// mostEditorLines is the text area's own limit. Longer YAML gives way to hex.
	mostEditorLines = 9999
	mostBytesInLine = 64
)

// editor holds messages as YAML or hex, to be sent as they are.
type editor struct {
	draft
	text textarea.Model
	body size
	// drawn is kept until the text or its size changes, since drawing visits every line.
	drawn string
}

func editSelected(m *model, s selection) tea.Cmd { return m.edit(draftFor(s)) }

func (m *model) edit(d draft) tea.Cmd {
	if why := m.cannotWrite(); why != "" {
		return m.warn("cannot edit and send: " + why)
	}
	theme := m.theme
	return await(m, func(context.Context) (*editor, error) {
		text, err := d.written()
		return &editor{draft: d, text: newTextArea(text, theme)}, err
	}, func(e *editor) tea.Cmd {
		if m.show(e); d.remark != "" {
			return m.warn(d.remark)
		}
		return nil
	})
}

func newTextArea(text string, theme *styled.Theme) textarea.Model {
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
	return area
}

func (e *editor) fit(body size) {
	if body != e.body {
		e.body, e.drawn = body, ""
		e.text.SetWidth(body.width)
		e.text.SetHeight(body.height)
	}
	if e.drawn == "" {
		e.drawn = e.text.View()
	}
}

func (e *editor) wheel(_ point, rows int) {
	e.drawn = ""
	key := tea.KeyMsg{Type: tea.KeyDown}
	if rows < 0 {
		key.Type, rows = tea.KeyUp, -rows
	}
	for range rows {
		e.text, _ = e.text.Update(key)
	}
}

func (e *editor) click(point) bool { return false }

func (e *editor) press(m *model, key tea.KeyMsg) tea.Cmd {
	e.drawn = ""
	switch key.Type {
	case tea.KeyEsc:
		m.closeDialog()
	case tea.KeyCtrlS:
		return m.plan(change.Intent{Action: change.Raw, PCC: string(e.pcc), Document: []byte(e.text.Value()), DocumentName: "message"}, planOptions{})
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
		title:    styled.Accent.Text("Send anything").Add(styled.Plain, " to "+e.router+", as YAML or hex"),
		note:     styled.Faint.Text(unless(len(e.raw) < 2, words.Count(len(e.raw), "message", "messages"))),
		rendered: e.drawn,
		keys:     []hint{{key: "ctrl+s", label: "preview"}, {key: "ctrl+x", label: "clear"}, {key: "esc", label: "discard"}},
	}
}
