package change

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/units"
)

// signallingGrace is how long a confirmed step stays pending while its paths are
// going up, so that one which fails at once is not first called a success. Some
// routers never get past going up.
const signallingGrace = time.Second

// tookEffect reports whether the router is known to have acted.
func (r Result) tookEffect() bool { return r == Confirmed || r == Differs }

func (s StepResult) tookEffect() bool { return s.Result.tookEffect() || s.Partly }

// progress reads a step's request, and reports whether its fate can still change.
func (l *ledger) progress(step StepResult) (_ StepResult, open bool) {
	request, err := l.store.Request(context.Background(), lspview.RequestQuery{ID: lspview.RequestID(step.Request)})
	if err != nil {
		if step.Result == Pending {
			step.Result, step.Detail = Unconfirmed, "the database no longer holds its request"
		}
		return step, false
	}
	step.Detail, step.Partly, step.Signalling = request.Detail, request.Outcome == lspview.OutcomePartial, false
	switch outcome := request.Outcome; {
	case !request.Settled || request.Signalling && time.Since(request.Answered) < signallingGrace:
		step.Result, step.Detail = Pending, ""
	case outcome == lspview.OutcomeConfirmed:
		step.Result, step.Detail, step.Signalling = Confirmed, "", request.Signalling
		return step, request.Signalling
	case outcome == lspview.OutcomeDown:
		step.Result = Confirmed
		return step, request.Signalling
	case outcome == lspview.OutcomeDiffers:
		step.Result = Differs
		return step, false
	case outcome == lspview.OutcomeRefused || outcome == lspview.OutcomeNotSent:
		step.Result = Refused
		return step, false
	default:
		step.Result = Unconfirmed
	}
	return step, true
}

// severity orders results: an entry has that of its worst step.
var severity = []Result{Sent, Confirmed, Unconfirmed, Differs, Refused, Pending}

func summarize(steps []StepResult) (Result, string) {
	if len(steps) == 0 {
		return Confirmed, "done; no router had to be told"
	}
	worst := slices.MaxFunc(steps, func(a, b StepResult) int {
		return cmp.Compare(slices.Index(severity, a.Result), slices.Index(severity, b.Result))
	}).Result
	if done, total := (Entry{Steps: steps}).Progress(); worst == Pending {
		return Pending, fmt.Sprintf("waiting for the routers: %d of %s answered", done, units.Count(total, "request", "requests"))
	}
	if len(steps) == 1 {
		return worst, steps[0].words()
	}
	var done, others []string
	for _, step := range steps {
		if step.Result == Confirmed || step.Result == Sent {
			done = append(done, cmp.Or(step.Name, step.Title))
		}
		if step.Detail != "" {
			others = append(others, step.Title+": "+step.words()+step.leaves())
		}
	}
	summary := fmt.Sprintf("all %d requests %s", len(steps), worst)
	if len(steps) == 2 {
		summary = "both requests " + string(worst)
	}
	if len(done) < len(steps) {
		summary = fmt.Sprintf("%d of %d requests confirmed", len(done), len(steps))
		if len(done) > 0 {
			summary += " (" + units.List(done) + ")"
		}
	}
	const most = 3
	if len(others) > most {
		others = append(others[:most], fmt.Sprintf("%d more are in the journal", len(others)-most))
	}
	return worst, strings.Join(append([]string{summary}, others...), ". ")
}

func (s StepResult) words() string {
	words := map[Result]string{
		Sent: "sent; no answer is due", Confirmed: "confirmed by the router", Differs: "answered, but not as asked",
		Unconfirmed: "sent, but not confirmed", Refused: "refused",
	}[s.Result]
	switch {
	case s.Signalling:
		return words + "; still going up"
	case s.Detail == "":
		return words
	case s.Result == Confirmed:
		return words + ", but " + s.Detail
	}
	return words + ": " + s.Detail
}

// leaves says what state a step that failed leaves its LSP in.
func (s StepResult) leaves() string {
	switch {
	case s.Result != Refused || s.Name == "":
		return ""
	case s.Action == Create:
		return ", so " + s.Name + " does not exist"
	}
	return ", so " + s.Name + " stays as it was"
}

// groupsLeft says how the groups stand whose members a change touched, unless all went well.
func (l *ledger) groupsLeft(r *record) string {
	if r.Entry.Result == Confirmed {
		return ""
	}
	var seen []lspview.GroupKey
	var words strings.Builder
	for _, delta := range r.Deltas {
		for _, in := range cmp.Or(delta.After, delta.Before).Groups {
			if slices.Contains(seen, in.GroupKey) {
				continue
			}
			seen = append(seen, in.GroupKey)
			if g, err := l.store.Group(context.Background(), in.RowID()); err == nil {
				fmt.Fprintf(&words, ". That leaves %s %s", groupName(g), strings.TrimSuffix(string(g.Status)+": "+g.Reason, ": "))
			}
		}
	}
	return words.String()
}
