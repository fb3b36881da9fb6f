package change

import (
	"crypto/rand"
	"slices"
	"sync"
)

// Plans that nobody sends are forgotten, oldest first, past either bound.
const (
	maxHeld       = 1024
	maxHeldLeaves = 1 << 20
)

// heldPlans are those that await approval. A client sends back only a plan's ID,
// so what goes out is what was checked here.
type heldPlans struct {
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

func (h *heldPlans) keep(d *draft) Plan {
	a := d.approvable()
	h.mu.Lock()
	defer h.mu.Unlock()
	h.waiting, h.leaves = append(h.waiting, a), h.leaves+a.weight()
	for len(h.waiting) > maxHeld || h.leaves > maxHeldLeaves && len(h.waiting) > 1 {
		h.drop(0)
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

func (h *heldPlans) drop(i int) {
	h.leaves -= h.waiting[i].weight()
	h.waiting = slices.Delete(h.waiting, i, i+1)
}

// take hands a plan over, once.
func (h *heldPlans) take(approval Approval) (*approvable, error) {
	h.mu.Lock()
	defer h.mu.Unlock()
	i := slices.IndexFunc(h.waiting, func(a *approvable) bool { return a.id == approval.Plan })
	if i < 0 {
		return nil, stalef("the plan has been sent already, or the speaker has forgotten it")
	}
	a := h.waiting[i]
	if a.confirm != "" && approval.Typed != a.confirm {
		return nil, refusef("nothing was sent: to confirm, type %s", a.confirm)
	}
	h.drop(i)
	return a, nil
}
