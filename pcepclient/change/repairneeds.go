package change

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/lspview/words"
	"github.com/pcepcon/pcepcon/tree/topology"
)

// repairNeed is something wrong that this PCE may be able to repair.
type repairNeed struct {
	// subject is the row ID of the LSP or the group.
	subject string
	reason  string
	intent  Intent
	// state changes whenever the repair might.
	state string
	// notBefore is when --auto may send the repair, or zero.
	notBefore time.Time
	// manual marks a repair that --auto leaves to the operator.
	manual bool
}

// maxRepairNeeds bounds each query. The rest are seen as these are repaired.
const maxRepairNeeds = 1000

// repairSearch collects what needs repair. An LSP of a group is repaired with its group.
type repairSearch struct {
	ctx   context.Context
	store *lspview.Store
	needs []repairNeed
	seen  map[string]bool
}

func findRepairNeeds(ctx context.Context, store *lspview.Store, topo *topology.Topology) ([]repairNeed, error) {
	s := repairSearch{ctx: ctx, store: store, seen: map[string]bool{}}
	down, err := store.LSPs(ctx, lspview.Window{Filter: "delegated down", Limit: maxRepairNeeds})
	if len(down.Rows) > 0 {
		s.passOverStandbys()
	}
	for _, row := range down.Rows {
		reason := row.Name + " is down"
		if row.Kind == lspview.P2MP {
			reason = fmt.Sprintf("%s has %s down", row.Name, words.Count(row.LeavesDown, "leaf", "leaves"))
		}
		s.addLSP(row.Key, reason)
	}
	for id, node := range topo.Nodes() {
		if node.State != topology.Up && node.Withdrawn.IsZero() {
			s.addHit(lspview.ImpactQuery{Node: topo.Node(topology.NodeID(id)).Name}, describeState(&node))
		}
	}
	for id, link := range topo.Links() {
		if link.State != topology.Up && link.Withdrawn.IsZero() {
			s.addHit(lspview.ImpactQuery{Link: topo.LinkName(topology.LinkID(id))}, "marked "+link.State.String())
		}
	}
	s.addWithdrawn(topo)
	violated, groupsErr := store.Groups(ctx, lspview.Window{Filter: "status:violated", Limit: maxRepairNeeds})
	for _, g := range violated.Rows {
		s.addGroup(g, groupName(g)+" is violated: "+g.Reason)
	}
	return s.needs, errors.Join(err, groupsErr)
}

// passOverStandbys leaves out the LSPs that are down only because another is in use.
func (s *repairSearch) passOverStandbys() {
	// In a large network the last diagnosis will do, if there is one. The query fails only when the search is cancelled.
	const standbys = "kind:standby"
	idle, _ := s.store.Problems(s.ctx, lspview.Window{Filter: standbys, NoWait: true})
	if idle.Pending {
		idle, _ = s.store.Problems(s.ctx, lspview.Window{Filter: standbys})
	}
	for _, p := range idle.Rows {
		s.seen[lspview.Key{PCC: lspview.PCC(p.Why.LSP.PCC), PLSPID: p.Why.LSP.PLSPID}.RowID()] = true
	}
}

func describeState(node *topology.Node) string {
	if node.Overload && node.State == topology.Drained {
		return "overloaded"
	}
	return "marked " + node.State.String()
}

func (s *repairSearch) addHit(q lspview.ImpactQuery, state string) {
	q.Limit = maxRepairNeeds
	// It fails only if the topology has just changed, which starts another search.
	impact, _ := s.store.Impact(s.ctx, q)
	for _, hit := range impact.Hit {
		s.addLSP(hit.Key, fmt.Sprintf("%s crosses %s, which is %s", hit.Name, impact.Subject, state))
	}
}

// detail returns the zero value for an LSP that has gone.
func (s *repairSearch) detail(key lspview.Key) lspview.LSPDetail {
	d, _ := s.store.LSP(s.ctx, lspview.LSPQuery{Ref: key.Ref(), NoLeaves: true})
	return d
}

func stateOf(d lspview.LSPDetail) string {
	return fmt.Sprint(d.Key, d.Created.UnixNano(), d.Revision, d.Status.IsUp(), d.LeavesDown, d.Stale, d.Pending != nil && !d.Pending.TimedOut)
}

// ownRepairEnds is how long --auto leaves an LSP to a router that is signalling a new instance of it, or zero.
func ownRepairEnds(d lspview.LSPDetail) time.Time {
	const patience = 30 * time.Second
	for _, in := range d.OtherInstances {
		if in.New && !in.Status.Failed() {
			return in.Since.Add(patience)
		}
	}
	return time.Time{}
}

func later(a, b time.Time) time.Time {
	if a.After(b) {
		return a
	}
	return b
}

func (s *repairSearch) addLSP(key lspview.Key, reason string) {
	d := s.detail(key)
	if !d.Delegated || d.Stale || s.seen[key.RowID()] {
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
	s.needs = append(s.needs, repairNeed{subject: key.RowID(), reason: reason, intent: intent, state: stateOf(d), notBefore: ownRepairEnds(d)})
}

// addGroup passes over a group with a request in flight: halfway through a repair it may well be violated.
func (s *repairSearch) addGroup(g lspview.Group, reason string) {
	if s.seen[g.RowID()] {
		return
	}
	s.seen[g.RowID()] = true
	state := string(g.Status)
	var notBefore time.Time
	for _, m := range g.Members {
		d := s.detail(m.Key)
		state += stateOf(d)
		notBefore = later(notBefore, ownRepairEnds(d))
		if d.Pending != nil && !d.Pending.TimedOut {
			return
		}
	}
	s.needs = append(s.needs, repairNeed{subject: g.RowID(), reason: reason, intent: Intent{Action: GroupRepair, Group: Group{Name: g.RowID()}, FewestMoves: true},
		state: state, notBefore: notBefore})
}
