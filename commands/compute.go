package commands

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/pcepcon/pcepcon/commands/internal/config"
	"github.com/pcepcon/pcepcon/commands/internal/server"
	"github.com/pcepcon/pcepcon/tree/compute"
	"github.com/pcepcon/pcepcon/tree/topology"
)

// computeCommands work on a topology file and need no speaker.
type computeCommands struct {
	Compute struct {
		Tree     computeTreeCmd     `cmd:"" help:"Compute a path or a tree."`
		Disjoint computeDisjointCmd `cmd:"" help:"Compute disjoint paths or trees."`
	} `cmd:"" help:"Compute paths, trees and disjoint groups on a topology file."`
	Topology topologyCmd `cmd:"" help:"Check a topology file, and say what it holds and what was assumed."`
}

// searchFlags are what every computation takes.
type searchFlags struct {
	Topology string        `required:"" placeholder:"FILE" predictor:"file" help:"The network: our YAML or JSON, GraphML, GML, SNDlib, containerlab, a TED of FRR, Junos or Pola, or a BGP-LS capture."`
	Budget   time.Duration `default:"1s" help:"The time limit of the search."`

	Minimize   string   `default:"igp" placeholder:"METRIC" predictor:"metric" help:"The metric that counts: igp, te, hops or delay."`
	Bandwidth  string   `placeholder:"RATE" help:"Use only links of this capacity, such as 20M."`
	Avoid      []string `sep:"none" placeholder:"WHAT" help:"Keep off a node, a link A--B or a risk group srlg:N."`
	Via        []string `sep:"none" placeholder:"NODE" help:"Make every path pass these nodes, in order."`
	Bound      []string `placeholder:"METRIC=MAX" help:"Limit each path (hops=5, delay=20ms) or the whole tree (tree-te=900)."`
	ExcludeAny string   `placeholder:"MASK" help:"Keep off links in any of these admin groups."`
	IncludeAny string   `placeholder:"MASK" help:"Use only links in at least one of these admin groups."`
	IncludeAll string   `placeholder:"MASK" help:"Use only links in all of these admin groups."`
	NoBranch   []string `sep:"none" placeholder:"NODE" help:"Do not branch at these nodes."`
	BranchOnly []string `sep:"none" placeholder:"NODE" help:"Branch only at these nodes."`
	jsonFlag
}

// prepare loads the topology, and returns a demand with everything but its root and leaves.
func (f *searchFlags) prepare(objective string) (*topology.Topology, compute.Demand, error) {
	var d compute.Demand
	if err := f.parseValues(&d, objective); err != nil {
		return nil, d, usagef("%w", err)
	}
	t, err := server.LoadTopology(config.Config{Topology: f.Topology})
	if err != nil {
		return nil, d, err
	}
	for _, text := range f.Avoid {
		if err := d.Avoid(t, text); err != nil {
			return nil, d, usagef("--avoid: %w", err)
		}
	}
	if d.Via, err = findNodes(t, "--via", f.Via...); err != nil {
		return nil, d, err
	}
	if d.NoBranch, err = findNodes(t, "--no-branch", f.NoBranch...); err != nil {
		return nil, d, err
	}
	d.BranchOnly, err = findNodes(t, "--branch-only", f.BranchOnly...)
	return t, d, err
}

// parseValues reads the flags that need no topology.
func (f *searchFlags) parseValues(d *compute.Demand, objective string) (err error) {
	if f.Budget <= 0 {
		return fmt.Errorf("--budget: %v leaves no time to search", f.Budget)
	}
	if d.Objective, err = compute.ParseObjective(objective); err != nil {
		return fmt.Errorf("--objective: %w", err)
	}
	if d.Metric, err = topology.ParseMetric(f.Minimize); err != nil {
		return fmt.Errorf("--minimize: %w", err)
	}
	if d.Bandwidth, err = topology.ParseBandwidth(cmp.Or(f.Bandwidth, "0")); err != nil {
		return fmt.Errorf("--bandwidth: %w", err)
	}
	for _, text := range f.Bound {
		bound, err := compute.ParseBound(text)
		if err != nil {
			return fmt.Errorf("--bound: %w", err)
		}
		d.Bounds = append(d.Bounds, bound)
	}
	if d.ExcludeAny, err = topology.ParseMask(cmp.Or(f.ExcludeAny, "0")); err != nil {
		return fmt.Errorf("--exclude-any: %w", err)
	}
	if d.IncludeAny, err = topology.ParseMask(cmp.Or(f.IncludeAny, "0")); err != nil {
		return fmt.Errorf("--include-any: %w", err)
	}
	if d.IncludeAll, err = topology.ParseMask(cmp.Or(f.IncludeAll, "0")); err != nil {
		return fmt.Errorf("--include-all: %w", err)
	}
	return nil
}

// findNodes resolves lists of nodes joined by commas. A name may itself hold one, as "Washington, DC" does.
func findNodes(t *topology.Topology, flag string, lists ...string) ([]topology.NodeID, error) {
	var nodes []topology.NodeID
	for _, list := range lists {
		for words := strings.Split(list, ","); len(words) > 0; words = words[1:] {
			node, err := t.Find(words[0])
			for n := 2; n <= min(len(words), 3); n++ {
				name := strings.TrimSpace(strings.Join(words[:n], ","))
				if whole, wholeErr := t.Find(name); wholeErr == nil && strings.Contains(t.Node(whole).Name, ",") {
					node, err, words = whole, nil, words[n-1:]
					break
				}
			}
			if err != nil {
				return nil, usagef("%s: %w", flag, err)
			}
			nodes = append(nodes, node)
		}
	}
	return nodes, nil
}

// placedJSON is the routes of one LSP. Leaves that were not reached have none.
type placedJSON struct {
	Cost  int64      `json:"cost"`
	Paths [][]string `json:"paths"`
	// Links tells parallel links apart, which the nodes of Paths do not.
	Links [][]string `json:"links"`
}

func newPlacedJSON(t *topology.Topology, p compute.Placement) placedJSON {
	placed := placedJSON{Cost: p.Cost, Paths: [][]string{}, Links: [][]string{}}
	for _, route := range p.Routes {
		if len(route.Nodes) > 0 {
			placed.Paths = append(placed.Paths, nodeNames(t, route.Nodes))
			placed.Links = append(placed.Links, mapSlice(route.Links, t.LinkName))
		}
	}
	return placed
}

func nodeNames(t *topology.Topology, nodes []topology.NodeID) []string {
	return mapSlice(nodes, func(id topology.NodeID) string { return t.Node(id).Name })
}

// printRoutes prints a line for each leaf reached: its path, and what that adds up to.
func printRoutes(std *streams, t *topology.Topology, metric topology.Metric, routes []topology.Route) {
	for _, route := range routes {
		if len(route.Nodes) == 0 {
			continue
		}
		names := nodeNames(t, route.Nodes)
		for i, id := range route.Links {
			if parallel := t.LinksBetween(route.Nodes[i], route.Nodes[i+1]); len(parallel) > 1 {
				names[i+1] += fmt.Sprintf(" (link #%d)", slices.Index(parallel, id)+1)
			}
		}
		fmt.Fprintf(std.out, "  %s  (%d)\n", strings.Join(names, " > "), t.Cost(metric, route))
	}
}

// printAssumed prints what the file left open, because the answer depends on it.
func printAssumed(std *streams, t *topology.Topology) {
	if assumed := t.Origin().Assumed; len(assumed) > 0 {
		fmt.Fprintf(std.out, "\nAssumed:\n  %s\n", inert(strings.Join(assumed, "\n  ")))
	}
}

func proofWords(optimal bool) string {
	if optimal {
		return "proved optimal"
	}
	return "the best found, not proved optimal"
}

type computeTreeCmd struct {
	Root      string   `required:"" placeholder:"NODE" help:"Where the tree starts."`
	Leaf      []string `required:"" sep:"none" placeholder:"NODE" help:"A leaf, or several joined by commas. Repeat it, or list more after it."`
	More      []string `arg:"" optional:"" name:"leaf" help:"More leaves."`
	Objective string   `default:"spt" placeholder:"spt|mct" help:"Make each path shortest (spt), or the whole tree cheapest (mct)."`
	searchFlags
}

func (c *computeTreeCmd) Run(ctx context.Context, std *streams) error {
	t, demand, err := c.prepare(c.Objective)
	if err != nil {
		return err
	}
	if demand.Root, err = t.Find(c.Root); err != nil {
		return usagef("--root: %w", err)
	}
	if demand.Leaves, err = findNodes(t, "--leaf", append(c.Leaf, c.More...)...); err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, c.Budget)
	defer cancel()
	placed := compute.Tree(ctx, t, demand)
	if err := c.print(std, t, demand, placed); err != nil || len(placed.Unreachable) == 0 {
		return err
	}
	return errors.New(placed.Reason)
}

func (c *computeTreeCmd) print(std *streams, t *topology.Topology, d compute.Demand, p compute.Placement) error {
	unreachable := nodeNames(t, p.Unreachable)
	if c.JSON {
		return std.printJSON(struct {
			placedJSON
			Optimal     bool     `json:"optimal"`
			Unreachable []string `json:"unreachable"`
			Reason      string   `json:"reason,omitempty"`
			Assumed     []string `json:"assumed,omitempty"`
		}{newPlacedJSON(t, p), p.Optimal, unreachable, p.Reason, t.Origin().Assumed})
	}
	if len(unreachable) < len(d.Leaves) {
		title := map[compute.Objective]string{compute.SPT: "Shortest-path tree", compute.MCT: "Minimum-cost tree"}[d.Objective]
		fmt.Fprintf(std.out, "%s from %s: cost %d (%s), %s\n", title, t.Node(d.Root).Name, p.Cost, d.Metric, proofWords(p.Optimal))
		printRoutes(std, t, d.Metric, p.Routes)
	}
	if len(unreachable) > 0 {
		fmt.Fprintf(std.out, "Not reached: %s\n", strings.Join(unreachable, ", "))
	}
	printAssumed(std, t)
	return nil
}
