package lab

import (
	"context"
	"net/netip"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient"
	"github.com/pcepcon/pcepcon/pcepclient/internal/testcert"
	"github.com/pcepcon/pcepcon/pcepclient/wire"
)

const twoRouters = `
routers: [ams, lon]
lsps:
  - {name: tv, router: ams, delegated: true, leaves: [mad, lis]}
  - {name: voice, router: lon, to: vie}
`

// eventually waits until the database is the routers' state.
func eventually(t *testing.T, l *Lab, store *lspview.Store) []lspview.Session {
	t.Helper()
	ctx, stop := context.WithTimeout(t.Context(), time.Minute)
	defer stop()
	for version := uint64(0); ; {
		differs := disagreement(l, store)
		if differs == nil && must(store.Summary(ctx)).Synced == len(l.routers) {
			return must(store.Sessions(ctx, lspview.Window{})).Rows
		}
		var err error
		if version, err = store.Wait(ctx, version); err != nil {
			t.Fatal(err, differs)
		}
	}
}

func overTCP(t *testing.T, config pcepclient.Config, options Options) (*Lab, *pcepclient.Speaker, *lspview.Store) {
	speaker, store := newSpeaker(demoTopology(), config)
	listener := must(speaker.Listen(t.Context(), "127.0.0.1:0"))
	serve(t, speaker, listener)
	options.PCEs, options.Instant = []string{listener.Addr().String()}, true
	l := newLab(t, twoRouters, options)
	background(t, l.Run)
	return l, speaker, store
}

func TestRouterAnswersToItsSessionAddress(t *testing.T) {
	l, speaker, store := overTCP(t, pcepclient.Config{}, Options{})
	sessions := eventually(t, l, store)
	ams, lon := sessions[0], sessions[1]
	e := newTree("new", "par=par")
	e.SRP.ID, e.Groups[0].Source = 1, ams.RemoteAddr.Addr()
	if runtime.GOOS == "linux" { // Each router has its own address, which names it as a leaf too.
		e.Groups[0].Leaves[0], e.Groups[0].Intended[0] = lon.RemoteAddr.Addr(), ero(lon.RemoteAddr.Addr().String())
	}
	if err := speaker.SendRaw(ams.PCC, must(wire.NewMessage(wire.MsgInitiate, e).Encode())); err != nil {
		t.Fatal(err)
	}
	ctx, stop := context.WithTimeout(t.Context(), time.Minute)
	defer stop()
	if err := l.await(ctx, func() bool {
		return l.routers[0].byName["new"] != nil && len(l.routers[0].byName["new"].leaves[0].route.Links) == 1
	}); err != nil {
		t.Fatal(err)
	}
	eventually(t, l, store)
}

func TestHostWithOneLoopbackAddress(t *testing.T) {
	defer func(was func(netip.Addr) bool) { isLocal = was }(isLocal)
	isLocal = func(addr netip.Addr) bool { return addr == netip.MustParseAddr("127.0.0.1") }
	l, _, store := overTCP(t, pcepclient.Config{}, Options{})
	if s := eventually(t, l, store); s[0].RemoteAddr.Addr() != s[1].RemoteAddr.Addr() || s[0].PCC == s[1].PCC {
		t.Errorf("sessions %s from %s and %s from %s", s[0].PCC, s[0].RemoteAddr, s[1].PCC, s[1].RemoteAddr)
	}
}

func TestRoutersSpeakPCEPS(t *testing.T) {
	ca := testcert.NewCA(t)
	pce, router := ca.Issue(t, "pce", "pce.example"), ca.Issue(t, "lab")
	l, _, store := overTCP(t,
		pcepclient.Config{Settings: pcepclient.Settings{TLS: &pcepclient.TLS{Cert: pce.Cert, Key: pce.Key, CA: ca.Cert}}},
		Options{TLS: TLS{Cert: router.Cert, Key: router.Key, CA: ca.Cert, PeerName: "pce.example"}})
	if security := eventually(t, l, store)[0].Security; security != "tls" {
		t.Errorf("security %q", security)
	}
}

func TestRoutersSignWithTCPMD5(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("TCP-MD5 needs Linux")
	}
	t.Setenv("LAB_TEST_KEY", "sesame")
	loopback := pcepclient.Router{Address: pcepclient.Peers(netip.MustParsePrefix("127.0.0.0/8")), Settings: pcepclient.Settings{MD5KeyEnv: "LAB_TEST_KEY"}}
	l, _, store := overTCP(t, pcepclient.Config{Routers: []pcepclient.Router{loopback}}, Options{KeyEnv: "LAB_TEST_KEY"})
	if security := eventually(t, l, store)[0].Security; security != "tcp-md5" {
		t.Errorf("security %q", security)
	}
}

// dialledSecurity has the speaker dial a router that waits, and says what protects their session.
func dialledSecurity(t *testing.T, settings pcepclient.Settings, options Options) string {
	t.Helper()
	options.Listen, options.Instant = "127.0.0.1:0", true
	l := newLab(t, oneRouter, options)
	background(t, l.Run)
	at := netip.MustParseAddrPort(l.Snapshot()[0].Listen)
	router := pcepclient.Router{Address: pcepclient.Peers(netip.PrefixFrom(at.Addr(), 32)), Dial: true, Port: at.Port(), Settings: settings}
	speaker, store := newSpeaker(demoTopology(), pcepclient.Config{Routers: []pcepclient.Router{router}})
	serve(t, speaker)
	return eventually(t, l, store)[0].Security
}

func TestRouterWaitsForThePCE(t *testing.T) {
	if security := dialledSecurity(t, pcepclient.Settings{}, Options{}); security != "" {
		t.Errorf("security %q", security)
	}
}

func TestDialledRouterSpeaksPCEPS(t *testing.T) {
	ca := testcert.NewCA(t)
	pce, router := ca.Issue(t, "pce", "pce.example"), ca.Issue(t, "lab", "router.example")
	security := dialledSecurity(t,
		pcepclient.Settings{TLS: &pcepclient.TLS{Cert: pce.Cert, Key: pce.Key, CA: ca.Cert, PeerName: "router.example"}},
		Options{TLS: TLS{Cert: router.Cert, Key: router.Key, CA: ca.Cert, PeerName: "pce.example"}})
	if security != "tls" {
		t.Errorf("security %q", security)
	}
}

func TestDialledRouterSignsWithTCPMD5(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("TCP-MD5 needs Linux")
	}
	t.Setenv("LAB_TEST_KEY", "sesame")
	if security := dialledSecurity(t, pcepclient.Settings{MD5KeyEnv: "LAB_TEST_KEY"}, Options{KeyEnv: "LAB_TEST_KEY"}); security != "tcp-md5" {
		t.Errorf("security %q", security)
	}
}

func TestBadKeysAreRefusedUnshown(t *testing.T) {
	t.Setenv("LONG_KEY", strings.Repeat("sesame", 14))
	for variable, want := range map[string]string{"LONG_KEY": "longer than 80 bytes", "sesame": "not set"} {
		if runtime.GOOS != "linux" {
			want = "Linux only"
		}
		if _, err := New(Demo(), Options{KeyEnv: variable}); err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "sesame") {
			t.Errorf("got %v, want %q and no key", err, want)
		}
	}
}

func TestOptionsThatAreRefused(t *testing.T) {
	for want, options := range map[string]Options{
		"missing port":        {PCEs: []string{"127.0.0.1"}},
		"names no host":       {Listen: ":4189"},
		"needs a certificate": {TLS: TLS{CA: "ca.pem"}},
	} {
		if _, err := New(Demo(), options); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	if err := must(New(Demo(), Options{})).Run(t.Context()); err == nil {
		t.Error("a lab ran with no PCE")
	}
}
