package bench

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient"
	"github.com/pcepcon/pcepcon/pcepclient/change"
	"github.com/pcepcon/pcepcon/tree/topology"
)

const loadedTree = "tree-0000001"

// oneLeaf lists changes to pccload's tree.
var oneLeaf = []struct {
	name   string
	action change.Action
	leaf   string
}{
	{"typed", change.Add, "10.9.0.1=172.16.0.1,172.17.0.1,172.18.0.1,10.9.0.1"},
	{"loose", change.Add, "10.9.0.1"},
	{"computed", change.Add, "new"},
	{"prune", change.Prune, "10.0.0.1"},
	{"move", change.Update, "10.0.0.1=172.16.0.1,172.17.0.1,172.18.0.2,10.0.0.1"},
}

// coreTopology has the root of pccload's tree, the 25 routers after it, and one more node.
func coreTopology(b *testing.B) (file string) {
	nodes, links := "nodes:\n- {name: root, router_id: 127.1.0.1}\n- {name: new, router_id: 10.8.0.1}\n", "links:\n- {a: p1, b: new}\n"
	for i := 1; i <= 25; i++ {
		nodes += fmt.Sprintf("- {name: p%d, router_id: 172.16.0.%[1]d}\n", i)
		links += fmt.Sprintf("- {a: root, b: p%d}\n", i)
	}
	file = filepath.Join(b.TempDir(), "core.yaml")
	check(b, os.WriteFile(file, []byte(nodes+links), 0o600))
	return file
}

// BenchmarkPlanOneLeaf times the planner alone, in a tree of 100 leaves and in one of 100,000. The first
// plan for a tree makes an index of it. A whole plan is one that lists every leaf, as --json does.
func BenchmarkPlanOneLeaf(b *testing.B) {
	p := build(b)
	for _, c := range oneLeaf {
		b.Run(c.name, func(b *testing.B) {
			plan := func(planner *change.Planner, brief bool) (took time.Duration, megabytes float64) {
				var before, after runtime.MemStats
				runtime.ReadMemStats(&before)
				start := time.Now()
				_, err := planner.Plan(b.Context(), change.Intent{Action: c.action, Name: loadedTree, Leaves: []string{c.leaf}, Brief: brief})
				took = time.Since(start)
				check(b, err)
				runtime.ReadMemStats(&after)
				return took, float64(after.TotalAlloc-before.TotalAlloc) / 1e6
			}
			small, large := p.planner(b, load{1, 1, 100}), p.planner(b, load{1, 1, 100_000})
			first, firstMB := plan(large, true)
			var inSmall, inLarge, allocated samples
			for b.Loop() {
				took, _ := plan(small, true)
				inSmall.addTime(took)
				took, megabytes := plan(large, true)
				inLarge.addTime(took)
				allocated = append(allocated, megabytes)
			}
			whole, wholeMB := plan(large, false)
			reportRatio(b, "plan", inSmall, inLarge)
			b.ReportMetric(allocated.median(), "plan-MB")
			b.ReportMetric(first.Seconds()*1000, "first-ms")
			b.ReportMetric(firstMB, "first-MB")
			b.ReportMetric(whole.Seconds()*1000, "whole-ms")
			b.ReportMetric(wholeMB, "whole-MB")
		})
	}
}

func reportRatio(b *testing.B, what string, small, large samples) {
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(large.median(), what+"-ms")
	b.ReportMetric(large.median()/small.median(), what+"-x-small")
}

// planner returns a planner in this process, once its speaker has a load.
func (p programs) planner(b *testing.B, l load) *change.Planner {
	topo, err := topology.Load(coreTopology(b))
	check(b, err)
	store, listener := lspview.New(lspview.Options{}), listen(b)
	store.SetTopology(topo)
	speaker, err := pcepclient.New(store, pcepclient.Config{})
	check(b, err)
	go speaker.Serve(b.Context(), listener) //nolint:errcheck // It ends with the benchmark.
	l.start(b, p, listener.Addr().String())
	for version := uint64(0); ; {
		summary, err := store.Summary(b.Context())
		check(b, err)
		if l.arrived(summary) {
			break
		}
		version, err = store.Wait(b.Context(), version)
		check(b, err)
	}
	planner, err := change.New(store, speaker, change.Config{})
	check(b, err)
	return planner
}

// BenchmarkChangeOneLeaf times the whole command, against a new speaker each time: the first
// dry run, a second, and sending. pccload never answers, so that ends at a short timeout.
func BenchmarkChangeOneLeaf(b *testing.B) {
	p := build(b)
	steps := []struct{ name, flags, says string }{
		{"first", "--dry-run", "unchanged"}, {"again", "--dry-run", "unchanged"}, {"send", "--yes --timeout 1ms", "not confirmed"},
	}
	for _, c := range oneLeaf {
		b.Run(c.name, func(b *testing.B) {
			var times [3][2]samples
			var grown samples
			for b.Loop() {
				for size, l := range []load{{1, 1, 100}, {1, 1, 100_000}} {
					// The last speaker's journal has a change that this one would look for in the tree.
					check(b, os.RemoveAll(filepath.Join(string(p), ".local")))
					speaker, addr := p.serve(b, "--topology", coreTopology(b))
					routers, _, _ := l.start(b, p, addr)
					p.await(b, l.arrived)
					loaded := peakRSS(b, speaker)
					for i, step := range steps {
						args := append([]string{string(c.action), loadedTree, c.leaf}, strings.Fields(step.flags)...)
						start := time.Now()
						out, _ := p.command("pcepcon", args...).CombinedOutput()
						times[i][size].addTime(time.Since(start))
						if !strings.Contains(string(out), step.says) {
							b.Fatalf("%s: %s", args, out)
						}
					}
					if size == 1 {
						grown = append(grown, peakRSS(b, speaker)-loaded)
					}
					stop(routers)
					stop(speaker)
				}
			}
			for i, step := range steps {
				reportRatio(b, step.name, times[i][0], times[i][1])
			}
			b.ReportMetric(grown.median()/1e6, "speaker-grew-MB")
		})
	}
}
