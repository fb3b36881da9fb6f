package lspview

import (
	"cmp"
	"slices"
	"strings"

	"github.com/pcepcon/pcepcon/lspview/internal/filter"
)

// This file says how the short lists are filtered and sorted.

var sessionList = &listing[*router]{
	id: func(r *router) string { return string(r.pcc) },
	schema: filter.Schema[*router]{
		Search: []string{"pcc", "reason"},
		Fields: map[string]filter.Field[*router]{
			"pcc":    matching((*router).matches),
			"state":  textField((*router).state, SessionUp, SessionDown, SessionOpening),
			"reason": textField(func(r *router) string { return r.lastDownReason }),
			"lsps":   numberField(func(r *router) int { return r.counts.LSPs }),
			"trees":  numberField(func(r *router) int { return r.counts.Trees }),
		},
		Keywords: map[string]func(*router) bool{
			"up":     func(r *router) bool { return r.up },
			"down":   func(r *router) bool { return !r.up },
			"synced": (*router).synced,
			"p2mp":   func(r *router) bool { return r.feed.opened.Peer.Capabilities.P2MPReport },
		},
	},
	sorts: []sorting[*router]{
		{"pcc", (*router).compare},
		sortBy("state", (*router).state),
		sortBy("since", func(r *router) stamp { return stampOf(r.since) }),
		sortBy("lsps", func(r *router) int { return r.counts.LSPs }),
		sortBy("trees", func(r *router) int { return r.counts.Trees }),
		sortBy("connects", func(r *router) int { return r.connects }),
	},
}

var refusalList = &listing[Refusal]{
	id: Refusal.RowID,
	schema: filter.Schema[Refusal]{
		Search: []string{"pcc", "reason"},
		Fields: map[string]filter.Field[Refusal]{
			"pcc":    matching(func(r Refusal, p *pattern) bool { return p.Addr(r.Address) }),
			"reason": textField(func(r Refusal) string { return r.Reason }),
		},
	},
	sorts: []sorting[Refusal]{
		{"pcc", func(a, b Refusal) int {
			return cmp.Or(a.Address.Compare(b.Address), strings.Compare(a.Reason, b.Reason))
		}},
		sortBy("time", func(r Refusal) stamp { return stampOf(r.Last) }),
		sortBy("count", func(r Refusal) int { return r.Count }),
	},
}

// listedGroup is a group with the store that holds its members.
type listedGroup struct {
	*group
	store *Store
}

func (g listedGroup) anyMember(test func(*record) bool) bool {
	return slices.ContainsFunc(g.members, func(m membership) bool { return test(g.store.lsps.at(m.lsp)) })
}

func (g *group) status() Verdict { return cmp.Or(g.verdict, Unknown) }

func judged(v Verdict) func(listedGroup) bool {
	return func(g listedGroup) bool { return g.status() == v }
}

var groupList = &listing[listedGroup]{
	id: func(g listedGroup) string { return g.key.RowID() },
	schema: filter.Schema[listedGroup]{
		Search: []string{"name", "id", "lsp", "pcc", "source"},
		Fields: map[string]filter.Field[listedGroup]{
			"name":   textField(listedGroup.name),
			"id":     numberField(func(g listedGroup) uint16 { return g.key.ID }),
			"source": matching(func(g listedGroup, p *pattern) bool { return p.IsAddress() && p.Addr(g.key.Source) }),
			"type":   textField(func(g listedGroup) string { return g.flags.String() }),
			"status": textField(listedGroup.status, Satisfied, Violated, Unknown),
			"lsp": matching(func(g listedGroup, p *pattern) bool {
				return g.anyMember(func(l *record) bool { return p.Text(l.name) })
			}),
			"pcc": matching(func(g listedGroup, p *pattern) bool {
				return g.anyMember(func(l *record) bool { return l.router.matches(p) })
			}),
		},
		Keywords: map[string]func(listedGroup) bool{
			"satisfied": judged(Satisfied),
			"violated":  judged(Violated),
			"unknown":   judged(Unknown),
			"defined":   func(g listedGroup) bool { return g.definition != nil },
			"strict":    func(g listedGroup) bool { return g.flags.Strict },
		},
	},
	sorts: []sorting[listedGroup]{
		{"id", func(a, b listedGroup) int { return a.key.compare(b.key) }},
		sortBy("name", listedGroup.name),
		sortBy("status", func(g listedGroup) int { return slices.Index([]Verdict{Violated, Unknown, Satisfied}, g.status()) }),
		sortBy("type", func(g listedGroup) string { return g.flags.String() }),
		sortBy("members", func(g listedGroup) int { return len(g.members) }),
	},
}

var requestList = &listing[*request]{
	id: func(r *request) string { return r.RowID() },
	schema: filter.Schema[*request]{
		Search: []string{"lsp", "pcc", "op", "outcome", "text"},
		Fields: map[string]filter.Field[*request]{
			"lsp": textField(func(r *request) string { return r.Name }),
			"pcc": matching(func(r *request, p *pattern) bool {
				return r.router != nil && r.router.matches(p) || r.router == nil && p.Text(string(r.PCC))
			}),
			"op": textField(func(r *request) Op { return r.Op },
				OpCreate, OpAdd, OpPrune, OpUpdate, OpDelete, OpDeleteAll, OpReturn, OpControl, OpResync),
			"outcome": textField(func(r *request) Outcome { return r.Outcome }, OutcomePending, OutcomeConfirmed, OutcomeDown,
				OutcomeDiffers, OutcomePartial, OutcomeRefused, OutcomeTimedOut, OutcomeLost, OutcomeNotSent),
			"text": matching(func(r *request, p *pattern) bool { return p.Text(r.Summary) || p.Text(r.Detail) }),
			"by":   textField(func(r *request) string { return r.By }),
			"srp":  numberField(func(r *request) uint32 { return r.SRPID }),
			"id":   numberField(func(r *request) RequestID { return r.ID }),
		},
		Keywords: map[string]func(*request) bool{
			"failed": (*request).failed,
			"late":   func(r *request) bool { return r.Late },
		},
	},
	sorts: []sorting[*request]{
		sortBy("time", func(r *request) RequestID { return r.ID }),
		sortBy("lsp", func(r *request) string { return r.Name }),
		sortBy("pcc", func(r *request) PCC { return r.PCC }),
		sortBy("op", func(r *request) Op { return r.Op }),
		sortBy("outcome", func(r *request) Outcome { return r.Outcome }),
		sortBy("srp", func(r *request) uint32 { return r.SRPID }),
	},
}

// failed reports whether a request has ended as anything but a plain success.
func (r *request) failed() bool { return r.Outcome != OutcomeConfirmed && r.Settled }

var markNames = []string{"up", "down", "drained"}

var nodeList = &listing[Node]{
	id: Node.RowID,
	schema: filter.Schema[Node]{
		Search: []string{"name"},
		Fields: map[string]filter.Field[Node]{
			"name":  matching(func(n Node, p *pattern) bool { return p.Text(n.Name) || p.Addr(n.RouterID) }),
			"state": textField(func(n Node) string { return n.State }, markNames...),
			"lsps":  numberField(func(n Node) int { return n.LSPs }),
			"links": numberField(func(n Node) int { return n.Links }),
		},
		Keywords: map[string]func(Node) bool{
			"marked": func(n Node) bool { return n.State != markNames[0] },
			"used":   func(n Node) bool { return n.LSPs > 0 },
		},
	},
	sorts: []sorting[Node]{
		sortBy("name", Node.RowID),
		sortBy("state", func(n Node) string { return n.State }),
		sortBy("links", func(n Node) int { return n.Links }),
		sortBy("lsps", func(n Node) int { return n.LSPs }),
		sortBy("leaves", func(n Node) int { return n.Leaves }),
	},
}

var linkList = &listing[Link]{
	id: Link.RowID,
	schema: filter.Schema[Link]{
		Search: []string{"name"},
		Fields: map[string]filter.Field[Link]{
			"name":   textField(Link.RowID),
			"node":   matching(func(l Link, p *pattern) bool { return p.Text(l.A) || p.Text(l.B) }),
			"state":  textField(func(l Link) string { return l.State }, markNames...),
			"metric": numberField(func(l Link) uint32 { return l.Metric }),
			"lsps":   numberField(func(l Link) int { return l.LSPs }),
			"srlg": numeric(func(l Link, p *pattern) bool {
				return slices.ContainsFunc(l.SRLGs, func(srlg uint32) bool { return p.Number(float64(srlg)) })
			}),
		},
		Keywords: map[string]func(Link) bool{
			"marked": func(l Link) bool { return l.State != markNames[0] },
			"used":   func(l Link) bool { return l.LSPs > 0 },
		},
	},
	sorts: []sorting[Link]{
		sortBy("name", Link.RowID),
		sortBy("state", func(l Link) string { return l.State }),
		sortBy("metric", func(l Link) uint32 { return l.Metric }),
		sortBy("lsps", func(l Link) int { return l.LSPs }),
		sortBy("leaves", func(l Link) int { return l.Leaves }),
		sortBy("reserved", func(l Link) float64 { return l.Reserved }),
	},
}

var severities = []Severity{Critical, Warning, Notice}

var problemList = &listing[Problem]{
	id: Problem.RowID,
	schema: filter.Schema[Problem]{
		Search: []string{"text", "kind", "severity"},
		Fields: map[string]filter.Field[Problem]{
			"text":     textField(func(p Problem) string { return p.Text }),
			"kind":     textField(func(p Problem) string { return p.Kind }),
			"severity": textField(func(p Problem) Severity { return p.Severity }, severities...),
		},
	},
	sorts: []sorting[Problem]{
		{"rank", func(a, b Problem) int {
			return cmp.Or(cmp.Compare(slices.Index(severities, a.Severity), slices.Index(severities, b.Severity)),
				cmp.Compare(b.LSPs+b.Leaves, a.LSPs+a.Leaves), strings.Compare(a.ID, b.ID))
		}},
		sortBy("since", func(p Problem) stamp { return stampOf(p.Since) }),
		sortBy("kind", func(p Problem) string { return p.Kind }),
	},
}
