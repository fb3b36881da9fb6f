package capture

import (
	"net/netip"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
)

// firstLayer says how a packet of the link type starts.
func firstLayer(link layers.LinkType, data []byte) (first gopacket.LayerType, known bool) {
	const rawOnBSD, rawOnOpenBSD = 12, 14
	switch link {
	case layers.LinkTypeEthernet:
		return layers.LayerTypeEthernet, true
	case layers.LinkTypeLinuxSLL:
		return layers.LayerTypeLinuxSLL, true
	case layers.LinkTypeLinuxSLL2:
		return layers.LayerTypeLinuxSLL2, true
	case layers.LinkTypeNull, layers.LinkTypeLoop:
		return layers.LayerTypeLoopback, true
	case layers.LinkTypeRaw, layers.LinkTypeIPv4, layers.LinkTypeIPv6, rawOnBSD, rawOnOpenBSD:
		return ipLayer(data), true
	}
	return 0, false
}

func ipLayer(data []byte) gopacket.LayerType {
	if len(data) > 0 && data[0]>>4 == 6 {
		return layers.LayerTypeIPv6
	}
	return layers.LayerTypeIPv4
}

// A peeler takes the headers off packets.
type peeler struct {
	ipv4    layers.IPv4
	ipv6    layers.IPv6
	tcp     layers.TCP
	all     []gopacket.DecodingLayer
	parsers map[gopacket.LayerType]*gopacket.DecodingLayerParser
	found   []gopacket.LayerType
}

func newPeeler() *peeler {
	p := &peeler{parsers: map[gopacket.LayerType]*gopacket.DecodingLayerParser{}}
	p.all = []gopacket.DecodingLayer{&p.ipv4, &p.ipv6, &p.tcp, &layers.Ethernet{}, &layers.Dot1Q{}, &layers.LinuxSLL{},
		&layers.LinuxSLL2{}, &layers.Loopback{}, &layers.IPv6ExtensionSkipper{}, &layers.GRE{}, &layers.ERSPANII{}}
	return p
}

func (p *peeler) parser(first gopacket.LayerType) *gopacket.DecodingLayerParser {
	parser := p.parsers[first]
	if parser == nil {
		parser = gopacket.NewDecodingLayerParser(first)
		parser.IgnoreUnsupported = true
		parser.SetDecodingLayerContainer(gopacket.DecodingLayerSparse(nil))
		for _, layer := range p.all {
			parser.AddDecodingLayer(layer)
		}
		p.parsers[first] = parser
	}
	return parser
}

// peel fills in s and reports whether the packet is TCP. Checksums are not
// checked, since a sender that leaves them to its hardware captures them wrong.
func (p *peeler) peel(first gopacket.LayerType, data []byte, s *segment) bool {
	if p.parser(first).DecodeLayers(data, &p.found) != nil || len(p.found) < 2 || p.found[len(p.found)-1] != layers.LayerTypeTCP {
		return false
	}
	var source, destination netip.Addr
	for _, layer := range p.found { // in a tunnel, the innermost counts
		switch layer {
		case layers.LayerTypeIPv4:
			source, destination = addrOf(p.ipv4.SrcIP), addrOf(p.ipv4.DstIP)
			s.missing = int(p.ipv4.Length) - len(p.ipv4.Contents) - len(p.ipv4.Payload)
		case layers.LayerTypeIPv6:
			source, destination = addrOf(p.ipv6.SrcIP), addrOf(p.ipv6.DstIP)
			if s.missing = 0; p.ipv6.HopByHop == nil {
				s.missing = int(p.ipv6.Length) - len(p.ipv6.Payload)
			}
		}
	}
	s.from, s.to = netip.AddrPortFrom(source, uint16(p.tcp.SrcPort)), netip.AddrPortFrom(destination, uint16(p.tcp.DstPort))
	s.seq, s.ack, s.flags = p.tcp.Seq, p.tcp.Ack, p.tcp.Contents[13]
	s.payload, s.missing = p.tcp.Payload, max(s.missing, 0)
	return true
}

func addrOf(ip []byte) netip.Addr {
	addr, _ := netip.AddrFromSlice(ip)
	return addr.Unmap()
}

// guess peels a packet of unknown link type.
func (p *peeler) guess(data []byte, s *segment) bool {
	if looksLikeMessage(data) == isMessage {
		return false
	}
	for _, first := range []gopacket.LayerType{layers.LayerTypeEthernet, layers.LayerTypeLinuxSLL, layers.LayerTypeLinuxSLL2, layers.LayerTypeLoopback} {
		if p.peel(first, data, s) {
			return true
		}
	}
	return (data[0] == 0x45 || data[0]>>4 == 6) && p.peel(ipLayer(data), data, s)
}
