package change

import (
	"cmp"
	"slices"

	"github.com/pcepcon/pcepcon/pcepclient/change/internal/spec"
)

func (d *draft) add() error {
	in := d.Intent
	if len(in.Leaves) == 0 {
		return usagef("say which leaves to add")
	}
	leaves, err := d.parseLeaves(in.Leaves)
	if err != nil {
		return err
	}
	s, err := d.target()
	if err != nil {
		return err
	}
	for i, at := range d.locate(s.before, leaves) {
		if at >= 0 {
			return refusef("%s is already a leaf of %s; to give it another path, update it", d.nameOf(leaves[i].Addr), s)
		}
	}
	if err := cmp.Or(d.checkNodesDiffer(leaves), d.fit(s.after, leaves)); err != nil {
		return err
	}
	s.after.Leaves = append(s.after.Leaves, leaves...)
	if err := setParameters(s.after, in); err != nil {
		return err
	}
	return d.placeAndCommit(placing{Constraints: in.Constraints}, s)
}

func (d *draft) prune() error {
	in := d.Intent
	if len(in.Leaves)+len(in.Branches) == 0 {
		return usagef("say which leaves to prune, or which branch")
	}
	s, err := d.target()
	if err != nil {
		return err
	}
	picked, err := d.pickNamed(s, in.Leaves)
	if err != nil {
		return err
	}
	for _, branch := range in.Branches {
		behind, err := d.behind(s, branch)
		if err != nil {
			return err
		}
		picked = append(picked, behind...)
	}
	pruned := make([]bool, len(s.before.Leaves))
	for _, i := range picked {
		pruned[i] = true
	}
	s.after.Leaves = s.after.Leaves[:0]
	for i, leaf := range s.before.Leaves {
		if !pruned[i] {
			s.after.Leaves = append(s.after.Leaves, leaf)
		}
	}
	return d.commit(s)
}

func (d *draft) update() error {
	in := d.Intent
	if in.To != "" {
		in.Leaves = append(slices.Clip(in.Leaves), in.To)
	}
	if len(in.Leaves) == 0 && in.Attributes == (Attributes{}) && !in.Constraints.given() {
		return usagef("say what to update: the path of a leaf, or an attribute such as the bandwidth")
	}
	typed, err := d.parseLeaves(in.Leaves)
	if err != nil {
		return err
	}
	s, err := d.target()
	if err != nil {
		return err
	}
	picked, err := d.pick(s, typed)
	if err != nil {
		return err
	}
	if err := d.fit(s.after, typed); err != nil {
		return err
	}
	for i, at := range picked {
		d.setTyped(&s.after.Leaves[at], typed[i])
	}
	if len(typed) == 0 && in.Constraints.given() {
		openLeaves(s.after, nil)
	}
	if err := setParameters(s.after, in); err != nil {
		return err
	}
	d.unlessChanged("%s is already as asked", s)
	return d.placeAndCommit(placing{Constraints: in.Constraints}, s)
}

// setTyped gives a leaf the path that was typed for it. With none, it is
// computed, or left to the router where it cannot be. One that is down is sent whatever its path.
func (d *draft) setTyped(leaf *spec.Leaf, typed spec.Leaf) {
	leaf.Resignal = leaf.Down
	if _, known := d.topo.NodeAt(leaf.Addr); known && typed.Open {
		leaf.Open = true
		return
	}
	leaf.SetPath(typed.Path)
	leaf.Open = typed.Open
}

// openLeaves has some of an LSP's leaves computed afresh; given none, all of them.
func openLeaves(l *spec.LSP, leaves []int) {
	for _, i := range leaves {
		l.Leaves[i].Open = true
	}
	if len(leaves) == 0 {
		for i := range l.Leaves {
			l.Leaves[i].Open = true
		}
	}
}
