package diagnose

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/pcepcon/pcepcon/lspview/internal/model"
	"github.com/pcepcon/pcepcon/lspview/internal/network"
	"github.com/pcepcon/pcepcon/lspview/internal/packed"
	"github.com/pcepcon/pcepcon/lspview/internal/query"
	"github.com/pcepcon/pcepcon/lspview/internal/snapshot"
	"github.com/pcepcon/pcepcon/tree/topology"
)

// Risks lists every single failure, by default the worst first.
func (d *Diagnoser) Risks(ctx context.Context, w model.Window) (model.Page[model.Risk], error) {
	return listWith(ctx, freshness{noWait: w.NoWait}, w, d.pickRisks)
}

func (d *Diagnoser) pickRisks(ctx context.Context, w model.Window) (model.Page[model.Risk], error) {
	rows, err := d.risks.get(ctx)
	if err != nil {
		return model.Page[model.Risk]{}, err
	}
	return query.Pick(query.RiskList, slices.Clone(rows), w)
}

// riskCount adds up, in one pass over the LSPs, what each failure hits.
type riskCount struct {
	*network.Failures
	rows []model.Risk
	// lastLSP and lastPath are, by failure, the latest LSP and path that were counted.
	lastLSP, lastPath []int
	lsps, paths       int
	crossed           []network.Failure // By the path in hand.
	// grouped holds the paths of the members of groups, which are judged once all are known.
	grouped map[model.Key]map[network.Place]carriedPath
	repairs *repairCheck
}

// carriedPath is the path to one leaf, or of a point-to-point LSP.
type carriedPath struct {
	root, end topology.NodeID
	isLeaf    bool
	crossed   []network.Failure
	// certain is false if the path may cross more than that.
	certain bool
	limits  *pathLimits // Nil if its LSP has no constraint that counts.
}

func (d *Diagnoser) countRisks(ctx context.Context, net network.Network) ([]model.Risk, error) {
	if net.Topology == nil {
		return nil, nil
	}
	c := riskCount{Failures: network.NewFailures(net), grouped: map[model.Key]map[network.Place]carriedPath{}}
	c.rows, c.lastLSP, c.lastPath = make([]model.Risk, c.Len()), make([]int, c.Len()), make([]int, c.Len())
	c.repairs = newRepairCheck(c.Failures, net.Topology, d.constrain.Load())
	w := &network.Walker{Network: net}
	err := d.reader.EachLSP(ctx, net, notFailed, func(l *snapshot.LSP) {
		c.lsps++
		limits := c.repairs.limitsOf(l)
		carrying(w, l, func(sub packed.SubLSP, steps []network.Step) { c.add(l, limits, net.PlaceAt(sub.End), steps) })
	})
	for key, others := range d.reader.OtherMembers(slices.Collect(maps.Keys(c.grouped))) {
		for end, path := range c.grouped[key] {
			for _, f := range path.crossed {
				if !slices.ContainsFunc(others, func(other model.Key) bool { return c.grouped[other][end].survives(f) }) {
					c.addUnprotected(f, path)
				}
			}
		}
	}
	c.repairs.search(ctx, c.rows)
	for f := range network.Failure(c.Len()) {
		row := &c.rows[f]
		row.Kind, row.Place = c.Name(f)
		switch lost := row.Unprotected + row.UnprotectedPaths; {
		case lost == 0:
			row.Repair = model.RepairNotNeeded
		case row.BeyondRepair == 0 && c.repairs.unchecked[f]:
			row.Repair = model.RepairUnchecked
		case row.BeyondRepair == 0:
			row.Repair = model.RepairFull
		case row.BeyondRepair < lost:
			row.Repair = model.RepairPartial
		default:
			row.Repair = model.RepairNone
		}
	}
	return c.rows, cmp.Or(err, ctx.Err())
}

func (p carriedPath) survives(f network.Failure) bool {
	return p.certain && !slices.Contains(p.crossed, f)
}

func (c *riskCount) add(l *snapshot.LSP, limits *pathLimits, end network.Place, steps []network.Step) {
	path := carriedPath{root: l.Root.Node, end: topology.NoNode, isLeaf: l.Kind == model.P2MP, certain: true, limits: limits}
	all := c.AppendOfNode(c.crossed[:0], l.Root.Node)
	for _, step := range steps {
		all = c.AppendOfNode(c.AppendOfLink(all, step.Link), step.Node)
		path.certain = path.certain && step.Link != topology.NoLink
		if step.Node != topology.NoNode {
			path.end = step.Node // The last node that the topology has.
		}
	}
	c.paths++
	path.crossed, c.crossed = all[:0], all
	for _, f := range all {
		if c.lastPath[f] == c.paths {
			continue
		}
		c.lastPath[f] = c.paths
		path.crossed = append(path.crossed, f)
		c.rows[f].Leaves += model.OneIf(path.isLeaf)
		if c.lastLSP[f] != c.lsps {
			c.lastLSP[f] = c.lsps
			c.rows[f].LSPs++
			c.rows[f].Trees += model.OneIf(path.isLeaf)
		}
	}
	if _, repeated := c.grouped[l.Key][end]; repeated || !l.Is(model.FlagGrouped) {
		for _, f := range path.crossed {
			c.addUnprotected(f, path)
		}
		return
	}
	if c.grouped[l.Key] == nil {
		c.grouped[l.Key] = map[network.Place]carriedPath{}
	}
	path.crossed = slices.Clone(path.crossed)
	c.grouped[l.Key][end] = path
}

func (c *riskCount) addUnprotected(f network.Failure, path carriedPath) {
	row := &c.rows[f]
	if path.isLeaf {
		row.Unprotected++
	} else {
		row.UnprotectedPaths++
	}
	if !c.Connects(f, path.root, path.end) {
		row.BeyondRepair++
		row.LeavesBeyondRepair += model.OneIf(path.isLeaf)
	} else if path.limits != nil {
		c.repairs.add(f, path)
	}
}
