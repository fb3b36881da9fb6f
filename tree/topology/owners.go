package topology

import "net/netip"

// owner is the node that has an address, and the link that it is on, if any.
type owner struct {
	node NodeID
	link LinkID
}

// owners maps addresses to their owners. IPv4 addresses are apart, since short keys take a third of the memory and are quicker to find.
type owners struct {
	ipv4 map[[4]byte]owner
	ipv6 map[netip.Addr]owner
}

func newOwners(room int) owners {
	return owners{make(map[[4]byte]owner, room), map[netip.Addr]owner{}}
}

func (m *owners) get(addr netip.Addr) (o owner, ok bool) {
	if addr.Is4() {
		o, ok = m.ipv4[addr.As4()]
	} else {
		o, ok = m.ipv6[addr]
	}
	return o, ok
}

func (m *owners) set(addr netip.Addr, o owner) {
	if addr.Is4() {
		m.ipv4[addr.As4()] = o
	} else {
		m.ipv6[addr] = o
	}
}

// namesLink reports whether an address is on one link, and on no other.
func (m *owners) namesLink(addr netip.Addr, link LinkID) bool {
	o, ok := m.get(addr)
	return ok && o.link == link
}
