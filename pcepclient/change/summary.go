package change

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/lspview/words"
)

// severity orders results: an entry has that of its worst step.
var severity = []Result{Sent, Confirmed, Unconfirmed, Differs, Refused, Pending}

func summarize(steps []StepResult) (Result, string) {
	if len(steps) == 0 {
		return Confirmed, "done; no message was needed"
	}
	worst := slices.MaxFunc(steps, func(a, b StepResult) int {
		return cmp.Compare(slices.Index(severity, a.Result), slices.Index(severity, b.Result))
	}).Result
	if done, total := (Entry{Steps: steps}).Progress(); worst == Pending {
		return Pending, fmt.Sprintf("waiting for the routers: %d of %s answered", done, words.Count(total, "request", "requests"))
	}
	if len(steps) == 1 {
		return worst, steps[0].sentence()
	}
	var done, others []string
	for _, step := range steps {
		if step.Result == Confirmed || step.Result == Sent {
			done = append(done, cmp.Or(step.Name, step.Title))
		}
		if step.Detail != "" {
			others = append(others, step.Title+": "+step.sentence()+step.aftermath())
		}
	}
	summary := fmt.Sprintf("all %d requests %s", len(steps), worst)
	if len(steps) == 2 {
		summary = "both requests " + string(worst)
	}
	if len(done) < len(steps) {
		summary = fmt.Sprintf("%d of %d requests confirmed", len(done), len(steps))
		if len(done) > 0 {
			summary += " (" + words.All(done) + ")"
		}
	}
	const most = 3
	if len(others) > most {
		others = append(others[:most], fmt.Sprintf("%d more are in the journal", len(others)-most))
	}
	return worst, strings.Join(append([]string{summary}, others...), ". ")
}

var resultWords = map[Result]string{
	Sent: "sent; no answer is expected", Confirmed: "confirmed by the router", Differs: "answered, but not as asked",
	Unconfirmed: "sent, but not confirmed", Refused: "refused",
}

func (s StepResult) sentence() string {
	switch result := resultWords[s.Result]; {
	case s.Signalling:
		return result + "; still going up"
	case s.Detail == "":
		return result
	case s.Result == Confirmed:
		return result + ", but " + s.Detail
	default:
		return result + ": " + s.Detail
	}
}

// aftermath says what state a step that failed leaves its LSP in.
func (s StepResult) aftermath() string {
	switch {
	case s.Result != Refused || s.Name == "":
		return ""
	case s.Action == Create:
		return ", so " + s.Name + " does not exist"
	}
	return ", so " + s.Name + " stays as it was"
}

// groupsLeft says how the groups stand whose members a change touched, unless all went well.
func (l *changeLog) groupsLeft(r *record) string {
	if r.Entry.Result == Confirmed {
		return ""
	}
	var seen []lspview.GroupKey
	var text strings.Builder
	for _, delta := range r.Deltas {
		for _, in := range cmp.Or(delta.After, delta.Before).Groups {
			if slices.Contains(seen, in.GroupKey) {
				continue
			}
			seen = append(seen, in.GroupKey)
			if g, err := l.store.Group(context.Background(), in.RowID()); err == nil {
				fmt.Fprintf(&text, ". That leaves %s %s", groupName(g), strings.TrimSuffix(string(g.Status)+": "+g.Reason, ": "))
			}
		}
	}
	return text.String()
}
