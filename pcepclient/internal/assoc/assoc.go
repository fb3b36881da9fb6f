// Package assoc converts between ASSOCIATION objects and the database's
// memberships (RFC 8697 §6.1, RFC 8800 §5.2), and checks what an Open says of them.
package assoc

import (
	"encoding/binary"
	"encoding/hex"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/wire"
)

// Membership reads an object of any association type.
func Membership(o *wire.Association) lspview.Association {
	m := lspview.Association{
		GroupKey: lspview.GroupKey{Type: uint16(o.Type), ID: o.ID, Source: o.Source},
		Remove:   o.Flags.Has(wire.AssociationRemove),
	}
	if global := wire.Find[*wire.GlobalSource](o.TLVs); global != nil {
		m.GlobalSource = hex.EncodeToString(binary.BigEndian.AppendUint32(nil, global.Source))
	}
	if extended := wire.Find[*wire.ExtendedID](o.TLVs); extended != nil {
		m.ExtendedID = hex.EncodeToString(extended.ID)
	}
	if config := wire.Find[*wire.DisjointConfig](o.TLVs); config != nil {
		has := config.Flags.Has
		m.Shortest = has(wire.DisjointShortest)
		m.Disjointness = lspview.Disjointness{
			Link: has(wire.DisjointLink), Node: has(wire.DisjointNode), SRLG: has(wire.DisjointSRLG), Strict: has(wire.DisjointStrict),
		}
	}
	// RFC 8800 §5.3: only the first function counts.
	if list := wire.Find[*wire.ObjectiveList](o.TLVs); list != nil && len(list.Functions) > 0 {
		m.Objective = uint16(list.Functions[0])
	}
	return m
}

// In returns the membership that a group's own settings give an LSP.
func In(g lspview.Group, shortest bool) lspview.Association {
	return lspview.Association{GroupKey: g.GroupKey, Disjointness: g.Disjointness, Objective: g.Objective, Shortest: shortest}
}

// Object writes a membership of a disjoint group.
func Object(m lspview.Association) *wire.Association {
	o := &wire.Association{Type: wire.AssociationDisjoint, ID: m.ID, Source: m.Source}
	if m.Remove {
		o.Flags = wire.AssociationRemove
	}
	if global, err := hex.DecodeString(m.GlobalSource); err == nil && len(global) == 4 {
		o.TLVs = append(o.TLVs, &wire.GlobalSource{Source: binary.BigEndian.Uint32(global)})
	}
	if extended, err := hex.DecodeString(m.ExtendedID); err == nil && len(extended) > 0 {
		o.TLVs = append(o.TLVs, &wire.ExtendedID{ID: extended})
	}
	o.TLVs = append(o.TLVs, &wire.DisjointConfig{Flags: flags(m.Disjointness, m.Shortest)})
	if m.Objective != 0 {
		o.TLVs = append(o.TLVs, &wire.ObjectiveList{Functions: []wire.ObjectiveCode{wire.ObjectiveCode(m.Objective)}})
	}
	return o
}

// Status returns the TLV that says what computed paths achieve. Its T flag is always clear.
func Status(met lspview.Disjointness, shortest bool) *wire.DisjointStatus {
	return &wire.DisjointStatus{Flags: flags(met, shortest) &^ wire.DisjointStrict}
}

func flags(d lspview.Disjointness, shortest bool) (all wire.DisjointFlags) {
	for flag, set := range map[wire.DisjointFlags]bool{
		wire.DisjointLink: d.Link, wire.DisjointNode: d.Node, wire.DisjointSRLG: d.SRLG,
		wire.DisjointStrict: d.Strict, wire.DisjointShortest: shortest,
	} {
		if set {
			all |= flag
		}
	}
	return all
}
