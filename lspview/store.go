package lspview

import (
	"cmp"
	"context"
	"sync"
	"time"
	"weak"
)

// Options configure a [Store]. A zero field takes its default.
type Options struct {
	MaxLSPs         int // Over all routers; 2,000,000.
	MaxLeaves       int // Over all trees; 4,000,000.
	MaxTreeLeaves   int // In one tree; 250,000.
	MaxGroups       int // 65,536.
	MaxGroupMembers int // 64.
	MaxBytes        int // Of all names, paths and attributes as stored; 1 GiB.
	LogBytes        int // Memory for the message log; 16 MiB.

	RequestTimeout time.Duration // 10 s.
	StaleTimeout   time.Duration // How long a lost session's LSPs are kept; 5 min.

	// Replay stops the store from reading the wall clock: its time is the latest
	// that it was given, and timeouts follow that.
	Replay bool
}

func (o Options) withDefaults() Options {
	o.MaxLSPs = cmp.Or(o.MaxLSPs, 2_000_000)
	o.MaxLeaves = cmp.Or(o.MaxLeaves, 4_000_000)
	o.MaxTreeLeaves = cmp.Or(o.MaxTreeLeaves, 250_000)
	o.MaxGroups = cmp.Or(o.MaxGroups, 65_536)
	o.MaxGroupMembers = cmp.Or(o.MaxGroupMembers, 64)
	o.MaxBytes = cmp.Or(o.MaxBytes, 1<<30)
	o.LogBytes = cmp.Or(o.LogBytes, 16<<20)
	o.RequestTimeout = cmp.Or(o.RequestTimeout, 10*time.Second)
	o.StaleTimeout = cmp.Or(o.StaleTimeout, 5*time.Minute)
	return o
}

// Store is the database. It is safe for concurrent use and needs no closing.
type Store struct {
	opts    Options
	judging sync.Mutex // Held while groups are judged. Taken before mu.

	// mu guards all below. No one holds it for long: a query over many LSPs
	// works on a copy, or lets go between batches.
	mu      sync.Mutex
	version uint64
	changed chan struct{} // Closed by the next change; nil while no one waits.
	speaker Speaker
	net     network
	timer   *time.Timer
	scratch scratch
	*contents
}

// contents is all that [Store.Reset] forgets.
type contents struct {
	latest time.Time // The clock of a replay.
	due    time.Time // The next timeout, if any.

	routers  map[PCC]*router
	refusals []Refusal
	refused  int

	lsps      slots
	leafCount int
	byteCount int
	edition   uint64 // Rises with every change to an LSP, a session's state or the topology.
	instances map[slot][]instance

	groups   groupTable
	requests requestTable
	log      messageLog
	history  historyTable
	stream   eventStream

	// What readers have derived, kept up to date as LSPs change.
	orders   []*order
	drawings []*drawing
	caches   caches
}

var _ Reader = (*Store)(nil)

// New returns an empty store.
func New(opts Options) *Store {
	s := &Store{opts: opts.withDefaults(), version: 1}
	s.Reset()
	return s
}

// Reset forgets all that routers said and all requests and groups, as a replay
// does to step back. The topology stays. Earlier feeds must not be used again.
func (s *Store) Reset() {
	defer s.write(time.Time{})()
	s.contents = &contents{
		routers:   map[PCC]*router{},
		instances: map[slot][]instance{},
		groups:    newGroupTable(s.now),
		requests:  requestTable{byLSP: map[slot][]*request{}},
		log:       messageLog{budget: s.opts.LogBytes, next: 1},
		history:   historyTable{byLSP: map[slot]*timeline{}},
	}
}

// Advance moves the clock of a replay on, and lets the timeouts up to then happen.
// Groups are judged, so that a verdict dates from then and not from when it is asked for.
func (s *Store) Advance(to time.Time) {
	s.write(to)()
	s.settleGroups(true)
}

// UpdateSpeaker changes what [Summary] says of the PCE itself.
func (s *Store) UpdateSpeaker(change func(*Speaker)) {
	defer s.write(time.Time{})()
	change(&s.speaker)
	s.speaker.Notice = Inert(s.speaker.Notice)
}

// write locks the store for a change made at the given time, which may be zero.
// The function that it returns unlocks it and wakes those who wait.
func (s *Store) write(at time.Time) (done func()) {
	s.lockAt(at)
	return s.unlockChanged
}

func (s *Store) lockAt(at time.Time) {
	s.mu.Lock()
	if !s.opts.Replay || at.IsZero() {
		return
	}
	for !s.due.IsZero() && !at.Before(s.due) {
		s.latest = s.due
		s.expire()
	}
	if at.After(s.latest) {
		s.latest = at
	}
}

func (s *Store) unlockChanged() {
	s.announce()
	s.mu.Unlock()
}

func (s *Store) announce() {
	s.version++
	if s.changed != nil {
		close(s.changed)
		s.changed = nil
	}
}

func (s *Store) now() time.Time {
	if s.opts.Replay {
		return s.latest
	}
	return time.Now()
}

// wakeAt makes sure that expire runs no later than about due.
func (s *Store) wakeAt(due time.Time) {
	if !s.due.IsZero() && !due.Before(s.due) {
		return
	}
	s.due = due
	if s.opts.Replay {
		return
	}
	// Each expiry looks at every open request, so near ones are taken together.
	const grain = 10 * time.Millisecond
	if s.timer != nil {
		s.timer.Stop()
	}
	store := weak.Make(s) // A timer must not keep a store alive that no one else wants.
	s.timer = time.AfterFunc(max(time.Until(due), grain), func() {
		if s := store.Value(); s != nil {
			defer s.write(time.Time{})()
			s.expire()
		}
	})
}

func (s *Store) expire() {
	s.due = time.Time{}
	now := s.now()
	s.expireRequests(now)
	s.expireRouters(now)
}

// waitUntil returns once done, which runs under the lock, reports true.
func (s *Store) waitUntil(ctx context.Context, done func() bool) error {
	for {
		s.mu.Lock()
		if done() {
			s.mu.Unlock()
			return nil
		}
		if s.changed == nil {
			s.changed = make(chan struct{})
		}
		changed := s.changed
		s.mu.Unlock()
		select {
		case <-changed:
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

func (s *Store) Wait(ctx context.Context, after uint64) (version uint64, err error) {
	err = s.waitUntil(ctx, func() bool {
		version = s.version
		return version != after
	})
	return version, err
}

// locked runs read under the lock.
func (s *Store) locked(read func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	read()
}

// scratch is memory that writers reuse, so that a report which changes little
// allocates little.
type scratch struct {
	draft draft
	paths packedPaths
}

// stamp is a time in the eight bytes that a million LSPs can afford.
type stamp int64

func stampOf(t time.Time) stamp {
	if t.IsZero() {
		return 0
	}
	return stamp(t.UnixNano())
}

func (s stamp) time() time.Time {
	if s == 0 {
		return time.Time{}
	}
	return time.Unix(0, int64(s))
}

// cause is the moment of a change and the message that brought it.
type cause struct {
	at      stamp
	message MessageID
}
