package pcepclient

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"os"
	"slices"
	"syscall"
	"time"

	"github.com/pcepcon/pcepcon/pcepclient/internal/md5drops"
	"github.com/pcepcon/pcepcon/pcepclient/internal/session"
	"github.com/pcepcon/pcepcon/pcepclient/wire"
)

const (
	// maxOpening connections from one address may be short of a session at once,
	// so that one host cannot take every place.
	maxOpening = 256
	// politeRefusals is how many connections may be waiting for their PCErr.
	politeRefusals = 64

	acceptPause = 100 * time.Millisecond
)

// keyedListener marks a listener whose socket has our TCP-MD5 keys.
type keyedListener struct {
	net.Listener
	drops *md5drops.Watcher // May be nil.
}

// Listen opens a TCP listener for [Speaker.Serve], with the TCP-MD5 keys set.
// It refuses an address other than loopback unless someone is allowed in.
func (s *Speaker) Listen(ctx context.Context, address string) (net.Listener, error) {
	resolved, err := net.ResolveTCPAddr("tcp", address)
	if err != nil {
		return nil, fmt.Errorf("cannot listen on %q; write ADDR:PORT, as in 127.0.0.1:4189 or [::1]:4189: %w", address, err)
	}
	if !resolved.IP.IsLoopback() && len(s.config.Allow) == 0 && len(s.terms.routers) == 0 {
		return nil, fmt.Errorf("listening on %s needs --allow CIDR, or routers in the configuration, to say who may connect", address)
	}
	listener, err := session.Listen(ctx, resolved.String(), s.listenerKeys())
	if err != nil {
		return nil, fmt.Errorf("cannot listen on %s: %w%s", address, rootCause(err), listenCure(resolved, err))
	}
	s.warnOfSourcePort(resolved)
	return keyedListener{listener, md5drops.Watch(listener)}, nil
}

const sourcePortCure = "listen on one address that the router does not use, or move the router's port (FRR: source-address ip ADDR port 4190)"

func listenCure(address *net.TCPAddr, err error) string {
	const inUseOnWindows = syscall.Errno(10048)
	switch inUse := errors.Is(err, syscall.EADDRINUSE) || errors.Is(err, inUseOnWindows); {
	case inUse && address.Port == wire.Port:
		return ". If another pcepcon has the port, use `pcepcon attach`, or choose another with --listen. " +
			"If a router on this host, such as FRR, binds 4189 as its source port, " + sourcePortCure
	case inUse:
		return ". Stop what has the port, or choose another with --listen"
	case errors.Is(err, syscall.EADDRNOTAVAIL):
		return ". Give --listen an address that this host has"
	case errors.Is(err, os.ErrPermission):
		return ". Give --listen a port above 1023"
	}
	return ""
}

// warnOfSourcePort names a clash that we would never see: the router fails to
// bind, and so sends nothing. It is on the screen only if local routers are expected.
func (s *Speaker) warnOfSourcePort(listening *net.TCPAddr) {
	if listening.Port != wire.Port || listening.IP != nil && !listening.IP.IsUnspecified() {
		return
	}
	const warning = "port 4189 is taken on every address, so a router on this host that binds it as its source port cannot connect: " + sourcePortCure
	isLoopback := func(p netip.Prefix) bool { return p.Addr().IsLoopback() }
	if slices.ContainsFunc(s.config.Allow, isLoopback) || slices.ContainsFunc(s.terms.routers, func(t *terms) bool { return isLoopback(t.prefix()) }) {
		s.notice(aboutSourcePort, warning)
	} else {
		s.log.Info(warning)
	}
}

// rootCause drops the addresses that package net puts before a system's error.
func rootCause(err error) error {
	if call, ok := errors.AsType[*os.SyscallError](err); ok {
		return call.Err
	}
	if op, ok := errors.AsType[*net.OpError](err); ok {
		return op.Err
	}
	return err
}

func (s *Speaker) accept(ctx context.Context, listener net.Listener) error {
	for {
		socket, err := listener.Accept()
		switch {
		case err == nil:
			s.notice(aboutAccepting, "")
			s.admit(ctx, listener, socket)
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
		s.refused(from, fmt.Sprintf("its address is not allowed; add --allow %s", netip.PrefixFrom(from, from.BitLen())))
		return
	case !inMemory && !keyed && t.key != "":
		socket.Close()
		s.refused(from, "it must use TCP-MD5, which this listener does not check")
		return
	}
	if reason := s.reserve(from); reason != "" {
		s.refused(from, reason)
		s.turnAway(socket)
		return
	}
	s.running.Go(func() { s.newConn(socket, t, keyed && t.key != "").run(ctx) })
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

// opened needs s.mu held.
func (s *Speaker) opened(from netip.Addr) {
	if s.opening[from]--; s.opening[from] == 0 {
		delete(s.opening, from)
	}
}

func (s *Speaker) turnAway(socket net.Conn) {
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
