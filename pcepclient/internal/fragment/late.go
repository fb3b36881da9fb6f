package fragment

import (
	"iter"
	"net/netip"
	"slices"

	"github.com/pcepcon/pcepcon/pcepclient/wire"
)

// maxMentions bounds what is remembered of a report that was dropped.
const maxMentions = 64

// A likeness tells the late rest of a report from a new report about its LSP.
// Both have the same PLSP-ID, and nothing marks a last fragment (RFC 8623 §8.1).
type likeness struct {
	heading  heading // of the latest fragment
	mentions []mention
}

// A heading is what all the fragments of one report have in common.
type heading struct {
	srpID uint32
	lspID uint16
	sync  bool
}

// A mention is a leaf in a report, which may name it once for each sort of path.
type mention struct {
	leaf   netip.Addr
	actual bool
}

func headingOf(e *wire.Entry) heading {
	h := heading{sync: e.LSP.Flags.Has(wire.LSPSync)}
	if e.SRP != nil {
		h.srpID = e.SRP.ID
	}
	if ids := wire.Find[*wire.P2MPIdentifiers](e.LSP.TLVs); ids != nil {
		h.lspID = ids.LSPID
	}
	return h
}

func mentionsOf(e *wire.Entry) iter.Seq[mention] {
	return func(yield func(mention) bool) {
		for _, g := range e.Groups {
			for _, leaf := range g.Leaves {
				if !yield(mention{leaf, len(g.Actual) > 0}) {
					return
				}
			}
		}
	}
}

func (l *likeness) remember(e *wire.Entry) {
	l.heading = headingOf(e)
	for m := range mentionsOf(e) {
		if len(l.mentions) == maxMentions {
			return
		}
		l.mentions = append(l.mentions, m)
	}
}

// givesWayTo reports whether e is a new report, and no part of the one that failed.
func (s *series) givesWayTo(e *wire.Entry) bool {
	switch {
	case e.LSP.Flags.Has(wire.LSPRemove):
		return true // The leaves of a tree that is gone do not matter.
	case !s.overdue:
		return false
	case !e.P2MP() || headingOf(e) != s.heading:
		return true
	}
	for m := range mentionsOf(e) {
		if slices.Contains(s.mentions, m) {
			return true
		}
	}
	return false
}
