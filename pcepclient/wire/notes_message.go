package wire

import (
	"math"
	"slices"
)

var errorSections = map[ErrorCode]string{
	ErrRPMissing: "RFC 5440 §6.4", ErrRROMissing: "RFC 5440 §7.4.2", ErrProcessFlag: "RFC 5440 §7.4.1, §7.6",
	ErrEndPointsMissing: "RFC 5440 §6.4, RFC 8623 §6", ErrLSPMissing: "RFC 8231 §6.1, §6.2", ErrSRPMissing: "RFC 8231 §6.2",
	ErrEROMissing: "RFC 8231 §6.2, RFC 8281 §5.3", ErrS2LSMissing: "RFC 8623 §6.1", ErrP2MPIdentifiersMissing: "RFC 8623 §7.1.1",
	ErrStatusMismatch: "RFC 8623 §7.2", ErrInconsistentEndPoints: "RFC 8306 §3.3.2", ErrMalformedObject: "RFC 5440 §7.2",
	ErrUnknownClass: "RFC 5440 §7.2", ErrUnknownType: "RFC 5440 §7.2", ErrUnsupportedClass: "RFC 5440 §7.2",
}

// message notes departures from the grammars.
func (n *noter) message(m *Message) {
	if m.Flags != 0 {
		n.at(wholeMessage, "RFC 5440 §6.1", "unassigned header flags %#x are set; they are ignored", m.Flags)
	}
	switch m.Type {
	case MsgOpen:
		if open := Find[*Open](m.Objects); open == nil || len(m.Objects) != 1 {
			n.at(wholeMessage, "RFC 5440 §6.2", "an Open holds exactly one valid OPEN object")
		} else {
			n.open(open)
		}
	case MsgKeepalive, MsgStartTLS:
		if len(m.Objects) > 0 {
			n.at(wholeMessage, "RFC 5440 §6.3, RFC 8253 §3.3", "a %s holds no objects", m.Type)
		}
	case MsgClose:
		if Find[*Close](m.Objects) == nil {
			n.at(wholeMessage, "RFC 5440 §6.8", "the CLOSE object is missing")
		}
	case MsgNotification:
		if Find[*Notification](m.Objects) == nil {
			n.at(wholeMessage, "RFC 5440 §6.6", "the NOTIFICATION object is missing")
		}
	case MsgError:
		n.errorMessage(m)
	}
	if !m.Type.Known() {
		n.at(wholeMessage, "RFC 5440 §6.9", "message type %d is not registered", m.Type)
	}
	entries := n.in.Entries()
	for i := range entries {
		n.entry(m.Type, &entries[i])
	}
}

func (n *noter) open(o *Open) {
	if o.Version != Version {
		n.about(o, "RFC 5440 §7.3", "the version is %d, not 1", o.Version)
	}
	if o.Keepalive != 0 && o.DeadTimer != 0 && o.DeadTimer < o.Keepalive {
		n.about(o, "RFC 5440 §7.3", "the dead timer runs out before the next Keepalive is due")
	}
	c := o.Capabilities()
	if c.BareSR {
		n.about(Find[*SRCapability](o.TLVs), "RFC 8664 §4.1.2", "the SR capability is directly in the OPEN object, not inside TLV 34")
	}
	if c.Supports(SetupSR) && c.SR == nil {
		n.about(o, "RFC 8664 §5.1", "SR is listed without its capability sub-TLV")
	}
	if c.Supports(SetupSRv6) && c.SRv6 == nil {
		n.about(o, "RFC 9603 §5.1", "SRv6 is listed without its capability sub-TLV")
	}
}

func (n *noter) errorMessage(m *Message) {
	if Find[*PCEPError](m.Objects) == nil {
		n.at(wholeMessage, "RFC 5440 §6.7", "the PCEP-ERROR object is missing")
		return
	}
	for _, o := range slices.Backward(m.Objects) {
		switch o.(type) {
		case *PCEPError:
			return
		case *SRP, *RP:
			n.about(o, "RFC 8231 §6.3", "the refused request is named after its error, not before")
			return
		}
	}
}

func (n *noter) entry(t MessageType, e *Entry) {
	if e.Err != nil {
		var first Element
		if len(e.Received) > 0 {
			first = e.Received[0]
		}
		n.about(first, errorSections[e.Err.Code], "earns PCErr %s", e.Err.Code)
		return
	}
	for _, o := range e.Other {
		if _, raw := o.(*RawObject); !raw && t != MsgReply { // a reply may offer several paths
			n.about(o, "", "this %s object is repeated or out of place, and is not used", classOf(o))
		}
	}
	switch t {
	case MsgReport:
		n.report(e)
	case MsgUpdate, MsgInitiate:
		n.command(t, e)
	default:
		if e.RP.RequestID == 0 {
			n.about(e.RP, "RFC 5440 §7.4.1", "request ID 0 is not valid")
		}
	}
	n.groups(t, e)
}

func (n *noter) report(e *Entry) {
	if e.ERO == nil && len(e.Groups) == 0 {
		n.about(e.LSP, "RFC 8231 §6.1", "the report has no ERO")
	}
	if e.LSP.PLSPID == 0 {
		if !e.EndOfSync() {
			n.about(e.LSP, "RFC 8231 §5.6", "PLSP-ID 0 marks the end of sync, so the S flag must be clear")
		}
		return
	}
	if !e.P2MP() && e.SetupType() == SetupRSVP && Find[*LSPIdentifiers](e.LSP.TLVs) == nil {
		n.about(e.LSP, "RFC 8231 §7.3.1", "the report of an RSVP-TE LSP has no LSP-IDENTIFIERS TLV")
	}
	if e.LSP.Flags.Has(LSPSync) && e.LSP.Name() == "" {
		n.about(e.LSP, "RFC 8231 §7.3.2", "an LSP's first report in a session must give its name")
	}
}

func (n *noter) command(t MessageType, e *Entry) {
	if e.SRP.ID == 0 || e.SRP.ID == math.MaxUint32 {
		n.about(e.SRP, "RFC 8231 §7.2", "SRP-ID %#x is reserved", e.SRP.ID)
	}
	if t != MsgInitiate || e.SRP.Flags.Has(SRPRemove) {
		return
	}
	switch {
	case e.LSP.PLSPID == 0 && e.LSP.Name() == "":
		n.about(e.LSP, "RFC 8281 §5.3", "earns PCErr %s", ErrNameMissing)
	case e.LSP.PLSPID != 0 && (e.ERO != nil || len(e.Groups) > 0):
		n.about(e.LSP, "RFC 8281 §5.3", "earns PCErr %s", ErrNonZeroPLSPID)
	}
	if ids := Find[*P2MPIdentifiers](e.LSP.TLVs); ids != nil {
		n.about(ids, "RFC 8623 §5.6.3.1", "a PCInitiate should not give P2MP identifiers; they are ignored")
	}
}

func (n *noter) groups(t MessageType, e *Entry) {
	if len(e.Groups) == 0 && !e.Fragment() {
		return
	}
	var flagged Element = e.LSP
	if e.RP != nil {
		flagged = e.RP
	}
	if !e.P2MP() {
		n.about(flagged, "RFC 8623 §7.1", "leaves or fragments are used, but the N flag is clear")
	}
	secondary := func(r *Route) bool { return r.Kind.Secondary() }
	compressed := false
	for _, g := range e.Groups {
		for _, routes := range [][]*Route{g.Intended, g.Actual} {
			compressed = compressed || slices.ContainsFunc(routes, secondary)
			empty := len(routes) == 0 || len(routes) == 1 && len(routes[0].Subobjects) == 0
			if !empty && len(g.Leaves) > 0 && len(routes) != len(g.Leaves) {
				n.about(routes[0], "RFC 8306 §3.2", "the number of paths (%d) differs from the number of leaves (%d)", len(routes), len(g.Leaves))
			}
		}
	}
	if compressed && !e.Compressed() && t != MsgRequest {
		n.about(flagged, "RFC 8623 §7.1", "a SERO or SRRO is used, but the E flag is clear")
	}
}
