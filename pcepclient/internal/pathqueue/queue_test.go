package pathqueue

import (
	"context"
	"fmt"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/pcepcon/pcepcon/pcepclient/internal/pathreq"
	"github.com/pcepcon/pcepcon/pcepclient/wire"
)

// bench is a queue whose computations end only when told to.
type bench struct {
	*Queue
	t      *testing.T
	finish chan struct{}

	mu     sync.Mutex
	events []string
}

func run(t *testing.T, limit int, test func(b *bench)) {
	synctest.Test(t, func(t *testing.T) {
		b := &bench{t: t, finish: make(chan struct{})}
		b.Queue = New(Config{
			Limit: limit, Turns: make(chan struct{}, 1), Answer: b.answer,
			Respond: func(r pathreq.Response) { b.saw("answer %d", r.RequestID) },
			Notify: func(m *wire.Message) {
				group := m.Notifications()[0]
				b.saw("notify %x of %d", uint16(group.Notifications[0].Event), len(group.RPs))
			},
		})
		defer b.Close()
		test(b)
	})
}

func (b *bench) answer(ctx context.Context, sets []wire.SyncSet, entries []wire.Entry) (responses []pathreq.Response) {
	var ids []uint32
	for _, e := range entries {
		ids, responses = append(ids, e.RP.RequestID), append(responses, pathreq.Response{RequestID: e.RP.RequestID})
	}
	b.saw("compute %v in %d sets", ids, len(sets))
	select {
	case <-b.finish:
	case <-ctx.Done():
		b.saw("abort")
	}
	return responses
}

func (b *bench) saw(format string, args ...any) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.events = append(b.events, fmt.Sprintf(format, args...))
}

// expect checks what has happened since it was last called.
func (b *bench) expect(want string) {
	b.t.Helper()
	synctest.Wait()
	b.mu.Lock()
	defer b.mu.Unlock()
	if got := strings.Join(b.events, "; "); got != want {
		b.t.Fatalf("got %q, want %q", got, want)
	}
	b.events = nil
}

func requests(ids ...uint32) (entries []wire.Entry) {
	for _, id := range ids {
		entries = append(entries, wire.Entry{RP: &wire.RP{RequestID: id}})
	}
	return entries
}

func set(ids ...uint32) []wire.SyncSet { return []wire.SyncSet{{SVEC: &wire.SVEC{RequestIDs: ids}}} }

func TestCancelledRequestsAreNotAnswered(t *testing.T) {
	run(t, 10, func(b *bench) {
		b.Add(nil, requests(1, 2), 100)
		b.Add(nil, requests(3, 4), 100)
		b.expect("compute [1 2] in 0 sets")
		b.Cancel(1)
		b.Cancel(3)
		b.Cancel(99)
		b.finish <- struct{}{}
		b.expect("answer 2; compute [4] in 0 sets")
		b.Cancel(4)
		b.expect("abort")
	})
}

func TestOverloadIsAnnouncedAndWithdrawn(t *testing.T) {
	run(t, 3, func(b *bench) {
		b.Add(nil, requests(1, 2), 100)
		b.expect("compute [1 2] in 0 sets")
		b.Add(nil, requests(3, 4), 100)
		b.Add(nil, requests(5), maxBytes)
		b.expect("notify 201 of 2; notify 201 of 1")
		b.finish <- struct{}{}
		b.expect("answer 1; answer 2; notify 202 of 0")
		b.Add(nil, requests(6), 2*maxBytes)
		b.expect("compute [6] in 0 sets")
	})
}

func TestSVECsThatShareARequestAreComputedTogether(t *testing.T) {
	run(t, 10, func(b *bench) {
		b.Add(set(1, 2), requests(1), 100)
		b.Add(set(3, 4), requests(4), 100)
		b.Add(append(set(2, 3), set(1, 2)...), requests(2, 9), 100)
		b.expect("compute [9] in 0 sets")
		b.finish <- struct{}{}
		b.expect("answer 9")
		b.Add(nil, requests(3), 100)
		b.expect("compute [1 4 2 3] in 3 sets")
	})
}

func TestSVECsAloneCountTowardTheLimit(t *testing.T) {
	run(t, 2, func(b *bench) {
		for id := range uint32(4) {
			b.Add(set(id+1), nil, 100)
		}
		b.expect("notify 201 of 0; notify 201 of 0")
	})
}

// RFC 5440 §7.13.3: Answer refuses a set that is still incomplete.
func TestAnIncompleteSVECIsPassedOnInTheEnd(t *testing.T) {
	run(t, 10, func(b *bench) {
		b.Add(set(1, 2, 3), requests(1, 2), 100)
		b.Cancel(2)
		<-time.After(syncTime - time.Second)
		b.expect("")
		<-time.After(time.Second)
		b.expect("compute [1] in 1 sets")
	})
}
