package session

import (
	"io"
	"sync"

	"github.com/pcepcon/pcepcon/pcepclient/wire"
)

const (
	quietBuffer = 1 << 10
	burstBuffer = 64 << 10 // Holds the longest message.
)

// bursts lends buffers to the sessions that are busy right now.
var bursts = sync.Pool{New: func() any { return new([burstBuffer]byte) }}

// A reader cuts a byte stream into messages without copying them. It reads
// into a small buffer of its own until that proves too small.
type reader struct {
	quiet  [quietBuffer]byte
	lent   *[burstBuffer]byte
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

// inBurst reports whether more has arrived than a quiet session sends.
func (r *reader) inBurst() bool { return r.full || len(r.unread) >= quietBuffer }

// moveUnread puts what is unread at the start of a buffer that suits the traffic, and returns that.
func (r *reader) moveUnread() []byte {
	if !r.inBurst() {
		kept := copy(r.quiet[:], r.unread)
		r.release()
		r.unread = r.quiet[:kept]
		return r.quiet[:]
	}
	if r.lent == nil {
		r.lent = bursts.Get().(*[burstBuffer]byte)
	}
	kept := copy(r.lent[:], r.unread)
	r.unread = r.lent[:kept]
	return r.lent[:]
}

func (r *reader) release() {
	if r.lent != nil {
		bursts.Put(r.lent)
		r.lent, r.unread = nil, nil
	}
}
