package fragment

import (
	"cmp"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/pcepcon/pcepcon/pcepclient/wire"
)

// Our own limits; the RFCs give none.
const (
	DefaultTimeout  = 30 * time.Second
	DefaultMaxBytes = 64 << 20

	// maxSeries bounds the entries that one peer may have unfinished at once.
	maxSeries = 4096
	// lateTimeouts is how many further timeouts we watch for the rest of an overdue entry.
	lateTimeouts = 10
)

// Limits bound what one session may leave unfinished. Zero means the default.
type Limits struct {
	Timeout  time.Duration // from an entry's first fragment to its last
	MaxBytes int           // of all the fragments that wait
}

// An Assembler collects the fragments of one session. Those of different LSPs
// may interleave. It keeps no timer and is not safe for concurrent use.
type Assembler struct {
	limits  Limits
	waiting map[key]*series
	bytes   int
	started int
}

// A key ties fragments together: a report's by PLSP-ID, an update's or
// initiation's by that and the SRP-ID, a request's or reply's by request ID.
type key struct {
	t          wire.MessageType
	plspID, id uint32
}

type series struct {
	key
	order    int
	id       uint32 // the SRP-ID or request ID
	deadline time.Time
	pieces   [][]byte // each one a message; bytes take a fraction of what decoded objects do
	bytes    int
	// failed means that the peer was told, and that the rest is to be dropped.
	// Otherwise the last fragment would be taken for a whole entry.
	failed bool
	// overdue means that it has failed, and that nothing came for a whole timeout.
	overdue bool
	reportSeen
}

// NewAssembler returns an empty Assembler.
func NewAssembler(limits Limits) *Assembler {
	limits.Timeout, limits.MaxBytes = cmp.Or(limits.Timeout, DefaultTimeout), cmp.Or(limits.MaxBytes, DefaultMaxBytes)
	return &Assembler{limits: limits, waiting: map[key]*series{}}
}

func keyOf(t wire.MessageType, e *wire.Entry) (k key, ok bool) {
	switch {
	case e.RP != nil:
		return key{t: t, id: e.RP.RequestID}, true
	case e.LSP == nil:
		return key{}, false
	case t == wire.MsgReport:
		return key{t: t, plspID: e.LSP.PLSPID}, true
	case e.SRP == nil:
		return key{}, false
	}
	return key{t: t, plspID: e.LSP.PLSPID, id: e.SRP.ID}, true
}

// Wants reports whether an entry is a fragment, the last one included, and so
// must be given to Add. Any other entry is whole as it is.
func (a *Assembler) Wants(t wire.MessageType, e *wire.Entry) bool {
	if !e.Fragment() && len(a.waiting) == 0 {
		return false
	}
	k, ok := keyOf(t, e)
	return ok && (e.Fragment() && e.P2MP() || a.waiting[k] != nil)
}

// Add takes a fragment from [wire.Message.Entries], and keeps no memory of the
// caller's. After the last it returns the whole. A fragment that has Err set or
// is over the limit fails its entry, once, and the rest of that is dropped.
// If the caller has lasting bytes of a message that holds only this entry, it
// passes them as message, and they are kept instead of a copy. Else it passes nil.
func (a *Assembler) Add(now time.Time, t wire.MessageType, e *wire.Entry, message []byte) (*Whole, *Failure) {
	k, _ := keyOf(t, e)
	s := a.waiting[k]
	if s != nil && s.failed && t == wire.MsgReport && s.isNewReport(e) {
		delete(a.waiting, k)
		s = nil
	}
	if s == nil {
		a.started++
		s = &series{key: k, order: a.started, id: k.id, deadline: now.Add(a.limits.Timeout)}
		if len(a.waiting) >= maxSeries {
			failure := a.fail(s, fmt.Sprintf("%d other messages are unfinished", maxSeries))
			failure.Fatal = true // we can no longer tell a last fragment from a whole entry
			return nil, failure
		}
		a.waiting[k] = s
	}
	if e.SRP != nil {
		s.id = cmp.Or(e.SRP.ID, s.id)
	}
	failure := a.keep(s, e, message)
	if t == wire.MsgReport {
		s.remember(e)
		if s.overdue { // It may be a new report after all, so it must not go unremarked.
			failure = a.fail(s, "its remaining fragments seem to have come too late")
		}
	}
	if s.failed { // it is dropped for as long as it keeps coming
		s.deadline, s.overdue = now.Add(a.limits.Timeout), false
	}
	if e.Fragment() {
		return nil, failure
	}
	delete(a.waiting, k)
	a.bytes -= s.bytes
	if s.failed {
		return nil, failure
	}
	return &Whole{pieces: s.pieces}, nil
}

var buffers = sync.Pool{New: func() any { return new([wire.MaxMessageSize]byte) }}

func encode(t wire.MessageType, e *wire.Entry) ([]byte, error) {
	buffer := buffers.Get().(*[wire.MaxMessageSize]byte)
	defer buffers.Put(buffer)
	message, err := (&wire.Message{Type: t, Objects: e.Received}).AppendBinary(buffer[:0])
	return slices.Clone(message), err
}

func (a *Assembler) keep(s *series, e *wire.Entry, piece []byte) *Failure {
	if s.failed {
		return nil
	}
	if e.Err != nil {
		failure := a.fail(s, e.Err.Reason)
		failure.Code, failure.Fatal = e.Err.Code, e.Err.Fatal
		return failure
	}
	if piece == nil {
		var err error
		if piece, err = encode(s.t, e); err != nil {
			return a.fail(s, err.Error())
		}
	}
	const bookkeeping = 32
	size := len(piece) + bookkeeping
	if a.bytes+size > a.limits.MaxBytes {
		failure := a.fail(s, fmt.Sprintf("more than %d bytes of fragments are waiting", a.limits.MaxBytes))
		failure.Limit = a.limits.MaxBytes
		return failure
	}
	s.pieces, s.bytes, a.bytes = append(s.pieces, piece), s.bytes+size, a.bytes+size
	return nil
}

func (a *Assembler) fail(s *series, why string) *Failure {
	a.bytes -= s.bytes
	s.pieces, s.bytes, s.failed = nil, 0, true
	f := &Failure{Type: s.t, Code: wire.ErrFragmentedRequest, ID: s.id}
	subject := fmt.Sprintf("request %d", s.id)
	switch s.t {
	case wire.MsgReport:
		f.Code, subject = wire.ErrFragmentedReport, fmt.Sprintf("PLSP-ID %d", s.plspID)
	case wire.MsgUpdate:
		f.Code, subject = wire.ErrFragmentedUpdate, fmt.Sprintf("SRP-ID %d", s.id)
	case wire.MsgInitiate:
		f.Code, subject = wire.ErrFragmentedInitiate, fmt.Sprintf("SRP-ID %d", s.id)
	}
	f.Reason = fmt.Sprintf("dropped the fragmented %s for %s: %s", s.t, subject, why)
	return f
}

// Deadline returns when Expire should next be called, if anything waits.
func (a *Assembler) Deadline() (deadline time.Time, waiting bool) {
	for _, s := range a.waiting {
		if !waiting || s.deadline.Before(deadline) {
			deadline, waiting = s.deadline, true
		}
	}
	return deadline, waiting
}

// Expire fails the entries whose last fragment is overdue, oldest first.
func (a *Assembler) Expire(now time.Time) []*Failure {
	var overdue []*series
	for _, s := range a.waiting {
		if !now.Before(s.deadline) {
			overdue = append(overdue, s)
		}
	}
	slices.SortFunc(overdue, func(x, y *series) int { return cmp.Compare(x.order, y.order) })
	var failures []*Failure
	for _, s := range overdue {
		if s.overdue {
			delete(a.waiting, s.key)
		}
		if !s.failed {
			failures = append(failures, a.fail(s, fmt.Sprintf("its last fragment did not arrive within %s", a.limits.Timeout)))
		}
		s.deadline, s.overdue = now.Add(lateTimeouts*a.limits.Timeout), true
	}
	return failures
}

// A Failure is a fragmented entry that was dropped.
type Failure struct {
	Type   wire.MessageType
	Code   wire.ErrorCode
	ID     uint32 // the SRP-ID or request ID
	Reason string
	Fatal  bool // the session must end as well
	Limit  int  // Limits.MaxBytes, if that was the cause
}

// Message returns the PCErr that tells the peer.
func (f *Failure) Message() *wire.Message {
	var e wire.Entry
	switch {
	case f.Type == wire.MsgRequest || f.Type == wire.MsgReply:
		e.RP = &wire.RP{Flags: wire.RPP2MP, RequestID: f.ID}
	case f.ID != 0:
		e.SRP = &wire.SRP{ID: f.ID}
	}
	return e.Refusal(f.Code)
}
