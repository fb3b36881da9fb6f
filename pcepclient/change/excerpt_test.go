package change_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/change"
	pt "github.com/pcepcon/pcepcon/pcepclient/internal/pcctest"
	"github.com/pcepcon/pcepcon/tree"
	"github.com/pcepcon/pcepcon/tree/topology"
)

// randomTree is a large tree, tv, that a scripted router reports. Its leaves lie in a random
// topology and behind two more layers of routers, and a few have odd paths.
type randomTree struct {
	*pce
	rand       *rand.Rand
	pcc        *pt.PCC
	topo       *topology.Topology
	parent     []int // For each node. Node 0 is the root.
	attributes []byte
}

const treeNodes = 24

func nodeAddr(n int) string { return fmt.Sprint("10.0.0.", n+1) }

// uplinkAddr is a node's interface towards its parent.
func uplinkAddr(n int) string { return fmt.Sprint("10.1.0.", n) }

func newRandomTree(t *testing.T, seed uint64) *randomTree {
	r := &randomTree{pce: startPCE(t, settings{}), rand: rand.New(rand.NewPCG(seed, 1)), parent: make([]int, treeNodes)}
	nodes := []topology.Node{{Name: "n0", RouterID: netip.MustParseAddr(head)}}
	var links []topology.Link
	for n := 1; n < treeNodes; n++ {
		r.parent[n] = r.rand.IntN(n)
		nodes = append(nodes, topology.Node{Name: fmt.Sprint("n", n), RouterID: netip.MustParseAddr(nodeAddr(n))})
		uplink := topology.End{Node: topology.NodeID(n), Addr: netip.MustParseAddr(uplinkAddr(n))}
		links = append(links, topology.Link{A: topology.End{Node: topology.NodeID(r.parent[n])}, B: uplink, Metric: 1 + r.rand.Uint32N(3), Bandwidth: float64(r.rand.IntN(3)) * 6e6})
		if other := r.rand.IntN(n); other != r.parent[n] {
			links = append(links, topology.Link{A: topology.End{Node: topology.NodeID(other)}, B: topology.End{Node: uplink.Node}, Metric: 1 + r.rand.Uint32N(3)})
		}
	}
	if seed%5 != 4 {
		r.topo = must(topology.New(nodes, links))
		r.store.SetTopology(r.topo)
	}
	const classMetric, boundFlag, treeIGP, twenty = 6, 1, 8, 0x41a00000
	r.attributes = [][]byte{
		nil, pt.Bandwidth(1, 1e6), nil, pt.Disjoint(1, head, 1), nil,
		pt.Object(classMetric, 1, []byte{0, 0, 0, treeIGP}, pt.U32(twenty)),
		pt.Object(classMetric, 1, []byte{0, 0, boundFlag, treeIGP}, pt.U32(twenty)),
	}[seed%7]
	r.pcc = r.router(pt.CapableOpen(pt.CapT))
	r.report(150)
	return r
}

func (r *randomTree) oneIn(n int) bool { return r.rand.IntN(n) == 0 }

// leaf returns a leaf that the tree may have, and the path that it should take.
func (r *randomTree) leaf() (addr string, hops []string) {
	node := 1 + r.rand.IntN(treeNodes-1)
	name := nodeAddr
	if r.oneIn(5) {
		name = uplinkAddr
	}
	for n := node; n != 0; n = r.parent[n] {
		hops = slices.Insert(hops, 0, name(n))
	}
	if r.oneIn(6) || node > treeNodes/2 {
		return name(node), hops
	}
	access := r.rand.IntN(2)
	addr = fmt.Sprintf("10.2.%d.%d", node, 10*access+r.rand.IntN(10))
	return addr, append(hops, fmt.Sprint("10.3.0.", node), fmt.Sprintf("10.3.%d.%d", 1+access, node), addr)
}

// spoil may turn a path into one that remerges, loops or has a loose hop.
func (r *randomTree) spoil(hops []string, oneIn int) []string {
	at := r.rand.IntN(len(hops))
	switch r.rand.IntN(4 * oneIn) {
	case 0:
		return slices.Concat([]string{"loose:" + hops[at]}, hops[at+1:])
	case 1:
		return hops[at:]
	case 2:
		_, other := r.leaf()
		return slices.Concat(other, hops[at:])
	case 3:
		other, _ := r.leaf()
		return slices.Concat(hops[:at], []string{other}, hops[at:])
	}
	return hops
}

// report adds, changes or removes so many leaves.
func (r *randomTree) report(leaves int) {
	var reports [][]byte
	for range leaves {
		addr, hops := r.leaf()
		leafType, status, path := uint32(pt.LeafMayMove), uint32(pt.Up), pt.ERO(r.spoil(hops, 40)...)
		switch r.rand.IntN(60) {
		case 0, 1, 2, 3, 4, 5:
			leafType, status, path = pt.LeafRemove, pt.Down, pt.ERO()
		case 6:
			status = pt.Down
		case 7:
			path = pt.ERO()
		case 8:
			path = pt.SERO("10.4.0.1", addr)
		case 9, 10, 11:
			path = pt.RRO(hops...)
		}
		reports = append(reports, pt.Report(pt.LSP(1, ours|pt.N, pt.Name("tv"), pt.TreeIdentifiers(head, 1)),
			pt.Leaves(leafType, head, addr), pt.S2LS(status), path, r.attributes))
	}
	tell(r.pcc, reports...)
}

func (r *randomTree) intent() change.Intent {
	actions := []change.Action{change.Add, change.Add, change.Update, change.Update, change.Prune, change.Reroute}
	in := on(actions[r.rand.IntN(len(actions))], "tv")
	for len(in.Leaves) == 0 || r.oneIn(4) {
		addr, hops := r.leaf()
		if in.Action != change.Prune && in.Action != change.Reroute && !r.oneIn(3) {
			addr += "=" + strings.Join(r.spoil(hops, 2), ",")
		}
		in.Leaves = append(in.Leaves, addr)
	}
	switch r.rand.IntN(12) {
	case 0:
		in.Attributes.Bandwidth = "9M"
	case 1, 2:
		in.Constraints.Avoid = []string{nodeAddr(1 + r.rand.IntN(treeNodes-1))}
	}
	return in
}

// asBrief cuts a whole plan down to what a brief one should be.
func asBrief(whole, brief change.Plan) change.Plan {
	whole.ID, whole.Intent.Brief = brief.ID, true
	maps.DeleteFunc(whole.Names, func(addr netip.Addr, _ string) bool { return brief.Names[addr] == "" })
	for i, step := range whole.Steps {
		stays := func(leaf change.Leaf) bool { return leaf.Mark == "" }
		step.Before, step.After = slices.DeleteFunc(step.Before, stays), slices.DeleteFunc(step.After, stays)
		step.Unchanged = len(whole.Steps[i].Before) - len(step.Before)
		whole.Steps[i] = step
	}
	for i, step := range whole.Kept {
		whole.Kept[i].Before, whole.Kept[i].Unchanged = []change.Leaf{}, len(step.Before)
	}
	return whole
}

func TestABriefPlanIsTheWholeOneWithoutItsUnchangedLeaves(t *testing.T) {
	outcomes := map[string]int{}
	for seed := range 2 * *modelSeeds {
		bubble(t, fmt.Sprint("seed ", seed), func(t *testing.T) {
			r := newRandomTree(t, seed)
			for range 150 {
				in := r.intent()
				whole, wholeErr := r.Plan(t.Context(), in)
				in.Brief = true
				brief, briefErr := r.Plan(t.Context(), in)
				equal(t, fmt.Sprint("the refusal of ", in), briefErr, wholeErr)
				if wholeErr == nil {
					equal(t, fmt.Sprint("the plan for ", in), brief, asBrief(whole, brief))
				}
				for _, word := range []string{"remerge", "already a leaf", "computed paths", "add ", "prune ", "move ", "may not fit", "over its bound"} {
					if strings.Contains(fmt.Sprint(wholeErr, whole.Title, whole.Notes, whole.Warnings), word) {
						outcomes[word]++
					}
				}
				if r.oneIn(10) {
					r.report(1 + r.rand.IntN(20))
				}
			}
		})
	}
	if len(outcomes) < 8 {
		t.Errorf("the plans came only to %v", outcomes)
	}
}

func TestAnExcerptHasAFewLeavesOfALargeTree(t *testing.T) {
	bubble(t, "", func(t *testing.T) {
		r := newRandomTree(t, 0)
		leaf := r.lsp("tv").Leaves[70]
		excerpt := must(r.store.Excerpt(t.Context(), lspview.ExcerptQuery{Ref: lspview.Ref{Name: "tv"}, Topology: r.topo, Leaves: []tree.Leaf{{Addr: leaf.Address}}}))
		if n := len(excerpt.Leaves); n < 2 || n > excerpt.LeafCount/5 {
			t.Errorf("%d of %d leaves stand for those beside %v", n, excerpt.LeafCount, leaf.Path)
		}
	})
}

func TestABriefPlanIsSentRememberedAndUndone(t *testing.T) {
	bubble(t, "", func(t *testing.T) {
		p := startPCE(t, settings{store: lspview.Options{MaxTreeLeaves: 101}})
		var paths [][]byte
		for _, leaf := range manyLeaves(100) {
			paths = append(paths, pt.ERO("10.0.0.2", leaf))
		}
		pcc := p.router(pt.CapableOpen(0), pt.Report(pt.LSP(1, ours|pt.N|pt.S, pt.Name("tv"), pt.TreeIdentifiers(head, 1)),
			pt.Leaves(pt.LeafMayMove, head, manyLeaves(100)...), pt.S2LS(pt.Up), slices.Concat(paths...)))
		brief := func(in change.Intent) change.Intent { return with(in, func(in *change.Intent) { in.Brief = true }) }
		p.refuses(brief(on(change.Add, "tv", "10.2.0.1", "10.2.0.2")), change.ErrRefused, "102 leaves in one tree")
		p.refuses(brief(on(change.Prune, "tv", manyLeaves(100)...)), change.ErrRefused, "last leaf")

		prune := p.plan(brief(on(change.Prune, "tv", "10.1.0.1")))
		sent := p.send(brief(on(change.Add, "tv", "10.2.0.1=10.0.0.2,10.2.0.1")))
		tell(pcc, tvAnswer(pcc.Next().SRPID(), pt.LeafAdd, pt.Up, []string{"10.2.0.1"}, pt.ERO("10.0.0.2", "10.2.0.1")))
		p.expect(sent, change.Confirmed)
		p.isStale(prune, "has changed")
		pass(time.Minute)
		equal(t, "drift", len(p.store.Drift()), 0)
		reversal := p.plan(brief(undo)).Steps[0]
		equal(t, "what undo changes", marked(reversal.Before), []string{"10.2.0.1=10.0.0.2,10.2.0.1 pruned"})
		equal(t, "what undo leaves", reversal.Unchanged, 100)

		tell(pcc, tvAnswer(0, pt.LeafMayMove, pt.Up, []string{"10.2.0.1"}, pt.ERO("10.0.0.3", "10.2.0.1")))
		pass(time.Minute)
		mentions(t, fmt.Sprint(p.store.Drift()), "typed path to 10.2.0.1")
	})
}
