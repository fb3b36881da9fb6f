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
	return t.pin(r, "SID", func(from, to NodeID) tree.Hop {
		if t.nodes[to].SID == 0 {
			return tree.Hop{}
		}
		return tree.SRLabel(t.labelAt(from, to))
	}, func(near End) tree.Hop {
		if near.SID == 0 {
			return tree.Hop{}
		}
		return tree.SRLabel(near.SID)
	})
}

// SRv6Segments is Segments for SRv6.
func (t *Topology) SRv6Segments(r Route) (tree.Path, error) {
	const unknownBehavior = 0xffff // the opaque value, RFC 9603 §4.3.1
	segment := func(end End) tree.Hop {
		if !end.SRv6SID.IsValid() {
			return tree.Hop{}
		}
		return tree.SRv6(tree.SRv6Segment{SID: end.SRv6SID, SRv6Detail: tree.SRv6Detail{Behavior: unknownBehavior}})
	}
	return t.pin(r, "SRv6 SID", func(_, to NodeID) tree.Hop { return segment(End{SRv6SID: t.nodes[to].SRv6SID}) }, segment)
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
		near, far := t.links[link].ends(from)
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
			return nil, fmt.Errorf("link %s is not the only shortest way from %s to %s, and the topology has no adjacency %s for it",
				t.LinkName(link), t.nodes[from].Name, t.nodes[far.Node].Name, kind)
		}
	}
	return path, nil
}

// labelAt returns the label by which node at knows the SID of node to (RFC 8402 §3.1.2).
func (t *Topology) labelAt(at, to NodeID) uint32 {
	reader, target := &t.nodes[at], &t.nodes[to]
	if reader.SRGB == 0 || target.SRGB == 0 {
		return target.SID
	}
	return reader.SRGB + target.SID - target.SRGB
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
		for _, id := range t.adjacent[at] {
			if near, far := t.links[id].ends(at); near.SID == label {
				return owner{far.Node, id}
			}
		}
		if nodes := t.bySID[label-t.nodes[at].SRGB]; len(nodes) == 1 && t.labelAt(at, nodes[0]) == label {
			return owner{nodes[0], NoLink}
		}
	}
	if node, ok := t.byLabel[label]; ok && node != NoNode && (at == NoNode || t.labelAt(at, node) == label) {
		return owner{node, NoLink}
	}
	return owner{NoNode, NoLink}
}
