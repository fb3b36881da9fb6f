package topology

import (
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"

	"github.com/pcepcon/pcepcon/tree"
)

// Assigned addresses count up from these. The second is the benchmarking range
// of RFC 2544, which a router is unlikely to report as one of its own.
var (
	firstRouterID  = netip.MustParseAddr("10.0.0.1")
	firstInterface = netip.MustParseAddr("198.18.0.0")
)

// index is what marks do not change, so that marked copies share it.
type index struct {
	adjacent linkLists
	// upward has each link under the lower of its nodes, in the order of the other.
	upward   linkLists
	byName   map[string]NodeID
	byAddr   owners              // router IDs, interface addresses and SRv6 SIDs
	bySID    map[uint32][]NodeID // by the SID's index in its SRGB
	byLabel  map[uint32]NodeID   // NoNode where nodes with different blocks use one label
	assigned []netip.Addr        // the addresses that we made up, in order
	guessed  bool                // some links had no metric

	// byFolded is made when a name is first typed inexactly.
	byFolded map[string][]NodeID
	folding  sync.Once
}

// itemError is a mistake in one node or link, which a file's reader turns into a line.
type itemError struct {
	node NodeID
	link LinkID
	error
}

// New builds a topology. It gives a router ID to each node that has none (its name, if that is an address), and
// interface addresses to parallel links that have none, since only those tell them apart.
func New(nodes []Node, links []Link) (*Topology, error) {
	return newOwning(slices.Clone(nodes), slices.Clone(links))
}

// newOwning is New for slices that the caller gives up.
func newOwning(nodes []Node, links []Link) (*Topology, error) {
	addresses := len(nodes)
	for i := range links {
		if links[i].A.Addr.IsValid() {
			addresses += 2
		}
	}
	t := &Topology{nodes: nodes, links: links, igp: &igpCache{}, index: &index{
		byName:  make(map[string]NodeID, len(nodes)),
		byAddr:  newOwners(addresses),
		bySID:   map[uint32][]NodeID{},
		byLabel: map[uint32]NodeID{},
	}}
	for id := range NodeID(len(nodes)) {
		if err := t.indexNode(id); err != nil {
			return nil, &itemError{id, NoLink, err}
		}
	}
	for id := range LinkID(len(links)) {
		if err := t.indexLink(id); err != nil {
			return nil, &itemError{NoNode, id, err}
		}
	}
	t.indexAdjacency()
	t.takeNamesAsAddresses()
	t.assignRouterIDs()
	t.assignInterfaces()
	return t, nil
}

func (t *Topology) indexNode(id NodeID) error {
	n := &t.nodes[id]
	if _, taken := t.byName[n.Name]; taken {
		return fmt.Errorf("two nodes are called %q", n.Name)
	}
	switch {
	case n.Name == "":
		return errors.New("a node has no name")
	case !utf8.ValidString(n.Name) || strings.ContainsFunc(n.Name, unicode.IsControl):
		return fmt.Errorf("node name %q holds a control character", n.Name)
	case n.SID > tree.MaxLabel || n.SID != 0 && n.SID < max(n.SRGB, firstFreeLabel) && !n.inRanges(n.SID):
		return fmt.Errorf("node %s: SID %d is not a label from %d to %d", n.Name, n.SID, max(n.SRGB, firstFreeLabel), tree.MaxLabel)
	case n.SRv6SID.Is4():
		return fmt.Errorf("node %s: SRv6 SID %s is not an IPv6 address", n.Name, n.SRv6SID)
	}
	t.byName[n.Name] = id
	if n.SID != 0 {
		sidIndex, _ := n.indexOf(n.SID)
		for _, other := range t.bySID[sidIndex] {
			if t.nodes[other].SRGB == n.SRGB {
				return fmt.Errorf("nodes %s and %s both have SID %d", t.nodes[other].Name, n.Name, n.SID)
			}
		}
		t.bySID[sidIndex] = append(t.bySID[sidIndex], id)
		if _, taken := t.byLabel[n.SID]; taken {
			t.byLabel[n.SID] = NoNode
		} else {
			t.byLabel[n.SID] = id
		}
	}
	return t.claim(owner{id, NoLink}, append([]netip.Addr{n.RouterID, n.SRv6SID}, n.Addresses...)...)
}

// Labels below this are reserved (RFC 3032 §2.1).
const firstFreeLabel = 16

func (t *Topology) indexLink(id LinkID) error {
	l := &t.links[id]
	for _, end := range []End{l.A, l.B} {
		switch {
		case end.Node < 0 || int(end.Node) >= len(t.nodes):
			return fmt.Errorf("link %d ends at node %d, which does not exist", id, end.Node)
		case end.SID > tree.MaxLabel:
			return fmt.Errorf("adjacency SID %d is above the largest label, %d", end.SID, tree.MaxLabel)
		case end.SRv6SID.Is4():
			return fmt.Errorf("SRv6 SID %s is not an IPv6 address", end.SRv6SID)
		}
		if err := t.claim(owner{end.Node, id}, end.Addr, end.Addr6, end.SRv6SID); err != nil {
			return err
		}
	}
	l.SRLGs = sortedSet(l.SRLGs)
	return nil
}

func sortedSet(numbers []uint32) []uint32 {
	if len(numbers) == 0 {
		return nil
	}
	numbers = slices.Clone(numbers)
	slices.Sort(numbers)
	return slices.Compact(numbers)
}

// claim records who has some addresses. One that a node uses twice, as on a
// shared segment or an unnumbered link, names the node and no link.
func (t *Topology) claim(o owner, addrs ...netip.Addr) error {
	for _, addr := range addrs {
		had, taken := t.byAddr.get(addr)
		switch {
		case !addr.IsValid():
		case !taken:
			t.byAddr.set(addr, o)
		case had.node != o.node:
			return fmt.Errorf("nodes %s and %s both have address %s", t.nodes[had.node].Name, t.nodes[o.node].Name, addr)
		case had != o:
			t.byAddr.set(addr, owner{o.node, NoLink})
		}
	}
	return nil
}

// assign gives o the first free address from *next on.
func (t *Topology) assign(o owner, next *netip.Addr) netip.Addr {
	for {
		if _, taken := t.byAddr.get(*next); !taken {
			t.byAddr.set(*next, o)
			t.assigned = append(t.assigned, *next)
			return *next
		}
		*next = next.Next()
	}
}

func (t *Topology) isAssigned(addr netip.Addr) bool {
	_, found := slices.BinarySearchFunc(t.assigned, addr, netip.Addr.Compare)
	return found
}

// takeNamesAsAddresses makes an address mean the node that is named by it. Otherwise
// a preview would show one router, and the message would name another.
func (t *Topology) takeNamesAsAddresses() {
	taken := 0
	for id := range NodeID(len(t.nodes)) {
		n := &t.nodes[id]
		addr := addressIn(n.Name)
		had, isTaken := t.byAddr.get(addr)
		switch {
		case !addr.IsValid():
		case isTaken && had.node != id:
			taken++
		case !n.RouterID.IsValid():
			n.RouterID = addr
			t.byAddr.set(addr, owner{id, NoLink})
		case !isTaken:
			t.byAddr.set(addr, owner{id, NoLink})
		}
	}
	if taken > 0 {
		t.origin.assume("%s a name that is another node's address: as a hop or a leaf, it means that other node.", have(taken, "node"))
	}
}

func (t *Topology) assignRouterIDs() {
	next, count := firstRouterID, 0
	for id := range NodeID(len(t.nodes)) {
		if n := &t.nodes[id]; !n.RouterID.IsValid() {
			t.assigned = slices.Grow(t.assigned, len(t.nodes)-int(id))
			n.RouterID = t.assign(owner{id, NoLink}, &next)
			count++
		}
	}
	if count > 0 {
		t.origin.assume("%s no router ID: assigned in order from %s.", have(count, "node"), firstRouterID)
	}
}

func (t *Topology) assignInterfaces() {
	next, count := firstInterface, 0
	for id := range LinkID(len(t.links)) {
		l := &t.links[id]
		if l.A.isIdentified() || l.B.isIdentified() || !t.isParallel(id) {
			continue
		}
		l.A.Addr = t.assign(owner{l.A.Node, id}, &next)
		l.B.Addr = t.assign(owner{l.B.Node, id}, &next)
		count++
	}
	if count > 0 {
		t.origin.assume("%s no interface addresses: assigned in order from %s, to tell them apart.", have(count, "parallel link"), firstInterface)
	}
}

func (e End) isIdentified() bool { return e.Addr.IsValid() || e.InterfaceID != 0 }

func (t *Topology) isParallel(id LinkID) bool {
	l := &t.links[id]
	return l.A.Node != l.B.Node && len(t.LinksBetween(l.A.Node, l.B.Node)) > 1
}

func (o *Origin) assume(format string, args ...any) {
	o.Assumed = append(o.Assumed, fmt.Sprintf(format, args...))
}

// have returns "1 link has" or "2 links have".
func have(n int, noun string) string {
	if n == 1 {
		return "1 " + noun + " has"
	}
	return fmt.Sprintf("%d %ss have", n, noun)
}
