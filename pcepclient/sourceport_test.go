package pcepclient

import (
	"log/slog"
	"net"
	"net/netip"
	"strings"
	"testing"

	"github.com/pcepcon/pcepcon/lspview"
)

// The warning is asked for directly, since a test may bind only loopback.
func TestWildcardListenerOnPort4189IsWarnedOf(t *testing.T) {
	for _, c := range []struct {
		address, allow   string
		logged, onScreen bool
	}{
		{"0.0.0.0:4189", "127.0.0.0/8", true, true},
		{"[::]:4189", "::1/128", true, true},
		{":4189", "192.0.2.0/24", true, false},
		{"0.0.0.0:4190", "127.0.0.0/8", false, false},
		{"192.0.2.100:4189", "127.0.0.0/8", false, false},
	} {
		var log strings.Builder
		store := lspview.New(lspview.Options{})
		s, err := New(store, Config{Allow: []netip.Prefix{netip.MustParsePrefix(c.allow)}, Logger: slog.New(slog.NewTextHandler(&log, nil))})
		if err != nil {
			t.Fatal(err)
		}
		address, err := net.ResolveTCPAddr("tcp", c.address)
		if err != nil {
			t.Fatal(err)
		}
		s.warnOfSourcePort(address)
		summary, err := store.Summary(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		const cure = "source-address ip ADDR port"
		if strings.Contains(log.String(), cure) != c.logged || strings.Contains(summary.Notice, cure) != c.onScreen {
			t.Errorf("%+v: the log has %q and the screen %q", c, &log, summary.Notice)
		}
	}
}
