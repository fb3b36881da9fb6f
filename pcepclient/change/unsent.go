package change

import (
	"slices"
	"sync"
)

// Plans that nobody sends are forgotten, oldest first, past either bound.
const (
	maxUnsentPlans  = 1024
	maxUnsentLeaves = 1 << 20
)

// readyPlan is as much of a plan as sending it takes.
type readyPlan struct {
	id, confirm string
	// onlyFor is the one operator who may send it, if it is set.
	onlyFor       string
	requests      []encodedRequest
	preconditions []precondition
	growth        growth
	record        record
}

// weight is the plan's size in memory, counted in leaves.
func (r *readyPlan) weight() int {
	const bytesPerLeaf = 32
	weight := r.record.weight()
	for _, q := range r.requests {
		for _, message := range q.messages {
			weight += len(message) / bytesPerLeaf
		}
	}
	return weight
}

// unsentPlans holds the plans that await approval. A client sends back only a
// plan's ID, so what goes out is what was checked here.
type unsentPlans struct {
	mu     sync.Mutex
	plans  []*readyPlan
	leaves int
}

func (u *unsentPlans) add(r *readyPlan) {
	u.mu.Lock()
	defer u.mu.Unlock()
	u.plans = append(u.plans, r)
	u.leaves += r.weight()
	for len(u.plans) > maxUnsentPlans || u.leaves > maxUnsentLeaves && len(u.plans) > 1 {
		u.drop(0)
	}
}

func (u *unsentPlans) drop(i int) {
	u.leaves -= u.plans[i].weight()
	u.plans = slices.Delete(u.plans, i, i+1)
}

// take hands a plan over, once.
func (u *unsentPlans) take(approval Approval) (*readyPlan, error) {
	u.mu.Lock()
	defer u.mu.Unlock()
	i := slices.IndexFunc(u.plans, func(r *readyPlan) bool { return r.id == approval.Plan })
	if i < 0 {
		return nil, stalef("the plan has been sent already, or the speaker has forgotten it")
	}
	r := u.plans[i]
	if r.confirm != "" && approval.Typed != r.confirm {
		return nil, refusef("nothing was sent: to confirm, type %s", r.confirm)
	}
	if r.onlyFor != "" && r.onlyFor != approval.author() {
		return nil, refusef("nothing was sent: the latest change is by %s, so give its number to undo it", r.onlyFor)
	}
	u.drop(i)
	return r, nil
}
