package views

import (
	"maps"
	"net/netip"
	"slices"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/lspview/words"
	"github.com/pcepcon/pcepcon/pcepclient/change"
	"github.com/pcepcon/pcepcon/tree/topology"
	"github.com/pcepcon/pcepcon/views/styled"
)

const (
	// No larger tree is previewed whole, however tall the screen.
	wholeTreeLeaves = 40
	// With more changes than anyone would scroll through, each node lists only a few of its leaves.
	mostLeavesListed, fewLeaves = 300, 3
	// Beyond these counts, leaves and rows are counted instead of drawn.
	mostLeavesDrawn = 20_000
	mostRowsDrawn   = 2000
)

// sketch is how a plan's paths are drawn.
type sketch struct {
	// The plan's names: for addresses as a topology, and for segments by their text.
	topology *topology.Topology
	segments map[string]string
	// A tree with more leaves than wholeUpTo is drawn by its changes alone.
	wholeUpTo int
}

// beforeAndAfter sets the two side by side where they differ and fit. In a plan of
// several steps each takes half the width, so that the columns run down the page.
func beforeAndAfter(s change.Step, how sketch, halves bool, width int) []styled.Line {
	if len(s.Before)+len(s.After)+s.Unchanged == 0 {
		return nil
	}
	whole := max(len(s.Before), len(s.After))+s.Unchanged <= how.wholeUpTo
	if slices.EqualFunc(s.Before, s.After, sameLeaf) {
		return append([]styled.Line{styled.Faint.Text("BEFORE AND AFTER")}, side(s, s.Before, whole, how, width)...)
	}
	before := append([]styled.Line{styled.Faint.Text("BEFORE")}, side(s, s.Before, whole, how, width)...)
	after := append([]styled.Line{styled.Faint.Text("AFTER")}, side(s, s.After, whole, how, width)...)
	if len(s.Before)+s.Unchanged == 0 {
		before = append(before, styled.Faint.Text("does not exist"))
	}
	if len(s.After)+s.Unchanged == 0 {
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
func side(s change.Step, leaves []change.Leaf, whole bool, how sketch, width int) []styled.Line {
	if len(leaves)+s.Unchanged == 0 {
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
	page, err := lspview.Draw(s.Root, drawn, how.topology, lspview.TreeQuery{})
	if err != nil {
		return styled.Bad.Text(err.Error()).Wrap(width)
	}
	if !s.P2MP {
		var nodes []lspview.TreeNode
		for _, r := range page.Rows {
			nodes = append(nodes, r.Chain...)
		}
		return route(withSegmentsNamed(nodes, how.segments), nil).Wrap(width)
	}
	if len(drawn) > mostLeavesListed {
		page.Rows = shortenRuns(page.Rows, marks)
	}
	out := branches(page.Rows, nil, width-len("  - pruned"))
	widest := styled.Widest(out)
	for i, r := range page.Rows {
		if r.Leaf != nil && marks[r.Leaf.Address] != "" {
			out[i] = styled.Concat(out[i].Fit(widest+2), markWords[marks[r.Leaf.Address]])
		}
	}
	if len(out) > mostRowsDrawn {
		out = append(out[:mostRowsDrawn], styled.Faint.Text("… "+words.Count(len(out)-mostRowsDrawn, "row", "rows")+" not drawn"))
	}
	if rest := len(leaves) + s.Unchanged - len(drawn); rest > 0 && len(drawn) < mostLeavesDrawn {
		out = append(out, styled.Faint.Text("… "+words.Count(rest, "leaf", "leaves")+" unchanged"))
	} else if rest > 0 {
		out = append(out, styled.Faint.Text("… "+words.Count(rest, "leaf", "leaves")+" not drawn"))
	}
	return out
}

// shortenRuns counts, after the first few, the leaves that hang side by side from
// one node and change in the same way.
func shortenRuns(rows []lspview.TreeRow, marks map[netip.Addr]change.Mark) (out []lspview.TreeRow) {
	alike := func(a, b lspview.TreeRow) bool {
		return b.Leaf != nil && !b.Foldable && len(b.Chain) == 1 && b.Parent == a.Parent && marks[b.Leaf.Address] == marks[a.Leaf.Address]
	}
	for len(rows) > 0 {
		n := 0
		for rows[0].Leaf != nil && n < len(rows) && alike(rows[0], rows[n]) {
			n++
		}
		if n <= fewLeaves+1 {
			out, rows = append(out, rows[0]), rows[1:]
			continue
		}
		rest := rows[n-1]
		rest.Chain = []lspview.TreeNode{{Name: words.Number(n-fewLeaves) + " more", Role: lspview.Transit, Loose: rest.Chain[0].Loose}}
		out, rows = append(append(out, rows[:fewLeaves]...), rest), rows[n:]
	}
	return out
}

// withSegmentsNamed puts each segment's node before it. The far end is not named
// again after a segment that leads there.
func withSegmentsNamed(nodes []lspview.TreeNode, names map[string]string) []lspview.TreeNode {
	if last := len(nodes) - 1; last > 0 && names[nodes[last-1].Name] == nodes[last].Name {
		nodes[last-1].Role, nodes = nodes[last].Role, nodes[:last]
	}
	for i, n := range nodes {
		if name := names[n.Name]; name != "" {
			nodes[i].Name = name + " " + n.Name
		}
	}
	return nodes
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
