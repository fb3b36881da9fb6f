package change

import (
	"context"
	"slices"
	"sync"
)

// proposals holds the repairs that wait for the operator.
type proposals struct {
	mu   sync.Mutex
	list []Proposal
}

// Proposals implements Operator.
func (p *Planner) Proposals(_ context.Context, q ProposalQuery) ([]Proposal, error) {
	p.proposals.mu.Lock()
	defer p.proposals.mu.Unlock()
	list := append([]Proposal{}, p.proposals.list...)
	return slices.DeleteFunc(list, func(one Proposal) bool { return one.Dismissed && !q.Dismissed }), nil
}

// Dismiss implements Operator.
func (p *Planner) Dismiss(_ context.Context, d Dismissal) error {
	p.proposals.mu.Lock()
	defer p.proposals.mu.Unlock()
	i := slices.IndexFunc(p.proposals.list, func(one Proposal) bool { return one.ID == d.Proposal })
	if i < 0 {
		return refusef("there is no proposal %q; list the proposals to see those that stand", d.Proposal)
	}
	p.proposals.list[i].Dismissed = true
	wakeReaders(p.store)
	return nil
}

// replace keeps the age and the dismissal of those that stay, and reports whether anything changed.
func (ps *proposals) replace(list []Proposal) bool {
	ps.mu.Lock()
	defer ps.mu.Unlock()
	for i := range list {
		if j := slices.IndexFunc(ps.list, func(old Proposal) bool { return old.ID == list[i].ID }); j >= 0 {
			list[i].Since, list[i].Dismissed = ps.list[j].Since, ps.list[j].Dismissed
		}
	}
	same := slices.EqualFunc(ps.list, list, func(a, b Proposal) bool { return a.ID == b.ID && a.Reason == b.Reason })
	ps.list = list
	return !same
}

func (ps *proposals) isDismissed(id string) bool {
	ps.mu.Lock()
	defer ps.mu.Unlock()
	return slices.ContainsFunc(ps.list, func(one Proposal) bool { return one.ID == id && one.Dismissed })
}
