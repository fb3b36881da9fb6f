package change

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/compose"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/spec"
	"github.com/pcepcon/pcepcon/pcepclient/internal/demand"
)

// dbReader reads the database for one plan. Each read adds a precondition, so
// that the plan is not sent if what it was made on has changed.
type dbReader struct {
	ctx     context.Context
	store   *lspview.Store
	sender  Sender
	form    Form
	changes *changeLog

	routers       map[string]compose.Router
	preconditions []precondition
}

func routerName(s lspview.Session) string { return cmp.Or(s.Node, string(s.PCC)) }

// router finds a router by address or node name.
func (db *dbReader) router(name string) (compose.Router, error) {
	if r, ok := db.routers[name]; ok {
		return r, nil
	}
	if name == "" {
		return compose.Router{}, usagef("say which router, with --pcc")
	}
	session, err := db.store.Session(db.ctx, name)
	if err != nil {
		return compose.Router{}, err
	}
	db.routers[name] = compose.Router{Session: session, Config: db.form.over(db.sender.Profile(session.PCC))}
	return db.routers[name], nil
}

// targetRouter finds the router that an intent names, if the intent's action is available there.
func (db *dbReader) targetRouter(in Intent) (compose.Router, error) {
	router, err := db.router(in.PCC)
	if err != nil {
		return router, err
	}
	return router, obstacleTo(in.Action, lspview.LSP{}, router.Session).err(routerName(router.Session))
}

// checkSynced makes sure that an LSP which is not in the database is not on the router either.
func (db *dbReader) checkSynced(pcc string) error {
	router, err := db.router(pcc)
	if err != nil {
		return err
	}
	return sessionObstacle(Delete, router.Session).err(routerName(router.Session))
}

// rowsOf lists those of a router's LSPs that keep accepts.
func rowsOf(ctx context.Context, store *lspview.Store, pcc lspview.PCC, keep func(lspview.LSP) bool) ([]lspview.LSP, error) {
	page, err := store.LSPs(ctx, lspview.Window{Filter: fmt.Sprintf("pcc=%q", pcc)})
	return slices.DeleteFunc(page.Rows, func(row lspview.LSP) bool { return row.PCC != pcc || !keep(row) }), err
}

func (in Intent) ref() lspview.Ref { return lspview.Ref{PCC: in.PCC, Name: in.Name, PLSPID: in.PLSPID} }

// targetLSP loads the LSP that an intent names, if the intent's action is available for it.
func (db *dbReader) targetLSP(in Intent) (*lspChange, error) {
	c, err := db.lsp(in.ref())
	if err != nil {
		return nil, err
	}
	return c, c.allows(in.Action)
}

// lsp loads an LSP, with an after that is ready to be edited.
func (db *dbReader) lsp(ref lspview.Ref) (*lspChange, error) {
	return db.query(lspview.LSPQuery{Ref: ref})
}

func (db *dbReader) query(q lspview.LSPQuery) (*lspChange, error) {
	if q.Name == "" && q.PLSPID == 0 {
		return nil, usagef("say which LSP, by its name")
	}
	detail, err := db.store.LSP(db.ctx, q)
	if err != nil {
		return nil, err
	}
	return db.changeOf(detail)
}

func (db *dbReader) changeOf(detail lspview.LSPDetail) (*lspChange, error) {
	router, err := db.router(string(detail.PCC))
	if err != nil {
		return nil, err
	}
	l := spec.Of(asItWillBe(detail))
	l.HopForm = demand.HopForm(router.Config.Hops)
	if !l.Root.IsValid() || l.Root.IsUnspecified() {
		l.Root = router.RouterID
	}
	db.changes.recall(l, detail)
	for _, key := range detail.Groups {
		group, err := db.store.Group(db.ctx, key.RowID())
		if err != nil {
			return nil, err
		}
		if i := slices.IndexFunc(group.Members, func(m lspview.Member) bool { return m.Key == detail.Key }); i >= 0 {
			in := membership(group, group.Members[i].Shortest)
			in.Reported = group.Members[i].Reported
			l.Groups = append(l.Groups, in)
		}
	}
	c := &lspChange{row: detail.LSP, router: router, before: l, after: l.Clone()}
	db.require(lspUnchanged(db.store, c.String(), detail))
	return c, nil
}

// asItWillBe gives an LSP the attributes and the path of a new instance that is about to take
// over. An update repeats them all, and those of the old instance would undo the last change.
func asItWillBe(d lspview.LSPDetail) lspview.LSPDetail {
	for _, in := range d.OtherInstances {
		if !in.New || in.Status.Failed() {
			continue
		}
		d.Attributes = in.Attributes
		if len(in.Path) > 0 {
			d.Paths = lspview.Paths{Path: in.Path, Intended: in.Intended}
		}
	}
	return d
}

// routerLSPs loads those of a router's LSPs that keep accepts.
func (db *dbReader) routerLSPs(pcc lspview.PCC, keep func(lspview.LSP) bool) ([]*lspChange, error) {
	rows, err := rowsOf(db.ctx, db.store, pcc, keep)
	lsps := make([]*lspChange, len(rows))
	for i := 0; i < len(rows) && err == nil; i++ {
		lsps[i], err = db.lsp(rows[i].Ref())
	}
	return lsps, err
}

// newLSP puts l on a router that can create it and has no other LSP of its name.
func (db *dbReader) newLSP(pcc string, l *spec.LSP) (*lspChange, error) {
	router, err := db.router(pcc)
	if err != nil {
		return nil, err
	}
	l.Key, l.Node = lspview.Key{PCC: router.PCC}, router.Node
	l.HopForm = demand.HopForm(router.Config.Hops)
	c := &lspChange{router: router, after: l}
	if l.P2MP {
		c.row.Kind = lspview.P2MP
	}
	if l.Policy != nil {
		policy := editPolicy(l)
		policy.Endpoint = cmp.Or(policy.Endpoint, l.Leaves[0].Addr)
		policy.Candidate = router.CandidateID(l.Name)
	}
	if err := c.obstacleTo(Create).err("cannot create " + c.String()); err != nil {
		return nil, err
	}
	if err := db.requireNow(nameUnused(db.store, db.changes, router.Session, l.Name)); err != nil {
		return nil, refusef("%v; choose another name, or change that one", err)
	}
	return c, nil
}

// group finds a group by its name or ID.
func (db *dbReader) group(name string) (lspview.Group, error) {
	if name == "" {
		return lspview.Group{}, usagef("say which group, by its name or ID")
	}
	g, err := db.store.Group(db.ctx, name)
	if err == nil {
		db.require(groupUnchanged(db.store, g))
	}
	return g, err
}

// memberLSPs loads the LSPs of those members that a router reports.
func (db *dbReader) memberLSPs(members []lspview.Member) (lsps []*lspChange, err error) {
	for _, m := range members {
		if m.Missing {
			continue
		}
		c, err := db.lsp(m.Ref())
		if err != nil {
			return nil, err
		}
		lsps = append(lsps, c)
	}
	return lsps, nil
}

func (db *dbReader) require(p precondition) { db.preconditions = append(db.preconditions, p) }

// requireNow adds a precondition and also tests it.
func (db *dbReader) requireNow(p precondition) error {
	db.require(p)
	return p(db.ctx)
}
