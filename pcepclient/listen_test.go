package pcepclient_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"net"
	"net/netip"
	"os"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient"
	. "github.com/pcepcon/pcepcon/pcepclient/internal/pcctest"
	"github.com/pcepcon/pcepcon/pcepclient/internal/session"
	"github.com/pcepcon/pcepcon/pcepclient/internal/testcert"
)

const localhost = "127.0.0.1"

func peers(text string) (p pcepclient.Peers) {
	if err := p.UnmarshalText([]byte(text)); err != nil {
		panic(err)
	}
	return p
}

func allow(prefix string) setup {
	return setup{Config: pcepclient.Config{Allow: []netip.Prefix{netip.MustParsePrefix(prefix)}}}
}

func (p *pce) awaitSynced(sessions int) {
	p.t.Helper()
	p.await(fmt.Sprint(sessions, " synced sessions"), func() bool { return p.summary().Synced == sessions })
}

func (p *pce) awaitNotice(words string) {
	p.t.Helper()
	p.await("a notice with "+words, func() bool { return strings.Contains(p.summary().Notice, words) })
}

// unusedLoopback returns an address on which a parallel run is unlikely to bind port 4189.
func unusedLoopback() string {
	return fmt.Sprintf("127.%d.%d.%d", 100+rand.IntN(100), rand.IntN(256), 1+rand.IntN(254))
}

func TestSessionsOverIPv4AndIPv6(t *testing.T) {
	for _, host := range []string{localhost, "::1"} {
		t.Run(host, func(t *testing.T) {
			address := net.JoinHostPort(host, "0")
			probe, err := net.Listen("tcp", address)
			if err != nil {
				t.Skipf("this machine cannot listen on %s", host)
			}
			probe.Close()
			p := listen(t, setup{}, address)
			r := p.dial(host).Handshake(CapableOpen(0))
			r.Send(tunnelReport(1, S), EndOfSync())
			p.awaitSynced(1)
			equal(t, "router", string(p.lsp("lsp1").PCC), host)
			equal(t, "address shown", fmt.Sprint(p.summary().Listen), fmt.Sprint([]net.Addr{p.tcp.Addr()}))

			p.stop()
			equal(t, "reason in the Close at shutdown", r.ExpectEnd(), 1)
			equal(t, "reason shown", p.session(host).LastDownReason, "the PCE shut down")
			contains(t, "SendRaw afterwards", fmt.Sprint(p.SendRaw(lspview.PCC(host), EndOfSync())), "not up")
		})
	}
}

func TestOnlyLoopbackIsOpenWithoutAllow(t *testing.T) {
	for _, address := range []string{"0.0.0.0:0", ":0", "[::]:0", "192.0.2.1:0"} {
		_, err := newPCE(t, setup{}).Listen(t.Context(), address)
		contains(t, "error for "+address, fmt.Sprint(err), "needs --allow CIDR")
	}
	_, err := newPCE(t, setup{}).Listen(t.Context(), localhost)
	contains(t, "error without a port", fmt.Sprint(err), "write ADDR:PORT")
}

func TestAllowAndRouterEntriesAdmit(t *testing.T) {
	p := listen(t, allow("192.0.2.0/24"), localhost+":0")
	equal(t, "answer to a stranger", p.dial(localhost).Next() == nil, true)
	p.refusedFor("add --allow 127.0.0.1/32")
	equal(t, "sessions", len(p.sessions()), 0)

	listed := allow("192.0.2.0/24")
	listed.Routers = []pcepclient.Router{{Address: peers(localhost)}}
	for _, s := range []setup{listed, allow("127.0.0.9/8"), allow("::ffff:127.0.0.0/104")} {
		listen(t, s, localhost+":0").dial(localhost).Handshake(CapableOpen(0))
	}
}

func TestSessionLimit(t *testing.T) {
	simulate(t, setup{Config: pcepclient.Config{Limits: pcepclient.Limits{Sessions: 1}}}, func(t *testing.T, p *pce) {
		old := p.synced()
		p.dial(mid).ExpectError(1, 3)
		p.refusedFor("limit of 1 sessions")

		r := p.synced() // A router can still replace its own session.
		old.Drop()
		r.Drop()
		p.settle()
		p.dial(mid).Handshake(CapableOpen(0))
	})
}

func TestOpensThatAreRefused(t *testing.T) {
	idRange := func(start, count int) []byte { return U16(0, 2, start, count) }
	for name, c := range map[string]struct {
		tlvs        [][]byte
		kind, value byte
	}{
		"two lists of association types": {[][]byte{TLV(35, U16(2)), TLV(35, U16(6))}, 1, 1},
		"overlapping ranges":             {[][]byte{TLV(29, idRange(20, 5), idRange(10, 11))}, 1, 1},
		"range past the last ID":         {[][]byte{TLV(29, idRange(0xff00, 0x200))}, 1, 1},
		"range from ID 0":                {[][]byte{TLV(29, idRange(0, 5))}, 1, 1},
		"no setup types":                 {[][]byte{SetupTypes(nil)}, 10, 11},
		"no setup type in common":        {[][]byte{SetupTypes([]byte{2})}, 21, 2},
		"SRv6 with an MPLS MSD":          {[][]byte{SetupTypes([]byte{3}, TLV(27, U32(0), []byte{1, 5}))}, 1, 1},
		"reserved database version":      {[][]byte{DBVersion(0)}, 20, 6},
		"empty entity ID":                {[][]byte{EntityID("")}, 20, 7},
	} {
		t.Run(name, func(t *testing.T) {
			simulate(t, setup{}, func(t *testing.T, p *pce) {
				r := p.dial(head)
				r.Send(Open(append(c.tlvs, Stateful(CapU))...))
				r.Expect(MsgOpen)
				r.ExpectError(c.kind, c.value)
				r.ExpectEnd()
				p.refusedFor(fmt.Sprintf("PCErr %d/%d", c.kind, c.value))
			})
		})
	}
}

func TestTimersAreConfigurableAndNegotiated(t *testing.T) {
	simulate(t, withSettings(pcepclient.Settings{Keepalive: new(uint8(5)), MaxPeerKeepalive: 10}), func(t *testing.T, p *pce) {
		r := p.dial(head)
		r.Send(Open(Stateful(CapU)))
		r.Expect(MsgOpen)
		equal(t, "keepalive proposed", r.ExpectError(1, 4).Object(ClassOpen)[1], 10)
		r.Send(Message(MsgKeepalive), OpenWithTimers(10, 40, Stateful(CapU)))
		r.Expect(MsgKeepalive)
		s := p.session(head)
		equal(t, "timers", [2]lspview.Timers{s.Local.Timers, s.Peer.Timers}, [2]lspview.Timers{{Keepalive: 5, Dead: 20}, {Keepalive: 10, Dead: 40}})
		equal(t, "reason for closing", r.ExpectEnd(), 2)
		p.closed(r, "dead timer")
	})
}

func TestRouterMayWaitForOurOpen(t *testing.T) {
	simulate(t, setup{Config: pcepclient.Config{EntityID: "pce-1"}}, func(t *testing.T, p *pce) {
		r := p.dial(head)
		_, tlvs := r.Expect(MsgOpen).OpenTLVs()
		equal(t, "our entity ID", string(tlvs[24]), "pce-1")
		r.Send(CapableOpen(0), Message(MsgKeepalive), EndOfSync())
		equal(t, "synced", p.session(head).Synced, true)
	})
}

func TestFieldPortClashIsNamedWithItsCure(t *testing.T) {
	address := localhost + ":4189"
	if runtime.GOOS == "linux" {
		address = unusedLoopback() + ":4189"
	}
	// If this fails, something else has the port, which serves the test as well.
	if holder, err := net.Listen("tcp", address); err == nil {
		defer holder.Close()
	}
	_, err := newPCE(t, setup{}).Listen(t.Context(), address)
	for _, words := range []string{address, "source port", "--listen", "source-address ip ADDR port"} {
		contains(t, "error", fmt.Sprint(err), words)
	}
}

func TestFRRIsRecognisedOrConfigured(t *testing.T) {
	frrOpen := Open(Stateful(CapU|CapI), SetupTypes([]byte{1}, SRCapability(10)))
	config := pcepclient.Config{Routers: []pcepclient.Router{{Address: peers(tail), Settings: pcepclient.Settings{Encoding: "standard", Compress: new(false)}}}}
	simulate(t, setup{Config: config}, func(t *testing.T, p *pce) {
		equal(t, "profile of a router that is down", p.Profile(tail).NoCompress, true)
	})
	for from, c := range map[string]struct {
		open []byte
		want pcepclient.Encoding
	}{
		head + ":4189": {frrOpen, "frr"}, head + ":4190": {frrOpen, "frr"}, head + ":50000": {frrOpen, ""},
		mid + ":4189": {CapableOpen(0), ""}, tail + ":4189": {frrOpen, "standard"},
	} {
		p, remote := newPCE(t, setup{Config: config}), netip.MustParseAddrPort(from)
		listener := session.NewMemoryListener(netip.MustParseAddrPort(pceAddr + ":4189"))
		p.serve(fromPort{listener, remote})
		r := New(t, must(listener.Dial(t.Context(), remote.Addr()))(t)).Handshake(c.open)
		r.Send(EndOfSync(), Report(SRP(7)))
		refusal := r.ExpectError(6, 8)
		equal(t, "error before SRP for "+from, refusal[4] == ClassError, c.want == "frr")
		equal(t, "SRP-ID", refusal.SRPID(), 7)
		p.awaitSynced(1)
		equal(t, "encoding for "+from, p.Profile(lspview.PCC(remote.Addr().String())).Encoding, c.want)
		equal(t, "profile shown for "+from, p.sessions()[0].Profile, string(c.want))
		equal(t, "configured for "+from, p.sessions()[0].ProfileConfigured, c.want == "standard")
	}
}

// fromPort makes every connection seem to come from one address and port.
type fromPort struct {
	net.Listener
	remote netip.AddrPort
}

type connFrom struct {
	net.Conn
	remote netip.AddrPort
}

func (l fromPort) Accept() (net.Conn, error) {
	conn, err := l.Listener.Accept()
	return connFrom{conn, l.remote}, err
}

func (c connFrom) RemoteAddr() net.Addr { return net.TCPAddrFromAddrPort(c.remote) }

func TestSpeakerDialsARouterThatWaits(t *testing.T) {
	waiting := must(net.Listen("tcp", localhost+":0"))(t)
	defer waiting.Close()
	router := pcepclient.Router{Address: peers(localhost), Dial: true, Port: uint16(waiting.Addr().(*net.TCPAddr).Port)}
	p := newPCE(t, setup{Config: pcepclient.Config{Routers: []pcepclient.Router{router}}}).serve()
	for range 2 { // It dials again when the session is lost.
		r := New(t, must(waiting.Accept())(t)).Handshake(CapableOpen(0))
		r.Send(EndOfSync())
		p.awaitSynced(1)
		r.Drop()
		p.awaitSynced(0)
	}
	waiting.Close()
	p.refusedFor(fmt.Sprint("we dialled port ", router.Port))
}

func TestTCPMD5AndTheKeyStaysSecret(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("TCP-MD5 needs Linux")
	}
	const common, own = "common-secret", "own-secret"
	t.Setenv("ROUTER_KEY", own)
	var log bytes.Buffer
	config := pcepclient.Config{
		Settings: pcepclient.Settings{MD5KeyFile: writeFile(t, "key", "\ufeff"+common+"\r\n")},
		Routers:  []pcepclient.Router{{Address: peers("127.0.0.2"), Settings: pcepclient.Settings{MD5KeyEnv: "ROUTER_KEY"}}},
		Logger:   slog.New(slog.NewTextHandler(&log, &slog.HandlerOptions{Level: slog.LevelDebug})),
		Record:   writeFile(t, "run.pcapng", ""),
	}
	p := listen(t, setup{Config: config}, localhost+":0")
	dial := func(ctx context.Context, from, key string) (net.Conn, error) {
		return session.Dial(ctx, netip.MustParseAddr(from), p.tcp.Addr().String(), key)
	}
	for wrong, advice := range map[string]string{"": "set the key on the router", common: "a wrong TCP-MD5 key"} {
		ctx, giveUp := context.WithCancel(t.Context())
		failure := make(chan error, 1)
		go func() {
			_, err := dial(ctx, "127.0.0.2", wrong)
			failure <- err
		}()
		p.awaitNotice(advice)
		giveUp()
		equal(t, "still trying to connect with the key "+wrong, errors.Is(<-failure, context.Canceled), true)
	}
	for from, key := range map[string]string{localhost: common, "127.0.0.2": own} {
		New(t, must(dial(t.Context(), from, key))(t)).Handshake(CapableOpen(0)).Send(EndOfSync())
	}
	p.awaitSynced(2)
	p.await("the notice to go", func() bool { return p.summary().Notice == "" })
	equal(t, "security", p.session(localhost).Security, "tcp-md5")
	p.stop()
	contains(t, "log", log.String(), "session up")
	output := fmt.Sprintf("%s %+v %+v %+v %s", &log, p.sessions(), p.summary(), config, must(os.ReadFile(config.Record))(t))
	equal(t, "a key is in the output", strings.Contains(output, "secret"), false)

	config.Record = ""
	plain := newPCE(t, setup{Config: config})
	plain.tcp = must(net.Listen("tcp", localhost+":0"))(t)
	plain.serve(plain.tcp).dial(localhost)
	plain.refusedFor("must use TCP-MD5")
}

func TestPCEPS(t *testing.T) {
	ca, otherCA := testcert.NewCA(t), testcert.NewCA(t)
	ours := ca.Issue(t, "pce")
	simulate(t, withSettings(pcepclient.Settings{TLS: &pcepclient.TLS{Cert: ours.Cert, Key: ours.Key, CA: ca.Cert}}), func(t *testing.T, p *pce) {
		p.pass(time.Until(must(os.Stat(ours.Cert))(t).ModTime())) // To when the certificates are valid.
		connect := func(from string, id testcert.Identity) {
			secure := must(session.LoadTLS(session.TLSFiles{Cert: id.Cert, Key: id.Key, CA: ca.Cert}))(t)
			open := must(decodeOpen(CapableOpen(0)))(t)
			router := session.New(p.connect(from), session.Config{Role: session.PCC, Open: open, TLS: secure})
			go func() { _ = router.Run(t.Context()) }()
		}
		connect(head, ca.Issue(t, "router"))
		s := p.session(head)
		equal(t, "session", fmt.Sprint(s.State, " ", s.Security), "up tls")

		connect(mid, otherCA.Issue(t, "impostor"))
		p.refusedFor("TLS handshake failed")
		clear := p.dial(tail)
		clear.Send(CapableOpen(0))
		clear.ExpectError(1, 1)
		p.refusedFor("without TLS")
		equal(t, "sessions", p.summary().Sessions, 1)
	})
}
