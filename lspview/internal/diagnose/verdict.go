package diagnose

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/pcepcon/pcepcon/lspview/internal/model"
	"github.com/pcepcon/pcepcon/lspview/internal/network"
	"github.com/pcepcon/pcepcon/lspview/internal/packed"
	"github.com/pcepcon/pcepcon/lspview/internal/snapshot"
	"github.com/pcepcon/pcepcon/lspview/words"
	"github.com/pcepcon/pcepcon/tree"
	"github.com/pcepcon/pcepcon/tree/topology"
)

// groupCheck compares the paths of a group's members.
type groupCheck snapshot.GroupPaths

// JudgeGroup finds a group violated by anything provably shared, and satisfied only
// if every hop of every member is strict and in the topology.
func JudgeGroup(paths snapshot.GroupPaths) snapshot.Judgement {
	t := groupCheck(paths)
	var j snapshot.Judgement
	var doubt string
	footprints := make([]footprint, len(t.Members))
	for i, m := range t.Members {
		j.Judged = append(j.Judged, m.Key)
		if m.Missing {
			doubt = cmp.Or(doubt, fmt.Sprintf("no LSP %s is reported by %s", m.Name, m.PCC))
			continue
		}
		footprints[i] = footprintOf(t.Net, &t.LSPs[i])
		doubt = cmp.Or(doubt, footprints[i].doubt)
		j.HasTrees = j.HasTrees || m.Kind == model.P2MP
	}
	if t.Flags.String() == "none" {
		j.Verdict, j.Reason = model.Unknown, "no kind of disjointness is asked for"
		return j
	}
	// Members that share nothing expose no leaf, unless they both pass through another leaf or have the P flag.
	if t.Flags.PerLeaf {
		j.Exposed, j.Shared = t.compareFeeds()
	} else {
		j.Shared = t.shared(footprints)
		mayOverlap := t.Flags.Node || slices.ContainsFunc(t.Members, func(m model.Member) bool { return m.Shortest })
		if len(j.Shared) > 0 || mayOverlap {
			j.Exposed, _ = t.compareFeeds()
		}
	}
	if j.HasTrees && len(t.Members) > 1 {
		j.Survival = t.survival(doubt, j.Exposed)
	}
	switch {
	case len(j.Shared) > 0:
		j.Verdict, j.Reason = model.Violated, t.describe(j.Shared)
	case len(t.Members) < 2:
		j.Verdict, j.Reason = model.Unknown, "it has "+words.Count(len(t.Members), "member", "members")
	case doubt != "":
		j.Verdict, j.Reason = model.Unknown, doubt
	default:
		j.Verdict = model.Satisfied
	}
	return j
}

func (check groupCheck) describe(shared []model.Shared) string {
	var things, names []string
	for _, s := range shared {
		things = append(things, describeShared(s))
		for _, i := range s.Members {
			if name := check.LSPs[i].Title(); !slices.Contains(names, name) {
				names = append(names, name)
			}
		}
	}
	if len(names) == 1 { // Two routers use one name.
		names[0] = "its members"
	}
	if check.Flags.PerLeaf {
		return words.All(names) + " share " + words.All(things) + " on their way to the same leaf"
	}
	return words.All(names) + " share " + words.All(things)
}

func describeShared(s model.Shared) string {
	if s.Kind == "srlg" {
		return "SRLG " + s.Name
	}
	return s.Kind + " " + s.Name
}

// shared compares each pair of members. Two that both have the P flag take
// their shortest paths, and so may overlap (RFC 8800 §5.2).
func (check groupCheck) shared(footprints []footprint) []model.Shared {
	found := map[[2]string]model.Shared{}
	for i := range footprints {
		for j := range i {
			if check.Members[i].Shortest && check.Members[j].Shortest {
				continue
			}
			for _, s := range check.overlap(&footprints[j], &footprints[i]) {
				key := [2]string{s.Kind, s.Name}
				s.Members = slices.Compact(slices.Sorted(slices.Values(append(found[key].Members, i, j))))
				found[key] = s
			}
		}
	}
	return slices.SortedFunc(maps.Values(found), compareShared)
}

func compareShared(a, b model.Shared) int {
	return cmp.Or(cmp.Compare(a.Kind, b.Kind), cmp.Compare(a.Name, b.Name))
}

func (check groupCheck) overlap(a, b *footprint) (shared []model.Shared) {
	net := check.Net
	addLink := func(e network.Element) { shared = append(shared, hazard{element: e}.shared(net)) }
	addNode := func(p network.Place) {
		if check.Flags.Node {
			shared = append(shared, hazard{element: network.NodeElement(p)}.shared(net))
		}
	}
	if net.Topology != nil {
		overlap := net.Shared(a.routes, b.routes)
		for _, id := range overlap.Links {
			addLink(net.LinkElement(id))
		}
		for _, id := range overlap.Nodes {
			addNode(network.Place{Node: id})
		}
		for _, srlg := range overlap.SRLGs {
			if check.Flags.SRLG {
				shared = append(shared, hazard{srlg: srlg, isSRLG: true}.shared(net))
			}
		}
	}
	for e := range a.unmapped {
		switch {
		case !b.unmapped[e]:
		case !e.IsNode():
			addLink(e)
		case !a.ends[e.A] || !b.ends[e.A]:
			addNode(e.A)
		}
	}
	return shared
}

// footprint is what a member is known to cross.
type footprint struct {
	routes   []topology.Route         // As far as the topology has it.
	unmapped map[network.Element]bool // The nodes and links that only addresses tell.
	ends     map[network.Place]bool
	doubt    string // Why there may be more.
}

func footprintOf(n network.Network, l *snapshot.LSP) footprint {
	f := footprint{unmapped: map[network.Element]bool{}, ends: map[network.Place]bool{l.Root: true}}
	if l.Is(model.FlagStale) {
		f.doubt = l.Title() + " is stale"
	}
	if l.Kind == model.P2MP && len(l.Leaves.All) == 0 {
		f.doubt = l.Title() + " has no leaves"
	}
	w := network.Walker{Network: n}
	for sub := range l.SubLSPs() {
		f.ends[n.PlaceAt(sub.End)] = true
		path := packed.Unpack(sub.Paths.Current())
		if f.doubt == "" {
			f.doubt = doubtAbout(n, l, sub, path)
		}
		if len(path) > 0 {
			f.ends[n.PlaceOf(tree.Address(path.End()))] = true
			f.add(n, l.Root, w.Follow(l.Root, sub, sub.Paths.Current()))
		}
		if l.Root.Node != topology.NoNode && slices.ContainsFunc(path, network.IsSegment) {
			routes, _ := n.ResolveAll(l.Root.Node, path)
			f.routes = append(f.routes, routes...)
		}
	}
	return f
}

func (f *footprint) add(n network.Network, root network.Place, steps []network.Step) {
	route := topology.Route{Nodes: []topology.NodeID{root.Node}}
	for _, s := range steps {
		route.Nodes = append(route.Nodes, s.Node)
		route.Links = append(route.Links, s.Link)
	}
	f.routes = append(f.routes, route)
	if root.Node == topology.NoNode && root.IsUnique() {
		f.unmapped[network.NodeElement(root)] = true
	}
	for e := range network.Elements(root, steps) {
		if e.IsNode() && e.A.Node == topology.NoNode && e.A.IsUnique() || isUnmappedLink(n, e) {
			f.unmapped[e] = true
		}
	}
}

// isUnmappedLink reports whether an element is one link that the topology lacks.
// Where it has parallel links, each path may take its own.
func isUnmappedLink(n network.Network, e network.Element) bool {
	if e.Loose || e.Link != topology.NoLink || !e.A.IsUnique() || !e.B.IsUnique() {
		return false
	}
	return e.A.Node == topology.NoNode || e.B.Node == topology.NoNode || len(n.LinksBetween(e.A.Node, e.B.Node)) == 0
}

// doubtAbout says why a sub-LSP's path is not known link by link, if it is not.
func doubtAbout(n network.Network, l *snapshot.LSP, sub packed.SubLSP, path tree.Path) string {
	subject := func() string {
		if l.Kind == model.P2MP {
			return fmt.Sprintf("%s to %s", l.Title(), n.Label(sub.End))
		}
		return l.Title()
	}
	switch {
	case len(path) == 0:
		return subject() + " has no path"
	case n.Topology == nil:
		return "there is no topology to tell whether different addresses are one router or link"
	case l.Root.Node == topology.NoNode:
		return fmt.Sprintf("the head end of %s, %s, is not in the topology", l.Title(), n.Name(l.Root))
	case sub.Detached:
		return subject() + " branches from a node that is not in the tree"
	}
	routes, err := n.ResolveAll(l.Root.Node, path)
	if err != nil {
		return model.Inert(subject() + ": " + err.Error())
	}
	if end, ok := n.NodeAt(sub.End); ok && end != routes[0].End() {
		return fmt.Sprintf("the path of %s stops at %s", subject(), n.NodeName(routes[0].End()))
	}
	return ""
}
