package place

import (
	"context"
	"slices"

	"github.com/pcepcon/pcepcon/tree/compute"
	"github.com/pcepcon/pcepcon/tree/topology"
)

// linksOf returns the known links of some routes.
func linksOf(routes []topology.Route) map[topology.LinkID]bool {
	links := map[topology.LinkID]bool{}
	for _, route := range routes {
		for _, link := range route.Links {
			links[link] = true
		}
	}
	delete(links, topology.NoLink)
	return links
}

// avoidFull keeps members off the links that other LSPs have filled, unless that
// costs a leaf or a group. Only the routers know what is really free, and
// which way, and what a higher priority would preempt.
func (r *run) avoidFull(ctx context.Context) {
	before := make([][]topology.LinkID, len(r.members))
	least := -1
	for i, m := range r.members {
		before[i] = m.AvoidLinks
		if full := r.fullFor(m); len(full) > 0 {
			if least < 0 {
				least = r.unreached(ctx, nil)
			}
			m.AvoidLinks = slices.Concat(m.AvoidLinks, full)
		}
	}
	if least < 0 {
		return
	}
	groups, _ := groupsOf(r.members)
	if r.unreached(ctx, nil) == least && (len(groups) == 0 || r.disjoint(ctx, r.members).Status == compute.Satisfied) {
		return
	}
	for i, m := range r.members {
		m.AvoidLinks = before[i]
	}
}

// fullFor leaves out the links that the member is on, since what is reserved there includes its own.
func (r *run) fullFor(m *member) (full []topology.LinkID) {
	if !m.moves() || m.Bandwidth == 0 {
		return nil
	}
	own := linksOf(slices.Concat(m.Keep, m.Current))
	for id := range topology.LinkID(len(r.Reserved)) {
		if r.overbooks(m, id) && !own[id] {
			full = append(full, id)
		}
	}
	return full
}

func (r *run) overbooks(m *member, id topology.LinkID) bool {
	capacity := r.Topology.Link(id).Bandwidth
	return capacity > 0 && m.Bandwidth <= capacity && r.Reserved[id]+m.Bandwidth > capacity
}

// reserve books the member's bandwidth on the links that are new to it.
func (r *run) reserve(m *member, routes []topology.Route) {
	if r.Reserved == nil || m.Bandwidth == 0 {
		return
	}
	own, taken := linksOf(slices.Concat(m.Keep, m.Current)), linksOf(routes)
	for id := range topology.LinkID(len(r.Reserved)) {
		if !taken[id] || own[id] {
			continue
		}
		if r.overbooks(m, id) {
			r.warnf("%s may not fit on %s, where %s of %s is reserved", m.lsp.Name, r.Topology.LinkName(id),
				topology.FormatBandwidth(r.Reserved[id]), topology.FormatBandwidth(r.Topology.Link(id).Bandwidth))
		}
		r.Reserved[id] += m.Bandwidth
	}
}
