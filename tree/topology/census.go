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
	c := Census{Nodes: len(t.nodes), Links: len(t.links)}
	for id := range LinkID(len(t.links)) {
		l := &t.links[id]
		if l.A.Node == l.B.Node {
			c.SelfLoops++
		}
		if t.LinksBetween(l.A.Node, l.B.Node)[0] != id {
			c.ParallelLinks++
		}
	}
	depth, stack := make([]int32, len(t.nodes)), make([]visit, 0, len(t.nodes))
	for n := range NodeID(len(t.nodes)) {
		if depth[n] == 0 {
			c.Components++
			c.Bridges += t.countBridges(n, depth, stack)
		}
	}
	return c
}

type visit struct {
	node NodeID
	by   LinkID
	// tried counts the node's links so far, and highest is the least depth that they lead back to.
	tried, highest int32
}

// countBridges searches a component depth first. A link is a bridge if nothing found beyond it
// leads back above it. It keeps its own stack, since the search may be as deep as there are nodes.
func (t *Topology) countBridges(start NodeID, depth []int32, stack []visit) (bridges int) {
	depth[start] = 1
	stack = append(stack, visit{start, NoLink, 0, 1})
	for {
		v := &stack[len(stack)-1]
		if links := t.LinksAt(v.node); int(v.tried) < len(links) {
			id := links[v.tried]
			v.tried++
			if next := t.links[id].Other(v.node); depth[next] == 0 {
				depth[next] = depth[v.node] + 1
				stack = append(stack, visit{next, id, 0, depth[next]})
			} else if id != v.by {
				v.highest = min(v.highest, depth[next])
			}
			continue
		}
		if v.node == start {
			return bridges
		}
		if v.highest == depth[v.node] {
			bridges++
		}
		stack = stack[:len(stack)-1]
		above := &stack[len(stack)-1]
		above.highest = min(above.highest, v.highest)
	}
}
