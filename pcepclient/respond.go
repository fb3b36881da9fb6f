package pcepclient

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/internal/demand"
	"github.com/pcepcon/pcepcon/pcepclient/internal/given"
	"github.com/pcepcon/pcepcon/pcepclient/internal/pathreq"
	"github.com/pcepcon/pcepcon/pcepclient/internal/profile"
	"github.com/pcepcon/pcepcon/pcepclient/internal/session"
	"github.com/pcepcon/pcepcon/pcepclient/wire"
	"github.com/pcepcon/pcepcon/tree"
)

// maxComplaints is how many PCErr messages one router is sent in a second. Further
// faults are only logged, so that a flood of them cannot fill our send queue.
const maxComplaints = 1000

type complaints struct {
	since time.Time
	count int
}

// send encodes messages of our own and queues them together.
func (c *conn) send(messages ...*wire.Message) {
	encoded := make([][]byte, len(messages))
	for i, message := range messages {
		if c.profile.quirks().ReferencesLast {
			putReferencesLast(message)
		}
		if c.profile.Draft02 {
			mergeMismatches(message)
		}
		raw, err := message.Encode()
		if err != nil {
			c.speaker.log.Error("cannot encode an answer", "pcc", c.pcc, "error", err)
			return
		}
		encoded[i] = c.profile.Numbers.FromStandard(raw)
	}
	if err := c.session.Send(encoded...); errors.Is(err, session.ErrQueueFull) {
		c.session.Close(&session.End{Text: "the router goes on sending, but does not read our answers"})
	}
}

// putReferencesLast moves the RP and SRP objects of a PCErr or PCNtf to its end.
func putReferencesLast(message *wire.Message) {
	first := slices.IndexFunc(message.Objects, func(o wire.Object) bool {
		class, _ := o.Code()
		return class == wire.ClassError || class == wire.ClassNotification
	})
	if first > 0 {
		message.Objects = slices.Concat(message.Objects[first:], message.Objects[:first])
	}
}

// mergeMismatches turns 26/5 into 26/6. draft-ietf-pce-association-diversity-02
// has one error for both, which the router's numbers give in place of 26/6.
func mergeMismatches(message *wire.Message) {
	for _, object := range message.Objects {
		if e, ok := object.(*wire.PCEPError); ok && e.Error == wire.ErrAssociationConfigMismatch {
			e.Error = wire.ErrAssociationMismatch
		}
	}
}

// Enforces is part of [intake.Responder], as are the six methods after it.
func (c *conn) Enforces(wire.ErrorCode) bool { return c.terms.Lenient == nil || !*c.terms.Lenient }

func (c *conn) Complain(message *wire.Message) {
	if now := time.Now(); now.Sub(c.complaints.since) >= time.Second {
		c.complaints = complaints{since: now}
	}
	c.complaints.count++
	if c.complaints.count <= maxComplaints {
		c.send(message)
	}
}

func (c *conn) Request(sets []wire.SyncSet, requests []wire.Entry, size int) {
	c.requests.Add(sets, requests, size)
}

func (c *conn) Cancel(requestID uint32) { c.requests.Cancel(requestID) }

// A joiner is an LSP of this router that has joined a strict group.
type joiner struct {
	group  lspview.GroupKey
	plspID uint32
}

// JoinedStrict sends 26/7 if no paths can make the group disjoint (RFC 8800 §5.6), and
// takes the LSP out of it. Joiners are judged in order, each without those that came after it.
func (c *conn) JoinedStrict(group lspview.GroupKey, plspID, srpID uint32) {
	c.unjudged.Store(joiner{group, plspID}, true)
	queued := c.requests.Do(func(ctx context.Context) {
		c.unjudged.Delete(joiner{group, plspID})
		reason, impossible := c.pce(ctx).CannotJoin(ctx, group, lspview.Key{PCC: c.pcc, PLSPID: plspID}, func(member lspview.Key) bool {
			_, later := c.unjudged.Load(joiner{group, member.PLSPID})
			return later && member.PCC == c.pcc
		})
		if !impossible || !c.Enforces(wire.ErrCannotJoin) {
			return
		}
		var report wire.Entry
		if srpID != 0 {
			report.SRP = &wire.SRP{ID: srpID}
		}
		c.feed.Oddity(time.Now(), 0, "caused PCErr 26/7: strict group "+group.RowID()+" cannot be made disjoint: "+reason)
		c.feed.RefuseMember(time.Now(), plspID, group, reason)
		c.send(report.Refusal(wire.ErrCannotJoin))
	})
	if !queued {
		c.unjudged.Delete(joiner{group, plspID})
	}
}

// Mismatched tells the group's other routers too, where they are built on
// draft-ietf-pce-association-diversity-02, which asks for that. It does so once
// for a group, so that one router cannot flood the others.
func (c *conn) Mismatched(membership lspview.Association) {
	c.requests.Do(func(ctx context.Context) {
		group, err := c.speaker.store.Group(ctx, membership.RowID())
		if err != nil || group.Disjointness == membership.Disjointness {
			return
		}
		for _, member := range group.Members {
			if other, err := c.speaker.established(member.PCC); err == nil && other != c {
				other.tellOfMismatch(group.GroupKey)
			}
		}
	})
}

func (c *conn) tellOfMismatch(group lspview.GroupKey) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if !c.profile.Draft02 || c.toldOfMismatch[group] || !c.Enforces(wire.ErrAssociationMismatch) {
		return
	}
	if c.toldOfMismatch == nil {
		c.toldOfMismatch = map[lspview.GroupKey]bool{}
	}
	c.toldOfMismatch[group] = true
	c.Complain(wire.NewError(wire.ErrAssociationMismatch))
}

func (c *conn) Synced() {
	select {
	case c.synced <- struct{}{}:
	default:
	}
}

// pce returns what computes for this router on the topology as it is now.
func (c *conn) pce(ctx context.Context) pathreq.PCE {
	s := c.speaker
	pce := pathreq.PCE{
		Database: s.store, Topology: s.store.Topology(), Account: s.account,
		Policy: pathreq.Policy{
			Decline: !isOn(c.terms.AllowPathRequests), NoP2MP: !isOn(c.terms.AllowTreeRequests),
			MaxLeaves: s.config.Limits.RequestLeaves, MaxSegments: c.profile.quirks().MaxLabels,
			Hops: demand.HopForm(c.profile.Hops), NoCompress: c.profile.NoCompress,
		},
	}
	pce.Session, _ = s.store.Session(ctx, string(c.pcc)) // Without it the session is over, and no answer is sent.
	pce.Typed = func(request *wire.Entry) tree.Path { return c.typedPath(ctx, pce.Session.Peer.Capabilities, request) }
	return pce
}

func (c *conn) answer(ctx context.Context, sets []wire.SyncSet, requests []wire.Entry) []pathreq.Response {
	c.speaker.awaitFirstTable(ctx)
	return c.pce(ctx).Answer(ctx, sets, requests)
}

// notifyOfLoad sends what the queue of path requests has to say.
func (c *conn) notifyOfLoad(m *wire.Message) {
	c.send(m)
	if wire.Find[*wire.Notification](m.Objects).Event == wire.NotifyOverloaded {
		c.feed.OverLimit(time.Now(), "path_requests", c.speaker.config.Limits.PathRequests)
	}
}

func (c *conn) respond(response pathreq.Response) {
	c.send(response.Messages...)
	switch {
	case response.Fatal():
		c.session.Close(&session.End{Text: "we sent PCErr " + response.Refusal.String() + " and closed"})
	case response.TooManyLeaves:
		c.feed.OverLimit(time.Now(), "request_leaves", c.speaker.config.Limits.RequestLeaves)
	case response.Refusal == wire.ErrUnknownRequest:
		c.mu.Lock()
		defer c.mu.Unlock()
		if end := c.intake.UnknownRequest(time.Now()); end != nil {
			c.session.Close(end)
		}
	}
}

// AnswerFrom is for package change. It has the speaker answer with the operator's own path,
// when a router has lost that and asks for one.
func (s *Speaker) AnswerFrom(source given.Source) { s.givenPaths.Store(&source) }

// typedPath returns the path that the operator gave for the LSP that a request is about, or nil.
func (c *conn) typedPath(ctx context.Context, peer lspview.Capabilities, request *wire.Entry) tree.Path {
	source := c.speaker.givenPaths.Load()
	if source == nil {
		return nil
	}
	asksAgain := c.profile.quirks().AsksAgain || c.profile.Encoding == "" && profile.Resembled(peer).AsksAgain
	if request.LSP == nil && !asksAgain {
		return nil
	}
	return c.given.Typed((*source)(ctx, c.pcc, request.EndPoints.Destination), request)
}
