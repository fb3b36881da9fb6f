package bench

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// BenchmarkTopologyMemory gives a speaker a terse YAML file of 50,000 nodes. Its peak RSS includes the idle program.
func BenchmarkTopologyMemory(b *testing.B) {
	const nodes = 50_000
	p := build(b)
	for _, links := range []int{100_000, 330_000} {
		b.Run(fmt.Sprint("links=", links), func(b *testing.B) {
			text := []byte("nodes:\n")
			for i := range nodes {
				text = fmt.Appendf(text, "- {name: n%d}\n", i)
			}
			text = append(text, "links:\n"...)
			for i := range links {
				text = fmt.Appendf(text, "- {a: n%d, b: n%d, metric: 10}\n", i%nodes, (i+1+i/nodes)%nodes)
			}
			file := filepath.Join(b.TempDir(), "large.yaml")
			check(b, os.WriteFile(file, text, 0o600))
			var peak samples
			for b.Loop() {
				speaker, _ := p.serve(b, "--topology", file)
				peak = append(peak, peakRSS(b, speaker))
				stop(speaker)
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(peak.median()/1e6, "peak-MB")
			b.ReportMetric(peak.median()/float64(len(text)), "x-file")
		})
	}
}

// BenchmarkFirstBuild builds the program with an empty build cache. Besides the time on
// the clock, it reports the CPU time of the compiler and the linker by who wrote the code.
func BenchmarkFirstBuild(b *testing.B) {
	for b.Loop() {
		dir := b.TempDir()
		graph := filepath.Join(dir, "actions.json")
		cmd := exec.Command("go", "build", "-debug-actiongraph", graph, "-o", dir, "../../..")
		cmd.Env = append(os.Environ(), "CGO_ENABLED=0", "GOCACHE="+filepath.Join(dir, "cache"))
		if out, err := cmd.CombinedOutput(); err != nil {
			b.Fatalf("%v\n%s", err, out)
		}
		var actions []struct {
			Package         string
			CmdUser, CmdSys time.Duration
		}
		text, err := os.ReadFile(graph)
		check(b, err)
		check(b, json.Unmarshal(text, &actions))
		seconds := map[string]float64{}
		for _, action := range actions {
			seconds[authorOf(action.Package)] += (action.CmdUser + action.CmdSys).Seconds()
		}
		for author, took := range seconds {
			b.ReportMetric(took, author+"-cpu-s")
		}
	}
}

func authorOf(importPath string) string {
	for _, author := range []string{"pcepcon", "gopacket", "prometheus", "protobuf", "charmbracelet"} {
		if strings.Contains(importPath, "/"+author+"/") {
			return author
		}
	}
	if host, _, _ := strings.Cut(importPath, "/"); !strings.Contains(host, ".") {
		return "standard"
	}
	return "other"
}
