package bench

import (
	"bufio"
	"io"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/creack/pty"

	"github.com/pcepcon/pcepcon/lspview"
)

// onMutePty starts a command on a terminal that answers no query.
func onMutePty(b *testing.B, cmd *exec.Cmd) io.ReadCloser {
	terminal, err := pty.StartWithSize(cmd, &pty.Winsize{Rows: 40, Cols: 120})
	check(b, err)
	b.Cleanup(func() { stop(cmd) })
	return terminal
}

func (p programs) demo(b *testing.B) *exec.Cmd {
	cmd := p.command("pcepcon", "demo")
	terminal := onMutePty(b, cmd)
	go func() {
		_, _ = io.Copy(io.Discard, terminal)
		terminal.Close()
	}()
	p.await(b, func(s lspview.Summary) bool { return s.LSPs > 0 && s.Synced == s.Sessions })
	return cmd
}

// BenchmarkIdleDemo watches the demo's console for five seconds an iteration.
func BenchmarkIdleDemo(b *testing.B) {
	demo := build(b).demo(b)
	before := cpuTime(b, demo)
	for b.Loop() {
		<-time.After(5 * time.Second)
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(100*(cpuTime(b, demo)-before).Seconds()/b.Elapsed().Seconds(), "%core")
}

// BenchmarkStart times commands on a mute pty until they have printed what they are for.
func BenchmarkStart(b *testing.B) {
	p := build(b)
	p.demo(b)
	for _, c := range []struct{ line, prints string }{
		{"--version", "pcepcon"},
		{"show lsps", "tv-sports"},
		{"add tv-sports muc --dry-run", "PCUpd"},
		{"compute tree --topology ../../../docs/examples/network.yaml --root ams --leaf mil", "mil"},
		{"attach", "routers up"},
		{"demo --socket " + p.socket() + "2", "Sessions"},
	} {
		b.Run(strings.Fields(c.line)[0], func(b *testing.B) {
			var times samples
			for b.Loop() {
				cmd, began := p.command("pcepcon", strings.Fields(c.line)...), time.Now()
				terminal := onMutePty(b, cmd)
				readUntil(b, terminal, c.prints)
				times.addTime(time.Since(began))
				go func() { _, _ = io.Copy(io.Discard, terminal) }()
				stop(cmd)
				terminal.Close()
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(times.median(), "median-ms")
			b.ReportMetric(slices.Max(times), "worst-ms")
		})
	}
}

func readUntil(b *testing.B, r io.Reader, text string) {
	var seen strings.Builder
	for buffer := make([]byte, 4096); !strings.Contains(seen.String(), text); {
		n, err := r.Read(buffer)
		if err != nil {
			b.Fatalf("no %q in %q: %v", text, seen.String(), err)
		}
		seen.Write(buffer[:n])
	}
}

// BenchmarkDecodeMemory decodes recordings of three sizes, and reads the peak
// while the last of the reports is being printed.
func BenchmarkDecodeMemory(b *testing.B) {
	p := build(b)
	for _, l := range []load{{1, 100_000, 0}, {1, 1_000_000, 0}, {2, 1_000_000, 0}} {
		b.Run(l.String(), func(b *testing.B) {
			recording := filepath.Join(b.TempDir(), "sync.pcapng")
			speaker, addr := p.serve(b, "--record", recording)
			routers, _, _ := l.start(b, p, addr)
			p.await(b, l.arrived)
			stop(routers)
			stop(speaker)
			var peak samples
			for b.Loop() {
				peak = append(peak, decodePeak(b, p.command("pcepcon", "decode", recording), l.routers*l.lsps))
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(peak.median()/1e6, "peak-MB")
		})
	}
}

func decodePeak(b *testing.B, cmd *exec.Cmd, reports int) (peak float64) {
	// More than a pipe holds, so that the process is still there to be asked.
	const unread = 5000
	out, err := cmd.StdoutPipe()
	check(b, err)
	check(b, cmd.Start())
	printed := 0
	for lines := bufio.NewScanner(out); lines.Scan(); {
		if printed++; printed == reports-unread {
			peak = peakRSS(b, cmd)
		}
	}
	check(b, cmd.Wait())
	if printed < reports {
		b.Fatalf("%d lines for %d reports", printed, reports)
	}
	return peak
}
