package lspview

import (
	"cmp"
	"maps"
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/pcepcon/pcepcon/lspview/words"
	"github.com/pcepcon/pcepcon/tree/topology"
)

const (
	maxIdleRouters = 1000 // Routers remembered though they have neither session nor LSPs.
	maxRefusals    = 256
)

// router is what outlasts a session: a router's LSPs and its record of sessions.
type router struct {
	pcc      PCC
	addr     netip.Addr
	sender   netip.Addr // The first sender address in its reports.
	node     topology.NodeID
	nodeName string

	feed    *Feed // Of the current or latest session, else of the first attempt at one.
	up      bool
	opening int // Connections that are not sessions yet.
	since   time.Time

	ids    idTable
	counts Counts
	// staleNames finds a stale LSP that comes back under another PLSP-ID. It is
	// built when the first one does.
	staleNames map[string]slot

	sync        syncState
	earlierSync syncState // To go back to, if a resync comes to nothing.
	dbVersion   uint64
	requests    map[uint32]*request // Of this session, by SRP-ID.
	creating    map[string]*request // Its open creations, by name.
	lost        []*request          // Of earlier ones, for the next sync to settle.

	connects       int
	lastDown       time.Time
	lastDownReason string
	purgeAt        time.Time
}

type syncState struct {
	kind    SyncKind
	done    bool
	started time.Time
	took    time.Duration
	reports int
}

func (r *router) label() string { return cmp.Or(r.nodeName, string(r.pcc)) }

func (r *router) state() SessionState {
	switch {
	case r.up:
		return SessionUp
	case r.opening > 0:
		return SessionOpening
	}
	return SessionDown
}

// routerKey places a router in a list: by node name, else by address.
type routerKey struct {
	node string
	addr netip.Addr
	pcc  PCC
}

func (r *router) key() routerKey { return routerKey{r.nodeName, r.addr, r.pcc} }

func (k routerKey) compare(o routerKey) int {
	return cmp.Or(strings.Compare(k.node, o.node), k.addr.Compare(o.addr), cmp.Compare(k.pcc, o.pcc))
}

func (r *router) compare(other *router) int { return r.key().compare(other.key()) }

// locate finds the router in the topology.
func (r *router) locate(net network) {
	node, ok := net.NodeAt(r.addr)
	if entity := r.feed.opened.Peer.EntityID; !ok && entity != "" && net.Topology != nil {
		found, err := net.Find(entity)
		node, ok = found, err == nil
	}
	if !ok {
		node, ok = net.NodeAt(r.sender)
	}
	r.node, r.nodeName = topology.NoNode, ""
	if ok {
		r.node, r.nodeName = node, net.nodeName(node)
	}
}

func (r *router) id(net network) netip.Addr {
	if r.node != topology.NoNode {
		return net.Node(r.node).RouterID
	}
	return cmp.Or(r.sender, r.addr)
}

// relocate looks a router up again. Its name is a sort key of its LSPs.
func (s *Store) relocate(r *router) {
	name := r.nodeName
	if r.locate(s.net); r.nodeName != name {
		s.reorder(r)
	}
}

func (s *Store) reorder(r *router) {
	s.eachOf(r, func(l *record) { s.touch(l, true) })
}

// eachOf visits a router's LSPs in order. The visitor may remove them.
func (s *Store) eachOf(r *router, visit func(*record)) {
	for _, i := range r.ids.appendOrdered(nil) {
		visit(s.lsps.at(i))
	}
}

func (s *Store) routerFor(f *Feed) *router {
	r := s.routers[f.pcc]
	if r == nil {
		r = &router{pcc: f.pcc, addr: f.address(), feed: f, ids: idTable{}, requests: map[uint32]*request{}}
		r.locate(s.net)
		s.routers[f.pcc] = r
	}
	return r
}

func (s *Store) sortedRouters() []*router {
	return slices.SortedFunc(maps.Values(s.routers), (*router).compare)
}

// findRouter takes a PCC, an address or a node name.
func (s *Store) findRouter(text string) (*router, error) {
	if r := s.routers[PCC(text)]; r != nil {
		return r, nil
	}
	addr, _ := netip.ParseAddr(text)
	node := topology.NoNode
	if s.net.Topology != nil {
		if found, err := s.net.Find(text); err == nil {
			node = found
		}
	}
	var found []*router
	for _, r := range s.routers {
		if addr.IsValid() && (r.addr == addr.Unmap() || r.sender == addr) || node != topology.NoNode && r.node == node ||
			text != "" && r.feed.opened.Peer.EntityID == text {
			found = append(found, r)
		}
	}
	if live := slices.DeleteFunc(slices.Clone(found), func(r *router) bool { return !r.up }); len(live) > 0 {
		found = live
	}
	switch len(found) {
	case 0:
		return nil, ErrNotFound.with("no router %s has connected", text)
	case 1:
		return found[0], nil
	}
	var names []string
	for _, r := range slices.SortedFunc(slices.Values(found), (*router).compare) {
		names = append(names, string(r.pcc))
	}
	return nil, ErrAmbiguous.with("%s stands for several routers: %s", text, words.All(names))
}

// markStale marks or unmarks all of a router's LSPs.
func (s *Store) markStale(r *router, stale bool) {
	r.staleNames = nil
	s.eachOf(r, func(l *record) { s.setStale(l, stale) })
}

func (s *Store) setStale(l *record, stale bool) {
	l.set(isDue, stale)
	if l.is(isStale) != stale {
		s.count(l, -1)
		l.set(isStale, stale)
		s.count(l, 1)
		s.touch(l, false)
		s.groups.unsettleAllOf(l)
	}
}

func (s *Store) purgeStale(r *router, c cause, why string) {
	r.staleNames, r.purgeAt = nil, time.Time{}
	if r.counts.Stale == 0 {
		return
	}
	s.eachOf(r, func(l *record) {
		if l.is(isStale) {
			s.removeLSP(l, c, why)
		}
	})
}

// Purge drops a router's stale LSPs now, without waiting for [Options.StaleTimeout].
func (s *Store) Purge(pcc PCC) {
	defer s.write(time.Time{})()
	if r := s.routers[pcc]; r != nil {
		s.purgeStale(r, cause{at: stampOf(s.now())}, "purged")
		r.dbVersion = 0
	}
}

func (s *Store) expireRouters(now time.Time) {
	for _, r := range s.routers {
		switch {
		case r.purgeAt.IsZero():
		case now.Before(r.purgeAt):
			s.wakeAt(r.purgeAt)
		default:
			s.purgeStale(r, cause{at: stampOf(r.purgeAt)}, "purged: its router did not report it again in time")
			if !r.up {
				r.dbVersion = 0
			}
		}
	}
	s.forgetIdleRouters()
}

func (s *Store) forgetIdleRouters() {
	if len(s.routers) <= maxIdleRouters {
		return
	}
	var idle []*router
	for _, r := range s.routers {
		if r.state() == SessionDown && r.counts.LSPs == 0 {
			idle = append(idle, r)
		}
	}
	slices.SortFunc(idle, func(a, b *router) int { return b.since.Compare(a.since) })
	for _, r := range idle[min(len(idle), maxIdleRouters):] {
		delete(s.routers, r.pcc)
	}
}

// Refuse notes a connection that was turned away.
func (s *Store) Refuse(at time.Time, from netip.Addr, reason string) {
	defer s.write(at)()
	s.refuse(at, from.Unmap(), clip(Inert(reason)))
}

func (s *Store) refuse(at time.Time, from netip.Addr, reason string) {
	s.refused++
	refusal := Refusal{Address: from, Reason: reason}
	if i := slices.IndexFunc(s.refusals, func(r Refusal) bool { return r.Address == from && r.Reason == reason }); i >= 0 {
		refusal = s.refusals[i]
		s.refusals = slices.Delete(s.refusals, i, i+1)
	} else if len(s.refusals) == maxRefusals {
		s.refusals = slices.Delete(s.refusals, 0, 1)
	}
	refusal.Count++
	refusal.Last = at
	s.refusals = append(s.refusals, refusal)
	s.stream.addSession(PCC(from.String()), cause{at: stampOf(at)}, EventRefused, reason)
}
