package lab

import (
	"context"
	"log/slog"
	"net"
	"net/netip"
	"slices"

	"github.com/pcepcon/pcepcon/pcepclient/wire"
	"github.com/pcepcon/pcepcon/tree/topology"
)

// A router is a head end: the LSPs that start at one node, and its PCEs.
type router struct {
	*routerSpec
	lab      *Lab
	net      *network
	log      *slog.Logger
	peers    []*peer
	listener net.Listener // if it waits for the PCE

	lsps       []*lsp // oldest first
	byID       map[uint32]*lsp
	byName     map[string]*lsp
	lastPLSPID uint32
	initiated  int

	// The LSP database of RFC 8232.
	version   uint64
	removed   []*lsp // the last few, for an incremental sync
	forgotten uint64 // No incremental sync can start before this version.

	// Misbehaviour that an Event has ordered.
	toRefuse, toIgnore, toTruncate int
	refuseWith                     wire.ErrorCode
}

func newRouter(l *Lab, spec *routerSpec) *router {
	r := &router{routerSpec: spec, lab: l, net: l.net, log: l.log.With("router", spec.name)}
	r.boot()
	return r
}

// boot loads the LSPs of the scenario into an empty database.
func (r *router) boot() {
	r.lsps, r.byID, r.byName = nil, map[uint32]*lsp{}, map[string]*lsp{}
	r.lastPLSPID, r.initiated = 0, 0
	r.version, r.removed, r.forgotten = 1, nil, 0
	for _, l := range r.startsWith {
		r.install(l.clone())
	}
}

func (r *router) install(l *lsp) {
	for l.plspID = 0; l.plspID == 0 || r.byID[l.plspID] != nil; l.plspID = r.lastPLSPID {
		r.lastPLSPID = r.lastPLSPID%wire.MaxPLSPID + 1
	}
	l.lspID, l.version = 1, r.version
	r.lsps, r.byID[l.plspID], r.byName[l.name] = append(r.lsps, l), l, l
	if l.initiated {
		r.initiated++
	}
}

// remove tears an LSP down and tells the PCEs.
func (r *router) remove(l *lsp, cause request) {
	r.stopSignalling(l)
	cancel(&l.flush)
	at := slices.Index(r.lsps, l)
	r.lsps = slices.Delete(r.lsps, at, at+1)
	delete(r.byID, l.plspID)
	delete(r.byName, l.name)
	if l.initiated {
		r.initiated--
	}
	for _, f := range l.leaves {
		f.status, f.fault = wire.StatusDown, nil
	}
	r.publish(l, news{cause: cause, removed: true})
	if r.removed = append(r.removed, l); len(r.removed) > r.RemovalsRemembered {
		r.forgotten, r.removed = r.removed[0].version, r.removed[1:]
	}
	r.resume(l)
}

// publish counts a change to the database and reports it to every PCE (RFC 8231 §5.8.3).
func (r *router) publish(l *lsp, n news) {
	r.version++
	l.version = r.version
	for _, p := range r.peers {
		if p.synced() {
			p.conn.report(l, n)
		}
	}
}

func (r *router) addPeer(name string, source netip.Addr, connect func(context.Context) (net.Conn, error)) {
	p := &peer{router: r, log: r.log.With("pce", name), connect: connect}
	r.peers = append(r.peers, p)
	if source.IsValid() {
		r.net.alias(source, r.node)
	}
	if len(r.peers) == 1 {
		r.offerToFirstPeer()
	}
}

// owns reports whether the router may be named by addr as the root of an LSP.
func (r *router) owns(addr netip.Addr, c *conn) bool {
	node, known := r.net.nodeAt(addr)
	return known && node == r.node || addr == c.session.LocalAddr().Addr()
}

// addressLike gives an address of a node in the family of other, if it has one.
func addressLike(node *topology.Node, other netip.Addr) (netip.Addr, bool) {
	for _, addr := range append([]netip.Addr{node.RouterID}, node.Addresses...) {
		if addr.Is4() == other.Is4() {
			return addr, true
		}
	}
	return netip.Addr{}, false
}

func (r *router) failed() bool { return r.net.Node(r.node).State == topology.Down }
