// Package vet holds the rules that an LSP must meet before it is asked of a
// router. It judges only what a change brings: what the router already reports
// is the router's affair.
package vet

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/spec"
	"github.com/pcepcon/pcepcon/pcepclient/internal/demand"
	"github.com/pcepcon/pcepcon/pcepclient/internal/profile"
	"github.com/pcepcon/pcepcon/tree"
	"github.com/pcepcon/pcepcon/tree/topology"
)

// Change is an LSP that is to be created, with a nil Before, or updated.
type Change struct {
	// Topology may be nil.
	Topology      *topology.Topology
	Router, Local lspview.Capabilities
	Profile       profile.Profile
	Before, After *spec.LSP
	Diff          spec.Diff
}

// Check returns the first rule that the change breaks, or else what is doubtful in it.
func (c Change) Check() (warnings []string, err error) {
	placed := slices.Concat(c.Diff.Moved, c.Diff.Added)
	if err := cmp.Or(c.checkProfile(), c.checkSetup(), c.checkAttributes()); err != nil {
		return nil, err
	}
	if c.After.LeafCount() == 0 && len(c.Diff.Pruned) > 0 {
		return nil, errors.New("that would prune its last leaf, and a tree cannot be empty; delete the tree instead")
	}
	if c.After.LeafCount() == 0 { // An update must have END-POINTS (RFC 8623 §6.2).
		return nil, errors.New("the router reports no leaf of it, and a change must name one; add a leaf first")
	}
	for _, leaf := range placed {
		if err := c.checkLeaf(leaf); err != nil {
			return nil, err
		}
	}
	doubted := placed
	if c.Before != nil && !spec.Same(c.Before.Bandwidth, c.After.Bandwidth) {
		doubted = c.After.Leaves
	}
	warnings = append(c.doubts(doubted), c.constraintWarnings(placed)...)
	if c.After.P2MP && c.After.Setup != lspview.RSVPTE && len(placed) > 0 {
		warnings = append(warnings, "no standard defines a tree of segment-routed paths, so a router is unlikely to accept it or to replicate along it")
	}
	return warnings, c.checkShape(placed)
}

// Supports reports whether a router takes a setup type. One that lists none
// takes RSVP-TE alone (RFC 8408 §3).
func Supports(router lspview.Capabilities, setup lspview.SetupType) bool {
	return slices.Contains(router.SetupTypes, setup) || len(router.SetupTypes) == 0 && setup == lspview.RSVPTE
}

func notOffered(setup lspview.SetupType) error {
	return fmt.Errorf("this PCE did not offer the capability for %s paths; enable it under capabilities in the configuration", setup)
}

func (c Change) checkSetup() error {
	switch setup := c.After.Setup; {
	case !Supports(c.Local, setup):
		return notOffered(setup)
	case c.Before != nil || Supports(c.Router, setup):
		return nil
	case setup == lspview.RSVPTE:
		return errors.New("the router lacks the capability for rsvp-te paths; give segments as hops, as in ADDR=16010,16020")
	default:
		return fmt.Errorf("the router lacks the capability for %s paths; enable it there, or give addresses as hops", setup)
	}
}

func (c Change) checkAttributes() error {
	before, after := cmp.Or(c.Before, &spec.LSP{}), c.After
	changed := after.ChangedFrom(before.Attributes)
	// Two such LSPs could preempt each other for ever (RFC 3209 §4.7.1).
	if p := changed.Priorities; p != nil && p.Setup < p.Hold {
		return fmt.Errorf("setup priority %d is stronger than hold priority %d; make the hold priority %d or lower", p.Setup, p.Hold, p.Setup)
	}
	if b := changed.Binding; b != nil && b.SID.IsValid() && !Supports(c.Router, lspview.SRv6) {
		return errors.New("the router lacks the capability for srv6, so its binding SID must be a label")
	}
	if b := changed.Binding; b != nil && b.SID.IsValid() && !Supports(c.Local, lspview.SRv6) {
		return notOffered(lspview.SRv6)
	}
	switch { // RFC 9168 §3.2.1.1
	case len(changed.Flows) == 0:
	case !c.Router.FlowSpec:
		return errors.New("the router lacks the FlowSpec capability of RFC 9168, which a flow needs; enable it there, " +
			"or if the router follows a draft, set flowspec_capability_tlv under numbers in the configuration")
	case !c.Local.FlowSpec:
		return errors.New("this PCE did not offer the FlowSpec capability; enable flowspec under capabilities in the configuration")
	}
	switch p := changed.Policy; {
	case p == nil:
	case after.Setup == lspview.RSVPTE || after.P2MP:
		return errors.New("only a segment-routed point-to-point LSP has a color and a preference")
	case p.Color == 0:
		return errors.New("a preference ranks the paths of one SR Policy, so it needs a color too")
	case c.Before != nil && (before.Policy == nil || before.Policy.Color != p.Color): // RFC 9862 §4.1
		return errors.New("an LSP's color cannot be changed; delete it and create it again")
	}
	return nil
}

func (c Change) checkLeaf(leaf spec.Leaf) error {
	name, root := c.Topology.NameOf(leaf.Addr), c.After.Root
	switch {
	case c.Before != nil && !c.After.P2MP:
	case !leaf.Addr.IsValid():
		return errors.New("its router never reported its destination; create it yourself")
	case leaf.Addr == root || c.Topology != nil && name == c.Topology.NameOf(root):
		return fmt.Errorf("%s is the root, so it cannot be a destination too", name)
	case leaf.Addr.Is4() != root.Is4():
		return fmt.Errorf("%s and the root %s are of different address families, which one LSP cannot mix; a new LSP takes another with --root", leaf.Addr, root)
	}
	if err := c.checkHops(leaf.Path); err != nil {
		return fmt.Errorf("the path to %s %w", name, err)
	}
	return nil
}

// SetupOf says which setup type a hop belongs to.
func SetupOf(hop tree.Hop) lspview.SetupType {
	switch hop.Kind() {
	case tree.KindSR:
		return lspview.SRMPLS
	case tree.KindSRv6:
		return lspview.SRv6
	}
	return lspview.RSVPTE
}

// Example shows how a leaf is written with segments of a setup type.
func Example(setup lspview.SetupType) string {
	if setup == lspview.SRv6 {
		return "ADDR=srv6:2001:db8:1::,srv6:2001:db8:2::"
	}
	return "ADDR=16010,16020"
}

// checkHops follows RFC 8664 §5.1 and §5.2.1, and RFC 9603 §5.1 and §5.2.1.
func (c Change) checkHops(path tree.Path) error {
	const implicitNull = 3
	setup, resolvesNAI, most := c.After.Setup, false, 0
	switch setup {
	case lspview.SRMPLS:
		resolvesNAI, most = c.Router.ResolvesNAI, c.Router.MSD
	case lspview.SRv6:
		resolvesNAI, most = c.Router.SRv6ResolvesNAI, c.Router.SRv6MSD
	}
	for _, hop := range path {
		if hop.Kind() != tree.KindUnknown && SetupOf(hop) != setup {
			return fmt.Errorf("has the %s hop %s, but the LSP is %s; write all its hops that way", SetupOf(hop), hop, setup)
		}
		if label, ok := hop.Segment().Label(); setup == lspview.SRMPLS && ok && label == implicitNull {
			return errors.New("has label 3, the implicit null, which is never pushed; leave it out")
		}
		if sidKind(hop) != sidKind(path[0]) {
			return errors.New("mixes labels, indexes or segments with no SID; use one kind")
		}
		if sidKind(hop) == tree.SIDAbsent && !resolvesNAI {
			return fmt.Errorf("has a segment with no SID, and the router lacks the capability to find one; give SIDs as hops, as in %s, or load a topology that has them", Example(setup))
		}
	}
	if depth, bounded := demand.SIDDepth(c.After.Attributes); bounded && setup != lspview.RSVPTE && len(path) > depth {
		return fmt.Errorf("has %d segments, but the LSP's bound on the SID depth is %d; give a shorter one", len(path), depth)
	}
	if most > 0 && len(path) > most {
		return fmt.Errorf("has %d segments, but the router's MSD (maximum SID depth) is %d; give a shorter one, or shorten it with a binding SID", len(path), most)
	}
	return nil
}

// sidKind is SIDLabel for anything that is neither an index nor without its SID.
func sidKind(hop tree.Hop) tree.SIDForm {
	switch {
	case hop.Kind() == tree.KindSR && hop.Segment().Form != tree.SIDStackEntry:
		return hop.Segment().Form
	case hop.Kind() == tree.KindSRv6 && !hop.SRv6Segment().SID.IsValid():
		return tree.SIDAbsent
	}
	return tree.SIDLabel
}
