package lspview

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"time"

	"github.com/pcepcon/pcepcon/lspview/words"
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
	for _, why := range []func(string) (Explanation, error){s.whyGroup, s.whyRouter, s.whyAbsent} {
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
	text := fmt.Sprintf("The request \"%s\" (SRP %d, %s) %s", cmp.Or(r.Summary, string(r.Op)+" "+r.Name), r.SRPID, timeOfDay(r.Sent), outcomeWords[r.Outcome])
	if r.Detail != "" {
		text += ": " + r.Detail
	}
	return text
}

func (s *Store) whyRouter(name string) (Explanation, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	r, err := s.findRouter(name)
	addr, _ := netip.ParseAddr(name)
	e := Explanation{Subject: Inert(name)}
	var since time.Time
	if err == nil {
		e.Subject, addr = r.label(), r.addr
		if r.up {
			since = r.since
		}
		s.explainSession(&e, r)
	}
	for _, refusal := range slices.Backward(s.refusals) {
		if refusal.Address == addr && !refusal.Last.Before(since) && len(e.Findings) < maxEvidence {
			e.state(nil, "%s.", refusal.story())
			err = nil
		}
	}
	return e, err
}

func (r Refusal) story() string {
	times := "at"
	if r.Count > 1 {
		times = fmt.Sprintf("%d times, last at", r.Count)
	}
	return fmt.Sprintf("A connection with %s failed %s %s: %s", r.Address, times, timeOfDay(r.Last), r.Reason)
}

func (s *Store) explainSession(e *Explanation, r *router) {
	f := r.feed
	e.Healthy = r.up && (r.sync.done || r.sync.kind == SyncNone) && !f.overloaded
	switch {
	case r.connects == 0:
		e.state(evidence(f.lastMessage), "%s connected at %s, and the exchange of Open messages is not finished.", r.label(), timeOfDay(r.since))
		return
	case !r.up:
		e.state(evidence(f.lastMessage), "The session with %s went down at %s: %s.", r.label(), timeOfDay(r.lastDown), r.lastDownReason)
		if r.counts.Stale > 0 {
			e.state(nil, "Its %s stale, and will be purged at %s unless it comes back.", words.Count(r.counts.Stale, "LSP is", "LSPs are"), timeOfDay(r.purgeAt))
		}
	case r.sync.kind == SyncNone:
		e.state(nil, "The session with %s is up, but stateless: the router can ask for paths, and reports no LSPs.", r.label())
	case !r.sync.done:
		e.state(nil, "The session with %s is up, but the sync that began at %s has not ended; %s so far.", r.label(), timeOfDay(r.sync.started), words.Count(r.sync.reports, "report", "reports"))
	default:
		e.state(nil, "The session with %s has been up since %s and is in sync, with %s, %d of them delegated.", r.label(), timeOfDay(r.since), words.Count(r.counts.LSPs, "LSP", "LSPs"), r.counts.Delegated)
	}
	if r.up {
		explainAbilities(e, r)
	}
	if f.lastError.Text != "" {
		e.state(f.lastError.Messages, "The last error that it sent was: %s.", f.lastError.Text)
	}
	for _, o := range f.oddities[:min(len(f.oddities), 3)] {
		e.state(evidence(o.Message), "Tolerated %s: %s.", words.Count(o.Count, "time", "times"), o.Text)
	}
}

// ability is something that needs a capability at both ends.
type ability struct {
	what, flag string
	has        func(Capabilities) bool
}

var (
	canUpdate      = ability{"update LSPs", "U", func(c Capabilities) bool { return c.Update }}
	canCreate      = ability{"create LSPs", "I", func(c Capabilities) bool { return c.Initiate }}
	canSeeTrees    = ability{"see trees", "N", func(c Capabilities) bool { return c.P2MPReport }}
	canUpdateTrees = ability{"change trees", "M", func(c Capabilities) bool { return c.P2MPUpdate }}
	canCreateTrees = ability{"create trees", "P", func(c Capabilities) bool { return c.P2MPInitiate }}
)

// explainLack says which end lacks which of the abilities.
func explainLack(e *Explanation, r *router, abilities ...ability) {
	for _, end := range []struct {
		who string
		has Capabilities
	}{{r.label(), r.feed.opened.Peer.Capabilities}, {"This PCE", r.feed.opened.Local.Capabilities}} {
		var flags, whats []string
		for _, a := range abilities {
			if !a.has(end.has) {
				flags, whats = append(flags, a.flag), append(whats, a.what)
			}
		}
		if flags != nil {
			e.state(r.feed.opens, "%s did not advertise the %s %s, so we cannot %s there.", end.who,
				agree(len(flags), "capability", "capabilities"), words.All(flags), words.List(whats, len(whats), "or"))
		}
	}
}

func explainAbilities(e *Explanation, r *router) {
	if r.feed.overloaded {
		e.state(nil, "It says that it is overloaded.")
	}
	if r.connects > 1 {
		e.state(nil, "It has connected %d times; the session before ended at %s: %s.", r.connects, timeOfDay(r.lastDown), r.lastDownReason)
	}
	if r.sync.kind != SyncNone {
		explainLack(e, r, canUpdate, canCreate, canSeeTrees, canUpdateTrees, canCreateTrees)
	}
}

func (s *Store) whyGroup(name string) (Explanation, error) {
	s.settleGroups(true)
	s.mu.Lock()
	defer s.mu.Unlock()
	g, err := s.findGroup(name)
	if err != nil {
		return Explanation{}, err
	}
	e := Explanation{Subject: g.title(), Healthy: g.status() == Satisfied}
	_, records := s.members(g)
	records = slices.DeleteFunc(records, func(l *record) bool { return l == nil })
	var reports []MessageID
	var names []string
	for _, l := range records {
		reports, names = append(reports, s.pathEvidence(l)), append(names, l.title())
	}
	switch g.status() {
	case Satisfied:
		e.state(reports, "%s are %s-disjoint, as %s asks: every hop is strict and in the topology, and nothing is shared.", words.All(names), g.flags, g.title())
	case Violated:
		e.state(reports, "The %s-disjoint %s is violated: %s.", g.flags, g.title(), g.reason)
	default:
		e.state(reports, "Whether %s is disjoint is not known: %s.", g.title(), g.reason)
	}
	for _, l := range records[:min(len(records), maxEvidence)] {
		s.explainMember(&e, g, l)
	}
	if g.turnedAway.Text != "" {
		e.state(g.turnedAway.Messages, "%s", g.turnedAway.Text)
	}
	return e, nil
}

func (g *group) title() string { return "group " + cmp.Or(g.name(), fmt.Sprint(g.key.ID)) }

func (s *Store) explainMember(e *Explanation, g *group, l *record) {
	if l.troubled() {
		e.state(evidence(l.since.message), "%s is down, at least in part.", l.title())
	}
	if g.status() != Violated {
		return
	}
	if moved, ok := s.history.lastMove(l); ok {
		e.state(evidence(moved.message), "%s last changed its path at %s.", l.title(), timeOfDay(moved.at.time()))
	}
	if !l.is(isDelegated) {
		e.state(nil, "%s is not delegated, so this PCE cannot move it.", l.title())
	}
	s.explainRequests(e, l, noLeaf)
}

// pathEvidence is the report that gave the LSP its present path, as far as is remembered.
func (s *Store) pathEvidence(l *record) MessageID {
	if moved, ok := s.history.lastMove(l); ok {
		return moved.message
	}
	return l.since.message
}

func (h *historyTable) lastMove(l *record) (last cause, ok bool) {
	t := h.byLSP[l.slot]
	if t == nil {
		return last, false
	}
	for _, changes := range [][]change{t.own, t.leaves} {
		for _, c := range slices.Backward(changes) {
			if (c.kind == EventPath || c.kind == EventLeafAdded) && c.at >= last.at {
				last, ok = c.cause, true
				break
			}
		}
	}
	return last, ok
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
