package lspview

import (
	"cmp"
	"hash/maphash"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"github.com/pcepcon/pcepcon/lspview/internal/outline"
	"github.com/pcepcon/pcepcon/tree/topology"
)

const rootRowID = "root"

var rowSeed = maphash.MakeSeed()

// vertex is a node of a drawn tree.
type vertex = outline.Node[spot]

// spot is what a vertex stands for.
type spot struct {
	place
	loose bool
	loop  bool
	// The leaf that ends here, if one does.
	status Status
	wanted bool
	flaps  counter
	leaf   netip.Addr

	way  uint64  // A hash of the way from the root, by which a row is known.
	twin *vertex // Another vertex at the same place.
}

// picture is a tree laid out for drawing. Leaves can be put and dropped one at a time.
type picture struct {
	net      network
	walker   walker
	root     *vertex
	leaves   map[netip.Addr]*vertex
	branches map[uint64]*vertex // The vertices with children, by their way.
	places   map[place]*vertex  // The first of each list of twins.
	repeated map[place]bool     // The places that have twins.
	detached map[netip.Addr]bool

	filter string
	passes func(pictured) bool
}

// pictured is a leaf as a filter sees it.
type pictured struct {
	*vertex
	net network
}

func newPicture(net network, root place, size int) *picture {
	return &picture{net: net, walker: walker{network: net}, root: &vertex{Value: spot{place: root}},
		leaves: make(map[netip.Addr]*vertex, size), places: make(map[place]*vertex, size),
		branches: map[uint64]*vertex{}, repeated: map[place]bool{}, detached: map[netip.Addr]bool{}}
}

// compare orders siblings by name, and by address where they have none.
func (p *picture) compare(a, b spot) int {
	switch {
	case a.place == b.place && a.loose == b.loose:
		return 0
	case a.place == b.place && a.loose:
		return 1
	case a.place == b.place:
		return -1
	case a.node != b.node && a.node != topology.NoNode && b.node != topology.NoNode:
		return cmp.Or(strings.Compare(p.net.Node(a.node).Name, p.net.Node(b.node).Name), cmp.Compare(a.node, b.node))
	}
	if order := cmp.Or(cmp.Compare(b.node, a.node), a.hop.Addr().Compare(b.hop.Addr())); order != 0 {
		return order
	}
	return cmp.Or(strings.Compare(a.hop.String(), b.hop.String()), cmp.Compare(a.hop.Kind(), b.hop.Kind()))
}

// sprig is a leaf to be drawn.
type sprig struct {
	strand
	pending bool
	wanted  bool // It is only asked for so far, so it is neither up nor down.
}

// put draws a leaf, in place of any with its address.
func (p *picture) put(s sprig) {
	old := p.leaves[s.end]
	if old != nil {
		old.SetLeaf(outline.Tally{})
	}
	v := p.root
	for _, stop := range p.stopsOf(s.strand) {
		v = p.child(v, stop)
	}
	for v.IsLeaf() { // Two leaves are addresses of one router.
		v = p.child(v, stop{place: network{}.placeAt(s.end)})
	}
	v.Value.leaf, v.Value.status, v.Value.flaps, v.Value.wanted = s.end, s.status, s.flaps, s.wanted
	v.SetLeaf(outline.Tally{Leaves: 1, Down: one(s.status.failed() && !s.wanted), Pending: one(s.pending),
		Current: one(len(s.paths.lastKnown) == 0 && !s.wanted), Shown: one(p.passes == nil)})
	if p.passes != nil && p.passes(pictured{v, p.net}) {
		shown := v.Own
		shown.Shown = 1
		v.SetLeaf(shown)
	}
	if p.leaves[s.end] = v; old != nil {
		old.Trim(p.compare, p.forget)
	}
	if delete(p.detached, s.end); s.detached {
		p.detached[s.end] = true
	}
}

func (p *picture) stopsOf(st strand) []stop {
	stops := p.walker.follow(p.root.Value.place, st, st.paths.route())
	if len(stops) == 0 { // Not even its destination is known.
		return []stop{{place: nowhere, loose: true}}
	}
	return stops
}

func one(condition bool) int32 {
	if condition {
		return 1
	}
	return 0
}

func (p *picture) drop(addr netip.Addr) {
	if v := p.leaves[addr]; v != nil {
		v.SetLeaf(outline.Tally{})
		v.Trim(p.compare, p.forget)
		delete(p.leaves, addr)
		delete(p.detached, addr)
	}
}

func (p *picture) child(parent *vertex, s stop) *vertex {
	v, added := parent.Child(spot{place: s.place, loose: s.loose}, p.compare)
	if !added {
		return v
	}
	v.Value.way = maphash.Comparable(rowSeed, struct {
		from  uint64
		to    place
		loose bool
	}{parent.Value.way, s.place, s.loose})
	if len(parent.Children) == 1 {
		p.branches[parent.Value.way] = parent
	}
	if !s.certain() {
		return v
	}
	if v.Value.twin, p.places[s.place] = p.places[s.place], v; v.Value.twin == nil && s.place != p.root.Value.place {
		return v
	}
	p.repeated[s.place] = true
	for above := parent; above != nil && !v.Value.loop; above = above.Parent {
		// A leaf at the root, or at another leaf's router, hangs below it without having moved.
		v.Value.loop = above.Value.place == s.place && above != parent
	}
	return v
}

// forget takes a vertex that has been removed out of the indexes.
func (p *picture) forget(v *vertex) {
	if len(v.Parent.Children) == 0 {
		delete(p.branches, v.Parent.Value.way)
	}
	at := v.Value.place
	if !at.certain() {
		return
	}
	first := p.places[at]
	link := &first
	for *link != v {
		link = &(*link).Value.twin
	}
	*link = v.Value.twin
	if p.places[at] = first; first == nil {
		delete(p.places, at)
	}
	if first == nil || first.Value.twin == nil && !first.Value.loop {
		delete(p.repeated, at)
	}
}

func (p *picture) setFilter(filter string) error {
	if filter == p.filter {
		return nil
	}
	passes, err := compile(leafSchema, filter)
	if err != nil {
		return err
	}
	p.filter, p.passes = filter, passes
	p.root.Filter(func(v *vertex) bool { return passes == nil || passes(pictured{v, p.net}) })
	return nil
}

func rowID(v *vertex) string {
	switch {
	case v.Parent == nil:
		return rootRowID
	case v.IsLeaf() && v.Value.leaf.IsValid():
		return v.Value.leaf.String()
	}
	return "#" + strconv.FormatUint(v.Value.way, 36)
}

// find returns the vertex in which a row ends, or nil.
func (p *picture) find(id string) *vertex {
	if id == rootRowID {
		return p.root
	}
	if way, err := strconv.ParseUint(strings.TrimPrefix(id, "#"), 36, 64); err == nil {
		if v := p.leaves[noLeaf]; v != nil && v.Value.way == way {
			return v
		}
		return p.branches[way]
	}
	if addr, err := netip.ParseAddr(id); err == nil {
		return p.leaves[addr]
	}
	return nil
}

// page cuts a window from the picture. Its rows' leaves have only their addresses.
func (p *picture) page(q TreeQuery) (TreePage, error) {
	if err := p.setFilter(q.Filter); err != nil {
		return TreePage{}, err
	}
	var toggled []*vertex
	for _, id := range q.Folded {
		if v := p.find(id); v != nil {
			toggled = append(toggled, v)
		}
	}
	view := outline.NewView(p.root, toggled, q.FoldAll)
	anchor := -1
	if v := p.find(q.Anchor); v != nil {
		anchor = view.Position(v)
	}
	shown, all := view.Len()
	page, _ := window[TreeRow](q.Window, shown, all, anchor, false)
	for _, row := range view.Rows(page.Offset, cap(page.Rows)) {
		page.Rows = append(page.Rows, p.row(row))
	}
	return TreePage{Page: page, LeavesMatched: int(p.root.Total().Shown), Faults: p.faults()}, nil
}

func (p *picture) row(r *outline.Row[spot]) TreeRow {
	end, total := r.End(), r.End().Total()
	row := TreeRow{ID: rowID(end), Last: r.Last, Foldable: len(end.Children) > 0, Folded: r.Folded,
		Leaves: int(total.Leaves), LeavesDown: int(total.Down), LeavesPending: int(total.Pending)}
	for _, v := range r.Chain {
		row.Chain = append(row.Chain, p.node(v))
	}
	if end.IsLeaf() {
		row.Leaf = &Leaf{Address: end.Value.leaf}
	}
	if r.Above != nil {
		row.Parent = rowID(r.Above.End())
	}
	for above := r.Above; above != nil && above.Above != nil; above = above.Above {
		guide := Guide{Continues: !above.Last}
		for _, v := range above.Chain[:len(above.Chain)-1] {
			guide.Skipped = append(guide.Skipped, p.name(v))
		}
		row.Guides = append(row.Guides, guide)
	}
	slices.Reverse(row.Guides)
	return row
}

func (p *picture) name(v *vertex) string { return p.net.name(v.Value.place) }

func (p *picture) node(v *vertex) TreeNode {
	total := v.Total()
	n := TreeNode{Name: p.name(v), Address: p.net.address(v.Value.place), Role: Transit, Loose: v.Value.loose,
		Dead: total.Down == total.Leaves && v.Parent != nil}
	switch {
	case v.Parent == nil:
		n.Role = Ingress
	case v.IsLeaf() && len(v.Children) > 0:
		n.Role = Bud
	case v.IsLeaf():
		n.Role = Egress
	case len(v.Children) > 1:
		n.Role = Branch
	}
	switch {
	case v.Value.loop:
		n.Fault = "loop"
	case p.remerges(v):
		n.Fault = "remerge"
	case v.Parent == p.root && v.Value.loose && p.holdsDetached(v):
		n.Fault = "detached"
	}
	return n
}
