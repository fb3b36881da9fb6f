package place

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/lspview/words"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/spec"
	"github.com/pcepcon/pcepcon/pcepclient/internal/demand"
	"github.com/pcepcon/pcepcon/tree/compute"
)

// groupsOf returns the groups that have several members, one of which moves. named holds a membership of each, for its key and name.
func groupsOf(members []*member) (groups []compute.Group, named []spec.Membership) {
	for _, m := range members {
		for _, in := range m.lsp.Groups {
			group := demand.Group(in.Association)
			for i, other := range members {
				if other.lsp.Membership(in.GroupKey) != nil && len(other.open)+len(other.Keep) > 0 {
					group.Members = append(group.Members, i)
				}
			}
			if m.moves() && len(group.Members) > 1 && indexOf(named, in.GroupKey) < 0 {
				groups, named = append(groups, group), append(named, in)
			}
		}
	}
	return groups, named
}

func indexOf(memberships []spec.Membership, key lspview.GroupKey) int {
	return slices.IndexFunc(memberships, func(in spec.Membership) bool { return in.GroupKey == key })
}

func (m *member) shortest() bool {
	return slices.ContainsFunc(m.lsp.Groups, func(in spec.Membership) bool { return in.Shortest })
}

// question puts some members and their groups in the terms of compute.
func (r *run) question(members []*member) ([]compute.Member, []compute.Group) {
	asked := make([]compute.Member, len(members))
	for i, m := range members {
		asked[i] = compute.Member{Name: m.lsp.Name, Demand: m.Demand, Shortest: m.shortest()}
	}
	groups, named := groupsOf(members)
	for i, in := range named {
		groups[i].Strict = groups[i].Strict || slices.Contains(r.Intact, in.GroupKey)
	}
	return asked, groups
}

func (r *run) disjoint(ctx context.Context, members []*member) compute.Solution {
	asked, groups := r.question(members)
	return compute.Disjoint(ctx, r.Topology, asked, groups)
}

func (r *run) solveGroups(ctx context.Context) error {
	if err := r.setAsideCutOff(ctx); err != nil {
		return err
	}
	solution := r.disjoint(ctx, r.members)
	if solution.Status == compute.Impossible && r.Withdraw {
		solution = r.withdraw(ctx, solution.Reason)
	}
	switch solution.Status {
	case compute.Impossible:
		return fmt.Errorf("%w: %s", ErrNoRoom, solution.Reason)
	case compute.Undecided:
		return fmt.Errorf("the search for disjoint paths ran out of time; they may still exist: %s", solution.Reason)
	}
	if !solution.Optimal {
		r.notef("the search ran out of time: better paths than these may exist")
	}
	_, named := groupsOf(r.members)
	for i, m := range r.members {
		if m.moves() {
			if err := r.writePaths(m, solution.Members[i]); err != nil {
				return err
			}
		}
		r.reportMet(m, named, solution.Groups)
	}
	for i, outcome := range solution.Groups {
		r.warnOfOutcome(named[i], outcome)
	}
	return nil
}

func (r *run) warnOfOutcome(group spec.Membership, outcome compute.Outcome) {
	name := group.Label(group.Name)
	shared := words.All(overlapNames(r.Topology, outcome.Shared))
	if shared != "" && (!group.Disjointness.PerLeaf || len(outcome.Exposed) == 0) {
		r.warnf("group %s will not be disjoint: its members share %s", name, shared)
	}
	if !slices.ContainsFunc(r.members, func(m *member) bool { return m.lsp.P2MP }) && !group.Disjointness.PerLeaf {
		return
	}
	const most = 8
	for _, e := range outcome.Exposed[:min(len(outcome.Exposed), most)] {
		r.warnf("group %s will leave %s exposed: all its feeds cross %s", name, r.Topology.Node(e.Leaf).Name, words.All(overlapNames(r.Topology, e.At)))
	}
	if more := len(outcome.Exposed) - most; more > 0 {
		r.warnf("group %s will leave %s exposed", name, words.Count(more, "more leaf", "more leaves"))
	}
}

// setAsideCutOff deals with the leaves that have no path even alone, before the joint search.
func (r *run) setAsideCutOff(ctx context.Context) error {
	var failure error
	for _, m := range r.members {
		if !m.moves() {
			continue
		}
		p := compute.Reach(ctx, r.Topology, m.Demand)
		if len(p.Unreachable) == 0 {
			continue
		}
		failure = r.noPath(m, p)
		if m.Segments != 0 {
			failure = r.noSegmentList(ctx, m)
		}
		if !r.Partial {
			return failure
		}
		r.warnf("%v", failure)
		m.open, m.cutOff = demand.SetAside(&m.Demand, m.open, p)
		for _, leaf := range m.cutOff {
			leaf.Open, leaf.Resignal = false, false
		}
	}
	if !slices.ContainsFunc(r.members, (*member).moves) {
		return failure
	}
	return nil
}

// withdraw keeps as many members as fit, and gives the rest an empty path (RFC
// 8800 §5.6). Those with the P flag come first, then those that work now.
func (r *run) withdraw(ctx context.Context, reason string) (solution compute.Solution) {
	rank := func(m *member) int {
		switch {
		case !m.moves():
			return 0
		case m.shortest():
			return 1
		case len(r.Broken(m.lsp)) == 0:
			return 2
		}
		return 3
	}
	var kept []*member
	for _, m := range slices.SortedStableFunc(slices.Values(r.members), func(a, b *member) int { return cmp.Compare(rank(a), rank(b)) }) {
		with := append(slices.Clip(kept), m)
		if next := r.disjoint(ctx, with); next.Status != compute.Impossible || !m.moves() {
			kept, solution = with, next
			continue
		}
		m.lsp.NoDisjointPath = true
		for _, leaf := range m.open {
			leaf.SetPath(nil)
			leaf.Resignal = false
		}
		for i := range m.lsp.Groups {
			m.lsp.Groups[i].Met = &lspview.Disjointness{}
		}
		r.warnf("%s is left with no path, since its group is strict: %s", m.lsp.Name, reason)
	}
	r.members = kept
	return solution
}

// reportMet records what TLV 47 will say. The only member of a group meets all that is asked.
func (r *run) reportMet(m *member, named []spec.Membership, outcomes []compute.Outcome) {
	for i := range m.lsp.Groups {
		in := &m.lsp.Groups[i]
		met := demand.Diversity(in.Disjointness)
		if at := indexOf(named, in.GroupKey); at >= 0 {
			met &= outcomes[at].Met
		}
		if !r.unproven[in.GroupKey] && !in.Disjointness.PerLeaf {
			in.Met = new(demand.Disjointness(met))
		}
	}
}

// grantWishes keeps members off what their routers would rather avoid, unless that costs a leaf or a group.
func (r *run) grantWishes(ctx context.Context) {
	plain := make([]compute.Demand, len(r.members))
	granted := false
	for i, m := range r.members {
		plain[i] = m.Demand
		if m.moves() && m.routing.GrantWishes(ctx, r.Topology, &m.Demand) {
			granted = true
		}
	}
	if groups, _ := groupsOf(r.members); !granted || len(groups) == 0 || r.disjoint(ctx, r.members).Status == compute.Satisfied {
		return
	}
	for i, m := range r.members {
		m.Demand = plain[i]
	}
}
