package views

import (
	"cmp"
	"maps"
	"net/netip"
	"slices"
	"strings"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/lspview/words"
	"github.com/pcepcon/pcepcon/pcepclient/change"
	"github.com/pcepcon/pcepcon/tree/topology"
	"github.com/pcepcon/pcepcon/views/styled"
)

const (
	// A tree with more leaves than this is previewed by its changes alone.
	wholeTreeLeaves = 40
	// Beyond these counts, leaves and fragments are counted instead of drawn.
	mostLeavesDrawn   = 2000
	mostMessagesDrawn = 3
)

// Preview draws a plan without its title: warnings, each LSP before and after,
// and the objects of the messages that would be sent.
func Preview(p change.Plan, width int) []styled.Line {
	out := Faults(p.Warnings, width)
	names := namesAsTopology(p.Names)
	for _, s := range p.Steps {
		if len(out) > 0 {
			out = append(out, nil)
		}
		if len(p.Steps)+len(p.Kept) > 1 && s.Title != p.Title {
			out = append(out, styled.Accent.Text(s.Title).Wrap(width)...)
		}
		attributes, paths := attributeChanges(s, width), beforeAndAfter(s, names, len(p.Steps) > 1, width)
		if len(attributes) > 0 && len(paths) > 0 {
			attributes = append(attributes, nil)
		}
		out = slices.Concat(out, attributes, paths) // under a large tree they would be out of sight
	}
	for _, s := range p.Kept {
		if len(out) > 0 {
			out = append(out, nil)
		}
		out = append(out, styled.Accent.Text(LSPName(s.Name, s.PLSPID)+" stays as it is").Wrap(width)...)
		out = append(out, side(s, s.Before, len(s.Before) <= wholeTreeLeaves, names, width)...)
	}
	if len(p.Notes) > 0 && len(out) > 0 {
		out = append(out, nil)
	}
	for _, note := range p.Notes {
		out = append(out, styled.Plain.Text(note).Wrap(width)...)
	}
	for _, s := range p.Steps {
		out = append(out, messages(s, p.Names, width)...)
	}
	return out
}

// beforeAndAfter sets the two side by side where they differ and fit. In a plan of
// several steps each takes half the width, so that the columns run down the page.
func beforeAndAfter(s change.Step, names *topology.Topology, halves bool, width int) []styled.Line {
	if len(s.Before)+len(s.After) == 0 {
		return nil
	}
	whole := max(len(s.Before), len(s.After)) <= wholeTreeLeaves
	if slices.EqualFunc(s.Before, s.After, sameLeaf) {
		return append([]styled.Line{styled.Faint.Text("BEFORE AND AFTER")}, side(s, s.Before, whole, names, width)...)
	}
	before := append([]styled.Line{styled.Faint.Text("BEFORE")}, side(s, s.Before, whole, names, width)...)
	after := append([]styled.Line{styled.Faint.Text("AFTER")}, side(s, s.After, whole, names, width)...)
	if len(s.Before) == 0 {
		before = append(before, styled.Faint.Text("does not exist"))
	}
	if len(s.After) == 0 {
		after = append(after, styled.Bad.Text("deleted"))
	}
	left := styled.Widest(before)
	if half := min(width/2, 60) - 3; halves && half+3+styled.Widest(after) <= width {
		left = max(left, half)
	}
	if left+3+styled.Widest(after) > width {
		return slices.Concat(before, after)
	}
	return styled.Beside(before, left+3, nil, after)
}

func sameLeaf(a, b change.Leaf) bool {
	return a.Address == b.Address && a.Mark == "" && b.Mark == "" && slices.Equal(a.Path, b.Path)
}

var markWords = map[change.Mark]styled.Line{
	change.Added:  styled.Good.Text("+ added"),
	change.Pruned: styled.Bad.Text("- pruned"),
	change.Moved:  styled.Warn.Text("~ moved"),
}

// side draws an LSP as it is before or after a step.
func side(s change.Step, leaves []change.Leaf, whole bool, names *topology.Topology, width int) []styled.Line {
	if len(leaves) == 0 {
		return nil
	}
	marks := make(map[netip.Addr]change.Mark)
	var drawn []lspview.Leaf
	for _, l := range leaves {
		if (whole || l.Mark != "") && len(drawn) < mostLeavesDrawn {
			marks[l.Address] = l.Mark
			drawn = append(drawn, lspview.Leaf{Address: l.Address, Status: lspview.Up, Paths: lspview.Paths{Path: l.Path}})
		}
	}
	page, err := lspview.Draw(s.Root, drawn, names, lspview.TreeQuery{})
	if err != nil {
		return styled.Bad.Text(err.Error()).Wrap(width)
	}
	if !s.P2MP {
		var nodes []lspview.TreeNode
		for _, r := range page.Rows {
			nodes = append(nodes, r.Chain...)
		}
		return route(nodes, nil).Wrap(width)
	}
	out := branches(page.Rows, nil, width-len("  - pruned"))
	widest := styled.Widest(out)
	for i, r := range page.Rows {
		if r.Leaf != nil && marks[r.Leaf.Address] != "" {
			out[i] = styled.Concat(out[i].Fit(widest+2), markWords[marks[r.Leaf.Address]])
		}
	}
	if rest := len(leaves) - len(drawn); rest > 0 && len(drawn) < mostLeavesDrawn {
		out = append(out, styled.Faint.Text("… "+words.Count(rest, "leaf", "leaves")+" unchanged"))
	} else if rest > 0 {
		out = append(out, styled.Faint.Text("… "+words.Count(rest, "leaf", "leaves")+" not drawn"))
	}
	return out
}

// namesAsTopology makes a topology with no links, so that a preview names and
// orders its nodes as the live tree does. Without one, addresses are drawn.
func namesAsTopology(names map[netip.Addr]string) *topology.Topology {
	var nodes []topology.Node
	index := make(map[string]int)
	for _, addr := range slices.SortedFunc(maps.Keys(names), netip.Addr.Compare) {
		if i, seen := index[names[addr]]; seen {
			nodes[i].Addresses = append(nodes[i].Addresses, addr)
			continue
		}
		index[names[addr]] = len(nodes)
		nodes = append(nodes, topology.Node{Name: names[addr], RouterID: addr})
	}
	t, err := topology.New(nodes, nil)
	if err != nil {
		return nil
	}
	return t
}

func attributeChanges(s change.Step, width int) []styled.Line {
	fields := make([]styled.Field, len(s.Changes))
	for i, c := range s.Changes {
		old := when(s.Action != change.Create, styled.Plain, cmp.Or(c.Old, "not set")+" → ")
		fields[i] = styled.Field{Label: c.Name, Value: old.Add(styled.Strong, cmp.Or(c.New, "not set"))}
	}
	return styled.Fields(width, fields...)
}

func messages(s change.Step, names map[netip.Addr]string, width int) []styled.Line {
	addr, _ := netip.ParseAddr(string(s.PCC)) // one with an entity ID goes unnamed
	var out []styled.Line
	for i, m := range s.Messages {
		if i == mostMessagesDrawn {
			return append(out, styled.Faint.Text("… and "+words.Count(len(s.Messages)-i, "more fragment", "more fragments")))
		}
		out = append(out, nil, styled.Accent.Text(m.Type).Add(styled.Plain, " to "+named(names[addr], string(s.PCC)).String()).
			Add(styled.Faint, ", "+words.Count(len(m.Bytes), "byte", "bytes")))
		for _, object := range m.Objects {
			if strings.HasPrefix(object, "SRP ") && (m.Type == "PCUpd" || m.Type == "PCInitiate") {
				object = strings.Replace(object, "SRP-ID 0", "SRP-ID chosen on sending", 1)
			}
			lines := styled.Plain.Text(object).Wrap(width - 4)
			out = append(append(out, styled.Indent(2, lines[:1])...), styled.Indent(4, lines[1:])...)
		}
	}
	return out
}
