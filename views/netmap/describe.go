package netmap

import (
	"slices"
	"strconv"
	"time"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/lspview/words"
	"github.com/pcepcon/pcepcon/tree/topology"
	"github.com/pcepcon/pcepcon/views"
	"github.com/pcepcon/pcepcon/views/styled"
)

// Describe says in a line what a node or link is, and in what state.
func (m *Map) Describe(p Place) styled.Line {
	if i, ok := m.byName[p.Node]; ok {
		return styled.Join(between, describeNode(m.nodes[i]), m.paths.exposure(p.Node))
	}
	if i := slices.IndexFunc(m.links, func(l link) bool { return p.Link != "" && l.row.Name == p.Link }); i >= 0 {
		return describeLink(m.links[i])
	}
	return nil
}

var between = styled.Space(3)

func percent(share float64) string { return strconv.Itoa(round(min(100*share, 999))) }

func stateOf(n node) string {
	if n.Overload && n.State == topology.Drained {
		return "overloaded"
	}
	return n.State.String()
}

func since(withdrawn time.Time) string {
	if withdrawn.IsZero() {
		return ""
	}
	return " since " + withdrawn.Local().Format(time.TimeOnly)
}

func describeNode(n node) styled.Line {
	parts := []styled.Line{styled.Strong.Text(n.name), styled.Faint.Text(n.RouterID.String())}
	if n.State != topology.Up {
		parts = append(parts, styled.Warn.Text(stateOf(n)+since(n.Withdrawn)))
	}
	switch {
	case n.sign == rootNode || n.sign == leafKept:
		parts = append(parts, n.sign.style.Text(n.sign.meaning))
	case n.onPath && n.sign != transitNode && n.State == topology.Up:
		parts = append(parts, n.sign.style.Text("leaf, "+n.sign.meaning))
	}
	if n.shared {
		parts = append(parts, styled.Bad.Text("shared"))
	}
	return styled.Join(between, append(parts, styled.Plain.Text(words.Count(n.degree, "link", "links")))...)
}

// exposure names the single failures that cut a leaf off from every member of the group.
func (o *overlay) exposure(leaf string) styled.Line {
	if o.group == nil {
		return nil
	}
	for _, e := range o.group.Exposed {
		if e.Leaf == leaf {
			return styled.Warn.Text("exposed at " + words.All(e.At))
		}
	}
	return nil
}

func describeLink(l link) styled.Line {
	parts := []styled.Line{styled.Strong.Text(l.row.Name)}
	for _, s := range l.states {
		if s == down {
			parts = append(parts, s.style.Text(s.meaning+since(l.row.Withdrawn)))
		} else {
			parts = append(parts, s.style.Text(s.meaning))
		}
	}
	parts = append(parts, styled.Plain.Text(words.Count(l.row.LSPs, "LSP", "LSPs")), styled.Plain.Textf("metric %d", l.row.Metric))
	if l.row.Bandwidth > 0 || l.row.NoCapacity {
		parts = append(parts, styled.Plain.Text(topology.FormatBandwidth(l.row.Bandwidth)+", "+percent(l.row.ReservedShare)+"% reserved"))
	}
	return styled.Join(between, parts...)
}

// Headline sums up what is drawn on a map, or else the network.
func Headline(data lspview.Map, now time.Time, width int) styled.Line {
	switch g := data.Group; {
	case g != nil:
		return views.GroupHeadline(*g).Cut(width)
	case len(data.LSPs) > 0:
		name := styled.Strong.Text(views.LSPName(data.LSPs[0].Name, data.LSPs[0].PLSPID)).Cut(width / 2)
		return styled.Join(between, name, views.Headline(data.LSPs[0].LSP, now, width-name.Width()-between.Width()))
	}
	t := data.Topology
	return styled.Plain.Text(words.Count(len(t.Nodes()), "node", "nodes") + ", " + words.Count(len(t.Links()), "link", "links")).Cut(width)
}
