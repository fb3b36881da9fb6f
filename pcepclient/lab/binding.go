package lab

import (
	"net/netip"
	"slices"

	"github.com/pcepcon/pcepcon/pcepclient/wire"
)

// firstBindingLabel is where a router starts to allocate binding labels.
const firstBindingLabel = 100_000

// A bindingValue is a label or an SRv6 SID, whichever TLV carries it.
type bindingValue struct {
	label uint32
	sid   netip.Addr
}

func valueOf(tlv wire.TLV) bindingValue {
	switch t := tlv.(type) {
	case *wire.Binding:
		return bindingValue{t.Label, t.SID}
	case *wire.LegacyBinding:
		return bindingValue{label: t.Label}
	}
	return bindingValue{}
}

// readBinding gives an LSP's binding SID after a request (RFC 9604 §5). An LSP
// here has at most one, so a new one replaces the old.
func (r *router) readBinding(l *lsp, tlvs []wire.TLV) (wire.TLV, *fault) {
	binding := l.binding
	for _, tlv := range tlvs {
		standard, _ := tlv.(*wire.Binding)
		value := valueOf(tlv)
		switch _, legacy := tlv.(*wire.LegacyBinding); {
		case standard == nil && !legacy:
		case !legacy && standard.Flags&wire.BindingRemove != 0:
			if standard.Empty || l.binding == nil || value != valueOf(l.binding) {
				return nil, refusal(wire.ErrCannotRemoveBinding)
			}
			if binding == l.binding {
				binding = nil
			}
		case !legacy && standard.Empty && standard.Type > wire.BindingLabelEntry:
			return nil, refusalf(wire.ErrCannotAllocateBinding, "the router allocates only labels")
		case !legacy && standard.Empty:
			binding = &wire.Binding{Type: standard.Type, Label: r.freeLabel(l)}
		case !value.sid.IsValid() && value.label < firstFreeLabel:
			return nil, refusal(wire.ErrInvalidBinding)
		case r.binds(value, l):
			return nil, refusal(wire.ErrBindingUnavailable)
		default:
			binding = tlv
		}
	}
	return binding, nil
}

func (r *router) binds(value bindingValue, except *lsp) bool {
	return slices.ContainsFunc(r.lsps, func(l *lsp) bool { return l != except && valueOf(l.binding) == value })
}

func (r *router) freeLabel(l *lsp) uint32 {
	taken := map[uint32]bool{}
	for _, other := range r.lsps {
		if other != l {
			taken[valueOf(other.binding).label] = true
		}
	}
	label := uint32(firstBindingLabel)
	for taken[label] {
		label++
	}
	return label
}
