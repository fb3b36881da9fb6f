package change

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/compose"
)

const (
	// Plans that nobody sends are forgotten, oldest first, past either bound.
	maxDrafts      = 1024
	maxDraftLeaves = 1 << 20

	// A router whose queue stays full for busyLimit is sent no more of a plan.
	busyLimit = 5 * time.Second
	busyPause = 10 * time.Millisecond

	lookAgain = 20 * time.Millisecond
)

// drafts holds the plans that await approval.
type drafts struct {
	mu      sync.Mutex
	waiting []*approvable
	leaves  int
}

// approvable is as much of a draft as sending it takes.
type approvable struct {
	id, confirm string
	requests    []request
	checks      []check
	record      record
}

func (d *draft) approvable() *approvable {
	entry := &d.record.Entry
	entry.Action, entry.Title, entry.Steps = d.Intent.Action, d.Title, make([]StepResult, len(d.Steps))
	for i, step := range d.Steps {
		entry.Steps[i] = StepResult{Action: step.Action, PCC: step.PCC, Name: step.Name, Title: step.Title, Result: Pending}
	}
	return &approvable{rand.Text(), d.Confirm, d.requests, d.checks, d.record}
}

func (ds *drafts) keep(d *draft) Plan {
	a := d.approvable()
	ds.mu.Lock()
	defer ds.mu.Unlock()
	ds.waiting, ds.leaves = append(ds.waiting, a), ds.leaves+a.weight()
	for len(ds.waiting) > maxDrafts || ds.leaves > maxDraftLeaves && len(ds.waiting) > 1 {
		ds.drop(0)
	}
	d.ID = a.id
	return d.Plan
}

// weight is about how many leaves the plan's memory would hold.
func (a *approvable) weight() int {
	const bytesPerLeaf = 32
	weight := a.record.weight()
	for _, q := range a.requests {
		for _, message := range q.messages {
			weight += len(message) / bytesPerLeaf
		}
	}
	return weight
}

func (ds *drafts) drop(i int) {
	ds.leaves -= ds.waiting[i].weight()
	ds.waiting = slices.Delete(ds.waiting, i, i+1)
}

// take hands a plan over, once.
func (ds *drafts) take(approval Approval) (*approvable, error) {
	ds.mu.Lock()
	defer ds.mu.Unlock()
	i := slices.IndexFunc(ds.waiting, func(a *approvable) bool { return a.id == approval.Plan })
	if i < 0 {
		return nil, stalef("the plan has been sent already, or the speaker has forgotten it; plan the change again")
	}
	a := ds.waiting[i]
	if a.confirm != "" && approval.Typed != a.confirm {
		return nil, refusef("nothing was sent: to confirm, type %s", a.confirm)
	}
	ds.drop(i)
	return a, nil
}

// Send implements Operator.
func (p *Planner) Send(ctx context.Context, approval Approval) (Entry, error) {
	a, err := p.drafts.take(approval)
	if err != nil {
		return Entry{}, err
	}
	return p.send(ctx, a, approval)
}

func (p *Planner) send(ctx context.Context, a *approvable, approval Approval) (Entry, error) {
	p.sending.Lock()
	defer p.sending.Unlock()
	p.ledger.refresh()
	if err := a.recheck(ctx); err != nil {
		return Entry{}, err
	}
	entry := &a.record.Entry
	entry.Time, entry.Who = time.Now(), lspview.Inert(cmp.Or(approval.Who, "operator"))
	if len(a.requests)+len(a.record.Groups) == 0 {
		entry.Result, entry.Summary = Confirmed, "nothing was sent: "+entry.Title
		return *entry, nil
	}
	if err := p.number(a); err != nil {
		return Entry{}, err
	}
	id, err := p.ledger.begin(a.record)
	if err != nil {
		return Entry{}, refusef("nothing was sent, since the journal cannot be written: %v", err)
	}
	// The disk may have been slow, and FRR dies of an update that comes too late.
	if err = a.recheck(ctx); err == nil {
		err = p.groups.apply(a.record.Groups)
	}
	if err != nil {
		p.ledger.abandon(id, err)
		return Entry{}, asError(err)
	}
	return p.ledger.follow(id, p.transmit(a, approval.Timeout)), nil
}

func (a *approvable) recheck(ctx context.Context) error {
	for _, check := range a.checks {
		if err := check(ctx); err != nil {
			return cmp.Or(ctx.Err(), stalef("nothing was sent: %v since the plan was made; plan the change again", err))
		}
	}
	return ctx.Err()
}

// number gives each request its SRP-ID, so that the journal has it before the router does.
func (p *Planner) number(a *approvable) error {
	for i := range a.requests {
		q := &a.requests[i]
		if !q.verbatim {
			id, err := p.sender.NextSRPID(q.ask.PCC)
			if err != nil {
				return stalef("nothing was sent: %v", err)
			}
			q.ask.SRPID, q.messages = id, compose.WithSRPID(q.messages, id)
		}
		a.record.Entry.Steps[i].SRPID = q.ask.SRPID
	}
	return nil
}

// transmit sends every request, and returns the steps as they then stand.
func (p *Planner) transmit(a *approvable, timeout time.Duration) []StepResult {
	steps := slices.Clone(a.record.Entry.Steps)
	failed := map[lspview.PCC]error{}
	for i, q := range a.requests {
		step := &steps[i]
		var id lspview.RequestID
		if q.ask.Op != "" {
			q.ask.By, q.ask.Timeout = a.record.Entry.Who, timeout
			id = p.store.Track(q.ask)
		}
		// Once a session has failed, what follows may reach the next, where a PLSP-ID means something else.
		if failed[step.PCC] == nil {
			failed[step.PCC] = p.queue(step.PCC, q.messages)
		}
		switch step.Request = uint64(id); {
		case failed[step.PCC] != nil && id != 0:
			p.store.NotSent(id, failed[step.PCC].Error())
		case failed[step.PCC] != nil:
			step.Result, step.Detail = Refused, "not sent: "+failed[step.PCC].Error()
		case id == 0:
			step.Result = Sent
		}
	}
	return steps
}

// queue waits for room, so that a long plan goes at the pace at which its router reads.
func (p *Planner) queue(pcc lspview.PCC, messages [][]byte) error {
	for start := time.Now(); ; time.Sleep(busyPause) {
		if err := p.sender.SendRaw(pcc, messages...); !errors.Is(err, pcepclient.ErrBusy) || time.Since(start) > busyLimit {
			return err
		}
	}
}

// Outcome implements Operator.
func (p *Planner) Outcome(ctx context.Context, q OutcomeQuery) (Entry, error) {
	if q.Change == 0 { // What Send gives for an empty plan.
		return Entry{Result: Confirmed, Summary: "nothing was sent", Steps: []StepResult{}}, nil
	}
	for deadline := time.Now().Add(q.Wait); ; {
		entry, err := p.ledger.entry(q.Change)
		if err != nil || entry.Result != Pending || !time.Now().Before(deadline) {
			return entry, err
		}
		// An answer ends the wait at once. What only time decides is looked at again shortly.
		next := entry.Steps[slices.IndexFunc(entry.Steps, func(s StepResult) bool { return s.Result == Pending })]
		if err := p.await(ctx, lspview.RequestID(next.Request), deadline); err != nil {
			return Entry{}, err
		}
	}
}

func (p *Planner) await(ctx context.Context, id lspview.RequestID, deadline time.Time) error {
	if request, err := p.store.Request(ctx, lspview.RequestQuery{ID: id}); err != nil || request.Settled {
		select {
		case <-ctx.Done():
		case <-time.After(min(lookAgain, time.Until(deadline))):
		}
		return ctx.Err()
	}
	waiting, cancel := context.WithDeadline(ctx, deadline)
	defer cancel()
	// However the wait ends, the ledger has the last word.
	_, _ = p.store.Request(waiting, lspview.RequestQuery{ID: id, Wait: true})
	return ctx.Err()
}

// Journal implements Operator.
func (p *Planner) Journal(_ context.Context, q JournalQuery) ([]Entry, error) {
	return p.ledger.list(q), nil
}
