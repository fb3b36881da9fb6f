package change

import (
	"cmp"
	"fmt"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/frr"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/spec"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/vet"
)

// vet refuses what the router could not or must not be asked, and warns of the rest.
func (d *draft) vet(s *subject, diff spec.Diff) error {
	if pending := s.row.Pending; pending != nil {
		d.warnf("%s: an earlier request (%s, SRP %d) was never answered, and may yet take effect", s, pending.Op, pending.SRPID)
	}
	if s.after == nil {
		return nil
	}
	if s.router.Profile == frr.Profile {
		if err := cmp.Or(frr.Check(s.before, s.after), d.vetFRRColor(s)); err != nil {
			return err
		}
		d.Warnings = append(d.Warnings, frr.Warnings(s.before, s.after)...)
	}
	if s.before == nil && s.router.Config.Encoding == "" {
		if err := frr.CheckLookalike(s.router.Session, s.after); err != nil {
			return err
		}
	}
	if s.before == nil && s.after.Setup != lspview.RSVPTE && s.after.Policy == nil && s.router.KnowsPolicies() {
		d.notef("%s has no color, so it is in no SR Policy; a router that insists on one (RFC 9862 §4) will refuse it", s.after.Name)
	}
	if s.before != nil && !s.before.AdminUp && !s.after.AdminUp {
		d.warnf("%s is administratively down, and stays so until its admin state is set to up", s)
	}
	warnings, err := vet.Change{Topology: d.topo, Router: s.router.Peer.Capabilities, Before: s.before, After: s.after, Diff: diff}.Check()
	for _, warning := range warnings {
		d.warnf("%s: %s", s.after.Name, warning)
	}
	return err
}

// vetFRRColor knows only the colors that were sent from here, since FRR reports none.
func (d *draft) vetFRRColor(s *subject) error {
	if s.before != nil {
		return nil
	}
	to := s.after.Leaves[0].Addr
	rivals, err := rowsOf(d.ctx, d.store, s.after.PCC, func(row lspview.LSP) bool { return row.Initiated && row.Destination == to })
	for _, row := range rivals {
		rival := &spec.LSP{Key: row.Key, Name: row.Name}
		if d.planner.ledger.recall(rival, lspview.LSPDetail{LSP: row}) && frr.Color(rival) == frr.Color(s.after) {
			return fmt.Errorf("FRR takes one LSP from a PCE for each color and end point, and %s has color %d to %s; give another color",
				row.Name, frr.Color(rival), d.nameOf(to))
		}
	}
	return err
}
