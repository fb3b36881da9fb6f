package pcepclient_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"net/netip"
	"os"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient"
	. "github.com/pcepcon/pcepcon/pcepclient/internal/pcctest"
	"github.com/pcepcon/pcepcon/pcepclient/internal/session"
	"github.com/pcepcon/pcepcon/pcepclient/wire"
)

var keepalive = Message(MsgKeepalive)

// besideAHealthyRouter runs a fault, and checks that another router, which
// expects a message every second, is served throughout and afterwards.
func besideAHealthyRouter(t *testing.T, s setup, fault func(t *testing.T, p *pce)) {
	t.Helper()
	s.Routers = []pcepclient.Router{{Address: peers(mid), Settings: pcepclient.Settings{Keepalive: new(uint8(1))}}}
	simulate(t, s, func(t *testing.T, p *pce) {
		healthy := p.connect(mid)
		must(healthy.Write(slices.Concat(untimed(CapableOpen(0)), keepalive, EndOfSync())))(t)
		longest := make(chan time.Duration)
		go func() {
			var silence time.Duration
			for last, err := time.Now(), error(nil); err == nil; last = time.Now() {
				_, err = wire.ReadMessage(healthy, nil)
				silence = max(silence, time.Since(last))
			}
			longest <- silence
		}()
		defer func() {
			healthy.Close()
			equal(t, "longest silence toward the healthy router", <-longest, time.Second)
		}()

		fault(t, p)
		must(healthy.Write(tunnelReport(777, 0)))(t)
		p.pass(2 * time.Second)
		equal(t, "router of an LSP reported afterwards", p.lsp("lsp777").PCC, mid)
	})
}

// deaf opens a session whose router never reads.
func (p *pce) deaf() io.Writer {
	conn := p.connect(head)
	p.t.Cleanup(func() { conn.Close() })
	must(conn.Write(slices.Concat(untimed(CapableOpen(0)), keepalive, EndOfSync())))(p.t)
	p.settle()
	return conn
}

func liveHeap() int {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return int(stats.HeapAlloc)
}

// flood writes a message many times over, or until the session ends, and checks what that leaves in memory.
func (p *pce) flood(conn io.Writer, message []byte, times int) {
	p.t.Helper()
	const burst, most = 1000, 8 << 20
	before, messages := liveHeap(), bytes.Repeat(message, burst)
	for range times / burst {
		if _, err := conn.Write(messages); err != nil {
			break
		}
	}
	p.settle()
	if grown := liveHeap() - before; grown > most {
		p.t.Errorf("the flood left %d bytes in memory, want at most %d", grown, most)
	}
}

var smallLog = setup{store: lspview.Options{LogBytes: 1 << 20}}

func TestFaultPeerStopsReading(t *testing.T) {
	besideAHealthyRouter(t, smallLog, func(t *testing.T, p *pce) {
		p.deaf()
		large, queued := Message(MsgNotify, Object(200, 1, make([]byte, 60000))), 0
		var err error
		for ; err == nil && queued < 64<<20; queued += len(large) {
			err = p.SendRaw(head, large)
		}
		equal(t, fmt.Sprint("ErrBusy after ", queued, " bytes"), errors.Is(err, pcepclient.ErrBusy), true)
		p.pass(2 * time.Minute)
		contains(t, "reason", p.session(head).LastDownReason, "stopped reading")
	})
}

func TestFaultPeerDripsBytes(t *testing.T) {
	besideAHealthyRouter(t, setup{}, func(t *testing.T, p *pce) {
		conn := p.connect(head)
		r := New(t, conn).Handshake(CapableOpen(0))
		drip := func(message []byte, pause time.Duration) {
			for i := range message {
				if _, err := conn.Write(message[i : i+1]); err != nil {
					return
				}
				p.pass(pause)
			}
		}
		drip(tunnelReport(1, S), time.Second)
		equal(t, "LSPs", p.names(), "lsp1")
		drip(tunnelReport(2, S), 5*time.Second) // Too slow for its own dead timer.
		p.closed(r, "dead timer")
	})
}

// Only a few sessions are read at once, so none may keep its turn while it waits for its peer.
func TestFaultManyPeersStallInsideAMessage(t *testing.T) {
	besideAHealthyRouter(t, setup{}, func(t *testing.T, p *pce) {
		const stalled = 20
		for i := range stalled {
			conn := p.connect(fmt.Sprint("198.51.100.", i+1))
			t.Cleanup(func() { conn.Close() })
			must(conn.Write(slices.Concat(untimed(CapableOpen(0)), keepalive, tunnelReport(1, S), tunnelReport(2, S)[:10])))(t)
		}
		p.settle()
		equal(t, "LSPs", must(p.store.Summary(t.Context()))(t).LSPs, stalled)
	})
}

func TestFaultPeerNeverSendsOpen(t *testing.T) {
	besideAHealthyRouter(t, setup{}, func(t *testing.T, p *pce) {
		first := p.dial(head)
		for range 255 {
			defer p.connect(head).Close()
		}
		p.dial(head).ExpectError(1, 3)
		p.refusedFor("have not yet opened")

		first.Expect(MsgOpen)
		first.ExpectError(1, 2)
		p.pass(time.Second)
		p.refusedFor("no Open")
		p.quiet(p.synced())
	})
}

func TestFaultPeerNeverEndsItsSync(t *testing.T) {
	besideAHealthyRouter(t, setup{}, func(_ *testing.T, p *pce) {
		r := p.router(untimed(CapableOpen(0)))
		for id := range uint32(9) {
			r.Send(tunnelReport(id+1, S))
			p.pass(time.Minute)
		}
		r.ExpectQuiet()
		r.ExpectError(20, 1)
		p.closed(r, "did not end within 10m")
	})
}

func TestFaultPeerNeverEndsItsFragments(t *testing.T) {
	limited := smallLog
	limited.Limits.ReassemblyBytes = 1 << 20
	besideAHealthyRouter(t, limited, func(t *testing.T, p *pce) {
		conn := p.deaf()
		p.flood(conn, treeReport(1, F, manyLeaves(0, 50)...), 15_000)
		p.noted("bytes of fragments are waiting")
		for id := range uint32(5000) { // Nor can it hold memory by starting many.
			_, _ = conn.Write(treeReport(id+2, F, tail))
		}
		p.pass(5 * time.Second)
		contains(t, "reason", p.session(head).LastDownReason, "other messages are unfinished")
		equal(t, "LSPs", p.names(), "")
	})
}

func TestFaultPeerFloodsErrors(t *testing.T) {
	besideAHealthyRouter(t, smallLog, func(t *testing.T, p *pce) {
		conn := p.deaf()
		p.flood(conn, Message(MsgError, SRP(7), Error(24, 2)), 50_000)
		p.flood(conn, Report(ERO()), 50_000)
		s := p.session(head)
		equal(t, "state", s.State, lspview.SessionUp)
		errs := s.Messages[slices.IndexFunc(s.Messages, func(c lspview.MessageCount) bool { return c.Name == "PCErr" })]
		equal(t, "PCErr received and sent", [2]int{errs.Received, errs.Sent}, [2]int{50_000, 1000})
	})
}

func TestFaultPeerFloodsPathRequests(t *testing.T) {
	besideAHealthyRouter(t, smallLog, func(t *testing.T, p *pce) {
		p.useTopology()
		p.flood(p.deaf(), Message(MsgRequest, pathRequest(1, head, tail)), 30_000)
		other := p.dial(tail).Handshake(CapableOpen(0))
		other.Send(EndOfSync(), Message(MsgRequest, pathRequest(5, tail, head)))
		equal(t, "path for another router", routes(other.Expect(MsgReply)), hexRoutes(Hops(mid, head)))
	})
}

func openFiles(t *testing.T) int { return len(must(os.ReadDir("/proc/self/fd"))(t)) }

// flap connects a router again and again, each time with other LSPs, and
// leaves it connected. It drops half of its connections and abandons the rest.
func flap(p *pce, addr string, rounds uint32, abandon func(io.Closer)) error {
	for round := range rounds {
		conn, err := session.Dial(p.t.Context(), netip.MustParseAddr(addr), p.tcp.Addr().String(), "")
		if err != nil {
			return err
		}
		abandon(conn)
		messages := [][]byte{CapableOpen(0), keepalive, treeReport(100, S, tail, fmt.Sprint("10.0.0.", round))}
		for id := round + 1; id <= round+3; id++ {
			messages = append(messages, tunnelReport(id, S|D))
		}
		if round%3 != 1 {
			messages = append(messages, EndOfSync())
		}
		if _, err := conn.Write(slices.Concat(append(messages, Message(MsgRequest, pathRequest(1, head, tail)))...)); err != nil {
			return err
		}
		for answered := false; !answered; {
			message, err := wire.ReadMessage(conn, nil)
			if err != nil {
				return fmt.Errorf("%s in round %d: %w", addr, round, err)
			}
			answered = Received(message).Type() == MsgReply
		}
		if round == rounds-1 {
			break
		}
		// A request in each direction is in flight when the connection is lost.
		pcc := lspview.PCC(addr)
		srpID, err := p.NextSRPID(pcc)
		if err != nil {
			return err
		}
		p.store.Track(lspview.Ask{Key: lspview.Key{PCC: pcc, PLSPID: round + 1}, SRPID: srpID, Op: lspview.OpUpdate, Timeout: time.Hour})
		_, err = conn.Write(Message(MsgRequest, pathRequest(2, head, tail)))
		if err := errors.Join(err, p.SendRaw(pcc, Message(MsgUpdate, SRP(srpID), LSP(round+1, D), ERO(tail)))); err != nil {
			return err
		}
		if round%2 == 0 {
			conn.Close()
		}
	}
	return nil
}

func TestFieldManyRoutersFlapAtOnce(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("needs an address in 127.0.0.0/8 for each router, and /proc")
	}
	const routers, rounds = 150, 6
	listen(t, setup{}, localhost+":0").stop() // The runtime opens its poller once.
	goroutines, files := goleak.IgnoreCurrent(), openFiles(t)
	p := listen(t, setup{}, localhost+":0")
	p.useTopology()

	conns := make(chan io.Closer, routers*rounds)
	var flapping sync.WaitGroup
	for i := range routers {
		flapping.Go(func() {
			equal(t, "flapping", flap(p, fmt.Sprint("127.9.0.", i+1), rounds, func(c io.Closer) { conns <- c }), nil)
		})
	}
	flapping.Wait()
	p.awaitSynced(routers)

	var want []string
	for _, name := range []string{"lsp6", "lsp7", "lsp8", "tree100"} {
		want = append(want, slices.Repeat([]string{name}, routers)...)
	}
	equal(t, "LSPs", p.names(), strings.Join(want, " "))
	summary := p.summary()
	equal(t, "sessions, leaves and open requests", fmt.Sprint(summary.Sessions, summary.Leaves, summary.RequestsPending), fmt.Sprint(routers, 2*routers, 0))
	for _, s := range p.sessions() {
		equal(t, "connections and LSPs of "+string(s.PCC), [2]int{s.Connects, s.LSPs}, [2]int{rounds, 4})
	}

	p.stop()
	for close(conns); len(conns) > 0; {
		(<-conns).Close()
	}
	goleak.VerifyNone(t, goroutines)
	if left := openFiles(t) - files; left > 0 { // The collector may close what earlier tests left.
		t.Errorf("%d files are still open", left)
	}
}

// FuzzSession gives a live session any bytes after its Open, and any Open.
func FuzzSession(f *testing.F) {
	open := CapableOpen(0)
	f.Add(open, slices.Concat(tunnelReport(1, S|D), EndOfSync(), tunnelReport(1, R)))
	f.Add(open, slices.Concat(treeReport(1, S|F, tail), treeReport(1, S, tail2), Report(treeLSP(1, D|E|Up), Leaves(LeafAdd, head, tail3), S2LS(Up), SERO(mid, tail3))))
	f.Add(open, slices.Concat(member(1, Disjoint(1, pceAddr, link|strict)), member(2, Disjoint(1, pceAddr, link|strict)), member(1, Association(1, 2, 0xffff, pceAddr))))
	f.Add(open, slices.Concat(Message(MsgRequest, linkDiverse(1, 2), pathRequest(1, mid, tail)), Message(MsgRequest, pathRequest(2, mid, tail)), treeRequest(3, rpFragment, tail), treeRequest(3, 0, tail2)))
	f.Add(open, slices.Concat(Message(MsgError, SRP(1), Error(20, 5)), Message(MsgNotify, Notification(1, 1), RP(1, 0)), Message(MsgClose, Object(ClassClose, 1, U32(1)))))
	f.Add(CapableOpen(CapS|CapD|CapF, DBVersion(4), EntityID("a"), TLV(71, U32(0))), slices.Concat(
		Report(SRP(0, SetupType(1)), tunnel(1, S|Up, DBVersion(4), TLV(55, U32(0, 99<<12)[:7])), policyAssociation(1, 7, candidateID(57)), ERO("16002"), RRO("16002"), Bandwidth(1, 5)),
		EndOfSync(DBVersion(4))))
	f.Fuzz(func(t *testing.T, open, rest []byte) {
		simulate(t, smallLog, func(t *testing.T, p *pce) {
			p.useTopology()
			for range 2 { // The second session meets the state of the first.
				conn := p.connect(head)
				go func() { _, _ = io.Copy(io.Discard, conn) }()
				_, _ = conn.Write(slices.Concat(open, keepalive, rest))
				p.pass(70 * time.Second)
				conn.Close()
			}
			p.state() // It fails unless all can be written as JSON.
			equal(t, "a control character is in a name", strings.ContainsAny(p.names(), "\x1b\x00\n"), false)
			p.pass(time.Hour)
			summary := p.summary()
			equal(t, "what is left an hour after the router has gone", fmt.Sprint(summary.Sessions, summary.Groups, summary.Counts), fmt.Sprint(0, 0, lspview.Counts{}))
			p.quiet(p.synced(tunnelReport(1, S)))
		})
	})
}
