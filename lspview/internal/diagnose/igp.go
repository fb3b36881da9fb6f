package diagnose

import (
	"cmp"
	"context"
	"encoding/binary"
	"fmt"
	"math"
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/pcepcon/pcepcon/lspview/internal/model"
	"github.com/pcepcon/pcepcon/lspview/internal/network"
	"github.com/pcepcon/pcepcon/lspview/internal/packed"
	"github.com/pcepcon/pcepcon/lspview/internal/snapshot"
	"github.com/pcepcon/pcepcon/lspview/words"
	"github.com/pcepcon/pcepcon/tree"
	"github.com/pcepcon/pcepcon/tree/topology"
)

// This file states what a BGP-LS feed says has failed, and what that hits. None of it is inferred.

// maxHitsListed bounds the delegated LSPs that are listed for repair. The rest are seen as these are repaired.
const maxHitsListed = 1000

// withdrawal is a link that the IGP has withdrawn, with the LSPs that it hits.
type withdrawal struct {
	broken, rerouted hitList
	leaves           int
	delegated        []model.Key
	uncounted        bool // It came after the last diagnosis.
}

// hitList counts LSPs, and names the first few.
type hitList struct {
	count int
	names []string
}

func (h *hitList) add(name string) {
	h.count++
	if len(h.names) < model.MaxEvidence {
		h.names = append(h.names, name)
	}
}

func (h *hitList) String() string { return words.List(h.names, h.count, "and") }

// hit is how one withdrawn link affects one LSP.
type hit struct {
	link   topology.LinkID
	broken bool // Otherwise the IGP takes its segments round the link.
	ends   []netip.Addr
}

// hasFeed reports whether the IGP's word on the network is current.
func hasFeed(net network.Network) bool {
	return net.Topology != nil && net.Origin().Live && net.Origin().Stale.IsZero()
}

// latest returns the current version of a topology that a lagging value was worked out on.
func (d *Diagnoser) latest(net network.Network) network.Network {
	if current := d.reader.Edition().Net; current.SameIDs(net.Topology) {
		return current
	}
	return net
}

func nodeIGPState(net network.Network, id topology.NodeID) model.IGPState {
	origin, node := net.Origin(), net.Node(id)
	state := model.IGPState{Live: origin.Live, Stale: !origin.Stale.IsZero(), Withdrawn: node.Withdrawn, Overload: node.Overload}
	if !node.Withdrawn.IsZero() || node.Overload {
		state.Mark = net.NodeMark(id).String()
	}
	return state
}

func linkIGPState(net network.Network, id topology.LinkID) model.IGPState {
	origin := net.Origin()
	state := model.IGPState{Live: origin.Live, Stale: !origin.Stale.IsZero(), Withdrawn: net.Link(id).Withdrawn}
	if !state.Withdrawn.IsZero() {
		state.Mark = net.LinkMark(id).String()
	}
	return state
}

// pathChecker finds the withdrawn links on the paths of one topology. LSPs between the
// same routers mostly share their paths, so it remembers what it has found.
type pathChecker struct {
	key  []byte
	hops tree.Path
	seen map[string]pathCheck // By root and packed path.
}

type pathCheck struct {
	links  []topology.LinkID
	broken bool
}

// maxPathsRemembered bounds the memory of a pathChecker.
const maxPathsRemembered = 1 << 14

// withdrawnOn returns the withdrawn links on one path of an LSP.
func withdrawnOn(net network.Network, root network.Place, sub packed.SubLSP, checker *pathChecker) (links []topology.LinkID, broken bool) {
	if net.Topology == nil || !net.Origin().Live || root.Node == topology.NoNode || sub.Detached {
		return nil, false
	}
	path := sub.Paths.Current()
	if sub.Status.Failed() {
		path = sub.Paths.Route()
	}
	checker.key = append(binary.BigEndian.AppendUint32(checker.key[:0], uint32(root.Node)), path...)
	found, known := checker.seen[string(checker.key)]
	if !known {
		checker.hops = checker.hops[:0].AppendUnpacked(path)
		found.links, found.broken = net.WithdrawnOn(root.Node, checker.hops)
		if checker.seen == nil {
			checker.seen = map[string]pathCheck{}
		}
		if len(checker.seen) < maxPathsRemembered {
			checker.seen[string(checker.key)] = found
		}
	}
	return found.links, found.broken || len(found.links) > 0 && sub.Status.Failed()
}

// hitsOn returns how withdrawals affect an LSP, and how many of its down paths they explain.
func (d *Diagnoser) hitsOn(net network.Network, l *snapshot.LSP, checker *pathChecker) (hits []hit, explained int) {
	for sub := range l.SubLSPs() {
		links, broken := withdrawnOn(net, l.Root, sub, checker)
		explained += model.OneIf(broken && sub.Status.Failed())
		for _, link := range links {
			i := slices.IndexFunc(hits, func(h hit) bool { return h.link == link })
			if i < 0 {
				i = len(hits)
				hits = append(hits, hit{link: link})
			}
			hits[i].broken, hits[i].ends = hits[i].broken || broken, append(hits[i].ends, sub.End)
		}
	}
	// Segments that were chosen after a withdrawal were meant to go the way that they go.
	return slices.DeleteFunc(hits, func(h hit) bool {
		return !h.broken && d.reader.PathSince(l.Key).Time().After(net.Link(h.link).Withdrawn)
	}), explained
}

func (d *Diagnoser) findWithdrawals(ctx context.Context, o *outages) error {
	if o.net.Topology == nil {
		return nil
	}
	o.withdrawals, o.explainedByIGP = map[topology.LinkID]*withdrawal{}, map[model.Key]int{}
	for _, id := range withdrawnLinks(o.net) {
		o.withdrawals[id] = &withdrawal{}
	}
	if len(o.withdrawals) == 0 {
		return nil
	}
	var checker pathChecker
	wanted := func(l *snapshot.LSP) bool { return !l.Is(model.FlagStale) && !downByItsRouter(l) }
	return d.reader.EachLSP(ctx, o.net, wanted, func(l *snapshot.LSP) {
		hits, explained := d.hitsOn(o.net, l, &checker)
		if explained > 0 {
			o.explainedByIGP[l.Key] = explained
		}
		for _, h := range hits {
			o.withdrawals[h.link].add(l, h)
		}
	})
}

func (w *withdrawal) add(l *snapshot.LSP, h hit) {
	if h.broken {
		w.broken.add(l.Title())
	} else {
		w.rerouted.add(l.Title())
	}
	if l.Kind == model.P2MP {
		w.leaves += len(h.ends)
	}
	if l.Is(model.FlagDelegated) && len(w.delegated) < maxHitsListed {
		w.delegated = append(w.delegated, l.Key)
	}
}

// consequences says what the withdrawal hits, in a sentence with no full stop.
func (w *withdrawal) consequences() string {
	if w.uncounted {
		return "the LSPs that it hits are being counted"
	}
	var parts []string
	if w.broken.count > 0 {
		parts = append(parts, "it breaks "+w.broken.String())
	}
	if w.leaves > 0 && w.broken.count > 0 {
		parts[0] += " (" + words.Count(w.leaves, "leaf", "leaves") + ")"
	}
	if w.rerouted.count > 0 {
		parts = append(parts, "the IGP routes "+w.rerouted.String()+" around it")
	}
	return cmp.Or(strings.Join(parts, ", and "), "no LSP is known to cross it")
}

// clearLiveElements rules out as suspects what the feed has, since it would have withdrawn those.
func (o *outages) clearLiveElements() {
	if !hasFeed(o.net) {
		return
	}
	for e, s := range o.suspects {
		if e.A.Node != topology.NoNode && (e.IsNode() || e.B.Node != topology.NoNode) && !o.crossesUnknownWithdrawal(e) {
			s.workedAt = math.MaxInt64
		}
	}
}

// crossesUnknownWithdrawal reports whether a step that names no link may be on a withdrawn one:
// it is one of several parallel links, or a loose stretch while something is withdrawn.
func (o *outages) crossesUnknownWithdrawal(e network.Element) bool {
	if e.IsNode() || e.Link != topology.NoLink {
		return false
	}
	return e.Loose && len(o.withdrawals) > 0 || slices.ContainsFunc(o.net.LinksBetween(e.A.Node, e.B.Node), func(id topology.LinkID) bool { return o.withdrawals[id] != nil })
}

// withdrawal returns what is known of a link that net has withdrawn. Net may be later than the diagnosis.
func (o *outages) withdrawal(net network.Network, id topology.LinkID) *withdrawal {
	if w := o.withdrawals[id]; w != nil && o.net.Link(id).Withdrawn.Equal(net.Link(id).Withdrawn) {
		return w
	}
	return &withdrawal{uncounted: true}
}

func withdrawnLinks(net network.Network) (links []topology.LinkID) {
	all := net.Links()
	for id := range all {
		if !all[id].Withdrawn.IsZero() {
			links = append(links, topology.LinkID(id))
		}
	}
	return links
}

// Withdrawals returns, for the topology t, the delegated LSPs that each withdrawn link hits.
func (d *Diagnoser) Withdrawals(ctx context.Context, t *topology.Topology) map[topology.LinkID][]model.Key {
	o, err := d.outages(ctx)
	if err != nil || o.net.Topology != t {
		return nil
	}
	hits := map[topology.LinkID][]model.Key{}
	for id, w := range o.withdrawals {
		hits[id] = slices.Clone(w.delegated)
	}
	return hits
}

// listIGPProblems makes a row for each link and node that net has withdrawn, so the IGP's word waits for no diagnosis.
func (o *outages) listIGPProblems(p *problems, net network.Network) {
	if net.Topology == nil {
		return
	}
	links := withdrawnLinks(net)
	slices.SortStableFunc(links, func(a, b topology.LinkID) int { // If there are too many, those that hit the most are listed.
		x, y := o.withdrawal(net, a), o.withdrawal(net, b)
		return cmp.Or(y.broken.count-x.broken.count, y.rerouted.count-x.rerouted.count)
	})
	for _, id := range links {
		if p.room("link") {
			p.rows = append(p.rows, o.withdrawal(net, id).problem(net, id))
		}
	}
	for id := range topology.NodeID(len(net.Nodes())) {
		if at := net.Node(id).Withdrawn; !at.IsZero() {
			name := net.NodeName(id)
			p.add(model.Problem{ID: "node " + name, Severity: model.Warning, Kind: "node", Since: at, Why: model.WhyQuery{Name: name},
				Text: fmt.Sprintf("%s is down, withdrawn by the IGP at %s", name, timeOfDay(at))})
		}
	}
}

func (w *withdrawal) problem(net network.Network, id topology.LinkID) model.Problem {
	name := model.Inert(net.LinkName(id))
	row := model.Problem{ID: "link " + name, Severity: model.Warning, Kind: "link", LSPs: w.broken.count + w.rerouted.count, Leaves: w.leaves,
		Since: net.Link(id).Withdrawn, Why: model.WhyQuery{Name: name}}
	row.Text = fmt.Sprintf("%s is down, withdrawn by the IGP at %s: %s", name, timeOfDay(row.Since), w.consequences())
	if w.broken.count > 0 {
		row.Severity = model.Critical
	}
	return row
}

// wholeTopology is the name by which "why" is asked about the topology itself.
const wholeTopology = "topology"

// feedProblems lists what is wrong with the feed, and where it disagrees with the file.
func (d *Diagnoser) feedProblems(p *problems, net network.Network, now time.Time) {
	var origin topology.Origin
	if net.Topology != nil {
		origin = net.Origin()
	}
	for _, s := range d.reader.BGPLSSessions() {
		// A peer that connected once, and whose table others supply, may be gone for good.
		if s.State != model.SessionUp && (s.BGPLS.Failure != "" || !origin.Stale.IsZero() || now.Sub(s.LastDown) < recently) {
			p.add(model.Problem{ID: "session " + string(s.PCC), Severity: model.Warning, Kind: "session", Since: s.Since, Why: model.WhyQuery{PCC: string(s.PCC)},
				Text: fmt.Sprintf("the BGP-LS session with %s is down: %s", s.RemoteAddr.Addr(), s.LastDownReason)})
		}
	}
	why := model.WhyQuery{Name: wholeTopology}
	if !origin.Stale.IsZero() {
		p.add(model.Problem{ID: "topology stale", Severity: model.Warning, Kind: "topology", Since: origin.Stale, Why: why,
			Text: fmt.Sprintf("the topology is stale: its feed was lost at %s, and changes since then are not known", timeOfDay(origin.Stale))})
	}
	for _, conflict := range origin.Conflicts {
		text := model.Inert(strings.TrimSuffix(conflict, "."))
		p.add(model.Problem{ID: "topology " + text, Severity: model.Notice, Kind: "topology", Why: why, Text: text})
	}
}

// tellWithdrawals states which withdrawn links the LSP or leaf crosses.
func (q *lspQuestion) tellWithdrawals(d *Diagnoser) {
	if q.lsp.Is(model.FlagStale) || downByItsRouter(q.lsp) {
		return
	}
	hits, _ := d.hitsOn(q.net, q.lsp, new(pathChecker))
	const most = 4
	for _, h := range hits[:min(len(hits), most)] {
		name, where := model.Inert(q.net.LinkName(h.link)), "its path"
		if q.lsp.Kind == model.P2MP && !q.leaf.IsValid() {
			var names []string
			for _, end := range h.ends[:min(len(h.ends), model.MaxEvidence)] {
				names = append(names, q.net.Label(end))
			}
			where = "the way to " + words.List(names, len(h.ends), "and")
		}
		q.state(nil, "The IGP withdrew %s at %s, which is on %s.", name, timeOfDay(q.net.Link(h.link).Withdrawn), where)
		switch {
		case !h.broken:
			q.state(nil, "Its segments now follow the IGP around that link.")
		case !q.lsp.AnyDown():
			q.state(nil, "Its router has not reported it down.")
		}
		q.Healthy = false
	}
	if len(hits) > most {
		q.state(nil, "It crosses %s.", words.Count(len(hits)-most, "more withdrawn link", "more withdrawn links"))
	}
}

// whyLink gives the IGP's word on a link, and the operator's.
func (d *Diagnoser) whyLink(ctx context.Context, name string) (explanation, error) {
	all, err := d.outages(ctx)
	if err != nil {
		return explanation{}, err
	}
	net := d.latest(all.net)
	var links []topology.LinkID
	if net.Topology != nil {
		links, _ = net.FindLinks(name)
	}
	if len(links) == 0 {
		return explanation{}, model.ErrNotFound
	}
	e, suspects := explanation{Subject: model.Inert(name), Healthy: true}, d.suspects(ctx, net)
	for _, id := range links {
		link, title := net.Link(id), model.Inert(net.LinkName(id))
		switch {
		case !link.Withdrawn.IsZero():
			e.state(nil, "The IGP withdrew %s at %s: %s.", title, timeOfDay(link.Withdrawn), all.withdrawal(net, id).consequences())
		case !net.Origin().Live:
			e.state(nil, "There is no BGP-LS feed to say whether %s is up.", title)
		case link.Restored.IsZero():
			e.state(nil, "The IGP has %s up.", title)
		default:
			e.state(nil, "The IGP has had %s up again since %s.", title, timeOfDay(link.Restored))
		}
		if slices.Contains(suspects, id) {
			e.infer(nil, "The routers' reports suggest that it has failed.")
		}
		if mark := net.LinkMark(id); mark != topology.Up {
			e.state(nil, "The operator has marked it as %s.", mark)
		}
		e.Healthy = e.Healthy && link.State == topology.Up && !slices.Contains(suspects, id)
	}
	e.tellStale(net)
	return e, nil
}

func (e *explanation) tellStale(net network.Network) {
	if lost := net.Origin().Stale; !lost.IsZero() {
		e.Healthy = false
		e.state(nil, "The topology is stale: its feed was lost at %s.", timeOfDay(lost))
	}
}

// tellNode opens with the IGP's word on a node, if that is news. It reports whether it was.
func (e *explanation) tellNode(net network.Network, name string) bool {
	if net.Topology == nil {
		return false
	}
	id, err := net.Find(name)
	if err != nil {
		return false
	}
	others := e.Findings
	e.Findings = nil
	switch node := net.Node(id); {
	case !node.Withdrawn.IsZero():
		e.state(nil, "The IGP withdrew %s at %s.", net.NodeName(id), timeOfDay(node.Withdrawn))
	case node.Overload:
		e.state(nil, "%s has set the overload bit, so no new path passes through it.", net.NodeName(id))
	}
	told := len(e.Findings) > 0
	e.Healthy = e.Healthy && !told
	e.Findings = append(e.Findings, others...)
	return told
}

// whyFeed explains a BGP-LS session, or the topology as a whole.
func (d *Diagnoser) whyFeed(name string) (explanation, error) {
	e, net := explanation{Subject: model.Inert(name), Healthy: true}, d.reader.Edition().Net
	sessions := d.reader.BGPLSSessions()
	if s, ok := d.reader.BGPLSSession(name); ok {
		sessions = []model.Session{s}
	} else if name != wholeTopology || net.Topology == nil && sessions == nil {
		return e, model.ErrNotFound
	}
	for _, s := range sessions {
		if s.State == model.SessionUp {
			e.state(nil, "The BGP-LS session with %s has been up since %s, and has advertised %s and %s.", s.RemoteAddr.Addr(), timeOfDay(s.Since),
				words.Count(s.BGPLS.Nodes, "node", "nodes"), words.Count(s.BGPLS.Links, "one-way link", "one-way links"))
		} else {
			e.Healthy = false
			e.state(nil, "The BGP-LS session with %s has been down since %s: %s.", s.RemoteAddr.Addr(), timeOfDay(s.Since), s.LastDownReason)
		}
	}
	if net.Topology == nil {
		return e, nil
	}
	origin := net.Origin()
	e.state(nil, "The topology has %s and %s.", words.Count(len(net.Nodes()), "node", "nodes"), words.Count(len(net.Links()), "link", "links"))
	e.tellStale(net)
	for _, sentence := range slices.Concat(origin.Assumed, origin.Conflicts) {
		e.state(nil, "%s", model.Inert(sentence))
	}
	return e, nil
}
