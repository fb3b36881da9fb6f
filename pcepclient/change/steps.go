package change

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/compose"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/intended"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/place"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/spec"
	"github.com/pcepcon/pcepcon/tree/topology"
)

// bulkLeaves is how many leaves can be removed at once only by typing a name.
const bulkLeaves = 20

// stepList turns changes to LSPs into a plan's steps, and keeps what it takes to send and to undo them.
type stepList struct {
	preview   *preview
	db        *dbReader
	groups    *groupEdits
	bandwidth *bandwidthPlan
	topo      *topology.Topology
	limits    *limiter
	// intended is the action that the operator asked for.
	intended Action
	brief    bool

	list     []Step
	requests []encodedRequest // one for each step
	deltas   []stepDelta
	routers  map[lspview.PCC]bool // those that have a step
	// undoes is the journal entry that the steps reverse, or 0.
	undoes   uint64
	reverses *reversal
	// onlyFor is the operator whose latest change that is, if no number was given.
	onlyFor string
	// forgets and remembers change the intended state without a message.
	forgets, remembers []*intended.LSP
	// marks are the plan's changes to the topology.
	marks []markEdit
	// kept are members of groups that do not change.
	kept []Step
	// planned holds the updated LSPs, so that paths computed later keep clear of their new paths.
	planned                    map[lspview.Key]*spec.LSP
	removedLSPs, removedLeaves int
	flows                      map[lspview.PCC]routerFlows // see flowsOn
}

// encodedRequest is a step as it is sent and tracked.
type encodedRequest struct {
	ask lspview.Ask
	// messages get their SRP-ID when they are sent, unless verbatim is set.
	messages [][]byte
	verbatim bool
	// reservation is held while the request is in flight. It may be nil.
	reservation *lspview.Reservation
}

// commit adds the step that makes an LSP what it is to be, if it is not that already.
func (s *stepList) commit(c *lspChange) error {
	if err := s.identifyFlows(c); err != nil {
		return err
	}
	diff, changes := spec.Compare(c.before, c.after), attributeChanges(c.before, c.after)
	s.groups.follow(c.after, diff)
	if !c.needsMessage(diff, changes) {
		if len(c.after.Groups) > 0 {
			s.keep(c)
		}
		return nil
	}
	action := c.action(diff, changes, s.intended)
	if err := c.allows(action); err != nil {
		return err
	}
	if err := cmp.Or(s.limits.addLSP(c, diff), s.vetBranch(c, diff, changes), s.vet(c, diff)); err != nil {
		return fmt.Errorf("%s: %w", c, err)
	}
	var q compose.Request
	var err error
	switch action {
	case Create:
		q, err = c.router.Create(c.after)
	case Delete:
		q = compose.Delete(c.before)
	default:
		q, err = c.router.Update(c.before, place.WithNewCosts(s.topo, c.after, diff), diff)
		s.planned[c.before.Key] = c.after
	}
	if err != nil {
		return fmt.Errorf("%s: %w", c, err)
	}
	step := s.stepOf(c, action, diff)
	step.Changes = changes
	step.Title = stepTitle(s.topo, action, c, diff, changes)
	s.addDelta(c, diff)
	if err := s.add(step, c.router, q, c.ask(action, diff)); err != nil {
		return err
	}
	s.requests[len(s.requests)-1].reservation, err = s.bandwidth.reserve(c)
	return err
}

func (s *stepList) stepOf(c *lspChange, action Action, diff spec.Diff) Step {
	if s.brief {
		return c.step(action, diff).abridged(c.before)
	}
	return c.step(action, diff)
}

// delete adds the step that removes an LSP.
func (s *stepList) delete(c *lspChange) error {
	c.after = nil
	s.warnIfNotOurs(c)
	return s.commit(c)
}

// forget drops what was asked of an LSP, if anything was.
func (s *stepList) forget(pcc lspview.PCC, name string) {
	if want := s.db.changes.intended.Get(pcc, name); want != nil {
		s.forgets = append(s.forgets, want)
	}
}

// addDelta notes, for the step about to be added, what undoing it will take.
func (s *stepList) addDelta(c *lspChange, diff spec.Diff) {
	delta := stepDelta{Step: len(s.list), Delta: spec.DeltaOf(c.before, c.after, diff)}
	if c.before != nil {
		want := s.db.changes.intendedFor(c.row)
		want.MarkTyped(delta.Before.Leaves)
		delta.Ours = want != nil && want.Created
		delta.OtherLSP = want == nil && s.db.changes.intended.Get(c.row.PCC, c.row.Name) != nil
	}
	s.deltas = append(s.deltas, delta)
	s.removedLeaves += len(diff.Pruned)
	if c.after == nil {
		s.removedLSPs++
	}
}

func (s *stepList) removesMany() bool { return s.removedLSPs > 1 || s.removedLeaves >= bulkLeaves }

// routerStep is a step about a whole router.
func routerStep(action Action, router compose.Router, title string) Step {
	return Step{Action: action, PCC: router.PCC, Title: title, Before: []Leaf{}, After: []Leaf{}}
}

func (s *stepList) add(step Step, router compose.Router, q compose.Request, ask lspview.Ask) error {
	messages, err := router.Encode(q)
	if err != nil {
		return fmt.Errorf("cannot %s: %w", step.Title, err)
	}
	for i, message := range messages {
		messages[i] = router.Config.Numbers.FromStandard(message)
		step.Messages = append(step.Messages, messageOf(message, messages[i]))
	}
	if len(messages) > 1 {
		s.preview.notef("%s goes in %d fragments", step.Name, len(messages))
	}
	s.addEncoded(step, router, encodedRequest{ask: ask, messages: messages})
	return nil
}

func (s *stepList) addEncoded(step Step, router compose.Router, q encodedRequest) {
	if !s.routers[router.PCC] {
		s.routers[router.PCC] = true
		s.db.require(sameSession(s.db.store, step.Action, router.Session))
		if router.Overloaded {
			s.preview.warnf("%s has said that it is overloaded", routerName(router.Session))
		}
	}
	q.ask.Key = lspview.Key{PCC: step.PCC, PLSPID: step.PLSPID}
	q.ask.Name, q.ask.Summary = step.Name, step.Title
	s.list = append(s.list, step)
	s.requests = append(s.requests, q)
}

// keep shows an LSP that does not change beside those that do. A file's LSPs are too many for that.
func (s *stepList) keep(c *lspChange) {
	if s.intended != Apply {
		step := s.stepOf(c, "", spec.Diff{})
		step.Title, step.After = c.String()+" stays as it is", []Leaf{}
		s.kept = append(s.kept, step)
	}
}

// keptOnly lists each kept LSP once, and none that a step changes after all.
func (s *stepList) keptOnly() (kept []Step) {
	for _, step := range s.kept {
		same := func(other Step) bool {
			return other.PCC == step.PCC && other.PLSPID == step.PLSPID && other.Name == step.Name
		}
		if !slices.ContainsFunc(s.list, same) && !slices.ContainsFunc(kept, same) {
			kept = append(kept, step)
		}
	}
	return kept
}
