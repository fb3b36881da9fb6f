package tui

import (
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"strings"

	"github.com/charmbracelet/bubbles/cursor"
	"github.com/charmbracelet/bubbles/textarea"
	tea "github.com/charmbracelet/bubbletea"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/lspview/words"
	"github.com/pcepcon/pcepcon/pcepclient/change"
	"github.com/pcepcon/pcepcon/pcepclient/wire"
	"github.com/pcepcon/pcepcon/views"
	"github.com/pcepcon/pcepcon/views/styled"
)

const (
	// maxEditorLines is the text area's own limit. Longer YAML gives way to hex.
	maxEditorLines = 9999
	maxBytesInLine = 64
	// unwrapped is a width at which the text area wraps no line.
	unwrapped   = 1 << 30
	numberWidth = 5
)

// editor holds messages as YAML or hex, to be sent as they are. The text area only
// edits: its own drawing would style every line of a long text after each key.
type editor struct {
	flow *changeFlow
	editorInput
	text textarea.Model
	body size
	// lines are the text, kept until a key is pressed, and top is the first in sight.
	lines []string
	top   int
}

func newTextArea(text string) textarea.Model {
	area := textarea.New()
	area.MaxHeight, area.MaxWidth = maxEditorLines, 0
	area.SetWidth(unwrapped)
	area.Cursor.SetMode(cursor.CursorStatic)
	area.KeyMap.Paste.SetEnabled(false)
	area.SetValue(text)
	area.Focus()
	area, _ = area.Update(tea.KeyMsg{Type: tea.KeyCtrlHome})
	return area
}

func (e *editor) fit(body size) {
	e.body = body
	if e.lines == nil {
		e.lines = strings.Split(e.text.Value(), "\n")
	}
	e.top = clamp(min(e.top, len(e.lines)-body.height), max(e.text.Line()-body.height+1, 0), e.text.Line())
}

func (e *editor) moveCursor(rows int) {
	for range rows {
		e.text.CursorDown()
	}
	for range -rows {
		e.text.CursorUp()
	}
}

func (e *editor) wheel(_ point, rows int) { e.moveCursor(rows) }

func (e *editor) click(at point) bool {
	e.moveCursor(e.top + at.y - e.text.Line())
	e.text.SetCursor(at.x - numberWidth - 1)
	return false
}

func (e *editor) press(key tea.KeyMsg) tea.Cmd {
	e.lines = nil
	switch key.Type {
	case tea.KeyPgDown:
		e.moveCursor(e.body.height)
	case tea.KeyPgUp:
		e.moveCursor(-e.body.height)
	case tea.KeyEsc:
		e.flow.nav.closeDialog()
	case tea.KeyCtrlS:
		return e.flow.plan(change.Intent{Action: change.Raw, PCC: string(e.pcc), Document: []byte(e.text.Value()), DocumentName: "message"}, planOptions{})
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
		title: styled.Accent.Text("Send anything").Add(styled.Plain, " to "+e.router+", as YAML or hex"),
		note:  styled.Faint.Text(unless(len(e.raw) < 2, words.Count(len(e.raw), "message", "messages"))),
		body:  e.drawLines(),
		keys:  []hint{{key: "ctrl+s", label: "preview"}, {key: "ctrl+x", label: "clear"}, {key: "esc", label: "discard"}},
	}
}

func (e *editor) drawLines() (rows []styled.Line) {
	width := e.body.width - numberWidth - 1
	for i := e.top; i < min(e.top+e.body.height, len(e.lines)); i++ {
		number, text := styled.Faint, styled.Plain.Text(e.lines[i])
		if i == e.text.Line() {
			at := e.text.LineInfo()
			number, text = styled.Accent, withTextCursor(e.lines[i], at.StartColumn+at.ColumnOffset, width)
		}
		if len(e.lines) == 1 && e.lines[0] == "" {
			text = text.Add(styled.Faint, "a message as YAML, or as hex such as 20 02 00 04")
		}
		rows = append(rows, styled.Concat(number.Textf("%*d ", numberWidth, i+1), text.Cut(width)))
	}
	return rows
}

// editorInput is what the editor starts with.
type editorInput struct {
	pcc    lspview.PCC
	router string // as the operator calls it
	// raw is each message as the router has it. Where its numbers are a draft's,
	// standard is the same with the RFC's, which YAML is written in.
	raw, standard [][]byte
	remark        string
}

func editorInputFor(s selection) editorInput {
	d := editorInput{pcc: s.key.PCC, router: s.router}
	if s.message == nil {
		return d
	}
	d.raw = [][]byte{s.message.Raw}
	if s.message.Standard != nil {
		d.standard = [][]byte{s.message.Standard}
	}
	return d
}

// editorInputOfPlan holds every message for the plan's first router.
func editorInputOfPlan(plan change.Plan) editorInput {
	d := editorInput{pcc: plan.Steps[0].PCC}
	addr, _ := netip.ParseAddr(string(d.pcc)) // one with an entity ID goes unnamed
	d.router = views.Router(plan.Names[addr], d.pcc)
	for _, s := range plan.Steps {
		if s.PCC != d.pcc {
			d.remark = "only the messages for " + d.router + " are here; those for other routers will not be sent"
			continue
		}
		for _, message := range s.Messages {
			d.raw = append(d.raw, message.Bytes)
		}
	}
	return d
}

// written is the text of the messages: as YAML, or as hex if it is too broken or too long for that.
func (d editorInput) written() (string, error) {
	messages := d.standard
	if messages == nil {
		messages = d.raw
	}
	var documents []string
	lines := 0
	for _, message := range messages {
		text, err := wire.ToYAML(message)
		lines += strings.Count(text, "\n") + 1
		if err != nil || lines >= maxEditorLines {
			return hexLines(d.raw)
		}
		documents = append(documents, text)
	}
	return strings.Join(documents, "---\n"), nil
}

// hexLines makes the lines longer where there would be too many.
func hexLines(messages [][]byte) (string, error) {
	for perLine := 16; perLine <= maxBytesInLine; perLine *= 2 {
		var b strings.Builder
		for _, message := range messages {
			for line := range slices.Chunk(message, perLine) {
				fmt.Fprintf(&b, "% x\n", line)
			}
		}
		if strings.Count(b.String(), "\n") < maxEditorLines {
			return b.String(), nil
		}
	}
	return "", errors.New("these messages are too long to edit here; pcepcon send takes them from a file")
}
