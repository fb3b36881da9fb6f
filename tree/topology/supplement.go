package topology

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"
)

// A supplement is a file beside a feed. It supplies the values that the feed lacks. Where both
// have one the feed's counts, and only the feed says which nodes and links exist.
type supplement struct {
	*Topology
	feed   *converter
	inFile []NodeID // By the feed's ID.
	used   map[LinkID]bool
	extra  []string // The feed's links between nodes of the file that the file lacks.
}

func newSupplement(feed *converter, file *Topology) *supplement {
	s := &supplement{Topology: file, feed: feed, inFile: make([]NodeID, len(feed.nodes)), used: map[LinkID]bool{}}
	matched := map[NodeID]bool{NoNode: true}
	for _, id := range feed.liveFirst() {
		s.inFile[id] = s.find(&feed.nodes[id])
		if matched[s.inFile[id]] {
			s.inFile[id] = NoNode
			continue
		}
		matched[s.inFile[id]] = true
		s.completeNode(&feed.nodes[id], file.Node(s.inFile[id]))
	}
	for id := range NodeID(len(file.nodes)) {
		if !matched[id] {
			feed.conflict("The file has node %s, and the feed does not: not used.", file.nodes[id].Name)
		}
	}
	return s
}

// find looks for a node by its addresses, then by its name, then by its IGP ID as a name.
func (s *supplement) find(n *Node) NodeID {
	for _, addr := range append([]netip.Addr{n.RouterID}, n.Addresses...) {
		if id, ok := s.NodeAt(addr); ok && !s.isAssigned(addr) {
			return id
		}
	}
	if id, ok := s.named(n.Name); ok {
		return id
	}
	id, _ := s.named(n.IGPID)
	return id
}

// given returns an address of the file, unless it is one that we made up.
func (t *Topology) given(addr netip.Addr) netip.Addr {
	if t.isAssigned(addr) {
		return netip.Addr{}
	}
	return addr
}

// comparison fills in the values of one node or link, and notes those that differ.
type comparison struct {
	subject   string
	conflicts []string
}

func fill[T comparable](c *comparison, what string, feed *T, file T, format func(T) string) {
	var unknown T
	if *feed != unknown && file != unknown && *feed != file {
		c.conflicts = append(c.conflicts, fmt.Sprintf("%s has %s %s in the feed, and %s in the file: the feed's value is used.", c.subject, what, format(*feed), format(file)))
	}
	*feed = cmp.Or(*feed, file)
}

func decimal(n uint32) string { return fmt.Sprint(n) }

func (s *supplement) completeNode(n, file *Node) {
	c := &comparison{subject: cmp.Or(n.Name, file.Name)}
	if _, err := netip.ParseAddr(file.Name); err != nil && foldName(n.Name) != foldName(file.Name) {
		fill(c, "the name", &n.Name, file.Name, func(name string) string { return name })
	}
	if !slices.Contains(n.Addresses, file.RouterID) {
		fill(c, "router ID", &n.RouterID, s.given(file.RouterID), netip.Addr.String)
	}
	if n.SID == 0 && file.SID != 0 && !n.inRanges(file.SID) {
		n.SRGB, n.SRGBRanges = file.SRGB, file.SRGBRanges
	}
	fill(c, "SID", &n.SID, file.SID, decimal)
	fill(c, "SRv6 SID", &n.SRv6SID, file.SRv6SID, netip.Addr.String)
	for _, addr := range file.Addresses {
		if addr != n.RouterID && !slices.Contains(n.Addresses, addr) {
			n.Addresses = append(n.Addresses, addr)
		}
	}
	n.Position, n.MSD = file.Position, cmp.Or(n.MSD, file.MSD)
	if file.State == Drained {
		n.State = cmp.Or(n.State, Drained)
	}
	s.feed.conflicts = append(s.feed.conflicts, c.conflicts...)
}

// completeLink fills in one of the feed's links, and returns where the file disagrees.
func (s *supplement) completeLink(l *Link) (conflicts []string) {
	a, b := s.inFile[l.A.Node], s.inFile[l.B.Node]
	if a == NoNode || b == NoNode {
		return nil
	}
	c := &comparison{subject: s.feed.nodes[l.A.Node].Name + "--" + s.feed.nodes[l.B.Node].Name}
	between := s.LinksBetween(a, b)
	if len(between) == 0 {
		s.extra = append(s.extra, c.subject)
		return nil
	}
	// Without addresses to tell parallel links apart, any of them may be this one.
	if i := slices.IndexFunc(between, func(id LinkID) bool { return s.hasInterfaceOf(id, a, l) }); i >= 0 {
		between = between[i : i+1]
	}
	var srlgs []uint32
	for _, id := range between {
		s.used[id], srlgs = true, append(srlgs, s.links[id].SRLGs...)
	}
	srlgs = sortedSet(srlgs)
	if len(l.SRLGs) > 0 && len(srlgs) > 0 && !slices.Equal(l.SRLGs, srlgs) {
		c.conflicts = append(c.conflicts, fmt.Sprintf("%s has SRLGs %v in the feed, and %v in the file: all are used.", c.subject, l.SRLGs, srlgs))
	}
	l.SRLGs = sortedSet(append(srlgs, l.SRLGs...))
	if len(between) == 1 {
		s.fillLink(c, l, s.Link(between[0]), a, b)
	}
	return c.conflicts
}

// fillLink takes the values of the file's link, whose nodes a and b are the feed's A and B.
func (s *supplement) fillLink(c *comparison, l, file *Link, a, b NodeID) {
	// A value that is the same both ways in the feed and in the file is compared once.
	fillBothWays := func(what string, forward, reverse *uint32, m Metric) {
		out, back := uint32(file.Cost(m, a)), uint32(file.Cost(m, b))
		known := cmp.Or(*reverse, *forward)
		fill(c, what, forward, out, decimal)
		if *reverse != 0 || back != out {
			fill(c, "the reverse "+what, &known, back, decimal)
			*forward, *reverse = bothWays(*forward, known)
		}
	}
	if !s.guessed || file.Metric != 1 {
		fillBothWays("metric", &l.Metric, &l.ReverseMetric, IGP)
	}
	if file.TEMetric != 0 {
		fillBothWays("TE metric", &l.TEMetric, &l.ReverseTEMetric, TE)
	}
	if l.Delay == 0 { // A measured delay always differs a little, which is no news.
		fillBothWays("delay", &l.Delay, &l.ReverseDelay, Delay)
	}
	if l.Bandwidth == 0 {
		l.Bandwidth, l.ReverseBandwidth = bothWays(file.Capacity(a), file.Capacity(b))
	}
	fill(c, "bandwidth", &l.Bandwidth, file.Capacity(a), FormatBandwidth)
	if l.ReverseAdminGroups == nil {
		if l.AdminGroups == 0 && file.Groups(b) != file.Groups(a) {
			l.ReverseAdminGroups = new(file.Groups(b))
		}
		fill(c, "admin groups", &l.AdminGroups, file.Groups(a), func(mask uint32) string { return fmt.Sprintf("%#x", mask) })
	}
	near, far := file.Ends(a)
	for _, ends := range [][2]*End{{&l.A, &near}, {&l.B, &far}} {
		fill(c, "address", &ends[0].Addr, s.given(ends[1].Addr), netip.Addr.String)
		fill(c, "adjacency SID", &ends[0].SID, ends[1].SID, decimal)
		fill(c, "SRv6 adjacency SID", &ends[0].SRv6SID, ends[1].SRv6SID, netip.Addr.String)
	}
	if file.State == Drained {
		l.State = cmp.Or(l.State, Drained)
	}
}

// hasInterfaceOf reports whether link id, seen from its node a, has an address or interface ID of l's.
func (t *Topology) hasInterfaceOf(id LinkID, a NodeID, l *Link) bool {
	same := func(own, other End) bool {
		if t.given(own.Addr).IsValid() && (own.InterfaceID == 0 || other.InterfaceID == 0) {
			return own.Addr == other.Addr
		}
		return own.InterfaceID != 0 && own.InterfaceID == other.InterfaceID
	}
	near, far := t.links[id].Ends(a)
	return same(near, l.A) || same(far, l.B)
}

// compareLinkSets notes the links that only one of the two has, between nodes that both have.
func (s *supplement) compareLinkSets() {
	inFeed := map[NodeID]bool{}
	for _, id := range s.inFile {
		inFeed[id] = true
	}
	for id := range LinkID(len(s.links)) {
		if l := &s.links[id]; !s.used[id] && inFeed[l.A.Node] && inFeed[l.B.Node] {
			s.feed.conflict("The file has link %s, and the feed does not: not used.", s.LinkName(id))
		}
	}
	if len(s.links) == 0 { // It is a file of names or positions.
		return
	}
	for _, name := range s.extra {
		s.feed.conflict("The feed has link %s, and the file does not.", name)
	}
}
