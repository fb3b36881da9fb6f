package spec

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/units"
	"github.com/pcepcon/pcepcon/tree/compute"
	"github.com/pcepcon/pcepcon/tree/topology"
)

// DefaultPriorities fill the rest of an LSPA object of which only a part is
// given. They are the lowest, so the LSP preempts nothing.
var DefaultPriorities = lspview.Priorities{Setup: 7, Hold: 7}

// Same reports whether two optional values are both absent, or equal.
func Same[T comparable](a, b *T) bool {
	return a == b || a != nil && b != nil && *a == *b
}

// Or returns a copy of an optional value, or of fallback if it is absent.
func Or[T any](value *T, fallback T) *T {
	if value != nil {
		fallback = *value
	}
	return &fallback
}

// metricKind is the meaning of a METRIC object's type.
type metricKind struct {
	metric    topology.Metric
	wholeTree bool
}

// metricTypes are from RFC 5440 §7.8, RFC 8306 §3.6.2 and, for delay, the IANA registry.
var metricTypes = map[uint8]metricKind{
	1: {topology.IGP, false}, 2: {topology.TE, false}, 3: {topology.HopCount, false}, 12: {topology.Delay, false},
	8: {topology.IGP, true}, 9: {topology.TE, true}, 10: {topology.HopCount, true}, 15: {topology.Delay, true},
}

// SetMetric gives the LSP a metric or a bound, in place of any of the same kind.
func (l *LSP) SetMetric(b compute.Bound, bound bool) {
	m := lspview.Metric{Value: float32(b.Max), Bound: bound}
	for number, kind := range metricTypes {
		if kind == (metricKind{b.Metric, b.WholeTree}) {
			m.Type = number
		}
	}
	i := slices.IndexFunc(l.Metrics, func(old lspview.Metric) bool { return old.Type == m.Type && old.Bound == bound })
	if i < 0 {
		l.Metrics = append(l.Metrics, m)
	} else if l.Metrics[i].Value != m.Value {
		l.Metrics[i] = m
	}
}

// Constrain adds what the LSP's own attributes demand of its paths.
func (l *LSP) Constrain(c compute.Constraints) compute.Constraints {
	c.Bandwidth = *Or(l.Bandwidth, 0)
	if p := l.Priorities; p != nil {
		c.ExcludeAny, c.IncludeAny, c.IncludeAll = p.ExcludeAny, p.IncludeAny, p.IncludeAll
	}
	c.Bounds = nil
	for _, m := range l.Metrics {
		// A peer may send anything, NaN included.
		if kind, known := metricTypes[m.Type]; known && m.Bound && m.Value >= 0 && m.Value < 1<<48 {
			c.Bounds = append(c.Bounds, compute.Bound{Metric: kind.metric, Max: int64(m.Value), WholeTree: kind.wholeTree})
		}
	}
	return c
}

// Setting is one attribute in words. Value is empty if it is not set.
type Setting struct{ Name, Value string }

// Settings lists the same attributes in the same order for any LSP, even a nil one.
func (l *LSP) Settings() []Setting {
	var bandwidth, setup, hold, affinities, admin, binding, color, preference string
	if l == nil {
		l = &LSP{}
	} else if admin = "down"; l.AdminUp {
		admin = "up"
	}
	if l.Bandwidth != nil {
		bandwidth = units.Bandwidth(*l.Bandwidth)
	}
	if p := l.Priorities; p != nil {
		setup, hold = strconv.Itoa(int(p.Setup)), strconv.Itoa(int(p.Hold))
		if p.ExcludeAny|p.IncludeAny|p.IncludeAll != 0 {
			affinities = fmt.Sprintf("exclude-any %#x, include-any %#x, include-all %#x", p.ExcludeAny, p.IncludeAny, p.IncludeAll)
		}
	}
	if l.Binding != nil {
		binding = l.Binding.String()
	}
	if p := l.Policy; p != nil {
		color = fmt.Sprint(p.Color)
		if p.Preference != 0 {
			preference = fmt.Sprint(p.Preference)
		}
	}
	return []Setting{
		{"bandwidth", bandwidth}, {"setup priority", setup}, {"hold priority", hold}, {"affinities", affinities},
		{"metric", l.metricWords(false)}, {"bounds", l.metricWords(true)}, {"admin state", admin},
		{"binding SID", binding}, {"color", color}, {"preference", preference}, {"groups", l.groupWords()},
	}
}

func (l *LSP) metricWords(bounds bool) string {
	var words []string
	for _, m := range l.Metrics {
		if m.Bound != bounds {
			continue
		}
		name := fmt.Sprintf("type %d", m.Type)
		if kind, known := metricTypes[m.Type]; known && kind.wholeTree {
			name = "tree-" + kind.metric.String()
		} else if known {
			name = kind.metric.String()
		}
		words = append(words, name+"="+strconv.FormatFloat(float64(m.Value), 'f', -1, 32))
	}
	return strings.Join(words, ", ")
}

func (l *LSP) groupWords() string {
	var words []string
	for _, m := range slices.SortedFunc(slices.Values(l.Groups), func(a, b Membership) int { return cmp.Compare(a.ID, b.ID) }) {
		words = append(words, fmt.Sprintf("%d (%s)", m.ID, m.Disjointness))
	}
	return strings.Join(words, ", ")
}
