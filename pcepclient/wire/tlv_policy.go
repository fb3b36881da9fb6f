package wire

import (
	"cmp"
	"net/netip"
)

// PolicyID is the extended association ID of an SR policy (RFC 9862 §4.4).
type PolicyID struct {
	Junos    bool // sent with older Junos's number
	Color    uint32
	Endpoint netip.Addr
}

func (t *PolicyID) Code() TLVType {
	if t.Junos {
		return TLVJunosPolicyID
	}
	return TLVExtendedID
}

func (t *PolicyID) layout(c *codec) {
	number(c, &t.Color, 32, "Color")
	c.addr(&t.Endpoint, t.Endpoint.Is6() || c.left() == 16, "Endpoint")
}

// PolicyName is the SRPOLICY-POL-NAME TLV (RFC 9862 §4.5.1).
type PolicyName struct {
	padding
	Name string
}

func (*PolicyName) Code() TLVType     { return TLVPolicyName }
func (t *PolicyName) layout(c *codec) { c.text(&t.Name, "Policy name") }

// OriginPCEP is the protocol origin of a candidate path that a PCE made.
const OriginPCEP = 10

// CandidatePathID is the SRPOLICY-CPATH-ID TLV (RFC 9862 §4.5.2).
type CandidatePathID struct {
	Junos         bool // sent with older Junos's number
	Origin        uint8
	ASN           uint32
	Originator    netip.Addr // sent as zeros if not set
	Discriminator uint32
	reserved      uint32
}

func (t *CandidatePathID) Code() TLVType {
	if t.Junos {
		return TLVJunosCandidatePath
	}
	return TLVCandidatePathID
}

func (t *CandidatePathID) layout(c *codec) {
	number(c, &t.Origin, 8, "Origin")
	reserved(c, &t.reserved, 24)
	number(c, &t.ASN, 32, "Originator ASN")
	// An IPv4 originator is the low 32 bits of the field, the rest being zero.
	ipv4 := t.Originator.Is4()
	switch {
	case c.mode == decoding && c.left() >= 16 && allZero(c.buf[c.offset():][:12]):
		ipv4 = c.advance(96)
	case c.mode == encoding && ipv4:
		c.buf = append(c.buf, make([]byte, 12)...)
	}
	c.addrOrZero(&t.Originator, !ipv4, "Originator")
	number(c, &t.Discriminator, 32, "Discriminator")
}

// CandidatePathName is the SRPOLICY-CPATH-NAME TLV (RFC 9862 §4.5.3).
type CandidatePathName struct {
	padding
	Name string
}

func (*CandidatePathName) Code() TLVType     { return TLVCandidatePathName }
func (t *CandidatePathName) layout(c *codec) { c.text(&t.Name, "Path name") }

// Preference ranks the candidate paths of an SR policy (RFC 9862 §4.5.4).
type Preference struct {
	Type  TLVType // a vendor's number; zero for the standard one
	Value uint32
}

func (t *Preference) Code() TLVType   { return cmp.Or(t.Type, TLVPreference) }
func (t *Preference) layout(c *codec) { number(c, &t.Value, 32, "Preference") }

// Color is the Color TLV of an LSP object, or Cisco's inside vendor information.
type Color struct {
	Cisco bool
	Value uint32
}

func (t *Color) Code() TLVType {
	if t.Cisco {
		return tlvCiscoColor
	}
	return TLVColor
}

func (t *Color) layout(c *codec) { number(c, &t.Value, 32, "Color") }

// ComputationPriority orders recomputations, lowest first (RFC 9862 §5.2.1).
type ComputationPriority struct {
	Priority uint8
	reserved uint32
}

func (*ComputationPriority) Code() TLVType { return TLVPriority }

func (t *ComputationPriority) layout(c *codec) {
	number(c, &t.Priority, 8, "Priority")
	reserved(c, &t.reserved, 24)
}

// ExplicitNullPolicy is the EXPLICIT-NULL-LABEL-POLICY TLV (RFC 9862 §5.2.2).
type ExplicitNullPolicy struct {
	Policy   uint8
	reserved uint32
}

func (*ExplicitNullPolicy) Code() TLVType { return TLVExplicitNull }

func (t *ExplicitNullPolicy) layout(c *codec) {
	number(c, &t.Policy, 8, "Policy")
	reserved(c, &t.reserved, 24)
}

// InvalidationDrop is the D flag in both fields of an [Invalidation].
const InvalidationDrop uint8 = 0x1

var (
	droppingFlags = []flagDef{flag(InvalidationDrop, "D", "dropping traffic")}
	dropFlags     = []flagDef{flag(InvalidationDrop, "D", "drop when invalid")}
)

// Invalidation says whether an invalid policy drops its traffic (RFC 9862 §5.2.3).
type Invalidation struct {
	Operational, Configured uint8
	reserved                uint16
}

func (*Invalidation) Code() TLVType { return TLVInvalidation }

func (t *Invalidation) layout(c *codec) {
	flags(c, &t.Operational, 8, "Operational", droppingFlags)
	flags(c, &t.Configured, 8, "Configured", dropFlags)
	reserved(c, &t.reserved, 16)
}
