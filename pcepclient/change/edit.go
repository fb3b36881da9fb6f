package change

import (
	"fmt"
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
	finder := d.finderOf(s.before)
	for _, leaf := range leaves {
		if _, found := finder.find(leaf.Addr); found {
			return refusef("%s is already a leaf of %s; to give it another path, update it", d.nameOf(leaf.Addr), s)
		}
	}
	if err := d.fit(s.after, leaves); err != nil {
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
		open(s.after, nil)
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

// open has some of an LSP's leaves computed afresh; given none, all of them.
func open(l *spec.LSP, leaves []int) {
	for _, i := range leaves {
		l.Leaves[i].Open = true
	}
	for i := range l.Leaves {
		l.Leaves[i].Open = l.Leaves[i].Open || len(leaves) == 0
	}
}

// unlessChanged gives the title that the plan has if it turns out to be empty.
func (d *draft) unlessChanged(format string, args ...any) { d.idleTitle = fmt.Sprintf(format, args...) }

func (d *draft) reroute() error {
	in := d.Intent
	s, err := d.target()
	if err != nil {
		return err
	}
	if d.topo == nil {
		return refusef("%s: rerouting needs a topology; start the speaker with --topology FILE, or update the path with hops of your own", s)
	}
	if err := setParameters(s.after, in); err != nil {
		return err
	}
	picked, err := d.pickNamed(s, in.Leaves)
	if err != nil {
		return err
	}
	how := placing{Constraints: in.Constraints, partial: true}
	optimises := in.Constraints
	optimises.Avoid = nil
	if len(picked) == 0 && !optimises.given() {
		if picked, err = d.leavesToRepair(how, s); err != nil {
			return err
		}
	}
	open(s.after, picked)
	d.resignalDown(s.after)
	d.unlessChanged("%s already takes the best paths", s)
	return d.placeAndCommit(how, s)
}

// resignalDown sends the open leaves that are down even if they keep their paths,
// as a router tries again only when told (RFC 8231 §6.2). Unasked, that would never end.
func (d *draft) resignalDown(l *spec.LSP) {
	for i := range l.Leaves {
		leaf := &l.Leaves[i]
		leaf.Resignal = leaf.Open && leaf.Down && len(leaf.Path) > 0 && l.AdminUp && !d.unasked
	}
}

// leavesToRepair returns the broken leaves, if they can be mended while the rest
// stay put. Otherwise it returns none, and the whole LSP is free to move.
func (d *draft) leavesToRepair(how placing, s *subject) ([]int, error) {
	job, err := d.job(how)
	if err != nil {
		return nil, err
	}
	broken := job.Broken(s.after)
	if len(broken) == 0 || len(broken) == len(s.after.Leaves) {
		return broken, nil
	}
	unreached := func(leaves []int) int {
		trial := s.after.Clone()
		open(trial, leaves)
		return job.Unreached(d.ctx, trial)
	}
	if n := unreached(broken); n > 0 && unreached(nil) < n {
		return nil, nil
	}
	return broken, nil
}
