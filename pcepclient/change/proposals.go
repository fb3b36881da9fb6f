package change

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/units"
	"github.com/pcepcon/pcepcon/tree/topology"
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

// trouble is something wrong that this PCE may be able to mend.
type trouble struct {
	// subject is the row ID of the LSP or the group.
	subject string
	reason  string
	intent  Intent
	// state changes whenever the repair might.
	state string
}

// mostTroubles bounds each of a survey's queries. The rest are seen as these are mended.
const mostTroubles = 1000

// survey lists the troubles. An LSP of a group is mended with its group.
type survey struct {
	ctx      context.Context
	store    *lspview.Store
	troubles []trouble
	seen     map[string]bool
}

func surveyTroubles(ctx context.Context, store *lspview.Store, topo *topology.Topology) ([]trouble, error) {
	s := survey{ctx: ctx, store: store, seen: map[string]bool{}}
	down, err := store.LSPs(ctx, lspview.Window{Filter: "delegated down", Limit: mostTroubles})
	for _, row := range down.Rows {
		reason := row.Name + " is down"
		if row.Kind == lspview.P2MP {
			reason = fmt.Sprintf("%s has %s down", row.Name, units.Count(row.LeavesDown, "leaf", "leaves"))
		}
		s.addLSP(row.Key, reason)
	}
	for id, node := range topo.Nodes() {
		if node.State != topology.Up {
			s.addHit(lspview.ImpactQuery{Node: topo.Node(topology.NodeID(id)).Name}, node.State)
		}
	}
	for id, link := range topo.Links() {
		if link.State != topology.Up {
			s.addHit(lspview.ImpactQuery{Link: topo.LinkName(topology.LinkID(id))}, link.State)
		}
	}
	violated, groupsErr := store.Groups(ctx, lspview.Window{Filter: "status:violated", Limit: mostTroubles})
	for _, g := range violated.Rows {
		s.addGroup(g, groupName(g)+" is violated: "+g.Reason)
	}
	return s.troubles, errors.Join(err, groupsErr)
}

func (s *survey) addHit(q lspview.ImpactQuery, state topology.State) {
	q.Limit = mostTroubles
	// It fails only if the topology has just changed, which brings another survey.
	impact, _ := s.store.Impact(s.ctx, q)
	for _, hit := range impact.Hit {
		s.addLSP(hit.Key, fmt.Sprintf("%s crosses %s, which is marked %s", hit.Name, impact.Subject, state))
	}
}

func (s *survey) detail(key lspview.Key) (lspview.LSPDetail, bool) {
	d, err := s.store.LSP(s.ctx, lspview.LSPQuery{Ref: key.Ref(), NoLeaves: true})
	return d, err == nil
}

func stateOf(d lspview.LSPDetail) string {
	return fmt.Sprint(d.Key, d.Created.UnixNano(), d.Revision, d.Status.IsUp(), d.LeavesDown, d.Stale, d.Pending != nil && !d.Pending.TimedOut)
}

func (s *survey) addLSP(key lspview.Key, reason string) {
	d, ok := s.detail(key)
	if !ok || !d.Delegated || d.Stale || s.seen[key.RowID()] {
		return
	}
	s.seen[key.RowID()] = true
	for _, group := range d.Groups {
		if g, err := s.store.Group(s.ctx, group.RowID()); err == nil && len(g.Members) > 1 {
			s.addGroup(g, reason)
			return
		}
	}
	intent := Intent{Action: Reroute, Name: d.Name, PCC: string(key.PCC), PLSPID: key.PLSPID}
	s.troubles = append(s.troubles, trouble{key.RowID(), reason, intent, stateOf(d)})
}

// addGroup passes over a group with a request in flight: halfway through a repair it may well be violated.
func (s *survey) addGroup(g lspview.Group, reason string) {
	if s.seen[g.RowID()] {
		return
	}
	s.seen[g.RowID()] = true
	state := string(g.Status)
	for _, m := range g.Members {
		d, _ := s.detail(m.Key)
		if state += stateOf(d); d.Pending != nil && !d.Pending.TimedOut {
			return
		}
	}
	s.troubles = append(s.troubles, trouble{g.RowID(), reason, Intent{Action: GroupRepair, Group: Group{Name: g.RowID()}}, state})
}

const (
	// settleTime lets the reports of one event arrive together.
	settleTime = 250 * time.Millisecond
	// restFactor holds surveys of a large, busy database to a small share of a core.
	restFactor = 4
)

// Run keeps the journal's outcomes and the proposals up to date until ctx ends.
// With Config.Auto it also sends the proposals.
func (p *Planner) Run(ctx context.Context) {
	m := newMender(p)
	var version uint64
	var again, took time.Duration
	for {
		waiting, cancel := ctx, func() {}
		if again > 0 {
			waiting, cancel = context.WithTimeout(ctx, again)
		}
		if next, err := p.store.Wait(waiting, version); err == nil {
			version = next
		}
		cancel()
		select {
		case <-ctx.Done():
			return
		case <-time.After(max(settleTime, restFactor*took)):
		}
		start := time.Now()
		pending := p.ledger.refresh()
		if !p.config.ReadOnly {
			again = m.pass(ctx)
		}
		if took = time.Since(start); pending {
			again = settleTime
		}
	}
}
