// Package spec describes an LSP as it is or as it should be. Every change is a
// pair of such descriptions, from which its message, its preview and its
// reversal all follow.
package spec

import (
	"net/netip"
	"slices"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/internal/demand"
	"github.com/pcepcon/pcepcon/tree"
)

// LSP is a tree, or with one leaf a point-to-point LSP.
type LSP struct {
	lspview.Key
	Name string `json:"name"`
	// Node is the router's name in the topology, if it is there.
	Node   string            `json:"-"`
	P2MP   bool              `json:"p2mp,omitempty"`
	Setup  lspview.SetupType `json:"setup"`
	Root   netip.Addr        `json:"root,omitzero"`
	Leaves []Leaf            `json:"leaves,omitempty"`
	// Omitted counts the leaves that an excerpt of a tree leaves out.
	Omitted int `json:"-"`

	lspview.Attributes
	// Asked holds those of the attributes that the operator has set.
	Asked   lspview.Attributes `json:"-"`
	AdminUp bool               `json:"admin_up"`
	Groups  []Membership       `json:"groups,omitempty"`

	// SIDLimits are the router's limits on the number of segments, where they are not zero.
	SIDLimits []int `json:"-"`
	// HopForm is how its router wants computed hops named.
	HopForm demand.HopForm `json:"-"`

	// NoDisjointPath says that the paths are empty because a strict group
	// leaves no room (RFC 8800 §5.6).
	NoDisjointPath bool `json:"-"`
	// Unmatched are paths that the router reports, and that must be those of Unknown leaves.
	Unmatched []lspview.UnmatchedPath `json:"-"`

	reportedMetrics []lspview.Metric
}

// Leaf is one destination.
type Leaf struct {
	Addr netip.Addr `json:"address"`
	// Path is what a message says, and Route the way that the leaf really
	// takes, as far as that is known. They differ after a loose hop.
	Path  tree.Path `json:"path"`
	Route tree.Path `json:"-"`
	// Typed says that the operator gave the path, so it is not the PCE's to choose.
	Typed bool `json:"typed,omitempty"`

	Down bool `json:"-"`
	// Unknown marks a leaf that is up, though no whole path of the reports could be matched to it.
	Unknown bool `json:"-"`
	// Open marks a leaf whose path is still to be computed.
	Open bool `json:"-"`
	// Resignal sends the leaf even if its path stays the same.
	Resignal bool `json:"-"`
}

// Restored returns the leaf as it is to be asked for again. If it had no path, it is open.
func (l Leaf) Restored() Leaf {
	return Leaf{Addr: l.Addr, Path: l.Path, Route: l.Path, Typed: l.Typed, Open: len(l.Path) == 0}
}

// SetPath settles the leaf on a path. If that is the one it has, the route
// that was recorded for it still holds.
func (l *Leaf) SetPath(path tree.Path) {
	if len(path) == 0 || !path.Equal(l.Path) {
		l.Path, l.Route = path, path
	}
	l.Open, l.Unknown = false, false
}

// Membership is an LSP's place in a disjoint group.
type Membership struct {
	lspview.Association
	// Name is the one that the operator gave the group, if any.
	Name string `json:"name,omitempty"`
	// Defined says that the group is the operator's.
	Defined bool `json:"defined,omitempty"`
	// Reported says that the router knows of it.
	Reported bool `json:"-"`
	// Met is the disjointness that computed paths achieve; nil if none were computed.
	Met *lspview.Disjointness `json:"-"`
}

// CanBeSent reports whether a router may be told of the group. To a router,
// the members of a per-leaf group would seem to be disjoint as in RFC 8800.
func (m Membership) CanBeSent() bool { return !m.Disjointness.PerLeaf }

// Relaxed reports whether computed paths fall short of what the group asks.
func (m Membership) Relaxed() bool {
	asked := m.Disjointness
	asked.Strict = false
	return m.Met != nil && *m.Met != asked
}

// Of describes an LSP that a router has reported, leaving out its groups.
func Of(d lspview.LSPDetail) *LSP {
	l := &LSP{
		Key: d.Key, Name: d.Name, Node: d.Node, P2MP: d.Kind == lspview.P2MP, Setup: d.Setup, Root: d.Source,
		Attributes: d.Attributes, reportedMetrics: d.Metrics, Unmatched: d.Unmatched,
		// Some routers never set the A flag. Echoing that would shut down a working LSP.
		AdminUp: d.AdminUp || !isDown(d.Status),
	}
	// The intended attributes are optional (RFC 8231 §6.1), but an update without a bandwidth may reset it.
	if l.Bandwidth == nil {
		l.Bandwidth = l.ActualBandwidth
	}
	l.ActualBandwidth = nil
	if !l.P2MP {
		leaf := leafOf(d.Destination, d.Status, d.Paths)
		if len(d.Path) == 0 {
			// Unlike a tree's leaf, such an LSP has lost its path, not just its signalling.
			leaf.Path, leaf.Route = nil, nil
		}
		if !leaf.Addr.IsValid() || leaf.Addr.IsUnspecified() {
			leaf.Addr = d.Route().End()
		}
		l.Leaves = []Leaf{leaf}
		return l
	}
	l.Leaves, l.Omitted = make([]Leaf, len(d.Leaves)), d.LeafCount-len(d.Leaves)
	for i, leaf := range d.Leaves {
		l.Leaves[i] = leafOf(leaf.Address, leaf.Status, leaf.Paths)
		if leaf.Detached {
			l.Leaves[i].detach()
		}
		l.Leaves[i].Unknown = len(l.Leaves[i].Path) == 0 && leaf.Status.IsUp()
	}
	return l
}

func isDown(s lspview.Status) bool { return s == lspview.Down || s == lspview.GoingDown }

func leafOf(addr netip.Addr, status lspview.Status, paths lspview.Paths) Leaf {
	leaf := Leaf{Addr: addr, Path: paths.Intended, Route: paths.Route(), Down: isDown(status)}
	if len(leaf.Path) == 0 {
		// The labels in a recorded route are the routers' own choice.
		leaf.Path = leaf.Route.Places()
	}
	return leaf
}

// detach is for a leaf of which only the part from some branch node on is known. That is no path to send.
func (l *Leaf) detach() {
	l.Path = nil
	if len(l.Route) > 0 {
		l.Route = slices.Concat(tree.Path{l.Route[0].WithLoose(true)}, l.Route[1:])
	}
}

// Clone returns a copy to edit. Paths and what Attributes point to stay shared,
// so they are replaced and never written to.
func (l *LSP) Clone() *LSP {
	c := *l
	c.Leaves, c.Groups, c.Metrics = slices.Clone(l.Leaves), slices.Clone(l.Groups), slices.Clone(l.Metrics)
	return &c
}

// LeafCount includes the omitted leaves.
func (l *LSP) LeafCount() int { return len(l.Leaves) + l.Omitted }

// Index maps each leaf's address to its place in Leaves.
func (l *LSP) Index() map[netip.Addr]int { return indexOf(l.Leaves) }

func indexOf(leaves []Leaf) map[netip.Addr]int {
	index := make(map[netip.Addr]int, len(leaves))
	for i, leaf := range leaves {
		index[leaf.Addr] = i
	}
	return index
}

// HasOpen reports whether any path is still to be computed.
func (l *LSP) HasOpen() bool {
	return slices.ContainsFunc(l.Leaves, func(leaf Leaf) bool { return leaf.Open })
}

// Membership returns the LSP's place in a group, or nil.
func (l *LSP) Membership(key lspview.GroupKey) *Membership {
	for i := range l.Groups {
		if l.Groups[i].GroupKey == key {
			return &l.Groups[i]
		}
	}
	return nil
}

// Leave takes the LSP out of a group.
func (l *LSP) Leave(key lspview.GroupKey) {
	l.Groups = slices.DeleteFunc(l.Groups, func(m Membership) bool { return m.GroupKey == key })
}
