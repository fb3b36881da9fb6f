package change

import (
	"fmt"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/lspview/words"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/compose"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/frr"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/spec"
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
	d.Title = fmt.Sprintf("delete every LSP that this PCE holds on %s: %s", name, words.Count(len(rows), "LSP", "LSPs"))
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
	d.warnf("this deletes %s", words.All(names))
	d.relyOnNoMoreThan(router, len(rows))
	step := Step{Action: DeleteAll, PCC: router.PCC, Title: d.Title, Before: []Leaf{}, After: []Leaf{}}
	return d.addStep(step, router, compose.Delete(&spec.LSP{}), lspview.Ask{Op: lspview.OpDeleteAll})
}
