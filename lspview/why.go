package lspview

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"time"
)

const (
	maxEvidence = 8
	// How long a refused request or connection stays worth mentioning.
	recently = 10 * time.Minute
)

// evidence returns a few of the messages, in order and each once.
func evidence(ids ...MessageID) []MessageID {
	ids = slices.Compact(slices.Sorted(slices.Values(ids)))
	if ids = slices.DeleteFunc(ids, func(id MessageID) bool { return id == 0 }); len(ids) == 0 {
		return nil
	}
	return ids[:min(len(ids), maxEvidence)]
}

func (e *Explanation) state(messages []MessageID, format string, args ...any) {
	e.Findings = append(e.Findings, Finding{Text: fmt.Sprintf(format, args...), Messages: evidence(messages...)})
}

func (e *Explanation) infer(messages []MessageID, format string, args ...any) {
	e.state(messages, format, args...)
	e.Findings[len(e.Findings)-1].Inferred = true
}

func (s *Store) Why(ctx context.Context, q WhyQuery) (Explanation, error) {
	switch {
	case q.Name != "":
		return s.whyNamed(ctx, q)
	case q.Group != "":
		return s.whyGroup(q.Group)
	case q.LSP != (Ref{}) && q.Request != 0:
		return s.whyRequestOf(ctx, q.LSP, q.Request)
	case q.LSP != (Ref{}):
		return s.whyLSP(ctx, q.LSP, q.Leaf)
	case q.Request != 0:
		return s.whyRequest(q.Request)
	case q.PCC != "":
		return s.whyRouter(q.PCC)
	}
	return Explanation{}, ErrBadQuery.with("name an LSP, a group or a router")
}

func (s *Store) whyNamed(ctx context.Context, q WhyQuery) (Explanation, error) {
	e, err := s.whyLSP(ctx, Ref{PCC: cmp.Or(q.LSP.PCC, q.PCC), Name: q.Name}, q.Leaf)
	if !errors.Is(err, ErrNotFound) || q.Leaf != "" {
		return e, err
	}
	whyPlace := func(name string) (Explanation, error) { return s.whyPlace(ctx, name) }
	for _, why := range []func(string) (Explanation, error){s.whyGroup, whyPlace, s.whyAbsent} {
		if e, err := why(q.Name); !errors.Is(err, ErrNotFound) {
			return e, err
		}
	}
	if q.LSP.PCC+q.PCC != "" {
		return e, err
	}
	return e, ErrNotFound.with("no LSP, group or router is called %s", q.Name)
}

// whyAbsent explains an LSP that is not there by the last request about it.
func (s *Store) whyAbsent(name string) (Explanation, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	e := Explanation{Subject: Inert(name)}
	for _, req := range slices.Backward(s.requests.all) {
		if req.Name == name {
			e.state(nil, "No router reports an LSP called %s.", e.Subject)
			e.state(req.Messages, "%s.", req.story())
			return e, nil
		}
	}
	return e, ErrNotFound
}

func (s *Store) whyRequest(id RequestID) (Explanation, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	req := s.requests.find(id)
	if req == nil {
		return Explanation{}, noRequest(id)
	}
	e := Explanation{Subject: "request " + req.RowID(), Healthy: req.Outcome == OutcomeConfirmed}
	e.state(req.Messages, "%s.", req.story())
	return e, nil
}

// whyRequestOf tells of a request first, and then how its LSP stands.
func (s *Store) whyRequestOf(ctx context.Context, ref Ref, id RequestID) (Explanation, error) {
	e, err := s.whyLSP(ctx, ref, "")
	if request, forgotten := s.whyRequest(id); forgotten == nil && err == nil {
		story := request.Findings[0]
		e.Findings = slices.Insert(slices.DeleteFunc(e.Findings, func(f Finding) bool { return f.Text == story.Text }), 0, story)
	}
	return e, err
}

var outcomeWords = map[Outcome]string{
	OutcomePending:   "is waiting for an answer",
	OutcomeConfirmed: "was confirmed",
	OutcomeDown:      "was carried out, but did not come up",
	OutcomeDiffers:   "was not carried out as asked",
	OutcomePartial:   "was not carried out in full",
	OutcomeRefused:   "was refused",
	OutcomeTimedOut:  "is unconfirmed",
	OutcomeLost:      "is unconfirmed",
	OutcomeNotSent:   "was not sent",
}

// story tells what became of a request, in a sentence with no full stop.
func (r *request) story() string {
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

// explainRequests tells of what is pending for an LSP or one leaf, and of its last request if that went wrong.
func (s *Store) explainRequests(e *Explanation, l *record, leaf netip.Addr) {
	told := 0
	for _, req := range slices.Backward(s.requests.all) {
		if req.router != l.router || req.Name != l.name || req.Sent.Before(l.created.time()) && req.PLSPID != l.plspID {
			continue
		}
		elsewhere := leaf.IsValid() && req.asked != nil && len(req.asked.leaves) > 0 && req.asked.leaves[leaf] == nil
		outdated := req.Outcome == OutcomeDown && !l.troubled()
		if req.Outcome != OutcomeConfirmed && !elsewhere && !outdated {
			e.state(req.Messages, "%s.", req.story())
		}
		if told++; req.Outcome != OutcomePending || told == 3 {
			return
		}
	}
}
