package pcepclient_test

import (
	"fmt"
	"io"
	"net"
	"net/netip"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient"
	bt "github.com/pcepcon/pcepcon/pcepclient/internal/bgpbuild"
	"github.com/pcepcon/pcepcon/pcepclient/internal/pcctest"
	"github.com/pcepcon/pcepcon/pcepclient/internal/session"
	"github.com/pcepcon/pcepcon/tree/topology"
)

func freeAddress(t *testing.T) netip.AddrPort {
	listener := must(net.Listen("tcp", localhost+":0"))(t)
	defer listener.Close()
	return session.AddrPort(listener.Addr())
}

func withBGPLS(t *testing.T, s setup, config pcepclient.BGPLS) *pce {
	t.Helper()
	p := newPCE(t, s)
	config.AS = 65000
	if err := p.EnableBGPLS(t.Context(), config); err != nil {
		t.Fatal(err)
	}
	return p.serve()
}

// bgpPeer is the other end of a BGP session. It asks for no KEEPALIVEs, and discards what it is sent.
type bgpPeer struct {
	net.Conn
	t *testing.T
}

func openBGP(t *testing.T, conn net.Conn) bgpPeer {
	t.Cleanup(func() { conn.Close() })
	peer := bgpPeer{conn, t}
	peer.send(bt.Open(65000, 0), bt.Keepalive())
	go func() { _, _ = io.Copy(io.Discard, conn) }()
	return peer
}

func dialBGP(t *testing.T, from string, to netip.AddrPort, key string) bgpPeer {
	t.Helper()
	return openBGP(t, must(session.Dial(t.Context(), netip.MustParseAddr(from), to.String(), key))(t))
}

func (b bgpPeer) send(messages ...[]byte) {
	_, _ = b.Write(slices.Concat(messages...)) // A peer that is refused may be cut off at any point.
}

// linksDown lists the links that are down, after the number of all.
func linksDown(t *topology.Topology) string {
	if t == nil {
		return "none"
	}
	text := fmt.Sprint(len(t.Links()))
	for id := range topology.LinkID(len(t.Links())) {
		if l := t.Link(id); l.State == topology.Down {
			ends := []string{t.Node(l.A.Node).Name, t.Node(l.B.Node).Name}
			slices.Sort(ends)
			text += " " + strings.Join(ends, "--")
		}
	}
	return text
}

func (p *pce) awaitLinks(want string) {
	p.t.Helper()
	p.await("links: "+want, func() bool { return linksDown(p.store.Topology()) == want })
}

func TestAFeedIsRecordedAndReplayed(t *testing.T) {
	address, recording := freeAddress(t), filepath.Join(t.TempDir(), "feed.pcapng")
	p := withBGPLS(t, setup{Config: pcepclient.Config{Record: recording}}, pcepclient.BGPLS{Listen: []string{address.String()}})
	peer := dialBGP(t, "127.0.0.2", address, "")
	peer.send(append(bt.Square(), bt.Withdraw())...)
	p.await("the sync", func() bool { return len(p.sessions()) == 1 && p.sessions()[0].Synced })
	equal(t, "the peer's table", *p.session("127.0.0.2").BGPLS, lspview.BGPLS{AS: 65000, LocalAS: 65000, Nodes: 4, Links: 10, Prefixes: 4})
	equal(t, "PCEP sessions", p.summary().Sessions, 0)
	before := time.Now()
	peer.send(bt.Withdraw(bt.Numbered(2, 4)))
	p.awaitLinks("5 r2--r4")
	p.stop()

	store := lspview.New(lspview.Options{Replay: true})
	replay := must(pcepclient.OpenReplay(t.Context(), recording, store, pcepclient.Config{}))(t)
	equal(t, "at the end", linksDown(store.Topology()), "5 r2--r4")
	equal(t, "stale, though the speaker only stopped", store.Topology().Origin().Stale.IsZero(), true)
	if at := store.Topology().Link(1).Withdrawn; at.Before(before) || at.After(time.Now()) {
		t.Errorf("withdrawn at %v, but sent at %v", at, before)
	}
	if err := replay.SeekTime(t.Context(), before); err != nil {
		t.Fatal(err)
	}
	equal(t, "before the failure", linksDown(store.Topology()), "5")
	if err := replay.Seek(t.Context(), 0); err != nil {
		t.Fatal(err)
	}
	equal(t, "at the start", linksDown(store.Topology()), "none")
	equal(t, "as a topology file", linksDown(must(pcepclient.ParseTopology(recording, must(os.ReadFile(recording))(t)))(t)), "5 r2--r4")
}

func TestAMalformedUpdateEndsTheSessionAndKeepsTheTopology(t *testing.T) {
	address := freeAddress(t)
	p := withBGPLS(t, setup{}, pcepclient.BGPLS{Listen: []string{address.String()}})
	dialBGP(t, localhost, address, "").send(append(bt.Square(), bt.Announce([]byte{0, 1, 0, 99, 2}))...)
	p.await("a stale topology", func() bool { return p.summary().FeedsDown == 1 && !p.summary().TopologyStale.IsZero() })
	contains(t, "the reason", p.session(localhost).LastDownReason, "we sent NOTIFICATION 3/1")
	equal(t, "links", linksDown(p.store.Topology()), "5")

	// The peer comes back twice, and never closes the first of those connections.
	dialBGP(t, localhost, address, "").send(bt.Square()...)
	p.await("a fresh topology", func() bool { return p.summary().TopologyStale.IsZero() })
	dialBGP(t, localhost, address, "").send(slices.Concat(bt.Square()[:16], [][]byte{bt.Withdraw()})...)
	p.awaitLinks("5 r2--r3")
}

func TestARequestAtTheStartWaitsForTheTable(t *testing.T) {
	address := freeAddress(t)
	p := newPCE(t, setup{})
	if err := p.EnableBGPLS(t.Context(), pcepclient.BGPLS{AS: 65000, Listen: []string{address.String()}}); err != nil {
		t.Fatal(err)
	}
	p.tcp = must(p.Listen(t.Context(), localhost+":0"))(t)
	router := p.serve(p.tcp).dial(localhost).Handshake(pcctest.Open())
	router.Send(pcctest.Message(pcctest.MsgRequest, pcctest.RP(1, 0), pcctest.Mandatory(pcctest.Endpoints("192.0.2.1", "192.0.2.4"))))
	p.await("the request", func() bool {
		return slices.ContainsFunc(p.messages(), func(m lspview.Message) bool { return m.Name == "PCReq" })
	})
	dialBGP(t, localhost, address, "").send(bt.Square()...)
	equal(t, "paths in the answer", len(router.Expect(pcctest.MsgReply).Objects(pcctest.ClassERO)), 1)
}

func TestWhoMayFeedUs(t *testing.T) {
	allow := func(prefix string) setup {
		return setup{Config: pcepclient.Config{Allow: []netip.Prefix{netip.MustParsePrefix(prefix)}}}
	}
	address := freeAddress(t)
	p := withBGPLS(t, allow("127.0.0.3/32"), pcepclient.BGPLS{Listen: []string{address.String()}})
	dialBGP(t, "127.0.0.2", address, "").send(bt.Square()...)
	p.refusedFor("BGP-LS: its address is not allowed; add --allow 127.0.0.2/32")
	equal(t, "what the stranger left", fmt.Sprint(linksDown(p.store.Topology()), len(p.sessions())), "none0")
	dialBGP(t, "127.0.0.3", address, "").send(bt.Square()...)
	p.awaitLinks("5")

	address = freeAddress(t)
	p = withBGPLS(t, allow("192.0.2.0/24"), pcepclient.BGPLS{Listen: []string{address.String()}})
	dialBGP(t, "127.0.0.2", address, "").send(bt.Square()...)
	p.awaitLinks("5")

	for want, config := range map[string]pcepclient.BGPLS{
		"needs --allow": {AS: 1, Listen: []string{"192.0.2.100:1790"}},
		"--asn":         {Listen: []string{localhost + ":0"}},
	} {
		contains(t, "the error", fmt.Sprint(newPCE(t, setup{}).EnableBGPLS(t.Context(), config)), want)
	}
}

func TestAPeerIsDialledUntilItAnswers(t *testing.T) {
	remote := freeAddress(t)
	p := withBGPLS(t, setup{}, pcepclient.BGPLS{Dial: []netip.AddrPort{remote}})
	p.await("the failure", func() bool {
		return len(p.sessions()) == 1 && strings.Contains(p.sessions()[0].LastDownReason, "refused")
	})
	listener := must(net.Listen("tcp", remote.String()))(t)
	defer listener.Close()
	openBGP(t, must(listener.Accept())(t)).send(bt.Square()...)
	p.awaitLinks("5")
}

func TestBGPWithTCPMD5(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("TCP-MD5 needs Linux")
	}
	// One peer is dialled with the key that it has for PCEP.
	listener := must(session.Listen(t.Context(), localhost+":0", []session.MD5Key{{Peer: netip.MustParsePrefix("127.0.0.0/8"), Key: "pcep"}}))(t)
	defer listener.Close()
	remote, address := session.AddrPort(listener.Addr()), freeAddress(t)
	p := withBGPLS(t, withSettings(pcepclient.Settings{MD5KeyFile: writeFile(t, "key", "pcep\n")}), pcepclient.BGPLS{Dial: []netip.AddrPort{remote}})
	openBGP(t, must(listener.Accept())(t)).send(bt.Square()...)
	p.awaitLinks("5")

	// Another connects with a key of its own, after one with the wrong key.
	p = withBGPLS(t, setup{}, pcepclient.BGPLS{Listen: []string{address.String()}, MD5KeyFile: writeFile(t, "key", "bgp\n")})
	go func() { _, _ = session.Dial(t.Context(), netip.MustParseAddr("127.0.0.3"), address.String(), "wrong") }()
	p.awaitNotice("a wrong TCP-MD5 key")
	dialBGP(t, "127.0.0.2", address, "bgp").send(bt.Square()...)
	p.await("the one session", func() bool { return len(p.sessions()) == 1 })
	equal(t, "security", p.session("127.0.0.2").Security, "tcp-md5")
}

const gobgpNeighbor = `
[[neighbors]]
config = {neighbor-address = %q, peer-as = 65000}
transport.config.passive-mode = true
route-reflector.config.route-reflector-client = true
afi-safis = [{config = {afi-safi-name = "ls"}}]
`

// GoBGP decodes every message and encodes it anew, so it checks our session and our reading of the RFCs.
func TestGoBGPReflectsToUs(t *testing.T) {
	if _, err := exec.LookPath("gobgpd"); err != nil {
		t.Skip("needs gobgpd: go install github.com/osrg/gobgp/v4/cmd/gobgpd@v4.9.0")
	}
	t.Parallel()
	address := freeAddress(t)
	config := fmt.Sprintf("[global.config]\nas = 65000\nrouter-id = \"192.0.2.254\"\nport = %d\nlocal-address-list = [%q]\n", address.Port(), localhost) +
		fmt.Sprintf(gobgpNeighbor, "127.0.0.2") + fmt.Sprintf(gobgpNeighbor, "127.0.0.3")
	reflector := exec.CommandContext(t.Context(), "gobgpd", "-f", writeFile(t, "gobgpd.toml", config), "--api-hosts", "unix://api.sock", "--pprof-disable")
	reflector.Dir, reflector.Stdout, reflector.Stderr = t.TempDir(), t.Output(), t.Output()
	if err := reflector.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = reflector.Wait() })

	p := withBGPLS(t, setup{}, pcepclient.BGPLS{Dial: []netip.AddrPort{address}, Source: netip.MustParseAddr("127.0.0.3"), PeerAS: 65000})
	p.await("the session", func() bool { return p.summary().FeedsUp == 1 })
	router := dialBGP(t, "127.0.0.2", address, "")
	router.send(bt.Square()...)
	p.await("the whole table", func() bool { b := p.sessions()[0].BGPLS; return b.Nodes == 4 && b.Links == 10 && b.Prefixes == 4 })
	learned := p.store.Topology()
	r4, link := learned.Node(must(learned.Find("r4"))(t)), learned.Link(must(learned.FindLinks("r1--r3"))(t)[0])
	equal(t, "r4", fmt.Sprint(r4.RouterID, r4.SID, r4.SRGBRanges), "192.0.2.4 16004 [{16000 8000}]")
	equal(t, "the metric and SIDs of r1--r3", fmt.Sprint(link.Metric, min(link.A.SID, link.B.SID), max(link.A.SID, link.B.SID)), "20 15001 15003")

	router.send(bt.Withdraw(bt.Numbered(2, 4), bt.Numbered(4, 2)))
	p.awaitLinks("5 r2--r4")
	router.send(bt.Both(2, 4, 10)...)
	p.awaitLinks("5")
	if err := reflector.Process.Signal(os.Interrupt); err != nil {
		t.Fatal(err)
	}
	p.await("the loss of the feed", func() bool { return p.summary().FeedsDown == 1 })
	equal(t, "links that stay", len(p.store.Topology().Links()), 5)
}
