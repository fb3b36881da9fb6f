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
	_, err := Constraints{Objective: c.Objective, Minimize: c.Minimize}.resolve(nil)
	return err
}

// applyTo sets the constraints that a router keeps with the LSP.
func (c Constraints) applyTo(l *spec.LSP) error {
	fields := []field{
		{c.ExcludeAny, func(text string) (err error) { editPriorities(l).ExcludeAny, err = parseMask(text); return err }},
		{c.IncludeAny, func(text string) (err error) { editPriorities(l).IncludeAny, err = parseMask(text); return err }},
		{c.IncludeAll, func(text string) (err error) { editPriorities(l).IncludeAll, err = parseMask(text); return err }},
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

// steers reports whether there are constraints that only a computation honours.
func (c Constraints) steers() bool {
	return c.Objective != "" || c.Minimize != "" || len(c.Avoid)+len(c.Via)+len(c.NoBranch) > 0
}

func (c Constraints) given() bool {
	return c.steers() || len(c.Bounds) > 0 || c.ExcludeAny+c.IncludeAny+c.IncludeAll != ""
}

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
		{c.Objective, func(text string) (err error) { d.Objective, err = compute.ParseObjective(text); return err }},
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
