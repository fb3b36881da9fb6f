package lspview

import (
	"context"
	"math/bits"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/pcepcon/pcepcon/lspview/internal/radix"
)

const maxOrders = 6

// order is the LSPs that pass one filter, sorted one way. Sorting a million
// takes too long to do for each frame, so it is done once. Writers then note
// which LSPs changed, and the next reader moves only those.
type order struct {
	filter string
	by     *lspSort
	passes func(listed) bool // Nil passes all.

	// Guarded by the store's lock.
	changed   []slot
	isChanged slotSet
	outdated  bool // So much has changed that it must be sorted anew.

	mu    sync.Mutex // Taken before the store's.
	slots []slot
	spare slotSet // Empty, to take the place of isChanged.
}

// touch notes that an LSP has changed. Renamed includes its coming and going.
func (s *Store) touch(l *record, renamed bool) {
	s.edition++
	s.touchOrders(l, renamed)
}

func (s *Store) touchOrders(l *record, renamed bool) {
	for _, o := range s.orders {
		if o.outdated || !renamed && o.by.fixed && o.passes == nil || o.isChanged.has(l.slot) {
			continue
		}
		if len(o.changed) > 1024+s.lsps.len()/32 {
			o.outdated = true
			continue
		}
		o.isChanged.add(l.slot)
		o.changed = append(o.changed, l.slot)
	}
}

// slotSet has a bit for each slot.
type slotSet []uint64

func (set slotSet) has(i slot) bool { return int(i/64) < len(set) && set[i/64]&(1<<(i%64)) != 0 }

func (set *slotSet) add(i slot) {
	if missing := int(i/64) + 1 - len(*set); missing > 0 {
		*set = append(*set, make(slotSet, missing)...)
	}
	(*set)[i/64] |= 1 << (i % 64)
}

// removeFrom drops the set's slots from a list, in place.
func (set slotSet) removeFrom(list []slot) []slot {
	kept, run := 0, 0 // Few are dropped, so what lies between them is moved in runs.
	for i, slot := range list {
		if set.has(slot) {
			kept += copy(list[kept:], list[run:i])
			run = i + 1
		}
	}
	return list[:kept+copy(list[kept:], list[run:])]
}

// useOrder finds or starts an order, and gives up the one least recently used.
func (s *Store) useOrder(filter string, passes func(listed) bool, by *lspSort) *order {
	o := &order{filter: filter, by: by, passes: passes, outdated: true}
	if i := slices.IndexFunc(s.orders, func(o *order) bool { return o.filter == filter && o.by == by }); i >= 0 {
		o = s.orders[i]
		s.orders = slices.Delete(s.orders, i, i+1)
	} else if len(s.orders) == maxOrders {
		s.orders = slices.Delete(s.orders, 0, 1)
	}
	s.orders = append(s.orders, o)
	return o
}

// refresh brings an order up to date with all changes made before the call.
func (s *Store) refresh(ctx context.Context, o *order) (err error) {
	var (
		changed   []slot
		isChanged slotSet
		outdated  bool
	)
	s.locked(func() {
		changed, isChanged, outdated = o.changed, o.isChanged, o.outdated
		o.changed, o.isChanged, o.outdated = nil, o.spare, false
	})
	defer func() {
		clear(isChanged)
		o.spare = isChanged
	}()
	if outdated {
		err = s.rebuild(ctx, o)
	} else if len(changed) > 0 {
		o.slots = isChanged.removeFrom(o.slots)
		// Giving up halfway would cost the next reader a whole sort.
		err = s.insert(context.WithoutCancel(ctx), o, changed)
	}
	if err != nil {
		s.locked(func() { o.outdated = true })
	}
	return err
}

// accepts returns the LSP in a slot, if it belongs in the order.
func (s *Store) accepts(o *order, i slot) (listed, bool) {
	l := listed{s.lsps.live(i), s}
	return l, l.record != nil && (o.passes == nil || o.passes(l))
}

// rebuild makes an order anew. One with a filter is sifted from the same order
// without, if there is one, as there is while a filter is being typed.
func (s *Store) rebuild(ctx context.Context, o *order) error {
	var all *order
	s.locked(func() {
		if o.filter != "" && slices.ContainsFunc(s.orders, func(other *order) bool { return other.filter == "" && other.by == o.by }) {
			all = s.useOrder("", nil, o.by)
		}
	})
	if all == nil {
		return s.sortAll(ctx, o)
	}
	var passed slotSet
	count := 0
	err := s.scan(ctx, func(l *record) {
		if o.passes == nil || o.passes(listed{l, s}) {
			passed.add(l.slot)
			count++
		}
	})
	if err != nil {
		return err
	}
	all.mu.Lock()
	defer all.mu.Unlock()
	if err := s.refresh(context.WithoutCancel(ctx), all); err != nil { // The next key typed will need it too.
		return err
	}
	o.slots = slices.Grow(o.slots[:0], count)
	for _, i := range all.slots {
		if passed.has(i) {
			o.slots = append(o.slots, i)
		}
	}
	return nil
}

var sorters = sync.Pool{New: func() any { return new(radix.Sorter[slot]) }}

// sortAll reads the LSPs in the order of ties, so that a stable sort by key alone will do.
func (s *Store) sortAll(ctx context.Context, o *order) error {
	var (
		routers []*router
		last    slot
		own     []slot
	)
	s.locked(func() { routers, last = s.sortedRouters(), s.lsps.last })
	sorter := sorters.Get().(*radix.Sorter[slot])
	defer sorters.Put(sorter)
	sorter.Reset(last)
	var seen slotSet
	o.slots = slices.Grow(o.slots[:0], int(last))
	collect := func(i int) int {
		l, ok := s.accepts(o, own[i])
		// A slot taken since the start, or taken again, is among the changed ones, which the next refresh places.
		if ok && l.slot <= last && !seen.has(l.slot) {
			number, text := o.by.key(l)
			sorter.Set(l.slot, number, text)
			o.slots = append(o.slots, l.slot)
			seen.add(l.slot)
		}
		return l.weight()
	}
	for _, r := range routers {
		s.locked(func() { own = r.ids.appendOrdered(own[:0]) })
		if err := s.inBatches(ctx, len(own), collect); err != nil {
			return err
		}
	}
	sorter.Sort(o.slots)
	return nil
}

// insert puts changed LSPs, which the order no longer holds, where they now belong.
func (s *Store) insert(ctx context.Context, o *order, changed []slot) error {
	keys := make([]sortKey, 0, len(changed))
	err := s.inBatches(ctx, len(changed), func(i int) int {
		l, ok := s.accepts(o, changed[i])
		if ok {
			keys = append(keys, o.by.keyOf(l))
		}
		return l.weight()
	})
	if err != nil {
		return err
	}
	slices.SortFunc(keys, sortKey.compare)
	positions, from := make([]int, len(keys)), 0
	err = s.inBatches(ctx, len(keys), func(i int) int {
		from = s.search(o, keys[i], from)
		positions[i] = from
		return 1 + bits.Len(uint(len(o.slots)))
	})
	if err != nil {
		return err
	}
	end := len(o.slots)
	o.slots = slices.Grow(o.slots, len(keys))[:end+len(keys)]
	for i, key := range slices.Backward(keys) {
		at := positions[i]
		copy(o.slots[at+i+1:], o.slots[at:end])
		o.slots[at+i], end = key.slot, at
	}
	return nil
}

// search finds where a key belongs, at or after low. It steps over the LSPs that
// have changed since the refresh began: their keys no longer say where they are.
func (s *Store) search(o *order, key sortKey, low int) int {
	for high := len(o.slots); low < high; {
		middle := (low + high) / 2
		probe := middle
		for probe < high && (o.isChanged.has(o.slots[probe]) || s.lsps.live(o.slots[probe]) == nil) {
			probe++
		}
		if probe < high && o.by.keyOf(listed{s.lsps.at(o.slots[probe]), s}).compare(key) < 0 {
			low = probe + 1
		} else {
			high = middle
		}
	}
	return low
}

func (s *Store) LSPs(ctx context.Context, w Window) (Page[LSP], error) {
	passes, err := compile(lspSchema, w.Filter)
	if err != nil {
		return Page[LSP]{}, err
	}
	by, reversed, err := chooseSort(SortKeys(ListLSPs), w.Sort)
	if err != nil {
		return Page[LSP]{}, err
	}
	var o *order
	s.locked(func() { o = s.useOrder(w.Filter, passes, lspSorts[by]) })
	o.mu.Lock()
	defer o.mu.Unlock()
	if err := s.refresh(ctx, o); err != nil {
		return Page[LSP]{}, err
	}
	var anchor slot
	var total int
	s.locked(func() {
		if l := s.lspAt(keyOfRow(w.Anchor)); l != nil {
			anchor = l.slot
		}
		total = max(s.lsps.len(), len(o.slots))
	})
	at := -1
	if anchor != 0 {
		at = slices.Index(o.slots, anchor)
	}
	page, positions := window[LSP](w, len(o.slots), total, at, reversed)
	wanted := slices.Collect(positions)
	const rowWeight = 8
	err = s.inBatches(ctx, len(wanted), func(i int) int {
		if l := s.lsps.live(o.slots[wanted[i]]); l != nil {
			page.Rows = append(page.Rows, s.lspRow(l))
		}
		return rowWeight
	})
	return page, err
}

func keyOfRow(id string) Key {
	at := strings.LastIndexByte(id, '#')
	plspID, _ := strconv.ParseUint(id[at+1:], 10, 32)
	return Key{PCC(id[:max(at, 0)]), uint32(plspID)}
}
