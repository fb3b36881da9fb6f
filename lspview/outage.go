package lspview

import (
	"cmp"
	"context"
	"math"
	"net/netip"
	"slices"
	"time"

	"github.com/pcepcon/pcepcon/lspview/words"
	"github.com/pcepcon/pcepcon/tree/topology"
)

// This file infers what has failed. A link or node is suspect if down paths
// cross it and no live path does, and the fewest suspects that account for all
// the down paths are taken as the causes.

const (
	// Reports of one failure arrive within about this long of each other.
	sameMoment    = stamp(10 * time.Second)
	maxCasualties = 200_000
	// The RSVP error with which a node says that it cannot go on to the next hop.
	routingProblem = 24
)

// casualty is a leaf, or a point-to-point LSP, that is down.
type casualty struct {
	lsp     *victim
	end     netip.Addr
	since   cause
	fallen  bool
	crosses []*suspect // In the order of its path; then only those that may be its cause.
	accused *suspect   // The link by which it leaves the node that an RSVP error names.
	outage  *outage    // Nil if nothing that it crosses can be to blame.
	hadPath bool
}

// victim is an LSP with casualties.
type victim struct {
	key        Key
	title      string
	kind       Kind
	casualties []*casualty
}

// suspect is an element that some down path crosses.
type suspect struct {
	element
	workedAt   stamp // The latest time at which it is known to have carried a path.
	casualties []*casualty
	open       int // Of those, the ones with no outage yet.
	mark       int // Scratch for blame.
	latest     *casualty
}

// outage is one inferred cause.
type outage struct {
	links      []element // That the reports cannot tell apart.
	nodes      []element // Whose failure would look the same.
	casualties []*casualty
	first      stamp
	byRSVP     bool // An RSVP error has ruled out other links.
}

type outages struct {
	net      network
	all      []*outage
	victims  map[Key]*victim
	problems problems

	// Only while they are being worked out.
	suspects map[element]*suspect
	walker   walker
}

func (s *Store) outages(ctx context.Context) (*outages, error) {
	return derive(ctx, s, func(c *caches) *derived[*outages] { return &c.outages }, func(ctx context.Context, net network) (*outages, error) {
		o, err := s.findOutages(ctx, net)
		if err != nil {
			return nil, err
		}
		return o, s.listLSPProblems(ctx, o)
	})
}

// excused reports whether an LSP is down for a reason of its router's own.
func (l *record) excused() bool {
	const shutDown, preempted = 6, 7
	failure := l.body.failure()
	return l.status.failed() && (l.is(isShutDown) || !l.is(isAdminUp) && !l.is(isFallen) ||
		failure.refuses() || failure.Code == shutDown || failure.Code == preempted)
}

func (s *Store) findOutages(ctx context.Context, net network) (*outages, error) {
	o := &outages{net: net, walker: walker{network: net}, victims: map[Key]*victim{}, suspects: map[element]*suspect{}}
	var casualties []*casualty
	broken := func(l *record) bool {
		return l.troubled() && !l.is(isStale) && len(casualties) < maxCasualties && !l.excused()
	}
	err := s.eachSnapshot(ctx, net, broken, func(l *snapshot) { casualties = append(casualties, o.addVictim(l)...) })
	if err != nil || len(o.suspects) == 0 {
		return o, err
	}
	// A segment-routed path stays up over whatever the IGP finds, so it vouches for no link.
	witness := func(l *record) bool { return l.setup == RSVPTE && !l.status.failed() && !l.is(isStale) }
	if err := s.eachSnapshot(ctx, net, witness, o.acquit); err != nil {
		return nil, err
	}
	s.locked(func() {
		for _, r := range s.routers {
			if suspect := o.suspects[nodeElement(s.net.placeAt(r.id(s.net)))]; suspect != nil && r.up {
				suspect.workedAt = math.MaxInt64
			}
		}
	})
	o.explain(casualties)
	o.suspects = nil
	return o, nil
}

func (o *outages) addVictim(l *snapshot) []*casualty {
	v := &victim{key: l.key, title: l.title(), kind: l.kind()}
	failure, failedAt := l.body.failureAt()
	for st := range l.strands() {
		if !st.status.failed() {
			continue
		}
		c := &casualty{lsp: v, end: st.end, since: st.since, fallen: st.fallen, hadPath: len(st.paths.route()) > 0}
		if v.casualties = append(v.casualties, c); c.hadPath {
			stops := o.walker.follow(l.root, st, st.paths.route())
			o.accuse(c, l.root, stops)
			if failure.RSVPCode == routingProblem && failure.RSVPNode.IsValid() && st.since.at <= failedAt+sameMoment {
				c.accused = o.linkFrom(o.net.placeAt(failure.RSVPNode), l.root, stops)
			}
		}
	}
	slices.SortFunc(v.casualties, func(a, b *casualty) int { return a.end.Compare(b.end) })
	o.victims[v.key] = v
	return v.casualties
}

func (o *outages) accuse(c *casualty, root place, stops []stop) {
	afterLoose := false
	for e := range elements(root, stops) {
		// A node at the end of an unknown stretch is no likelier than the stretch.
		skip := e.isNode() && (afterLoose || !e.a.certain())
		if afterLoose = e.loose; skip {
			continue
		}
		s := o.suspects[e]
		if s == nil {
			s = &suspect{element: e}
			o.suspects[e] = s
		}
		if c.fallen {
			s.workedAt = max(s.workedAt, c.since.at)
		}
		if s.latest != c { // A path that loops crosses it twice.
			c.crosses, s.latest = append(c.crosses, s), c
		}
	}
}

// linkFrom returns the link by which a path leaves a node, or nil.
func (o *outages) linkFrom(node, at place, stops []stop) *suspect {
	for _, next := range stops {
		if at == node {
			return o.suspects[between(at, next)]
		}
		at = next.place
	}
	return nil
}

// acquit clears what the live paths of an LSP cross.
func (o *outages) acquit(l *snapshot) {
	for st := range l.strands() {
		if !st.status.IsUp() || len(st.paths.current()) == 0 {
			continue
		}
		for e := range elements(l.root, o.walker.follow(l.root, st, st.paths.current())) {
			if s := o.suspects[e]; s != nil && !e.loose {
				s.workedAt = math.MaxInt64
			}
		}
	}
}

// narrow keeps the suspects that are not known to have worked after the casualty went down.
func (c *casualty) narrow() {
	c.crosses = slices.DeleteFunc(c.crosses, func(s *suspect) bool { return s.workedAt == math.MaxInt64 })
	later := func(s *suspect) bool { return s.workedAt > c.since.at+sameMoment }
	// If that would clear every link, some router was just slow to report.
	if slices.ContainsFunc(c.crosses, func(s *suspect) bool { return !s.isNode() && !later(s) }) {
		c.crosses = slices.DeleteFunc(c.crosses, later)
	}
	for _, s := range c.crosses {
		s.casualties = append(s.casualties, c)
		s.open++
	}
}

// likeliest is the casualty's suspect that accounts for the most, a link before a node.
func (c *casualty) likeliest() *suspect {
	return slices.MaxFunc(c.crosses, func(a, b *suspect) int {
		return cmp.Or(cmp.Compare(a.open, b.open), cmp.Compare(one(b.isNode()), one(a.isNode())))
	})
}

func (o *outages) explain(casualties []*casualty) {
	type ranked struct {
		*casualty
		reach int
	}
	for _, c := range casualties {
		c.narrow()
	}
	var queue []ranked
	for _, c := range casualties {
		if len(c.crosses) > 0 {
			queue = append(queue, ranked{c, c.likeliest().open})
		}
	}
	slices.SortStableFunc(queue, func(a, b ranked) int { return cmp.Or(cmp.Compare(b.reach, a.reach), a.lsp.compare(b.lsp)) })
	for _, c := range queue {
		if c.outage == nil {
			o.all = append(o.all, blame(c.likeliest()))
		}
	}
}

func (v *victim) compare(other *victim) int {
	if v == other {
		return 0
	}
	return cmp.Or(cmp.Compare(v.title, other.title), cmp.Compare(v.key.PCC, other.key.PCC), cmp.Compare(v.key.PLSPID, other.key.PLSPID))
}

// blame makes an outage of a suspect's open casualties, with all else that every one of them crosses.
func blame(chief *suspect) *outage {
	out := &outage{first: math.MaxInt64}
	for _, c := range chief.casualties {
		if c.outage == nil {
			c.outage, out.casualties, out.first = out, append(out.casualties, c), min(out.first, c.since.at)
		}
	}
	slices.SortStableFunc(out.casualties, func(a, b *casualty) int { return a.lsp.compare(b.lsp) })
	for _, s := range out.casualties[0].crosses {
		s.mark = 0
	}
	for _, c := range out.casualties {
		for _, s := range c.crosses {
			s.mark++
			s.open--
		}
	}
	for _, s := range out.casualties[0].crosses {
		switch {
		case s.mark < len(out.casualties):
		case s.isNode():
			out.nodes = append(out.nodes, s.element)
		default:
			out.links = append(out.links, s.element)
		}
	}
	out.heedRSVP()
	return out
}

// heedRSVP lets the routers' errors choose among links that the paths alone
// cannot tell apart. It never adds one: an error may be about another leaf.
func (o *outage) heedRSVP() {
	var accused []element
	for _, c := range o.casualties {
		if c.accused != nil && slices.Contains(o.links, c.accused.element) && !slices.Contains(accused, c.accused.element) {
			accused = append(accused, c.accused.element)
		}
	}
	if len(accused) == 0 {
		return
	}
	o.links, o.byRSVP = accused, len(accused) < len(o.links)
	o.nodes = slices.DeleteFunc(o.nodes, func(node element) bool {
		return !slices.ContainsFunc(o.casualties, func(c *casualty) bool { return c.beyondAccused() == node.a })
	})
}

// beyondAccused is the node that the accused link leads to.
func (c *casualty) beyondAccused() place {
	if i := slices.Index(c.crosses, c.accused); i >= 0 && i+1 < len(c.crosses) && c.crosses[i+1].isNode() {
		return c.crosses[i+1].a
	}
	return nowhere
}

// vague reports whether all that is known is that the fault is on a loose stretch.
func (o *outage) vague() bool {
	return len(o.nodes) == 0 && !slices.ContainsFunc(o.links, func(e element) bool { return !e.loose })
}

// culprits names what may have failed, such as "par--mad or mad--lis".
func (o *outage) culprits(net network) string {
	var names []string
	for _, e := range o.links {
		if e.loose {
			names = append(names, "something between "+net.name(e.a)+" and "+net.name(e.b))
		} else {
			names = append(names, net.linkName(e))
		}
	}
	if names == nil {
		return "the router " + o.routers(net)
	}
	return words.List(names, len(names), "or")
}

func (o *outage) routers(net network) string {
	var names []string
	for _, e := range o.nodes {
		names = append(names, net.name(e.a))
	}
	return words.List(names, len(names), "or")
}

// victims returns the LSPs that the outage hits, each with its number of casualties.
func (o *outage) victims() (all []*victim, counts []int) {
	for _, c := range o.casualties {
		if n := len(all); n == 0 || all[n-1] != c.lsp {
			all, counts = append(all, c.lsp), append(counts, 0)
		}
		counts[len(counts)-1]++
	}
	return all, counts
}

// Suspects returns the links of the current topology among which the reports
// place a failure, for a new path to keep clear of.
func (s *Store) Suspects() []topology.LinkID {
	var net network
	s.locked(func() { net = s.net })
	return s.suspects(context.Background(), net)
}

// suspects returns none if net has been replaced meanwhile.
func (s *Store) suspects(ctx context.Context, net network) []topology.LinkID {
	o, err := s.outages(ctx)
	if err != nil || o.net.Topology == nil || o.net != net {
		return nil
	}
	var links []topology.LinkID
	for _, out := range o.all {
		for _, e := range out.links {
			if e.link != topology.NoLink {
				links = append(links, e.link)
			}
		}
		if len(out.links) == 0 && out.nodes[0].a.node != topology.NoNode {
			links = append(links, o.net.LinksAt(out.nodes[0].a.node)...)
		}
	}
	slices.Sort(links)
	return slices.Compact(links)
}
