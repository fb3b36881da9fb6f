package diagnose

import (
	"slices"

	"github.com/pcepcon/pcepcon/lspview/internal/model"
	"github.com/pcepcon/pcepcon/lspview/internal/network"
	"github.com/pcepcon/pcepcon/lspview/words"
)

// survival tries every kind of failure on a group's paths, whichever kinds the group asks about.
// doubt says why the paths may cross more than is known. exposed is what the kinds asked about gave.
func (check groupCheck) survival(doubt string, exposed []model.Exposure) model.Survival {
	// With a doubt nothing can be proved, so the leaves are not compared a second time.
	if askedAll := check.Flags.Node && check.Flags.SRLG; !askedAll && doubt == "" {
		check.Flags = model.Disjointness{Link: true, Node: true, SRLG: true}
		exposed, _ = check.compareFeeds()
	}
	if len(exposed) > 0 {
		return model.Survival{Status: model.Violated, Detail: describeExposed(exposed)}
	}
	if doubt != "" {
		return model.Survival{Status: model.Unknown, Detail: doubt}
	}
	if alone := check.leavesOfOneMember(); len(alone) > 0 {
		named := words.List(alone[:min(len(alone), model.MaxEvidence)], len(alone), "and")
		return model.Survival{Status: model.Violated, Detail: "only one member feeds " + named}
	}
	detail := "no single link, node or SRLG cuts a leaf off, apart from the leaf itself"
	if root, shared := check.sharedRoot(); shared {
		detail += " and the root, " + check.Net.Name(root)
	}
	return model.Survival{Status: model.Satisfied, Detail: detail}
}

// leavesOfOneMember names, in order, the leaves that have no second feed.
func (check groupCheck) leavesOfOneMember() (names []string) {
	for leaf, feeds := range check.feedsByLeaf() {
		if len(feeds) == 1 {
			names = append(names, check.Net.Name(leaf))
		}
	}
	slices.Sort(names)
	return names
}

// sharedRoot finds a root that two members have in common.
func (check groupCheck) sharedRoot() (root network.Place, found bool) {
	for i, a := range check.LSPs {
		for _, b := range check.LSPs[:i] {
			if a.Root == b.Root {
				return a.Root, true
			}
		}
	}
	return root, false
}
