package query

import (
	"context"
	"math/bits"
	"slices"
	"sync"

	"github.com/pcepcon/pcepcon/lspview/internal/db"
	"github.com/pcepcon/pcepcon/lspview/internal/radix"
)

const maxOrders = 6

// order is the LSPs that pass one filter, sorted one way. Sorting a million
// takes too long to do for each frame, so it is done once. Writers then note
// which LSPs changed, and the next reader moves only those.
type order struct {
	filter string
	by     *lspSort
	passes func(listedLSP) bool // Nil passes all.

	// Guarded by the store's lock.
	changed   []db.Slot
	isChanged slotSet
	outdated  bool // So much has changed that it must be sorted anew.

	mu    sync.Mutex // Taken before the store's.
	slots []db.Slot
	spare slotSet // Empty, to take the place of isChanged.
}

// LSPChanged notes the LSP in each order in which it may have moved.
func (rd *Reader) LSPChanged(i db.Slot, renamed bool) {
	for _, o := range rd.orders {
		if o.outdated || !renamed && o.by.fixed && o.passes == nil || o.isChanged.has(i) {
			continue
		}
		if len(o.changed) > 1024+rd.db.LSPs.Len()/32 {
			o.outdated = true
			continue
		}
		o.isChanged.add(i)
		o.changed = append(o.changed, i)
	}
}

// slotSet has a bit for each slot.
type slotSet []uint64

func (set slotSet) has(i db.Slot) bool { return int(i/64) < len(set) && set[i/64]&(1<<(i%64)) != 0 }

func (set *slotSet) add(i db.Slot) {
	if missing := int(i/64) + 1 - len(*set); missing > 0 {
		*set = append(*set, make(slotSet, missing)...)
	}
	(*set)[i/64] |= 1 << (i % 64)
}

// removeFrom drops the set's slots from a list, in place.
func (set slotSet) removeFrom(list []db.Slot) []db.Slot {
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
func (rd *Reader) useOrder(filter string, passes func(listedLSP) bool, by *lspSort) (o *order, isNew bool) {
	o = &order{filter: filter, by: by, passes: passes, outdated: true}
	i := slices.IndexFunc(rd.orders, func(o *order) bool { return o.filter == filter && o.by == by })
	if i >= 0 {
		o = rd.orders[i]
		rd.orders = slices.Delete(rd.orders, i, i+1)
	} else if len(rd.orders) == maxOrders {
		rd.orders = slices.Delete(rd.orders, 0, 1)
	}
	rd.orders = append(rd.orders, o)
	return o, i < 0
}

// refresh brings an order up to date with all changes made before the call.
func (rd *Reader) refresh(ctx context.Context, o *order) (err error) {
	var (
		changed   []db.Slot
		isChanged slotSet
		outdated  bool
	)
	rd.db.Locked(func() {
		changed, isChanged, outdated = o.changed, o.isChanged, o.outdated
		o.changed, o.isChanged, o.outdated = nil, o.spare, false
	})
	defer func() {
		clear(isChanged)
		o.spare = isChanged
	}()
	if outdated {
		err = rd.rebuild(ctx, o)
	} else if len(changed) > 0 {
		o.slots = isChanged.removeFrom(o.slots)
		// Giving up halfway would cost the next reader a whole sort.
		err = rd.insert(context.WithoutCancel(ctx), o, changed)
	}
	if err != nil {
		rd.db.Locked(func() { o.outdated = true })
	}
	return err
}

// accepts returns the LSP in a slot, if it belongs in the order.
func (rd *Reader) accepts(o *order, i db.Slot) (listedLSP, bool) {
	l := listedLSP{rd.db.LSPs.Live(i), rd}
	return l, l.LSP != nil && (o.passes == nil || o.passes(l))
}

// rebuild makes an order anew. One with a filter is sifted from the same order
// without, if there is one, as there is while a filter is being typed.
func (rd *Reader) rebuild(ctx context.Context, o *order) error {
	var all *order
	rd.db.Locked(func() {
		if o.filter != "" && slices.ContainsFunc(rd.orders, func(other *order) bool { return other.filter == "" && other.by == o.by }) {
			all, _ = rd.useOrder("", nil, o.by)
		}
	})
	if all == nil {
		return rd.sortAll(ctx, o)
	}
	var passed slotSet
	count := 0
	err := rd.db.Scan(ctx, func(l *db.LSP) {
		if o.passes == nil || o.passes(listedLSP{l, rd}) {
			passed.add(l.Slot)
			count++
		}
	})
	if err != nil {
		return err
	}
	all.mu.Lock()
	defer all.mu.Unlock()
	if err := rd.refresh(context.WithoutCancel(ctx), all); err != nil { // The next key typed will need it too.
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

var sorters = sync.Pool{New: func() any { return new(radix.Sorter[db.Slot]) }}

// sortAll reads the LSPs in the order of ties, so that a stable sort by key alone will do.
func (rd *Reader) sortAll(ctx context.Context, o *order) error {
	var (
		routers []*db.Router
		last    db.Slot
		own     []db.Slot
	)
	rd.db.Locked(func() { routers, last = rd.db.SortedRouters(), rd.db.LSPs.Last })
	sorter := sorters.Get().(*radix.Sorter[db.Slot])
	defer sorters.Put(sorter)
	sorter.Reset(last)
	var seen slotSet
	hasTexts := false
	o.slots = slices.Grow(o.slots[:0], int(last))
	collect := func(i int) int {
		l, ok := rd.accepts(o, own[i])
		// A slot taken since the start, or taken again, is among the changed ones, which the next refresh places.
		if ok && l.Slot <= last && !seen.has(l.Slot) {
			number, text := o.by.key(l)
			sorter.Set(l.Slot, number)
			hasTexts = hasTexts || text != ""
			o.slots = append(o.slots, l.Slot)
			seen.add(l.Slot)
		}
		return l.Weight()
	}
	for _, r := range routers {
		rd.db.Locked(func() { own = r.IDs.AppendOrdered(own[:0]) })
		if err := rd.db.InBatches(ctx, len(own), collect); err != nil {
			return err
		}
	}
	var texts radix.Texts[db.Slot]
	if hasTexts {
		texts = func(slots []db.Slot, visit func(db.Slot, string)) { rd.readTexts(o.by, slots, visit) }
	}
	sorter.Sort(o.slots, texts)
	return nil
}

func (rd *Reader) readTexts(by *lspSort, slots []db.Slot, visit func(db.Slot, string)) {
	for batch := range slices.Chunk(slots, db.LockBatch) {
		rd.db.Locked(func() {
			for _, slot := range batch {
				text := ""
				if l := rd.db.LSPs.Live(slot); l != nil {
					_, text = by.key(listedLSP{l, rd})
				}
				visit(slot, text)
			}
		})
	}
}

// insert puts changed LSPs, which the order no longer holds, where they now belong.
func (rd *Reader) insert(ctx context.Context, o *order, changed []db.Slot) error {
	keys := make([]sortKey, 0, len(changed))
	err := rd.db.InBatches(ctx, len(changed), func(i int) int {
		l, ok := rd.accepts(o, changed[i])
		if ok {
			keys = append(keys, o.by.keyOf(l))
		}
		return l.Weight()
	})
	if err != nil {
		return err
	}
	slices.SortFunc(keys, sortKey.compare)
	positions, from := make([]int, len(keys)), 0
	err = rd.db.InBatches(ctx, len(keys), func(i int) int {
		from = rd.search(o, keys[i], from)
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
func (rd *Reader) search(o *order, key sortKey, low int) int {
	for high := len(o.slots); low < high; {
		middle := (low + high) / 2
		probe := middle
		for probe < high && (o.isChanged.has(o.slots[probe]) || rd.db.LSPs.Live(o.slots[probe]) == nil) {
			probe++
		}
		if probe < high && o.by.keyOf(listedLSP{rd.db.LSPs.At(o.slots[probe]), rd}).compare(key) < 0 {
			low = probe + 1
		} else {
			high = middle
		}
	}
	return low
}
