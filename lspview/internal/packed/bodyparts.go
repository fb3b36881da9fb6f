package packed

import (
	"net/netip"
	"slices"

	"github.com/pcepcon/pcepcon/lspview/internal/model"
)

// This file packs each kind of value into its part of a body, and reads it back.

// PutAttributes merges in the attributes of a report.
func (d *Editor) PutAttributes(r model.AttributeReport) {
	d.put(PartAttributes, model.PackedAttributes(d.Parts[PartAttributes]).Merge(d.empty(PartAttributes), r))
}

// AttributesChanged leaves out what the router only measures, such as a delay, which may differ in every report.
func (d *Editor) AttributesChanged() bool {
	return d.Old.Attributes().Edited(d.Parts[PartAttributes])
}

func (b Body) Attributes() model.PackedAttributes { return b.Part(PartAttributes) }

// Identifies reports whether identifiers name one instance. All zeros stand for every instance (RFC 8231 §7.3.1).
func Identifies(ids *model.Identifiers) bool {
	return ids.LSPID != 0 || ids.TunnelID != 0 || ids.P2MPID != 0 || model.Usable(ids.Sender) || model.Usable(ids.Endpoint)
}

// PutEnds stores the identifiers and end points that a report gives.
func (d *Editor) PutEnds(r *model.Report) {
	ids := &r.Identifiers
	if Identifies(ids) {
		d.put(partIdentifiers, d.empty(partIdentifiers).Addr(ids.Endpoint).Addr(ids.Sender).
			Uint(uint32(ids.LSPID)).Uint(uint32(ids.TunnelID)).Addr(ids.ExtendedTunnelID).Uint(ids.P2MPID))
	}
	d.putEnd(PartSource, r.Source, ids.Sender)
	d.putEnd(partDestination, r.Destination, ids.Endpoint)
}

func (d *Editor) putEnd(p part, end, identified netip.Addr) {
	switch {
	case !model.Usable(end):
	case end == identified:
		d.Parts[p] = nil
	default:
		d.put(p, d.empty(p).Addr(end))
	}
}

func (b Body) Identifiers() model.Identifiers {
	u := model.Unpacker(b.Part(partIdentifiers))
	if len(u) == 0 {
		return model.Identifiers{}
	}
	return model.Identifiers{Endpoint: u.Addr(), Sender: u.Addr(), LSPID: uint16(u.Uint()), TunnelID: uint16(u.Uint()),
		ExtendedTunnelID: u.Addr(), P2MPID: u.Uint()}
}

// HasP2MPID spares most LSPs the unpacking. The P2MP ID comes last, and only zero ends in a zero byte.
func (b Body) HasP2MPID() bool {
	ids := b.Part(partIdentifiers)
	return len(ids) > 0 && ids[len(ids)-1] != 0
}

func (b Body) Source() netip.Addr {
	if u := model.Unpacker(b.Part(PartSource)); len(u) > 0 {
		return u.Addr()
	}
	if sender := b.Identifiers().Sender; model.Usable(sender) {
		return sender
	}
	return netip.Addr{}
}

// Destination is where a point-to-point LSP ends, by the best evidence there is.
func (b Body) Destination() netip.Addr {
	for _, p := range [...]part{partDestination, partIdentifiers} {
		if u := model.Unpacker(b.Part(p)); len(u) > 0 {
			if end := u.Addr(); model.Usable(end) {
				return end
			}
		}
	}
	if _, end, _ := b.Attributes().Policy(); model.Usable(end) {
		return end
	}
	return Unpack(b.Paths().Route()).End()
}

// PutFailure keeps the last error given for as long as the LSP is not whole again.
func (d *Editor) PutFailure(f *model.Failure, at model.Timestamp, troubled bool) {
	if *f != (model.Failure{}) {
		d.put(partFailure, d.empty(partFailure).Float(float64(at)).Uint(f.Code).Addr(f.RSVPNode).
			Uint(uint32(f.RSVPCode)).Uint(uint32(f.RSVPValue)).Text(model.CleanName(f.RSVPText)))
	} else if !troubled {
		d.Parts[partFailure] = nil
	}
}

func (b Body) Failure() model.Failure {
	f, _ := b.FailureAt()
	return f
}

// FailureAt also says about when the failure was last reported.
func (b Body) FailureAt() (model.Failure, model.Timestamp) {
	u := model.Unpacker(b.Part(partFailure))
	if len(u) == 0 {
		return model.Failure{}, 0
	}
	at := model.Timestamp(u.Float())
	return model.Failure{Code: u.Uint(), RSVPNode: u.Addr(), RSVPCode: uint8(u.Uint()), RSVPValue: uint16(u.Uint()), RSVPText: u.Text()}, at
}

func (d *Editor) PutAssociations(all []model.Association) {
	b := d.empty(PartAssociations)
	for _, a := range all {
		flags := a.Disjointness
		b = b.Uint(uint32(a.Type)).Uint(uint32(a.ID)).Addr(a.Source).Text(a.GlobalSource).Text(a.ExtendedID).
			Uint(uint32(a.Objective)).Bits(flags.Link, flags.Node, flags.SRLG, flags.Strict, a.Shortest)
	}
	d.put(PartAssociations, b)
}

// UnpackAssociations reads that part of a body.
func UnpackAssociations(u model.Unpacker) (all []model.Association) {
	for len(u) > 0 {
		var a model.Association
		a.GroupKey = model.GroupKey{Type: uint16(u.Uint()), ID: uint16(u.Uint()), Source: u.Addr(), GlobalSource: u.Text(), ExtendedID: u.Text()}
		a.Objective = uint16(u.Uint())
		flags := &a.Disjointness
		u.Bits(&flags.Link, &flags.Node, &flags.SRLG, &flags.Strict, &a.Shortest)
		all = append(all, a)
	}
	return all
}

// ForNewInstance returns what a new instance starts from: all but the paths and the failure.
// A router need not repeat attributes and associations that have not changed. But a sync
// may give an older instance last, and that never was in the groups of the newer.
func (d *Editor) ForNewInstance(from Body, isNewer bool) Body {
	d.Load(from)
	if !isNewer {
		d.Parts[PartAssociations] = nil
	}
	d.PutPaths(Paths{})
	d.Parts[partFailure], d.Parts[PartUnmatched] = nil, nil
	return d.Body(nil)
}

func (d *Editor) PutPaths(p Paths) {
	d.Parts[PartIntended], d.Parts[PartRecorded], d.Parts[PartLastKnown] = p.Intended, p.Recorded, p.thirdPart()
}

// maxUnmatchedBytes bounds what a tree keeps of paths that are no leaf's.
const maxUnmatchedBytes = 16 << 10

// AddUnmatched appends paths, as far as there is room.
func (d *Editor) AddUnmatched(paths []model.UnmatchedPath) {
	if len(paths) == 0 {
		return
	}
	b := append(d.empty(PartUnmatched), d.Parts[PartUnmatched]...)
	for _, p := range paths {
		if len(b) < maxUnmatchedBytes {
			b = model.AppendPart(b.Bits(p.Recorded, p.Detached), p.Path.AppendPacked(nil))
		}
	}
	d.put(PartUnmatched, b)
}

func (b Body) Unmatched() (all []model.UnmatchedPath) {
	for u := model.Unpacker(b.Part(PartUnmatched)); len(u) > 0; {
		var p model.UnmatchedPath
		u.Bits(&p.Recorded, &p.Detached)
		var hops []byte
		hops, u = model.CutPart(u)
		p.Path = Unpack(hops)
		all = append(all, p)
	}
	return all
}

// WithoutAssociation returns the body of an LSP that has left a group.
func (b Body) WithoutAssociation(key model.GroupKey) Body {
	var d Editor
	d.Load(b)
	all := UnpackAssociations(d.Parts[PartAssociations])
	d.PutAssociations(slices.DeleteFunc(all, func(a model.Association) bool { return a.GroupKey == key }))
	return d.Body(b)
}
