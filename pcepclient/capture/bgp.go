package capture

import (
	"bytes"
	"io"

	"github.com/pcepcon/pcepcon/pcepclient/internal/bgp"
)

// NewReaderWithBGP is NewReader for a caller that also takes messages with BGP set.
func NewReaderWithBGP(input io.Reader) (*Reader, error) { return newReader(input, true) }

// isBGP reports whether the stream is BGP, by its port or by its first bytes b. No PCEP message starts as BGP's do.
func (f *framer) isBGP(b []byte) bool {
	if f.out.withBGP && !f.stamp.BGP && len(b) > 0 {
		onItsPort := f.stamp.From.Port() == bgp.Port || f.stamp.To.Port() == bgp.Port
		f.stamp.BGP = onItsPort || f.offset == 0 && bytes.HasPrefix(bgp.Marker, b[:min(len(b), len(bgp.Marker))])
		f.known = f.known || f.stamp.BGP
	}
	return f.stamp.BGP
}

// cutBGP is cut for BGP. After a gap it finds the next message by its marker.
func (f *framer) cutBGP(b []byte, final bool) []byte {
	for len(b) >= bgp.HeaderSize {
		used, badHeader := bgp.Length(b)
		if badHeader == nil && used > len(b) {
			break
		}
		if badHeader != nil {
			used = 1
			f.skipped++
		} else {
			f.reportSkipped()
			f.emit(b[:used])
		}
		b, f.offset = b[used:], f.offset+int64(used)
	}
	if !final {
		return b
	}
	f.skipped, f.offset = f.skipped+len(b), f.offset+int64(len(b))
	f.reportSkipped()
	return nil
}
