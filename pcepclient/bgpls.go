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
	"sync"
	"sync/atomic"
	"time"

	"github.com/pcepcon/pcepcon/pcepclient/capture"
	"github.com/pcepcon/pcepcon/pcepclient/internal/bgp"
	"github.com/pcepcon/pcepcon/pcepclient/internal/bgpls"
	"github.com/pcepcon/pcepcon/pcepclient/internal/md5drops"
	"github.com/pcepcon/pcepcon/pcepclient/internal/session"
	"github.com/pcepcon/pcepcon/tree/topology"
)

// BGPLS says from whom a [Speaker] learns the topology (RFC 9552). It only receives.
type BGPLS struct {
	Dial   []netip.AddrPort // Routers or route reflectors to connect to.
	Listen []string         // Where to wait for those that Allow or Routers admit.
	Source netip.Addr       // The address to dial from.

	AS       uint32
	PeerAS   uint32     // Zero accepts any.
	RouterID netip.Addr // Our BGP identifier; by default our address on the connection.

	// A peer has the TCP-MD5 key that it would have for PCEP, unless one of these is set.
	MD5KeyFile, MD5KeyEnv string
	NoMD5                 bool
}

const (
	maxBGPPeers = 256
	// maxBGPOpening is how many accepted connections may be waiting to become sessions.
	maxBGPOpening = 64
	// firstTableWait is well within the 30 seconds for which FRR waits for an answer.
	firstTableWait = 10 * time.Second
)

// receiver holds a speaker's BGP-LS sessions.
type receiver struct {
	BGPLS
	speaker   *Speaker
	feed      *bgpls.Feed
	key       string
	enabled   time.Time
	listeners []net.Listener
	opening   atomic.Int32

	mu       sync.Mutex
	sessions map[netip.Addr]*context.CancelCauseFunc // Each ends the peer's established session.
}

// ParseTopology is [topology.Parse], and also reads a capture or hex of BGP-LS sessions.
func ParseTopology(name string, data []byte) (*topology.Topology, error) {
	if !bgpls.MayHoldBGP(data) { // Then data need not stay in memory beside the topology.
		return topology.Parse(name, data)
	}
	parsed, parseErr := topology.Parse(name, data)
	if parseErr == nil {
		return parsed, nil
	}
	learned, err := bgpls.ReadFile(name, data)
	switch {
	case errors.Is(err, bgpls.ErrNoBGP):
		return nil, parseErr
	case err != nil:
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return learned, nil
}

// EnableBGPLS opens the listeners for BGP-LS peers. [Speaker.Serve] then holds the sessions, and
// closes the listeners. The topology that the store has now supplies what the peers do not.
func (s *Speaker) EnableBGPLS(ctx context.Context, config BGPLS) error {
	switch {
	case config.AS == 0:
		return errors.New("BGP-LS needs our AS number; add --asn N")
	case config.RouterID.IsValid() && (!config.RouterID.Is4() || config.RouterID.IsUnspecified()):
		return fmt.Errorf("the BGP router ID %s is not an IPv4 address", config.RouterID)
	}
	own := terms{Router: Router{Settings: Settings{MD5KeyFile: config.MD5KeyFile, MD5KeyEnv: config.MD5KeyEnv}}}
	if err := own.loadKeys(s.config.Dir); err != nil {
		return fmt.Errorf("BGP-LS: %w", err)
	}
	r := &receiver{BGPLS: config, speaker: s, feed: bgpls.New(s.store, s.store.Topology()), key: own.key, enabled: time.Now(), sessions: map[netip.Addr]*context.CancelCauseFunc{}}
	for _, address := range config.Listen {
		if err := r.listen(ctx, address); err != nil {
			closeAll(r.listeners)
			return err
		}
	}
	s.receiver = r
	return nil
}

// SetTopologyFile gives the speaker a topology that was read from a file. The operator's marks
// stay. With BGP-LS the file only supplies what the peers do not.
func (s *Speaker) SetTopologyFile(file *topology.Topology) error {
	if s.receiver == nil {
		s.store.UpdateTopology(time.Time{}, file.WithMarksOf)
		return nil
	}
	s.receiver.feed.SetFile(file)
	return s.receiver.feed.Publish(time.Now())
}

// ForgetWithdrawn drops from the topology what BGP-LS has withdrawn, and what only a lost peer knew.
func (s *Speaker) ForgetWithdrawn() error {
	if s.receiver == nil {
		return errors.New("there is no BGP-LS feed, so nothing is withdrawn")
	}
	s.receiver.feed.Forget(time.Now())
	return s.receiver.feed.Publish(time.Now())
}

// awaitFirstTable holds a path request back while there is no topology just after the start. A
// router that is told NO-PATH may never ask again.
func (s *Speaker) awaitFirstTable(ctx context.Context) {
	if s.receiver == nil {
		return
	}
	ctx, cancel := context.WithDeadline(ctx, s.receiver.enabled.Add(firstTableWait))
	defer cancel()
	for version := uint64(0); ctx.Err() == nil && s.store.Topology() == nil; {
		version, _ = s.store.Wait(ctx, version) // It fails only when ctx ends.
	}
}

func (r *receiver) listen(ctx context.Context, address string) error {
	s := r.speaker
	resolved, err := net.ResolveTCPAddr("tcp", address)
	if err != nil {
		return fmt.Errorf("cannot listen for BGP-LS on %q; write ADDR:PORT: %w", address, err)
	}
	if !resolved.IP.IsLoopback() && len(s.config.Allow) == 0 && len(s.terms.routers) == 0 {
		return fmt.Errorf("listening for BGP-LS on %s needs --allow CIDR, or routers in the configuration, to say who may connect", address)
	}
	listener, err := session.Listen(ctx, resolved.String(), r.listenerKeys(resolved.IP.IsLoopback()))
	if errors.Is(err, os.ErrPermission) {
		return fmt.Errorf("cannot listen for BGP-LS on %s: %w. Give --bgp-ls-listen a port above 1023, or dial with --bgp-ls", address, rootCause(err))
	} else if err != nil {
		return fmt.Errorf("cannot listen for BGP-LS on %s: %w", address, rootCause(err))
	}
	r.listeners = append(r.listeners, keyedListener{listener, md5drops.Watch(listener)})
	return nil
}

// allowed lists the networks that may connect, beside the configured routers. A listener on
// loopback admits this host unless Allow names loopback addresses, since Allow is usually about
// the routers that connect to another listener.
func (r *receiver) allowed(onLoopback bool) []netip.Prefix {
	allow := r.speaker.config.Allow
	if onLoopback && !slices.ContainsFunc(allow, func(p netip.Prefix) bool { return p.Addr().IsLoopback() }) {
		return loopbackPrefixes
	}
	return allow
}

func (r *receiver) listenerKeys(onLoopback bool) (keys []session.MD5Key) {
	switch {
	case r.NoMD5:
		return nil
	case r.key == "":
		return r.speaker.listenerKeys(r.allowed(onLoopback))
	}
	for _, prefix := range r.allowed(onLoopback) {
		keys = append(keys, session.MD5Key{Peer: prefix, Key: r.key})
	}
	for _, t := range r.speaker.terms.routers {
		keys = append(keys, session.MD5Key{Peer: t.prefix(), Key: r.key})
	}
	return keys
}

func (r *receiver) keyFor(peer netip.Addr) string {
	if r.NoMD5 {
		return ""
	}
	t, _ := r.speaker.terms.find(peer)
	return cmp.Or(r.key, t.key)
}

// start runs the sessions until ctx ends.
func (r *receiver) start(ctx context.Context) {
	s := r.speaker
	context.AfterFunc(ctx, func() { closeAll(r.listeners) })
	for _, listener := range r.listeners {
		s.log.Info("listening for BGP-LS", "address", listener.Addr().String())
		s.running.Go(func() {
			if err := s.accept(ctx, listener, r.admit); err != nil {
				s.notice(aboutAccepting, err.Error())
			}
		})
	}
	for _, remote := range r.Dial {
		r.feed.Unreachable(remote, time.Now(), "not connected yet")
		s.running.Go(func() { redial(ctx, func() bool { return r.dial(ctx, remote) }) })
	}
	s.running.Go(func() { r.publish(ctx) })
}

// publish hands each change on at once, and a table that is arriving every five seconds. After one
// that took long it rests for as long, so that a busy network does not take a whole core.
func (r *receiver) publish(ctx context.Context) {
	for ctx.Err() == nil {
		for waiting := time.Now(); r.feed.Loading(time.Now()) && time.Since(waiting) < 5*time.Second && ctx.Err() == nil; {
			pause(ctx, bgpls.BurstGap/2)
		}
		start := time.Now()
		if err := r.feed.Publish(start); err != nil {
			r.speaker.notice(aboutTopology, "the learned topology cannot be used: "+err.Error())
		} else {
			r.speaker.notice(aboutTopology, "")
		}
		pause(ctx, time.Since(start))
		select {
		case <-ctx.Done():
		case <-r.feed.Changed:
		case <-time.After(time.Second): // A peer may have fallen quiet, which ends its sync.
		}
	}
}

func (r *receiver) admit(ctx context.Context, listener net.Listener, socket net.Conn) {
	s, from := r.speaker, session.AddrPort(socket.RemoteAddr()).Addr()
	_, listed := s.terms.find(from)
	allowed := r.allowed(session.AddrPort(listener.Addr()).Addr().IsLoopback())
	peers, known := r.feed.Peers(from)
	var refusal string
	switch {
	case !listed && !slices.ContainsFunc(allowed, func(p netip.Prefix) bool { return p.Contains(from.WithZone("")) }):
		refusal = notAllowed(from)
	case !known && peers >= maxBGPPeers:
		refusal = fmt.Sprintf("the limit of %d peers is reached", maxBGPPeers)
	case r.opening.Load() >= maxBGPOpening:
		refusal = fmt.Sprintf("%d connections have not yet opened a session", maxBGPOpening)
	}
	if refusal != "" {
		socket.Close()
		s.refused(from, "BGP-LS: "+refusal)
		return
	}
	s.sessionID.Add(1) // It got through, so its TCP-MD5 key is right.
	r.opening.Add(1)
	opened := sync.OnceFunc(func() { r.opening.Add(-1) })
	s.running.Go(func() {
		defer opened()
		if established, err := r.run(ctx, socket, opened); !established && ctx.Err() == nil {
			s.refused(from, "BGP-LS: "+err.Error())
		}
	})
}

// dial reports whether there was a session, by this call or the peer's own.
func (r *receiver) dial(ctx context.Context, remote netip.AddrPort) (established bool) {
	r.mu.Lock()
	connected := r.sessions[remote.Addr()] != nil
	r.mu.Unlock()
	if connected {
		return true
	}
	key := r.keyFor(remote.Addr())
	socket, err := session.Dial(ctx, r.Source, remote.String(), key)
	if err != nil {
		err = errors.New(dialFailure(remote, key, err))
	} else {
		established, err = r.run(ctx, socket, func() {})
	}
	if !established && ctx.Err() == nil {
		r.feed.Unreachable(remote, time.Now(), err.Error())
		r.speaker.logRefusal(remote.Addr(), "BGP-LS: "+err.Error())
	}
	return established
}

// run holds one connection, and returns why it ended.
func (r *receiver) run(ctx context.Context, socket net.Conn, opened func()) (established bool, err error) {
	ctx, end := context.WithCancelCause(ctx)
	defer end(nil)
	log, remote, local := r.speaker.log, session.AddrPort(socket.RemoteAddr()), session.AddrPort(socket.LocalAddr())
	security := ""
	if r.keyFor(remote.Addr()) != "" {
		security = "tcp-md5"
	}
	record := func(m capture.Message) {
		if recorder := r.speaker.recorder; recorder != nil {
			m.Time, m.BGP = time.Now(), true
			recorder.Record(addressed(m, local, remote))
		}
	}
	peer := r.feed.Connect(remote, local, security)
	err = bgp.Run(ctx, socket, bgp.Config{
		Local:  bgp.Open{AS: r.AS, HoldTime: bgp.HoldTime, ID: cmp.Or(r.RouterID, identifierOf(local.Addr()))},
		PeerAS: r.PeerAS,
		Tap: func(message []byte, sent bool) {
			record(capture.Message{Data: message, FromPCE: sent})
			peer.Note(message, sent)
		},
		Established: func() {
			established = true
			opened()
			r.replace(remote.Addr(), &end)
			peer.Established(time.Now())
			log.Info("BGP-LS session up", "peer", remote.Addr())
		},
		Update: func(message []byte) *bgp.Notification { return peer.Update(message, time.Now()) },
	})
	if _, ours := errors.AsType[*bgp.Notification](err); ours {
		record(capture.Message{End: true, FromPCE: true})
	} else {
		record(capture.Message{End: true})
		err = rootCause(err)
	}
	if established {
		r.release(remote.Addr(), &end)
		peer.End(time.Now(), err.Error())
		log.Info("BGP-LS session down", "peer", remote.Addr(), "reason", err.Error())
	}
	return established, err
}

// replace ends a peer's earlier session: a peer that opens another has given that one up.
func (r *receiver) replace(peer netip.Addr, end *context.CancelCauseFunc) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if earlier := r.sessions[peer]; earlier != nil {
		(*earlier)(new(bgp.ErrReplaced))
	}
	r.sessions[peer] = end
}

func (r *receiver) release(peer netip.Addr, end *context.CancelCauseFunc) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.sessions[peer] == end {
		delete(r.sessions, peer)
	}
}

// identifierOf makes a BGP identifier of an address. Any number but zero will do (RFC 6286 §2.1).
func identifierOf(local netip.Addr) netip.Addr {
	bytes := local.As16()
	if local.Is6() {
		bytes[12] |= 1
	}
	return netip.AddrFrom4([4]byte(bytes[12:]))
}
