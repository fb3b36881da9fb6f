package lspview

import (
	"cmp"
	"context"
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/pcepcon/pcepcon/lspview/words"
)

// whyPlace explains a node or an address: the LSPs that fail to reach it, and its session.
func (s *Store) whyPlace(ctx context.Context, name string) (Explanation, error) {
	e, sessionErr := s.whyRouter(name)
	all, err := s.outages(ctx)
	if err != nil {
		return e, err
	}
	cutOff := all.endingAt(name)
	if len(cutOff) == 0 {
		return e, sessionErr
	}
	var titles []string
	var messages []MessageID
	for _, c := range cutOff[:min(len(cutOff), maxEvidence)] {
		titles, messages = append(titles, c.lsp.title), append(messages, c.since.message)
	}
	session := e.Findings
	e.Healthy, e.Findings = false, nil
	e.state(messages, "%s is down as a destination of %s.", e.Subject, words.List(titles, len(cutOff), "and"))
	if o := cutOff[0].outage; o != nil {
		e.infer(messages[:1], "On the way there, %s has probably failed.", o.culprits(all.net))
	}
	e.Findings = append(e.Findings, session...)
	return e, nil
}

// endingAt returns the casualties at a node or address, by the names of their LSPs.
func (o *outages) endingAt(name string) (found []*casualty) {
	target := nowhere
	if addr, err := netip.ParseAddr(name); err == nil {
		target = o.net.placeAt(addr)
	} else if o.net.Topology != nil {
		if node, err := o.net.Find(name); err == nil {
			target = place{node: node}
		}
	}
	if target == nowhere {
		return nil
	}
	for _, v := range o.victims {
		for _, c := range v.casualties {
			if o.net.placeAt(c.end) == target {
				found = append(found, c)
			}
		}
	}
	slices.SortFunc(found, func(a, b *casualty) int {
		return cmp.Or(strings.Compare(a.lsp.title, b.lsp.title), strings.Compare(a.lsp.key.RowID(), b.lsp.key.RowID()))
	})
	return found
}

func (s *Store) whyRouter(name string) (Explanation, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	r, err := s.findRouter(name)
	addr, _ := netip.ParseAddr(name)
	e := Explanation{Subject: Inert(name)}
	var since time.Time
	if err == nil {
		e.Subject, addr = r.label(), r.addr
		if r.up {
			since = r.since
		}
		s.explainSession(&e, r)
	}
	for _, refusal := range slices.Backward(s.refusals) {
		if refusal.Address == addr && !refusal.Last.Before(since) && len(e.Findings) < maxEvidence {
			e.state(nil, "%s.", refusal.story())
			err = nil
		}
	}
	return e, err
}

func (r Refusal) story() string {
	times := "at"
	if r.Count > 1 {
		times = fmt.Sprintf("%d times, last at", r.Count)
	}
	return fmt.Sprintf("A connection with %s failed %s %s: %s", r.Address, times, timeOfDay(r.Last), r.Reason)
}

func (s *Store) explainSession(e *Explanation, r *router) {
	f := r.feed
	e.Healthy = r.up && (r.sync.done || r.sync.kind == SyncNone) && !f.overloaded
	switch {
	case r.connects == 0:
		e.state(evidence(f.lastMessage), "%s connected at %s, and the exchange of Open messages is not finished.", r.label(), timeOfDay(r.since))
		return
	case !r.up:
		e.state(evidence(f.lastMessage), "The session with %s went down at %s: %s.", r.label(), timeOfDay(r.lastDown), r.lastDownReason)
		if r.counts.Stale > 0 {
			e.state(nil, "Its %s stale, and will be purged at %s unless it comes back.", words.Count(r.counts.Stale, "LSP is", "LSPs are"), timeOfDay(r.purgeAt))
		}
	case r.sync.kind == SyncNone:
		e.state(nil, "The session with %s is up, but stateless: the router can ask for paths, and reports no LSPs.", r.label())
	case !r.sync.done:
		e.state(nil, "The session with %s is up, but the sync that began at %s has not ended; %s so far.", r.label(), timeOfDay(r.sync.started), words.Count(r.sync.reports, "report", "reports"))
	default:
		e.state(nil, "The session with %s has been up since %s and is in sync, with %s, %d of them delegated.", r.label(), timeOfDay(r.since), words.Count(r.counts.LSPs, "LSP", "LSPs"), r.counts.Delegated)
	}
	if r.up {
		explainAbilities(e, r)
	}
	if f.noPaths.count > 0 {
		e.state(evidence(f.noPaths.last), "%s.", f.noPaths.story(r))
		if s.net.Topology == nil && !s.opts.Replay {
			e.state(nil, "No path can be computed without a topology: start pcepcon with --topology FILE.")
		}
	}
	if f.lastError.Text != "" {
		e.state(f.lastError.Messages, "The last error that it sent was: %s.", f.lastError.Text)
	}
	for _, o := range f.oddities[:min(len(f.oddities), 3)] {
		e.state(evidence(o.Message), "Tolerated %s: %s.", words.Count(o.Count, "time", "times"), o.Text)
	}
}

// noPaths counts the replies that told a router that there is no path (RFC 5440 §7.5).
type noPaths struct {
	count int
	last  MessageID
	at    time.Time
}

func (n noPaths) story(r *router) string {
	if n.count == 1 {
		return fmt.Sprintf("A path request from %s was answered with NO-PATH at %s", r.label(), timeOfDay(n.at))
	}
	return fmt.Sprintf("%s path requests from %s were answered with NO-PATH, the last at %s", words.Number(n.count), r.label(), timeOfDay(n.at))
}

// ability is something that needs a capability at both ends.
type ability struct {
	what, flag string
	has        func(Capabilities) bool
}

var (
	canUpdate      = ability{"update LSPs", "U", func(c Capabilities) bool { return c.Update }}
	canCreate      = ability{"create LSPs", "I", func(c Capabilities) bool { return c.Initiate }}
	canSeeTrees    = ability{"see trees", "N", func(c Capabilities) bool { return c.P2MPReport }}
	canUpdateTrees = ability{"change trees", "M", func(c Capabilities) bool { return c.P2MPUpdate }}
	canCreateTrees = ability{"create trees", "P", func(c Capabilities) bool { return c.P2MPInitiate }}
)

// explainLack says which end lacks which of the abilities.
func explainLack(e *Explanation, r *router, abilities ...ability) {
	for _, end := range []struct {
		who string
		has Capabilities
	}{{r.label(), r.feed.opened.Peer.Capabilities}, {"This PCE", r.feed.opened.Local.Capabilities}} {
		var flags, whats []string
		for _, a := range abilities {
			if !a.has(end.has) {
				flags, whats = append(flags, a.flag), append(whats, a.what)
			}
		}
		if flags != nil {
			e.state(r.feed.opens, "%s did not advertise the %s %s, so we cannot %s there.", end.who,
				agree(len(flags), "capability", "capabilities"), words.All(flags), words.List(whats, len(whats), "or"))
		}
	}
}

func explainAbilities(e *Explanation, r *router) {
	if r.feed.overloaded {
		e.state(nil, "It says that it is overloaded.")
	}
	if r.connects > 1 {
		e.state(nil, "It has connected %d times; the session before ended at %s: %s.", r.connects, timeOfDay(r.lastDown), r.lastDownReason)
	}
	if r.sync.kind != SyncNone {
		explainLack(e, r, canUpdate, canCreate, canSeeTrees, canUpdateTrees, canCreateTrees)
	}
}
