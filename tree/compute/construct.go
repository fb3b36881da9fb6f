package compute

import (
	"cmp"
	"context"
	"slices"

	"github.com/pcepcon/pcepcon/tree/compute/internal/graph"
	"github.com/pcepcon/pcepcon/tree/compute/internal/steiner"
)

// construct returns a good layout under w that meets every constraint, or nil if it finds none.
func (l *lsp) construct(ctx context.Context, w graph.Weights, effort steiner.Effort) *layout {
	ideal, _ := l.bestUnder(ctx, w, effort)
	if ideal == nil || l.meetsConstraints(ideal) {
		return ideal
	}
	var best *layout
	consider := func(lay *layout) {
		if lay != nil && l.meetsConstraints(lay) && (best == nil || l.priceOf(lay, w) < l.priceOf(best, w)) {
			best = lay
		}
	}
	for _, b := range l.demand.Bounds {
		if safe := l.favouring(ctx, w, b); safe != nil {
			consider(safe)
			consider(l.mend(ideal, safe))
		}
	}
	if arcs, missed := l.graftAll(ctx, w); len(missed) == 0 {
		consider(l.newLayout(arcs, false))
	}
	return best
}

// priceOf is a layout's score plus whatever w adds to the LSP's own weights.
func (l *lsp) priceOf(lay *layout, w graph.Weights) int64 {
	return lay.score.main + w.Sum(lay.arcs) - l.kept.weights.Sum(lay.arcs)
}

// favouring returns the tree that does best on the metric of a bound.
func (l *lsp) favouring(ctx context.Context, w graph.Weights, b Bound) *layout {
	other := *l
	if other.demand.Objective = SPT; b.WholeTree {
		other.demand.Objective = MCT
	}
	measured := slices.Clone(w)
	for a := range graph.Arc(len(w)) {
		if w[a] != graph.Closed {
			if measured[a] = l.cost(a, b.Metric); b.WholeTree && l.kept.has[a] {
				measured[a] = 0
			}
		}
	}
	if lay := other.guess(ctx, measured, steiner.Quick); lay != nil {
		return l.newLayout(lay.arcs, false)
	}
	return nil
}

// mend gives the leaves whose paths break a bound the paths that they have in a safer tree.
func (l *lsp) mend(cheap, safe *layout) *layout {
	spare := graph.NewSearch(l.Graph)
	spare.Start(l.root)
	l.divert(spare, safe.arcs)
	tree := l.trace(cheap.arcs)
	for _, leaf := range l.leaves {
		if !l.allowsPath(tree.PathTo(leaf)) {
			l.divert(tree, spare.PathTo(leaf))
		}
	}
	return l.newLayout(tree.TreeTo(l.leaves), false)
}

// guess is bestUnder under weights that leave out some valid trees, so that its answer proves nothing.
func (l *lsp) guess(ctx context.Context, w graph.Weights, effort steiner.Effort) *layout {
	lay, _ := l.bestUnder(ctx, w, effort)
	if lay != nil {
		lay.exact = false
	}
	return lay
}

// graftAll grafts the leaves one at a time, in a few orders, and returns the best
// tree with the leaves that it misses.
func (l *lsp) graftAll(ctx context.Context, w graph.Weights) (best []graph.Arc, missed []graph.Node) {
	const tries = 6
	order, dist := slices.Clone(l.leaves), l.search.From(w, l.root)
	slices.SortStableFunc(order, func(a, b graph.Node) int { return cmp.Compare(dist[a], dist[b]) })
	var price int64
	for try := 0; try < tries && (try < 2 || len(missed) > 0); try++ {
		arcs, left := l.graftInOrder(ctx, w, order)
		if p := l.priceOf(l.newLayout(arcs, false), w); try == 0 || len(left) < len(missed) || len(left) == len(missed) && p < price {
			best, missed, price = arcs, left, p
		}
		if try == 0 {
			slices.Reverse(order)
		} else { // those that missed out go first
			order = slices.Concat(left, without(order, left))
		}
	}
	return best, missed
}

func without(nodes, unwanted []graph.Node) []graph.Node {
	sorted := union(unwanted, nil)
	return slices.DeleteFunc(nodes, func(v graph.Node) bool {
		_, found := slices.BinarySearch(sorted, v)
		return found
	})
}

func (l *lsp) graftInOrder(ctx context.Context, w graph.Weights, order []graph.Node) (arcs []graph.Arc, left []graph.Node) {
	p, taken := l.kept.under(w), make([]bool, l.Arcs())
	for _, leaf := range order {
		var path []graph.Arc
		if ctx.Err() == nil {
			path, _ = l.boundedPath(ctx, p, leaf)
		}
		if path == nil {
			left = append(left, leaf)
		}
		for _, a := range path {
			if !p.has[a] {
				l.extend(&p, a)
				l.forbidBranch(&p, l.Tail(a))
			}
			if !taken[a] {
				taken[a], arcs = true, append(arcs, a)
			}
		}
	}
	return arcs, left
}

// asItIs returns the layout of the leaves' present routes, or nil if they do not all serve under w.
func (l *lsp) asItIs(ctx context.Context, w graph.Weights) *layout {
	if len(l.current) == 0 {
		return nil
	}
	only := slices.Repeat(graph.Weights{graph.Closed}, len(w))
	for _, a := range l.current {
		only[a] = w[a]
	}
	if lay := l.guess(ctx, only, steiner.Sketch); lay != nil && l.meetsConstraints(lay) {
		return lay
	}
	return nil
}
