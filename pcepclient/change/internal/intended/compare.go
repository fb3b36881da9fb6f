package intended

import (
	"fmt"
	"net/netip"
	"slices"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/lspview/words"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/place"
	"github.com/pcepcon/pcepcon/tree"
	"github.com/pcepcon/pcepcon/tree/topology"
)

// Reported is an LSP as its router reports it.
type Reported struct {
	lspview.LSPDetail
	// Topology may be nil.
	Topology *topology.Topology
	// TellsGroups says that the router reports the disjoint groups that it was told of.
	TellsGroups bool
}

// IsAnother reports whether an LSP only shares its name with this one.
func (l *LSP) IsAnother(reported lspview.LSP) bool {
	return l.Created && !reported.Initiated || l.Spec.P2MP != (reported.Kind == lspview.P2MP) || l.Spec.Setup != reported.Setup
}

// Differences says how the reported LSP differs from l. What the router does not
// report is no difference. Nor is another path in place of one that was computed.
func (l *LSP) Differences(r Reported) []string {
	switch {
	case l.Created && !r.Initiated:
		return []string{"the LSP of that name is now one that is configured on the router"}
	case l.IsAnother(r.LSP):
		return []string{fmt.Sprintf("the LSP of that name is now a %s %s LSP", r.Setup, r.Kind)}
	}
	all := slices.Concat(l.leafDifferences(r), l.attributeDifferences(r.Attributes))
	// Some routers never set the A flag, so an LSP that is up counts as up.
	if l.AdminAsked && !l.Spec.AdminUp && r.AdminUp && r.Status.IsUp() {
		all = append(all, "admin state up instead of down")
	}
	if l.AdminAsked && l.Spec.AdminUp && !r.AdminUp && r.Status == lspview.Down {
		all = append(all, "admin state down instead of up")
	}
	for _, m := range l.Spec.Groups {
		isReported := slices.ContainsFunc(r.Associations, func(a lspview.Association) bool { return a.GroupKey == m.GroupKey })
		if r.TellsGroups && m.CanBeSent() && !isReported {
			all = append(all, "it is not in group "+m.Label(m.Name))
		}
	}
	return all
}

func (l *LSP) attributeDifferences(reported lspview.Attributes) (all []string) {
	if all := l.Spec.Differences(reported); len(all) > 0 {
		return all
	}
	// An answer may be silent on a binding SID, but the LSP's whole state may not. Or does not fill such an attribute in.
	has, fillable := reported.Settings(), lspview.Attributes{}.Or(l.Spec.Attributes).Settings()
	for i, asked := range l.Spec.Attributes.Settings() {
		if asked.Value != "" && has[i].Value == "" && fillable[i].Value == "" {
			all = append(all, fmt.Sprintf("no %s instead of %s", asked.Name, asked.Value))
		}
	}
	return all
}

func (l *LSP) leafDifferences(r Reported) (all []string) {
	topo, leaves := r.Topology, r.Leaves
	if !l.Spec.P2MP {
		if len(l.Spec.Leaves) == 0 {
			return nil
		}
		end := l.Spec.Leaves[0].Addr
		if l.Created && r.Destination.IsValid() && !r.Destination.IsUnspecified() && routerID(topo, r.Destination) != routerID(topo, end) {
			return []string{fmt.Sprintf("it ends at %s instead of %s", topo.NameOf(r.Destination), topo.NameOf(end))}
		}
		leaves = []lspview.Leaf{{Address: end, Paths: r.Paths}}
	}
	// A leaf is matched by its address, or else by any address of its node.
	byAddr, byNode := make(map[netip.Addr]int, len(leaves)), map[netip.Addr]int{}
	for i, leaf := range leaves {
		byAddr[leaf.Address] = i
		if id := routerID(topo, leaf.Address); id != leaf.Address {
			byNode[id] = i
		}
	}
	find := func(addr netip.Addr) (int, bool) {
		if i, ok := byAddr[addr]; ok {
			return i, true
		}
		if i, ok := byAddr[routerID(topo, addr)]; ok {
			return i, true
		}
		i, ok := byNode[routerID(topo, addr)]
		return i, ok
	}
	var missing, moved, extra []netip.Addr
	asked := make([]bool, len(leaves))
	for _, want := range l.Spec.Leaves {
		i, found := find(want.Addr)
		if !found {
			missing = append(missing, want.Addr)
			continue
		}
		asked[i] = true
		if want.Typed && l.leavesPath(topo, want.Path, leaves[i].Paths) {
			moved = append(moved, want.Addr)
		}
	}
	for _, addr := range l.Pruned {
		if _, back := byAddr[addr]; back {
			extra = append(extra, addr)
		}
	}
	for i, leaf := range leaves {
		if l.Created && !asked[i] {
			extra = append(extra, leaf.Address)
		}
	}
	for _, kind := range []struct {
		format string
		leaves []netip.Addr
	}{{"it lacks %s", missing}, {"it also has %s", extra}, {"it does not take the typed path to %s", moved}} {
		if len(kind.leaves) > 0 {
			all = append(all, fmt.Sprintf(kind.format, listOf(topo, kind.leaves)))
		}
	}
	return all
}

func listOf(topo *topology.Topology, addrs []netip.Addr) string {
	const mostNamed = 5
	var names []string
	for _, addr := range addrs[:min(len(addrs), mostNamed)] {
		names = append(names, topo.NameOf(addr))
	}
	return words.List(names, len(addrs), "and")
}

func routerID(topo *topology.Topology, addr netip.Addr) netip.Addr {
	if node, ok := topo.NodeAt(addr); ok {
		return topo.Node(node).RouterID
	}
	return addr
}

// leavesPath reports whether a leaf is known not to follow the typed path. A router
// may fill in the way to a loose hop, and name a node by any of its addresses.
func (l *LSP) leavesPath(topo *topology.Topology, typed tree.Path, reported lspview.Paths) bool {
	path := reported.Intended
	if len(path) == 0 && l.Spec.Setup == lspview.RSVPTE {
		// A recorded route has the routers' own addresses, so it tells nothing unless the topology knows them all.
		path = reported.Recorded.Places()
		if slices.ContainsFunc(path, func(hop tree.Hop) bool { _, known := topo.NodeOf(hop); return !known }) {
			return false
		}
	}
	switch {
	case len(path) == 0 || place.SamePath(topo, &l.Spec, typed, path):
		return false
	case l.Spec.Setup != lspview.RSVPTE:
		return true
	}
	node := func(hop tree.Hop) tree.Hop {
		if id, ok := topo.NodeOf(hop); ok {
			return tree.Address(topo.Node(id).RouterID)
		}
		return hop.WithLoose(false)
	}
	rest, at := typed.Places(), node(tree.Address(l.Spec.Root))
	for _, hop := range path.Places() {
		switch {
		case len(rest) == 0:
		case node(hop) == node(rest[0]):
			at, rest = node(hop), rest[1:]
		case node(hop) != at && !rest[0].IsLoose():
			return true
		}
	}
	return len(rest) > 0
}
