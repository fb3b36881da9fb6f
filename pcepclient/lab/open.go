package lab

import (
	"cmp"
	"slices"

	"github.com/pcepcon/pcepcon/pcepclient/internal/assoc"
	"github.com/pcepcon/pcepcon/pcepclient/internal/session"
	"github.com/pcepcon/pcepcon/pcepclient/wire"
)

// operatorGroups are the disjoint group IDs that a router keeps for its operator (RFC 8800 §5.1).
var operatorGroups = wire.AssociationRange{Type: wire.AssociationDisjoint, Start: 1, Count: 4095}

// capabilities is what the router's next Open to this PCE says.
func (p *peer) capabilities() wire.Capabilities {
	r, can := p.router, p.router.Capabilities
	c := wire.Capabilities{Stateful: can.Stateful, EntityID: cmp.Or(r.EntityID, r.name), FlowSpec: can.FlowSpec}
	if can.RSVP {
		c.SetupTypes = append(c.SetupTypes, wire.SetupRSVP)
	}
	if can.Stateful {
		c.Flags = flagIf(can.Update, wire.CapUpdate) | flagIf(can.Initiate, wire.CapInitiate) |
			flagIf(can.P2MP, wire.CapP2MP) | flagIf(can.P2MPUpdate, wire.CapP2MPUpdate) | flagIf(can.P2MPInitiate, wire.CapP2MPInitiate) |
			flagIf(can.DBVersion, wire.CapDBVersion) | flagIf(can.DeltaSync && can.DBVersion && !p.noDelta, wire.CapDeltaSync) |
			flagIf(can.TriggeredResync, wire.CapTriggeredResync) | flagIf(can.TriggeredSync, wire.CapTriggeredSync)
	}
	if c.Flags.Has(wire.CapDBVersion) && p.hasSynced {
		c.DBVersion = r.version
	}
	if can.SR {
		c.SetupTypes = append(c.SetupTypes, wire.SetupSR)
		c.SR = &wire.SRCapability{Flags: wire.SRResolvesNAI, MSD: r.MSD}
	}
	if can.SRv6 {
		c.SetupTypes = append(c.SetupTypes, wire.SetupSRv6)
		c.SRv6 = &wire.SRv6Capability{Flags: wire.SRv6ResolvesNAI, MSDs: []wire.MSD{
			{Type: wire.MSDSegmentsLeft, Value: r.MSD}, {Type: wire.MSDEncapsulation, Value: r.MSD},
		}}
	}
	if can.Disjoint {
		c.AssociationTypes = append(c.AssociationTypes, wire.AssociationDisjoint)
	}
	if can.Disjoint && can.GroupRange {
		c.AssociationRanges = append(c.AssociationRanges, operatorGroups)
	}
	if can.SRPolicy {
		c.AssociationTypes = append(c.AssociationTypes, wire.AssociationSRPolicy)
		c.Policy = &wire.PolicyCapability{}
	}
	r.Open.adjust(&c)
	return c
}

// checkOpen refuses a PCE's Open where an RFC says to.
func (c *conn) checkOpen(open *wire.Open) error {
	theirs := open.Capabilities()
	var code wire.ErrorCode
	switch {
	case !slices.ContainsFunc(c.ours.SetupTypes, theirs.Supports): // RFC 8408 §5
		code = wire.ErrSetupTypeMismatch
	case c.ours.SR != nil && theirs.Supports(wire.SetupSR) && theirs.SR == nil: // RFC 8664 §5.1
		code = wire.ErrSRCapabilityMissing
	case c.ours.Supports(wire.SetupSRv6) && theirs.Supports(wire.SetupSRv6) && theirs.SRv6 == nil: // RFC 9603 §5.1
		code = wire.ErrSRv6CapabilityMissing
	case assoc.ListsTwice(open), !assoc.ValidRanges(theirs.AssociationRanges, wire.AssociationDisjoint):
		code = wire.ErrInvalidOpen
	default:
		return nil
	}
	return &session.End{Text: "the PCE's Open is refused with " + code.String(), Code: code}
}

func (c *conn) agreed(setup wire.SetupType) bool {
	return c.ours.Supports(setup) && c.theirs.Supports(setup)
}

// agreedAssociation follows RFC 8800 §5.1 and RFC 9862 §4 and §5.1. The older
// Junos type came before any negotiation, so a router only echoes it.
func (c *conn) agreedAssociation(t wire.AssociationType) bool {
	switch t {
	case wire.AssociationJunosPolicy:
		return c.router.Capabilities.SRPolicy
	case wire.AssociationDisjoint, wire.AssociationSRPolicy:
	default: // A manner may list it, but the router has no use for it.
		return false
	}
	listed := slices.Contains(c.ours.AssociationTypes, t) && slices.Contains(c.theirs.AssociationTypes, t)
	return listed && (t != wire.AssociationSRPolicy || c.theirs.Policy != nil || c.ours.Policy == nil)
}

// agreedOf returns the associations whose types this session has agreed on.
func (c *conn) agreedOf(all []*wire.Association) []*wire.Association {
	return slices.DeleteFunc(slices.Clone(all), func(a *wire.Association) bool { return !c.agreedAssociation(a.Type) })
}
