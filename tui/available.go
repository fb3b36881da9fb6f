package tui

import (
	"cmp"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/change"
)

// condition says why an action is unavailable, or returns "".
type condition = func(*model, selection) string

func needs(otherwise string, has func(selection) bool) condition {
	return func(_ *model, s selection) string { return unless(has(s), otherwise) }
}

func unless(ok bool, reason string) string {
	if ok {
		return ""
	}
	return reason
}

var (
	needsLSP     = needs("no LSP is selected", func(s selection) bool { return s.lsp != nil })
	needsRow     = needs("no leaf or branch is selected", func(s selection) bool { return s.row != nil })
	needsSession = needs("no router is selected", func(s selection) bool { return s.session != nil })
	needsGroup   = needs("no group is selected", func(s selection) bool { return s.group != nil })
	needsLink    = needs("no link is selected", func(s selection) bool { return s.link != "" })
)

// allows asks the planner's rules about the selected LSP. Until its session has
// been read the action is let through, since the plan applies the same rules.
func allows(a change.Action) condition {
	return func(m *model, s selection) string {
		if s.lsp == nil || m.status.session.PCC != s.lsp.PCC {
			return needsLSP(m, s)
		}
		return change.Unavailable(a, *s.lsp, m.status.session)
	}
}

func treeAllows(a change.Action) condition {
	return func(m *model, s selection) string {
		return cmp.Or(unless(s.lsp == nil || s.lsp.Kind == lspview.P2MP, "a point-to-point LSP has no leaves"), allows(a)(m, s))
	}
}

func routerAllows(a change.Action) condition {
	return func(m *model, s selection) string {
		if s.session == nil {
			return needsSession(m, s)
		}
		return change.Unavailable(a, lspview.LSP{}, *s.session)
	}
}

func needsOperator(m *model, _ selection) string {
	return unless(m.status.operator != nil, m.status.cannotWrite())
}

// needsRouters lets a key through until the first summary has been read.
func needsRouters(m *model, _ selection) string {
	return unless(m.status.Sessions > 0 || m.status.Now.IsZero(), "no router is connected")
}

func needsLog(m *model, _ selection) string {
	return unless(m.files.log != nil, "this log cannot be saved from here")
}

func needsTopology(m *model, _ selection) string {
	return cmp.Or(unless(m.status.HasTopology, "there is no topology"), unless(m.topology.controls != nil, "the topology cannot be changed from here"))
}

func canOpenMap(m *model, _ selection) string {
	return cmp.Or(unless(m.status.HasTopology, "there is no topology; 7 says how to get one"), unless(m.nav.page().screen()&onAnyMap == 0, "this is the map"))
}

func canMark(m *model, s selection) string {
	return cmp.Or(needsTopology(m, s), needsPlace(m, s))
}

func canSort(m *model, _ selection) string {
	return unless(len(m.nav.criteria().sortKeys()) > 0, onlyOneOrder)
}

func needsRelated(m *model, s selection) string {
	_, ok := m.nav.page().(*inspector).related()
	return unless(ok && s.message != nil, "no logged message shares an SRP-ID or request ID with this one")
}

func needsTour(m *model, _ selection) string { return unless(m.tour.running(), "no tour is running") }
