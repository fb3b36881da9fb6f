package change

import (
	"context"
	"fmt"
	"hash/crc32"
	"maps"
	"slices"
	"time"

	"github.com/pcepcon/pcepcon/tree/topology"
)

const (
	// autoActor is who the journal names for what --auto sends.
	autoActor = "auto"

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

// mender turns troubles into proposals, and with --auto sends them. Only Run's goroutine uses it.
type mender struct {
	planner *Planner
	topo    *topology.Topology
	// remedies are kept while their troubles last, so that one is planned again only when its state changes.
	remedies map[string]remedy
	attempts map[string]attempt
	// failed remembers the suspects. The store forgets one as soon as nothing is down behind
	// it, and the next repair would put paths straight back on it.
	failed map[string]time.Time
}

// remedy has an empty ID if nothing can be done.
type remedy struct {
	Proposal
	state string
}

// attempt is the history of automatic repairs of one LSP or group.
type attempt struct {
	at      time.Time
	backoff time.Duration
	// The latest: its remedy, how often in a row that was sent, and its journal entry.
	remedy  remedy
	repeats int
	change  uint64
}

func newMender(p *Planner) *mender {
	return &mender{planner: p, attempts: map[string]attempt{}, failed: map[string]time.Time{}}
}

// pass looks at every trouble once. It returns when to look again even if nothing changes, or 0.
func (m *mender) pass(ctx context.Context) (again time.Duration) {
	p, start := m.planner, time.Now()
	if topo := p.store.Topology(); topo != m.topo {
		// New marks, or a new file, are the operator's word on the network.
		m.topo, m.remedies = topo, nil
		clear(m.failed)
	}
	var troubles []trouble
	if m.topo != nil {
		var err error
		if troubles, err = surveyTroubles(ctx, p.store, m.topo); err != nil && ctx.Err() == nil {
			p.config.Logger.Error("looking for repairs", "error", err)
		}
	}
	maps.DeleteFunc(m.attempts, func(subject string, a attempt) bool {
		_, lasts := m.remedies[subject]
		return !lasts && start.Sub(a.at) > quietTime
	})
	soon := func(wait time.Duration) {
		if again == 0 || wait < again {
			again = wait
		}
	}
	suspects := fmt.Sprint(m.suspects(len(troubles) > 0))
	remedies, list, sent := map[string]remedy{}, []Proposal{}, 0
	for _, t := range troubles {
		r, known := m.remedies[t.subject]
		if t.state += suspects; !known || r.state != t.state {
			if time.Since(start) > passBudget {
				soon(settleTime)
			} else {
				r, _ = m.plan(ctx, t)
			}
		}
		if remedies[t.subject] = r; r.ID == "" {
			continue
		}
		wait, due := m.due(t.subject, r)
		if due && (sent == passSends || r.state != t.state) {
			wait, due = settleTime, false
		}
		if due && m.send(ctx, t) {
			sent++
			continue
		}
		if list = append(list, r.Proposal); wait > 0 {
			soon(wait)
		}
	}
	if m.remedies = remedies; p.proposals.replace(list) {
		wakeReaders(p.store)
	}
	return again
}

// suspects returns the links to steer round: the store's, and with --auto those of a short while ago.
func (m *mender) suspects(needed bool) (links []topology.LinkID) {
	if !needed {
		return nil
	}
	links = m.planner.store.Suspects()
	if !m.planner.config.Auto || m.planner.store.Topology() != m.topo {
		return links
	}
	for _, link := range links {
		m.failed[m.topo.LinkName(link)] = time.Now()
	}
	maps.DeleteFunc(m.failed, func(_ string, at time.Time) bool { return time.Since(at) > quietTime })
	return m.remembered()
}

func (m *mender) remembered() (links []topology.LinkID) {
	for name := range m.failed {
		found, _ := m.topo.FindLinks(name)
		links = append(links, found...)
	}
	slices.Sort(links)
	return links
}

func (m *mender) plan(ctx context.Context, t trouble) (remedy, *draft) {
	d := newDraft(ctx, m.planner, t.intent, m.remembered())
	d.unasked = true
	if err := d.plan(); err != nil || d.Empty {
		m.planner.config.Logger.Debug("no repair", "trouble", t.reason, "error", err)
		return remedy{state: t.state}, nil
	}
	digest := crc32.NewIEEE()
	for _, q := range d.requests {
		fmt.Fprint(digest, q.ask.PCC, q.messages)
	}
	id := fmt.Sprintf("%08x", digest.Sum32())
	return remedy{Proposal{ID: id, Since: time.Now(), Title: d.Title, Reason: t.reason, Intent: t.intent}, t.state}, d
}

// due reports whether a remedy is to be sent now, or else how long until it may be; 0 for never.
func (m *mender) due(subject string, r remedy) (wait time.Duration, due bool) {
	a := m.attempts[subject]
	if !m.planner.config.Auto || m.planner.proposals.isDismissed(r.ID) {
		return 0, false
	}
	if a.remedy.ID == r.ID {
		// A router that confirmed it and stayed as it was would only do the same again.
		last, _ := m.planner.ledger.entry(a.change)
		if a.repeats >= maxRepeats || last.Result == Confirmed && a.remedy.state == r.state {
			return 0, false
		}
	}
	wait = time.Until(a.at.Add(a.backoff))
	return max(wait, 0), wait <= 0
}

// send plans afresh, since earlier repairs of this pass may have changed what fits.
func (m *mender) send(ctx context.Context, t trouble) bool {
	r, d := m.plan(ctx, t)
	if d == nil {
		return false
	}
	entry, err := m.planner.send(ctx, d.approvable(), Approval{Who: autoActor})
	if err != nil {
		m.planner.config.Logger.Warn("a repair was not sent", "title", r.Title, "error", err)
	}
	a := m.attempts[t.subject]
	if a.remedy.ID != r.ID {
		a.repeats = 0
	}
	m.attempts[t.subject] = attempt{time.Now(), min(max(2*a.backoff, firstBackoff), maxBackoff), r, a.repeats + 1, entry.ID}
	return true
}
