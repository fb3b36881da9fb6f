package lab

import (
	"errors"
	"slices"
	"time"

	"github.com/pcepcon/pcepcon/pcepclient/wire"
)

// mayControl reports whether the capabilities allow this PCE an LSP's delegation.
func (c *conn) mayControl(l *lsp) bool {
	isBranch := c.router.BranchLSPs && l.p2mp && !l.initiated
	return !isBranch && c.reports(l) && c.flags.Has(wire.CapUpdate) && (!l.p2mp || l.initiated || c.flags.Has(wire.CapP2MPUpdate))
}

func (c *conn) controls(l *lsp) bool { return l.owner == c.peer && c.mayControl(l) }

// offerToFirstPeer starts a router as if its first PCE had only just gone, so
// that a second one that connects sooner does not get the delegations.
func (r *router) offerToFirstPeer() {
	for _, l := range r.lsps {
		if l.initiated || l.delegable && !l.awaitsPaths {
			l.owner = r.peers[0]
		}
	}
}

// peerReturned keeps the delegations of a PCE that is back in time. Those of a
// PCE that has never come start to run out only now that another could take them.
func (p *peer) peerReturned() {
	cancel(&p.redelegation)
	for _, other := range p.router.peers {
		if other.conn == nil || !other.conn.up {
			other.startRedelegationTimer()
		}
	}
}

// startRedelegationTimer follows RFC 8231 §5.7.2.2.
func (p *peer) startRedelegationTimer() {
	r := p.router
	if p.redelegation != nil {
		return
	}
	p.redelegation = r.lab.clock.after(r.RedelegationTimeout, func() {
		before := r.version
		for _, l := range r.lsps {
			if l.owner == p {
				p.log.Info("delegation timed out", "lsp", l.name)
				r.setOwner(l, r.nextOwner(l, p), request{})
				r.startStateTimer(l, r.RedelegationTimeout)
			}
		}
		if p.hasSynced { // The timeout counts as a change even with nothing delegated (RFC 8232 §3.2).
			r.version = max(r.version, before+1)
		}
	})
}

// nextOwner is the first PCE that can take an LSP. One that a PCE made is left
// an orphan, for a PCE to claim (RFC 8281 §6).
func (r *router) nextOwner(l *lsp, except *peer) *peer {
	if !l.delegable || l.awaitsPaths {
		return nil
	}
	for _, p := range r.peers {
		if p != except && p.conn != nil && p.conn.up && p.conn.mayControl(l) {
			return p
		}
	}
	return nil
}

func (r *router) offerAll() {
	for _, l := range r.lsps {
		r.offer(l)
	}
}

// offer delegates an LSP that has no PCE, if it is meant to have one.
func (r *router) offer(l *lsp) {
	if next := r.nextOwner(l, nil); next != nil && !r.delegated(l) {
		r.setOwner(l, next, request{})
	}
}

// delegated reports whether a PCE controls the LSP, or will when it comes back.
func (r *router) delegated(l *lsp) bool {
	return l.owner != nil && (l.owner.conn == nil || !l.owner.conn.up || l.owner.conn.mayControl(l))
}

func (r *router) setOwner(l *lsp, owner *peer, cause request) {
	l.owner = owner
	if owner != nil {
		cancel(&l.stateTimer)
	}
	r.publish(l, reportParts{cause: cause})
}

// startStateTimer undoes what PCEs did to an LSP that none takes over. Part of
// the timeout may have passed already.
func (r *router) startStateTimer(l *lsp, passed time.Duration) {
	if l.owner != nil || l.stateTimer != nil || !l.initiated && l.configured == nil {
		return
	}
	l.stateTimer = r.lab.clock.after(r.StateTimeout-passed, func() {
		l.stateTimer = nil
		r.log.Info("state timed out", "lsp", l.name)
		if l.initiated {
			r.remove(l, request{})
		} else {
			r.revert(l)
		}
	})
}

// revert goes back to the operator's configuration.
func (r *router) revert(l *lsp) {
	r.finishSignalling(l)
	was := l.configured
	c := change{settings: was.settings}
	var restored []subLSP
	for _, leaf := range was.leaves {
		if now := l.byAddr[leaf.addr]; now == nil || !now.intended.Equal(leaf.intended) {
			restored = append(restored, *leaf)
			restored[len(restored)-1].status = wire.StatusDown
		}
	}
	for _, leaf := range l.leaves {
		if was.byAddr[leaf.addr] == nil {
			c.prune = append(c.prune, leaf.addr)
		}
	}
	c.report.withdraw(&l.settings, &was.settings)
	l.configured = nil
	r.commit(l, &c, restored)
	r.serveWaiting(l)
}

// acceptReturn handles a delegation that a PCE returns (RFC 8231 §5.7.3).
func (c *conn) acceptReturn(l *lsp, q request) {
	c.router.setOwner(l, c.router.nextOwner(l, c.peer), q)
	c.router.startStateTimer(l, 0)
}

// grantControl answers a PCE that asks for one LSP, or for all (RFC 8741 §4).
// A router takes no LSP away from another PCE.
func (c *conn) grantControl(q request) *fault {
	r, wanted := c.router, slices.Clone(c.router.lsps)
	if q.LSP.PLSPID != 0 {
		wanted = []*lsp{c.lspFor(q)}
		if wanted[0] == nil {
			return refusal(wire.ErrUnknownPLSPID)
		}
	}
	for _, l := range wanted {
		if r.GrantControl && !r.delegated(l) && c.mayControl(l) {
			r.setOwner(l, c.peer, q)
		} else {
			c.report(l, reportParts{cause: q})
		}
	}
	return nil
}

// adopt gives an orphan to the PCE that names it in a PCInitiate (RFC 8281 §6).
func (c *conn) adopt(l *lsp, q request) *fault {
	switch {
	case l != nil && l.initiated && l.owner == nil:
		c.router.setOwner(l, c.peer, q)
		return nil
	case q.ERO != nil || len(q.Groups) > 0, l != nil && l.initiated && l.owner == c.peer:
		return refusal(wire.ErrNonZeroPLSPID)
	}
	return c.checkRemoval(l)
}

func (r *router) revoke(l *lsp, cause request) error {
	if l.initiated {
		return errors.New("a router may not revoke an LSP that a PCE created (RFC 8281 §6)")
	}
	l.delegable = false
	if l.owner != nil {
		r.setOwner(l, nil, cause)
		r.startStateTimer(l, 0)
	}
	return nil
}
