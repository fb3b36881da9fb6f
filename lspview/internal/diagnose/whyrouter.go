package diagnose

import (
	"cmp"
	"context"
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/pcepcon/pcepcon/lspview/internal/model"
	"github.com/pcepcon/pcepcon/lspview/internal/network"
	"github.com/pcepcon/pcepcon/lspview/internal/snapshot"
	"github.com/pcepcon/pcepcon/lspview/words"
)

// whyPlace explains a node or an address: the LSPs that fail to reach it, and its session.
func (d *Diagnoser) whyPlace(ctx context.Context, name string) (explanation, error) {
	e, sessionErr := d.whyRouter(name)
	all, err := d.outages(ctx)
	if err != nil {
		return e, err
	}
	if e.tellNode(d.latest(all.net), name) {
		sessionErr = nil
	}
	cutOff := all.endingAt(name)
	if len(cutOff) == 0 {
		return e, sessionErr
	}
	var titles []string
	var messages []model.MessageID
	for _, c := range cutOff[:min(len(cutOff), model.MaxEvidence)] {
		titles = append(titles, c.lsp.title)
		messages = append(messages, c.since.Message)
	}
	session := e.Findings
	e.Healthy, e.Findings = false, nil
	e.state(messages, "%s is down as a destination of %s.", e.Subject, words.List(titles, len(cutOff), "and"))
	if o := cutOff[0].outage; o != nil {
		e.infer(messages[:1], "On the way there, %s has probably failed.", o.candidates(all.net))
	}
	e.Findings = append(e.Findings, session...)
	return e, nil
}

// endingAt returns the down paths at a node or address, by the names of their LSPs.
func (o *outages) endingAt(name string) (found []*downPath) {
	target := network.Nowhere
	if addr, err := netip.ParseAddr(name); err == nil {
		target = o.net.PlaceAt(addr)
	} else if o.net.Topology != nil {
		if node, err := o.net.Find(name); err == nil {
			target = network.Place{Node: node}
		}
	}
	if target == network.Nowhere {
		return nil
	}
	for _, v := range o.affected {
		for _, c := range v.paths {
			if o.net.PlaceAt(c.end) == target {
				found = append(found, c)
			}
		}
	}
	slices.SortFunc(found, func(a, b *downPath) int {
		return cmp.Or(strings.Compare(a.lsp.title, b.lsp.title), strings.Compare(a.lsp.key.RowID(), b.lsp.key.RowID()))
	})
	return found
}

func (d *Diagnoser) whyRouter(name string) (explanation, error) {
	r, err := d.reader.RouterSnapshot(name)
	addr, _ := netip.ParseAddr(name)
	e := explanation{Subject: model.Inert(name)}
	var since time.Time
	if err == nil {
		e.Subject, addr = r.Label(), r.Addr
		if r.Up() {
			since = r.Since
		}
		d.explainSession(&e, &r)
	}
	for _, refusal := range slices.Backward(d.reader.AllRefusals()) {
		if refusal.Address == addr && !refusal.Last.Before(since) && len(e.Findings) < model.MaxEvidence {
			e.state(nil, "%s.", describeRefusal(refusal))
			err = nil
		}
	}
	return e, err
}

func describeRefusal(r model.Refusal) string {
	times := "at"
	if r.Count > 1 {
		times = fmt.Sprintf("%d times, last at", r.Count)
	}
	return fmt.Sprintf("A connection with %s failed %s %s: %s", r.Address, times, timeOfDay(r.Last), r.Reason)
}

func (d *Diagnoser) explainSession(e *explanation, r *snapshot.Router) {
	e.Healthy = r.Up() && (r.Synced || r.Sync == model.SyncNone) && !r.Overloaded
	switch {
	case r.Connects == 0:
		e.state(model.Evidence(r.LastMessage), "%s connected at %s, and the exchange of Open messages is not finished.", r.Label(), timeOfDay(r.Since))
		return
	case !r.Up():
		e.state(model.Evidence(r.LastMessage), "The session with %s went down at %s: %s.", r.Label(), timeOfDay(r.LastDown), r.LastDownReason)
		if r.Stale > 0 {
			e.state(nil, "Its %s stale, and will be purged at %s unless it comes back.", words.Count(r.Stale, "LSP is", "LSPs are"), timeOfDay(r.PurgeAt))
		}
	case r.Sync == model.SyncNone:
		e.state(nil, "The session with %s is up, but stateless: the router can ask for paths, and reports no LSPs.", r.Label())
	case !r.Synced:
		e.state(nil, "The session with %s is up, but the sync that began at %s has not ended; %s so far.", r.Label(), timeOfDay(r.SyncStarted), words.Count(r.SyncReports, "report", "reports"))
	default:
		e.state(nil, "The session with %s has been up since %s and is in sync, with %s, %d of them delegated.", r.Label(), timeOfDay(r.Since), words.Count(r.LSPs, "LSP", "LSPs"), r.Delegated)
	}
	if excess, found := limitProblem(r, d.reader.Edition().Now); found {
		e.Healthy = false
		e.state(nil, "%s.", excess.Text)
	}
	if r.Up() {
		explainAbilities(e, r)
	}
	if r.NoPaths.Count > 0 {
		e.state(model.Evidence(r.NoPaths.Last), "%s.", describeNoPaths(r))
		if current := d.reader.Edition(); current.Net.Topology == nil && !current.Replay {
			e.state(nil, "No path can be computed without a topology: start pcepcon with --topology FILE.")
		}
	}
	if r.LastError.Text != "" {
		e.state(r.LastError.Messages, "The last error that it sent was: %s.", r.LastError.Text)
	}
	for _, o := range r.Oddities[:min(len(r.Oddities), 3)] {
		e.state(model.Evidence(o.Message), "Seen %s: %s.", words.Count(o.Count, "time", "times"), o.Text)
	}
}

func describeNoPaths(r *snapshot.Router) string {
	n := r.NoPaths
	if n.Count == 1 {
		return fmt.Sprintf("A path request from %s was answered with NO-PATH at %s", r.Label(), timeOfDay(n.At))
	}
	return fmt.Sprintf("%s path requests from %s were answered with NO-PATH, the last at %s", words.Number(n.Count), r.Label(), timeOfDay(n.At))
}

// ability is something that needs a capability at both ends.
type ability struct {
	what, flag string
	has        func(model.Capabilities) bool
}

var (
	canUpdate      = ability{"update LSPs", "U", func(c model.Capabilities) bool { return c.Update }}
	canCreate      = ability{"create LSPs", "I", func(c model.Capabilities) bool { return c.Initiate }}
	canSeeTrees    = ability{"see trees", "N", func(c model.Capabilities) bool { return c.P2MPReport }}
	canUpdateTrees = ability{"change trees", "M", func(c model.Capabilities) bool { return c.P2MPUpdate }}
	canCreateTrees = ability{"create trees", "P", func(c model.Capabilities) bool { return c.P2MPInitiate }}
)

// explainLack says which end lacks which of the abilities.
func explainLack(e *explanation, r *snapshot.Router, abilities ...ability) {
	for _, end := range []struct {
		who string
		has model.Capabilities
	}{{r.Label(), r.Peer.Capabilities}, {"This PCE", r.Local.Capabilities}} {
		var flags, whats []string
		for _, a := range abilities {
			if !a.has(end.has) {
				flags = append(flags, a.flag)
				whats = append(whats, a.what)
			}
		}
		if flags != nil {
			e.state(r.Opens, "%s did not advertise the %s %s, so we cannot %s there.", end.who,
				model.Agree(len(flags), "capability", "capabilities"), words.All(flags), words.List(whats, len(whats), "or"))
		}
	}
}

func explainAbilities(e *explanation, r *snapshot.Router) {
	if r.Overloaded {
		e.state(nil, "It says that it is overloaded.")
	}
	if r.Connects > 1 {
		e.state(nil, "It has connected %d times; the session before ended at %s: %s.", r.Connects, timeOfDay(r.LastDown), r.LastDownReason)
	}
	if r.Sync != model.SyncNone {
		explainLack(e, r, canUpdate, canCreate, canSeeTrees, canUpdateTrees, canCreateTrees)
	}
}
