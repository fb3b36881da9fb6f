package lspview

import (
	"context"
	"net/netip"
	"slices"
	"strconv"
	"strings"
)

// completions collects the first names in order among many offered.
type completions struct {
	prefix string
	limit  int
	names  []string
}

func (c *completions) offer(name string) {
	if len(name) < len(c.prefix) || name == "" || len(c.names) == c.limit && name >= c.names[c.limit-1] ||
		!strings.EqualFold(name[:len(c.prefix)], c.prefix) {
		return
	}
	if i, found := slices.BinarySearch(c.names, name); !found {
		c.names = slices.Insert(c.names, i, name)
		c.names = c.names[:min(len(c.names), c.limit)]
	}
}

// offerPlace offers a name, or the address where there is no name or one is being typed.
func (c *completions) offerPlace(name string, addr func() string) {
	c.offer(name)
	if name == "" || c.prefix != "" {
		c.offer(addr())
	}
}

func (s *Store) Complete(ctx context.Context, q CompleteQuery) ([]string, error) {
	c := &completions{prefix: q.Prefix, limit: positiveOr(q.Limit, 100), names: []string{}}
	var err error
	switch q.Kind {
	case NameLSP, NameTree:
		err = s.scan(ctx, func(l *record) {
			if q.Kind == NameLSP || l.leaves != nil {
				c.offer(l.name)
			}
		})
	case NameLeaf:
		err = s.completeLeaves(ctx, q.LSP, c)
	case NameRouter, NameNode, NameGroup:
		s.locked(func() { s.completeFew(q.Kind, c) })
	default:
		err = ErrBadQuery.with("cannot complete names of the kind %q", q.Kind)
	}
	return c.names, err
}

func (s *Store) completeLeaves(ctx context.Context, ref Ref, c *completions) error {
	var list leafList
	var net network
	err := s.withLSP(ctx, ref, func(l *record) error {
		list, net = s.snapshot(l).list, s.net
		return nil
	})
	var addr netip.Addr
	for i := range list.all {
		addr = list.address(&list.all[i])
		c.offerPlace(net.nameAt(addr), addr.String)
	}
	return err
}

func (s *Store) completeFew(kind NameKind, c *completions) {
	switch {
	case kind == NameRouter:
		for _, r := range s.routers {
			c.offerPlace(r.nodeName, func() string { return string(r.pcc) })
		}
	case kind == NameGroup:
		for _, g := range s.groups.byKey {
			c.offerPlace(g.name(), func() string { return strconv.Itoa(int(g.key.ID)) })
		}
	case s.net.Topology != nil:
		for _, node := range s.net.Nodes() {
			c.offerPlace(Inert(node.Name), node.RouterID.String)
		}
	}
}
