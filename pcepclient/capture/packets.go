package capture

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/netip"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"
)

const (
	// maxPacket is above what any offload joins into one packet.
	maxPacket = 16 << 20
	// lookAhead is how many segments are searched for the true start of a stream.
	lookAhead = 64
)

// A segment is the TCP in one packet.
type segment struct {
	packet   int
	time     time.Time
	from, to netip.AddrPort
	seq, ack uint32
	flags    byte
	payload  []byte
	missing  int    // bytes after the payload that the capture left out
	comment  string // of a SYN
}

// A damageError is a fault in a capture file, after which nothing can be read.
type damageError struct{ cause error }

func (e damageError) Error() string {
	return "the file is damaged from here on: " + e.cause.Error()
}

// packets reads the TCP segments of a capture file.
type packets struct {
	in     *bufio.Reader
	pcap   *pcapgo.Reader
	pcapng *pcapgo.NgReader
	peeler *peeler
	count  int

	current segment
	ahead   []segment // read early, with payloads of their own
	err     error

	skipped     int // packets of a link type that we do not read
	skippedType layers.LinkType
}

func openPackets(in *bufio.Reader, pcapng bool) (p *packets, err error) {
	p = &packets{in: in, peeler: newPeeler()}
	if pcapng {
		p.pcapng, err = pcapgo.NewNgReader(in, pcapgo.NgReaderOptions{WantMixedLinkType: true, SkipUnknownVersion: true})
	} else if p.pcap, err = pcapgo.NewReader(in); err == nil {
		p.pcap.SetSnaplen(maxPacket) // some writers state less than they write
	}
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return nil, errors.New("the capture is cut short inside its file header")
	}
	return p, err
}

// next returns a segment that is valid until the next call.
func (p *packets) next() (*segment, error) {
	if len(p.ahead) > 0 {
		p.current, p.ahead = p.ahead[0], p.ahead[1:]
		return &p.current, nil
	}
	for p.err == nil {
		if p.read(&p.current) {
			return &p.current, nil
		}
	}
	return nil, p.err
}

// read reads one packet and reports whether it is TCP.
func (p *packets) read(s *segment) bool {
	var (
		data    []byte
		info    gopacket.CaptureInfo
		options pcapgo.NgPacketOptions
		link    layers.LinkType
	)
	if _, p.err = p.in.Peek(1); p.err != nil {
		return false
	}
	if p.pcap != nil {
		data, info, p.err = p.pcap.ZeroCopyReadPacketData()
		if link = p.pcap.LinkType(); errors.Is(p.err, io.EOF) { // there was at least a byte
			p.err = io.ErrUnexpectedEOF
		}
	} else if data, info, options, p.err = p.pcapng.ZeroCopyReadPacketDataWithOptions(); p.err == nil {
		link, _ = info.AncillaryData[0].(layers.LinkType)
	}
	if p.err != nil {
		if _, system := errors.AsType[*fs.PathError](p.err); !system && !errors.Is(p.err, io.EOF) && !errors.Is(p.err, io.ErrUnexpectedEOF) {
			p.err = damageError{p.err}
		}
		return false
	}
	p.count++
	*s = segment{packet: p.count, time: info.Timestamp}
	if len(options.Comments) > 0 {
		s.comment = options.Comments[0]
	}
	first, known := firstLayer(link, data)
	if !known {
		p.skipped, p.skippedType = p.skipped+1, link
	}
	return known && p.peeler.peel(first, data, s)
}

// earliest returns the lowest sequence number that s's stream shows nearby. A
// capture that begins in mid-stream may have its first segments out of order.
func (p *packets) earliest(s *segment) uint32 {
	s.payload = bytes.Clone(s.payload)
	// A live capture is not made to wait for packets that have not come.
	for len(p.ahead) < lookAhead && p.err == nil && p.in.Buffered() > 0 {
		var later segment
		if p.read(&later) {
			later.payload = bytes.Clone(later.payload)
			p.ahead = append(p.ahead, later)
		}
	}
	seq := s.seq
	for _, later := range p.ahead {
		behind := int32(s.seq - later.seq)
		switch {
		case later.from != s.from || later.to != s.to:
		case later.flags&tcpSYN != 0:
			return seq
		case len(later.payload) > 1 && behind < maxHeld && int32(seq-later.seq) > 0: // one byte is a TCP keep-alive
			seq = later.seq
		}
	}
	return seq
}

func (p *packets) skippedLinks() string {
	if p.skipped == 0 {
		return ""
	}
	return fmt.Sprintf("skipped %d packets of link type %d, which cannot be read here", p.skipped, p.skippedType)
}
