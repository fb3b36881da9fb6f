package diagnose

import (
	"cmp"
	"context"
	"errors"
	"sync/atomic"
	"time"

	"github.com/pcepcon/pcepcon/lspview/internal/model"
	"github.com/pcepcon/pcepcon/lspview/internal/network"
	"github.com/pcepcon/pcepcon/lspview/internal/snapshot"
)

// headStart delays work in the background, so that the frame which shows a change
// is drawn first and does not have to share the processors.
const headStart = 150 * time.Millisecond

// errPending is the answer to a query that will not wait, until there is a first value.
var errPending = errors.New("the network is still being diagnosed")

// freshness says how current the answer to one query must be, and notes how current it is.
// It travels in the query's context, as a deadline does.
type freshness struct {
	// current waits for values that include every change so far, and noWait takes the last ones.
	// With neither, a value may lag by a few times what it takes, so that asking often keeps no core busy.
	current, noWait bool
	edition         uint64 // When a current value was first asked for. One query waits only once.

	asOf    time.Time // Of the oldest value that noWait was given in place of a current one.
	pending bool      // Some value has never been worked out.
}

type freshnessKey struct{}

func (f *freshness) in(ctx context.Context) context.Context {
	return context.WithValue(ctx, freshnessKey{}, f)
}

func freshnessOf(ctx context.Context) *freshness {
	if f, ok := ctx.Value(freshnessKey{}).(*freshness); ok {
		return f
	}
	return new(freshness)
}

// listWith runs the query of a list, and says in its page how current that is.
func listWith[Row any](ctx context.Context, f freshness, w model.Window, list func(context.Context, model.Window) (model.Page[Row], error)) (model.Page[Row], error) {
	page, err := list(f.in(ctx), w)
	if errors.Is(err, errPending) {
		page, err = model.Page[Row]{Rows: []Row{}, Anchor: -1}, nil
	}
	page.AsOf, page.Pending = f.asOf, f.pending
	return page, err
}

// editions is what a derived value needs of the database.
type editions interface {
	Edition() snapshot.Edition
	WakeWaitersAt(time.Time)
}

// derived is a value worked out from every LSP. In a small network or a replay it is always current.
type derived[T any] struct {
	store editions
	work  func(context.Context, network.Network) (T, error)
	// byID says that the value still makes sense when only states and metrics of the topology change.
	byID bool

	last       atomic.Pointer[result[T]]
	working    chan struct{} // Full while someone works the value out.
	refreshing atomic.Bool   // Work in the background is under way, or about to begin.
}

type result[T any] struct {
	value     T
	from      snapshot.Edition // Zero until there is a value.
	restUntil time.Time
}

func newDerived[T any](store editions, work func(context.Context, network.Network) (T, error)) *derived[T] {
	d := &derived[T]{store: store, work: work, working: make(chan struct{}, 1)}
	d.last.Store(new(result[T]))
	return d
}

func (d *derived[T]) get(ctx context.Context) (T, error) {
	wanted, last, now := freshnessOf(ctx), d.last.Load(), d.store.Edition()
	switch {
	case last.from.Number == now.Number:
		return last.value, nil
	case wanted.current:
		wanted.edition = cmp.Or(wanted.edition, now.Number)
		return d.update(ctx, wanted.edition)
	case now.Replay || !now.IsLarge():
		return d.update(ctx, now.Number)
	case wanted.noWait:
		d.refreshAside(last.restUntil, now.Number)
		if last.from.Number == 0 {
			wanted.pending = true
			return last.value, errPending
		}
		if wanted.asOf.IsZero() || last.from.Now.Before(wanted.asOf) {
			wanted.asOf = last.from.Now
		}
		return last.value, nil
	case d.byID && last.from.Number != 0 && last.from.Net != now.Net && now.Net.SameIDs(last.from.Net.Topology):
		d.refreshAside(last.restUntil, now.Number)
		return last.value, nil
	case last.from.Net == now.Net && time.Now().Before(last.restUntil):
		d.store.WakeWaitersAt(last.restUntil)
		return last.value, nil
	}
	return d.update(ctx, now.Number)
}

// update returns the value as of the given edition or a later one.
func (d *derived[T]) update(ctx context.Context, edition uint64) (value T, err error) {
	select {
	case d.working <- struct{}{}:
		defer func() { <-d.working }()
	case <-ctx.Done():
		return value, ctx.Err()
	}
	if last := d.last.Load(); last.from.Number >= edition {
		return last.value, nil
	}
	start, from := time.Now(), d.store.Edition()
	value, err = d.work(ctx, from.Net)
	if err == nil {
		d.last.Store(&result[T]{value, from, snapshot.RestAfter(start, from.Items)})
	}
	return value, err
}

// refreshAside works the value out on a goroutine of its own, and then has the screens ask again.
func (d *derived[T]) refreshAside(notBefore time.Time, edition uint64) {
	if time.Now().Before(notBefore) {
		d.store.WakeWaitersAt(notBefore)
		return
	}
	if !d.refreshing.CompareAndSwap(false, true) {
		return
	}
	time.AfterFunc(headStart, func() {
		_, _ = d.update(context.Background(), edition) // Only the end of its context makes the work fail.
		d.refreshing.Store(false)
		d.store.WakeWaitersAt(time.Now())
	})
}
