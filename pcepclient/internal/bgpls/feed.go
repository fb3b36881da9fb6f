// Package bgpls keeps a store's topology in step with BGP-LS sessions, live or recorded, and
// gives each peer a row among the sessions.
package bgpls

import (
	"cmp"
	"errors"
	"net/netip"
	"slices"
	"sync"
	"time"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/internal/bgp"
	"github.com/pcepcon/pcepcon/tree/topology"
)

const (
	// Many peers send no End-of-RIB. Their table is taken to be whole once they have been quiet
	// for quietTime, or at the latest after longestSync.
	quietTime   = 5 * time.Second
	longestSync = 2 * time.Minute

	// BurstGap is the longest pause between the UPDATEs of a table that is being sent.
	BurstGap = 20 * time.Millisecond

	maxOddities = 32
)

// Feed is what all BGP-LS peers have said. It is safe for concurrent use. The store sees nothing
// of a change before Publish.
type Feed struct {
	store *lspview.Store
	// Changed holds a token while there is something to publish.
	Changed chan struct{}

	mu        sync.Mutex
	learner   *topology.Learner
	peers     map[netip.Addr]*peer
	published *topology.Topology
}

type peer struct {
	row     lspview.Session
	status  lspview.BGPLS
	changed bool
	session *Session // Nil while it is down.
}

// Session is one connection with a peer.
type Session struct {
	feed          *Feed
	remote, local netip.AddrPort
	security      string

	// The feed's lock guards these.
	peer         *peer // Set while it is the peer's established session.
	ours, theirs bgp.Open
	counts       [bgp.TypeRouteRefresh + 1]lspview.MessageCount
	announced    time.Time // When its first object came.
	lastUpdate   time.Time
	swept        bool // The stale objects that it has not announced are withdrawn.
}

// New returns a feed with no peers. The file, which may be nil, supplies what they do not.
func New(store *lspview.Store, file *topology.Topology) *Feed {
	f := &Feed{store: store, Changed: make(chan struct{}, 1), learner: topology.NewLearner(), peers: map[netip.Addr]*peer{}}
	f.learner.SetFile(file)
	return f
}

// change locks the feed. The function that it returns unlocks it, and asks for a Publish.
func (f *Feed) change() (done func()) {
	f.mu.Lock()
	return func() {
		f.mu.Unlock()
		select {
		case f.Changed <- struct{}{}:
		default:
		}
	}
}

// SetFile replaces the file.
func (f *Feed) SetFile(file *topology.Topology) {
	defer f.change()()
	f.learner.SetFile(file)
}

// Forget drops the nodes and links that are withdrawn or stale.
func (f *Feed) Forget(at time.Time) {
	defer f.change()()
	f.learner.Forget(at)
	for _, p := range f.peers {
		p.changed = true
	}
}

// peerAt returns a peer that is about to change.
func (f *Feed) peerAt(addr netip.Addr, at time.Time) *peer {
	p := f.peers[addr]
	if p == nil {
		p = &peer{row: lspview.Session{PCC: lspview.PCC(addr.String() + "/bgp-ls"), State: lspview.SessionDown, Since: at}}
		f.peers[addr] = p
	}
	p.changed = true
	return p
}

// Peers counts the peers that have a row, and reports whether addr is one.
func (f *Feed) Peers(addr netip.Addr) (count int, known bool) {
	f.mu.Lock()
	defer f.mu.Unlock()
	return len(f.peers), f.peers[addr] != nil
}

// Unreachable gives a peer that we dial its row, with the reason why there is no session.
func (f *Feed) Unreachable(remote netip.AddrPort, at time.Time, reason string) {
	defer f.change()()
	if p := f.peerAt(remote.Addr(), at); p.session == nil {
		p.row.RemoteAddr, p.status.Failure = remote, reason
	}
}

// Connect starts a session, which has no effect until it is established.
func (f *Feed) Connect(remote, local netip.AddrPort, security string) *Session {
	return &Session{feed: f, remote: remote, local: local, security: security}
}

// Note counts a message of any type, and remembers an OPEN.
func (s *Session) Note(message []byte, sent bool) {
	s.feed.mu.Lock()
	defer s.feed.mu.Unlock()
	kind := bgp.TypeOf(message)
	count, open := &s.counts[kind].Received, &s.theirs
	if sent {
		count, open = &s.counts[kind].Sent, &s.ours
	}
	*count++
	if kind == bgp.TypeOpen {
		*open, _ = bgp.DecodeOpen(message) // A live session refuses a bad one itself.
	}
	if s.peer != nil {
		s.peer.changed = true
	}
}

// Established makes this the peer's session, in place of any other.
func (s *Session) Established(at time.Time) {
	defer s.feed.change()()
	p := s.feed.peerAt(s.remote.Addr(), at)
	if p.session != nil {
		p.session.end(at, "a new session replaced it")
	}
	s.peer, p.session, p.status = p, s, lspview.BGPLS{AS: s.theirs.AS, LocalAS: s.ours.AS, HoldTime: int(min(s.ours.HoldTime, s.theirs.HoldTime))}
	row := &p.row
	row.State, row.Since, row.Synced, row.SyncReports, row.SyncTime = lspview.SessionUp, at, false, 0, 0
	row.RemoteAddr, row.LocalAddr, row.RouterID, row.Security = s.remote, s.local, s.theirs.ID, s.security
	row.Oddities = nil
	row.Connects++
}

// Update takes an UPDATE. It returns the error with which the session must end, if there is one.
func (s *Session) Update(message []byte, at time.Time) *bgp.Notification {
	defer s.feed.change()()
	p := s.peer
	if p == nil {
		return nil
	}
	learned, err := s.feed.learner.Update(string(p.row.PCC), s.theirs.AS, message, at)
	for _, note := range learned.Notes {
		p.noteOddity(note, at)
	}
	if err != nil {
		refusal := bgp.ErrMalformedUpdate
		if errors.Is(err, topology.ErrTooLarge) {
			refusal = bgp.ErrTooManyObjects
		}
		refusal.Cause = err.Error()
		return &refusal
	}
	p.changed, s.lastUpdate = true, at
	if !p.row.Synced {
		p.row.SyncReports++
	}
	if learned.EndOfRIB {
		s.synced(at)
	} else if s.announced.IsZero() {
		s.announced = at
	}
	return nil
}

func (p *peer) noteOddity(text string, at time.Time) {
	oddities := &p.row.Oddities
	i := slices.IndexFunc(*oddities, func(o lspview.Oddity) bool { return o.Text == text })
	if i < 0 && len(*oddities) == maxOddities {
		i = maxOddities - 1
		(*oddities)[i].Text = "more was ignored, and is not listed"
	} else if i < 0 {
		i, *oddities = len(*oddities), append(*oddities, lspview.Oddity{Text: text})
	}
	(*oddities)[i].Count++
	(*oddities)[i].Last = at
}

func (s *Session) synced(at time.Time) {
	p := s.peer
	if !p.row.Synced {
		p.row.Synced, p.row.SyncTime, p.changed = true, s.lastUpdate.Sub(p.row.Since), true
	}
	if !s.announced.IsZero() && !s.swept {
		s.feed.learner.Synced(string(p.row.PCC), at)
		s.swept, p.changed = true, true
	}
}

// End says that the connection is gone. What the peer announced stays, as stale.
func (s *Session) End(at time.Time, reason string) {
	defer s.feed.change()()
	s.end(at, reason)
}

func (s *Session) end(at time.Time, reason string) {
	p := s.peer
	if p == nil {
		return
	}
	p.row.Messages = s.messageCounts()
	s.peer, p.session, p.changed = nil, nil, true
	p.row.State, p.row.Synced, p.row.Since, p.row.LastDown, p.row.LastDownReason = lspview.SessionDown, false, at, at, reason
	s.feed.learner.Lose(string(p.row.PCC), at)
}

func (s *Session) messageCounts() (counts []lspview.MessageCount) {
	for kind, count := range s.counts {
		if count.Received+count.Sent > 0 {
			count.Type, count.Name = lspview.MessageType(kind), bgp.Type(kind).String()
			counts = append(counts, count)
		}
	}
	return counts
}

// Loading reports whether a peer is in the middle of sending its table.
func (f *Feed) Loading(now time.Time) bool {
	f.mu.Lock()
	defer f.mu.Unlock()
	for _, p := range f.peers {
		if p.session != nil && !p.row.Synced && now.Sub(p.session.lastUpdate) < BurstGap {
			return true
		}
	}
	return false
}

// Publish gives the store the topology and the peers' rows as they are at that time.
func (f *Feed) Publish(at time.Time) error {
	f.mu.Lock()
	defer f.mu.Unlock()
	for _, p := range f.peers {
		if s := p.session; s != nil && !s.announced.IsZero() && (at.Sub(s.lastUpdate) >= quietTime || at.Sub(s.announced) >= longestSync) {
			s.synced(at)
		}
	}
	learned, err := f.learner.Topology()
	if err == nil && learned != f.published {
		f.published = learned
		f.store.UpdateTopology(at, func(old *topology.Topology) *topology.Topology {
			if learned == nil {
				return nil
			}
			return learned.WithMarksOf(old)
		})
	}
	for _, p := range f.peers {
		if p.changed {
			f.store.SetBGPLSSession(at, f.rowOf(p))
			p.changed = false
		}
	}
	return err
}

func (f *Feed) rowOf(p *peer) lspview.Session {
	row, status := p.row, p.status
	status.Nodes, status.Links, status.Prefixes = f.learner.Counts(string(row.PCC))
	row.BGPLS, row.Oddities = &status, slices.Clone(row.Oddities)
	row.LastDownReason = cmp.Or(row.LastDownReason, status.Failure)
	if p.session != nil {
		row.Messages = p.session.messageCounts()
	}
	return row
}
