package demand

import (
	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/wire"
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
	// The P2MP path delay is that of the slowest path. No type sums the delays of a tree's links.
	wire.MetricDelay: {topology.Delay, false}, wire.MetricP2MPDelay: {topology.Delay, false},
}

// MeasureOf reports false for a metric that a topology does not hold.
func MeasureOf(t wire.MetricType) (Measure, bool) {
	m, known := measures[t]
	return m, known
}

// Type is the inverse of MeasureOf, for a tree or a point-to-point LSP. It
// reports false for a measure that PCEP has no type for.
func (m Measure) Type(p2mp bool) (wire.MetricType, bool) {
	switch {
	case m == measures[wire.MetricDelay] && p2mp:
		return wire.MetricP2MPDelay, true
	case m == measures[wire.MetricDelay]:
		return wire.MetricDelay, true
	}
	for t, other := range measures {
		if other == m {
			return t, true
		}
	}
	return 0, false
}

// Minimized returns the metric that an LSP is to be optimised for, which its
// router reports as one that is no bound and has no value (RFC 8231 §6.1).
func Minimized(a lspview.Attributes) (topology.Metric, bool) {
	for _, m := range a.Metrics {
		if measure, known := MeasureOf(wire.MetricType(m.Type)); known && !m.Bound && !m.Computed && m.Value == 0 {
			return measure.Metric, true
		}
	}
	return topology.IGP, false
}
