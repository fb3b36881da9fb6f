package lspview

import (
	"cmp"
	"context"
	"slices"

	"github.com/pcepcon/pcepcon/tree/topology"
)

// load is what crosses one node or link.
type load struct {
	Usage
	reserved [2]float64 // From A to B, and back.
	counted  [2]int     // The last LSP counted each way, so that a tree counts once.
}

// add counts one strand of the nth LSP.
func (u *load) add(l *snapshot, nth, direction int) {
	tree := int(one(l.kind() == P2MP))
	u.Leaves += tree
	if u.counted[direction] == nth {
		return
	}
	if u.counted[1-direction] != nth {
		u.LSPs++
		u.Trees += tree
	}
	u.counted[direction] = nth
	u.reserved[direction] += l.body.bandwidth()
}

// occupancy is the load on every node and link of a topology.
type occupancy struct {
	net          network
	nodes, links []load
}

// carrying yields the stops of each strand that is up or on its way there.
func (w *walker) carrying(l *snapshot, visit func(strand, []stop)) {
	for st := range l.strands() {
		if !st.status.failed() {
			visit(st, w.follow(l.root, st, st.paths.current()))
		}
	}
}

func notFailed(l *record) bool { return !l.status.failed() }

func (s *Store) occupancy(ctx context.Context) (*occupancy, error) {
	return derive(ctx, s, func(c *caches) *derived[*occupancy] { return &c.occupancy }, s.countOccupancy)
}

func (s *Store) countOccupancy(ctx context.Context, net network) (*occupancy, error) {
	o := &occupancy{net: net}
	if net.Topology == nil {
		return o, nil
	}
	o.nodes, o.links = make([]load, len(net.Nodes())), make([]load, len(net.Links()))
	w, nth := &walker{network: net}, 0
	return o, s.eachSnapshot(ctx, net, notFailed, func(l *snapshot) {
		nth++
		w.carrying(l, func(_ strand, stops []stop) {
			if l.root.node != topology.NoNode {
				o.nodes[l.root.node].add(l, nth, 0)
			}
			for _, stop := range stops {
				if stop.node != topology.NoNode {
					o.nodes[stop.node].add(l, nth, 0)
				}
				if stop.link != topology.NoLink {
					o.links[stop.link].add(l, nth, int(one(net.Link(stop.link).A.Node == stop.node)))
				}
			}
		})
	})
}

func (s *Store) Nodes(ctx context.Context, w Window) (Page[Node], error) {
	o, err := s.occupancy(ctx)
	if err != nil {
		return Page[Node]{}, err
	}
	rows := make([]Node, len(o.nodes))
	for i := range rows {
		id := topology.NodeID(i)
		node := o.net.Node(id)
		rows[i] = Node{Name: o.net.nodeName(id), RouterID: node.RouterID, State: node.State.String(), Links: len(o.net.LinksAt(id)), Usage: o.nodes[i].Usage}
	}
	s.locked(func() {
		for _, r := range s.routers {
			if s.net == o.net && r.up && r.node != topology.NoNode {
				rows[r.node].PCC = max(rows[r.node].PCC, r.pcc)
			}
		}
	})
	return pick(nodeList, rows, w, itself)
}

func (s *Store) Links(ctx context.Context, w Window) (Page[Link], error) {
	o, err := s.occupancy(ctx)
	if err != nil {
		return Page[Link]{}, err
	}
	rows, suspects := make([]Link, len(o.links)), s.suspects(ctx, o.net)
	for i, load := range o.links {
		id := topology.LinkID(i)
		link := o.net.Link(id)
		rows[i] = Link{Index: i, Name: Inert(o.net.LinkName(id)), A: o.net.nodeName(link.A.Node), B: o.net.nodeName(link.B.Node),
			Metric: link.Metric, Bandwidth: link.Bandwidth, Reserved: max(load.reserved[0], load.reserved[1]),
			SRLGs: slices.Clone(link.SRLGs), State: link.State.String(), Suspect: slices.Contains(suspects, id), Usage: load.Usage}
	}
	return pick(linkList, rows, w, itself)
}

// loss is a node, or one or more parallel links, whose loss is supposed.
type loss struct {
	name  string
	node  topology.NodeID
	links []topology.LinkID
}

func (n network) findLoss(q ImpactQuery) (loss, error) {
	l := loss{node: topology.NoNode}
	var err error
	switch {
	case n.Topology == nil:
		return l, ErrNotFound.with("there is no topology; start with --topology FILE")
	case q.Link != "":
		if l.links, err = n.FindLinks(q.Link); err == nil {
			e := n.linkElement(l.links[0])
			if len(l.links) > 1 {
				e.link = topology.NoLink
			}
			l.name = n.linkName(e)
		}
	default:
		if l.node, err = n.Find(q.Node); err == nil {
			l.name = n.nodeName(l.node)
		}
	}
	if err != nil {
		return l, ErrNotFound.with("%v", err)
	}
	return l, nil
}

// hits reports whether a path crosses the loss, and if not, whether it still might.
func (l loss) hits(root place, stops []stop) (hit, unsure bool) {
	hit = l.node != topology.NoNode && root.node == l.node
	for _, s := range stops {
		hit = hit || s.node == l.node && l.node != topology.NoNode || slices.Contains(l.links, s.link)
		unsure = unsure || s.link == topology.NoLink
	}
	return hit, unsure
}

func (s *Store) Impact(ctx context.Context, q ImpactQuery) (Impact, error) {
	net := network{s.Topology()}
	lost, err := net.findLoss(q)
	if err != nil {
		return Impact{}, err
	}
	limit := positiveOr(q.Limit, 200)
	impact := Impact{Subject: lost.name, Hit: []HitLSP{}}
	var members []slot
	w := &walker{network: net}
	trim := func() {
		slices.SortFunc(impact.Hit, func(a, b HitLSP) int {
			return cmp.Or(cmp.Compare(b.LeavesHit, a.LeavesHit), cmp.Compare(a.Name, b.Name), cmp.Compare(a.PCC, b.PCC), cmp.Compare(a.PLSPID, b.PLSPID))
		})
		impact.Hit = impact.Hit[:min(len(impact.Hit), limit)]
	}
	err = s.eachSnapshot(ctx, net, notFailed, func(l *snapshot) {
		row, hit, unsure := lost.strike(w, l, limit)
		if !hit {
			impact.Unresolved += int(one(unsure))
			return
		}
		impact.LSPs++
		impact.Trees += int(one(l.kind() == P2MP))
		impact.Leaves += row.LeavesHit
		if l.is(isGrouped) {
			members = append(members, l.slot)
		}
		if impact.Hit = append(impact.Hit, row); len(impact.Hit)/2 > limit {
			trim()
		}
	})
	trim()
	impact.Groups = s.groupsHit(members)
	return impact, err
}

func (l loss) strike(w *walker, lsp *snapshot, limit int) (row HitLSP, hit, unsure bool) {
	row = HitLSP{Key: lsp.key, Name: lsp.name, Node: lsp.nodeName, Kind: lsp.kind()}
	w.carrying(lsp, func(st strand, stops []stop) {
		crosses, might := l.hits(lsp.root, stops)
		if hit, unsure = hit || crosses, unsure || might; crosses && row.Kind == P2MP {
			if row.LeavesHit++; len(row.Leaves) < limit {
				row.Leaves = append(row.Leaves, w.label(st.end))
			}
		}
	})
	slices.Sort(row.Leaves)
	return row, hit, unsure
}

func (s *Store) groupsHit(members []slot) []HitGroup {
	s.mu.Lock()
	defer s.mu.Unlock()
	hits := map[*group]int{}
	for _, i := range members {
		for _, g := range s.groups.byLSP[i] {
			hits[g]++
		}
	}
	groups := []HitGroup{}
	for g, n := range hits {
		groups = append(groups, HitGroup{GroupKey: g.key, Name: g.name(), Members: len(g.members), MembersHit: n})
	}
	slices.SortFunc(groups, func(a, b HitGroup) int { return a.compare(b.GroupKey) })
	return groups
}
