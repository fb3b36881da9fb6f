package demand

import (
	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/tree"
	"github.com/pcepcon/pcepcon/tree/topology"
)

// A HopForm is how a router wants the hops of a computed RSVP-TE path named. Its
// values are those of the setting. The empty one is interfaces.
type HopForm string

// The forms besides interfaces.
const (
	RouterIDs HopForm = "router-ids"
	Loose     HopForm = "loose"
)

// Addresses writes a route for RSVP-TE.
func (f HopForm) Addresses(t *topology.Topology, route topology.Route) tree.Path {
	switch f {
	case RouterIDs:
		return t.Hops(route)
	case Loose:
		var path tree.Path
		for _, node := range route.Nodes[1:] {
			path = append(path, tree.Loose(t.Node(node).RouterID))
		}
		return path
	}
	return t.InterfaceHops(route)
}

// Hops writes a route as a setup type needs it.
func (f HopForm) Hops(t *topology.Topology, setup lspview.SetupType, route topology.Route) (tree.Path, error) {
	switch setup {
	case lspview.SRMPLS:
		return t.Segments(route)
	case lspview.SRv6:
		return t.SRv6Segments(route)
	}
	return f.Addresses(t, route), nil
}
