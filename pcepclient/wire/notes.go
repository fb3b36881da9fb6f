package wire

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
)

// A Note points at something that departs from the RFCs, or that was kept unread.
type Note struct {
	Offset  int
	Text    string
	Section string // such as "RFC 8231 §7.3"; empty if no one section applies
	node    int
}

func (n Note) String() string {
	if n.Section == "" {
		return n.Text
	}
	return n.Text + " (" + n.Section + ")"
}

// wholeMessage stands for a node where a note is about no one element.
const wholeMessage = -1

// Notes returns the message's notes in the order of their offsets.
func (in *Inspector) Notes() []Note {
	in.decode(true)
	n := noter{in: in}
	for i := range in.trace.nodes {
		if f := &in.trace.nodes[i]; f.shape != shapeNumber {
			n.field(i, f)
		}
	}
	if in.err != nil {
		n.notes = append(n.notes, Note{Offset: in.err.Offset, Text: "malformed: " + in.err.Error(), Section: "RFC 5440 §6.1, §7.2", node: wholeMessage})
	} else {
		n.message(&in.decoder.message)
	}
	slices.SortStableFunc(n.notes, func(a, b Note) int { return cmp.Compare(a.Offset, b.Offset) })
	return n.notes
}

type noter struct {
	in     *Inspector
	notes  []Note
	nodeOf map[Element]int
}

func (n *noter) at(node int, section, format string, args ...any) {
	note := Note{Text: fmt.Sprintf(format, args...), Section: section, node: node}
	if node != wholeMessage {
		note.Offset = int(n.in.trace.nodes[node].start)
	}
	n.notes = append(n.notes, note)
}

func (n *noter) about(e Element, section, format string, args ...any) {
	if n.nodeOf == nil {
		n.nodeOf = map[Element]int{nil: wholeMessage}
		for i, node := range n.in.trace.nodes {
			if _, isHop := node.element.(Subobject); node.element != nil && !isHop {
				n.nodeOf[node.element] = i
			}
		}
	}
	n.at(n.nodeOf[e], section, format, args...)
}

func (n *noter) field(i int, f *node) {
	switch f.shape {
	case shapeReserved:
		if f.value != 0 {
			n.at(i, "", "a reserved field is %#x, not zero; it is ignored", f.value)
		}
	case shapePadding:
		if !f.incidental(n.in.raw) {
			n.at(i, "RFC 5440 §7.1", "the padding is not zero")
		}
	case shapeFlags:
		if rest := unassigned(f.value, f.defs); rest != 0 {
			n.at(i, "", "unassigned flags %#x are set; they are ignored", rest)
		}
	case shapeFloat:
		if v := float64(math.Float32frombits(uint32(f.value))); v < 0 || math.IsNaN(v) || math.IsInf(v, 0) {
			n.at(i, "", "%v is negative or not a finite number", v)
		}
	case shapeElement:
		n.element(i, f.element)
	}
}

func (n *noter) element(i int, element Element) {
	switch e := element.(type) {
	case *RawObject:
		if e.misshapen() {
			n.at(i, "RFC 5440 §7.2", "%d bytes are not a valid body for %s type %d; they are kept as they are", len(e.Body), e.Class, e.Type)
		} else {
			n.at(i, "RFC 5440 §7.2", "object class %d type %d is not supported; it is kept as bytes", e.Class, e.Type)
		}
	case *RawTLV:
		if int(e.Type) < len(tlvNames) && tlvNames[e.Type] != "" {
			n.at(i, "RFC 5440 §7.1", "TLV %d (%s) of length %d is not expected here; it is kept as bytes", e.Type, e.Type, len(e.Value))
		} else {
			n.at(i, "RFC 5440 §7.1", "TLV %d is unknown; it is kept as bytes", e.Type)
		}
	case *RawSubobject:
		n.at(i, "RFC 5440 §7.9", "subobject type %d of length %d is not supported; it is kept as bytes", e.Type, len(e.Body)+2)
	case *IPPrefix:
		if int(e.Bits) > e.Addr.BitLen() {
			n.at(i, "RFC 5440 §7.9", "prefix length %d is longer than the address", e.Bits)
		}
	case *SR:
		if e.Draft {
			n.at(i, "RFC 8664 §4.3.1", "an SR subobject has the drafts' type 5, not 36")
		}
	case *Route:
		if code := e.CheckSegments(); code != 0 {
			n.at(i, "RFC 8664 §5.2.1, RFC 9603 §5.2.1", "earns PCErr %s", code)
		}
	case *Association:
		if code := e.CheckDisjoint(); code != 0 {
			n.at(i, "RFC 8800 §5.2, §5.3", "earns PCErr %s", code)
		}
		if e.Type == AssociationJunosPolicy {
			n.at(i, "RFC 9862 §4", "an SR policy has a vendor's association type, not 6")
		}
	case *FlowSpec:
		if code := e.Check(); code != 0 {
			n.at(i, "RFC 9168 §5, §7", "earns PCErr %s", code)
		}
	case *SetupCapability:
		if e.paddingCounted {
			n.at(i, "RFC 8408 §3", "the length includes the final padding")
		}
		if len(e.Types) == 0 {
			n.at(i, "RFC 8408 §3", "no path setup type is listed")
		}
	case *LSPA:
		if max(e.SetupPriority, e.HoldingPriority) > 7 {
			n.at(i, "RFC 5440 §7.11", "priorities run from 0 to 7")
		}
	case *LSP:
		if e.Status > StatusGoingUp {
			n.at(i, "RFC 8231 §7.3", "status %d is reserved", e.Status)
		}
		if e.PLSPID > MaxPLSPID {
			n.at(i, "RFC 8231 §7.3", "PLSP-ID 0xFFFFF is reserved")
		}
	case *S2LS:
		if e.Status > StatusGoingUp {
			n.at(i, "RFC 8623 §7.2", "status %d is reserved", e.Status)
		}
	case *SymbolicName:
		n.name(i, e.Name)
	case *LSPIdentifiers:
		if !e.Endpoint.IsValid() {
			n.at(i, "RFC 8231 §7.3.1", "the identifiers have no end point, as in early drafts")
		}
	case *LegacyBinding:
		n.at(i, "RFC 9604 §4", "a binding label is in TLV %d, not 55", e.Code())
	case *RelaxedConstraint:
		n.at(i, "RFC 8800 §5.2", "this TLV is from a draft; the RFC has DISJOINTNESS-STATUS instead")
	}
}

func (n *noter) name(i int, name string) {
	plain := strings.TrimRight(name, "\x00")
	switch {
	case name == "":
		n.at(i, "RFC 8231 §7.3.2", "the name is empty")
	case strings.ContainsFunc(plain, func(r rune) bool { return r < ' ' || r > '~' }):
		n.at(i, "RFC 8231 §7.3.2", "the name is not printable ASCII")
	case plain != name:
		n.at(i, "RFC 8231 §7.3.2", "the name's length includes a trailing NUL")
	}
}
