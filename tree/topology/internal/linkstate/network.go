package linkstate

import (
	"cmp"
	"fmt"
	"maps"
	"net/netip"
	"reflect"
	"slices"
	"time"
)

// Network is the routers and two-way links that a table's objects describe. Both are listed in
// the order in which they were first seen, and stay when they are withdrawn.
type Network struct {
	Routers []*Router
	Links   []*Link
	// OneWay counts the advertised directions that have no reverse.
	OneWay int

	// What has changed since the user of the network last cleared these.
	ChangedLinks []*Link
	Reshaped     bool // A router has changed, or a link has come or gone for good.

	entries    map[between][]*entry
	changed    []between
	byKey      map[NodeKey]*Router
	byRouterID map[netip.Addr]*Router
	// onLAN lists the routers that have been on each pseudonode, and the pseudonodes of each router.
	onLAN       map[NodeKey][]NodeKey
	oneWayOnLAN map[between]bool
	serial      int
}

// Router is one router, in however many levels, areas and IGPs it is.
type Router struct {
	Node
	Withdrawn time.Time

	keys       []NodeKey
	serial     int
	neighbors  map[*Router]*adjacency
	advertised bool // It has a node object.
	wasPresent bool
}

// Node is what a router's objects say of it.
type Node struct {
	IGPID     string
	Name      string
	Addresses []netip.Addr // Its router ID first.
	Overload  bool
	SRGB      []Range
	MSD       uint8
	SID       NodeSID
	SRv6SID   netip.Addr
}

func newNetwork(entries map[between][]*entry) Network {
	return Network{entries: entries, byKey: map[NodeKey]*Router{}, byRouterID: map[netip.Addr]*Router{},
		onLAN: map[NodeKey][]NodeKey{}, oneWayOnLAN: map[between]bool{}}
}

// full reports whether there is no room for more, even without what is withdrawn.
func (n *Network) full() bool {
	isFull := func() bool {
		return len(n.Routers) >= maxRouters || len(n.Links) >= maxLinks || len(n.onLAN) >= maxLinks
	}
	if isFull() {
		n.forgetWithdrawn()
	}
	return isFull()
}

// join notes that a router is on a LAN, if the ends are those of such a link.
func (n *Network) join(ends between) error {
	if !ends.from.LAN && !ends.to.LAN || slices.Contains(n.onLAN[ends.from], ends.to) {
		return nil
	}
	if max(len(n.onLAN[ends.from]), len(n.onLAN[ends.to])) == maxOnLAN {
		return fmt.Errorf("a LAN has more than %d routers, or a router is on that many LANs", maxOnLAN)
	}
	n.onLAN[ends.from] = append(n.onLAN[ends.from], ends.to)
	n.onLAN[ends.to] = append(n.onLAN[ends.to], ends.from)
	return nil
}

func (n *Network) router(key NodeKey) *Router {
	r := n.byKey[key]
	if r == nil {
		n.serial++
		r = &Router{keys: []NodeKey{key}, serial: n.serial, neighbors: map[*Router]*adjacency{}}
		n.byKey[key], n.Routers, n.Reshaped = r, append(n.Routers, r), true
		r.Node = n.describe(r)
	}
	return r
}

// settle brings the routers and links into line with the objects that have changed.
func (n *Network) settle(at time.Time) {
	done := map[between]bool{}
	for _, ends := range n.changed {
		if done[ends] {
			continue
		}
		done[ends] = true
		switch {
		case ends.to == NodeKey{}:
			n.refreshRouter(n.router(ends.from), at)
		case ends.from.LAN:
			n.refreshLAN(ends.from, ends.to, at)
		case ends.to.LAN:
			n.refreshLAN(ends.to, ends.from, at)
		default:
			n.refreshLinks(n.router(ends.from), n.router(ends.to), at)
		}
		n.takeRouterIDs(ends)
	}
	n.changed = n.changed[:0]
}

func (n *Network) refreshLAN(lan, member NodeKey, at time.Time) {
	attachment := between{member, lan}
	oneWay := (len(n.entries[attachment]) == 0) != (len(n.entries[between{lan, member}]) == 0)
	if n.oneWayOnLAN[attachment] {
		n.OneWay--
	}
	delete(n.oneWayOnLAN, attachment)
	if oneWay {
		n.oneWayOnLAN[attachment] = true
		n.OneWay++
	}
	members := n.onLAN[lan]
	for _, other := range members {
		n.refreshLinks(n.router(other), n.router(member), at)
	}
	if len(members) == 3 { // From now on the first two share it with another.
		n.refreshLinks(n.router(members[0]), n.router(members[1]), at)
	}
}

// takeRouterIDs gives routers that have no router ID the one that a link of theirs names.
func (n *Network) takeRouterIDs(ends between) {
	take := func(key NodeKey, id netip.Addr) {
		if r := n.byKey[key]; r != nil && len(r.Addresses) == 0 && id.IsValid() {
			r.Addresses, n.Reshaped = []netip.Addr{id}, true
		}
	}
	for _, e := range n.entries[ends] {
		if e.Kind == KindLink && len(e.RouterIDs) > 0 && !e.Local.LAN {
			take(e.Local, e.RouterIDs[0])
		}
		take(e.Remote, e.RemoteRouterID)
	}
}

func (n *Network) refreshRouter(r *Router, at time.Time) {
	r.advertised = slices.ContainsFunc(r.keys, func(key NodeKey) bool {
		return slices.ContainsFunc(n.entries[between{from: key}], func(e *entry) bool { return e.Kind == KindNode })
	})
	// A router whose node object is withdrawn stays as it was last described.
	if r.advertised || !r.wasPresent || r.hasLiveLink() {
		node := n.describe(r)
		if len(node.Addresses) == 0 {
			node.Addresses = r.Addresses
		}
		if !reflect.DeepEqual(node, r.Node) {
			r.Node, n.Reshaped = node, true
		}
	}
	n.refreshPresence(r, at)
	if r.advertised && len(r.Addresses) > 0 {
		n.mergeByRouterID(r, at)
	}
}

// refreshPresence withdraws a router that has lost both its node object and its last link.
func (n *Network) refreshPresence(r *Router, at time.Time) {
	switch present := r.advertised || r.hasLiveLink(); {
	case present && !r.Withdrawn.IsZero():
		r.Withdrawn, n.Reshaped = time.Time{}, true
	case present:
		r.wasPresent = true
	case r.wasPresent && r.Withdrawn.IsZero():
		r.Withdrawn, n.Reshaped = at, true
	}
}

func (r *Router) hasLiveLink() bool {
	for _, a := range r.neighbors {
		if slices.ContainsFunc(a.links, func(l *Link) bool { return l.Withdrawn.IsZero() }) {
			return true
		}
	}
	return false
}

// describe merges what each level, area and peer says of a router.
func (n *Network) describe(r *Router) Node {
	node := Node{IGPID: r.keys[0].ID}
	var about []*entry
	var igpAddresses, sidAddresses []netip.Addr
	for _, key := range r.keys {
		about = append(about, n.entries[between{from: key}]...)
		if id, err := netip.ParseAddr(key.ID); err == nil && key.IGP != OSPFv3 {
			igpAddresses = append(igpAddresses, id)
		}
	}
	slices.SortStableFunc(about, func(a, b *entry) int { return cmp.Or(a.compare(b.layer), a.Prefix.Addr().Compare(b.Prefix.Addr())) })
	for _, e := range about {
		switch e.Kind {
		case KindNode:
			node.Name, node.MSD = cmp.Or(node.Name, e.Name), cmp.Or(node.MSD, e.MSD)
			node.Overload = node.Overload || e.Overload
			node.Addresses = append(node.Addresses, e.RouterIDs...)
			if node.SRGB == nil {
				node.SRGB = e.SRGB
			}
		case KindSRv6SID:
			node.SRv6SID = cmp.Or(node.SRv6SID, e.Prefix.Addr())
		default:
			sidAddresses = append(sidAddresses, e.Prefix.Addr())
		}
	}
	node.Addresses = distinct(slices.Concat(node.Addresses, igpAddresses, sidAddresses))
	if i := slices.IndexFunc(node.Addresses, netip.Addr.Is4); i > 0 {
		node.Addresses[0], node.Addresses[i] = node.Addresses[i], node.Addresses[0]
	}
	// Of several node SIDs, the one on the router ID is the least likely to be an anycast SID.
	for _, e := range about {
		isPrefix := e.Kind == KindPrefix4 || e.Kind == KindPrefix6
		if isPrefix && e.NodeSID.Valid && (!node.SID.Valid || e.Prefix.Addr() == node.Addresses[0]) {
			node.SID = e.NodeSID
		}
	}
	return node
}

func distinct[T comparable](items []T) []T {
	seen := make(map[T]bool, len(items))
	return slices.DeleteFunc(items, func(item T) bool {
		repeated := seen[item]
		seen[item] = true
		return repeated
	})
}

// mergeByRouterID makes one router of two that have the same router ID in different domains
// (RFC 9552 §5.2.1). Within one domain that is a mistake, and they stay two.
func (n *Network) mergeByRouterID(r *Router, at time.Time) {
	id := r.Addresses[0]
	other := n.byRouterID[id]
	if other == nil || other == r || len(other.Addresses) == 0 || other.Addresses[0] != id || n.byKey[other.keys[0]] != other {
		n.byRouterID[id] = r
		return
	}
	for _, key := range r.keys {
		if slices.ContainsFunc(other.keys, func(k NodeKey) bool { return k.Domain == key.Domain || k.VPN != key.VPN }) {
			return
		}
	}
	if r.serial < other.serial {
		r, other = other, r
	}
	for _, key := range r.keys {
		n.byKey[key], other.keys = other, append(other.keys, key)
	}
	neighbors := slices.SortedFunc(maps.Keys(r.neighbors), func(a, b *Router) int { return a.serial - b.serial })
	n.dropRouter(r)
	n.byRouterID[id] = other
	for _, neighbor := range neighbors {
		n.refreshLinks(other, neighbor, at)
	}
	n.refreshRouter(other, at)
}

func (n *Network) dropRouter(r *Router) {
	hadLinks := false
	for neighbor, a := range r.neighbors {
		delete(neighbor.neighbors, r)
		n.OneWay -= a.oneWay
		hadLinks = hadLinks || len(a.links) > 0
	}
	if hadLinks {
		n.Links = slices.DeleteFunc(n.Links, func(l *Link) bool { return l.A.Router == r || l.B.Router == r })
	}
	n.Routers = slices.DeleteFunc(n.Routers, func(other *Router) bool { return other == r })
	n.Reshaped = true
}

// forgetWithdrawn drops the withdrawn links, and the routers of which no object speaks any more.
func (n *Network) forgetWithdrawn() {
	isWithdrawn := func(l *Link) bool { return !l.Withdrawn.IsZero() }
	n.Links = slices.DeleteFunc(n.Links, isWithdrawn)
	named := map[*Router]bool{}
	for ends := range n.entries {
		named[n.byKey[ends.from]], named[n.byKey[ends.to]] = true, true
	}
	for _, r := range n.Routers {
		for neighbor, a := range r.neighbors {
			a.links = slices.DeleteFunc(a.links, isWithdrawn)
			if len(a.links) == 0 && a.oneWay == 0 {
				delete(r.neighbors, neighbor)
			}
		}
	}
	n.Routers = slices.DeleteFunc(n.Routers, func(r *Router) bool { return !named[r] })
	maps.DeleteFunc(n.byKey, func(_ NodeKey, r *Router) bool { return !named[r] })
	maps.DeleteFunc(n.byRouterID, func(_ netip.Addr, r *Router) bool { return !named[r] })
	for node, others := range n.onLAN {
		n.onLAN[node] = slices.DeleteFunc(others, func(other NodeKey) bool {
			return n.entries[between{node, other}] == nil && n.entries[between{other, node}] == nil
		})
	}
	maps.DeleteFunc(n.onLAN, func(_ NodeKey, others []NodeKey) bool { return len(others) == 0 })
	n.Reshaped = true
}
