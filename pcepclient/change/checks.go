package change

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/compose"
)

// check says how the state that a plan was made on has changed, if it has.
type check func(context.Context) error

func unchanged(store *lspview.Store, name string, was lspview.LSPDetail) check {
	ref, created, revision, asked := was.Ref(), was.Created, was.Revision, latestRequest(was)
	return func(ctx context.Context) error {
		now, err := store.LSP(ctx, lspview.LSPQuery{Ref: ref, NoLeaves: true})
		switch {
		case errors.Is(err, lspview.ErrNotFound):
			return fmt.Errorf("%s has been removed", name)
		case err != nil:
			return err
		case !now.Created.Equal(created) || now.Revision != revision:
			return fmt.Errorf("%s has changed", name)
		case latestRequest(now) > asked:
			return fmt.Errorf("another request has been sent for %s", name)
		}
		return nil
	}
}

func latestRequest(d lspview.LSPDetail) (id lspview.RequestID) {
	for _, pending := range d.Requests {
		id = max(id, pending.Request)
	}
	return id
}

// relyOnSession holds the plan to the session that it was made for: PLSP-IDs and
// capabilities mean nothing in the next.
func (d *draft) relyOnSession(action Action, was lspview.Session) {
	store := d.store
	d.checks = append(d.checks, func(ctx context.Context) error {
		now, err := store.Session(ctx, string(was.PCC))
		switch {
		case err != nil:
			return err
		case now.Connects != was.Connects:
			return fmt.Errorf("%s has reconnected", routerName(was))
		case now.State != lspview.SessionUp:
			return fmt.Errorf("the session with %s has gone down", routerName(was))
		case action != Raw && action != Resync && !now.Synced:
			return fmt.Errorf("%s has begun to synchronise again", routerName(was))
		}
		return nil
	})
}

func (d *draft) relyOnTopology() {
	store, topo := d.store, d.topo
	d.checks = append(d.checks, func(context.Context) error {
		if store.Topology() != topo {
			return errors.New("the topology has changed")
		}
		return nil
	})
}

// relyOnNoMoreThan keeps PLSP-ID 0 from taking an LSP that the preview did not show.
func (d *draft) relyOnNoMoreThan(router compose.Router, shown int) {
	store, ledger := d.store, d.planner.ledger
	d.checks = append(d.checks, func(ctx context.Context) error {
		rows, err := rowsOf(ctx, store, router.PCC, isDeletable)
		if err == nil && (len(rows) != shown || ledger.isCreating(router.PCC, "")) {
			return fmt.Errorf("%s has been given another LSP", routerName(router.Session))
		}
		return err
	})
}

func sameMembers(store *lspview.Store, was lspview.Group) check {
	return func(ctx context.Context) error {
		now, err := store.Group(ctx, was.RowID())
		same := func(a, b lspview.Member) bool { return a.Key == b.Key && a.Name == b.Name }
		if err != nil || now.Disjointness != was.Disjointness || !slices.EqualFunc(now.Members, was.Members, same) {
			return fmt.Errorf("%s has changed", groupName(was))
		}
		return nil
	}
}

func noSuchGroup(store *lspview.Store, def lspview.GroupDefinition) check {
	return func(ctx context.Context) error {
		for _, name := range []string{def.RowID(), cmp.Or(def.Name, def.RowID())} {
			if g, err := store.Group(ctx, name); err == nil {
				return fmt.Errorf("%s has been created", groupName(g))
			}
		}
		return nil
	}
}
