package lspview

import (
	"context"
	"net/netip"

	"github.com/pcepcon/pcepcon/lspview/internal/db"
	"github.com/pcepcon/pcepcon/lspview/internal/excerpt"
	"github.com/pcepcon/pcepcon/lspview/internal/layout"
)

// ExcerptQuery says which leaves of a tree a change depends on.
type ExcerptQuery = excerpt.Query

// Excerpt is [Store.LSP] with only some of a tree's leaves: at least those that q asks for.
// The first excerpt of a tree reads it all. Later ones cost as much as they return.
func (s *Store) Excerpt(ctx context.Context, q ExcerptQuery) (LSPDetail, error) {
	only, err := s.excerpts.Pick(ctx, q)
	if err != nil {
		return LSPDetail{}, err
	}
	// Picking out more than this would hold the lock for longer than copying them all.
	const mostPicked = 1 << 14
	if len(only) > mostPicked {
		return s.LSP(ctx, LSPQuery{Ref: q.Ref})
	}
	return s.LSP(ctx, LSPQuery{Ref: q.Ref, Only: only, NoLeaves: len(only) == 0})
}

// treeCaches tells both caches of trees what has changed.
type treeCaches struct {
	layouts  *layout.Cache
	excerpts *excerpt.Cache
}

func (c *treeCaches) LeafChanged(l *db.LSP, leaf netip.Addr) {
	c.layouts.LeafChanged(l, leaf)
	c.excerpts.LeafChanged(l, leaf)
}

func (c *treeCaches) Forget(l *db.LSP) {
	c.layouts.Forget(l)
	c.excerpts.Forget(l)
}

func (c *treeCaches) Reset() {
	c.layouts.Reset()
	c.excerpts.Reset()
}
