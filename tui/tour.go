package tui

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/change"
	"github.com/pcepcon/pcepcon/views/styled"
)

const tourTextRows = 2

// tourKeys work in a preview too, since some stops are one.
var tourKeys = []string{"t", "T", "E"}

// tour walks a presenter through the demo. It sends nothing by itself.
type tour struct {
	stops []stop
	at    int
	// failed is the link that the tour has broken, and has yet to restore.
	failed string
}

// stop is one step of the tour: what to say, and how to put it on the screen.
type stop struct {
	text string
	show func(*model) tea.Cmd
}

// cast is what the tour shows off. It is found in the running network, since the
// demo can be given any topology.
type cast struct {
	tree    lspview.LSP
	newLeaf string
	link    string
	cutOff  string // the first row behind the link
	group   string
}

// showpiece is the delegated tree with the most leaves.
func showpiece(ctx context.Context, reader lspview.Reader) (lspview.LSP, error) {
	trees, err := reader.LSPs(ctx, lspview.Window{Filter: "p2mp delegated", Limit: 50})
	if err != nil || len(trees.Rows) == 0 {
		return lspview.LSP{}, cmp.Or(err, errors.New("the tour needs a delegated tree, and no router has reported one yet"))
	}
	return slices.MaxFunc(trees.Rows, func(a, b lspview.LSP) int { return a.LeafCount - b.LeafCount }), nil
}

func findCast(ctx context.Context, reader lspview.Reader) (c cast, err error) {
	if c.tree, err = showpiece(ctx, reader); err != nil {
		return c, err
	}
	drawn, treeErr := reader.Tree(ctx, lspview.TreeQuery{LSP: c.tree.Ref(), Window: lspview.Window{Limit: 500}})
	nodes, nodesErr := reader.Nodes(ctx, lspview.Window{Limit: 500})
	groups, groupsErr := reader.Groups(ctx, lspview.Window{Limit: 50})
	if err := cmp.Or(treeErr, nodesErr, groupsErr); err != nil {
		return c, err
	}
	onTree, ends, best := map[string]bool{}, linksIn(drawn.Rows), 0
	for _, row := range drawn.Rows {
		for _, n := range row.Chain {
			onTree[n.Name] = true
		}
		// The best link to fail cuts off a few leaves, and not most.
		links := ends.of(row)
		if score := min(row.Leaves, 2)*2 + min(len(links), 2); len(links) > 0 && row.Leaves <= max(c.tree.LeafCount/2, 1) && score >= best {
			c.link, c.cutOff, best = links[len(links)-1], row.ID, score
		}
	}
	if i := slices.IndexFunc(nodes.Rows, func(n lspview.Node) bool { return !onTree[n.Name] }); i >= 0 {
		c.newLeaf = nodes.Rows[i].Name
	}
	for _, g := range groups.Rows {
		if c.group == "" || g.Status == lspview.Violated {
			c.group = g.RowID()
		}
	}
	return c, nil
}

func (c cast) stops() []stop {
	showTree := func(m *model) tea.Cmd {
		m.showTab(lspsTab)
		return m.open(m.lspPage(c.tree))
	}
	onTree := func(then func(*model) tea.Cmd) func(*model) tea.Cmd {
		return func(m *model) tea.Cmd { showTree(m); return then(m) }
	}
	previewOf := func(a change.Action, leaves ...string) func(*model) tea.Cmd {
		return onTree(func(m *model) tea.Cmd {
			if why := m.cannotWrite(); why != "" {
				return m.warn(why)
			}
			intent := intentFor(a, aboutLSP(c.tree))
			intent.Leaves = leaves
			return m.plan(intent, planOptions{})
		})
	}
	setLink := func(down bool) func(*model) tea.Cmd {
		return onTree(func(m *model) tea.Cmd {
			m.page().(*treePage).goTo(c.cutOff)
			m.tour.failed = unless(!down, c.link)
			return m.setLink(c.link, func(LabLink) bool { return down })
		})
	}
	stops := []stop{
		{"These routers are simulated, but each speaks real PCEP to this console's PCE and has reported its LSPs.",
			func(m *model) tea.Cmd { return m.showTab(sessionsTab) }},
		{c.tree.Name + " is a point-to-multipoint tree, drawn leaf by leaf as its router reports it.", showTree},
	}
	if c.newLeaf != "" {
		stops = append(stops, stop{fmt.Sprintf("[a] adds a leaf, here %s. Every change is previewed first, with its message. [y] sends it.", c.newLeaf),
			previewOf(change.Add, c.newLeaf)})
	}
	stops = append(stops,
		stop{"[f] fails a link in the lab, here " + c.link + ". Exactly the leaves behind it go down.", setLink(true)},
		stop{"[w] says why, from the reports alone, and lists the messages that bear it out. [enter] opens one.",
			onTree(func(m *model) tea.Cmd { return m.open(m.whyPage(lspview.WhyQuery{LSP: c.tree.Ref()})) })},
		stop{"[r] finds a way round for the leaves that are down, and leaves the rest alone. [y] sends it.", previewOf(change.Reroute)},
		stop{"[m] shows the tree's messages, field by field and byte by byte. [tab] moves between the panes.",
			onTree(func(m *model) tea.Cmd { return m.open(m.messagesPage(c.tree.Key, "messages")) })},
	)
	if c.group != "" {
		stops = append(stops, stop{"A disjoint group's members should share nothing. What they do share is marked, and [r] repairs it.",
			func(m *model) tea.Cmd { m.showTab(groupsTab); return m.open(m.groupPage(c.group)) }})
	}
	return append(stops, stop{c.link + " is restored. [u] undoes a change, [:] takes the shell's commands, and [?] lists every key.", setLink(false)})
}

// moveTour starts the tour, or goes so many stops on. Past the last it is over.
func (m *model) moveTour(by int) tea.Cmd {
	m.dialogs = nil
	if m.tour == nil {
		reader := m.Reader
		return await(m, func(ctx context.Context) (cast, error) { return findCast(ctx, reader) }, func(c cast) tea.Cmd {
			m.tour = &tour{stops: c.stops(), at: -1}
			return m.moveTour(1)
		})
	}
	if m.tour.at = max(m.tour.at+by, 0); m.tour.at == len(m.tour.stops) {
		return m.endTour()
	}
	m.notice = notice{} // it was about the stop before
	return m.tour.stops[m.tour.at].show(m)
}

// endTour leaves the lab's links as the tour found them.
func (m *model) endTour() tea.Cmd {
	ended := m.tour
	if m.tour = nil; ended == nil || ended.failed == "" {
		return nil
	}
	return m.setLink(ended.failed, func(LabLink) bool { return false })
}

func (t *tour) draw(width int) []styled.Line {
	keys := "[t] next  [T] back  [E] end"
	if t.at == len(t.stops)-1 {
		keys = "[t] finish  [T] back"
	}
	rule := styled.Rule(styled.Badge.Textf(" Tour %d/%d ", t.at+1, len(t.stops)), withKeys(keys), width)
	text := withKeys(t.stops[t.at].text).Wrap(width - 2)
	return append([]styled.Line{rule}, styled.Indent(1, styled.Height(max(tourTextRows, len(text)), text))...)
}
