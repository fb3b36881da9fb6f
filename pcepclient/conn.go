package pcepclient

import (
	"context"
	"fmt"
	"math"
	"net"
	"net/netip"
	"sync"
	"sync/atomic"
	"time"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/capture"
	"github.com/pcepcon/pcepcon/pcepclient/internal/intake"
	"github.com/pcepcon/pcepcon/pcepclient/internal/pathqueue"
	"github.com/pcepcon/pcepcon/pcepclient/internal/roster"
	"github.com/pcepcon/pcepcon/pcepclient/internal/session"
	"github.com/pcepcon/pcepcon/pcepclient/wire"
)

const (
	// maxQueued bytes may wait for one router: room for a tree of 100,000 leaves.
	maxQueued = 16 << 20
	// syncTurn is the longest that one triggered synchronisation holds up others.
	syncTurn = 5 * time.Second
)

// conn is one connection with a router, from its first byte to its last.
type conn struct {
	speaker       *Speaker
	terms         *terms
	session       *session.Session
	feed          *lspview.Feed
	remote, local netip.AddrPort
	signed        bool // With TCP-MD5.
	sessionID     uint8
	lastSRPID     atomic.Uint32

	// Fixed when the session comes up.
	pcc      lspview.PCC
	profile  Profile
	requests *pathqueue.Queue
	synced   chan struct{} // Told of each end of a synchronisation.

	// mu is held while the intake works, for the reader or for the timer. It
	// may be taken under the speaker's lock, and never the other way round.
	mu         sync.Mutex
	intake     *intake.Session // Nil until the session is up. Only the reader sets it.
	timer      *time.Timer
	wakeAt     time.Time // When the timer is set for.
	ended      bool
	complaints complaints
}

func (s *Speaker) newConn(socket net.Conn, t *terms, signed bool) *conn {
	c := &conn{
		speaker: s, terms: t, signed: signed, sessionID: uint8(s.sessionID.Add(1)),
		remote: addrPort(socket.RemoteAddr()), local: addrPort(socket.LocalAddr()),
	}
	c.feed = s.store.Connect(time.Now(), lspview.PCC(c.remote.Addr().String()), c.remote, c.local)
	c.session = session.New(socket, session.Config{
		Role: session.PCE, Numbers: t.profile.Numbers, TLS: t.tls, MaxQueued: maxQueued,
		MinKeepalive: t.MinPeerKeepalive, MaxKeepalive: t.MaxPeerKeepalive,
		Open:   c.open(wire.Capabilities{}),
		Answer: func(peer *wire.Open) (*wire.Open, error) { return c.open(peer.Capabilities()), nil },
		Accept: c.accept, Up: c.up, Message: c.receive, Drained: c.drained, Tap: c.tap,
	})
	return c
}

// run holds the connection until it ends, and reports whether it became a session.
func (c *conn) run(ctx context.Context) bool {
	defer context.AfterFunc(ctx, func() { c.session.Close(&session.End{Text: "the PCE shut down"}) })()
	end := c.session.Run(context.WithoutCancel(ctx))
	c.record(capture.Message{Time: time.Now(), FromPCE: !end.ByPeer, End: true})
	c.down(end.Text)
	return c.intake != nil
}

// open returns our Open for a router that has sent this one. For a router that
// has sent none yet, peer is zero.
func (c *conn) open(peer wire.Capabilities) *wire.Open {
	local := c.terms.capabilities
	local.BareSR = peer.BareSR || c.terms.profile.Encoding == EncodingCisco // RFC 8664 Appendix A
	// The range is optional (RFC 8697 §5), and Wireshark 4.0 calls any Open that
	// has one malformed. So it goes only where it says something, or was asked for.
	if c.speaker.config.GroupIDs == allGroupIDs && len(peer.AssociationRanges) == 0 {
		local.AssociationRanges = nil
	}
	if local.Flags.Has(wire.CapDBVersion) {
		c.speaker.mu.Lock()
		local.DBVersion = c.speaker.heldVersion(c.remote.Addr(), peer.EntityID)
		c.speaker.mu.Unlock()
	}
	return &wire.Open{Keepalive: c.terms.keepalive, DeadTimer: c.terms.deadTimer, SessionID: c.sessionID, TLVs: local.TLVs()}
}

// heldVersion returns the version of the router's database of which the store
// has a whole copy, or 0 (RFC 8232 §3.2). It needs s.mu held.
func (s *Speaker) heldVersion(addr netip.Addr, entityID string) uint64 {
	pcc, last := s.roster.Previous(addr, entityID)
	if old := s.roster.Holder(pcc); old != nil {
		last.Complete = old.complete()
	}
	if !last.Complete {
		return 0
	}
	known, err := s.store.Session(context.Background(), string(pcc))
	if err != nil || known.State == lspview.SessionUp && !known.Synced {
		return 0
	}
	return known.DBVersion
}

func (c *conn) complete() bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.intake != nil && c.intake.Complete()
}

func (c *conn) accept(peer *wire.Open) error {
	if fault := intake.OpenFault(c.terms.capabilities, peer); fault != nil && c.Enforces(fault.Code) {
		return refuseOpen(fault.Code, fault.Reason)
	}
	c.speaker.mu.Lock()
	defer c.speaker.mu.Unlock()
	if end := c.checkEntityID(peer.Capabilities().EntityID); end != nil {
		return end
	}
	return nil
}

func refuseOpen(code wire.ErrorCode, why string) *session.End {
	return &session.End{Code: code, Text: fmt.Sprintf("we sent PCErr %d/%d: %s", code.Type(), code.Value(), why)}
}

// checkEntityID applies RFC 8232 §3.3.2. From the same address the ID means the
// same router, reconnecting. It needs the speaker's lock held.
func (c *conn) checkEntityID(entityID string) *session.End {
	if other, inUse := c.speaker.roster.InUse(c.remote.Addr(), entityID); inUse {
		return refuseOpen(wire.ErrInvalidEntityID, "its speaker entity ID is in use by the live session with "+string(other))
	}
	return nil
}

// up makes this the router's session, in place of any that it had.
func (c *conn) up() {
	local, peer := c.session.Local().Capabilities(), c.session.Peer().Capabilities()
	c.profile = c.terms.profileFor(c.remote, c.session.Peer())
	opened := lspview.Opened{
		At: time.Now(), Local: intake.End(c.session.Local()), Peer: intake.End(c.session.Peer()),
		Configured: lspview.Timers{Keepalive: int(c.terms.keepalive), Dead: int(c.terms.deadTimer)},
		Sync:       intake.SyncKind(local, peer), Security: c.security(), Profile: string(c.profile.Encoding),
	}
	replaced, end := c.takeOver(&opened, local.DBVersion)
	if end != nil {
		c.session.Close(end)
		return
	}
	if replaced != nil {
		replaced.session.Close(&session.End{Code: wire.ErrSecondSession, Text: "replaced by a new session from the same router"})
	}
	c.speaker.log.Info("session up", "pcc", c.pcc, "port", c.remote.Port(), "sync", opened.Sync, "security", opened.Security, "profile", opened.Profile)

	c.synced = make(chan struct{}, 1)
	c.requests = pathqueue.New(pathqueue.Config{
		Answer: c.answer, Respond: c.respond, Notify: func(m *wire.Message) { c.send(m) },
		Turns: c.speaker.computeTurns, Limit: c.speaker.config.Limits.PathRequests,
	})
	c.mu.Lock()
	defer c.mu.Unlock()
	c.intake = intake.New(intake.Config{
		Feed: c.feed, Responder: c, Numbers: c.profile.Numbers, Local: local, Peer: peer, LocalAddr: c.local.Addr(),
		Sync: opened.Sync, Fragments: c.speaker.config.fragmentLimits(), SyncTimeout: c.speaker.config.Timeouts.Sync,
	}, opened.At)
	if c.intake.AwaitsTrigger() {
		c.speaker.running.Go(c.triggerSync)
	}
	c.setTimer()
}

// takeOver names the router and tells the store, as one step among all connections.
func (c *conn) takeOver(opened *lspview.Opened, offeredVersion uint64) (replaced *conn, end *session.End) {
	s, addr, entityID := c.speaker, c.remote.Addr(), opened.Peer.EntityID
	s.mu.Lock()
	defer s.mu.Unlock()
	if end := c.checkEntityID(entityID); end != nil {
		return nil, end
	}
	reliesOnStore := opened.Sync == lspview.SyncSkipped || opened.Sync == lspview.SyncIncremental
	if reliesOnStore && s.heldVersion(addr, entityID) != offeredVersion {
		s.roster.Distrust(addr)
		return nil, &session.End{Code: wire.ErrDBVersionMismatch, Text: "we no longer hold the database version that we offered; the next synchronisation will be full"}
	}
	seat := s.roster.Join(addr, entityID, c)
	s.opened(addr)
	c.pcc, opened.PCC, opened.Formerly = seat.PCC, seat.PCC, seat.Formerly
	c.feed.Up(*opened)
	return seat.Replaced, nil
}

func (c *conn) security() string {
	switch tls := c.session.PeerCertificate() != nil; {
	case tls && c.signed:
		return "tls+tcp-md5"
	case tls:
		return "tls"
	case c.signed:
		return "tcp-md5"
	}
	return ""
}

// down tells the store, and gives back all that the connection held.
func (c *conn) down(reason string) {
	s := c.speaker
	c.mu.Lock()
	if c.ended = true; c.timer != nil {
		c.timer.Stop()
	}
	c.mu.Unlock()

	s.mu.Lock()
	s.connections--
	c.feed.Down(time.Now(), reason)
	if c.intake == nil {
		s.opened(c.remote.Addr())
	} else if s.roster.Leave(c.pcc, c, roster.Parting{Complete: c.intake.Complete()}) && c.intake.OverLimit() {
		s.store.Purge(c.pcc) // Or its stale LSPs would keep other routers out.
	}
	s.mu.Unlock()

	if c.intake == nil {
		s.logRefusal(c.remote.Addr(), reason)
		return
	}
	s.log.Info("session down", "pcc", c.pcc, "reason", reason)
	c.requests.Close()
}

// tap logs and records every message. The intake logs those that it is given,
// as it decodes them anyway.
func (c *conn) tap(direction session.Direction, raw []byte, at time.Time) {
	sent := direction == session.Out
	c.record(capture.Message{Time: at, FromPCE: sent, Data: raw})
	if sent || c.intake == nil || !intake.Wants(raw) {
		intake.Log(c.feed, c.terms.profile.Numbers, sent, raw, at)
	}
}

func (c *conn) receive(raw []byte, at time.Time) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	if end := c.intake.Receive(raw, at); end != nil {
		return end
	}
	return nil
}

func (c *conn) drained() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.setTimer()
}

// setTimer needs c.mu held.
func (c *conn) setTimer() {
	deadline := c.intake.Deadline()
	switch {
	case deadline.Equal(c.wakeAt):
	case deadline.IsZero():
		c.timer.Stop()
	case c.timer == nil:
		c.timer = time.AfterFunc(time.Until(deadline), c.expire)
	default:
		c.timer.Reset(time.Until(deadline))
	}
	c.wakeAt = deadline
}

func (c *conn) expire() {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.ended {
		return
	}
	if end := c.intake.Expire(time.Now()); end != nil {
		c.session.Close(end)
	}
	c.wakeAt = time.Time{}
	c.setTimer()
}

// triggerSync starts the router's first synchronisation when it is its turn (RFC 8232 §5).
func (c *conn) triggerSync() {
	select {
	case c.speaker.syncTurns <- struct{}{}:
		defer func() { <-c.speaker.syncTurns }()
	case <-c.session.Done():
		return
	}
	c.mu.Lock()
	if !c.ended {
		c.intake.Triggered(time.Now())
		c.send(intake.Trigger(c.nextSRPID()))
		c.setTimer()
	}
	c.mu.Unlock()
	select {
	case <-c.synced:
	case <-c.session.Done():
	case <-time.After(syncTurn):
	}
}

// nextSRPID skips the two reserved values (RFC 8231 §7.2).
func (c *conn) nextSRPID() uint32 {
	for {
		if id := c.lastSRPID.Add(1); id != 0 && id != math.MaxUint32 {
			return id
		}
	}
}
