package change_test

import (
	"testing"

	"github.com/pcepcon/pcepcon/pcepclient/change"
)

func (n *network) latest() change.Intent {
	return change.Intent{Action: change.Undo, Change: n.journal()[0].ID}
}

func TestUndoingAnEarlierChangeSaysWhatBecomesOfLaterOnes(t *testing.T) {
	bubble(t, "a path that has changed again", func(t *testing.T) {
		n := demo(t)
		n.do(on(change.Update, "voice-a", "vie=ber,prg,vie"))
		first := n.latest()
		n.do(on(change.Update, "voice-a", "vie=fra,prg,vie"))
		warns(t, n.do(first), "the path to vie has changed again")
		n.hasWays("voice-a", "fra muc vie")
	})
	bubble(t, "a tree that has grown, or gone", func(t *testing.T) {
		n := demo(t)
		n.do(from("ams", create("t", "lon")))
		creation := n.latest()
		n.do(on(change.Add, "t", "dub", "vie"))
		addition := n.latest()
		warns(t, n.plan(creation), "gained 2 leaves")
		n.do(on(change.Delete, "t"))
		equal(t, "nothing is left of the creation", n.plan(creation).Empty, true)
		n.refuses(addition, change.ErrRefused, "cannot undo change 2")
	})
	bubble(t, "a name that is in use again", func(t *testing.T) {
		n := demo(t)
		n.do(on(change.Delete, "tv-news"))
		deletion := n.latest()
		n.do(from("lon", create("tv-news", "dub")))
		plan := n.plan(deletion)
		warns(t, plan, "not created again")
		equal(t, "empty", plan.Empty, true)
	})
	bubble(t, "a group that has gained members, or been replaced", func(t *testing.T) {
		n := demo(t)
		n.do(onGroup(change.GroupCreate, "g", "transit-mad"))
		creation := n.latest()
		n.do(onGroup(change.GroupAdd, "g", "transit-waw"))
		warns(t, n.do(creation), "has gained other members")
		equal(t, "members", len(n.group("g").Members), 1)
		n.do(onGroup(change.GroupDelete, "g"))
		deletion := n.latest()
		n.do(onGroup(change.GroupCreate, "g"))
		n.refuses(deletion, change.ErrRefused, "in its place")
	})
	bubble(t, "a delegation that was asked for", func(t *testing.T) {
		n := demo(t)
		n.do(on(change.RequestDelegation, "radio"))
		n.do(undo)
		equal(t, "delegated", n.lsp("radio").Delegated, false)
	})
}
