package change

import (
	"cmp"
	"net/netip"
	"slices"

	"github.com/pcepcon/pcepcon/pcepclient/change/internal/spec"
)

func planAdd(d *draft, in Intent) error {
	if len(in.Leaves) == 0 {
		return usagef("say which leaves to add")
	}
	leaves, err := d.resolve.parseLeaves(in.Leaves)
	if err != nil {
		return err
	}
	c, err := d.leavesTarget(in)
	if err != nil {
		return err
	}
	for i, at := range d.resolve.locate(c.before, leaves) {
		if at >= 0 {
			return refusef("%s is already a leaf of %s; to give it another path, update it", d.resolve.topo.NameOf(leaves[i].Addr), c)
		}
	}
	if err := cmp.Or(d.resolve.checkNodesDiffer(leaves), d.resolve.fit(c.after, leaves), setParameters(c.after, in)); err != nil {
		return err
	}
	c.after.Leaves = append(c.after.Leaves, leaves...)
	how := placeOptions{Constraints: in.Constraints}
	lsps, err := d.placer.makeRoomPerLeaf(&how, c)
	if err != nil {
		return err
	}
	return d.placer.placeAndCommit(how, lsps...)
}

func planPrune(d *draft, in Intent) error {
	if len(in.Leaves)+len(in.Branches) == 0 {
		return usagef("say which leaves to prune, or which branch")
	}
	c, err := d.leavesTarget(in)
	if err != nil {
		return err
	}
	picked, err := d.resolve.pickNamed(c, in)
	if err != nil {
		return err
	}
	for _, branch := range in.Branches {
		behind, err := d.resolve.behind(c, branch)
		if err != nil {
			return err
		}
		picked = append(picked, behind...)
	}
	pruned := map[netip.Addr]bool{}
	for _, i := range picked {
		pruned[c.after.Leaves[i].Addr] = true
	}
	c.after.Leaves = slices.DeleteFunc(c.after.Leaves, func(leaf spec.Leaf) bool { return pruned[leaf.Addr] })
	return d.steps.commit(c)
}

func planUpdate(d *draft, in Intent) error {
	if in.To != "" {
		in.Leaves = append(slices.Clip(in.Leaves), in.To)
	}
	if len(in.Leaves)+len(in.Flows)+len(in.RemoveFlows) == 0 && in.Attributes == (Attributes{}) && !in.Constraints.given() {
		return usagef("say what to update: the path of a leaf, or an attribute such as the bandwidth")
	}
	typed, err := d.resolve.parseLeaves(in.Leaves)
	if err != nil {
		return err
	}
	c, err := d.leavesTarget(in)
	if err != nil {
		return err
	}
	picked, err := d.resolve.pick(c, typed)
	if err != nil {
		return err
	}
	if err := cmp.Or(d.resolve.fit(c.after, typed), setParameters(c.after, in)); err != nil {
		return err
	}
	for i, at := range picked {
		d.resolve.setTyped(&c.after.Leaves[at], typed[i])
	}
	if len(typed) == 0 && in.Constraints.given() {
		openLeaves(c.after, nil)
	}
	d.preview.ifEmpty("%s already has those values", c)
	return d.placer.placeAndCommit(placeOptions{Constraints: in.Constraints}, c)
}

func planReroute(d *draft, in Intent) error {
	c, err := d.leavesTarget(in)
	if err != nil {
		return err
	}
	if d.resolve.topo == nil {
		return refusef("%s: rerouting needs a topology; start the speaker with --topology FILE, or update the path with hops of your own", c)
	}
	picked, err := d.resolve.pickNamed(c, in)
	if err := cmp.Or(setParameters(c.after, in), err); err != nil {
		return err
	}
	how := placeOptions{Constraints: in.Constraints, partial: true}
	besidesAvoid := in.Constraints
	besidesAvoid.Avoid = nil
	if len(picked) == 0 && !besidesAvoid.given() {
		picked, how.fewestMoves, err = d.placer.leavesToRepair(how, c)
		if err != nil {
			return err
		}
	}
	openLeaves(c.after, picked)
	d.placer.resignalDown(c.after)
	d.preview.ifEmpty("%s already takes the best paths", c)
	return d.placer.placeAndCommit(how, c)
}
