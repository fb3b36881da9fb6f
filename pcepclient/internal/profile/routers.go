package profile

import (
	"slices"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/wire"
)

// Only frr has been tested. The others are our reading of documents, as docs/routers.md says.
var (
	// frr is FRR's pathd, as seen on version 8.4.4.
	frr = Profile{
		Name: "frr", Product: "FRR", Newer: "frr-10.8", NeedsStateful: true, ReferencesLast: true,
		WithoutPCE: "drops their paths within a minute, and asks for new ones when a PCE is back", AsksAgain: true, DeletesPolicy: true,
		Color: ColorInVendorObject, LegacyBinding: true, FixedPolicy: true,
		MaxLabels: 9, MaxNameBytes: 63, LabelsOnly: true, NoIPv6: true, NoDeleteAll: true, FixedDelegation: true, Fragile: true,
		IgnoresAdminState: true, IgnoresEmptyPath: true,
	}
	cisco = Profile{Name: "cisco", Product: "IOS XR", BareSR: true, Color: ColorInVendorObject, LegacyBinding: true}
	iosXR = Profile{Name: "ios-xr", Product: "IOS XR", DoubtIPv6Policy: true, DoubtSRv6: true}
	junos = Profile{
		Name: "junos", Product: "Junos", WithoutPCE: "deletes them after 60 s by default (lsp-cleanup-timer)",
		NoSERO: true, DoubtIPv6Policy: true, DoubtRichTrees: true,
	}
	nokia = Profile{Name: "nokia", Product: "Nokia SR OS", WithoutPCE: "deletes them after 180 s by default (state timeout)"}
)

// All lists the profiles that the configuration may name.
var All = []Profile{{Name: "standard"}, frr, newerFRR(), iosXR, cisco, junos, legacyJunos(), nokia}

// newerFRR keeps every precaution that FRR's source does not show to be needless.
func newerFRR() Profile {
	p := frr
	p.Name, p.Newer = frr.Newer, ""
	p.MaxLabels, p.NoIPv6 = 128, false
	return p
}

func legacyJunos() Profile {
	p := junos
	p.Name, p.Color = "junos-legacy", ColorInJunosAssociation
	return p
}

// Recognise returns the profile of a router that sent this Open from this TCP port, or else the zero one.
// It goes by vendor TLVs and association types. Later releases of FRR cannot be told from 8.4.4.
func Recognise(open *wire.Open, port uint16) Profile {
	const (
		srP2MPPolicy, oldCiscoSRP2MP wire.AssociationType = 9, 20
		firstEphemeralPort                                = 32768
	)
	peer := open.Capabilities()
	lists := func(t wire.AssociationType) bool { return slices.Contains(peer.AssociationTypes, t) }
	madeBy := func(enterprise uint32) bool {
		return slices.ContainsFunc(open.TLVs, func(t wire.TLV) bool {
			vendor, ok := t.(*wire.VendorTLV)
			return ok && vendor.Enterprise == enterprise
		})
	}
	standardPolicy := lists(wire.AssociationSRPolicy)
	isCisco := madeBy(wire.EnterpriseCisco) || lists(oldCiscoSRP2MP)
	// FRR's Open has only SR-MPLS and the basic stateful flags. It binds its source port, 4189 by default.
	onlySR := slices.Equal(peer.SetupTypes, []wire.SetupType{wire.SetupSR})
	basic := len(peer.AssociationTypes) == 0 && peer.Flags&^(wire.CapUpdate|wire.CapInitiate) == 0
	switch {
	case lists(wire.AssociationJunosPolicy) && !standardPolicy:
		return legacyJunos()
	case madeBy(wire.EnterpriseJuniper) || lists(wire.AssociationJunosPolicy):
		return junos
	case madeBy(wire.EnterpriseNokia) || slices.ContainsFunc(open.TLVs, isNokiaTLV):
		return nokia
	case standardPolicy && (isCisco || lists(srP2MPPolicy)):
		return iosXR
	case isCisco:
		return cisco
	case onlySR && basic && port < firstEphemeralPort:
		return frr
	}
	return Profile{}
}

// isNokiaTLV reports whether a TLV of an Open has one of the unregistered numbers that SR OS uses.
func isNokiaTLV(t wire.TLV) bool { return t.Code() == 101 || t.Code() == 114 }

// Resembled returns the profile that a router with these capabilities may need,
// although it was not recognised. A NAT changes FRR's source port, for example.
func Resembled(c lspview.Capabilities) Profile {
	if slices.Equal(c.SetupTypes, []lspview.SetupType{lspview.SRMPLS}) && len(c.AssociationTypes) == 0 && !c.P2MPReport && !c.DBVersion {
		return frr
	}
	return Profile{}
}
