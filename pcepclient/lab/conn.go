package lab

import (
	"time"

	"github.com/pcepcon/pcepcon/pcepclient/internal/fragment"
	"github.com/pcepcon/pcepcon/pcepclient/internal/session"
	"github.com/pcepcon/pcepcon/pcepclient/wire"
)

// A conn is one session with a PCE.
type conn struct {
	*peer
	session *session.Session

	ours, theirs wire.Capabilities
	stateful     bool
	flags        wire.StatefulFlags // that both ends have
	up, inSync   bool

	reported  map[uint32]bool // the PLSP-IDs that this session has heard of
	batch     []wire.Object   // of state reports that will share a message
	batchSize int

	fragments     *fragment.Assembler
	fragmentTimer *task
	passiveState
}

// current is false once the session has ended, which timers and messages may outlast.
func (c *conn) current() bool { return c.conn == c }

func (c *conn) opened() {
	if !c.current() {
		return
	}
	c.up, c.theirs = true, c.session.Peer().Capabilities()
	c.stateful, c.flags = c.ours.Stateful && c.theirs.Stateful, c.ours.Flags&c.theirs.Flags
	if c.router.lab.memoryPCEs == 0 { // A PCE in this process logs it too.
		c.log.Info("session up", "address", c.session.LocalAddr().Addr().String())
	}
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

func (c *conn) close(end *session.End) {
	c.session.Close(end)
	c.ended()
}

// closeUnsynced ends a session whose PCE would otherwise miss a report (RFC 8231 §5.6).
func (c *conn) closeUnsynced(err error) {
	c.close(&session.End{Text: "cannot report: " + err.Error(), Code: wire.ErrSyncFailed})
}

func (c *conn) send(messages ...*wire.Message) {
	c.sendBatch()
	encoded := make([][]byte, len(messages))
	for i, m := range messages {
		raw, err := m.Encode()
		if err != nil {
			c.closeUnsynced(err)
			return
		}
		encoded[i] = c.router.numbers.FromStandard(raw)
	}
	if err := c.session.Send(encoded...); err != nil {
		c.closeUnsynced(err)
	}
}

// addToBatch keeps a report back, to share a PCRpt with the others of this moment (RFC 8231 §6.1).
func (c *conn) addToBatch(m *wire.Message) {
	size := wire.Size(m.Objects...)
	if wire.HeaderSize+c.batchSize+size > c.router.MaxMessage {
		c.sendBatch()
	}
	if len(c.batch) == 0 {
		c.router.lab.clock.after(0, c.sendBatch)
	}
	c.batch, c.batchSize = append(c.batch, m.Objects...), c.batchSize+size
}

func (c *conn) sendBatch() {
	if objects := c.batch; len(objects) > 0 && c.current() {
		c.batch, c.batchSize = nil, 0
		c.send(&wire.Message{Type: wire.MsgReport, Objects: objects})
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
				c.receiveEntry(request{Entry: &e, kind: m.Type, conn: c})
			}
		}
	case wire.MsgError:
		c.receiveErrors(m.Errors())
	case wire.MsgNotification:
		c.receiveNotifications(m.Notifications())
	default: // A router is no PCE.
		c.send(wire.NewError(wire.ErrCapability))
	}
}
