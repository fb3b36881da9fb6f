package views

import (
	"strings"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/lspview/words"
	"github.com/pcepcon/pcepcon/pcepclient/check"
	"github.com/pcepcon/pcepcon/pcepclient/wire"
	"github.com/pcepcon/pcepcon/views/styled"
)

// Paragraphs draws texts with a blank line between them.
func Paragraphs(texts []string, width int) (lines []styled.Line) {
	for i, text := range texts {
		if i > 0 {
			lines = append(lines, nil)
		}
		lines = append(lines, styled.Plain.Text(text).Wrap(width)...)
	}
	return lines
}

// Check draws a router check as far as it has come. Its items are the steps' messages.
func Check(r check.Report, width int) (d Document) {
	const resultWidth, nameWidth = 11, 11
	d.add(checkVerdict(r).Wrap(width)...)
	if r.LeftBehind != "" {
		d.add(styled.Bad.Text("Left behind: " + r.LeftBehind).Wrap(width)...)
	}
	d.add(nil)
	for _, step := range r.Steps {
		label := styled.Concat(checkResult(step.Result).Fit(resultWidth), styled.Strong.Text(step.Name).Fit(nameWidth))
		d.add(styled.Hang(label, styled.Plain.Text(step.Detail).Add(styled.Faint, "  "+step.Section), width)...)
		for _, m := range step.Messages {
			d.addItems(checkMessage(m).Cut(width))
		}
	}
	if r.Running != "" {
		d.add(styled.Concat(waiting("running").Fit(resultWidth), styled.Strong.Text(r.Running)))
		return d
	}
	var habits []styled.Field
	for _, h := range r.Habits {
		habits = append(habits, field(h.Name, h.Value))
	}
	if len(habits) > 0 {
		d.add(nil, styled.Accent.Text("How it reports"))
		d.add(styled.Fields(width, habits...)...)
	}
	d.add(nil, styled.Accent.Text("For the configuration"))
	advice := "It needs no settings beyond those that it has. This entry only lists it:"
	if r.NeedsSettings {
		advice = "Add this to the configuration file, by default ~/.config/pcepcon/config.yaml, and restart pcepcon. If the router has an entry there, add the settings to that."
	}
	d.add(styled.Plain.Text(advice).Wrap(width)...)
	for line := range strings.Lines(r.Settings) {
		d.add(styled.Plain.Text(strings.TrimRight(line, "\n")).Cut(width))
	}
	return d
}

func checkVerdict(r check.Report) styled.Line {
	passed := 0
	for _, step := range r.Steps {
		if step.Result == check.Pass {
			passed++
		}
	}
	kind := "a tree"
	if r.Kind == lspview.P2P {
		kind = "a point-to-point LSP"
	}
	subject := styled.Strong.Text(r.Router).Add(styled.Plain, ", with "+kind+": ")
	switch failed := r.Failed(); {
	case r.Running != "":
		return subject.Add(styled.Pending, "checking")
	case len(failed) > 0:
		return subject.Add(styled.Bad, words.All(failed)+" failed")
	case r.Interrupted:
		return subject.Add(styled.Warn, "interrupted")
	default:
		return subject.Add(styled.Good, words.Count(passed, "step", "steps")+" passed, and none failed")
	}
}

func checkResult(result check.Result) styled.Line {
	switch result {
	case check.Pass:
		return good(string(result))
	case check.Fail:
		return bad(string(result))
	}
	return styled.Faint.Text("- " + string(result))
}

func checkMessage(m lspview.Message) styled.Line {
	arrow := "<"
	if m.Sent {
		arrow = ">"
	}
	return styled.Faint.Textf("  %6d %s %s", m.ID, arrow, wire.Inspect(m.StandardBytes()).Summary)
}
