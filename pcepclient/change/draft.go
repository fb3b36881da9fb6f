package change

import (
	"cmp"
	"context"
	"crypto/rand"
	"slices"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/compose"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/spec"
	"github.com/pcepcon/pcepcon/tree/topology"
)

// draft is a plan while it is being made. Each part keeps its own state, and
// uses only the parts listed before it.
type draft struct {
	preview *preview
	resolve resolver
	db      *dbReader
	groups  *groupEdits
	steps   *stepList
	placer  *placer
}

// actions holds the function that plans each action.
var actions = map[Action]func(*draft, Intent) error{
	Create:            planCreate,
	Add:               planAdd,
	Prune:             planPrune,
	Update:            planUpdate,
	Reroute:           planReroute,
	Delete:            planDelete,
	DeleteAll:         planDeleteAll,
	ReturnDelegation:  planDelegationOrResync,
	RequestDelegation: planDelegationOrResync,
	Adopt:             planDelegationOrResync,
	Resync:            planDelegationOrResync,
	GroupCreate:       planGroupCreate,
	GroupAdd:          planGroupAdd,
	GroupRemove:       planGroupLeave,
	GroupDelete:       planGroupLeave,
	GroupRepair:       planGroupRepair,
	Maintenance:       planMaintenance,
	Undo:              planUndo,
	Redo:              planUndo,
	Reapply:           planReapply,
	ReapplyAll:        planReapplyAll,
	Forget:            planForget,
	Apply:             planApply,
	Raw:               planRaw,
}

// newDraft starts a plan for an action.
func (p *Planner) newDraft(ctx context.Context, action Action) *draft {
	topo := p.store.Topology()
	d := &draft{preview: &preview{}, resolve: resolver{topo}}
	d.db = p.newReader(ctx)
	d.groups = &groupEdits{db: d.db, defined: p.groups}
	d.steps = &stepList{preview: d.preview, db: d.db, groups: d.groups, topo: topo, intended: action, list: []Step{}, planned: map[lspview.Key]*spec.LSP{}}
	d.steps.routers = map[lspview.PCC]bool{}
	d.steps.bandwidth = &bandwidthPlan{preview: d.preview, db: d.db, topo: topo, needed: map[topology.Direction]bool{}}
	d.steps.limits = newLimiter(p.store, p.config)
	d.placer = &placer{preview: d.preview, db: d.db, steps: d.steps, topo: topo, stored: topo}
	d.placer.avoid(p.store.Suspects())
	return d
}

func (p *Planner) newReader(ctx context.Context) *dbReader {
	return &dbReader{ctx: ctx, store: p.store, sender: p.sender, changes: p.changes, routers: map[string]compose.Router{}}
}

// plan returns what the operator is shown of an intent, and what is sent if they approve.
func (d *draft) plan(in Intent) (Plan, *readyPlan, error) {
	d.db.form, d.steps.brief = in.Form, in.Brief
	planAction, known := actions[in.Action]
	err := cmp.Or(in.Attributes.Check(), in.Constraints.Check(), d.steps.limits.checkIntent(in))
	switch {
	case err != nil:
	case !known:
		err = usagef("%q is not an action", in.Action)
	default:
		err = planAction(d, in)
	}
	if err == nil {
		err = d.steps.limits.addGroups(d.db.ctx, d.groups.list)
	}
	if err != nil {
		return Plan{}, nil, cmp.Or[error](d.db.ctx.Err(), asError(err))
	}
	changes := record{
		Deltas: d.steps.deltas, Groups: slices.DeleteFunc(d.groups.list, groupEdit.isEmpty),
		Forgets: d.steps.forgets, Remembers: d.steps.remembers, Reverses: d.steps.reverses, Marks: d.steps.marks,
	}
	plan := Plan{ID: rand.Text(), Intent: in, Steps: d.steps.list, Kept: d.steps.keptOnly(), Empty: len(d.steps.list) == 0 && changes.isEmpty()}
	d.preview.fill(&plan, d.steps.removesMany())
	nameNodes(&plan, d.resolve.topo, d.db.routers)
	nameSegments(&plan, d.resolve.topo)

	changes.Entry = Entry{Action: in.Action, Title: plan.Title, Steps: make([]StepResult, len(plan.Steps)), Undoes: d.steps.undoes}
	for i, step := range plan.Steps {
		changes.Entry.Steps[i] = StepResult{Action: step.Action, PCC: step.PCC, Name: step.Name, Title: step.Title, Result: Pending}
	}
	return plan, &readyPlan{
		id: plan.ID, confirm: plan.Confirm, requests: d.steps.requests, preconditions: d.db.preconditions,
		onlyFor: d.steps.onlyFor, growth: d.steps.limits.planned, record: changes,
	}, nil
}
