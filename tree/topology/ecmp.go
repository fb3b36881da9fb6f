package topology

import (
	"slices"

	"github.com/pcepcon/pcepcon/tree"
)

// ResolveAll is Resolve for a path whose node segments may have several equal-cost
// routes. It returns routes that together cross every link that the traffic may take.
// There is one at least, and the doubt is never EqualCost.
func (t *Topology) ResolveAll(root NodeID, path tree.Path) ([]Route, error) {
	w := walk{t: t, path: path, leaving: NoLink, allRoutes: true}
	route, err := w.from(root)
	routes := []Route{route}
	// Going backwards keeps the indexes of the earlier stretches valid.
	for _, at := range slices.Backward(w.equalCost) {
		ways := t.EqualCostRoutes(route.Nodes[at], route.Nodes[at+1])
		open := routes[0]
		for i := range routes {
			routes[i] = routes[i].filled(at, ways[0])
		}
		for _, way := range ways[1:] {
			routes = append(routes, open.filled(at, way))
		}
	}
	return routes, err
}

// filled returns r with a route in place of its unknown stretch Links[at].
func (r Route) filled(at int, way Route) Route {
	return Route{
		Nodes: slices.Concat(r.Nodes[:at], way.Nodes, r.Nodes[at+2:]),
		Links: slices.Concat(r.Links[:at], way.Links, r.Links[at+1:]),
	}
}

// EqualCostRoutes returns shortest IGP routes that together cross every link of
// every such route. They are few, even where the routes are too many to list.
func (t *Topology) EqualCostRoutes(from, to NodeID) []Route {
	s := t.shortestPaths(from)
	if from != to && s.last[to] == NoLink {
		return nil
	}
	var routes []Route
	onward := map[NodeID]LinkID{to: NoLink} // for each node of the routes so far, a link towards to
	// cover adds a route that enters n by a link, or starts there, and then the routes for the other links that it meets.
	var cover func(n NodeID, last LinkID)
	cover = func(n NodeID, last LinkID) {
		var fresh []NodeID
		var links []LinkID
		for at, link := n, last; at != from; {
			links, at = append(links, link), t.links[link].Other(at)
			if _, known := onward[at]; !known {
				onward[at], fresh = link, append(fresh, at)
			}
			if at != from {
				link = s.appendWaysIn(nil, t, at)[0]
			}
		}
		slices.Reverse(links)
		for at := n; at != to; at = t.links[onward[at]].Other(at) {
			links = append(links, onward[at])
		}
		route := Route{Nodes: []NodeID{from}, Links: links}
		for _, link := range links {
			route.Nodes = append(route.Nodes, t.links[link].Other(route.End()))
		}
		routes = append(routes, route)
		for _, at := range fresh {
			for i, link := range s.appendWaysIn(nil, t, at) {
				if i > 0 {
					cover(at, link)
				}
			}
		}
	}
	for _, link := range s.appendWaysIn(nil, t, to) {
		cover(to, link)
	}
	return routes
}

// appendWaysIn appends the last links of the shortest paths to n.
func (s spf) appendWaysIn(links []LinkID, t *Topology, n NodeID) []LinkID {
	if s.last[n] >= 0 {
		return append(links, s.last[n])
	}
	for _, id := range t.LinksAt(n) {
		before := t.links[id].Other(n)
		// The order of the search keeps links of metric 0 from forming a cycle.
		passes := before == s.source || !t.nodes[before].Overload
		if passes && t.Forwards(id) && s.rank[before] < s.rank[n] && s.dist[before]+t.links[id].Cost(IGP, before) == s.dist[n] {
			links = append(links, id)
		}
	}
	return links
}

// OnlyWaysIn returns, by node, the link by which every shortest IGP path from
// source enters it. That is negative if there is no such link.
func (t *Topology) OnlyWaysIn(source NodeID) []LinkID { return t.shortestPaths(source).last }

// Spread returns the links that a path may cross, over all its equal-cost routes. It is much
// quicker than ResolveAll. It reports false if there is any other doubt about the path.
func (t *Topology) Spread(root NodeID, path tree.Path) ([]Direction, bool) {
	w := walk{t: t, path: path, leaving: NoLink, allRoutes: true}
	route, err := w.from(root)
	if err != nil {
		return nil, false
	}
	var spread []Direction
	for i, id := range route.Links {
		if id != NoLink {
			spread = append(spread, Direction{id, route.Nodes[i]})
			continue
		}
		s, seen := t.shortestPaths(route.Nodes[i]), make([]bool, len(t.nodes))
		var buffer [8]LinkID
		for pending := []NodeID{route.Nodes[i+1]}; len(pending) > 0; pending = pending[1:] {
			for _, link := range s.appendWaysIn(buffer[:0], t, pending[0]) {
				before := t.links[link].Other(pending[0])
				spread = append(spread, Direction{link, before})
				if !seen[before] {
					seen[before], pending = true, append(pending, before)
				}
			}
		}
	}
	return spread, true
}
