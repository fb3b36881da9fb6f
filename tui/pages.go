package tui

import (
	"cmp"
	"context"
	"strconv"
	"strings"
	"time"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/change"
	"github.com/pcepcon/pcepcon/views"
	"github.com/pcepcon/pcepcon/views/styled"
)

func (m *model) sessionsPage() page {
	return newTablePage(m, table[lspview.Session]{
		label: "Sessions", kind: onSessions, list: lspview.ListSessions,
		id: lspview.Session.RowID, fetch: m.Reader.Sessions, columns: views.SessionColumns,
		banner: m.refusalsSource(),
		peek:   func(s lspview.Session) source { return m.sessionSource(string(s.PCC)) },
		choose: func(s lspview.Session) selection {
			sel := aboutSession(s)
			sel.open = func() page { return m.sessionPage(string(s.PCC)) }
			return sel
		},
		empty: m.noSessions,
	})
}

// noSessions shows the address that routers should be pointed at.
func (m *model) noSessions() []string {
	if m.Replay != nil {
		return []string{"No session is open at this point of the capture.", "Press . to step forward, or } to go to the end."}
	}
	listen := strings.Join(m.status.Listen, " or ")
	text := []string{"No router has connected yet.", "Point your routers' PCE address at " + cmp.Or(listen, "this speaker") + "."}
	if strings.HasPrefix(listen, "127.") || strings.HasPrefix(listen, "[::1]") {
		text = append(text, "Only this host can reach that address. For other routers, start pcepcon with --listen ADDR:4189 --allow CIDR.")
	}
	return append(text, "No routers at hand? Try pcepcon demo.")
}

// withInvitation follows a fact with the keys that would change it, where they work.
func (m *model) withInvitation(fact, invitation string) []string {
	if why := m.cannotWrite(); why != "" {
		return []string{fact, "None can be created here: " + why + "."}
	}
	return []string{fact, invitation}
}

func (m *model) lspsPage(filter string) page {
	p := newTablePage(m, table[lspview.LSP]{
		label: "LSPs", kind: onLSPs, list: lspview.ListLSPs,
		id: lspview.LSP.RowID, fetch: m.Reader.LSPs, columns: views.LSPColumns,
		peek: m.lspPeek,
		choose: func(l lspview.LSP) selection {
			sel := aboutLSP(l)
			sel.open = func() page { return m.lspPage(l) }
			return sel
		},
		empty: func() []string {
			if m.status.Sessions == 0 {
				return m.noSessions()
			}
			return m.withInvitation("The routers have reported no LSPs.", "Press n to create a tree, or N for a point-to-point LSP.")
		},
	})
	p.by.filter, p.by.given = filter, filter
	return p
}

func (m *model) groupsPage() page {
	return newTablePage(m, table[lspview.Group]{
		label: "Groups", kind: onGroups, list: lspview.ListGroups,
		id: lspview.Group.RowID, fetch: m.Reader.Groups, columns: timeless(views.GroupColumns()),
		peek: func(g lspview.Group) source { return m.groupSource(g.RowID()) },
		choose: func(g lspview.Group) selection {
			sel := aboutGroup(g)
			sel.open = func() page { return m.groupPage(g.RowID()) }
			return sel
		},
		empty: func() []string {
			return m.withInvitation("No LSP is in a disjoint group.", "Press n to group LSPs that exist, or N to create a disjoint pair.")
		},
	})
}

func (m *model) requestsPage() page {
	return newTablePage(m, table[lspview.Request]{
		label: "Requests", kind: onRequests, list: lspview.ListRequests, log: true,
		id: lspview.Request.RowID, fetch: m.Reader.Requests, columns: views.RequestColumns,
		peek: func(r lspview.Request) source { return m.requestSource(r.ID) },
		choose: func(r lspview.Request) selection {
			return selection{key: r.Key, at: r.Sent, why: &lspview.WhyQuery{Request: r.ID},
				open: func() page { return newDocumentPage(onText, "request", m.requestSource(r.ID)) }}
		},
		empty: sentences("Nothing has been asked of a router.", "Each change that is sent is listed here, with the router's answer."),
	})
}

func (m *model) problemsPage() page {
	return newTablePage(m, table[lspview.Problem]{
		label: "Problems", kind: onProblems, list: lspview.ListProblems,
		id: lspview.Problem.RowID, fetch: m.Reader.Problems, columns: views.ProblemColumns,
		peek: m.problemSource,
		choose: func(p lspview.Problem) selection {
			return selection{why: &p.Why, cure: cureFor(p.Why), at: p.Since, open: func() page { return newDocumentPage(onWhy, "why", m.problemSource(p)) }}
		},
		empty: func() []string {
			verdict := "Nothing is known to be wrong."
			if m.status.Notice != "" {
				verdict = "Apart from the notice below, nothing is known to be wrong."
			}
			return []string{verdict, "Down leaves, lost sessions, violated groups and refused requests are listed here, one row for each cause."}
		},
	})
}

var noTopology = sentences("There is no topology.", "Start pcepcon with --topology FILE to name nodes, compute paths and judge groups. It reads YAML, JSON, GraphML, GML and containerlab files.")

func (m *model) linksPage() page {
	return newTablePage(m, table[lspview.Link]{
		label: "Links", kind: onTopology, list: lspview.ListLinks,
		id: lspview.Link.RowID, fetch: m.Reader.Links, columns: timeless(views.LinkColumns()),
		peek: func(l lspview.Link) source { return m.impactSource(lspview.ImpactQuery{Link: l.Name}) },
		choose: func(l lspview.Link) selection {
			return selection{place: &Mark{Link: l.Name, State: l.State}, link: [2]string{l.A, l.B},
				open: func() page { return m.impactPage(lspview.ImpactQuery{Link: l.Name}) }}
		},
		empty: noTopology,
	})
}

func (m *model) nodesPage() page {
	return newTablePage(m, table[lspview.Node]{
		label: "Nodes", kind: onTopology, list: lspview.ListNodes,
		id: lspview.Node.RowID, fetch: m.Reader.Nodes, columns: timeless(views.NodeColumns()),
		peek: func(n lspview.Node) source { return m.impactSource(lspview.ImpactQuery{Node: n.Name}) },
		choose: func(n lspview.Node) selection {
			return selection{place: &Mark{Node: n.Name, State: n.State}, key: lspview.Key{PCC: n.PCC}, router: n.Name,
				open: func() page { return m.impactPage(lspview.ImpactQuery{Node: n.Name}) }}
		},
		empty: noTopology,
	})
}

// whole adapts a short list that comes all at once.
func whole[R any](fetch func(context.Context) ([]R, error), text func(R) string) func(context.Context, lspview.Window) (lspview.Page[R], error) {
	return func(ctx context.Context, w lspview.Window) (lspview.Page[R], error) {
		rows, err := fetch(ctx)
		return narrow(rows, w, text), err
	}
}

func (m *model) historyPage(query lspview.HistoryQuery) page {
	reader := m.Reader
	return newTablePage(m, table[lspview.Event]{
		label: "history", kind: onHistory, log: true,
		id:      func(e lspview.Event) string { return e.At.String() + e.Leaf.String() + e.Text },
		columns: timeless(views.EventColumns()),
		fetch: whole(func(ctx context.Context) ([]lspview.Event, error) {
			history, err := reader.History(ctx, query)
			return history.Events, err
		}, func(e lspview.Event) string { return string(e.Kind) + " " + e.Text }),
		banner: m.flapsSource(query),
		peek:   m.eventSource,
		choose: func(e lspview.Event) selection { return m.aboutEvidence(e.Message, e.At) },
		empty:  sentences("Nothing has changed since the first report."),
	})
}

func (m *model) journalPage() page {
	operator := m.Operator
	detail := func(e change.Entry) source {
		return func(ctx context.Context) (document, error) {
			e, err := operator.Outcome(ctx, change.OutcomeQuery{Change: e.ID})
			return document{title: e.Title, about: selection{entry: &e},
				draw: plainly(func(now time.Time, width int) []styled.Line { return views.Entry(e, now, width) })}, err
		}
	}
	return newTablePage(m, table[change.Entry]{
		label: "journal", kind: onJournal, columns: timeless(views.JournalColumns()), peek: detail,
		id: func(e change.Entry) string { return strconv.FormatUint(e.ID, 10) },
		fetch: whole(func(ctx context.Context) ([]change.Entry, error) { return operator.Journal(ctx, change.JournalQuery{}) },
			func(e change.Entry) string { return e.Who + " " + e.Title + " " + string(e.Result) }),
		choose: func(e change.Entry) selection {
			return selection{entry: &e, open: func() page { return newDocumentPage(onText, "change", detail(e)) }}
		},
		empty: sentences("No change has been sent.", "Each is written here before it is sent, with who sent it and what came of it."),
	})
}

func (m *model) proposalsPage() page {
	operator := m.Operator
	return newTablePage(m, table[change.Proposal]{
		label: "proposals", kind: onProposals, columns: views.ProposalColumns,
		id: func(p change.Proposal) string { return p.ID },
		fetch: whole(func(ctx context.Context) ([]change.Proposal, error) {
			return operator.Proposals(ctx, change.ProposalQuery{})
		},
			func(p change.Proposal) string { return p.Title + " " + p.Reason }),
		peek:   func(p change.Proposal) source { return fixed(p.Title, p.Reason) },
		choose: func(p change.Proposal) selection { return selection{proposal: &p} },
		empty:  sentences("The PCE has nothing to propose.", "When it can repair a delegated LSP or a group, the repair waits here for you to accept."),
	})
}
