package lab

import (
	"cmp"
	"net/netip"
	"slices"

	"github.com/pcepcon/pcepcon/pcepclient/internal/hops"
	"github.com/pcepcon/pcepcon/pcepclient/wire"
	"github.com/pcepcon/pcepcon/tree"
	"github.com/pcepcon/pcepcon/tree/topology"
)

// maxNameLength is what fits an RSVP session name (RFC 3209 §4.7.1).
const maxNameLength = 255

// initiate serves a PCInitiate. l is the LSP that it names, if any.
func (c *conn) initiate(l *lsp, q request) *fault {
	switch remove := q.SRP.Flags.Has(wire.SRPRemove); {
	case !c.inSync:
		return refusalf(wire.ErrInternal, "the PCE has not asked for the router's state yet")
	case remove && q.LSP.PLSPID == 0:
		for _, l := range slices.Clone(c.router.lsps) {
			_ = c.removeOne(l, q) // "All" means all that this PCE may remove (RFC 8281 §5.4).
		}
		return nil
	case remove:
		return c.removeOne(l, q)
	case q.LSP.PLSPID != 0:
		return c.adopt(l, q)
	}
	return c.create(q)
}

// checkRemoval follows RFC 8281 §5.4.
func (c *conn) checkRemoval(l *lsp) *fault {
	switch {
	case l == nil:
		return refusal(wire.ErrUnknownPLSPID)
	case !c.controls(l):
		return refusal(wire.ErrNotDelegated)
	case !l.initiated:
		return refusal(wire.ErrNotInitiated)
	}
	return nil
}

func (c *conn) removeOne(l *lsp, q request) *fault {
	f := c.checkRemoval(l)
	if f == nil {
		c.router.remove(l, q)
	}
	return f
}

// create follows RFC 8281 §5.3 and RFC 8623 §5.6.3.1.
func (c *conn) create(q request) *fault {
	r := c.router
	l := &lsp{name: q.LSP.Name(), p2mp: q.P2MP(), setup: q.SetupType(), initiated: true, owner: c.peer}
	namesake := r.byName[l.name]
	switch {
	case l.name == "":
		return refusal(wire.ErrNameMissing)
	case namesake != nil && (!namesake.initiated || namesake.stateTimer == nil): // Only an orphan gives up its name.
		return refusalf(wire.ErrNameInUse, "there is an LSP called %q", l.name)
	case r.initiated >= r.MaxInitiated && namesake == nil:
		return refusal(wire.ErrInitiateLimit)
	case len(l.name) > maxNameLength:
		return unacceptable("the name is longer than %d bytes", maxNameLength)
	case l.p2mp && l.setup != wire.SetupRSVP:
		return unacceptable("trees are set up by RSVP-TE only")
	}
	if f := c.readEnds(l, q); f != nil {
		return f
	}
	wanted, f := c.readChange(l, q)
	if f != nil {
		return f
	}
	if !l.p2mp && len(wanted.paths) == 0 {
		if l.setup != wire.SetupRSVP {
			return unacceptable("the ERO holds no segment")
		}
		wanted.paths = []tree.Leaf{{Addr: l.leaves[0].addr, Path: orLoose(nil, l.leaves[0].addr)}}
	}
	placed, f := r.net.place(r.node, l, wanted)
	if f != nil {
		return f
	}
	if l.setup == wire.SetupRSVP && !slices.ContainsFunc(placed, func(f subLSP) bool { return f.fault == nil }) {
		return placed[0].fault
	}
	if namesake != nil {
		r.remove(namesake, request{})
	}
	r.install(l)
	wanted.report.complete = true
	r.commit(l, wanted, placed)
	return nil
}

// readEnds sets a new LSP's root and, unless it is a tree, its one leaf.
func (c *conn) readEnds(l *lsp, q request) *fault {
	r := c.router
	var source, destination netip.Addr
	switch policy, _ := q.Policy(); {
	case l.p2mp:
		source, destination = q.Groups[0].Source, q.Groups[0].Source
	case q.EndPoints != nil:
		source, destination = q.EndPoints.Source, q.EndPoints.Destination
	default: // RFC 9862 §4.4, RFC 8281 §5.3
		destination = cmp.Or(policy.Endpoint, r.net.endOf(r.node, hops.Path(q.ERO)))
	}
	if !destination.IsValid() {
		return unacceptable("the request gives no destination")
	}
	l.root = source
	if !source.IsValid() || source.IsUnspecified() {
		l.root = addressLike(r.net.Node(r.node), destination)
	}
	if !r.owns(l.root, c) {
		return unacceptable("the source is not an address of %s", r.name)
	}
	if l.p2mp {
		return nil
	}
	l.put(subLSP{addr: destination})
	if destination.IsUnspecified() && l.setup != wire.SetupRSVP {
		return nil // a policy that steers by colour alone
	}
	return r.net.checkLeaf(r.node, destination)
}

// endOf is the address at which a path arrives, if anything tells.
func (n *network) endOf(root topology.NodeID, path tree.Path) netip.Addr {
	if route, _ := n.Resolve(root, path); !path.End().IsValid() && len(path) > 0 && route.End() != topology.NoNode {
		return n.Node(route.End()).RouterID
	}
	return path.End()
}

func (n *network) checkLeaf(root topology.NodeID, addr netip.Addr) *fault {
	if node, known := n.nodeAt(addr); known && node == root {
		return unacceptable("%s is the root itself", n.NameOf(addr))
	}
	if addr.IsUnspecified() || addr.IsMulticast() {
		return unacceptable("%s is not the address of a router", addr)
	}
	return nil
}
