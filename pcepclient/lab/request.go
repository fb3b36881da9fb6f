package lab

import (
	"cmp"
	"time"

	"github.com/pcepcon/pcepcon/pcepclient/internal/fragment"
	"github.com/pcepcon/pcepcon/pcepclient/internal/hops"
	"github.com/pcepcon/pcepcon/pcepclient/internal/session"
	"github.com/pcepcon/pcepcon/pcepclient/wire"
)

// maxWaiting is how many requests may wait for one LSP's signalling.
const maxWaiting = 1000

// A request is one entry of a PCUpd, a PCInitiate or a PCRep. The zero request
// stands for a change that no PCE asked for.
type request struct {
	*wire.Entry
	kind wire.MessageType
	conn *conn
}

// receiveEntry admits one entry, which may be a fragment.
func (c *conn) receiveEntry(q request) {
	if f := c.checkCapabilities(q); f != nil {
		c.refuse(q, f)
		return
	}
	q.Entry = c.reassemble(q)
	if q.Entry == nil {
		return
	}
	r := c.router
	switch code := q.Unrecognized(); {
	case q.Err != nil:
		c.refuse(q, refusal(q.Err.Code))
	case q.kind == wire.MsgReply:
		c.receiveReply(q)
	case code != 0:
		c.refuse(q, refusal(code))
	case r.toIgnore > 0:
		r.toIgnore--
		c.log.Info("request ignored", "srp", q.SRP.ID)
	case r.Defect.ignores(q):
	case r.toRefuse > 0:
		r.toRefuse--
		c.refuse(q, refusal(r.refuseWith))
	default:
		c.serve(q)
	}
}

func (c *conn) checkCapabilities(q request) *fault {
	update := q.kind == wire.MsgUpdate
	switch {
	case q.kind == wire.MsgReply:
		return nil
	case update && !c.stateful: // RFC 8231 §5.4
		return fatal(wire.ErrUpdateNotAdvertised)
	case update && q.P2MP() && !c.flags.Has(wire.CapP2MP|wire.CapP2MPUpdate): // RFC 8623 §9
		return fatal(wire.ErrP2MPUpdateNotAdvertised)
	case !update && q.P2MP() && !c.flags.Has(wire.CapP2MP|wire.CapP2MPInitiate):
		return fatal(wire.ErrP2MPInitiateNotAdvertised)
	case !update && !c.flags.Has(wire.CapInitiate):
		return refusal(wire.ErrCapability)
	case q.SetupType() == wire.SetupSRv6 && c.ours.Supports(wire.SetupSRv6) && !c.agreed(wire.SetupSRv6): // RFC 9603 §5.2.1
		return refusal(wire.ErrSRv6NotAdvertised)
	case q.SetupType() != wire.SetupRSVP && !c.agreed(q.SetupType()): // RFC 8408 §5
		return fatal(wire.ErrUnsupportedSetupType)
	}
	return nil
}

// reassemble returns the whole entry, or nil while more is to come.
func (c *conn) reassemble(q request) *wire.Entry {
	if !c.fragments.Wants(q.kind, q.Entry) {
		return q.Entry
	}
	whole, failure := c.fragments.Add(time.Now(), q.kind, q.Entry, nil)
	c.watchFragments()
	if failure != nil {
		c.fragmentsFailed(failure)
	}
	if whole == nil {
		return nil
	}
	return whole.Entry()
}

func (c *conn) watchFragments() {
	cancel(&c.fragmentTimer)
	if deadline, waiting := c.fragments.Deadline(); waiting && c.current() {
		c.fragmentTimer = c.router.lab.clock.after(time.Until(deadline), func() {
			for _, failure := range c.fragments.Expire(time.Now()) {
				c.fragmentsFailed(failure)
			}
			c.watchFragments()
		})
	}
}

func (c *conn) fragmentsFailed(failure *fragment.Failure) {
	c.log.Warn("fragments dropped", "reason", failure.Reason)
	c.send(failure.Message())
	if failure.Type == wire.MsgReply {
		c.proceedWithoutReply(failure.ID)
	}
	if failure.Fatal {
		c.close(&session.End{Text: failure.Reason})
	}
}

// lspFor finds the LSP that a request names, among those that this PCE knows of.
func (c *conn) lspFor(q request) *lsp {
	if l := c.router.byID[q.LSP.PLSPID]; l != nil && c.reports(l) {
		return l
	}
	return nil
}

// serve acts on a PCUpd or PCInitiate, once its LSP is free.
func (c *conn) serve(q request) {
	var f *fault
	switch l := c.lspFor(q); {
	case l != nil && len(l.waiting) >= maxWaiting:
		f = &fault{text: "too many requests are waiting", failure: wire.FailureTooManyUpdates}
	case l != nil && l.signalling != nil:
		l.waiting = append(l.waiting, q)
	case q.kind == wire.MsgUpdate:
		f = c.update(l, q)
	default:
		f = c.initiate(l, q)
	}
	if f != nil {
		c.refuse(q, f)
	}
}

// refuse answers a request that failed. An update whose parameters or path were
// at fault gets a report of the LSP as it stays (RFC 8231 §5.8.3), and all else
// a PCErr (RFC 8281 §5.3).
func (c *conn) refuse(q request, f *fault) {
	if how := c.router.Style.FailedUpdate; f.refusal == 0 && q.kind == wire.MsgUpdate && how != byPCErr {
		l := c.lspFor(q)
		c.log.Warn("update failed", "lsp", l.name, "reason", f.text)
		c.report(l, reportParts{cause: q, fault: f, leaves: l.leavesNamedIn(q)})
		if how == byRevoke {
			_ = c.router.revoke(l, request{}) // What a PCE created stays delegated.
		}
		return
	}
	code := cmp.Or(f.refusal, flagIf(f.rsvp != nil, wire.ErrSignaling), wire.ErrBadParameters)
	c.log.Warn("request refused", "message", q.kind.String(), "error", code.String(), "reason", f.text)
	m := q.Refusal(code)
	if f.rsvp != nil {
		wire.Find[*wire.PCEPError](m.Objects).TLVs = []wire.TLV{f.rsvp}
	}
	c.send(m)
	if f.closes {
		c.close(&session.End{Text: "the PCE earned " + code.String()})
	}
}

// leavesNamedIn gives the leaves of a tree that a request names, or else its
// first, since a report must name one.
func (l *lsp) leavesNamedIn(q request) (named []*subLSP) {
	for _, given := range hops.Leaves(q.Groups, nil) {
		if leaf := l.byAddr[given.Addr]; leaf != nil {
			named = append(named, leaf)
		}
	}
	if len(named) == 0 {
		return l.leaves[:1]
	}
	return named
}

// supersedes reports whether a later update says all that an earlier one does,
// so that a router may skip that one (RFC 8231 §6.2). Updates of trees, groups
// and bindings give only what changes.
func (q request) supersedes(earlier request) bool {
	setsPath := func(q request) bool {
		return q.kind == wire.MsgUpdate && !q.P2MP() && q.SRP.Flags == 0 && !isEmptyUpdate(q) &&
			q.LSP.Flags&(wire.LSPDelegate|wire.LSPSync) == wire.LSPDelegate
	}
	return q.conn == earlier.conn && setsPath(q) && setsPath(earlier) && len(earlier.Associations)+len(earlier.LSP.TLVs)+len(earlier.Other) == 0
}
