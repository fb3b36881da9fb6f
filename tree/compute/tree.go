package compute

import (
	"context"
	"slices"

	"github.com/pcepcon/pcepcon/tree/compute/internal/graph"
	"github.com/pcepcon/pcepcon/tree/topology"
)

// Tree places one LSP, reaching as many of its leaves as it can. It returns the
// best that it has found when ctx ends, or after a second if ctx has no deadline.
func Tree(ctx context.Context, t *topology.Topology, d Demand) Placement {
	return placeOne(ctx, t, d, bestTree)
}

// Reach is Tree for a caller that asks only which leaves can be reached. It returns the first tree that it finds.
func Reach(ctx context.Context, t *topology.Topology, d Demand) Placement {
	d.Objective, d.FewestMoves = SPT, false
	return placeOne(ctx, t, d, anyTree)
}

func placeOne(ctx context.Context, t *topology.Topology, d Demand, how thoroughness) Placement {
	l := newLSP(newNetwork(t), d)
	ctx, cancel := l.withBudget(ctx)
	defer cancel()
	spread, canSpread := l.nodeSegment()
	if canSpread && l.prefersNodeSegment() {
		return spread
	}
	alone := l.placeAlone(ctx, how)
	p := l.placement(alone.arcs)
	p.Optimal, p.Reason = alone.exact && alone.proved, alone.reason
	if canSpread && len(p.Unreachable) > 0 {
		return spread
	}
	return p
}

// thoroughness is how long the search for one LSP goes on once it has a valid tree.
type thoroughness int

const (
	anyTree  thoroughness = iota // no longer
	goodTree                     // a few turns
	bestTree                     // until that is proved, or time runs out
)

// aloneResult is the placement of an LSP with no regard to others.
type aloneResult struct {
	*routing
	reason string // why it misses some leaves, or ""
	proved bool   // no tree reaches them all, if it does miss some
}

// placeAlone drops from l.leaves those that no path reaches, and places the rest.
func (l *lsp) placeAlone(ctx context.Context, how thoroughness) aloneResult {
	reason, proved := l.dropUnreachable(ctx)
	s := newSolver(l.network, []*lsp{l}, nil)
	s.anyWillDo = how == anyTree
	s.solveAlone(ctx, how)
	if s.best != nil {
		s.restoreCurrent(ctx)
		return aloneResult{&routing{s.best.routings[0].arcs, s.best.score, s.isOptimal()}, reason, proved}
	}
	arcs, missed := l.graftAll(ctx, l.kept.weights)
	l.leaves = without(l.leaves, missed)
	switch {
	case len(missed) == 0:
	case s.isImpossible():
		reason = joinReasons(reason, "each leaf has a path, but no single tree to all of them meets the constraints")
	default:
		reason, proved = joinReasons(reason, "the search ended before it found a tree to every leaf that meets the constraints"), false
	}
	return aloneResult{l.newRouting(arcs, false), reason, proved}
}

// dropUnreachable says why it dropped leaves, if it did, and whether that is proved.
func (l *lsp) dropUnreachable(ctx context.Context) (reason string, proved bool) {
	drop := func(why func([]graph.Node) string, unreachable func(graph.Node) bool) {
		var dropped []graph.Node
		l.leaves = slices.DeleteFunc(l.leaves, func(v graph.Node) bool {
			if !unreachable(v) {
				return false
			}
			dropped = append(dropped, v)
			return true
		})
		if len(dropped) > 0 {
			l.guide, reason = nil, joinReasons(reason, why(dropped))
		}
	}
	dist := l.search.From(l.kept.weights, l.root)
	drop(l.whyCutOff, func(v graph.Node) bool { return dist[v] == graph.Closed })
	proved = true
	if l.limitsPaths() {
		shortest := graph.NewSearch(l.Graph)
		shortest.From(l.kept.weights, l.root)
		drop(func(leaves []graph.Node) string { return l.whyOutOfBounds(leaves, proved) }, func(v graph.Node) bool {
			path := shortest.PathTo(v)
			shortestServes := l.allowsPath(path) && l.exceededBound(l.added(path)) == nil
			if shortestServes || ctx.Err() != nil {
				return false
			}
			path, finished := l.boundedPath(ctx, l.kept, v)
			proved = proved && (finished || path != nil)
			return path == nil
		})
	}
	return reason, proved
}
