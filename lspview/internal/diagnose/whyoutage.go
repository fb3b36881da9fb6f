package diagnose

import (
	"fmt"
	"slices"

	"github.com/pcepcon/pcepcon/lspview/internal/model"
	"github.com/pcepcon/pcepcon/lspview/internal/network"
	"github.com/pcepcon/pcepcon/lspview/words"
	"github.com/pcepcon/pcepcon/tree/topology"
)

// tellCauses goes through the outages that hit the LSP or leaf, the largest first.
func (q *lspQuestion) tellCauses(all *outages) {
	var outages []*outage
	hit := map[*outage][]*downPath{}
	if v := all.affected[q.lsp.Key]; v != nil {
		for _, c := range v.paths {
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
		if q.lsp.Kind == model.P2MP && !q.leaf.IsValid() {
			q.tellWentDown(hit[o])
		}
		q.tellOutage(all, o, hit[o])
	}
	if len(outages) > most {
		q.state(nil, "Other leaves are down for %s.", words.Count(len(outages)-most, "more reason", "more reasons"))
	}
	if len(q.Findings) == 0 { // The diagnosis of a very large network lags a little.
		q.state(model.Evidence(q.lsp.Since.Message), "%s has leaves that are down.", q.Subject)
	}
}

// namesAndReports gathers the names of the first few down paths, and their reports.
func (q *lspQuestion) namesAndReports(paths []*downPath) (string, []model.MessageID) {
	var names []string
	var messages []model.MessageID
	for _, c := range paths[:min(len(paths), model.MaxEvidence)] {
		names = append(names, q.net.Label(c.end))
		messages = append(messages, c.since.Message)
	}
	return words.List(names, len(paths), "and"), messages
}

func (q *lspQuestion) tellWentDown(paths []*downPath) {
	first, last, fell := paths[0].since.At, paths[0].since.At, true
	for _, c := range paths {
		first, last, fell = min(first, c.since.At), max(last, c.since.At), fell && c.wentDown
	}
	names, messages := q.namesAndReports(paths)
	switch n, at := len(paths), timeOfDay(first.Time()); {
	case !fell:
		q.state(messages, "%s %s down, %s since %s.", names, model.Agree(n, "is", "are"), model.Agree(n, "and has been", "the first"), at)
	case last-first > sameMoment:
		q.state(messages, "%s went down between %s and %s.", names, at, timeOfDay(last.Time()))
	default:
		q.state(messages, "%s went down%s at %s.", names, model.Agree(n, "", " together"), at)
	}
}

func (q *lspQuestion) tellOutage(all *outages, o *outage, own []*downPath) {
	_, messages := q.namesAndReports(own)
	them := model.Agree(len(own), "it", "them")
	switch {
	case o == nil && !own[0].hadPath:
		q.state(messages, "The router has reported no path for %s.", them)
		return
	case o == nil && hasFeed(all.net):
		q.state(messages, "The IGP has every link on the way to %s up.", them)
		return
	case o == nil:
		q.infer(messages, "Working paths use every link on the way to %s, so the cause is probably not a failed link.", them)
		return
	case o.onlyLoose():
		q.infer(messages, "The path is not known link by link, so all we can say is that %s has probably failed.", o.candidates(all.net))
		q.tellCoincidence(all, own[0])
	default:
		q.tellCandidates(all.net, o, own, messages)
	}
	q.tellOthersAffected(o, own[0])
}

func (q *lspQuestion) tellCandidates(net network.Network, o *outage, own []*downPath, messages []model.MessageID) {
	var marked []string
	for _, e := range o.links {
		if name := net.ElementName(e); !e.Loose {
			q.Suspects = append(q.Suspects, name)
			if e.Link != topology.NoLink && !net.Forwards(e.Link) {
				marked = append(marked, name)
			}
		}
	}
	who := "Only " + model.Agree(len(own), "it uses", "they use")
	if len(own) < len(o.paths) {
		who = "Only paths that are down use"
	}
	switch candidates := o.candidates(net); len(o.links) {
	case 0:
		q.infer(messages, "%s %s, by more than one link, so it has probably failed.", who, candidates)
	case 1:
		if o.byRSVP {
			candidates += ", and an RSVP error points to it"
		}
		q.infer(messages, "%s %s, so that link has probably failed%s.", who, candidates, orRouter(net, o))
	default:
		q.infer(messages, "%s %s, so one of those has probably failed%s; the reports cannot tell which.", who, candidates, orRouter(net, o))
	}
	if marked != nil {
		q.state(nil, "The operator has marked %s as down.", words.All(marked))
	}
}

func orRouter(net network.Network, o *outage) string {
	if len(o.nodes) == 0 {
		return ""
	}
	return " (or " + o.routers(net) + " itself)"
}

// tellCoincidence points to a better known outage that began at the same moment.
func (q *lspQuestion) tellCoincidence(all *outages, c *downPath) {
	for _, o := range all.all {
		if c.wentDown && !o.onlyLoose() && max(o.first-c.since.At, c.since.At-o.first) <= sameMoment {
			q.infer(model.Evidence(o.paths[0].since.Message), "At that moment %s probably failed, which may be on its path.", o.candidates(all.net))
			return
		}
	}
}

// tellOthersAffected names what else the outage hits.
func (q *lspQuestion) tellOthersAffected(o *outage, own *downPath) {
	var names []string
	var messages []model.MessageID
	together, total := true, 0
	affected, counts := o.affected()
	start := 0
	for i, v := range affected {
		paths := o.paths[start:][:counts[i]]
		start += counts[i]
		if v == own.lsp {
			paths = slices.DeleteFunc(slices.Clone(paths), func(c *downPath) bool { return !q.leaf.IsValid() || c == own })
		}
		if len(paths) == 0 {
			continue
		}
		first := paths[0]
		together = together && first.wentDown && max(first.since.At-own.since.At, own.since.At-first.since.At) <= sameMoment
		total++
		if len(names) < model.MaxEvidence {
			names = append(names, q.affectedName(v, paths))
			messages = append(messages, first.since.Message)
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

func (q *lspQuestion) affectedName(v *affectedLSP, paths []*downPath) string {
	if v.kind == model.P2P {
		return v.title
	}
	names, _ := q.namesAndReports(paths)
	if v.key == q.lsp.Key {
		return names
	}
	return fmt.Sprintf("%s (%s)", v.title, names)
}
