package diagnose

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"hash/maphash"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/pcepcon/pcepcon/lspview/internal/model"
	"github.com/pcepcon/pcepcon/lspview/internal/network"
	"github.com/pcepcon/pcepcon/lspview/internal/packed"
	"github.com/pcepcon/pcepcon/lspview/internal/snapshot"
	"github.com/pcepcon/pcepcon/lspview/words"
	"github.com/pcepcon/pcepcon/tree/topology"
)

// answerHoldTime is how long the bandwidth of an answer to a PCReq is held, if no report of the LSP comes.
const answerHoldTime = time.Minute

// account is the bandwidth of the LSPs that routers report.
type account struct {
	net     network.Network
	edition uint64
	total   topology.Reservations
	lsps    []reported
	index   func() accountIndex

	overbooked problems
}

type reported struct {
	model.Key
	name      string
	bandwidth float64
	links     []topology.Direction
	branches  []model.Key // The other LSPs of its tree, if the router reports each branch as one.
}

// addBranch counts another LSP as part of the same tree, which reserves once on a link (RFC 4875 §6.4).
func (r *reported) addBranch(branch reported) {
	r.branches = append(r.branches, branch.Key)
	r.bandwidth = max(r.bandwidth, branch.bandwidth)
	for _, direction := range branch.links {
		if !slices.Contains(r.links, direction) {
			r.links = append(r.links, direction)
		}
	}
}

// accountIndex finds the LSPs of an account. Only computations need it.
type accountIndex struct {
	byKey   map[model.Key]*reported
	byName  map[model.Ref]*reported
	byLinks map[uint64][]*reported
}

var linksSeed = maphash.MakeSeed()

// hashOf stands for a router and a set of links, in whatever order.
func hashOf(pcc model.PCC, links []topology.Direction) uint64 {
	hash := maphash.Comparable(linksSeed, pcc)
	for _, d := range links {
		hash += maphash.Comparable(linksSeed, d)
	}
	return hash
}

func (d *Diagnoser) countReservations(ctx context.Context, net network.Network) (*account, error) {
	a := &account{net: net, edition: d.reader.Edition().Number, total: topology.Reservations{}}
	a.index = sync.OnceValue(a.buildIndex)
	if net.Topology == nil {
		return a, nil
	}
	w := &network.Walker{Network: net}
	counted := make([][2]int, len(net.Links())) // The last LSP counted each way, so that a tree counts once.
	reserves := func(l *snapshot.LSP) bool { return notFailed(l) && l.Body.Attributes().Bandwidth() > 0 }
	nth, trees := 0, map[snapshot.TreeID]int{} // Indexes into a.lsps.
	err := d.reader.EachLSP(ctx, net, reserves, func(l *snapshot.LSP) {
		nth++
		lsp := reported{Key: l.Key, name: l.Name, bandwidth: l.Body.Attributes().Bandwidth()}
		carrying(w, l, func(_ packed.SubLSP, steps []network.Step) {
			for _, step := range steps {
				if step.Link == topology.NoLink {
					continue
				}
				link := net.Link(step.Link)
				if last := &counted[step.Link][model.OneIf(link.A.Node == step.Node)]; *last != nth {
					*last = nth
					lsp.links = append(lsp.links, topology.Direction{Link: step.Link, From: link.Other(step.Node)})
				}
			}
		})
		id, isTree := l.TreeID(l.Key.PCC)
		if i, seen := trees[id]; seen {
			a.lsps[i].addBranch(lsp)
			return
		}
		if isTree {
			trees[id] = len(a.lsps)
		}
		a.lsps = append(a.lsps, lsp)
	})
	for _, lsp := range a.lsps {
		for _, direction := range lsp.links {
			a.total[direction] += lsp.bandwidth
		}
	}
	a.overbooked = a.listOverbooked()
	return a, err
}

func (a *account) buildIndex() accountIndex {
	index := accountIndex{map[model.Key]*reported{}, map[model.Ref]*reported{}, map[uint64][]*reported{}}
	for i := range a.lsps {
		l := &a.lsps[i]
		hash := hashOf(l.PCC, l.links)
		index.byKey[l.Key], index.byName[model.Ref{PCC: string(l.PCC), Name: l.name}] = l, l
		index.byLinks[hash] = append(index.byLinks[hash], l)
		for _, key := range l.branches {
			index.byKey[key] = l
		}
	}
	return index
}

func isAnonymous(r model.Reservation) bool { return r.PLSPID == 0 && r.Name == "" }

// find returns the reported LSP that a reservation names, or nil.
func (a *account) find(r model.Reservation) *reported {
	switch {
	case r.PLSPID != 0:
		return a.index().byKey[r.Key]
	case r.Name != "":
		return a.index().byName[model.Ref{PCC: string(r.PCC), Name: r.Name}]
	}
	return nil
}

// alike returns the router's reported LSPs that cross just the links of a reservation.
func (a *account) alike(r model.Reservation) []*reported {
	return a.index().byLinks[hashOf(r.PCC, r.Links)]
}

// hold is bandwidth that a router has been asked or told to take, and has yet to report.
type hold struct {
	model.Reservation
	until time.Time // For an answer to a PCReq.
	// alike is, for an LSP that is known only by its links, how many reports of such LSPs will account for it.
	alike int
	// settled is the edition by which its request was over, or zero.
	settled uint64
}

type holds struct {
	mu  sync.Mutex
	all []*hold
}

func sameLSP(a, b model.Reservation) bool {
	switch {
	case a.PCC != b.PCC:
		return false
	case a.PLSPID != 0 && b.PLSPID != 0:
		return a.PLSPID == b.PLSPID
	}
	return a.Name != "" && a.Name == b.Name
}

// Hold counts a reservation until the reports have caught up with it.
func (d *Diagnoser) Hold(ctx context.Context, r model.Reservation) {
	d.holds.mu.Lock()
	defer d.holds.mu.Unlock()
	h := &hold{Reservation: r, until: time.Now().Add(answerHoldTime)}
	if isAnonymous(r) {
		if a, err := d.currentAccount(ctx); err == nil {
			h.alike = len(a.alike(inTermsOf(a.net.Topology, r))) + 1
		}
		for _, other := range d.holds.all {
			if isAnonymous(other.Reservation) && other.PCC == r.PCC && slices.Equal(other.Links, r.Links) {
				h.alike = max(h.alike, other.alike+1)
			}
		}
	}
	d.holds.all = append(slices.DeleteFunc(d.holds.all, func(old *hold) bool { return sameLSP(old.Reservation, r) }), h)
}

// currentAccount returns the account, and drops the holds that it makes needless. The caller has locked them.
func (d *Diagnoser) currentAccount(ctx context.Context) (*account, error) {
	for _, h := range d.holds.all {
		if h.Request != 0 && h.settled == 0 && !d.reader.IsUnderWay(h.Request) {
			h.settled = d.reader.Edition().Number
		}
	}
	a, err := d.account.get(ctx)
	if err != nil {
		return nil, err
	}
	d.holds.all = slices.DeleteFunc(d.holds.all, func(h *hold) bool {
		h.Reservation = inTermsOf(a.net.Topology, h.Reservation)
		switch {
		case h.Request != 0:
			return h.settled != 0 && a.edition >= h.settled
		case time.Now().After(h.until):
			return true
		case isAnonymous(h.Reservation):
			return len(a.alike(h.Reservation)) >= h.alike
		}
		l := a.find(h.Reservation)
		return l != nil && l.bandwidth >= h.Bandwidth && slices.Contains(a.alike(h.Reservation), l)
	})
	return a, nil
}

// Reserved returns what is reported or held on each direction of each link.
func (d *Diagnoser) Reserved(ctx context.Context, q model.ReservedQuery) (topology.Reservations, error) {
	d.holds.mu.Lock()
	defer d.holds.mu.Unlock()
	a, err := d.currentAccount(ctx)
	if err != nil {
		return nil, err
	}
	var coming []model.Reservation
	for _, h := range d.holds.all {
		coming = append(coming, h.Reservation)
	}
	for _, r := range q.Planned {
		coming = append(coming, inTermsOf(a.net.Topology, r))
	}
	total, left := maps.Clone(a.total), map[*reported]bool{nil: true}
	for _, r := range q.Except {
		var l *reported
		l, coming = a.identify(inTermsOf(a.net.Topology, r), coming)
		if !left[l] {
			left[l] = true
			for _, direction := range l.links {
				total[direction] = max(total[direction]-l.bandwidth, 0)
			}
		}
	}
	for _, r := range coming {
		// The old and new paths of an LSP share their bandwidth on the links of both (RFC 3209 §2.5).
		had := map[topology.Direction]float64{}
		if l := a.find(r); !left[l] {
			for _, direction := range l.links {
				had[direction] = l.bandwidth
			}
		}
		for _, direction := range r.Links {
			total[direction] += max(r.Bandwidth-had[direction], 0)
		}
	}
	if a.net.Matches(network.Network{Topology: q.Topology}) {
		return total, nil
	}
	converted := topology.Reservations{}
	for direction, bandwidth := range total {
		if same, ok := sameDirection(a.net.Topology, q.Topology, direction); ok {
			converted[same] = bandwidth
		}
	}
	return converted, nil
}

// identify returns the reported LSP that r names, if any, and the coming reservations that are not its.
func (a *account) identify(r model.Reservation, coming []model.Reservation) (*reported, []model.Reservation) {
	if !isAnonymous(r) {
		return a.find(r), slices.DeleteFunc(coming, func(other model.Reservation) bool { return sameLSP(r, other) })
	}
	if len(r.Links) == 0 {
		return nil, coming
	}
	if alike := a.alike(r); len(alike) > 0 {
		return a.identify(model.Reservation{Key: alike[0].Key}, coming)
	}
	if i := slices.IndexFunc(coming, func(other model.Reservation) bool { return other.PCC == r.PCC && slices.Equal(other.Links, r.Links) }); i >= 0 {
		coming = slices.Delete(coming, i, i+1)
	}
	return nil, coming
}

// inTermsOf returns a reservation with its links numbered as in a topology, which may have been read since.
func inTermsOf(t *topology.Topology, r model.Reservation) model.Reservation {
	if r.Topology == t {
		return r
	}
	var links []topology.Direction
	for _, direction := range r.Links {
		if same, ok := sameDirection(r.Topology, t, direction); ok {
			links = append(links, same)
		}
	}
	r.Links, r.Topology = links, t
	return r
}

func sameDirection(from, to *topology.Topology, d topology.Direction) (topology.Direction, bool) {
	if from == nil || to == nil {
		return d, false
	}
	if from.SameIDs(to) {
		return d, true
	}
	links, linkErr := to.FindLinks(from.LinkName(d.Link))
	node, nodeErr := to.Find(from.Node(d.From).Name)
	if linkErr != nil || nodeErr != nil {
		return d, false
	}
	return topology.Direction{Link: links[0], From: node}, true
}

// overbookingProblems needs no account where no link has a capacity.
func (d *Diagnoser) overbookingProblems(ctx context.Context, p *problems) error {
	net := d.reader.Edition().Net
	if net.Topology == nil || !slices.ContainsFunc(net.Links(), func(l topology.Link) bool { return l.Capacity(l.A.Node)+l.Capacity(l.B.Node) > 0 }) {
		return nil
	}
	a, err := d.account.get(ctx)
	if errors.Is(err, errPending) {
		return nil
	}
	if err == nil {
		p.addAll(a.overbooked)
	}
	return err
}

// listOverbooked makes a row for each direction of a link on which LSPs hold more than it has.
func (a *account) listOverbooked() problems {
	p := problems{counts: map[string]int{}}
	users := map[topology.Direction][]*reported{}
	for direction, bandwidth := range a.total {
		if !a.net.Carries(direction, bandwidth) {
			users[direction] = nil
		}
	}
	for i := 0; i < len(a.lsps) && len(users) > 0; i++ {
		for _, direction := range a.lsps[i].links {
			if on, overbooked := users[direction]; overbooked {
				users[direction] = append(on, &a.lsps[i])
			}
		}
	}
	for _, direction := range slices.SortedFunc(maps.Keys(users), topology.Direction.Compare) {
		on, link := users[direction], a.net.Link(direction.Link)
		largest := slices.MaxFunc(on, func(a, b *reported) int { return cmp.Compare(a.bandwidth, b.bandwidth) })
		name, from := model.Inert(a.net.LinkName(direction.Link)), a.net.NodeName(direction.From)
		p.add(model.Problem{ID: "overbooked " + name + " from " + from, Severity: model.Warning, Kind: "bandwidth", LSPs: len(on),
			Why: model.WhyQuery{LSP: largest.Ref()},
			Text: fmt.Sprintf("%s is overbooked from %s: %s for %s, on a link of %s", name, from, topology.FormatBandwidth(a.total[direction]),
				words.Count(len(on), "LSP", "LSPs"), topology.FormatBandwidth(link.Capacity(direction.From)))})
	}
	return p
}
