package topology

import (
	"fmt"
	"iter"
	"reflect"
	"slices"
	"strings"

	"github.com/pcepcon/pcepcon/tree"
)

// SameIDs reports whether two topologies are known to have the same nodes and links, with the
// same IDs, names and addresses. Their states and metrics may differ. Either may be nil.
func (t *Topology) SameIDs(other *Topology) bool {
	return t != nil && other != nil && t.index == other.index
}

// sameNode returns the node that was id in old: the one of that name, or else the one that an IGP
// has just given a name.
func (t *Topology) sameNode(old *Topology, id NodeID) NodeID {
	was := &old.nodes[id]
	if t.SameIDs(old) || int(id) < len(t.nodes) && was.IGPID != "" && t.nodes[id].IGPID == was.IGPID {
		return id
	}
	if now, ok := t.byName[was.Name]; ok {
		return now
	}
	if now, ok := t.NodeAt(old.given(was.RouterID)); ok && (was.IGPID != "" || t.nodes[now].IGPID != "") {
		return now
	}
	return NoNode
}

// sameLink returns the link that was id in old. Parallel links are told apart by their
// interfaces, or else by their order.
func (t *Topology) sameLink(old *Topology, id LinkID) LinkID {
	if t.SameIDs(old) {
		return id
	}
	was := &old.links[id]
	a, b := t.sameNode(old, was.A.Node), t.sameNode(old, was.B.Node)
	now, before := t.LinksBetween(a, b), old.LinksBetween(was.A.Node, was.B.Node)
	if i := slices.IndexFunc(now, func(link LinkID) bool { return t.hasInterfaceOf(link, a, was) }); i >= 0 {
		return now[i]
	}
	hasGone := len(now) < len(before) && old.given(was.A.Addr).IsValid()
	if nth := slices.Index(before, id); nth < len(now) && !hasGone {
		return now[nth]
	}
	return NoLink
}

func (l *Link) equal(other *Link) bool { return reflect.DeepEqual(l, other) }

// Change is how one node or link differs from an earlier version of the topology.
type Change struct {
	Name  string
	State State
	// Text goes after the name, as in "is withdrawn by the IGP".
	Text  string
	Added bool
}

// Changes yields how the topology differs from old, nodes first.
func (t *Topology) Changes(old *Topology) iter.Seq[Change] {
	return func(yield func(Change) bool) {
		if old == nil {
			old = &Topology{index: &index{}}
		}
		nodes := changesOf(len(old.nodes), len(t.nodes), func(was NodeID) (NodeID, string) {
			now := t.sameNode(old, was)
			return now, t.nodeChange(old, was, now)
		}, old.nodeAsChange, t.nodeAsChange)
		links := changesOf(len(old.links), len(t.links), func(was LinkID) (LinkID, string) {
			now := t.sameLink(old, was)
			return now, t.linkChange(old, was, now)
		}, old.linkAsChange, t.linkAsChange)
		for _, changes := range []iter.Seq[Change]{nodes, links, t.briefWithdrawals(old)} {
			for change := range changes {
				if !yield(change) {
					return
				}
			}
		}
	}
}

// briefWithdrawals yields the failures that began and ended between the two versions.
func (t *Topology) briefWithdrawals(old *Topology) iter.Seq[Change] {
	return func(yield func(Change) bool) {
		for id := range LinkID(len(t.links)) {
			now := &t.links[id]
			if now.Restored.IsZero() || !now.Withdrawn.IsZero() {
				continue
			}
			if was := old.sameLink(t, id); was != NoLink && (!old.links[was].Withdrawn.IsZero() || old.links[was].Restored.Equal(now.Restored)) {
				continue
			}
			name := t.LinkName(id)
			if !yield(Change{Name: name, State: Down, Text: withdrawnText}) || !yield(Change{Name: name, State: now.State, Text: restoredText}) {
				return
			}
		}
	}
}

const withdrawnText, restoredText = "is withdrawn by the IGP", "is advertised again"

// replaced reports whether a value that was known is now another. Learning it is no change to tell.
func replaced[T comparable](was, now T) bool {
	var unknown T
	return was != unknown && was != now
}

func (t *Topology) nodeAsChange(id NodeID) Change {
	return Change{Name: t.nodes[id].Name, State: t.nodes[id].State}
}

func (t *Topology) linkAsChange(id LinkID) Change {
	change := Change{Name: t.LinkName(id), State: t.links[id].State}
	if !t.links[id].Withdrawn.IsZero() {
		change.Text = ", and " + withdrawnText // It follows "is added", and is otherwise replaced.
	}
	return change
}

// changesOf goes through the old nodes or links, and then the new ones that none of those became.
func changesOf[ID ~int32](before, after int, compare func(was ID) (now ID, text string), inOld, inNew func(ID) Change) iter.Seq[Change] {
	return func(yield func(Change) bool) {
		matched := make([]bool, after)
		for was := range ID(before) {
			var change Change
			now, text := compare(was)
			switch {
			case now < 0:
				change = inOld(was)
			case text != "":
				change, matched[now] = inNew(now), true
			default:
				matched[now] = true
				continue
			}
			change.Text = text
			if !yield(change) {
				return
			}
		}
		for now := range ID(after) {
			if matched[now] {
				continue
			}
			change := inNew(now)
			change.Text, change.Added = "is added"+change.Text, true
			if !yield(change) {
				return
			}
		}
	}
}

// differences collects the phrases that describe one change.
type differences []string

func (d *differences) add(differs bool, phrase string) {
	if differs {
		*d = append(*d, phrase)
	}
}

func (d *differences) state(wasWithdrawn, isWithdrawn bool, oldMark, mark State) {
	d.add(isWithdrawn && !wasWithdrawn, withdrawnText)
	d.add(wasWithdrawn && !isWithdrawn, restoredText)
	if mark != oldMark {
		*d = append(*d, "is marked "+mark.String())
	}
}

// value compares a value in the two directions of a link.
func value[T comparable](d *differences, what string, was, now [2]T, format func(T) string) {
	text := func(v [2]T) string { return strings.Join(slices.Compact([]string{format(v[0]), format(v[1])}), "/") }
	if was != now {
		*d = append(*d, fmt.Sprintf("has %s %s instead of %s", what, text(now), text(was)))
	}
}

func (t *Topology) nodeChange(old *Topology, oldID, id NodeID) string {
	if id == NoNode {
		return "is removed"
	}
	was, now := &old.nodes[oldID], &t.nodes[id]
	var d differences
	d.state(!was.Withdrawn.IsZero(), !now.Withdrawn.IsZero(), old.NodeMark(oldID), t.NodeMark(id))
	d.add(now.Overload && !was.Overload, "sets the overload bit")
	d.add(was.Overload && !now.Overload, "clears the overload bit")
	d.add(was.RouterID != now.RouterID, "has another router ID")
	d.add(replaced(was.SID, now.SID) || replaced(was.SRGB, now.SRGB) || replaced(was.SRv6SID, now.SRv6SID), "has other SIDs")
	if was.Name != now.Name {
		d = append(d, "is the new name of "+was.Name)
	}
	return strings.Join(d, ", and ")
}

func (t *Topology) linkChange(old *Topology, oldID, id LinkID) string {
	if id == NoLink {
		return "is removed"
	}
	was, now := &old.links[oldID], &t.links[id]
	var d differences
	d.state(!was.Withdrawn.IsZero(), !now.Withdrawn.IsZero(), old.LinkMark(oldID), t.LinkMark(id))
	wasA, wasB := was.A, was.B
	if t.sameNode(old, was.A.Node) != now.A.Node {
		wasA, wasB = wasB, wasA
	}
	for _, metric := range [...]struct {
		Metric
		name string
	}{{IGP, "metric"}, {TE, "TE metric"}, {Delay, "delay"}} {
		if metric.Metric != TE || was.TEMetric != 0 || now.TEMetric != 0 {
			value(&d, metric.name, [2]int64{was.Cost(metric.Metric, wasA.Node), was.Cost(metric.Metric, wasB.Node)},
				[2]int64{now.Cost(metric.Metric, now.A.Node), now.Cost(metric.Metric, now.B.Node)}, func(n int64) string { return fmt.Sprint(n) })
		}
	}
	value(&d, "bandwidth", [2]float64{was.Capacity(wasA.Node), was.Capacity(wasB.Node)}, [2]float64{now.Capacity(now.A.Node), now.Capacity(now.B.Node)}, FormatBandwidth)
	value(&d, "admin groups", [2]uint32{was.Groups(wasA.Node), was.Groups(wasB.Node)}, [2]uint32{now.Groups(now.A.Node), now.Groups(now.B.Node)},
		func(mask uint32) string { return fmt.Sprintf("%#x", mask) })
	d.add(!slices.Equal(was.SRLGs, now.SRLGs), "has other SRLGs")
	d.add(replaced(wasA.Addr, now.A.Addr) || replaced(wasB.Addr, now.B.Addr), "has other addresses")
	d.add(replaced(wasA.SID, now.A.SID) || replaced(wasB.SID, now.B.SID) || replaced(wasA.SRv6SID, now.A.SRv6SID) || replaced(wasB.SRv6SID, now.B.SRv6SID), "has other SIDs")
	return strings.Join(d, ", and ")
}

// ChangeOnPath says how the topology differs from old along a path from old's node root, or
// returns "" if the path means the same in both and crosses nothing that has changed.
func (t *Topology) ChangeOnPath(old *Topology, root NodeID, path tree.Path) string {
	was, _ := old.Resolve(root, path) // A route with a doubt still has all that is certain.
	var expected Route
	for _, id := range was.Nodes {
		if id != NoNode {
			now := t.sameNode(old, id)
			if text := t.nodeChange(old, id, now); text != "" {
				return old.nodes[id].Name + " " + text
			}
			id = now
		}
		expected.Nodes = append(expected.Nodes, id)
	}
	for _, id := range was.Links {
		if id != NoLink {
			now := t.sameLink(old, id)
			if text := t.linkChange(old, id, now); text != "" {
				return old.LinkName(id) + " " + text
			}
			id = now
		}
		expected.Links = append(expected.Links, id)
	}
	if now, _ := t.Resolve(expected.Nodes[0], path); !now.Equal(expected) {
		return "its hops now lead over other links"
	}
	return ""
}
