package diagnose

import (
	"cmp"
	"context"
	"errors"
	"math"
	"net/netip"
	"slices"
	"time"

	"github.com/pcepcon/pcepcon/lspview/internal/model"
	"github.com/pcepcon/pcepcon/lspview/internal/network"
	"github.com/pcepcon/pcepcon/lspview/internal/snapshot"
	"github.com/pcepcon/pcepcon/lspview/words"
	"github.com/pcepcon/pcepcon/tree/topology"
)

// This file infers what has failed. A link or node is suspect if down paths
// cross it and no live path does, and the fewest suspects that account for all
// the down paths are taken as the causes.

const (
	// Reports of one failure arrive within about this long of each other.
	sameMoment   = model.Timestamp(10 * time.Second)
	maxDownPaths = 200_000
	// The RSVP error with which a node says that it cannot go on to the next hop.
	routingProblem = 24
)

// downPath is a leaf, or a point-to-point LSP, that is down.
type downPath struct {
	lsp      *affectedLSP
	end      netip.Addr
	since    model.Cause
	wentDown bool
	crosses  []*suspect // In the order of its path; then only those that may be its cause.
	rsvpLink *suspect   // The link by which it leaves the node that an RSVP error names.
	outage   *outage    // Nil if nothing that it crosses can be the cause.
	hadPath  bool
}

// affectedLSP is an LSP with down paths.
type affectedLSP struct {
	key   model.Key
	title string
	kind  model.Kind
	paths []*downPath
}

// suspect is an element that some down path crosses.
type suspect struct {
	network.Element
	workedAt model.Timestamp // The latest time at which it is known to have carried a path.
	paths    []*downPath
	open     int // Of those, the ones with no outage yet.
	mark     int // Scratch for newOutage.
	latest   *downPath
}

// outage is one inferred cause.
type outage struct {
	links  []network.Element // That the reports cannot tell apart.
	nodes  []network.Element // Whose failure would look the same.
	paths  []*downPath
	first  model.Timestamp
	byRSVP bool // An RSVP error has ruled out other links.
}

type outages struct {
	net      network.Network
	all      []*outage
	affected map[model.Key]*affectedLSP
	standIns standIns
	problems problems

	withdrawals    map[topology.LinkID]*withdrawal
	explainedByIGP map[model.Key]int // Down paths that cross a withdrawn link. They are not in affected.

	// Only while they are being worked out.
	suspects map[network.Element]*suspect
	walker   network.Walker
}

// outages has none for a query that will not wait for the first diagnosis. What needs no diagnosis is told meanwhile.
func (d *Diagnoser) outages(ctx context.Context) (*outages, error) {
	o, err := d.outageCache.get(ctx)
	if errors.Is(err, errPending) {
		return &outages{net: d.reader.Edition().Net}, nil
	}
	return o, err
}

func (d *Diagnoser) diagnose(ctx context.Context, net network.Network) (*outages, error) {
	o, err := d.findOutages(ctx, net)
	if err != nil {
		return nil, err
	}
	return o, d.listLSPProblems(ctx, o)
}

// downByItsRouter reports whether an LSP is down for a reason of its router's own.
func downByItsRouter(l *snapshot.LSP) bool {
	const shutDown, preempted = 6, 7
	failure := l.Body.Failure()
	return l.Status.Failed() && (l.Is(model.FlagShutDown) || !l.Is(model.FlagAdminUp) && !l.Is(model.FlagWentDown) ||
		model.RefusesUpdate(failure) || failure.Code == shutDown || failure.Code == preempted)
}

func (d *Diagnoser) findOutages(ctx context.Context, net network.Network) (*outages, error) {
	o := &outages{net: net, walker: network.Walker{Network: net}, affected: map[model.Key]*affectedLSP{}, suspects: map[network.Element]*suspect{}}
	if err := d.findWithdrawals(ctx, o); err != nil {
		return nil, err
	}
	standIns, err := d.findStandIns(ctx, net)
	if err != nil {
		return nil, err
	}
	o.standIns = standIns
	var paths []*downPath
	broken := func(l *snapshot.LSP) bool {
		return l.AnyDown() && !l.Is(model.FlagStale) && len(paths) < maxDownPaths && !downByItsRouter(l) && !standIns.isIdle(l)
	}
	err = d.reader.EachLSP(ctx, net, broken, func(l *snapshot.LSP) { paths = append(paths, o.addDownPaths(l)...) })
	if err != nil || len(o.suspects) == 0 {
		return o, err
	}
	// A segment-routed path stays up over whatever the IGP finds, so it vouches for no link.
	provesLinks := func(l *snapshot.LSP) bool {
		return l.Setup == model.RSVPTE && !l.Status.Failed() && !l.Is(model.FlagStale)
	}
	if err := d.reader.EachLSP(ctx, net, provesLinks, o.clearLivePaths); err != nil {
		return nil, err
	}
	for _, r := range d.reader.RouterSnapshots() {
		if suspect := o.suspects[network.NodeElement(net.PlaceAt(r.RouterID))]; suspect != nil && r.Up() {
			suspect.workedAt = math.MaxInt64
		}
	}
	o.clearLiveElements()
	o.explain(paths)
	o.suspects = nil
	return o, nil
}

func (o *outages) addDownPaths(l *snapshot.LSP) []*downPath {
	v := &affectedLSP{key: l.Key, title: l.Title(), kind: l.Kind}
	failure, failedAt := l.Body.FailureAt()
	var checker pathChecker
	for sub := range l.SubLSPs() {
		if !sub.Status.Failed() {
			continue
		}
		if _, broken := withdrawnOn(o.net, l.Root, sub, &checker); broken {
			continue
		}
		c := &downPath{lsp: v, end: sub.End, since: sub.Since, wentDown: sub.WentDown, hadPath: len(sub.Paths.Route()) > 0}
		v.paths = append(v.paths, c)
		if c.hadPath {
			steps := o.walker.Follow(l.Root, sub, sub.Paths.Route())
			o.addSuspects(c, l.Root, steps)
			if failure.RSVPCode == routingProblem && failure.RSVPNode.IsValid() && sub.Since.At <= failedAt+sameMoment {
				c.rsvpLink = o.linkFrom(o.net.PlaceAt(failure.RSVPNode), l.Root, steps)
			}
		}
	}
	slices.SortFunc(v.paths, func(a, b *downPath) int { return a.end.Compare(b.end) })
	o.affected[v.key] = v
	return v.paths
}

func (o *outages) addSuspects(c *downPath, root network.Place, steps []network.Step) {
	afterLoose := false
	for e := range network.Elements(root, steps) {
		// A node at the end of an unknown stretch is no likelier than the stretch.
		skip := e.IsNode() && (afterLoose || !e.A.IsUnique())
		afterLoose = e.Loose
		if skip {
			continue
		}
		s := o.suspects[e]
		if s == nil {
			s = &suspect{Element: e}
			o.suspects[e] = s
		}
		if c.wentDown {
			s.workedAt = max(s.workedAt, c.since.At)
		}
		if s.latest != c { // A path that loops crosses it twice.
			c.crosses = append(c.crosses, s)
			s.latest = c
		}
	}
}

// linkFrom returns the link by which a path leaves a node, or nil.
func (o *outages) linkFrom(node, at network.Place, steps []network.Step) *suspect {
	for _, next := range steps {
		if at == node {
			return o.suspects[network.Between(at, next)]
		}
		at = next.Place
	}
	return nil
}

// clearLivePaths clears what the live paths of an LSP cross.
func (o *outages) clearLivePaths(l *snapshot.LSP) {
	for sub := range l.SubLSPs() {
		if !sub.Status.IsUp() || len(sub.Paths.Current()) == 0 {
			continue
		}
		for e := range network.Elements(l.Root, o.walker.Follow(l.Root, sub, sub.Paths.Current())) {
			if s := o.suspects[e]; s != nil && !e.Loose {
				s.workedAt = math.MaxInt64
			}
		}
	}
}

// narrow keeps the suspects that are not known to have worked after the down path went down.
func (c *downPath) narrow() {
	c.crosses = slices.DeleteFunc(c.crosses, func(s *suspect) bool { return s.workedAt == math.MaxInt64 })
	later := func(s *suspect) bool { return s.workedAt > c.since.At+sameMoment }
	// If that would clear every link, some router was just slow to report.
	if slices.ContainsFunc(c.crosses, func(s *suspect) bool { return !s.IsNode() && !later(s) }) {
		c.crosses = slices.DeleteFunc(c.crosses, later)
	}
	for _, s := range c.crosses {
		s.paths = append(s.paths, c)
		s.open++
	}
}

// likeliest is the down path's suspect that accounts for the most, a link before a node.
func (c *downPath) likeliest() *suspect {
	return slices.MaxFunc(c.crosses, func(a, b *suspect) int {
		return cmp.Or(cmp.Compare(a.open, b.open), cmp.Compare(model.OneIf(b.IsNode()), model.OneIf(a.IsNode())))
	})
}

func (o *outages) explain(paths []*downPath) {
	type ranked struct {
		*downPath
		reach int
	}
	for _, c := range paths {
		c.narrow()
	}
	var queue []ranked
	for _, c := range paths {
		if len(c.crosses) > 0 {
			queue = append(queue, ranked{c, c.likeliest().open})
		}
	}
	slices.SortStableFunc(queue, func(a, b ranked) int { return cmp.Or(cmp.Compare(b.reach, a.reach), a.lsp.compare(b.lsp)) })
	for _, c := range queue {
		if c.outage == nil {
			o.all = append(o.all, newOutage(c.likeliest()))
		}
	}
}

func (v *affectedLSP) compare(other *affectedLSP) int {
	if v == other {
		return 0
	}
	return cmp.Or(cmp.Compare(v.title, other.title), cmp.Compare(v.key.PCC, other.key.PCC), cmp.Compare(v.key.PLSPID, other.key.PLSPID))
}

// newOutage makes an outage of a suspect's open down paths, with all else that every one of them crosses.
func newOutage(likeliest *suspect) *outage {
	out := &outage{first: math.MaxInt64}
	for _, c := range likeliest.paths {
		if c.outage == nil {
			c.outage = out
			out.paths = append(out.paths, c)
			out.first = min(out.first, c.since.At)
		}
	}
	slices.SortStableFunc(out.paths, func(a, b *downPath) int { return a.lsp.compare(b.lsp) })
	for _, s := range out.paths[0].crosses {
		s.mark = 0
	}
	for _, c := range out.paths {
		for _, s := range c.crosses {
			s.mark++
			s.open--
		}
	}
	for _, s := range out.paths[0].crosses {
		switch {
		case s.mark < len(out.paths):
		case s.IsNode():
			out.nodes = append(out.nodes, s.Element)
		default:
			out.links = append(out.links, s.Element)
		}
	}
	out.narrowByRSVP()
	return out
}

// narrowByRSVP lets the routers' errors choose among links that the paths alone
// cannot tell apart. It never adds one: an error may be about another leaf.
func (o *outage) narrowByRSVP() {
	var named []network.Element
	for _, c := range o.paths {
		if c.rsvpLink != nil && slices.Contains(o.links, c.rsvpLink.Element) && !slices.Contains(named, c.rsvpLink.Element) {
			named = append(named, c.rsvpLink.Element)
		}
	}
	if len(named) == 0 {
		return
	}
	o.links, o.byRSVP = named, len(named) < len(o.links)
	o.nodes = slices.DeleteFunc(o.nodes, func(node network.Element) bool {
		return !slices.ContainsFunc(o.paths, func(c *downPath) bool { return c.beyondRSVPLink() == node.A })
	})
}

// beyondRSVPLink is the node that the link that the RSVP error names leads to.
func (c *downPath) beyondRSVPLink() network.Place {
	if i := slices.Index(c.crosses, c.rsvpLink); i >= 0 && i+1 < len(c.crosses) && c.crosses[i+1].IsNode() {
		return c.crosses[i+1].A
	}
	return network.Nowhere
}

// onlyLoose reports whether all that is known is that the fault is on a loose stretch.
func (o *outage) onlyLoose() bool {
	return len(o.nodes) == 0 && !slices.ContainsFunc(o.links, func(e network.Element) bool { return !e.Loose })
}

// candidates names what may have failed, such as "par--mad or mad--lis".
func (o *outage) candidates(net network.Network) string {
	var names []string
	for _, e := range o.links {
		if e.Loose {
			names = append(names, "something between "+net.Name(e.A)+" and "+net.Name(e.B))
		} else {
			names = append(names, net.ElementName(e))
		}
	}
	if names == nil {
		return "the router " + o.routers(net)
	}
	return words.List(names, len(names), "or")
}

func (o *outage) routers(net network.Network) string {
	var names []string
	for _, e := range o.nodes {
		names = append(names, net.Name(e.A))
	}
	return words.List(names, len(names), "or")
}

// affected returns the LSPs that the outage hits, each with its number of down paths.
func (o *outage) affected() (all []*affectedLSP, counts []int) {
	for _, c := range o.paths {
		if n := len(all); n == 0 || all[n-1] != c.lsp {
			all = append(all, c.lsp)
			counts = append(counts, 0)
		}
		counts[len(counts)-1]++
	}
	return all, counts
}

func (d *Diagnoser) Suspects() []topology.LinkID {
	return d.suspects(context.Background(), d.reader.Edition().Net)
}

// suspects returns none if net has been replaced meanwhile.
func (d *Diagnoser) suspects(ctx context.Context, net network.Network) []topology.LinkID {
	if hasFeed(net) {
		return nil
	}
	o, err := d.outages(ctx)
	if err != nil || o.net.Topology == nil || o.net != net {
		return nil
	}
	var links []topology.LinkID
	for _, out := range o.all {
		for _, e := range out.links {
			if e.Link != topology.NoLink {
				links = append(links, e.Link)
			}
		}
		if len(out.links) == 0 && out.nodes[0].A.Node != topology.NoNode {
			links = append(links, o.net.LinksAt(out.nodes[0].A.Node)...)
		}
	}
	slices.Sort(links)
	return slices.Compact(links)
}
