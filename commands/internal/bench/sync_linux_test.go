package bench

import (
	"bytes"
	"fmt"
	"net"
	"os"
	"os/exec"
	"slices"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/wire"
)

// load is what pccload reports: so many LSPs from each router, which are trees if they have leaves.
type load struct{ routers, lsps, leaves int }

func (l load) String() string {
	if l.leaves > 0 {
		return fmt.Sprintf("trees=%d,leaves=%d", l.routers*l.lsps, l.leaves)
	}
	return fmt.Sprintf("routers=%d,lsps=%d", l.routers, l.lsps)
}

// items are the load's leaves, or without any its LSPs.
func (l load) items() float64 { return float64(l.routers * l.lsps * max(l.leaves, 1)) }

func (l load) arrived(s lspview.Summary) bool {
	return s.Synced == l.routers && s.LSPs == l.routers*l.lsps && s.Leaves == s.LSPs*l.leaves
}

// start returns once pccload has encoded its reports, with their size and the time of its first connection.
func (l load) start(b *testing.B, p programs, pce string) (cmd *exec.Cmd, began time.Time, size int64) {
	cmd = p.command("pccload", "-pce", pce, "-hold", patience.String(),
		"-sessions", fmt.Sprint(l.routers), "-lsps", fmt.Sprint(l.lsps), "-p2mp-leaves", fmt.Sprint(l.leaves))
	cmd.Stderr = os.Stderr
	out, err := cmd.StdoutPipe()
	check(b, err)
	check(b, cmd.Start())
	b.Cleanup(func() { stop(cmd) })
	var unix float64
	var ignored int
	_, err = fmt.Fscanf(out, "start unix=%f sessions=%d lsps=%d bytes=%d\n", &unix, &ignored, &ignored, &size)
	check(b, err)
	return cmd, time.UnixMicro(int64(unix * 1e6)), size
}

// BenchmarkSync gives each load in turn to a plain TCP sink and to a new speaker.
// Times and memory are medians.
func BenchmarkSync(b *testing.B) {
	p := build(b)
	for _, l := range []load{{1, 100_000, 0}, {100, 1000, 0}, {1000, 1000, 0}, {10, 10, 1000}, {10, 100, 1000}, {1, 1, 10_000}, {1, 1, 100_000}} {
		b.Run(l.String(), func(b *testing.B) {
			var sink, ours, idle, peak samples
			for b.Loop() {
				sink.addTime(l.intoSink(b, p))

				speaker, addr := p.serve(b)
				idle = append(idle, peakRSS(b, speaker))
				routers, began, _ := l.start(b, p, addr)
				p.await(b, l.arrived)
				ours.addTime(time.Since(began))
				peak = append(peak, peakRSS(b, speaker))
				stop(routers)
				stop(speaker)
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(sink.median(), "sink-ms")
			b.ReportMetric(ours.median(), "sync-ms")
			b.ReportMetric(slices.Max(ours), "worst-ms")
			b.ReportMetric(ours.median()/sink.median(), "x-sink")
			b.ReportMetric(peak.median()/1e6, "peak-MB")
			b.ReportMetric(peak.median()/l.items(), "peak-B/item")
			b.ReportMetric((peak.median()-idle.median())/l.items(), "over-idle-B/item")
		})
	}
}

// BenchmarkList gives a new speaker a million LSPs, and then reads all of `show lsps` from a pipe.
func BenchmarkList(b *testing.B) {
	p, l := build(b), load{1000, 1000, 0}
	for _, form := range []struct{ name, flag string }{{"json", "--json"}, {"table", "--json=false"}} {
		b.Run(form.name, func(b *testing.B) {
			var synced, listed, growth, client samples
			for b.Loop() {
				speaker, addr := p.serve(b)
				routers, began, _ := l.start(b, p, addr)
				p.await(b, l.arrived)
				synced.addTime(time.Since(began))
				before := peakRSS(b, speaker)

				var lines lineCounter
				show := p.command("pcepcon", "show", "lsps", form.flag)
				show.Stdout, show.Stderr = &lines, os.Stderr
				began = time.Now()
				check(b, show.Run())
				listed.addTime(time.Since(began))
				if float64(lines) < l.items() {
					b.Fatalf("only %d lines", lines)
				}
				growth = append(growth, 100*(peakRSS(b, speaker)/before-1))
				client = append(client, float64(show.ProcessState.SysUsage().(*syscall.Rusage).Maxrss)*1024)
				stop(routers)
				stop(speaker)
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(synced.median(), "sync-ms")
			b.ReportMetric(listed.median(), "list-ms")
			b.ReportMetric(listed.median()/synced.median(), "x-sync")
			b.ReportMetric(growth.median(), "speaker-growth-%")
			b.ReportMetric(client.median()/1e6, "client-MB")
		})
	}
}

type lineCounter int

func (n *lineCounter) Write(output []byte) (int, error) {
	*n += lineCounter(bytes.Count(output, []byte("\n")))
	return len(output), nil
}

// intoSink times a server that opens each session and then only reads.
func (l load) intoSink(b *testing.B, p programs) time.Duration {
	listener := listen(b)
	defer listener.Close()
	routers, began, size := l.start(b, p, listener.Addr().String())
	defer stop(routers)

	var left atomic.Int64
	left.Store(size)
	ended := make(chan time.Time, 1)
	go func() {
		for {
			conn, err := listener.Accept()
			if err != nil {
				return
			}
			go drain(conn, func(n int) {
				if left.Add(-int64(n)) == 0 {
					ended <- time.Now()
				}
			})
		}
	}()
	select {
	case at := <-ended:
		return at.Sub(began)
	case <-time.After(patience):
		b.Fatalf("the sink lacks %d bytes", left.Load())
		return 0
	}
}

func drain(conn net.Conn, count func(bytes int)) {
	defer conn.Close()
	buffer := make([]byte, 64<<10)
	// An Open and a Keepalive, each echoed, bring the session up.
	for range 2 {
		message, err := wire.ReadMessage(conn, buffer)
		if err != nil {
			return
		}
		_, _ = conn.Write(message) // A failure shows at the next read.
	}
	for {
		n, err := conn.Read(buffer)
		if err != nil {
			return
		}
		count(n)
	}
}
