package requests

import (
	"fmt"
	"slices"

	"github.com/pcepcon/pcepcon/lspview/internal/model"
	"github.com/pcepcon/pcepcon/lspview/internal/network"
	"github.com/pcepcon/pcepcon/lspview/words"
)

func (a *progress) count(states ...leafState) (n int) {
	for _, state := range states {
		n += a.leafStates[state]
	}
	return n
}

// leavesIn names the asked leaves that are in any of the states.
func (a *progress) leavesIn(net network.Network, states ...leafState) string {
	// Only a few are looked for, or each report would cost as much as the request.
	const worthNaming = 64
	if len(a.leaves) > worthNaming {
		return fmt.Sprintf("%d of the %d leaves", a.count(states...), len(a.leaves))
	}
	var names []string
	for addr, leaf := range a.leaves {
		if slices.Contains(states, leaf.state) {
			names = append(names, net.Label(addr))
		}
	}
	slices.Sort(names)
	return words.All(names)
}

// differences says how the answers differ from what was asked.
func (a *progress) differences(net network.Network) []string {
	differences := slices.Concat([]string{a.otherName, a.otherPath}, a.attributes.Differences(a.reported.Unpack()), []string{a.otherAdmin})
	differences = slices.DeleteFunc(differences, func(d string) bool { return d == "" })
	if a.leafStates[leafElsewhere] > 0 {
		differences = append(differences, "another path to "+a.leavesIn(net, leafElsewhere))
	}
	return differences
}

// verdict is the outcome of a request to create or change an LSP, once answered.
func (a *progress) verdict(net network.Network) (model.Outcome, string) {
	differences := a.differences(net)
	waiting, down := a.count(leafWaiting), a.count(leafIsDown, leafStillDown)
	nothingDone := waiting > 0 && waiting == len(a.leaves)
	shutDown := a.adminUp != nil && !*a.adminUp
	because := ""
	if a.failure != (model.Failure{}) {
		because = "; the router reports " + a.failure.String()
	}
	// An update that fails is answered with the old state and an error (RFC 8231 §7.3.3).
	// A new instance is no old state, and its error may be about a leaf that the request did not name.
	stillDown := a.stillDown || len(a.leaves) > 0 && a.count(leafWaiting, leafStillDown) == len(a.leaves)
	oldState := len(differences) > 0 && (!a.newInstance || a.newlyDown == 0) || !a.newInstance && (nothingDone || stillDown && !a.accepted)
	// An old state need not have the attributes. An error is about them unless it explains what is down.
	explainsDown := a.newlyDown > 0 || (a.oldDown > 0 || !a.status.IsUp()) && (a.newInstance || a.failure == a.oldFailure)
	oldState = oldState || a.unreported && !explainsDown && len(a.leaves) == 0 && !a.accepted && !shutDown
	switch {
	case !a.creation && (model.RefusesUpdate(a.failure) || because != "" && oldState):
		return model.OutcomeRefused, "the router reports " + a.failure.String()
	case nothingDone:
		return model.OutcomePartial, "the router answered, but reports no change to " + a.leavesIn(net, leafWaiting)
	case waiting > 0:
		return model.OutcomePartial, fmt.Sprintf("done for %d of %d leaves, but not for %s", len(a.leaves)-waiting, len(a.leaves), a.leavesIn(net, leafWaiting))
	case a.otherAdmin != "": // What stays shut down is down for that reason.
		return model.OutcomeDiffers, "the router reports " + model.CommaList(differences)
	case down > 0 && !shutDown:
		return model.OutcomeDown, fmt.Sprintf("%s %s down%s", a.leavesIn(net, leafIsDown, leafStillDown), model.Agree(down, "is", "are"), because)
	case len(a.leaves) == 0 && a.status.Failed() && !shutDown:
		return model.OutcomeDown, "the LSP is down" + because
	case a.newlyDown > 0 && !shutDown:
		return model.OutcomeDown, words.Count(a.newlyDown, "leaf", "leaves") + " went down" + because
	case len(differences) > 0:
		return model.OutcomeDiffers, "the router reports " + model.CommaList(differences)
	}
	return model.OutcomeConfirmed, ""
}

func (a *progress) signalling() bool {
	return a.leafStates[leafSignalling] > 0 || len(a.leaves) == 0 && a.status == model.GoingUp
}
