package compute

import (
	"context"
	"fmt"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/pcepcon/pcepcon/tree/topology"
)

// unhurried gives a search the time to finish on a loaded machine.
func unhurried(tb testing.TB) context.Context {
	ctx, cancel := context.WithTimeout(tb.Context(), 5*time.Minute)
	tb.Cleanup(cancel)
	return ctx
}

// withSeed names the seed of a case that fails.
type withSeed struct {
	testing.TB
	seed uint64
}

func (t withSeed) Fatalf(format string, args ...any) {
	t.Helper()
	t.TB.Fatalf("seed %d: %s", t.seed, fmt.Sprintf(format, args...))
}

// constrain adds a few random constraints, and perhaps a route that must stay.
func constrain(r *rand.Rand, t *topology.Topology, d *Demand) {
	other := func() nodeID { return nodeID((int(d.Root) + 1 + r.IntN(len(t.Nodes())-1)) % len(t.Nodes())) }
	d.Objective = Objective(r.IntN(2))
	for range r.IntN(3) {
		switch r.IntN(12) {
		case 0:
			d.Bandwidth, d.Metric = 3, topology.Metric(r.IntN(4))
		case 1:
			d.ExcludeAny, d.IncludeAny, d.IncludeAll = r.Uint32N(2), 14*r.Uint32N(2), 2*r.Uint32N(2)
		case 2:
			d.AvoidNodes, d.AvoidLinks, d.AvoidSRLGs = []nodeID{other()}, []linkID{0}, []uint32{r.Uint32N(9)}
		case 3:
			d.Via = slices.Compact([]nodeID{other(), other()}[r.IntN(2):])
		case 4, 5:
			d.Bounds = append(d.Bounds, Bound{Metric: topology.Delay, Max: 4 + r.Int64N(12)}, Bound{Metric: topology.HopCount, Max: 2 + r.Int64N(4)})
		case 6:
			d.Bounds = append(d.Bounds, Bound{Metric: topology.Metric(r.IntN(4)), Max: 3 + r.Int64N(16), WholeTree: true})
		case 7:
			d.NoBranch = []nodeID{d.Root, other(), other(), other()}
		case 8:
			d.BranchOnly = []nodeID{other()}
		case 9:
			if options := allOptions(t, Demand{Root: d.Root, Leaves: d.Leaves}); len(options) > 0 {
				d.Current = options[r.IntN(len(options))].routes
			}
		default:
			if options := allOptions(t, Demand{Root: d.Root, Leaves: []nodeID{other(), other()}}); len(options) > 0 {
				d.Keep = options[r.IntN(len(options))].routes
			}
		}
	}
}

func TestTreeEqualsBruteForce(t *testing.T) {
	ctx, placed := unhurried(t), 0
	const cases = 5000
	for seed := range uint64(cases) {
		t, r := withSeed{t, seed}, rand.New(rand.NewPCG(seed, 1))
		size := 5 + r.IntN(4)
		topo := randomTopology(t, r, size, 1+r.IntN(4))
		d := randomDemand(r, size, 1+r.IntN(4))
		constrain(r, topo, &d)
		if state := []topology.State{topology.Down, topology.Drained}[r.IntN(2)]; r.IntN(5) == 0 {
			topo = topo.WithLinkState(1, state).WithNodeState(nodeID(r.IntN(size)), state)
		}
		options, got := allOptions(topo, d), Tree(ctx, topo, d)
		if len(options) == 0 {
			if len(got.Unreachable) == 0 || got.Reason == "" {
				t.Fatalf("no tree reaches every leaf, yet got %+v", got)
			}
			continue
		}
		placed++
		want := slices.MinFunc(options, compareOptions)
		if chosen := among(t, options, got); compareOptions(chosen, want) != 0 || !got.Optimal {
			t.Fatalf("got %+v, optimal %v; want %+v", chosen, got.Optimal, want)
		}
		if d.Current == nil {
			continue
		}
		i := slices.IndexFunc(options, func(o option) bool { return slices.EqualFunc(o.routes, d.Current, route.Equal) })
		if i >= 0 && compareOptions(options[i], want) == 0 && !slices.EqualFunc(got.Routes, d.Current, route.Equal) {
			t.Fatalf("moved from %v to %v for nothing", d.Current, got.Routes)
		}
	}
	if placed < cases/2 || placed > cases*9/10 {
		t.Errorf("the cases are one-sided: %d of %d have a tree", placed, cases)
	}
}

// rank orders combinations of options: strict groups broken, any group broken, the
// two grades of sharing, and the two parts of the score.
func rank(members []Member, groups []Group, chosen []option) (rank [6]int64) {
	for _, g := range groups {
		var shared [3]uint64
		for n, i := range g.Members {
			for _, j := range g.Members[:n] {
				if a, b := chosen[i], chosen[j]; !members[i].Shortest || !members[j].Shortest {
					shared[0] |= a.links & b.links
					shared[1] |= a.srlgs & b.srlgs
					shared[2] |= a.nodes & b.nodes &^ (a.ends & b.ends)
				}
			}
		}
		for k, apart := range []bool{true, g.Diversity&SRLG != 0, g.Diversity&Node != 0} {
			count := int64(bits.OnesCount64(shared[k]))
			if apart && count > 0 {
				if rank[1] = 1; g.Strict {
					rank[0] = 1
				}
			}
			if g.Relaxation == []Relaxation{MSL, MSS, MSN}[k] {
				rank[2] += count
			} else if apart {
				rank[3] += count
			}
		}
	}
	for _, o := range chosen {
		rank[4], rank[5] = rank[4]+o.main, rank[5]+o.spread
	}
	return rank
}

func bestRank(members []Member, groups []Group, options [][]option, chosen []option) [6]int64 {
	if len(chosen) == len(members) {
		return rank(members, groups, chosen)
	}
	best := [6]int64{1}
	for _, o := range options[len(chosen)] {
		if r := bestRank(members, groups, options, append(chosen, o)); slices.Compare(r[:], best[:]) < 0 {
			best = r
		}
	}
	return best
}

func checkAgainstBruteForce(ctx context.Context, t testing.TB, topo *topology.Topology, members []Member, groups []Group) Status {
	options := make([][]option, len(members))
	for i, m := range members {
		if options[i] = allOptions(topo, m.Demand); m.Shortest && len(options[i]) > 0 {
			best := slices.MinFunc(options[i], compareOptions)
			options[i] = slices.DeleteFunc(options[i], func(o option) bool { return compareOptions(o, best) > 0 })
		}
	}
	want := bestRank(members, groups, options, make([]option, 0, len(members)))
	status := []Status{Satisfied, Relaxed}[want[1]]
	if want[0] == 1 {
		status = Impossible
	}
	got := Disjoint(ctx, topo, members, groups)
	if got.Status != status || !got.Optimal || (got.Reason == "") != (status == Satisfied) {
		t.Fatalf("got %s (optimal %v, reason %q), want %s", got.Status, got.Optimal, got.Reason, status)
	}
	if status == Impossible {
		return status
	}
	var chosen []option
	var cost int64
	for i, p := range got.Members {
		chosen = append(chosen, among(t, options[i], p))
		cost += topo.Cost(members[i].Metric, slices.Concat(members[i].Keep, p.Routes)...)
	}
	if have := rank(members, groups, chosen); have != want || got.Cost != cost {
		t.Fatalf("got rank %v at cost %d, want %v at %d", have, got.Cost, want, cost)
	}
	return status
}

func TestDisjointEqualsBruteForce(t *testing.T) {
	for _, shape := range []struct {
		name                                string
		cases, members, leaves, size, extra int
		mixed                               bool
	}{
		{"pairs", 3000, 2, 1, 11, 6, false},
		{"triples", 1500, 3, 1, 7, 5, false},
		{"trees", 1500, 2, 3, 6, 5, false},
		{"constrained members in several groups", 2000, 3, 2, 5, 4, true},
	} {
		t.Run(shape.name, func(t *testing.T) {
			ctx, verdicts := unhurried(t), map[Status]int{}
			for seed := range uint64(shape.cases) {
				t, r := withSeed{t, seed}, rand.New(rand.NewPCG(seed, 2))
				size := shape.size + r.IntN(2)
				topo := randomTopology(t, r, size, shape.extra-r.IntN(3))
				members := make([]Member, shape.members)
				for i := range members {
					members[i] = Member{Demand: randomDemand(r, size, 1+r.IntN(shape.leaves)), Shortest: r.IntN(6) == 0}
					if i > 0 && r.IntN(4) == 0 {
						members[i].Root, members[i].Leaves = members[0].Root, members[0].Leaves
					}
				}
				groups := []Group{randomGroup(r, []int{0, 1, 2}[:shape.members])}
				if shape.mixed {
					groups = []Group{randomGroup(r, []int{0, 1}), randomGroup(r, []int{2, 1})}
					for i := range members {
						if constrain(r, topo, &members[i].Demand); members[i].Keep != nil && r.IntN(2) == 0 {
							members[i].Demand = Demand{Root: members[i].Root, Keep: members[i].Keep}
						}
					}
				}
				verdicts[checkAgainstBruteForce(ctx, t, topo, members, groups)]++
			}
			if min(verdicts[Satisfied], verdicts[Relaxed], verdicts[Impossible]) < shape.cases/20 {
				t.Errorf("the cases are one-sided: %v", verdicts)
			}
		})
	}
}

func randomGroup(r *rand.Rand, members []int) Group {
	return Group{Members: members, Diversity: []Diversity{Link, Node, SRLG, Node | SRLG}[r.IntN(4)],
		Strict: r.IntN(2) == 0, Relaxation: Relaxation(r.IntN(2) * r.IntN(4))}
}
