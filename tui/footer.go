package tui

import (
	"strings"

	"github.com/pcepcon/pcepcon/views/styled"
)

// hint is one entry of the footer.
type hint struct{ key, label string }

func (h hint) draw() styled.Line {
	return styled.Accent.Text(" "+h.key).Add(styled.Plain, " "+h.label+" ")
}

// footers are the keys that matter most on each screen, the most important first.
// A narrow footer drops them from the end, and always keeps the help.
var footers = map[screen]string{
	onSessions:  "enter l w n C / v : m N R",
	onSession:   "l w m C R esc : D A X e",
	onLSPs:      "enter a p r n w / v : f u d m s",
	onTree:      "a p r c v w f / esc b u d : space z m h i",
	onLSP:       "r c e d v w m esc : h i",
	onGroups:    "enter r n N v w / : d x",
	onGroup:     "r a p enter v w esc : d x",
	onMessages:  "tab z o / e x : Z L",
	onRequests:  "enter w u L J / : m",
	onProblems:  "enter r R F P ! / :",
	onTopology:  "tab v enter M d D ! f / : R s",
	onRisks:     "enter v / s esc :",
	onMap:       "a p r N enter f M + - space n esc D / w c d tab :",
	onPicking:   "enter esc / + -",
	onHistory:   "enter / esc :",
	onJournal:   "enter u / esc :",
	onProposals: "enter d w / esc :",
	onLab:       "enter space / esc",
	onCheck:     "enter x esc :",
	onWhy:       "enter r esc :",
	onText:      "enter esc :",
	onHelp:      "esc",
}

// replayFooter comes before a screen's own keys in a replay.
const replayFooter = ", . "

// footer owns the entries for the open page, which end with help.
type footer struct {
	of    page
	hints []hint
}

// choose keeps the keys that would work now. While other rows are on their
// way it leaves them as they are, so that the footer does not flicker.
func (f *footer) choose(p page, status *status, usable func(key string, s selection) *action) {
	if p == f.of && p.readiness() != settled {
		return
	}
	keys := footers[p.screen()] + " ?"
	if status.replay != nil {
		keys = replayFooter + keys
	}
	*f = footer{of: p}
	s := p.selection()
	if p.screen()&(onSessions|onLSPs) != 0 && status.takesNoTrees(s) {
		keys = strings.NewReplacer(" n ", " N ", " N ", " ").Replace(keys)
	}
	for key := range strings.FieldsSeq(keys) {
		if a := usable(key, s); a != nil {
			f.hints = append(f.hints, hint{key, a.label()})
		}
	}
}

// shownHints are as many as fit, and always the last.
func (m *model) shownHints(s sheet) []hint {
	hints := s.keys
	if m.nav.dialog() == nil {
		hints = m.footer.hints
	}
	last := len(hints) - 1
	room := m.size.width + 1 - hints[last].draw().Width() // the last needs no space after it
	for i, h := range hints[:last] {
		room -= h.draw().Width()
		if room < 0 {
			return append(hints[:i:i], hints[last])
		}
	}
	return hints
}

func (m *model) footerLine(s sheet) styled.Line {
	if m.nav.prompt != nil {
		return m.nav.prompt.draw(m.size.width)
	}
	return styled.Concat(drawHints(m.shownHints(s))...).TrimEnd()
}

func drawHints(hints []hint) []styled.Line {
	drawn := make([]styled.Line, len(hints))
	for i, h := range hints {
		drawn[i] = h.draw()
	}
	return drawn
}
