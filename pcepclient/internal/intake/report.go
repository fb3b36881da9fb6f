package intake

import (
	"errors"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/internal/session"
	"github.com/pcepcon/pcepcon/pcepclient/wire"
)

// report takes one entry of a PCRpt.
func (s *Session) report(e *wire.Entry) *session.End {
	if end := s.checkSession(e); end != nil {
		return end
	}
	if e.Err == nil && e.EndOfSync() {
		s.endOfSync(e)
		return nil
	}
	e.Err = s.fault(e)
	if e.Err != nil && !s.Responder.Enforces(e.Err.Code) && usableDespite(e.Err.Code) {
		s.breach(e, e.Err.Code, e.Err.Reason)
		e.Err = nil
	}
	switch {
	case s.assembler.Wants(wire.MsgReport, e):
		return s.reportFragment(e)
	case e.Err == nil:
		return s.apply(e, 1, false)
	}
	s.lostReport = true
	if s.breach(e, e.Err.Code, e.Err.Reason) && e.Err.Fatal {
		return closedUnlessLenient(e.Err.Code, e.Err.Reason)
	}
	return nil
}

// usableDespite reports whether a report with this fault still says which LSP
// and leaves it is about, and in what state they are.
func usableDespite(code wire.ErrorCode) bool {
	switch code {
	case wire.ErrLSPMissing, wire.ErrMalformedObject, wire.ErrS2LSMissing, wire.ErrEndPointsMissing, wire.ErrReportNotProcessed:
		return false
	}
	return true
}

// reportFragment stores nothing until the last fragment has come (RFC 8623 §8.1).
func (s *Session) reportFragment(e *wire.Entry) *session.End {
	whole, failure := s.assembler.Add(s.at, wire.MsgReport, e, s.fragment)
	if failure != nil {
		return s.dropFragments(failure)
	}
	if whole == nil {
		return nil
	}
	parts, decoder := whole.Parts(), &s.scratch.decoder
	if s.fragment == nil { // The decoder may hold further entries of the message in hand.
		decoder = new(wire.Decoder)
	}
	s.whole = whole
	defer func() { s.whole, s.ancestry, s.storesOnlyWhole = nil, nil, false }()
	for piece, more := range whole.Pieces(decoder) {
		if end := s.apply(piece, parts, more); end != nil {
			return end
		}
	}
	return nil
}

// checkSession applies the rules that hold a report against what was negotiated.
func (s *Session) checkSession(e *wire.Entry) (end *session.End) {
	switch {
	case !s.Peer.Stateful: // RFC 8231 §5.4
		end = s.fatalBreach(e, wire.ErrReportNotAdvertised, "the router sent a report, but its Open did not say that it is stateful")
	case !s.Local.Stateful:
		end = s.fatalBreach(e, wire.ErrReportNotAdvertised, "the router sent a report, but the stateful capability is turned off for it (capabilities: {stateful: false})")
	case !e.P2MP() || s.agreed.Has(wire.CapP2MP):
	case s.Local.Flags.Has(wire.CapP2MP): // RFC 8623 §5.2
		end = s.fatalBreach(e, wire.ErrP2MPReportNotAdvertised, "the router reported a tree, but its Open lacked the N flag")
	default: // RFC 8623 §9
		end = s.fatalBreach(e, wire.ErrP2MPReportNotAdvertised, "the router reported a tree, but P2MP reports are turned off for it (capabilities: {p2mp_report: false})")
	}
	if end != nil || e.LSP == nil {
		return end
	}
	if end := s.checkFirstReport(e); end != nil {
		return end
	}
	return s.checkDBVersion(e)
}

// apply stores a report, or one fragment of it, and sends the errors that leave it standing.
func (s *Session) apply(e *wire.Entry, parts float64, more bool) *session.End {
	s.checkRecordedRoute(e)
	if len(e.Flows) > 0 {
		s.admitFlows(e)
	}
	r := s.convert(e, more)
	r.Parts = parts
	if r.Delegated && !r.Remove && !more && !s.agreed.Has(wire.CapUpdate) { // RFC 8231 §5.4
		r.Delegated = !s.breach(e, wire.ErrNotDelegated, "an LSP is delegated, but the two ends did not agree on updates")
	}
	if r.Setup == lspview.SRv6 && !r.Remove && (!s.Local.Supports(wire.SetupSRv6) || !s.Peer.Supports(wire.SetupSRv6)) {
		s.breach(e, wire.ErrSRv6NotAdvertised, "an SRv6 path is reported, but the two ends did not agree on SRv6")
	}
	receipt, err := s.Feed.Report(r)
	s.storesOnlyWhole = receipt.FirstFragments
	if err != nil {
		if errors.Is(err, lspview.ErrTooManyLSPs) || errors.Is(err, lspview.ErrTooManyLeaves) {
			return s.refuseOverLimit(err)
		}
		s.refuseAssociations(e, err)
	}
	// The instance that has an association may take over at a later report, or at the old one's removal.
	for _, group := range receipt.JoinedStrict {
		s.Responder.JoinedStrict(group, r.PLSPID, r.SRPID)
	}
	if r.Remove {
		return nil
	}
	return s.checkReceipt(e, r, &receipt)
}

// checkRecordedRoute applies RFC 8664 §5.3 and RFC 9603 §5.3. An RRO that only
// mixes kinds of hop can still be shown; one with an unreadable segment cannot.
func (s *Session) checkRecordedRoute(e *wire.Entry) {
	if e.RRO == nil {
		return
	}
	code := e.RRO.CheckSegments()
	mixed := code == wire.ErrSRRROMixed || code == wire.ErrSRv6RROMixed || code == wire.ErrInconsistentSIDs
	if code != 0 && s.breach(e, code, code.Text()) && !mixed {
		e.RRO = nil
	}
}

// refuseOverLimit follows RFC 8231 §5.6 and §6.1.
func (s *Session) refuseOverLimit(err error) *session.End {
	s.lostReport, s.overLimit = true, true
	s.Feed.Flag(s.id, "not stored: "+err.Error())
	s.Responder.Complain(wire.NewNotification(wire.NotifyResourceLimit))
	settings := "limits.lsps or limits.lsp_bytes"
	if errors.Is(err, lspview.ErrTooManyLeaves) {
		settings = "limits.leaves or limits.tree_leaves"
	}
	return &session.End{Text: "we sent PCNtf 4/1 and closed: " + err.Error() + "; raise " + settings}
}

// checkReceipt applies the rules that need the database.
func (s *Session) checkReceipt(e *wire.Entry, r *lspview.Report, receipt *lspview.Receipt) *session.End {
	if receipt.SetupMismatch { // RFC 8408 §5
		if end := s.fatalBreach(e, wire.ErrSetupTypeMismatch, "an answer and its request have different path setup types"); end != nil {
			return end
		}
	}
	if receipt.Unnamed { // RFC 8231 §7.3.2
		s.breach(e, wire.ErrNameMissing, "the first report of an LSP has no name")
	}
	if receipt.Revoked && s.agreed.Has(wire.CapUpdate) { // RFC 8281 §6
		s.breach(e, wire.ErrCannotRevoke, "the router took back an LSP that a PCE created")
	}
	if receipt.BadLeaves > 0 && !r.Sync { // RFC 8623 §5.6.3.3
		s.breach(e, wire.ErrInconsistentEndPoints, "a report adds a leaf that is already in the tree, or removes one that is not")
	}
	if receipt.OtherRoot {
		s.breach(e, wire.ErrInconsistentEndPoints, "an END-POINTS object names a root that is not the tree's")
	}
	return nil
}
