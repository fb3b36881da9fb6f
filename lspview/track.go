package lspview

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"
	"time"
)

const (
	maxRequests        = 10_000
	maxRequestMessages = 256
	maxRequestErrors   = 8
	maxLostRequests    = 1000 // For each router.

	// A router may answer "down" and then at once "going up", as FRR does.
	answerGrace = time.Second
	// How long after its timeout a request is still matched with an answer.
	lateAnswerTime = 10 * time.Minute
)

// request is a [Request] with what is needed to follow it.
type request struct {
	Request
	router *router // Nil if there was no session to send it on.
	asked  *asked  // Nil once reports no longer bear on it.
	lsps   []slot  // Where it is listed in requestTable.byLSP.

	deadline time.Time
	settleAt time.Time // The end of an answer's grace, if it has one.
}

type requestTable struct {
	all   []*request // Oldest first, with consecutive IDs.
	last  RequestID
	open  []*request // Those that a timer may still change; tidied as they expire.
	byLSP map[slot][]*request
	// pending counts those with OutcomePending.
	pending int
}

func (t *requestTable) find(id RequestID) *request {
	if i := len(t.all) - 1 - int(t.last-id); id <= t.last && i >= 0 {
		return t.all[i]
	}
	return nil
}

// asks reports whether an open request asks op of the LSP.
func (t *requestTable) asks(l *record, op Op) bool {
	return slices.ContainsFunc(t.byLSP[l.slot], func(req *request) bool { return req.Op == op })
}

// Track starts to follow a request. Call it before the request is written to
// the session, so that no answer can come first.
func (s *Store) Track(ask Ask) RequestID {
	defer s.write(ask.At)()
	if ask.At.IsZero() {
		ask.At = s.now()
	}
	t := &s.requests
	if len(t.all) == maxRequests {
		s.forgetRequest(t.all[0])
		t.all[0], t.all = nil, t.all[1:]
	}
	t.last++
	req := &request{
		Request: Request{ID: t.last, Key: ask.Key, SRPID: ask.SRPID, Op: ask.Op, Name: plainName(ask.Name),
			Summary: clip(Inert(ask.Summary)), By: plainName(ask.By), Sent: ask.At},
		deadline: ask.At.Add(cmp.Or(ask.Timeout, s.opts.RequestTimeout)),
	}
	t.all = append(t.all, req)
	c := cause{at: stampOf(ask.At)}
	if r := s.routers[ask.PCC]; r != nil && r.up {
		s.follow(req, r, ask)
		s.decide(req, c, OutcomePending, "")
	} else {
		s.conclude(req, c, OutcomeNotSent, "there is no session with "+string(ask.PCC))
	}
	return req.ID
}

func (s *Store) follow(req *request, r *router, ask Ask) {
	req.router, req.asked = r, newAsked(ask)
	r.requests[req.SRPID] = req
	s.requests.open = append(s.requests.open, req)
	s.wakeAt(req.deadline)
	l := s.lsps.live(r.ids.get(req.PLSPID))
	switch {
	case l != nil:
		req.Name = cmp.Or(req.Name, l.name)
		req.asked.noteOldState(l)
		s.watch(req, l)
	case req.Op == OpCreate:
		if r.creating == nil {
			r.creating = map[string]*request{}
		}
		r.creating[req.Name] = req
	case req.Op == OpDeleteAll:
		s.eachOf(r, func(l *record) {
			if l.is(isInitiated) && l.is(isDelegated) {
				s.watch(req, l)
			}
		})
	}
	s.beginResync(req)
}

func (s *Store) watch(req *request, l *record) {
	req.lsps = append(req.lsps, l.slot)
	s.requests.byLSP[l.slot] = append(s.requests.byLSP[l.slot], req)
	s.redrawMarks(req, l.slot)
}

// redrawMarks tells readers that a request's pending marks may have changed.
func (s *Store) redrawMarks(req *request, i slot) {
	l := s.lsps.live(i)
	if l == nil {
		return
	}
	s.touchOrders(l, false)
	if drawing := s.drawingOf(i); drawing != nil && req.asked != nil {
		for addr := range req.asked.leaves {
			drawing.touch(addr)
		}
	}
}

// unwatch stops reports from bearing on a request, and takes its marks away.
func (s *Store) unwatch(req *request) {
	for _, i := range req.lsps {
		all := s.requests.byLSP[i]
		if at := slices.Index(all, req); at >= 0 {
			// A copy, since the caller may be ranging over the list.
			if s.requests.byLSP[i] = slices.Concat(all[:at], all[at+1:]); len(all) == 1 {
				delete(s.requests.byLSP, i)
			}
			s.redrawMarks(req, i)
		}
	}
	req.lsps = nil
	if r := req.router; r != nil && r.creating[req.Name] == req {
		delete(r.creating, req.Name)
	}
}

func (s *Store) close(req *request) {
	s.unwatch(req)
	req.asked, req.Settled, req.Signalling = nil, true, false
}

func (s *Store) forgetRequest(req *request) {
	s.close(req)
	if req.Outcome == OutcomePending {
		s.requests.pending--
	}
	if r := req.router; r != nil && r.requests[req.SRPID] == req {
		delete(r.requests, req.SRPID)
	}
	if len(s.requests.open) > 2*maxRequests {
		s.requests.tidy()
	}
}

func (t *requestTable) tidy() {
	t.open = slices.DeleteFunc(t.open, func(req *request) bool { return req.asked == nil || req.Outcome == OutcomeLost })
}

// decide sets a request's outcome, and tells of it if it is new.
func (s *Store) decide(req *request, c cause, outcome Outcome, detail string) {
	req.Detail = clip(Inert(detail))
	if req.Outcome == outcome {
		return
	}
	if req.Outcome == OutcomePending {
		s.requests.pending--
	} else if outcome == OutcomePending {
		s.requests.pending++
	}
	req.Outcome = outcome
	text := fmt.Sprintf("%s (SRP %d): %s", cmp.Or(req.Summary, string(req.Op)), req.SRPID, cmp.Or(req.Detail, string(outcome)))
	s.stream.add(streamed{change: change{cause: c, kind: EventRequest, detail: text},
		pcc: req.PCC, plspID: req.PLSPID, name: req.Name, status: string(outcome), request: req.ID})
	for _, i := range req.lsps {
		s.redrawMarks(req, i)
	}
}

// conclude gives a request an outcome that no report will change.
func (s *Store) conclude(req *request, c cause, outcome Outcome, detail string) {
	if outcome == OutcomeRefused || outcome == OutcomeNotSent {
		s.abandonResync(req)
	}
	s.decide(req, c, outcome, detail)
	s.close(req)
}

// NotSent notes that a tracked request could not be written after all.
func (s *Store) NotSent(id RequestID, reason string) {
	defer s.write(time.Time{})()
	if req := s.requests.find(id); req != nil && req.Outcome.unanswered() {
		s.conclude(req, cause{at: stampOf(s.now())}, OutcomeNotSent, reason)
	}
}

// Error notes a PCErr from the router, about the request with srpID or, if that
// is zero, about none.
func (f *Feed) Error(at time.Time, id MessageID, srpID uint32, errs ...PeerError) {
	s, c := f.store, cause{stampOf(at), id}
	defer s.write(at)()
	errs = slices.Clone(errs[:min(len(errs), maxRequestErrors)])
	words := make([]string, len(errs))
	for i, e := range errs {
		errs[i].Text = clip(Inert(e.Text))
		words[i] = fmt.Sprintf("%s (PCErr %d/%d)", errs[i].Text, e.Type, e.Value)
	}
	text := cmp.Or(joinComma(words), "a PCErr with no reason")
	s.stream.addSession(f.pcc, c, EventPeerError, text)
	f.lastError = Finding{Text: text, Messages: evidence(id)}
	req := f.router.requests[srpID]
	if f.state != SessionUp || srpID == 0 || req == nil {
		return
	}
	req.Errors = append(req.Errors, errs[:min(len(errs), maxRequestErrors-len(req.Errors))]...)
	req.hear(c)
	s.conclude(req, c, OutcomeRefused, text)
}

// hear notes a message that answers the request.
func (r *request) hear(c cause) {
	if r.Answered.IsZero() {
		r.Answered = c.at.time()
	}
	r.Late = r.Late || r.Outcome == OutcomeTimedOut || r.Outcome == OutcomeLost
	r.addMessage(c.message)
}

func (r *request) addMessage(id MessageID) {
	if n := len(r.Messages); id != 0 && n < maxRequestMessages && (n == 0 || r.Messages[n-1] != id) {
		r.Messages = append(r.Messages, id)
	}
}

func (s *Store) expireRequests(now time.Time) {
	for _, req := range s.requests.open {
		if req.asked == nil || req.Outcome == OutcomeLost {
			continue
		}
		if !req.settleAt.IsZero() && !now.Before(req.settleAt) {
			req.Settled, req.settleAt = true, time.Time{}
		}
		if !now.Before(req.deadline) {
			s.timeOut(req)
		}
		switch end := req.deadline.Add(lateAnswerTime); {
		case req.asked == nil:
		case !now.Before(end):
			s.close(req)
		case !req.settleAt.IsZero():
			s.wakeAt(req.settleAt)
		case now.Before(req.deadline):
			s.wakeAt(req.deadline)
		default:
			s.wakeAt(end)
		}
	}
	s.requests.tidy()
}

// timeOut is called, perhaps again and again, once a request's deadline has passed.
func (s *Store) timeOut(req *request) {
	c := cause{at: stampOf(req.deadline)}
	switch {
	case req.Outcome == OutcomePending:
		detail := fmt.Sprintf("no answer within %s", req.deadline.Sub(req.Sent))
		if !req.Answered.IsZero() {
			detail = fmt.Sprintf("the router answered, but had not finished within %s", req.deadline.Sub(req.Sent))
		}
		if underWay := req.resyncsRouter() && req.router.sync.reports > 0; !underWay {
			s.abandonResync(req)
		}
		s.decide(req, c, OutcomeTimedOut, detail)
		req.Settled = true
	case req.Outcome == OutcomePartial && !req.Settled:
		req.Settled = true
		for _, i := range req.lsps {
			s.redrawMarks(req, i)
		}
	case req.Outcome.Confirmed() && req.settleAt.IsZero() && !req.Signalling:
		s.close(req)
	}
}

// loseRequests ends the requests of a session that is over. SRP-IDs mean
// nothing in the next one, though a router may repeat an old one there.
func (s *Store) loseRequests(r *router, at time.Time) {
	open := make([]*request, 0, len(r.requests))
	for _, req := range r.requests {
		if req.asked != nil {
			open = append(open, req)
		}
	}
	slices.SortFunc(open, func(a, b *request) int { return cmp.Compare(a.ID, b.ID) })
	for _, req := range open {
		if req.Outcome.unanswered() {
			s.decide(req, cause{at: stampOf(at)}, OutcomeLost, "the session ended before an answer: "+r.lastDownReason)
			if len(r.lost) < maxLostRequests {
				s.unwatch(req)
				req.Settled, r.lost = true, append(r.lost, req)
				continue
			}
		}
		s.close(req)
	}
	clear(r.requests)
}

// detachRequests is for an LSP that goes without its router saying so.
func (s *Store) detachRequests(l *record, c cause) {
	for _, req := range s.requests.byLSP[l.slot] {
		switch {
		case req.Op == OpDeleteAll:
		case req.Outcome.unanswered():
			s.conclude(req, c, OutcomeLost, "the LSP went away before an answer")
		default:
			s.close(req)
		}
	}
	delete(s.requests.byLSP, l.slot)
}

// marksLSP reports whether the request's LSP is to be shown as pending.
func (r *request) marksLSP() bool {
	return r.Outcome.unanswered() || r.Outcome == OutcomePartial && !r.Settled
}

func (r *request) mark(op Op) *Pending {
	return &Pending{Op: op, Request: r.ID, SRPID: r.SRPID, Since: r.Sent, TimedOut: r.Outcome == OutcomeTimedOut}
}

func (t *requestTable) pendingOf(l *record) *Pending {
	for _, req := range slices.Backward(t.byLSP[l.slot]) {
		if req.marksLSP() {
			return req.mark(req.Op)
		}
	}
	return nil
}

// pendingLeaf returns the mark of a leaf, with what was last asked for it.
func (t *requestTable) pendingLeaf(l *record, addr netip.Addr) (*Pending, *askedLeaf) {
	for _, req := range slices.Backward(t.byLSP[l.slot]) {
		if leaf := req.asked.leaves[addr]; leaf != nil {
			if leaf.state == leafWaiting && req.marksLSP() {
				return req.mark(leaf.op), leaf
			}
			break
		}
	}
	return nil, nil
}
