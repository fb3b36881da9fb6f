package pcepclient

import (
	"context"
	"fmt"
	"net/netip"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/internal/intake"
	"github.com/pcepcon/pcepcon/pcepclient/internal/pathqueue"
	"github.com/pcepcon/pcepcon/pcepclient/internal/session"
	"github.com/pcepcon/pcepcon/pcepclient/wire"
)

// open returns our Open for a router that has sent this one. For a router that
// has sent none yet, peer is zero.
func (c *conn) open(peer wire.Capabilities) *wire.Open {
	local := c.terms.capabilities
	local.BareSR = peer.BareSR || c.terms.profile.quirks().BareSR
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
	pcc, complete := s.roster.Previous(addr, entityID)
	if old := s.roster.Holder(pcc); old != nil {
		complete = old.complete.Load()
	}
	if !complete {
		return 0
	}
	known, err := s.store.Session(context.Background(), string(pcc))
	if err != nil || known.State == lspview.SessionUp && !known.Synced {
		return 0
	}
	return known.DBVersion
}

func (c *conn) accept(peer *wire.Open) error {
	if fault := intake.OpenFault(c.terms.capabilities, peer); fault != nil && c.Enforces(fault.Code) {
		return refuseOpen(fault.Code, fault.Reason+"; "+cureForOpen(fault.Code, peer.Capabilities()))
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
		At: c.heardAt, Local: intake.End(c.session.Local()), Peer: intake.End(c.session.Peer()),
		Configured: lspview.Timers{Keepalive: int(c.terms.keepalive), Dead: int(c.terms.deadTimer)},
		Sync:       intake.SyncKind(local, peer), Security: c.security(), TLS: describeTLS(c.session.TLS()),
		Profile: string(c.profile.Encoding), ProfileConfigured: c.terms.profile.Encoding != "",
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
		Answer: c.answer, Respond: c.respond, Notify: c.notifyOfLoad,
		Turns: c.speaker.computeTurns, Limit: c.speaker.config.Limits.PathRequests,
	})
	c.mu.Lock()
	defer c.mu.Unlock()
	c.intake = intake.New(intake.Config{
		Feed: c.feed, Topology: c.speaker.store.Topology, PeerOpen: c.peerOpen,
		Responder: c, Numbers: c.profile.Numbers, Local: local, Peer: peer, LocalAddr: c.local.Addr(),
		Sync: opened.Sync, Fragments: c.speaker.config.fragmentLimits(), SyncTimeout: c.speaker.config.Timeouts.Sync,
	}, opened.At)
	if c.intake.AwaitsTrigger() {
		c.speaker.running.Go(c.triggerSync)
	}
	c.idle()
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
	joined := s.roster.Join(addr, entityID, c)
	s.opened(addr)
	c.pcc, opened.PCC, opened.Formerly = joined.PCC, joined.PCC, joined.Formerly
	c.feed.Up(*opened)
	return joined.Replaced, nil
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
