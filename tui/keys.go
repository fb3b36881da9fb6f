package tui

import (
	"slices"
	"strings"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/pcepcon/pcepcon/views/styled"
)

// longWait is when a key that waits for its rows is worth a notice.
const longWait = time.Second

// hold queues a key. Once the wait has been announced, esc gives up the queue.
func (m *model) hold(key tea.KeyMsg) {
	if key.Type == tea.KeyEsc && m.keysAreStuck() {
		m.held = nil
		return
	}
	if len(m.held) == 0 {
		m.heldAt = time.Now()
	}
	m.held = append(m.held, m.separate(key)...)
}

func (m *model) keysAreStuck() bool { return len(m.held) > 0 && time.Since(m.heldAt) >= longWait }

// separate splits what fast typing joined: several letters in one message, and
// esc followed by a letter, which reads as alt. A paste stays whole.
func (m *model) separate(key tea.KeyMsg) []tea.KeyMsg {
	if key.Paste {
		return []tea.KeyMsg{key}
	}
	var keys []tea.KeyMsg
	if key.Alt && (!m.typing() || !editsByWord(key)) {
		key.Alt = false
		keys = append(keys, tea.KeyMsg{Type: tea.KeyEsc})
	}
	if key.Type != tea.KeyRunes || key.Alt {
		return append(keys, key)
	}
	for _, r := range key.Runes {
		keys = append(keys, tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune{r}})
	}
	return keys
}

func editsByWord(key tea.KeyMsg) bool {
	return slices.Contains([]string{"alt+b", "alt+f", "alt+d", "alt+left", "alt+right", "alt+backspace", "alt+delete"}, key.String())
}

func (m *model) typing() bool { return m.prompt != nil || m.dialog() != nil }

// releaseKeys presses the held keys as far as the data that they need has come.
func (m *model) releaseKeys() tea.Cmd {
	var cmds []tea.Cmd
	for len(m.held) > 0 && !m.mustWait(m.held[0]) {
		key := m.held[0]
		m.held = m.held[1:]
		m.touch()
		cmds = append(cmds, m.press(key))
		m.fit()
	}
	return tea.Batch(cmds...)
}

// mustWait keeps a key from acting on a row that is not the one it was meant for.
// Typing and moving never wait for a filter or a sort.
func (m *model) mustWait(key tea.KeyMsg) bool {
	switch {
	case m.awaiting > 0 || m.size.width == 0:
		return true
	case m.prompt != nil && m.prompt.label == commandLabel && key.Type == tea.KeyEnter:
		return m.waitsForRows(m.named(strings.TrimSpace(m.prompt.text())))
	case m.prompt != nil:
		return key.Type == tea.KeyTab && m.prompt.completing
	}
	return m.dialog() == nil && m.planning == nil && !key.Paste && m.waitsForRows(m.bound(key))
}

func (m *model) waitsForRows(a *action) bool {
	switch {
	case a == nil || m.tooSmall() || m.status.cutOff != nil:
		return false
	case a.moves:
		return m.page().readiness() == empty
	}
	return !a.anytime && (m.page().readiness() != settled || !m.status.answered)
}

func (m *model) touch() {
	if m.touched++; m.notice.lasting {
		m.notice = notice{}
	}
}

func (m *model) press(key tea.KeyMsg) tea.Cmd {
	switch {
	case key.Type == tea.KeyCtrlZ && m.quitDropsPeers():
		return m.warn("suspending would stop the Keepalives and drop the routers; run pcepcon serve and attach to it instead")
	case key.Type == tea.KeyCtrlZ:
		return tea.Suspend
	case m.tooSmall(): // nothing may be confirmed unseen
		if key.String() == "q" && !m.quitDropsPeers() {
			return tea.Quit
		}
	case m.planning != nil: // nor by a key typed ahead of its preview
		if key.Type == tea.KeyEsc {
			m.planning()
		}
	case m.prompt != nil:
		return m.prompt.press(m, key)
	case m.dialog() != nil:
		return m.dialog().press(m, key)
	case key.Paste:
		return m.warn("pasted text needs a field: press a to add leaves, / to filter or : for a command")
	default:
		if a := m.bound(key); a != nil {
			return m.perform(a)
		}
		if key.Type == tea.KeyRunes {
			return m.say(styled.Faint.Text(key.String()+" does nothing here; ? lists the keys"), true)
		}
	}
	return nil
}
