package check

import (
	"fmt"
	"net/netip"
	"slices"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/change"
	"github.com/pcepcon/pcepcon/pcepclient/wire"
)

const (
	stepCreate    = "create"
	stepAdd       = "add"
	stepPrune     = "prune"
	stepAddAgain  = "add-again"
	stepMove      = "move"
	stepAttribute = "attribute"
	stepFlow      = "flow"
	stepGroup     = "group"
	stepResync    = "resync"
	stepDelete    = "delete"
)

func sections(tree, p2p string) map[lspview.Kind]string {
	return map[lspview.Kind]string{lspview.P2MP: tree, lspview.P2P: p2p}
}

var steps = []struct {
	name    string
	section map[lspview.Kind]string
	run     func(*Check, attemptContext) verdict
}{
	{stepCreate, sections("RFC 8623 §5.6.3.1", "RFC 8281 §5.3"), (*Check).create},
	{stepAdd, sections("RFC 8623 §5.6.3.3", "RFC 8623 §5.6.3.3"), (*Check).add},
	{stepPrune, sections("RFC 8623 §5.6.3.3", "RFC 8623 §5.6.3.3"), (*Check).prune},
	// With all its leaves, the later updates of a tree hold SEROs and shared END-POINTS objects.
	{stepAddAgain, sections("RFC 8623 §5.6.3.3", "RFC 8623 §5.6.3.3"), (*Check).add},
	{stepMove, sections("RFC 8623 §6.2", "RFC 8231 §6.2"), (*Check).move},
	{stepAttribute, sections("RFC 8623 §6.2", "RFC 8231 §6.2"), (*Check).changeAttribute},
	{stepFlow, sections("RFC 9168 §8", "RFC 9168 §8"), (*Check).addFlow},
	{stepGroup, sections("RFC 8800 §5.1", "RFC 8800 §5.1"), (*Check).joinGroup},
	{stepResync, sections("RFC 8232 §6.2", "RFC 8232 §6.2"), (*Check).resync},
	{stepDelete, sections("RFC 8623 §5.6.3.2", "RFC 8281 §5.4"), (*Check).delete},
}

type verdict struct {
	result Result
	detail string
}

func skip(why string) verdict { return verdict{Skipped, why} }

func fail(format string, args ...any) verdict { return verdict{Fail, fmt.Sprintf(format, args...)} }

// scratchFlow is made of numbers that are kept for documentation, so no traffic matches it.
const scratchFlow = "192.0.2.1,233.252.0.1,rd=64496:1"

const noLeaves = "a point-to-point LSP has no leaves"

func (c *Check) create(ctx attemptContext) verdict {
	leaves := c.scratch.leaves
	if c.scratch.kind == lspview.P2MP {
		leaves = leaves[:len(leaves)-1]
	}
	v := c.try(ctx, c.creation(leaves))
	l, err := c.lsp(ctx)
	c.scratch.usable = err == nil && l.Delegated && l.Initiated
	reports := c.log.reportsOf(stepCreate)
	if len(reports) == 0 || reports[0].Err != nil {
		return v
	}
	switch first := reports[0].LSP; {
	case first.Name() == "":
		return fail("the first report of the LSP has no symbolic name (RFC 8231 §7.3.2)")
	case !first.Flags.Has(wire.LSPCreate):
		return fail("the report lacks the C flag, which marks an LSP that a PCE created (RFC 8281 §5.3)")
	case !first.Flags.Has(wire.LSPDelegate):
		return fail("the report lacks the D flag: the router must delegate the LSP to the PCE that created it (RFC 8281 §5.3)")
	}
	return v
}

func (c *Check) hasSpareLeaf(ctx attemptContext) bool {
	l, _ := c.lsp(ctx)
	return slices.ContainsFunc(l.Leaves, func(leaf lspview.Leaf) bool { return leaf.Address == c.scratch.spare().addr })
}

func (c *Check) add(ctx attemptContext) verdict {
	switch {
	case c.scratch.kind == lspview.P2P:
		return skip(noLeaves)
	case c.log.step == stepAddAgain && !c.passed(stepPrune):
		return skip("the leaf was not pruned")
	}
	return c.try(ctx, c.intent(change.Add, c.scratch.spare().text))
}

func (c *Check) passed(name string) bool {
	return slices.ContainsFunc(c.report.Steps, func(s Step) bool { return s.Name == name && s.Result == Pass })
}

func (c *Check) prune(ctx attemptContext) verdict {
	switch {
	case c.scratch.kind == lspview.P2P:
		return skip(noLeaves)
	case !c.hasSpareLeaf(ctx):
		return skip("the leaf was not added")
	}
	return c.try(ctx, c.intent(change.Prune, c.scratch.spare().addr.String()))
}

func (c *Check) move(ctx attemptContext) verdict {
	in, found := c.movement(ctx)
	if !found {
		return skip("no other path is known; name a leaf a second time, as LEAF=HOP,HOP, with the path to move it to")
	}
	return c.try(ctx, in)
}

func (c *Check) changeAttribute(ctx attemptContext) verdict {
	in := c.intent(change.Update)
	in.Attributes.HoldPriority = "6"
	hasLSPA := func(e wire.Entry) bool { return e.LSPA != nil }
	return c.tryAndSee(ctx, in, hasLSPA, skip("the router answers, but reports no priorities, so the change cannot be seen"))
}

// tryAndSee is try for a change that passes only if one of the step's reports shows it.
func (c *Check) tryAndSee(ctx attemptContext, in change.Intent, shows func(wire.Entry) bool, unseen verdict) verdict {
	v := c.try(ctx, in)
	if v.result == Pass && !slices.ContainsFunc(c.log.reportsOf(c.log.step), shows) {
		return unseen
	}
	return v
}

func (c *Check) addFlow(ctx attemptContext) verdict {
	switch {
	case !c.session.Peer.Capabilities.FlowSpec:
		return skip("the router's Open does not offer FlowSpec")
	case !c.session.Local.Capabilities.FlowSpec:
		return skip("this PCE's Open did not offer FlowSpec")
	}
	in := c.intent(change.Update)
	in.Flows = []string{scratchFlow}
	hasFlow := func(e wire.Entry) bool { return len(e.Flows) > 0 }
	return c.tryAndSee(ctx, in, hasFlow, fail("the router answers, but does not report the flow"))
}

func (c *Check) joinGroup(ctx attemptContext) verdict {
	disjoint := uint16(wire.AssociationDisjoint)
	if !slices.Contains(c.session.Peer.Capabilities.AssociationTypes, disjoint) {
		return skip("the router's Open does not list disjoint groups (association type 2)")
	}
	c.scratch.grouped = true
	member := change.Member{PCC: string(c.session.PCC), Name: c.scratch.name}
	in := change.Intent{Action: change.GroupCreate, Group: change.Group{Name: c.scratch.name}, Members: []change.Member{member}}
	inGroup := func(e wire.Entry) bool {
		return slices.ContainsFunc(e.Associations, func(a *wire.Association) bool { return a.Type == wire.AssociationDisjoint })
	}
	return c.tryAndSee(ctx, in, inGroup, fail("the router answers, but does not report the LSP in the group (RFC 8697 §6.3.1)"))
}

func (c *Check) resync(ctx attemptContext) verdict {
	before, _ := c.lsp(ctx)
	if why := change.Unavailable(change.Resync, before.LSP, c.session); why != "" {
		return skip(why)
	}
	v := c.try(ctx, c.intent(change.Resync))
	listed := map[netip.Addr]bool{}
	for _, e := range c.log.reportsOf(stepResync) {
		for _, addr := range leavesIn(e) {
			listed[addr] = true
		}
	}
	if len(listed) > 0 && len(listed) < len(before.Leaves) {
		return fail("the router reports only %d of the tree's %d leaves (RFC 8623 §6.1)", len(listed), len(before.Leaves))
	}
	return v
}
