package diagnose

import (
	"context"
	"fmt"
	"maps"
	"reflect"
	"slices"

	"github.com/pcepcon/pcepcon/lspview/internal/model"
	"github.com/pcepcon/pcepcon/lspview/internal/network"
	"github.com/pcepcon/pcepcon/lspview/internal/snapshot"
	"github.com/pcepcon/pcepcon/tree/compute"
	"github.com/pcepcon/pcepcon/tree/topology"
)

// A Constrainer returns what each path of an LSP from root must meet.
type Constrainer func(t *topology.Topology, root topology.NodeID, setup model.SetupType, a model.Attributes) compute.Constraints

// SetConstrainer has the risks count each LSP's own constraints.
func (d *Diagnoser) SetConstrainer(constrain Constrainer) { d.constrain.Store(&constrain) }

// The searches for one list of risks are bounded, so that it stays quick. One costs
// as much as the topology has links, and searchOverhead more.
const repairWork, searchOverhead = 4_000_000, 200

// pathLimits are a root and the constraints on paths from it. LSPs that are alike share them.
type pathLimits struct {
	root topology.NodeID
	compute.Constraints
}

// repairCheck finds the paths that the topology could repair, but their constraints do not allow to.
type repairCheck struct {
	failures  *network.Failures
	topo      *topology.Topology
	constrain *Constrainer
	// capacities has a direction of a link for each capacity that there is, least first.
	capacities []topology.Direction

	limits       map[string]*pathLimits
	questions    []repairQuestion                                 // In the order of the LSPs.
	ends         map[repairQuestion]map[topology.NodeID]lostPaths // By the node at which they end.
	searchesLeft int
	unchecked    map[network.Failure]bool
}

type lostPaths struct{ all, leaves int }

type repairQuestion struct {
	lost   network.Failure
	limits *pathLimits
}

// tooManyLimits stands for the constraints of the LSPs that there would be no searches left for.
var tooManyLimits = new(pathLimits)

func newRepairCheck(failures *network.Failures, t *topology.Topology, constrain *Constrainer) *repairCheck {
	byCapacity := map[float64]topology.Direction{}
	for id, link := range t.Links() {
		for _, from := range []topology.NodeID{link.A.Node, link.B.Node} {
			byCapacity[link.Capacity(from)] = topology.Direction{Link: topology.LinkID(id), From: from}
		}
	}
	delete(byCapacity, 0) // That is no limit.
	c := &repairCheck{
		failures: failures, topo: t, constrain: constrain, searchesLeft: repairWork / (len(t.Links()) + searchOverhead),
		limits: map[string]*pathLimits{}, ends: map[repairQuestion]map[topology.NodeID]lostPaths{}, unchecked: map[network.Failure]bool{},
	}
	for _, capacity := range slices.Sorted(maps.Keys(byCapacity)) {
		c.capacities = append(c.capacities, byCapacity[capacity])
	}
	return c
}

// limitsOf returns nil for an LSP whose constraints rule nothing out.
func (c *repairCheck) limitsOf(l *snapshot.LSP) *pathLimits {
	attributes := l.Body.Attributes()
	if c.constrain == nil || len(attributes) == 0 || l.Root.Node == topology.NoNode {
		return nil
	}
	limits := pathLimits{l.Root.Node, (*c.constrain)(c.topo, l.Root.Node, l.Setup, attributes.Unpack())}

	// Bandwidths that rule out the same links are alike.
	alike, tooNarrow := limits, 0
	alike.Bandwidth = 0
	for tooNarrow < len(c.capacities) && !c.topo.Carries(c.capacities[tooNarrow], limits.Bandwidth) {
		tooNarrow++
	}
	if tooNarrow == 0 && reflect.ValueOf(&alike.Constraints).Elem().IsZero() {
		return nil
	}
	key := fmt.Sprint(tooNarrow, alike)
	if c.limits[key] == nil {
		if len(c.limits) >= c.searchesLeft {
			return tooManyLimits
		}
		c.limits[key] = new(limits)
	}
	return c.limits[key]
}

// add notes a path that a failure leaves with no feed.
func (c *repairCheck) add(lost network.Failure, path carriedPath) {
	q := repairQuestion{lost, path.limits}
	if c.ends[q] == nil {
		if path.limits == tooManyLimits || len(c.questions) >= c.searchesLeft {
			c.unchecked[lost] = true
			return
		}
		c.questions = append(c.questions, q)
		c.ends[q] = map[topology.NodeID]lostPaths{}
	}
	before := c.ends[q][path.end]
	c.ends[q][path.end] = lostPaths{before.all + 1, before.leaves + model.OneIf(path.isLeaf)}
}

// search adds to each row the paths that are beyond repair.
func (c *repairCheck) search(ctx context.Context, rows []model.Risk) {
	for _, q := range c.questions {
		doubtful := slices.Sorted(maps.Keys(c.ends[q]))
		// One tree settles most ends at once. Segments are counted only for a path alone.
		if len(doubtful) > 1 && q.limits.MaxSIDs == 0 {
			doubtful = c.unreachable(ctx, q, doubtful...)
		}
		for _, end := range doubtful {
			if len(c.unreachable(ctx, q, end)) > 0 {
				rows[q.lost].BeyondRepair += c.ends[q][end].all
				rows[q.lost].LeavesBeyondRepair += c.ends[q][end].leaves
			}
		}
	}
}

// unreachable returns those of the ends that a tree is shown not to reach.
func (c *repairCheck) unreachable(ctx context.Context, q repairQuestion, ends ...topology.NodeID) []topology.NodeID {
	if c.searchesLeft == 0 || ctx.Err() != nil {
		c.unchecked[q.lost] = true
		return nil
	}
	c.searchesLeft--
	d := compute.Demand{Root: q.limits.root, Leaves: ends, Constraints: c.failures.Avoid(q.limits.Constraints, q.lost)}
	return compute.Reach(ctx, c.topo, d).Unreachable
}
