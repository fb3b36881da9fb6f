package lspview

import "context"

// This file lets readers go through many LSPs without holding up writers.

// lockBatch is the LSPs and leaves that a reader looks at before it lets writers in.
const lockBatch = 2048

// weight is what a slot, which may be free, counts towards a lockBatch.
func (l *record) weight() int {
	if l == nil {
		return 1
	}
	return 1 + l.leafCount()
}

// scan visits every LSP under the lock, which it lets go between batches so
// that writers are not held up. The caller must not hold it.
func (s *Store) scan(ctx context.Context, visit func(*record)) error {
	return s.inBatches(ctx, s.slotCount(), func(i int) int {
		l := s.lsps.live(slot(i + 1))
		if l != nil {
			visit(l)
		}
		return l.weight()
	})
}

func (s *Store) slotCount() int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return int(s.lsps.last)
}

// inBatches calls step for 0 to n-1, holding the lock for a batch at a time.
// Step returns what it counts towards a lockBatch.
func (s *Store) inBatches(ctx context.Context, n int, step func(i int) int) error {
	for i := 0; i < n; {
		if err := ctx.Err(); err != nil {
			return err
		}
		s.locked(func() {
			for work := 0; work < lockBatch && i < n; i++ {
				work += step(i)
			}
		})
	}
	return nil
}
