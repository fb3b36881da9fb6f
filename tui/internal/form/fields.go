package form

import (
	"cmp"
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/change"
	"github.com/pcepcon/pcepcon/tree/topology"
)

type filler = func(*change.Intent, string)

// planned is a field that the planner's own checks can judge without the network.
func planned(label, hint string, fill filler, choices ...string) *field {
	check := func(text string) error {
		var in change.Intent
		fill(&in, text)
		return cmp.Or(in.Attributes.Check(), in.Constraints.Check(), in.Group.Check(), in.CheckFlows())
	}
	return &field{label: label, hint: hint, fill: fill, check: check, choices: func() []string { return choices }}
}

func (f *field) otherwise(placeholder string) *field {
	f.placeholder = placeholder
	return f
}

// holding starts the field with the names of some nodes.
func (f *field) holding(nodes []string) *field {
	f.picked = len(nodes) > 0
	for _, name := range nodes {
		f.text = strings.TrimSpace(f.text + " " + AsWord(name))
	}
	return f
}

func (f *field) needed() *field {
	f.main, f.required = true, true
	return f
}

func nameField(label string, fill filler) *field {
	return (&field{label: label, hint: "the symbolic path name, unique on its router", fill: fill, check: change.CheckName}).needed()
}

func routerField(label, fallback string, kind lspview.Kind, k *known, fill filler) *field {
	return (&field{
		label: label, hint: "the head end, by name or address", fallback: fallback, fill: fill,
		check:   func(text string) error { return k.checkRouter(text, kind) },
		choices: func() []string { return k.routerNames },
	}).needed()
}

func leavesField(k *known, want membership, fill filler) *field {
	return completing((&field{
		label: "Leaves", hint: "names or addresses, typed or pasted; LEAF=HOP,HOP,... gives a leaf its path",
		fill: fill, breaks: leafBreaks, tally: countLeaves,
		paste: func(before, text string) (string, string, error) { return k.pasteLeaves(before, text, want) },
		check: func(text string) error { return k.checkLeaves(text, want) },
	}).needed(), k, netip.Addr{}, k.anyNode)
}

func fillLeaves(in *change.Intent, text string) { in.Leaves = splitLeaves(text) }

func farEndField(label string, k *known) *field {
	f := leavesField(k, anyLeaf, func(in *change.Intent, text string) { in.To = splitLeaves(text)[0] })
	f.label, f.hint = label, "the far end, or END=HOP,HOP,... with names, addresses, loose:ADDR or labels"
	f.check = func(text string) error {
		if len(splitLeaves(text)) != 1 {
			return errors.New("a point-to-point LSP has one far end; put its hops after an equals sign")
		}
		return k.checkLeaves(text, anyLeaf)
	}
	return f
}

func nodesField(label, hint string, k *known, fill func(*change.Intent, []string)) *field {
	return &field{
		label: label, hint: hint, breaks: leafBreaks,
		fill:    func(in *change.Intent, text string) { fill(in, splitWords(text)) },
		choices: k.anyNode,
		check:   eachWord(k.checkNode),
	}
}

func eachWord(check func(string) error) func(string) error {
	return func(text string) error {
		for _, word := range splitWords(text) {
			if err := check(word); err != nil {
				return err
			}
		}
		return nil
	}
}

func rootField(k *known) *field {
	return &field{
		label: "Source", hint: "the source address, if it is not the router's own",
		fill: func(in *change.Intent, text string) { in.Root = text }, check: k.checkNode,
	}
}

func setupField() *field {
	return oneOf("Setup", "how the path is set up", func(in *change.Intent, text string) { in.Setup = text },
		"rsvp-te", "sr-mpls", "srv6").otherwise("automatic")
}

func oneOf(label, hint string, fill filler, choices ...string) *field {
	return &field{
		label: label, hint: hint, choices: func() []string { return choices },
		fill: func(in *change.Intent, text string) { fill(in, strings.ToLower(text)) },
		check: func(text string) error {
			if !slices.Contains(choices, strings.ToLower(text)) {
				return fmt.Errorf("%q is not one of %s", text, strings.Join(choices, ", "))
			}
			return nil
		},
	}
}

func yesNo(label, hint string, yes func(*change.Intent)) *field {
	return oneOf(label, hint, func(in *change.Intent, text string) {
		if text == "yes" {
			yes(in)
		}
	}, "yes", "no").otherwise("no")
}

func bandwidthField(now lspview.Attributes) *field {
	f := planned("Bandwidth", "bits a second, such as 20M or 1.5 Gb/s", func(in *change.Intent, text string) { in.Attributes.Bandwidth = text })
	if now.Bandwidth != nil {
		f.placeholder = topology.FormatBandwidth(*now.Bandwidth)
	}
	return f
}

// attributeFields show the present values as placeholders: what is left empty stays.
func attributeFields(now lspview.Attributes) []*field {
	const priority = "0, the highest, to 7"
	setup := planned("Setup priority", priority, func(in *change.Intent, text string) { in.Attributes.SetupPriority = text })
	hold := planned("Hold priority", priority, func(in *change.Intent, text string) { in.Attributes.HoldPriority = text })
	if p := now.Priorities; p != nil {
		setup.placeholder, hold.placeholder = strconv.Itoa(int(p.Setup)), strconv.Itoa(int(p.Hold))
	}
	metric := planned("Metric", "a number, or igp=, te=, hops= or delay= and a number", func(in *change.Intent, text string) { in.Attributes.Metric = text })
	if len(now.Metrics) == 1 {
		metric.placeholder = strconv.FormatFloat(float64(now.Metrics[0].Value), 'f', -1, 32)
	}
	return []*field{bandwidthField(now), setup, hold, metric}
}

func protectionField(now lspview.Attributes) *field {
	protection := planned("Protection", "local asks the routers on the path for fast reroute",
		func(in *change.Intent, text string) { in.Attributes.Protection = text }, "local", "none").otherwise("none")
	if p := now.Priorities; p != nil && p.LocalProtection {
		protection.placeholder = "local"
	}
	return protection
}

func flowsField(label string) *field {
	return planned(label, "SOURCE,GROUP or SOURCE,GROUP,rd=RD, with spaces between flows; the source may be *",
		func(in *change.Intent, text string) { in.Flows = splitFlows(text) })
}

// removeFlowsField completes to the flows that the LSP has.
func removeFlowsField(now lspview.Attributes) *field {
	choices := []string{"all"}
	for _, f := range now.Flows {
		if f.Multicast() {
			choices = append(choices, f.String())
		} else {
			choices = append(choices, fmt.Sprint(f.ID))
		}
	}
	f := planned("Remove flows", "the flows to remove, with spaces between, or all", func(in *change.Intent, text string) { in.RemoveFlows = splitFlows(text) }, choices...)
	f.breaks = " "
	return f
}

// splitFlows cuts at spaces, but not at one that follows a comma.
func splitFlows(text string) []string {
	return strings.Fields(strings.ReplaceAll(strings.Join(strings.Fields(text), " "), ", ", ","))
}

func policyFields(now lspview.Attributes) []*field {
	binding := planned("Binding SID", "an MPLS label, an SRv6 SID, or none", func(in *change.Intent, text string) { in.Attributes.BindingSID = text })
	color := planned("Colour", "of the SR Policy that this path belongs to", func(in *change.Intent, text string) { in.Attributes.Color = text })
	preference := planned("Preference", "of this candidate path; the highest wins", func(in *change.Intent, text string) { in.Attributes.Preference = text })
	if now.Binding != nil {
		binding.placeholder = now.Binding.String()
	}
	if p := now.Policy; p != nil {
		color.placeholder, preference.placeholder = fmt.Sprint(p.Color), fmt.Sprint(p.Preference)
	}
	return []*field{binding, color, preference}
}

func objectiveField(unlessGiven string) *field {
	return planned("Objective", "spt for the shortest path to each leaf, mct for the cheapest tree",
		func(in *change.Intent, text string) { in.Constraints.Objective = text }, "spt", "mct").otherwise(unlessGiven)
}

func constraintFields(k *known, via ...string) []*field {
	avoid := nodesField("Avoid", "nodes, links as A--B and risk groups as srlg:N, for computed paths", k,
		func(in *change.Intent, words []string) { in.Constraints.Avoid = words })
	avoid.check = eachWord(func(word string) error {
		if strings.Contains(word, "--") || strings.Contains(word, "–") || strings.HasPrefix(strings.ToLower(word), "srlg:") {
			return nil
		}
		return k.checkNode(word)
	})
	return []*field{
		avoid,
		nodesField("Via", "nodes that computed paths pass, in order", k, func(in *change.Intent, words []string) { in.Constraints.Via = words }).holding(via),
		planned("Bounds", "limits for a computed path, such as hops=5 delay=20ms",
			func(in *change.Intent, text string) { in.Constraints.Bounds = splitWords(text) }),
	}
}

func groupField(k *known) *field {
	return &field{
		label: "Group", hint: "a disjoint group to join, by name or ID",
		fill:    func(in *change.Intent, text string) { in.Group.Name = text },
		choices: func() []string { return k.groupNames }, check: k.checkGroup,
	}
}

func disjointnessFields() []*field {
	return []*field{
		planned("Disjoint by", "what the members must not share; node-srlg guards against every single failure",
			func(in *change.Intent, text string) { in.Group.Type = text }, "link", "node", "srlg", "node-srlg").otherwise("link"),
		yesNo("Per leaf", "yes for live-live trees: only the paths to the same leaf must be disjoint", func(in *change.Intent) { in.Group.PerLeaf = true }),
		yesNo("Strict", "yes leaves a member without a path rather than let it share", func(in *change.Intent) { in.Group.Strict = true }),
		planned("Share least", "if members must share, share the fewest: msl links, mss SRLGs, msn nodes",
			func(in *change.Intent, text string) { in.Group.Objective = text }, "msl", "mss", "msn"),
	}
}

// membersField takes names, each followed by @ROUTER where routers share it.
func membersField(k *known, selected lspview.LSP) *field {
	f := &field{
		label: "Members", hint: "LSP names with spaces between; NAME@ROUTER where two routers use a name", breaks: " ,;",
		choices: func() []string { return k.lspNames },
		fill: func(in *change.Intent, text string) {
			for _, word := range splitWords(text) {
				member := change.Member{Name: word}
				if at := strings.LastIndex(word, "@"); at > 0 && !slices.Contains(k.lspNames, word) {
					member = change.Member{Name: word[:at], PCC: word[at+1:]}
				} else if word == selected.Name {
					member.PCC = string(selected.PCC)
				}
				in.Members = append(in.Members, member)
			}
		},
	}
	if selected.Name != "" {
		f.text = selected.Name + " "
	}
	return f
}

func shortestField() *field {
	return yesNo("First shortest", "yes keeps the first member on its best path (the P flag)", func(in *change.Intent) {
		if len(in.Members) > 0 {
			in.Members[0].Shortest = true
		}
	})
}
