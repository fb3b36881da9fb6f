package lspview

import (
	"cmp"
	"context"
	"fmt"
	"net/netip"
	"slices"
)

const (
	maxOwnChanges   = 128     // Of an LSP itself.
	maxLeafChanges  = 32      // Of one leaf, once its tree's timeline is full.
	maxTreeChanges  = 32_768  // Of all the leaves of a tree.
	maxTotalChanges = 131_072 // Over all timelines.
	maxNotedPath    = 512     // Packed bytes.
)

// noLeaf stands for the LSP itself where a leaf could be named.
var noLeaf netip.Addr

// change is an [Event] as it is kept: put into words only when it is read.
type change struct {
	cause
	kind     EventKind
	leaf     netip.Addr
	detail   string // Words, or for EventPath the packed path.
	from, to Status
}

func pathChange(leaf netip.Addr, packed []byte) change {
	c := change{kind: EventPath, leaf: leaf}
	if len(packed) <= maxNotedPath {
		c.detail = string(packed)
	}
	return c
}

func (c change) event(net network) Event {
	e := Event{At: c.at.time(), Kind: c.kind, Leaf: c.leaf, Text: c.detail, Message: c.message}
	switch c.kind {
	case EventLSPAdded:
		e.Status, e.Text = c.to.String(), "first reported, "+c.to.String()
	case EventLeafAdded:
		e.Status, e.Text = c.to.String(), "added, "+c.to.String()
	case EventLeafRemoved:
		e.Text = "pruned"
	case EventStatus:
		e.Status, e.Text = c.to.String(), c.to.String()
		if c.from != c.to {
			e.Text = fmt.Sprintf("%s, was %s", c.to, c.from)
		}
	case EventPath:
		e.Text = "new path"
		if c.detail != "" {
			e.Text += ": " + net.describe(unpack([]byte(c.detail)))
		}
	}
	if c.leaf.IsValid() {
		e.Text = net.label(c.leaf) + ": " + e.Text
	}
	return e
}

// timeline is one LSP's history. Leaves are kept apart so that they cannot
// crowd out the LSP's own changes.
type timeline struct {
	slot        slot
	own, leaves []change
}

// historyTable has a timeline for each LSP that has changed since its first
// report. That of any other follows from its record, so a sync costs nothing here.
type historyTable struct {
	byLSP map[slot]*timeline
	queue []*timeline // In the order begun, which is the order given up.
	total int
}

// origin is the last change of status that the record itself remembers.
func (l *record) origin() change {
	c := change{cause: l.since, kind: EventLSPAdded, from: l.status, to: l.status}
	if l.transitions > 0 {
		c.kind = EventStatus
	}
	return c
}

func (h *historyTable) add(l *record, c change) {
	for h.total >= maxTotalChanges || len(h.queue) >= maxTotalChanges {
		if oldest := h.queue[0]; h.byLSP[oldest.slot] == oldest {
			h.forget(oldest.slot)
		}
		h.queue[0], h.queue = nil, h.queue[1:]
	}
	t := h.byLSP[l.slot]
	if t == nil {
		t = &timeline{slot: l.slot, own: append(make([]change, 0, 2), l.origin())}
		h.byLSP[l.slot], h.queue = t, append(h.queue, t)
		h.total++
	}
	h.total -= len(t.own) + len(t.leaves)
	if c.leaf.IsValid() {
		if room := min(maxOwnChanges+2*maxLeafChanges*len(l.leaves.all), maxTreeChanges); len(t.leaves) >= room {
			t.leaves = thinned(t.leaves, room/2)
		}
		t.leaves = append(t.leaves, c)
	} else {
		if len(t.own) >= maxOwnChanges {
			t.own = slices.Delete(t.own, 0, maxOwnChanges/4)
		}
		t.own = append(t.own, c)
	}
	h.total += len(t.own) + len(t.leaves)
}

// thinned keeps the latest changes, at most keep in all, taking first from the
// leaves that have many: one that flaps must not erase the others' past.
func thinned(changes []change, keep int) []change {
	counts := map[netip.Addr]int{}
	first := len(changes)
	for i := len(changes) - 1; i >= 0 && len(changes)-first < keep; i-- {
		if counts[changes[i].leaf]++; counts[changes[i].leaf] <= maxLeafChanges {
			first--
			changes[first] = changes[i]
		}
	}
	return slices.Delete(changes, 0, first)
}

func (h *historyTable) prunedSince(l *record, since stamp) map[netip.Addr]bool {
	pruned := map[netip.Addr]bool{}
	if t := h.byLSP[l.slot]; t != nil {
		for _, c := range slices.Backward(t.leaves) {
			if c.at < since {
				break
			}
			if c.kind == EventLeafRemoved {
				pruned[c.leaf] = true
			}
		}
	}
	return pruned
}

func (h *historyTable) forget(i slot) {
	if t := h.byLSP[i]; t != nil {
		h.total -= len(t.own) + len(t.leaves)
		t.own, t.leaves = nil, nil
		delete(h.byLSP, i)
	}
}

func (s *Store) History(ctx context.Context, q HistoryQuery) (History, error) {
	var (
		h       History
		changes []change
		net     network
		key     Key
		name    string
	)
	err := s.withLSP(ctx, q.LSP, func(l *record) (err error) {
		net, key, name = s.net, l.key(), l.name
		changes, h.Flaps, err = s.changesOf(l, q.Leaf)
		return err
	})
	slices.SortStableFunc(changes, func(a, b change) int { return cmp.Compare(a.at, b.at) })
	h.Events = []Event{}
	for _, c := range changes[max(0, len(changes)-positiveOr(q.Limit, 200)):] {
		e := c.event(net)
		e.PCC, e.PLSPID, e.Name = key.PCC, key.PLSPID, name
		h.Events = append(h.Events, e)
	}
	return h, err
}

func positiveOr(n, otherwise int) int { return cmp.Or(max(n, 0), otherwise) }

func (s *Store) changesOf(l *record, addr netip.Addr) (changes []change, flaps int, err error) {
	t := s.history.byLSP[l.slot]
	if t == nil {
		t = &timeline{own: []change{l.origin()}}
	}
	if !addr.IsValid() || l.leaves == nil && addr == l.body.destination() {
		return slices.Concat(t.own, t.leaves), int(l.flaps), nil
	}
	for _, c := range t.leaves {
		if c.leaf == addr {
			changes = append(changes, c)
		}
	}
	var leaf *leafRecord
	if l.leaves != nil {
		leaf = l.leaves.find(addr)
	}
	if leaf == nil {
		if changes == nil {
			err = ErrNotFound.with("%s has no leaf %s", l.title(), s.net.label(addr))
		}
		return changes, 0, err
	}
	return append(leafOrigin(l, t, leaf, addr, changes), changes...), int(leaf.flaps), nil
}

// leafOrigin supplies the start of a leaf's timeline, where no kept change does.
func leafOrigin(l *record, t *timeline, leaf *leafRecord, addr netip.Addr, changes []change) []change {
	i := slices.IndexFunc(changes, func(c change) bool { return c.kind == EventStatus || c.kind == EventLeafAdded })
	if i < 0 {
		kind, since := EventStatus, l.leaves.since(leaf)
		if since.at == l.created {
			kind = EventLeafAdded
		}
		return []change{{cause: since, kind: kind, leaf: addr, from: leaf.status, to: leaf.status}}
	}
	complete := len(changes) < maxLeafChanges && len(t.leaves) < maxTreeChanges/2 && t.own[0].kind == EventLSPAdded
	if changes[i].kind == EventStatus && complete {
		return []change{{cause: t.own[0].cause, kind: EventLeafAdded, leaf: addr, to: changes[i].from}}
	}
	return nil
}
