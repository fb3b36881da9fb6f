// Package pcctest is a scripted router for tests of the PCE. It sends exactly
// the bytes that it is given, and builds and reads them without our codec, so
// that a mistake in the codec cannot hide itself.
package pcctest

import (
	"encoding/binary"
	"io"
	"net"
	"slices"
	"testing"
	"time"
)

// patience bounds every wait. It is long for the sake of loaded machines, and
// shorter than a dead timer.
const patience = 100 * time.Second

// PCC is the router's end of one connection. Its methods fail the test, so they
// belong on the test's goroutine.
type PCC struct {
	t     testing.TB
	conn  net.Conn
	inbox chan Received // Closed when the connection ends. Keepalives after the first are left out.

	// PeerOpen is the PCE's Open, once Handshake has returned.
	PeerOpen Received
}

// New starts reading conn, and closes it when the test ends.
func New(t testing.TB, conn net.Conn) *PCC {
	p := &PCC{t: t, conn: conn, inbox: make(chan Received, 4096)}
	go p.read()
	t.Cleanup(func() {
		conn.Close()
		for range p.inbox {
		}
	})
	return p
}

func (p *PCC) read() {
	defer close(p.inbox)
	for accepted := false; ; {
		message := make(Received, 4)
		if _, err := io.ReadFull(p.conn, message); err != nil {
			return
		}
		message = append(message, make([]byte, max(length(message)-4, 0))...)
		if _, err := io.ReadFull(p.conn, message[4:]); err != nil {
			return
		}
		if keepalive := message.Type() == MsgKeepalive; !keepalive || !accepted {
			accepted = accepted || keepalive
			p.inbox <- message
		}
	}
}

// Handshake sends open and brings the session up.
func (p *PCC) Handshake(open []byte) *PCC {
	p.t.Helper()
	p.Send(open)
	p.PeerOpen = p.Expect(MsgOpen)
	p.Send(Message(MsgKeepalive))
	p.Expect(MsgKeepalive)
	return p
}

// Send writes messages, or any other bytes, in one piece.
func (p *PCC) Send(messages ...[]byte) {
	p.t.Helper()
	if _, err := p.conn.Write(slices.Concat(messages...)); err != nil {
		p.t.Fatalf("the router could not send: %v", err)
	}
}

// Drop closes the connection without a Close message.
func (p *PCC) Drop() { p.conn.Close() }

// Next waits for a message. It returns nil once the connection has ended.
func (p *PCC) Next() Received {
	p.t.Helper()
	timeout := time.NewTimer(patience)
	defer timeout.Stop()
	select {
	case message := <-p.inbox:
		return message
	case <-timeout.C:
		p.t.Fatalf("the PCE sent nothing in %v", patience)
		return nil
	}
}

// Expect waits for the next message, which must have the given type.
func (p *PCC) Expect(msgType byte) Received {
	p.t.Helper()
	message := p.Next()
	if message == nil {
		p.t.Fatalf("the connection ended; want a message of type %d", msgType)
	}
	if message.Type() != msgType {
		p.t.Fatalf("got message %x; want one of type %d", []byte(message), msgType)
	}
	return message
}

// ExpectError waits for the next message, which must be a PCErr with this error.
func (p *PCC) ExpectError(errorType, value byte) Received {
	p.t.Helper()
	return p.expectCode(MsgError, ClassError, errorType, value)
}

// ExpectNotification waits for the next message, which must be this PCNtf.
func (p *PCC) ExpectNotification(notificationType, value byte) Received {
	p.t.Helper()
	return p.expectCode(MsgNotify, ClassNotification, notificationType, value)
}

func (p *PCC) expectCode(msgType, class, codeType, value byte) Received {
	p.t.Helper()
	message := p.Expect(msgType)
	body := message.Object(class)
	if len(body) < 4 {
		p.t.Fatalf("message %x has no object of class %d", []byte(message), class)
	}
	if body[2] != codeType || body[3] != value {
		p.t.Fatalf("got %d/%d in a message of type %d; want %d/%d", body[2], body[3], msgType, codeType, value)
	}
	return message
}

// ExpectEnd waits for the connection to end with nothing more than a Close. It
// returns the reason in the Close, or 0 if there was none.
func (p *PCC) ExpectEnd() (reason byte) {
	p.t.Helper()
	for message := p.Next(); message != nil; message = p.Next() {
		if message.Type() != MsgClose {
			p.t.Fatalf("got message %x; want the session to end", []byte(message))
		}
		reason = message.Object(ClassClose)[3]
	}
	return reason
}

// ExpectQuiet checks that the connection is open and no message is waiting. It
// does not wait: let the PCE settle first, as synctest.Wait does.
func (p *PCC) ExpectQuiet() {
	p.t.Helper()
	select {
	case message, open := <-p.inbox:
		if !open {
			p.t.Fatal("the connection ended; want it kept")
		}
		p.t.Fatalf("got message %x; want none", []byte(message))
	default:
	}
}

// Received is a whole message from the PCE.
type Received []byte

// length reads the length field that messages, objects and TLVs all have.
func length(header []byte) int { return int(binary.BigEndian.Uint16(header[2:])) }

// Type is the message type.
func (m Received) Type() byte { return m[1] }

// Objects returns the bodies of the objects of one class.
func (m Received) Objects(class byte) (bodies [][]byte) {
	for rest := m[4:]; len(rest) >= 4 && length(rest) >= 4; rest = rest[length(rest):] {
		if rest[0] == class {
			bodies = append(bodies, rest[4:length(rest)])
		}
	}
	return bodies
}

// Object returns the body of the first object of a class, or nil.
func (m Received) Object(class byte) []byte {
	if bodies := m.Objects(class); len(bodies) > 0 {
		return bodies[0]
	}
	return nil
}

// SRPID is the number in the first SRP object, or 0.
func (m Received) SRPID() uint32 { return m.word(ClassSRP, 1) }

// RequestID is the number in the first RP object, or 0.
func (m Received) RequestID() uint32 { return m.word(ClassRP, 1) }

// LSP returns the PLSP-ID and the flags of the first LSP object.
func (m Received) LSP() (plspID, flags uint32) {
	word := m.word(ClassLSP, 0)
	return word >> 12, word & 0xfff
}

func (m Received) word(class byte, index int) uint32 {
	if body := m.Object(class); len(body) >= 4*index+4 {
		return binary.BigEndian.Uint32(body[4*index:])
	}
	return 0
}

// OpenTLVs returns the types of an Open's TLVs in order, and their values.
func (m Received) OpenTLVs() (types []int, values map[int][]byte) {
	values = map[int][]byte{}
	for rest := m.Object(ClassOpen)[4:]; len(rest) >= 4; rest = rest[4+(length(rest)+3)&^3:] {
		tlvType := int(binary.BigEndian.Uint16(rest))
		types, values[tlvType] = append(types, tlvType), rest[4:4+length(rest)]
	}
	return types, values
}
