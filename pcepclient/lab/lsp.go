package lab

import (
	"net/netip"
	"slices"

	"github.com/pcepcon/pcepcon/pcepclient/wire"
	"github.com/pcepcon/pcepcon/tree"
	"github.com/pcepcon/pcepcon/tree/topology"
)

// An lsp is a tree, or a point-to-point LSP, which has exactly one leaf.
type lsp struct {
	name      string
	plspID    uint32
	lspID     uint16 // changes with each make-before-break
	root      netip.Addr
	p2mp      bool
	setup     wire.SetupType
	initiated bool // by a PCE
	active    bool // It carries traffic when up.
	passive   bool // The router asks a PCE for its paths.
	settings

	leaves []*leaf
	byAddr map[netip.Addr]*leaf

	version uint64 // of the database at its last change (RFC 8232 §4.2)

	owner     *peer // that holds the delegation
	delegable bool  // The router offers it to a PCE unasked.
	unplaced  bool  // It is passive and no PCE has answered yet.
	asking    bool  // A path request is open.
	// configured is the LSP as its operator left it, once a PCE has changed it.
	configured *lsp
	flush      *task // the state timeout (RFC 8231 §5.7.2.2)

	signalling *task
	retiring   *lsp      // the old path of a make-before-break
	waiting    []request // for the signalling to end (RFC 8231 §6.2)
}

// settings are what an update sets besides paths. What they point to never
// changes, so a copy is a snapshot.
type settings struct {
	adminUp      bool
	attributes   wire.Attributes
	associations []*wire.Association
	vendor       []*wire.Vendor
	binding      wire.TLV // a *wire.Binding, a *wire.LegacyBinding or nil
}

// bandwidth is in bits a second.
func (s *settings) bandwidth() float64 {
	if s.attributes.Bandwidth == nil {
		return 0
	}
	return 8 * float64(s.attributes.Bandwidth.BytesPerSecond)
}

type leaf struct {
	addr     netip.Addr
	intended tree.Path      // empty while a passive LSP waits for a path
	route    topology.Route // empty until it is first signalled
	recorded tree.Path
	status   wire.Status
	fault    *fault // why it is down
}

func (f *leaf) live() bool { return f.status == wire.StatusUp || f.status == wire.StatusActive }

// put adds a leaf or overwrites the one at its address, and returns the LSP's own copy.
func (l *lsp) put(f leaf) (own *leaf, added bool) {
	if own = l.byAddr[f.addr]; own != nil {
		*own = f
		return own, false
	}
	if l.byAddr == nil {
		l.byAddr = map[netip.Addr]*leaf{}
	}
	l.leaves, l.byAddr[f.addr] = append(l.leaves, &f), &f
	return &f, true
}

func (l *lsp) prune(addrs []netip.Addr) {
	for _, addr := range addrs {
		delete(l.byAddr, addr)
	}
	if len(addrs) > 0 {
		l.leaves = slices.DeleteFunc(l.leaves, func(f *leaf) bool { return l.byAddr[f.addr] == nil })
	}
}

// clone copies what the LSP is, without what is under way.
func (l *lsp) clone() *lsp {
	c := *l
	c.leaves, c.byAddr = nil, nil
	c.configured, c.flush, c.signalling, c.retiring, c.waiting = nil, nil, nil, nil, nil
	for _, f := range l.leaves {
		c.put(*f)
	}
	return &c
}

// status is that of the best leaf: a tree is up while it delivers anywhere.
func (l *lsp) status() wire.Status {
	status := wire.StatusDown
	for _, f := range l.leaves {
		if f.live() {
			return f.status
		}
		if f.status == wire.StatusGoingUp {
			status = f.status
		}
	}
	return status
}

func (l *lsp) upStatus() wire.Status {
	if l.active {
		return wire.StatusActive
	}
	return wire.StatusUp
}

// branches is the tree that the leaves form, without those that are down or leaving.
func (l *lsp) branches(leaving map[netip.Addr]bool) branches {
	b := branches{}
	for _, f := range l.leaves {
		if f.status != wire.StatusDown && !leaving[f.addr] {
			b.add(f.route)
		}
	}
	return b
}

// pathsToBranches finds a branch node among the hops that the LSP has now, for
// a SERO that starts at one (RFC 4875 §4.5).
func (l *lsp) pathsToBranches() func(tree.Hop, bool) (tree.Path, bool) {
	var paths map[tree.Hop]tree.Path
	return func(branch tree.Hop, _ bool) (tree.Path, bool) {
		if paths == nil {
			paths = map[tree.Hop]tree.Path{}
			for _, f := range l.leaves {
				for _, path := range []tree.Path{f.intended, f.recorded} {
					for i, hop := range path {
						if hop = hop.WithLoose(false); paths[hop] == nil || f.live() {
							paths[hop] = path[: i+1 : i+1]
						}
					}
				}
			}
		}
		path, ok := paths[branch.WithLoose(false)]
		return path, ok
	}
}
