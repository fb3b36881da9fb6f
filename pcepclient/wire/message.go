package wire

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
)

// Fixed by RFC 5440 §5 and §6.1.
const (
	Port           = 4189
	Version        = 1
	HeaderSize     = 4
	MaxMessageSize = 65535
)

// MessageType is the type field of the common header.
type MessageType uint8

const (
	MsgOpen           MessageType = 1
	MsgKeepalive      MessageType = 2
	MsgRequest        MessageType = 3
	MsgReply          MessageType = 4
	MsgNotification   MessageType = 5
	MsgError          MessageType = 6
	MsgClose          MessageType = 7
	MsgMonitorRequest MessageType = 8
	MsgMonitorReply   MessageType = 9
	MsgReport         MessageType = 10
	MsgUpdate         MessageType = 11
	MsgInitiate       MessageType = 12
	MsgStartTLS       MessageType = 13
)

var messageNames = []string{1: "Open", "Keepalive", "PCReq", "PCRep", "PCNtf", "PCErr", "Close",
	"PCMonReq", "PCMonRep", "PCRpt", "PCUpd", "PCInitiate", "StartTLS"}

func (t MessageType) String() string { return nameOf(messageNames, t, "type") }

// Known reports whether the type is registered.
func (t MessageType) Known() bool { return t >= MsgOpen && t <= MsgStartTLS }

// ParseMessageType reads a name such as PCRpt, in any letter case, or a number.
func ParseMessageType(s string) (MessageType, error) {
	if i := slices.IndexFunc(messageNames, func(name string) bool { return strings.EqualFold(name, s) }); i > 0 {
		return MessageType(i), nil
	}
	n, err := strconv.ParseUint(s, 10, 8)
	if err != nil {
		return 0, fmt.Errorf("unknown message type %q: use a number or one of %s", s, strings.Join(messageNames[1:], ", "))
	}
	return MessageType(n), nil
}

// nameOf looks a number up in a table of names.
func nameOf[T unsigned](names []string, v T, what string) string {
	if uint64(v) < uint64(len(names)) && names[v] != "" {
		return names[v]
	}
	return what + " " + strconv.FormatUint(uint64(v), 10)
}

// A Message is one PCEP message.
type Message struct {
	Type    MessageType
	Flags   uint8 // five bits, none assigned
	Objects []Object
}

// MessageLength checks the common header at the start of b and returns the
// length of the whole message. Its error is an [*Error].
func MessageLength(b []byte) (int, error) {
	if err := checkHeader(b); err != nil {
		return 0, err
	}
	return uint16At(b, 2), nil
}

func checkHeader(b []byte) *Error {
	fault := func(offset int, code ErrorCode, format string, n int) *Error {
		return &Error{Path: "common header", Offset: offset, Reason: fmt.Sprintf(format, n), Code: code, Fatal: true}
	}
	switch {
	case len(b) < HeaderSize:
		return fault(0, ErrMalformedObject, "only %d of its 4 bytes are present", len(b))
	case b[0]>>5 != Version:
		return fault(0, ErrVersion, "version is %d, not 1", int(b[0]>>5))
	case uint16At(b, 2) < HeaderSize:
		return fault(2, ErrMalformedObject, "length %d is less than the header itself", uint16At(b, 2))
	}
	return nil
}

// ReadMessage reads the bytes of one message, into buf if they fit. It returns
// [io.EOF] only between messages. With an error come the bytes read so far.
func ReadMessage(r io.Reader, buf []byte) ([]byte, error) {
	buf = slices.Grow(buf[:0], HeaderSize)[:HeaderSize]
	if n, err := io.ReadFull(r, buf); err != nil {
		return buf[:n], err
	}
	length, err := MessageLength(buf)
	if err != nil {
		return buf, err
	}
	buf = slices.Grow(buf, length-HeaderSize)[:length]
	n, err := io.ReadFull(r, buf[HeaderSize:])
	if errors.Is(err, io.EOF) {
		err = io.ErrUnexpectedEOF
	}
	return buf[:HeaderSize+n], err
}

// Decode reads exactly one message. The result shares no memory with b.
// Its error is an [*Error], and means that the session cannot go on.
func Decode(b []byte) (*Message, error) {
	return new(Decoder).Decode(bytes.Clone(b))
}

// A Decoder decodes one message after another and reuses its memory, so that a
// stream of state reports allocates only their names. The zero value is ready.
type Decoder struct {
	codec   codec
	pool    pool
	message Message
	entries []Entry
}

// Decode is like the function [Decode], but the result points into b and into
// the Decoder and is valid until the next call. Strings and addresses taken
// from it can be kept; pointers and slices cannot.
func (d *Decoder) Decode(b []byte) (*Message, error) {
	if err := d.decode(b, nil); err != nil {
		return nil, err
	}
	return &d.message, nil
}

// decode leaves in d.message what it could read, even if it fails.
func (d *Decoder) decode(b []byte, t *trace) *Error {
	d.pool.reset()
	d.message = Message{}
	if err := checkHeader(b); err != nil {
		return err
	}
	m, length := &d.message, uint16At(b, 2)
	m.Type, m.Flags = MessageType(b[1]), b[0]&0x1f
	d.codec = codec{buf: b, at: 8 * HeaderSize, end: 8 * min(length, len(b)), pool: &d.pool, trace: t}
	c := &d.codec
	c.objects(&m.Objects)
	if length != len(b) {
		c.err = nil
		c.fail(2, "its length is %d, but there are %d bytes", length, len(b))
	}
	c.err.inside(m.Type.String())
	return c.err
}

// Entries is [Message.Entries] for the message decoded last. The result is
// valid until the next call of either method.
func (d *Decoder) Entries() []Entry {
	d.entries = d.message.appendEntries(d.entries[:0])
	return d.entries
}

// Encode returns the bytes of the message, with every length worked out. It
// fails, with an [*Error], if a value does not fit its field or the message is
// longer than [MaxMessageSize].
func (m *Message) Encode() ([]byte, error) { return m.AppendBinary(nil) }

// AppendBinary appends the bytes of the message to dst.
func (m *Message) AppendBinary(dst []byte) ([]byte, error) {
	c := &codec{mode: encoding, buf: dst}
	c.write(Version, 3, "version")
	c.write(uint64(m.Flags), 5, "header flags")
	c.buf = append(c.buf, byte(m.Type), 0, 0)
	c.objects(&m.Objects)
	c.setLength(len(dst), len(c.buf)-len(dst))
	if c.err != nil {
		c.err.Offset -= len(dst)
		c.err.inside(m.Type.String())
		return dst, c.err
	}
	return c.buf, nil
}

// Size returns the number of bytes that the objects take in a message.
func Size(objects ...Object) int {
	c := &codec{mode: encoding, buf: make([]byte, 0, 128)}
	total := 0
	for _, o := range objects {
		c.buf = c.buf[:0]
		c.writeObject(o)
		total += len(c.buf)
	}
	return total
}

// NewKeepalive returns a Keepalive message.
func NewKeepalive() *Message { return &Message{Type: MsgKeepalive} }

// NewOpen returns an Open message.
func NewOpen(open *Open) *Message { return &Message{Type: MsgOpen, Objects: []Object{open}} }

// NewClose returns a Close message.
func NewClose(reason CloseReason) *Message {
	return &Message{Type: MsgClose, Objects: []Object{&Close{Reason: reason}}}
}
