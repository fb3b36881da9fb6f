package lab

import (
	"container/heap"
	"context"
	"time"
)

// A clock runs tasks one at a time, in the order due and then in the order set.
// The lab's lock guards it. With no task it sleeps.
type clock struct {
	tasks  taskHeap
	serial uint64
	wake   chan struct{}
}

type task struct {
	due    time.Time
	serial uint64
	run    func() // nil once cancelled
}

func newClock() *clock { return &clock{wake: make(chan struct{}, 1)} }

func (c *clock) after(delay time.Duration, run func()) *task {
	c.serial++
	t := &task{due: time.Now().Add(delay), serial: c.serial, run: run}
	heap.Push(&c.tasks, t)
	select {
	case c.wake <- struct{}{}:
	default:
	}
	return t
}

// cancel stops the task in a slot, if there is one, and empties the slot.
func cancel(slot **task) {
	if *slot != nil {
		(*slot).run, *slot = nil, nil
	}
}

func (c *clock) run(ctx context.Context, locked func(func())) {
	timer := time.NewTimer(0)
	defer timer.Stop()
	for {
		select {
		case <-timer.C:
		case <-c.wake:
		case <-ctx.Done():
			return
		}
		locked(func() {
			for len(c.tasks) > 0 && (c.tasks[0].run == nil || time.Until(c.tasks[0].due) <= 0) {
				if t := heap.Pop(&c.tasks).(*task); t.run != nil {
					t.run()
				}
			}
			if timer.Stop(); len(c.tasks) > 0 {
				timer.Reset(time.Until(c.tasks[0].due))
			}
		})
	}
}

type taskHeap []*task

func (h taskHeap) Len() int      { return len(h) }
func (h taskHeap) Swap(i, j int) { h[i], h[j] = h[j], h[i] }
func (h *taskHeap) Push(t any)   { *h = append(*h, t.(*task)) }

func (h taskHeap) Less(i, j int) bool {
	if h[i].due.Equal(h[j].due) {
		return h[i].serial < h[j].serial
	}
	return h[i].due.Before(h[j].due)
}

func (h *taskHeap) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}
