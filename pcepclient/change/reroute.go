package change

import (
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/spec"
)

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
	openLeaves(s.after, picked)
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
		openLeaves(trial, leaves)
		return job.Unreached(d.ctx, trial)
	}
	if n := unreached(broken); n > 0 && unreached(nil) < n {
		return nil, nil
	}
	return broken, nil
}
