// Package tree holds hops, paths and point-to-multipoint trees as plain values:
// their text forms, explicit route compression, and comparison. It knows no
// topology and no wire format.
package tree

import (
	"encoding/binary"
	"net/netip"
	"unique"
)

// Kind says what a hop names.
type Kind uint8

// The kinds of hop. The zero Hop has KindNone.
const (
	KindNone       Kind = iota
	KindAddress         // an IPv4 or IPv6 address or prefix
	KindUnnumbered      // a router ID and an interface ID
	KindAS              // an autonomous system
	KindLabel           // an RSVP label, which qualifies the hop before it
	KindSR              // an SR-MPLS segment
	KindSRv6            // an SRv6 segment
	KindUnknown         // a subobject that we do not understand, kept as bytes
)

// MaxLabel is the largest MPLS label.
const MaxLabel = 1<<20 - 1

// Hop is one step of a path. It is comparable and may be a map key.
//
// A database holds millions of hops, so a Hop takes 16 bytes: IPv4 addresses
// and labels fit in it, and anything larger is interned.
type Hop struct {
	hopHead
	word uint32 // IPv4 address, interface ID, AS, label or SID
	rest unique.Handle[hopRest]
}

// hopHead is apart because the compiler keeps only structs of up to four fields in registers.
type hopHead struct {
	kind  Kind
	loose bool
	small uint8 // prefix length, SIDForm, or an unknown subobject's type
}

type hopRest struct {
	addr   netip.Addr // IPv6 address, router ID or SRv6 SID
	nai    NAI
	detail SRv6Detail
	body   string
}

func (h Hop) more() hopRest {
	if h.rest == (unique.Handle[hopRest]{}) {
		return hopRest{}
	}
	return h.rest.Value()
}

// Address returns a strict hop to addr, or the zero Hop if addr is not valid.
func Address(addr netip.Addr) Hop { return addressHop(addr, addr.BitLen()) }

// Prefix returns a strict hop to any node within prefix. Host bits are kept.
func Prefix(prefix netip.Prefix) Hop {
	if !prefix.IsValid() {
		return Hop{}
	}
	return addressHop(prefix.Addr(), prefix.Bits())
}

func addressHop(addr netip.Addr, bits int) Hop {
	switch {
	case addr.Is4():
		octets := addr.As4()
		return Hop{hopHead: hopHead{kind: KindAddress, small: uint8(bits)}, word: binary.BigEndian.Uint32(octets[:])}
	case addr.Is6():
		return Hop{hopHead: hopHead{kind: KindAddress, small: uint8(bits)}, rest: unique.Make(hopRest{addr: addr.WithZone("")})}
	}
	return Hop{}
}

// Loose returns a loose hop to addr.
func Loose(addr netip.Addr) Hop { return Address(addr).WithLoose(true) }

// Unnumbered returns a hop over the interface that router numbers id.
func Unnumbered(router netip.Addr, id uint32) Hop {
	return Hop{hopHead: hopHead{kind: KindUnnumbered}, word: id, rest: unique.Make(hopRest{addr: router})}
}

// AS returns a hop through an autonomous system.
func AS(number uint32) Hop { return Hop{hopHead: hopHead{kind: KindAS}, word: number} }

// Label returns an RSVP label subobject. For a segment routing label see SRLabel.
func Label(label uint32) Hop { return Hop{hopHead: hopHead{kind: KindLabel}, word: label} }

// Unknown returns a hop that keeps a subobject's type and body, without its two header bytes.
func Unknown(subobjectType uint8, body []byte) Hop {
	return Hop{hopHead: hopHead{kind: KindUnknown, small: subobjectType}, rest: unique.Make(hopRest{body: string(body)})}
}

// Kind says what the hop names.
func (h Hop) Kind() Kind { return h.kind }

// IsLoose reports whether other nodes may lie between the hop before and this one.
func (h Hop) IsLoose() bool { return h.loose }

// WithLoose returns the same hop, loose or strict.
func (h Hop) WithLoose(loose bool) Hop {
	h.loose = loose && h.kind != KindNone
	return h
}

// Addr returns the address at which the hop arrives: an address hop's own, an
// unnumbered hop's router ID, a segment's node or the far end of its adjacency.
// It is not valid if the hop carries no such address.
func (h Hop) Addr() netip.Addr {
	switch h.kind {
	case KindAddress, KindUnnumbered:
		if addr := h.more().addr; addr.IsValid() || h.kind == KindUnnumbered {
			return addr
		}
		var octets [4]byte
		binary.BigEndian.PutUint32(octets[:], h.word)
		return netip.AddrFrom4(octets)
	case KindSR, KindSRv6:
		nai := h.more().nai
		if nai.Remote.IsValid() {
			return nai.Remote
		}
		return nai.Local
	}
	return netip.Addr{}
}

// Prefix returns an address hop's address and prefix length.
func (h Hop) Prefix() netip.Prefix {
	if h.kind != KindAddress {
		return netip.Prefix{}
	}
	return netip.PrefixFrom(h.Addr(), int(h.small))
}

// Number returns an unnumbered hop's interface ID, an AS number or an RSVP label.
func (h Hop) Number() uint32 {
	if h.kind == KindUnnumbered || h.kind == KindAS || h.kind == KindLabel {
		return h.word
	}
	return 0
}

// Bytes returns the type and body of an unknown hop.
func (h Hop) Bytes() (subobjectType uint8, body []byte) {
	if h.kind != KindUnknown {
		return 0, nil
	}
	return h.small, []byte(h.more().body)
}

// isPlace reports whether the hop says where the path goes. Labels and unknown
// subobjects do not: two paths that both carry one need not meet.
func (h Hop) isPlace() bool {
	return h.kind != KindNone && h.kind != KindLabel && h.kind != KindUnknown
}
