package lab

import (
	"errors"
	"slices"

	"github.com/pcepcon/pcepcon/pcepclient/wire"
	"github.com/pcepcon/pcepcon/tree"
	"github.com/pcepcon/pcepcon/tree/topology"
)

// checkSegments applies the rules of RFC 8664 §5 and RFC 9603 §5 that depend on
// the router. wire.Route.CheckSegments has the others.
func (r *routerSpec) checkSegments(setup wire.SetupType, path tree.Path) *fault {
	kind := path[0].Kind()
	switch {
	case kind == tree.KindSRv6 && setup != wire.SetupSRv6:
		return refusal(wire.ErrSRv6NotAdvertised)
	case (kind == tree.KindSR) != (setup == wire.SetupSR), kind != tree.KindSRv6 && setup == wire.SetupSRv6:
		return unacceptable("the hops are not valid for %s", setup)
	case kind == tree.KindSR && len(path) > int(r.MSD):
		return refusalf(wire.ErrTooManySegments, "%d segments, and the MSD is %d", len(path), r.MSD)
	case kind == tree.KindSRv6 && len(path) > int(r.MSD):
		return refusalf(wire.ErrTooManySRv6Segments, "%d segments, and the MSD is %d", len(path), r.MSD)
	case kind == tree.KindSR && slices.ContainsFunc(path, hasReservedLabel):
		return refusal(wire.ErrBadLabel)
	}
	return nil
}

const firstFreeLabel = 16 // RFC 3032 §2.1

func hasReservedLabel(hop tree.Hop) bool {
	const explicitNull4, explicitNull6 = 0, 2
	label, ok := hop.Segment().Label()
	return ok && label < firstFreeLabel && label != explicitNull4 && label != explicitNull6
}

// followSegments follows a segment list as packets would now. A head end can check only
// the first segment (RFC 8664 §5.2.2), so the route stops at a later one that
// the topology lacks.
func (n *network) followSegments(root topology.NodeID, path tree.Path) (topology.Route, *fault) {
	known, err := n.Resolve(root, path)
	if doubt, ok := errors.AsType[*topology.ResolveError](err); ok && doubt.Index == 0 && doubt.Doubt == topology.UnknownHop {
		if f := n.unknownSegment(root, path[0]); f != nil {
			return topology.Route{}, f
		}
	}
	route := topology.Route{Nodes: []topology.NodeID{root}}
	for i, link := range known.Links {
		from, to := known.Nodes[i], known.Nodes[i+1]
		if to == topology.NoNode {
			break
		}
		way := topology.Route{Nodes: known.Nodes[i : i+2], Links: known.Links[i : i+1]}
		if link == topology.NoLink {
			way = n.shortest(n.Topology, from, to, 0)
		}
		if len(way.Nodes) == 0 {
			return topology.Route{}, &fault{text: "no route to " + n.Node(to).Name, failure: wire.FailureUnknown}
		}
		route.Nodes, route.Links = append(route.Nodes, way.Nodes[1:]...), append(route.Links, way.Links...)
	}
	return route, nil
}

// unknownSegment refuses a first segment, unless the topology has no SIDs to go by.
func (n *network) unknownSegment(root topology.NodeID, hop tree.Hop) *fault {
	switch node := n.Node(root); {
	case hop.Kind() == tree.KindSR && hop.Segment().Form == tree.SIDAbsent:
		return refusalf(wire.ErrUnresolvedNAI, "no router has %s", hop)
	case hop.Kind() == tree.KindSR && node.SID != 0, hop.Kind() == tree.KindSRv6 && node.SRv6SID.IsValid():
		return refusalf(wire.ErrUnknownSID, "%s knows no SID %s", node.Name, hop)
	}
	return nil
}
