package lspview

import (
	"context"
	"fmt"
	"net/netip"
	"slices"

	"github.com/pcepcon/pcepcon/tree"
)

// title is how an LSP is called in a sentence.
func (l *record) title() string {
	if l.name == "" {
		return fmt.Sprintf("PLSP-ID %d", l.plspID)
	}
	return l.name
}

func (s *Store) lspAt(key Key) *record {
	if r := s.routers[key.PCC]; r != nil {
		return s.lsps.live(r.ids.get(key.PLSPID))
	}
	return nil
}

// namedOn returns a router's LSPs of one name. Names should be unique there, but FRR's may not be.
func (s *Store) namedOn(r *router, name string) (found []*record) {
	for _, page := range r.ids {
		for _, i := range page {
			if i != 0 && s.lsps.at(i).name == name {
				found = append(found, s.lsps.at(i))
			}
		}
	}
	return found
}

// withLSP runs use, under the lock, on the LSP that ref names.
func (s *Store) withLSP(ctx context.Context, ref Ref, use func(*record) error) error {
	var found []*record
	if ref.PCC == "" && ref.Name != "" {
		// An index of names would cost every LSP more than this costs a person.
		err := s.scan(ctx, func(l *record) {
			if l.name == ref.Name {
				found = append(found, l)
			}
		})
		if err != nil {
			return err
		}
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	l, err := s.resolve(ref, found)
	if err != nil {
		return err
	}
	return use(l)
}

// resolve picks the one LSP that ref names, given those of its name if it names no router.
func (s *Store) resolve(ref Ref, found []*record) (*record, error) {
	wanted, where := ref.Name, ""
	if ref.PCC != "" {
		r, err := s.findRouter(ref.PCC)
		if err != nil {
			return nil, err
		}
		if where = " on " + r.label(); ref.PLSPID == 0 && ref.Name != "" {
			found = s.namedOn(r, ref.Name)
		} else if l := s.lsps.live(r.ids.get(ref.PLSPID)); l != nil {
			found = []*record{l}
		}
	} else if ref.Name == "" {
		return nil, ErrBadQuery.with("name an LSP, or give its router and PLSP-ID")
	}
	if wanted == "" {
		wanted = fmt.Sprintf("with PLSP-ID %d", ref.PLSPID)
	}
	found = slices.DeleteFunc(found, func(l *record) bool {
		return l.router == nil || ref.Name != "" && l.name != ref.Name || ref.PLSPID != 0 && l.plspID != ref.PLSPID
	})
	switch len(found) {
	case 0:
		return nil, ErrNotFound.with("no LSP %s%s", wanted, where)
	case 1:
		return found[0], nil
	}
	return nil, ambiguous(ref.Name, found)
}

func ambiguous(name string, found []*record) error {
	slices.SortFunc(found, func(a, b *record) int {
		return sortKey{router: a.router.key(), plspID: a.plspID}.compare(sortKey{router: b.router.key(), plspID: b.plspID})
	})
	oneRouter := found[0].router == found[len(found)-1].router
	var choices []string
	for _, l := range found[:min(len(found), 20)] {
		switch r := l.router; {
		case oneRouter:
			choices = append(choices, fmt.Sprint(l.plspID))
		case r.nodeName != "":
			choices = append(choices, fmt.Sprintf("%s (%s)", r.pcc, r.nodeName))
		default:
			choices = append(choices, string(r.pcc))
		}
	}
	if more := len(found) - len(choices); more > 0 {
		choices = append(choices, fmt.Sprintf("and %d more", more))
	}
	if oneRouter {
		return ErrAmbiguous.with("%s has several LSPs named %s, with PLSP-IDs %s", found[0].router.label(), name, joinComma(choices))
	}
	return ErrAmbiguous.with("several routers have an LSP named %s; pick one with --pcc: %s", name, joinComma(choices))
}

func (s *Store) lspRow(l *record) LSP {
	row := LSP{
		Key: l.key(), Name: l.name, Node: l.router.nodeName, Kind: l.kind(), Setup: l.setup, Status: l.status,
		Delegated: l.is(isDelegated), Stale: l.is(isStale), AdminUp: l.is(isAdminUp), Initiated: l.is(isInitiated),
		Source: l.body.source(), Destination: l.destination(), Attributes: l.body.attributes(),
		Pending: s.requests.pendingOf(l),
		Since:   l.since.at.time(), Transitions: int(l.transitions), Flaps: int(l.flaps),
	}
	row.DestinationNode = s.net.nameAt(row.Destination)
	if l.leaves != nil {
		row.LeafCount, row.LeavesUp, row.LeavesDown = len(l.leaves.all), l.leaves.up, l.leaves.down
	}
	groups := slices.Clone(s.groups.of(l))
	slices.SortFunc(groups, func(a, b *group) int { return a.key.compare(b.key) })
	for _, g := range groups {
		row.Groups = append(row.Groups, g.key)
		row.GroupLabels = append(row.GroupLabels, GroupLabel{Name: g.key.Label(g.name()), Disjointness: g.flags})
	}
	return row
}

func (s *Store) LSP(ctx context.Context, q LSPQuery) (LSPDetail, error) {
	var (
		detail LSPDetail
		list   leafList
		marks  map[netip.Addr]*Pending
		net    network
		root   place
	)
	err := s.withLSP(ctx, q.Ref, func(l *record) error {
		net, root = s.net, s.net.rootOf(l)
		detail = s.detail(l, root)
		if l.leaves != nil && !q.NoLeaves {
			detail.Leaves = []Leaf{}
			list, marks = s.chooseLeaves(l, q.Only)
		}
		return nil
	})
	if err != nil {
		return detail, err
	}
	detail.Leaves = slices.Grow(detail.Leaves, len(list.all))
	list.sort()
	for i := range list.all {
		leaf := list.leaf(&list.all[i], net, root)
		leaf.Pending = marks[leaf.Address]
		detail.Leaves = append(detail.Leaves, leaf)
	}
	detail.Names = net.namesIn(&detail)
	detail.SegmentNames = SegmentNames(net.Topology, net.address(root), detail.Intended, detail.Recorded, detail.LastKnown)
	s.addVerdicts(&detail.LSP)
	return detail, nil
}

// addVerdicts says in an LSP's row how its groups stand. Only an LSP that is in
// one waits for them to be judged.
func (s *Store) addVerdicts(row *LSP) {
	if len(row.Groups) == 0 {
		return
	}
	s.settleGroups(false)
	s.locked(func() {
		for i, key := range row.Groups {
			if g := s.groups.byKey[key]; g != nil {
				row.GroupLabels[i].Status = g.status()
			}
		}
	})
}

func (s *Store) detail(l *record, root place) LSPDetail {
	d := LSPDetail{LSP: s.lspRow(l), Identifiers: l.body.identifiers(), Associations: unpackAssociations(l.body.part(partAssociations)),
		Failure: l.body.failure(), FromSync: l.is(isFromSync), Created: l.created.time(), Revision: l.revision}
	if l.leaves == nil {
		d.Paths = l.body.paths().unpack(s.net, root)
	}
	for _, in := range s.instances[l.slot] {
		d.OtherInstances = append(d.OtherInstances, Instance{in.lspID, in.status, unpack(in.body.paths().current())})
	}
	for _, req := range s.requests.byLSP[l.slot] {
		if req.Outcome.unanswered() {
			d.Requests = append(d.Requests, *req.mark(req.Op))
		}
	}
	return d
}

// chooseLeaves copies some of a tree's leaves, or all if only is empty, with their pending marks.
func (s *Store) chooseLeaves(l *record, only []netip.Addr) (leafList, map[netip.Addr]*Pending) {
	list, asked := l.leaves.with(), map[netip.Addr]struct{}{}
	if len(only) == 0 {
		list, asked = l.leaves.copy(), s.askedLeaves(l)
	}
	for _, addr := range only {
		if _, twice := asked[addr]; !twice && l.leaves.find(addr) != nil {
			list.all, asked[addr] = append(list.all, *l.leaves.find(addr)), struct{}{}
		}
	}
	marks := map[netip.Addr]*Pending{}
	for addr := range asked {
		marks[addr], _ = s.requests.pendingLeaf(l, addr)
	}
	return list, marks
}

func (n network) namesIn(d *LSPDetail) map[netip.Addr]string {
	if n.Topology == nil {
		return nil
	}
	names := map[netip.Addr]string{}
	add := func(addr netip.Addr) {
		if name := n.nameAt(addr); name != "" {
			names[addr] = name
		}
	}
	addPaths := func(p Paths) {
		for _, path := range [...]tree.Path{p.Intended, p.Recorded, p.LastKnown} {
			for _, hop := range path {
				add(hop.Addr())
			}
		}
	}
	add(d.Source)
	addPaths(d.Paths)
	for _, leaf := range d.Leaves {
		addPaths(leaf.Paths)
	}
	if len(names) == 0 {
		return nil
	}
	return names
}
