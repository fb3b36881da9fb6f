package change

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/lspview/words"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/compose"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/spec"
)

func planDelete(d *draft, in Intent) error {
	c, err := d.db.targetLSP(in)
	if errors.Is(err, lspview.ErrNotFound) && in.Name != "" && len(d.db.intendedLSPs(in)) > 0 {
		return fmt.Errorf("%w; its intended state is still stored, and 'forget' removes that", err)
	}
	if err != nil {
		return err
	}
	return d.steps.delete(c)
}

// warnIfNotOurs is needed because the C flag says only that some PCE created an LSP, and FRR sets it on its own paths too.
func (s *stepList) warnIfNotOurs(lsps ...*lspChange) {
	others := slices.DeleteFunc(slices.Clone(lsps), func(c *lspChange) bool {
		want := s.db.changes.intendedFor(c.row)
		return want != nil && want.Created
	})
	if len(others) == 0 {
		return
	}
	warning := "there is no record that this PCE created " + namesOf(others)
	if quirks := others[0].router.Quirks(); quirks.DeletesPolicy {
		warning += fmt.Sprintf("; if it is configured on the router, %s removes its whole policy, with the other candidate paths", quirks.Product)
		s.preview.confirm = cmp.Or(s.preview.confirm, others[0].row.Name)
	}
	s.preview.warnf("%s", warning)
}

func isDeletable(row lspview.LSP) bool { return row.Initiated && row.Delegated && !row.Stale }

func planDeleteAll(d *draft, in Intent) error {
	router, err := d.db.targetRouter(in)
	if err != nil {
		return err
	}
	name := routerName(router.Session)
	d.preview.ifEmpty("%s has no LSP that a PCE created and that is delegated here", name)
	lsps, err := d.db.routerLSPs(router.PCC, isDeletable)
	if err != nil || len(lsps) == 0 {
		return err
	}
	d.preview.title = fmt.Sprintf("delete every LSP that this PCE holds on %s: %s", name, words.Count(len(lsps), "LSP", "LSPs"))
	d.preview.confirm = name
	if quirks := router.Quirks(); quirks.NoDeleteAll {
		d.preview.warnf("%s cannot delete all at once, so each gets its own request. It counts its own dynamic paths as created by a PCE, so check the list", quirks.Product)
		for _, c := range lsps {
			if err := d.steps.delete(c); err != nil {
				return err
			}
		}
		return nil
	}
	d.preview.warnf("this deletes %s", namesOf(lsps))
	d.steps.warnIfNotOurs(lsps...)
	for _, c := range lsps {
		c.after = nil
		d.steps.addDelta(c, spec.Compare(c.before, nil))
	}
	d.db.require(noMoreDeletable(d.db.store, d.db.changes, router.Session, len(lsps)))
	return d.steps.add(routerStep(DeleteAll, router, d.preview.title), router, compose.Delete(&spec.LSP{}), lspview.Ask{Op: lspview.OpDeleteAll})
}
