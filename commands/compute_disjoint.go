package commands

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/tree/compute"
	"github.com/pcepcon/pcepcon/tree/topology"
)

type computeDisjointCmd struct {
	Type      string   `default:"link" placeholder:"TYPE" predictor:"diversity" help:"What the LSPs must not share: link, node, srlg or node-srlg."`
	LSP       []string `name:"lsp" required:"" sep:"none" placeholder:"HEAD=TAIL[,TAIL...]" help:"A member: a path, or with several tails a tree. Give two or more: repeat it, or list more after it."`
	More      []string `arg:"" optional:"" name:"lsp" help:"More members, counted after those of --lsp."`
	Shortest  []int    `placeholder:"N" help:"Give the Nth --lsp, counted from 1, a shortest path (the P flag)."`
	Strict    bool     `help:"Give no paths unless they are disjoint (the T flag)."`
	PerLeaf   bool     `help:"Live-live: only the paths to the same leaf must be disjoint."`
	Relax     string   `placeholder:"msl|mss|msn" help:"Share the fewest links, SRLGs or nodes. By default, the fewest of all that --type forbids."`
	Objective string   `default:"mct" placeholder:"spt|mct" help:"The objective of the members that are trees."`
	searchFlags
}

func (c *computeDisjointCmd) Run(ctx context.Context, std *streams) error {
	c.LSP = append(c.LSP, c.More...)
	group, err := c.group()
	if err != nil {
		return err
	}
	t, demand, err := c.prepare(c.Objective)
	if err != nil {
		return err
	}
	members := make([]compute.Member, len(c.LSP))
	for i, text := range c.LSP {
		if members[i].Demand, err = withEnds(demand, t, text); err != nil {
			return err
		}
	}
	for _, n := range c.Shortest {
		members[n-1].Shortest = true
	}
	ctx, cancel := context.WithTimeout(ctx, c.Budget)
	defer cancel()
	solution := compute.Disjoint(ctx, t, members, []compute.Group{group})
	if c.JSON {
		err = std.printJSON(newDisjointJSON(t, solution))
	} else {
		printDisjoint(std, t, demand.Metric, group, solution)
	}
	if err == nil && (solution.Status == compute.Impossible || solution.Status == compute.Undecided) {
		return errSilent
	}
	return err
}

func (c *computeDisjointCmd) group() (g compute.Group, err error) {
	g.Strict, g.PerLeaf = c.Strict, c.PerLeaf
	if len(c.LSP) < 2 {
		return g, usagef("a disjoint group needs two or more --lsp")
	}
	for i := range c.LSP {
		g.Members = append(g.Members, i)
	}
	for _, n := range c.Shortest {
		if n < 1 || n > len(c.LSP) {
			return g, usagef("--shortest: %d is not from 1 to %d, the number of --lsp", n, len(c.LSP))
		}
	}
	if g.Diversity, err = compute.ParseDiversity(c.Type); err != nil {
		return g, usagef("--type: %w", err)
	}
	if c.Relax != "" {
		if g.Relaxation, err = compute.ParseRelaxation(c.Relax); err != nil {
			return g, usagef("--relax: %w", err)
		}
	}
	return g, nil
}

// withEnds completes a demand from HEAD=TAIL[,TAIL...].
func withEnds(d compute.Demand, t *topology.Topology, text string) (_ compute.Demand, err error) {
	head, tails, _ := strings.Cut(text, "=")
	if head == "" || tails == "" {
		return d, usagef("--lsp: %q is not HEAD=TAIL or HEAD=TAIL,TAIL,...", text)
	}
	if d.Root, err = t.Find(head); err != nil {
		return d, usagef("--lsp: %w", err)
	}
	d.Leaves, err = findNodes(t, "--lsp", tails)
	return d, err
}

type disjointJSON struct {
	Status  compute.Status     `json:"status"`
	Cost    int64              `json:"cost"`
	Optimal bool               `json:"optimal"`
	LSPs    []placedJSON       `json:"lsps"`
	Shared  []string           `json:"shared"`
	Exposed []lspview.Exposure `json:"exposed"`
	Reason  string             `json:"reason,omitempty"`
	Assumed []string           `json:"assumed,omitempty"`
}

func newDisjointJSON(t *topology.Topology, s compute.Solution) disjointJSON {
	return disjointJSON{
		Status: s.Status, Cost: s.Cost, Optimal: s.Optimal, Reason: s.Reason, Assumed: t.Origin().Assumed,
		LSPs:   mapSlice(s.Members, func(p compute.Placement) placedJSON { return newPlacedJSON(t, p) }),
		Shared: sharedNames(t, s.Groups[0].Shared), Exposed: exposedLeaves(t, s.Groups[0]),
	}
}

func sharedNames(t *topology.Topology, shared topology.Overlap) []string {
	links := mapSlice(shared.Links, func(id topology.LinkID) string { return "link " + t.LinkName(id) })
	nodes := mapSlice(shared.Nodes, func(id topology.NodeID) string { return "node " + t.Node(id).Name })
	srlgs := mapSlice(shared.SRLGs, func(srlg uint32) string { return fmt.Sprint("SRLG ", srlg) })
	return neverNull(slices.Concat(links, nodes, srlgs))
}

func exposedLeaves(t *topology.Topology, o compute.Outcome) []lspview.Exposure {
	return mapSlice(o.Exposed, func(e compute.Exposure) lspview.Exposure {
		links := mapSlice(e.At.Links, t.LinkName)
		nodes := mapSlice(e.At.Nodes, func(id topology.NodeID) string { return t.Node(id).Name })
		srlgs := mapSlice(e.At.SRLGs, func(srlg uint32) string { return fmt.Sprint("srlg:", srlg) })
		return lspview.Exposure{Leaf: t.Node(e.Leaf).Name, At: neverNull(slices.Concat(links, nodes, srlgs))}
	})
}

func printDisjoint(std *streams, t *topology.Topology, metric topology.Metric, g compute.Group, s compute.Solution) {
	kind := g.Diversity.String()
	if g.PerLeaf {
		kind += ", per leaf"
	}
	fmt.Fprintf(std.out, "Disjoint by %s: %s", kind, s.Status)
	if s.Status == compute.Satisfied || s.Status == compute.Relaxed {
		fmt.Fprintf(std.out, ", cost %d (%s), %s", s.Cost, metric, proofWords(s.Optimal))
	}
	fmt.Fprintln(std.out)
	for i, p := range s.Members {
		if len(p.Unreachable) == len(p.Routes) {
			fmt.Fprintf(std.out, "LSP %d: no path\n", i+1)
			continue
		}
		fmt.Fprintf(std.out, "LSP %d: cost %d\n", i+1, p.Cost)
		printRoutes(std, t, metric, p.Routes)
	}
	if shared := sharedNames(t, s.Groups[0].Shared); len(shared) > 0 {
		fmt.Fprintf(std.out, "Shared: %s\n", strings.Join(shared, ", "))
	}
	isTree := func(p compute.Placement) bool { return len(p.Routes) > 1 }
	for _, e := range exposedLeaves(t, s.Groups[0]) {
		if len(e.At) > 0 && slices.ContainsFunc(s.Members, isTree) {
			fmt.Fprintf(std.out, "Exposed: %s, at %s\n", e.Leaf, strings.Join(e.At, ", "))
		}
	}
	if s.Reason != "" {
		fmt.Fprintf(std.out, "Why: %s\n", s.Reason)
	}
	if !s.Optimal {
		fmt.Fprintln(std.out, "A longer --budget may do better.")
	}
	printAssumed(std, t)
}
