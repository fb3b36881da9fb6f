package change

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/pcepcon/pcepcon/lspview"
)

// precondition says how the state that a plan was made on has changed, if it has.
// It is kept until the plan is sent, so it should hold on to little.
type precondition func(context.Context) error

func lspUnchanged(store *lspview.Store, name string, was lspview.LSPDetail) precondition {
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

// nameUnused holds while a router has no LSP of this name (RFC 8281 §5.3).
func nameUnused(store *lspview.Store, changes *changeLog, router lspview.Session, name string) precondition {
	pcc, on := router.PCC, routerName(router)
	return func(ctx context.Context) error {
		_, err := store.LSP(ctx, lspview.LSPQuery{Ref: lspview.Ref{PCC: string(pcc), Name: name}, NoLeaves: true})
		switch {
		case !errors.Is(err, lspview.ErrNotFound):
			return fmt.Errorf("an LSP called %s already exists on %s", name, on)
		case changes.isCreating(pcc, name):
			return fmt.Errorf("an LSP called %s is already being created on %s", name, on)
		}
		return nil
	}
}

// sameSession holds until the session ends. PLSP-IDs and capabilities mean nothing in the next one.
func sameSession(store *lspview.Store, action Action, was lspview.Session) precondition {
	return func(ctx context.Context) error {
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
	}
}

// noMoreDeletable keeps a deletion with PLSP-ID 0 from removing an LSP that the preview did not show.
func noMoreDeletable(store *lspview.Store, changes *changeLog, router lspview.Session, shown int) precondition {
	return func(ctx context.Context) error {
		rows, err := rowsOf(ctx, store, router.PCC, isDeletable)
		if err == nil && (len(rows) != shown || changes.isCreating(router.PCC, "")) {
			return fmt.Errorf("%s has been given another LSP", routerName(router))
		}
		return err
	}
}

func groupUnchanged(store *lspview.Store, was lspview.Group) precondition {
	return func(ctx context.Context) error {
		now, err := store.Group(ctx, was.RowID())
		if err != nil || now.Disjointness != was.Disjointness || !slices.EqualFunc(now.Members, was.Members, sameMember) {
			return fmt.Errorf("%s has changed", groupName(was))
		}
		return nil
	}
}

func sameMember(a, b lspview.Member) bool { return a.Key == b.Key && a.Name == b.Name }

func noSuchGroup(store *lspview.Store, def lspview.GroupDefinition) precondition {
	return func(ctx context.Context) error {
		for _, name := range []string{def.RowID(), cmp.Or(def.Name, def.RowID())} {
			if g, err := store.Group(ctx, name); err == nil {
				return fmt.Errorf("%s has been created", groupName(g))
			}
		}
		return nil
	}
}
