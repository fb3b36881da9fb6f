package hops

import (
	"net/netip"
	"slices"

	"github.com/pcepcon/pcepcon/pcepclient/wire"
	"github.com/pcepcon/pcepcon/tree"
)

// Options say how Groups encodes leaves.
type Options struct {
	Compress bool // use SEROs and SRROs where paths share hops
	Status   bool // give each group an S2LS object, as a report must
}

// Groups gathers leaves of the same type, status and sorts of path into groups,
// in the order first met. Each group is compressed by itself, so that it starts
// with a whole path.
func Groups(root netip.Addr, leaves []Leaf, options Options) []wire.LeafGroup {
	type key struct {
		leafType         wire.LeafType
		status           wire.Status
		intended, actual bool
	}
	type paths struct{ intended, actual []tree.Path }
	var groups []wire.LeafGroup
	var pathsOf []paths
	index := map[key]int{}
	for _, leaf := range leaves {
		k := key{leafType: leaf.Type, intended: len(leaf.Intended) > 0, actual: len(leaf.Actual) > 0}
		if options.Status {
			k.status = leaf.Status
		}
		at, exists := index[k]
		if !exists {
			at, index[k] = len(groups), len(groups)
			groups, pathsOf = append(groups, wire.LeafGroup{Type: leaf.Type, Source: root}), append(pathsOf, paths{})
			if options.Status {
				groups[at].S2LS = &wire.S2LS{Status: leaf.Status}
			}
		}
		groups[at].Leaves = append(groups[at].Leaves, leaf.Addr)
		if k.intended {
			pathsOf[at].intended = append(pathsOf[at].intended, leaf.Intended)
		}
		if k.actual {
			pathsOf[at].actual = append(pathsOf[at].actual, leaf.Actual)
		}
	}
	for i := range groups {
		groups[i].Intended = encodePaths(pathsOf[i].intended, wire.ERO, wire.SERO, options.Compress)
		groups[i].Actual = encodePaths(pathsOf[i].actual, wire.RRO, wire.SRRO, options.Compress)
	}
	return groups
}

func encodePaths(paths []tree.Path, whole, secondary wire.RouteKind, compress bool) (routes []*wire.Route) {
	if !compress {
		for _, path := range paths {
			routes = append(routes, Route(whole, path))
		}
		return routes
	}
	for _, r := range tree.Compress(paths) {
		if r.Secondary {
			routes = append(routes, Route(secondary, r.Hops))
		} else {
			routes = append(routes, Route(whole, r.Hops))
		}
	}
	return routes
}

// Compressed reports whether the groups hold a SERO or SRRO, and so need the E flag.
func Compressed(groups []wire.LeafGroup) bool {
	secondary := func(r *wire.Route) bool { return r.Kind.Secondary() }
	return slices.ContainsFunc(groups, func(g wire.LeafGroup) bool {
		return slices.ContainsFunc(g.Intended, secondary) || slices.ContainsFunc(g.Actual, secondary)
	})
}
