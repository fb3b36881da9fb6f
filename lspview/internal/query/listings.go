package query

import (
	"cmp"
	"slices"
	"strings"

	"github.com/pcepcon/pcepcon/lspview/internal/db"
	"github.com/pcepcon/pcepcon/lspview/internal/filter"
	"github.com/pcepcon/pcepcon/lspview/internal/model"
	"github.com/pcepcon/pcepcon/lspview/internal/requests"
)

// This file says how the short lists are filtered and sorted.

var sessionList = &listing[*db.Router]{
	id: func(r *db.Router) string { return string(r.PCC) },
	schema: filter.Schema[*db.Router]{
		Search: []string{"pcc", "reason"},
		Fields: map[string]filter.Field[*db.Router]{
			"pcc":    filter.Matching(matchesRouter),
			"state":  filter.TextField((*db.Router).State, model.SessionUp, model.SessionDown, model.SessionOpening),
			"reason": filter.TextField(func(r *db.Router) string { return r.LastDownReason }),
			"lsps":   filter.NumberField(func(r *db.Router) int { return r.Counts.LSPs }),
			"trees":  filter.NumberField(func(r *db.Router) int { return r.Counts.Trees }),
		},
		Keywords: map[string]func(*db.Router) bool{
			"up":     func(r *db.Router) bool { return r.Up },
			"down":   func(r *db.Router) bool { return !r.Up },
			"synced": (*db.Router).Synced,
			"p2mp":   func(r *db.Router) bool { return r.Conn.Opened.Peer.Capabilities.P2MPReport },
		},
	},
	sorts: []sorting[*db.Router]{
		{"pcc", (*db.Router).Compare},
		sortBy("state", (*db.Router).State),
		sortBy("since", func(r *db.Router) model.Timestamp { return model.TimestampOf(r.Since) }),
		sortBy("lsps", func(r *db.Router) int { return r.Counts.LSPs }),
		sortBy("trees", func(r *db.Router) int { return r.Counts.Trees }),
		sortBy("connects", func(r *db.Router) int { return r.Connects }),
	},
}

var refusalList = &listing[model.Refusal]{
	id: model.Refusal.RowID,
	schema: filter.Schema[model.Refusal]{
		Search: []string{"pcc", "reason"},
		Fields: map[string]filter.Field[model.Refusal]{
			"pcc":    filter.Matching(func(r model.Refusal, p *filter.Pattern) bool { return p.Addr(r.Address) }),
			"reason": filter.TextField(func(r model.Refusal) string { return r.Reason }),
		},
	},
	sorts: []sorting[model.Refusal]{
		{"pcc", func(a, b model.Refusal) int {
			return cmp.Or(a.Address.Compare(b.Address), strings.Compare(a.Reason, b.Reason))
		}},
		sortBy("time", func(r model.Refusal) model.Timestamp { return model.TimestampOf(r.Last) }),
		sortBy("count", func(r model.Refusal) int { return r.Count }),
	},
}

// listedGroup is a group with the store that holds its members.
type listedGroup struct {
	*db.Group
	store *Reader
}

func (g listedGroup) anyMember(test func(*db.LSP) bool) bool {
	return slices.ContainsFunc(g.Members, func(m db.Membership) bool { return test(g.store.db.LSPs.At(m.LSP)) })
}

func judged(v model.Verdict) func(listedGroup) bool {
	return func(g listedGroup) bool { return g.Status() == v }
}

var groupList = &listing[listedGroup]{
	id: func(g listedGroup) string { return g.Key.RowID() },
	schema: filter.Schema[listedGroup]{
		Search: []string{"name", "id", "lsp", "pcc", "source"},
		Fields: map[string]filter.Field[listedGroup]{
			"name":   filter.TextField(listedGroup.Name),
			"id":     filter.NumberField(func(g listedGroup) uint16 { return g.Key.ID }),
			"source": filter.Matching(func(g listedGroup, p *filter.Pattern) bool { return p.IsAddress() && p.Addr(g.Key.Source) }),
			"type":   filter.TextField(func(g listedGroup) string { return g.Flags.String() }),
			"status": filter.TextField(listedGroup.Status, model.Satisfied, model.Violated, model.Unknown),
			"lsp": filter.Matching(func(g listedGroup, p *filter.Pattern) bool {
				return g.anyMember(func(l *db.LSP) bool { return p.Text(l.Name) })
			}),
			"pcc": filter.Matching(func(g listedGroup, p *filter.Pattern) bool {
				return g.anyMember(func(l *db.LSP) bool { return matchesRouter(l.Router, p) })
			}),
		},
		Keywords: map[string]func(listedGroup) bool{
			"satisfied": judged(model.Satisfied),
			"violated":  judged(model.Violated),
			"unknown":   judged(model.Unknown),
			"defined":   func(g listedGroup) bool { return g.Definition != nil },
			"per-leaf":  func(g listedGroup) bool { return g.Flags.PerLeaf },
			"exposed":   func(g listedGroup) bool { return len(g.Exposed) > 0 },
			"strict":    func(g listedGroup) bool { return g.Flags.Strict },
		},
	},
	sorts: []sorting[listedGroup]{
		{"id", func(a, b listedGroup) int { return model.CompareGroups(a.Key, b.Key) }},
		sortBy("name", listedGroup.Name),
		sortBy("status", func(g listedGroup) int {
			return slices.Index([]model.Verdict{model.Violated, model.Unknown, model.Satisfied}, g.Status())
		}),
		sortBy("type", func(g listedGroup) string { return g.Flags.String() }),
		sortBy("members", func(g listedGroup) int { return len(g.Members) }),
	},
}

var requestList = &listing[*requests.Tracked]{
	id: func(r *requests.Tracked) string { return r.RowID() },
	schema: filter.Schema[*requests.Tracked]{
		Search: []string{"lsp", "pcc", "op", "outcome", "text"},
		Fields: map[string]filter.Field[*requests.Tracked]{
			"lsp": filter.TextField(func(r *requests.Tracked) string { return r.Name }),
			"pcc": filter.Matching(func(r *requests.Tracked, p *filter.Pattern) bool {
				return r.Router != nil && matchesRouter(r.Router, p) || r.Router == nil && p.Text(string(r.PCC))
			}),
			"op": filter.TextField(func(r *requests.Tracked) model.Op { return r.Op },
				model.OpCreate, model.OpAdd, model.OpPrune, model.OpUpdate, model.OpDelete, model.OpDeleteAll, model.OpReturn, model.OpControl, model.OpResync),
			"outcome": filter.TextField(func(r *requests.Tracked) model.Outcome { return r.Outcome }, model.OutcomePending, model.OutcomeConfirmed, model.OutcomeDown,
				model.OutcomeDiffers, model.OutcomePartial, model.OutcomeRefused, model.OutcomeTimedOut, model.OutcomeLost, model.OutcomeNotSent),
			"text": filter.Matching(func(r *requests.Tracked, p *filter.Pattern) bool { return p.Text(r.Summary) || p.Text(r.Detail) }),
			"by":   filter.TextField(func(r *requests.Tracked) string { return r.By }),
			"srp":  filter.NumberField(func(r *requests.Tracked) uint32 { return r.SRPID }),
			"id":   filter.NumberField(func(r *requests.Tracked) model.RequestID { return r.ID }),
		},
		Keywords: map[string]func(*requests.Tracked) bool{
			"failed": (*requests.Tracked).Failed,
			"late":   func(r *requests.Tracked) bool { return r.Late },
		},
	},
	sorts: []sorting[*requests.Tracked]{
		sortBy("time", func(r *requests.Tracked) model.RequestID { return r.ID }),
		sortBy("lsp", func(r *requests.Tracked) string { return r.Name }),
		sortBy("pcc", func(r *requests.Tracked) model.PCC { return r.PCC }),
		sortBy("op", func(r *requests.Tracked) model.Op { return r.Op }),
		sortBy("outcome", func(r *requests.Tracked) model.Outcome { return r.Outcome }),
		sortBy("srp", func(r *requests.Tracked) uint32 { return r.SRPID }),
	},
}

var markNames = []string{"up", "down", "drained"}

// NodeList is the list of nodes.
var NodeList = &listing[model.Node]{
	id: model.Node.RowID,
	schema: filter.Schema[model.Node]{
		Search: []string{"name"},
		Fields: map[string]filter.Field[model.Node]{
			"name":  filter.Matching(func(n model.Node, p *filter.Pattern) bool { return p.Text(n.Name) || p.Addr(n.RouterID) }),
			"state": filter.TextField(func(n model.Node) string { return n.State }, markNames...),
			"lsps":  filter.NumberField(func(n model.Node) int { return n.LSPs }),
			"links": filter.NumberField(func(n model.Node) int { return n.Links }),
		},
		Keywords: map[string]func(model.Node) bool{
			"marked": func(n model.Node) bool { return cmp.Or(n.Mark, n.State) != markNames[0] },
			"used":   func(n model.Node) bool { return n.LSPs > 0 },
		},
	},
	sorts: []sorting[model.Node]{
		sortBy("name", model.Node.RowID),
		sortBy("state", func(n model.Node) string { return n.State }),
		sortBy("links", func(n model.Node) int { return n.Links }),
		sortBy("lsps", func(n model.Node) int { return n.LSPs }),
		sortBy("leaves", func(n model.Node) int { return n.Leaves }),
	},
}

// LinkList is the list of links.
var LinkList = &listing[model.Link]{
	id: model.Link.RowID,
	schema: filter.Schema[model.Link]{
		Search: []string{"name"},
		Fields: map[string]filter.Field[model.Link]{
			"name":   filter.TextField(model.Link.RowID),
			"node":   filter.Matching(func(l model.Link, p *filter.Pattern) bool { return p.Text(l.A) || p.Text(l.B) }),
			"state":  filter.TextField(func(l model.Link) string { return l.State }, markNames...),
			"metric": filter.NumberField(func(l model.Link) uint32 { return l.Metric }),
			"lsps":   filter.NumberField(func(l model.Link) int { return l.LSPs }),
			"srlg": filter.Numeric(func(l model.Link, p *filter.Pattern) bool {
				return slices.ContainsFunc(l.SRLGs, func(srlg uint32) bool { return p.Number(float64(srlg)) })
			}),
		},
		Keywords: map[string]func(model.Link) bool{
			"marked": func(l model.Link) bool { return cmp.Or(l.Mark, l.State) != markNames[0] },
			"used":   func(l model.Link) bool { return l.LSPs > 0 },
		},
	},
	sorts: []sorting[model.Link]{
		sortBy("name", model.Link.RowID),
		sortBy("state", func(l model.Link) string { return l.State }),
		sortBy("metric", func(l model.Link) uint32 { return l.Metric }),
		sortBy("lsps", func(l model.Link) int { return l.LSPs }),
		sortBy("leaves", func(l model.Link) int { return l.Leaves }),
		sortBy("reserved", func(l model.Link) float64 { return l.Reserved }),
	},
}

// RiskList is the list of single failures.
var RiskList = &listing[model.Risk]{
	id: model.Risk.RowID,
	schema: filter.Schema[model.Risk]{
		Search: []string{"place", "kind"},
		Fields: map[string]filter.Field[model.Risk]{
			"place":       filter.TextField(model.Risk.RowID),
			"kind":        filter.TextField(func(r model.Risk) string { return r.Kind }, "link", "node", "srlg", "lan"),
			"repair":      filter.TextField(func(r model.Risk) model.Repair { return r.Repair }, model.RepairFull, model.RepairPartial, model.RepairNone, model.RepairUnchecked, model.RepairNotNeeded),
			"lsps":        filter.NumberField(func(r model.Risk) int { return r.LSPs }),
			"leaves":      filter.NumberField(func(r model.Risk) int { return r.Leaves }),
			"unprotected": filter.NumberField(func(r model.Risk) int { return r.Unprotected }),
		},
	},
	sorts: []sorting[model.Risk]{
		{"rank", func(a, b model.Risk) int {
			return cmp.Or(cmp.Compare(b.Unprotected, a.Unprotected), cmp.Compare(b.UnprotectedPaths, a.UnprotectedPaths),
				cmp.Compare(b.Leaves, a.Leaves), cmp.Compare(b.LSPs, a.LSPs), strings.Compare(a.Place, b.Place))
		}},
		sortBy("place", model.Risk.RowID),
		sortBy("kind", func(r model.Risk) string { return r.Kind }),
		sortBy("lsps", func(r model.Risk) int { return r.LSPs }),
		sortBy("leaves", func(r model.Risk) int { return r.Leaves }),
	},
}

var severities = []model.Severity{model.Critical, model.Warning, model.Notice}

// ProblemList is the list of problems.
var ProblemList = &listing[model.Problem]{
	id: model.Problem.RowID,
	schema: filter.Schema[model.Problem]{
		Search: []string{"text", "kind", "severity"},
		Fields: map[string]filter.Field[model.Problem]{
			"text":     filter.TextField(func(p model.Problem) string { return p.Text }),
			"kind":     filter.TextField(func(p model.Problem) string { return p.Kind }),
			"severity": filter.TextField(func(p model.Problem) model.Severity { return p.Severity }, severities...),
		},
	},
	sorts: []sorting[model.Problem]{
		{"rank", func(a, b model.Problem) int {
			return cmp.Or(cmp.Compare(slices.Index(severities, a.Severity), slices.Index(severities, b.Severity)),
				cmp.Compare(b.LSPs+b.Leaves, a.LSPs+a.Leaves), strings.Compare(a.ID, b.ID))
		}},
		sortBy("since", func(p model.Problem) model.Timestamp { return model.TimestampOf(p.Since) }),
		sortBy("kind", func(p model.Problem) string { return p.Kind }),
	},
}
