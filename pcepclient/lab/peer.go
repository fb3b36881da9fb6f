package lab

import (
	"cmp"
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

// A peer is one PCE as a router knows it. It outlasts each session.
type peer struct {
	router  *router
	log     *slog.Logger
	connect func(context.Context) (net.Conn, error)

	conn         *conn // nil between connections
	sessions     uint8
	unplugged    bool  // by an Event
	hasSynced    bool  // The PCE has had our state since we booted (RFC 8232 §3.2).
	noDelta      bool  // The next session must do without an incremental sync.
	redelegation *task // RFC 8231 §5.7.2.2
}

func (p *peer) synced() bool { return p.conn != nil && p.conn.inSync }
func (p *peer) cutOff() bool { return p.unplugged || p.router.failed() }
func (p *peer) settled() bool {
	return p.cutOff() || p.synced() && len(p.conn.open)+len(p.conn.batch) == 0
}

// keepConnected retries with a growing delay (RFC 5440 Appendix A).
func (p *peer) keepConnected(ctx context.Context) {
	lab := p.router.lab
	delay, complaint := lab.pace.firstRetry, ""
	for lab.await(ctx, func() bool { return !p.cutOff() }) == nil {
		socket, err := p.connect(ctx)
		if err == nil {
			end := p.runSession(ctx, socket)
			err = end
			if end.WasUp {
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

// runSession runs one session to its end.
func (p *peer) runSession(ctx context.Context, socket net.Conn) *session.End {
	r, lab := p.router, p.router.lab
	c := &conn{peer: p, fragments: fragment.NewAssembler(fragment.Limits{Timeout: r.FragmentTimeout})}
	c.open, c.reported = map[uint32]*pathRequest{}, map[uint32]bool{}
	lab.locked(func() {
		if r.Style.Renumber && p.hasSynced {
			r.renumber()
		}
		p.conn, c.ours = c, p.capabilities()
		p.sessions++
		c.session = session.New(socket, session.Config{
			Role:      session.PCC,
			Open:      &wire.Open{Keepalive: r.Keepalive, DeadTimer: cmp.Or(r.DeadTimer, session.DeadTimerFor(r.Keepalive)), SessionID: p.sessions, TLVs: append(c.ours.TLVs(), r.Open.tlvs()...)},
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

// drop loses the connection, with no Close.
func (p *peer) drop() {
	if c := p.conn; c != nil {
		c.close(&session.End{Text: "the connection was cut", Err: net.ErrClosed})
	}
}

func (p *peer) unplug() {
	p.unplugged = true
	p.drop()
}
