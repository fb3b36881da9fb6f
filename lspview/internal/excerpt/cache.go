// Package excerpt picks, from a large tree, the few leaves that a change to it depends on.
package excerpt

import (
	"context"
	"maps"
	"net/netip"
	"slices"
	"sync"

	"github.com/pcepcon/pcepcon/lspview/internal/db"
	"github.com/pcepcon/pcepcon/lspview/internal/model"
	"github.com/pcepcon/pcepcon/lspview/internal/network"
	"github.com/pcepcon/pcepcon/tree"
	"github.com/pcepcon/pcepcon/tree/topology"
)

const (
	maxTrees = 4
	// Every excerpt has the leaves that have changed since its tree was indexed. Past this many, the index is made again.
	maxChanged = 128
)

// Query says what an excerpt must show of a tree. Where many leaves would show the same,
// it has the one with the lowest address, which is the one that a reader of the whole tree meets first.
type Query struct {
	model.Ref
	// Topology, which may be nil, says which addresses are of one node.
	Topology *topology.Topology
	// Leaves are wanted themselves, by any address of their nodes, and stand for no other.
	// For each hop of their paths, given or reported, every way by which the tree arrives there is shown.
	Leaves []tree.Leaf
	// AllRoutes asks also for every route that the tree takes within the topology, and every leaf whose route is not known.
	AllRoutes bool
}

// Cache keeps the indexes of the last few trees.
type Cache struct {
	db   *db.DB
	kept []*indexedTree // Guarded by the database's lock.
}

type indexedTree struct {
	lsp     *db.LSP
	net     network.Network
	changed map[netip.Addr]bool // Guarded by the database's lock.
	index   func() *index       // It is built outside that lock.
}

// NewCache returns a cache with nothing in it.
func NewCache(d *db.DB) *Cache { return &Cache{db: d} }

func (c *Cache) Reset() { c.kept = nil }

func (c *Cache) Forget(l *db.LSP) {
	c.kept = slices.DeleteFunc(c.kept, func(t *indexedTree) bool { return t.lsp == l })
}

func (c *Cache) LeafChanged(l *db.LSP, addr netip.Addr) {
	t := c.find(l)
	if t == nil {
		return
	}
	t.changed[addr] = true
	if len(t.changed) > maxChanged {
		c.Forget(l)
	}
}

func (c *Cache) find(l *db.LSP) *indexedTree {
	for _, t := range c.kept {
		if t.lsp == l {
			return t
		}
	}
	return nil
}

func (c *Cache) use(l *db.LSP, net network.Network) *indexedTree {
	t := c.find(l)
	if t == nil || !t.net.Matches(net) {
		leaves := l.Leaves.Copy()
		t = &indexedTree{l, net, map[netip.Addr]bool{}, sync.OnceValue(func() *index { return newIndex(net, leaves) })}
	}
	c.Forget(l)
	if len(c.kept) == maxTrees {
		c.kept = slices.Delete(c.kept, 0, 1)
	}
	c.kept = append(c.kept, t)
	return t
}

// Pick returns the addresses of an excerpt's leaves. It may list some twice, and some that the tree lacks.
func (c *Cache) Pick(ctx context.Context, q Query) ([]netip.Addr, error) {
	var (
		t       *indexedTree
		changed map[netip.Addr]bool
	)
	err := c.db.WithLSP(ctx, q.Ref, func(l *db.LSP) error {
		if l.Leaves != nil {
			t = c.use(l, network.Network{Topology: q.Topology})
			changed = maps.Clone(t.changed)
		}
		return nil
	})
	if t == nil {
		return nil, err
	}
	s := selection{index: t.index(), taken: changed}
	named := s.take(q.Leaves)
	var hops tree.Path
	err = c.db.WithLSP(ctx, q.Ref, func(l *db.LSP) error {
		hops = reportedHops(l, named)
		return nil
	})
	for _, leaf := range q.Leaves {
		hops = append(hops, leaf.Path...)
	}
	s.addWaysInto(hops)
	if q.AllRoutes {
		s.addRoutes()
	}
	return slices.AppendSeq(s.examples, maps.Keys(s.taken)), err
}

func reportedHops(l *db.LSP, leaves []netip.Addr) (hops tree.Path) {
	for _, addr := range leaves {
		if l.Leaves != nil && l.HasEnd(addr) {
			paths := l.Leaves.Paths(l.Leaves.Find(addr))
			hops = hops.AppendUnpacked(paths.Intended).AppendUnpacked(paths.Route())
		}
	}
	return hops
}
