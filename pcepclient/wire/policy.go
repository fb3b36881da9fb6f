package wire

import (
	"net/netip"
	"strings"
)

// A Policy says which SR policy an LSP is a candidate path of, in any of the
// encodings that routers use.
type Policy struct {
	Color         uint32
	Endpoint      netip.Addr // not in Cisco's encoding
	Preference    uint32
	HasPreference bool
	Name          string
	PathName      string
	PathID        CandidatePathID
}

// Policy gathers the entry's SR policy from its associations, its vendor
// information and its Color TLV. It reports whether there was any.
func (e *Entry) Policy() (p Policy, found bool) {
	if e.LSP != nil {
		found = p.gather(e.LSP.TLVs)
	}
	for _, v := range e.Vendor {
		found = p.gather(v.TLVs) || found
	}
	for _, a := range e.Associations {
		if !a.Flags.Has(AssociationRemove) {
			found = p.gather(a.TLVs) || found
		}
	}
	return p, found
}

func (p *Policy) gather(tlvs []TLV) (found bool) {
	for _, tlv := range tlvs {
		switch t := tlv.(type) {
		case *VendorTLV:
			found = p.gather(t.TLVs) || found
		case *Color:
			p.Color, found = t.Value, true
		case *PolicyID:
			p.Color, p.Endpoint, found = t.Color, t.Endpoint, true
		case *Preference:
			p.Preference, p.HasPreference, found = t.Value, true, true
		case *PolicyName:
			p.Name = strings.TrimRight(t.Name, "\x00")
		case *CandidatePathName:
			p.PathName = strings.TrimRight(t.Name, "\x00")
		case *CandidatePathID:
			p.PathID = *t
		}
	}
	return found
}

// Association encodes the policy as RFC 9862 §4 does.
func (p Policy) Association(headEnd netip.Addr) *Association {
	p.PathID.Junos = false
	tlvs := []TLV{&PolicyID{Color: p.Color, Endpoint: p.Endpoint}, &p.PathID}
	if p.Name != "" {
		tlvs = append(tlvs, &PolicyName{Name: p.Name})
	}
	if p.PathName != "" {
		tlvs = append(tlvs, &CandidatePathName{Name: p.PathName})
	}
	return &Association{Type: AssociationSRPolicy, ID: 1, Source: headEnd, TLVs: p.withPreference(tlvs, 0)}
}

// JunosAssociation encodes the policy with the numbers of older Junos.
func (p Policy) JunosAssociation(headEnd netip.Addr) *Association {
	p.PathID.Junos = true
	tlvs := []TLV{&PolicyID{Junos: true, Color: p.Color, Endpoint: p.Endpoint}, &p.PathID}
	return &Association{Type: AssociationJunosPolicy, ID: 1, Source: headEnd, TLVs: p.withPreference(tlvs, TLVJunosPreference)}
}

// CiscoVendor encodes the colour and preference as Cisco and FRR read them.
func (p Policy) CiscoVendor() *Vendor {
	tlvs := []TLV{&Color{Cisco: true, Value: p.Color}}
	return &Vendor{Enterprise: EnterpriseCisco, TLVs: p.withPreference(tlvs, tlvCiscoPreference)}
}

func (p Policy) withPreference(tlvs []TLV, as TLVType) []TLV {
	if !p.HasPreference {
		return tlvs
	}
	return append(tlvs, &Preference{Type: as, Value: p.Preference})
}
