package lab

import (
	"cmp"
	"net/netip"
	"slices"

	"github.com/pcepcon/pcepcon/pcepclient/internal/fragment"
	"github.com/pcepcon/pcepcon/pcepclient/internal/hops"
	"github.com/pcepcon/pcepcon/pcepclient/wire"
)

// news is what a report says beyond the state of its LSP. A report about a tree
// names the leaves given here, or every leaf if none is.
type news struct {
	cause         request // whose SRP-ID is echoed, to its sender only
	sync, removed bool
	fault         *fault // why the request failed

	added, leaves []*leaf
	pruned        []netip.Addr

	left    []*wire.Association // with the R flag
	unbound wire.TLV            // a binding with the R flag
}

// reports tells whether this PCE may hear of an LSP at all.
func (c *conn) reports(l *lsp) bool {
	return c.stateful && c.agreed(l.setup) && (!l.p2mp || c.flags.Has(wire.CapP2MP)) // RFC 8623 §5.2
}

func (c *conn) report(l *lsp, n news) {
	if !c.reports(l) {
		return
	}
	if !l.p2mp || len(n.added)+len(n.leaves)+len(n.pruned) == 0 {
		n.added, n.leaves = nil, l.leaves
	}
	e := wire.Entry{SRP: c.echo(n.cause, l.setup), LSP: c.lspObject(l, &n), Attributes: l.attributes, Vendor: l.vendor}
	for _, a := range slices.Concat(n.left, l.associations) {
		if c.agreedAssociation(a.Type) {
			e.Associations = append(e.Associations, a)
		}
	}
	if l.p2mp {
		e.Groups = c.leafGroups(l, &n)
		if hops.Compressed(e.Groups) {
			e.LSP.Flags |= wire.LSPCompressed
		}
	} else {
		f := l.leaves[0]
		if e.ERO = hops.Route(wire.ERO, f.intended); f.live() {
			e.RRO = hops.Route(wire.RRO, f.recorded)
		}
	}
	c.sendEntry(wire.MsgReport, e)
}

// echo gives a report's SRP object, which only RSVP-TE may omit (RFC 8408 §5).
func (c *conn) echo(cause request, setup wire.SetupType) *wire.SRP {
	srp := &wire.SRP{TLVs: setupTLVs(setup)}
	if cause.conn == c {
		srp.ID, srp.Flags = cause.SRP.ID, cause.SRP.Flags&wire.SRPRemove // RFC 8281 §5.4
	} else if setup == wire.SetupRSVP {
		return nil
	}
	return srp
}

func setupTLVs(setup wire.SetupType) []wire.TLV {
	if setup == wire.SetupRSVP {
		return nil
	}
	return []wire.TLV{&wire.PathSetupType{Type: setup}}
}

func flagIf[F ~uint16 | ~uint32](set bool, flag F) F {
	if set {
		return flag
	}
	return 0
}

func (c *conn) lspObject(l *lsp, n *news) *wire.LSP {
	o := &wire.LSP{PLSPID: l.plspID, Status: l.status()}
	o.Flags = flagIf(c.controls(l), wire.LSPDelegate) | flagIf(n.sync, wire.LSPSync) | flagIf(n.removed, wire.LSPRemove) |
		flagIf(l.adminUp, wire.LSPAdminUp) | flagIf(l.initiated, wire.LSPCreate) | flagIf(l.p2mp, wire.LSPP2MP)
	o.TLVs = append(o.TLVs, l.identifiers(), &wire.SymbolicName{Name: l.name})
	if f := n.failure(); f != nil {
		o.TLVs = append(o.TLVs, &wire.LSPErrorCode{Failure: cmp.Or(f.failure, wire.FailureParameters)})
		if f.rsvp != nil {
			o.TLVs = append(o.TLVs, f.rsvp)
		}
	}
	for _, binding := range []wire.TLV{n.unbound, l.binding} {
		if binding != nil {
			o.TLVs = append(o.TLVs, binding)
		}
	}
	return c.withVersion(o)
}

func (c *conn) withVersion(o *wire.LSP) *wire.LSP {
	if c.flags.Has(wire.CapDBVersion) { // RFC 8232 §3.2
		o.TLVs = append(o.TLVs, &wire.DBVersion{Version: c.router.version})
	}
	return o
}

// failure is why the request failed, or else why the first leaf that is down is so.
func (n *news) failure() *fault {
	failure := n.fault
	for _, leaves := range [][]*leaf{n.added, n.leaves} {
		for i := 0; failure == nil && i < len(leaves); i++ {
			failure = leaves[i].fault
		}
	}
	return failure
}

func (l *lsp) identifiers() wire.TLV {
	tunnel := uint16(l.plspID)
	if l.p2mp {
		return &wire.P2MPIdentifiers{Sender: l.root, LSPID: l.lspID, TunnelID: tunnel, ExtendedTunnelID: l.root, P2MPID: l.plspID}
	}
	return &wire.LSPIdentifiers{Sender: l.root, LSPID: l.lspID, TunnelID: tunnel, ExtendedTunnelID: l.root, Endpoint: l.leaves[0].addr}
}

// leafGroups groups leaves by type and status (RFC 8623 §6.1).
func (c *conn) leafGroups(l *lsp, n *news) []wire.LeafGroup {
	old := wire.LeafKeep
	if c.controls(l) {
		old = wire.LeafModify
	}
	leaves := make([]hops.Leaf, 0, len(n.added)+len(n.leaves)+len(n.pruned))
	for _, addr := range n.pruned {
		leaves = append(leaves, hops.Leaf{Addr: addr, Type: wire.LeafRemove})
	}
	for _, f := range n.added {
		leaves = append(leaves, c.describe(f, wire.LeafAdd))
	}
	for _, f := range n.leaves {
		if n.removed {
			leaves = append(leaves, hops.Leaf{Addr: f.addr, Type: wire.LeafRemove})
		} else {
			leaves = append(leaves, c.describe(f, old))
		}
	}
	return hops.Groups(l.root, leaves, hops.Options{Compress: c.router.Compress, Status: true})
}

func (c *conn) describe(f *leaf, as wire.LeafType) hops.Leaf {
	described := hops.Leaf{Addr: f.addr, Type: as, Status: f.status}
	if !c.router.TerseReports {
		described.Intended = f.intended
	}
	if f.live() {
		described.Actual = f.recorded
	}
	return described
}

// sendEntry sends a report or a request, in fragments if it needs them.
func (c *conn) sendEntry(t wire.MessageType, e wire.Entry) {
	limit := wire.MaxMessageSize
	if e.P2MP() {
		limit = c.router.MaxMessage
	}
	messages, err := fragment.Split(t, e, limit)
	if err != nil {
		messages, err = fragment.Split(t, e, wire.MaxMessageSize)
	}
	if err != nil {
		c.giveUp(err)
		return
	}
	if r := c.router; r.toTruncate > 0 && e.P2MP() {
		r.toTruncate--
		messages = withoutLastFragment(messages)
	}
	c.send(messages...)
}
