package spec

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/internal/demand"
	"github.com/pcepcon/pcepcon/pcepclient/wire"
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

// SetMetric gives the LSP a metric or a bound, in place of any of the same kind.
func (l *LSP) SetMetric(b compute.Bound, bound bool) error {
	kind, known := demand.Measure{Metric: b.Metric, WholeTree: b.WholeTree}.Type(l.P2MP)
	if !known {
		return fmt.Errorf("PCEP has no metric for the sum of a tree's delays; write %s=, which holds for each path", b.Metric)
	}
	m := lspview.Metric{Type: uint8(kind), Value: float32(b.Max), Bound: bound}
	i := slices.IndexFunc(l.Metrics, func(old lspview.Metric) bool { return old.Type == m.Type && old.Bound == bound })
	if i < 0 {
		l.Metrics = append(l.Metrics, m)
	} else if l.Metrics[i].Value != m.Value {
		l.Metrics[i] = m
	}
	return nil
}

// Goal is the objective for which the LSP's paths are computed. A tree that has
// none of its own is least-cost in a group, as that leaves the most room for the
// other members.
func (l *LSP) Goal() compute.Objective {
	goal, own := demand.Objective(wire.ObjectiveCode(l.Objective))
	if !own && l.P2MP && len(l.Groups) > 0 {
		return compute.MCT
	}
	return goal
}

// SetGoal gives a tree an objective of its own.
func (l *LSP) SetGoal(goal compute.Objective) { l.Objective = uint16(demand.ObjectiveCode(goal)) }

// Setting is one attribute in words. Value is empty if it is not set.
type Setting struct{ Name, Value string }

// The names of the Settings that a plan treats apart.
const (
	GroupsSetting    = "groups"
	ObjectiveSetting = "objective"
)

// Settings lists the same attributes in the same order for any LSP, even a nil one.
func (l *LSP) Settings() []Setting {
	var bandwidth, setup, hold, affinities, admin, binding, color, preference, objective string
	if l == nil {
		l = &LSP{}
	} else if admin = "down"; l.AdminUp {
		admin = "up"
	}
	if l.Bandwidth != nil {
		bandwidth = topology.FormatBandwidth(*l.Bandwidth)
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
	if goal, own := demand.Objective(wire.ObjectiveCode(l.Objective)); own {
		objective = goal.String()
	}
	return []Setting{
		{"bandwidth", bandwidth}, {"setup priority", setup}, {"hold priority", hold}, {"affinities", affinities},
		{"metric", l.metricWords(false)}, {"bounds", l.metricWords(true)}, {ObjectiveSetting, objective}, {"admin state", admin},
		{"binding SID", binding}, {"color", color}, {"preference", preference}, {GroupsSetting, l.groupWords()},
	}
}

func (l *LSP) metricWords(bounds bool) string {
	var words []string
	for _, m := range l.Metrics {
		if m.Bound != bounds {
			continue
		}
		name := fmt.Sprintf("type %d", m.Type)
		if kind, known := demand.MeasureOf(wire.MetricType(m.Type)); known && kind.WholeTree {
			name = "tree-" + kind.Metric.String()
		} else if known {
			name = kind.Metric.String()
		}
		words = append(words, name+"="+strconv.FormatFloat(float64(m.Value), 'f', -1, 32))
	}
	return strings.Join(words, ", ")
}

func (l *LSP) groupWords() string {
	var words []string
	for _, m := range slices.SortedFunc(slices.Values(l.Groups), func(a, b Membership) int { return cmp.Compare(a.ID, b.ID) }) {
		words = append(words, fmt.Sprintf("%s (%s)", m.Label(m.Name), m.Disjointness))
	}
	return strings.Join(words, ", ")
}

// ChangedFrom returns those of the LSP's attributes that differ from before's.
func (l *LSP) ChangedFrom(before *LSP) lspview.Attributes {
	a := lspview.Attributes{
		Bandwidth: ifChanged(before.Bandwidth, l.Bandwidth), Priorities: ifChanged(before.Priorities, l.Priorities),
		Binding: ifChanged(before.Binding, l.Binding), Policy: ifChanged(before.Policy, l.Policy),
	}
	for _, m := range l.Metrics {
		if !slices.Contains(before.Metrics, m) {
			a.Metrics = append(a.Metrics, m)
		}
	}
	return a
}

func ifChanged[T comparable](before, after *T) *T {
	if Same(before, after) {
		return nil
	}
	return after
}
