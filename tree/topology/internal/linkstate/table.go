package linkstate

import (
	"errors"
	"fmt"
	"slices"
	"time"
)

// Limits on what peers may make us keep.
const (
	maxObjects = 2_000_000 // Of all peers together.
	maxBytes   = 512 << 20 // Of their NLRIs and UPDATEs, as received.
	// maxAlike bounds the objects about one node, or from one node to another.
	maxAlike = 256
	// maxOnLAN bounds the routers on one LAN, and the LANs of one router. Each pair on a LAN is a link.
	maxOnLAN   = 256
	maxRouters = 100_000
	maxLinks   = 1_000_000
)

// ErrFull means that the table can take no more.
var ErrFull = errors.New("the limit on the size of a BGP-LS table is reached")

// Table holds the objects of every peer, and the network that they describe. It is not safe for
// concurrent use.
type Table struct {
	Network
	peers   map[string]*peer
	entries map[between][]*entry
	objects int
	bytes   int
}

// between is the two ends of a link, in its direction. An object about one node has no To.
type between struct{ from, to NodeKey }

type peer struct {
	byNLRI map[string]*entry
	counts map[Kind]int
	stale  int       // How many of its entries are.
	lost   time.Time // When they became so.
}

// entry is an object as one peer has announced it.
type entry struct {
	*Object // Nil if it has no bearing on the topology.
	peer    *peer
	nlri    string
	size    int
	kind    Kind
	stale   bool // The session that announced it has ended.
}

// NewTable returns an empty table.
func NewTable() *Table {
	t := &Table{peers: map[string]*peer{}, entries: map[between][]*entry{}}
	t.Network = newNetwork(t.entries)
	return t
}

func (t *Table) peer(name string) *peer {
	if t.peers[name] == nil {
		t.peers[name] = &peer{byNLRI: map[string]*entry{}, counts: map[Kind]int{}}
	}
	return t.peers[name]
}

// Apply takes a peer's UPDATE, which had size bytes. It adds to the update's notes.
func (t *Table) Apply(peerName string, u *Update, size int, at time.Time) error {
	p := t.peer(peerName)
	defer t.settle(at)
	for _, nlri := range u.Withdrawn {
		if e := p.byNLRI[string(nlri.Bytes)]; e != nil {
			t.remove(e)
		}
		t.removeStaleCopies(nlri.Key)
	}
	for _, nlri := range u.Announced {
		if old := p.byNLRI[string(nlri.Bytes)]; old != nil {
			t.remove(old)
		}
		t.removeStaleCopies(nlri.Key)
		if t.objects >= maxObjects || t.bytes >= maxBytes || t.full() {
			return ErrFull
		}
		e := &entry{peer: p, nlri: string(nlri.Bytes), size: len(nlri.Bytes) + size/len(u.Announced), kind: nlri.Kind}
		if err := t.index(e, nlri.Object); err != nil {
			u.note("an object is ignored: %v", err)
		}
		p.byNLRI[e.nlri] = e
		t.count(e, 1)
	}
	return nil
}

// Load returns the network that the objects of a file describe.
func Load(objects []Object) (*Network, error) {
	t := NewTable()
	for _, o := range objects {
		if err := t.index(&entry{kind: o.Kind}, o); err != nil {
			return nil, err
		}
	}
	t.settle(time.Time{})
	return &t.Network, nil
}

// index makes an entry count for the topology, if its object has a bearing on that.
func (t *Table) index(e *entry, o Object) error {
	isOwnSID := o.Prefix.IsValid() && (o.NodeSID.Valid || o.IsEnd)
	switch {
	case o.Local.ID == "", o.Kind != KindNode && o.Kind != KindLink && !isOwnSID:
		return nil
	case o.Local.LAN && o.Kind != KindLink, o.Local == o.Remote, o.Local.LAN && o.Remote.LAN:
		return nil
	}
	ends := between{o.Local, o.Remote}
	if len(t.entries[ends]) == maxAlike {
		return fmt.Errorf("more than %d objects describe the same nodes", maxAlike)
	}
	if err := t.join(ends); err != nil {
		return err
	}
	e.Object = &o
	t.entries[ends] = append(t.entries[ends], e)
	t.changed = append(t.changed, ends)
	return nil
}

func (t *Table) count(e *entry, n int) {
	t.objects += n
	t.bytes += n * e.size
	e.peer.counts[e.kind] += n
	if e.stale {
		e.peer.stale += n
	}
}

func (t *Table) remove(e *entry) {
	delete(e.peer.byNLRI, e.nlri)
	t.count(e, -1)
	if e.Object == nil {
		return
	}
	ends := between{e.Local, e.Remote}
	t.entries[ends] = slices.DeleteFunc(t.entries[ends], func(other *entry) bool { return other == e })
	if len(t.entries[ends]) == 0 {
		delete(t.entries, ends)
	}
	t.changed = append(t.changed, ends)
}

// removeStaleCopies lets a live peer's word on an object replace what lost peers said of it.
func (t *Table) removeStaleCopies(key Key) {
	for _, e := range slices.Clone(t.entries[between{key.Local, key.Remote}]) {
		if e.stale && e.Key == key {
			t.remove(e)
		}
	}
}

// Lose marks a peer's objects as stale. Those that a live peer has too are dropped.
func (t *Table) Lose(peerName string, at time.Time) {
	p := t.peer(peerName)
	if p.stale == 0 {
		p.lost = at
	}
	for _, e := range p.byNLRI {
		hasCopy := func(other *entry) bool { return other.peer != p && !other.stale && other.Key == e.Key }
		switch {
		case e.Object == nil || slices.ContainsFunc(t.entries[between{e.Local, e.Remote}], hasCopy):
			t.remove(e)
		case !e.stale:
			e.stale = true
			p.stale++
		}
	}
	t.settle(at)
}

// Synced withdraws the stale objects that a peer has not announced in its whole table: its own,
// and other peers' about the routers that it knows in that level or area. A peer that has announced nothing, such as
// a reflector that has just restarted, proves nothing.
func (t *Table) Synced(peerName string, at time.Time) {
	p := t.peer(peerName)
	if len(p.byNLRI) == p.stale {
		return
	}
	knows := func(node NodeKey, in layer) bool {
		return slices.ContainsFunc(t.entries[between{from: node}], func(e *entry) bool {
			return e.peer == p && !e.stale && e.Protocol == in.Protocol && e.Area == in.Area
		})
	}
	for _, other := range t.peers {
		for _, e := range other.byNLRI {
			if e.stale && (other == p || (e.Local.LAN || knows(e.Local, e.layer)) && (e.Kind != KindLink || e.Remote.LAN || knows(e.Remote, e.layer))) {
				t.remove(e)
			}
		}
	}
	t.settle(at)
}

// Forget drops the stale objects, and then every router and link that is withdrawn.
func (t *Table) Forget(at time.Time) {
	for _, p := range t.peers {
		for _, e := range p.byNLRI {
			if e.stale {
				t.remove(e)
			}
		}
	}
	t.settle(at)
	t.forgetWithdrawn()
}

// StaleSince is when the earliest of the stale objects became so, or zero if there are none.
func (t *Table) StaleSince() (since time.Time) {
	for _, p := range t.peers {
		if p.stale > 0 && (since.IsZero() || p.lost.Before(since)) {
			since = p.lost
		}
	}
	return since
}

// Count is how many objects of a kind a peer has in the table.
func (t *Table) Count(peerName string, kind Kind) int { return t.peer(peerName).counts[kind] }
