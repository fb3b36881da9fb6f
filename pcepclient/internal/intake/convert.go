package intake

import (
	"cmp"
	"net/netip"
	"slices"
	"sync"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/internal/attrs"
	"github.com/pcepcon/pcepcon/pcepclient/internal/hops"
	"github.com/pcepcon/pcepcon/pcepclient/wire"
	"github.com/pcepcon/pcepcon/tree"
	"github.com/pcepcon/pcepcon/tree/topology"
)

// scratch is the memory in which a message is read, so that an ordinary report
// allocates only its name. Sessions borrow it, and an idle one holds none.
type scratch struct {
	decoder            wire.Decoder
	merger             hops.Merger
	traffic            lspview.Traffic
	report             lspview.Report
	leaves             []lspview.LeafReport
	intended, recorded tree.Path
	attributes         attrs.Reader
}

var scratches = sync.Pool{New: func() any { return new(scratch) }}

func (s *scratch) decode(standard []byte) (*wire.Message, []wire.Entry, error) {
	message, err := s.decoder.Decode(standard)
	if err != nil {
		return nil, nil, err
	}
	return message, s.decoder.Entries(), nil
}

// convert returns the entry as the store takes it, valid until the next call.
func (s *Session) convert(e *wire.Entry, more bool) *lspview.Report {
	r, flags := &s.scratch.report, e.LSP.Flags
	*r = lspview.Report{
		At: s.at, Message: s.id, SRPID: srpID(e), PLSPID: e.LSP.PLSPID, Name: e.LSP.Name(),
		Setup: setupOf(e), Status: s.status(e.LSP.Status), More: more, DBVersion: s.dbVersion(e),
		Delegated: flags.Has(wire.LSPDelegate), Sync: flags.Has(wire.LSPSync), Remove: flags.Has(wire.LSPRemove),
		AdminUp: flags.Has(wire.LSPAdminUp), Initiated: flags.Has(wire.LSPCreate), P2MP: flags.Has(wire.LSPP2MP),
	}
	readLSPTLVs(r, e.LSP.TLVs)
	if len(e.Associations) > 0 && !r.Remove {
		s.admitAssociations(e)
		for _, a := range e.Associations {
			r.Associations = append(r.Associations, association(a))
		}
	}
	r.Attributes = s.scratch.attributes.Read(e)
	protection := s.foldRecordedRoutes(e)
	if r.P2MP {
		s.readLeaves(r, e, protection)
	} else {
		s.readPaths(r, e, protection)
	}
	if len(e.Other) > 0 {
		s.note("a report has objects that we do not use; the log keeps their bytes")
	}
	return r
}

// foldRecordedRoutes leaves one hop for each router in the entry's RROs, and returns their protection flags.
func (s *Session) foldRecordedRoutes(e *wire.Entry) hops.Protection {
	if !hops.HasRecordedFlags(e) {
		return nil
	}
	var t *topology.Topology
	if s.Topology != nil {
		t = s.Topology()
	}
	hops.OneHopPerRouter(e, t)
	return hops.ReadProtection(e)
}

func (s *Session) status(status wire.Status) lspview.Status {
	if status > wire.StatusGoingUp {
		s.note("a reserved operational state is shown as down (RFC 8231 §7.3)")
		return lspview.Down
	}
	return lspview.Status(status)
}

// setupOf goes by the hops where a router older than RFC 8408 names no setup type.
func setupOf(e *wire.Entry) lspview.SetupType {
	if named := e.SetupType(); named != wire.SetupRSVP || isEmpty(e.ERO) {
		return lspview.SetupType(named)
	}
	switch e.ERO.Subobjects[0].(type) {
	case *wire.SR:
		return lspview.SRMPLS
	case *wire.SRv6:
		return lspview.SRv6
	}
	return lspview.RSVPTE
}

func readLSPTLVs(r *lspview.Report, tlvs []wire.TLV) {
	for _, tlv := range tlvs {
		switch t := tlv.(type) {
		case *wire.LSPIdentifiers:
			if !r.P2MP && r.Identifiers.P2MPID == 0 {
				r.Identifiers = lspview.Identifiers{Sender: given(t.Sender), LSPID: t.LSPID, TunnelID: t.TunnelID, ExtendedTunnelID: given(t.ExtendedTunnelID)}
			}
			if !r.P2MP {
				r.Identifiers.Endpoint = given(t.Endpoint)
			}
		case *wire.P2MPIdentifiers:
			if r.P2MP || t.P2MPID != 0 { // Without the N flag, they make a point-to-point LSP a branch of a tree.
				r.Identifiers = lspview.Identifiers{
					Sender: given(t.Sender), LSPID: t.LSPID, TunnelID: t.TunnelID,
					ExtendedTunnelID: given(t.ExtendedTunnelID), Endpoint: r.Identifiers.Endpoint, P2MPID: t.P2MPID,
				}
			}
		case *wire.LSPErrorCode:
			r.Failure.Code = uint32(t.Failure)
		case *wire.RSVPError:
			node, code, value := t.Spec()
			r.Failure.RSVPNode, r.Failure.RSVPCode, r.Failure.RSVPValue = given(node), code, value
			r.Failure.RSVPText = t.String()
		}
	}
}

// given turns an address of all zeros into no address.
func given(addr netip.Addr) netip.Addr {
	if addr.IsUnspecified() {
		return netip.Addr{}
	}
	return addr
}

func (s *Session) readPaths(r *lspview.Report, e *wire.Entry, protection hops.Protection) {
	if e.EndPoints != nil {
		r.Source, r.Destination = given(e.EndPoints.Source), given(e.EndPoints.Destination)
	} else if r.Attributes.Policy != nil && !r.Identifiers.Endpoint.IsValid() { // RFC 9862 §4.4
		r.Destination = given(r.Attributes.Policy.Endpoint)
	}
	head := cmp.Or(r.Source, r.Identifiers.Sender)
	s.scratch.intended = hops.AppendPath(s.scratch.intended[:0], e.ERO)
	s.scratch.recorded = hops.AppendPath(s.scratch.recorded[:0], e.RRO)
	r.Intended, r.Recorded = after(head, s.scratch.intended), after(head, s.scratch.recorded)
	r.Protection = protection.Along(head, r.Recorded)
}

// after leaves out the head end, which some routers list as the first hop.
func after(head netip.Addr, path tree.Path) tree.Path {
	switch {
	case len(path) == 0:
		return nil
	case len(path) > 1 && path[0].Kind() == tree.KindAddress && path[0].Addr() == head:
		return path[1:]
	}
	return path
}

func (s *Session) readLeaves(r *lspview.Report, e *wire.Entry, protection hops.Protection) {
	if len(e.Groups) == 0 || r.Remove {
		return
	}
	if hops.Compressed(e.Groups) && !e.Compressed() {
		s.note("a report has SEROs or SRROs but not the E flag (RFC 8623 §7.1)")
	}
	s.scratch.merger.Topology = s.Topology
	leaves := s.scratch.merger.Leaves(e.Groups, func(branch tree.Hop, recorded bool) (tree.Path, bool) {
		return s.pathTo(r, branch, recorded)
	})
	s.scratch.leaves = slices.Grow(s.scratch.leaves[:0], len(leaves))[:len(leaves)]
	r.Unmatched = s.scratch.merger.Unmatched
	r.Source, r.Leaves = given(e.Groups[0].Source), s.scratch.leaves
	for i, leaf := range leaves {
		r.Leaves[i] = lspview.LeafReport{
			Address: leaf.Addr, Status: s.status(leaf.Status), Detached: leaf.Detached,
			Add: leaf.Type == wire.LeafAdd, Remove: leaf.Type == wire.LeafRemove,
			Intended: leaf.Intended, Recorded: leaf.Actual, Protection: protection.Along(r.Source, leaf.Actual),
		}
	}
}

// pathTo finds a branch node in the report's other fragments, or else in the stored tree. The
// fragments come first, since a stored path through that node may be one that they replace.
func (s *Session) pathTo(r *lspview.Report, branch tree.Hop, recorded bool) (tree.Path, bool) {
	stored := func(top tree.Hop, recorded bool) (tree.Path, bool) { return s.Feed.PathTo(r.PLSPID, top, recorded) }
	if s.whole == nil || s.storesOnlyWhole { // That spares a large tree's first report a second pass.
		if path, ok := stored(branch, recorded); ok || !r.More {
			return path, ok
		}
	}
	if s.ancestry == nil {
		s.ancestry = new(hops.Ancestry)
		for piece := range s.whole.Pieces(new(wire.Decoder)) {
			s.foldRecordedRoutes(piece)
			s.ancestry.Add(piece.Groups)
		}
	}
	return s.ancestry.PathTo(s.Topology, branch, recorded, stored)
}
