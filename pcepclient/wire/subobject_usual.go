package wire

import (
	"encoding/binary"
	"net/netip"
)

// usualSubobject reads an IPv4 prefix, or a segment that is only a label, and returns nil for anything
// else. These two are most of the elements in a synchronisation, and their layouts take three times as
// long. TestUsualSubobjectsAreReadAsTheirLayoutsSay holds the two ways together.
func (c *codec) usualSubobject() Subobject {
	const size, looseBit = 8, 0x80
	b := c.buf[c.at/8:]
	if c.trace != nil || b[1] != size {
		return nil
	}
	code, loose := SubobjectType(b[0]), false
	if c.list != recordedList {
		code, loose = code&^looseBit, code&looseBit != 0
	}
	switch {
	case code == SubobjectIPv4: // RFC 3209 §4.3.3.2 and §4.4.1.1
		prefix := &c.pool.prefixes.take(1)[0]
		*prefix = IPPrefix{Addr: netip.AddrFrom4([4]byte(b[2:])), Bits: b[6], Flags: b[7], Loose: loose}
		c.at += 8 * size
		return prefix
	case code == SubobjectSR && SRFlags(uint16At(b, 2)) == SRNoNAI|SRMPLS: // RFC 8664 §4.3.1
		segment := c.pool.srSubobjects.one()
		segment.Loose, segment.Flags, segment.SID = loose, SRNoNAI|SRMPLS, binary.BigEndian.Uint32(b[4:])
		c.at += 8 * size
		return segment
	}
	return nil
}
