package diagnose

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/pcepcon/pcepcon/lspview/internal/model"
	"github.com/pcepcon/pcepcon/lspview/internal/snapshot"
)

// recently is how long a refused request or connection stays worth mentioning.
const recently = 10 * time.Minute

// explanation is an [Explanation] being written.
type explanation model.Explanation

// state adds what routers have said.
func (e *explanation) state(messages []model.MessageID, format string, args ...any) {
	e.Findings = append(e.Findings, model.Finding{Text: fmt.Sprintf(format, args...), Messages: model.Evidence(messages...)})
}

// infer adds what we deduce.
func (e *explanation) infer(messages []model.MessageID, format string, args ...any) {
	e.state(messages, format, args...)
	e.Findings[len(e.Findings)-1].Inferred = true
}

func (d *Diagnoser) Why(ctx context.Context, q model.WhyQuery) (model.Explanation, error) {
	f := freshness{current: !q.NoWait, noWait: q.NoWait}
	e, err := d.why(f.in(ctx), q)
	if f.pending {
		e.state(nil, "The network is still being diagnosed, so a cause may be missing.")
	} else if !f.asOf.IsZero() {
		e.state(nil, "The causes are those of the diagnosis at %s. A new one will follow.", timeOfDay(f.asOf))
	}
	return model.Explanation(e), err
}

func (d *Diagnoser) why(ctx context.Context, q model.WhyQuery) (explanation, error) {
	switch {
	case q.Name != "":
		return d.whyNamed(ctx, q)
	case q.Group != "":
		return d.whyGroup(q.Group)
	case q.LSP != (model.Ref{}) && q.Request != 0:
		return d.whyRequestOf(ctx, q.LSP, q.Request)
	case q.LSP != (model.Ref{}):
		return d.whyLSP(ctx, q.LSP, q.Leaf)
	case q.Request != 0:
		return d.whyRequest(ctx, q.Request)
	case q.PCC != "":
		e, err := d.whyRouter(q.PCC)
		if feed, notFeed := d.whyFeed(q.PCC); err != nil && notFeed == nil {
			return feed, nil
		}
		return e, err
	}
	return explanation{}, model.Errorf(model.ErrBadQuery, "name an LSP, a group or a router")
}

func (d *Diagnoser) whyNamed(ctx context.Context, q model.WhyQuery) (explanation, error) {
	e, err := d.whyLSP(ctx, model.Ref{PCC: cmp.Or(q.LSP.PCC, q.PCC), Name: q.Name}, q.Leaf)
	if asked, isFlow := askedFlow(q.Name); isFlow && errors.Is(err, model.ErrNotFound) {
		return d.whyFlow(ctx, asked, cmp.Or(q.LSP.PCC, q.PCC), q.Leaf)
	}
	if !errors.Is(err, model.ErrNotFound) || q.Leaf != "" {
		return e, err
	}
	whyLink := func(name string) (explanation, error) { return d.whyLink(ctx, name) }
	whyPlace := func(name string) (explanation, error) { return d.whyPlace(ctx, name) }
	for _, why := range []func(string) (explanation, error){d.whyGroup, whyPlace, whyLink, d.whyAbsent, d.whyFeed} {
		if e, err := why(q.Name); !errors.Is(err, model.ErrNotFound) {
			return e, err
		}
	}
	if q.LSP.PCC+q.PCC != "" {
		return e, err
	}
	return e, model.Errorf(model.ErrNotFound, "no LSP, group or router is called %s", q.Name)
}

// whyAbsent explains an LSP that is not there by the last request about it.
func (d *Diagnoser) whyAbsent(name string) (explanation, error) {
	e := explanation{Subject: model.Inert(name)}
	req, found := d.reader.LastRequest(name)
	if !found {
		return e, model.ErrNotFound
	}
	e.state(nil, "No router reports an LSP called %s.", e.Subject)
	e.state(req.Messages, "%s.", describeRequest(req))
	return e, nil
}

func (d *Diagnoser) whyRequest(ctx context.Context, id model.RequestID) (explanation, error) {
	req, err := d.reader.Request(ctx, model.RequestQuery{ID: id})
	if err != nil {
		return explanation{}, err
	}
	e := explanation{Subject: "request " + req.RowID(), Healthy: req.Outcome == model.OutcomeConfirmed}
	e.state(req.Messages, "%s.", describeRequest(req))
	return e, nil
}

// whyRequestOf tells of a request first, and then how its LSP stands.
func (d *Diagnoser) whyRequestOf(ctx context.Context, ref model.Ref, id model.RequestID) (explanation, error) {
	e, err := d.whyLSP(ctx, ref, "")
	if request, forgotten := d.whyRequest(ctx, id); forgotten == nil && err == nil {
		story := request.Findings[0]
		e.Findings = slices.Insert(slices.DeleteFunc(e.Findings, func(f model.Finding) bool { return f.Text == story.Text }), 0, story)
	}
	return e, err
}

var outcomeWords = map[model.Outcome]string{
	model.OutcomePending:   "is waiting for an answer",
	model.OutcomeConfirmed: "was confirmed",
	model.OutcomeDown:      "was carried out, but did not come up",
	model.OutcomeDiffers:   "was not carried out as asked",
	model.OutcomePartial:   "was not carried out in full",
	model.OutcomeRefused:   "was refused",
	model.OutcomeTimedOut:  "is unconfirmed",
	model.OutcomeLost:      "is unconfirmed",
	model.OutcomeNotSent:   "was not sent",
}

// describeRequest tells what became of a request, in a sentence with no full stop.
func describeRequest(r model.Request) string {
	asked := `"` + cmp.Or(r.Summary, string(r.Op)+" "+r.Name) + `"`
	if verb, _, _ := strings.Cut(r.Summary, ","); verb == string(r.Op) && r.Name != "" { // as a capture's are: they name no LSP
		asked += " for " + r.Name
	}
	text := fmt.Sprintf("The request %s (SRP %d, %s) %s", asked, r.SRPID, timeOfDay(r.Sent), outcomeWords[r.Outcome])
	if r.Detail != "" {
		text += ": " + r.Detail
	}
	return text
}

// tellRequests tells of what is pending for an LSP or one leaf, and of its last request if that went wrong.
func (e *explanation) tellRequests(l *snapshot.LSPContext) {
	for _, req := range l.Requests {
		outdated := req.Outcome == model.OutcomeDown && !l.AnyDown()
		if req.Outcome != model.OutcomeConfirmed && !outdated {
			e.state(req.Messages, "%s.", describeRequest(req))
		}
	}
}

func timeOfDay(t time.Time) string { return t.Local().Format(time.TimeOnly) }
