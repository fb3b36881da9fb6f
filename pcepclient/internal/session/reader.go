package session

import (
	"io"
	"sync"

	"github.com/pcepcon/pcepcon/pcepclient/wire"
)

const (
	quietBuffer = 1 << 10
	burstBuffer = 16 << 10
	longBuffer  = 64 << 10 // Holds the longest message.
)

// These lend buffers to the sessions that are busy right now, which in a
// reconnect storm is all of them.
var bursts, longs = bufferPool(burstBuffer), bufferPool(longBuffer)

func bufferPool(size int) *sync.Pool {
	return &sync.Pool{New: func() any { return new(make([]byte, size)) }}
}

// A reader cuts a byte stream into messages without copying them. It reads
// into a small buffer of its own until that proves too small.
type reader struct {
	quiet  [quietBuffer]byte
	lent   *[]byte // From bursts or longs.
	unread []byte
	full   bool // The last read filled the buffer, so more is likely waiting.
}

// peek returns the next message, or nil if it is not all here yet. With an
// error it returns the bytes at fault.
func (r *reader) peek() ([]byte, error) {
	if len(r.unread) < wire.HeaderSize {
		return nil, nil
	}
	length, err := wire.MessageLength(r.unread)
	if err != nil {
		return r.unread, err
	}
	if length > len(r.unread) {
		return nil, nil
	}
	return r.unread[:length:length], nil
}

func (r *reader) discard(n int) { r.unread = r.unread[n:] }

// fill reads once. Messages returned earlier are overwritten.
func (r *reader) fill(from io.Reader) error {
	buffer := r.moveUnread()
	n, err := from.Read(buffer[len(r.unread):])
	r.unread = buffer[:len(r.unread)+n]
	r.full = len(r.unread) == len(buffer)
	if n > 0 {
		return nil // An error comes again with the next read.
	}
	return err
}

// moveUnread puts what is unread at the start of a buffer that suits the traffic, and returns that.
func (r *reader) moveUnread() []byte {
	needed := len(r.unread) + 1
	if len(r.unread) >= wire.HeaderSize {
		length, _ := wire.MessageLength(r.unread) // A bad header is peek's to report.
		needed = max(needed, length)
	}
	buffer, lent := r.quiet[:], r.lent
	switch {
	case !r.full && len(r.unread) < quietBuffer:
		lent = nil
	case lent != nil && len(*lent) >= needed:
	case needed <= burstBuffer:
		lent = bursts.Get().(*[]byte)
	default:
		lent = longs.Get().(*[]byte)
	}
	if lent != nil {
		buffer = *lent
	}
	kept := copy(buffer, r.unread)
	if lent != r.lent {
		r.release()
	}
	r.lent, r.unread = lent, buffer[:kept]
	return buffer
}

func (r *reader) release() {
	switch {
	case r.lent == nil:
		return
	case len(*r.lent) == burstBuffer:
		bursts.Put(r.lent)
	default:
		longs.Put(r.lent)
	}
	r.lent, r.unread = nil, nil
}
