// Package packed stores paths, leaves and attributes as bytes, so that a million
// LSPs leave the collector few pointers to follow.
package packed

import (
	"github.com/pcepcon/pcepcon/lspview/internal/model"
)

// Body is a run of parts, each after its length. A part that is absent is
// empty. A body is never changed, only replaced, so readers may keep one after
// they let go of the lock.
type Body []byte

// part names one of the parts of a body.
type part int

// The parts of an LSP's body. That of a leaf has only the first three.
const (
	PartIntended part = iota
	PartRecorded
	PartLastKnown // Or the protection of the recorded path.
	partIdentifiers
	PartSource      // Only where the identifiers do not give it.
	partDestination // Likewise.
	partFailure
	PartAttributes
	PartAssociations
	PartUnmatched
	partCount
)

func (b Body) Part(p part) (value []byte) {
	for range p + 1 {
		if len(b) == 0 {
			return nil
		}
		value, b = model.CutPart(b)
	}
	return value
}

func (b Body) Paths() (p Paths) {
	p.Intended, b = model.CutPart(b)
	p.Recorded, b = model.CutPart(b)
	third, _ := model.CutPart(b)
	p.setThirdPart(third)
	return p
}

// Editor is a body being edited.
type Editor struct {
	Old     Body
	Parts   [partCount][]byte
	buffers [partCount][]byte
	joined  []byte
}

func (d *Editor) Load(b Body) {
	d.Old = b
	for p := range d.Parts {
		d.Parts[p], b = model.CutPart(b)
	}
}

// empty returns a buffer in which to build a part for put.
func (d *Editor) empty(p part) model.Packer { return d.buffers[p][:0] }

func (d *Editor) put(p part, value []byte) { d.Parts[p], d.buffers[p] = value, value }

// Changed reports whether a part differs from what was loaded.
func (d *Editor) Changed(p part) bool { return string(d.Old.Part(p)) != string(d.Parts[p]) }

// Joined returns the bytes of the edited body, which are valid until the next edit.
func (d *Editor) Joined() []byte {
	parts := d.Parts[:]
	for len(parts) > 0 && len(parts[len(parts)-1]) == 0 {
		parts = parts[:len(parts)-1]
	}
	b := d.joined[:0]
	for _, value := range parts {
		b = model.AppendPart(b, value)
	}
	d.joined = b
	return b
}

// Body returns the edited body, which is old itself if nothing changed.
func (d *Editor) Body(old Body) Body {
	b := d.Joined()
	if string(b) == string(old) {
		return old
	}
	return append(make(Body, 0, len(b)), b...)
}
