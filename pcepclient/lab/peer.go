package lab

import (
	"context"
	"log/slog"
	"net"
	"time"

	"github.com/pcepcon/pcepcon/pcepclient/internal/fragment"
	"github.com/pcepcon/pcepcon/pcepclient/internal/session"
	"github.com/pcepcon/pcepcon/pcepclient/wire"
)

// maxQueued lets a router hand a whole synchronisation to its session at once.
const maxQueued = 512 << 20

// A peer is a router's dealings with one PCE, across sessions.
type peer struct {
	router  *router
	log     *slog.Logger
	connect func(context.Context) (net.Conn, error)

	conn         *conn // nil between connections
	sessions     uint8
	unplugged    bool  // by an Event
	met          bool  // It has had our state since we booted (RFC 8232 §3.2).
	noDelta      bool  // The next session must do without an incremental sync.
	redelegation *task // RFC 8231 §5.7.2.2
}

// A conn is one session with a PCE.
type conn struct {
	*peer
	socket  net.Conn
	session *session.Session

	ours, theirs wire.Capabilities
	stateful     bool
	flags        wire.StatefulFlags // that both ends have
	up, inSync   bool

	fragments     *fragment.Assembler
	fragmentTimer *task
	pathRequests
}

func (p *peer) synced() bool  { return p.conn != nil && p.conn.inSync }
func (p *peer) cutOff() bool  { return p.unplugged || p.router.failed() }
func (p *peer) settled() bool { return p.cutOff() || p.synced() && len(p.conn.open) == 0 }
func (c *conn) current() bool { return c.conn == c }

// keepConnected retries with a growing delay (RFC 5440 Appendix A).
func (p *peer) keepConnected(ctx context.Context) {
	lab := p.router.lab
	delay, complaint := lab.pace.firstRetry, ""
	for lab.await(ctx, func() bool { return !p.cutOff() }) == nil {
		socket, err := p.connect(ctx)
		if err == nil {
			end := p.hold(ctx, socket)
			if err = end; end.WasUp {
				delay, complaint = lab.pace.firstRetry, ""
			}
		}
		if ctx.Err() != nil {
			return
		}
		if err.Error() != complaint {
			complaint = err.Error()
			p.log.Warn("no session", "reason", complaint)
		}
		select {
		case <-time.After(delay):
			delay = min(2*delay, lab.pace.lastRetry)
		case <-ctx.Done():
			return
		}
	}
}

// hold runs one session to its end.
func (p *peer) hold(ctx context.Context, socket net.Conn) *session.End {
	r, lab := p.router, p.router.lab
	c := &conn{peer: p, socket: socket, fragments: fragment.NewAssembler(fragment.Limits{Timeout: r.FragmentTimeout})}
	lab.locked(func() {
		p.conn, c.ours = c, p.capabilities()
		p.sessions++
		c.session = session.New(socket, session.Config{
			Role:      session.PCC,
			Open:      &wire.Open{Keepalive: r.Keepalive, DeadTimer: r.deadTimer(), SessionID: p.sessions, TLVs: c.ours.TLVs()},
			Numbers:   r.numbers,
			TLS:       lab.tls,
			MaxQueued: maxQueued,
			Accept:    c.checkOpen,
			Up:        func() { lab.locked(c.opened) },
			Message:   c.receive,
		})
		if p.cutOff() {
			p.drop()
		}
	})
	end := c.session.Run(ctx)
	lab.locked(c.ended)
	return end
}

func (c *conn) opened() {
	if !c.current() {
		return
	}
	c.up, c.theirs = true, c.session.Peer().Capabilities()
	c.stateful, c.flags = c.ours.Stateful && c.theirs.Stateful, c.ours.Flags&c.theirs.Flags
	c.log.Info("session up", "address", c.session.LocalAddr().Addr().String())
	c.peerReturned()
	c.startSync()
}

// ended forgets the session. The router calls it as soon as it decides to close.
func (c *conn) ended() {
	if !c.current() {
		return
	}
	c.conn = nil
	cancel(&c.fragmentTimer)
	c.abandonRequests()
	if c.up {
		c.startRedelegationTimer()
	}
}

// drop loses the connection, with no Close.
func (p *peer) drop() {
	if c := p.conn; c != nil {
		c.session.Close(&session.End{Text: "the connection was cut", Err: net.ErrClosed})
		c.ended()
	}
}

func (c *conn) close(end *session.End) {
	c.session.Close(end)
	c.ended()
}

// giveUp ends a session whose PCE would otherwise miss a report (RFC 8231 §5.6).
func (c *conn) giveUp(err error) {
	c.close(&session.End{Text: "cannot report: " + err.Error(), Code: wire.ErrSyncFailed})
}

func (c *conn) send(messages ...*wire.Message) {
	encoded := make([][]byte, len(messages))
	for i, m := range messages {
		raw, err := m.Encode()
		if err != nil {
			c.giveUp(err)
			return
		}
		encoded[i] = c.router.numbers.FromStandard(raw)
	}
	if err := c.session.Send(encoded...); err != nil {
		c.giveUp(err)
	}
}

func (c *conn) receive(raw []byte, _ time.Time) error {
	m, err := wire.Decode(c.router.numbers.ToStandard(raw))
	if err != nil {
		return err
	}
	c.router.lab.locked(func() {
		if c.current() {
			c.dispatch(m)
		}
	})
	return nil
}

func (c *conn) dispatch(m *wire.Message) {
	switch m.Type {
	case wire.MsgUpdate, wire.MsgInitiate, wire.MsgReply:
		for _, e := range m.Entries() {
			if c.current() {
				c.take(request{Entry: &e, kind: m.Type, conn: c})
			}
		}
	case wire.MsgError:
		c.takeErrors(m.Errors())
	case wire.MsgNotification:
		c.takeNotifications(m.Notifications())
	default: // A router is no PCE.
		c.send(wire.NewError(wire.ErrCapability))
	}
}
