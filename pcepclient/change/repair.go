package change

import (
	"context"
	"fmt"
	"hash/crc32"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/pcepcon/pcepcon/tree/topology"
)

const (
	// autoActor is who the journal names for what --auto sends.
	autoActor = "auto"
	// routerActor is who it names for an LSP that was removed on its router.
	routerActor = "router"

	// A pass stops planning after passBudget, and sends at most passSends repairs.
	passBudget = time.Second
	passSends  = 25

	// Each repair of one LSP or group doubles the wait before its next, up to maxBackoff.
	firstBackoff = time.Second
	maxBackoff   = 5 * time.Minute
	// quietTime is how long a failed link is remembered, and how long without a repair resets the wait.
	quietTime = 10 * time.Minute
	// maxRepeats is how often the very same repair is tried before it is left to the operator.
	maxRepeats = 3
)

// repairer turns what needs repair into proposals, and with --auto sends them. Only Run's goroutine uses it.
type repairer struct {
	planner *Planner
	topo    *topology.Topology
	// repairs are kept while they are needed, so that one is planned again only when its state changes.
	repairs  map[string]repair
	attempts map[string]attempt
	// failed remembers the suspects. The store forgets one as soon as nothing is down behind
	// it, and the next repair would put paths straight back on it.
	failed map[topology.LinkID]time.Time
	// sendTime is how much of the last pass went on sending, which is mostly a wait for the disk.
	sendTime time.Duration
}

// repair is a proposal and the state that it was planned on. Its ID is empty if nothing can be done.
type repair struct {
	Proposal
	state string
}

// attempt is the history of automatic repairs of one LSP or group.
type attempt struct {
	at      time.Time
	backoff time.Duration
	// The latest: its repair, how often in a row that was sent, and its journal entry.
	repair  repair
	repeats int
	change  uint64
}

// pass plans every needed repair once, starting with those given. It returns when to look again even if nothing changes, or 0.
func (rp *repairer) pass(ctx context.Context, needs []repairNeed) (again time.Duration) {
	p, start := rp.planner, time.Now()
	rp.sendTime = 0
	if topo := p.store.Topology(); topo != rp.topo {
		// New marks or a new file replace what was inferred from the reports.
		rp.topo, rp.repairs = topo, nil
		clear(rp.failed)
	}
	if rp.topo != nil {
		found, err := findRepairNeeds(ctx, p.store, rp.topo)
		needs = append(needs, found...)
		if err != nil && ctx.Err() == nil {
			p.config.Logger.Error("looking for repairs", "error", err)
		}
	}
	maps.DeleteFunc(rp.attempts, func(subject string, a attempt) bool {
		_, lasts := rp.repairs[subject]
		return !lasts && start.Sub(a.at) > quietTime
	})
	var suspects string
	if len(needs) > 0 {
		suspects = fmt.Sprint(rp.suspects())
	}
	repairs, list, sent := map[string]repair{}, []Proposal{}, 0
	for _, need := range needs {
		r, known := rp.repairs[need.subject]
		need.state += suspects
		if !known || r.state != need.state {
			if time.Since(start) > passBudget {
				again = sooner(again, settleTime)
			} else {
				r, _ = rp.plan(ctx, need)
			}
		}
		repairs[need.subject] = r
		if r.ID == "" {
			continue
		}
		wait, due := rp.due(need, r)
		if hold := time.Until(need.notBefore); due && hold > 0 {
			wait, due = hold, false
		}
		if due && (sent == passSends || r.state != need.state) {
			wait, due = settleTime, false
		}
		if due && rp.send(ctx, need) {
			sent++
			continue
		}
		list = append(list, r.Proposal)
		again = sooner(again, wait)
	}
	rp.repairs = repairs
	if p.proposals.replace(list) {
		wakeReaders(p.store)
	}
	return again
}

// suspects returns the links to avoid: the store's, and with --auto those of a short while ago.
func (rp *repairer) suspects() []topology.LinkID {
	links := rp.planner.store.Suspects()
	if !rp.planner.config.Auto || rp.planner.store.Topology() != rp.topo {
		return links
	}
	for _, link := range links {
		rp.failed[link] = time.Now()
	}
	maps.DeleteFunc(rp.failed, func(_ topology.LinkID, at time.Time) bool { return time.Since(at) > quietTime })
	return slices.Sorted(maps.Keys(rp.failed))
}

func (rp *repairer) plan(ctx context.Context, need repairNeed) (repair, *readyPlan) {
	d := rp.planner.newDraft(ctx, need.intent.Action)
	d.placer.automatic = true
	d.placer.avoid(slices.Collect(maps.Keys(rp.failed)))
	if rp.planner.config.Auto && rp.topo != nil {
		d.placer.avoid(flapping(rp.topo))
	}
	plan, ready, err := d.plan(need.intent)
	if err != nil || plan.Empty {
		rp.planner.config.Logger.Debug("no repair", "reason", need.reason, "error", err)
		return repair{state: need.state}, nil
	}
	digest := crc32.NewIEEE()
	for _, q := range ready.requests {
		fmt.Fprint(digest, q.ask.PCC, q.messages)
	}
	id := fmt.Sprintf("%08x", digest.Sum32())
	return repair{Proposal{ID: id, Since: time.Now(), Title: plan.Title, Reason: need.reason, Intent: need.intent}, need.state}, ready
}

// due reports whether a repair is to be sent now, or else how long until it may be; 0 for never.
func (rp *repairer) due(need repairNeed, r repair) (wait time.Duration, due bool) {
	a := rp.attempts[need.subject]
	if !rp.planner.config.Auto || need.manual || rp.planner.proposals.isDismissed(r.ID) {
		return 0, false
	}
	if a.repair.ID == r.ID {
		// A router that confirmed it and stayed as it was would only do the same again.
		last, _ := rp.planner.changes.entry(a.change)
		if a.repeats >= maxRepeats || last.Result == Confirmed && a.repair.state == r.state {
			return 0, false
		}
	}
	wait = time.Until(a.at.Add(a.backoff))
	return max(wait, 0), wait <= 0
}

// send plans afresh, since earlier repairs of this pass may have changed what fits.
func (rp *repairer) send(ctx context.Context, need repairNeed) bool {
	r, ready := rp.plan(ctx, need)
	if ready == nil {
		return false
	}
	start := time.Now()
	entry, err := rp.planner.send(ctx, ready, Approval{Who: autoActor})
	rp.sendTime += time.Since(start)
	if err != nil {
		rp.planner.config.Logger.Warn("a repair was not sent", "title", r.Title, "error", err)
	}
	a := rp.attempts[need.subject]
	if a.repair.ID != r.ID {
		a.repeats = 0
	}
	rp.attempts[need.subject] = attempt{time.Now(), min(max(2*a.backoff, firstBackoff), maxBackoff), r, a.repeats + 1, entry.ID}
	return true
}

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
		return refusef("there is no proposal %q; list the proposals to see the current ones", d.Proposal)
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
