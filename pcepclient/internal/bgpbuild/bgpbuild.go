// Package bgpbuild builds BGP-LS messages, for the lab's feed and for tests. It shares nothing
// with the decoder, so that a mistake cannot hide itself.
package bgpbuild

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"net/netip"
	"slices"
)

// U16 is a big-endian number of two bytes.
func U16(n int) []byte { return binary.BigEndian.AppendUint16(nil, uint16(n)) }

// U24 is one of three.
func U24(n int) []byte { return U32(n)[1:] }

// U32 is one of four.
func U32(n int) []byte { return binary.BigEndian.AppendUint32(nil, uint32(n)) }

// IP is an address.
func IP(text string) []byte { return netip.MustParseAddr(text).AsSlice() }

// Rate is a bandwidth, given in bits a second.
func Rate(bits float32) []byte { return U32(int(math.Float32bits(bits / 8))) }

// TLV is a BGP-LS TLV, or an NLRI.
func TLV(kind int, value ...[]byte) []byte {
	v := slices.Concat(value...)
	return slices.Concat(U16(kind), U16(len(v)), v)
}

// Message is a BGP message of any type.
func Message(kind byte, body ...[]byte) []byte {
	b := slices.Concat(body...)
	return slices.Concat(bytes.Repeat([]byte{0xff}, 16), U16(19+len(b)), []byte{kind}, b)
}

// Open is an OPEN that offers BGP-LS.
func Open(as, holdTime int) []byte {
	return Message(1, []byte{4}, U16(as), U16(holdTime), IP("192.0.2.250"), []byte{8, 2, 6, 1, 4, 0x40, 4, 0, 71})
}

// Keepalive is a KEEPALIVE.
func Keepalive() []byte { return Message(4) }

func attribute(kind byte, value ...[]byte) []byte {
	v := slices.Concat(value...)
	return slices.Concat([]byte{0x90, kind}, U16(len(v)), v)
}

func update(attributes ...[]byte) []byte {
	all := slices.Concat(attributes...)
	return Message(2, U16(0), U16(len(all)), all)
}

// Announce is an UPDATE with NLRIs and the TLVs of their attribute.
func Announce(nlri []byte, tlvs ...[]byte) []byte {
	originPathPreference := []byte{0x40, 1, 1, 0, 0x40, 2, 0, 0x40, 5, 4, 0, 0, 0, 100}
	return update(originPathPreference, attribute(14, []byte{0x40, 4, 71, 4, 192, 0, 2, 250, 0}, nlri), attribute(29, tlvs...))
}

// Withdraw is an UPDATE that withdraws NLRIs. With none it is an End-of-RIB.
func Withdraw(nlris ...[]byte) []byte {
	return update(attribute(15, []byte{0x40, 4, 71}, slices.Concat(nlris...)))
}

// IGP is a level or an area, whose routers are numbered.
type IGP struct {
	Protocol byte
	Area     int
}

// The IS-IS levels.
var (
	Level1 = IGP{Protocol: 1}
	Level2 = IGP{Protocol: 2}
)

// OSPF is an OSPFv2 area.
func OSPF(area int) IGP { return IGP{Protocol: 3, Area: area} }

// ID is the IGP router ID of router n: 0000.0000.000n, or 192.0.2.n. A negative n is the
// pseudonode for which router -n is designated.
func (g IGP) ID(n int) []byte {
	switch {
	case n < 0 && g.Protocol == 3:
		return slices.Concat(g.ID(-n), IP("198.18.0.1"))
	case n < 0:
		return append(g.ID(-n), 1)
	case g.Protocol == 3:
		return []byte{192, 0, 2, byte(n)}
	}
	return slices.Concat(U16(0), U32(n))
}

func (g IGP) descriptor(kind, n int) []byte {
	if g.Protocol == 3 {
		return TLV(kind, TLV(512, U32(65000)), TLV(514, U32(g.Area)), TLV(515, g.ID(n)))
	}
	return TLV(kind, TLV(512, U32(65000)), TLV(515, g.ID(n)))
}

func (g IGP) nlri(kind, n int, rest ...[]byte) []byte {
	return TLV(kind, []byte{g.Protocol}, make([]byte, 8), g.descriptor(256, n), slices.Concat(rest...))
}

// Node is the NLRI of router n.
func (g IGP) Node(n int) []byte { return g.nlri(1, n) }

// Link is the NLRI of one direction of a link.
func (g IGP) Link(from, to int, descriptors ...[]byte) []byte {
	return g.nlri(2, from, g.descriptor(257, to), slices.Concat(descriptors...))
}

// Host is the NLRI of an IPv4 host prefix.
func (g IGP) Host(n int, addr string) []byte { return g.nlri(3, n, TLV(265, []byte{32}, IP(addr))) }

// SRv6SID is the NLRI of an SRv6 SID of router n (RFC 9514 §6).
func (g IGP) SRv6SID(n int, sid netip.Addr) []byte { return g.nlri(6, n, TLV(518, sid.AsSlice())) }

// SRGB is the SR capabilities TLV, from pairs of a first label and a size.
func SRGB(ranges ...int) []byte {
	value := []byte{0x80, 0}
	for r := range slices.Chunk(ranges, 2) {
		value = slices.Concat(value, U24(r[1]), TLV(1161, U24(r[0])))
	}
	return TLV(1034, value)
}

// PrefixSID is the TLV for an index of algorithm 0.
func PrefixSID(flags byte, index int) []byte { return TLV(1158, []byte{flags, 0, 0, 0}, U32(index)) }

// AdjacencySID is the TLV for a label.
func AdjacencySID(flags byte, label int) []byte { return TLV(1099, []byte{flags, 0, 0, 0}, U24(label)) }

// Metric is the IGP metric TLV.
func Metric(n int) []byte { return TLV(1095, U24(n)) }

// Router is the UPDATEs for router n of level 2: rn, with router ID 192.0.2.n and SID 16000+n.
func Router(n int) [][]byte {
	id := netip.AddrFrom4([4]byte{192, 0, 2, byte(n)})
	return [][]byte{
		Announce(Level2.Node(n), TLV(1026, fmt.Appendf(nil, "r%d", n)), TLV(1028, id.AsSlice()), SRGB(16000, 8000)),
		Announce(Level2.Host(n, id.String()), PrefixSID(0x40, n)),
	}
}

// Numbered is the NLRI for one direction of a level 2 link, on which router n has 198.18.AB.n.
func Numbered(from, to int) []byte {
	subnet := byte(10*min(from, to) + max(from, to))
	return Level2.Link(from, to, TLV(259, []byte{198, 18, subnet, byte(from)}), TLV(260, []byte{198, 18, subnet, byte(to)}))
}

// Both is the UPDATEs for both directions of a Numbered link. Its adjacency SID towards n is 15000+n.
func Both(a, b, metric int) [][]byte {
	return [][]byte{
		Announce(Numbered(a, b), Metric(metric), AdjacencySID(0x30, 15000+b)),
		Announce(Numbered(b, a), Metric(metric), AdjacencySID(0x30, 15000+a)),
	}
}

// Square is a table in which r1 reaches r4 best by r2, and otherwise by r3.
func Square() [][]byte {
	return slices.Concat(Router(1), Router(2), Router(3), Router(4),
		Both(1, 2, 10), Both(2, 4, 10), Both(1, 3, 20), Both(3, 4, 10), Both(2, 3, 15))
}
