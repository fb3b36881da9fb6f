package compute

import (
	"cmp"
	"container/heap"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"math"
	"slices"

	"github.com/pcepcon/pcepcon/tree/compute/internal/graph"
	"github.com/pcepcon/pcepcon/tree/compute/internal/steiner"
)

// branching is the state of a best-first branch and bound. Each branch lays out
// every member on its own under some bans. Where two share a resource, any
// placement keeps one of them off it or pays the penalty, and those are the next
// branches. A tree that breaks its own constraints loses one of the arcs to blame.
type branching struct {
	planted []*layout // those of the first branch
	open    frontier
	seen    map[fingerprint]bool
	turn    int
	blame   map[resource]float64 // how well branching on each resource has gone
}

// mostBranches bounds the memory of a search.
const mostBranches = 500_000

// decision bans a resource for a member, or lets the members of a rule share it.
type decision struct {
	who    int32
	shares bool
	what   resource
	before *decision
}

// fingerprint identifies a set of decisions in whatever order they were made.
type fingerprint [2]uint64

func (f fingerprint) with(d *decision) fingerprint {
	var text [9]byte
	binary.LittleEndian.PutUint32(text[:], uint32(d.who))
	binary.LittleEndian.PutUint32(text[4:], uint32(d.what))
	if d.shares {
		text[8] = 1
	}
	// A collision would drop a branch and could fake a proof, so the hash is a strong one.
	sum := sha256.Sum256(text[:])
	return fingerprint{f[0] ^ binary.LittleEndian.Uint64(sum[:]), f[1] ^ binary.LittleEndian.Uint64(sum[8:])}
}

type branch struct {
	decisions *decision
	depth     int
	identity  fingerprint
	layouts   []*layout
	bound     value
	order     value // the bound, with its penalty raised to the floor's
}

func (b *branch) shares(c conflict) bool {
	for d := b.decisions; d != nil; d = d.before {
		if d.shares && d.what == c.what && int(d.who) == c.rule {
			return true
		}
	}
	return false
}

// frontier is a heap of branches by least bound, and then greatest depth.
type frontier []*branch

func (f frontier) Len() int      { return len(f) }
func (f frontier) Swap(i, j int) { f[i], f[j] = f[j], f[i] }
func (f frontier) Less(i, j int) bool {
	return cmp.Or(f[i].order.compare(f[j].order), f[j].depth-f[i].depth) < 0
}
func (f *frontier) Push(b any) { *f = append(*f, b.(*branch)) }
func (f *frontier) Pop() any {
	last := (*f)[len(*f)-1]
	*f = (*f)[:len(*f)-1]
	return last
}

// plant starts the search from the layouts that the members have under no bans.
func (s *solver) plant(layouts []*layout) {
	s.planted, s.seen, s.blame = layouts, map[fingerprint]bool{}, map[resource]float64{}
	s.inexact = s.inexact || slices.ContainsFunc(layouts, func(lay *layout) bool { return !lay.exact })
	s.push(&branch{layouts: layouts, bound: value{score: totalScore(layouts)}})
}

func (s *solver) push(b *branch) {
	if b.decisions != nil {
		b.identity = b.identity.with(b.decisions)
	}
	if !s.seen[b.identity] {
		s.seen[b.identity] = true
		b.order = value{max(b.bound.penalty, s.floor.penalty), b.bound.score}
		heap.Push(&s.open, b)
	}
}

// branch expands up to some number of branches. It looks at one even if ctx has ended.
func (s *solver) branch(ctx context.Context, steps int) {
	for ; steps > 0 && !s.finished; steps-- {
		if len(s.open) > 0 && !s.cannotImprove(s.open[0].bound) {
			for _, child := range s.expand(ctx, heap.Pop(&s.open).(*branch)) {
				s.push(child)
			}
		}
		s.finished = len(s.open) == 0 || s.cannotImprove(s.open[0].bound)
		if len(s.seen) > mostBranches {
			s.finished, s.incomplete = true, true
		}
		if ctx.Err() != nil {
			return
		}
	}
}

func (s *solver) expand(ctx context.Context, b *branch) []*branch {
	for i, m := range s.members {
		if culprits, broken := m.breach(b.layouts[i]); broken {
			var children []*branch
			for _, a := range culprits {
				children = s.appendBan(ctx, children, b, i, s.resource(arcKind, int(a)))
			}
			return children
		}
	}
	conflicts := s.conflicts(b.layouts)
	if totalPenalty(conflicts) != forbidden {
		s.offer(b.layouts)
	}
	conflicts = slices.DeleteFunc(conflicts, b.shares)
	if len(conflicts) == 0 || s.cannotImprove(b.bound) {
		return nil
	}
	return s.splitBest(ctx, b, conflicts)
}

// splitBest tries a few conflicts and splits on the one that raises the bound most.
// Those that did so elsewhere in the search are tried first.
func (s *solver) splitBest(ctx context.Context, b *branch, conflicts []conflict) []*branch {
	slices.SortStableFunc(conflicts, func(x, y conflict) int { return cmp.Compare(s.promise(y), s.promise(x)) })
	const tries = 4
	var best []*branch
	bestGain := -1.0
	for i, c := range conflicts {
		if _, tried := s.blame[c.what]; i >= tries && tried || i > 0 && ctx.Err() != nil {
			break
		}
		children := s.split(ctx, b, c)
		gain := s.gain(b, children)
		s.blame[c.what] += (gain - s.blame[c.what]) / 4
		if len(children) <= 1 {
			return children
		}
		if gain > bestGain {
			best, bestGain = children, gain
		}
	}
	return best
}

// promise puts conflicts that were never tried first.
func (s *solver) promise(c conflict) float64 {
	if blame, tried := s.blame[c.what]; tried {
		return blame
	}
	return math.Inf(1)
}

// gain rates a split from 0 to 1 by how far both its bans go towards closing the gap.
func (s *solver) gain(b *branch, children []*branch) float64 {
	gap := float64(b.bound.main + 1)
	if s.best != nil && s.best.main > b.bound.main {
		gap = float64(s.best.main - b.bound.main)
	}
	gain := 1.0
	for _, child := range children {
		if !child.decisions.shares {
			gain *= min(1, max(0, float64(child.bound.main-b.bound.main)/gap)+0.01)
		}
	}
	return gain
}

func (s *solver) split(ctx context.Context, b *branch, c conflict) []*branch {
	children := s.appendBan(ctx, nil, b, c.pair[0], c.what)
	children = s.appendBan(ctx, children, b, c.pair[1], c.what)
	if c.penalty == forbidden {
		return children
	}
	if bound := (value{b.bound.penalty + c.penalty, b.bound.score}); !s.cannotImprove(bound) {
		shared := &decision{who: int32(c.rule), shares: true, what: c.what, before: b.decisions}
		children = append(children, &branch{decisions: shared, depth: b.depth + 1, identity: b.identity, layouts: b.layouts, bound: bound})
	}
	return children
}

// appendBan appends the branch in which member i also keeps off a resource, unless that is hopeless.
func (s *solver) appendBan(ctx context.Context, children []*branch, b *branch, i int, what resource) []*branch {
	m := s.members[i]
	if m.isPinned[what] {
		return children
	}
	if ctx.Err() != nil && len(s.members) == 1 {
		s.incomplete = true
		return children
	}
	bans := &decision{who: int32(i), what: what, before: b.decisions}
	type change struct {
		arc    graph.Arc
		weight int64
	}
	undo := make([]change, 0, 64)
	for d := bans; d != nil; d = d.before {
		if !d.shares && int(d.who) == i {
			for a := range s.arcsUsing(d.what) {
				undo, m.weights[a] = append(undo, change{a, m.weights[a]}), graph.Closed
			}
		}
	}
	lay := s.bestFor(ctx, m)
	for _, c := range slices.Backward(undo) {
		m.weights[c.arc] = c.weight
	}
	if lay == nil {
		return children
	}
	layouts := slices.Clone(b.layouts)
	layouts[i] = lay
	bound := value{b.bound.penalty, totalScore(layouts)}
	if s.cannotImprove(bound) {
		return children
	}
	return append(children, &branch{decisions: bans, depth: b.depth + 1, identity: b.identity, layouts: layouts, bound: bound})
}

// bestFor returns a member's best layout under its present weights, or nil, and notes what is not proved.
func (s *solver) bestFor(ctx context.Context, m *member) *layout {
	lay, sure := m.bestUnder(ctx, m.weights, steiner.Quick)
	if lay != nil {
		sure = lay.exact
	}
	if !m.accepts(lay) {
		s.incomplete = s.incomplete || !sure
		return nil
	}
	s.inexact = s.inexact || !sure
	return lay
}
