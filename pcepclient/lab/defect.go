package lab

import (
	"slices"

	"github.com/pcepcon/pcepcon/pcepclient/wire"
)

// A defect is one way in which a router breaks the RFCs, for testing a PCE or a checker.
type defect choice

const (
	// It does not answer.
	ignoresAdd    defect = "ignores-add"
	ignoresPrune  defect = "ignores-prune"
	ignoresResync defect = "ignores-resync"
	ignoresDelete defect = "ignores-delete"

	// It answers, but does something else.
	keepsPrunedLeaf defect = "keeps-pruned-leaf"
	keepsOldPath    defect = "keeps-old-path"
	keepsAttributes defect = "keeps-attributes"
	dropsOldLeaves  defect = "drops-old-leaves"
	dropsGroup      defect = "drops-group"
	dropsFlow       defect = "drops-flow"
	neverUp         defect = "never-up"

	// Its reports are wrong.
	noSRPID          defect = "no-srp-id"
	noName           defect = "no-name"
	noCreateFlag     defect = "no-create-flag"
	noDelegateFlag   defect = "no-delegate-flag"
	noS2LS           defect = "no-s2ls"
	statusMismatch   defect = "status-mismatch"    // The tree is down, and its leaves are up.
	keepsOldInstance defect = "keeps-old-instance" // No removal ends a make-before-break.
	partialResync    defect = "partial-resync"     // A resync reports only one leaf of a tree.
)

var defects = []defect{
	ignoresAdd, ignoresPrune, ignoresResync, ignoresDelete, keepsPrunedLeaf, keepsOldPath, keepsAttributes, dropsOldLeaves, dropsGroup,
	dropsFlow, neverUp, noSRPID, noName, noCreateFlag, noDelegateFlag, noS2LS, statusMismatch, keepsOldInstance, partialResync,
}

func (d *defect) UnmarshalText(text []byte) error { return (*choice)(d).UnmarshalText(text) }

func (d defect) check() error {
	if d == "" {
		return nil
	}
	var names []string
	for _, known := range defects {
		names = append(names, string(known))
	}
	return oneOf("defect", string(d), names)
}

func (d defect) ignores(q request) bool {
	names := func(t wire.LeafType) bool {
		return q.kind == wire.MsgUpdate && slices.ContainsFunc(q.Groups, func(g wire.LeafGroup) bool { return g.Type == t })
	}
	switch d {
	case ignoresAdd:
		return names(wire.LeafAdd)
	case ignoresPrune:
		return names(wire.LeafRemove)
	case ignoresResync:
		return q.LSP.Flags.Has(wire.LSPSync)
	case ignoresDelete:
		return q.SRP.Flags.Has(wire.SRPRemove)
	}
	return false
}

// distortChange alters what an update asked for.
func (d defect) distortChange(l *lsp, c *change) {
	switch d {
	case keepsPrunedLeaf:
		c.keep, c.prune = append(c.keep, c.prune...), nil
	case keepsOldPath:
		for i, to := range c.paths {
			if old := l.byAddr[to.Addr]; old != nil {
				c.paths[i].Path = old.intended
			}
		}
	case keepsAttributes:
		c.settings.attributes = l.attributes
	case dropsGroup:
		c.settings.associations = l.associations
	case dropsFlow:
		c.settings.flows = l.flows
	case dropsOldLeaves: // It takes an update that adds a leaf for the whole tree.
		if len(c.paths) > 0 && l.byAddr[c.paths[0].Addr] == nil && len(c.keep)+len(c.prune) == 0 && len(c.paths) == 1 {
			for _, leaf := range l.leaves {
				c.prune = append(c.prune, leaf.addr)
			}
		}
	}
}

func (d defect) distortReport(e *wire.Entry, n *reportParts) {
	switch d {
	case noSRPID:
		if e.SRP != nil {
			e.SRP.ID = 0
		}
	case noName:
		e.LSP.TLVs = slices.DeleteFunc(e.LSP.TLVs, func(t wire.TLV) bool { return t.Code() == wire.TLVSymbolicName })
	case noCreateFlag:
		e.LSP.Flags &^= wire.LSPCreate
	case noDelegateFlag:
		e.LSP.Flags &^= wire.LSPDelegate
	case noS2LS:
		for i := range e.Groups {
			e.Groups[i].S2LS = nil
		}
	case statusMismatch:
		if len(e.Groups) > 0 {
			e.LSP.Status = wire.StatusDown
		}
	case partialResync:
		if resync := n.cause.Entry != nil && n.cause.LSP.Flags.Has(wire.LSPSync); resync && len(e.Groups) > 0 {
			g := e.Groups[0]
			g.Leaves, g.Intended, g.Actual = g.Leaves[:1], g.Intended[:min(1, len(g.Intended))], g.Actual[:min(1, len(g.Actual))]
			e.Groups = []wire.LeafGroup{g}
		}
	}
}
