// Package demand puts what PCEP says of an LSP in the terms of package compute, so
// that the operator's changes and the routers' requests are computed alike.
package demand

import (
	"cmp"
	"math"
	"net/netip"
	"slices"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/wire"
	"github.com/pcepcon/pcepcon/tree/compute"
	"github.com/pcepcon/pcepcon/tree/topology"
)

// Constrain gives d, whose root is set, every constraint that an LSP must meet. What it only
// wishes for is left to [Routing.GrantWishes], once d is complete. t may be nil.
func Constrain(t *topology.Topology, d *compute.Demand, a lspview.Attributes) (r Routing) {
	c := &d.Constraints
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
	if depth, bounded := SIDDepth(a); bounded && (c.MaxSIDs == 0 || depth < c.MaxSIDs) {
		c.MaxSIDs = depth
	}
	if t != nil {
		r = routingOf(t, d.Root, a)
		r.apply(d)
	}
	return r
}

// OfEachPath returns the constraints that each path of an LSP must meet, whatever its other paths are.
func OfEachPath(t *topology.Topology, root topology.NodeID, setup lspview.SetupType, a lspview.Attributes) compute.Constraints {
	d := compute.Demand{Root: root}
	a.Bandwidth, a.BNC = cmp.Or(a.Bandwidth, a.ActualBandwidth), nil
	Constrain(t, &d, a)
	for i := range d.Bounds {
		d.Bounds[i].WholeTree = false // No path may cost more than its whole tree may.
	}
	if setup == lspview.RSVPTE {
		d.MaxSIDs = 0
	} else if d.MaxSIDs > 0 {
		LimitSegments(&d.Constraints, setup)
	}
	return d.Constraints
}

// SIDDepth returns an LSP's bound on the number of its segments (RFC 8664 §4.5).
func SIDDepth(a lspview.Attributes) (depth int, bounded bool) {
	for _, m := range a.Metrics {
		if m.Bound && m.Type == uint8(wire.MetricSIDDepth) && m.Value >= 0 && m.Value < math.MaxUint16 {
			return int(m.Value), true
		}
	}
	return 0, false
}

// Root finds a head end by its source address, else by its router's node name. t may be nil.
func Root(t *topology.Topology, source netip.Addr, node string) (topology.NodeID, bool) {
	if id, ok := t.NodeAt(source); ok || t == nil {
		return id, ok
	}
	id, err := t.Find(node)
	return id, err == nil
}

// objectives are the functions of RFC 8306 §3.6.1.
var objectives = []wire.ObjectiveCode{compute.SPT: wire.ObjectiveSPT, compute.MCT: wire.ObjectiveMCT}

// Objective reports false for a function that is not one for trees.
func Objective(function wire.ObjectiveCode) (compute.Objective, bool) {
	i := slices.Index(objectives, function)
	return compute.Objective(max(i, 0)), i >= 0
}

// ObjectiveCode is the inverse of Objective.
func ObjectiveCode(o compute.Objective) wire.ObjectiveCode { return objectives[o] }
