package lspview

import (
	"encoding/binary"
	"math"
	"net/netip"

	"github.com/pcepcon/pcepcon/tree"
)

// body is a run of parts, each after its length. A part that is absent is
// empty. A body is never changed, only replaced, so readers may keep one after
// they let go of the lock.
type body []byte

type part int

// The parts of an LSP's body. That of a leaf has only the first three.
const (
	partIntended part = iota
	partRecorded
	partLastKnown
	partIdentifiers
	partSource      // Only where the identifiers do not give it.
	partDestination // Likewise.
	partFailure
	partBandwidth
	partPriorities
	partMetrics
	partBinding
	partObjective
	partPolicy
	partAssociations
	partActualBandwidth
	partCount
)

func appendPart(b, value []byte) []byte {
	return append(binary.AppendUvarint(b, uint64(len(value))), value...)
}

func cutPart(b []byte) (value, rest []byte) {
	if len(b) == 0 {
		return nil, nil
	}
	size, n := uint64(b[0]), 1
	if size >= 0x80 {
		size, n = binary.Uvarint(b)
	}
	return b[n:][:size:size], b[n+int(size):]
}

func (b body) part(p part) (value []byte) {
	for range p + 1 {
		value, b = cutPart(b)
	}
	return value
}

func (b body) paths() (p packedPaths) {
	p.intended, b = cutPart(b)
	p.recorded, b = cutPart(b)
	p.lastKnown, _ = cutPart(b)
	return p
}

// draft is a body being edited.
type draft struct {
	old, parts [partCount][]byte
	buffers    [partCount][]byte
	joined     []byte
}

func (d *draft) load(b body) {
	d.old = [partCount][]byte{}
	for p := 0; len(b) > 0; p++ {
		d.old[p], b = cutPart(b)
	}
	d.parts = d.old
}

// empty returns a buffer in which to build a part for put.
func (d *draft) empty(p part) []byte { return d.buffers[p][:0] }

func (d *draft) put(p part, value []byte) { d.parts[p], d.buffers[p] = value, value }

// changed reports whether any part from first to last differs from what was loaded.
func (d *draft) changed(first, last part) bool {
	for p := first; p <= last; p++ {
		if string(d.old[p]) != string(d.parts[p]) {
			return true
		}
	}
	return false
}

// body returns the edited body, which is old itself if nothing changed.
func (d *draft) body(old body) body {
	parts := d.parts[:]
	for len(parts) > 0 && len(parts[len(parts)-1]) == 0 {
		parts = parts[:len(parts)-1]
	}
	b := d.joined[:0]
	for _, value := range parts {
		b = appendPart(b, value)
	}
	if d.joined = b; string(b) == string(old) {
		return old
	}
	return append(make(body, 0, len(b)), b...)
}

// packer writes the values inside a part, and unpacker reads them back in the
// same order.
type packer []byte

func (p packer) uint(n uint32) packer     { return binary.AppendUvarint(p, uint64(n)) }
func (p packer) addr(a netip.Addr) packer { return tree.AppendPackedAddr(p, a) }
func (p packer) text(s string) packer     { return append(p.uint(uint32(len(s))), s...) }

func (p packer) bits(flags ...bool) packer {
	var b byte
	for i, on := range flags {
		if on {
			b |= 1 << i
		}
	}
	return append(p, b)
}

// float writes NaN and the infinities, which JSON cannot carry, as zero.
func (p packer) float(f float64) packer {
	if math.IsNaN(f) || math.IsInf(f, 0) {
		f = 0
	}
	return binary.BigEndian.AppendUint64(p, math.Float64bits(f))
}

type unpacker []byte

func (u *unpacker) uint() uint32 {
	n, size := binary.Uvarint(*u)
	*u = (*u)[size:]
	return uint32(n)
}

func (u *unpacker) addr() (a netip.Addr) {
	a, *u = tree.CutPackedAddr(*u)
	return a
}

func (u *unpacker) text() string {
	var value []byte
	value, *u = cutPart(*u)
	return string(value)
}

func (u *unpacker) bits(flags ...*bool) {
	for i, flag := range flags {
		*flag = (*u)[0]&(1<<i) != 0
	}
	*u = (*u)[1:]
}

func (u *unpacker) float() float64 {
	f := math.Float64frombits(binary.BigEndian.Uint64(*u))
	*u = (*u)[8:]
	return f
}
