package wire

import (
	"encoding/binary"
	"errors"
	"fmt"
	"net/netip"
	"slices"
)

// IGP is a routing protocol that can carry the PCE discovery TLV.
type IGP uint8

const (
	OSPF IGP = iota // RFC 5088
	ISIS            // RFC 5089
)

func (p IGP) String() string { return nameOf([]string{"OSPF", "IS-IS"}, p, "IGP") }

// fieldSize is the size of a type, a length, an address type or a domain type.
func (p IGP) fieldSize() int { return 2 - int(p) }

// tlvType is the number of the discovery TLV itself.
func (p IGP) tlvType() int { return 6 - int(p) }

// DiscoveryFlags are the first 32 of the PCE capability flags.
type DiscoveryFlags uint32

const (
	DiscoverGMPLS DiscoveryFlags = 1 << (31 - iota)
	DiscoverBidirectional
	DiscoverDiverse
	DiscoverLoadBalancing
	DiscoverSynchronized
	DiscoverObjectives
	DiscoverAdditiveConstraints
	DiscoverPriorities
	DiscoverMultipleRequests
	DiscoverGlobalOptimization
	DiscoverP2MP
	DiscoverActive
	DiscoverPassive
	DiscoverP2MPActive // RFC 8623 §5.3
	DiscoverP2MPPassive
	DiscoverP2MPInitiate
	DiscoverFlowSpec
	DiscoverTCPAO
	DiscoverTLS
)

var discoveryNames = []string{"GMPLS link constraints", "bidirectional paths", "diverse paths", "load balancing",
	"synchronised computation", "several objective functions", "additive constraints", "request priorities",
	"several requests in a message", "global concurrent optimisation", "P2MP computation", "active stateful",
	"passive stateful", "active stateful P2MP", "passive stateful P2MP", "P2MP initiation", "flow specifications",
	"TCP-AO", "PCEP over TLS"}

// A DiscoveryBit is one capability flag, counted from 0 at the high end.
type DiscoveryBit uint8

func (b DiscoveryBit) String() string { return nameOf(discoveryNames, b, "unassigned bit") }

// Bits returns the flags that are set.
func (f DiscoveryFlags) Bits() (set []DiscoveryBit) {
	for b := range DiscoveryBit(32) {
		if f&(1<<(31-b)) != 0 {
			set = append(set, b)
		}
	}
	return set
}

// Scope says which paths a PCE computes.
type Scope uint8

const (
	ScopeIntraArea Scope = 1 << (7 - iota)
	ScopeInterArea
	ScopeDefaultInterArea
	ScopeInterAS
	ScopeDefaultInterAS
	ScopeInterLayer
)

// Names returns the scopes in words.
func (s Scope) Names() (names []string) {
	for i, name := range []string{"intra-area", "inter-area", "default inter-area", "inter-AS", "default inter-AS", "inter-layer"} {
		if s&(ScopeIntraArea>>i) != 0 {
			names = append(names, name)
		}
	}
	return names
}

// A Domain is an area, if Area is set, and else an autonomous system.
type Domain struct {
	Area []byte // four bytes in OSPF
	AS   uint32
}

// Discovery is the PCE discovery (PCED) TLV.
type Discovery struct {
	Addresses []netip.Addr // one of each family at most
	Scope     Scope
	// Preferences, from 0 to 7, are for intra-area, inter-area, inter-AS and inter-layer paths.
	Preferences        [4]uint8
	Domains, Neighbors []Domain
	Capabilities       DiscoveryFlags
}

const (
	subAddress = iota + 1
	subScope
	subDomain
	subNeighbor
	subCapabilities

	domainArea, domainAS = 1, 2
)

// appendField appends a type or length in the protocol's size.
func (p IGP) appendField(b []byte, v int) []byte {
	if p == OSPF {
		b = append(b, byte(v>>8))
	}
	return append(b, byte(v))
}

func (p IGP) field(b []byte) int {
	if p == OSPF {
		return uint16At(b, 0)
	}
	return int(b[0])
}

func (p IGP) appendTLV(b []byte, t int, value []byte) []byte {
	return append(p.appendField(p.appendField(b, t), len(value)), value...)
}

// typed puts an address or domain type before a value. OSPF reserves two bytes after it.
func (p IGP) typed(t int, value []byte) []byte {
	b := p.appendField(nil, t)
	if p == OSPF {
		b = append(b, 0, 0)
	}
	return append(b, value...)
}

func (p IGP) untyped(b []byte) (t int, value []byte) {
	size := len(p.typed(0, nil))
	if len(b) < size {
		return 0, nil
	}
	return p.field(b), b[size:]
}

// Encode returns the whole TLV, for OSPF's Router Information LSA or IS-IS's Router Capability TLV.
func (d *Discovery) Encode(p IGP) ([]byte, error) {
	if n := len(d.Addresses); n == 0 || n > 2 || n == 2 && d.Addresses[0].Is4() == d.Addresses[1].Is4() ||
		slices.Contains(d.Addresses, netip.Addr{}) {
		return nil, errors.New("a PCE is advertised with one IPv4 address, one IPv6 address, or one of each")
	}
	var b []byte
	for _, addr := range d.Addresses {
		b = p.appendTLV(b, subAddress, p.typed(1+int(bit(addr.Is6())), addr.AsSlice()))
	}
	var preferences uint16
	for i, preference := range d.Preferences {
		if preference > 7 {
			return nil, fmt.Errorf("preference %d is not from 0 to 7", preference)
		}
		preferences |= uint16(preference) << (13 - 3*i)
	}
	scope := []byte{byte(d.Scope), 0}[:p.fieldSize()]
	b = p.appendTLV(b, subScope, binary.BigEndian.AppendUint16(scope, preferences))
	for i, domain := range slices.Concat(d.Domains, d.Neighbors) {
		value := p.typed(domainAS, binary.BigEndian.AppendUint32(nil, domain.AS))
		if domain.Area != nil {
			if p == OSPF && len(domain.Area) != 4 {
				return nil, fmt.Errorf("area %x is not the four bytes of an OSPF area", domain.Area)
			}
			value = p.typed(domainArea, domain.Area)
		}
		b = p.appendTLV(b, subDomain+int(bit(i >= len(d.Domains))), value)
	}
	if d.Capabilities != 0 {
		b = p.appendTLV(b, subCapabilities, binary.BigEndian.AppendUint32(nil, uint32(d.Capabilities)))
	}
	if len(b)>>(8*p.fieldSize()) != 0 {
		return nil, fmt.Errorf("%d bytes are too many for one %s TLV", len(b), p)
	}
	return p.appendTLV(nil, p.tlvType(), b), nil
}

// cutTLV splits the TLV at the start of b from what follows it.
func (p IGP) cutTLV(b []byte) (t int, value, rest []byte, err error) {
	size := p.fieldSize()
	if len(b) < 2*size {
		return 0, nil, nil, fmt.Errorf("%d bytes are too few for a TLV", len(b))
	}
	t, length, b := p.field(b), p.field(b[size:]), b[2*size:]
	if length > len(b) {
		return 0, nil, nil, fmt.Errorf("TLV %d has length %d, but only %d bytes follow", t, length, len(b))
	}
	if p == OSPF {
		return t, b[:length], b[min(padded(length), len(b)):], nil
	}
	return t, b[:length], b[length:], nil
}

// DecodeDiscovery reads a whole discovery TLV, and tells by its type which
// protocol it is for. Unknown and repeated sub-TLVs are skipped, as the RFCs ask.
func DecodeDiscovery(b []byte) (*Discovery, IGP, error) {
	p := OSPF
	if len(b) > 0 && int(b[0]) == ISIS.tlvType() {
		p = ISIS
	}
	if len(b) < 2 || p.field(b) != p.tlvType() {
		return nil, p, errors.New("this is not a PCE discovery TLV: one for OSPF starts with 0006, and one for IS-IS with 05")
	}
	_, subs, rest, err := p.cutTLV(b)
	if err != nil {
		return nil, p, err
	}
	if len(rest) > 0 {
		return nil, p, fmt.Errorf("%d bytes follow the TLV", len(rest))
	}
	d, seen := &Discovery{}, map[int]bool{}
	for len(subs) > 0 {
		at := len(b) - len(subs)
		t, value, rest, err := p.cutTLV(subs)
		if err != nil {
			return nil, p, fmt.Errorf("at byte %d: %w", at, err)
		}
		if once := t == subScope || t == subCapabilities; (!once || !seen[t]) && !d.read(p, t, value) {
			return nil, p, fmt.Errorf("at byte %d: sub-TLV %d cannot have the value %x", at, t, value)
		}
		subs, seen[t] = rest, true
	}
	if !seen[subAddress] || !seen[subScope] {
		return nil, p, errors.New("the PCE-ADDRESS and PATH-SCOPE sub-TLVs must both be there")
	}
	return d, p, nil
}

// read takes in one sub-TLV and reports whether it is well formed.
func (d *Discovery) read(p IGP, sub int, value []byte) bool {
	t, content := p.untyped(value)
	switch sub {
	case subAddress:
		addr, ok := netip.AddrFromSlice(content)
		if !slices.ContainsFunc(d.Addresses, func(a netip.Addr) bool { return a.Is4() == addr.Is4() }) {
			d.Addresses = append(d.Addresses, addr)
		}
		return ok && t == 1+int(bit(addr.Is6()))
	case subScope:
		if len(value) != p.fieldSize()+2 {
			return false
		}
		d.Scope = Scope(value[0]) &^ 3
		for i := range d.Preferences {
			d.Preferences[i] = uint8(uint16At(value, p.fieldSize()) >> (13 - 3*i) & 7)
		}
	case subDomain, subNeighbor:
		var domain Domain
		switch {
		case t == domainAS && len(content) == 4:
			domain.AS = binary.BigEndian.Uint32(content)
		case t == domainArea && (len(content) == 4 || p == ISIS && len(content) > 0):
			domain.Area = slices.Clone(content)
		default:
			return false
		}
		if sub == subDomain {
			d.Domains = append(d.Domains, domain)
		} else {
			d.Neighbors = append(d.Neighbors, domain)
		}
	case subCapabilities:
		if len(value) >= 4 {
			d.Capabilities = DiscoveryFlags(binary.BigEndian.Uint32(value))
		}
		return len(value)%4 == 0
	}
	return true
}
