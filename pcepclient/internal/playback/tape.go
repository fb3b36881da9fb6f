// Package playback plays a capture of PCEP sessions into a store, through the
// same intake as a live session.
package playback

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net/netip"
	"sort"
	"time"

	"github.com/pcepcon/pcepcon/pcepclient/capture"
	"github.com/pcepcon/pcepcon/pcepclient/internal/bgp"
	"github.com/pcepcon/pcepcon/pcepclient/wire"
)

// stepBytes is about what a step takes beside its message.
const stepBytes = 80

// A Tape is a capture in memory, sorted into connections. It does not change once loaded.
type Tape struct {
	steps       []step
	connections []*connection
	problems    int
	problem     string // The first.
}

// A step is a message, or with no data the end of its connection.
type step struct {
	at         time.Time
	connection *connection
	side       uint8 // Which of the connection's ends it came from.
	data       []byte
}

func (s *step) fromPCE() bool { return s.side == s.connection.pceSide }

func (s *step) is(t wire.MessageType) bool {
	return len(s.data) >= wire.HeaderSize && wire.MessageType(s.data[1]) == t
}

// A connection is one TCP connection of the capture.
type connection struct {
	ends    [2]netip.AddrPort
	pceSide uint8
	numbers *wire.Translator
	// refusals are the errors that the PCE sent. A replay holds the router to
	// those rules alone, so that it keeps what that PCE kept.
	refusals map[wire.ErrorCode]bool
	// via tells apart the sessions of a router that has several PCEs.
	via string
	bgp bool

	spoke  [2]bool
	closed bool
}

func (c *connection) pce() netip.AddrPort    { return c.ends[c.pceSide] }
func (c *connection) router() netip.AddrPort { return c.ends[1-c.pceSide] }

// Load reads a capture of at most maxBytes of messages. numbers gives a router's draft numbers.
func Load(ctx context.Context, input io.Reader, maxBytes int, numbers func(netip.Addr) *wire.Translator) (*Tape, error) {
	reader, err := capture.NewReaderWithBGP(input)
	if err != nil {
		return nil, err
	}
	t, current := &Tape{}, map[[2]netip.AddrPort]*connection{}
	for size := 0; ; {
		m, err := reader.Next()
		size += stepBytes + len(m.Data)
		switch {
		case errors.Is(err, io.EOF):
			for _, warning := range reader.Summary().Warnings {
				t.noteProblem(warning)
			}
			return t, t.finish(numbers)
		case err != nil:
			return nil, err
		case ctx.Err() != nil:
			return nil, ctx.Err()
		case size > maxBytes:
			return nil, fmt.Errorf("its messages need more than %d bytes; raise limits.replay_bytes, or cut the capture with editcap", maxBytes)
		case m.Problem != "":
			t.noteProblem(m.Problem)
		case !m.From.IsValid():
			return nil, errors.New("it has messages but no addresses or times, so it cannot be replayed; `pcepcon decode` reads it")
		default:
			t.add(&m, current)
		}
	}
}

func (t *Tape) noteProblem(problem string) {
	t.problems++
	t.problem = cmp.Or(t.problem, problem)
}

func (t *Tape) add(m *capture.Message, current map[[2]netip.AddrPort]*connection) {
	s, ends := step{at: m.Time, data: bytes.Clone(m.Data)}, [2]netip.AddrPort{m.From, m.To}
	if m.From.Compare(m.To) > 0 {
		s.side, ends = 1, [2]netip.AddrPort{m.To, m.From}
	}
	if n := len(t.steps); n > 0 && s.at.Before(t.steps[n-1].at) {
		s.at = t.steps[n-1].at // Time never runs back on a tape.
	}
	c := current[ends]
	if len(s.data) == 0 {
		if c != nil {
			s.connection, c.closed = c, true
			t.steps = append(t.steps, s)
		}
		return
	}
	// A router that binds its source port comes back on the same four addresses.
	opens := s.is(wire.MsgOpen) || s.is(wire.MsgStartTLS) || m.BGP && bgp.TypeOf(m.Data) == bgp.TypeOpen
	if c == nil || opens && (c.closed || m.Offset == 0 && c.spoke[s.side]) {
		c = &connection{ends: ends, bgp: m.BGP, refusals: map[wire.ErrorCode]bool{}}
		current[ends], t.connections = c, append(t.connections, c)
	}
	// The reader's guess gets better as a connection goes on.
	c.pceSide = s.side
	if !m.FromPCE {
		c.pceSide = 1 - s.side
	}
	s.connection, c.spoke[s.side] = c, true
	c.closed = c.closed || s.is(wire.MsgClose)
	t.steps = append(t.steps, s)
}

// finish works out what needs the whole capture.
func (t *Tape) finish(numbers func(netip.Addr) *wire.Translator) error {
	t.keepLinkState()
	if len(t.steps) == 0 && t.problems > 0 {
		return fmt.Errorf("it holds no whole PCEP message: %s", t.problem)
	} else if len(t.steps) == 0 {
		return errors.New("it holds no PCEP message")
	}
	firstPCE := map[netip.Addr]netip.Addr{}
	for _, c := range t.connections {
		router, pce := c.router().Addr(), c.pce().Addr()
		c.numbers = numbers(router)
		if first, known := firstPCE[router]; !known {
			firstPCE[router] = pce
		} else if first != pce {
			c.via = "/via-" + pce.String()
		}
	}
	for i := range t.steps {
		if s := &t.steps[i]; s.fromPCE() && s.is(wire.MsgError) {
			s.connection.noteRefusals(s.data)
		}
	}
	return nil
}

func (c *connection) noteRefusals(raw []byte) {
	for _, object := range c.objects(raw) {
		if e, ok := object.(*wire.PCEPError); ok {
			c.refusals[e.Error] = true
		}
	}
}

// objects returns those of a message, or none if it is malformed.
func (c *connection) objects(raw []byte) []wire.Object {
	message, err := wire.Decode(c.numbers.ToStandard(raw))
	if err != nil {
		return nil
	}
	return message.Objects
}

// Len is the number of steps, which is at least one.
func (t *Tape) Len() int { return len(t.steps) }

// TimeAfter is the time once that many steps have been played.
func (t *Tape) TimeAfter(steps int) time.Time { return t.steps[max(steps-1, 0)].at }

// StepsUntil counts the steps that are not later than limit.
func (t *Tape) StepsUntil(limit time.Time) int {
	return sort.Search(len(t.steps), func(i int) bool { return t.steps[i].at.After(limit) })
}

// Damage says what could not be read, or is empty.
func (t *Tape) Damage() string {
	switch t.problems {
	case 0:
		return ""
	case 1:
		return "the capture is incomplete, so the state shown may be wrong: " + t.problem
	}
	return fmt.Sprintf("the capture is incomplete in %d places, so the state shown may be wrong; the first: %s", t.problems, t.problem)
}

// BeforeShutdown counts the steps before the orderly closing with which the
// capture ends. A session that closed well before the end stays closed.
func (t *Tape) BeforeShutdown() int {
	const shutdownTime = 3 * time.Second
	before, end := len(t.steps), t.TimeAfter(len(t.steps))
	for i := len(t.steps) - 1; i >= 0 && end.Sub(t.steps[i].at) <= shutdownTime; i-- {
		s := &t.steps[i]
		if len(s.data) == 0 || s.is(wire.MsgKeepalive) || s.isBGP(bgp.TypeKeepalive) {
			continue
		}
		if s.isBGP(bgp.TypeNotification) && s.fromPCE() && bgp.DecodeNotification(s.data).IsShutdown() {
			before = i
			continue
		}
		if closing := wire.Find[*wire.Close](s.connection.objects(s.data)); closing == nil || closing.Reason != wire.CloseNoReason {
			break
		}
		before = i
	}
	return before
}
