package lspview

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/pcepcon/pcepcon/lspview/words"
)

const (
	// Rows of one kind. The rest are counted in one more.
	maxProblems = 200
	slowSync    = time.Minute
)

// problems collects rows, a bounded number of each kind.
type problems struct {
	rows   []Problem
	counts map[string]int
}

// room counts a problem, and reports whether it is to be listed.
func (p *problems) room(kind string) bool {
	p.counts[kind]++
	return p.counts[kind] <= maxProblems
}

func (p *problems) add(row Problem) {
	if p.room(row.Kind) {
		p.rows = append(p.rows, row)
	}
}

func (s *Store) Problems(ctx context.Context, w Window) (Page[Problem], error) {
	s.settleGroups(false)
	all, err := s.outages(ctx)
	if err != nil {
		return Page[Problem]{}, err
	}
	p := &problems{rows: slices.Clone(all.problems.rows), counts: map[string]int{}}
	s.locked(func() {
		s.sessionProblems(p)
		s.groupProblems(p)
		s.requestProblems(p)
	})
	for _, counts := range []map[string]int{all.problems.counts, p.counts} {
		for kind, n := range counts {
			if first := slices.IndexFunc(p.rows, func(row Problem) bool { return row.Kind == kind }); n > maxProblems {
				p.rows = append(p.rows, Problem{ID: "more " + kind, Severity: Notice, Kind: kind, Why: p.rows[first].Why,
					Text: fmt.Sprintf("%d more problems of the kind %q are not listed", n-maxProblems, kind)})
			}
		}
	}
	return pick(problemList, p.rows, w, itself)
}

// listLSPProblems makes a row for each outage, and for each LSP that is down apart from those.
func (s *Store) listLSPProblems(ctx context.Context, all *outages) error {
	p := &all.problems
	p.counts = map[string]int{}
	for _, o := range all.all {
		if !o.vague() && p.room("link") {
			p.rows = append(p.rows, o.problem(all.net))
		}
	}
	return s.scan(ctx, func(l *record) {
		if !l.troubled() || l.is(isStale) {
			return
		}
		kind, unexplained := "lsp", 1
		if l.leaves != nil {
			kind, unexplained = "tree", max(l.leaves.down, 1)
		}
		if v := all.victims[l.key()]; v != nil {
			for _, c := range v.casualties {
				unexplained -= int(one(c.outage != nil && !c.outage.vague()))
			}
		}
		if unexplained > 0 && p.room(kind) {
			p.rows = append(p.rows, lspProblem(l, kind, unexplained))
		}
	})
}

func (o *outage) problem(net network) Problem {
	victims, counts := o.victims()
	row := Problem{ID: "link " + o.culprits(net), Severity: Critical, Kind: "link", Inferred: true, LSPs: len(victims), Since: o.first.time()}
	var names []string
	largest := 0
	for i, v := range victims {
		if v.kind == P2MP {
			row.Leaves += counts[i]
		}
		if len(names) < maxEvidence {
			names = append(names, v.title)
		}
		if counts[i] > counts[largest] {
			largest = i
		}
	}
	row.Why.LSP = victims[largest].key.Ref()
	row.Text = fmt.Sprintf("%s has probably failed, which hits %s", o.culprits(net), words.List(names, len(victims), "and"))
	if row.Leaves > 0 {
		row.Text += " (" + words.Count(row.Leaves, "leaf", "leaves") + ")"
	}
	return row
}

func lspProblem(l *record, kind string, down int) Problem {
	row := Problem{ID: "lsp " + l.key().RowID(), Severity: Critical, Kind: kind, LSPs: 1, Since: l.since.at.time(), Why: WhyQuery{LSP: l.key().Ref()}}
	row.Text = fmt.Sprintf("%s on %s is down", l.title(), l.router.label())
	if l.leaves != nil && l.leaves.down > 0 {
		row.Leaves = down
	}
	switch failure := l.body.failure(); {
	case l.status.failed() && !l.is(isAdminUp) && l.excused():
		row.Severity, row.Text = Notice, row.Text+" administratively"
	case !l.status.failed():
		row.Text, row.Since = fmt.Sprintf("%s on %s has %s down", l.title(), l.router.label(), words.Count(down, "leaf", "leaves")), time.Time{}
		fallthrough
	default:
		if failure != (Failure{}) {
			row.Text += ": " + failure.String()
		}
	}
	return row
}

func (s *Store) sessionProblems(p *problems) {
	now := s.now()
	connected := map[string]bool{}
	for _, r := range s.sortedRouters() {
		row := Problem{ID: "session " + string(r.pcc), Severity: Warning, Kind: "session", Since: r.since, Why: WhyQuery{PCC: string(r.pcc)}}
		switch {
		case !r.up && r.connects > 0 && (r.counts.LSPs > 0 || now.Sub(r.lastDown) < recently):
			row.LSPs, row.Since = r.counts.LSPs, r.lastDown
			row.Text = fmt.Sprintf("the session with %s is down: %s", r.label(), r.lastDownReason)
		case r.up && !r.sync.done && r.sync.kind != SyncNone && now.Sub(r.sync.started) > slowSync:
			row.Text = fmt.Sprintf("%s has not ended its sync", r.label())
		case r.up && r.feed.overloaded:
			row.Text = fmt.Sprintf("%s says that it is overloaded", r.label())
		}
		if r.up {
			connected[r.addr.String()] = true
		}
		if r.up && r.feed.noPaths.count > 0 && now.Sub(r.feed.noPaths.at) < recently {
			p.add(Problem{ID: "no path " + string(r.pcc), Severity: Notice, Kind: "request", Since: r.feed.noPaths.at, Why: row.Why, Text: r.feed.noPaths.story(r)})
		}
		if row.Text != "" {
			p.add(row)
		}
	}
	for _, r := range slices.Backward(s.refusals) {
		if from := r.Address.String(); !connected[from] && now.Sub(r.Last) < recently {
			p.add(Problem{ID: "connection " + r.RowID(), Severity: Warning, Kind: "connection", Since: r.Last, Why: WhyQuery{PCC: from},
				Text: fmt.Sprintf("%s cannot connect: %s", from, r.Reason)})
		}
	}
}

func (s *Store) groupProblems(p *problems) {
	var violated []*group
	for _, g := range s.groups.byKey {
		if g.verdict == Violated {
			violated = append(violated, g)
		}
	}
	slices.SortFunc(violated, func(a, b *group) int { return a.key.compare(b.key) })
	for _, g := range violated {
		if p.room("group") {
			p.rows = append(p.rows, Problem{ID: "group " + g.key.RowID(), Severity: Warning, Kind: "group", LSPs: len(g.members),
				Since: g.verdictSince, Why: WhyQuery{Group: g.key.RowID()}, Text: fmt.Sprintf("%s is violated: %s", g.title(), g.reason)})
		}
	}
}

// requestProblems lists each LSP's last request, if that went wrong a short while ago.
func (s *Store) requestProblems(p *problems) {
	now, seen := s.now(), map[memberName]bool{}
	for _, req := range slices.Backward(s.requests.all) {
		if now.Sub(req.Sent) > recently {
			return
		}
		name := memberName{req.PCC, req.Name}
		// One that is down is listed under the cause of that.
		if !seen[name] && req.failed() && req.Outcome != OutcomeDown && p.room("request") {
			row := Problem{ID: "request " + req.RowID(), Severity: Notice, Kind: "request", Since: req.Sent, Text: req.story(), Why: WhyQuery{Request: req.ID}}
			if l := s.lspAt(req.Key); l != nil && l.name == req.Name {
				row.Why.LSP = req.Ref()
			}
			p.rows = append(p.rows, row)
		}
		seen[name] = true
	}
}
