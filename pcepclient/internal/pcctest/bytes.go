package pcctest

import (
	"encoding/binary"
	"math"
	"net/netip"
	"slices"
	"strconv"
	"strings"
)

// Message types.
const (
	MsgOpen, MsgKeepalive, MsgRequest, MsgReply = 1, 2, 3, 4
	MsgNotify, MsgError, MsgClose               = 5, 6, 7
	MsgReport, MsgUpdate, MsgInitiate           = 10, 11, 12
)

// Object classes.
const (
	ClassOpen, ClassRP, ClassNoPath, ClassEndpoints = 1, 2, 3, 4
	ClassERO, ClassRRO, ClassSERO, ClassSRRO        = 7, 8, 29, 30
	ClassNotification, ClassError, ClassClose       = 12, 13, 15
	ClassLSP, ClassSRP, ClassAssociation, ClassS2LS = 32, 33, 40, 41
)

// Flags of the stateful capability TLV.
const (
	CapU, CapS, CapI, CapT, CapD, CapF = 0x1, 0x2, 0x4, 0x8, 0x10, 0x20
	CapN, CapM, CapP                   = 0x40, 0x80, 0x100
)

// Flags of the LSP object, with the operational states in their place.
const (
	D, S, R, A, C, N, F, E    = 0x1, 0x2, 0x4, 0x8, 0x80, 0x100, 0x200, 0x400
	Down, Up, Active, GoingUp = 0x00, 0x10, 0x20, 0x40
)

// Leaf types of a P2MP END-POINTS object.
const (
	LeafAdd, LeafRemove, LeafMayMove, LeafMustStay = 1, 2, 3, 4
)

// U16 encodes numbers in two bytes each.
func U16(values ...int) (out []byte) {
	for _, v := range values {
		out = binary.BigEndian.AppendUint16(out, uint16(v))
	}
	return out
}

// U32 encodes numbers in four bytes each.
func U32(values ...uint32) (out []byte) {
	for _, v := range values {
		out = binary.BigEndian.AppendUint32(out, v)
	}
	return out
}

// Addr encodes IP addresses.
func Addr(addrs ...string) (out []byte) {
	for _, text := range addrs {
		out = append(out, netip.MustParseAddr(text).AsSlice()...)
	}
	return out
}

func isIPv6(addr string) bool { return strings.Contains(addr, ":") }

func frame(first, second byte, body [][]byte) []byte {
	value := slices.Concat(body...)
	return slices.Concat([]byte{first, second}, U16(4+len(value)), value)
}

// Message frames objects as a message.
func Message(msgType byte, objects ...[]byte) []byte { return frame(0x20, msgType, objects) }

// Report frames objects as a PCRpt.
func Report(objects ...[]byte) []byte { return Message(MsgReport, objects...) }

// Object frames a body as an object with the P and I flags clear.
func Object(class, objectType byte, body ...[]byte) []byte { return frame(class, objectType<<4, body) }

// Mandatory returns the object with its P flag set.
func Mandatory(object []byte) []byte {
	object = slices.Clone(object)
	object[1] |= 0x2
	return object
}

// TLV frames and pads a value.
func TLV(tlvType int, value ...[]byte) []byte {
	v := slices.Concat(value...)
	return slices.Concat(U16(tlvType, len(v)), v, make([]byte, -len(v)&3))
}

// Open is an Open message with the usual timers of 30 and 120 seconds.
func Open(tlvs ...[]byte) []byte { return OpenWithTimers(30, 120, tlvs...) }

// OpenWithTimers is an Open message.
func OpenWithTimers(keepalive, dead byte, tlvs ...[]byte) []byte {
	return Message(MsgOpen, Object(ClassOpen, 1, []byte{0x20, keepalive, dead, 1}, slices.Concat(tlvs...)))
}

// CapableOpen offers updates, initiation, P2MP, RSVP-TE, SR-MPLS with an MSD of
// 10 and disjoint groups, with further stateful flags and TLVs.
func CapableOpen(flags uint32, tlvs ...[]byte) []byte {
	return Open(Stateful(CapU|CapI|CapN|CapM|CapP|flags), SetupTypes([]byte{0, 1}, SRCapability(10)),
		TLV(6, U16(0)), TLV(35, U16(2)), slices.Concat(tlvs...))
}

// Stateful is the stateful capability TLV.
func Stateful(flags uint32) []byte { return TLV(16, U32(flags)) }

// SetupTypes is the path setup type capability TLV.
func SetupTypes(types []byte, subTLVs ...[]byte) []byte {
	return TLV(34, U32(uint32(len(types))), types, make([]byte, -len(types)&3), slices.Concat(subTLVs...))
}

// SRCapability is the SR capability sub-TLV.
func SRCapability(msd byte) []byte { return TLV(26, []byte{0, 0, 0, msd}) }

// DBVersion is the LSP-DB-VERSION TLV.
func DBVersion(version uint64) []byte { return TLV(23, binary.BigEndian.AppendUint64(nil, version)) }

// EntityID is the speaker entity identifier TLV.
func EntityID(id string) []byte { return TLV(24, []byte(id)) }

// SetupType is the path setup type TLV.
func SetupType(setup uint32) []byte { return TLV(28, U32(setup)) }

// SRP is an SRP object.
func SRP(id uint32, tlvs ...[]byte) []byte {
	return Object(ClassSRP, 1, U32(0, id), slices.Concat(tlvs...))
}

// RP is an RP object with the P flag that a request needs.
func RP(id, flags uint32, tlvs ...[]byte) []byte {
	return Mandatory(Object(ClassRP, 1, U32(flags, id), slices.Concat(tlvs...)))
}

// LSP is an LSP object.
func LSP(plspID, flags uint32, tlvs ...[]byte) []byte {
	return Object(ClassLSP, 1, U32(plspID<<12|flags), slices.Concat(tlvs...))
}

// Name is the symbolic path name TLV.
func Name(name string) []byte { return TLV(17, []byte(name)) }

// Identifiers is the LSP identifiers TLV of tunnel 1.
func Identifiers(sender string, lspID int, endpoint string) []byte {
	tlvType := 18
	if isIPv6(sender) {
		tlvType = 19
	}
	return TLV(tlvType, Addr(sender), U16(lspID, 1), Addr(sender, endpoint))
}

// TreeIdentifiers is the P2MP LSP identifiers TLV of tunnel 1 and P2MP ID 1.
func TreeIdentifiers(root string, lspID int) []byte {
	tlvType := 32
	if isIPv6(root) {
		tlvType = 33
	}
	return TLV(tlvType, Addr(root), U16(lspID, 1), Addr(root), U32(1))
}

// Endpoints is a point-to-point END-POINTS object.
func Endpoints(source, destination string) []byte {
	objectType := byte(1)
	if isIPv6(source) {
		objectType = 2
	}
	return Mandatory(Object(ClassEndpoints, objectType, Addr(source, destination)))
}

// Leaves is a P2MP END-POINTS object.
func Leaves(leafType uint32, root string, leaves ...string) []byte {
	objectType := byte(3)
	if isIPv6(root) {
		objectType = 4
	}
	return Mandatory(Object(ClassEndpoints, objectType, U32(leafType), Addr(root), Addr(leaves...)))
}

// S2LS is an S2LS object with one of the states Down to GoingUp.
func S2LS(state uint32) []byte { return Object(ClassS2LS, 1, U32(state>>4)) }

// Hops encodes subobjects from an address, "loose:" and an address, or an SR label.
func Hops(hops ...string) (out []byte) {
	for _, hop := range hops {
		if label, err := strconv.Atoi(hop); err == nil {
			out = slices.Concat(out, []byte{36, 8, 0, 0x9}, U32(uint32(label)<<12))
			continue
		}
		text, loose := strings.CutPrefix(hop, "loose:")
		addr, subobjectType := Addr(text), byte(1)
		if isIPv6(text) {
			subobjectType = 2
		}
		if loose {
			subobjectType |= 0x80
		}
		out = slices.Concat(out, []byte{subobjectType, byte(4 + len(addr))}, addr, []byte{byte(8 * len(addr)), 0})
	}
	return out
}

// ERO is an explicit route of [Hops].
func ERO(hops ...string) []byte { return Object(ClassERO, 1, Hops(hops...)) }

// RRO is a recorded route of [Hops].
func RRO(hops ...string) []byte { return Object(ClassRRO, 1, Hops(hops...)) }

// SERO is a secondary explicit route of [Hops].
func SERO(hops ...string) []byte { return Object(ClassSERO, 1, Hops(hops...)) }

// SRRO is a secondary recorded route of [Hops].
func SRRO(hops ...string) []byte { return Object(ClassSRRO, 1, Hops(hops...)) }

// Bandwidth is a BANDWIDTH object, in bytes a second.
func Bandwidth(objectType byte, rate float32) []byte {
	return Object(5, objectType, U32(math.Float32bits(rate)))
}

// Association is an IPv4 ASSOCIATION object. Flag 1 removes the LSP from the group.
func Association(flags, associationType, id int, source string, tlvs ...[]byte) []byte {
	return Object(ClassAssociation, 1, U16(0, flags, associationType, id), Addr(source), slices.Concat(tlvs...))
}

// Disjoint is membership of a disjoint group, with the flags of TLV 46.
func Disjoint(id int, source string, flags uint32, tlvs ...[]byte) []byte {
	return Association(0, 2, id, source, TLV(46, U32(flags)), slices.Concat(tlvs...))
}

// Error is a PCEP-ERROR object.
func Error(errorType, value byte) []byte {
	return Object(ClassError, 1, []byte{0, 0, errorType, value})
}

// Notification is a NOTIFICATION object.
func Notification(notificationType, value byte) []byte {
	return Object(ClassNotification, 1, []byte{0, 0, notificationType, value})
}

// EndOfSync is the report that ends a synchronisation.
func EndOfSync(tlvs ...[]byte) []byte { return Report(LSP(0, 0, tlvs...), ERO()) }
