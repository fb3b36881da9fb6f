package intake

import (
	"errors"
	"fmt"
	"slices"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/internal/assoc"
	"github.com/pcepcon/pcepcon/pcepclient/wire"
)

// admitAssociations takes out of a report the associations that are refused. The LSP stays.
func (s *Session) admitAssociations(e *wire.Entry) {
	policies := 0
	e.Associations = slices.DeleteFunc(e.Associations, func(a *wire.Association) bool {
		var err *wire.Error
		switch {
		case a.Flags.Has(wire.AssociationRemove), a.Type == wire.AssociationJunosPolicy:
		case !slices.Contains(s.Local.AssociationTypes, a.Type):
			s.unsupportedAssociation(e, a.Type)
		case a.Type == wire.AssociationDisjoint:
			err = s.disjointFault(a)
		case a.Type == wire.AssociationSRPolicy:
			policies++
			err = s.policyFault(a, policies)
		}
		return err != nil && s.breach(e, err.Code, err.Reason)
	})
}

// unsupportedAssociation says once that we do nothing for a type (RFC 8697
// §6.4). The association is still shown, and a router may report thousands.
func (s *Session) unsupportedAssociation(e *wire.Entry, t wire.AssociationType) {
	if s.unsupportedTypes[t] {
		return
	}
	if s.unsupportedTypes == nil {
		s.unsupportedTypes = map[wire.AssociationType]bool{}
	}
	s.unsupportedTypes[t] = true
	s.breach(e, wire.ErrAssociationType, fmt.Sprintf("associations of type %d are shown, but not acted on", t))
}

func (s *Session) disjointFault(a *wire.Association) *wire.Error {
	if code := a.CheckDisjoint(); code != 0 {
		return refusal(code, code.Text())
	}
	if a.ID == 0 || a.ID == wire.AllAssociations { // RFC 8697 §6.1. Leaving the second would mean leaving every group.
		return refusal(wire.ErrMalformedObject, "a group has a reserved ID")
	}
	inRange := func(r wire.AssociationRange) bool {
		return r.Type == a.Type && a.ID >= r.Start && a.ID-r.Start < r.Count
	}
	// Every group that has the PCE as its source is the operator's (RFC 8697 §3.4).
	if a.Source == s.LocalAddr && len(s.Local.AssociationRanges) > 0 && !slices.ContainsFunc(s.Local.AssociationRanges, inRange) {
		return refusal(wire.ErrAssociationIDRange, "a group with our address as its source has an ID outside the operator's range")
	}
	if !slices.Contains(s.Peer.AssociationTypes, a.Type) {
		s.note("disjoint groups are reported, but the router's Open did not list them (RFC 8800 §5.1)")
	}
	return nil
}

// policyFault applies RFC 9862 §4 to the nth SR policy association of a report.
// Routers sent the association for years before that RFC gave it a capability,
// so only those that advertise the capability are held to it.
func (s *Session) policyFault(a *wire.Association, n int) *wire.Error {
	switch id := wire.Find[*wire.PolicyID](a.TLVs); {
	case s.Peer.Policy == nil:
		s.note("SR policies are reported without the SRPOLICY-CAPABILITY TLV (RFC 9862 §5.1)")
	case n > 1:
		return refusal(wire.ErrCannotJoin, "an LSP is put in more than one SR policy")
	case id == nil || id.Color == 0 || a.ID != 1:
		return refusal(wire.ErrPolicyIDMismatch, "an SR policy association needs ID 1, a colour and an endpoint")
	case wire.Find[*wire.CandidatePathID](a.TLVs) == nil:
		return refusal(wire.ErrPolicyTLVMissing, "an SR policy association does not identify its candidate path")
	}
	return nil
}

var groupErrors = []struct {
	cause error
	code  wire.ErrorCode
}{
	{lspview.ErrGroupFull, wire.ErrAssociationFull},
	{lspview.ErrTooManyGroups, wire.ErrTooManyAssociations},
	{lspview.ErrGroupUnknown, wire.ErrAssociationUnknown},
	{lspview.ErrGroupConfigured, wire.ErrAssociationConfigMismatch},
	{lspview.ErrGroupMismatch, wire.ErrAssociationMismatch},
}

// refuseAssociations tells the router why the store left an LSP out of a group (RFC 8697 §6.4).
func (s *Session) refuseAssociations(e *wire.Entry, err error) {
	for _, g := range groupErrors {
		if errors.Is(err, g.cause) {
			s.breach(e, g.code, g.cause.Error())
		}
	}
	if errors.Is(err, lspview.ErrGroupMismatch) || errors.Is(err, lspview.ErrGroupConfigured) {
		for _, a := range e.Associations {
			if a.Type == wire.AssociationDisjoint && !a.Flags.Has(wire.AssociationRemove) {
				s.Responder.Mismatched(association(a))
			}
		}
	}
}

func association(a *wire.Association) lspview.Association {
	membership := assoc.Membership(a)
	if id := wire.Find[*wire.PolicyID](a.TLVs); id != nil { // It is the extended ID (RFC 9862 §4.4).
		membership.ExtendedID = fmt.Sprintf("%08x%x", id.Color, id.Endpoint.AsSlice())
	}
	return membership
}
