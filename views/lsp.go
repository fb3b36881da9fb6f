package views

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/lspview/words"
	"github.com/pcepcon/pcepcon/views/styled"
)

// LSPColumns is the table of trees and point-to-point LSPs.
func LSPColumns(now time.Time) []styled.Column[lspview.LSP] {
	type row = lspview.LSP
	return []styled.Column[row]{
		{Title: "NAME", Min: 14, Keep: 18, Shrinks: true, Cell: func(l row) styled.Line { return styled.Strong.Text(LSPName(l.Name, l.PLSPID)) }},
		{Title: "ROUTER", Min: 6, Keep: addressWidth, Shrinks: true, Cell: func(l row) styled.Line { return styled.Plain.Text(Router(l.Node, l.PCC)) }},
		{Title: "ID", Minor: 7, Right: true, Cell: func(l row) styled.Line { return styled.Faint.Textf("%d", l.PLSPID) }},
		{Title: "KIND", Minor: 1, Cell: func(l row) styled.Line { return styled.Plain.Text(kindOf(l)) }},
		{Title: "SETUP", Minor: 6, Cell: func(l row) styled.Line { return styled.Plain.Text(l.Setup.String()) }},
		{Title: "STATUS", Min: 10, Cell: lspState},
		{Title: "TO", Min: 13, Keep: 25, Shrinks: true, Cell: reach},
		{Title: "CONTROL", Minor: 2, Cell: control},
		{Title: "BANDWIDTH", Optional: true, Minor: 4, Right: true, Cell: func(l row) styled.Line { return styled.Plain.Text(bandwidth(cmp.Or(l.Bandwidth, l.ActualBandwidth))) }},
		{Title: "GROUP", Optional: true, Minor: 3, Cell: func(l row) styled.Line { return styled.Plain.Text(listOf(l.GroupLabels, groupName)) }},
		{Title: "FOR", Minor: 5, Right: true, Cell: func(l row) styled.Line { return styled.Plain.Text(age(l.Since, now)) }},
		{Title: "FLAPS", Minor: 8, Right: true, Cell: func(l row) styled.Line { return figure(l.Flaps, styled.Warn) }},
		{Title: "POLICY", Optional: true, Minor: 9, Shrinks: true, Min: 12, Cell: func(l row) styled.Line { return styled.Plain.Text(policy(l.Policy)) }},
	}
}

func lspState(l lspview.LSP) styled.Line {
	if l.Pending != nil && !l.Stale {
		return status(l.Status, false).Add(styled.Pending, ", "+pendingWords[l.Pending.Op])
	}
	return styled.Join(comma, status(l.Status, l.Stale), onBypass(l))
}

func onBypass(l lspview.LSP) styled.Line {
	return when(l.ProtectionInUse && !l.Stale, styled.Warn, "on bypass")
}

// kindOf is "branch" for one of several LSPs that make a tree.
func kindOf(l lspview.LSP) string {
	if l.Branches > 0 {
		return "branch"
	}
	return string(l.Kind)
}

// otherBranches lists the rest of the tree that an LSP is a branch of.
func otherBranches(d lspview.LSPDetail) string {
	const most = 12
	if d.Branches == 0 {
		return ""
	}
	var names []string
	for _, l := range d.OtherBranches[:min(len(d.OtherBranches), most)] {
		names = append(names, LSPName(l.Name, l.PLSPID))
	}
	return fmt.Sprintf("one tree of %d branches, with %s", d.Branches, words.List(names, len(d.OtherBranches), "and"))
}

// reach is where an LSP goes: its far end, or how many of its leaves are up.
func reach(l lspview.LSP) styled.Line {
	if l.Kind != lspview.P2MP {
		return styled.Plain.Text(cmp.Or(l.DestinationNode, address(l.Destination)))
	}
	st := styled.Plain
	if l.LeavesDown > 0 {
		st = styled.Bad
	}
	return st.Textf("%s/%s leaves up", words.Number(l.LeavesUp), words.Number(l.LeafCount))
}

func control(l lspview.LSP) styled.Line {
	switch {
	case l.Delegated:
		return styled.Plain.Text("delegated")
	case l.Initiated:
		return styled.Warn.Text("elsewhere")
	}
	return styled.Faint.Text("router")
}

func groupName(g lspview.GroupLabel) string { return g.Name }

// groups names an LSP's groups with their verdicts: "group 10 (link) ● satisfied".
func groups(labels []lspview.GroupLabel) styled.Line {
	parts := make([]styled.Line, len(labels))
	for i, g := range labels {
		parts[i] = styled.Plain.Textf("group %s (%s)", g.Name, g.Disjointness)
		if g.Status != "" {
			parts[i] = styled.Concat(parts[i], styled.Space(1), verdict(g.Status))
		}
	}
	return styled.Join(comma, parts...)
}

func policy(p *lspview.Policy) string {
	if p == nil {
		return ""
	}
	text := fmt.Sprint("colour ", p.Color)
	if p.Preference != 0 {
		text += fmt.Sprint(", preference ", p.Preference)
	}
	return text
}

// Headline sums up an LSP in one line. What does not fit is left out, the least
// telling first.
func Headline(l lspview.LSP, now time.Time, width int) styled.Line {
	delegation, to := ranked{1, styled.Plain.Text("delegated")}, reach(l)
	if !l.Delegated {
		delegation = ranked{0, styled.Warn.Text("not delegated")}
	}
	if l.Kind != lspview.P2MP && len(to) > 0 {
		to = styled.Concat(styled.Plain.Text("to "), to)
	}
	return fitRanked(gap, width, ranked{2, styled.Plain.Text(Router(l.Node, l.PCC))}, ranked{4, styled.Plain.Text(strings.ToUpper(kindOf(l)))},
		delegation, ranked{0, status(l.Status, l.Stale)}, ranked{0, onBypass(l)}, ranked{0, to}, ranked{0, pending(l.Pending, now)},
		ranked{3, styled.Plain.Text(bandwidth(cmp.Or(l.Bandwidth, l.ActualBandwidth)))}, ranked{0, groups(l.GroupLabels)})
}

// LSP draws an LSP's flags, identifiers and attributes, and for a point-to-point
// one its paths. A tree's leaves are drawn by [Tree].
func LSP(d lspview.LSPDetail, now time.Time, width int) []styled.Line {
	fields := []styled.Field{
		{Label: "Status", Value: status(d.Status, d.Stale).Add(styled.Plain, fmt.Sprintf(" since %s, %s, %s",
			moment(d.Since, now), words.Count(d.Transitions, "transition", "transitions"), words.Count(d.Flaps, "flap", "flaps")))},
		{Label: "Router says", Value: styled.Bad.Text(d.Failure.String())},
		{Label: "Protection", Value: when(d.ProtectionInUse, styled.Warn, "in use: traffic is on a bypass")},
		{Label: "Drifted", Value: styled.Warn.Text(d.Drift)},
	}
	for _, p := range d.Requests {
		fields = append(fields, styled.Field{Label: "Pending", Value: pending(&p, now)})
	}
	fields = append(fields,
		styled.Field{Label: "Router", Value: named(d.Node, string(d.PCC))},
		styled.Field{Label: "To", Value: styled.Join(styled.Space(1), reach(d.LSP), when(d.DestinationNode != "", styled.Faint, address(d.Destination)))},
		field("Branch of", otherBranches(d)),
		field("Flags", flags(d)),
		field("Identity", identity(d)),
	)
	for _, a := range d.Details() {
		fields = append(fields, field(a.Name, a.Value))
	}
	fields = append(fields, unmatched(d.Unmatched)...)
	for _, a := range d.Associations {
		value := styled.Plain.Text(association(a))
		if i := slices.Index(d.Groups, a.GroupKey); i >= 0 && d.GroupLabels[i].Status != "" {
			value = styled.Join(comma, value, verdict(d.GroupLabels[i].Status))
		}
		fields = append(fields, styled.Field{Label: "Association", Value: value})
	}
	for _, i := range d.OtherInstances {
		fields = append(fields, styled.Field{Label: "Also signalled", Value: styled.Join(comma,
			instanceHeadline(i), styled.Plain.Text(namedPath(i.Path, d.Names)), styled.Bad.Text(i.Failure.String()))})
	}
	out := styled.Fields(width, fields...)
	if d.Kind != lspview.P2MP {
		out = slices.Concat(out, []styled.Line{nil}, bothPaths(d.Paths, hopNames{d.Names, d.SegmentNames}, width))
	}
	return out
}

// flags spells out the LSP object's flags (RFC 8231 §7.3, RFC 8281 §5.3.1).
func flags(d lspview.LSPDetail) string {
	flag := func(set bool, letter, yes, no string) string {
		if set {
			return letter + "=1 " + yes
		}
		return letter + "=0 " + no
	}
	return strings.Join([]string{
		flag(d.Delegated, "D", "delegated", "not delegated"),
		flag(d.AdminUp, "A", "admin up", "admin down"),
		flag(d.Initiated, "C", "created by a PCE", "configured on the router"),
		flag(d.FromSync, "S", "from the sync", "reported since the sync"),
		fmt.Sprintf("O=%d %s", d.Status, d.Status),
	}, ", ")
}

func identity(d lspview.LSPDetail) string {
	text := fmt.Sprintf("%s, PLSP-ID %d", d.Setup, d.PLSPID)
	if id := d.Identifiers; id.Sender.IsValid() {
		text += fmt.Sprintf(", sender %s, tunnel %d, LSP-ID %d", id.Sender, id.TunnelID, id.LSPID)
		if d.Kind == lspview.P2MP {
			text += fmt.Sprint(", P2MP ID ", id.P2MPID)
		}
	}
	return text
}

// unmatched lists the paths that a tree's router reports, but that end at no known address of a leaf.
func unmatched(paths []lspview.UnmatchedPath) (fields []styled.Field) {
	const mostShown = 8
	for _, p := range paths[:min(len(paths), mostShown)] {
		sort := "intended"
		if p.Recorded {
			sort = "recorded"
		}
		fields = append(fields, styled.Field{Label: "Unmatched", Value: styled.Warn.Textf("%s path %s", sort, p.Path)})
	}
	if len(paths) > 0 {
		more := when(len(paths) > mostShown, styled.Warn, "and more")
		why := styled.Faint.Text("it ends at no known address of a leaf; add interface addresses to the topology")
		fields = append(fields, styled.Field{Value: styled.Join(comma, more, why)})
	}
	return fields
}

func association(a lspview.Association) string {
	const srPolicyType = 6 // RFC 9862 §4
	if a.Type == srPolicyType {
		return fmt.Sprintf("SR Policy, ID %d from %s", a.ID, a.Source)
	}
	if a.Type != lspview.DisjointType {
		return fmt.Sprintf("type %d, ID %d from %s", a.Type, a.ID, a.Source)
	}
	text := fmt.Sprintf("group %d from %s, %s", a.ID, a.Source, asked(a.Disjointness))
	if a.Shortest {
		text += ", placed first"
	}
	return text
}

// Leaf draws one leaf of a tree with both its paths.
func Leaf(l lspview.Leaf, names map[netip.Addr]string, now time.Time, width int) []styled.Line {
	state := status(l.Status, false)
	if !l.Since.IsZero() {
		state = state.Add(styled.Plain, " since "+moment(l.Since, now)+", "+words.Count(l.Flaps, "flap", "flaps"))
	}
	fields := styled.Fields(width,
		styled.Field{Label: "Leaf", Value: named(l.Node, address(l.Address))},
		styled.Field{Label: "S2LS", Value: state},
		styled.Field{Label: "Pending", Value: pending(l.Pending, now)},
		styled.Field{Label: "Note", Value: when(l.Detached, styled.Warn, "its path starts at a node that is nowhere else in the tree")},
	)
	return slices.Concat(fields, []styled.Line{nil}, bothPaths(l.Paths, hopNames{addresses: names}, width))
}
