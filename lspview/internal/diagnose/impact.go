package diagnose

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/pcepcon/pcepcon/lspview/internal/model"
	"github.com/pcepcon/pcepcon/lspview/internal/network"
	"github.com/pcepcon/pcepcon/lspview/internal/packed"
	"github.com/pcepcon/pcepcon/lspview/internal/snapshot"
	"github.com/pcepcon/pcepcon/tree/topology"
)

// loss is a node, or the links of one name, risk group or LAN, whose loss is supposed.
type loss struct {
	name  string
	node  topology.NodeID
	links []topology.LinkID
}

func findLoss(n network.Network, q model.ImpactQuery) (loss, error) {
	l := loss{node: topology.NoNode}
	var err error
	switch {
	case n.Topology == nil:
		return l, model.Errorf(model.ErrNotFound, "there is no topology; start with --topology FILE")
	case q.SRLG != "":
		var srlg uint32
		srlg, l.links, err = n.FindSRLG(q.SRLG)
		l.name = network.SRLGPlace(srlg)
	case q.LAN != "":
		l.name, l.links = q.LAN, n.LinksOfLAN(q.LAN)
		if l.links == nil {
			err = fmt.Errorf("no link of the topology is on %q", q.LAN)
		}
	case q.Link != "":
		l.links, err = n.FindLinks(q.Link)
		if err == nil {
			e := n.LinkElement(l.links[0])
			if len(l.links) > 1 {
				e.Link = topology.NoLink
			}
			l.name = n.ElementName(e)
		}
	default:
		l.node, err = n.Find(q.Node)
		if err == nil {
			l.name = n.NodeName(l.node)
		}
	}
	if err != nil {
		return l, model.Errorf(model.ErrNotFound, "%v", err)
	}
	return l, nil
}

// withdrawn is when the IGP withdrew what is lost, or zero. Node segments crossed it only before that.
func (l loss) withdrawn(net network.Network) time.Time {
	if l.node != topology.NoNode {
		return net.Node(l.node).Withdrawn
	}
	return net.Link(l.links[0]).Withdrawn
}

// hits reports whether a path crosses the loss, and if not, whether it still might.
func (l loss) hits(root network.Place, steps []network.Step) (hit, unsure bool) {
	hit = l.node != topology.NoNode && root.Node == l.node
	for _, s := range steps {
		hit = hit || s.Node == l.node && l.node != topology.NoNode || slices.Contains(l.links, s.Link)
		unsure = unsure || s.Link == topology.NoLink
	}
	return hit, unsure
}

func (d *Diagnoser) Impact(ctx context.Context, q model.ImpactQuery) (model.Impact, error) {
	net := d.reader.Edition().Net
	lost, err := findLoss(net, q)
	if err != nil {
		return model.Impact{}, err
	}
	limit := model.PositiveOr(q.Limit, 200)
	impact := model.Impact{Subject: lost.name, Hit: []model.HitLSP{}}
	var members []model.Key
	w := &network.Walker{Network: network.Network{Topology: net.Before(lost.withdrawn(net))}}
	trim := func() {
		slices.SortFunc(impact.Hit, func(a, b model.HitLSP) int {
			return cmp.Or(cmp.Compare(b.LeavesHit, a.LeavesHit), cmp.Compare(a.Name, b.Name), cmp.Compare(a.PCC, b.PCC), cmp.Compare(a.PLSPID, b.PLSPID))
		})
		impact.Hit = impact.Hit[:min(len(impact.Hit), limit)]
	}
	err = d.reader.EachLSP(ctx, net, notFailed, func(l *snapshot.LSP) {
		row, hit, unsure := lost.impactOn(w, l, limit)
		if !hit {
			impact.Unresolved += model.OneIf(unsure)
			return
		}
		impact.LSPs++
		impact.Trees += model.OneIf(l.Kind == model.P2MP)
		impact.Leaves += row.LeavesHit
		if l.Is(model.FlagGrouped) {
			members = append(members, l.Key)
		}
		impact.Hit = append(impact.Hit, row)
		if len(impact.Hit)/2 > limit {
			trim()
		}
	})
	trim()
	impact.Groups = d.reader.GroupsOf(members)
	return impact, err
}

func (l loss) impactOn(w *network.Walker, lsp *snapshot.LSP, limit int) (row model.HitLSP, hit, unsure bool) {
	row = model.HitLSP{Key: lsp.Key, Name: lsp.Name, Node: lsp.NodeName, Kind: lsp.Kind}
	carrying(w, lsp, func(sub packed.SubLSP, steps []network.Step) {
		crosses, might := l.hits(lsp.Root, steps)
		hit, unsure = hit || crosses, unsure || might
		if crosses && row.Kind == model.P2MP {
			row.LeavesHit++
			if len(row.Leaves) < limit {
				row.Leaves = append(row.Leaves, w.Label(sub.End))
			}
		}
	})
	slices.Sort(row.Leaves)
	return row, hit, unsure
}
