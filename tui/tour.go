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

// tour walks a presenter through the demo. It sends nothing by itself.
type tour struct {
	tasks   *tasks
	nav     *navigator
	lab     labSwitch
	changes *changeFlow

	stops []stop // none unless it is running
	at    int
	// failed is the link that the tour has broken, and has yet to restore.
	failed string
}

// stop is one step of the tour: what to say, and how to put it on the screen.
type stop struct {
	text string
	show callback
}

// tourSubjects is what the tour shows off. It is found in the running network, since the
// demo can be given any topology.
type tourSubjects struct {
	tree    lspview.LSP
	newLeaf string
	link    string
	cutOff  string // the first row behind the link
	group   string
}

// largestTree is the delegated tree with the most leaves.
func largestTree(ctx context.Context, reader lspview.Reader) (lspview.LSP, error) {
	trees, err := reader.LSPs(ctx, lspview.Window{Filter: "p2mp delegated", Limit: 50})
	if err != nil || len(trees.Rows) == 0 {
		return lspview.LSP{}, cmp.Or(err, errors.New("the tour needs a delegated tree, and no router has reported one yet"))
	}
	return slices.MaxFunc(trees.Rows, func(a, b lspview.LSP) int { return a.LeafCount - b.LeafCount }), nil
}

func findTourSubjects(ctx context.Context, reader lspview.Reader) (c tourSubjects, err error) {
	c.tree, err = largestTree(ctx, reader)
	if err != nil {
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
		suits := len(links) > 0 && row.Leaves <= max(c.tree.LeafCount/2, 1)
		if score := min(row.Leaves, 2)*2 + min(len(links), 2); suits && score >= best {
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

func (t *tour) stopsFor(c tourSubjects) []stop {
	nav, b := t.nav, t.nav.pages
	showTree := func() tea.Cmd {
		nav.showTab(lspsTab)
		return nav.open(b.lspPage(c.tree))
	}
	overTree := func(p func() page) callback {
		return func() tea.Cmd {
			showTree()
			return nav.open(p())
		}
	}
	previewOf := func(a change.Action, leaves ...string) callback {
		return func() tea.Cmd {
			showTree()
			if why := b.status.cannotWrite(); why != "" {
				return t.tasks.notices.warn(why)
			}
			intent := intentFor(a, aboutLSP(c.tree))
			intent.Leaves = leaves
			return t.changes.plan(intent, planOptions{})
		}
	}
	setLink := func(down bool) callback {
		return func() tea.Cmd {
			showTree()
			nav.page().(*treePage).goTo(c.cutOff)
			t.failed = unless(!down, c.link)
			return t.lab.set(c.link, down)
		}
	}
	stops := []stop{
		{"These routers are simulated, but each speaks real PCEP to this console's PCE and has reported its LSPs.",
			func() tea.Cmd { return nav.showTab(sessionsTab) }},
		{c.tree.Name + " is a point-to-multipoint tree, drawn leaf by leaf as its router reports it.", showTree},
	}
	if c.newLeaf != "" {
		stops = append(stops, stop{fmt.Sprintf("[a] adds a leaf, here %s. Every change is previewed first, with its message. [y] sends it.", c.newLeaf),
			previewOf(change.Add, c.newLeaf)})
	}
	stops = append(stops,
		stop{"[f] fails a link in the lab, here " + c.link + ". Exactly the leaves behind it go down.", setLink(true)},
		stop{"[v] shows the tree on the map. The arrows or a click select a node, and [a] adds it as a leaf.",
			overTree(func() page { return b.mapOf(aboutLSP(c.tree)) })},
		stop{"[w] says why, from the reports alone, and lists the messages that show it. [enter] opens one.",
			overTree(func() page { return b.whyPage(lspview.WhyQuery{LSP: c.tree.Ref()}) })},
		stop{"[r] finds new paths for the leaves that are down, and leaves the rest alone. [y] sends it.", previewOf(change.Reroute)},
		stop{"[m] shows the tree's messages, field by field and byte by byte. [tab] moves between the panes.",
			overTree(func() page { return b.messagesPage(c.tree.Key, "messages") })},
	)
	if c.group != "" {
		stops = append(stops, stop{"A disjoint group's members should share nothing. What they do share is marked, and [r] repairs it.",
			func() tea.Cmd { return nav.openGroup(c.group) }})
	}
	return append(stops, stop{c.link + " is restored. [u] undoes a change, [:] takes the shell's commands, and [?] lists every key.", setLink(false)})
}

func (t *tour) running() bool { return t.stops != nil }

// takes reports whether a key is the tour's although a preview is open, since some stops are one.
func (t *tour) takes(key tea.KeyMsg) bool {
	p, ok := t.nav.dialog().(*preview)
	return ok && t.running() && !p.takesText() && slices.Contains(keys("t", "T", "E"), key.String())
}

// move starts the tour, or goes so many stops on. Past the last it is over.
func (t *tour) move(by int) tea.Cmd {
	t.nav.dialogs = nil
	if !t.running() {
		return await(t.tasks, func(ctx context.Context) (tourSubjects, error) { return findTourSubjects(ctx, t.nav.pages.reader) }, func(c tourSubjects) tea.Cmd {
			t.stops, t.at = t.stopsFor(c), -1
			return t.move(1)
		})
	}
	t.at = max(t.at+by, 0)
	if t.at == len(t.stops) {
		return t.end()
	}
	t.tasks.notices.clear() // it was about the stop before
	return t.stops[t.at].show()
}

// end leaves the lab's links as the tour found them.
func (t *tour) end() tea.Cmd {
	failed := t.failed
	t.stops, t.failed = nil, ""
	if failed == "" {
		return nil
	}
	return t.lab.set(failed, false)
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
