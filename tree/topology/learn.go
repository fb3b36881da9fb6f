package topology

import (
	"errors"
	"slices"
	"time"

	"github.com/pcepcon/pcepcon/tree/topology/internal/linkstate"
)

// ErrTooLarge means that a [Learner] has reached its limit on size.
var ErrTooLarge = linkstate.ErrFull

// A Learner builds a topology from the BGP-LS UPDATEs (RFC 9552) of one or more peers. A link
// or node that is withdrawn stays in it, as down. It is not safe for concurrent use.
type Learner struct {
	table *linkstate.Table
	file  *Topology

	// The latest topology, and how it was made. Both are nil if it is to be made afresh.
	latest    *Topology
	converter *converter
}

// NewLearner returns a learner that knows nothing.
func NewLearner() *Learner { return &Learner{table: linkstate.NewTable()} }

// Learned is what an UPDATE held.
type Learned struct {
	EndOfRIB bool
	// Notes say what was skipped or discarded.
	Notes []string
}

// Update takes a whole UPDATE message from a peer in an AS. After an error the peer's session
// must be reset.
func (l *Learner) Update(peer string, as uint32, message []byte, at time.Time) (Learned, error) {
	update, err := linkstate.Decode(message, as)
	if err == nil {
		err = l.table.Apply(peer, &update, len(message), at)
	}
	return Learned{update.EndOfRIB, update.Notes}, err
}

// Lose says that a peer's session has ended. What only that peer knew stays, as stale.
func (l *Learner) Lose(peer string, at time.Time) { l.table.Lose(peer, at) }

// Synced says that a peer has sent its whole table, which withdraws what is stale and not in it.
func (l *Learner) Synced(peer string, at time.Time) { l.table.Synced(peer, at) }

// Forget drops the nodes and links that are withdrawn or stale.
func (l *Learner) Forget(at time.Time) { l.table.Forget(at) }

// Counts returns how many nodes, one-way links and prefixes a peer has announced and not withdrawn.
func (l *Learner) Counts(peer string) (nodes, links, prefixes int) {
	count := func(kind linkstate.Kind) int { return l.table.Count(peer, kind) }
	return count(linkstate.KindNode), count(linkstate.KindLink), count(linkstate.KindPrefix4) + count(linkstate.KindPrefix6)
}

// SetFile gives the learner a topology that supplies what the feed lacks. It may be nil.
func (l *Learner) SetFile(file *Topology) { l.file, l.latest = file, nil }

// Topology returns what has been learned, which is the same pointer until that changes. While no
// node is known it returns the file, or nil.
func (l *Learner) Topology() (*Topology, error) {
	network := &l.table.Network
	if len(network.Routers) == 0 {
		return l.file, nil
	}
	if l.latest == nil || network.Reshaped || !l.patch() {
		l.converter = newConverter(network, l.file)
		t, err := New(l.converter.nodes, l.converter.links)
		if err != nil { // Two nodes rarely share an address, and looking for that is costly.
			l.converter.dropSharedAddresses()
			t, err = New(l.converter.nodes, l.converter.links)
		}
		if err != nil {
			l.latest = nil
			return nil, err
		}
		l.converter.assignments, t.origin = t.origin.Assumed, Origin{}
		l.latest, l.converter.nodes, l.converter.links = t, t.nodes, t.links
	}
	network.ChangedLinks, network.Reshaped = nil, false

	origin := l.converter.origin(network)
	origin.Live, origin.Stale = true, l.table.StaleSince()
	if was := l.latest.origin; !was.Live || was.Stale != origin.Stale || !slices.Equal(was.Assumed, origin.Assumed) || !slices.Equal(was.Conflicts, origin.Conflicts) {
		changed := *l.latest
		changed.origin, l.latest = origin, &changed
	}
	return l.latest, nil
}

// patch brings the changed links up to date without building the indexes again, which is most of
// the work in a large network. It reports false if the indexes are affected.
func (l *Learner) patch() bool {
	var links []Link
	for _, source := range l.table.ChangedLinks {
		id, link, ok := l.converter.relink(source)
		switch {
		case !ok:
			return false
		case link.equal(&l.latest.links[id]):
			continue
		case links == nil:
			l.prepareSpareLinks()
			links, l.converter.spareLinks = l.converter.spareLinks, nil
		}
		links[id] = link
	}
	if links != nil {
		l.latest = &Topology{nodes: l.latest.nodes, links: links, origin: l.latest.origin, index: l.latest.index, igp: &igpCache{}}
		l.converter.links = links
	} else {
		l.prepareSpareLinks()
	}
	return true
}

// prepareSpareLinks copies the links for the next patch. In a large network that is most of a patch's
// time, so it is done while nothing has changed, and not while a failed link waits to be shown.
func (l *Learner) prepareSpareLinks() {
	if l.converter.spareLinks == nil {
		l.converter.spareLinks = slices.Clone(l.latest.links)
	}
}

// AsFile returns what has been learned from a recorded session, as if a file had described it.
// The notes are added to what it says was assumed.
func (l *Learner) AsFile(name string, notes []string) (*Topology, error) {
	if len(l.table.Routers) == 0 {
		return nil, errors.New("its BGP messages describe no node or link")
	}
	d := newLoader(Origin{File: name, Format: "BGP-LS", Assumed: notes})
	d.addNetwork(&l.table.Network)
	return d.build()
}

// addObjects takes the nodes and links from an IGP's database.
func (d *loader) addObjects(objects []linkstate.Object) error {
	network, err := linkstate.Load(objects)
	if err != nil {
		return d.errorf(0, "%w", err)
	}
	d.addNetwork(network)
	return nil
}

func (d *loader) addNetwork(network *linkstate.Network) {
	c := newConverter(network, nil)
	c.dropSharedAddresses()
	origin := c.origin(network)
	d.LinkEntries, d.Assumed = origin.LinkEntries, slices.Concat(d.Assumed, origin.Assumed, origin.Conflicts)
	d.nodes, d.nodeLines = c.nodes, make([]int, len(c.nodes))
	d.links, d.linkLines = c.links, make([]int, len(c.links))
	// A file has states, and no moments at which they came about.
	for i := range d.nodes {
		d.nodes[i].Withdrawn = time.Time{}
	}
	for i := range d.links {
		d.links[i].Withdrawn, d.links[i].Restored = time.Time{}, time.Time{}
	}
}
