package lab

import (
	"cmp"
	"math"
	"net/netip"
	"slices"

	"github.com/pcepcon/pcepcon/pcepclient/internal/hops"
	"github.com/pcepcon/pcepcon/pcepclient/wire"
	"github.com/pcepcon/pcepcon/tree"
)

// maxSettingsSize leaves room for a path in every report of an LSP.
const maxSettingsSize = 16 << 10

const weakestPriority = 7 // RFC 3209 §4.7.1

// update serves a PCUpd. l is nil if the router has no such LSP.
func (c *conn) update(l *lsp, q request) *fault {
	delegate := q.LSP.Flags.Has(wire.LSPDelegate)
	switch {
	case q.LSP.Flags.Has(wire.LSPSync):
		return c.triggerSync(q)
	case !c.flags.Has(wire.CapUpdate) || !c.inSync: // RFC 8231 §5.4
		return refusal(wire.ErrNotDelegated)
	case q.SRP.Flags.Has(wire.SRPControl) && !q.SRP.Flags.Has(wire.SRPRemove) && !delegate:
		return c.grantControl(q)
	case l == nil:
		return refusal(wire.ErrUnknownPLSPID)
	case !c.controls(l):
		return refusal(wire.ErrNotDelegated)
	case !delegate:
		c.acceptReturn(l, q)
		return nil
	case c.hasNoPathFor(l, q):
		c.giveUpPath(l, q)
		return nil
	case isEmptyUpdate(q): // It acknowledges the delegation (RFC 8231 §5.7.1).
		c.report(l, reportParts{cause: q})
		return nil
	case q.SetupType() != l.setup:
		return refusalf(wire.ErrSetupTypeMismatch, "%s is set up by %s", l.name, l.setup)
	case q.P2MP() != l.p2mp:
		return unacceptable("the N flag does not match the LSP")
	}
	wanted, f := c.readChange(l, q)
	if f != nil {
		return f
	}
	wanted.force = c.router.Style.triesBadPaths()
	c.router.Defect.distortChange(l, wanted)
	placed, f := c.router.net.place(c.router.node, l, wanted)
	if f != nil {
		return f
	}
	l.keepConfiguration()
	c.router.commit(l, wanted, placed)
	return nil
}

// isEmptyUpdate reports an update with no path and nothing else to set. It is
// also how a PCE says that it found no path, and the router keeps what it has.
func isEmptyUpdate(q request) bool {
	return len(q.Groups) == 0 && (q.ERO == nil || len(q.ERO.Subobjects) == 0) && len(q.Associations)+len(q.Flows) == 0 &&
		q.LSPA == nil && q.Bandwidth == nil && len(q.Metrics) == 0
}

// hasNoPathFor reports an update whose empty ERO means that the PCE found no
// path, where the router's policy is to act on that (RFC 8231 §6.2).
func (c *conn) hasNoPathFor(l *lsp, q request) bool {
	policy := c.router.Style.EmptyERO
	acts := policy == tearDown || policy == byRevoke && !l.initiated
	saysNoPath := slices.ContainsFunc(q.LSP.TLVs, func(t wire.TLV) bool { return t.Code() == wire.TLVNoPathVector }) // RFC 8800 §5.6
	acknowledges := isEmptyUpdate(q) && !saysNoPath
	return acts && !l.p2mp && q.ERO != nil && len(q.ERO.Subobjects) == 0 && !acknowledges
}

func (c *conn) giveUpPath(l *lsp, q request) {
	r := c.router
	if r.Style.EmptyERO == byRevoke {
		_ = r.revoke(l, q) // hasNoPathFor has left out what a PCE created.
		return
	}
	l.keepConfiguration()
	l.put(subLSP{addr: l.leaves[0].addr, fault: noPath})
	r.publish(l, reportParts{cause: q})
}

// keepConfiguration saves what the operator configured, before a PCE changes it.
func (l *lsp) keepConfiguration() {
	if l.configured == nil && !l.initiated {
		l.configured = l.clone()
	}
}

// readChange checks what a PCUpd or a PCInitiate asks of an LSP.
func (c *conn) readChange(l *lsp, q request) (*change, *fault) {
	wanted := &change{report: reportParts{cause: q}}
	if f := c.checkForms(l, q); f != nil {
		return nil, f
	}
	read := c.readPath
	if l.p2mp {
		read = c.readLeaves
	}
	if f := read(l, q, wanted); f != nil {
		return nil, f
	}
	if f := c.readSettings(l, q, &wanted.settings); f != nil {
		return nil, f
	}
	wanted.report.withdraw(&l.settings, &wanted.settings)
	return wanted, nil
}

func (c *conn) readPath(l *lsp, q request, into *change) *fault {
	if len(q.Groups) > 0 {
		return unacceptable("the END-POINTS object is a tree's, but the N flag is clear")
	}
	path, f := c.router.checkRoute(l.setup, q.ERO)
	if f == nil && len(path) > 0 {
		into.paths = []tree.Leaf{{Addr: l.leaves[0].addr, Path: path}}
	}
	return f
}

func (r *router) checkRoute(setup wire.SetupType, route *wire.Route) (tree.Path, *fault) {
	if route == nil || len(route.Subobjects) == 0 {
		return nil, nil
	}
	if code := route.CheckSegments(); code != 0 {
		return nil, refusal(code)
	}
	path := hops.Path(route)
	return path, r.checkSegments(setup, path)
}

// noSuchLeaves is the error for old leaves of each type that the tree lacks (RFC 8306 §3.10).
var noSuchLeaves = map[wire.LeafType]wire.ErrorCode{
	wire.LeafRemove: wire.ErrNoLeavesToRemove, wire.LeafModify: wire.ErrNoLeavesToModify, wire.LeafKeep: wire.ErrNoLeavesToKeep,
}

// readLeaves follows RFC 8623 §5.6.3.3 and §6.2. Leaves that are not named stay as they are.
func (c *conn) readLeaves(l *lsp, q request, into *change) *fault {
	for _, g := range q.Groups {
		switch {
		case len(g.Leaves) == 0:
			return refusalf(cmp.Or(noSuchLeaves[g.Type], wire.ErrInconsistentEndPoints), "an END-POINTS object names no leaf")
		case g.Source.Is4() != l.root.Is4() || !g.Source.IsUnspecified() && !c.router.owns(g.Source, c):
			return refusalf(wire.ErrInconsistentEndPoints, "%s is not the root of %s", g.Source, l.name)
		case !q.Compressed() && hops.Compressed([]wire.LeafGroup{g}):
			return unacceptable("there are SEROs, but the E flag is clear")
		}
	}
	count := len(l.leaves)
	for _, named := range hops.Leaves(q.Groups, l.pathsToBranches()) {
		exists := l.byAddr[named.Addr] != nil
		switch {
		case named.Conflicting, named.Type == wire.LeafAdd && exists:
			return refusalf(wire.ErrInconsistentEndPoints, "leaf %s cannot be added, or is named twice", named.Addr)
		case named.Type != wire.LeafAdd && !exists:
			return refusalf(wire.ErrInconsistentEndPoints, "%s is not a leaf of %s", named.Addr, l.name)
		case named.Detached:
			return unacceptable("the SERO to %s does not start on the tree", named.Addr)
		case named.Type == wire.LeafRemove:
			into.prune, count = append(into.prune, named.Addr), count-1
		case named.Type == wire.LeafKeep, exists && len(named.Intended) == 0:
			into.keep = append(into.keep, named.Addr)
		case exists:
			into.paths = append(into.paths, tree.Leaf{Addr: named.Addr, Path: named.Intended})
		default:
			if f := c.router.net.checkLeaf(c.router.node, named.Addr); f != nil {
				return f
			}
			into.paths, count = append(into.paths, tree.Leaf{Addr: named.Addr, Path: orLoose(named.Intended, named.Addr)}), count+1
		}
	}
	switch {
	case count == 0:
		return unacceptable("a tree cannot lose its last leaf")
	case count > c.router.MaxLeaves:
		return refusalf(wire.ErrP2MPMemory, "%d leaves, and the router allows %d", count, c.router.MaxLeaves)
	}
	return nil
}

// orLoose turns a missing path into one loose hop, which the router expands.
func orLoose(path tree.Path, to netip.Addr) tree.Path {
	if len(path) == 0 {
		return tree.Path{tree.Loose(to)}
	}
	return path
}

// readSettings takes what a request leaves out from the configuration (RFC 8231 §6.2).
func (c *conn) readSettings(l *lsp, q request, into *settings) (f *fault) {
	var defaults wire.Attributes
	if !l.initiated {
		defaults = cmp.Or(l.configured, l).attributes
	}
	if c.router.Style.MissingAttributes == keep {
		defaults = l.attributes
	}
	*into = settings{adminUp: q.LSP.Flags.Has(wire.LSPAdminUp), attributes: q.Attributes, vendor: l.vendor}
	if c.router.Style.IgnoreAdmin && q.kind == wire.MsgUpdate { // RFC 8231 §7.3
		into.adminUp = l.adminUp
	}
	a := &into.attributes
	a.Bandwidth, a.LSPA, a.ExistingBandwidth = cmp.Or(a.Bandwidth, defaults.Bandwidth), cmp.Or(a.LSPA, defaults.LSPA), nil
	if len(q.Vendor) > 0 {
		into.vendor = q.Vendor
	}
	if f := checkAttributes(a); f != nil {
		return f
	}
	into.associations, f = c.readAssociations(l, q)
	if f != nil {
		return f
	}
	into.flows, f = c.readFlows(l, q)
	if f := cmp.Or(f, into.checkSize()); f != nil {
		return f
	}
	into.binding, f = c.router.readBinding(l, q.LSP.TLVs)
	return f
}

func (s *settings) checkSize() *fault {
	echoed := wire.NewMessage(wire.MsgReport, wire.Entry{Attributes: s.attributes, Associations: s.associations, Flows: s.flows, Vendor: s.vendor})
	if size := wire.Size(echoed.Objects...); size > maxSettingsSize {
		return unacceptable("the attributes, flows and groups take %d bytes, and the router keeps %d", size, maxSettingsSize)
	}
	return nil
}

func checkAttributes(a *wire.Attributes) *fault {
	isAmount := func(v float32) bool { return v >= 0 && v <= math.MaxFloat32 } // NaN fails both.
	switch {
	case a.Bandwidth != nil && !isAmount(a.Bandwidth.BytesPerSecond):
		return unacceptable("the bandwidth is %v", a.Bandwidth.BytesPerSecond)
	case slices.ContainsFunc(a.Metrics, func(m *wire.Metric) bool { return !isAmount(m.Value) }):
		return unacceptable("a metric is negative or not a number")
	case a.LSPA != nil && (a.LSPA.SetupPriority > weakestPriority || a.LSPA.SetupPriority < a.LSPA.HoldingPriority):
		// Two such LSPs would preempt each other for ever (RFC 3209 §4.7.1).
		return unacceptable("setup priority %d is not valid with holding priority %d", a.LSPA.SetupPriority, a.LSPA.HoldingPriority)
	}
	return nil
}
