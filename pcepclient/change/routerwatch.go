package change

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/lspview/words"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/compose"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/intended"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/spec"
	"github.com/pcepcon/pcepcon/tree"
	"github.com/pcepcon/pcepcon/tree/topology"
)

// routerWatch is what has been seen of one router since its latest sync.
type routerWatch struct {
	planner *Planner
	sync    syncID
	// began is when the sync did, and noticed when it ended, as nearly as is known.
	began, noticed time.Time
	// size is how many LSPs the router has, and grewAt when that last rose.
	size   int
	grewAt time.Time
	// complete says that the time for late reports is over.
	complete bool
	// emptied says that the router had no LSP left when it was last compared.
	emptied bool

	// compared is the state that the findings are about. While it stays the same, so do they.
	compared routerState
	lsps     map[string]*sighting
	drift    []lspview.Drift
	removed  []removal
	needs    []repairNeed
}

// removal is an LSP that was removed on the router, and what was intended of it until then.
type removal struct {
	lspview.Drift
	was *intended.LSP
}

// routerState changes whenever the findings about a router might.
type routerState struct {
	valid             bool
	messages, pending int
	intended          uint64
	topo              *topology.Topology
}

// sighting is what has been seen of one intended LSP since the sync.
type sighting struct {
	plspID          uint32
	seen, delegated bool // at any time
	goneAt          time.Time
	kind            lspview.DriftKind // of the finding, if there is one
	since           time.Time
	comparedWith    comparison
	differences     string
}

// comparison is what an LSP's differences were worked out from.
type comparison struct {
	want     *intended.LSP
	topo     *topology.Topology
	created  time.Time
	revision uint32
	status   lspview.Status
	down     int
}

// compare brings the findings up to date, and returns when to do so again even if nothing changes, or 0.
func (w *routerWatch) compare(ctx context.Context, s lspview.Session) (again time.Duration) {
	changes, now := w.planner.changes, time.Now()
	w.removed = slices.DeleteFunc(w.removed, func(r removal) bool {
		return now.Sub(r.Since) >= removalNoticeTime || changes.intended.Get(r.PCC, r.was.Spec.Name) != nil
	})
	if len(w.removed) > 0 {
		again = removalNoticeTime - now.Sub(w.removed[0].Since)
	}
	if !w.complete {
		if s.LSPs > w.size {
			w.size, w.grewAt = s.LSPs, now
		}
		wait := min(lateReportTime-now.Sub(w.grewAt), maxLateReportTime-now.Sub(w.noticed))
		w.complete, w.compared = wait <= 0, routerState{}
		again = sooner(again, max(wait, 0))
		changes.settleFromSync(s.PCC, w.began, func(action Action, d spec.Delta) bool { return w.isDone(ctx, s, action, d) })
	}
	state := routerState{valid: true, pending: len(changes.pendingOn(s.PCC)), intended: changes.intended.Version(), topo: w.planner.store.Topology()}
	for _, count := range s.Messages {
		state.messages += count.Received
	}
	if state == w.compared {
		return again
	}
	w.compared, w.emptied = state, s.LSPs == 0
	if wait := w.compareEach(ctx, s); wait > 0 {
		w.compared = routerState{}
		again = sooner(again, wait)
	}
	return again
}

func (w *routerWatch) reported(s lspview.Session, detail lspview.LSPDetail) intended.Reported {
	router := compose.Router{Session: s, Config: w.planner.sender.Profile(s.PCC)}
	return intended.Reported{LSPDetail: detail, Topology: w.planner.store.Topology(), TellsGroups: router.KnowsGroups()}
}

// compareEach returns how soon a removal that it has seen can be judged, or 0.
func (w *routerWatch) compareEach(ctx context.Context, s lspview.Session) (again time.Duration) {
	changes := w.planner.changes
	wanted := changes.intended.On(s.PCC)
	find := w.finder(ctx, s.PCC, len(wanted)+len(w.removed) > fewLSPs)
	var returned []*intended.LSP
	for _, r := range w.removed {
		if detail, err := find(r.was.Spec.Name, 0); err == nil && !r.was.IsAnother(detail.LSP) {
			returned = append(returned, r.was)
		}
	}
	kinds, lsps := make([]lspview.DriftKind, len(wanted)), make(map[string]*sighting, len(wanted))
	for i, want := range wanted {
		seen := cmp.Or(w.lsps[want.Spec.Name], &sighting{})
		lsps[want.Spec.Name] = seen
		kinds[i] = w.judge(ctx, s, want, seen, find)
	}
	// A change of ours may have got ahead of the intended state while the LSPs were read.
	busy := map[string]bool{}
	for _, step := range changes.pendingOn(s.PCC) {
		busy[step.Name] = true
	}
	w.lsps, w.drift, w.needs = lsps, nil, nil
	var removed []*intended.LSP
	for i, want := range wanted {
		name := want.Spec.Name
		seen, kind := lsps[name], kinds[i]
		switch wait := removalTime - time.Since(seen.goneAt); {
		case kind == "" || busy[name] || busy[""] || changes.intended.Get(s.PCC, name) != want:
			seen.kind = ""
		case kind == lspview.DriftRemoved && wait > 0:
			// The session or the speaker may end before the wait does.
			changes.setDoubt(want, true)
			again = sooner(again, wait)
		case kind == lspview.DriftRemoved:
			removed = append(removed, want)
		case w.complete || want.Time.After(w.began):
			w.addFinding(s, kind, want, seen)
		}
		if want.InDoubt && seen.seen && seen.goneAt.IsZero() {
			changes.setDoubt(want, false)
		}
	}
	if len(removed) > 0 {
		w.forgetRemoved(ctx, s, removed)
	}
	// While a creation of ours is pending, an LSP that is back may be that one.
	if len(returned) > 0 && len(busy) == 0 {
		w.note(ctx, s, "remember %s on %s: reported again", record{Remembers: returned})
	}
	return again
}

// finder returns what finds a router's LSPs by name. It tries the PLSP-ID that one last had.
func (w *routerWatch) finder(ctx context.Context, pcc lspview.PCC, many bool) func(name string, plspID uint32) (lspview.LSPDetail, error) {
	store := w.planner.store
	ids := sync.OnceValues(func() (map[string]uint32, error) {
		rows, err := rowsOf(ctx, store, pcc, func(lspview.LSP) bool { return true })
		ids := make(map[string]uint32, len(rows))
		for _, row := range rows {
			ids[row.Name] = row.PLSPID
		}
		return ids, err
	})
	lookUp := func(name string, plspID uint32) (lspview.LSPDetail, error) {
		return store.LSP(ctx, lspview.LSPQuery{Ref: lspview.Ref{PCC: string(pcc), Name: name, PLSPID: plspID}, NoLeaves: true})
	}
	return func(name string, plspID uint32) (lspview.LSPDetail, error) {
		if plspID != 0 {
			if detail, err := lookUp(name, plspID); err == nil {
				return detail, nil
			}
		}
		if !many {
			return lookUp(name, 0)
		}
		byName, err := ids()
		if byName[name] == 0 {
			return lspview.LSPDetail{}, cmp.Or[error](err, lspview.ErrNotFound)
		}
		return lookUp(name, byName[name])
	}
}

// judge returns how an LSP differs from what is intended, or "".
func (w *routerWatch) judge(ctx context.Context, s lspview.Session, want *intended.LSP, seen *sighting, find func(string, uint32) (lspview.LSPDetail, error)) lspview.DriftKind {
	detail, err := find(want.Spec.Name, seen.plspID)
	if errors.Is(err, lspview.ErrNotFound) {
		if seen.goneAt.IsZero() {
			seen.goneAt = time.Now()
		}
		// One that was confirmed since the sync was there, even if it went before we looked.
		if seen.seen || want.Time.After(w.began) && !want.Unforgotten || want.Returned && w.complete {
			return lspview.DriftRemoved
		}
		return lspview.DriftMissing
	}
	if err != nil || detail.Stale {
		return ""
	}
	another := want.IsAnother(detail.LSP)
	seen.plspID, seen.goneAt, seen.seen = detail.PLSPID, time.Time{}, !another
	seen.delegated = seen.delegated || detail.Delegated
	switch {
	case want.Returned:
		return ""
	case want.Created && !another && !detail.Delegated:
		return lspview.DriftOrphan
	}
	now := comparison{want, w.planner.store.Topology(), detail.Created, detail.Revision, detail.Status, detail.LeavesDown}
	if seen.comparedWith != now {
		withLeaves, err := w.leavesToCompare(ctx, want, detail.LSP)
		if err != nil {
			return ""
		}
		seen.comparedWith = now
		seen.differences = strings.Join(w.stillInForce(want).Differences(w.reported(s, withLeaves)), "; ")
	}
	if seen.differences == "" {
		return ""
	}
	return lspview.DriftChanged
}

// leavesToCompare reads an LSP. Of a large tree that we did not create, only the leaves that we changed matter.
func (w *routerWatch) leavesToCompare(ctx context.Context, want *intended.LSP, row lspview.LSP) (lspview.LSPDetail, error) {
	store := w.planner.store
	if want.Created || row.LeafCount <= largeTree {
		return store.LSP(ctx, lspview.LSPQuery{Ref: row.Ref()})
	}
	q := lspview.ExcerptQuery{Ref: row.Ref(), Topology: store.Topology()}
	for _, addr := range slices.AppendSeq(slices.Clip(want.Pruned), maps.Keys(want.Spec.Index())) {
		q.Leaves = append(q.Leaves, tree.Leaf{Addr: addr})
	}
	return store.Excerpt(ctx, q)
}

// stillInForce leaves out the groups that an LSP has been taken out of with no message to its router.
func (w *routerWatch) stillInForce(want *intended.LSP) *intended.LSP {
	if len(want.Spec.Groups) == 0 {
		return want
	}
	defs := w.planner.groups.withMember(want.Spec.PCC, want.Spec.Name)
	now := *want
	now.Spec.Groups = slices.DeleteFunc(slices.Clone(want.Spec.Groups), func(m spec.Membership) bool {
		return m.Defined && !slices.ContainsFunc(defs, func(def lspview.GroupDefinition) bool { return def.GroupKey == m.GroupKey })
	})
	return &now
}

func (w *routerWatch) addFinding(s lspview.Session, kind lspview.DriftKind, want *intended.LSP, seen *sighting) {
	name := want.Spec.Name
	if seen.kind != kind {
		seen.kind, seen.since = kind, time.Now()
		w.planner.config.Logger.Warn("an LSP differs from its intended state", "pcc", s.PCC, "name", lspview.Inert(name), "problem", kind)
	}
	drift := newDrift(kind, want, routerName(s), seen.since)
	need := repairNeed{
		subject: fmt.Sprint(kind, " ", s.PCC, " ", name), intent: Intent{Action: Reapply, PCC: string(s.PCC), Name: name},
		state: fmt.Sprint(w.sync, want.Change, seen.comparedWith.revision, seen.delegated, want.InDoubt),
	}
	switch kind {
	case lspview.DriftMissing:
		need.reason = drift.Name + " is gone from its router"
		if want.InDoubt {
			need.reason, need.manual = need.reason+", where someone may have removed it", true
		}
		if want.Spec.P2MP && want.Created {
			drift.Leaves = len(want.Spec.Leaves)
		}
	case lspview.DriftOrphan:
		// A router that takes a delegation back while its session is up means it.
		need.reason, need.intent.Action, need.manual = drift.Name+" is an orphan", Adopt, seen.delegated
	default:
		drift.Detail = lspview.Inert(seen.differences)
		need.reason, need.manual = drift.Name+" has drifted: "+drift.Detail, true
	}
	w.drift, w.needs = append(w.drift, drift), append(w.needs, need)
}

// excuseRemovals is for a router that removed all of its LSPs just before its session ended. It was shutting down.
func (w *routerWatch) excuseRemovals(pcc lspview.PCC) {
	changes := w.planner.changes
	for name, seen := range w.lsps {
		if want := changes.intended.Get(pcc, name); want != nil && (seen.seen || want.Time.After(w.began)) {
			changes.setDoubt(want, false)
		}
	}
}

// forgetRemoved makes sure that LSPs which were removed on the router are never brought back unasked.
func (w *routerWatch) forgetRemoved(ctx context.Context, s lspview.Session, removed []*intended.LSP) {
	if !w.note(ctx, s, "forget %s on %s: removed on the router", record{Forgets: removed}) {
		return
	}
	for _, want := range removed {
		delete(w.lsps, want.Spec.Name)
		if !want.Returned {
			w.planner.config.Logger.Warn("an LSP was removed on its router", "pcc", s.PCC, "name", lspview.Inert(want.Spec.Name))
			w.removed = append(w.removed, removal{newDrift(lspview.DriftRemoved, want, routerName(s), time.Now()), want})
		}
	}
}

// note writes a change of the intended state to the journal, in the router's name, and reports
// whether it could. The title's format takes the LSPs and the router.
func (w *routerWatch) note(ctx context.Context, s lspview.Session, title string, r record) bool {
	var names []string
	for _, want := range slices.Concat(r.Forgets, r.Remembers) {
		names = append(names, lspview.Inert(want.Spec.Name))
	}
	r.Entry = Entry{Action: Forget, Title: fmt.Sprintf(title, words.All(names), routerName(s)), Steps: []StepResult{}}
	ready := &readyPlan{preconditions: []precondition{sameSession(w.planner.store, Forget, s)}, record: r}
	_, err := w.planner.send(ctx, ready, Approval{Who: routerActor})
	if err != nil {
		w.planner.config.Logger.Warn("a router's change could not be written to the journal", "title", r.Entry.Title, "error", err)
	}
	return err == nil
}
