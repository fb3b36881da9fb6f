package capture

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/pcepcon/pcepcon/pcepclient/wire"
)

// maxSearch is how far a stream on another port is searched for PCEP.
const maxSearch = 2 * wire.MaxMessageSize

// A framer cuts a stream of bytes into messages, and finds the next one after
// a gap or a wrong length.
type framer struct {
	out   *queue
	stamp Message // what every message of the stream gets

	known   bool // the stream is PCEP, by its port or by what it has held
	whole   bool // its very first byte was captured
	ignored bool // it is encrypted, or not PCEP
	lost    bool // the next byte need not start a message
	broken  bool // what is left was followed by a gap

	// partial is only ever appended to and cut from the front, since messages
	// that have been found point into it.
	partial []byte
	offset  int64 // of the first byte not dealt with
	skipped int
	retryAt int // how long partial must be before it is looked at again
}

// feed takes the next bytes. Messages may point into them.
func (f *framer) feed(data []byte) {
	if f.ignored {
		f.offset += int64(len(data))
		return
	}
	if len(f.partial) == 0 {
		f.partial = bytes.Clone(f.cut(data, false))
	} else {
		f.partial = f.cut(append(f.partial, data...), false)
	}
}

// gap says that n bytes are not there.
func (f *framer) gap(n int, why string) {
	f.broken = true
	f.finish()
	f.broken = false
	if f.known && !f.ignored {
		f.problem(f.offset, fmt.Sprintf("%d bytes %s", n, why))
	}
	f.offset, f.lost, f.whole = f.offset+int64(n), true, false
}

// finish deals with what is left when nothing follows it.
func (f *framer) finish() {
	f.cut(f.partial, true)
	f.partial = nil
	f.reportSkipped()
}

func (f *framer) problem(offset int64, text string) {
	m := f.stamp
	m.Offset, m.Problem = offset, text
	f.out.add(m)
}

func (f *framer) reportSkipped() {
	which := "in which no PCEP message starts"
	if f.stamp.BGP {
		which = "that are not a whole BGP message"
	}
	if f.skipped > 0 && f.known {
		f.problem(f.offset-int64(f.skipped), fmt.Sprintf("skipped %d bytes %s", f.skipped, which))
	}
	f.skipped = 0
}

// cut emits the messages in b, and returns the bytes that need more after them.
func (f *framer) cut(b []byte, final bool) []byte {
	if f.isBGP(b) {
		return f.cutBGP(b, final)
	}
	for len(b) > 0 && !f.ignored {
		var used int
		if f.lost || !f.known {
			used = f.search(b, final)
		} else {
			used = f.message(b, final)
		}
		if used < 0 {
			return b
		}
		b, f.offset = b[used:], f.offset+int64(used)
	}
	f.offset += int64(len(b))
	return nil
}

// message takes the message at the start of b. Like search, it returns the bytes
// that it used, or -1 to wait for more.
func (f *framer) message(b []byte, final bool) (used int) {
	if len(b) < max(wire.HeaderSize, f.retryAt) && !final {
		return -1
	}
	f.retryAt = 0
	length, err := wire.MessageLength(b)
	if err == nil {
		switch verdict := objectsFit(b, length, length); {
		case verdict == isMessage:
			return f.emit(b[:length])
		case verdict == tooShortToTell && !final:
			f.retryAt = min(length, retryAt(b))
			return -1
		}
	}
	known, expected := len(b) > 1 && wire.MessageType(b[1]).Known(), f.offset > 0 || f.whole
	switch {
	case isTLSRecord(b):
		f.problem(f.offset, "the rest is encrypted with TLS; record at the PCE to read it")
		f.ignored = true
		return 0
	case err == nil && (known || expected):
		return f.badMessage(b, length, final)
	case known && (expected || b[0] == wire.Version<<5):
		return f.badMessage(b, wire.MaxMessageSize, final)
	}
	f.lost = true
	return 0
}

// retryAt keeps a long message that comes in tiny segments from being gone through for each.
func retryAt(b []byte) int { return len(b) + max(0, len(b)-4096)/8 }

// badMessage takes a message whose lengths do not add up. It ends where its
// header says, or at a good message that a wrong length would swallow.
func (f *framer) badMessage(b []byte, length int, final bool) (used int) {
	at, verdict := findMessage(b[1:], min(length, len(b))-1, final)
	used = 1 + at
	switch {
	case verdict == isMessage:
	case verdict == tooShortToTell, length > len(b) && !final:
		f.retryAt = retryAt(b)
		return -1
	case f.broken && length > len(b): // the capture's fault, not the sender's
		f.problem(f.offset, fmt.Sprintf("skipped %d bytes of a message whose end is missing", used))
		return used
	}
	return f.emit(b[:used])
}

func (f *framer) emit(message []byte) int {
	m := f.stamp
	m.Offset, m.Data = f.offset, slices.Clip(message)
	f.out.add(m)
	return len(message)
}

func isTLSRecord(b []byte) bool {
	return len(b) >= 3 && b[0] >= 0x14 && b[0] <= 0x17 && b[1] == 3 && b[2] <= 4
}

// search skips to where a message starts.
func (f *framer) search(b []byte, final bool) (used int) {
	at, verdict := findMessage(b, len(b), final)
	// The four bytes of a Keepalive may occur by chance inside another protocol.
	if verdict == isMessage && !f.known && b[at+2] == 0 && b[at+3] == wire.HeaderSize && at+f.skipped > 0 && len(b) > wire.HeaderSize {
		at, verdict = at+1, notMessage
	}
	switch {
	case at > 0:
		f.skipped += at
		f.ignored = !f.known && (f.whole || f.skipped > maxSearch)
		return at
	case verdict == tooShortToTell:
		return -1
	}
	f.known, f.lost = true, false
	f.reportSkipped()
	return 0
}

type verdict int

const (
	notMessage verdict = iota
	tooShortToTell
	isMessage
)

// findMessage returns the first of the offsets below limit at which a message
// does or may start, or else limit.
func findMessage(b []byte, limit int, final bool) (int, verdict) {
	for at := 0; at < limit; at++ {
		if v := looksLikeMessage(b[at:]); v == isMessage || v == tooShortToTell && !final {
			return at, v
		}
	}
	return limit, notMessage
}

// looksLikeMessage is strict, as it is asked about arbitrary bytes.
func looksLikeMessage(b []byte) verdict {
	if b[0] != wire.Version<<5 || len(b) > 1 && !wire.MessageType(b[1]).Known() {
		return notMessage
	}
	if len(b) < wire.HeaderSize {
		return tooShortToTell
	}
	t, length := wire.MessageType(b[1]), int(binary.BigEndian.Uint16(b[2:]))
	if bare := t == wire.MsgKeepalive || t == wire.MsgStartTLS; length%4 != 0 || length == 0 || bare != (length == wire.HeaderSize) {
		return notMessage
	}
	if len(b) > 5 && length > wire.HeaderSize && (b[4] == 0 || b[5]>>4 == 0 || b[5]>>4 > 4 || b[5]&0xc != 0) {
		return notMessage // no first object has such a class, type or flags
	}
	if length > len(b) { // until the rest comes, four objects are evidence enough
		return objectsFit(b, length, 4)
	}
	return objectsFit(b, length, length)
}

// objectsFit reports whether the lengths of a message's first few objects agree with its own.
func objectsFit(b []byte, length, few int) verdict {
	for at := wire.HeaderSize; at < length; few-- {
		if at+wire.HeaderSize > length {
			return notMessage
		}
		if at+wire.HeaderSize > len(b) || few == 0 {
			return tooShortToTell
		}
		size := int(binary.BigEndian.Uint16(b[at+2:]))
		at += size
		if size < wire.HeaderSize || size%4 != 0 || at > length {
			return notMessage
		}
	}
	if length > len(b) {
		return tooShortToTell
	}
	return isMessage
}
