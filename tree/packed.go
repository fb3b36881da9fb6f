package tree

import (
	"encoding/binary"
	"net/netip"
	"slices"
	"unique"
)

// A packed hop is a header byte, Hop.word, and whatever the header announces.
// The usual hops, IPv4 addresses and labels, take five bytes.
const (
	packedKind    = 0x07 // Hop.kind; with all three bits set, the kind follows in a byte of its own
	packedLoose   = 0x08
	packedAddr    = 0x10 // hopRest.addr follows
	packedDetails = 0x20 // the remainder of hopRest follows
	packedSmall   = 6    // the shift of an index into usualSmall; past its end, Hop.small follows
)

var usualSmall = [...]uint8{0, uint8(SIDLabel), 32}

// AppendPacked appends the path in a compact form without pointers, for holding
// many paths in memory. Equal paths pack to equal bytes. It is not a format for
// files or the wire.
func (p Path) AppendPacked(b []byte) []byte {
	for _, h := range p {
		small := slices.Index(usualSmall[:], h.small)
		if small < 0 {
			small = len(usualSmall)
		}
		header, bits := len(b), byte(min(h.kind, packedKind))|byte(small)<<packedSmall
		if h.loose {
			bits |= packedLoose
		}
		b = append(b, bits, byte(h.word>>24), byte(h.word>>16), byte(h.word>>8), byte(h.word))
		if h.kind >= packedKind {
			b = append(b, byte(h.kind))
		}
		if small == len(usualSmall) {
			b = append(b, h.small)
		}
		if h.rest == (unique.Handle[hopRest]{}) {
			continue
		}
		rest := h.rest.Value()
		b[header] |= packedAddr
		b = AppendPackedAddr(b, rest.addr)
		if rest != (hopRest{addr: rest.addr}) {
			b[header] |= packedDetails
			b = rest.appendDetails(b)
		}
	}
	return b
}

// AppendUnpacked appends the hops that AppendPacked wrote to packed.
func (p Path) AppendUnpacked(packed []byte) Path {
	for len(packed) > 0 {
		header := packed[0]
		h := Hop{hopHead: hopHead{kind: Kind(header & packedKind), loose: header&packedLoose != 0}, word: binary.BigEndian.Uint32(packed[1:])}
		packed = packed[5:]
		if h.kind == packedKind {
			h.kind, packed = Kind(packed[0]), packed[1:]
		}
		if small := int(header >> packedSmall); small < len(usualSmall) {
			h.small = usualSmall[small]
		} else {
			h.small, packed = packed[0], packed[1:]
		}
		if header&packedAddr != 0 {
			var rest hopRest
			rest.addr, packed = CutPackedAddr(packed)
			if header&packedDetails != 0 {
				packed = rest.cutDetails(packed)
			}
			h.rest = unique.Make(rest)
		}
		p = append(p, h)
	}
	return p
}

func (r *hopRest) appendDetails(b []byte) []byte {
	b = AppendPackedAddr(AppendPackedAddr(b, r.nai.Local), r.nai.Remote)
	var flags byte
	if r.detail.Verify {
		flags |= 1
	}
	if r.detail.HasStructure {
		flags |= 2
	}
	b = append(append(b, byte(r.nai.Type), flags), r.detail.Structure[:]...)
	for _, n := range []uint32{r.nai.LocalID, r.nai.RemoteID, uint32(r.detail.Behavior), uint32(len(r.body))} {
		b = binary.AppendUvarint(b, uint64(n))
	}
	return append(b, r.body...)
}

func (r *hopRest) cutDetails(b []byte) []byte {
	r.nai.Local, b = CutPackedAddr(b)
	r.nai.Remote, b = CutPackedAddr(b)
	r.nai.Type, r.detail.Verify, r.detail.HasStructure = NAIType(b[0]), b[1]&1 != 0, b[1]&2 != 0
	r.detail.Structure, b = [4]uint8(b[2:]), b[6:]
	next := func() uint32 {
		n, size := binary.Uvarint(b)
		b = b[size:]
		return uint32(n)
	}
	r.nai.LocalID, r.nai.RemoteID, r.detail.Behavior = next(), next(), uint16(next())
	size := next()
	r.body = string(b[:size])
	return b[size:]
}

// AppendPackedAddr appends addr, which may be invalid, as its length and its bytes.
func AppendPackedAddr(b []byte, addr netip.Addr) []byte {
	if addr.Is4() {
		v4 := addr.As4()
		return append(b, byte(len(v4)), v4[0], v4[1], v4[2], v4[3])
	}
	b, _ = addr.WithZone("").AppendBinary(append(b, byte(addr.BitLen()/8))) // It cannot fail.
	return b
}

// CutPackedAddr reads what AppendPackedAddr wrote, and returns what follows it.
func CutPackedAddr(b []byte) (netip.Addr, []byte) {
	end := 1 + int(b[0])
	addr, _ := netip.AddrFromSlice(b[1:end])
	return addr, b[end:]
}
