package topology

import (
	"fmt"
	"slices"

	"github.com/pcepcon/pcepcon/tree"
)

// Segments returns a shortest SR-MPLS label stack that holds traffic to the
// route. A node SID covers a stretch only where that is the one shortest IGP
// path; elsewhere an adjacency SID is needed, and the error names the missing one.
func (t *Topology) Segments(r Route) (tree.Path, error) {
	return t.pin(r, "SID", t.NodeSID, func(near End) tree.Hop {
		if near.SID == 0 {
			return tree.Hop{}
		}
		return tree.SRLabel(near.SID)
	})
}

// SRv6Segments is Segments for SRv6.
func (t *Topology) SRv6Segments(r Route) (tree.Path, error) {
	return t.pin(r, "SRv6 SID", t.SRv6NodeSID, srv6Segment)
}

// NodeSID returns the SR-MPLS segment by which one node sends to another, or the zero Hop if it has none.
func (t *Topology) NodeSID(from, to NodeID) tree.Hop {
	if label := t.labelAt(from, to); label != 0 {
		return tree.SRLabel(label)
	}
	return tree.Hop{}
}

// SRv6NodeSID is NodeSID for SRv6.
func (t *Topology) SRv6NodeSID(_, to NodeID) tree.Hop {
	return srv6Segment(End{SRv6SID: t.nodes[to].SRv6SID})
}

// srv6Segment returns the zero Hop for an end that has no SID.
func srv6Segment(end End) tree.Hop {
	const unknownBehavior = 0xffff // the opaque value, RFC 9603 §4.3.1
	if !end.SRv6SID.IsValid() {
		return tree.Hop{}
	}
	return tree.SRv6(tree.SRv6Segment{SID: end.SRv6SID, SRv6Detail: tree.SRv6Detail{Behavior: unknownBehavior}})
}

// pin covers a route with the segments that its two functions give; they return
// the zero Hop for a SID that the topology lacks. Part of a sole shortest path is
// one too, so taking the farthest node each time gives the fewest segments.
func (t *Topology) pin(r Route, kind string, node func(from, to NodeID) tree.Hop, adjacency func(near End) tree.Hop) (tree.Path, error) {
	if slices.Contains(r.Links, NoLink) {
		return nil, fmt.Errorf("part of the path is not known, so no %ss can be chosen for it", kind)
	}
	var path tree.Path
	for at := 0; at < len(r.Links); {
		from, link := r.Nodes[at], r.Links[at]
		near, far := t.links[link].Ends(from)
		hop, next := adjacency(near), at+1
		spf, reach := t.shortestPaths(from), at
		for ; reach < len(r.Links) && spf.isOnlyWay(r.Nodes[reach+1], r.Links[reach]); reach++ {
			if h := node(from, r.Nodes[reach+1]); h.Kind() != tree.KindNone {
				hop, next = h, reach+1
			}
		}
		switch {
		case hop.Kind() != tree.KindNone:
			path, at = append(path, hop), next
		case reach > at:
			return nil, fmt.Errorf("the topology has no %s for node %s, nor for link %s", kind, t.nodes[far.Node].Name, t.LinkName(link))
		default:
			return nil, fmt.Errorf("link %s is not the only shortest path from %s to %s, and the topology has no adjacency %s for it",
				t.LinkName(link), t.nodes[from].Name, t.nodes[far.Node].Name, kind)
		}
	}
	return path, nil
}

// labelAt returns the label by which node at knows the SID of node to (RFC 8402 §3.1.2),
// or zero if it has none.
func (t *Topology) labelAt(at, to NodeID) uint32 {
	reader, target := &t.nodes[at], &t.nodes[to]
	if reader.SRGB == 0 || target.SRGB == 0 || target.SID == 0 {
		return target.SID
	}
	sidIndex, inBlock := target.indexOf(target.SID)
	if !inBlock {
		return target.SID
	}
	return reader.labelOf(sidIndex)
}

// labelOf returns the label at an index of the node's SRGB, or zero if the block is too small.
func (n *Node) labelOf(index uint32) uint32 {
	if len(n.SRGBRanges) == 0 {
		return n.SRGB + index
	}
	for _, r := range n.SRGBRanges {
		if index < r.Size {
			return r.First + index
		}
		index -= r.Size
	}
	return 0
}

// indexOf is the reverse of labelOf. A label outside the block is its own index.
func (n *Node) indexOf(label uint32) (index uint32, inBlock bool) {
	if len(n.SRGBRanges) == 0 {
		return label - n.SRGB, true
	}
	for _, r := range n.SRGBRanges {
		if label-r.First < r.Size {
			return index + label - r.First, true
		}
		index += r.Size
	}
	return label, false
}

func (n *Node) inRanges(label uint32) bool {
	_, inBlock := n.indexOf(label)
	return inBlock && len(n.SRGBRanges) > 0
}

// linkWithSID returns the link that an adjacency SID of a node leads over. A router may give the
// label of a withdrawn link to another, which then counts.
func (t *Topology) linkWithSID(at NodeID, label uint32) LinkID {
	found := NoLink
	for _, id := range t.LinksAt(at) {
		l := &t.links[id]
		sid, others := l.A.SID, l.otherSIDs(0)
		if l.A.Node != at {
			sid, others = l.B.SID, l.otherSIDs(1)
		}
		if sid != label && !slices.Contains(others, label) {
			continue
		}
		if l.Withdrawn.IsZero() {
			return id
		}
		found = id
	}
	return found
}

// targetOfSID reads an SR-MPLS SID as node at would. If at is NoNode, only a
// label that means the same everywhere can be read.
func (t *Topology) targetOfSID(at NodeID, s tree.Segment) owner {
	if s.Form == tree.SIDIndex {
		if nodes := t.bySID[s.SID]; len(nodes) == 1 && t.nodes[nodes[0]].SRGB != 0 {
			return owner{nodes[0], NoLink}
		}
	}
	label, ok := s.Label()
	if !ok || label == 0 {
		return owner{NoNode, NoLink}
	}
	if at != NoNode {
		if id := t.linkWithSID(at, label); id != NoLink {
			return owner{t.links[id].Other(at), id}
		}
		sidIndex, _ := t.nodes[at].indexOf(label)
		if nodes := t.bySID[sidIndex]; len(nodes) == 1 && t.labelAt(at, nodes[0]) == label {
			return owner{nodes[0], NoLink}
		}
	}
	if node, ok := t.byLabel[label]; ok && node != NoNode && (at == NoNode || t.labelAt(at, node) == label) {
		return owner{node, NoLink}
	}
	return owner{NoNode, NoLink}
}
