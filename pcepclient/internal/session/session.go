// Package session runs one PCEP session (RFC 5440 §6.2 and Appendix A), at
// either end, over any net.Conn. It negotiates the Open, keeps the timers and
// closes with a reason; every other message passes through as bytes. It also
// holds the transports: TLS (RFC 8253), TCP-MD5 and an in-memory listener.
package session

import (
	"cmp"
	"context"
	"crypto/tls"
	"crypto/x509"
	"net"
	"net/netip"
	"sync"
	"sync/atomic"
	"time"

	"github.com/pcepcon/pcepcon/pcepclient/wire"
)

// Values from RFC 5440 Appendices A and B, and RFC 8253 §3.3.
const (
	connectTime      = time.Minute
	openWaitTime     = time.Minute
	keepWaitTime     = time.Minute
	startTLSWaitTime = time.Minute
)

// Values of our own.
const (
	holdTime         = 200 * time.Millisecond // that our Open waits for the peer's, under Config.Answer
	stallTime        = time.Minute            // that a peer may leave a write untaken
	flushTime        = 2 * time.Second
	lingerTime       = 250 * time.Millisecond
	defaultMaxQueued = 32 << 20
)

// Role is the end of the session that we play.
type Role uint8

// The PCE is the TLS server and the PCC its client (RFC 8253 §3.2).
const (
	PCE Role = iota
	PCC
)

// Direction says whether a message was received or sent.
type Direction uint8

// The two directions.
const (
	In Direction = iota
	Out
)

// Config describes one session. Only Open is required.
//
// The callbacks other than Tap run on Run's goroutine, one at a time. Keepalives
// are sent from another, and time spent in a callback is not held against the
// peer. An error from a callback ends the session; an *End chooses how.
type Config struct {
	Role    Role
	Open    *wire.Open
	Numbers *wire.Translator // for the messages that the session itself makes and reads
	TLS     *TLS

	// Answer, if set, holds our Open back until the peer's has come, and
	// chooses it (RFC 8232 §3.3.2). If the peer waits too, Open is sent after
	// 200 ms and Answer is not called.
	Answer func(peer *wire.Open) (*wire.Open, error)
	// Accept judges the peer's Open once its timers are agreed.
	Accept func(peer *wire.Open) error

	// A peer whose keepalive, in seconds, lies outside these gets one
	// counter-proposal. Zero sets no bound.
	MinKeepalive, MaxKeepalive uint8

	// Up is called once both Opens are agreed.
	Up func()
	// Message gets what the session does not consume itself: all but Open,
	// Keepalive, Close, StartTLS and unknown types. raw is valid during the call.
	Message func(raw []byte, at time.Time) error
	// Drained is called when the messages read so far have all been handled.
	Drained func()
	// Turns, if set, is shared by sessions. Its capacity is how many may be in a burst of messages at once.
	Turns chan struct{}
	// Tap sees every message, and the bytes of one that cannot be framed. It is
	// called from any goroutine and must not call Send or Close. raw is valid
	// during the call.
	Tap func(dir Direction, raw []byte, at time.Time)

	MaxQueued int // bytes waiting to be sent; 32 MiB if zero
}

// Session is one PCEP session. Its methods are safe for concurrent use.
type Session struct {
	config           Config
	socket           net.Conn // as given; deadlines are set here
	done, readerDone chan struct{}

	// Run's goroutine owns these, and fixes the first four before Up.
	conn        net.Conn // socket, or TLS over it
	tls         *tls.ConnectionState
	local, peer *wire.Open
	negotiation
	in      reader
	readAt  time.Time
	unknown Strikes // messages

	// order is held while a message is tapped and queued, so that both see one
	// order. The writer never takes it: a slow tap delays no Keepalive.
	order sync.Mutex
	wake  chan struct{} // tells the writer that something under mu changed
	end   atomic.Pointer[End]

	mu        sync.Mutex
	queue     [][]byte // filled by enqueue, emptied by the writer
	queued    int      // bytes in queue or being written
	up        bool
	sealed    bool // the queue holds the last message that it ever will
	keepalive time.Duration
}

// New prepares a session on conn. Run does the rest.
func New(conn net.Conn, config Config) *Session {
	config.MaxQueued = cmp.Or(config.MaxQueued, defaultMaxQueued)
	return &Session{
		config:     config,
		socket:     conn,
		conn:       conn,
		done:       make(chan struct{}),
		readerDone: make(chan struct{}),
		wake:       make(chan struct{}, 1),
	}
}

// A state runs until it knows the next state, or why the session ends.
type state func() (state, *End)

// Run holds the session until it ends and says why it did. By then the
// connection is closed and no callback is running.
func (s *Session) Run(ctx context.Context) *End {
	defer close(s.done)
	defer context.AfterFunc(ctx, func() { s.Close(&End{Text: "closed at this end"}) })()

	end := s.startTLS()
	var writer sync.WaitGroup
	writer.Go(s.writeLoop)
	for next := s.begin; end == nil; {
		next, end = next()
	}
	s.Close(end)
	close(s.readerDone)
	writer.Wait()

	end = s.end.Load()
	if !end.silent() {
		linger(s.socket)
	}
	s.socket.Close() // Not s.conn: closing TLS would wait on a peer that is not reading.
	s.in.release()
	return end
}

// Done is closed when Run returns.
func (s *Session) Done() <-chan struct{} { return s.done }

// Local is the Open that the peer accepted. It is valid from Config.Up on.
func (s *Session) Local() *wire.Open { return s.local }

// Peer is the Open that we accepted. It is valid from Config.Up on.
func (s *Session) Peer() *wire.Open { return s.peer }

// PeerCertificate is nil on a session in the clear. It is valid from
// Config.Answer and Config.Accept on.
func (s *Session) PeerCertificate() *x509.Certificate {
	if s.tls == nil {
		return nil
	}
	return s.tls.PeerCertificates[0]
}

// TLS returns what the handshake agreed, or nil for a session in the clear. It holds the peer's certificate.
func (s *Session) TLS() *tls.ConnectionState { return s.tls }

// LocalAddr is our end of the connection.
func (s *Session) LocalAddr() netip.AddrPort { return AddrPort(s.socket.LocalAddr()) }

// RemoteAddr is the peer's end of the connection.
func (s *Session) RemoteAddr() netip.AddrPort { return AddrPort(s.socket.RemoteAddr()) }

func (s *Session) tap(dir Direction, raw []byte, at time.Time) {
	if s.config.Tap != nil {
		s.config.Tap(dir, raw, at)
	}
}
