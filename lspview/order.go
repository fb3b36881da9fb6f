package lspview

import (
	"cmp"
	"context"
	"math"
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/pcepcon/pcepcon/lspview/internal/radix"
)

const (
	maxOrders = 6
	lockBatch = 2048 // The LSPs that a reader looks at before it lets writers in.
)

// order is the LSPs that pass one filter, sorted one way. Sorting a million
// takes too long to do for each frame, so it is done once. Writers then note
// which LSPs changed, and the next reader moves only those.
type order struct {
	filter string
	by     *lspSort
	passes func(listed) bool // Nil passes all.

	// Guarded by the store's lock.
	changed   []slot
	isChanged []uint64 // A bit for each slot in changed.
	outdated  bool     // So much has changed that it must be sorted anew.

	mu    sync.Mutex // Taken before the store's.
	slots []slot
}

// listed is an LSP as a filter sees it.
type listed struct {
	*record
	store *Store
}

// lspSort is one way to sort LSPs. Ties go by router, and then by PLSP-ID.
type lspSort struct {
	name   string
	number func(*record) uint64
	text   func(listed) string
	fixed  bool // Reports do not change the key, except by renaming.
}

var lspSorts = []*lspSort{
	{name: "name", text: func(l listed) string { return l.name }, fixed: true},
	{name: "pcc", fixed: true},
	{name: "plsp", number: func(l *record) uint64 { return uint64(l.plspID) }, fixed: true},
	{name: "kind", number: func(l *record) uint64 { return uint64(one(l.leaves == nil))<<8 | uint64(l.setup) }},
	{name: "status", number: statusRank},
	{name: "delegated", number: func(l *record) uint64 { return uint64(one(!l.is(isDelegated))) }},
	{name: "to", text: destinationKey},
	{name: "leaves", number: func(l *record) uint64 { return uint64(l.leafCount()) }},
	{name: "bandwidth", number: func(l *record) uint64 { return math.Float64bits(max(l.body.bandwidth(), 0)) }},
	{name: "since", number: func(l *record) uint64 { return uint64(l.since.at) }},
	{name: "flaps", number: func(l *record) uint64 { return uint64(l.flaps) }},
}

// statusRank puts the worst first.
func statusRank(l *record) uint64 {
	ranks := [...]uint64{Down: 0, GoingDown: 1, GoingUp: 3, Up: 4, Active: 5}
	if l.status.IsUp() && l.troubled() {
		return 2
	}
	return ranks[l.status]
}

// destinationKey sorts trees first, then named nodes, then addresses by value.
func destinationKey(l listed) string {
	addr := l.destination()
	if name := l.store.net.nameAt(addr); name != "" || !addr.IsValid() {
		return name
	}
	key := append(make([]byte, 0, 34), 0xff, byte(addr.BitLen()))
	for _, octet := range addr.AsSlice() { // Half an octet at a time, as a key holds no NUL.
		key = append(key, 0x80|octet>>4, 0x80|octet&0xf)
	}
	return string(key)
}

func (l *record) destination() netip.Addr {
	if l.leaves != nil {
		return netip.Addr{}
	}
	return l.body.destination()
}

func (l *record) leafCount() int {
	if l.leaves == nil {
		return 0
	}
	return len(l.leaves.all)
}

// sortKey is a copy of all that places an LSP in an order.
type sortKey struct {
	number uint64
	text   string
	router routerKey
	plspID uint32
	slot   slot
}

func (by *lspSort) keyOf(l listed) sortKey {
	key := sortKey{router: l.router.key(), plspID: l.plspID, slot: l.slot}
	if by.number != nil {
		key.number = by.number(l.record)
	} else if by.text != nil {
		key.text = by.text(l)
	}
	return key
}

func (k sortKey) compare(o sortKey) int {
	if order := cmp.Or(cmp.Compare(k.number, o.number), strings.Compare(k.text, o.text)); order != 0 {
		return order
	}
	return cmp.Or(k.router.compare(o.router), cmp.Compare(k.plspID, o.plspID))
}

// touch notes that an LSP has changed. Renamed includes its coming and going.
func (s *Store) touch(l *record, renamed bool) {
	s.edition++
	s.touchOrders(l, renamed)
}

func (s *Store) touchOrders(l *record, renamed bool) {
	for _, o := range s.orders {
		if o.outdated || !renamed && o.by.fixed && o.passes == nil || hasBit(o.isChanged, l.slot) {
			continue
		}
		if len(o.changed) > 1024+s.lsps.len()/32 {
			o.outdated = true
			continue
		}
		for int(l.slot/64) >= len(o.isChanged) {
			o.isChanged = append(o.isChanged, make([]uint64, 1+len(o.isChanged))...)
		}
		o.isChanged[l.slot/64] |= 1 << (l.slot % 64)
		o.changed = append(o.changed, l.slot)
	}
}

func hasBit(bits []uint64, i slot) bool { return int(i/64) < len(bits) && bits[i/64]&(1<<(i%64)) != 0 }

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

// inBatches calls step for 0 to n-1, holding the lock for a batch at a time.
func (s *Store) inBatches(ctx context.Context, n, batch int, step func(i int)) error {
	for start := 0; start < n; start += batch {
		if err := ctx.Err(); err != nil {
			return err
		}
		s.locked(func() {
			for i := start; i < min(start+batch, n); i++ {
				step(i)
			}
		})
	}
	return nil
}

// refresh brings an order up to date with all changes made before the call.
func (s *Store) refresh(ctx context.Context, o *order) (err error) {
	var (
		changed   []slot
		isChanged []uint64
		outdated  bool
	)
	s.locked(func() {
		changed, isChanged, outdated = o.changed, o.isChanged, o.outdated
		o.changed, o.isChanged, o.outdated = nil, nil, false
	})
	if outdated {
		err = s.sortAll(ctx, o)
	} else if len(changed) > 0 {
		o.slots = slices.DeleteFunc(o.slots, func(i slot) bool { return hasBit(isChanged, i) })
		err = s.insert(ctx, o, changed)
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

// sortAll reads the LSPs in the order of ties, so that a stable sort by key alone will do.
func (s *Store) sortAll(ctx context.Context, o *order) error {
	var routers []*router
	var total int
	s.locked(func() { routers, total = s.sortedRouters(), s.lsps.len() })
	slots, items := make([]slot, 0, total), make([]radix.Item, 0, total)
	var texts []string
	if o.by.text != nil {
		texts = make([]string, 0, total)
	}
	for _, r := range routers {
		var own []slot
		s.locked(func() { own = r.ids.ordered() })
		err := s.inBatches(ctx, len(own), lockBatch, func(i int) {
			l, ok := s.accepts(o, own[i])
			if !ok {
				return
			}
			item := radix.Item{Index: uint32(len(slots))}
			if o.by.number != nil {
				item.Key = o.by.number(l.record)
			} else if o.by.text != nil {
				texts = append(texts, o.by.text(l))
			}
			slots, items = append(slots, l.slot), append(items, item)
		})
		if err != nil {
			return err
		}
	}
	if o.by.text != nil {
		radix.SortStrings(items, texts)
	} else {
		radix.Sort(items)
	}
	o.slots = make([]slot, len(items), len(items)+len(items)/16)
	for i, item := range items {
		o.slots[i] = slots[item.Index]
	}
	return nil
}

// insert puts changed LSPs, which the order no longer holds, where they now belong.
func (s *Store) insert(ctx context.Context, o *order, changed []slot) error {
	keys := make([]sortKey, 0, len(changed))
	err := s.inBatches(ctx, len(changed), lockBatch, func(i int) {
		if l, ok := s.accepts(o, changed[i]); ok {
			keys = append(keys, o.by.keyOf(l))
		}
	})
	if err != nil {
		return err
	}
	slices.SortFunc(keys, sortKey.compare)
	positions, from := make([]int, len(keys)), 0
	const searchSteps = 32
	err = s.inBatches(ctx, len(keys), lockBatch/searchSteps, func(i int) {
		from = s.search(o, keys[i], from)
		positions[i] = from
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
		for probe < high && (hasBit(o.isChanged, o.slots[probe]) || s.lsps.live(o.slots[probe]) == nil) {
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
	err = s.inBatches(ctx, len(wanted), lockBatch/8, func(i int) {
		if l := s.lsps.live(o.slots[wanted[i]]); l != nil {
			page.Rows = append(page.Rows, s.lspRow(l))
		}
	})
	return page, err
}

func keyOfRow(id string) Key {
	at := strings.LastIndexByte(id, '#')
	plspID, _ := strconv.ParseUint(id[at+1:], 10, 32)
	return Key{PCC(id[:max(at, 0)]), uint32(plspID)}
}
