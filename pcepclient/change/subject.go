package change

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/compose"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/spec"
)

// subject is an LSP that a plan is about, as it is and as it is to be.
type subject struct {
	row    lspview.LSP
	router compose.Router
	// before is nil for a new LSP, and after for one that is deleted.
	before, after *spec.LSP
}

func (s *subject) String() string {
	l := cmp.Or(s.after, s.before)
	return fmt.Sprintf("%s on %s", cmp.Or(l.Name, fmt.Sprintf("PLSP-ID %d", l.PLSPID)), routerName(s.router.Session))
}

func (s *subject) obstacleTo(action Action) obstacle {
	return obstacleTo(action, s.row, s.router.Session)
}

func (in Intent) ref() lspview.Ref { return lspview.Ref{PCC: in.PCC, Name: in.Name, PLSPID: in.PLSPID} }

// target loads the LSP that the intent names, if it is open to the intent's action.
func (d *draft) target() (*subject, error) {
	s, err := d.load(d.Intent.ref())
	if err != nil {
		return nil, err
	}
	return s, s.obstacleTo(d.Intent.Action).err(s.String())
}

// load reads an LSP, with an after that is ready to be edited.
func (d *draft) load(ref lspview.Ref) (*subject, error) {
	if ref.Name == "" && ref.PLSPID == 0 {
		return nil, usagef("say which LSP, by its name")
	}
	detail, err := d.store.LSP(d.ctx, lspview.LSPQuery{Ref: ref})
	if err != nil {
		return nil, err
	}
	s := &subject{row: detail.LSP, before: spec.Of(detail)}
	if s.router, err = d.router(string(detail.PCC)); err != nil {
		return nil, err
	}
	if !s.before.Root.IsValid() || s.before.Root.IsUnspecified() {
		s.before.Root = s.router.RouterID
	}
	d.planner.ledger.recall(s.before, detail)
	for _, key := range detail.Groups {
		group, err := d.store.Group(d.ctx, key.RowID())
		if err != nil {
			return nil, err
		}
		if i := slices.IndexFunc(group.Members, func(m lspview.Member) bool { return m.Key == detail.Key }); i >= 0 {
			in := membership(group, group.Members[i].Shortest)
			in.Reported = group.Members[i].Reported
			s.before.Groups = append(s.before.Groups, in)
		}
	}
	s.after = s.before.Clone()
	d.checks = append(d.checks, unchanged(d.store, s.String(), detail))
	return s, nil
}
