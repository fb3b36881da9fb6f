package topology

// Census counts what a topology holds, whatever is marked down.
type Census struct {
	Nodes int `json:"nodes"`
	Links int `json:"links"`
	// ParallelLinks counts the links beyond the first between the same two nodes.
	ParallelLinks int `json:"parallel_links"`
	SelfLoops     int `json:"self_loops"`
	// Components is 1 if every node can reach every other.
	Components int `json:"components"`
	// Bridges counts the links whose loss would split the network.
	Bridges int `json:"bridges"`
}

// Census counts what the topology holds.
func (t *Topology) Census() Census {
	c := Census{Nodes: len(t.nodes), Links: len(t.links), ParallelLinks: len(t.links) - len(t.between)}
	for _, l := range t.links {
		if l.A.Node == l.B.Node {
			c.SelfLoops++
		}
	}
	// A link is a bridge if nothing found beyond it leads back above it.
	depth := make([]int, len(t.nodes))
	var explore func(n NodeID, by LinkID) (highest int)
	explore = func(n NodeID, by LinkID) int {
		highest := depth[n]
		for _, id := range t.adjacent[n] {
			if next := t.links[id].Other(n); depth[next] == 0 {
				depth[next] = depth[n] + 1
				highest = min(highest, explore(next, id))
			} else if id != by {
				highest = min(highest, depth[next])
			}
		}
		if highest == depth[n] && by != NoLink {
			c.Bridges++
		}
		return highest
	}
	for n := range NodeID(len(t.nodes)) {
		if depth[n] == 0 {
			depth[n] = 1
			c.Components++
			explore(n, NoLink)
		}
	}
	return c
}
