package topology

import (
	"cmp"
	"fmt"
	"maps"
	"net/netip"
	"slices"
	"strings"
	"unicode"

	"github.com/pcepcon/pcepcon/tree"
	"github.com/pcepcon/pcepcon/tree/topology/internal/linkstate"
)

// maxConflicts is how many conflicts are told. The rest are counted.
const maxConflicts = 200

// A converter makes nodes and links of what an IGP advertises. A real network may have two routers
// with one name, address or SID, which New would refuse, so it resolves that and says so.
type converter struct {
	nodes []Node
	links []Link
	file  *supplement // Nil without a file.

	nodeIDs map[*linkstate.Router]NodeID
	linkIDs map[*linkstate.Link]LinkID

	gaps          map[LinkID]gap
	conflicts     []string
	linkConflicts map[LinkID][]string
	sharedAddress bool     // Two nodes claim one address, so which has it may change with any link.
	assignments   []string // What New has assumed.

	spareLinks []Link // Nil, or a copy of links that no topology has yet.
}

// gap is a set of things that are lacking in what a link advertises.
type gap uint8

const (
	noMetric gap = 1 << iota
	onlyFlexAlgorithm
	wideGroups
)

func newConverter(network *linkstate.Network, file *Topology) *converter {
	c := &converter{
		nodes: make([]Node, len(network.Routers)), nodeIDs: make(map[*linkstate.Router]NodeID, len(network.Routers)),
		links: make([]Link, len(network.Links)), linkIDs: make(map[*linkstate.Link]LinkID, len(network.Links)),
		gaps: map[LinkID]gap{}, linkConflicts: map[LinkID][]string{},
	}
	for i, r := range network.Routers {
		c.nodeIDs[r], c.nodes[i] = NodeID(i), c.node(r)
	}
	if file != nil {
		c.file = newSupplement(c, file)
	}
	c.nameNodes()
	for i, l := range network.Links {
		c.linkIDs[l], c.links[i] = LinkID(i), c.link(LinkID(i), l)
	}
	if file != nil {
		c.file.compareLinkSets()
	}
	c.dropSharedSIDs()
	return c
}

func (c *converter) conflict(format string, args ...any) {
	c.conflicts = append(c.conflicts, fmt.Sprintf(format, args...))
}

func (c *converter) node(r *linkstate.Router) Node {
	n := Node{Name: printable(r.Name), IGPID: r.IGPID, MSD: r.MSD, SRv6SID: r.SRv6SID, Overload: r.Overload, Withdrawn: r.Withdrawn}
	n.State = n.igpState()
	if len(r.Addresses) > 0 {
		n.RouterID = r.Addresses[0]
		n.Addresses = append(n.Addresses, r.Addresses[1:]...)
	}
	for _, block := range r.SRGB {
		if block.First >= firstFreeLabel && block.Size > 0 && block.First+block.Size-1 <= tree.MaxLabel {
			n.SRGBRanges = append(n.SRGBRanges, LabelRange(block))
			n.SRGB = n.SRGBRanges[0].First
		}
	}
	switch {
	case !r.SID.Valid:
		return n
	case r.SID.IsLabel && r.SID.Value >= firstFreeLabel && r.SID.Value <= tree.MaxLabel:
		n.SID = r.SID.Value
		if !n.inRanges(n.SID) { // Every router knows it by that very label.
			n.SRGB, n.SRGBRanges = 0, nil
		}
	case !r.SID.IsLabel && n.SRGB != 0:
		n.SID = n.labelOf(r.SID.Value)
	}
	if n.SID == 0 {
		c.conflict("%s has SID %d, for which its SRGB has no label: left out.", n.title(), r.SID.Value)
	}
	return n
}

// printable replaces what a name must not hold.
func printable(name string) string {
	return tidyName(strings.Map(func(r rune) rune {
		if !unicode.IsGraphic(r) {
			return unicode.ReplacementChar
		}
		return r
	}, strings.TrimRight(name, "\x00")))
}

// title is the node's name, or what it is called for lack of one.
func (n *Node) title() string {
	if n.Name == "" && n.RouterID.IsValid() {
		return n.RouterID.String()
	}
	return cmp.Or(n.Name, n.IGPID)
}

// liveFirst lists the nodes that are not withdrawn, which have the better claim to a name or an
// address, and then the others.
func (c *converter) liveFirst() (ids []NodeID) {
	for _, withdrawn := range []bool{false, true} {
		for id := range NodeID(len(c.nodes)) {
			if c.nodes[id].Withdrawn.IsZero() != withdrawn {
				ids = append(ids, id)
			}
		}
	}
	return ids
}

func (c *converter) nameNodes() {
	taken := make(map[string]bool, len(c.nodes))
	for _, id := range c.liveFirst() {
		n := &c.nodes[id]
		wanted := n.title()
		n.Name = wanted
		if taken[n.Name] {
			n.Name = wanted + "_" + n.IGPID
		}
		for taken[n.Name] {
			n.Name = fmt.Sprintf("%s_%d", n.Name, id)
		}
		if n.Name != wanted && n.Withdrawn.IsZero() {
			c.conflict("Two nodes are called %s: the second is shown as %s.", wanted, n.Name)
		}
		taken[n.Name] = true
	}
}

func (c *converter) link(id LinkID, source *linkstate.Link) Link {
	out, back := source.A.Attributes, source.B.Attributes
	l := Link{LAN: source.LAN, Withdrawn: source.Withdrawn, Restored: source.Restored, SRLGs: sortedSet(slices.Concat(out.SRLGs, back.SRLGs))}
	l.State = l.igpState()
	var fromA, fromB []uint32
	l.A, fromA = c.end(source.A)
	l.B, fromB = c.end(source.B)
	l.OtherSIDs = pairOfSIDs(fromA, fromB)
	l.Metric, l.ReverseMetric = bothWays(cmp.Or(out.Metric, back.Metric, out.TEMetric), cmp.Or(back.Metric, out.Metric, back.TEMetric))
	if out.TEMetric != 0 || back.TEMetric != 0 {
		l.TEMetric, l.ReverseTEMetric = bothWays(cmp.Or(out.TEMetric, l.Metric), cmp.Or(back.TEMetric, l.ReverseMetric, l.Metric))
	}
	l.Delay, l.ReverseDelay = bothWays(out.Delay, back.Delay)
	// A network that runs only segment routing may advertise no reservable bandwidth, or zero.
	l.Bandwidth, l.ReverseBandwidth = bothWays(cmp.Or(out.Reservable, out.Bandwidth), cmp.Or(back.Reservable, back.Bandwidth))
	l.AdminGroups = out.Groups
	if back.Groups != out.Groups {
		l.ReverseAdminGroups = new(back.Groups)
	}
	if c.file != nil {
		c.linkConflicts[id] = c.file.completeLink(&l)
		if c.linkConflicts[id] == nil {
			delete(c.linkConflicts, id)
		}
	}
	c.noteGap(id, noMetric, l.Metric == 0)
	c.noteGap(id, onlyFlexAlgorithm, out.OnlyFlexAlgorithm || back.OnlyFlexAlgorithm)
	c.noteGap(id, wideGroups, out.WideGroups || back.WideGroups)
	l.Metric = max(l.Metric, 1)
	return l
}

func (c *converter) noteGap(id LinkID, g gap, has bool) {
	switch {
	case has:
		c.gaps[id] |= g
	case c.gaps[id] == g:
		delete(c.gaps, id)
	case c.gaps[id] != 0:
		c.gaps[id] &^= g
	}
}

// bothWays returns a value and its reverse as a Link has them. One that is known for only one
// direction serves for both.
func bothWays[T comparable](out, back T) (forward, reverse T) {
	forward = cmp.Or(out, back)
	if back != forward {
		reverse = back
	}
	return forward, reverse
}

func (c *converter) end(source linkstate.End) (end End, otherSIDs []uint32) {
	end = End{Node: c.nodeIDs[source.Router], Addr: cmp.Or(source.Addr4, source.Addr6), InterfaceID: source.ID}
	if source.Addr4.IsValid() {
		end.Addr6 = source.Addr6
	}
	sids := source.AdjacencySIDs
	if len(sids) > 1 {
		sids = slices.SortedStableFunc(slices.Values(sids), func(a, b linkstate.AdjacencySID) int { return a.Rank - b.Rank })
	}
	for _, sid := range sids {
		switch {
		case sid.SRv6.IsValid():
			end.SRv6SID = cmp.Or(end.SRv6SID, sid.SRv6)
		case sid.Label > tree.MaxLabel:
		case end.SID == 0:
			end.SID = sid.Label
		default:
			otherSIDs = append(otherSIDs, sid.Label)
		}
	}
	return end, otherSIDs
}

// relink converts a link again. It reports false if that affects the topology's indexes.
func (c *converter) relink(source *linkstate.Link) (id LinkID, link Link, ok bool) {
	id, ok = c.linkIDs[source]
	if !ok || c.sharedAddress {
		return id, link, false
	}
	link = c.link(id, source)
	sameAddresses := func(a, b End) bool {
		return a.Addr == b.Addr && a.Addr6 == b.Addr6 && a.SRv6SID == b.SRv6SID && a.InterfaceID == b.InterfaceID
	}
	return id, link, sameAddresses(link.A, c.links[id].A) && sameAddresses(link.B, c.links[id].B)
}

// dropSharedSIDs leaves out a SID that two live nodes have, since it leads to whichever is nearer.
func (c *converter) dropSharedSIDs() {
	first := map[uint32]*Node{}
	for _, id := range c.liveFirst() {
		n := &c.nodes[id]
		if n.SID == 0 {
			continue
		}
		sidIndex, _ := n.indexOf(n.SID)
		switch other := first[sidIndex]; {
		case other == nil:
			first[sidIndex] = n
		case n.Withdrawn.IsZero():
			c.conflict("%s and %s both have SID %d: left out for both.", other.Name, n.Name, n.SID)
			n.SID, other.SID = 0, 0
		default:
			n.SID = 0
		}
	}
}

// dropSharedAddresses leaves an address to the first node that has it, preferring what is not withdrawn.
func (c *converter) dropSharedAddresses() {
	owners := make(map[netip.Addr]NodeID, len(c.nodes)+2*len(c.links))
	claim := func(node NodeID, live bool, addrs ...*netip.Addr) {
		for _, addr := range addrs {
			if !addr.IsValid() {
				continue
			}
			first, taken := owners[*addr]
			if !taken {
				owners[*addr] = node
			} else if first != node {
				if live {
					c.conflict("%s and %s both have address %s: left out for the second.", c.nodes[first].Name, c.nodes[node].Name, addr)
				}
				*addr, c.sharedAddress = netip.Addr{}, true
			}
		}
	}
	for _, live := range []bool{true, false} {
		for id := range NodeID(len(c.nodes)) {
			if n := &c.nodes[id]; n.Withdrawn.IsZero() == live {
				claim(id, live, &n.RouterID, &n.SRv6SID)
				for i := range n.Addresses {
					claim(id, live, &n.Addresses[i])
				}
				n.Addresses = slices.DeleteFunc(n.Addresses, func(addr netip.Addr) bool { return !addr.IsValid() })
			}
		}
		for i := range c.links {
			if l := &c.links[i]; l.Withdrawn.IsZero() == live {
				claim(l.A.Node, live, &l.A.Addr, &l.A.Addr6, &l.A.SRv6SID)
				claim(l.B.Node, live, &l.B.Addr, &l.B.Addr6, &l.B.SRv6SID)
			}
		}
	}
}

func (c *converter) origin(network *linkstate.Network) Origin {
	o := Origin{Format: "BGP-LS", LinkEntries: 2*len(network.Links) + network.OneWay}
	if network.OneWay > 0 {
		o.assume("%s only one direction: not used.", have(network.OneWay, "link"))
	}
	for _, g := range []struct {
		gap
		text string
	}{
		{noMetric, "%s no metric: taken as 1."},
		{onlyFlexAlgorithm, "%s TE values only for Flexible Algorithm: taken for all paths."},
		{wideGroups, "%s admin groups beyond the first 32: not used, since PCEP cannot name them."},
	} {
		count := 0
		for _, gaps := range c.gaps {
			if gaps&g.gap != 0 {
				count++
			}
		}
		if count > 0 {
			o.assume(g.text, have(count, "link"))
		}
	}
	o.Assumed = append(o.Assumed, c.assignments...)

	o.Conflicts = slices.Clone(c.conflicts)
	for _, id := range slices.Sorted(maps.Keys(c.linkConflicts)) {
		o.Conflicts = append(o.Conflicts, c.linkConflicts[id]...)
	}
	if more := len(o.Conflicts) - maxConflicts; more > 0 {
		o.Conflicts = append(o.Conflicts[:maxConflicts], fmt.Sprintf("There are %d more such conflicts.", more))
	}
	if c.file != nil {
		o.File = c.file.origin.File
	}
	return o
}
