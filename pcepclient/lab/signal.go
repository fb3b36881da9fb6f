package lab

import (
	"net/netip"
	"slices"

	"github.com/pcepcon/pcepcon/pcepclient/wire"
	"github.com/pcepcon/pcepcon/tree"
	"github.com/pcepcon/pcepcon/tree/topology"
)

// A change is what is to become of an LSP, from a PCE or from its operator.
type change struct {
	settings settings
	paths    []tree.Leaf // of new leaves, and of old ones that may move
	prune    []netip.Addr
	keep     []netip.Addr // named, and so reported, but left as they are
	news     news
}

// place signals the paths of a change in trial. A fault that no repair would
// cure refuses them all. So does one that would cost a working leaf its path.
func (n *network) place(root topology.NodeID, l *lsp, c *change) ([]leaf, *fault) {
	leaving := map[netip.Addr]bool{}
	for _, addr := range c.prune {
		leaving[addr] = true
	}
	var pinned, free []int
	for i, to := range c.paths {
		old := l.byAddr[to.Addr]
		switch {
		case old != nil && old.live() && old.intended.Equal(to.Path):
			c.keep = append(c.keep, to.Addr)
			continue
		case len(to.Path) > 0 && to.Path[0].IsLoose():
			free = append(free, i) // These go last, to graft onto the others.
		default:
			pinned = append(pinned, i)
		}
		leaving[to.Addr] = true
	}
	onto, placed := l.branches(leaving), make([]leaf, len(c.paths))
	for _, i := range append(pinned, free...) {
		f := &placed[i]
		f.addr, f.intended = c.paths[i].Addr, c.paths[i].Path
		old := l.byAddr[f.addr]
		switch f.fault = n.trace(root, l.setup, f, c.settings.bandwidth(), onto); {
		case f.fault == nil:
			onto.add(f.route)
		case !f.fault.passing(), old != nil && old.live() && l.setup == wire.SetupRSVP:
			return nil, f.fault
		}
	}
	for _, f := range l.leaves {
		if !leaving[f.addr] && l.setup == wire.SetupRSVP {
			if fault := n.admit(f.route, c.settings.bandwidth()); fault != nil {
				return nil, fault
			}
		}
	}
	return slices.DeleteFunc(placed, func(f leaf) bool { return !f.addr.IsValid() }), nil
}

// trace finds a leaf's route and says what stops it from coming up.
func (n *network) trace(root topology.NodeID, setup wire.SetupType, f *leaf, bandwidth float64, onto branches) (stop *fault) {
	switch {
	case len(f.intended) == 0:
		return noPath
	case setup == wire.SetupRSVP:
		f.route, f.recorded, stop = n.signal(root, tree.Leaf{Addr: f.addr, Path: f.intended}, bandwidth, onto)
		if stop != nil {
			return stop
		}
		return n.outage(f.route)
	}
	f.recorded = f.intended
	if f.route, stop = n.steer(root, f.intended); stop != nil {
		return stop
	}
	if stop = n.outage(f.route); stop != nil {
		return &fault{text: stop.text, failure: wire.FailureUnknown}
	}
	return nil
}

// commit makes a change whose paths have been placed, and reports it.
func (r *router) commit(l *lsp, c *change, placed []leaf) {
	if !l.p2mp && l.setup == wire.SetupRSVP && len(l.leaves) == 1 && l.leaves[0].live() && c.settings.adminUp {
		if len(placed) == 0 && c.settings.bandwidth() != l.bandwidth() {
			placed = append(placed, *l.leaves[0])
		}
		if len(placed) > 0 { // RFC 8231 §6.2: make before break.
			l.retiring = l.clone()
			l.lspID = max(l.lspID+1, 1)
		}
	}
	l.settings = c.settings
	l.prune(c.prune)
	n, named := c.news, map[*leaf]bool{}
	n.pruned = c.prune
	for _, f := range placed {
		f.status = wire.StatusDown
		own, added := l.put(f)
		if named[own] = true; added {
			n.added = append(n.added, own)
		} else {
			n.leaves = append(n.leaves, own)
		}
	}
	others := r.review(l)
	for _, addr := range c.keep {
		others = append(others, l.byAddr[addr])
	}
	for _, f := range others {
		if !named[f] {
			n.leaves, named[f] = append(n.leaves, f), true
		}
	}
	r.publish(l, n)
}

// review brings each leaf into line with the network and returns those that
// changed. RSVP-TE keeps to the route first signalled, and comes back when that
// does. Segments follow the IGP.
func (r *router) review(l *lsp) (changed []*leaf) {
	var onto branches
	for _, f := range l.leaves {
		switch {
		case !l.adminUp:
			f.fault = adminDown
		case l.setup == wire.SetupRSVP && len(f.route.Nodes) > 0:
			f.fault = r.net.outage(f.route)
		default:
			if onto == nil {
				onto = l.branches(nil)
			}
			if f.fault = r.net.trace(r.node, l.setup, f, l.bandwidth(), onto); f.fault == nil {
				onto.add(f.route)
			}
		}
		switch down := f.status == wire.StatusDown; {
		case f.fault != nil && !down:
			f.status, changed = wire.StatusDown, append(changed, f)
		case f.fault == nil && down:
			f.status, changed = wire.StatusGoingUp, append(changed, f)
			r.startSignalling(l)
		}
	}
	return changed
}

// networkChanged reports what a failure or a repair did to the router's LSPs.
func (r *router) networkChanged() {
	for _, l := range r.lsps {
		if changed := r.review(l); len(changed) > 0 {
			r.publish(l, news{leaves: changed})
		}
	}
}

func (r *router) startSignalling(l *lsp) {
	if l.signalling == nil {
		r.lab.signalling++
		l.signalling = r.lab.clock.after(r.lab.pace.signalling, func() {
			r.finishSignalling(l)
			r.resume(l)
		})
	}
}

func (r *router) finishSignalling(l *lsp) {
	var up []*leaf
	for _, f := range l.leaves {
		if f.status == wire.StatusGoingUp {
			f.status, up = l.upStatus(), append(up, f)
		}
	}
	if len(up) > 0 {
		r.publish(l, news{leaves: up})
	}
	r.stopSignalling(l)
}

// stopSignalling also tears down the old path of a make-before-break.
func (r *router) stopSignalling(l *lsp) {
	if l.signalling != nil {
		r.lab.signalling--
		cancel(&l.signalling)
	}
	if old := l.retiring; old != nil {
		l.retiring = nil
		old.owner, old.associations, old.leaves[0].status = l.owner, nil, wire.StatusDown
		r.publish(old, news{removed: true})
	}
}

// resume serves the requests that waited while an LSP was being signalled.
func (r *router) resume(l *lsp) {
	waiting := l.waiting
	l.waiting = nil
	for _, q := range waiting {
		if q.conn.current() {
			q.conn.serve(q)
		}
	}
}
