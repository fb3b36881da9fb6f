package diagnose

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/pcepcon/pcepcon/lspview/internal/model"
)

type driftList struct {
	all     []model.Drift
	byName  map[string][]model.Drift
	missing int // Of those that this PCE created.
}

// SetDrift replaces the list of LSPs that are not as they were last asked to be. It keeps the slice.
func (d *Diagnoser) SetDrift(all []model.Drift) {
	list := &driftList{all: all, byName: map[string][]model.Drift{}}
	for _, drift := range all {
		list.byName[drift.Name] = append(list.byName[drift.Name], drift)
		list.missing += model.OneIf(drift.Kind == model.DriftMissing && drift.Created)
	}
	d.drift.Store(list)
}

// Drift returns that list, which must not be written to.
func (d *Diagnoser) Drift() []model.Drift { return cmp.Or(d.drift.Load(), &driftList{}).all }

// Missing counts the LSPs in that list that this PCE created, and that are gone.
func (d *Diagnoser) Missing() int { return cmp.Or(d.drift.Load(), &driftList{}).missing }

// driftOf returns that of the LSPs of one name. router may be empty.
func (d *Diagnoser) driftOf(router, name string) []model.Drift {
	named := slices.Clone(cmp.Or(d.drift.Load(), &driftList{}).byName[name])
	return slices.DeleteFunc(named, func(drift model.Drift) bool {
		return router != "" && router != string(drift.PCC) && router != drift.Router
	})
}

// DescribeDrift says how a reported LSP differs from what was asked of it, or returns "".
func (d *Diagnoser) DescribeDrift(l model.LSP) string {
	switch all := d.driftOf(string(l.PCC), l.Name); {
	case len(all) == 0:
		return ""
	case all[0].Kind == model.DriftOrphan:
		return "an orphan: this PCE created it, and it is no longer delegated here"
	default:
		return all[0].Detail
	}
}

func (d *Diagnoser) driftProblems(p *problems) {
	for _, drift := range d.Drift() {
		if !p.room(string(drift.Kind)) {
			continue
		}
		row := model.Problem{
			ID: fmt.Sprint("drift ", drift.PCC, " ", drift.Name), Severity: model.Warning, Kind: string(drift.Kind),
			LSPs: 1, Leaves: drift.Leaves, Since: drift.Since, Why: model.WhyQuery{Name: drift.Name, PCC: string(drift.PCC)},
		}
		row.Text, _ = describeDrift(drift)
		if drift.Kind == model.DriftMissing && drift.Created {
			row.Severity = model.Critical
		}
		p.rows = append(p.rows, row)
	}
}

// describeDrift says what is wrong, with no full stop, and what can be done.
func describeDrift(d model.Drift) (what, cure string) {
	lsp := d.Name + " on " + d.Router
	const orForget = " If that is intended, use forget."
	switch {
	case d.Kind == model.DriftMissing && d.Created:
		return lsp + " is gone: this PCE created it, and it was not in the router's sync",
			"A router loses PCE-created LSPs when it restarts, or when the PCE is away for too long. To create it again, accept the proposal or use reapply; reapply --all brings back every such LSP." + orForget
	case d.Kind == model.DriftMissing:
		return lsp + " is gone: this PCE had changed it, and it was not in the router's sync", "This PCE did not create it, so it cannot bring it back." + orForget
	case d.Kind == model.DriftOrphan:
		return lsp + " is an orphan: this PCE created it, and it is no longer delegated here",
			"The router removes an orphan at its state timeout. To keep it, accept the proposal or adopt it." + orForget
	case d.Kind == model.DriftRemoved:
		return lsp + " was removed on the router while its session was up", "It has been forgotten, and is not created again unless you undo that in the journal."
	case d.Kind == model.DriftUnchecked:
		return lsp + " cannot be checked: the router has no session with this PCE", "If the router has been taken out of service, use forget with --pcc."
	}
	return lsp + " has drifted from what was asked: " + d.Detail, "To change it back, accept the proposal or use reapply." + orForget
}

// tellDrift adds how the LSPs of this name differ from what was asked, and reports whether any does.
func (d *Diagnoser) tellDrift(e *explanation, router, name string) bool {
	all := d.driftOf(router, name)
	for _, drift := range all {
		what, cure := describeDrift(drift)
		e.state(nil, "%s.", what)
		e.state(nil, "It was last set by change %d, by %s. %s", drift.Change, drift.Who, cure)
		e.Healthy, e.Drift = false, drift.Kind
	}
	return len(all) > 0
}
