// Package intake reads what a router says on an established session: it holds
// each message to the rules for a PCE and gives the reports to the store. It has
// no socket, goroutine or clock, so a live session and a replay share all of it.
package intake

import (
	"fmt"
	"net/netip"
	"slices"
	"time"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/internal/fragment"
	"github.com/pcepcon/pcepcon/pcepclient/internal/hops"
	"github.com/pcepcon/pcepcon/pcepclient/internal/session"
	"github.com/pcepcon/pcepcon/pcepclient/wire"
	"github.com/pcepcon/pcepcon/tree/topology"
)

// A Responder does what the router's messages call for.
type Responder interface {
	// Enforces reports whether a breach of the rule behind code gets its PCErr.
	// If not, the breach is noted and the message is used as far as it can be.
	Enforces(code wire.ErrorCode) bool
	// Complain sends a PCErr or a PCNtf.
	Complain(message *wire.Message)
	// Request takes the whole requests of a PCReq, which took size bytes. It may keep them.
	Request(sets []wire.SyncSet, requests []wire.Entry, size int)
	// Cancel withdraws a request.
	Cancel(requestID uint32)
	// JoinedStrict says that the report with this SRP-ID put an LSP in a strict group.
	JoinedStrict(group lspview.GroupKey, plspID, srpID uint32)
	// Mismatched says that the router reported a membership whose flags may not be the group's.
	Mismatched(membership lspview.Association)
	// Synced says that the router has ended a synchronisation.
	Synced()
}

// Config describes an established session.
type Config struct {
	Feed        *lspview.Feed
	Topology    func() *topology.Topology // The current one, which may be nil.
	Responder   Responder
	Numbers     *wire.Translator
	Local, Peer wire.Capabilities
	LocalAddr   netip.Addr
	Sync        lspview.SyncKind
	PeerOpen    lspview.MessageID // The router's Open in the log, or 0.

	Fragments   fragment.Limits
	SyncTimeout time.Duration // Zero waits for ever.
}

// Session is the receiving side of one session. It is not safe for concurrent use.
type Session struct {
	Config
	agreed    wire.StatefulFlags // What both ends advertised.
	assembler *fragment.Assembler
	sync      initialSync

	lostReport, overLimit bool
	unknownRequests       session.Strikes
	unsupportedTypes      map[wire.AssociationType]bool

	// The message in hand.
	at       time.Time
	id       lspview.MessageID
	scratch  *scratch
	fragment []byte // Its bytes to keep, if it is just one fragment.

	// The fragmented report in hand, and its hops if a branch node had to be looked for.
	whole    *fragment.Whole
	ancestry *hops.Ancestry
	// storesOnlyWhole says that the stored tree has no paths but those of whole.
	storesOnlyWhole bool
}

// New starts the intake of a session that came up at the given time.
func New(config Config, at time.Time) *Session {
	s := &Session{Config: config, agreed: config.Local.Flags & config.Peer.Flags, assembler: fragment.NewAssembler(config.Fragments), at: at}
	s.id = config.PeerOpen
	s.noteOpen()
	s.beginSync()
	return s
}

// Wants reports whether raw is a message for [Session.Receive]. Others only need [Log].
func Wants(raw []byte) bool {
	if length, err := wire.MessageLength(raw); err != nil || length != len(raw) {
		return false
	}
	switch wire.MessageType(raw[1]) {
	case wire.MsgReport, wire.MsgRequest, wire.MsgError, wire.MsgNotification, wire.MsgReply, wire.MsgUpdate, wire.MsgInitiate:
		return true
	}
	return false
}

// Receive logs and handles one message, and keeps none of its bytes. If it
// returns an End the session must close; what explains that has been sent.
func (s *Session) Receive(raw []byte, at time.Time) *session.End {
	s.scratch = scratches.Get().(*scratch)
	end := s.receive(raw, at)
	scratches.Put(s.scratch)
	s.scratch, s.fragment = nil, nil
	return end
}

func (s *Session) receive(raw []byte, at time.Time) *session.End {
	standard, traffic := s.Numbers.ToStandard(raw), &s.scratch.traffic
	message, entries, err := s.scratch.decode(standard)
	*traffic = lspview.Traffic{At: at, Raw: raw, Standard: standard, Subjects: traffic.Subjects[:0]}
	describe(traffic, message, entries, err)
	if len(entries) == 1 && s.Numbers == nil && message.Type == wire.MsgReport && s.assembler.Wants(wire.MsgReport, &entries[0]) {
		// A large tree's bytes must wait for its last fragment, and are logged too: one copy serves both.
		s.fragment = slices.Clone(raw)
		traffic.Raw, traffic.Standard, traffic.Lasting = s.fragment, nil, true
	}
	s.at, s.id = at, s.Feed.Log(traffic)
	if err != nil {
		return &session.End{Text: "malformed message: " + err.Error(), Reason: wire.CloseMalformed}
	}

	switch message.Type {
	case wire.MsgReport:
		for i := range entries {
			if end := s.report(&entries[i]); end != nil {
				return end
			}
		}
	case wire.MsgRequest:
		return s.pathRequest(standard)
	case wire.MsgError:
		return s.peerErrors(message)
	case wire.MsgNotification:
		s.notifications(message)
	case wire.MsgReply:
		return s.unaskedReply(&entries[0])
	default:
		s.breach(&entries[0], wire.ErrCapability, fmt.Sprintf("only a PCE may send %s", message.Type))
	}
	return nil
}

// Deadline returns when [Session.Expire] should next be called, or zero.
func (s *Session) Deadline() time.Time {
	deadline, waiting := s.assembler.Deadline()
	if !waiting || !s.sync.deadline.IsZero() && s.sync.deadline.Before(deadline) {
		return s.sync.deadline
	}
	return deadline
}

// Expire gives up on the fragments and the synchronisation that are overdue.
func (s *Session) Expire(now time.Time) *session.End {
	s.at, s.id = now, 0
	for _, failure := range s.assembler.Expire(now) {
		if end := s.dropFragments(failure); end != nil {
			return end
		}
	}
	return s.expireSync()
}

// Complete reports whether every report so far is in the store. If not, the
// store's database version says nothing and the next synchronisation must be full.
func (s *Session) Complete() bool {
	_, waiting := s.assembler.Deadline()
	return !s.lostReport && !waiting && !s.sync.running
}

// OverLimit reports whether the session ended because the store had no room for it.
func (s *Session) OverLimit() bool { return s.overLimit }

// note records a departure from the RFCs that gets no PCErr.
func (s *Session) note(text string) { s.Feed.Oddity(s.at, s.id, text) }

// breach deals with an entry that breaks a rule, and reports whether the rule was enforced.
func (s *Session) breach(e *wire.Entry, code wire.ErrorCode, why string) bool {
	if !s.Responder.Enforces(code) {
		s.note(fmt.Sprintf("tolerated, with no PCErr %d/%d: %s", code.Type(), code.Value(), why))
		return false
	}
	s.complain(e.Refusal(code), code, why)
	return true
}

// fatalBreach is breach for the rules that end the session.
func (s *Session) fatalBreach(e *wire.Entry, code wire.ErrorCode, why string) *session.End {
	if !s.breach(e, code, why) {
		return nil
	}
	return closedUnlessLenient(code, why)
}

func (s *Session) complain(refusal *wire.Message, code wire.ErrorCode, why string) {
	text := fmt.Sprintf("caused PCErr %d/%d: %s", code.Type(), code.Value(), why)
	if s.id != 0 {
		s.Feed.Flag(s.id, text)
	}
	s.note(text)
	s.Responder.Complain(refusal)
}

// closedUnlessLenient is closedWith for a rule that the configuration can waive.
func closedUnlessLenient(code wire.ErrorCode, why string) *session.End {
	return closedWith(code, why+"; to keep the session, set lenient: true for this router")
}

func closedWith(code wire.ErrorCode, why string) *session.End {
	return &session.End{Text: fmt.Sprintf("we sent PCErr %d/%d and closed: %s", code.Type(), code.Value(), why)}
}

// dropFragments tells the router of a fragmented message that will not be used.
func (s *Session) dropFragments(failure *fragment.Failure) *session.End {
	s.lostReport = s.lostReport || failure.Type == wire.MsgReport
	if failure.Limit > 0 {
		s.Feed.OverLimit(s.at, "reassembly_bytes", failure.Limit)
	}
	s.complain(failure.Message(), failure.Code, failure.Reason)
	if failure.Fatal {
		return closedWith(failure.Code, failure.Reason)
	}
	return nil
}

// peerErrors gives each error of a PCErr to the requests that it names.
func (s *Session) peerErrors(message *wire.Message) (end *session.End) {
	for _, group := range message.Errors() {
		errs := make([]lspview.PeerError, len(group.Errors))
		for i, e := range group.Errors {
			errs[i] = lspview.PeerError{Type: e.Error.Type(), Value: e.Error.Value(), Text: errorWords(e)}
			if e.Error == wire.ErrSyncFailed && s.sync.running { // RFC 8231 §5.6
				end = &session.End{Text: "the router gave up its synchronisation with PCErr " + e.Error.String()}
			}
		}
		if len(group.SRPs) == 0 {
			s.Feed.Error(s.at, s.id, 0, errs...)
		}
		for _, srp := range group.SRPs {
			s.Feed.Error(s.at, s.id, srp.ID, errs...)
		}
	}
	return end
}

// errorWords adds the RSVP error that a router may attach (RFC 8281 §5.3).
func errorWords(e *wire.PCEPError) string {
	if rsvp := wire.Find[*wire.RSVPError](e.TLVs); rsvp != nil {
		return e.Error.Text() + ": " + rsvp.String()
	}
	return e.Error.Text()
}

// notifications ignores those that only a PCE may send (RFC 5440 §7.14), but
// shows an overload, since some routers announce theirs the same way.
func (s *Session) notifications(message *wire.Message) {
	for _, group := range message.Notifications() {
		for _, n := range group.Notifications {
			switch n.Event {
			case wire.NotifyPCCCancelled:
				for _, rp := range group.RPs {
					s.Responder.Cancel(rp.RequestID)
				}
			case wire.NotifyOverloaded, wire.NotifyNotOverloaded:
				s.Feed.Overloaded(n.Event == wire.NotifyOverloaded)
			}
		}
	}
}
