package change

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"strings"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/compose"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/spec"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/vet"
	"github.com/pcepcon/pcepcon/tree"
)

func (d *draft) create() error {
	in := d.Intent
	s, err := d.newSubject(in)
	if err != nil {
		return err
	}
	if in.Group.Name != "" {
		group, err := d.group(in.Group.Name)
		if err != nil {
			return err
		}
		if err := d.join(s, group, false); err != nil {
			return err
		}
	}
	return d.placeAndCommit(placing{Constraints: in.Constraints}, s)
}

// newSubject reads the description of an LSP that is to be created.
func (d *draft) newSubject(in Intent) (*subject, error) {
	if err := CheckName(in.Name); err != nil {
		return nil, err
	}
	leaves, err := d.destinations(in)
	if err != nil {
		return nil, err
	}
	l := &spec.LSP{Name: in.Name, P2MP: in.To == "", Leaves: leaves, AdminUp: true}
	if err := setParameters(l, in); err != nil {
		return nil, err
	}
	s, err := d.claim(in.PCC, l)
	if err != nil {
		return nil, err
	}
	if l.Root, err = d.rootOf(in.Root, s.router, l); err != nil {
		return nil, err
	}
	if l.Setup, err = setupOf(in.Setup, s.router.Peer.Capabilities, l); err != nil {
		return nil, err
	}
	return s, d.fit(l, l.Leaves)
}

func (d *draft) destinations(in Intent) ([]spec.Leaf, error) {
	switch {
	case in.To != "" && len(in.Leaves) > 0:
		return nil, usagef("%s is either a tree (--leaf) or a point-to-point LSP (--to), not both", in.Name)
	case in.To != "":
		return d.parseLeaves([]string{in.To})
	case len(in.Leaves) == 0:
		return nil, usagef("%s needs leaves (--leaf) for a tree, or an end (--to) for a point-to-point LSP", in.Name)
	}
	leaves, err := d.parseLeaves(in.Leaves)
	return leaves, cmp.Or(err, d.checkNodesDiffer(leaves))
}

// setParameters gives an LSP what the router is to keep of an intent's attributes and constraints.
func setParameters(l *spec.LSP, in Intent) error {
	if err := in.Attributes.applyTo(l); err != nil {
		return err
	}
	return in.Constraints.applyTo(l)
}

// claim puts a new LSP on a router that can create it and has no other of its name.
func (d *draft) claim(pcc string, l *spec.LSP) (*subject, error) {
	router, err := d.router(pcc)
	if err != nil {
		return nil, err
	}
	l.Key, l.Node = lspview.Key{PCC: router.PCC}, router.Node
	s := &subject{router: router, after: l}
	if l.P2MP {
		s.row.Kind = lspview.P2MP
	}
	if l.Policy != nil {
		policy := editPolicy(l)
		policy.Endpoint, policy.Candidate = cmp.Or(policy.Endpoint, l.Leaves[0].Addr), router.CandidateID(l.Name)
	}
	if err := s.obstacleTo(Create).err("cannot create " + s.String()); err != nil {
		return nil, err
	}
	store, ledger, name := d.store, d.planner.ledger, l.Name
	free := func(ctx context.Context) error { // RFC 8281 §5.3
		_, err := store.LSP(ctx, lspview.LSPQuery{Ref: lspview.Ref{PCC: string(router.PCC), Name: name}, NoLeaves: true})
		switch {
		case !errors.Is(err, lspview.ErrNotFound):
			return fmt.Errorf("an LSP called %s already exists on %s", name, routerName(router.Session))
		case ledger.isCreating(router.PCC, name):
			return fmt.Errorf("an LSP called %s is already being created on %s", name, routerName(router.Session))
		}
		return nil
	}
	if err := free(d.ctx); err != nil {
		return nil, refusef("%v; choose another name, or change that one", err)
	}
	d.checks = append(d.checks, free)
	return s, nil
}

// rootOf prefers an address of the router's that is of its leaves' family.
func (d *draft) rootOf(text string, router compose.Router, l *spec.LSP) (netip.Addr, error) {
	if text != "" {
		root, err := tree.ParseAddr(text, d.topo.Names())
		if err != nil {
			return root, usagef("the root: %v", err)
		}
		if node, ok := d.topo.NodeAt(root); ok && router.Node != "" && d.topo.Node(node).Name != router.Node {
			d.warnf("%s: the root %s is not the router %s, which may refuse it", l.Name, d.nameOf(root), router.Node)
		}
		return root, nil
	}
	own := []netip.Addr{router.RouterID}
	if node, ok := d.topo.NodeAt(router.RouterID); ok {
		own = append(own, d.topo.Node(node).Addresses...)
	}
	own = append(own, router.RemoteAddr.Addr().Unmap())
	is4 := l.Leaves[0].Addr.Is4()
	switch i := slices.IndexFunc(own, func(a netip.Addr) bool { return a.IsValid() && a.Is4() == is4 }); {
	case i >= 0:
		return own[i], nil
	case l.P2MP:
		return router.RouterID, nil
	case is4: // The router chooses (RFC 8281 §5.3).
		return netip.IPv4Unspecified(), nil
	}
	return netip.IPv6Unspecified(), nil
}

func parseSetup(text string) (lspview.SetupType, error) {
	switch strings.ToLower(strings.TrimSpace(text)) {
	case "rsvp-te", "rsvp":
		return lspview.RSVPTE, nil
	case "sr-mpls", "sr":
		return lspview.SRMPLS, nil
	case "srv6":
		return lspview.SRv6, nil
	}
	return 0, usagef("%q is not a setup type; use rsvp-te, sr-mpls or srv6", text)
}

// setupOf takes the operator's word, else that of the hops, else the first that
// suits both the LSP and the router.
func setupOf(text string, router lspview.Capabilities, l *spec.LSP) (lspview.SetupType, error) {
	if text != "" {
		return parseSetup(text)
	}
	for _, leaf := range l.Leaves {
		if len(leaf.Path) > 0 && vet.SetupOf(leaf.Path[0]) != lspview.RSVPTE {
			return vet.SetupOf(leaf.Path[0]), nil
		}
	}
	choices := []lspview.SetupType{lspview.RSVPTE, lspview.SRMPLS, lspview.SRv6}
	switch {
	case l.P2MP:
		choices = choices[:1]
	case l.Binding != nil && l.Binding.SID.IsValid():
		choices = choices[2:]
	case l.Policy != nil:
		choices = choices[1:]
	}
	i := slices.IndexFunc(choices, func(setup lspview.SetupType) bool { return vet.Supports(router, setup) })
	return choices[max(i, 0)], nil
}
