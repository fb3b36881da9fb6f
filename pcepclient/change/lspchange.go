package change

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/compose"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/spec"
)

// lspChange is an LSP that a plan is about, as it is and as it is to be.
type lspChange struct {
	row    lspview.LSP
	router compose.Router
	// before is nil for a new LSP, and after for one that is deleted.
	before, after *spec.LSP
}

func (c *lspChange) String() string {
	l := cmp.Or(c.after, c.before)
	return fmt.Sprintf("%s on %s", cmp.Or(l.Name, fmt.Sprintf("PLSP-ID %d", l.PLSPID)), routerName(c.router.Session))
}

func (c *lspChange) obstacleTo(action Action) obstacle {
	return obstacleTo(action, c.row, c.router.Session)
}

// allows refuses an action that is not available for the LSP.
func (c *lspChange) allows(action Action) error { return c.obstacleTo(action).err(c.String()) }

// changesPaths reports whether a leaf gets a new path or the LSP joins a group.
// Either can make a group's members overlap.
func (c *lspChange) changesPaths() bool {
	diff := spec.Compare(c.before, c.after)
	return len(diff.Added)+len(diff.Moved)+len(diff.Joined) > 0
}

// needsMessage is false if all that changes is a membership that the router
// does not know of, or cannot be told of.
func (c *lspChange) needsMessage(diff spec.Diff, changes []AttributeChange) bool {
	if c.before == nil || c.after == nil || diff.TouchesLeaves() || !changesOnly(changes, spec.GroupsSetting) {
		return true
	}
	return slices.ContainsFunc(diff.Left, func(m spec.Membership) bool { return m.Reported }) ||
		slices.ContainsFunc(diff.Joined, spec.Membership.CanBeSent) && c.router.KnowsGroups() && c.row.Delegated
}

// changesOnly reports whether no other setting changes than the one named.
func changesOnly(changes []AttributeChange, name string) bool {
	return !slices.ContainsFunc(changes, func(c AttributeChange) bool { return c.Name != name })
}

// action names the request that makes the change. intended is what the operator asked for.
func (c *lspChange) action(diff spec.Diff, changes []AttributeChange, intended Action) Action {
	only := func(leaves []spec.Leaf) bool {
		return len(leaves) > 0 && len(leaves) == len(diff.Added)+len(diff.Pruned)+len(diff.Moved)
	}
	switch {
	case c.before == nil:
		return Create
	case c.after == nil:
		return Delete
	case only(diff.Added):
		return Add
	case only(diff.Pruned):
		return Prune
	case only(diff.Moved) && changesOnly(changes, spec.ObjectiveSetting) && (intended == Reroute || intended == GroupRepair || intended == Maintenance):
		return Reroute
	}
	return Update
}

func (c *lspChange) step(action Action, diff spec.Diff) Step {
	l := cmp.Or(c.after, c.before)
	marks := map[netip.Addr]Mark{}
	for mark, leaves := range map[Mark][]spec.Leaf{Added: diff.Added, Pruned: diff.Pruned, Moved: diff.Moved} {
		for _, leaf := range leaves {
			marks[leaf.Addr] = mark
		}
	}
	return Step{
		Action: action, PCC: l.PCC, PLSPID: l.PLSPID, Name: l.Name, P2MP: l.P2MP, Root: l.Root,
		Before: leavesOf(c.before, marks), After: leavesOf(c.after, marks), Messages: []Message{},
	}
}

func leavesOf(l *spec.LSP, marks map[netip.Addr]Mark) []Leaf {
	if l == nil {
		return []Leaf{}
	}
	leaves := make([]Leaf, len(l.Leaves))
	for i, leaf := range l.Leaves {
		leaves[i] = Leaf{leaf.Addr, leaf.Route, marks[leaf.Addr]}
		if leaf.Resignal && len(leaf.Path) > 0 {
			leaves[i].Path = leaf.Path // The router expands its loose hops afresh.
		}
	}
	return leaves
}

func attributeChanges(before, after *spec.LSP) (changes []AttributeChange) {
	if after == nil {
		return nil
	}
	old := before.Settings()
	for i, setting := range after.Settings() {
		if setting.Value != old[i].Value {
			changes = append(changes, AttributeChange{setting.Name, old[i].Value, setting.Value})
		}
	}
	return changes
}

var ops = map[Action]lspview.Op{
	Create: lspview.OpCreate, Add: lspview.OpAdd, Prune: lspview.OpPrune, Update: lspview.OpUpdate, Reroute: lspview.OpUpdate,
	Delete: lspview.OpDelete, DeleteAll: lspview.OpDeleteAll, Resync: lspview.OpResync,
	ReturnDelegation: lspview.OpReturn, RequestDelegation: lspview.OpControl, Adopt: lspview.OpControl,
}

// ask tells the database what to compare the router's answer with: only what changes.
func (c *lspChange) ask(action Action, diff spec.Diff) lspview.Ask {
	ask := lspview.Ask{Op: ops[action], Setup: cmp.Or(c.after, c.before).Setup}
	if action == Delete {
		return ask
	}
	before, after := cmp.Or(c.before, &spec.LSP{AdminUp: true}), c.after
	ask.Attributes = after.ChangedFrom(before.Attributes)
	if before.AdminUp != after.AdminUp {
		ask.AdminUp = new(after.AdminUp)
	}
	for _, m := range diff.Left {
		ask.LeftGroups = append(ask.LeftGroups, m.GroupKey)
	}
	if !after.P2MP {
		ask.Path, ask.Destination = after.Leaves[0].Path, after.Leaves[0].Addr
		return ask
	}
	ask.Leaves = slices.Grow(ask.Leaves, len(diff.Pruned)+len(diff.Moved)+len(diff.Added))
	for _, leaf := range diff.Pruned {
		ask.Leaves = append(ask.Leaves, lspview.LeafAsk{Address: leaf.Addr, Op: lspview.OpPrune})
	}
	for _, leaf := range diff.Moved {
		ask.Leaves = append(ask.Leaves, lspview.LeafAsk{Address: leaf.Addr, Op: lspview.OpUpdate, Path: leaf.Path})
	}
	for _, leaf := range diff.Added {
		ask.Leaves = append(ask.Leaves, lspview.LeafAsk{Address: leaf.Addr, Op: lspview.OpAdd, Path: leaf.Path})
	}
	return ask
}

// join puts the LSP in a group, and warns if its router cannot be told.
func (c *lspChange) join(p *preview, g lspview.Group, shortest bool) error {
	told := c.router.KnowsGroups() && (c.before == nil || c.row.Delegated)
	switch {
	case c.after.Membership(g.GroupKey) != nil:
		return refusef("%s is already in %s", c, groupName(g))
	case c.after.Name == "" && g.Defined:
		return refusef("%s has no name, and a group needs one to find it after a reconnect; name it on the router", c)
	case g.Disjointness.PerLeaf:
		p.notef("only this PCE will know of %s, since PCEP has no flag for a per-leaf group", groupName(g))
	case !told && !g.Defined && !c.router.KnowsGroups():
		return refusef("%s: the router lacks the capability for disjoint groups (association type 2), and %s exists only in routers' reports; create a group here instead", c, groupName(g))
	case !told && !g.Defined:
		return c.allows(GroupAdd)
	case !c.router.KnowsGroups():
		p.warnf("%s lacks the capability for disjoint groups, so only this PCE will know that %s is a member", routerName(c.router.Session), c.after.Name)
	case !told:
		p.warnf("%s is not delegated here, so only this PCE will know that it is a member", c)
	}
	c.after.Groups = append(c.after.Groups, membership(g, shortest))
	return nil
}
