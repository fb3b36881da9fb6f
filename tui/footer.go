package tui

import (
	"strings"

	"github.com/pcepcon/pcepcon/views/styled"
)

// hint is one entry of the footer.
type hint struct {
	key, label  string
	unavailable bool
}

// footers are the keys that matter most on each screen, the most important first.
// A narrow footer drops them from the end, and always keeps the help.
var footers = map[screen]string{
	onSessions:  "enter l w n / : m N R",
	onSession:   "l w m R esc : D A X e",
	onLSPs:      "enter a n w / : p r d m s f u",
	onTree:      "a p r w f / d : space z m h i u",
	onLSP:       "r c e d w m esc : h i",
	onGroups:    "enter r n N w / : d x",
	onGroup:     "r a p enter w esc : d x",
	onMessages:  "tab z o / e x : Z L",
	onRequests:  "enter w u J L / : m",
	onProblems:  "enter r P / :",
	onTopology:  "tab enter d D f / : R s",
	onHistory:   "enter / esc :",
	onJournal:   "enter u / esc :",
	onProposals: "enter d / esc :",
	onLab:       "enter space / esc",
	onWhy:       "enter r esc :",
	onText:      "enter esc :",
	onHelp:      "esc",
}

// replayFooter comes before a screen's own keys in a replay.
const replayFooter = ", . "

// hints are the footer's entries for the present page, ending with help.
func (m *model) hints() []hint {
	keys := footers[m.page().screen()] + " ?"
	if m.Replay != nil {
		keys = replayFooter + keys
	}
	var hints []hint
	s, readOnly := m.page().selection(), m.Replay != nil || m.status.ReadOnly
	for key := range strings.FieldsSeq(keys) {
		if a := m.boundTo(key); a != nil && (!a.writes || !readOnly) {
			hints = append(hints, hint{key, a.label(), m.unavailable(a, s) != ""})
		}
	}
	return hints
}

// footer shows as many hints as fit, and always the last.
func (m *model) footer(s sheet) styled.Line {
	if m.prompt != nil {
		return m.prompt.draw(m.size.width)
	}
	hints := s.keys
	if m.dialog() == nil {
		hints = m.hints()
	}
	draw := func(h hint) styled.Line {
		if h.unavailable {
			return styled.Faint.Text(" " + h.key + " " + h.label + " ")
		}
		return styled.Accent.Text(" "+h.key).Add(styled.Plain, " "+h.label+" ")
	}
	var line styled.Line
	last := draw(hints[len(hints)-1])
	for _, h := range hints[:len(hints)-1] {
		if line.Width()+draw(h).Width()+last.Width() > m.size.width+1 {
			break
		}
		line = append(line, draw(h)...)
	}
	return styled.Concat(line, last).TrimEnd()
}
