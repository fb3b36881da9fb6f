package diagnose

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/pcepcon/pcepcon/lspview/internal/model"
	"github.com/pcepcon/pcepcon/lspview/internal/network"
	"github.com/pcepcon/pcepcon/lspview/internal/query"
	"github.com/pcepcon/pcepcon/lspview/internal/snapshot"
	"github.com/pcepcon/pcepcon/lspview/words"
)

const (
	// Rows of one kind. The rest are counted in one more.
	maxProblems = 200
	slowSync    = time.Minute
)

// problems collects rows, a bounded number of each kind.
type problems struct {
	rows   []model.Problem
	counts map[string]int
}

// room counts a problem, and reports whether it is to be listed.
func (p *problems) room(kind string) bool {
	p.counts[kind]++
	return p.counts[kind] <= maxProblems
}

func (p *problems) add(row model.Problem) {
	if p.room(row.Kind) {
		p.rows = append(p.rows, row)
	}
}

// addAll takes over another collection's rows, and its count of those that it left out.
func (p *problems) addAll(other problems) {
	for _, row := range other.rows {
		p.add(row)
	}
	for kind, n := range other.counts {
		p.counts[kind] += max(n-maxProblems, 0)
	}
}

func (d *Diagnoser) Problems(ctx context.Context, w model.Window) (model.Page[model.Problem], error) {
	return listWith(ctx, freshness{current: !w.NoWait, noWait: w.NoWait}, w, d.pickProblems)
}

func (d *Diagnoser) pickProblems(ctx context.Context, w model.Window) (model.Page[model.Problem], error) {
	all, err := d.outages(ctx)
	if err != nil {
		return model.Page[model.Problem]{}, err
	}
	p, net := &problems{counts: map[string]int{}}, d.latest(all.net)
	all.listIGPProblems(p, net)
	p.addAll(all.problems)
	now := d.reader.Edition().Now
	d.sessionProblems(p, now)
	d.feedProblems(p, net, now)
	d.driftProblems(p)
	d.groupProblems(p)
	d.requestProblems(p, now)
	if err := d.overbookingProblems(ctx, p); err != nil {
		return model.Page[model.Problem]{}, err
	}
	for kind, n := range p.counts {
		if n > maxProblems {
			first := slices.IndexFunc(p.rows, func(row model.Problem) bool { return row.Kind == kind })
			p.rows = append(p.rows, model.Problem{ID: "more " + kind, Severity: model.Notice, Kind: kind, Why: p.rows[first].Why,
				Text: fmt.Sprintf("%d more problems of the kind %q are not listed", n-maxProblems, kind)})
		}
	}
	return query.Pick(query.ProblemList, p.rows, w)
}

// listLSPProblems makes a row for each outage, and for each LSP that is down apart from those.
func (d *Diagnoser) listLSPProblems(ctx context.Context, all *outages) error {
	p := &all.problems
	p.counts = map[string]int{}
	for _, o := range all.all {
		if !o.onlyLoose() && p.room("link") {
			p.rows = append(p.rows, o.problem(all.net))
		}
	}
	if err := d.listProtectionProblems(ctx, all.net, p); err != nil {
		return err
	}
	hasRow := func(l *snapshot.LSP) bool {
		return l.AnyDown() && !l.Is(model.FlagStale) && all.unexplained(l) > 0 && p.room(all.problemKind(l))
	}
	return d.reader.EachLSP(ctx, all.net, hasRow, func(l *snapshot.LSP) { p.rows = append(p.rows, all.lspProblem(l)) })
}

// unexplained counts the down paths of an LSP that no outage accounts for.
func (o *outages) unexplained(l *snapshot.LSP) int {
	down := max(l.LeavesDown, 1) - o.explainedByIGP[l.Key]
	if v := o.affected[l.Key]; v != nil {
		for _, c := range v.paths {
			down -= model.OneIf(c.outage != nil && !c.outage.onlyLoose())
		}
	}
	return down
}

func (o *outages) problemKind(l *snapshot.LSP) string {
	switch {
	case l.Kind == model.P2MP:
		return "tree"
	case o.standIns.isIdle(l):
		return "standby"
	}
	return "lsp"
}

func (o *outage) problem(net network.Network) model.Problem {
	affected, counts := o.affected()
	row := model.Problem{ID: "link " + o.candidates(net), Severity: model.Critical, Kind: "link", Inferred: true, LSPs: len(affected), Since: o.first.Time()}
	var names []string
	largest := 0
	for i, v := range affected {
		if v.kind == model.P2MP {
			row.Leaves += counts[i]
		}
		if len(names) < model.MaxEvidence {
			names = append(names, v.title)
		}
		if counts[i] > counts[largest] {
			largest = i
		}
	}
	row.Why.LSP = affected[largest].key.Ref()
	row.Text = fmt.Sprintf("%s has probably failed, which hits %s", o.candidates(net), words.List(names, len(affected), "and"))
	if row.Leaves > 0 {
		row.Text += " (" + words.Count(row.Leaves, "leaf", "leaves") + ")"
	}
	return row
}

func (o *outages) lspProblem(l *snapshot.LSP) model.Problem {
	down := o.unexplained(l)
	row := model.Problem{ID: "lsp " + l.Key.RowID(), Severity: model.Critical, Kind: o.problemKind(l), LSPs: 1, Since: l.Since.At.Time(), Why: model.WhyQuery{LSP: l.Key.Ref()}}
	row.Text = fmt.Sprintf("%s on %s is down", l.Title(), l.RouterLabel())
	if l.LeavesDown > 0 {
		row.Leaves = down
	}
	switch failure := l.Body.Failure(); {
	case l.Status.Failed() && !l.Is(model.FlagAdminUp) && downByItsRouter(l):
		row.Severity, row.Text = model.Notice, row.Text+" administratively"
	case !l.Status.Failed():
		row.Text, row.Since = fmt.Sprintf("%s on %s has %s down", l.Title(), l.RouterLabel(), words.Count(down, "leaf", "leaves")), time.Time{}
		fallthrough
	default:
		if failure != (model.Failure{}) {
			row.Text += ": " + failure.String()
		}
	}
	o.standIns.soften(&row, l)
	return row
}

func (d *Diagnoser) sessionProblems(p *problems, now time.Time) {
	connected := map[string]bool{}
	for _, r := range d.reader.RouterSnapshots() {
		row := model.Problem{ID: "session " + string(r.PCC), Severity: model.Warning, Kind: "session", Since: r.Since, Why: model.WhyQuery{PCC: string(r.PCC)}}
		switch {
		case !r.Up() && r.Connects > 0 && (r.LSPs > 0 || now.Sub(r.LastDown) < recently):
			row.LSPs, row.Since = r.LSPs, r.LastDown
			row.Text = fmt.Sprintf("the session with %s is down: %s", r.Label(), r.LastDownReason)
		case r.Up() && !r.Synced && r.Sync != model.SyncNone && now.Sub(r.SyncStarted) > slowSync:
			row.Text = fmt.Sprintf("%s has not ended its sync", r.Label())
		case r.Up() && r.Overloaded:
			row.Text = fmt.Sprintf("%s says that it is overloaded", r.Label())
		}
		if r.Up() {
			connected[r.Addr.String()] = true
		}
		if r.Up() && r.NoPaths.Count > 0 && now.Sub(r.NoPaths.At) < recently {
			p.add(model.Problem{ID: "no path " + string(r.PCC), Severity: model.Notice, Kind: "request", Since: r.NoPaths.At, Why: row.Why, Text: describeNoPaths(&r)})
		}
		if excess, found := limitProblem(&r, now); found {
			p.add(excess)
			if excess.Severity == model.Critical && !r.Up() {
				continue // That is why the session is down.
			}
		}
		if row.Text != "" {
			p.add(row)
		}
	}
	for _, r := range slices.Backward(d.reader.AllRefusals()) {
		if from := r.Address.String(); !connected[from] && now.Sub(r.Last) < recently {
			p.add(model.Problem{ID: "connection " + r.RowID(), Severity: model.Warning, Kind: "connection", Since: r.Last, Why: model.WhyQuery{PCC: from},
				Text: fmt.Sprintf("%s cannot connect: %s", from, r.Reason)})
		}
	}
}

func (d *Diagnoser) groupProblems(p *problems) {
	for _, g := range d.reader.TroubledGroups() {
		row := model.Problem{Severity: model.Warning, LSPs: g.Size, Since: g.VerdictSince, Why: model.WhyQuery{Group: g.Key.RowID()}}
		var faults []string
		if g.Verdict == model.Violated {
			row.Kind, faults = "group", []string{g.Title + " is violated: " + g.Reason}
		}
		if g.HasTrees && len(g.Exposed) > 0 {
			row.Leaves = len(g.Exposed)
			if faults == nil {
				row.Kind, faults = "exposure", []string{fmt.Sprintf("%s has %s", g.Title, words.Count(row.Leaves, "exposed leaf", "exposed leaves"))}
			}
			faults = append(faults, describeExposed(g.Exposed))
		}
		if faults != nil {
			row.ID, row.Text = "group "+g.Key.RowID(), strings.Join(faults, "; ")
			p.add(row)
		}
	}
}

// requestProblems lists each LSP's last request, if that went wrong a short while ago.
func (d *Diagnoser) requestProblems(p *problems, now time.Time) {
	for _, req := range d.reader.FailedRequests(now.Add(-recently)) {
		// One that is down is listed under the cause of that.
		if req.Outcome == model.OutcomeDown || !p.room("request") {
			continue
		}
		row := model.Problem{ID: "request " + req.RowID(), Severity: model.Notice, Kind: "request", Since: req.Sent, Text: describeRequest(req.Request), Why: model.WhyQuery{Request: req.ID}}
		if req.LSPExists {
			row.Why.LSP = req.Ref()
		}
		p.rows = append(p.rows, row)
	}
}
