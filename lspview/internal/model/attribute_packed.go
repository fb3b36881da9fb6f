package model

import (
	"bytes"
	"encoding/binary"
	"net/netip"
	"slices"
)

// PackedAttributes are [Attributes] as the database keeps them: a part for each
// row of the table and one for the marks, without the empty ones at the end.
type PackedAttributes []byte

// attributeMarks are what the course of the reports says of an LSP's attributes.
type attributeMarks struct {
	// dropped are those that the router gave, and then left out.
	dropped rowSet
	// outdated are those that it has not given since it took a request to change them.
	outdated rowSet
}

// A rowSet has a bit for each row of the table.
type rowSet uint32

func (s rowSet) has(row *attribute) bool {
	return s != 0 && s&(1<<slices.Index(attributeTable[:], row)) != 0
}

// parts are the rows of a PackedAttributes, apart.
type parts [len(attributeTable)][]byte

func (p PackedAttributes) split() (all parts, marks attributeMarks) {
	for i := 0; i < len(all) && len(p) > 0; i++ {
		all[i], p = CutPart(p)
	}
	if u := Unpacker(p); len(u) > 0 {
		marks = attributeMarks{dropped: rowSet(u.Uint()), outdated: rowSet(u.Uint())}
	}
	return all, marks
}

// Unpack returns the attributes, which share no memory with p.
func (p PackedAttributes) Unpack() Attributes {
	if len(p) == 0 {
		return Attributes{}
	}
	var a Attributes
	p.UnpackInto(&a)
	return a
}

// UnpackInto is Unpack with one allocation less. The attributes must be zero.
func (p PackedAttributes) UnpackInto(a *Attributes) {
	all, marks := p.split()
	a.marks = marks
	for i, value := range all {
		if len(value) > 0 {
			attributeTable[i].unpack(value, a)
		}
	}
}

// AttributeReport is what one report does to an LSP's attributes.
type AttributeReport struct {
	Given *Attributes
	// Restates drops the constraints that it does not give.
	Restates bool
	// Asked, if not nil, is the change that the router has taken by this report.
	Asked *Attributes
}

// Merge returns what holds after a report. It builds that in buffer, which must not be p's memory.
func (p PackedAttributes) Merge(buffer []byte, r AttributeReport) PackedAttributes {
	stored, marks := p.split()
	if r.Restates && r.Given.Bandwidth == nil && len(p.part(&bandwidth)) > 0 {
		// What was in use must not stand in for the bandwidth that is dropped.
		stored[slices.Index(attributeTable[:], &actualBandwidth)] = nil
	}
	if r.Asked != nil && r.Asked.Bandwidth != nil && r.Given.ActualBandwidth != nil {
		// The intended bandwidth from before the change must not hide the one in use.
		stored[slices.Index(attributeTable[:], &bandwidth)] = nil
	}
	b, used := Packer(buffer[:0]), 0
	for i, row := range attributeTable {
		b = append(b, 0) // The part's length, which is seldom more than a byte.
		start, bit := len(b), rowSet(1)<<i
		switch {
		case row.given(r.Given):
			b = row.packMerged(b, stored[i], r.Given)
			marks.dropped &^= bit
			marks.outdated &^= bit
		case len(stored[i]) == 0:
		case r.Restates && row.restated:
			if !row.actual {
				marks.dropped |= bit
			}
		default:
			b = append(b, stored[i]...)
			if r.Asked != nil && row.given(r.Asked) && !row.alwaysReported {
				marks.outdated |= bit
			}
		}
		size := len(b) - start
		if size < 0x80 {
			b[start-1] = byte(size)
		} else {
			b = slices.Replace(b, start-1, start, binary.AppendUvarint(nil, uint64(size))...)
		}
		if size > 0 {
			used = len(b)
		}
	}
	if marks != (attributeMarks{}) {
		return PackedAttributes(b.Uint(uint32(marks.dropped)).Uint(uint32(marks.outdated)))
	}
	return PackedAttributes(b[:used])
}

func (row *attribute) packMerged(p Packer, stored Unpacker, reported *Attributes) Packer {
	if row.merge != nil {
		return row.merge(p, stored, reported)
	}
	return row.pack(p, reported)
}

// Edited reports whether next differs from p in more than what the router measures.
func (p PackedAttributes) Edited(next PackedAttributes) bool {
	return !bytes.Equal(p, next) && slices.ContainsFunc(attributeTable[:], func(row *attribute) bool {
		return !row.actual && !bytes.Equal(p.part(row), next.part(row))
	})
}

func (p PackedAttributes) part(row *attribute) (value Unpacker) {
	for i := 0; len(p) > 0; i++ {
		value, p = CutPart(p)
		if attributeTable[i] == row {
			return value
		}
	}
	return nil
}

// Bandwidth is the intended bandwidth, else the actual one, else zero.
func (p PackedAttributes) Bandwidth() float64 {
	for _, row := range [...]*attribute{&bandwidth, &actualBandwidth} {
		if u := p.part(row); len(u) > 0 {
			return u.Float()
		}
	}
	return 0
}

// Policy returns what identifies the LSP's SR Policy, if it is in one.
func (p PackedAttributes) Policy() (color uint32, endpoint netip.Addr, ok bool) {
	u := p.part(&policy)
	if len(u) == 0 {
		return 0, netip.Addr{}, false
	}
	return u.Uint(), u.Addr(), true
}

// GivesAny reports whether any attribute is given.
func GivesAny(a *Attributes) bool {
	for _, row := range &attributeTable {
		if row.given(a) {
			return true
		}
	}
	return false
}
