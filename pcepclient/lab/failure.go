package lab

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/pcepcon/pcepcon/tree/topology"
)

// mark fails or restores the link or node of an event that has been checked.
func (l *Lab) mark(e Event) {
	t, state := l.net.Topology, topology.Up
	if e.Action == FailLink || e.Action == FailNode {
		state = topology.Down
	}
	if subjects[e.Action] == onLink {
		links, _ := t.FindLinks(e.Link)
		l.markLinks(links, state)
		return
	}
	node, _ := t.Find(e.Router)
	l.become(t.WithNodeState(node, state))
}

func (l *Lab) markLinks(links []topology.LinkID, state topology.State) {
	t := l.net.Topology
	for _, id := range links {
		t = t.WithLinkState(id, state)
	}
	l.become(t)
}

func (l *Lab) become(t *topology.Topology) {
	l.net.become(t)
	for _, r := range l.routers {
		if r.failed() {
			_ = r.eachPeer(Event{}, (*peer).drop)
		}
		r.networkChanged()
	}
}

// Link is a link of the lab's network, or all the parallel links of two nodes.
type Link struct {
	A, B string
	Down bool
}

// Links lists the links, in the order of the topology.
func (l *Lab) Links() []Link {
	l.mu.Lock()
	defer l.mu.Unlock()
	var links []Link
	for id, link := range l.net.Links() {
		if parallel := l.net.LinksBetween(link.A.Node, link.B.Node); len(parallel) > 0 && parallel[0] == topology.LinkID(id) {
			down := !slices.ContainsFunc(parallel, func(id topology.LinkID) bool { return l.net.Link(id).State != topology.Down })
			links = append(links, Link{l.net.Node(link.A.Node).Name, l.net.Node(link.B.Node).Name, down})
		}
	}
	return links
}

// SetLink fails or restores what joins two nodes.
func (l *Lab) SetLink(a, b string, up bool) error {
	t := l.scenario.topology
	from, errA := t.Find(a)
	to, errB := t.Find(b)
	if err := cmp.Or(errA, errB); err != nil {
		return err
	}
	links := t.LinksBetween(from, to)
	if len(links) == 0 {
		return fmt.Errorf("no link joins %s and %s", a, b)
	}
	state := topology.Down
	if up {
		state = topology.Up
	}
	l.locked(func() { l.markLinks(links, state) })
	return nil
}
