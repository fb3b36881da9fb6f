package pcepclient

import (
	"cmp"
	"context"
	"fmt"
	"net/netip"
	"os"
	"time"

	"github.com/pcepcon/pcepcon/pcepclient/internal/session"
	"github.com/pcepcon/pcepcon/pcepclient/wire"
)

const firstRedial, lastRedial = time.Second, 30 * time.Second

// dial keeps a session with a router that waits for its PCE, backing off as
// RFC 5440 §5 asks while that fails.
func (s *Speaker) dial(ctx context.Context, t *terms) {
	for wait := firstRedial; ctx.Err() == nil; wait = min(2*wait, lastRedial) {
		if s.dialOnce(ctx, t) {
			wait = firstRedial
		}
		pause(ctx, wait)
	}
}

// dialOnce reports whether there was a session, by this call or the router's own.
func (s *Speaker) dialOnce(ctx context.Context, t *terms) bool {
	remote := netip.AddrPortFrom(t.prefix().Addr(), cmp.Or(t.Port, wire.Port))
	s.mu.Lock()
	connected := s.roster.Connected(remote.Addr())
	s.mu.Unlock()
	if connected {
		return true
	}
	socket, err := session.Dial(ctx, t.Source, remote.String(), t.key)
	if err != nil {
		if ctx.Err() == nil {
			s.refused(remote.Addr(), dialFailure(remote, t, err))
		}
		return false
	}
	if reason := s.reserve(remote.Addr()); reason != "" {
		socket.Close()
		s.refused(remote.Addr(), reason)
		return false
	}
	return s.newConn(socket, t, t.key != "").run(ctx)
}

func dialFailure(remote netip.AddrPort, t *terms, err error) string {
	text := fmt.Sprintf("we dialled port %d: %v", remote.Port(), rootCause(err))
	if t.key != "" && os.IsTimeout(err) {
		text += "; a wrong TCP-MD5 key looks like this"
	}
	return text
}
