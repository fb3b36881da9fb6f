package query

import (
	"cmp"
	"encoding/binary"
	"encoding/hex"
	"math"
	"slices"
	"strings"

	"github.com/pcepcon/pcepcon/lspview/internal/db"
	"github.com/pcepcon/pcepcon/lspview/internal/model"
	"github.com/pcepcon/pcepcon/tree/topology"
)

// listedLSP is an LSP as a filter sees it.
type listedLSP struct {
	*db.LSP
	store *Reader
}

// lspSort is one way to sort LSPs: by a number, then a text, then router and PLSP-ID.
type lspSort struct {
	name  string
	key   func(listedLSP) (uint64, string)
	fixed bool // Reports do not change the key, except by renaming.
}

var lspSorts = []*lspSort{
	{"name", func(l listedLSP) (uint64, string) { return 0, l.Name }, true},
	{"pcc", func(listedLSP) (uint64, string) { return 0, "" }, true},
	{"plsp", func(l listedLSP) (uint64, string) { return uint64(l.PLSPID), "" }, true},
	{"kind", func(l listedLSP) (uint64, string) {
		return uint64(model.OneIf(l.Leaves == nil))<<8 | uint64(l.Setup), ""
	}, false},
	{"status", func(l listedLSP) (uint64, string) { return statusRank(l.LSP), "" }, false},
	{"delegated", func(l listedLSP) (uint64, string) { return uint64(model.OneIf(!l.Is(model.FlagDelegated))), "" }, false},
	{"to", destinationKey, false},
	{"leaves", func(l listedLSP) (uint64, string) { return uint64(l.LeafCount()), "" }, false},
	{"bandwidth", func(l listedLSP) (uint64, string) {
		return math.Float64bits(max(l.Body.Attributes().Bandwidth(), 0)), ""
	}, false},
	{"since", func(l listedLSP) (uint64, string) { return uint64(l.Since.At), "" }, false},
	{"flaps", func(l listedLSP) (uint64, string) { return uint64(l.Flaps), "" }, false},
}

// statusRank puts the worst first.
func statusRank(l *db.LSP) uint64 {
	ranks := [...]uint64{model.Down: 0, model.GoingDown: 1, model.GoingUp: 3, model.Up: 4, model.Active: 5}
	if l.Status.IsUp() && l.AnyDown() {
		return 2
	}
	return ranks[l.Status]
}

// destinationKey sorts trees first, then named nodes, then addresses by value.
func destinationKey(l listedLSP) (uint64, string) {
	addr := l.Destination()
	node, isKnown := l.store.db.Net.NodeAt(addr)
	switch {
	case !addr.IsValid():
		return 0, ""
	case isKnown:
		return 1 + uint64(l.store.rankOf(node)), ""
	case addr.Is4():
		return 1<<32 | uint64(db.IPv4Key(addr)), ""
	}
	octets := addr.As16() // The number has room for the first seven.
	return 1<<63 | binary.BigEndian.Uint64(octets[:])>>8, hex.EncodeToString(octets[7:])
}

// rankOf is a node's place among the nodes by name. A number sorts much faster than the name would.
func (rd *Reader) rankOf(node topology.NodeID) uint32 {
	if rd.nodeRanks == nil {
		byName := make([]topology.NodeID, len(rd.db.Net.Nodes()))
		for i := range byName {
			byName[i] = topology.NodeID(i)
		}
		slices.SortFunc(byName, func(a, b topology.NodeID) int { return strings.Compare(rd.db.Net.NodeName(a), rd.db.Net.NodeName(b)) })
		rd.nodeRanks = make([]uint32, len(byName))
		for rank, id := range byName {
			rd.nodeRanks[id] = uint32(rank)
		}
	}
	return rd.nodeRanks[node]
}

// sortKey is a copy of all that places an LSP in an order.
type sortKey struct {
	number uint64
	text   string
	router db.RouterKey
	plspID uint32
	slot   db.Slot
}

func (by *lspSort) keyOf(l listedLSP) sortKey {
	key := sortKey{router: l.Router.Key(), plspID: l.PLSPID, slot: l.Slot}
	key.number, key.text = by.key(l)
	return key
}

// isBefore is a quick compare, which is false for a tie.
func (k *sortKey) isBefore(number uint64, text string) bool {
	return k.number < number || k.number == number && k.text < text
}

func (k sortKey) compare(o sortKey) int {
	if order := cmp.Or(cmp.Compare(k.number, o.number), strings.Compare(k.text, o.text)); order != 0 {
		return order
	}
	return cmp.Or(k.router.Compare(o.router), cmp.Compare(k.plspID, o.plspID))
}
