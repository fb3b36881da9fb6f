package lspview

import (
	"net/netip"
	"slices"
)

// This file packs each kind of value into its part of a body, and reads it back.

const maxMetrics = 16

func (d *draft) putAttributes(a *Attributes) {
	if a.Bandwidth != nil {
		d.put(partBandwidth, packer(d.empty(partBandwidth)).float(*a.Bandwidth))
	}
	if a.ActualBandwidth != nil {
		d.put(partActualBandwidth, packer(d.empty(partActualBandwidth)).float(*a.ActualBandwidth))
	}
	if p := a.Priorities; p != nil {
		d.put(partPriorities, packer(d.empty(partPriorities)).uint(uint32(p.Setup)).uint(uint32(p.Hold)).
			uint(p.ExcludeAny).uint(p.IncludeAny).uint(p.IncludeAll).bits(p.LocalProtection))
	}
	if len(a.Metrics) > 0 {
		b := packer(d.empty(partMetrics))
		for _, m := range a.Metrics[:min(len(a.Metrics), maxMetrics)] {
			b = b.uint(uint32(m.Type)).float(float64(m.Value)).bits(m.Bound, m.Computed)
		}
		d.put(partMetrics, b)
	}
	if b := a.Binding; b != nil && *b == (Binding{}) {
		d.parts[partBinding] = nil
	} else if b != nil {
		d.put(partBinding, packer(d.empty(partBinding)).uint(b.Label).addr(b.SID))
	}
	if a.Objective != 0 {
		d.put(partObjective, packer(d.empty(partObjective)).uint(uint32(a.Objective)))
	}
	if p := a.Policy; p != nil {
		d.put(partPolicy, packer(d.empty(partPolicy)).uint(p.Color).uint(p.Preference).addr(p.Endpoint).
			text(plainName(p.Name)).text(plainName(p.CandidatePath)).
			uint(uint32(p.Candidate.Origin)).uint(p.Candidate.ASN).addr(p.Candidate.Originator).uint(p.Candidate.Discriminator))
	}
}

func (b body) attributes() (a Attributes) {
	if u := unpacker(b.part(partBandwidth)); len(u) > 0 {
		a.Bandwidth = new(u.float())
	}
	if u := unpacker(b.part(partActualBandwidth)); len(u) > 0 {
		a.ActualBandwidth = new(u.float())
	}
	if u := unpacker(b.part(partPriorities)); len(u) > 0 {
		a.Priorities = &Priorities{Setup: uint8(u.uint()), Hold: uint8(u.uint()),
			ExcludeAny: u.uint(), IncludeAny: u.uint(), IncludeAll: u.uint()}
		u.bits(&a.Priorities.LocalProtection)
	}
	a.Metrics = unpackMetrics(b.part(partMetrics))
	if u := unpacker(b.part(partBinding)); len(u) > 0 {
		a.Binding = &Binding{Label: u.uint(), SID: u.addr()}
	}
	if u := unpacker(b.part(partObjective)); len(u) > 0 {
		a.Objective = uint16(u.uint())
	}
	if u := unpacker(b.part(partPolicy)); len(u) > 0 {
		a.Policy = &Policy{Color: u.uint(), Preference: u.uint(), Endpoint: u.addr(), Name: u.text(), CandidatePath: u.text(),
			Candidate: CandidateID{Origin: uint8(u.uint()), ASN: u.uint(), Originator: u.addr(), Discriminator: u.uint()}}
	}
	return a
}

func unpackMetrics(u unpacker) (all []Metric) {
	for len(u) > 0 {
		m := Metric{Type: uint8(u.uint()), Value: float32(u.float())}
		u.bits(&m.Bound, &m.Computed)
		all = append(all, m)
	}
	return all
}

// attributesChanged leaves out what the router only measures, such as a delay, which may differ in every report.
func (d *draft) attributesChanged() bool {
	intended := func(part []byte) []Metric {
		return slices.DeleteFunc(unpackMetrics(part), func(m Metric) bool { return m.Computed && !m.Bound })
	}
	return d.changed(partBandwidth, partPriorities) || d.changed(partBinding, partPolicy) ||
		d.changed(partMetrics, partMetrics) && !slices.Equal(intended(d.old[partMetrics]), intended(d.parts[partMetrics]))
}

// bandwidth is the intended bandwidth, else the actual one, else zero.
func (b body) bandwidth() float64 {
	u := unpacker(b.part(partBandwidth))
	if len(u) == 0 {
		if u = b.part(partActualBandwidth); len(u) == 0 {
			return 0
		}
	}
	return u.float()
}

func (b body) color() (color uint32, ok bool) {
	u := unpacker(b.part(partPolicy))
	if len(u) == 0 {
		return 0, false
	}
	return u.uint(), true
}

// usable is false for the zero address that stands for "none" on the wire.
func usable(a netip.Addr) bool { return a.IsValid() && !a.IsUnspecified() }

func (ids *Identifiers) given() bool {
	return ids.LSPID != 0 || ids.TunnelID != 0 || ids.P2MPID != 0 || usable(ids.Sender) || usable(ids.Endpoint)
}

// putEnds stores the identifiers and end points that a report gives.
func (d *draft) putEnds(r *Report) {
	ids := &r.Identifiers
	if ids.given() {
		d.put(partIdentifiers, packer(d.empty(partIdentifiers)).addr(ids.Endpoint).addr(ids.Sender).
			uint(uint32(ids.LSPID)).uint(uint32(ids.TunnelID)).addr(ids.ExtendedTunnelID).uint(ids.P2MPID))
	}
	d.putEnd(partSource, r.Source, ids.Sender)
	d.putEnd(partDestination, r.Destination, ids.Endpoint)
}

func (d *draft) putEnd(p part, end, identified netip.Addr) {
	switch {
	case !usable(end):
	case end == identified:
		d.parts[p] = nil
	default:
		d.put(p, packer(d.empty(p)).addr(end))
	}
}

func (b body) identifiers() Identifiers {
	u := unpacker(b.part(partIdentifiers))
	if len(u) == 0 {
		return Identifiers{}
	}
	return Identifiers{Endpoint: u.addr(), Sender: u.addr(), LSPID: uint16(u.uint()), TunnelID: uint16(u.uint()),
		ExtendedTunnelID: u.addr(), P2MPID: u.uint()}
}

func (b body) source() netip.Addr {
	if u := unpacker(b.part(partSource)); len(u) > 0 {
		return u.addr()
	}
	if sender := b.identifiers().Sender; usable(sender) {
		return sender
	}
	return netip.Addr{}
}

// destination is where a point-to-point LSP ends, by the best evidence there is.
func (b body) destination() netip.Addr {
	for _, p := range [...]part{partDestination, partIdentifiers} {
		if u := unpacker(b.part(p)); len(u) > 0 {
			if end := u.addr(); usable(end) {
				return end
			}
		}
	}
	if u := unpacker(b.part(partPolicy)); len(u) > 0 {
		_, _ = u.uint(), u.uint() // The colour and the preference.
		if end := u.addr(); usable(end) {
			return end
		}
	}
	return unpack(b.paths().route()).End()
}

// putFailure keeps the last error given for as long as the LSP is not whole again.
func (d *draft) putFailure(f *Failure, at stamp, troubled bool) {
	if *f != (Failure{}) {
		d.put(partFailure, packer(d.empty(partFailure)).float(float64(at)).uint(f.Code).addr(f.RSVPNode).
			uint(uint32(f.RSVPCode)).uint(uint32(f.RSVPValue)).text(plainName(f.RSVPText)))
	} else if !troubled {
		d.parts[partFailure] = nil
	}
}

func (b body) failure() Failure {
	f, _ := b.failureAt()
	return f
}

// failureAt also says about when the failure was last reported.
func (b body) failureAt() (Failure, stamp) {
	u := unpacker(b.part(partFailure))
	if len(u) == 0 {
		return Failure{}, 0
	}
	at := stamp(u.float())
	return Failure{Code: u.uint(), RSVPNode: u.addr(), RSVPCode: uint8(u.uint()), RSVPValue: uint16(u.uint()), RSVPText: u.text()}, at
}

func (d *draft) putAssociations(all []Association) {
	b := packer(d.empty(partAssociations))
	for _, a := range all {
		flags := a.Disjointness
		b = b.uint(uint32(a.Type)).uint(uint32(a.ID)).addr(a.Source).text(a.GlobalSource).text(a.ExtendedID).
			uint(uint32(a.Objective)).bits(flags.Link, flags.Node, flags.SRLG, flags.Strict, a.Shortest)
	}
	d.put(partAssociations, b)
}

func unpackAssociations(u unpacker) (all []Association) {
	for len(u) > 0 {
		var a Association
		a.GroupKey = GroupKey{Type: uint16(u.uint()), ID: uint16(u.uint()), Source: u.addr(), GlobalSource: u.text(), ExtendedID: u.text()}
		a.Objective = uint16(u.uint())
		flags := &a.Disjointness
		u.bits(&flags.Link, &flags.Node, &flags.SRLG, &flags.Strict, &a.Shortest)
		all = append(all, a)
	}
	return all
}
