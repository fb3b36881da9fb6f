package topology

import (
	"maps"
	"slices"

	"github.com/pcepcon/pcepcon/tree"
)

// Route is a path as nodes and links. Nodes starts with the root, and Links[i]
// leads from Nodes[i] to Nodes[i+1]. In a route that did not fully resolve, NoLink
// marks a stretch that is not known, and the last node is NoNode if the end is not.
// The zero Route is no route at all.
type Route struct {
	Nodes []NodeID `json:"nodes"`
	Links []LinkID `json:"links"`
}

// End returns the route's last node, or NoNode.
func (r Route) End() NodeID {
	if len(r.Nodes) == 0 {
		return NoNode
	}
	return r.Nodes[len(r.Nodes)-1]
}

// Equal reports whether two routes cross the same nodes and links.
func (r Route) Equal(other Route) bool {
	return slices.Equal(r.Nodes, other.Nodes) && slices.Equal(r.Links, other.Links)
}

// Cost sums a metric over the known links of some routes, counting each link once.
func (t *Topology) Cost(m Metric, routes ...Route) int64 {
	var sum int64
	counted := map[LinkID]bool{NoLink: true}
	for _, r := range routes {
		for i, id := range r.Links {
			if !counted[id] {
				counted[id] = true
				sum += t.links[id].Cost(m, r.Nodes[i])
			}
		}
	}
	return sum
}

// Hops returns the strict hops of a route that has no unknown stretch: router
// IDs, or the far interface where parallel links need telling apart.
func (t *Topology) Hops(r Route) tree.Path {
	path := make(tree.Path, 0, len(r.Links))
	for i, id := range r.Links {
		addr := t.nodes[r.Nodes[i+1]].RouterID
		if id != NoLink && t.isParallel(id) {
			near, far := t.links[id].Ends(r.Nodes[i])
			switch {
			case t.byAddr.namesLink(far.Addr, id), t.links[id].LAN != "" && far.Addr.IsValid():
				addr = far.Addr
			case t.byAddr.namesLink(near.Addr, id):
				path = append(path, tree.Address(near.Addr))
			case far.InterfaceID != 0:
				path = append(path, tree.Unnumbered(addr, far.InterfaceID))
				continue
			}
		}
		path = append(path, tree.Address(addr))
	}
	return path
}

// Overlap is what two LSPs have in common, each list in ascending order.
type Overlap struct {
	Links []LinkID `json:"links,omitempty"`
	Nodes []NodeID `json:"nodes,omitempty"`
	SRLGs []uint32 `json:"srlgs,omitempty"`
}

// Shared compares two LSPs, each given as its routes. A link is shared whichever
// way it is crossed, and so is one of a's that is on the same LAN as one of b's. A node that is a root or leaf of both does not count.
func (t *Topology) Shared(a, b []Route) Overlap {
	first, second := t.footprint(a), t.footprint(b)
	nodes := slices.DeleteFunc(common(first.nodes, second.nodes), func(n NodeID) bool { return first.ends[n] && second.ends[n] })
	if len(nodes) == 0 {
		nodes = nil
	}
	for id := range first.links {
		if second.lans[t.links[id].LAN] {
			second.links[id] = true
		}
	}
	return Overlap{Links: common(first.links, second.links), Nodes: nodes, SRLGs: common(first.srlgs, second.srlgs)}
}

type footprint struct {
	links       map[LinkID]bool
	nodes, ends map[NodeID]bool
	srlgs       map[uint32]bool
	lans        map[string]bool
}

func (t *Topology) footprint(routes []Route) footprint {
	f := footprint{map[LinkID]bool{}, map[NodeID]bool{}, map[NodeID]bool{}, map[uint32]bool{}, map[string]bool{}}
	for _, r := range routes {
		for i, n := range r.Nodes {
			f.nodes[n] = true
			if i == 0 || i == len(r.Nodes)-1 {
				f.ends[n] = true
			}
		}
		for _, id := range r.Links {
			if id == NoLink || f.links[id] {
				continue
			}
			f.links[id], f.lans[t.links[id].LAN] = true, true
			for _, srlg := range t.links[id].SRLGs {
				f.srlgs[srlg] = true
			}
		}
	}
	delete(f.nodes, NoNode)
	delete(f.lans, "")
	return f
}

// common returns the keys of both sets, in order. It consumes a.
func common[K ~int32 | ~uint32](a, b map[K]bool) []K {
	maps.DeleteFunc(a, func(key K, _ bool) bool { return !b[key] })
	return slices.Sorted(maps.Keys(a))
}
