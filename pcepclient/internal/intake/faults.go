package intake

import (
	"slices"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/wire"
)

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
		return refusal(wire.ErrUnexpectedEntityID, "a report names a PCE as the creator of an LSP that no PCE created")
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
	identified := wire.Find[*wire.LSPIdentifiers](e.LSP.TLVs) != nil || wire.Find[*wire.P2MPIdentifiers](e.LSP.TLVs) != nil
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
			return fatal(wire.ErrPCECCNotAdvertised, "the router wants the PCE to allocate a binding SID, which we did not offer")
		case b.Empty || b.Flags&wire.BindingRemove != 0:
			continue
		case b.Type <= wire.BindingLabelEntry && b.Label < firstOrdinaryLabel:
			return refusal(wire.ErrBadLabel, "a binding SID is a reserved label")
		case int(bits.Block)+int(bits.Node)+int(bits.Function)+int(bits.Argument) > sidBits:
			return refusal(wire.ErrSRv6Structure, "the parts of a binding SID add up to more than 128 bits")
		case slices.ContainsFunc(earlier, sameValue):
			return refusal(wire.ErrInconsistentBindings, "one binding SID is given with two types")
		}
		earlier = append(earlier, b)
	}
	return nil
}
