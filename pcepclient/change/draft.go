package change

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/netip"
	"slices"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/compose"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/spec"
	"github.com/pcepcon/pcepcon/tree/topology"
)

// draft is a plan with what it takes to send it. Whatever it reads of the
// database leaves a check behind, to be run again at the moment of sending.
type draft struct {
	Plan
	ctx      context.Context
	planner  *Planner
	store    *lspview.Store
	topo     *topology.Topology
	suspects []topology.LinkID
	reserved []float64 // see reservations

	routers map[string]compose.Router
	// planned holds what earlier steps make of their LSPs, for later ones to keep clear of.
	planned map[lspview.Key]*spec.LSP
	// removed counts the LSPs and the leaves that the plan takes away.
	removed struct{ lsps, leaves int }
	// unasked marks a plan that the PCE thought of itself.
	unasked bool
	// idleTitle is the title if there turns out to be nothing to do.
	idleTitle string

	requests []request // one for each step
	checks   []check
	record   record
}

// request is a step as it is sent and followed.
type request struct {
	ask lspview.Ask
	// messages await their SRP-ID, unless verbatim.
	messages [][]byte
	verbatim bool
}

// check says how the state that a plan was made on has changed, if it has.
type check func(context.Context) error

// newDraft steers round the store's suspects, and any more that are given.
func newDraft(ctx context.Context, p *Planner, in Intent, suspects []topology.LinkID) *draft {
	d := &draft{
		Plan: Plan{Intent: in, Steps: []Step{}}, ctx: ctx, planner: p, store: p.store, topo: p.store.Topology(),
		routers: map[string]compose.Router{}, planned: map[lspview.Key]*spec.LSP{},
	}
	if d.topo != nil {
		// The topology may have been reloaded since the suspects were numbered.
		d.suspects = slices.DeleteFunc(slices.Concat(p.store.Suspects(), suspects), func(id topology.LinkID) bool {
			return int(id) >= len(d.topo.Links())
		})
		slices.Sort(d.suspects)
		d.suspects = slices.Compact(d.suspects)
	}
	return d
}

func (d *draft) notef(format string, args ...any) {
	d.Notes = append(d.Notes, fmt.Sprintf(format, args...))
}

func (d *draft) warnf(format string, args ...any) {
	d.Warnings = append(d.Warnings, fmt.Sprintf(format, args...))
}

// nameOf is an address as the operator knows it.
func (d *draft) nameOf(addr netip.Addr) string { return d.topo.NameOf(addr) }

func routerName(s lspview.Session) string { return cmp.Or(s.Node, string(s.PCC)) }

// router finds a router by address or node name.
func (d *draft) router(name string) (compose.Router, error) {
	if r, ok := d.routers[name]; ok {
		return r, nil
	}
	if name == "" {
		return compose.Router{}, usagef("say which router, with --pcc")
	}
	session, err := d.store.Session(d.ctx, name)
	if err != nil {
		return compose.Router{}, err
	}
	r := compose.Router{Session: session, Style: d.planner.sender.Profile(session.PCC)}
	d.routers[name] = r
	return r, nil
}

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
	if ref.Name != "" && ref.PLSPID != 0 && detail.Name != lspview.Inert(ref.Name) {
		return nil, refusef("PLSP-ID %d on %s is now %s, not %s; choose the LSP again", ref.PLSPID, ref.PCC, detail.Name, ref.Name)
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

func unchanged(store *lspview.Store, name string, was lspview.LSPDetail) check {
	ref, created, revision, asked := was.Ref(), was.Created, was.Revision, latestRequest(was)
	return func(ctx context.Context) error {
		now, err := store.LSP(ctx, lspview.LSPQuery{Ref: ref, NoLeaves: true})
		switch {
		case errors.Is(err, lspview.ErrNotFound):
			return fmt.Errorf("%s has been removed", name)
		case err != nil:
			return err
		case !now.Created.Equal(created) || now.Revision != revision:
			return fmt.Errorf("%s has changed", name)
		case latestRequest(now) > asked:
			return fmt.Errorf("another request has been sent for %s", name)
		}
		return nil
	}
}

func latestRequest(d lspview.LSPDetail) (id lspview.RequestID) {
	for _, pending := range d.Requests {
		id = max(id, pending.Request)
	}
	return id
}

// relyOnSession holds the plan to the session that it was made for: PLSP-IDs and
// capabilities mean nothing in the next.
func (d *draft) relyOnSession(action Action, was lspview.Session) {
	store := d.store
	d.checks = append(d.checks, func(ctx context.Context) error {
		now, err := store.Session(ctx, string(was.PCC))
		switch {
		case err != nil:
			return err
		case now.Connects != was.Connects:
			return fmt.Errorf("%s has reconnected", routerName(was))
		case now.State != lspview.SessionUp:
			return fmt.Errorf("the session with %s has gone down", routerName(was))
		case action != Raw && action != Resync && !now.Synced:
			return fmt.Errorf("%s has begun to synchronise again", routerName(was))
		}
		return nil
	})
}

func (d *draft) relyOnTopology() {
	store, topo := d.store, d.topo
	d.checks = append(d.checks, func(context.Context) error {
		if store.Topology() != topo {
			return errors.New("the topology has changed")
		}
		return nil
	})
}

// rowsOf lists a router's LSPs.
func rowsOf(ctx context.Context, store *lspview.Store, pcc lspview.PCC, keep func(lspview.LSP) bool) ([]lspview.LSP, error) {
	page, err := store.LSPs(ctx, lspview.Window{Filter: fmt.Sprintf("pcc=%q", pcc)})
	return slices.DeleteFunc(page.Rows, func(row lspview.LSP) bool { return row.PCC != pcc || !keep(row) }), err
}
