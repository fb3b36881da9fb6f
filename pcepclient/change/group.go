package change

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/lspview/words"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/place"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/spec"
	"github.com/pcepcon/pcepcon/pcepclient/internal/assoc"
	"github.com/pcepcon/pcepcon/tree/topology"
)

func membership(g lspview.Group, shortest bool) spec.Membership {
	return spec.Membership{Association: assoc.In(g, shortest), Name: g.Name, Defined: g.Defined}
}

func groupName(g lspview.Group) string { return "group " + g.Label(g.Name) }

func namesOf(lsps []*lspChange) string {
	var names []string
	for _, c := range lsps {
		names = append(names, cmp.Or(c.after, c.before).Name)
	}
	return words.All(names)
}

// newMembers loads the intent's members, or describes those that are to be created.
func newMembers(d *draft, in Intent) ([]*lspChange, error) {
	var lsps []*lspChange
	for _, m := range in.Members {
		var c *lspChange
		var err error
		if len(m.Leaves) > 0 || m.To != "" {
			in := in
			in.Name, in.PCC, in.Root, in.Leaves, in.To = m.Name, cmp.Or(m.PCC, in.PCC), m.Root, m.Leaves, m.To
			c, err = describeNew(d, in)
		} else {
			c, err = d.db.lsp(lspview.Ref{PCC: m.PCC, Name: m.Name, PLSPID: m.PLSPID})
		}
		if err != nil {
			return nil, err
		}
		if slices.ContainsFunc(lsps, func(o *lspChange) bool { return o.after.Key == c.after.Key && o.after.Name == c.after.Name }) {
			return nil, usagef("%s is given twice", c)
		}
		lsps = append(lsps, c)
	}
	return lsps, nil
}

// joinAndPlace puts the intent's members in a group, and places them together with
// those that it has: one placed after the others can be left with a worse path,
// or none (RFC 8800 §5.5). LSPs that already are disjoint stay where they are.
func joinAndPlace(d *draft, in Intent, g lspview.Group, members, newcomers []*lspChange) error {
	for i, c := range newcomers {
		if err := c.join(d.preview, g, in.Members[i].Shortest); err != nil {
			return err
		}
	}
	creates := slices.ContainsFunc(newcomers, func(c *lspChange) bool { return c.before == nil })
	if !creates && in.Attributes != (Attributes{}) {
		return usagef("attributes are for the members that are created with the group; update those that exist")
	}
	all := slices.Concat(members, newcomers)
	wantsBest := in.Constraints.given() || slices.ContainsFunc(in.Members, func(m Member) bool { return m.Shortest })
	if creates || wantsBest || !areDisjoint(d.resolve.topo, g, all) {
		if _, err := d.placer.openMovable(in.Constraints, all); err != nil {
			return err
		}
	}
	return d.placer.placeAndCommit(placeOptions{Constraints: in.Constraints}, all...)
}

func areDisjoint(topo *topology.Topology, g lspview.Group, lsps []*lspChange) bool {
	for i, c := range lsps {
		shares := func(other *lspChange) bool { return len(place.Shared(topo, g.Disjointness, c.after, other.after)) > 0 }
		if !place.Resolves(topo, c.after) || slices.ContainsFunc(lsps[:i], shares) {
			return false
		}
	}
	return true
}

func planGroupAdd(d *draft, in Intent) error {
	g, err := d.db.group(in.Group.Name)
	if err != nil {
		return err
	}
	if len(in.Members) == 0 {
		return usagef("say which LSPs to add to %s", groupName(g))
	}
	newcomers, err := newMembers(d, in)
	if err != nil {
		return err
	}
	members, err := d.db.memberLSPs(g.Members)
	if err != nil {
		return err
	}
	d.preview.title = fmt.Sprintf("add %s to %s", namesOf(newcomers), groupName(g))
	return joinAndPlace(d, in, g, members, newcomers)
}

func planGroupLeave(d *draft, in Intent) error {
	g, err := d.db.group(in.Group.Name)
	if err != nil {
		return err
	}
	leaving := g.Members
	if in.Action == GroupDelete {
		d.preview.title = "delete " + groupName(g)
		if edit := d.groups.of(g.GroupKey); edit != nil {
			edit.After = nil
		}
	} else {
		leaving, err = pickMembers(d.db, in, g)
	}
	if err != nil {
		return err
	}
	var names []string
	for _, m := range leaving {
		names = append(names, m.Name)
		d.groups.of(g.GroupKey).remove(m.PCC, m.Name)
	}
	d.preview.title = cmp.Or(d.preview.title, fmt.Sprintf("take %s out of %s", words.All(names), groupName(g)))
	lsps, err := d.db.memberLSPs(leaving)
	if err != nil {
		return err
	}
	for _, c := range lsps {
		c.after.Leave(g.GroupKey)
	}
	return d.placer.placeAndCommit(placeOptions{}, lsps...)
}

// pickMembers finds the intent's members in a group, also those that no router reports.
func pickMembers(db *dbReader, in Intent, g lspview.Group) (picked []lspview.Member, err error) {
	if len(in.Members) == 0 {
		return nil, usagef("say which LSPs to take out of %s", groupName(g))
	}
	for _, want := range in.Members {
		pcc := lspview.PCC(want.PCC)
		if router, err := db.router(want.PCC); err == nil {
			pcc = router.PCC
		}
		found := slices.DeleteFunc(slices.Clone(g.Members), func(m lspview.Member) bool {
			return want.Name != "" && m.Name != want.Name || pcc != "" && m.PCC != pcc || want.PLSPID != 0 && m.PLSPID != want.PLSPID
		})
		switch {
		case len(found) == 0:
			return nil, refusef("%s is not in %s; show the groups to see its members", want.Name, groupName(g))
		case len(found) > 1:
			return nil, usagef("%s has a member called %s on both %s and %s; say which router", groupName(g), want.Name, found[0].PCC, found[1].PCC)
		case !slices.ContainsFunc(picked, func(m lspview.Member) bool { return sameMember(m, found[0]) }):
			picked = append(picked, found[0])
		}
	}
	return picked, nil
}

func planGroupRepair(d *draft, in Intent) error {
	g, err := d.db.group(in.Group.Name)
	if err != nil {
		return err
	}
	if d.resolve.topo == nil {
		return refusef("repairing %s needs a topology; start the speaker with --topology FILE, or update its members with hops of your own", groupName(g))
	}
	members, err := d.db.memberLSPs(g.Members)
	if err != nil {
		return err
	}
	how := placeOptions{Constraints: in.Constraints, partial: true, withdraw: true, fewestMoves: in.FewestMoves}
	job, err := d.placer.job(how)
	if err != nil {
		return err
	}
	intact := !slices.ContainsFunc(members, func(c *lspChange) bool { return len(job.Broken(c.after)) > 0 })
	if intact && g.Status == lspview.Satisfied && !how.given() || len(members) == 0 {
		d.preview.ifEmpty("%s needs no repair", groupName(g))
		return d.placer.placeAndCommit(placeOptions{}, members...)
	}
	movable, err := d.placer.openMovable(in.Constraints, members)
	if err != nil {
		return err
	}
	if len(movable) == 0 {
		return refusef("no member of %s can be moved, since each is not delegated here or has a request pending; %s", groupName(g), d.preview.warnings[0])
	}
	for _, c := range movable {
		d.placer.resignalDown(c.after)
	}
	d.preview.title = "repair " + groupName(g)
	d.preview.ifEmpty("%s is as disjoint as it can be made", groupName(g))
	return d.placer.placeAndCommit(how, members...)
}
