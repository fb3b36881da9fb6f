package network

import (
	"fmt"
	"slices"

	"github.com/pcepcon/pcepcon/lspview/internal/model"
	"github.com/pcepcon/pcepcon/tree/compute"
	"github.com/pcepcon/pcepcon/tree/topology"
)

// Failure is the loss of one link, node, SRLG or LAN. They are numbered in that order.
type Failure int32

// Failures knows the single failures of a topology, and which nodes each parts.
type Failures struct {
	net     Network
	srlgs   []uint32 // Sorted.
	lans    []string // Sorted.
	ofLinks [][]Failure

	// One depth-first search over what forwards tells what any link or node parts.
	visits []visit
	// below holds, for each link that is a bridge, its node that is further down that search, and else NoNode.
	below []topology.NodeID
	// pieces holds, by SRLG and LAN, the piece of the network that each node is left in. It is
	// nil until it is asked for, and empty for one that parts nothing.
	pieces [][]topology.NodeID
}

type visit struct {
	// The node's subtree has the numbers from first, its own, to last.
	// low is the least number that a link from the subtree leads to.
	first, last, low int
	top              topology.NodeID   // Where the search of its component began.
	hanging          []topology.NodeID // The children whose subtrees only this node joins to the rest.
}

// NewFailures needs a topology.
func NewFailures(net Network) *Failures {
	f := &Failures{net: net, visits: make([]visit, len(net.Nodes())), ofLinks: make([][]Failure, len(net.Links()))}
	f.below = slices.Repeat([]topology.NodeID{topology.NoNode}, len(net.Links()))
	for _, link := range net.Links() {
		f.srlgs = append(f.srlgs, link.SRLGs...)
		if link.LAN != "" {
			f.lans = append(f.lans, link.LAN)
		}
	}
	slices.Sort(f.srlgs)
	slices.Sort(f.lans)
	f.srlgs, f.lans = slices.Compact(f.srlgs), slices.Compact(f.lans)
	f.pieces = make([][]topology.NodeID, len(f.srlgs)+len(f.lans))
	for id, link := range net.Links() {
		f.ofLinks[id] = []Failure{Failure(id)}
		for _, srlg := range link.SRLGs {
			i, _ := slices.BinarySearch(f.srlgs, srlg)
			f.ofLinks[id] = append(f.ofLinks[id], f.firstSRLG()+Failure(i))
		}
		if i, onLAN := slices.BinarySearch(f.lans, link.LAN); onLAN {
			f.ofLinks[id] = append(f.ofLinks[id], f.firstLAN()+Failure(i))
		}
	}
	numbered := 0
	for n := range topology.NodeID(len(f.visits)) {
		if f.visits[n].first == 0 {
			numbered = f.explore(n, n, topology.NoLink, numbered+1)
		}
	}
	return f
}

// explore numbers the subtree of n, and returns its last number.
func (f *Failures) explore(top, n topology.NodeID, by topology.LinkID, number int) int {
	v := &f.visits[n]
	*v = visit{first: number, last: number, low: number, top: top}
	for _, id := range f.net.LinksAt(n) {
		other := f.net.Link(id).Other(n)
		next := &f.visits[other]
		switch {
		case id == by || !f.net.Forwards(id):
		case next.first != 0:
			v.low = min(v.low, next.first)
		default:
			v.last = f.explore(top, other, id, v.last+1)
			v.low = min(v.low, next.low)
			if next.low == next.first {
				f.below[id] = other
			}
			if next.low >= v.first {
				v.hanging = append(v.hanging, other)
			}
		}
	}
	return v.last
}

func (f *Failures) firstNode() Failure { return Failure(len(f.ofLinks)) }
func (f *Failures) firstSRLG() Failure { return f.firstNode() + Failure(len(f.visits)) }
func (f *Failures) firstLAN() Failure  { return f.firstSRLG() + Failure(len(f.srlgs)) }

// Len returns the number of failures.
func (f *Failures) Len() int { return int(f.firstLAN()) + len(f.lans) }

// AppendOfLink appends the failures of a link, its SRLGs and its LAN. It may be NoLink.
func (f *Failures) AppendOfLink(all []Failure, id topology.LinkID) []Failure {
	if id == topology.NoLink {
		return all
	}
	return append(all, f.ofLinks[id]...)
}

// AppendOfNode appends the failure of a node. It may be NoNode.
func (f *Failures) AppendOfNode(all []Failure, n topology.NodeID) []Failure {
	if n == topology.NoNode {
		return all
	}
	return append(all, f.firstNode()+Failure(n))
}

// Name returns a failure's kind, and its place as it is typed.
func (f *Failures) Name(lost Failure) (kind, place string) {
	switch {
	case lost < f.firstNode():
		return "link", model.Inert(f.net.LinkName(topology.LinkID(lost)))
	case lost < f.firstSRLG():
		return "node", f.net.NodeName(topology.NodeID(lost - f.firstNode()))
	case lost < f.firstLAN():
		return "srlg", SRLGPlace(f.srlgs[lost-f.firstSRLG()])
	}
	return "lan", LANPlace(f.lans[lost-f.firstLAN()])
}

// Avoid returns c with a failure added to what it avoids.
func (f *Failures) Avoid(c compute.Constraints, lost Failure) compute.Constraints {
	switch {
	case lost < f.firstNode():
		c.AvoidLinks = append(slices.Clip(c.AvoidLinks), topology.LinkID(lost))
	case lost < f.firstSRLG():
		c.AvoidNodes = append(slices.Clip(c.AvoidNodes), topology.NodeID(lost-f.firstNode()))
	case lost < f.firstLAN():
		c.AvoidSRLGs = append(slices.Clip(c.AvoidSRLGs), f.srlgs[lost-f.firstSRLG()])
	default:
		c.AvoidLinks = slices.Concat(c.AvoidLinks, f.net.LinksOfLAN(LANPlace(f.lans[lost-f.firstLAN()])))
	}
	return c
}

// SRLGPlace writes a risk group as it is typed.
func SRLGPlace(srlg uint32) string { return fmt.Sprint("srlg:", srlg) }

// LANPlace writes a LAN as it is typed.
func LANPlace(name string) string { return "lan:" + model.Inert(name) }

// LinksOfLAN takes a LAN as [LANPlace] writes it.
func (n Network) LinksOfLAN(place string) (links []topology.LinkID) {
	all := n.Links()
	for id := range all {
		if all[id].LAN != "" && LANPlace(all[id].LAN) == place {
			links = append(links, topology.LinkID(id))
		}
	}
	return links
}

// Connects reports whether a path is known to join two nodes after a failure. Either may be NoNode.
func (f *Failures) Connects(lost Failure, a, b topology.NodeID) bool {
	if a == topology.NoNode || b == topology.NoNode || f.visits[a].top != f.visits[b].top {
		return false
	}
	parts := func(top topology.NodeID) bool { return f.isBelow(a, top) != f.isBelow(b, top) }
	switch {
	case lost < f.firstNode():
		return f.below[lost] == topology.NoNode || !parts(f.below[lost])
	case lost < f.firstSRLG():
		n := topology.NodeID(lost - f.firstNode())
		return n != a && n != b && !slices.ContainsFunc(f.visits[n].hanging, parts)
	}
	pieces := &f.pieces[lost-f.firstSRLG()]
	if *pieces == nil {
		*pieces = f.piecesWithout(lost)
	}
	return len(*pieces) == 0 || (*pieces)[a] == (*pieces)[b]
}

func (f *Failures) isBelow(n, top topology.NodeID) bool {
	return f.visits[top].first <= f.visits[n].first && f.visits[n].first <= f.visits[top].last
}

// piecesWithout returns, for each node, the first of those that it can still reach, or no nodes if the failure parts none.
func (f *Failures) piecesWithout(lost Failure) []topology.NodeID {
	pieces := slices.Repeat([]topology.NodeID{topology.NoNode}, len(f.visits))
	var pending []topology.NodeID
	for first := range topology.NodeID(len(pieces)) {
		if pieces[first] != topology.NoNode {
			continue
		}
		pieces[first] = first
		pending = append(pending[:0], first)
		for i := 0; i < len(pending); i++ {
			for _, id := range f.net.LinksAt(pending[i]) {
				other := f.net.Link(id).Other(pending[i])
				if pieces[other] == topology.NoNode && f.net.Forwards(id) && !slices.Contains(f.ofLinks[id], lost) {
					pieces[other] = first
					pending = append(pending, other)
				}
			}
		}
	}
	for n, piece := range pieces {
		if piece != f.visits[n].top {
			return pieces
		}
	}
	return []topology.NodeID{}
}
