package session

import (
	"bytes"
	"encoding/binary"
	"io"
	"net"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/pcepcon/pcepcon/pcepclient/wire"
	"go.uber.org/goleak"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// These messages are written out from RFC 5440 §6 and §7, without the codec.
var (
	keepalive = []byte{0x20, 2, 0, 4}
	startTLS  = []byte{0x20, 13, 0, 4}
	report    = []byte{0x20, 10, 0, 16, 32, 0x10, 0, 8, 0, 0, 0, 0, 7, 0x10, 0, 4}
	unknown   = []byte{0x20, 99, 0, 4}
)

func open(keepalive, dead byte) []byte {
	return []byte{0x20, 1, 0, 12, 1, 0x10, 0, 8, 0x20, keepalive, dead, 0}
}

func pcErr(kind, value byte) []byte {
	return []byte{0x20, 6, 0, 12, 13, 0x10, 0, 8, 0, 0, kind, value}
}

func proposal(keepalive, dead byte) []byte {
	message := append(pcErr(1, 4), open(keepalive, dead)[4:]...)
	message[3] = byte(len(message))
	return message
}

func closing(reason byte) []byte {
	return []byte{0x20, 7, 0, 12, 15, 0x10, 0, 8, 0, 0, 0, reason}
}

// padded is a report of the given length.
func padded(length int) []byte {
	message := append([]byte{0x20, 10, 0, 0}, bytes.Repeat([]byte{byte(length)}, length-4)...)
	binary.BigEndian.PutUint16(message[2:], uint16(length))
	return message
}

func pipe() (net.Conn, net.Conn) {
	return newPipe(netip.MustParseAddrPort("192.0.2.100:4189"), netip.MustParseAddrPort("192.0.2.1:50000"))
}

// running is a session under test.
type running struct {
	*Session
	t     *testing.T
	up    chan struct{}
	end   *End
	ended chan struct{}
}

func run(t *testing.T, conn net.Conn, config Config) *running {
	r := &running{t: t, up: make(chan struct{}), ended: make(chan struct{})}
	if config.Open == nil {
		config.Open = &wire.Open{Keepalive: 30, DeadTimer: 120}
	}
	config.Up = func() { close(r.up) }
	r.Session = New(conn, config)
	go func() { r.end = r.Run(t.Context()); close(r.ended) }()
	t.Cleanup(func() { <-r.ended })
	return r
}

func (r *running) waitUp() {
	r.t.Helper()
	select {
	case <-r.up:
	case <-r.ended:
		r.t.Fatalf("session ended: %v", r.end)
	}
}

func (r *running) endsWith(words string) End {
	r.t.Helper()
	<-r.ended
	if !strings.Contains(r.end.Text, words) {
		r.t.Fatalf("session ended with %q, want %q", r.end.Text, words)
	}
	return *r.end
}

// scripted is the far end of a session, played by the test.
type scripted struct {
	t    *testing.T
	conn net.Conn
}

func start(t *testing.T, config Config) (*running, scripted) {
	ours, theirs := pipe()
	return run(t, ours, config), scripted{t, theirs}
}

func establish(t *testing.T, config Config) (*running, scripted) {
	t.Helper()
	s, peer := start(t, config)
	peer.send(open(30, 120), keepalive)
	peer.expect(open(30, 120), keepalive)
	s.waitUp()
	return s, peer
}

func (p scripted) send(messages ...[]byte) {
	p.t.Helper()
	if _, err := p.conn.Write(bytes.Join(messages, nil)); err != nil {
		p.t.Fatal(err)
	}
}

func (p scripted) next() []byte {
	p.t.Helper()
	message := make([]byte, 4)
	if _, err := io.ReadFull(p.conn, message); err != nil {
		return nil
	}
	message = append(message, make([]byte, binary.BigEndian.Uint16(message[2:])-4)...)
	if _, err := io.ReadFull(p.conn, message[4:]); err != nil {
		p.t.Fatal(err)
	}
	return message
}

// expect reads these messages. A nil one stands for the end of the connection.
func (p scripted) expect(messages ...[]byte) {
	p.t.Helper()
	for _, want := range messages {
		if got := p.next(); !bytes.Equal(got, want) {
			p.t.Fatalf("got % x, want % x", got, want)
		}
	}
}

// expectAfter skips Keepalives until want comes, exactly that long from now.
func (p scripted) expectAfter(wait time.Duration, want []byte) {
	p.t.Helper()
	from, got := time.Now(), p.next()
	for bytes.Equal(got, keepalive) && !bytes.Equal(want, keepalive) {
		got = p.next()
	}
	if !bytes.Equal(got, want) || time.Since(from) != wait {
		p.t.Fatalf("got % x after %v, want % x after %v", got, time.Since(from), want, wait)
	}
}
