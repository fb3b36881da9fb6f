package lspview

import (
	"net/netip"
	"slices"

	"github.com/pcepcon/pcepcon/lspview/internal/filter"
	"github.com/pcepcon/pcepcon/tree"
)

// This file says how the long lists are filtered: LSPs, leaves and messages.

type pattern = filter.Pattern

func matching[Item any](match func(Item, *pattern) bool) filter.Field[Item] {
	return filter.Field[Item]{Match: match}
}

func textField[Item any, T ~string](get func(Item) T, values ...T) filter.Field[Item] {
	field := matching(func(item Item, p *pattern) bool { return p.Text(string(get(item))) })
	for _, value := range values {
		field.Values = append(field.Values, string(value))
	}
	return field
}

func numeric[Item any](match func(Item, *pattern) bool) filter.Field[Item] {
	return filter.Field[Item]{Match: match, Numeric: true}
}

func numberField[Item any, N ~int | ~uint16 | ~uint32 | ~uint64 | ~float64](get func(Item) N) filter.Field[Item] {
	return numeric(func(item Item, p *pattern) bool { return p.Number(float64(get(item))) })
}

func (r *router) matches(p *pattern) bool {
	if p.IsAddress() {
		return p.Addr(r.addr)
	}
	return p.Text(r.nodeName) || p.Text(string(r.pcc))
}

func (n network) matches(addr netip.Addr, p *pattern) bool {
	return p.Addr(addr) || n.Topology != nil && p.Text(n.nameAt(addr))
}

func (n network) passesVia(packed []byte, p *pattern) bool {
	var buffer [16]tree.Hop
	for _, hop := range tree.Path(buffer[:0]).AppendUnpacked(packed) {
		label, isLabel := hop.Segment().Label()
		if node, ok := n.NodeOf(hop); p.Addr(hop.Addr()) || isLabel && p.Int(int(label)) || ok && p.Text(n.Node(node).Name) {
			return true
		}
	}
	return false
}

func (l listed) anyLeaf(test func(*leafRecord) bool) bool {
	for i := range l.leafCount() {
		if test(&l.leaves.all[i]) {
			return true
		}
	}
	return false
}

func flagged(flag recordFlags) func(listed) bool { return func(l listed) bool { return l.is(flag) } }

var lspSchema = filter.Schema[listed]{
	Search: []string{"name", "pcc", "to"},
	Fields: map[string]filter.Field[listed]{
		"name": matching(func(l listed, p *pattern) bool { return p.Text(l.name) }),
		"pcc":  matching(func(l listed, p *pattern) bool { return l.router.matches(p) }),
		"to": matching(func(l listed, p *pattern) bool {
			return (p.AddressLike() || l.store.net.Topology != nil) && l.store.net.matches(l.destination(), p)
		}),
		"leaf": matching(func(l listed, p *pattern) bool {
			return l.anyLeaf(func(leaf *leafRecord) bool { return l.store.net.matches(l.leaves.address(leaf), p) })
		}),
		"via": matching(func(l listed, p *pattern) bool {
			return l.store.net.passesVia(l.body.paths().route(), p) ||
				l.anyLeaf(func(leaf *leafRecord) bool { return l.store.net.passesVia(l.leaves.paths(leaf).route(), p) })
		}),
		"group": matching(func(l listed, p *pattern) bool {
			return slices.ContainsFunc(l.store.groups.of(l.record), func(g *group) bool { return p.Int(int(g.key.ID)) || p.Text(g.name()) })
		}),
		"color": numeric(func(l listed, p *pattern) bool {
			color, ok := l.body.color()
			return ok && p.Number(float64(color))
		}),
		"status":    textField(func(l listed) string { return l.status.String() }, statusNames...),
		"kind":      textField(listed.kind, P2P, P2MP),
		"setup":     textField(func(l listed) string { return l.setup.String() }, RSVPTE.String(), SRMPLS.String(), SRv6.String()),
		"plsp":      numberField(func(l listed) uint32 { return l.plspID }),
		"leaves":    numberField(listed.leafCount),
		"bandwidth": numberField(func(l listed) float64 { return l.body.bandwidth() }),
		"flaps":     numberField(func(l listed) counter { return l.flaps }),
	},
	Keywords: map[string]func(listed) bool{
		"up":        func(l listed) bool { return l.status.IsUp() },
		"down":      listed.troubled,
		"delegated": flagged(isDelegated),
		"initiated": flagged(isInitiated),
		"stale":     flagged(isStale),
		"grouped":   flagged(isGrouped),
		"p2p":       func(l listed) bool { return l.leaves == nil },
		"p2mp":      func(l listed) bool { return l.leaves != nil },
		"pending":   func(l listed) bool { return l.store.requests.pendingOf(l.record) != nil },
	},
}

var leafSchema = filter.Schema[pictured]{
	Search: []string{"via"},
	Fields: map[string]filter.Field[pictured]{
		"leaf": matching(func(v pictured, p *pattern) bool { return v.net.matches(v.Value.leaf, p) }),
		"via": matching(func(v pictured, p *pattern) bool {
			for at := v.vertex; at.Parent != nil; at = at.Parent {
				if v.net.matches(v.net.address(at.Value.place), p) {
					return true
				}
			}
			return p.Addr(v.Value.leaf)
		}),
		"status": textField(func(v pictured) string { return v.Value.status.String() }, statusNames...),
		"flaps":  numberField(func(v pictured) counter { return v.Value.flaps }),
	},
	Keywords: map[string]func(pictured) bool{
		"up":      func(v pictured) bool { return v.Value.status.IsUp() },
		"down":    func(v pictured) bool { return v.Own.Down > 0 },
		"pending": func(v pictured) bool { return v.Own.Pending > 0 },
	},
}

func subjectField(get func(Subject) uint32) filter.Field[logged] {
	return numeric(func(m logged, p *pattern) bool {
		return m.about(func(s Subject) bool { return get(s) != 0 && p.Number(float64(get(s))) })
	})
}

// namesLSP also looks at the later reports of a message that holds several.
func (m logged) namesLSP(p *pattern) bool {
	if _, subjects := m.contents(); p.Text(m.lsp) || len(subjects) < 2 || m.feed != m.feed.router.feed {
		return p.Text(m.lsp)
	}
	return m.about(func(s Subject) bool {
		l := m.feed.store.lsps.live(m.feed.router.ids.get(s.PLSPID))
		return l != nil && p.Text(l.name)
	})
}

var messageSchema = filter.Schema[logged]{
	Search: []string{"lsp", "pcc", "type", "note"},
	Fields: map[string]filter.Field[logged]{
		"pcc":     matching(func(m logged, p *pattern) bool { return m.feed.router.matches(p) }),
		"type":    matching(func(m logged, p *pattern) bool { return p.Text(m.kind.String()) || p.Int(int(m.kind)) }),
		"lsp":     matching(logged.namesLSP),
		"note":    textField(func(m logged) string { return m.note }),
		"plsp":    subjectField(func(s Subject) uint32 { return s.PLSPID }),
		"srp":     subjectField(func(s Subject) uint32 { return s.SRPID }),
		"request": subjectField(func(s Subject) uint32 { return s.RequestID }),
		"id":      numberField(logged.id),
	},
	Keywords: map[string]func(logged) bool{
		"sent":     func(m logged) bool { return m.sent },
		"received": func(m logged) bool { return !m.sent },
		"errors":   func(m logged) bool { return m.bad || m.kind == msgError },
	},
}
