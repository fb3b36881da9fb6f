package lspview

import (
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/pcepcon/pcepcon/tree"
	"github.com/pcepcon/pcepcon/tree/topology"
)

// Topology returns the current topology, which may be nil.
func (s *Store) Topology() *topology.Topology {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.net.Topology
}

// SetTopology replaces the topology, by which hops are named and groups are judged.
func (s *Store) SetTopology(t *topology.Topology) {
	defer s.write(time.Time{})()
	s.net = network{t}
	for _, r := range s.routers {
		r.locate(s.net)
	}
	for _, g := range s.groups.byKey {
		s.groups.unsettle(g)
	}
	s.orders, s.drawings = nil, nil
	s.edition++
	s.stream.add(streamed{change: change{cause: cause{at: stampOf(s.now())}, kind: EventTopology, detail: "the topology changed"}})
}

// network reads paths in the light of a topology, or of none.
type network struct{ *topology.Topology }

// place is where a hop arrives: a node of the topology, else the hop itself.
type place struct {
	node topology.NodeID
	hop  tree.Hop
}

var nowhere = place{node: topology.NoNode}

// certain reports whether two paths with this place must meet. A label may mean
// something else at each router.
func (p place) certain() bool {
	return p.node != topology.NoNode || p.hop.Prefix().IsSingleIP()
}

func (n network) placeAt(addr netip.Addr) place {
	if node, ok := n.NodeAt(addr); ok {
		return place{node: node}
	}
	return place{topology.NoNode, tree.Address(addr)}
}

func (n network) placeOf(hop tree.Hop) place {
	if node, ok := n.NodeOf(hop); ok {
		return place{node: node}
	}
	if kind := hop.Kind(); kind == tree.KindUnnumbered {
		return place{topology.NoNode, tree.Address(hop.Addr())}
	}
	return place{topology.NoNode, hop.WithLoose(false)}
}

// nameAt returns the name of the node at addr, or "".
func (n network) nameAt(addr netip.Addr) string {
	if node, ok := n.NodeAt(addr); ok {
		return n.nodeName(node)
	}
	return ""
}

func (n network) nodeName(node topology.NodeID) string { return Inert(n.Node(node).Name) }

func (n network) name(p place) string {
	switch {
	case p.node != topology.NoNode:
		return n.nodeName(p.node)
	case p == nowhere:
		return "?"
	}
	return p.hop.String()
}

func (n network) label(addr netip.Addr) string { return n.name(n.placeAt(addr)) }

func (n network) address(p place) netip.Addr {
	if p.node != topology.NoNode {
		return n.Node(p.node).RouterID
	}
	return p.hop.Addr()
}

// stop is a place on a path, and how it is reached from the one before.
type stop struct {
	place
	loose bool
	link  topology.LinkID // NoLink unless the topology leaves no doubt.
}

// stops returns the places after root, with each node once however many hops name it.
func (n network) stops(root place, path tree.Path) []stop { return n.fillStops(nil, root, path) }

// fillStops is stops, reusing a slice.
func (n network) fillStops(stops []stop, root place, path tree.Path) []stop {
	stops = stops[:0]
	if root.node != topology.NoNode {
		if route, err := n.Resolve(root.node, path); err == nil {
			for i, link := range route.Links {
				stops = append(stops, stop{place: place{node: route.Nodes[i+1]}, link: link})
			}
			return stops
		}
	}
	at := root
	for _, hop := range path {
		next := stop{n.placeOf(hop), hop.IsLoose() || isSegment(hop), topology.NoLink}
		if hop.Kind() == tree.KindLabel || next.place == at && at.certain() {
			continue
		}
		if !next.loose && at.node != topology.NoNode && next.node != topology.NoNode {
			if step, err := n.Resolve(at.node, tree.Path{hop}); err == nil && len(step.Links) == 1 {
				next.link = step.Links[0]
			}
		}
		stops, at = append(stops, next), next.place
	}
	return stops
}

func isSegment(hop tree.Hop) bool { return hop.Kind() == tree.KindSR || hop.Kind() == tree.KindSRv6 }

// walker follows many strands without allocating for each.
type walker struct {
	network
	hops   tree.Path
	buffer []stop
}

// follow returns the stops of one of a strand's paths, which hold until the next
// call. They end at the strand's end, by a loose stop if the path does not.
func (w *walker) follow(root place, st strand, packed []byte) []stop {
	w.hops = w.hops[:0].AppendUnpacked(packed)
	if st.detached && len(w.hops) > 0 { // It starts who knows where.
		w.hops[0] = w.hops[0].WithLoose(true)
	}
	stops := w.fillStops(w.buffer, root, w.hops)
	last := root
	if len(stops) > 0 {
		last = stops[len(stops)-1].place
	}
	if target := w.placeAt(st.end); st.end.IsValid() && (last != target || len(stops) == 0) {
		// A last hop that we cannot place may be the leaf's interface, so only
		// one known to be elsewhere leaves a stretch open.
		known := last.node != topology.NoNode && target.node != topology.NoNode
		stops = append(stops, stop{target, len(stops) == 0 || known || !last.certain(), topology.NoLink})
	}
	w.buffer = stops
	return stops
}

func (n network) describe(path tree.Path) string {
	var names []string
	for _, hop := range path {
		name := n.name(n.placeOf(hop))
		if hop.IsLoose() {
			name = "loose:" + name
		}
		if hop.Kind() != tree.KindLabel {
			names = append(names, name)
		}
	}
	return strings.Join(slices.Compact(names), " ")
}

// strays reports whether got takes another way than want. It is certain if the
// difference cannot be one of naming, such as an interface for a router ID.
func (n network) strays(root place, want, got tree.Path) (strays, certain bool) {
	if len(want) == 0 || len(got) == 0 {
		return false, false
	}
	if slices.ContainsFunc(want, isSegment) {
		return !slices.EqualFunc(want.Places(), got.Places(), sameSegment), true
	}
	wanted, taken := n.stops(root, want.Places()), n.stops(root, got.Places())
	certain = !slices.ContainsFunc(slices.Concat(wanted, taken), func(s stop) bool { return s.node == topology.NoNode })
	for _, w := range wanted {
		i := slices.IndexFunc(taken, func(t stop) bool { return t.place == w.place })
		if i < 0 || i > 0 && !w.loose {
			return true, certain
		}
		if t := taken[i]; t.link != w.link && t.link != topology.NoLink && w.link != topology.NoLink {
			return true, certain
		}
		taken = taken[i+1:]
	}
	return false, certain
}

// sameSegment overlooks what routers add to or drop from a segment when they echo it.
func sameSegment(a, b tree.Hop) bool {
	sidA, okA := a.SID()
	if sidB, okB := b.SID(); okA && okB {
		return sidA == sidB
	}
	return a.WithLoose(false) == b.WithLoose(false) || a.Addr().IsValid() && a.Addr() == b.Addr()
}

// rootOf is where an LSP starts.
func (n network) rootOf(l *record) place {
	source := l.body.source()
	root := n.placeAt(source)
	switch {
	case root.node != topology.NoNode:
		return root
	case l.router.node != topology.NoNode:
		return place{node: l.router.node}
	case source.IsValid():
		return root
	}
	return n.placeAt(l.router.id(n))
}
