package lspview

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"time"

	"github.com/pcepcon/pcepcon/lspview/words"
	"github.com/pcepcon/pcepcon/tree"
	"github.com/pcepcon/pcepcon/tree/topology"
)

// judgement is a group's verdict with its grounds.
type judgement struct {
	verdict Verdict
	reason  string
	shared  []Shared
	judged  []Key // The members, as the indexes in shared count them.
}

func (t *groupTable) setJudgement(g *group, j judgement) {
	if g.verdict == Violated {
		t.violated--
	}
	if g.judgement = j; j.verdict == Violated {
		t.violated++
	}
}

func (g *group) due(insist bool) bool { return insist || !time.Now().Before(g.restUntil) }

func (t *groupTable) anyDue(insist bool) bool {
	for g := range t.unsettled {
		if g.due(insist) {
			return true
		}
	}
	return false
}

// settleGroups judges the groups whose members have changed. Readers do this,
// outside the lock, so that a report never waits for it. Unless they insist, a
// group of very large trees is left to rest between judgements.
func (s *Store) settleGroups(insist bool) {
	s.judging.Lock()
	defer s.judging.Unlock()
	var due []*group
	s.locked(func() {
		for g := range s.groups.unsettled {
			if g.due(insist) {
				due = append(due, g)
			} else {
				s.wakeAt(g.restUntil)
			}
		}
	})
	slices.SortFunc(due, func(a, b *group) int { return a.key.compare(b.key) })
	for _, g := range due {
		s.settleGroup(g)
	}
}

func (s *Store) settleGroup(g *group) {
	start := time.Now()
	var trial trial
	s.locked(func() {
		if s.groups.byKey[g.key] == g {
			trial = s.trialOf(g)
			delete(s.groups.unsettled, g)
		}
	})
	j := trial.judge()
	s.locked(func() {
		if s.groups.byKey[g.key] != g {
			return
		}
		if j.verdict != g.verdict {
			text := fmt.Sprintf("%s is %s", g.title(), j.verdict)
			if j.reason != "" {
				text += ": " + j.reason
			}
			s.stream.add(streamed{change: change{cause: cause{at: stampOf(s.now())}, kind: EventGroup, detail: text}, name: g.key.RowID(), status: string(j.verdict)})
			g.verdictSince = g.changed
			s.announce()
		}
		if s.groups.setJudgement(g, j); !s.opts.Replay {
			g.restUntil = restAfter(start, trial.leaves)
		}
	})
}

// trial is a copy of all that a verdict rests on.
type trial struct {
	net     network
	flags   Disjointness
	members []Member
	lsps    []snapshot
	leaves  int
}

func (s *Store) trialOf(g *group) trial {
	members, records := s.members(g)
	t := trial{net: s.net, flags: g.flags, members: members, lsps: make([]snapshot, len(members))}
	for i, l := range records {
		if l != nil {
			t.lsps[i] = s.snapshot(l)
			t.leaves += len(t.lsps[i].list.all)
		}
	}
	return t
}

// judge finds a group violated by anything provably shared, and satisfied only
// if every hop of every member is strict and in the topology.
func (t trial) judge() judgement {
	var j judgement
	var doubt string
	footprints := make([]footprint, len(t.members))
	for i, m := range t.members {
		j.judged = append(j.judged, m.Key)
		if m.Missing {
			doubt = cmp.Or(doubt, fmt.Sprintf("no LSP %s is reported by %s", m.Name, m.PCC))
			continue
		}
		footprints[i] = t.net.footprint(&t.lsps[i])
		doubt = cmp.Or(doubt, footprints[i].doubt)
	}
	if t.flags.String() == "none" {
		j.verdict, j.reason = Unknown, "no kind of disjointness is asked for"
		return j
	}
	switch j.shared = t.shared(footprints); {
	case len(j.shared) > 0:
		j.verdict, j.reason = Violated, t.describe(j.shared)
	case len(t.members) < 2:
		j.verdict, j.reason = Unknown, "it has "+words.Count(len(t.members), "member", "members")
	case doubt != "":
		j.verdict, j.reason = Unknown, doubt
	default:
		j.verdict = Satisfied
	}
	return j
}

func (t trial) describe(shared []Shared) string {
	var things, names []string
	for _, s := range shared {
		things = append(things, s.inWords())
		for _, i := range s.Members {
			if name := t.lsps[i].title(); !slices.Contains(names, name) {
				names = append(names, name)
			}
		}
	}
	if len(names) == 1 { // Two routers use one name.
		return "its members share " + words.All(things)
	}
	return words.All(names) + " share " + words.All(things)
}

func (s Shared) inWords() string {
	if s.Kind == "srlg" {
		return "SRLG " + s.Name
	}
	return s.Kind + " " + s.Name
}

// shared compares each pair of members. Two that both have the P flag take
// their shortest paths, and so may overlap (RFC 8800 §5.2).
func (t trial) shared(footprints []footprint) []Shared {
	found := map[[2]string]Shared{}
	for i := range footprints {
		for j := range i {
			if t.members[i].Shortest && t.members[j].Shortest {
				continue
			}
			for _, s := range t.overlap(&footprints[j], &footprints[i]) {
				key := [2]string{s.Kind, s.Name}
				s.Members = slices.Compact(slices.Sorted(slices.Values(append(found[key].Members, i, j))))
				found[key] = s
			}
		}
	}
	return slices.SortedFunc(maps.Values(found), func(a, b Shared) int {
		return cmp.Or(cmp.Compare(a.Kind, b.Kind), cmp.Compare(a.Name, b.Name))
	})
}

func (t trial) overlap(a, b *footprint) (shared []Shared) {
	net := t.net
	addNode := func(p place) {
		if t.flags.Node {
			shared = append(shared, Shared{Kind: "node", Name: net.name(p), Nodes: []string{net.name(p)}})
		}
	}
	addLink := func(e element) {
		shared = append(shared, Shared{Kind: "link", Name: net.linkName(e), Nodes: []string{net.name(e.a), net.name(e.b)}})
	}
	if net.Topology != nil {
		overlap := net.Shared(a.routes, b.routes)
		for _, id := range overlap.Links {
			addLink(net.linkElement(id))
		}
		for _, id := range overlap.Nodes {
			addNode(place{node: id})
		}
		for _, srlg := range overlap.SRLGs {
			if t.flags.SRLG {
				shared = append(shared, Shared{Kind: "srlg", Name: strconv.FormatUint(uint64(srlg), 10)})
			}
		}
	}
	for e := range a.unmapped {
		switch {
		case !b.unmapped[e]:
		case !e.isNode():
			addLink(e)
		case !a.ends[e.a] || !b.ends[e.a]:
			addNode(e.a)
		}
	}
	return shared
}

// footprint is what a member is known to cross.
type footprint struct {
	routes   []topology.Route // As far as the topology has it.
	unmapped map[element]bool // The nodes and links that only addresses tell.
	ends     map[place]bool
	doubt    string // Why there may be more.
}

func (n network) footprint(l *snapshot) footprint {
	f := footprint{unmapped: map[element]bool{}, ends: map[place]bool{l.root: true}}
	if l.is(isStale) {
		f.doubt = l.title() + " is stale"
	}
	if l.kind() == P2MP && len(l.list.all) == 0 {
		f.doubt = l.title() + " has no leaves"
	}
	w := walker{network: n}
	for st := range l.strands() {
		f.ends[n.placeAt(st.end)] = true
		path := unpack(st.paths.current())
		if f.doubt == "" {
			f.doubt = n.doubt(l, st, path)
		}
		if len(path) > 0 {
			f.ends[n.placeOf(tree.Address(path.End()))] = true
			f.add(n, l.root, w.follow(l.root, st, st.paths.current()))
		}
	}
	return f
}

func (f *footprint) add(n network, root place, stops []stop) {
	route := topology.Route{Nodes: []topology.NodeID{root.node}}
	for _, s := range stops {
		route.Nodes, route.Links = append(route.Nodes, s.node), append(route.Links, s.link)
	}
	f.routes = append(f.routes, route)
	if root.node == topology.NoNode && root.certain() {
		f.unmapped[nodeElement(root)] = true
	}
	for e := range elements(root, stops) {
		switch {
		case e.loose || e.link != topology.NoLink || !e.a.certain():
		case e.isNode():
			if e.a.node == topology.NoNode {
				f.unmapped[e] = true
			}
		case !e.b.certain():
		case e.a.node == topology.NoNode || e.b.node == topology.NoNode || len(n.LinksBetween(e.a.node, e.b.node)) == 0:
			f.unmapped[e] = true // Of parallel links, though, each may have its own.
		}
	}
}

// doubt says why a strand's path is not known link by link, if it is not.
func (n network) doubt(l *snapshot, st strand, path tree.Path) string {
	subject := func() string {
		if l.kind() == P2MP {
			return fmt.Sprintf("%s to %s", l.title(), n.label(st.end))
		}
		return l.title()
	}
	switch {
	case len(path) == 0:
		return subject() + " has no path"
	case n.Topology == nil:
		return "there is no topology to tell whether different addresses are one router or link"
	case l.root.node == topology.NoNode:
		return fmt.Sprintf("the head end of %s, %s, is not in the topology", l.title(), n.name(l.root))
	case st.detached:
		return subject() + " branches from a node that is not in the tree"
	}
	route, err := n.Resolve(l.root.node, path)
	if err != nil {
		return Inert(subject() + ": " + err.Error())
	}
	if end, ok := n.NodeAt(st.end); ok && end != route.End() {
		return fmt.Sprintf("the path of %s stops at %s", subject(), n.nodeName(route.End()))
	}
	return ""
}
