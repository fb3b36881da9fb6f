package lspview

import (
	"context"
	"net/netip"
	"time"

	"github.com/pcepcon/pcepcon/tree"
)

// Options configure a [Store]. A zero field takes its default.
type Options struct {
	MaxLSPs         int // Over all routers; 2,000,000.
	MaxLeaves       int // Over all trees; 4,000,000.
	MaxTreeLeaves   int // In one tree; 250,000.
	MaxGroups       int // 65,536.
	MaxGroupMembers int // 64.
	LogBytes        int // Memory for the message log; 16 MiB.

	RequestTimeout time.Duration // 10 s.
	StaleTimeout   time.Duration // How long a lost session's LSPs are kept; 5 min.

	// Replay stops the store from reading the wall clock: its time is the latest
	// that it was given, and timeouts follow that.
	Replay bool
}

// Store is the database. It is safe for concurrent use, runs no goroutine of
// its own and needs no closing.
type Store struct{ Reader }

// Feed writes what happens on one connection.
type Feed struct{}

// New returns an empty store.
func New(opts Options) *Store { return &Store{} }

func (s *Store) Reset()                                                            {}
func (s *Store) Advance(to time.Time)                                              {}
func (s *Store) UpdateSpeaker(change func(*Speaker))                               {}
func (s *Store) Refuse(at time.Time, from netip.Addr, reason string)               {}
func (s *Store) Purge(pcc PCC)                                                     {}
func (s *Store) Connect(at time.Time, pcc PCC, remote, local netip.AddrPort) *Feed { return &Feed{} }
func (s *Store) Track(ask Ask) RequestID                                           { return 0 }
func (s *Store) NotSent(id RequestID, reason string)                               {}
func (s *Store) DefineGroup(def GroupDefinition) error                             { return nil }
func (s *Store) UndefineGroup(key GroupKey)                                        {}

func (f *Feed) Up(o Opened)                                                       {}
func (f *Feed) Down(at time.Time, reason string)                                  {}
func (f *Feed) Log(t *Traffic) MessageID                                          { return 0 }
func (f *Feed) Flag(id MessageID, note string)                                    {}
func (f *Feed) Oddity(at time.Time, id MessageID, text string)                    {}
func (f *Feed) Overloaded(overloaded bool)                                        {}
func (f *Feed) Report(r *Report) (Receipt, error)                                 { return Receipt{}, nil }
func (f *Feed) EndOfSync(at time.Time, id MessageID, dbVersion uint64)            {}
func (f *Feed) Error(at time.Time, id MessageID, srpID uint32, errs ...PeerError) {}
func (f *Feed) PathTo(plspID uint32, branch tree.Hop, recorded bool) (tree.Path, bool) {
	return nil, false
}

// CheckFilter says what is wrong with a filter, if anything.
func CheckFilter(list List, filter string) error { return nil }

// FilterKeys returns the keys that a list's filter takes.
func FilterKeys(list List) []string { return nil }

// SortKeys returns the keys by which a list can be sorted, the default first.
func SortKeys(list List) []string { return nil }

var _ = context.Background
