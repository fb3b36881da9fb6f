package diagnose

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/pcepcon/pcepcon/lspview/internal/model"
	"github.com/pcepcon/pcepcon/lspview/internal/network"
	"github.com/pcepcon/pcepcon/lspview/internal/packed"
	"github.com/pcepcon/pcepcon/lspview/words"
	"github.com/pcepcon/pcepcon/tree/topology"
)

// hazard is a single thing that can fail: a node or link, a LAN, or a risk group.
type hazard struct {
	element network.Element
	lan     string
	srlg    uint32
	isSRLG  bool
}

func (h hazard) shared(net network.Network) model.Shared {
	switch e := h.element; {
	case h.isSRLG:
		return model.Shared{Kind: "srlg", Name: strconv.FormatUint(uint64(h.srlg), 10)}
	case h.lan != "":
		return model.Shared{Kind: "link", Name: model.Inert(h.lan)}
	case e.IsNode():
		return model.Shared{Kind: "node", Name: net.Name(e.A), Nodes: []string{net.Name(e.A)}}
	default:
		return model.Shared{Kind: "link", Name: net.ElementName(e), Nodes: []string{net.Name(e.A), net.Name(e.B)}}
	}
}

// feed is one member's path to a leaf.
type feed struct {
	member  int
	sub     packed.SubLSP
	hazards []hazard
}

// feedsByLeaf has, for each leaf, one feed of every member that has it.
func (check groupCheck) feedsByLeaf() map[network.Place][]feed {
	byLeaf := map[network.Place][]feed{}
	for i := range check.LSPs {
		if check.Members[i].Missing {
			continue
		}
		for sub := range check.LSPs[i].SubLSPs() {
			leaf := check.Net.PlaceAt(sub.End)
			if feeds := byLeaf[leaf]; sub.End.IsValid() && (len(feeds) == 0 || feeds[len(feeds)-1].member != i) {
				byLeaf[leaf] = append(feeds, feed{member: i, sub: sub})
			}
		}
	}
	return byLeaf
}

// compareFeeds compares, leaf by leaf, the paths of the members that have it. It returns the leaves
// that one failure cuts off from them all, and for a per-leaf group what any two of the paths share.
func (check groupCheck) compareFeeds() (exposed []model.Exposure, shared []model.Shared) {
	byLeaf := check.feedsByLeaf()
	w, sharers := &network.Walker{Network: check.Net}, map[hazard][]int{}
	for leaf, feeds := range byLeaf {
		if len(feeds) < 2 {
			continue
		}
		for n := range feeds {
			feeds[n].hazards = check.hazardsOf(w, feeds[n], leaf)
		}
		if all := check.common(feeds...); len(all) > 0 {
			exposed = append(exposed, model.Exposure{Leaf: check.Net.Name(leaf), At: check.places(all)})
		}
		if check.Flags.PerLeaf {
			check.notePairs(sharers, feeds)
		}
		delete(byLeaf, leaf)
	}
	for h, members := range sharers {
		s := h.shared(check.Net)
		s.Members = members
		shared = append(shared, s)
	}
	slices.SortFunc(exposed, func(a, b model.Exposure) int { return cmp.Compare(a.Leaf, b.Leaf) })
	slices.SortFunc(shared, compareShared)
	return exposed, shared
}

// notePairs notes which members share each hazard. Two that both have the P flag may overlap.
func (check groupCheck) notePairs(sharers map[hazard][]int, feeds []feed) {
	for n, b := range feeds {
		for _, a := range feeds[:n] {
			if check.Members[a.member].Shortest && check.Members[b.member].Shortest {
				continue
			}
			for _, h := range check.common(a, b) {
				sharers[h] = slices.Compact(slices.Sorted(slices.Values(append(sharers[h], a.member, b.member))))
			}
		}
	}
}

// hazardsOf lists, from the root on, what a feed is known to cross of the kinds that the group asks about.
func (check groupCheck) hazardsOf(w *network.Walker, f feed, leaf network.Place) (hazards []hazard) {
	net, root := check.Net, check.LSPs[f.member].Root
	if len(f.sub.Paths.Current()) == 0 {
		return nil
	}
	addNode := func(p network.Place) {
		if check.Flags.Node && p != leaf && p.IsUnique() {
			hazards = append(hazards, hazard{element: network.NodeElement(p)})
		}
	}
	addNode(root)
	at := root
	for _, step := range w.Spread(root, f.sub, f.sub.Paths.Current()) {
		if step.Link != topology.NoLink {
			hazards = check.appendLinkHazards(hazards, step.Link)
		} else if e := network.Between(at, step); isUnmappedLink(net, e) {
			hazards = append(hazards, hazard{element: e})
		}
		addNode(step.Place)
		at = step.Place
	}
	return hazards
}

func (check groupCheck) appendLinkHazards(hazards []hazard, id topology.LinkID) []hazard {
	link := check.Net.Link(id)
	if link.LAN != "" {
		hazards = append(hazards, hazard{lan: link.LAN})
	} else {
		hazards = append(hazards, hazard{element: check.Net.LinkElement(id)})
	}
	for _, srlg := range link.SRLGs {
		if check.Flags.SRLG {
			hazards = append(hazards, hazard{srlg: srlg, isSRLG: true})
		}
	}
	return hazards
}

// common returns, once each, the hazards of all the feeds. A root that they all have is not counted.
func (check groupCheck) common(feeds ...feed) (all []hazard) {
	for _, h := range feeds[0].hazards {
		avoids := func(f feed) bool { return !slices.Contains(f.hazards, h) }
		startsElsewhere := func(f feed) bool { return h.element != network.NodeElement(check.LSPs[f.member].Root) }
		if !slices.ContainsFunc(feeds[1:], avoids) && slices.ContainsFunc(feeds, startsElsewhere) && !slices.Contains(all, h) {
			all = append(all, h)
		}
	}
	return all
}

func (check groupCheck) places(hazards []hazard) (places []string) {
	for _, h := range hazards {
		if h.isSRLG {
			places = append(places, network.SRLGPlace(h.srlg))
		} else {
			places = append(places, h.shared(check.Net).Name)
		}
	}
	return places
}

// describeExposed names some exposed leaves, and where the first is cut off.
func describeExposed(exposed []model.Exposure) string {
	var leaves []string
	for _, e := range exposed[:min(len(exposed), model.MaxEvidence)] {
		leaves = append(leaves, e.Leaf)
	}
	first := exposed[0]
	if len(exposed) == 1 {
		return fmt.Sprintf("losing %s cuts %s off from every member", words.List(first.At, len(first.At), "or"), first.Leaf)
	}
	return fmt.Sprintf("one failure can cut each of %s off from every member: for example, losing %s cuts off %s", words.List(leaves, len(exposed), "and"), first.At[0], first.Leaf)
}
