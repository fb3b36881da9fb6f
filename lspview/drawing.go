package lspview

import (
	"context"
	"maps"
	"net/netip"
	"slices"
	"sync"

	"github.com/pcepcon/pcepcon/tree/topology"
)

// Draw lays out leaves that are not in a store, such as those of a preview,
// exactly as [Reader.Tree] would. The topology may be nil. A leaf that is
// pending is not counted as down.
func Draw(root netip.Addr, leaves []Leaf, topo *topology.Topology, q TreeQuery) (TreePage, error) {
	net := network{topo}
	p := newPicture(net, net.placeAt(root), len(leaves))
	byAddress := make(map[netip.Addr]*Leaf, len(leaves))
	for i := range leaves {
		byAddress[leaves[i].Address] = &leaves[i]
	}
	var paths packedPaths
	for _, addr := range slices.SortedFunc(maps.Keys(byAddress), netip.Addr.Compare) {
		leaf := byAddress[addr]
		st := strand{end: leaf.Address, status: leaf.Status, flaps: counter(leaf.Flaps), detached: leaf.Detached, paths: paths.pack(leaf.Path, nil)}
		st.paths.lastKnown = leaf.LastKnown.AppendPacked(nil)
		p.put(sprig{strand: st, pending: leaf.Pending != nil, wanted: leaf.Pending != nil})
	}
	page, err := p.page(q)
	for _, row := range page.Rows {
		if row.Leaf != nil {
			*row.Leaf = *byAddress[row.Leaf.Address]
			if name := net.nameAt(row.Leaf.Address); name != "" {
				row.Leaf.Node = name
			}
		}
	}
	return page, err
}

const maxDrawings = 4

// drawing is the picture of a tree that someone is looking at. Writers only
// note which leaves changed; the next reader redraws those.
type drawing struct {
	lsp slot
	// Guarded by the store's lock. Nil means that all must be drawn anew.
	changed map[netip.Addr]struct{}
	most    int // Past so many changes, that is cheaper.

	mu      sync.Mutex // Taken before the store's.
	picture *picture
}

func (s *Store) drawingOf(i slot) *drawing {
	for _, d := range s.drawings {
		if d.lsp == i {
			return d
		}
	}
	return nil
}

func (s *Store) forgetDrawing(i slot) {
	s.drawings = slices.DeleteFunc(s.drawings, func(d *drawing) bool { return d.lsp == i })
}

// touch notes that a leaf has changed. The drawing may be nil.
func (d *drawing) touch(addr netip.Addr) {
	if d == nil || d.changed == nil {
		return
	}
	if d.changed[addr] = struct{}{}; len(d.changed) > d.most {
		d.changed = nil
	}
}

// useDrawing returns an LSP's drawing. That of a point-to-point LSP is not worth keeping.
func (s *Store) useDrawing(l *record) *drawing {
	d := s.drawingOf(l.slot)
	if d == nil {
		d = &drawing{lsp: l.slot}
	}
	if l.leaves != nil {
		s.forgetDrawing(l.slot)
		s.drawings = append(s.drawings[max(0, len(s.drawings)+1-maxDrawings):], d)
	}
	return d
}

// withPicture brings an LSP's picture up to date, and lets use look at it.
func (s *Store) withPicture(ctx context.Context, ref Ref, use func(Key, *picture) error) error {
	var (
		d   *drawing
		key Key
	)
	err := s.withLSP(ctx, ref, func(l *record) error {
		d, key = s.useDrawing(l), l.key()
		return nil
	})
	if err != nil {
		return err
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	var redraw func()
	s.locked(func() {
		if l := s.lspAt(key); l != nil && l.slot == d.lsp {
			redraw = s.planRedraw(d, l)
		}
	})
	if redraw == nil {
		return ErrNotFound.with("that LSP has just been removed")
	}
	redraw()
	return use(key, d.picture)
}

// planRedraw copies what has changed, and returns the work to do without the lock.
func (s *Store) planRedraw(d *drawing, l *record) func() {
	net, root := s.net, s.net.rootOf(l)
	var whole *snapshot
	changed := d.changed
	if changed == nil || d.picture.net != net || d.picture.root.Value.place != root {
		whole, changed = new(s.snapshot(l)), s.askedLeaves(l)
		d.most = 1024 + len(whole.list.all)/2
	}
	d.changed = map[netip.Addr]struct{}{}
	var sprigs []sprig
	var gone []netip.Addr
	for addr := range changed {
		if sprig, ok := s.sprigOf(l, addr); ok {
			sprigs = append(sprigs, sprig)
		} else {
			gone = append(gone, addr)
		}
	}
	return func() {
		if whole != nil {
			d.picture = newPicture(net, root, len(whole.list.all))
			whole.list.sort() // So that a node with very many children gets them in order.
			for st := range whole.strands() {
				d.picture.put(sprig{strand: st})
			}
		}
		for _, addr := range gone {
			d.picture.drop(addr)
		}
		for _, sprig := range sprigs {
			d.picture.put(sprig)
		}
	}
}

func (s *Store) askedLeaves(l *record) map[netip.Addr]struct{} {
	asked := map[netip.Addr]struct{}{}
	for _, req := range s.requests.byLSP[l.slot] {
		for addr := range req.asked.leaves {
			asked[addr] = struct{}{}
		}
	}
	return asked
}

// sprigOf returns a leaf that the tree has, or that a request is adding to it.
func (s *Store) sprigOf(l *record, addr netip.Addr) (sprig, bool) {
	if l.leaves == nil {
		return sprig{}, false
	}
	mark, asked := s.requests.pendingLeaf(l, addr)
	if leaf := l.leaves.find(addr); leaf != nil {
		return sprig{strand: l.leaves.strand(leaf), pending: mark != nil}, true
	}
	if mark == nil || mark.Op != OpAdd {
		return sprig{}, false
	}
	return sprig{strand: strand{end: addr, paths: packedPaths{intended: asked.path}}, pending: true, wanted: true}, true
}

func (s *Store) Tree(ctx context.Context, q TreeQuery) (page TreePage, err error) {
	err = s.withPicture(ctx, q.LSP, func(key Key, p *picture) error {
		if page, err = p.page(q); err != nil {
			return err
		}
		return s.withLSP(ctx, key.Ref(), func(l *record) error {
			page.LSP = s.lspRow(l)
			root := s.net.rootOf(l)
			for _, row := range page.Rows {
				if row.Leaf != nil {
					*row.Leaf = s.drawnLeaf(l, root, row.Leaf.Address)
				}
			}
			return nil
		})
	})
	s.addVerdicts(&page.LSP)
	return page, err
}

func (s *Store) drawnLeaf(l *record, root place, addr netip.Addr) Leaf {
	leaf := Leaf{Address: addr, Node: s.net.nameAt(addr)}
	if l.leaves == nil {
		leaf.Status, leaf.Paths, leaf.Pending = l.status, l.body.paths().unpack(s.net, root), s.requests.pendingOf(l)
		leaf.Since, leaf.Flaps = l.since.at.time(), int(l.flaps)
		return leaf
	}
	mark, asked := s.requests.pendingLeaf(l, addr)
	if stored := l.leaves.find(addr); stored != nil {
		leaf = l.leaves.leaf(stored, s.net, root)
	} else if asked != nil {
		leaf.Paths = packedPaths{intended: asked.path}.unpack(s.net, root)
	}
	leaf.Pending = mark
	return leaf
}

func (s *Store) Branch(ctx context.Context, q BranchQuery) ([]netip.Addr, error) {
	passes, err := compile(leafSchema, q.Filter)
	if err != nil {
		return nil, err
	}
	leaves := []netip.Addr{}
	err = s.withPicture(ctx, q.LSP, func(_ Key, p *picture) error {
		top := p.find(q.Row)
		if top == nil {
			return ErrNotFound.with("the tree no longer has that branch")
		}
		top.EachLeaf(func(v *vertex) {
			if !v.Value.wanted && v.Value.leaf.IsValid() && (passes == nil || passes(pictured{v, p.net})) {
				leaves = append(leaves, v.Value.leaf)
			}
		})
		return nil
	})
	return leaves, err
}
