package lspview

import (
	"cmp"
	"context"
)

const streamLength, streamChunk = 32_768, 512

// streamed is a change with what it is about.
type streamed struct {
	change
	pcc     PCC
	name    string
	status  string
	request RequestID
	plspID  uint32
}

// eventStream is a ring of the latest changes. Writers never wait for readers.
type eventStream struct {
	ring  [streamLength / streamChunk]*[streamChunk]streamed // Made as they are needed.
	last  uint64                                             // The Seq of the latest.
	stock stock[streamed]
}

// after returns the place of the event that follows seq.
func (s *eventStream) after(seq uint64) *streamed {
	chunk := &s.ring[seq%streamLength/streamChunk]
	if *chunk == nil {
		*chunk = (*[streamChunk]streamed)(s.stock.take(streamChunk))
	}
	return &(*chunk)[seq%streamChunk]
}

func (s *eventStream) add(e streamed) {
	*s.after(s.last) = e
	s.last++
}

func (s *eventStream) addLSP(l *record, c change) {
	s.add(streamed{change: c, pcc: l.router.pcc, name: l.name, plspID: l.plspID})
}

func (s *eventStream) addSession(pcc PCC, c cause, kind EventKind, text string) {
	s.add(streamed{change: change{cause: c, kind: kind, detail: text}, pcc: pcc})
}

func (s *Store) Events(ctx context.Context, q EventsQuery) (Events, error) {
	for {
		// Verdicts are reached when someone asks, and a change of one is an event.
		s.settleGroups(false)
		var result Events
		var version uint64
		s.locked(func() { result, version = s.eventsAfter(q), s.version })
		if q.FromNow || len(result.Events) > 0 {
			return result, nil
		}
		q.After = result.Next
		var unsettled bool
		s.locked(func() { unsettled = s.groups.anyDue(false) })
		if unsettled && ctx.Err() == nil {
			continue
		}
		if _, err := s.Wait(ctx, version); err != nil {
			return result, err
		}
	}
}

func (s *Store) eventsAfter(q EventsQuery) Events {
	stream := &s.stream
	result := Events{Events: []Event{}, Next: stream.last}
	if q.FromNow {
		return result
	}
	before := stream.last - min(stream.last, streamLength)
	if q.After > stream.last { // The reader knew an earlier run of the speaker.
		q.After = 0
	}
	if q.After != 0 && q.After < before {
		result.Missed = before - q.After
	}
	result.Next = max(q.After, before)
	for limit := min(positiveOr(q.Limit, 1000), 10_000); result.Next < stream.last && len(result.Events) < limit; {
		kept := stream.after(result.Next)
		result.Next++
		e := kept.event(s.net)
		e.Seq, e.PCC, e.PLSPID, e.Name, e.Request = result.Next, kept.pcc, kept.plspID, kept.name, kept.request
		e.Status = cmp.Or(kept.status, e.Status)
		result.Events = append(result.Events, e)
	}
	return result
}
