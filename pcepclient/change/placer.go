package change

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/lspview/words"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/place"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/spec"
	"github.com/pcepcon/pcepcon/pcepclient/internal/demand"
	"github.com/pcepcon/pcepcon/tree/topology"
)

// placer computes the paths of a plan's open leaves.
type placer struct {
	preview *preview
	db      *dbReader
	steps   *stepList
	// topo is the topology to compute on: the stored one, with any marks that the plan makes.
	topo, stored *topology.Topology
	// automatic marks a plan that no operator asked for.
	automatic bool

	// suspects are links that may have failed, in order.
	suspects []topology.LinkID
}

// placeOptions says how open leaves get their paths. See place.Job.
type placeOptions struct {
	Constraints
	partial, withdraw, fewestMoves bool
	intact                         []lspview.GroupKey
}

// avoid adds to the suspect links. It skips those numbered for a topology that has since been replaced by a smaller one.
func (p *placer) avoid(links []topology.LinkID) {
	for _, id := range links {
		if p.topo != nil && int(id) < len(p.topo.Links()) {
			p.suspects = append(p.suspects, id)
		}
	}
	slices.Sort(p.suspects)
	p.suspects = slices.Compact(p.suspects)
}

func (p *placer) job(how placeOptions) (place.Job, error) {
	if p.topo == nil && how.needTopology() {
		return place.Job{}, refusef("an objective or a constraint needs a topology to compute on; start the speaker with --topology FILE, or give the hops")
	}
	d, err := how.resolve(p.topo)
	return place.Job{
		Topology: p.topo, Suspects: p.suspects, Demand: d, MetricGiven: how.Minimize != "",
		Partial: how.partial, Withdraw: how.withdraw, FewestMoves: how.fewestMoves, Intact: how.intact,
		MayOverbook: !p.automatic && p.steps.intended != Maintenance,
	}, err
}

// placeAndCommit computes the LSPs' open leaves, together and clear of the
// other members of their groups, and adds their steps.
func (p *placer) placeAndCommit(how placeOptions, lsps ...*lspChange) error {
	job, err := p.job(how)
	if err != nil {
		return err
	}
	for _, c := range lsps {
		// An update with an empty ERO would mean that there is no path (RFC 8231 §6.2).
		hasNoPath := c.before != nil && !c.after.P2MP && len(c.after.Leaves[0].Path) == 0
		if hasNoPath && c.needsMessage(spec.Compare(c.before, c.after), attributeChanges(c.before, c.after)) {
			c.after.Leaves[0].Open = true
		}
	}
	peers, err := p.peersOf(lsps)
	if err != nil {
		return err
	}
	if err := p.fill(&job, slices.Concat(lsps, peers)); err != nil {
		return err
	}
	computes := slices.ContainsFunc(lsps, func(c *lspChange) bool { return c.after.HasOpen() })
	if computes {
		if err := p.compute(job, peers); err != nil {
			return err
		}
	}
	if p.topo != nil {
		p.db.require(samePaths(p.db.store, p.stored, lsps))
	}
	switch flags := words.All(how.notKeptByRouter()); {
	case flags == "" || p.steps.intended == Apply:
	case computes:
		p.preview.notef("for this change only: %s", flags)
	default:
		p.preview.warnf("ignored, since you gave every path: %s", flags)
	}
	for _, c := range lsps {
		p.warnOfSharing(c, slices.Concat(lsps, peers))
		if err := p.steps.commit(c); err != nil {
			return err
		}
	}
	for _, peer := range peers {
		p.steps.keep(peer)
	}
	return nil
}

// fill gives a job its LSPs, and the bandwidth that others have.
func (p *placer) fill(job *place.Job, lsps []*lspChange) (err error) {
	var open []*spec.LSP
	for _, c := range lsps {
		c.after.SIDLimits = []int{demand.MSD(c.router.Peer.Capabilities, c.after.Setup), c.router.Quirks().MaxLabels}
		job.LSPs = append(job.LSPs, c.after)
		if c.after.HasOpen() {
			open = append(open, c.after)
		}
	}
	job.Reserved, err = p.steps.bandwidth.reservedBeside(open...)
	return err
}

func (p *placer) compute(job place.Job, peers []*lspChange) error {
	if p.topo != nil {
		if lost := p.topo.Origin().Stale; !lost.IsZero() {
			p.preview.warnf("the topology is stale: its feed was lost at %s", lost.Local().Format(time.TimeOnly))
		}
	}
	report, err := job.Run(p.db.ctx)
	switch noRoom := errors.Is(err, place.ErrNoRoom); {
	case p.steps.intended == Maintenance: // It lists the LSP, and has no advice.
	case noRoom && len(peers) > 0:
		return fmt.Errorf("%w; repairing the group may make room, as that moves its other members too", err)
	case noRoom:
		return fmt.Errorf("%w; a group that is not strict would share as little as it can", err)
	}
	p.preview.notes = append(p.preview.notes, report.Notes...)
	p.preview.warnings = append(p.preview.warnings, report.Warnings...)
	return err
}

// makeRoomPerLeaf returns the LSPs to place for new leaves of a tree. If those cannot be protected while
// all other leaves stay, that is every member of the tree's per-leaf groups, to be moved as little as possible.
func (p *placer) makeRoomPerLeaf(how *placeOptions, c *lspChange) ([]*lspChange, error) {
	lsps := []*lspChange{c}
	isPerLeaf := func(in spec.Membership) bool { return in.Disjointness.PerLeaf }
	// What is to be avoided or passed is meant for the new leaves, and typed hops are to be taken as they are.
	typed := slices.ContainsFunc(c.after.Leaves[len(c.before.Leaves):], func(leaf spec.Leaf) bool { return !leaf.Open })
	if p.topo == nil || !slices.ContainsFunc(c.after.Groups, isPerLeaf) || typed || how.notKeptByRouter() != nil {
		return lsps, nil
	}
	peers, err := p.peersOf(lsps)
	if err != nil {
		return nil, err
	}
	job, err := p.job(*how)
	if err == nil {
		err = p.fill(&job, slices.Concat(lsps, peers))
	}
	if err != nil || job.Fits(p.db.ctx) {
		return lsps, err
	}
	how.fewestMoves = true
	for _, peer := range peers {
		shares := func(in spec.Membership) bool { return isPerLeaf(in) && c.after.Membership(in.GroupKey) != nil }
		if slices.ContainsFunc(peer.after.Groups, shares) && peer.obstacleTo(Update).what == "" {
			lsps = append(lsps, peer)
		}
	}
	for _, member := range lsps {
		// Adding a leaf is no reason to repair another.
		broken := job.Broken(member.after)
		for i := range member.after.Leaves {
			leaf := &member.after.Leaves[i]
			leaf.Open = leaf.Open || !slices.Contains(broken, i)
		}
	}
	return lsps, nil
}

// peersOf loads the other members of the groups of those LSPs whose paths change.
func (p *placer) peersOf(lsps []*lspChange) (peers []*lspChange, err error) {
	seen := map[lspview.Key]bool{}
	for _, c := range lsps {
		seen[c.after.Key] = true
	}
	for _, c := range lsps {
		if len(c.after.Groups) == 0 || !c.after.HasOpen() && !c.changesPaths() {
			continue
		}
		for _, in := range c.after.Groups {
			// A group that this plan creates is not in the store yet.
			group, _ := p.db.store.Group(p.db.ctx, in.RowID())
			for _, m := range group.Members {
				if m.Missing {
					peers = append(peers, p.expectedBack(group, m, slices.Concat(lsps, peers))...)
				}
				if m.Missing || seen[m.Key] {
					continue
				}
				seen[m.Key] = true
				peer, err := p.db.lsp(m.Ref())
				if err != nil {
					return nil, err
				}
				if planned := p.steps.planned[m.Key]; planned != nil {
					peer.after = planned.Clone()
				}
				peers = append(peers, peer)
			}
		}
	}
	return peers, nil
}

// expectedBack returns a member that is gone from its router on the paths that it will
// have again, so that those are left free. It returns none if that LSP is among known.
func (p *placer) expectedBack(g lspview.Group, m lspview.Member, known []*lspChange) []*lspChange {
	want := p.db.changes.intended.Get(m.PCC, m.Name)
	router, err := p.db.router(string(m.PCC))
	if want == nil || !want.Created || err != nil || slices.ContainsFunc(known, func(c *lspChange) bool { return refOf(c.after) == refOf(&want.Spec) }) {
		return nil
	}
	l := asNew(&want.Spec)
	l.Node, l.Leaves = router.Node, slices.DeleteFunc(l.Leaves, func(leaf spec.Leaf) bool { return leaf.Open })
	l.Groups = []spec.Membership{membership(g, m.Shortest)}
	return []*lspChange{{router: router, before: l, after: l}}
}

// warnOfSharing warns of a typed path that breaks a group.
func (p *placer) warnOfSharing(c *lspChange, others []*lspChange) {
	if len(c.after.Groups) == 0 || !c.changesPaths() {
		return
	}
	for _, in := range c.after.Groups {
		for _, other := range others {
			theirs := other.after.Membership(in.GroupKey)
			if other == c || theirs == nil || in.Shortest && theirs.Shortest || in.Relaxed() {
				continue
			}
			if shared := place.Shared(p.topo, in.Disjointness, c.after, other.after); len(shared) > 0 {
				names := []string{c.after.Name, other.after.Name}
				slices.Sort(names)
				p.preview.warnf("group %s will not be disjoint: %s share %s", in.Label(in.Name), words.All(names), words.All(shared))
			}
		}
	}
}

// leavesToRepair returns the broken leaves, if they can be repaired while the rest stay put. Otherwise
// it returns none, and the whole LSP is free to move: as little as possible, if anything is broken.
func (p *placer) leavesToRepair(how placeOptions, c *lspChange) (leaves []int, fewestMoves bool, err error) {
	job, err := p.job(how)
	if err != nil {
		return nil, false, err
	}
	broken := job.Broken(c.after)
	if len(broken) == 0 || len(broken) == len(c.after.Leaves) {
		return broken, false, nil
	}
	job.Reserved, err = p.steps.bandwidth.reservedBeside(c.after)
	unreached := func(leaves []int) int {
		trial := c.after.Clone()
		openLeaves(trial, leaves)
		return job.Unreached(p.db.ctx, trial)
	}
	if n := unreached(broken); n > 0 && unreached(nil) < n {
		return nil, true, err
	}
	return broken, false, err
}

// resignalDown sends the open leaves that are down even if they keep their paths,
// as a router tries again only when told (RFC 8231 §6.2). An automatic repair would do so for ever.
func (p *placer) resignalDown(l *spec.LSP) {
	for i := range l.Leaves {
		leaf := &l.Leaves[i]
		leaf.Resignal = leaf.Open && leaf.Down && len(leaf.Path) > 0 && l.AdminUp && !p.automatic
	}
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

// openMovable opens every leaf of those existing LSPs that can be updated, and returns them.
func (p *placer) openMovable(constraints Constraints, lsps []*lspChange) (opened []*lspChange, err error) {
	for _, c := range lsps {
		if c.before == nil || p.topo == nil {
			continue
		}
		if why := c.obstacleTo(Update).what; why != "" {
			p.preview.warnf("%s cannot be moved: %s", c, why)
			continue
		}
		if err := constraints.applyTo(c.after); err != nil {
			return nil, err
		}
		openLeaves(c.after, nil)
		opened = append(opened, c)
	}
	return opened, nil
}
