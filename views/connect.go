package views

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/wire"
)

// HowToConnect tells an operator who has no router yet where to point one, and
// what is likely to be in its way.
func HowToConnect(s lspview.Summary) []string {
	var places []string
	onlyLoopback, takesPCEPPort := true, false
	for _, listener := range s.Listen {
		at, err := netip.ParseAddrPort(listener)
		if err == nil && at.Addr().IsUnspecified() {
			listener = fmt.Sprintf("port %d of any address of this host", at.Port())
			takesPCEPPort = takesPCEPPort || at.Port() == wire.Port
		}
		onlyLoopback = onlyLoopback && at.Addr().IsLoopback()
		places = append(places, listener)
	}
	if places == nil {
		return nil
	}
	advice := []string{"Point your routers' PCE address at " + strings.Join(slices.Compact(places), " or ") + "."}
	switch {
	case onlyLoopback:
		advice = append(advice, "Only this host can reach that. For other routers, start pcepcon with --listen ADDR:PORT --allow CIDR.")
	case takesPCEPPort:
		advice = append(advice, "A router on this host that connects from port 4189, as FRR does, needs that port free on its own address: listen on one address only.")
	}
	// A notice may tell of packets that the kernel dropped for their TCP-MD5 key.
	if s.Refused == 0 && s.SessionsDown == 0 && s.Notice == "" {
		advice = append(advice, "Nothing has arrived so far. If a router is trying, check its PCE address and port, and any firewall.")
	}
	return advice
}
