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

// commit adds the step that makes a subject what it is to be, if it is not that already.
func (d *draft) commit(s *subject) error {
	diff, changes := spec.Compare(s.before, s.after), attributeChanges(s.before, s.after)
	d.editMemberships(s, diff)
	if !d.needsMessage(s, diff, changes) {
		if len(s.after.Groups) > 0 {
			d.Kept = append(d.Kept, d.keptStep(s))
		}
		return nil
	}
	action := actionOf(s, diff, changes, d.Intent.Action)
	if err := s.obstacleTo(action).err(s.String()); err != nil {
		return err
	}
	if err := d.vet(s, diff); err != nil {
		return fmt.Errorf("%s: %w", s, err)
	}
	var q compose.Request
	var err error
	switch action {
	case Create:
		q, err = s.router.Create(s.after)
	case Delete:
		q = compose.Delete(s.before)
	default:
		q, err = s.router.Update(s.before, s.after, diff)
		d.planned[s.before.Key] = s.after
	}
	if err != nil {
		return fmt.Errorf("%s: %w", s, err)
	}
	step := stepOf(action, s, diff)
	step.Changes, step.Title = changes, d.titleOf(action, s, diff, changes)
	d.remember(s, diff)
	return d.addStep(step, s.router, q, askOf(action, s, diff))
}

// needsMessage is false if all that changes is a membership that the router
// does not know of, or cannot be told of.
func (d *draft) needsMessage(s *subject, diff spec.Diff, changes []AttributeChange) bool {
	if s.before == nil || s.after == nil || diff.TouchesLeaves() || !changesOnly(changes, spec.GroupsSetting) {
		return true
	}
	return slices.ContainsFunc(diff.Left, func(m spec.Membership) bool { return m.Reported }) ||
		len(diff.Joined) > 0 && s.router.KnowsGroups() && s.row.Delegated
}

// changesOnly reports whether no other setting changes than the one named.
func changesOnly(changes []AttributeChange, name string) bool {
	return !slices.ContainsFunc(changes, func(c AttributeChange) bool { return c.Name != name })
}

func actionOf(s *subject, diff spec.Diff, changes []AttributeChange, intended Action) Action {
	only := func(leaves []spec.Leaf) bool {
		return len(leaves) > 0 && len(leaves) == len(diff.Added)+len(diff.Pruned)+len(diff.Moved)
	}
	switch {
	case s.before == nil:
		return Create
	case s.after == nil:
		return Delete
	case only(diff.Added):
		return Add
	case only(diff.Pruned):
		return Prune
	case only(diff.Moved) && changesOnly(changes, spec.ObjectiveSetting) && (intended == Reroute || intended == GroupRepair):
		return Reroute
	}
	return Update
}

// remember notes, for the step about to be added, what undoing it will take.
func (d *draft) remember(s *subject, diff spec.Diff) {
	d.record.Deltas = append(d.record.Deltas, stepDelta{len(d.Steps), spec.DeltaOf(s.before, s.after, diff)})
	d.removed.leaves += len(diff.Pruned)
	if s.after == nil {
		d.removed.lsps++
	}
}

func (d *draft) addStep(step Step, r compose.Router, q compose.Request, ask lspview.Ask) error {
	messages, err := r.Encode(q)
	if err != nil {
		return fmt.Errorf("cannot %s: %w", step.Title, err)
	}
	for i, message := range messages {
		messages[i] = r.Config.Numbers.FromStandard(message)
		step.Messages = append(step.Messages, messageOf(message, messages[i]))
	}
	if len(messages) > 1 {
		d.notef("%s goes in %d fragments", step.Name, len(messages))
	}
	d.addRequest(step, r, request{ask: ask, messages: messages})
	return nil
}

func (d *draft) addRequest(step Step, r compose.Router, q request) {
	if !slices.ContainsFunc(d.Steps, func(s Step) bool { return s.PCC == r.PCC }) {
		d.relyOnSession(step.Action, r.Session)
		if r.Overloaded {
			d.warnf("%s has said that it is overloaded", routerName(r.Session))
		}
	}
	q.ask.Key, q.ask.Name, q.ask.Summary = lspview.Key{PCC: step.PCC, PLSPID: step.PLSPID}, step.Name, step.Title
	d.Steps, d.requests = append(d.Steps, step), append(d.requests, q)
}

func stepOf(action Action, s *subject, diff spec.Diff) Step {
	l := cmp.Or(s.after, s.before)
	marks := map[netip.Addr]Mark{}
	for mark, leaves := range map[Mark][]spec.Leaf{Added: diff.Added, Pruned: diff.Pruned, Moved: diff.Moved} {
		for _, leaf := range leaves {
			marks[leaf.Addr] = mark
		}
	}
	return Step{
		Action: action, PCC: l.PCC, PLSPID: l.PLSPID, Name: l.Name, P2MP: l.P2MP, Root: l.Root,
		Before: leavesOf(s.before, marks), After: leavesOf(s.after, marks), Messages: []Message{},
	}
}

func (d *draft) keptStep(s *subject) Step {
	step := stepOf("", s, spec.Diff{})
	step.Title, step.After = s.String()+" stays as it is", []Leaf{}
	return step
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

// askOf tells the database what to hold the router's answer against: only what changes.
func askOf(action Action, s *subject, diff spec.Diff) lspview.Ask {
	ask := lspview.Ask{Op: ops[action], Setup: cmp.Or(s.after, s.before).Setup}
	if action == Delete {
		return ask
	}
	before, after := cmp.Or(s.before, &spec.LSP{AdminUp: true}), s.after
	ask.Attributes = after.ChangedFrom(before)
	if before.AdminUp != after.AdminUp {
		ask.AdminUp = new(after.AdminUp)
	}
	if !after.P2MP {
		ask.Path = after.Leaves[0].Path
		return ask
	}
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
