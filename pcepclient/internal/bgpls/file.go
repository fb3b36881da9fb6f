package bgpls

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"maps"
	"net/netip"
	"slices"
	"time"
	"unicode/utf8"

	"github.com/pcepcon/pcepcon/pcepclient/capture"
	"github.com/pcepcon/pcepcon/pcepclient/internal/bgp"
	"github.com/pcepcon/pcepcon/tree/topology"
)

// ErrNoBGP means that a file is no capture, or holds no BGP message.
var ErrNoBGP = errors.New("it holds no BGP message")

// MayHoldBGP is false for text without the 16 bytes of 0xff that start every message (RFC 4271 §4.1).
func MayHoldBGP(data []byte) bool {
	const markerBytes = 16
	isText := bytes.IndexByte(data, 0) < 0 && utf8.Valid(data)
	return !isText || bytes.Count(data, []byte("ff"))+bytes.Count(data, []byte("FF")) >= markerBytes
}

// ReadFile returns the topology as it was at the end of a capture or hex of BGP-LS sessions.
func ReadFile(name string, data []byte) (*topology.Topology, error) {
	reader, err := capture.NewReaderWithBGP(bytes.NewReader(data))
	if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrNoBGP, err)
	}
	r := fileReader{learner: topology.NewLearner(), peerAS: map[netip.Addr]uint32{}, notes: map[string]bool{}}
	for {
		m, err := reader.Next()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return nil, err
		}
		if m.BGP {
			r.read(&m)
		}
	}
	if len(r.peerAS) == 0 {
		return nil, ErrNoBGP
	}
	for _, peer := range slices.SortedFunc(maps.Keys(r.peerAS), netip.Addr.Compare) {
		r.learner.Synced(peer.String(), someTime)
	}
	return r.learner.AsFile(name, slices.Sorted(maps.Keys(r.notes)))
}

// someTime stands for the times of a file's messages, which hex does not have and the topology does not keep.
var someTime = time.Unix(1, 0)

// fileReader takes every sender for a peer. One that only receives adds nothing.
type fileReader struct {
	learner *topology.Learner
	peerAS  map[netip.Addr]uint32
	notes   map[string]bool
}

func (r *fileReader) read(m *capture.Message) {
	peer := m.From.Addr()
	as := r.peerAS[peer]
	switch {
	case m.Problem != "":
		r.note("the capture is incomplete: " + m.Problem)
	case m.End:
	case bgp.TypeOf(m.Data) == bgp.TypeOpen:
		open, _ := bgp.DecodeOpen(m.Data)
		as = open.AS
		r.learner.Lose(peer.String(), someTime) // What follows is its whole table again.
	case bgp.TypeOf(m.Data) == bgp.TypeUpdate:
		learned, err := r.learner.Update(peer.String(), as, m.Data, someTime)
		if err != nil {
			r.note("an UPDATE is skipped: " + err.Error())
		}
		for _, note := range learned.Notes {
			r.note(note)
		}
	}
	r.peerAS[peer] = as
}

func (r *fileReader) note(text string) {
	if len(r.notes) < maxOddities {
		r.notes["In the BGP messages, "+text+"."] = true
	}
}
