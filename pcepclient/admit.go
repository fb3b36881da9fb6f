package pcepclient

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"os"
	"slices"
	"time"

	"github.com/pcepcon/pcepcon/pcepclient/internal/session"
	"github.com/pcepcon/pcepcon/pcepclient/wire"
)

const (
	// maxOpening is how many connections from one address may still be exchanging
	// Opens, so that one host cannot use up the limit on sessions.
	maxOpening = 256
	// maxRefusing is how many refused connections may be waiting for their PCErr. Any more are just closed.
	maxRefusing = 64

	acceptPause = 100 * time.Millisecond
)

func (s *Speaker) accept(ctx context.Context, listener net.Listener, admit func(context.Context, net.Listener, net.Conn)) error {
	if keyed, ok := listener.(keyedListener); ok && keyed.drops != nil {
		s.running.Go(func() { s.watchKeys(ctx, keyed) })
	}
	for {
		socket, err := listener.Accept()
		switch {
		case err == nil:
			s.notice(aboutAccepting, "")
			admit(ctx, listener, socket)
		case ctx.Err() != nil:
			return nil //nolint:nilerr // Serve closed the listener.
		case errors.Is(err, net.ErrClosed):
			return fmt.Errorf("listening on %s: %w", listener.Addr(), err)
		default: // Such as running out of descriptors, which passes.
			s.notice(aboutAccepting, fmt.Sprintf("cannot accept connections on %s: %v", listener.Addr(), rootCause(err)))
			pause(ctx, acceptPause)
		}
	}
}

func pause(ctx context.Context, length time.Duration) {
	select {
	case <-ctx.Done():
	case <-time.After(length):
	}
}

// admit starts a session on a connection, or refuses it.
func (s *Speaker) admit(ctx context.Context, listener net.Listener, socket net.Conn) {
	from := session.AddrPort(socket.RemoteAddr()).Addr()
	t, listed := s.terms.find(from)
	_, keyed := listener.(keyedListener)
	inMemory := listener.Addr().Network() == "memory"
	switch {
	case !inMemory && !listed && !s.allows(listener, from):
		socket.Close() // A stranger is told nothing.
		s.refused(from, notAllowed(from))
		return
	case !inMemory && !keyed && t.key != "":
		socket.Close()
		s.refused(from, "it must use TCP-MD5, which this listener does not check")
		return
	}
	if reason := s.reserve(from); reason != "" {
		s.refused(from, reason)
		s.sendRefusal(socket)
		return
	}
	s.running.Go(func() { s.newConn(socket, t, keyed && s.mustSign(from)).run(ctx) })
}

func notAllowed(from netip.Addr) string {
	return fmt.Sprintf("its address is not allowed; add --allow %s", netip.PrefixFrom(from, from.BitLen()))
}

func (s *Speaker) allows(listener net.Listener, from netip.Addr) bool {
	if len(s.config.Allow) == 0 {
		return session.AddrPort(listener.Addr()).Addr().IsLoopback() && from.IsLoopback()
	}
	return slices.ContainsFunc(s.config.Allow, func(p netip.Prefix) bool { return p.Contains(from.WithZone("")) })
}

// reserve takes a place for a connection, which gives it back when it ends, or says why there is none.
func (s *Speaker) reserve(from netip.Addr) (reason string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	limit := s.config.Limits.Sessions
	if s.roster.Connected(from) && s.opening[from] == 0 {
		limit++ // It may be the same router again, about to replace its old session.
	}
	switch {
	case s.connections >= limit:
		return fmt.Sprintf("the limit of %d sessions is reached; raise limits.sessions", s.config.Limits.Sessions)
	case s.opening[from] >= maxOpening:
		return fmt.Sprintf("%d connections from it have not yet opened a session", maxOpening)
	}
	s.connections++
	s.opening[from]++
	return ""
}

// opened counts a connection as no longer opening. It needs s.mu held.
func (s *Speaker) opened(from netip.Addr) {
	s.opening[from]--
	if s.opening[from] == 0 {
		delete(s.opening, from)
	}
}

// sendRefusal answers a connection that is over a limit with PCErr 1/3.
func (s *Speaker) sendRefusal(socket net.Conn) {
	select {
	case s.refusalTurns <- struct{}{}:
		s.running.Go(func() {
			session.Refuse(socket, wire.ErrOpenNotNegotiable)
			<-s.refusalTurns
		})
	default:
		socket.Close()
	}
}

type refusal struct {
	from   netip.Addr
	reason string
	minute time.Time
}

func (s *Speaker) refused(from netip.Addr, reason string) {
	s.store.Refuse(time.Now(), from, reason)
	s.logRefusal(from, reason)
}

// logRefusal leaves out a repeat within the minute: routers retry without end.
func (s *Speaker) logRefusal(from netip.Addr, reason string) {
	this := refusal{from, reason, time.Now().Truncate(time.Minute)}
	s.mu.Lock()
	repeated := s.lastRefusal == this
	s.lastRefusal = this
	s.mu.Unlock()
	if !repeated {
		s.log.Warn("no session", "address", from, "reason", reason)
	}
}

const firstRedial, lastRedial = time.Second, 30 * time.Second

// redial keeps a session with a peer that waits for us, backing off as RFC 5440 §5 asks while
// that fails. The function dial reports whether there was a session.
func redial(ctx context.Context, dial func() bool) {
	for wait := firstRedial; ctx.Err() == nil; wait = min(2*wait, lastRedial) {
		if dial() {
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
			s.refused(remote.Addr(), dialFailure(remote, t.key, err))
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

func dialFailure(remote netip.AddrPort, key string, err error) string {
	text := fmt.Sprintf("we dialled port %d: %v", remote.Port(), rootCause(err))
	if key != "" && os.IsTimeout(err) {
		text += "; a wrong TCP-MD5 key looks like this"
	}
	return text
}
