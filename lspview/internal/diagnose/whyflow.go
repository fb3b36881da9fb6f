package diagnose

import (
	"context"
	"errors"
	"net/netip"
	"slices"
	"strings"

	"github.com/pcepcon/pcepcon/lspview/internal/model"
	"github.com/pcepcon/pcepcon/lspview/internal/network"
	"github.com/pcepcon/pcepcon/lspview/internal/snapshot"
	"github.com/pcepcon/pcepcon/lspview/words"
	"github.com/pcepcon/pcepcon/tree/flow"
	"github.com/pcepcon/pcepcon/tree/topology"
)

// askedFlow reads a name that is a multicast group, or SOURCE,GROUP.
func askedFlow(name string) (flow.Filter, bool) {
	if !strings.Contains(name, ",") {
		name = "*," + name
	}
	asked, err := flow.Parse(name)
	return asked, err == nil && asked.Group.Bits() > 0
}

// carries reports whether a flow has any of the traffic that was asked about.
func carries(f flow.Flow, asked flow.Filter) bool {
	anySource := f.Source == netip.Prefix{} || asked.Source == netip.Prefix{}
	return f.Carries(asked.Group) && (anySource || f.Source.Overlaps(asked.Source)) && (asked.RD == 0 || asked.RD == f.RD)
}

// A carrier is an LSP with a flow that was asked about.
type carrier struct {
	snapshot.LSP // Without its root and leaves.
	flow         flow.Flow
}

func (c *carrier) title() string { return c.Title() + " on " + c.RouterLabel() }

// carriersOf lists those with something down first.
func (d *Diagnoser) carriersOf(ctx context.Context, asked flow.Filter, pcc string) (found []carrier, err error) {
	var only model.PCC
	if pcc != "" {
		router, err := d.reader.RouterSnapshot(pcc)
		if err != nil {
			return nil, err
		}
		only = router.PCC
	}
	err = d.reader.EachLSP(ctx, d.reader.Edition().Net, func(l *snapshot.LSP) bool {
		flows := l.Body.Attributes().Flows()
		if i := slices.IndexFunc(flows, func(f flow.Flow) bool { return carries(f, asked) }); i >= 0 && (only == "" || only == l.Key.PCC) {
			found = append(found, carrier{*l, flows[i]})
		}
		return false
	}, nil)
	slices.SortStableFunc(found, func(a, b carrier) int { return model.OneIf(b.AnyDown()) - model.OneIf(a.AnyDown()) })
	return found, err
}

// whyFlow explains the LSPs that carry some multicast traffic or, given a site, how it gets there.
func (d *Diagnoser) whyFlow(ctx context.Context, asked flow.Filter, pcc, site string) (explanation, error) {
	const mostExplained = 3
	e := explanation{Subject: strings.TrimPrefix(asked.String(), "*,"), Healthy: true}
	found, err := d.carriersOf(ctx, asked, pcc)
	if err != nil {
		return e, err
	}
	if found == nil {
		return e, model.Errorf(model.ErrNotFound, "no router reports an LSP with a flow for %s; `update NAME --flow SOURCE,GROUP` puts one on a tree", e.Subject)
	}
	net := d.reader.Edition().Net
	place, known := placeOfSite(net, site)
	if site != "" && !known {
		return e, model.Errorf(model.ErrNotFound, "%s is neither an address nor a node of the topology", site)
	}
	told := 0
	for i, c := range found {
		if told == mostExplained {
			e.state(nil, "It is also on %s; the filter flow=%s lists them all.", words.Count(len(found)-i, "other LSP", "other LSPs"), asked.Group)
			break
		}
		part, err := d.whyLSP(ctx, c.Key.Ref(), site)
		endsElsewhere := site != "" && c.Kind == model.P2P && net.PlaceAt(c.Body.Destination()) != place
		if errors.Is(err, model.ErrNotFound) || endsElsewhere {
			continue
		}
		if err != nil {
			return e, err
		}
		e.state(nil, "%s carries the flow (%s).", c.title(), c.flow)
		e.Findings = append(e.Findings, part.Findings...)
		if e.Healthy && !part.Healthy {
			e.Healthy, e.LSP = false, part.LSP
		}
		told++
	}
	switch {
	case site == "":
	case told == 0:
		e.tellUnreached(net, found, place)
	case e.Healthy:
		e.infer(nil, "So the path to %s is working. If nothing arrives, look at the source and at the receiver's join, which PCEP does not show.", net.Name(place))
	}
	return e, nil
}

func placeOfSite(net network.Network, site string) (network.Place, bool) {
	if addr, err := netip.ParseAddr(site); err == nil {
		return net.PlaceAt(addr), true
	}
	if net.Topology == nil || site == "" {
		return network.Place{Node: topology.NoNode}, false
	}
	node, err := net.Find(site)
	return network.Place{Node: node}, err == nil
}

// tellUnreached is for a site to which none of the carriers leads.
func (e *explanation) tellUnreached(net network.Network, found []carrier, site network.Place) {
	name := net.Name(site)
	var titles []string
	for _, c := range found[:min(len(found), model.MaxEvidence)] {
		titles = append(titles, c.title())
	}
	e.Healthy = false
	e.state(nil, "%s is carried by %s, but %s is not a leaf, so it gets nothing.", e.Subject, words.List(titles, len(found), "and"), name)
	canGrow := func(c carrier) bool {
		return c.Kind == model.P2MP && c.Is(model.FlagDelegated) && c.RouterLabel() != name
	}
	if i := slices.IndexFunc(found, canGrow); i >= 0 {
		e.LSP, e.MissingLeaf = found[i].Key.Ref(), name
		e.state(nil, "To send it there, add %s to %s.", name, found[i].Title())
	}
}
