package lspview

import (
	"context"
	"iter"
	"net/netip"
	"sync"
	"time"
)

// snapshot is a copy of an LSP on which long work can be done without the lock.
type snapshot struct {
	record   // Its router and leaves are not to be followed.
	key      Key
	nodeName string
	root     place
	list     leafList
}

func (s *Store) snapshot(l *record) snapshot {
	if l.leaves == nil {
		return s.snapshotOf(l, leafList{})
	}
	return s.snapshotOf(l, l.leaves.copy())
}

func (s *Store) snapshotOf(l *record, leaves leafList) snapshot {
	return snapshot{record: *l, key: l.key(), nodeName: l.router.nodeName, root: s.net.rootOf(l), list: leaves}
}

// strand is a leaf of a tree, or the whole of a point-to-point LSP.
type strand struct {
	end      netip.Addr
	paths    packedPaths
	status   Status
	since    cause
	flaps    counter
	fallen   bool
	detached bool
}

func (l leafList) strand(leaf *leafRecord) strand {
	return strand{l.address(leaf), l.paths(leaf), leaf.status, l.since(leaf), leaf.flaps,
		leaf.flags&leafFallen != 0, leaf.flags&leafDetached != 0}
}

func (c *snapshot) strands() iter.Seq[strand] {
	return func(yield func(strand) bool) {
		if c.kind() == P2P {
			yield(strand{end: c.body.destination(), paths: c.body.paths(), status: c.status, since: c.since, flaps: c.flaps, fallen: c.is(isFallen)})
			return
		}
		for i := range c.list.all {
			if !yield(c.list.strand(&c.list.all[i])) {
				return
			}
		}
	}
}

// eachSnapshot visits, outside the lock, a copy of each LSP that is wanted. The
// copy is the visitor's only until it returns. Should the topology be replaced
// meanwhile, the remaining LSPs are left out and the edition moves on.
func (s *Store) eachSnapshot(ctx context.Context, net network, wanted func(*record) bool, visit func(*snapshot)) error {
	var batch []snapshot
	for next, more := slot(1), true; more; {
		if err := ctx.Err(); err != nil {
			return err
		}
		batch = batch[:0]
		s.locked(func() {
			for work := 0; work < lockBatch && next <= s.lsps.last && s.net == net; next++ {
				if l := s.lsps.live(next); l != nil && wanted(l) {
					batch = append(batch, s.snapshot(l))
					work += len(batch[len(batch)-1].list.all) / 16
				}
				work++
			}
			more = next <= s.lsps.last && s.net == net
		})
		for i := range batch {
			visit(&batch[i])
		}
	}
	return nil
}

// caches hold what takes a pass over many LSPs or messages to work out.
type caches struct {
	log       *logSearch
	outages   derived[*outages]
	occupancy derived[*occupancy]
}

// derived is a value worked out from every LSP. It is exact, unless working it
// out is slow: then it may lag by a few times what that takes, so that a screen
// which asks for it at every frame does not keep a core busy.
type derived[T any] struct {
	mu        sync.Mutex
	value     T
	net       network
	edition   uint64
	known     bool
	restUntil time.Time
}

// restAfter returns until when work begun at start should not be repeated.
func restAfter(start time.Time, items int) time.Time {
	const manyItems, restFactor = 20_000, 4
	if items < manyItems {
		return time.Time{}
	}
	return time.Now().Add(restFactor * time.Since(start))
}

func derive[T any](ctx context.Context, s *Store, pick func(*caches) *derived[T], work func(context.Context, network) (T, error)) (T, error) {
	var d *derived[T]
	s.locked(func() { d = pick(&s.caches) })
	d.mu.Lock()
	defer d.mu.Unlock()
	var (
		net     network
		edition uint64
		items   int
		fresh   bool
	)
	s.locked(func() {
		net, edition, items = s.net, s.edition, s.lsps.len()+s.leafCount
		if fresh = d.known && d.edition == edition; !fresh && d.net == net && !s.opts.Replay && time.Now().Before(d.restUntil) {
			fresh = true
			s.wakeAt(d.restUntil)
		}
	})
	if fresh {
		return d.value, nil
	}
	start := time.Now()
	value, err := work(ctx, net)
	if err == nil {
		d.value, d.net, d.edition, d.known, d.restUntil = value, net, edition, true, restAfter(start, items)
	}
	return value, err
}
