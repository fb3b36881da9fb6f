package lab

import (
	"context"
	"net/netip"
	"slices"

	"github.com/pcepcon/pcepcon/tree/compute"
	"github.com/pcepcon/pcepcon/tree/topology"
)

// A network is the topology as the routers find it: what it marks as down has really failed.
type network struct {
	*topology.Topology
	intact    *topology.Topology
	knownOnly bool // Addresses outside the topology lead nowhere.
	// aliases are the addresses that routers speak PCEP from. A PCE that has no
	// topology knows them by nothing else.
	aliases map[netip.Addr]topology.NodeID
	routes  map[routeKey]topology.Route // shortest ones, until the next failure or repair
}

type routeKey struct {
	over      *topology.Topology
	from, to  topology.NodeID
	bandwidth float64
}

func newNetwork(t *topology.Topology, knownOnly bool) *network {
	return &network{Topology: t, intact: t, knownOnly: knownOnly, aliases: map[netip.Addr]topology.NodeID{}, routes: map[routeKey]topology.Route{}}
}

// alias records an address of a node. One that several share is nobody's.
func (n *network) alias(addr netip.Addr, node topology.NodeID) {
	if other, taken := n.aliases[addr]; taken && other != node {
		node = topology.NoNode
	}
	n.aliases[addr] = node
}

func (n *network) nodeAt(addr netip.Addr) (topology.NodeID, bool) {
	if node, ok := n.NodeAt(addr); ok {
		return node, true
	}
	node, ok := n.aliases[addr]
	return node, ok && node != topology.NoNode
}

// shortest is the IGP's route, or the zero Route if there is none.
func (n *network) shortest(over *topology.Topology, from, to topology.NodeID, bandwidth float64) topology.Route {
	if from == to {
		return topology.Route{Nodes: []topology.NodeID{from}}
	}
	key := routeKey{over, from, to, bandwidth}
	route, known := n.routes[key]
	if !known {
		demand := compute.Demand{Root: from, Leaves: []topology.NodeID{to}, Constraints: compute.Constraints{Bandwidth: bandwidth}}
		route = compute.Tree(context.Background(), over, demand).Routes[0]
		n.routes[key] = route
	}
	return route
}

// attachment is the node that an address outside the topology hangs off. It
// follows from the address, so it is the same in every run.
func (n *network) attachment(root topology.NodeID, host netip.Addr) topology.NodeID {
	bytes, count := host.As16(), len(n.Nodes())
	for at := int(bytes[14])<<8 | int(bytes[15]); ; at++ {
		if node := topology.NodeID(at % count); len(n.shortest(n.intact, root, node, 0).Nodes) > 0 {
			return node
		}
	}
}

// outage says what stops traffic on a route now, or is nil.
func (n *network) outage(route topology.Route) *fault {
	if root := route.Nodes[0]; n.Node(root).State == topology.Down {
		return n.rsvpFault(root, noRoute, "the router is down")
	}
	if i := slices.IndexFunc(route.Links, func(id topology.LinkID) bool { return !n.Forwards(id) }); i >= 0 {
		return n.rsvpFault(route.Nodes[i], noRoute, "link %s is down", n.LinkName(route.Links[i]))
	}
	return nil
}

// admit checks a bandwidth, in bits a second, against each link's capacity.
func (n *network) admit(route topology.Route, bandwidth float64) *fault {
	for i, id := range route.Links {
		if !n.Carries(topology.Direction{Link: id, From: route.Nodes[i]}, bandwidth) {
			return n.rsvpFault(route.Nodes[i], noBandwidth, "link %s has too little bandwidth", n.LinkName(id))
		}
	}
	return nil
}
