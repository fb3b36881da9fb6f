package pcepclient

import (
	"context"
	"math"
	"net"
	"net/netip"
	"sync"
	"sync/atomic"
	"time"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/capture"
	"github.com/pcepcon/pcepcon/pcepclient/internal/given"
	"github.com/pcepcon/pcepcon/pcepclient/internal/intake"
	"github.com/pcepcon/pcepcon/pcepclient/internal/pathqueue"
	"github.com/pcepcon/pcepcon/pcepclient/internal/session"
	"github.com/pcepcon/pcepcon/pcepclient/wire"
)

const (
	// maxQueued bytes may wait for one router: room for a tree of 100,000 leaves.
	maxQueued = 16 << 20
	// syncTurn is the longest that one triggered synchronisation holds up others.
	syncTurn = 5 * time.Second
	// busyIntakes sessions in a burst are read at once: one can decode while the other stores.
	// More would only queue at the store's lock, ahead of the console.
	busyIntakes = 2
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
	complete      atomic.Bool       // The intake is idle, and every report is in the store.
	unjudged      sync.Map          // Its keys are the joiners that wait in requests.
	peerOpen      lspview.MessageID // The router's Open in the log.
	heardAt       time.Time         // When the latest message of the opening arrived.

	given given.Matcher

	// Fixed when the session comes up.
	pcc      lspview.PCC
	profile  Profile
	requests *pathqueue.Queue
	synced   chan struct{} // Told of each end of a synchronisation.

	// mu is held while the intake works, for the reader or for the timer.
	mu         sync.Mutex
	intake     *intake.Session // Nil until the session is up. Only the reader sets it.
	timer      *time.Timer
	wakeAt     time.Time // When the timer is set for.
	ended      bool
	complaints complaints

	toldOfMismatch map[lspview.GroupKey]bool
}

func (s *Speaker) newConn(socket net.Conn, t *terms, signed bool) *conn {
	c := &conn{
		speaker: s, terms: t, signed: signed, sessionID: uint8(s.sessionID.Add(1)),
		remote: session.AddrPort(socket.RemoteAddr()), local: session.AddrPort(socket.LocalAddr()),
	}
	c.feed = s.store.Connect(time.Now(), lspview.PCC(c.remote.Addr().String()), c.remote, c.local)
	c.session = session.New(socket, session.Config{
		Role: session.PCE, Numbers: t.profile.Numbers, TLS: t.tls, MaxQueued: maxQueued,
		MinKeepalive: t.MinPeerKeepalive, MaxKeepalive: t.MaxPeerKeepalive,
		Open:   c.open(wire.Capabilities{}),
		Answer: func(peer *wire.Open) (*wire.Open, error) { return c.open(peer.Capabilities()), nil },
		Accept: c.accept, Up: c.up, Message: c.receive, Drained: c.drained, Tap: c.tap, Turns: s.intakeTurns,
	})
	return c
}

// run holds the connection until it ends, and reports whether it became a session.
func (c *conn) run(ctx context.Context) bool {
	defer context.AfterFunc(ctx, func() { c.session.Close(&session.End{Text: "the PCE shut down"}) })()
	end := c.session.Run(context.WithoutCancel(ctx))
	c.record(capture.Message{Time: time.Now(), FromPCE: !end.ByPeer, End: true})
	c.down(c.terms.explain(end))
	return c.intake != nil
}

// down tells the store, and gives back all that the connection held.
func (c *conn) down(reason string) {
	s := c.speaker
	c.mu.Lock()
	c.ended = true
	if c.timer != nil {
		c.timer.Stop()
	}
	c.mu.Unlock()

	s.mu.Lock()
	s.connections--
	c.feed.Down(time.Now(), reason)
	if c.intake == nil {
		s.opened(c.remote.Addr())
	} else if s.roster.Leave(c.pcc, c, c.intake.Complete()) && c.intake.OverLimit() {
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
	c.speaker.errors.count(raw, c.terms.profile.Numbers, sent)
	if !sent && c.intake == nil {
		c.heardAt = at
	}
	if sent || c.intake == nil || !intake.Wants(raw) {
		id := intake.Log(c.feed, c.terms.profile.Numbers, sent, raw, at)
		if !sent && len(raw) > 1 && wire.MessageType(raw[1]) == wire.MsgOpen {
			c.peerOpen = id
		}
	}
}

// receive gives a message to the intake.
func (c *conn) receive(raw []byte, at time.Time) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.complete.Store(false)
	if end := c.intake.Receive(raw, at); end != nil {
		return end
	}
	return nil
}

func (c *conn) drained() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.idle()
}

// idle is called after any work of the intake, and sets the timer for its next deadline. It needs c.mu held.
func (c *conn) idle() {
	c.complete.Store(c.intake.Complete())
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
	c.idle()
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
		c.idle()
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
