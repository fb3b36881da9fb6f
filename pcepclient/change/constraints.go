package change

import (
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/spec"
	"github.com/pcepcon/pcepcon/tree/compute"
	"github.com/pcepcon/pcepcon/tree/topology"
)

// Check says what is wrong with any one of the values, as far as that can be
// told without the topology.
func (c Constraints) Check() error {
	if err := c.applyTo(&spec.LSP{}); err != nil {
		return err
	}
	_, err := Constraints{Minimize: c.Minimize}.resolve(nil)
	return err
}

// applyTo sets the constraints that a router keeps with the LSP.
func (c Constraints) applyTo(l *spec.LSP) error {
	fields := []field{
		{c.Objective, func(text string) error {
			goal, err := compute.ParseObjective(text)
			// A tree that exists needs no message to be told what holds for it already.
			if l.P2MP && (l.PLSPID == 0 || goal != l.Goal()) {
				l.SetGoal(goal)
			}
			return err
		}},
		{c.ExcludeAny, func(text string) (err error) {
			editPriorities(l).ExcludeAny, err = topology.ParseMask(text)
			return err
		}},
		{c.IncludeAny, func(text string) (err error) {
			editPriorities(l).IncludeAny, err = topology.ParseMask(text)
			return err
		}},
		{c.IncludeAll, func(text string) (err error) {
			editPriorities(l).IncludeAll, err = topology.ParseMask(text)
			return err
		}},
	}
	for _, bound := range c.Bounds {
		fields = append(fields, field{bound, func(text string) error {
			b, err := compute.ParseBound(text)
			if err != nil {
				return err
			}
			b.WholeTree = b.WholeTree && l.P2MP
			return l.SetMetric(b, true)
		}})
	}
	return setFields(fields...)
}

// notKeptByRouter names those of the given constraints that hold for one computation,
// since the router is not told of them.
func (c Constraints) notKeptByRouter() (names []string) {
	for _, one := range []struct {
		given bool
		name  string
	}{
		{c.Minimize != "", "the metric to minimise"}, {len(c.Avoid) > 0, "what to avoid"},
		{len(c.Via) > 0, "the nodes to pass"}, {len(c.NoBranch) > 0, "where not to branch"},
	} {
		if one.given {
			names = append(names, one.name)
		}
	}
	return names
}

// needTopology reports whether there are constraints that mean nothing without a computation.
func (c Constraints) needTopology() bool { return c.Objective != "" || c.notKeptByRouter() != nil }

// keptByRouter reports whether applyTo has anything to set.
func (c Constraints) keptByRouter() bool {
	return len(c.Bounds) > 0 || c.Objective+c.ExcludeAny+c.IncludeAny+c.IncludeAll != ""
}

func (c Constraints) given() bool { return c.needTopology() || c.keptByRouter() }

// resolve gives the constraints that hold for one computation.
func (c Constraints) resolve(topo *topology.Topology) (d compute.Demand, err error) {
	nodeInto := func(list *[]topology.NodeID) func(string) error {
		return func(text string) error {
			node, err := topo.Find(text)
			*list = append(*list, node)
			return err
		}
	}
	fields := []field{
		{c.Minimize, func(text string) (err error) { d.Metric, err = topology.ParseMetric(text); return err }},
	}
	for _, text := range c.Avoid {
		fields = append(fields, field{text, func(text string) error { return d.Avoid(topo, text) }})
	}
	for _, text := range c.Via {
		fields = append(fields, field{text, nodeInto(&d.Via)})
	}
	for _, text := range c.NoBranch {
		fields = append(fields, field{text, nodeInto(&d.NoBranch)})
	}
	err = setFields(fields...)
	return d, err
}
