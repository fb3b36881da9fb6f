package model

import (
	"bytes"
	"slices"
	"strings"
)

// This file is what follows from attributeTable. It names no attribute.

// Setting is an attribute, or a part of one, in words. Value is empty if it is not set.
type Setting struct{ Name, Value string }

// Settings lists what an operator can set, under the same names in the same order for any LSP.
func (a Attributes) Settings() (all []Setting) {
	for _, row := range attributeTable {
		for _, w := range row.settings {
			all = append(all, row.word(w, &a))
		}
	}
	return all
}

// Details has a line for each attribute, as the page of an LSP shows it.
func (a Attributes) Details() (all []Setting) {
	for _, row := range attributeTable {
		all = append(all, row.word(row.detail, &a))
	}
	return all
}

func (row *attribute) word(w wording, a *Attributes) Setting {
	if !row.given(a) {
		return Setting{Name: w.name}
	}
	return Setting{w.name, w.value(a)}
}

// ChangedFrom returns what a request must bring about to turn before into a.
func (a Attributes) ChangedFrom(before Attributes) Attributes {
	return pick(func(row *attribute) Attributes {
		switch {
		case row.actual || row.same(&before, &a):
			return Attributes{}
		case row.change != nil:
			return row.change(&before, &a)
		}
		return a
	})
}

// Reverted returns a without the change from before to after. What that change did not touch stays.
func (a Attributes) Reverted(before, after Attributes) Attributes {
	return pick(func(row *attribute) Attributes {
		switch {
		case row.actual || row.same(&before, &after):
			return a
		case row.revert != nil:
			return row.revert(&a, &before, &after)
		}
		return before
	})
}

// Or returns a router's attributes, completed by what it once confirmed. That
// fills in those that it does not report, but not those that it has dropped.
func (a Attributes) Or(confirmed Attributes) Attributes {
	return pick(func(row *attribute) Attributes {
		current := row.given(&a) && !a.marks.outdated.has(row)
		if current || row.actual || row.alwaysReported || a.marks.dropped.has(row) || !row.given(&confirmed) {
			return a
		}
		return confirmed
	})
}

// Differences says how reported attributes differ from a, as in "objective spt
// instead of mct". It passes over an attribute that a lacks, or
// that is not reported and need not be.
func (a Attributes) Differences(reported Attributes) (all []string) {
	for _, row := range attributeTable {
		if reported.marks.dropped.has(row) && row.given(&a) && !row.isDefault(&a) {
			all = append(all, "no "+strings.ToLower(row.detail.name))
		}
		if row.actual || reported.marks.outdated.has(row) || !row.given(&a) || !row.given(&reported) && !row.mustBeEchoed {
			continue
		}
		if difference := row.differs(&a, &reported); difference != "" {
			all = append(all, difference)
		}
	}
	return all
}

// isDefault reports whether a value means the same as none. Undo spells such values out.
func (row *attribute) isDefault(a *Attributes) bool {
	var none Attributes
	return row.revert != nil && row.same(a, new(row.revert(&none, &none, &none)))
}

// SignalsBandwidth reports whether an answer has, as its actual bandwidth, the one that was asked. asked may be nil.
func SignalsBandwidth(asked, answer *Attributes) bool {
	if asked == nil || asked.Bandwidth == nil || answer.ActualBandwidth == nil {
		return false
	}
	return bandwidth.differs(asked, &Attributes{Bandwidth: answer.ActualBandwidth}) == ""
}

// GivesIntended reports whether a report carries intended attributes, and so drops those that it leaves out.
func GivesIntended(a *Attributes) bool {
	return slices.ContainsFunc(attributeTable[:], func(row *attribute) bool { return row.restated && !row.actual && row.given(a) })
}

// LeavesOut reports whether an answer is silent on something asked that a router need not report.
func LeavesOut(asked, answer Attributes) bool {
	return slices.ContainsFunc(attributeTable[:], func(row *attribute) bool {
		return !row.alwaysReported && row.given(&asked) && !row.given(&answer)
	})
}

// CloneAttributes returns a copy that shares no memory with a.
func CloneAttributes(a Attributes) Attributes { return pick(func(*attribute) Attributes { return a }) }

// pick copies each attribute from where source says.
func pick(source func(*attribute) Attributes) (picked Attributes) {
	for _, row := range attributeTable {
		if from := source(row); row.given(&from) {
			row.unpack(Unpacker(row.pack(nil, &from)), &picked)
		}
	}
	return picked
}

func (row *attribute) same(a, b *Attributes) bool {
	if !row.given(a) || !row.given(b) {
		return row.given(a) == row.given(b)
	}
	return bytes.Equal(row.pack(nil, a), row.pack(nil, b))
}
