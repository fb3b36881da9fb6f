package change

import (
	"errors"
	"fmt"
	"net/netip"
	"slices"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/lspview/words"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/intended"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/place"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/spec"
	"github.com/pcepcon/pcepcon/tree/topology"
)

// intendedLSPs finds what is remembered under an intent's name, or with no name all of
// its router's. The router need not be connected, and then goes by its address or its node.
func (db *dbReader) intendedLSPs(in Intent) (found []*intended.LSP) {
	state, topo := db.changes.intended, db.store.Topology()
	router, _ := db.router(in.PCC)
	for _, pcc := range state.Routers() {
		if in.PCC != "" && pcc != router.PCC && string(pcc) != in.PCC && absentRouterName(topo, pcc) != in.PCC {
			continue
		}
		if in.Name == "" {
			found = append(found, state.On(pcc)...)
		} else if want := state.Get(pcc, in.Name); want != nil {
			found = append(found, want)
		}
	}
	return found
}

// absentRouterName is routerName for a router that may have no session.
func absentRouterName(topo *topology.Topology, pcc lspview.PCC) string {
	if addr, err := netip.ParseAddr(string(pcc)); err == nil {
		return topo.NameOf(addr)
	}
	return string(pcc)
}

// intendedLSP finds the one LSP that an intent names.
func (db *dbReader) intendedLSP(in Intent) (*intended.LSP, error) {
	if in.Name == "" {
		return nil, usagef("say which LSP, by its name")
	}
	switch found := db.intendedLSPs(in); len(found) {
	case 0:
		return nil, refusef("nothing is remembered of %s; this PCE remembers only the LSPs that it created or changed", in.Name)
	case 1:
		return found[0], nil
	default:
		return nil, usagef("an LSP called %s is remembered on both %s and %s; pick one with --pcc", in.Name, found[0].Spec.PCC, found[1].Spec.PCC)
	}
}

func planForget(d *draft, in Intent) error {
	all := d.db.intendedLSPs(in)
	if in.Name != "" || in.PCC == "" {
		if _, err := d.db.intendedLSP(in); err != nil {
			return err
		}
	}
	d.preview.ifEmpty("nothing is remembered of the LSPs of %s", in.PCC)
	var names []string
	for _, want := range all {
		pcc, name := want.Spec.PCC, want.Spec.Name
		names = append(names, name)
		d.preview.title = fmt.Sprintf("forget %s on %s", words.All(names), absentRouterName(d.resolve.topo, pcc))
		d.steps.forget(pcc, name)
		_, err := d.db.store.LSP(d.db.ctx, lspview.LSPQuery{Ref: refOf(&want.Spec), NoLeaves: true})
		if err == nil {
			d.preview.notef("%s stays on the router as it is, but is no longer reported if it goes missing", name)
			continue
		}
		for _, def := range d.groups.defined.withMember(pcc, name) {
			d.groups.of(def.GroupKey).remove(pcc, name)
		}
	}
	return nil
}

func planReapplyAll(d *draft, in Intent) error {
	var only lspview.PCC
	if in.PCC != "" {
		router, err := d.db.router(in.PCC)
		if err != nil {
			return err
		}
		only = router.PCC
	}
	for _, drift := range d.db.store.Drift() {
		onRouter := only == "" || only == drift.PCC
		if drift.Kind != lspview.DriftMissing || !drift.Created || !onRouter {
			continue
		}
		if err := planReapply(d, Intent{Name: drift.Name, PCC: string(drift.PCC)}); err != nil {
			return fmt.Errorf("%s on %s: %w", drift.Name, drift.Router, err)
		}
	}
	d.preview.title = "bring back " + words.Count(len(d.steps.list), "missing LSP", "missing LSPs")
	d.preview.ifEmpty("no LSP that this PCE created is known to be missing; a router is compared 5 seconds after its sync")
	return nil
}

func planReapply(d *draft, in Intent) error {
	want, err := d.db.intendedLSP(in)
	if err != nil {
		return err
	}
	if err := d.db.checkSynced(string(want.Spec.PCC)); err != nil {
		return err
	}
	c, err := d.db.lsp(refOf(&want.Spec))
	switch gone := errors.Is(err, lspview.ErrNotFound); {
	case gone && !want.Created:
		return refusef("%s is gone, and this PCE did not create it; configure it on the router again, or forget it", in.Name)
	case gone:
		c, err = d.db.newLSP(string(want.Spec.PCC), asNew(&want.Spec))
	case err == nil && want.IsAnother(c.row):
		return refusef("%s is another LSP of the same name; remove that on the router, or forget this one", c)
	case err == nil:
		restoreLeaves(d.resolve, c, want)
		c.after.Attributes = c.after.Reverted(want.Spec.Attributes, lspview.Attributes{})
		if want.AdminAsked {
			c.after.AdminUp = want.Spec.AdminUp
		}
	}
	if err != nil {
		return err
	}
	if err := restoreGroups(d, c, want); err != nil {
		return err
	}
	d.preview.ifEmpty("%s already matches its intended state", c)
	d.preview.notef("%s was last set by change %d, by %s", c, want.Change, want.Who)
	// Old paths must not bring traffic on to what has been marked down or drained since.
	how := placeOptions{partial: true}
	if c.before == nil && d.resolve.topo != nil {
		marksOnly := place.Job{Topology: d.resolve.topo}
		if broken := marksOnly.Broken(c.after); len(broken) > 0 {
			d.preview.warnf("%s: %s cannot keep the old path, which crosses something that is down or drained", c, words.Count(len(broken), "leaf", "leaves"))
			openLeaves(c.after, broken)
		}
	}
	return d.placer.placeAndCommit(how, c)
}

// restoreLeaves gives an existing LSP the intended leaves. One whose path was computed keeps the path that it has.
func restoreLeaves(resolve resolver, c *lspChange, want *intended.LSP) {
	l, wanted := c.after, map[netip.Addr]bool{}
	for i, at := range resolve.locate(c.before, want.Spec.Leaves) {
		leaf := want.Spec.Leaves[i].Restored()
		if at < 0 && !l.P2MP {
			at = 0
		}
		if at < 0 {
			l.Leaves = append(l.Leaves, leaf)
			wanted[leaf.Addr] = true
			continue
		}
		leaf.Addr = l.Leaves[at].Addr
		wanted[leaf.Addr] = true
		if leaf.Typed && !place.SamePath(resolve.topo, l, leaf.Path, l.Leaves[at].Path) {
			l.Leaves[at] = leaf
		}
	}
	pruned := map[netip.Addr]bool{}
	for _, addr := range want.Pruned {
		pruned[addr] = true
	}
	l.Leaves = slices.DeleteFunc(l.Leaves, func(leaf spec.Leaf) bool { return !wanted[leaf.Addr] && (want.Created || pruned[leaf.Addr]) })
}

// restoreGroups takes the operator's groups from their definitions, which may have changed since the LSP did.
func restoreGroups(d *draft, c *lspChange, want *intended.LSP) error {
	groups := slices.DeleteFunc(asNew(&spec.LSP{Groups: want.Spec.Groups}).Groups, func(m spec.Membership) bool { return m.Defined })
	for _, def := range d.groups.defined.withMember(c.after.PCC, c.after.Name) {
		g, err := d.db.group(def.RowID())
		if err != nil {
			return err
		}
		i := slices.IndexFunc(def.Members, func(m lspview.DefinedMember) bool { return m.PCC == c.after.PCC && m.Name == c.after.Name })
		groups = append(groups, membership(g, def.Members[i].Shortest))
	}
	if c.before == nil {
		c.after.Groups = groups
		return nil
	}
	for _, m := range groups {
		if now := c.before.Membership(m.GroupKey); now == nil || !now.Reported && now.CanBeSent() && c.router.KnowsGroups() {
			// As far as the router knows it has left, so it is told to join.
			c.before.Leave(m.GroupKey)
			c.after.Leave(m.GroupKey)
			c.after.Groups = append(c.after.Groups, m)
		}
	}
	return nil
}
