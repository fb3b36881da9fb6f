package diagnose

import (
	"context"
	"errors"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/pcepcon/pcepcon/lspview/internal/network"
	"github.com/pcepcon/pcepcon/lspview/internal/snapshot"
)

// largeStore has a million LSPs, and changes when its number does.
type largeStore struct{ number, wakes atomic.Uint64 }

func (s *largeStore) WakeWaitersAt(time.Time) { s.wakes.Add(1) }

func (s *largeStore) Edition() snapshot.Edition {
	return snapshot.Edition{Number: s.number.Load(), Items: 1e6, Now: time.Now()}
}

func TestWorkThatIsHeldUpDelaysOnlyThoseWhoWait(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		store, proceed := new(largeStore), make(chan struct{})
		d := newDerived(store, func(context.Context, network.Network) (uint64, error) {
			number := store.number.Load()
			<-proceed
			return number, nil
		})
		atOnce := func() (uint64, freshness, error) {
			f := freshness{noWait: true}
			value, err := d.get(f.in(t.Context()))
			<-time.After(time.Second) // The work has begun, if it was due.
			return value, f, err
		}

		store.number.Store(1)
		for range 2 {
			if _, f, err := atOnce(); !errors.Is(err, errPending) || !f.pending {
				t.Fatalf("before the first value: %+v, %v", f, err)
			}
		}
		proceed <- struct{}{}
		synctest.Wait()
		if value, f, _ := atOnce(); value != 1 || !f.asOf.IsZero() || store.wakes.Load() != 1 {
			t.Fatalf("after it: %d, %+v, %d wakes", value, f, store.wakes.Load())
		}

		store.number.Store(2)
		<-time.After(time.Minute) // The rest.
		for range 2 {
			if value, f, _ := atOnce(); value != 1 || f.asOf.IsZero() {
				t.Fatalf("while the second is worked out: %d, %+v", value, f)
			}
		}
		store.number.Store(3)
		close(proceed)
		if value, err := d.get((&freshness{current: true}).in(t.Context())); value != 3 {
			t.Fatalf("one who waits got %d, %v", value, err)
		}
	})
}
