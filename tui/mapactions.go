package tui

import (
	"cmp"
	"slices"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/change"
	"github.com/pcepcon/pcepcon/tui/internal/form"
)

func mapActions() []action {
	step := func(direction string, right, down int, names ...string) action {
		return action{keys: names, help: "select the next node " + direction, blocked: needsMap, run: onPage(func(p *mapPage) { p.step(right, down) })}
	}
	pan := func(direction string, right, down int, names ...string) action {
		return action{keys: names, help: "pan " + direction, blocked: needsMap,
			run: onPage(func(p *mapPage) { p.pan(right*p.view.Width/4, down*p.view.Height/4) })}
	}
	return []action{
		step("up", 0, -1, "up", "k"), step("down", 0, 1, "down", "j"), step("to the left", -1, 0, "left", "h"), step("to the right", 1, 0, "right", "l"),
		{keys: keys("space"), name: "link", help: "select the node's next link", blocked: needsMap, run: onPage((*mapPage).nextLink)},
		{keys: keys("/"), name: "find", help: "select a node or link by its name", blocked: needsMap,
			run: func(m *model, _ selection) tea.Cmd {
				return m.nav.openPrompt(m.nav.page().(*mapPage).findPrompt(&m.notices))
			}},
		{keys: keys("enter"), name: "impact", help: "show what its loss would hit", blocked: needsPlace,
			run: func(m *model, s selection) tea.Cmd { return m.nav.open(s.open()) }},
		{keys: keys("a"), name: "add", help: "add the node to the tree as a leaf", writes: true, blocked: canAddNode, run: addNode},
		{keys: keys("p"), name: "prune", help: "prune the leaf, or every leaf behind the node", writes: true, blocked: canPruneNode, run: pruneNode},
		{keys: keys("r"), name: "repair", help: "reroute what is broken in the LSP, or repair the group", writes: true,
			blocked: needs("no LSP or group is on the map", func(s selection) bool { return s.repair != nil }),
			run:     func(m *model, s selection) tea.Cmd { return m.changes.plan(*s.repair, planOptions{}) }},
		{keys: keys("N"), name: "new-LSP", help: "create a point-to-point LSP by picking its nodes", writes: true, blocked: canPick,
			run: onPage(func(p *mapPage) { p.startPicking(lspview.P2P) })},
		{keys: keys("n"), name: "new-tree", help: "create a tree by picking its root and leaves", writes: true, blocked: canPick,
			run: onPage(func(p *mapPage) { p.startPicking(lspview.P2MP) })},
		{keys: keys("+", "="), name: "zoom-in", help: "zoom in", blocked: needsMap, run: onPage(func(p *mapPage) { p.zoomAtSelection(1) })},
		{keys: keys("-"), name: "zoom-out", help: "zoom out, or show more of a large network", blocked: needsMap,
			run: onPage(func(p *mapPage) { p.zoomAtSelection(-1) })},
		{keys: keys("c"), name: "centre", help: "centre the map on the selection", blocked: needsPlace, run: onPage((*mapPage).centre)},
		{keys: keys("0"), name: "reset", help: "reset the zoom and the layout", blocked: needsMap, run: onPage((*mapPage).reset)},
		pan("up", 0, -1, "K", "shift+up"), pan("down", 0, 1, "J", "shift+down"), pan("left", -1, 0, "H", "shift+left"), pan("right", 1, 0, "L", "shift+right"),
	}
}

func needsMap(m *model, _ selection) string {
	p := m.nav.page().(*mapPage)
	return unless(p.picture != nil && p.refusal() == nil, "there is no map")
}

var needsPlace = needs("no node or link is selected", func(s selection) bool { return s.place != nil })

func canPick(m *model, s selection) string { return cmp.Or(needsMap(m, s), needsRouters(m, s)) }

// canChangeAtNode asks for a tree on the map that may be changed, and a selected node.
func canChangeAtNode(a change.Action, m *model, s selection) string {
	return cmp.Or(unless(s.lsp != nil, "no tree is on the map; select one and press v"), treeAllows(a)(m, s),
		unless(s.place != nil && s.place.Node != "", "no node is selected"))
}

func canAddNode(m *model, s selection) string {
	if why := canChangeAtNode(change.Add, m, s); why != "" {
		return why
	}
	return cmp.Or(unless(!s.leaf.IsValid(), s.place.Node+" is a leaf already"), unless(s.place.Node != s.lsp.Node, s.place.Node+" is the root"))
}

func canPruneNode(m *model, s selection) string {
	if why := canChangeAtNode(change.Prune, m, s); why != "" {
		return why
	}
	onTree := m.nav.page().(*mapPage).network.OnPath(s.place.Node)
	return cmp.Or(unless(onTree, s.place.Node+" is not on the tree"), unless(s.place.Node != s.lsp.Node, s.place.Node+" is the root"))
}

func addNode(m *model, s selection) tea.Cmd {
	intent := intentFor(change.Add, s)
	intent.Leaves = []string{form.AsWord(s.place.Node)}
	return m.changes.plan(intent, planOptions{})
}

func pruneNode(m *model, s selection) tea.Cmd {
	intent := intentFor(change.Prune, s)
	if s.leaf.IsValid() {
		intent.Leaves = []string{s.leaf.String()}
	} else {
		intent.Branches = []string{s.place.Node}
	}
	return m.changes.plan(intent, planOptions{})
}

func pickOrFinish(m *model, _ selection) tea.Cmd {
	p := m.nav.page().(*mapPage)
	if p.pick() {
		return nil
	}
	if len(p.view.Picked) < 2 {
		return m.notices.warn("pick another node first")
	}
	kind, picked := form.CreateLSP, p.view.Picked
	if p.picking == lspview.P2MP {
		kind = form.CreateTree
	}
	p.picking = ""
	p.setPicked(nil)
	return m.changes.openForm(kind, form.Context{PCC: picked[0], Picked: picked[1:]})
}

// startPicking takes the selected node, if there is one, as the head end.
func (p *mapPage) startPicking(kind lspview.Kind) {
	p.picking = kind
	p.setPicked(nil)
	p.pick()
}

// pick adds the selected node to those picked, and reports whether it is new among them.
func (p *mapPage) pick() bool {
	isNode := p.view.Selected.Node != "" && p.network.Has(p.view.Selected)
	if !isNode || slices.Contains(p.view.Picked, p.view.Selected.Node) {
		return false
	}
	p.setPicked(append(p.view.Picked, p.view.Selected.Node))
	return true
}

func (p *mapPage) setPicked(nodes []string) { p.view.Picked, p.picture = nodes, nil }

// back takes back the last node picked, and then stops picking.
func (p *mapPage) back() bool {
	switch n := len(p.view.Picked); {
	case n > 0:
		p.setPicked(p.view.Picked[:n-1])
	case p.picking != "":
		p.picking = ""
	default:
		return false
	}
	return true
}

func (p *mapPage) pickingAdvice() string {
	const how = ": click it, or use the arrows and [enter]."
	switch n, tree := len(p.view.Picked), p.picking == lspview.P2MP; {
	case n == 0 && tree:
		return "Pick the root" + how
	case n == 0:
		return "Pick the head end" + how
	case n == 1 && tree:
		return "Pick each leaf" + how
	case n == 1:
		return "Pick any nodes to pass, then the far end. [esc] takes a node back."
	}
	return "Pick " + p.view.Picked[len(p.view.Picked)-1] + " again to finish, or pick more nodes. [esc] takes one back."
}
