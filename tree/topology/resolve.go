package topology

import (
	"fmt"

	"github.com/pcepcon/pcepcon/tree"
)

// Doubt says why a hop does not resolve to links.
type Doubt string

// The doubts.
const (
	LooseHop      Doubt = "loose"        // the routers choose the way to it
	UnknownHop    Doubt = "unknown"      // nothing in the topology has that address or SID
	NotAdjacent   Doubt = "not-adjacent" // no link leads there from the node before
	ParallelLinks Doubt = "parallel"     // several do
	EqualCost     Doubt = "equal-cost"   // a node segment has several shortest paths
)

// ResolveError says where and why a path first fails to resolve.
type ResolveError struct {
	Index int // in the path
	Hop   tree.Hop
	Doubt Doubt
	// From is the last node known before the hop, and To the hop's own, or NoNode.
	From, To NodeID
	in       *Topology
}

func (e *ResolveError) Error() string {
	hop := fmt.Sprintf("hop %d (%s)", e.Index+1, e.Hop)
	if e.Doubt == UnknownHop {
		return hop + " is not in the topology"
	}
	from, to := e.in.nodes[e.From].Name, e.in.nodes[e.To].Name
	switch e.Doubt {
	case LooseHop:
		return fmt.Sprintf("%s is loose, so the path from %s to %s is not known", hop, from, to)
	case ParallelLinks:
		return fmt.Sprintf("%s does not say which of the parallel links from %s to %s it takes", hop, from, to)
	case EqualCost:
		return fmt.Sprintf("%s has several shortest paths from %s to %s", hop, from, to)
	}
	return fmt.Sprintf("%s: no link leads from %s to %s", hop, from, to)
}

// Resolve follows a path from root. The route holds every node and link that is
// certain, also after a doubt; the error, a *ResolveError, is the first doubt.
//
// Hops may be router IDs or the addresses of either end of a link, and several
// in a row may name one node. Marks are ignored, except that a node segment
// follows the shortest path over what forwards.
func (t *Topology) Resolve(root NodeID, path tree.Path) (Route, error) {
	w := walk{t: t, path: path, leaving: NoLink}
	return w.from(root)
}

func (w *walk) from(root NodeID) (Route, error) {
	w.Nodes = append(make([]NodeID, 0, len(w.path)+1), root)
	w.Links = make([]LinkID, 0, len(w.path))
	for i, hop := range w.path {
		w.index = i
		w.follow(hop)
	}
	if w.lost {
		w.add(NoNode, NoLink)
	}
	if w.doubt != nil {
		return w.Route, w.doubt
	}
	return w.Route, nil
}

// NodeOf returns the node at which a hop arrives, if the hop alone says so. t may be nil.
func (t *Topology) NodeOf(hop tree.Hop) (NodeID, bool) {
	if t == nil {
		return NoNode, false
	}
	to, _ := t.target(NoNode, hop)
	return to.node, to.node != NoNode
}

// target returns where a hop leads from node at (which may be NoNode), the link
// that it names, and whether it is a node segment.
func (t *Topology) target(at NodeID, hop tree.Hop) (to owner, bySPF bool) {
	var nai tree.NAI
	switch hop.Kind() {
	case tree.KindAddress:
		if o, ok := t.byAddr.get(hop.Addr()); ok && hop.Prefix().IsSingleIP() {
			return o, false
		}
	case tree.KindUnnumbered:
		node, _ := t.NodeAt(hop.Addr())
		return owner{node, t.linkWithInterface(node, hop.Number())}, false
	case tree.KindSR:
		// The SID is what forwards, so it prevails over the NAI.
		if to = t.targetOfSID(at, hop.Segment()); to.node != NoNode {
			return to, to.link == NoLink
		}
		nai = hop.Segment().NAI
	case tree.KindSRv6:
		segment := hop.SRv6Segment()
		if o, ok := t.byAddr.get(segment.SID); ok && o.link != NoLink {
			return owner{t.links[o.link].Other(o.node), o.link}, false
		} else if ok {
			return o, true
		}
		nai = segment.NAI
	}
	return t.targetOfNAI(nai)
}

func (t *Topology) targetOfNAI(nai tree.NAI) (to owner, bySPF bool) {
	if nai.Type == tree.NAIIPv4Node || nai.Type == tree.NAIIPv6Node {
		node, _ := t.NodeAt(nai.Local)
		return owner{node, NoLink}, true
	}
	if node, ok := t.NodeAt(nai.Local); ok && nai.Type == tree.NAIUnnumbered {
		if link := t.linkWithInterface(node, nai.LocalID); link != NoLink {
			return owner{t.links[link].Other(node), link}, false
		}
	}
	if o, ok := t.byAddr.get(nai.Local); ok && o.link != NoLink {
		if far, known := t.NodeAt(nai.Remote); !known || far == t.links[o.link].Other(o.node) {
			return owner{t.links[o.link].Other(o.node), o.link}, false
		}
	}
	if o, ok := t.byAddr.get(nai.Remote); ok {
		return o, false
	}
	return owner{NoNode, NoLink}, false
}

// linkWithInterface returns the one link on an unnumbered interface of a node, or NoLink.
func (t *Topology) linkWithInterface(node NodeID, interfaceID uint32) LinkID {
	if node == NoNode || interfaceID == 0 {
		return NoLink
	}
	for _, id := range t.LinksAt(node) {
		if near, _ := t.links[id].Ends(node); near.InterfaceID == interfaceID && t.links[id].LAN == "" {
			return id
		}
	}
	return NoLink
}

// walk is the state of Resolve.
type walk struct {
	Route
	t       *Topology
	path    tree.Path
	index   int
	lost    bool   // an unknown hop came after the last node
	leaving LinkID // the last node's outgoing interface, if a hop named it
	doubt   *ResolveError
	// With allRoutes, equal-cost stretches are no doubt. equalCost holds their indexes in Links.
	allRoutes bool
	equalCost []int
}

func (w *walk) add(node NodeID, link LinkID) {
	w.Nodes, w.Links = append(w.Nodes, node), append(w.Links, link)
	w.lost, w.leaving = false, NoLink
}

func (w *walk) note(doubt Doubt, to NodeID) {
	if w.doubt == nil {
		w.doubt = &ResolveError{Index: w.index, Hop: w.path[w.index], Doubt: doubt, From: w.End(), To: to, in: w.t}
	}
}

func (w *walk) follow(hop tree.Hop) {
	if hop.Kind() == tree.KindLabel {
		return
	}
	at := w.End()
	if w.lost {
		at = NoNode
	}
	to, bySPF := w.t.target(at, hop)
	if hop.Kind() == tree.KindSRv6 && to.link != NoLink && at != NoNode {
		// An SRv6 adjacency SID is routed to its node first.
		if start := w.t.links[to.link].Other(to.node); start != at {
			w.followSPF(start)
		}
	}
	switch {
	case to.node == NoNode:
		w.note(UnknownHop, NoNode)
		w.lost = true
	case to.node == w.End():
		w.lost = false
		w.noteInterface(to.link)
	case w.lost:
		w.add(to.node, NoLink)
	case hop.IsLoose():
		w.note(LooseHop, to.node)
		w.add(to.node, NoLink)
	case bySPF:
		w.followSPF(to.node)
	default:
		w.step(to)
	}
}

// step crosses one link to a neighbour.
func (w *walk) step(to owner) {
	link, at := NoLink, w.End()
	joins := func(id LinkID) bool { return id != NoLink && w.t.links[id].joins(at, to.node) }
	switch between := w.t.LinksBetween(at, to.node); {
	case joins(to.link):
		link = to.link
	case joins(w.leaving):
		link = w.leaving
	case w.onLAN(between) != NoLink:
		link = w.onLAN(between)
	case len(between) == 1:
		link = between[0]
	case len(between) == 0:
		w.note(NotAdjacent, to.node)
	default:
		w.note(ParallelLinks, to.node)
	}
	w.add(to.node, link)
	if to.link != link {
		w.leaving = to.link
	}
}

// onLAN returns the one of some links that has the hop's address on a LAN. Such an address is on
// a link to each other router there, so it names no link by itself.
func (w *walk) onLAN(between []LinkID) LinkID {
	for _, id := range between {
		_, far := w.t.links[id].Ends(w.End())
		if w.t.links[id].LAN != "" && far.Addr.IsValid() && far.Addr == w.path[w.index].Addr() {
			return id
		}
	}
	return NoLink
}

// noteInterface takes an interface of the last node as the way in, if that was open, or else the way out.
func (w *walk) noteInterface(link LinkID) {
	last := len(w.Links) - 1
	switch {
	case link == NoLink || last >= 0 && w.Links[last] == link:
	case w.doubt != nil && w.doubt.Doubt == ParallelLinks && w.doubt.To == w.End() && w.Links[last] == NoLink &&
		w.t.links[link].joins(w.Nodes[last], w.End()):
		w.Links[last], w.doubt = link, nil
	default:
		w.leaving = link
	}
}

func (w *walk) followSPF(to NodeID) {
	links, doubt := w.t.shortestPaths(w.End()).linksTo(w.t, to)
	if doubt == EqualCost && w.allRoutes {
		w.equalCost = append(w.equalCost, len(w.Links))
		w.add(to, NoLink)
	} else if doubt != "" {
		w.note(doubt, to)
		w.add(to, NoLink)
	}
	for _, id := range links {
		w.add(w.t.links[id].Other(w.End()), id)
	}
}
