package vet

import (
	"errors"
	"fmt"
	"slices"

	"github.com/pcepcon/pcepcon/pcepclient/change/internal/place"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/spec"
	"github.com/pcepcon/pcepcon/tree/topology"
)

// mostDoubts keeps a large tree from burying its preview.
const mostDoubts = 5

// doubts lists what the topology has against the paths. It may be out of date, so they are only warnings.
func (c Change) doubts(placed []spec.Leaf) (doubts []string) {
	root, rooted := place.RootOf(c.Topology, c.After)
	if !rooted {
		return nil
	}
	add := func(format string, args ...any) {
		if doubt := fmt.Sprintf(format, args...); len(doubts) < mostDoubts && !slices.Contains(doubts, doubt) {
			doubts = append(doubts, doubt)
		}
	}
	for _, leaf := range placed {
		route, err := c.Topology.Resolve(root, leaf.Path)
		if doubt, ok := errors.AsType[*topology.ResolveError](err); ok && doubt.Doubt == topology.NotAdjacent {
			add("no link leads from %s to %s in the topology; a hop that is not adjacent is written loose:HOP",
				c.Topology.Node(doubt.From).Name, c.Topology.Node(doubt.To).Name)
		}
		for _, id := range route.Links {
			if id == topology.NoLink {
				continue
			}
			switch link, name := c.Topology.Link(id), c.Topology.LinkName(id); {
			case !c.Topology.Forwards(id):
				add("crosses %s, which is marked down", name)
			case link.State == topology.Drained:
				add("crosses %s, which is drained", name)
			case link.Bandwidth > 0 && link.Bandwidth < *spec.Or(c.After.Bandwidth, 0):
				add("crosses %s, which has only %s", name, topology.FormatBandwidth(link.Bandwidth))
			}
		}
	}
	return doubts
}
