package change

import (
	"context"
	"fmt"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/compose"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/frr"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/spec"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/units"
)

func (d *draft) delete() error {
	s, err := d.target()
	if err != nil {
		return err
	}
	s.after = nil
	return d.commit(s)
}

func isDeletable(row lspview.LSP) bool { return row.Initiated && row.Delegated && !row.Stale }

// wholeRouter finds the router that the intent names, if it is open to the intent's action.
func (d *draft) wholeRouter() (compose.Router, error) {
	router, err := d.router(d.Intent.PCC)
	if err != nil {
		return router, err
	}
	return router, obstacleTo(d.Intent.Action, lspview.LSP{}, router.Session).err(routerName(router.Session))
}

func (d *draft) deleteAll() error {
	router, err := d.wholeRouter()
	if err != nil {
		return err
	}
	rows, err := rowsOf(d.ctx, d.store, router.PCC, isDeletable)
	if err != nil {
		return err
	}
	name := routerName(router.Session)
	if d.unlessChanged("%s has no LSP that a PCE created and that is delegated here", name); len(rows) == 0 {
		return nil
	}
	d.Title = fmt.Sprintf("delete every LSP that this PCE holds on %s: %s", name, units.Count(len(rows), "LSP", "LSPs"))
	d.Confirm = name
	oneByOne := router.Profile == frr.Profile
	if oneByOne {
		d.warnf("FRR cannot delete all at once, so each gets its own request. It counts its own dynamic paths as created by a PCE, so check the list")
	}
	var names []string
	for _, row := range rows {
		s, err := d.load(row.Ref())
		if err != nil {
			return err
		}
		if s.after, names = nil, append(names, row.Name); !oneByOne {
			d.remember(s, spec.Compare(s.before, nil))
		} else if err := d.commit(s); err != nil {
			return err
		}
	}
	if oneByOne {
		return nil
	}
	d.warnf("this deletes %s", units.List(names))
	d.relyOnNoMoreThan(router, len(rows))
	step := Step{Action: DeleteAll, PCC: router.PCC, Title: d.Title, Before: []Leaf{}, After: []Leaf{}}
	return d.addStep(step, router, compose.Delete(&spec.LSP{}), lspview.Ask{Op: lspview.OpDeleteAll})
}

// relyOnNoMoreThan keeps PLSP-ID 0 from taking an LSP that the preview did not show.
func (d *draft) relyOnNoMoreThan(router compose.Router, shown int) {
	store, ledger := d.store, d.planner.ledger
	d.checks = append(d.checks, func(ctx context.Context) error {
		rows, err := rowsOf(ctx, store, router.PCC, isDeletable)
		if err == nil && (len(rows) != shown || ledger.isCreating(router.PCC, "")) {
			return fmt.Errorf("%s has been given another LSP", routerName(router.Session))
		}
		return err
	})
}
