package model

import (
	"fmt"
	"net/netip"
)

// Failure is the router's own account of what is wrong with an LSP.
type Failure struct {
	Code uint32 `json:"code,omitempty"` // LSP-ERROR-CODE (RFC 8231 §7.3.3).
	// From RSVP-ERROR-SPEC (RFC 8231 §7.3.4).
	RSVPNode  netip.Addr `json:"rsvp_node,omitzero"`
	RSVPCode  uint8      `json:"rsvp_code,omitempty"`
	RSVPValue uint16     `json:"rsvp_value,omitempty"`
	RSVPText  string     `json:"rsvp_text,omitempty"` // All of it in words.
}

var lspErrorWords = map[uint32]string{
	1: "an unknown reason",
	2: "its limit on PCE-controlled LSPs",
	3: "too many updates waiting",
	4: "parameters it cannot accept",
	5: "an internal error",
	6: "an administrative shutdown",
	7: "preemption by another LSP",
	8: "an RSVP signalling error",
}

// String gives the failure in words, or "" if there is none.
func (f Failure) String() string {
	var parts []string
	if words, ok := lspErrorWords[f.Code]; ok {
		parts = append(parts, fmt.Sprintf("%s (LSP error %d)", words, f.Code))
	} else if f.Code != 0 {
		parts = append(parts, fmt.Sprintf("LSP error %d", f.Code))
	}
	if f.RSVPText != "" {
		parts = append(parts, f.RSVPText)
	} else if f.RSVPCode != 0 || f.RSVPNode.IsValid() {
		text := fmt.Sprintf("RSVP error %d/%d", f.RSVPCode, f.RSVPValue)
		if f.RSVPNode.IsValid() {
			text += " at " + f.RSVPNode.String()
		}
		parts = append(parts, text)
	}
	return CommaList(parts)
}

// RefusesUpdate reports whether the error code says that an update was not taken at all.
func RefusesUpdate(f Failure) bool {
	const limitReached, unacceptable = 2, 4
	return f.Code >= limitReached && f.Code <= unacceptable
}
