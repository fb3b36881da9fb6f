package session

import (
	"errors"
	"fmt"
	"os"
	"sync"
	"time"
)

// Send's errors. After either, none of the messages was queued.
var (
	ErrNotUp     = errors.New("the session is not up")
	ErrQueueFull = errors.New("the peer is not reading: too much is already waiting to be sent to it")
)

// Send queues whole messages, all or none, and keeps the slices. It never
// waits for the peer.
func (s *Session) Send(messages ...[]byte) error {
	size := 0
	for _, message := range messages {
		size += len(message)
	}
	s.order.Lock()
	defer s.order.Unlock()
	s.mu.Lock()
	up, queued := s.up, s.queued
	s.mu.Unlock()
	switch {
	case !up || s.end.Load() != nil:
		return ErrNotUp
	case queued+size > s.config.MaxQueued:
		return ErrQueueFull
	}
	s.enqueue(messages...)
	return nil
}

// sendOpening sends a message of the Open exchange, before the session is up.
func (s *Session) sendOpening(message []byte) {
	s.order.Lock()
	defer s.order.Unlock()
	if s.end.Load() == nil {
		s.enqueue(message)
	}
}

// enqueue needs s.order held.
func (s *Session) enqueue(messages ...[]byte) {
	now, size := time.Now(), 0
	for _, message := range messages {
		s.tap(Out, message, now)
		size += len(message)
	}
	s.tellWriter(func() {
		s.queue = append(s.queue, messages...)
		s.queued += size
	})
}

func (s *Session) tellWriter(change func()) {
	s.mu.Lock()
	change()
	s.mu.Unlock()
	select {
	case s.wake <- struct{}{}:
	default:
	}
}

// writeLoop sends the queue, and a Keepalive whenever nothing else has gone
// out for our keepalive time (RFC 5440 §6.3).
func (s *Session) writeLoop() {
	var taps sync.WaitGroup
	defer taps.Wait()
	quiet := time.NewTimer(0)
	quiet.Stop()
	defer quiet.Stop()
	for {
		due := false
		select {
		case <-s.wake:
		case <-quiet.C:
			due = true
		}
		s.mu.Lock()
		batch, sealed, keepalive := s.queue, s.sealed, s.keepalive
		s.queue = nil
		if due && len(batch) == 0 && s.end.Load() == nil {
			now := time.Now()
			taps.Go(func() { s.tap(Out, keepaliveMessage, now) })
			batch = [][]byte{keepaliveMessage}
			s.queued += len(keepaliveMessage)
		}
		s.mu.Unlock()

		if err := s.writeAll(batch); err != nil {
			s.writeFailed(err)
			return
		}
		if sealed {
			return
		}
		if keepalive > 0 {
			quiet.Reset(keepalive)
		}
	}
}

// writeAll joins short messages into one write and never splits one across
// two: FRR stops reading after a message that arrives in pieces.
func (s *Session) writeAll(messages [][]byte) error {
	const joinedLimit = 16 << 10 // one TLS record
	buffer := bursts.Get().(*[burstBuffer]byte)
	defer bursts.Put(buffer)
	for len(messages) > 0 {
		chunk, n := messages[0], 1
		if len(chunk) < joinedLimit {
			chunk = append(buffer[:0], chunk...)
			for ; n < len(messages) && len(chunk)+len(messages[n]) <= joinedLimit; n++ {
				chunk = append(chunk, messages[n]...)
			}
		}
		if err := s.write(chunk); err != nil {
			return err
		}
		s.mu.Lock()
		s.queued -= len(chunk)
		s.mu.Unlock()
		clear(messages[:n])
		messages = messages[n:]
	}
	return nil
}

func (s *Session) write(chunk []byte) error {
	s.mu.Lock()
	if s.end.Load() == nil { // Otherwise Close has set the last deadline.
		_ = s.socket.SetWriteDeadline(time.Now().Add(stallTime))
	}
	s.mu.Unlock()
	_, err := s.conn.Write(chunk)
	return err
}

func (s *Session) writeFailed(err error) {
	if errors.Is(err, os.ErrDeadlineExceeded) {
		s.Close(&End{Text: fmt.Sprintf("the peer stopped reading for %.0f s", stallTime.Seconds()), Err: err})
		return
	}
	// The peer's Close or PCErr may still be unread, and it is the better cause.
	select {
	case <-s.readerDone:
	case <-time.After(flushTime):
		s.Close(lost(err))
	}
}
