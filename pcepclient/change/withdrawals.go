package change

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/place"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/spec"
	"github.com/pcepcon/pcepcon/tree/topology"
)

// This file follows a topology that changes under the plans.

const (
	// --auto repairs what a withdrawn link hits once the link has stayed down for holdDown. If the
	// link had come back less than flapMemory before, it waits for flapHoldDown instead.
	holdDown     = 3 * time.Second
	flapHoldDown = 15 * time.Second
	// flapMemory is also how long --auto keeps new paths off a link that has come back.
	flapMemory = 2 * time.Minute
)

// addWithdrawn adds the LSPs that cross a link which the IGP has withdrawn.
func (s *repairSearch) addWithdrawn(topo *topology.Topology) {
	hits := s.store.Withdrawals(s.ctx, topo)
	for _, id := range slices.Sorted(maps.Keys(hits)) {
		link, first := topo.Link(id), len(s.needs)
		for _, key := range hits[id] {
			s.addLSP(key, fmt.Sprintf("%s crosses %s, which the IGP has withdrawn", s.detail(key).Name, lspview.Inert(topo.LinkName(id))))
		}
		wait := holdDown
		if link.Withdrawn.Sub(link.Restored) < flapMemory {
			wait = flapHoldDown
		}
		for i := range s.needs[first:] {
			s.needs[first+i].notBefore = later(s.needs[first+i].notBefore, link.Withdrawn.Add(wait))
		}
	}
}

// flapping returns the links that have just come back, and may fail again.
func flapping(topo *topology.Topology) (links []topology.LinkID) {
	if topo == nil {
		return nil
	}
	now := time.Now()
	for id := range topology.LinkID(len(topo.Links())) {
		if l := topo.Link(id); l.Withdrawn.IsZero() && !l.Restored.IsZero() && now.Sub(l.Restored) < flapMemory {
			links = append(links, id)
		}
	}
	return links
}

// samePaths holds a plan to the nodes and links that its new paths cross. A change elsewhere in the
// topology does not matter to it. All of an LSP's paths count if it gets no new one, or is in a group.
func samePaths(store *lspview.Store, was *topology.Topology, changes []*lspChange) precondition {
	type heldPaths struct {
		name   string
		root   topology.NodeID
		leaves []spec.Leaf
	}
	var lsps []heldPaths
	for _, c := range changes {
		diff := spec.Compare(c.before, c.after)
		leaves := slices.Concat(diff.Added, diff.Moved)
		if len(leaves) == 0 || len(c.after.Groups) > 0 {
			leaves = c.after.Leaves
		}
		if root, known := place.RootOf(was, c.after); known {
			lsps = append(lsps, heldPaths{c.after.Name, root, leaves})
		}
	}
	return func(context.Context) error {
		now := store.Topology()
		if now == was {
			return nil
		}
		if now == nil {
			return errors.New("the topology has gone")
		}
		for _, l := range lsps {
			for _, leaf := range l.leaves {
				if change := now.ChangeOnPath(was, l.root, leaf.Path); change != "" {
					return fmt.Errorf("the topology has changed on the path of %s (%s)", l.name, lspview.Inert(change))
				}
			}
		}
		return nil
	}
}
