package lab

import (
	"net/netip"
	"slices"

	"github.com/pcepcon/pcepcon/pcepclient/wire"
	"github.com/pcepcon/pcepcon/tree"
	"github.com/pcepcon/pcepcon/tree/topology"
)

const (
	nodeIDFlag     = 0x20 // RFC 4561 §3
	globalLabel    = 0x01 // RFC 3209 §4.4.1.3
	firstRSVPLabel = 300_000
)

// recordedPath is a leaf's actual path as the router reports it: one hop for
// each router, or nothing.
func (r *router) recordedPath(l *lsp, leaf *subLSP, form choice) tree.Path {
	switch {
	case !leaf.live() || form == none:
		return nil
	case l.setup != wire.SetupRSVP || !slices.Contains([]choice{routerIDs, interfaces, both, bothReversed}, form):
		return leaf.recorded
	}
	var path tree.Path
	for i, id := range leaf.route.Links {
		node := leaf.route.Nodes[i+1]
		addr := r.net.routerAddress(node, l.root)
		if in := r.net.interfaceAddress(id, node, l.root); in.IsValid() && form != routerIDs {
			addr = in
		}
		path = append(path, tree.Address(addr))
	}
	outside := slices.IndexFunc(leaf.recorded, func(hop tree.Hop) bool {
		_, known := r.net.nodeAt(hop.Addr())
		return !known
	})
	if outside >= 0 {
		path = append(path, leaf.recorded[outside:]...)
	}
	return path
}

// routerAddress is a node's own address in the family of like, or else its router ID.
func (n *network) routerAddress(node topology.NodeID, like netip.Addr) netip.Addr {
	if addr := addressLike(n.Node(node), like); addr.IsValid() {
		return addr
	}
	return n.Node(node).RouterID
}

// interfaceAddress is a node's address on a link, in the family of like, or the zero Addr.
func (n *network) interfaceAddress(id topology.LinkID, node topology.NodeID, like netip.Addr) netip.Addr {
	end, _ := n.Link(id).Ends(node)
	for _, addr := range []netip.Addr{end.Addr, end.Addr6} {
		if addr.IsValid() && addr.Is4() == like.Is4() {
			return addr
		}
	}
	return netip.Addr{}
}

// decorate adds to an RRO or SRRO what each router records besides its one hop:
// its node ID, before or after the interface (RFC 4561 §3), and its label.
func (r *router) decorate(l *lsp, route *wire.Route) {
	s := &r.Style
	if route == nil || l.setup != wire.SetupRSVP {
		return
	}
	var all []wire.Subobject
	for i, sub := range route.Subobjects {
		hop, isAddress := sub.(*wire.IPPrefix)
		node, known := topology.NoNode, false
		if isAddress {
			node, known = r.net.nodeAt(hop.Addr)
		}
		if !known {
			all = append(all, sub)
			continue
		}
		nodeID := wire.Host(r.net.routerAddress(node, l.root))
		nodeID.Flags = nodeIDFlag
		var label []wire.Subobject
		if s.Labels {
			label = append(label, &wire.Label{Flags: globalLabel, CType: 1, Value: firstRSVPLabel + uint32(node)<<8&0x7ff00 + uint32(l.lspID&0xff)})
		}
		namesTwice := s.RRO == both || s.RRO == bothReversed
		switch {
		case i == 0 && route.Kind == wire.SRRO && s.BranchRouterIDs:
			all = append(all, nodeID)
		case !namesTwice:
			all = append(append(all, hop), label...)
		case hop.Addr == nodeID.Addr: // The link has no address.
			all = append(append(all, nodeID), label...)
		case s.RRO == both:
			all = append(append(all, nodeID, hop), label...)
		default:
			all = append(append(append(all, hop), label...), nodeID)
		}
	}
	route.Subobjects = all
}
