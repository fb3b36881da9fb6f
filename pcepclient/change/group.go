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
)

func membership(g lspview.Group, shortest bool) spec.Membership {
	return spec.Membership{Association: assoc.In(g, shortest), Name: g.Name, Defined: g.Defined}
}

func groupName(g lspview.Group) string { return "group " + g.Label(g.Name) }

// group finds a group, and holds the plan to its present members.
func (d *draft) group(name string) (lspview.Group, error) {
	if name == "" {
		return lspview.Group{}, usagef("say which group, by its name or ID")
	}
	g, err := d.store.Group(d.ctx, name)
	if err == nil {
		d.checks = append(d.checks, sameMembers(d.store, g))
	}
	return g, err
}

func namesOf(subjects []*subject) string {
	var names []string
	for _, s := range subjects {
		names = append(names, s.after.Name)
	}
	return words.All(names)
}

// newMembers loads the intent's members, or describes those that are to be created.
func (d *draft) newMembers() ([]*subject, error) {
	var subjects []*subject
	for _, m := range d.Intent.Members {
		var s *subject
		var err error
		if len(m.Leaves) > 0 || m.To != "" {
			in := d.Intent
			in.Name, in.PCC, in.Root, in.Leaves, in.To = m.Name, cmp.Or(m.PCC, in.PCC), m.Root, m.Leaves, m.To
			s, err = d.newSubject(in)
		} else {
			s, err = d.load(lspview.Ref{PCC: m.PCC, Name: m.Name, PLSPID: m.PLSPID})
		}
		if err != nil {
			return nil, err
		}
		if slices.ContainsFunc(subjects, func(o *subject) bool { return o.after.Key == s.after.Key && o.after.Name == s.after.Name }) {
			return nil, usagef("%s is given twice", s)
		}
		subjects = append(subjects, s)
	}
	return subjects, nil
}

// admit puts the intent's members in a group, and places them together with
// those that it has: one placed after the others can be left with a worse path,
// or none (RFC 8800 §5.5). LSPs that already are disjoint stay where they are.
func (d *draft) admit(g lspview.Group, members, newcomers []*subject) error {
	in := d.Intent
	for i, s := range newcomers {
		if err := d.join(s, g, in.Members[i].Shortest); err != nil {
			return err
		}
	}
	creates := slices.ContainsFunc(newcomers, func(s *subject) bool { return s.before == nil })
	if !creates && in.Attributes != (Attributes{}) {
		return usagef("attributes are for the members that are created with the group; update those that exist")
	}
	all := slices.Concat(members, newcomers)
	wantsBest := in.Constraints.given() || slices.ContainsFunc(in.Members, func(m Member) bool { return m.Shortest })
	if creates || wantsBest || !d.areDisjoint(g, all) {
		if _, err := d.release(all); err != nil {
			return err
		}
	}
	return d.placeAndCommit(placing{Constraints: in.Constraints}, all...)
}

func (d *draft) areDisjoint(g lspview.Group, subjects []*subject) bool {
	for i, s := range subjects {
		shares := func(other *subject) bool { return len(place.Shared(d.topo, g.Disjointness, s.after, other.after)) > 0 }
		if !place.Resolves(d.topo, s.after) || slices.ContainsFunc(subjects[:i], shares) {
			return false
		}
	}
	return true
}

func (d *draft) join(s *subject, g lspview.Group, shortest bool) error {
	told := s.router.KnowsGroups() && (s.before == nil || s.row.Delegated)
	switch {
	case s.after.Membership(g.GroupKey) != nil:
		return refusef("%s is already in %s", s, groupName(g))
	case s.after.Name == "" && g.Defined:
		return refusef("%s has no name, by which a group could know it in another session; name it on the router", s)
	case !told && !g.Defined && !s.router.KnowsGroups():
		return refusef("%s: the router lacks the capability for disjoint groups (association type 2), and %s exists only in routers' reports; create a group here instead", s, groupName(g))
	case !told && !g.Defined:
		return s.obstacleTo(GroupAdd).err(s.String())
	case !s.router.KnowsGroups():
		d.warnf("%s lacks the capability for disjoint groups, so only this PCE will know that %s is a member", routerName(s.router.Session), s.after.Name)
	case !told:
		d.warnf("%s is not delegated here, so only this PCE will know that it is a member", s)
	}
	s.after.Groups = append(s.after.Groups, membership(g, shortest))
	return nil
}

// release frees existing members to be placed afresh, as far as they can be.
func (d *draft) release(subjects []*subject) (released []*subject, err error) {
	for _, s := range subjects {
		if s.before == nil || d.topo == nil {
			continue
		}
		if why := s.obstacleTo(Update).what; why != "" {
			d.warnf("%s cannot be moved: %s", s, why)
			continue
		}
		if err := d.Intent.Constraints.applyTo(s.after); err != nil {
			return nil, err
		}
		openLeaves(s.after, nil)
		released = append(released, s)
	}
	return released, nil
}

// loadMembers loads those of a group's members that exist.
func (d *draft) loadMembers(g lspview.Group) (subjects []*subject, err error) {
	for _, m := range g.Members {
		if m.Missing {
			continue
		}
		s, err := d.load(m.Ref())
		if err != nil {
			return nil, err
		}
		subjects = append(subjects, s)
	}
	return subjects, nil
}

func (d *draft) addToGroup() error {
	g, err := d.group(d.Intent.Group.Name)
	if err != nil {
		return err
	}
	newcomers, err := d.newMembers()
	if err != nil {
		return err
	} else if len(newcomers) == 0 {
		return usagef("say which LSPs to add to %s", groupName(g))
	}
	members, err := d.loadMembers(g)
	if err != nil {
		return err
	}
	d.Title = fmt.Sprintf("add %s to %s", namesOf(newcomers), groupName(g))
	return d.admit(g, members, newcomers)
}

func (d *draft) leaveGroup() error {
	g, err := d.group(d.Intent.Group.Name)
	if err != nil {
		return err
	}
	leaving := g.Members
	if d.Intent.Action == GroupDelete {
		d.Title = "delete " + groupName(g)
		if edit := d.editOf(g.GroupKey); edit != nil {
			edit.After = nil
		}
	} else if leaving, err = d.pickMembers(g); err != nil {
		return err
	}
	var names []string
	for _, m := range leaving {
		names = append(names, m.Name)
		d.editOf(g.GroupKey).remove(m.PCC, m.Name)
	}
	d.Title = cmp.Or(d.Title, fmt.Sprintf("take %s out of %s", words.All(names), groupName(g)))
	subjects, err := d.loadMembers(lspview.Group{Members: leaving})
	if err != nil {
		return err
	}
	for _, s := range subjects {
		s.after.Leave(g.GroupKey)
	}
	return d.placeAndCommit(placing{}, subjects...)
}

// pickMembers finds the intent's members in a group, also those that no router reports.
func (d *draft) pickMembers(g lspview.Group) (picked []lspview.Member, err error) {
	if len(d.Intent.Members) == 0 {
		return nil, usagef("say which LSPs to take out of %s", groupName(g))
	}
	for _, want := range d.Intent.Members {
		pcc := lspview.PCC(want.PCC)
		if router, err := d.router(want.PCC); err == nil {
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
		case !slices.ContainsFunc(picked, func(m lspview.Member) bool { return m.Key == found[0].Key && m.Name == found[0].Name }):
			picked = append(picked, found[0])
		}
	}
	return picked, nil
}

func (d *draft) repairGroup() error {
	g, err := d.group(d.Intent.Group.Name)
	if err != nil {
		return err
	}
	if d.topo == nil {
		return refusef("repairing %s needs a topology; start the speaker with --topology FILE, or update its members with hops of your own", groupName(g))
	}
	members, err := d.loadMembers(g)
	if err != nil {
		return err
	}
	how := placing{Constraints: d.Intent.Constraints, partial: true, withdraw: true}
	job, err := d.job(how)
	if err != nil {
		return err
	}
	sound := !slices.ContainsFunc(members, func(s *subject) bool { return len(job.Broken(s.after)) > 0 })
	if sound && g.Status == lspview.Satisfied && !how.given() || len(members) == 0 {
		d.unlessChanged("%s needs no repair", groupName(g))
		return d.placeAndCommit(placing{}, members...)
	}
	released, err := d.release(members)
	if err != nil {
		return err
	} else if len(released) == 0 {
		return refusef("no member of %s can be moved, since none is delegated here and at rest; %s", groupName(g), d.Warnings[0])
	}
	for _, s := range released {
		d.resignalDown(s.after)
	}
	d.Title = "repair " + groupName(g)
	d.unlessChanged("%s is as disjoint as it can be made", groupName(g))
	return d.placeAndCommit(how, members...)
}
