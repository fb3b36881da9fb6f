package tree

import (
	"encoding/hex"
	"fmt"
	"strconv"
)

// String returns the text form that ParseHop reads:
//
//	192.0.2.1  2001:db8::1  192.0.2.0/24   an address or prefix
//	192.0.2.1#7                            an unnumbered interface
//	as:64500  label:3  unknown:99:00ff     an AS, an RSVP label, an unknown subobject
//	16010  index:10  16010/tc=0/s=1/ttl=64 an SR-MPLS SID
//	srv6:2001:db8::1/behavior=1            an SRv6 SID; also /structure=32.16.16.0 and /verify
//	16010@192.0.2.1                        a SID and its node
//	24001@10.0.0.0-10.0.0.1                a SID and its adjacency; ADDR#ID-ADDR#ID if unnumbered
//	sr@192.0.2.1  srv6@2001:db8::1         a node or adjacency with no SID
//	loose:HOP                              any of these, loose
func (h Hop) String() string { return string(h.appendText(make([]byte, 0, 64))) }

// AppendText implements encoding.TextAppender.
func (h Hop) AppendText(b []byte) ([]byte, error) { return h.appendText(b), nil }

// MarshalText implements encoding.TextMarshaler.
func (h Hop) MarshalText() ([]byte, error) { return h.appendText(nil), nil }

func (h Hop) appendText(b []byte) []byte {
	if h.loose {
		b = append(b, "loose:"...)
	}
	switch h.kind {
	case KindAddress:
		addr := h.Addr()
		b = addr.AppendTo(b)
		if int(h.small) != addr.BitLen() {
			b = appendNumber(b, "/", uint32(h.small))
		}
	case KindUnnumbered:
		b = appendNumber(h.Addr().AppendTo(b), "#", h.word)
	case KindAS:
		b = appendNumber(b, "as:", h.word)
	case KindLabel:
		b = appendNumber(b, "label:", h.word)
	case KindSR:
		b = h.Segment().appendText(b)
	case KindSRv6:
		b = h.SRv6Segment().appendText(b)
	case KindUnknown:
		b = append(appendNumber(b, "unknown:", uint32(h.small)), ':')
		b = hex.AppendEncode(b, []byte(h.more().body))
	}
	return b
}

func appendNumber(b []byte, before string, n uint32) []byte {
	return strconv.AppendUint(append(b, before...), uint64(n), 10)
}

func (s Segment) appendText(b []byte) []byte {
	switch s.Form {
	case SIDLabel:
		b = appendNumber(b, "", s.SID)
	case SIDStackEntry:
		b = fmt.Appendf(b, "%d/tc=%d/s=%d/ttl=%d", s.SID>>12, s.SID>>9&7, s.SID>>8&1, s.SID&0xff)
	case SIDIndex:
		b = appendNumber(b, "index:", s.SID)
	default:
		b = append(b, "sr"...)
	}
	return s.NAI.appendText(b)
}

func (s SRv6Segment) appendText(b []byte) []byte {
	b = append(b, "srv6"...)
	if s.SID.IsValid() {
		b = s.SID.AppendTo(append(b, ':'))
	}
	if s.Behavior != 0 {
		b = appendNumber(b, "/behavior=", uint32(s.Behavior))
	}
	if s.HasStructure {
		b = fmt.Appendf(b, "/structure=%d.%d.%d.%d", s.Structure[0], s.Structure[1], s.Structure[2], s.Structure[3])
	}
	if s.Verify {
		b = append(b, "/verify"...)
	}
	return s.NAI.appendText(b)
}

func (n NAI) appendText(b []byte) []byte {
	if n.Type == NAIAbsent {
		return b
	}
	b = n.Local.AppendTo(append(b, '@'))
	switch n.Type {
	case NAIIPv4Adjacency, NAIIPv6Adjacency:
		b = n.Remote.AppendTo(append(b, '-'))
	case NAIUnnumbered, NAILinkLocal:
		b = append(appendNumber(b, "#", n.LocalID), '-')
		b = appendNumber(n.Remote.AppendTo(b), "#", n.RemoteID)
	}
	return b
}
