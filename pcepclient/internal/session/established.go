package session

import (
	"errors"
	"fmt"
	"math"
	"os"
	"time"

	"github.com/pcepcon/pcepcon/pcepclient/wire"
)

func seconds(n uint8) time.Duration { return time.Duration(n) * time.Second }

func messageType(raw []byte) wire.MessageType { return wire.MessageType(raw[1]) }

// established is the UP state.
func (s *Session) established() (state, *End) {
	s.tellWriter(func() { s.up = true })
	if s.config.Up != nil {
		s.config.Up()
	}
	for {
		end := s.handleArrived()
		if s.config.Drained != nil {
			s.config.Drained()
		}
		if end != nil {
			return nil, end
		}
		// Only a whole message restarts the dead timer, so dripping bytes does not.
		if _, end := s.await(s.deadTimer()); end != nil {
			return nil, end
		}
	}
}

// A timer is how long a state waits for a message, and what it does then.
type timer struct {
	length  time.Duration // zero waits for ever
	expired func() *End
}

func (s *Session) deadTimer() timer {
	if s.peer.Keepalive == 0 { // RFC 5440 §7.3
		return timer{}
	}
	return timer{seconds(s.peer.DeadTimer), func() *End {
		return &End{Text: fmt.Sprintf("dead timer expired: no message from the peer for %d s", s.peer.DeadTimer), Reason: wire.CloseDeadTimer}
	}}
}

// await reads until a whole message is buffered, and leaves it there.
func (s *Session) await(t timer) ([]byte, *End) {
	if end := s.startTimer(t.length); end != nil {
		return nil, end
	}
	for {
		raw, err := s.in.peek()
		if err != nil {
			return nil, s.unframed(raw, err)
		}
		if raw != nil {
			return raw, nil
		}
		expired, end := s.read()
		if expired {
			end = t.expired()
		}
		if end != nil {
			return nil, end
		}
	}
}

// read reads once, unless the timer expires first.
func (s *Session) read() (expired bool, end *End) {
	err := s.in.fill(s.conn)
	s.readAt = time.Now()
	switch end := s.end.Load(); {
	case end != nil:
		return false, end
	case errors.Is(err, os.ErrDeadlineExceeded):
		return true, nil
	case err != nil:
		return false, lost(err)
	}
	return false, nil
}

func (s *Session) startTimer(length time.Duration) *End {
	var deadline time.Time
	if length > 0 {
		deadline = time.Now().Add(length)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if end := s.end.Load(); end != nil {
		return end // Close has set the deadline that wakes a reader.
	}
	_ = s.socket.SetReadDeadline(deadline)
	return nil
}

// consume takes the message that await or peek returned out of the buffer.
func (s *Session) consume(raw []byte) {
	s.in.discard(len(raw))
	s.tap(In, raw, s.readAt)
}

// unframed logs bytes that are no message, and ends the session.
func (s *Session) unframed(raw []byte, err error) *End {
	s.tap(In, raw, s.readAt)
	return s.malformed(err)
}

func (s *Session) malformed(err error) *End {
	end := End{Text: "malformed message: ", Reason: wire.CloseMalformed}
	if !s.localOK || !s.remoteOK {
		end = End{Text: end.Text, Code: wire.ErrInvalidOpen}
	}
	return endFor(err, end)
}

// turnLength bounds both how long a busy session keeps its turn, and how long it may wait for
// bytes in it. Passing a turn on costs about as much as twenty reports.
const turnLength = 2 * time.Millisecond

// handleArrived handles the messages that have been read. A session in a burst first waits for
// its turn, and then reads on for as long as that lasts. A quiet one goes ahead of them all.
func (s *Session) handleArrived() *End {
	if s.config.Turns == nil || !s.in.inBurst() {
		return s.handleBuffered()
	}
	s.config.Turns <- struct{}{}
	defer func() { <-s.config.Turns }()
	if end := s.startTimer(turnLength); end != nil {
		return end
	}
	for {
		if end := s.handleBuffered(); end != nil || !s.in.full {
			return end
		}
		if expired, end := s.read(); expired || end != nil {
			return end
		}
	}
}

func (s *Session) handleBuffered() *End {
	for {
		raw, err := s.in.peek()
		if err != nil {
			return s.unframed(raw, err)
		}
		if raw == nil {
			return nil
		}
		if end := s.end.Load(); end != nil {
			return end
		}
		s.consume(raw)
		if end := s.handle(raw); end != nil {
			return end
		}
	}
}

func (s *Session) handle(raw []byte) *End {
	switch messageType(raw) {
	case wire.MsgReport, wire.MsgUpdate, wire.MsgInitiate, wire.MsgRequest, wire.MsgReply, wire.MsgNotification, wire.MsgError:
		if s.config.Message == nil {
			return nil
		}
		if err := s.config.Message(raw, s.readAt); err != nil {
			return s.malformed(err)
		}
		return nil
	case wire.MsgKeepalive:
		return s.checkKeepalive(raw)
	case wire.MsgClose:
		return closedByPeer(raw)
	case wire.MsgStartTLS:
		return lateStartTLS()
	case wire.MsgOpen:
		return s.reject(wire.ErrSecondSession)
	default:
		return s.reject(wire.ErrCapability)
	}
}

// reject answers a message that has no place here, and closes the session if
// such messages keep coming (RFC 5440 §6.9).
func (s *Session) reject(code wire.ErrorCode) *End {
	if s.unknown.Add(s.readAt) {
		return &End{
			Text:   fmt.Sprintf("%d unknown messages within a minute", MaxStrikes),
			Code:   code,
			Reason: wire.CloseUnknownMessages,
		}
	}
	_ = s.Send(errorMessage(code)) // A peer that is not reading would not see it.
	return nil
}

// DeadTimerFor is the dead timer that RFC 5440 §7.3 recommends for a keepalive, in seconds.
func DeadTimerFor(keepalive uint8) uint8 { return uint8(min(4*int(keepalive), math.MaxUint8)) }

// MaxStrikes unknown messages, or unknown requests, within a minute close a
// session (RFC 5440 §6.9, §7.4.2 and Appendix B).
const MaxStrikes = 5

// Strikes holds the times of the latest faults of one of those kinds.
type Strikes []time.Time

// Add counts a fault, and reports whether it is one too many.
func (s *Strikes) Add(at time.Time) bool {
	for len(*s) > 0 && at.Sub((*s)[0]) >= time.Minute {
		*s = (*s)[1:]
	}
	*s = append(*s, at)
	return len(*s) >= MaxStrikes
}
