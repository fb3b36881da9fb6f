package lspview

import (
	"cmp"
	"math"
	"net/netip"
	"strings"
)

// listed is an LSP as a filter sees it.
type listed struct {
	*record
	store *Store
}

// lspSort is one way to sort LSPs: by a number, then a text, then router and PLSP-ID.
type lspSort struct {
	name  string
	key   func(listed) (uint64, string)
	fixed bool // Reports do not change the key, except by renaming.
}

var lspSorts = []*lspSort{
	{"name", func(l listed) (uint64, string) { return 0, l.name }, true},
	{"pcc", func(listed) (uint64, string) { return 0, "" }, true},
	{"plsp", func(l listed) (uint64, string) { return uint64(l.plspID), "" }, true},
	{"kind", func(l listed) (uint64, string) { return uint64(one(l.leaves == nil))<<8 | uint64(l.setup), "" }, false},
	{"status", func(l listed) (uint64, string) { return statusRank(l.record), "" }, false},
	{"delegated", func(l listed) (uint64, string) { return uint64(one(!l.is(isDelegated))), "" }, false},
	{"to", destinationKey, false},
	{"leaves", func(l listed) (uint64, string) { return uint64(l.leafCount()), "" }, false},
	{"bandwidth", func(l listed) (uint64, string) { return math.Float64bits(max(l.body.bandwidth(), 0)), "" }, false},
	{"since", func(l listed) (uint64, string) { return uint64(l.since.at), "" }, false},
	{"flaps", func(l listed) (uint64, string) { return uint64(l.flaps), "" }, false},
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
func destinationKey(l listed) (uint64, string) {
	addr := l.destination()
	switch name := l.store.net.nameAt(addr); {
	case name != "" || !addr.IsValid():
		return 0, name
	case addr.Is4():
		return 1<<32 | uint64(ipv4Key(addr)), ""
	}
	return 2 << 32, addr.StringExpanded()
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
	key.number, key.text = by.key(l)
	return key
}

func (k sortKey) compare(o sortKey) int {
	if order := cmp.Or(cmp.Compare(k.number, o.number), strings.Compare(k.text, o.text)); order != 0 {
		return order
	}
	return cmp.Or(k.router.compare(o.router), cmp.Compare(k.plspID, o.plspID))
}
