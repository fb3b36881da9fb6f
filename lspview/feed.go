package lspview

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/pcepcon/pcepcon/lspview/words"
	"github.com/pcepcon/pcepcon/tree"
)

const maxOddities = 32

// Feed writes what happens on one connection. Once another connection has
// become the router's session, only its messages are still logged.
type Feed struct {
	store *Store
	// All below is guarded by the store's lock.
	pcc           PCC
	remote, local netip.AddrPort
	router        *router
	state         SessionState
	opened        Opened

	messages    [len(messageNames)]struct{ received, sent int } // The first is for all unknown types.
	p2mp        P2MPCounters
	oddities    []Oddity
	overloaded  bool
	lastMessage MessageID
	opens       []MessageID // The Open messages of both ends.
	lastError   Finding     // The latest PCErr from the router.
	noPaths     noPaths
	parts       reportParts
}

// Connect notes a new connection, which is not a session until [Feed.Up].
func (s *Store) Connect(at time.Time, pcc PCC, remote, local netip.AddrPort) *Feed {
	defer s.write(at)()
	f := &Feed{store: s, pcc: PCC(plainName(string(pcc))), remote: remote, local: local, state: SessionOpening}
	f.router = s.routerFor(f)
	if f.router.state() == SessionDown {
		f.router.since = at
	}
	f.router.opening++
	return f
}

func (f *Feed) address() netip.Addr {
	text, _, _ := strings.Cut(string(f.pcc), "/")
	if addr, err := netip.ParseAddr(text); err == nil {
		return addr
	}
	return f.remote.Addr().Unmap()
}

// stopOpening ends the feed's claim to be about to become a session.
func (f *Feed) stopOpening() {
	r := f.router
	if r.opening--; r.state() != SessionDown {
		return
	}
	r.since = r.lastDown
	if r.connects == 0 && f.store.routers[r.pcc] == r {
		delete(f.store.routers, r.pcc)
	}
}

// Up makes the connection its router's session, in place of any other.
func (f *Feed) Up(o Opened) {
	s := f.store
	defer s.write(o.At)()
	if f.state != SessionOpening {
		return
	}
	f.stopOpening()
	f.pcc = cmp.Or(PCC(plainName(string(o.PCC))), f.pcc)
	o.Local, o.Peer = o.Local.clone(), o.Peer.clone()
	f.opened = o
	s.adopt(f, PCC(plainName(string(o.Formerly))))

	r := s.routerFor(f)
	if r.up {
		s.endSession(r, o.At, "replaced by a new connection")
	}
	f.router, f.state = r, SessionUp
	r.feed, r.up, r.since = f, true, o.At
	r.connects++
	s.relocate(r)
	s.edition++
	c := cause{stampOf(o.At), f.lastMessage}
	s.stream.addSession(r.pcc, c, EventSessionUp, "session up")
	s.beginSync(r, o, c)
}

// adopt renames the router that was known as former, with all that it had.
func (s *Store) adopt(f *Feed, former PCC) {
	r := s.routers[former]
	if r == nil || former == f.pcc {
		return
	}
	if r.up {
		s.endSession(r, f.opened.At, "replaced by a connection from "+string(f.pcc))
	}
	if len(s.groups.byName) > 0 {
		s.groups.moves = append(s.groups.moves, Move{former, f.pcc})
	}
	if other := s.routers[f.pcc]; other != nil && other.connects > 0 {
		return // That name has a past of its own; the former's LSPs time out.
	}
	delete(s.routers, former)
	r.pcc, r.addr = f.pcc, f.address()
	s.routers[r.pcc] = r
	s.reorder(r)
}

func (e End) clone() End {
	c := &e.Capabilities
	c.SetupTypes, c.AssociationTypes = slices.Clone(c.SetupTypes), slices.Clone(c.AssociationTypes)
	c.AssociationRanges = slices.Clone(c.AssociationRanges)
	e.EntityID = plainName(e.EntityID)
	return e
}

func (s *Store) beginSync(r *router, o Opened, c cause) {
	if o.Sync == "" {
		o.Sync = SyncFull
		if !o.Peer.Capabilities.Stateful {
			o.Sync = SyncNone
		}
	}
	r.sync, r.purgeAt = syncState{kind: o.Sync, started: o.At}, time.Time{}
	switch o.Sync {
	case SyncSkipped:
		s.markStale(r, false)
		s.finishSync(r, o.At, c)
	case SyncIncremental:
		s.markStale(r, false)
	case SyncNone:
		s.purgeStale(r, c, "purged: its router came back stateless")
		r.dbVersion = 0
	default:
		// A router that never ends its sync must not keep ghosts alive.
		r.dbVersion = 0
		s.purgeLater(r, o.At)
	}
}

func (s *Store) purgeLater(r *router, from time.Time) {
	r.purgeAt = from.Add(s.opts.StaleTimeout)
	s.wakeAt(r.purgeAt)
}

// EndOfSync notes the marker that ends a synchronisation (RFC 8231 §5.6), and
// purges the LSPs that were not reported again.
func (f *Feed) EndOfSync(at time.Time, id MessageID, dbVersion uint64) {
	s, c := f.store, cause{stampOf(at), id}
	defer s.write(at)()
	if f.state != SessionUp {
		return
	}
	f.router.dbVersion = cmp.Or(dbVersion, f.router.dbVersion)
	if !f.router.sync.done {
		s.purgeStale(f.router, c, "purged: the sync did not have it")
		s.finishSync(f.router, at, c)
	}
}

func (s *Store) finishSync(r *router, at time.Time, c cause) {
	r.sync.done, r.sync.took = true, max(at.Sub(r.sync.started), 0)
	s.stream.addSession(r.pcc, c, EventSynced, fmt.Sprintf("%s sync done, %s", r.sync.kind, words.Count(r.counts.LSPs, "LSP", "LSPs")))
	s.requestsAfterSync(r, c)
}

// Down notes the end of the connection. If it never became a session, it is
// listed as a [Refusal].
func (f *Feed) Down(at time.Time, reason string) {
	s := f.store
	defer s.write(at)()
	reason = clip(Inert(reason))
	switch f.state {
	case SessionUp:
		s.endSession(f.router, at, reason)
	case SessionOpening:
		f.state = SessionDown
		f.stopOpening()
		s.refuse(at, f.address(), reason)
	}
}

func (s *Store) endSession(r *router, at time.Time, reason string) {
	r.feed.state = SessionDown
	r.up, r.since, r.lastDown, r.lastDownReason = false, at, at, reason
	if !r.sync.done {
		r.dbVersion = 0 // What we hold matches no version of the router's.
	}
	s.edition++
	s.stream.addSession(r.pcc, cause{stampOf(at), r.feed.lastMessage}, EventSessionDown, reason)
	s.loseRequests(r, at)
	r.staleNames = nil
	s.eachOf(r, func(l *record) {
		l.set(isSeen, false)
		s.setStale(l, true)
	})
	s.purgeLater(r, at)
}

// Oddity notes a departure from the RFCs that was tolerated. Repeats are counted.
func (f *Feed) Oddity(at time.Time, id MessageID, text string) {
	defer f.store.write(at)()
	text = clip(Inert(text))
	i := slices.IndexFunc(f.oddities, func(o Oddity) bool { return o.Text == text })
	if i < 0 {
		if i = len(f.oddities); i == maxOddities {
			return
		}
		f.oddities = append(f.oddities, Oddity{Text: text})
	}
	f.oddities[i].Count++
	f.oddities[i].Last, f.oddities[i].Message = at, id
}

// Overloaded notes that the router said it is overloaded, or no longer is.
func (f *Feed) Overloaded(overloaded bool) {
	defer f.store.write(time.Time{})()
	f.overloaded = overloaded
}

// PathTo returns the path of a stored tree up to and including a branch node,
// from which a SERO (or, if recorded, an SRRO) of a partial report may start.
func (f *Feed) PathTo(plspID uint32, branch tree.Hop, recorded bool) (tree.Path, bool) {
	f.store.mu.Lock()
	defer f.store.mu.Unlock()
	l := f.store.lsps.live(f.router.ids.get(plspID))
	if l == nil || l.leaves == nil {
		return nil, false
	}
	return l.leaves.pathTo(branch, recorded)
}
