package pathqueue

import (
	"slices"
	"time"

	"github.com/pcepcon/pcepcon/pcepclient/wire"
)

// gather returns the job that waits for an SVEC's requests. SVECs that share a request share a job.
func (q *Queue) gather(set wire.SyncSet) *job {
	if q.gathering == nil {
		q.gathering = map[uint32]*job{}
	}
	var j *job
	for _, id := range set.SVEC.RequestIDs {
		switch other := q.gathering[id]; {
		case other == nil || other == j:
		case j == nil:
			j = other
		default:
			q.merge(j, other)
		}
	}
	if j == nil {
		j = &job{}
		j.timer = time.AfterFunc(syncTime, func() { q.giveUp(j) })
	}
	repeated := slices.ContainsFunc(j.sets, func(s wire.SyncSet) bool {
		return s.SVEC.Flags == set.SVEC.Flags && slices.Equal(s.SVEC.RequestIDs, set.SVEC.RequestIDs)
	})
	if !repeated {
		j.sets = append(j.sets, set)
	}
	for _, id := range set.SVEC.RequestIDs {
		q.gathering[id] = j
	}
	return j
}

func (q *Queue) merge(into, from *job) {
	from.timer.Stop()
	for _, set := range from.sets {
		for _, id := range set.SVEC.RequestIDs {
			q.gathering[id] = into
		}
	}
	into.sets, into.requests = append(into.sets, from.sets...), append(into.requests, from.requests...)
	into.count, into.bytes = into.count+from.count, into.bytes+from.bytes
	for id := range from.cancelled {
		into.cancel(id)
	}
}

func (j *job) whole() bool {
	have := make(map[uint32]bool, len(j.requests))
	for _, request := range j.requests {
		have[request.RP.RequestID] = true
	}
	return !slices.ContainsFunc(j.sets, func(set wire.SyncSet) bool {
		return slices.ContainsFunc(set.SVEC.RequestIDs, func(id uint32) bool { return !have[id] })
	})
}

// giveUp passes on an SVEC that lacks requests, so that Answer refuses it.
func (q *Queue) giveUp(j *job) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.gathering[j.sets[0].SVEC.RequestIDs[0]] == j {
		q.release(j)
	}
}

func (q *Queue) release(j *job) {
	j.timer.Stop()
	for _, set := range j.sets {
		for _, id := range set.SVEC.RequestIDs {
			delete(q.gathering, id)
		}
	}
	q.push(j)
}
