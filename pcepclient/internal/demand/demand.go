// Package demand translates between PCEP's numbers and the terms of package
// compute, for both the operator's changes and the routers' requests.
package demand

import (
	"net/netip"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/wire"
	"github.com/pcepcon/pcepcon/tree"
	"github.com/pcepcon/pcepcon/tree/compute"
	"github.com/pcepcon/pcepcon/tree/topology"
)

// Measure is the meaning of a METRIC object's type.
type Measure struct {
	Metric    topology.Metric
	WholeTree bool
}

var measures = map[wire.MetricType]Measure{
	wire.MetricIGP: {topology.IGP, false}, wire.MetricP2MPIGP: {topology.IGP, true},
	wire.MetricTE: {topology.TE, false}, wire.MetricP2MPTE: {topology.TE, true},
	wire.MetricHops: {topology.HopCount, false}, wire.MetricP2MPHops: {topology.HopCount, true},
	wire.MetricDelay: {topology.Delay, false}, wire.MetricP2MPDelay: {topology.Delay, true},
}

// MeasureOf reports false for a metric that a topology does not hold.
func MeasureOf(t wire.MetricType) (Measure, bool) {
	m, known := measures[t]
	return m, known
}

// Type is the inverse of MeasureOf.
func (m Measure) Type() wire.MetricType {
	for t, other := range measures {
		if other == m {
			return t
		}
	}
	return 0
}

// Constrain returns c with the bandwidth, affinities and bounds of an LSP.
func Constrain(c compute.Constraints, a lspview.Attributes) compute.Constraints {
	c.Bandwidth, c.Bounds = 0, nil
	if a.Bandwidth != nil {
		c.Bandwidth = *a.Bandwidth
	}
	if p := a.Priorities; p != nil {
		c.ExcludeAny, c.IncludeAny, c.IncludeAll = p.ExcludeAny, p.IncludeAny, p.IncludeAll
	}
	for _, m := range a.Metrics {
		// A peer may send anything, NaN included.
		if measure, known := measures[wire.MetricType(m.Type)]; known && m.Bound && m.Value >= 0 && m.Value < 1<<48 {
			c.Bounds = append(c.Bounds, compute.Bound{Metric: measure.Metric, Max: int64(m.Value), WholeTree: measure.WholeTree})
		}
	}
	return c
}

// Root finds a head end by its source address, else by its router's node name. t may be nil.
func Root(t *topology.Topology, source netip.Addr, node string) (topology.NodeID, bool) {
	if id, ok := t.NodeAt(source); ok || t == nil {
		return id, ok
	}
	id, err := t.Find(node)
	return id, err == nil
}

// Hops writes a route as a setup type needs it.
func Hops(t *topology.Topology, setup lspview.SetupType, route topology.Route) (tree.Path, error) {
	switch setup {
	case lspview.SRMPLS:
		return t.Segments(route)
	case lspview.SRv6:
		return t.SRv6Segments(route)
	}
	return t.Hops(route), nil
}

// Diversity returns the kinds of disjointness that d asks for.
func Diversity(d lspview.Disjointness) (kinds compute.Diversity) {
	for kind, asked := range map[compute.Diversity]bool{compute.Link: d.Link, compute.Node: d.Node, compute.SRLG: d.SRLG} {
		if asked {
			kinds |= kind
		}
	}
	return kinds
}

// Disjointness is the inverse of Diversity.
func Disjointness(kinds compute.Diversity) lspview.Disjointness {
	return lspview.Disjointness{Link: kinds&compute.Link != 0, Node: kinds&compute.Node != 0, SRLG: kinds&compute.SRLG != 0}
}

// Relaxation returns compute.LeastShared for a function that is not one of RFC 8800 §5.3.
func Relaxation(function wire.ObjectiveCode) compute.Relaxation {
	return map[wire.ObjectiveCode]compute.Relaxation{
		wire.ObjectiveMSL: compute.MSL, wire.ObjectiveMSS: compute.MSS, wire.ObjectiveMSN: compute.MSN,
	}[function]
}
