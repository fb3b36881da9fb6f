package change

import (
	"fmt"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/lspview/words"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/compose"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/spec"
)

// delegateOrResync plans the requests that leave the paths and attributes of LSPs as they are.
func (d *draft) delegateOrResync() error {
	in := d.Intent
	if in.Name != "" || in.PLSPID != 0 || in.Action == ReturnDelegation {
		s, err := d.target()
		if err != nil {
			return err
		}
		return d.addDelegationStep(in.Action, s)
	}
	router, err := d.wholeRouter()
	if err != nil {
		return err
	}
	name := routerName(router.Session)
	if in.Action == Resync {
		step := Step{Action: Resync, PCC: router.PCC, Title: "resynchronise every LSP of " + name, Before: []Leaf{}, After: []Leaf{}}
		d.notef("its LSPs are stale until they are reported again, and those that are not will be forgotten")
		return d.addStep(step, router, router.Resync(&spec.LSP{}, false), lspview.Ask{Op: lspview.OpResync})
	}
	// Each LSP is named. RFC 8741 lets PLSP-ID 0 stand for all, but a router that
	// predates it reads that as an update of an unknown LSP, which some do not survive.
	rows, err := rowsOf(d.ctx, d.store, router.PCC, func(row lspview.LSP) bool {
		return obstacleTo(in.Action, row, router.Session).what == ""
	})
	if err != nil {
		return err
	}
	for _, row := range rows {
		s, err := d.load(row.Ref())
		if err != nil {
			return err
		}
		if err := d.addDelegationStep(in.Action, s); err != nil {
			return err
		}
	}
	if d.unlessChanged("%s has no LSP left to take over", name); len(rows) > 1 {
		d.Title = fmt.Sprintf("take over %s of %s", words.Count(len(rows), "LSP", "LSPs"), name)
	}
	return nil
}

func (d *draft) addDelegationStep(action Action, s *subject) error {
	step, l := stepOf(action, s, spec.Diff{}), s.before
	gained := []AttributeChange{{"delegated", "no", "yes"}}
	var q compose.Request
	switch action {
	case ReturnDelegation:
		q, step.Title = s.router.Return(l), "return the delegation of "+s.String()
		step.Changes = []AttributeChange{{"delegated", "yes", "no"}}
		if s.row.Initiated {
			d.warnf("%s was created by a PCE, so it becomes an orphan: unless a PCE adopts it, the router removes it at its state timeout", s)
		}
	case RequestDelegation:
		q, step.Title, step.Changes = s.router.Control(l), "request the delegation of "+s.String(), gained
		d.notef("a router may decline by not answering")
	case Adopt:
		q, step.Title, step.Changes = compose.Adopt(l), "adopt "+s.String(), gained
	default:
		q, step.Title = s.router.Resync(l, s.row.Delegated), "resynchronise "+s.String()
	}
	if action != Resync {
		d.remember(s, spec.Diff{})
	}
	return d.addStep(step, s.router, q, lspview.Ask{Op: ops[action], Setup: l.Setup})
}
