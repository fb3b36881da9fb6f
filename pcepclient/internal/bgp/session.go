package bgp

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"net"
	"os"
	"sync"
	"time"
)

const (
	// HoldTime is what we propose, in seconds (RFC 4271 §10).
	HoldTime = 90

	openWait  = time.Minute
	writeWait = 10 * time.Second
	// closeWait is how long a NOTIFICATION may take to leave, and the peer to close in turn.
	closeWait = time.Second
)

// Config is one end of a session.
type Config struct {
	Local  Open
	PeerAS uint32 // Zero accepts any.

	// Tap sees every message, from any goroutine. Established and Update are called in order, and
	// an error of Update ends the session. None may keep the bytes.
	Tap         func(message []byte, sent bool)
	Established func()
	Update      func(message []byte) *Notification
}

type session struct {
	Config
	conn    net.Conn
	in      *bufio.Reader
	buffer  []byte
	hold    time.Duration // Zero turns the timers off.
	writing sync.Mutex
}

// Run holds a session on conn until it fails or ctx ends, closes conn, and returns why. If the
// cause of ctx is a *Notification, that is sent, and otherwise an administrative shutdown.
func Run(ctx context.Context, conn net.Conn, config Config) error {
	s := &session{Config: config, conn: conn, in: bufio.NewReaderSize(conn, 64<<10), buffer: make([]byte, math.MaxUint16), hold: openWait}
	defer conn.Close()
	stopWatching := context.AfterFunc(ctx, func() { _ = conn.SetDeadline(time.Now()) })
	err := s.run(ctx)
	stopWatching()
	if ctx.Err() != nil {
		err = context.Cause(ctx)
		if _, ok := errors.AsType[*Notification](err); !ok {
			err = &Notification{Code: codeCease, Subcode: administrativeShutdown}
		}
	}
	notification, ours := errors.AsType[*Notification](err)
	if !ours {
		return err
	}
	if s.send(notification.encode(), closeWait) == nil {
		s.drain()
	}
	return fmt.Errorf("we sent %w", notification)
}

// drain reads what the peer has sent, since closing with that unread would reset the connection,
// and the peer might never see our NOTIFICATION.
func (s *session) drain() {
	if tcp, ok := s.conn.(*net.TCPConn); ok {
		_ = tcp.CloseWrite()
		_ = tcp.SetReadDeadline(time.Now().Add(closeWait))
		_, _ = io.Copy(io.Discard, tcp)
	}
}

// run goes through OpenSent, OpenConfirm and Established (RFC 4271 §8.2.2). The subcodes for an
// unexpected message number those states (RFC 6608).
func (s *session) run(ctx context.Context) error {
	if err := s.send(s.Local.encode(), writeWait); err != nil {
		return err
	}
	if err := s.openSent(ctx); err != nil {
		return err
	}
	defer s.keepAlive()()
	agreed := s.hold
	s.hold = cmp.Or(agreed, openWait) // Even with no hold time, a session must not stay half open.
	message, err := s.receive(ctx)
	if err != nil {
		return err
	}
	s.hold = agreed
	if TypeOf(message) != TypeKeepalive {
		return &Notification{Code: codeStateMachine, Subcode: 2}
	}
	s.Established()
	return s.established(ctx)
}

func (s *session) openSent(ctx context.Context) error {
	message, err := s.receive(ctx)
	if err != nil {
		return err
	}
	if TypeOf(message) != TypeOpen {
		return &Notification{Code: codeStateMachine, Subcode: 1}
	}
	peer, refusal := DecodeOpen(message)
	switch {
	case refusal != nil:
		return refusal
	case s.PeerAS != 0 && peer.AS != s.PeerAS:
		return &Notification{Code: codeOpen, Subcode: badPeerAS, Cause: fmt.Sprintf("it is in AS %d, not %d", peer.AS, s.PeerAS)}
	case !peer.LinkState:
		return &Notification{Code: codeOpen, Subcode: unsupportedCapability, Data: linkStateCapability,
			Cause: "it does not offer the link-state address family; enable that for this neighbour"}
	}
	s.hold = time.Duration(min(peer.HoldTime, s.Local.HoldTime)) * time.Second
	return s.send(frame(TypeKeepalive, nil), writeWait)
}

func (s *session) established(ctx context.Context) error {
	for {
		message, err := s.receive(ctx)
		switch {
		case err != nil:
			return err
		case TypeOf(message) == TypeOpen:
			return &Notification{Code: codeStateMachine, Subcode: 3}
		case TypeOf(message) == TypeUpdate:
			if refusal := s.Update(message); refusal != nil {
				return refusal
			}
		}
	}
}

// keepAlive sends from a goroutine of its own, so that a long table cannot delay a KEEPALIVE.
func (s *session) keepAlive() (stop func()) {
	if s.hold == 0 {
		return func() {}
	}
	ticker, stopping := time.NewTicker(s.hold/3), make(chan struct{})
	var sending sync.WaitGroup
	sending.Go(func() {
		defer ticker.Stop()
		for {
			select {
			case <-stopping:
				return
			case <-ticker.C:
				_ = s.send(frame(TypeKeepalive, nil), writeWait) // A broken connection shows at the next read.
			}
		}
	})
	return func() {
		close(stopping)
		sending.Wait()
	}
}

func (s *session) send(message []byte, wait time.Duration) error {
	s.writing.Lock()
	defer s.writing.Unlock()
	s.Tap(message, true)
	_ = s.conn.SetWriteDeadline(time.Now().Add(wait))
	_, err := s.conn.Write(message)
	return err
}

// receive returns the next message, which holds until the next call. Only a whole message
// restarts the hold timer.
func (s *session) receive(ctx context.Context) ([]byte, error) {
	var deadline time.Time
	if s.hold > 0 {
		deadline = time.Now().Add(s.hold)
	}
	_ = s.conn.SetReadDeadline(deadline)
	if ctx.Err() != nil { // Checked after the deadline is set, which would undo the one that ctx set.
		return nil, ctx.Err()
	}
	if err := s.read(s.buffer[:HeaderSize]); err != nil {
		return nil, err
	}
	length, refusal := Length(s.buffer)
	if refusal != nil {
		return nil, refusal
	}
	message := s.buffer[:length]
	if err := s.read(message[HeaderSize:]); err != nil {
		return nil, err
	}
	s.Tap(message, false)
	if TypeOf(message) == TypeNotification {
		return nil, errors.New("the peer sent " + DecodeNotification(message).Error())
	}
	return message, nil
}

// ErrClosed means that the connection ended without a NOTIFICATION.
var ErrClosed = errors.New("the peer closed the connection")

func (s *session) read(b []byte) error {
	_, err := io.ReadFull(s.in, b)
	switch {
	case errors.Is(err, os.ErrDeadlineExceeded):
		return &Notification{Code: codeHoldTimer, Cause: fmt.Sprintf("no message from the peer for %v", s.hold)}
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		return ErrClosed
	}
	return err
}
