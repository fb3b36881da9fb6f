package netmap

import (
	"cmp"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/change"
	"github.com/pcepcon/pcepcon/tree"
	"github.com/pcepcon/pcepcon/tree/topology"
	"github.com/pcepcon/pcepcon/views"
)

// stretch is a step of a path, in either direction. Its link is NoLink if the way is not known.
type stretch struct {
	link topology.LinkID
	a, b topology.NodeID
}

func stretchOf(id topology.LinkID, a, b topology.NodeID) stretch {
	return stretch{id, min(a, b), max(a, b)}
}

// crossing says which members cross a stretch.
type crossing struct {
	members []int
	// before are those that cross it before a planned change.
	before []int
	live   bool // it leads to a leaf that is not down
}

// overlay is the paths that are drawn over the network.
type overlay struct {
	topology *topology.Topology
	group    *lspview.Group
	planned  bool
	// members names the LSPs of a group. Other paths are all drawn as member 0.
	members []string

	// nodes and stretches are in the order in which the paths reach them.
	nodes     []topology.NodeID
	stretches []stretch
	signs     map[topology.NodeID]*sign
	crossings map[stretch]*crossing
	// offMap holds the roots and leaves that the topology does not have.
	offMap map[netip.Addr]bool
}

func newOverlay(data lspview.Map, plan *change.Plan) *overlay {
	o := &overlay{topology: data.Topology, group: data.Group, signs: map[topology.NodeID]*sign{}, crossings: map[stretch]*crossing{}}
	o.offMap = map[netip.Addr]bool{}
	if plan != nil {
		o.addPlan(plan)
		return o
	}
	for member, l := range data.LSPs {
		if data.Group != nil {
			o.members = append(o.members, views.LSPName(l.Name, l.PLSPID))
		}
		o.addLSP(member, l)
	}
	return o
}

func (o *overlay) addLSP(member int, l lspview.LSPDetail) {
	root := o.addRoot(l.Source, l.PCC)
	leaves := l.Leaves
	if l.Kind != lspview.P2MP {
		leaves = []lspview.Leaf{{Address: l.Destination, Status: l.Status, Paths: l.Paths, Pending: l.Pending}}
	}
	for _, leaf := range leaves {
		path := leaf.Route()
		if leaf.Detached && len(path) > 0 { // the way to its first hop is not known
			path = append(tree.Path{path[0].WithLoose(true)}, path[1:]...)
		}
		for _, c := range o.follow(root, path, leaf.Address, leafSign(leaf, l.Stale)) {
			c.members = with(c.members, member)
			c.live = c.live || leaf.Status != lspview.Down
		}
	}
}

func leafSign(leaf lspview.Leaf, stale bool) *sign {
	switch {
	case stale:
		return leafStale
	case leaf.Pending != nil:
		return leafPending
	case leaf.Status.IsUp():
		return leafUp
	case leaf.Status == lspview.Down:
		return down
	}
	return leafPartly
}

var markSigns = map[change.Mark]*sign{"": leafKept, change.Moved: leafKept, change.Added: leafAdded, change.Pruned: leafPruned}

func (o *overlay) addPlan(plan *change.Plan) {
	o.planned = true
	ofGroup := len(plan.Kept) > 0 || strings.HasPrefix(string(plan.Intent.Action), "group")
	for i, step := range slices.Concat(plan.Steps, plan.Kept) {
		if i >= len(plan.Steps) {
			step.After = step.Before
		}
		if len(step.Before)+len(step.After) == 0 {
			continue
		}
		member := 0
		if ofGroup {
			name := views.LSPName(step.Name, step.PLSPID)
			o.members = with(o.members, name)
			member = slices.Index(o.members, name)
		}
		root := o.addRoot(step.Root, step.PCC)
		for _, leaf := range step.Before {
			for _, c := range o.follow(root, leaf.Path, leaf.Address, markSigns[leaf.Mark]) {
				c.before = with(c.before, member)
			}
		}
		for _, leaf := range step.After {
			for _, c := range o.follow(root, leaf.Path, leaf.Address, markSigns[leaf.Mark]) {
				c.members, c.live = with(c.members, member), true
			}
		}
	}
}

func with[T comparable](set []T, item T) []T {
	if slices.Contains(set, item) {
		return set
	}
	return append(set, item)
}

func (o *overlay) addRoot(source netip.Addr, pcc lspview.PCC) topology.NodeID {
	router, _ := netip.ParseAddr(string(pcc)) // one with an entity ID is not in the topology
	for _, addr := range []netip.Addr{source, router} {
		if root, ok := o.topology.NodeAt(addr); ok {
			o.setSign(root, rootNode)
			return root
		}
	}
	o.offMap[cmp.Or(source, router)] = true
	return topology.NoNode
}

// follow adds the nodes of a path to its leaf, and returns the crossing of each stretch of it.
// A node segment takes all its equal-cost routes.
func (o *overlay) follow(root topology.NodeID, path tree.Path, address netip.Addr, s *sign) (crossed []*crossing) {
	t := o.topology
	leaf, known := t.NodeAt(address)
	if known {
		o.setSign(leaf, s)
	} else {
		o.offMap[address] = true
	}
	if root == topology.NoNode {
		return nil
	}
	routes, _ := t.ResolveAll(root, path) // what is in doubt comes as NoLink
	for _, route := range routes {
		if known && len(path) > 0 && route.End() != leaf {
			route.Nodes, route.Links = append(route.Nodes, leaf), append(route.Links, topology.NoLink)
		}
		crossed = o.cross(crossed, route)
	}
	return crossed
}

func (o *overlay) cross(crossed []*crossing, route topology.Route) []*crossing {
	from := route.Nodes[0]
	for i, id := range route.Links {
		to := route.Nodes[i+1]
		if to == topology.NoNode || to == from {
			continue
		}
		o.setSign(to, transitNode)
		step := stretchOf(id, from, to)
		if o.crossings[step] == nil {
			o.crossings[step] = &crossing{}
			o.stretches = append(o.stretches, step)
		}
		crossed, from = append(crossed, o.crossings[step]), to
	}
	return crossed
}

// roleOrder says which of a node's roles its sign shows: the last in this list.
var roleOrder = []*sign{nil, transitNode, leafKept, leafUp, rootNode, leafPruned, leafAdded, down, leafPartly, leafPending, leafStale}

// setSign notes one of a node's roles. A leaf that is up in one member and down in another is partly up.
func (o *overlay) setSign(id topology.NodeID, s *sign) {
	old := o.signs[id]
	if old == nil {
		o.nodes = append(o.nodes, id)
	}
	if old == leafUp && s == down || old == down && s == leafUp {
		s = leafPartly
	}
	if slices.Index(roleOrder, s) > slices.Index(roleOrder, old) {
		o.signs[id] = s
	}
}

func (o *overlay) decorateNode(n *node) {
	n.sign, n.onPath = o.signs[n.id]
	n.shared = o.isShared("node", n.name)
	switch {
	case n.onPath && n.sign != transitNode:
	case n.State == topology.Down:
		n.sign = down
	case n.State == topology.Drained:
		n.sign = drained
	case !n.onPath:
		n.sign = plainNode
	}
}

func (o *overlay) isShared(kind, name string) bool {
	return o.group != nil && slices.ContainsFunc(o.group.Shared, func(s lspview.Shared) bool { return s.Kind == kind && s.Name == name })
}

func (o *overlay) decorateLink(l *link, s stretch) {
	l.stroke = plainLink
	if l.row.ReservedShare >= nearlyFullFrom {
		l.stroke, l.states = fullLink, append(l.states, nearlyFull)
	}
	if l.row.State == topology.Drained.String() {
		l.stroke, l.states = drainedLink, append(l.states, drained)
	}
	if l.row.State == topology.Down.String() {
		l.stroke, l.states = failedLink, []*sign{down}
	} else if l.row.Suspect {
		l.stroke, l.states = failedLink, append(l.states, suspected)
	}
	c := o.crossings[s]
	if c == nil {
		return
	}
	l.stroke, l.tag = o.strokeOf(c), o.tagOf(c)
	if s.link == topology.NoLink {
		if c.live {
			l.stroke = unknownWay
		}
		return
	}
	if o.isShared("link", l.row.Name) || o.isShared("link", lspview.Inert(o.topology.Link(s.link).LAN)) {
		l.stroke = sharedPath
	}
	for _, srlg := range l.row.SRLGs {
		if name := strconv.Itoa(int(srlg)); o.isShared("srlg", name) {
			l.stroke, l.tag = sharedPath, l.tag+" SRLG "+name
		}
	}
}

// gains reports whether a planned change brings a member on to the stretch.
func (o *overlay) gains(c *crossing) bool {
	return o.planned && slices.ContainsFunc(c.members, func(member int) bool { return !slices.Contains(c.before, member) })
}

func (o *overlay) strokeOf(c *crossing) *stroke {
	switch {
	case len(c.members) == 0:
		return oldPath
	case len(c.members) > 1:
		return commonPath
	case !c.live:
		return deadPath
	case o.gains(c) && o.members == nil:
		return newPath
	}
	return memberStroke(c.members[0])
}

// tagOf gives the letters of the members on a stretch, and says whether a plan adds or removes it.
func (o *overlay) tagOf(c *crossing) string {
	tag, members := "", c.members
	if o.gains(c) {
		tag = "+"
	} else if len(members) == 0 {
		tag, members = "-", c.before
	}
	for _, member := range members {
		if o.members != nil {
			tag += memberLetter(member)
		}
	}
	return tag
}
