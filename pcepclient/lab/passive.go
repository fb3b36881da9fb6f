package lab

import (
	"maps"
	"net/netip"
	"slices"
	"time"

	"github.com/pcepcon/pcepcon/pcepclient/internal/hops"
	"github.com/pcepcon/pcepcon/pcepclient/internal/session"
	"github.com/pcepcon/pcepcon/pcepclient/wire"
	"github.com/pcepcon/pcepcon/tree"
)

const requestTimeout = 30 * time.Second

// passiveState is what a session keeps for PCReq and PCRep (RFC 8231 §5.8.1).
type passiveState struct {
	open          map[uint32]*pathRequest
	lastID        uint32
	unknown       session.Strikes // replies to no request
	overloaded    bool
	overloadTimer *task
}

// A pathRequest is a change to a passive LSP that waits for a PCE's paths.
type pathRequest struct {
	lsp              *lsp
	add, prune, move []netip.Addr
	reoptimize       bool
	timeout          *task
}

// askForMissingPaths asks about each leaf of a passive LSP that has no path.
func (r *router) askForMissingPaths() {
	for _, l := range r.lsps {
		if !l.passive || l.asking || r.delegated(l) { // RFC 8231 §5.8.3
			continue
		}
		q := &pathRequest{lsp: l}
		for _, leaf := range l.leaves {
			if len(leaf.intended) == 0 {
				q.move = append(q.move, leaf.addr)
			}
		}
		if len(q.move) > 0 {
			r.ask(q)
		}
	}
}

// ask sends a PCReq to the first PCE that can answer it, and reports whether there is one.
func (r *router) ask(q *pathRequest) bool {
	for _, p := range r.peers {
		if c := p.conn; p.synced() && !c.overloaded && c.agreed(q.lsp.setup) && (!q.lsp.p2mp || c.theirs.P2MP) {
			c.lastID++
			id := c.lastID
			c.open[id], q.lsp.asking = q, true
			q.timeout = r.lab.clock.after(requestTimeout, func() {
				c.send(wire.NewNotification(wire.NotifyPCCCancelled, &wire.RP{RequestID: id}))
				c.proceedWithoutReply(id)
				r.askForMissingPaths()
			})
			c.sendEntry(wire.MsgRequest, c.requestEntry(id, q))
			return true
		}
	}
	return false
}

func (c *conn) requestEntry(id uint32, q *pathRequest) wire.Entry {
	l := q.lsp
	e := wire.Entry{RP: &wire.RP{RequestID: id, TLVs: setupTLVs(l.setup)}, Attributes: l.attributes}
	e.RP.Flags = flagIf(q.reoptimize, wire.RPReoptimize) | flagIf(l.p2mp, wire.RPP2MP) | flagIf(l.p2mp && c.router.Compress, wire.RPCompressed)
	if c.reports(l) {
		e.LSP = &wire.LSP{PLSPID: l.plspID, TLVs: []wire.TLV{&wire.SymbolicName{Name: l.name}}}
		e.Associations = slices.DeleteFunc(c.agreedOf(l.associations), func(a *wire.Association) bool { return a.Type != wire.AssociationDisjoint })
	}
	if l.p2mp {
		e.Groups = hops.Groups(l.root, q.leaves(e.LSP != nil), hops.Options{Compress: c.router.Compress})
		return e
	}
	e.EndPoints = &wire.EndPoints{Source: l.root, Destination: l.leaves[0].addr}
	if q.reoptimize {
		e.RRO = hops.Route(wire.RRO, l.leaves[0].recorded)
	}
	return e
}

// leaves are those that a request names. With an LSP object it need name only
// what changes (RFC 8623 §5.6.1); without, every old leaf too (RFC 8306 §3.10).
func (q *pathRequest) leaves(stateful bool) (named []hops.Leaf) {
	types := map[netip.Addr]wire.LeafType{}
	for _, addr := range q.add {
		named = append(named, hops.Leaf{Addr: addr, Type: wire.LeafAdd})
	}
	for _, addr := range q.prune {
		types[addr] = wire.LeafRemove
	}
	for _, addr := range q.move {
		types[addr] = wire.LeafModify
	}
	for _, leaf := range q.lsp.leaves {
		t, changes := types[leaf.addr]
		switch placed := len(leaf.recorded) > 0; {
		case !stateful && !placed && t == wire.LeafModify:
			t = wire.LeafAdd // A PCE that never heard of it cannot move it.
		case !stateful && !placed, !changes && stateful && !q.reoptimize:
			continue
		case !changes:
			t = wire.LeafKeep
		}
		named = append(named, hops.Leaf{Addr: leaf.addr, Type: t, Actual: leaf.recorded})
	}
	return named
}

// closeRequest closes a request, and returns it if its LSP is still there.
func (c *conn) closeRequest(id uint32) *pathRequest {
	q := c.open[id]
	if q == nil {
		return nil
	}
	delete(c.open, id)
	cancel(&q.timeout)
	q.lsp.asking = false
	if c.router.byID[q.lsp.plspID] != q.lsp {
		return nil
	}
	return q
}

// proceedWithoutReply makes the operator's change although the PCE gave no paths.
func (c *conn) proceedWithoutReply(id uint32) {
	if q := c.closeRequest(id); q != nil && len(q.add)+len(q.prune) > 0 {
		c.router.applyPaths(q, nil)
	}
}

func (c *conn) abandonRequests() {
	cancel(&c.overloadTimer)
	for _, id := range slices.Sorted(maps.Keys(c.open)) {
		c.proceedWithoutReply(id)
	}
}

func (c *conn) receiveReply(reply request) {
	asked := c.open[reply.RP.RequestID]
	switch {
	case asked == nil:
		c.unknownReply(reply)
		return
	case reply.SetupType() != asked.lsp.setup && reply.NoPath == nil: // RFC 8408 §5
		c.refuse(reply, fatal(wire.ErrSetupTypeMismatch))
		return
	}
	q := c.closeRequest(reply.RP.RequestID)
	if q == nil {
		return
	}
	l, paths := q.lsp, map[netip.Addr]tree.Path{}
	for _, given := range hops.Leaves(reply.Groups, l.pathsToBranches()) {
		if !given.Detached {
			paths[given.Addr] = given.Intended
		}
	}
	if path, f := c.router.checkRoute(l.setup, reply.ERO); f != nil && f.refusal != 0 {
		c.refuse(reply, f)
	} else if f == nil && !l.p2mp {
		paths[l.leaves[0].addr] = path
	}
	c.router.applyPaths(q, paths)
	l.awaitsPaths = false
	c.router.offer(l) // RFC 8231 §5.8.2: only now may it be delegated.
}

// unknownReply follows RFC 5440 §7.4.2.
func (c *conn) unknownReply(reply request) {
	c.refuse(reply, refusal(wire.ErrUnknownRequest))
	if c.unknown.Add(time.Now()) {
		c.close(&session.End{Text: "too many replies to unknown requests", Reason: wire.CloseUnknownRequests})
	}
}

// applyPaths makes the change that was asked about. A new leaf that got no usable
// path is added as down, and an old one keeps the path that it has.
func (r *router) applyPaths(q *pathRequest, paths map[netip.Addr]tree.Path) {
	l := q.lsp
	c := &change{settings: l.settings, prune: slices.DeleteFunc(q.prune, func(addr netip.Addr) bool { return l.byAddr[addr] == nil })}
	if len(c.prune) == len(l.leaves) { // A tree cannot lose its last leaf.
		c.prune = nil
	}
	for _, addr := range q.add {
		c.paths = append(c.paths, tree.Leaf{Addr: addr, Path: paths[addr]})
	}
	for _, addr := range q.move {
		if len(paths[addr]) > 0 && l.byAddr[addr] != nil {
			c.paths = append(c.paths, tree.Leaf{Addr: addr, Path: paths[addr]})
		}
	}
	if f := r.reconfigure(l, c); f != nil && paths != nil {
		r.log.Warn("the PCE's path failed", "lsp", l.name, "reason", f.text)
		r.applyPaths(q, nil)
	}
}

func (c *conn) receiveErrors(groups []wire.ErrorGroup) {
	for _, g := range groups {
		for _, e := range g.Errors {
			c.log.Warn("error from the PCE", "error", e.Error.String())
		}
		for _, rp := range g.RPs {
			c.proceedWithoutReply(rp.RequestID)
		}
	}
}

// receiveNotifications follows RFC 5440 §7.14.
func (c *conn) receiveNotifications(groups []wire.NotificationGroup) {
	for _, g := range groups {
		for _, n := range g.Notifications {
			c.log.Info("notification from the PCE", "notification", n.Event.String())
			switch n.Event {
			case wire.NotifyPCECancelled:
				for _, rp := range g.RPs {
					c.proceedWithoutReply(rp.RequestID)
				}
			case wire.NotifyOverloaded:
				c.overloaded = true
				cancel(&c.overloadTimer)
				if lasts := wire.Find[*wire.OverloadDuration](n.TLVs); lasts != nil {
					c.overloadTimer = c.router.lab.clock.after(time.Duration(lasts.Seconds)*time.Second, c.overloadEnded)
				}
			case wire.NotifyNotOverloaded:
				c.overloadEnded()
			}
		}
	}
}

func (c *conn) overloadEnded() {
	c.overloaded = false
	c.router.askForMissingPaths()
}
