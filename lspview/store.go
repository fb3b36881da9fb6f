package lspview

import (
	"context"
	"net/netip"
	"time"

	"github.com/pcepcon/pcepcon/lspview/internal/db"
	"github.com/pcepcon/pcepcon/lspview/internal/diagnose"
	"github.com/pcepcon/pcepcon/lspview/internal/excerpt"
	"github.com/pcepcon/pcepcon/lspview/internal/layout"
	"github.com/pcepcon/pcepcon/lspview/internal/msglog"
	"github.com/pcepcon/pcepcon/lspview/internal/query"
	"github.com/pcepcon/pcepcon/lspview/internal/requests"
	"github.com/pcepcon/pcepcon/tree/topology"
)

// Store is the database. It is safe for concurrent use and needs no closing.
type Store struct {
	db        *db.DB
	log       *msglog.Log
	requests  *requests.Table
	reader    *query.Reader
	trees     *layout.Cache
	excerpts  *excerpt.Cache
	diagnoser *diagnose.Diagnoser
}

// New returns an empty store.
func New(opts Options) *Store {
	s := &Store{db: db.New(opts)}
	s.log = msglog.New(s.db.Options.LogBytes)
	s.requests = requests.New(s.db)
	s.reader = query.New(s.db, s.requests, s.log)
	s.trees = layout.NewCache(s.db, s.requests, s.reader)
	s.excerpts = excerpt.NewCache(s.db)
	s.diagnoser = diagnose.New(s.reader, s.trees)
	s.db.Observers = db.Observers{Tracker: s.requests, Recorder: s.log, ListCache: s.reader, TreeCache: &treeCaches{s.trees, s.excerpts}, Judge: diagnose.JudgeGroup}
	return s
}

// Reset forgets all that routers said and all requests and groups, as a replay
// does to step back. The topology stays. Earlier feeds must not be used again.
func (s *Store) Reset() { s.db.Reset() }

// Advance moves the clock of a replay on, and lets the timeouts up to then happen.
// Groups are judged, as a screen would have them judged, so that no verdict on the way is missed.
func (s *Store) Advance(to time.Time) { s.db.Advance(to) }

// UpdateSpeaker changes what [Summary] says of the PCE itself.
func (s *Store) UpdateSpeaker(change func(*Speaker)) { s.db.UpdateSpeaker(change) }

// Room says how much the store holds, and may hold, under each of its limits.
func (s *Store) Room() Room { return s.db.Room() }

// Topology returns the current topology, which may be nil.
func (s *Store) Topology() *topology.Topology { return s.db.Topology() }

// SetTopology replaces the topology, by which hops are named and groups are judged.
func (s *Store) SetTopology(t *topology.Topology) {
	s.UpdateTopology(time.Time{}, func(*topology.Topology) *topology.Topology { return t })
}

// UpdateTopology replaces the topology with what update makes of it, so that no other change
// can come between. The time is that of a replay, and may be zero.
func (s *Store) UpdateTopology(at time.Time, update func(old *topology.Topology) *topology.Topology) {
	s.db.UpdateTopology(at, update)
}

// SetBGPLSSession adds or replaces a BGP-LS peer's row among the sessions.
func (s *Store) SetBGPLSSession(at time.Time, row Session) { s.db.SetBGPLSSession(at, row) }

// Withdrawals returns the delegated LSPs that each withdrawn link of t hits. It returns nothing
// if t is no longer the topology.
func (s *Store) Withdrawals(ctx context.Context, t *topology.Topology) map[topology.LinkID][]Key {
	return s.diagnoser.Withdrawals(ctx, t)
}

// Purge drops a router's stale LSPs now, without waiting for [Options.StaleTimeout].
func (s *Store) Purge(pcc PCC) { s.db.Purge(pcc) }

// Refuse notes a connection that was turned away.
func (s *Store) Refuse(at time.Time, from netip.Addr, reason string) { s.db.Refuse(at, from, reason) }

// DefineGroup sets up an operator's group, or replaces its definition. It fails
// with [ErrTooManyGroups] or [ErrGroupFull].
func (s *Store) DefineGroup(def GroupDefinition) error { return s.db.DefineGroup(def) }

// UndefineGroup forgets an operator's definition. The group lasts for as long
// as routers still report members of it.
func (s *Store) UndefineGroup(key GroupKey) { s.db.UndefineGroup(key) }

// TakeMoves returns the moves since the last call, oldest first, so that whoever
// defines groups can name their members anew. None is kept while no group has a defined member.
func (s *Store) TakeMoves() []Move { return s.db.TakeMoves() }

// Track starts to follow a request. Call it before the request is written to
// the session, so that no answer can come first.
func (s *Store) Track(ask Ask) RequestID { return s.requests.Track(ask) }

// NotSent notes that a tracked request could not be written after all.
func (s *Store) NotSent(id RequestID, reason string) { s.requests.NotSent(id, reason) }

// Suspects returns the links of the current topology among which the reports
// place a failure, for a new path to keep clear of.
func (s *Store) Suspects() []topology.LinkID { return s.diagnoser.Suspects() }

// SetDrift replaces the list of LSPs that are not as they were last asked to be,
// for [Store.Problems] and [Store.Why]. It keeps the slice.
func (s *Store) SetDrift(all []Drift) {
	s.diagnoser.SetDrift(all)
	s.db.UpdateSpeaker(func(*Speaker) {})
}

// Drift returns what [Store.SetDrift] was last given, which must not be written to.
func (s *Store) Drift() []Drift { return s.diagnoser.Drift() }

// RequestCounts returns how often a request has been given each outcome since the start.
func (s *Store) RequestCounts() map[Outcome]uint64 { return s.requests.Counts() }
