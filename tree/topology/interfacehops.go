package topology

import "github.com/pcepcon/pcepcon/tree"

// InterfaceHops is like [Topology.Hops], but names the far end of every link whose address is
// known. That is what routers record, and some of them take no router ID as a strict hop.
func (t *Topology) InterfaceHops(r Route) tree.Path {
	path := make(tree.Path, 0, len(r.Links))
	for i, id := range r.Links {
		if hop, ok := t.farInterface(r.Nodes[i], id); ok {
			path = append(path, hop)
		} else {
			path = append(path, t.Hops(Route{Nodes: r.Nodes[i : i+2], Links: r.Links[i : i+1]})...)
		}
	}
	return path
}

func (t *Topology) farInterface(from NodeID, id LinkID) (tree.Hop, bool) {
	if id == NoLink {
		return tree.Hop{}, false
	}
	_, far := t.links[id].Ends(from)
	addr := far.Addr
	if addr.Is4() != t.nodes[far.Node].RouterID.Is4() {
		addr = far.Addr6
	}
	// An address that several links share, as on a LAN, does not tell parallel links apart.
	usable := addr.IsValid() && !addr.IsLinkLocalUnicast() && (t.byAddr.namesLink(addr, id) || !t.isParallel(id))
	return tree.Address(addr), usable
}
