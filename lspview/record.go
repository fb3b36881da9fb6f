package lspview

import (
	"maps"
	"math"
	"slices"
)

// record is an LSP as it is stored. There may be millions, so what is not
// needed to count, filter and sort is packed into body, and what few LSPs have
// (history, requests, groups, other instances) lives in maps keyed by slot.
type record struct {
	router *router // Nil in a free slot.
	name   string
	body   body
	leaves *leafSet // Nil for a point-to-point LSP.

	created stamp
	since   cause // Of its status.

	slot        slot
	plspID      uint32
	revision    uint32
	transitions counter
	flaps       counter
	status      Status
	setup       SetupType
	flags       recordFlags
}

type recordFlags uint16

const (
	isDelegated recordFlags = 1 << iota
	isAdminUp
	isInitiated
	isFromSync
	isStale
	isDue      // It has been stale, and no sync has reported it since.
	isSeen     // Reported in the current session.
	isFallen   // It is down, and was up on the same path just before.
	isShutDown // Its A flag was set, and has been cleared.
	isGrouped  // It has an entry in groupTable.byLSP.
)

func (l *record) is(flag recordFlags) bool { return l.flags&flag != 0 }

func (l *record) set(flag recordFlags, on bool) {
	l.flags &^= flag
	if on {
		l.flags |= flag
	}
}

func (l *record) key() Key { return Key{l.router.pcc, l.plspID} }

func (l *record) kind() Kind {
	if l.leaves != nil {
		return P2MP
	}
	return P2P
}

// troubled reports whether the LSP, or any of its leaves, is down.
func (l *record) troubled() bool {
	return l.status.failed() || l.leaves != nil && l.leaves.down > 0
}

// counter stops at its largest value instead of wrapping.
type counter uint16

func (c *counter) add() {
	if *c < math.MaxUint16 {
		*c++
	}
}

// count adds the LSP to its router's totals, or with -1 takes it out. Every
// change to a record lies between the two.
func (s *Store) count(l *record, sign int) {
	c := &l.router.counts
	when := func(condition bool) int {
		if condition {
			return sign
		}
		return 0
	}
	c.LSPs += sign
	c.LSPsUp += when(l.status.IsUp())
	c.LSPsDown += when(l.status.failed())
	c.Delegated += when(l.is(isDelegated))
	c.Stale += when(l.is(isStale))
	s.byteCount += sign * (len(l.name) + len(l.body))
	if l.leaves != nil {
		s.byteCount += sign * len(l.leaves.data)
		c.Trees += sign
		c.TreesDelegated += when(l.is(isDelegated))
		c.Leaves += sign * len(l.leaves.all)
		c.LeavesDown += sign * l.leaves.down
		s.leafCount += sign * len(l.leaves.all)
	}
}

func (c *Counts) add(d Counts) {
	c.LSPs += d.LSPs
	c.LSPsUp += d.LSPsUp
	c.LSPsDown += d.LSPsDown
	c.Delegated += d.Delegated
	c.Stale += d.Stale
	c.Trees += d.Trees
	c.TreesDelegated += d.TreesDelegated
	c.Leaves += d.Leaves
	c.LeavesDown += d.LeavesDown
}

// slot is a record's place in the store, from 1.
type slot uint32

const slotsPerChunk = 1024

// slots holds the records in chunks, so that growing copies nothing and a
// record never moves.
type slots struct {
	chunks []*[slotsPerChunk]record
	free   []slot
	last   slot
	stock  stock[record]
}

func (t *slots) len() int { return int(t.last) - len(t.free) }

func (t *slots) at(i slot) *record { return &t.chunks[i/slotsPerChunk][i%slotsPerChunk] }

// live returns the record in a slot, or nil if it holds none.
func (t *slots) live(i slot) *record {
	if i == 0 || i > t.last || t.at(i).router == nil {
		return nil
	}
	return t.at(i)
}

func (t *slots) take() *record {
	var i slot
	if n := len(t.free); n > 0 {
		i, t.free = t.free[n-1], t.free[:n-1]
	} else {
		t.last++
		if i = t.last; int(i/slotsPerChunk) == len(t.chunks) {
			t.chunks = append(t.chunks, (*[slotsPerChunk]record)(t.stock.take(slotsPerChunk)))
		}
	}
	l := t.at(i)
	l.slot = i
	return l
}

func (t *slots) release(l *record) {
	t.free = append(t.free, l.slot)
	*l = record{}
}

const idsPerPage = 32

// idTable maps PLSP-IDs to slots. Routers mostly count their IDs up, so pages
// of neighbours are both smaller and faster than a map of single IDs.
type idTable map[uint32]*[idsPerPage]slot

func (t idTable) get(id uint32) slot {
	if page := t[id/idsPerPage]; page != nil {
		return page[id%idsPerPage]
	}
	return 0
}

func (t idTable) put(id uint32, i slot) {
	page := t[id/idsPerPage]
	if page == nil {
		page = new([idsPerPage]slot)
		t[id/idsPerPage] = page
	}
	page[id%idsPerPage] = i
	if i == 0 && *page == [idsPerPage]slot{} {
		delete(t, id/idsPerPage)
	}
}

// appendOrdered appends the slots in the order of their PLSP-IDs.
func (t idTable) appendOrdered(all []slot) []slot {
	all = slices.Grow(all, len(t)*idsPerPage)
	for _, page := range slices.Sorted(maps.Keys(t)) {
		for _, i := range t[page] {
			if i != 0 {
				all = append(all, i)
			}
		}
	}
	return all
}
