package change

import (
	"slices"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/spec"
	"github.com/pcepcon/pcepcon/tree"
)

// A change to a few leaves of a large tree is planned on an excerpt: those leaves, and one
// example of each thing that the checks look for among the others. The checks need not know that.

// largeTree is the number of leaves past which a brief plan leaves some out. A preview draws no such tree whole.
const largeTree = 50

// leavesTarget is targetLSP for an intent that names leaves. It loads only an excerpt, if that gives the same plan.
func (d *draft) leavesTarget(in Intent) (*lspChange, error) {
	named, err := d.resolve.parseLeaves(in.Leaves)
	if !in.Brief || err != nil || !in.changesOnlyNamedLeaves() {
		return d.db.targetLSP(in)
	}
	// This read adds the precondition, so the plan is stale if the tree changes while its excerpt is picked.
	head, err := d.db.query(lspview.LSPQuery{Ref: in.ref(), NoLeaves: true})
	if err != nil {
		return nil, err
	}
	// New paths in a group are compared with the whole of every member.
	if head.row.LeafCount <= largeTree || len(head.before.Groups) > 0 && in.Action != Prune {
		return d.db.targetLSP(in)
	}
	q := lspview.ExcerptQuery{Ref: head.row.Ref(), Topology: d.resolve.topo, AllRoutes: d.needsAllRoutes(in.Action, head.before, named)}
	for _, leaf := range named {
		q.Leaves = append(q.Leaves, tree.Leaf{Addr: leaf.Addr, Path: leaf.Path})
	}
	detail, err := d.db.store.Excerpt(d.db.ctx, q)
	if err != nil {
		return nil, err
	}
	c, err := d.db.changeOf(detail)
	if err != nil {
		return nil, err
	}
	return c, c.allows(in.Action)
}

// changesOnlyNamedLeaves is false if the intent sets anything that holds for the whole tree.
func (in Intent) changesOnlyNamedLeaves() bool {
	setsParameters := in.Attributes != Attributes{} || len(in.Flows)+len(in.RemoveFlows) > 0 || in.Constraints.keptByRouter()
	return len(in.Leaves) > 0 && len(in.Branches) == 0 && !setsParameters
}

// needsAllRoutes reports whether a plan depends on every link of the tree: for a path that is to
// join them, for the bandwidth on them, or for a cost or a bound that is taken over them.
func (d *draft) needsAllRoutes(action Action, l *spec.LSP, named []spec.Leaf) bool {
	isComputed := func(leaf spec.Leaf) bool {
		_, known := d.resolve.topo.NodeAt(leaf.Addr)
		return action == Reroute || action != Prune && leaf.Open && known
	}
	return d.resolve.topo != nil && (slices.ContainsFunc(named, isComputed) || bandwidthOf(l) > 0 || len(l.Metrics) > 0 || l.BNC != nil)
}

// abridged returns a step of a brief plan.
func (s Step) abridged(before *spec.LSP) Step {
	if before == nil || before.LeafCount() <= largeTree {
		return s
	}
	stays := func(leaf Leaf) bool { return leaf.Mark == "" }
	s.Before, s.After = slices.DeleteFunc(s.Before, stays), slices.DeleteFunc(s.After, stays)
	s.Unchanged = before.LeafCount() - len(s.Before)
	return s
}
