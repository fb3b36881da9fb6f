package compute

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/pcepcon/pcepcon/tree/internal/sample"
	"github.com/pcepcon/pcepcon/tree/topology"
)

func load(tb testing.TB, path string) *topology.Topology {
	tb.Helper()
	topo, err := topology.Load(path)
	if err != nil {
		tb.Fatal(err)
	}
	return topo
}

// seededPair returns two paths with four different ends.
func seededPair(topo *topology.Topology, seed int) []Member {
	ends := rand.New(rand.NewPCG(uint64(seed), 3)).Perm(len(topo.Nodes()))
	return []Member{
		{Demand: Demand{Root: nodeID(ends[0]), Leaves: []nodeID{nodeID(ends[1])}}},
		{Demand: Demand{Root: nodeID(ends[2]), Leaves: []nodeID{nodeID(ends[3])}}},
	}
}

func checkApart(tb testing.TB, topo *topology.Topology, members []Member, diversity Diversity, s Solution) {
	tb.Helper()
	for i, m := range members {
		checkTree(tb, topo, m.Demand, s.Members[i])
		for _, other := range s.Members[:i] {
			if shared := topo.Shared(other.Routes, s.Members[i].Routes); len(shared.Links) > 0 || diversity == Node && len(shared.Nodes) > 0 {
				tb.Fatalf("satisfied, yet the members share %+v", shared)
			}
		}
	}
}

// TestZooPairsAreDecided is the start of BenchmarkZooPairs, with no clock.
func TestZooPairsAreDecided(t *testing.T) {
	for _, row := range sample.Index(t, "zoo") {
		topo := load(t, row.Path)
		for seed := range 50 {
			members, diversity := seededPair(topo, seed), []Diversity{Link, Node}[seed%2]
			s := Disjoint(unhurried(t), topo, members, []Group{{Members: []int{0, 1}, Diversity: diversity, Strict: true}})
			if !s.Optimal {
				t.Errorf("%s, seed %d: %s, and not proved", row.Name, seed, s.Status)
			} else if s.Status == Satisfied {
				checkApart(t, topo, members, diversity, s)
			}
		}
	}
}

// BenchmarkZooPairs places 1,000 seeded strict pairs on each network within the default budget.
// A pair is decided when satisfied or impossible, and proved when its cost is also known to be least.
func BenchmarkZooPairs(b *testing.B) {
	const pairs = 1000
	for _, row := range sample.Index(b, "zoo") {
		for _, diversity := range []Diversity{Link, Node} {
			b.Run(row.Name+"/"+diversity.String(), func(b *testing.B) {
				topo := load(b, row.Path)
				for b.Loop() {
					var times []time.Duration
					verdicts, proved := map[Status]float64{}, 0.0
					for seed := range pairs {
						members, start := seededPair(topo, seed), time.Now()
						s := Disjoint(b.Context(), topo, members, []Group{{Members: []int{0, 1}, Diversity: diversity, Strict: true}})
						times = append(times, time.Since(start))
						if verdicts[s.Status]++; s.Optimal {
							proved++
						}
					}
					slices.Sort(times)
					b.ReportMetric(100-100*verdicts[Undecided]/pairs, "%-decided")
					b.ReportMetric(100*verdicts[Impossible]/pairs, "%-impossible")
					b.ReportMetric(100*proved/pairs, "%-proved")
					b.ReportMetric(times[pairs/2].Seconds()*1e3, "median-ms")
					b.ReportMetric(times[pairs*99/100].Seconds()*1e3, "p99-ms")
				}
			})
		}
	}
}
