package place

import (
	"fmt"
	"slices"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/lspview/words"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/spec"
	"github.com/pcepcon/pcepcon/pcepclient/internal/demand"
	"github.com/pcepcon/pcepcon/tree"
	"github.com/pcepcon/pcepcon/tree/compute"
	"github.com/pcepcon/pcepcon/tree/topology"
)

// member is an LSP in the topology's terms.
type member struct {
	compute.Demand
	lsp     *spec.LSP
	routing demand.Routing
	// open points at the LSP's leaf for each of Demand.Leaves.
	open []*spec.Leaf
	// cutOff are the leaves that were open, and that no path reaches.
	cutOff []*spec.Leaf
	// keptBy holds the routes of Demand.Keep by their last two nodes.
	keptBy map[[2]topology.NodeID][]topology.Route
}

// keep adds a route to those that must stay, once. Thousands of leaves beyond
// the topology's edge may share each.
func (m *member) keep(route topology.Route) {
	key := [2]topology.NodeID{route.Nodes[max(len(route.Nodes)-2, 0)], route.End()}
	if !slices.ContainsFunc(m.keptBy[key], route.Equal) {
		m.Keep, m.keptBy[key] = append(m.Keep, route), append(m.keptBy[key], route)
	}
}

func (m *member) moves() bool { return len(m.open) > 0 }

// RootOf finds an LSP's head end in the topology, which may be nil.
func RootOf(topo *topology.Topology, l *spec.LSP) (topology.NodeID, bool) {
	return demand.Root(topo, l.Root, l.Node)
}

// newMember returns nil for an LSP whose root is not in the topology. Open
// leaves that the topology lacks get their paths here, without a computation.
func (r *run) newMember(l *spec.LSP) (*member, error) {
	root, rooted := RootOf(r.Topology, l)
	m := &member{Demand: r.Demand, lsp: l, keptBy: map[[2]topology.NodeID][]topology.Route{}}
	m.Root, m.Objective = root, l.Goal()
	m.routing = demand.Constrain(r.Topology, &m.Demand, l.Attributes)
	if metric, own := l.Minimized(); own && !r.MetricGiven {
		m.Metric = metric
	}
	demand.LimitSegments(&m.Constraints, l.Setup, l.SIDLimits...)
	m.FewestMoves = r.FewestMoves
	var outside []string
	uncertain := false
	for i := range l.Leaves {
		leaf := &l.Leaves[i]
		node, known := r.Topology.NodeAt(leaf.Addr)
		if !known && len(leaf.Path) > 0 && !l.P2MP {
			// An SR LSP's end may be known only by its last segment.
			node, known = r.Topology.NodeOf(leaf.Path[len(leaf.Path)-1])
		}
		inside, beyond := r.splitAtEdge(l, leaf)
		if len(beyond) > 0 {
			node, known = r.Topology.NodeOf(inside[len(inside)-1])
			uncertain = true
		}
		var routes []topology.Route
		var unresolved error
		if rooted && len(leaf.Route) > 0 {
			routes, unresolved = r.Topology.ResolveAll(root, leaf.Route)
		}
		isExact := len(routes) == 1 && unresolved == nil
		isSpared := leaf.Open && r.sparesUncertain && len(routes) > 0 && !isExact && !r.isBroken(l, leaf)
		if isSpared {
			r.spared++
		}
		switch {
		case leaf.Open && rooted && known && !isSpared:
			m.open, m.Leaves = append(m.open, leaf), append(m.Leaves, node)
			// A leaf that is down loses nothing by a move.
			movesFreely := r.FewestMoves && leaf.Down && l.AdminUp
			if isExact && !movesFreely {
				m.Current = append(m.Current, routes[0])
			}
		case leaf.Open && !isSpared:
			outside = append(outside, leaf.Addr.String())
			if err := leaveToRouter(l, leaf); err != nil {
				return nil, err
			}
		default:
			for _, route := range routes {
				m.keep(route)
			}
			uncertain = uncertain || unresolved != nil || leaf.Unknown
		}
	}
	if rooted {
		r.keepUnmatched(m)
	}
	m.Reserved = r.reservedFor(m)
	if !l.HasOpen() {
		m.Bandwidth = 0 // Reserved has it.
	}
	r.warnOfGaps(l, rooted, outside, uncertain)
	if !rooted {
		return nil, nil
	}
	return m, nil
}

// keepUnmatched has new paths join what is known of the paths of Unknown leaves that stay.
func (r *run) keepUnmatched(m *member) {
	var staying []string
	for _, leaf := range m.lsp.Leaves {
		if leaf.Unknown && !leaf.Open {
			staying = append(staying, r.Topology.NameOf(leaf.Addr))
		}
	}
	if len(staying) == 0 {
		return
	}
	for _, p := range m.lsp.Unmatched {
		if route, _ := r.Topology.Resolve(m.Root, p.Path); !p.Detached {
			m.keep(route)
		}
	}
	if m.moves() {
		r.warnf("%s: the path to %s is not fully known, so a new path may remerge with it", m.lsp.Name, words.All(staying))
	}
}

func (r *run) warnOfGaps(l *spec.LSP, rooted bool, outside []string, uncertain bool) {
	switch {
	case r.Topology != nil && len(outside) > 0 && !rooted:
		r.warnf("%s: its root %s is not in the topology, so the router chooses the path", l.Name, l.Root)
	case r.Topology != nil && len(outside) > 0:
		r.warnf("%s: the topology lacks %s, so the router chooses the path there", l.Name, words.All(outside))
	}
	if len(l.Groups) > 0 && (uncertain || !rooted || len(outside) > 0) {
		r.warnf("the path of %s is not known hop by hop, so its group cannot be proved disjoint", l.Name)
		for _, in := range l.Groups {
			r.unproven[in.GroupKey] = true
		}
	}
}

// leaveToRouter gives a leaf that has no path the one hop that says only where it is.
func leaveToRouter(l *spec.LSP, leaf *spec.Leaf) error {
	switch nai := tree.NodeNAI(leaf.Addr); {
	case len(leaf.Path) > 0:
		leaf.Open = false
	case !leaf.Addr.IsValid():
		return fmt.Errorf("%s has no path, and its router has not said where it ends; give the hops", l.Name)
	case l.Setup == lspview.SRMPLS:
		leaf.SetPath(tree.Path{tree.SR(tree.Segment{NAI: nai})})
	case l.Setup == lspview.SRv6:
		leaf.SetPath(tree.Path{tree.SRv6(tree.SRv6Segment{NAI: nai})})
	default:
		leaf.SetPath(tree.Path{tree.Loose(leaf.Addr)})
	}
	return nil
}

// setRoute leaves alone a leaf that already takes the route, however its hops are written.
func (r *run) setRoute(m *member, leaf *spec.Leaf, route topology.Route) error {
	leaf.Open = false
	if len(route.Nodes) == 0 {
		return nil
	}
	inside, beyond := r.splitAtEdge(m.lsp, leaf)
	if now, unresolved := r.Topology.Resolve(m.Root, inside); unresolved == nil && len(inside) > 0 && now.Equal(route) {
		return nil
	}
	if now, unresolved := r.Topology.Resolve(m.Root, leaf.Route); r.FewestMoves && !leaf.Down && unresolved == nil && now.Equal(route) {
		return nil // Its hops are loose, and the routers have taken this route.
	}
	path, err := m.lsp.HopForm.Hops(r.Topology, m.lsp.Setup, route)
	if err != nil {
		return fmt.Errorf("%s: the computed path cannot be written as segments: %w; add that to the topology, or give the hops", m.lsp.Name, err)
	}
	leaf.SetPath(slices.Concat(demand.PathInFamily(r.Topology, path, m.lsp.Root), beyond))
	return nil
}

func (r *run) setNodeSegment(m *member, leaf *spec.Leaf, segment tree.Path) {
	if !SamePath(r.Topology, m.lsp, leaf.Path, segment) {
		leaf.SetPath(segment)
	}
}

// splitAtEdge cuts the path of a leaf that the topology lacks after the last node
// that it has. The way to that node can be computed, and the rest stays.
func (r *run) splitAtEdge(l *spec.LSP, leaf *spec.Leaf) (inside, beyond tree.Path) {
	if _, known := r.Topology.NodeAt(leaf.Addr); !known && l.Setup == lspview.RSVPTE {
		for i, hop := range slices.Backward(leaf.Path) {
			if _, known := r.Topology.NodeOf(hop); known {
				return leaf.Path[:i+1], leaf.Path[i+1:]
			}
		}
	}
	return leaf.Path, nil
}

// rejoin returns the route of a leaf that found no new one. It follows the new
// tree to the last node that they share, or the tree would remerge there.
func (r *run) rejoin(m *member, leaf *spec.Leaf, placed []topology.Route) topology.Route {
	leaf.Resignal = false
	old, unresolved := r.Topology.Resolve(m.Root, leaf.Route)
	if unresolved != nil || len(leaf.Route) == 0 {
		return topology.Route{}
	}
	placed = slices.Concat(placed, m.Keep)
	for i, node := range slices.Backward(old.Nodes) {
		for _, route := range placed {
			if j := slices.Index(route.Nodes, node); j >= 0 && !slices.Contains(route.Links[:j], topology.NoLink) {
				return topology.Route{Nodes: slices.Concat(route.Nodes[:j], old.Nodes[i:]), Links: slices.Concat(route.Links[:j], old.Links[i:])}
			}
		}
	}
	return old
}
