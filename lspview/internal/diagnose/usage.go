package diagnose

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"sync"

	"github.com/pcepcon/pcepcon/lspview/internal/model"
	"github.com/pcepcon/pcepcon/lspview/internal/network"
	"github.com/pcepcon/pcepcon/lspview/internal/packed"
	"github.com/pcepcon/pcepcon/lspview/internal/query"
	"github.com/pcepcon/pcepcon/lspview/internal/snapshot"
	"github.com/pcepcon/pcepcon/tree/topology"
)

// load is what crosses one node or link.
type load struct {
	model.Usage
	counted int // The last LSP counted, so that a tree counts once.
}

// add counts one path of the nth LSP.
func (u *load) add(l *snapshot.LSP, nth int) {
	tree := model.OneIf(l.Kind == model.P2MP)
	u.Leaves += tree
	if u.counted != nth {
		u.counted = nth
		u.LSPs++
		u.Trees += tree
	}
}

// usage is the load on every node and link of a topology.
type usage struct {
	net          network.Network
	nodes, links []load
	// linksByName spares each query of a large network the naming and most of the sorting.
	linksByName func() []namedLink
}

type namedLink struct {
	id   topology.LinkID
	name string
}

func (u *usage) nameLinks() []namedLink {
	named := make([]namedLink, len(u.links))
	for id := range topology.LinkID(len(named)) {
		named[id] = namedLink{id, model.Inert(u.net.LinkName(id))}
	}
	slices.SortFunc(named, func(a, b namedLink) int { return strings.Compare(a.name, b.name) })
	return named
}

// carrying yields the steps of each sub-LSP that is up or on its way there.
func carrying(w *network.Walker, l *snapshot.LSP, visit func(packed.SubLSP, []network.Step)) {
	for sub := range l.SubLSPs() {
		if !sub.Status.Failed() {
			visit(sub, w.Spread(l.Root, sub, sub.Paths.Current()))
		}
	}
}

func notFailed(l *snapshot.LSP) bool { return !l.Status.Failed() }

func (d *Diagnoser) countUsage(ctx context.Context, net network.Network) (*usage, error) {
	o := &usage{net: net}
	o.linksByName = sync.OnceValue(o.nameLinks)
	if net.Topology == nil {
		return o, nil
	}
	o.nodes, o.links = make([]load, len(net.Nodes())), make([]load, len(net.Links()))
	w, nth := &network.Walker{Network: net}, 0
	return o, d.reader.EachLSP(ctx, net, notFailed, func(l *snapshot.LSP) {
		nth++
		carrying(w, l, func(_ packed.SubLSP, steps []network.Step) {
			if l.Root.Node != topology.NoNode {
				o.nodes[l.Root.Node].add(l, nth)
			}
			for _, step := range steps {
				if step.Node != topology.NoNode {
					o.nodes[step.Node].add(l, nth)
				}
				if step.Link != topology.NoLink {
					o.links[step.Link].add(l, nth)
				}
			}
		})
	})
}

func (d *Diagnoser) Nodes(ctx context.Context, w model.Window) (model.Page[model.Node], error) {
	return listWith(ctx, freshness{noWait: w.NoWait}, w, d.pickNodes)
}

func (d *Diagnoser) pickNodes(ctx context.Context, w model.Window) (model.Page[model.Node], error) {
	o, err := d.usage.get(ctx)
	if err != nil {
		return model.Page[model.Node]{}, err
	}
	sessions := map[string]model.PCC{}
	for _, r := range d.reader.RouterSnapshots() {
		if r.Up() {
			sessions[r.Node] = max(sessions[r.Node], r.PCC)
		}
	}
	rows, net := make([]model.Node, len(o.nodes)), d.latest(o.net)
	for i := range rows {
		id := topology.NodeID(i)
		node := net.Node(id)
		rows[i] = model.Node{Name: o.net.NodeName(id), RouterID: node.RouterID, State: node.State.String(), Links: len(o.net.LinksAt(id)), Usage: o.nodes[i].Usage}
		rows[i].PCC = sessions[rows[i].Name]
		rows[i].SID, rows[i].SRGB, rows[i].MSD, rows[i].IGPState = node.SID, node.SRGB, node.MSD, nodeIGPState(net, id)
	}
	return query.Pick(query.NodeList, rows, w)
}

func (d *Diagnoser) Links(ctx context.Context, w model.Window) (model.Page[model.Link], error) {
	return listWith(ctx, freshness{noWait: w.NoWait}, w, d.pickLinks)
}

func (d *Diagnoser) pickLinks(ctx context.Context, w model.Window) (model.Page[model.Link], error) {
	list, err := d.listLinks(ctx)
	if err != nil {
		return model.Page[model.Link]{}, err
	}
	if w.Filter != "" || w.Sort != "" && w.Sort != "name" {
		return query.Pick(query.LinkList, list.allRows(), w)
	}
	// The links are in this order already, so only the rows in the window are made.
	anchor := slices.IndexFunc(list.byName, func(l namedLink) bool { return l.name == w.Anchor })
	page, positions := query.Window[model.Link](w, len(list.byName), len(list.byName), anchor, false)
	for i := range positions {
		page.Rows = append(page.Rows, list.row(list.byName[i]))
	}
	return page, nil
}

// AllLinks returns a topology, which may be nil, and a row for each of its links, by name.
func (d *Diagnoser) AllLinks(ctx context.Context) (*topology.Topology, []model.Link, error) {
	list, err := d.listLinks(ctx)
	if err != nil {
		return nil, nil, err
	}
	return list.topology, list.allRows(), nil
}

// linkList makes the rows of a topology's links as they are needed.
type linkList struct {
	topology *topology.Topology
	byName   []namedLink
	row      func(namedLink) model.Link
}

func (l linkList) allRows() []model.Link {
	rows := make([]model.Link, len(l.byName))
	for i, named := range l.byName {
		rows[i] = l.row(named)
	}
	return rows
}

func (d *Diagnoser) listLinks(ctx context.Context) (linkList, error) {
	// All three are asked for before an error counts, so that in the background they start together.
	o, usageErr := d.usage.get(ctx)
	net := d.reader.Edition().Net
	if usageErr == nil {
		net = d.latest(o.net)
	}
	reserved, reservedErr := d.Reserved(ctx, model.ReservedQuery{Topology: net.Topology})
	suspects := d.suspects(ctx, net)
	if err := cmp.Or(usageErr, reservedErr); err != nil {
		return linkList{}, err
	}
	row := func(named namedLink) model.Link {
		id, load := named.id, o.links[named.id]
		link := net.Link(id)
		var fuller, share float64
		for _, from := range [2]topology.NodeID{link.A.Node, link.B.Node} {
			bits := reserved[topology.Direction{Link: id, From: from}]
			fuller = max(fuller, bits)
			if capacity := link.Capacity(from); capacity > 0 {
				share = max(share, bits/max(capacity, 1))
			}
		}
		row := model.Link{Index: int(id), Name: named.name, A: o.net.NodeName(link.A.Node), B: o.net.NodeName(link.B.Node),
			Metric: link.Metric, Bandwidth: link.Bandwidth, Reserved: fuller, ReservedShare: share,
			SRLGs: slices.Clone(link.SRLGs), State: link.State.String(), Suspect: slices.Contains(suspects, id), Usage: load.Usage}
		if link.Bandwidth == topology.NoCapacity {
			row.Bandwidth, row.NoCapacity = 0, true
		}
		row.TEMetric, row.Delay, row.IGPState = link.TEMetric, link.Delay, linkIGPState(net, id)
		return row
	}
	return linkList{topology: net.Topology, byName: o.linksByName(), row: row}, nil
}
