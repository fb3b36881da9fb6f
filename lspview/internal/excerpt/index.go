package excerpt

import (
	"net/netip"
	"slices"
	"sync"

	"github.com/pcepcon/pcepcon/lspview/internal/network"
	"github.com/pcepcon/pcepcon/lspview/internal/packed"
	"github.com/pcepcon/pcepcon/tree"
	"github.com/pcepcon/pcepcon/tree/topology"
)

// index sorts the leaves of a tree, as it once was, into sets that have something in common.
type index struct {
	net    network.Network
	leaves packed.Leaves // In address order.
	// aliases has the addresses of leaves that are not their node's router ID.
	aliases map[topology.NodeID][]netip.Addr
	// waysInto has a set for each way into a place. It leaves out a leaf's way into its own place, so most leaves add no set.
	waysInto map[network.Place][]*leafSet
	routes   func() routes
}

// leafSet holds positions in index.leaves, in order. Leaves with neighbouring addresses tend to be alike, so it has them as runs.
type leafSet []run

type run struct{ from, to int }

func (s *leafSet) add(i int) {
	if last := len(*s) - 1; last >= 0 && (*s)[last].to >= i {
		(*s)[last].to = i + 1
	} else {
		*s = append(*s, run{i, i + 1})
	}
}

// routes sorts leaves by the part of their route that lies in the topology.
type routes struct {
	alike   []*leafSet
	unknown []netip.Addr
}

func newIndex(net network.Network, leaves packed.Leaves) *index {
	leaves.SortByAddress()
	x := &index{net: net, leaves: leaves, aliases: map[topology.NodeID][]netip.Addr{}, waysInto: map[network.Place][]*leafSet{}}
	x.routes = sync.OnceValue(x.sortByRoute)
	sets := map[way]*leafSet{}
	var route, previous tree.Path
	var along []*leafSet // The sets of previous. The next leaf's are often the same.
	for i := range leaves.All {
		addr := x.address(i)
		own := net.PlaceAt(addr)
		if net.Address(own) != addr {
			x.aliases[own.Node] = append(x.aliases[own.Node], addr)
		}
		route = x.appendRoute(route[:0], i)
		for len(route) > 0 && net.PlaceOf(route[len(route)-1]) == own {
			route = route[:len(route)-1]
		}
		if !route.Equal(previous) {
			along, previous = x.appendSets(along[:0], sets, route), append(previous[:0], route...)
		}
		for _, set := range along {
			set.add(i)
		}
	}
	return x
}

type way struct{ from, to tree.Hop }

// appendSets appends the set of each way along a route, and makes those that are new.
func (x *index) appendSets(along []*leafSet, sets map[way]*leafSet, route tree.Path) []*leafSet {
	var from tree.Hop
	for _, hop := range route {
		set := sets[way{from, hop}]
		if set == nil {
			set = &leafSet{}
			sets[way{from, hop}] = set
			place := x.net.PlaceOf(hop)
			x.waysInto[place] = append(x.waysInto[place], set)
		}
		along, from = append(along, set), hop
	}
	return along
}

func (x *index) address(i int) netip.Addr { return x.leaves.Address(&x.leaves.All[i]) }

func (x *index) isDetached(i int) bool { return x.leaves.All[i].Flags&packed.LeafDetached != 0 }

// appendRoute leaves out RSVP labels.
func (x *index) appendRoute(route tree.Path, i int) tree.Path {
	route = route.AppendUnpacked(x.leaves.Paths(&x.leaves.All[i]).Route())
	if x.isDetached(i) && len(route) > 0 { // It starts who knows where.
		route[0] = route[0].WithLoose(true)
	}
	return slices.DeleteFunc(route, func(hop tree.Hop) bool { return hop.Kind() == tree.KindLabel })
}

func (x *index) sortByRoute() (r routes) {
	// Where an adjacency segment leads may depend on the hops before it.
	mayBeKnown := func(hop tree.Hop) bool { return network.IsSegment(hop) || x.net.PlaceOf(hop).Node != topology.NoNode }
	sets := map[string]*leafSet{}
	var route tree.Path
	var key []byte
	for i := range x.leaves.All {
		route = x.appendRoute(route[:0], i)
		if x.isDetached(i) || len(route.Places()) == 0 {
			r.unknown = append(r.unknown, x.address(i))
			continue
		}
		inside := len(route)
		for inside > 0 && !mayBeKnown(route[inside-1]) {
			inside--
		}
		if inside < len(route) {
			route = append(route[:inside], tree.Hop{}) // All that lies beyond the topology is alike.
		}
		key = route.AppendPacked(key[:0])
		set := sets[string(key)]
		if set == nil {
			set = &leafSet{}
			sets[string(key)], r.alike = set, append(r.alike, set)
		}
		set.add(i)
	}
	return r
}

// addressesAt returns the addresses that a leaf at a place may have.
func (x *index) addressesAt(place network.Place) []netip.Addr {
	return append(slices.Clip(x.aliases[place.Node]), x.net.Address(place))
}

// selection is an excerpt while it is picked.
type selection struct {
	*index
	// taken are the leaves that are in it for their own sake. What the index says of them may no longer hold.
	taken map[netip.Addr]bool
	// examples stand for the other leaves of their sets.
	examples []netip.Addr
}

// take returns the addresses that the tree may have for some leaves.
func (s *selection) take(leaves []tree.Leaf) (addrs []netip.Addr) {
	places := map[network.Place]bool{}
	for _, leaf := range leaves {
		place := s.net.PlaceAt(leaf.Addr)
		places[place] = true
		for _, addr := range s.addressesAt(place) {
			s.taken[addr] = true
		}
	}
	for addr := range s.taken {
		if places[s.net.PlaceAt(addr)] {
			addrs = append(addrs, addr)
		}
	}
	return addrs
}

func (s *selection) addExamples(sets []*leafSet) {
	for _, set := range sets {
		s.addExample(*set)
	}
}

func (s *selection) addExample(set leafSet) {
	for _, run := range set {
		for i := run.from; i < run.to; i++ {
			if addr := s.address(i); !s.taken[addr] {
				s.examples = append(s.examples, addr)
				return
			}
		}
	}
}

func (s *selection) addWaysInto(hops tree.Path) {
	seen := map[network.Place]bool{}
	for _, hop := range hops {
		if place := s.net.PlaceOf(hop); !seen[place] {
			seen[place] = true
			s.examples = append(s.examples, s.addressesAt(place)...)
			s.addExamples(s.waysInto[place])
		}
	}
}

func (s *selection) addRoutes() {
	s.examples = append(s.examples, s.routes().unknown...)
	s.addExamples(s.routes().alike)
}
