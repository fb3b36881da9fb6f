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

// bursts lends large buffers to the sessions that are busy right now.
var bursts = sync.Pool{New: func() any { return new([burstBuffer]byte) }}

// A reader cuts a byte stream into messages without copying them. It reads
// into a small buffer of its own until that proves too small.
type reader struct {
	quiet  [quietBuffer]byte
	burst  *[burstBuffer]byte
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
	buffer := r.quiet[:]
	busy := r.full || len(r.unread) >= quietBuffer
	if busy {
		if r.burst == nil {
			r.burst = bursts.Get().(*[burstBuffer]byte)
		}
		buffer = r.burst[:]
	}
	kept := copy(buffer, r.unread)
	if !busy {
		r.release()
	}
	n, err := from.Read(buffer[kept:])
	r.unread = buffer[:kept+n]
	r.full = kept+n == len(buffer)
	if n > 0 {
		return nil // An error comes again with the next read.
	}
	return err
}

func (r *reader) release() {
	if r.burst != nil {
		bursts.Put(r.burst)
		r.burst, r.unread = nil, nil
	}
}
