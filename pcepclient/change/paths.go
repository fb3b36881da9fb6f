package change

import (
	"errors"
	"fmt"
	"slices"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/lspview/words"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/place"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/spec"
	"github.com/pcepcon/pcepcon/tree/topology"
)

// placing says how open leaves get their paths. See place.Job.
type placing struct {
	Constraints
	partial, withdraw bool
}

func (d *draft) job(how placing) (place.Job, error) {
	if d.topo == nil && how.steers() {
		return place.Job{}, refusef("an objective or a constraint needs a topology to compute on; start the speaker with --topology FILE, or give the hops")
	}
	demand, err := how.resolve(d.topo)
	return place.Job{
		Topology: d.topo, Suspects: d.suspects, Demand: demand, MetricGiven: how.Minimize != "",
		Partial: how.partial, Withdraw: how.withdraw,
	}, err
}

// placeAndCommit computes the subjects' open leaves, together and clear of the
// other members of their groups, and adds their steps.
func (d *draft) placeAndCommit(how placing, subjects ...*subject) error {
	job, err := d.job(how)
	if err != nil {
		return err
	}
	for _, s := range subjects {
		// An update with an empty ERO would mean that there is no path (RFC 8231 §6.2).
		if l := s.after; s.before != nil && !l.P2MP && len(l.Leaves[0].Path) == 0 &&
			d.needsMessage(s, spec.Compare(s.before, l), attributeChanges(s.before, l)) {
			l.Leaves[0].Open = true
		}
		job.LSPs = append(job.LSPs, s.after)
	}
	peers, err := d.peersOf(subjects)
	if err != nil {
		return err
	}
	computes := slices.ContainsFunc(job.LSPs, (*spec.LSP).HasOpen)
	if computes {
		if err := d.compute(job, peers); err != nil {
			return err
		}
	}
	switch flags := words.All(how.fleeting()); {
	case flags == "" || d.Intent.Action == Apply:
	case computes:
		d.notef("later changes will not remember %s", flags)
	default:
		d.warnf("every path is given, so nothing comes of %s", flags)
	}
	for _, s := range subjects {
		d.warnOfSharing(s, slices.Concat(subjects, peers))
		if err := d.commit(s); err != nil {
			return err
		}
	}
	for _, peer := range peers {
		d.Kept = append(d.Kept, d.keptStep(peer))
	}
	return nil
}

func (d *draft) compute(job place.Job, peers []*subject) error {
	for _, peer := range peers {
		job.LSPs = append(job.LSPs, peer.after)
	}
	if d.topo != nil {
		d.relyOnTopology()
		job.Reserved = d.reservations(job.LSPs)
	}
	report, err := job.Run(d.ctx)
	if errors.Is(err, place.ErrNoRoom) && len(peers) > 0 {
		return fmt.Errorf("%w; repairing the group may make room, as that moves its other members too", err)
	} else if errors.Is(err, place.ErrNoRoom) {
		return fmt.Errorf("%w; a group that is not strict would share as little as it can", err)
	}
	d.Notes, d.Warnings = append(d.Notes, report.Notes...), append(d.Warnings, report.Warnings...)
	return err
}

// reservations reads what is in use on each link, once, and only if it can matter.
func (d *draft) reservations(lsps []*spec.LSP) []float64 {
	needs := func(l *spec.LSP) bool { return *spec.Or(l.Bandwidth, 0) > 0 }
	limits := func(l topology.Link) bool { return l.Bandwidth > 0 }
	if d.reserved != nil || !slices.ContainsFunc(lsps, needs) || !slices.ContainsFunc(d.topo.Links(), limits) {
		return d.reserved
	}
	links, err := d.store.Links(d.ctx, lspview.Window{})
	if err == nil && len(links.Rows) == len(d.topo.Links()) {
		d.reserved = make([]float64, len(links.Rows))
		for _, link := range links.Rows {
			d.reserved[link.Index] = link.Reserved
		}
	}
	return d.reserved
}

// peersOf loads the other members of the groups of those subjects whose paths change.
func (d *draft) peersOf(subjects []*subject) (peers []*subject, err error) {
	seen := map[lspview.Key]bool{}
	for _, s := range subjects {
		seen[s.after.Key] = true
	}
	for _, s := range subjects {
		if len(s.after.Groups) == 0 || !s.after.HasOpen() && !placesLeaves(s) {
			continue
		}
		for _, in := range s.after.Groups {
			// A group that this plan creates is not in the store yet.
			group, _ := d.store.Group(d.ctx, in.RowID())
			for _, m := range group.Members {
				if m.Missing || seen[m.Key] {
					continue
				}
				seen[m.Key] = true
				peer, err := d.load(m.Ref())
				if err != nil {
					return nil, err
				}
				if planned := d.planned[m.Key]; planned != nil {
					peer.after = planned.Clone()
				}
				peers = append(peers, peer)
			}
		}
	}
	return peers, nil
}

func placesLeaves(s *subject) bool {
	diff := spec.Compare(s.before, s.after)
	return len(diff.Added)+len(diff.Moved)+len(diff.Joined) > 0
}

// warnOfSharing tells of a path, given rather than computed, that breaks a group.
func (d *draft) warnOfSharing(s *subject, others []*subject) {
	if len(s.after.Groups) == 0 || !placesLeaves(s) {
		return
	}
	for _, in := range s.after.Groups {
		for _, other := range others {
			theirs := other.after.Membership(in.GroupKey)
			if other == s || theirs == nil || in.Shortest && theirs.Shortest || in.Relaxed() {
				continue
			}
			if shared := place.Shared(d.topo, in.Disjointness, s.after, other.after); len(shared) > 0 {
				names := []string{s.after.Name, other.after.Name}
				slices.Sort(names)
				d.warnf("group %s will not be disjoint: %s share %s", in.Label(in.Name), words.All(names), words.All(shared))
			}
		}
	}
}
