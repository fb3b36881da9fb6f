package tui

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"math/rand/v2"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/tree"
	"github.com/pcepcon/pcepcon/views/styled"
)

const reportsPerSecond = 10_000

// BenchmarkKeyToFrame runs the whole program on a 200x60 terminal while 10,000
// reports a second change the store. It times each key from its bytes going in to
// the write of the first frame that shows its full result, rows read included.
//
//	go test ./tui -run '^$' -bench KeyToFrame -benchtime 1000x
func BenchmarkKeyToFrame(b *testing.B) {
	const pageDown, pageUp = "\x1b[6~", "\x1b[5~"
	moves := []string{"j", "j", "j", "k", "j", pageDown, "j", "j", pageDown, pageUp, "j", "j", "G", "k", "k", pageUp, "k", "g"}
	b.Run("lsps=1000000", func(b *testing.B) {
		store := underLoad(b, manyLSPs(1000, 1000))
		b.Run("move", func(b *testing.B) { timeKeys(b, store, "2", moves) })
		b.Run("move-sorted", func(b *testing.B) { timeKeys(b, store, "2:sort -name\r", moves) })
		b.Run("filter", func(b *testing.B) { timeKeys(b, store, "2/", []string{"7", "7", "\x15", "down", "\x15"}) })
		b.Run("sort", func(b *testing.B) { timeKeys(b, store, "2", []string{"s", "S"}) })
		b.Run("move-sessions", func(b *testing.B) { timeKeys(b, store, "1", moves) })
		b.Run("move-messages", func(b *testing.B) { timeKeys(b, store, "4", moves) })
		b.Run("move-problems", func(b *testing.B) { timeKeys(b, store, "6", moves) })
		b.Run("tabs", func(b *testing.B) { timeKeys(b, store, "1", []string{"2", "3", "4", "5", "6", "7", "1"}) })
	})
	b.Run("leaves=100000", func(b *testing.B) {
		store := underLoad(b, oneTree(100_000))
		b.Run("move", func(b *testing.B) { timeKeys(b, store, "2\r", moves) })
		b.Run("filter", func(b *testing.B) { timeKeys(b, store, "2\r/", []string{"7", "7", "\x15", "down", "\x15"}) })
	})
}

// network fills a store, and returns what sends one more report.
type network func(*lspview.Store) (report func(*rand.Rand))

func numbered(prefix byte, n int) netip.Addr {
	return netip.AddrFrom4([4]byte{prefix, byte(n >> 16), byte(n >> 8), byte(n)})
}

func connect(store *lspview.Store, router netip.Addr) *lspview.Feed {
	feed := store.Connect(time.Now(), lspview.PCC(router.String()), netip.AddrPortFrom(router, 4189), netip.MustParseAddrPort("192.0.2.100:4189"))
	end := lspview.End{Capabilities: lspview.Capabilities{Stateful: true, Update: true, P2MPReport: true, P2MPUpdate: true}}
	feed.Up(lspview.Opened{At: time.Now(), Local: end, Peer: end})
	return feed
}

func upOrDown(random *rand.Rand) lspview.Status {
	if random.IntN(10) == 0 {
		return lspview.Down
	}
	return lspview.Up
}

func manyLSPs(routers, each int) network {
	return func(store *lspview.Store) func(*rand.Rand) {
		feeds := make([]*lspview.Feed, routers)
		message := []byte{0x20, 10, 0, 16, 32, 0x10, 0, 8, 0, 0, 0x10, 0x11, 7, 0x10, 0, 4} // any report will do for the log
		report := func(router, n int, status lspview.Status) {
			to := numbered(11, n)
			logged := feeds[router].Log(&lspview.Traffic{At: time.Now(), Raw: message, Subjects: []lspview.Subject{{PLSPID: uint32(n + 1)}}})
			must(feeds[router].Report(&lspview.Report{
				At: time.Now(), Message: logged, PLSPID: uint32(n + 1), Name: fmt.Sprintf("lsp-%d-%d", router, n), Status: status, Delegated: true,
				Destination: to, Intended: tree.Path{tree.Address(numbered(12, router)), tree.Address(to)},
			}))
		}
		for router := range routers {
			feeds[router] = connect(store, numbered(10, router+1))
			for n := range each {
				report(router, n, lspview.Up)
			}
			feeds[router].EndOfSync(time.Now(), 0, 0)
		}
		return func(random *rand.Rand) { report(random.IntN(routers), random.IntN(each), upOrDown(random)) }
	}
}

func oneTree(leaves int) network {
	return func(store *lspview.Store) func(*rand.Rand) {
		root := numbered(10, 1)
		feed := connect(store, root)
		leaf := func(n int, status lspview.Status) lspview.LeafReport {
			return lspview.LeafReport{Address: numbered(11, n), Status: status,
				Intended: tree.Path{tree.Address(numbered(12, n/2500)), tree.Address(numbered(13, n/50)), tree.Address(numbered(11, n))}}
		}
		report := func(leaves ...lspview.LeafReport) {
			must(feed.Report(&lspview.Report{At: time.Now(), PLSPID: 1, Name: "big", P2MP: true, Delegated: true, Status: lspview.Up, Source: root, Leaves: leaves}))
		}
		all := make([]lspview.LeafReport, leaves)
		for n := range all {
			all[n] = leaf(n, lspview.Up)
		}
		report(all...)
		feed.EndOfSync(time.Now(), 0, 0)
		return func(random *rand.Rand) { report(leaf(random.IntN(leaves), upOrDown(random))) }
	}
}

// underLoad keeps the reports coming until the benchmark ends, catching up when late.
func underLoad(b *testing.B, fill network) *lspview.Store {
	store := lspview.New(lspview.Options{})
	report, ctx := fill(store), b.Context()
	go func() {
		random, began := rand.New(rand.NewPCG(1, 2)), time.Now()
		for sent := 0; sleep(ctx, time.Millisecond); {
			for due := int(time.Since(began).Seconds() * reportsPerSecond); sent < due; sent++ {
				report(random)
			}
		}
	}()
	return store
}

// stamped writes into the header how many keys have had their full effect.
type stamped struct {
	*model
	shown int
}

func (s *stamped) Update(msg tea.Msg) (tea.Model, tea.Cmd) {
	_, cmd := s.model.Update(msg)
	if s.nav.page().readiness() == settled && s.keyboard.awaiting == 0 {
		s.shown = s.keyboard.inputs
	}
	return s, cmd
}

func (s *stamped) View() string {
	_, rest, _ := strings.Cut(s.model.View(), "\n")
	return fmt.Sprintf("keys=%d;\n%s", s.shown, rest)
}

// stampWatcher is the terminal: it passes on each stamp that is written to it.
type stampWatcher chan int

func (w stampWatcher) Write(frame []byte) (int, error) {
	var keys int
	if _, rest, ok := bytes.Cut(frame, []byte("keys=")); ok {
		must(fmt.Sscanf(string(rest[:min(len(rest), 20)]), "%d;", &keys))
		w <- keys
	}
	return len(frame), nil
}

// sized gives the program the size that a pipe does not have.
type sized struct{ tea.Model }

func (s sized) Init() tea.Cmd {
	return tea.Batch(s.Model.Init(), func() tea.Msg { return tea.WindowSizeMsg{Width: 200, Height: 60} })
}

func timeKeys(b *testing.B, store *lspview.Store, setUp string, keys []string) {
	ctx, stop := context.WithCancel(b.Context())
	theme := styled.NewTheme(styled.Dark, func(string) string { return "" })
	input, keyboard := io.Pipe()
	frames, done := make(stampWatcher, 1024), make(chan error)
	go func() {
		done <- runProgram(ctx, &painter{Model: sized{&stamped{model: newModel(ctx, Options{Reader: store}, &theme)}}, out: frames}, tea.WithInput(input))
	}()
	pressed := 0
	press := func(keys string) time.Duration {
		if pressed += len(keys); keys[0] == '\x1b' {
			pressed -= len(keys) - 1
		}
		began := time.Now()
		must(io.WriteString(keyboard, keys))
		for <-frames < pressed {
		}
		return time.Since(began)
	}
	press(setUp)

	var times []time.Duration
	random := rand.New(rand.NewPCG(3, 4))
	for b.Loop() {
		b.StopTimer()
		sleep(ctx, time.Duration(20+random.IntN(20))*time.Millisecond) // as a key repeats
		b.StartTimer()
		times = append(times, press(keys[len(times)%len(keys)]))
	}
	stop()
	_ = keyboard.Close()
	if err := <-done; err != nil {
		b.Fatal(err)
	}
	slices.Sort(times)
	for unit, fraction := range map[string]float64{"p50-ms": 0.5, "p99-ms": 0.99, "max-ms": 1} {
		b.ReportMetric(times[int(fraction*float64(len(times)-1))].Seconds()*1000, unit)
	}
}
