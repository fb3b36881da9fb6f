package intake

import (
	"errors"
	"slices"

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
	if e.Err = s.fault(e); e.Err != nil && !s.Responder.Enforces(e.Err.Code) && usableDespite(e.Err.Code) {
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
		return closedWith(e.Err.Code, e.Err.Reason)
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
	whole, failure := s.assembler.AddEncoded(s.at, wire.MsgReport, e, s.fragment)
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
		end = s.fatalBreach(e, wire.ErrReportNotAdvertised, "the router sent a report, but the stateful capability is turned off for it")
	case !e.P2MP() || s.agreed.Has(wire.CapP2MP):
	case s.Local.Flags.Has(wire.CapP2MP): // RFC 8623 §5.2
		end = s.fatalBreach(e, wire.ErrP2MPReportNotAdvertised, "the router reported a tree, but its Open lacked the N flag")
	default: // RFC 8623 §9
		end = s.fatalBreach(e, wire.ErrP2MPReportNotAdvertised, "the router reported a tree, but P2MP reports are turned off for it")
	}
	if end != nil || e.LSP == nil {
		return end
	}
	if end := s.checkFirstReport(e); end != nil {
		return end
	}
	return s.checkDBVersion(e)
}

func refusal(code wire.ErrorCode, why string) *wire.Error {
	return &wire.Error{Code: code, Reason: why}
}

func fatal(code wire.ErrorCode, why string) *wire.Error {
	return &wire.Error{Code: code, Reason: why, Fatal: true}
}

// fault returns why a report must not be stored, or nil.
func (s *Session) fault(e *wire.Entry) *wire.Error {
	switch {
	case e.LSP == nil:
		return e.Err
	case e.LSP.PLSPID == 0 && e.Err == nil: // RFC 8231 §5.6
		return fatal(wire.ErrReportNotProcessed, "a report with the SYNC flag has PLSP-ID 0, which names no LSP")
	case e.Err != nil:
		return e.Err
	case e.LSP.Flags.Has(wire.LSPRemove):
		return nil // Whatever else is wrong, the LSP is gone.
	case !e.LSP.Flags.Has(wire.LSPCreate) && wire.Find[*wire.SpeakerEntityID](e.LSP.TLVs) != nil: // RFC 8281 §5.3.2
		return refusal(wire.ErrUnexpectedEntityID, "a report names the PCE that created an LSP which no PCE created")
	}
	if err := bindingFault(e.LSP); err != nil {
		return err
	}
	if e.P2MP() {
		return treeFault(e)
	}
	return s.pathFault(e)
}

func treeFault(e *wire.Entry) *wire.Error {
	for i := range e.Groups {
		if e.Groups[i].Source != e.Groups[0].Source {
			return refusal(wire.ErrInconsistentEndPoints, "the END-POINTS objects of one tree name different roots")
		}
	}
	return nil
}

// pathFault applies RFC 8231 §6.1 and §7.3.1 to a point-to-point LSP. Routers
// built on the drafts announce an LSP that has no path yet by its name alone.
func (s *Session) pathFault(e *wire.Entry) *wire.Error {
	identified := wire.Find[*wire.LSPIdentifiers](e.LSP.TLVs) != nil
	down := e.LSP.Status == wire.StatusDown
	switch {
	case e.ERO != nil:
	case e.RRO != nil:
		s.note("a report has an RRO but no ERO (RFC 8231 §6.1)")
	case down && !identified && e.SRP == nil:
		s.note("a report has only an LSP object, with no ERO or identifiers (RFC 8231 §6.1)")
		return nil
	case down: // That it is down matters more than its path.
		s.breach(e, wire.ErrEROMissing, "a report has no ERO")
	default:
		return refusal(wire.ErrEROMissing, "a report has no ERO")
	}
	switch {
	case identified || setupOf(e) != lspview.RSVPTE:
	case down && isEmpty(e.ERO) && isEmpty(e.RRO):
		s.note("an RSVP-TE LSP that is not yet signalled has no identifiers (RFC 8231 §7.3.1)")
	default:
		return fatal(wire.ErrIdentifiersMissing, "the report of an RSVP-TE LSP has no LSP-IDENTIFIERS TLV")
	}
	return nil
}

func isEmpty(route *wire.Route) bool { return route == nil || len(route.Subobjects) == 0 }

// The errors of RFC 9604 §5 and §8 that only a PCE's checks need.
var (
	errBindingTypes = wire.NewErrorCode(32, 5)
	errNoPCECC      = wire.NewErrorCode(19, 16)
)

// bindingFault applies RFC 9604 §4.1, §5 and §8.
func bindingFault(lsp *wire.LSP) *wire.Error {
	const firstOrdinaryLabel, sidBits = 16, 128
	var earlier []*wire.Binding
	for _, tlv := range lsp.TLVs {
		b, ok := tlv.(*wire.Binding)
		if !ok {
			continue
		}
		sameValue := func(a *wire.Binding) bool { return a.Type != b.Type && a.Label == b.Label && a.SID == b.SID }
		switch bits := b.Structure; {
		case lsp.Flags.Has(wire.LSPPCEAllocated):
			return fatal(errNoPCECC, "the router wants the PCE to allocate a binding SID, which we did not offer")
		case b.Empty || b.Flags&wire.BindingRemove != 0:
			continue
		case b.Type <= wire.BindingLabelEntry && b.Label < firstOrdinaryLabel:
			return refusal(wire.ErrBadLabel, "a binding SID is a reserved label")
		case int(bits.Block)+int(bits.Node)+int(bits.Function)+int(bits.Argument) > sidBits:
			return refusal(wire.ErrSRv6Structure, "the parts of a binding SID add up to more than 128 bits")
		case slices.ContainsFunc(earlier, sameValue):
			return refusal(errBindingTypes, "one binding SID is given with two types")
		}
		earlier = append(earlier, b)
	}
	return nil
}

// apply stores a report, or one fragment of it, and sends the errors that leave it standing.
func (s *Session) apply(e *wire.Entry, parts float64, more bool) *session.End {
	s.checkRecordedRoute(e)
	r := s.convert(e, more)
	r.Parts = parts
	if r.Delegated && !r.Remove && !more && !s.agreed.Has(wire.CapUpdate) { // RFC 8231 §5.4
		r.Delegated = !s.breach(e, wire.ErrNotDelegated, "an LSP is delegated, but the two ends did not agree on updates")
	}
	if r.Setup == lspview.SRv6 && !r.Remove && (!s.Local.Supports(wire.SetupSRv6) || !s.Peer.Supports(wire.SetupSRv6)) {
		s.breach(e, wire.ErrSRv6NotAdvertised, "an SRv6 path is reported, but the two ends did not agree on SRv6")
	}
	receipt, err := s.Feed.Report(r)
	if err != nil {
		if errors.Is(err, lspview.ErrTooManyLSPs) || errors.Is(err, lspview.ErrTooManyLeaves) {
			return s.refuseOverLimit(err)
		}
		s.refuseAssociations(e, err)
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
	return &session.End{Text: "we sent PCNtf 4/1 and closed: " + err.Error()}
}

// checkReceipt applies the rules that need the database.
func (s *Session) checkReceipt(e *wire.Entry, r *lspview.Report, receipt *lspview.Receipt) *session.End {
	if receipt.SetupMismatch { // RFC 8408 §5
		if end := s.fatalBreach(e, wire.ErrSetupTypeMismatch, "an answer has another path setup type than its request"); end != nil {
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
		s.breach(e, wire.ErrInconsistentEndPoints, "a report adds a leaf that the tree has, or removes one that it lacks")
	}
	for _, a := range r.Associations {
		if a.Disjointness.Strict && slices.Contains(receipt.Joined, a.GroupKey) {
			s.Responder.JoinedStrict(a.GroupKey, r.SRPID)
		}
	}
	return nil
}
