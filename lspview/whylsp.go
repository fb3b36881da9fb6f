package lspview

import (
	"bytes"
	"context"
	"fmt"
	"net/netip"
	"slices"
	"strings"

	"github.com/pcepcon/pcepcon/lspview/words"
	"github.com/pcepcon/pcepcon/tree/topology"
)

// inquiry is a question about an LSP or one of its leaves, with what is known so far.
type inquiry struct {
	Explanation
	net     network
	lsp     snapshot
	leaf    netip.Addr
	context Explanation // What was noted under the lock, to be told after the causes.
}

func (s *Store) whyLSP(ctx context.Context, ref Ref, leaf string) (Explanation, error) {
	s.settleGroups(false)
	var q inquiry
	if err := s.withLSP(ctx, ref, func(l *record) error { return s.beginInquiry(&q, l, leaf) }); err != nil {
		return Explanation{}, err
	}
	q.tellState()
	if !q.Healthy && !q.lsp.is(isStale) {
		all, err := s.outages(ctx)
		if err != nil {
			return Explanation{}, err
		}
		q.tellCauses(all)
	}
	q.tellFailure()
	q.tellStrays()
	if q.lsp.kind() == P2MP && !q.leaf.IsValid() {
		// The tree may go meanwhile, which leaves the rest of the answer true.
		_ = s.withPicture(ctx, q.lsp.key.Ref(), func(_ Key, p *picture) error {
			q.tellFaults(p.faults())
			return nil
		})
	}
	q.Findings = append(q.Findings, q.context.Findings...)
	return q.Explanation, nil
}

func (s *Store) beginInquiry(q *inquiry, l *record, leaf string) (err error) {
	q.net, q.Subject = s.net, l.title()
	if leaf == "" || l.leaves == nil {
		q.lsp = s.snapshot(l)
	} else {
		if q.leaf, err = s.findLeaf(l, leaf); err != nil {
			return err
		}
		q.Subject = s.net.label(q.leaf) + " of " + l.title()
		q.lsp = s.snapshotOf(l, l.leaves.with())
		if stored := l.leaves.find(q.leaf); stored != nil {
			q.lsp.list.all = []leafRecord{*stored}
		}
	}
	e, r := &q.context, l.router
	if l.is(isStale) && !r.up {
		e.state(evidence(r.feed.lastMessage), "That is stale: the session with %s went down at %s: %s.", r.label(), timeOfDay(r.lastDown), r.lastDownReason)
	} else if l.is(isStale) {
		e.state(nil, "That is stale: %s has not yet reported it again.", r.label())
	}
	s.explainRequests(e, l, q.leaf)
	for _, g := range s.groups.of(l) {
		if g.status() == Violated && !q.leaf.IsValid() {
			e.state(nil, "Its %s is violated: %s.", g.title(), g.reason)
		}
	}
	switch {
	case !r.up:
	case !l.is(isDelegated):
		e.state(evidence(s.delegationEvidence(l)), "It is not delegated, so this PCE cannot change it.")
	case l.leaves != nil:
		explainLack(e, r, canUpdateTrees)
	default:
		explainLack(e, r, canUpdate)
	}
	return nil
}

func (s *Store) delegationEvidence(l *record) MessageID {
	if t := s.history.byLSP[l.slot]; t != nil {
		for _, c := range slices.Backward(t.own) {
			if c.kind == EventDelegation {
				return c.message
			}
		}
	}
	return l.since.message
}

// findLeaf takes an address or a node name. A leaf that is being added counts.
func (s *Store) findLeaf(l *record, text string) (netip.Addr, error) {
	has := func(addr netip.Addr) bool {
		_, ok := s.sprigOf(l, addr)
		return ok
	}
	if addr, err := netip.ParseAddr(text); err == nil && has(addr) {
		return addr, nil
	}
	if s.net.Topology != nil {
		if node, err := s.net.Find(text); err == nil {
			if id := s.net.Node(node).RouterID; has(id) {
				return id, nil
			}
			for i := range l.leaves.all {
				if addr := l.leaves.address(&l.leaves.all[i]); s.net.placeAt(addr).node == node {
					return addr, nil
				}
			}
		}
	}
	return noLeaf, ErrNotFound.with("%s has no leaf %s", l.title(), text)
}

// tellState opens with how things stand.
func (q *inquiry) tellState() {
	l := &q.lsp
	if l.kind() == P2MP && !q.leaf.IsValid() {
		q.tellTreeState()
		return
	}
	for st := range l.strands() {
		q.Healthy = st.status.IsUp() && !l.is(isStale)
		switch at, messages := timeOfDay(st.since.at.time()), evidence(st.since.message); {
		case st.fallen:
			q.state(messages, "%s went down at %s.", q.Subject, at)
		case st.status == GoingUp:
			q.state(messages, "%s has been going up since %s: its router has not finished signalling it.", q.Subject, at)
		default:
			q.state(messages, "%s has been %s since %s.", q.Subject, strings.ReplaceAll(st.status.String(), "-", " "), at)
		}
		if st.flaps > 1 {
			q.state(nil, "It has gone down %d times.", st.flaps)
		}
		return
	}
	q.state(nil, "%s has been asked for, and the router has not reported it yet.", q.Subject)
}

func (q *inquiry) tellTreeState() {
	l := &q.lsp
	var up, signalling, down int
	for i := range l.list.all {
		status := l.list.all[i].status
		up, signalling, down = up+int(one(status.IsUp())), signalling+int(one(status == GoingUp)), down+int(one(status.failed()))
	}
	q.Healthy = l.status.IsUp() && up == len(l.list.all) && !l.is(isStale)
	switch {
	case down > 0 && !l.is(isStale) && !l.excused(): // The causes will name them.
	case up == len(l.list.all) && l.status.IsUp():
		q.state(evidence(l.since.message), "%s is %s, and so %s its %s.", q.Subject, l.status, agree(up, "is", "are"), words.Count(up, "leaf", "leaves"))
	default:
		q.state(evidence(l.since.message), "%s is %s, with %d of %s up.", q.Subject, l.status, up, words.Count(len(l.list.all), "leaf", "leaves"))
	}
	if signalling > 0 {
		q.state(nil, "%s still being signalled.", words.Count(signalling, "leaf is", "leaves are"))
	}
}

// tellCauses goes through the outages that hit the LSP or leaf, the largest first.
func (q *inquiry) tellCauses(all *outages) {
	var outages []*outage
	hit := map[*outage][]*casualty{}
	if v := all.victims[q.lsp.key]; v != nil {
		for _, c := range v.casualties {
			if q.leaf.IsValid() && c.end != q.leaf {
				continue
			}
			if hit[c.outage] == nil {
				outages = append(outages, c.outage)
			}
			hit[c.outage] = append(hit[c.outage], c)
		}
	}
	slices.SortStableFunc(outages, func(a, b *outage) int { return len(hit[b]) - len(hit[a]) })
	const most = 4
	for _, o := range outages[:min(len(outages), most)] {
		if q.lsp.kind() == P2MP && !q.leaf.IsValid() {
			q.tellFall(hit[o])
		}
		q.tellOutage(all, o, hit[o])
	}
	if len(outages) > most {
		q.state(nil, "Other leaves are down for %s.", words.Count(len(outages)-most, "more reason", "more reasons"))
	}
	if len(q.Findings) == 0 { // The diagnosis of a very large network lags a little.
		q.state(evidence(q.lsp.since.message), "%s has leaves that are down.", q.Subject)
	}
}

// naming gathers the names of the first few casualties, and their reports.
func (q *inquiry) naming(casualties []*casualty) (string, []MessageID) {
	var names []string
	var messages []MessageID
	for _, c := range casualties[:min(len(casualties), maxEvidence)] {
		names, messages = append(names, q.net.label(c.end)), append(messages, c.since.message)
	}
	return words.List(names, len(casualties), "and"), messages
}

func (q *inquiry) tellFall(casualties []*casualty) {
	first, last, fell := casualties[0].since.at, casualties[0].since.at, true
	for _, c := range casualties {
		first, last, fell = min(first, c.since.at), max(last, c.since.at), fell && c.fallen
	}
	names, messages := q.naming(casualties)
	switch n, at := len(casualties), timeOfDay(first.time()); {
	case !fell:
		q.state(messages, "%s %s down, %s since %s.", names, agree(n, "is", "are"), agree(n, "and has been", "the first"), at)
	case last-first > sameMoment:
		q.state(messages, "%s went down between %s and %s.", names, at, timeOfDay(last.time()))
	default:
		q.state(messages, "%s went down%s at %s.", names, agree(n, "", " together"), at)
	}
}

func (q *inquiry) tellOutage(all *outages, o *outage, own []*casualty) {
	_, messages := q.naming(own)
	them := agree(len(own), "it", "them")
	switch {
	case o == nil && !own[0].hadPath:
		q.state(messages, "The router has reported no path for %s.", them)
		return
	case o == nil:
		q.infer(messages, "Live paths use every link on the way to %s, so the cause is probably not a failed link.", them)
		return
	case o.vague():
		q.infer(messages, "The path is not known link by link, so all that follows is that %s has probably failed.", o.culprits(all.net))
		q.tellCoincidence(all, own[0])
	default:
		q.tellCulprits(all.net, o, own, messages)
	}
	q.tellFellows(o, own[0])
}

func (q *inquiry) tellCulprits(net network, o *outage, own []*casualty, messages []MessageID) {
	var marked []string
	for _, e := range o.links {
		if name := net.linkName(e); !e.loose {
			q.Suspects = append(q.Suspects, name)
			if e.link != topology.NoLink && !net.Forwards(e.link) {
				marked = append(marked, name)
			}
		}
	}
	who := "Only " + agree(len(own), "it uses", "they use")
	if len(own) < len(o.casualties) {
		who = "Only paths that are down use"
	}
	switch culprits := o.culprits(net); len(o.links) {
	case 0:
		q.infer(messages, "%s %s, by more than one link, so it has probably failed.", who, culprits)
	case 1:
		if o.byRSVP {
			culprits += ", and an RSVP error points to it"
		}
		q.infer(messages, "%s %s, so that link has probably failed%s.", who, culprits, orRouter(net, o))
	default:
		q.infer(messages, "%s %s, so one of those has probably failed%s; the reports cannot tell which.", who, culprits, orRouter(net, o))
	}
	if marked != nil {
		q.state(nil, "The operator has marked %s as down.", words.All(marked))
	}
}

func orRouter(net network, o *outage) string {
	if len(o.nodes) == 0 {
		return ""
	}
	return " (or " + o.routers(net) + " itself)"
}

// tellCoincidence points to a better known outage that began at the same moment.
func (q *inquiry) tellCoincidence(all *outages, c *casualty) {
	for _, o := range all.all {
		if c.fallen && !o.vague() && max(o.first-c.since.at, c.since.at-o.first) <= sameMoment {
			q.infer(evidence(o.casualties[0].since.message), "At that moment %s probably failed, which may be on its way.", o.culprits(all.net))
			return
		}
	}
}

// tellFellows names what else the outage hits.
func (q *inquiry) tellFellows(o *outage, own *casualty) {
	var names []string
	var messages []MessageID
	together, total := true, 0
	victims, counts := o.victims()
	start := 0
	for i, v := range victims {
		casualties := o.casualties[start:][:counts[i]]
		start += counts[i]
		if v == own.lsp {
			casualties = slices.DeleteFunc(slices.Clone(casualties), func(c *casualty) bool { return !q.leaf.IsValid() || c == own })
		}
		if len(casualties) == 0 {
			continue
		}
		first := casualties[0]
		together = together && first.fallen && max(first.since.at-own.since.at, own.since.at-first.since.at) <= sameMoment
		if total++; len(names) < maxEvidence {
			names, messages = append(names, q.fellowName(v, casualties)), append(messages, first.since.message)
		}
	}
	switch {
	case total == 0:
	case together:
		q.state(messages, "%s broke there at the same time.", words.List(names, total, "and"))
	default:
		q.state(messages, "Also down there: %s.", words.List(names, total, "and"))
	}
}

func (q *inquiry) fellowName(v *victim, casualties []*casualty) string {
	if v.kind == P2P {
		return v.title
	}
	names, _ := q.naming(casualties)
	if v.key == q.lsp.key {
		return names
	}
	return fmt.Sprintf("%s (%s)", v.title, names)
}

func (q *inquiry) tellFailure() {
	l := &q.lsp
	if failure := l.body.failure(); failure != (Failure{}) && (!q.Healthy || !q.leaf.IsValid()) {
		text := failure.String()
		if name := q.net.nameAt(failure.RSVPNode); name != "" {
			text = strings.Replace(text, " at "+failure.RSVPNode.String(), " at "+name, 1)
		}
		q.state(q.Findings[0].Messages, "The router gives %s.", text)
	}
	if !l.is(isAdminUp) && l.status.failed() {
		q.state(evidence(l.since.message), "It is administratively down: its A flag is clear.")
	}
}

// tellStrays compares recorded paths with intended ones.
func (q *inquiry) tellStrays() {
	const mostCompared, mostTold = 2000, 2
	compared, found := 0, 0
	for st := range q.lsp.strands() {
		if len(st.paths.intended) == 0 || len(st.paths.recorded) == 0 || bytes.Equal(st.paths.intended, st.paths.recorded) {
			continue
		}
		if compared++; compared > mostCompared {
			break
		}
		intended, recorded := unpack(st.paths.intended), unpack(st.paths.recorded)
		strays, certain := q.net.strays(q.lsp.root, intended, recorded)
		if found += int(one(strays)); !strays || found > mostTold {
			continue
		}
		text := fmt.Sprintf("The recorded path to %s is %s, not the intended %s", q.net.label(st.end), q.net.describe(recorded), q.net.describe(intended))
		if certain {
			q.state(evidence(st.since.message), "%s.", text)
		} else {
			q.infer(evidence(st.since.message), "%s, though they may be the same routers by other addresses.", text)
		}
	}
	if found > mostTold {
		q.state(nil, "The two also differ for at least %s.", words.Count(found-mostTold, "more leaf", "more leaves"))
	}
}

func (q *inquiry) tellFaults(faults []string) {
	for _, fault := range faults[:min(len(faults), 3)] {
		q.Healthy = false
		q.state(nil, "Its paths do not form a tree (%s).", fault)
	}
}
