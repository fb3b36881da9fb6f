package change

import (
	"cmp"
	"context"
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
	r := compose.Router{Session: session, Config: d.planner.sender.Profile(session.PCC)}
	d.routers[name] = r
	return r, nil
}

// rowsOf lists a router's LSPs.
func rowsOf(ctx context.Context, store *lspview.Store, pcc lspview.PCC, keep func(lspview.LSP) bool) ([]lspview.LSP, error) {
	page, err := store.LSPs(ctx, lspview.Window{Filter: fmt.Sprintf("pcc=%q", pcc)})
	return slices.DeleteFunc(page.Rows, func(row lspview.LSP) bool { return row.PCC != pcc || !keep(row) }), err
}

// wholeRouter finds the router that the intent names, if it is open to the intent's action.
func (d *draft) wholeRouter() (compose.Router, error) {
	router, err := d.router(d.Intent.PCC)
	if err != nil {
		return router, err
	}
	return router, obstacleTo(d.Intent.Action, lspview.LSP{}, router.Session).err(routerName(router.Session))
}

// unlessChanged gives the title that the plan has if it turns out to be empty.
func (d *draft) unlessChanged(format string, args ...any) { d.idleTitle = fmt.Sprintf(format, args...) }
