// Package frr knows what FRR's pathd mishandles, as seen on version 8.4.4, so
// that none of it is sent there.
package frr

import (
	"errors"
	"fmt"
	"slices"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/spec"
	"github.com/pcepcon/pcepcon/tree"
)

// Profile is how a session names FRR's encoding profile.
const Profile = string(pcepclient.EncodingFRR)

const (
	maxNameBytes = 63
	maxLabels    = 9
)

// Check says why FRR must not be asked to make before, which is nil for a new
// LSP, into after.
func Check(before, after *spec.LSP) error {
	if after.P2MP {
		return errors.New("FRR has no P2MP capability, and stops reading its session if it is sent a tree")
	}
	leaf := after.Leaves[0]
	switch {
	case before == nil && (leaf.Addr.Is6() || after.Root.Is6()):
		return errors.New("FRR crashes when asked to create an LSP with IPv6 end points; use IPv4, or configure the policy on the router")
	case before == nil && len(after.Name) > maxNameBytes:
		return fmt.Errorf("FRR cuts names to %d bytes, and this one has %d; choose a shorter one", maxNameBytes, len(after.Name))
	case len(leaf.Path) > maxLabels:
		return fmt.Errorf("FRR keeps only %d labels whatever MSD it advertises, and this path has %d; give a shorter one", maxLabels, len(leaf.Path))
	case slices.ContainsFunc(leaf.Path, lacksLabel):
		return errors.New("FRR takes only MPLS labels as hops, and crashes on a segment with no SID; give labels, as in ADDR=16010,16020")
	case before != nil && !spec.Same(before.Policy, after.Policy):
		return errors.New("FRR cannot change an LSP's color or preference; delete it and create it again")
	}
	return nil
}

// CheckLookalike guards against an FRR that was not recognised by its source
// port. It is for a router whose profile is not set.
func CheckLookalike(s lspview.Session, created *spec.LSP) error {
	c := s.Peer.Capabilities
	alike := slices.Equal(c.SetupTypes, []lspview.SetupType{lspview.SRMPLS}) && len(c.AssociationTypes) == 0 && !c.P2MPReport && !c.DBVersion
	if alike && created.Leaves[0].Addr.Is6() && s.RemoteAddr.Addr().Unmap().Is4() {
		return errors.New("its Open looks like that of FRR, which crashes on IPv6 end points; if it is not FRR, set its profile to standard in the configuration")
	}
	return nil
}

func lacksLabel(hop tree.Hop) bool {
	if hop.Kind() != tree.KindSR {
		return true
	}
	_, ok := hop.Segment().Label()
	return !ok
}

// Color is the color that FRR gives an LSP.
func Color(l *spec.LSP) uint32 {
	if l.Policy == nil {
		return 1
	}
	return l.Policy.Color
}

// Warnings lists what FRR will pass over in silence.
func Warnings(before, after *spec.LSP) (warnings []string) {
	if !after.AdminUp && (before == nil || before.AdminUp) {
		warnings = append(warnings, "FRR ignores the admin state")
	}
	if before == nil && after.Policy != nil && after.Policy.Preference != 0 {
		warnings = append(warnings, "FRR gives every path that a PCE creates the preference 255")
	}
	if before != nil && !spec.Same(before.Binding, after.Binding) {
		warnings = append(warnings, "FRR takes a binding SID only when it creates the LSP")
	}
	if len(after.Leaves[0].Path) == 0 {
		warnings = append(warnings, "FRR does not answer an update with an empty path")
	}
	return warnings
}
