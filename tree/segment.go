package tree

import (
	"net/netip"
	"unique"
)

// NAIType is the kind of node or adjacency identifier, numbered as in RFC 8664 §4.3.1.
type NAIType uint8

// The NAI types.
const (
	NAIAbsent NAIType = iota
	NAIIPv4Node
	NAIIPv6Node
	NAIIPv4Adjacency
	NAIIPv6Adjacency
	NAIUnnumbered
	NAILinkLocal
)

// NAI identifies the node (Local alone) or the adjacency that a segment stands for.
type NAI struct {
	Type              NAIType
	Local, Remote     netip.Addr
	LocalID, RemoteID uint32 // interface IDs, for NAIUnnumbered and NAILinkLocal
}

// NodeNAI identifies the node at addr.
func NodeNAI(addr netip.Addr) NAI {
	if addr.Is4() {
		return NAI{Type: NAIIPv4Node, Local: addr}
	}
	return NAI{Type: NAIIPv6Node, Local: addr}
}

// adjacencyNAI identifies a link by its interface addresses.
func adjacencyNAI(local, remote netip.Addr) NAI {
	if local.Is4() {
		return NAI{Type: NAIIPv4Adjacency, Local: local, Remote: remote}
	}
	return NAI{Type: NAIIPv6Adjacency, Local: local, Remote: remote}
}

// SIDForm says how to read Segment.SID.
type SIDForm uint8

// The forms of an SR-MPLS SID, with the flags of RFC 8664 §4.3.1 that select them.
const (
	SIDAbsent     SIDForm = iota // S: the router finds the SID from the NAI
	SIDLabel                     // M: SID is the 20-bit label, not shifted
	SIDStackEntry                // M and C: SID is all 32 bits: label, TC, S and TTL
	SIDIndex                     // neither: SID is an index into a label block
)

// Segment is an SR-MPLS segment.
type Segment struct {
	Form SIDForm
	SID  uint32
	NAI  NAI
}

// Label returns the segment's MPLS label, if it has one.
func (s Segment) Label() (uint32, bool) {
	switch s.Form {
	case SIDLabel:
		return s.SID, true
	case SIDStackEntry:
		return s.SID >> 12, true
	}
	return 0, false
}

// SRLabel returns an SR-MPLS hop that is only a label.
func SRLabel(label uint32) Hop {
	return Hop{hopHead: hopHead{kind: KindSR, small: uint8(SIDLabel)}, word: label}
}

// SR returns a strict SR-MPLS hop.
func SR(s Segment) Hop {
	h := Hop{hopHead: hopHead{kind: KindSR, small: uint8(s.Form)}}
	if s.Form != SIDAbsent {
		h.word = s.SID
	}
	if s.NAI.Type != NAIAbsent {
		h.rest = unique.Make(hopRest{nai: s.NAI})
	}
	return h
}

// SID returns a segment with only its label or SRv6 SID, which is all that
// forwards: a router that echoes it may add or drop the rest. It reports false
// for any other hop, and for a segment with neither.
func (h Hop) SID() (Hop, bool) {
	if label, ok := h.Segment().Label(); ok {
		return SRLabel(label), true
	}
	if sid := h.SRv6Segment().SID; sid.IsValid() {
		return SRv6(SRv6Segment{SID: sid}), true
	}
	return Hop{}, false
}

// Segment returns the content of a KindSR hop.
func (h Hop) Segment() Segment {
	if h.kind != KindSR {
		return Segment{}
	}
	return Segment{Form: SIDForm(h.small), SID: h.word, NAI: h.more().nai}
}

// SRv6Segment is an SRv6 segment (RFC 9603 §4.3.1). SID is not valid when absent.
type SRv6Segment struct {
	SID netip.Addr
	NAI NAI
	SRv6Detail
}

// SRv6Detail is what an SRv6 segment says about its SID.
type SRv6Detail struct {
	Behavior     uint16
	Verify       bool // the V flag
	HasStructure bool // the T flag
	// Structure is the length in bits of the locator block, locator node, function and argument.
	Structure [4]uint8
}

// SRv6 returns a strict SRv6 hop.
func SRv6(s SRv6Segment) Hop {
	if !s.HasStructure {
		s.Structure = [4]uint8{}
	}
	if s.NAI.Type == NAIAbsent {
		s.NAI = NAI{}
	}
	return Hop{hopHead: hopHead{kind: KindSRv6}, rest: unique.Make(hopRest{addr: s.SID, nai: s.NAI, detail: s.SRv6Detail})}
}

// SRv6Segment returns the content of a KindSRv6 hop.
func (h Hop) SRv6Segment() SRv6Segment {
	if h.kind != KindSRv6 {
		return SRv6Segment{}
	}
	rest := h.more()
	return SRv6Segment{SID: rest.addr, NAI: rest.nai, SRv6Detail: rest.detail}
}
