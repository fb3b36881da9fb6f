package tui

import (
	"cmp"
	"net/netip"
	"strconv"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/change"
	"github.com/pcepcon/pcepcon/tui/internal/form"
)

// actionTable is every key of the console. The first section that binds a key on
// a screen wins, so the particular come before the general.
func actionTable() []section {
	return []section{
		{title: "In a replay", on: everywhere, only: replayMode, actions: replayActions()},
		{title: "An LSP: in the list, as a tree or in detail", on: onAnyLSP, actions: lspActions()},
		{title: "A drawn tree", on: onTree, actions: treeActions()},
		{title: "Sessions", on: onSessions | onSession, actions: sessionActions()},
		{title: "A router check", on: onCheck, actions: checkActions()},
		{title: "Groups", on: onGroups | onGroup, actions: groupActions()},
		{title: "Messages", on: onMessages, actions: messageActions()},
		{title: "Problems and explanations", on: onProblems | onWhy, actions: []action{
			{keys: keys("r"), name: "repair", help: "reroute what is broken, repair the group, or restore the LSP", writes: true,
				blocked: needs("no broken LSP or violated group is selected", func(s selection) bool { return s.repair != nil }),
				run:     func(m *model, s selection) tea.Cmd { return m.changes.plan(*s.repair, planOptions{}) }},
			{keys: keys("R"), name: "bring-back-all", help: "bring back all of this PCE's missing LSPs, in one plan", writes: true, anytime: true,
				blocked: func(m *model, _ selection) string { return unless(m.status.LSPsMissing > 0, "no LSP is missing") },
				run: func(m *model, _ selection) tea.Cmd {
					return m.changes.plan(change.Intent{Action: change.ReapplyAll}, planOptions{})
				}},
			{keys: keys("F"), name: "forget", help: "forget the LSP's intended state", writes: true,
				blocked: needs("no missing or drifted LSP is selected", func(s selection) bool { return s.forget != nil }),
				run:     func(m *model, s selection) tea.Cmd { return m.changes.plan(*s.forget, planOptions{}) }},
		}},
		{title: "Picking nodes on the map", on: onPicking, actions: []action{
			{keys: keys("enter"), name: "pick", help: "pick the selected node; press again to finish",
				blocked: needs("no node is selected", func(s selection) bool { return s.place != nil && s.place.Node != "" }), run: pickOrFinish},
		}},
		{title: "The map", on: onAnyMap, actions: mapActions()},
		{title: "Topology", on: onTopology | onMap, actions: topologyActions()},
		{title: "Lists of links and nodes", on: onTopology, actions: topologyHistoryActions()},
		{title: "Proposals", on: onProposals, actions: proposalActions()},
		{title: "The demo's links", on: onLab, only: demoMode, actions: []action{
			{keys: keys("enter", "f"), name: "fail-or-restore", help: "fail or restore this link, and go back", blocked: needsLink,
				run: func(m *model, s selection) tea.Cmd { m.nav.closePage(); return m.lab.toggle(s.link) }},
			{keys: keys("space"), name: "and-stay", help: "fail or restore this link, and stay", blocked: needsLink,
				run: func(m *model, s selection) tea.Cmd { return m.lab.toggle(s.link) }},
		}},
		{title: "In the demo", on: everywhere, only: demoMode, actions: demoActions()},
		{title: "Everywhere", on: everywhere, actions: generalActions()},
		{title: "Lists", on: onLists, actions: listActions()},
		{title: "Moving", on: everywhere, actions: movingActions()},
	}
}

func keys(names ...string) []string { return names }

// opens is a handler that opens a page about the selection.
func opens(makePage func(pages, selection) page) handler {
	return func(m *model, s selection) tea.Cmd { return m.nav.open(makePage(m.pages, s)) }
}

// onPage is a handler that works on the open page, which its section says is a P.
func onPage[P page](do func(P)) handler {
	return func(m *model, _ selection) tea.Cmd {
		do(m.nav.page().(P))
		return nil
	}
}

func editSelected(m *model, s selection) tea.Cmd { return m.changes.edit(editorInputFor(s)) }

func back(m *model, _ selection) tea.Cmd {
	if m.nav.back() {
		return nil
	}
	return m.tour.end()
}

func lspActions() []action {
	return []action{
		{keys: keys("a"), name: "add", help: "add leaves to the tree", writes: true,
			blocked: treeAllows(change.Add), run: lspForm(form.AddLeaves)},
		{keys: keys("p"), name: "prune", help: "prune the marked leaves, or the selected leaf or branch", writes: true,
			blocked: treeAllows(change.Prune), run: prune},
		{keys: keys("r"), name: "reroute", help: "compute new paths: for the marked leaves, the selected branch, or all that is broken", writes: true,
			blocked: allows(change.Reroute), run: reroute},
		{keys: keys("d"), name: "delete", help: "delete the LSP", writes: true,
			blocked: allows(change.Delete), run: planFor(change.Delete)},
		{keys: keys("c"), name: "change-path", help: "type new paths, or constraints to compute them under", writes: true,
			blocked: allows(change.Update), run: lspForm(form.ChangePath)},
		{keys: keys("e"), name: "edit", help: "change bandwidth, priorities, metric or admin state", writes: true,
			blocked: allows(change.Update), run: lspForm(form.ChangeAttributes)},
		{keys: keys("o"), name: "join", help: "put the LSP in a disjoint group", writes: true, blocked: needsLSP, run: lspForm(form.JoinGroup)},
		{keys: keys("D"), name: "delegation", help: "return the delegation, ask for it, or adopt an orphan", writes: true,
			blocked: func(m *model, s selection) string { return allows(delegationAction(s))(m, s) },
			run:     func(m *model, s selection) tea.Cmd { return planFor(delegationAction(s))(m, s) }},
		{keys: keys("R"), name: "resync", help: "ask the router to report the LSP again", writes: true,
			blocked: allows(change.Resync), run: planFor(change.Resync)},
		{keys: keys("i"), name: "info", help: "flags, identifiers and attributes", blocked: needsLSP,
			run: opens(func(b pages, s selection) page { return b.detailPage(*s.lsp, netip.Addr{}) })},
		{keys: keys("h"), name: "history", help: "what has happened to the LSP or the selected leaf", blocked: needsLSP,
			run: opens(func(b pages, s selection) page {
				return b.historyPage(lspview.HistoryQuery{LSP: s.lsp.Ref(), Leaf: s.leaf})
			})},
		{keys: keys("x"), name: "export", help: "save the LSP as text, JSON or Graphviz DOT", blocked: needsLSP, run: exportLSP},
	}
}

func treeActions() []action {
	return []action{
		{keys: keys("space"), name: "mark", help: "mark the leaf, or a branch's leaves that match the filter",
			blocked: needsRow, run: func(m *model, s selection) tea.Cmd { return m.nav.page().(*treePage).mark(&m.tasks, s) }},
		{keys: keys("b"), name: "prune-branch", help: "prune the selected leaf and all the leaves behind it", writes: true,
			blocked: func(m *model, s selection) string { return cmp.Or(needsRow(m, s), treeAllows(change.Prune)(m, s)) }, run: pruneBranch},
		{keys: keys("z"), name: "fold", help: "fold or unfold the branch", blocked: needsRow, run: onPage(func(p *treePage) { p.fold(!p.selection().row.Folded) })},
		{keys: keys("Z"), name: "fold-all", help: "fold or unfold every branch", run: onPage((*treePage).toggleAllFolds)},
		{keys: keys("left"), help: "fold the branch, or go to its parent", run: onPage(func(p *treePage) { p.fold(true) })},
		{keys: keys("right"), help: "unfold the branch", run: onPage(func(p *treePage) { p.fold(false) })},
	}
}

func sessionActions() []action {
	return []action{
		{keys: keys("l"), name: "its-LSPs", help: "list the router's LSPs", blocked: needsSession,
			run: opens(func(b pages, s selection) page { return b.lspsPage("pcc=" + string(s.key.PCC)) })},
		{keys: keys("R"), name: "resync", help: "ask the router to report everything again", writes: true,
			blocked: routerAllows(change.Resync), run: planFor(change.Resync)},
		{keys: keys("D"), name: "delegation", help: "ask for control of all its LSPs", writes: true,
			blocked: routerAllows(change.RequestDelegation), run: planFor(change.RequestDelegation)},
		{keys: keys("A"), name: "adopt", help: "adopt the orphans that a PCE created on it", writes: true,
			blocked: routerAllows(change.Adopt), run: planFor(change.Adopt)},
		{keys: keys("X"), name: "delete-all", help: "delete every LSP that this PCE created on it", writes: true,
			blocked: routerAllows(change.DeleteAll), run: planFor(change.DeleteAll)},
		{keys: keys("C"), name: "check-router", help: "find out what it supports, on a scratch tree", writes: true,
			blocked: routerAllows(change.Create), run: checkRouter},
		{keys: keys("e"), name: "send", help: "write any message, as YAML or hex, and send it", writes: true, blocked: routerAllows(change.Raw), run: editSelected},
	}
}

func groupActions() []action {
	groupForm := func(kind form.Kind) handler {
		return func(m *model, _ selection) tea.Cmd { return m.changes.openForm(kind, form.Context{}) }
	}
	return []action{
		{keys: keys("r"), name: "repair", help: "make the paths disjoint, moving as few leaves as possible", writes: true,
			blocked: needsGroup, run: planForGroup(change.GroupRepair)},
		{keys: keys("n"), name: "new-group", help: "define a group of LSPs that exist", writes: true, anytime: true, run: groupForm(form.CreateGroup)},
		{keys: keys("N"), name: "new-pair", help: "create a disjoint pair of LSPs or trees", writes: true, anytime: true,
			blocked: needsRouters, run: groupForm(form.CreatePair)},
		{keys: keys("a"), name: "add", help: "add a member", writes: true, blocked: needsGroup, run: addMember},
		{keys: keys("p"), name: "remove", help: "take the selected member out of the group", writes: true,
			blocked: needs("open the group and select a member", func(s selection) bool { return s.member != nil }), run: planForGroup(change.GroupRemove)},
		{keys: keys("d"), name: "delete", help: "delete the group; its LSPs stay", writes: true, blocked: needsGroup, run: planForGroup(change.GroupDelete)},
		{keys: keys("x"), name: "export", help: "save the group as text, JSON or Graphviz DOT", blocked: needsGroup, run: exportGroup},
	}
}

func messageActions() []action {
	return []action{
		{keys: keys("tab"), name: "pane", help: "go to the next pane: log, fields, bytes", run: onPage(func(p *inspector) { p.setFocus(p.focus + 1) })},
		{keys: keys("shift+tab"), help: "go to the previous pane", run: onPage(func(p *inspector) { p.setFocus(p.focus - 1) })},
		{keys: keys("enter", "space"), help: "go into the message, or open or close a field", run: onPage((*inspector).enter)},
		{keys: keys("left"), help: "close the field; in the bytes, go to the previous field", run: onPage(func(p *inspector) { p.sideways(false) })},
		{keys: keys("right"), help: "open the field; in the bytes, go to the next field", run: onPage(func(p *inspector) { p.sideways(true) })},
		{keys: keys("Z"), name: "open-all", help: "open or close every field", run: onPage(func(p *inspector) { p.fields.toggleAll() })},
		{keys: keys("K"), name: "keepalives", help: "show or hide Keepalives", anytime: true, run: onPage((*inspector).toggleKeepalives)},
		{keys: keys("z"), name: "zoom", help: "give the pane the whole screen, or undo that", run: onPage(func(p *inspector) { p.zoomed = !p.zoomed })},
		{keys: keys("o"), name: "answer", help: "jump between a request and its answers", blocked: needsRelated, run: onPage((*inspector).goToRelated)},
		{keys: keys("e"), name: "edit", help: "edit the message as YAML or hex, and send it", writes: true,
			blocked: needs("no message is selected", func(s selection) bool { return s.message != nil }), run: editSelected},
		{keys: keys("x"), name: "save", help: "save the log as pcapng", anytime: true, blocked: needsLog,
			run: func(m *model, _ selection) tea.Cmd { return m.nav.openPrompt(m.files.logPrompt(m.status.now())) }},
	}
}

func topologyActions() []action {
	toggleMark := func(state string) handler {
		return func(m *model, s selection) tea.Cmd { return m.topology.toggle(*s.place, state) }
	}
	return []action{
		{keys: keys("tab"), name: "nodes/links", help: "switch between the links, the nodes and the map", anytime: true,
			run: func(m *model, _ selection) tea.Cmd { return m.nav.nextTopologyView() }},
		{keys: keys("d"), name: "down", help: "mark it down for path computation, or up again", blocked: canMark, run: toggleMark("down")},
		{keys: keys("D"), name: "drain", help: "mark it drained, so that new paths avoid it, or up again", blocked: canMark, run: toggleMark("drained")},
		{keys: keys("M"), name: "maintenance", help: "drain it and move everything off it, in one plan", writes: true, blocked: canMark,
			run: func(m *model, s selection) tea.Cmd {
				return m.changes.plan(change.Intent{Action: change.Maintenance, Place: s.place.Node + s.place.Link}, planOptions{})
			}},
		{keys: keys("R"), name: "reload", help: "read the topology file again", anytime: true, blocked: needsTopology,
			run: func(m *model, _ selection) tea.Cmd { return m.topology.reload() }},
	}
}

// topologyHistoryActions are not on the map, where their keys move.
func topologyHistoryActions() []action {
	return []action{
		{keys: keys("h"), name: "changes", help: "when the link or node changed", blocked: needs("no link or node is selected", func(s selection) bool { return s.place != nil }),
			run: opens(func(b pages, s selection) page {
				return b.historyPage(lspview.HistoryQuery{LSP: lspview.Ref{Name: s.place.Node + s.place.Link}})
			})},
		{keys: keys("H"), name: "all-changes", help: "every change of the topology", anytime: true,
			run: opens(func(b pages, _ selection) page { return b.historyPage(lspview.HistoryQuery{}) })},
	}
}

func proposalActions() []action {
	selected := needs("no proposal is selected", func(s selection) bool { return s.proposal != nil })
	return []action{
		{keys: keys("enter"), name: "preview", help: "preview the proposal, to accept it", writes: true, blocked: selected,
			run: func(m *model, s selection) tea.Cmd { return m.changes.plan(s.proposal.Intent, planOptions{}) }},
		{keys: keys("d"), name: "dismiss", help: "hide it until its cause changes", blocked: selected,
			run: func(m *model, s selection) tea.Cmd { return m.changes.dismiss(s.proposal.ID, s.proposal.Title) }},
	}
}

func demoActions() []action {
	return []action{
		{keys: keys("f"), name: "fail-link", help: "fail or restore a link of the simulated network; on the map, a node too", run: failLink},
		{keys: keys("t"), name: "tour", help: "start the guided tour, or go to its next step", anytime: true,
			run: func(m *model, _ selection) tea.Cmd { return m.tour.move(1) }},
		{keys: keys("T"), help: "go to the tour's previous step", anytime: true, blocked: needsTour,
			run: func(m *model, _ selection) tea.Cmd { return m.tour.move(-1) }},
		{keys: keys("E"), name: "end-tour", help: "end the tour", anytime: true, blocked: needsTour,
			run: func(m *model, _ selection) tea.Cmd { return m.tour.end() }},
	}
}

func replayActions() []action {
	return []action{
		{keys: keys(","), name: "step-back", help: "go back one message", anytime: true, run: stepBy(-1, 0)},
		{keys: keys("."), name: "step", help: "go forward one message", anytime: true, run: stepBy(1, 0)},
		{keys: keys("<"), help: "go back 5% of the capture", anytime: true, run: stepBy(0, -1)},
		{keys: keys(">"), help: "go forward 5% of the capture", anytime: true, run: stepBy(0, 1)},
		{keys: keys("{"), help: "go to the start", anytime: true, run: stepBy(0, -leapsPerCapture)},
		{keys: keys("}"), help: "go to the end", anytime: true, run: stepBy(0, leapsPerCapture)},
		{keys: keys("t"), name: "go-there", help: "go to the time of the selected message, event or request",
			blocked: needs("nothing with a time is selected", func(s selection) bool { return !s.at.IsZero() }),
			run:     func(m *model, s selection) tea.Cmd { return m.replay.travelTo(s.at) }},
	}
}

func generalActions() []action {
	return []action{
		{keys: keys("enter"), name: "open", help: "open what is selected: an LSP, a leaf, the message behind an event",
			blocked: needs("there is nothing to open here", func(s selection) bool { return s.open != nil }),
			run:     func(m *model, s selection) tea.Cmd { return m.nav.open(s.open()) }},
		{keys: keys("w"), name: "why", help: "explain the state of the leaf, LSP, group, session or request",
			blocked: needs("select a leaf, an LSP, a group, a session or a request", func(s selection) bool { return s.why != nil }),
			run:     opens(func(b pages, s selection) page { return b.whyPage(*s.why) })},
		{keys: keys("v"), name: "map", help: "show the map, with the selected LSP, group, node or link on it", blocked: canOpenMap, run: opens(pages.mapOf)},
		{keys: keys("m"), name: "log", help: "show the messages of the selected LSP or router",
			blocked: needs("select an LSP or a router", func(s selection) bool { return s.key.PCC != "" }),
			run:     opens(func(b pages, s selection) page { return b.messagesPage(s.key, "messages") })},
		{keys: keys("L"), name: "its-LSP", help: "open the LSP that the selected message or request is about",
			blocked: needs("what is selected is not about one LSP", func(s selection) bool { return s.key.PLSPID != 0 }),
			run:     func(m *model, s selection) tea.Cmd { return m.nav.openLSP(s.key.Ref()) }},
		{keys: keys("n"), name: "new-tree", help: "create a tree", writes: true, blocked: needsRouters, run: createForm(form.CreateTree)},
		{keys: keys("N"), name: "new-LSP", help: "create a point-to-point LSP", writes: true, blocked: needsRouters, run: createForm(form.CreateLSP)},
		{keys: keys("u"), name: "undo", help: "undo your latest change, or in the journal the selected one", writes: true, run: reverse(change.Undo)},
		{keys: keys("U"), name: "redo", help: "redo your latest undo, or in the journal the selected change", writes: true, run: reverse(change.Redo)},
		{keys: keys("J"), name: "journal", help: "list the changes that were sent, and by whom", anytime: true, blocked: needsOperator,
			run: func(m *model, _ selection) tea.Cmd { return m.nav.openOnce(m.pages.journalPage("")) }},
		{keys: keys("P"), name: "proposals", help: "list the repairs that the PCE proposes", anytime: true, blocked: needsOperator,
			run: func(m *model, _ selection) tea.Cmd { return m.nav.openOnce(m.pages.proposalsPage()) }},
		{keys: keys("!"), name: "risks", help: "rank all single failures by the leaves that they would cut off", anytime: true,
			run: func(m *model, _ selection) tea.Cmd { return m.nav.openOnce(m.pages.risksPage()) }},
		{keys: keys("esc"), name: "back", help: "clear the marks, then the filter, then go back", anytime: true, run: back},
		{keys: keys("q", "ctrl+c"), name: "quit", help: "quit; q asks first if routers are connected", anytime: true,
			run: func(m *model, _ selection) tea.Cmd { return quit(m.status, m.nav) }},
	}
}

func listActions() []action {
	sortBy := func(key func(*criteria) string) handler {
		return func(m *model, _ selection) tea.Cmd { m.nav.criteria().setSort(key(m.nav.criteria())); return nil }
	}
	return []action{
		{keys: keys("/"), name: "filter", help: "narrow the list as you type; ! inverts", anytime: true,
			run: func(m *model, _ selection) tea.Cmd { return m.nav.openPrompt(m.nav.criteria().filterPrompt()) }},
		{keys: keys("s"), name: "sort", help: "sort by the next column", anytime: true, blocked: canSort, run: sortBy((*criteria).nextSort)},
		{keys: keys("S"), name: "reverse", help: "reverse the order", anytime: true, blocked: canSort, run: sortBy((*criteria).reversedSort)},
	}
}

func movingActions() []action {
	move := func(help string, rows, pages int, names ...string) action {
		return action{keys: names, help: help, moves: true, run: func(m *model, _ selection) tea.Cmd {
			m.nav.page().move(rows + pages*(m.bodySize().height-3))
			return nil
		}}
	}
	tabBy := func(n int) handler {
		return func(m *model, _ selection) tea.Cmd { return m.nav.showTab(m.nav.tab + n) }
	}
	actions := []action{
		move("up", -1, 0, "up", "k"), move("down", 1, 0, "down", "j"),
		move("a page up", 0, -1, "pgup", "ctrl+b", "ctrl+u"), move("a page down", 0, 1, "pgdown", "ctrl+f", "ctrl+d"),
		move("to the top", -far, 0, "g", "home"), move("to the end; a log then follows new rows", far, 0, "G", "end"),
		{keys: keys("["), help: "the previous tab", anytime: true, run: tabBy(-1)},
		{keys: keys("]"), help: "the next tab", anytime: true, run: tabBy(1)},
	}
	for i, name := range tabNames {
		actions = append(actions, action{keys: keys(strconv.Itoa(i + 1)), help: "the " + name + " tab", anytime: true,
			run: func(m *model, _ selection) tea.Cmd { return m.nav.showTab(i) }})
	}
	return append(actions,
		action{keys: keys(":"), name: "command", help: "type a command, as in the shell", anytime: true,
			run: func(m *model, _ selection) tea.Cmd { return m.bar.open("", nil) }},
		action{keys: keys("?"), name: "help", help: "list the keys of this screen", anytime: true, run: toggleHelp},
	)
}
