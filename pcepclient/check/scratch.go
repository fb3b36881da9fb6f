package check

import (
	"context"
	"math/rand/v2"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/change"
)

// scratchLSP is the LSP that the check works on.
type scratchLSP struct {
	name   string
	kind   lspview.Kind
	leaves []typedLeaf
	moveTo string // a second path to one of them, as typed
	color  string // of an SR policy

	usable  bool // The router has it, and takes updates for it.
	inDoubt bool // Its creation was sent, and never answered.
	grouped bool // A group of its name has been defined.
}

type typedLeaf struct {
	text string
	addr netip.Addr
}

func (s *scratchLSP) leafNames() string {
	var names []string
	for _, leaf := range s.leaves {
		name, _, _ := strings.Cut(leaf.text, "=")
		names = append(names, name)
	}
	return strings.Join(names, ", ")
}

// spare is the leaf that is added and pruned.
func (s *scratchLSP) spare() typedLeaf { return s.leaves[len(s.leaves)-1] }

// planScratch decides between a tree and a point-to-point LSP, and has the
// planner check each leaf, so that a typo shows before anything is sent.
func (c *Check) planScratch(ctx context.Context) error {
	s := &c.scratch
	s.kind = lspview.P2MP
	if change.Unavailable(change.Create, lspview.LSP{Kind: lspview.P2MP}, c.session) != "" {
		s.kind = lspview.P2P
	}
	if len(c.options.Leaves) == 0 {
		return usagef("give the leaves of the scratch LSP with --leaf")
	}
	for _, text := range c.options.Leaves {
		plan, err := c.operator.Plan(ctx, c.creation([]typedLeaf{{text: text}}))
		if err != nil {
			return err
		}
		if len(plan.Steps) != 1 || len(plan.Steps[0].After) != 1 {
			return usagef("%q is not one leaf; give each its own --leaf", text)
		}
		addr := plan.Steps[0].After[0].Address
		switch repeats := slices.ContainsFunc(s.leaves, func(leaf typedLeaf) bool { return leaf.addr == addr }); {
		case repeats && (s.moveTo != "" || !strings.Contains(text, "=")):
			return usagef("%s is named twice; repeat only one leaf, as LEAF=HOP,HOP with the path to move it to", text)
		case repeats:
			s.moveTo = text
		case s.kind == lspview.P2MP || len(s.leaves) == 0:
			s.leaves = append(s.leaves, typedLeaf{text, addr})
		}
		if s.kind == lspview.P2P && s.color == "" && isSegmentRouted(plan) {
			// In a policy of its own, with a colour that no route has, it takes no traffic
			// and displaces no candidate path.
			const firstUnusedColor, colors = 2_000_000_000, 100_000_000
			s.color = strconv.Itoa(firstUnusedColor + rand.IntN(colors))
		}
	}
	if s.kind == lspview.P2MP && len(s.leaves) < 2 {
		return usagef("a tree needs two leaves for the check: one to create it with, and one to add")
	}
	plan, err := c.operator.Plan(ctx, c.creation(s.leaves))
	c.warnings = plan.Warnings
	return err
}

func isSegmentRouted(plan change.Plan) bool {
	entry := entriesOf(plan.Steps[0].Messages[0].Bytes)
	return len(entry) > 0 && entry[0].SetupType() != 0
}

// creation asks for the scratch LSP, with priorities at which it can preempt nothing.
func (c *Check) creation(leaves []typedLeaf) change.Intent {
	in := c.intent(change.Create)
	in.Attributes = change.Attributes{SetupPriority: "7", HoldPriority: "7", Color: c.scratch.color}
	for _, leaf := range leaves {
		in.Leaves = append(in.Leaves, leaf.text)
	}
	if c.scratch.kind == lspview.P2P {
		in.To, in.Leaves = in.Leaves[0], nil
	}
	return in
}

func (c *Check) intent(action change.Action, leaves ...string) change.Intent {
	return change.Intent{Action: action, PCC: string(c.session.PCC), Name: c.scratch.name, Leaves: leaves}
}

// lsp returns the scratch LSP as the database has it.
func (c *Check) lsp(ctx context.Context) (lspview.LSPDetail, error) {
	return c.reader.LSP(ctx, lspview.LSPQuery{Ref: lspview.Ref{PCC: string(c.session.PCC), Name: c.scratch.name}})
}

// movement finds a change that puts a leaf on another path: the one that was
// typed, or else one that avoids a link next to a leaf.
func (c *Check) movement(ctx context.Context) (in change.Intent, found bool) {
	if c.scratch.moveTo != "" {
		return c.intent(change.Update, c.scratch.moveTo), true
	}
	l, err := c.lsp(ctx)
	if err != nil {
		return in, false
	}
	leaves := l.Leaves
	if l.Kind == lspview.P2P {
		leaves = []lspview.Leaf{{Address: l.Destination, Node: l.DestinationNode}}
	}
	for _, leaf := range leaves {
		node := leaf.Node
		links, err := c.reader.Links(ctx, lspview.Window{Filter: strconv.Quote(node)})
		if err != nil || node == "" {
			continue
		}
		for _, link := range links.Rows {
			if link.A != node && link.B != node {
				continue
			}
			in = c.intent(change.Reroute, leaf.Address.String())
			in.Constraints.Avoid, in.Form = []string{link.Name}, c.form
			if plan, err := c.operator.Plan(ctx, in); err == nil && moves(plan) {
				return in, true
			}
		}
	}
	return in, false
}

func moves(plan change.Plan) bool {
	return len(plan.Steps) == 1 && slices.ContainsFunc(plan.Steps[0].After, func(leaf change.Leaf) bool { return leaf.Mark == change.Moved })
}
