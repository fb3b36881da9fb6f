package compute

import (
	"context"
	"slices"
	"time"

	"github.com/pcepcon/pcepcon/tree/compute/internal/graph"
	"github.com/pcepcon/pcepcon/tree/topology"
)

// Tree places one LSP, reaching as many of its leaves as it can. It returns the
// best that it has found when ctx ends, or after a second if ctx has no deadline.
func Tree(ctx context.Context, t *topology.Topology, d Demand) Placement {
	ctx, cancel := withBudget(ctx)
	defer cancel()
	l := newLSP(newNetwork(t), d)
	alone := l.placeAlone(ctx)
	p := l.placement(alone.arcs)
	p.Optimal, p.Reason = alone.exact && alone.sure, alone.reason
	return p
}

func withBudget(ctx context.Context) (context.Context, context.CancelFunc) {
	if _, ok := ctx.Deadline(); ok {
		return context.WithCancel(ctx)
	}
	return context.WithTimeout(ctx, defaultBudget)
}

// solo is how an LSP fares with no regard to others.
type solo struct {
	*layout
	reason string // why it misses some leaves, or ""
	sure   bool   // no tree reaches them all, if it does miss some
}

// placeAlone drops from l.leaves those that no path reaches, and places the rest.
func (l *lsp) placeAlone(ctx context.Context) solo {
	reason, sure := l.dropUnreachable(ctx)
	s := newSolver(l.network, []*lsp{l}, nil)
	s.solveAlone(ctx)
	if s.best != nil {
		s.moveFewest(ctx)
		return solo{&layout{s.best.layouts[0].arcs, s.best.score, s.isOptimal()}, reason, sure}
	}
	arcs, missed := l.graftAll(ctx, l.kept.weights)
	l.leaves = without(l.leaves, missed)
	switch {
	case len(missed) == 0:
	case s.isImpossible():
		reason = joinReasons(reason, "each leaf has a path, but no one tree to them all meets the constraints")
	default:
		reason, sure = joinReasons(reason, "the search ended before it found a tree to every leaf that meets the constraints"), false
	}
	return solo{l.newLayout(arcs, false), reason, sure}
}

// dropUnreachable says why it dropped leaves, if it did, and whether that is proved.
func (l *lsp) dropUnreachable(ctx context.Context) (reason string, sure bool) {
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
	sure = true
	if l.limitsPaths() {
		shortest := graph.NewSearch(l.Graph)
		shortest.From(l.kept.weights, l.root)
		drop(func(leaves []graph.Node) string { return l.whyOutOfBounds(leaves, sure) }, func(v graph.Node) bool {
			if path := shortest.PathTo(v); ctx.Err() != nil || l.allowsPath(path) && l.overspent(l.added(path)) == nil {
				return false
			}
			path, finished := l.boundedPath(ctx, l.kept, v)
			sure = sure && (finished || path != nil)
			return path == nil
		})
	}
	return reason, sure
}

// defaultBudget is how long a search may run when its context has no deadline.
const defaultBudget = time.Second
