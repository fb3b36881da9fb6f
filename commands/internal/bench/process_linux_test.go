package bench

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/pcepcon/pcepcon/commands/internal/control"
	"github.com/pcepcon/pcepcon/lspview"
)

const patience = time.Minute

// programs is a directory with pcepcon and pccload, freshly built.
type programs string

func build(b *testing.B) programs {
	dir := b.TempDir()
	cmd := exec.Command("go", "build", "-o", dir, "../../..", "./pccload")
	cmd.Env = append(os.Environ(), "CGO_ENABLED=0")
	if out, err := cmd.CombinedOutput(); err != nil {
		b.Fatalf("%v\n%s", err, out)
	}
	return programs(dir)
}

// command keeps the program away from the user's own files and socket.
func (p programs) command(name string, args ...string) *exec.Cmd {
	cmd := exec.Command(filepath.Join(string(p), name), args...)
	cmd.Env = []string{"HOME=" + string(p), "PCEPCON_SOCKET=" + p.socket(), "TERM=xterm-256color"}
	return cmd
}

func (p programs) socket() string { return filepath.Join(string(p), "s") }

func check(b *testing.B, err error) {
	b.Helper()
	if err != nil {
		b.Fatal(err)
	}
}

func stop(cmd *exec.Cmd) {
	if cmd.ProcessState == nil {
		_ = cmd.Process.Signal(os.Interrupt)
		_ = cmd.Wait()
	}
}

func listen(b *testing.B) net.Listener {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	check(b, err)
	return listener
}

// serve starts a speaker with its default settings, and returns its address.
func (p programs) serve(b *testing.B, flags ...string) (*exec.Cmd, string) {
	free := listen(b)
	free.Close()
	cmd := p.command("pcepcon", append([]string{"serve", "--listen", free.Addr().String()}, flags...)...)
	check(b, cmd.Start())
	b.Cleanup(func() { stop(cmd) })
	p.await(b, func(s lspview.Summary) bool { return len(s.Listen) > 0 })
	return cmd, free.Addr().String()
}

// await asks for what `show summary` prints, every 5 ms, until done accepts it. Asking
// more often would take much of one of two cores from the work being timed.
func (p programs) await(b *testing.B, done func(lspview.Summary) bool) {
	client := control.NewClient(p.socket())
	ticks, deadline := time.NewTicker(5*time.Millisecond), time.Now().Add(patience)
	defer ticks.Stop()
	for now := range ticks.C {
		summary, err := client.Summary(b.Context())
		if err == nil && done(summary) {
			return
		}
		if now.After(deadline) {
			b.Fatalf("gave up waiting: %+v, %v", summary, err)
		}
	}
}

// peakRSS is the most memory that a running process has held, in bytes.
func peakRSS(b *testing.B, cmd *exec.Cmd) float64 {
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", cmd.Process.Pid))
	check(b, err)
	kibibytes, err := strconv.ParseFloat(string(regexp.MustCompile(`VmHWM:\s*(\d+)`).FindSubmatch(status)[1]), 64)
	check(b, err)
	return kibibytes * 1024
}

// cpuTime is how long all the threads of a running process have been on a core.
func cpuTime(b *testing.B, cmd *exec.Cmd) (total time.Duration) {
	files, err := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/schedstat", cmd.Process.Pid))
	check(b, err)
	if len(files) == 0 {
		b.Fatal("the kernel keeps no scheduler statistics for the process")
	}
	for _, file := range files {
		text, err := os.ReadFile(file)
		check(b, err)
		var running time.Duration
		_, err = fmt.Sscan(string(text), &running)
		check(b, err)
		total += running
	}
	return total
}

// samples are the measurements of one quantity, one from each iteration.
type samples []float64

func (s *samples) addTime(d time.Duration) { *s = append(*s, d.Seconds()*1000) }

func (s samples) median() float64 { return slices.Sorted(slices.Values(s))[len(s)/2] }
