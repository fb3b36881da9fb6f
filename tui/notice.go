package tui

import (
	"fmt"
	"regexp"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/pcepcon/pcepcon/views/styled"
)

const noticeTime = 8 * time.Second

// notice is the line above the footer.
type notice struct {
	text styled.Line
	at   time.Time
	// lasting keeps it until a key is pressed, so that bad news is not missed.
	lasting bool
}

func (m *model) say(text styled.Line, lasting bool) tea.Cmd {
	m.notice = notice{text, time.Now(), lasting}
	return nil
}

func (m *model) succeed(format string, args ...any) tea.Cmd {
	return m.say(styled.Good.Text("● ").Add(styled.Plain, fmt.Sprintf(format, args...)), false)
}

func (m *model) warn(text string) tea.Cmd { return m.say(styled.Warn.Text("! "+text), true) }

func (m *model) fail(err error) tea.Cmd { return m.say(failure(err), true) }

func failure(err error) styled.Line { return styled.Bad.Text("✕ " + err.Error()) }

// noticeText is what most needs saying now.
func (m *model) noticeText() styled.Line {
	switch s := &m.status; {
	case m.keysAreStuck():
		return styled.Pending.Textf("◌ %s is waiting for the speaker's answer", m.held[0]).Add(styled.Faint, " (esc cancels)")
	case m.prompt != nil:
		return m.prompt.advice(m.size.width - 2)
	case m.planning != nil:
		return styled.Pending.Text("◌ working out the change").Add(styled.Faint, " (esc cancels)")
	case len(m.notice.text) > 0 && (m.notice.lasting || time.Since(m.notice.at) < noticeTime) && (s.cutOff == nil || m.notice.at.After(s.readAt)):
		return m.notice.text
	case s.cutOff != nil:
		return styled.Bad.Textf("✕ cut off from the speaker at %s; trying again. ", s.cutOffAt.Local().Format(time.TimeOnly)).
			Add(styled.Faint, s.cutOff.Error())
	case s.Notice != "":
		return styled.Warn.Text("! " + s.Notice)
	}
	for _, f := range m.page().feeds() {
		if f.err != nil && f.refusal() == nil {
			return failure(f.err)
		}
	}
	return m.welcome()
}

func (m *model) noticeRows() []styled.Line {
	width := m.size.width - 2
	rows := m.noticeText().Cut(mostNoticeRows * width).Wrap(width)
	if len(rows) > mostNoticeRows {
		rows = append(rows[:mostNoticeRows-1], styled.Join(styled.Space(1), rows[mostNoticeRows-1:]...).Cut(width))
	}
	return styled.Indent(1, rows)
}

var keyInText = regexp.MustCompile(`\[(?:/[^\]]+|[^ \]]+)\]`)

// withKeys draws a sentence that names keys, as in "[a] adds a leaf".
func withKeys(text string) (line styled.Line) {
	done := 0
	for _, at := range keyInText.FindAllStringIndex(text, -1) {
		line, done = line.Add(styled.Plain, text[done:at[0]]).Add(styled.Accent, text[at[0]:at[1]]), at[1]
	}
	return line.Add(styled.Plain, text[done:])
}
