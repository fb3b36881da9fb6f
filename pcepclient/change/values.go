package change

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"net/netip"
	"strings"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/spec"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/units"
	"github.com/pcepcon/pcepcon/pcepclient/internal/demand"
	"github.com/pcepcon/pcepcon/pcepclient/wire"
	"github.com/pcepcon/pcepcon/tree"
	"github.com/pcepcon/pcepcon/tree/compute"
	"github.com/pcepcon/pcepcon/tree/topology"
)

const (
	maxNameBytes = 255
	// firstFreeLabel follows the labels that RFC 3032 reserves.
	firstFreeLabel = 16
)

// CheckName says what is wrong with the name of a new LSP, if anything.
func CheckName(name string) error {
	switch {
	case name == "":
		return usagef("a new LSP needs a name")
	case len(name) > maxNameBytes:
		return usagef("the name has %d bytes; keep it to %d", len(name), maxNameBytes)
	case lspview.Inert(name) != name:
		return usagef("the name %+q holds characters that cannot be printed", name)
	case strings.TrimSpace(name) != name:
		return usagef("the name %q starts or ends with a space", name)
	}
	return nil
}

// field is a value as typed, and what to do with it unless it is empty.
type field struct {
	text string
	set  func(text string) error
}

func setFields(fields ...field) error {
	for _, f := range fields {
		if text := strings.TrimSpace(f.text); text != "" {
			if err := f.set(text); err != nil {
				return usagef("%v", err)
			}
		}
	}
	return nil
}

// editPriorities returns an LSPA of the LSP's own, to be written to.
func editPriorities(l *spec.LSP) *lspview.Priorities {
	l.Priorities = spec.Or(l.Priorities, spec.DefaultPriorities)
	return l.Priorities
}

func editPolicy(l *spec.LSP) *lspview.Policy {
	l.Policy = spec.Or(l.Policy, lspview.Policy{})
	return l.Policy
}

// Check says what is wrong with any one of the values.
func (a Attributes) Check() error { return a.applyTo(&spec.LSP{}) }

func (a Attributes) applyTo(l *spec.LSP) error {
	return setFields(
		field{a.Bandwidth, func(text string) error {
			bits, err := topology.ParseBandwidth(text)
			if err == nil && bits > 1e18 {
				err = fmt.Errorf("a bandwidth of %s is more than any network has", text)
			}
			// Rounded as the wire will round it, so that it equals the router's echo.
			l.Bandwidth = new(float64(float32(bits/8)) * 8)
			return err
		}},
		field{a.SetupPriority, func(text string) error {
			n, err := units.ParseNumber("the setup priority", text, 0, 7)
			p := editPriorities(l)
			p.Setup = uint8(n)
			if a.HoldPriority == "" {
				p.Hold = min(p.Hold, p.Setup)
			}
			return err
		}},
		field{a.HoldPriority, func(text string) error {
			n, err := units.ParseNumber("the hold priority", text, 0, 7)
			editPriorities(l).Hold = uint8(n)
			return err
		}},
		field{a.Metric, func(text string) error { return setMetric(l, text) }},
		field{a.Admin, func(text string) error {
			if l.AdminUp = strings.EqualFold(text, "up"); !l.AdminUp && !strings.EqualFold(text, "down") {
				return fmt.Errorf("the admin state is up or down, not %q", text)
			}
			return nil
		}},
		field{a.BindingSID, func(text string) (err error) {
			l.Binding, err = parseBinding(text)
			return err
		}},
		field{a.Color, func(text string) (err error) {
			editPolicy(l).Color, err = units.ParseNumber("a color", text, 1, math.MaxUint32)
			return err
		}},
		field{a.Preference, func(text string) (err error) {
			editPolicy(l).Preference, err = units.ParseNumber("a preference", text, 1, math.MaxUint32)
			return err
		}},
	)
}

func setMetric(l *spec.LSP, text string) error {
	typed := text
	if !strings.Contains(text, "=") {
		text = "te=" + text
	}
	metric, err := compute.ParseBound(text)
	if err != nil {
		return fmt.Errorf("%q is not a metric: write a whole number, or igp=, te=, hops= or delay= and one", typed)
	}
	// On a tree, metrics are sums over its links (RFC 8306 §3.6.2).
	metric.WholeTree = l.P2MP
	l.SetMetric(metric, false)
	return nil
}

func parseBinding(text string) (*lspview.Binding, error) {
	if strings.EqualFold(text, "none") {
		return nil, nil
	}
	if sid, err := netip.ParseAddr(text); err == nil && sid.Is6() && sid.Zone() == "" {
		return &lspview.Binding{SID: sid}, nil
	}
	label, err := units.ParseNumber("a label", text, firstFreeLabel, tree.MaxLabel)
	if err != nil {
		return nil, fmt.Errorf("a binding SID is a label from %d to %d, an SRv6 SID, or none; not %q", firstFreeLabel, tree.MaxLabel, text)
	}
	return &lspview.Binding{Label: label}, nil
}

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
		{c.ExcludeAny, func(text string) (err error) { editPriorities(l).ExcludeAny, err = units.ParseMask(text); return err }},
		{c.IncludeAny, func(text string) (err error) { editPriorities(l).IncludeAny, err = units.ParseMask(text); return err }},
		{c.IncludeAll, func(text string) (err error) { editPriorities(l).IncludeAll, err = units.ParseMask(text); return err }},
	}
	for _, bound := range c.Bounds {
		fields = append(fields, field{bound, func(text string) error {
			b, err := compute.ParseBound(text)
			b.WholeTree = b.WholeTree && l.P2MP
			l.SetMetric(b, true)
			return err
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

// Check says what is wrong with any one of the values, for a new group.
func (g Group) Check() error {
	_, err := g.definition()
	return err
}

// definition leaves the ID 0 unless one is given. A name that is a number is the ID.
func (g Group) definition() (lspview.GroupDefinition, error) {
	def := lspview.GroupDefinition{Members: []lspview.DefinedMember{}}
	def.Type = lspview.DisjointType
	setID := func(text string) error {
		id, err := units.ParseNumber("a group ID", text, 1, math.MaxUint16-1) // RFC 8697 §6.1 reserves both ends.
		if err == nil && def.ID != 0 && def.ID != uint16(id) {
			return errors.New("a group's name that is a number is its ID, so it cannot have another")
		}
		def.ID = uint16(id)
		return err
	}
	err := setFields(
		field{g.ID, setID},
		field{g.Name, func(text string) error {
			if strings.Trim(text, "0123456789") == "" {
				return setID(text)
			}
			if def.Name = text; strings.Contains(text, "@") {
				return errors.New("a group's name cannot hold @, which parts an ID from its source")
			}
			return CheckName(text)
		}},
		field{cmp.Or(strings.TrimSpace(g.Type), "link"), func(text string) error {
			kinds, err := compute.ParseDiversity(text)
			def.Disjointness = demand.Disjointness(kinds)
			def.Disjointness.Strict = g.Strict
			return err
		}},
		field{g.Objective, func(text string) error {
			relaxation, err := compute.ParseRelaxation(text)
			def.Objective = uint16(wire.ObjectiveMSL) + uint16(relaxation-compute.MSL)
			return err
		}},
	)
	return def, err
}
