package lab

import (
	"fmt"
	"math/rand/v2"

	"github.com/pcepcon/pcepcon/tree"
	"github.com/pcepcon/pcepcon/tree/topology"
)

var (
	treeNames = []string{"tv-sports", "tv-news", "market-data", "radio", "tv-films", "tv-kids", "weather", "software", "tv-music", "lectures"}
	pathNames = []string{"voice", "backup", "transit", "storage"}
)

// An generator makes up the LSPs of a network that comes with none.
type generator struct {
	*network
	random *rand.Rand
	lsps   []lspEntry
	groups []groupEntry
}

// generate is seeded by nothing but the size of the network.
func generate(n *network) file {
	nodes := len(n.Nodes())
	g := &generator{network: n, random: rand.New(rand.NewPCG(uint64(nodes), uint64(len(n.Links()))))}
	for i, name := range treeNames[:min(nodes/3+1, len(treeNames))] {
		g.addTree(name, i)
	}
	for i := range min(nodes, 40) {
		g.addPath(fmt.Sprintf("%s-%d", pathNames[i%len(pathNames)], i/len(pathNames)+1), i)
	}
	g.addPair("protected", 10, true)
	g.addPair("exposed", 20, false)
	return file{LSPs: &g.lsps, Groups: g.groups}
}

// pick returns routes from one random node to at most that many others.
func (g *generator) pick(most int) (routes []topology.Route) {
	const tries = 200
	nodes := len(g.Nodes())
	for range tries {
		root := topology.NodeID(g.random.IntN(nodes))
		if len(g.LinksAt(root)) == 0 {
			continue
		}
		for _, to := range g.random.Perm(nodes)[:min(nodes, tries)] {
			route := g.shortest(g.Topology, root, topology.NodeID(to), 0)
			if len(route.Links) > 0 && g.Node(root).RouterID.Is4() == g.Node(route.End()).RouterID.Is4() {
				routes = append(routes, route)
			}
			if len(routes) == most {
				break
			}
		}
		if len(routes) > 0 {
			break
		}
	}
	return routes
}

func (g *generator) address(node topology.NodeID) string { return g.Node(node).RouterID.String() }

// bandwidth is a usual one that every link can carry.
func (g *generator) bandwidth() string {
	bits := []float64{2e6, 8e6, 20e6, 50e6}[g.random.IntN(4)]
	for _, link := range g.Links() {
		for _, capacity := range []float64{link.Bandwidth, link.ReverseBandwidth} {
			if capacity > 0 {
				bits = min(bits, capacity/10)
			}
		}
	}
	return fmt.Sprintf("%.0f", bits)
}

func (g *generator) addTree(name string, serial int) {
	routes := g.pick(min(3+g.random.IntN(len(g.Nodes())/3+1), 24))
	if len(routes) == 0 {
		return
	}
	e := lspEntry{
		Name: name, Router: g.address(routes[0].Nodes[0]), Bandwidth: g.bandwidth(),
		Delegated: serial%4 != 3, Initiated: serial%4 == 1, Active: serial%4 == 2,
	}
	for _, route := range routes {
		e.Leaves = append(e.Leaves, g.address(route.End()))
	}
	g.lsps = append(g.lsps, e)
}

func (g *generator) pathAlong(name string, route topology.Route) lspEntry {
	to := tree.Leaf{Addr: g.Node(route.End()).RouterID, Path: g.Hops(route)}
	return lspEntry{Name: name, Router: g.address(route.Nodes[0]), To: to.String(), Bandwidth: g.bandwidth(), Delegated: true}
}

// addPath makes every third LSP a segment list, where the topology has the SIDs.
func (g *generator) addPath(name string, serial int) {
	for _, route := range g.pick(1) {
		e := g.pathAlong(name, route)
		e.Delegated = serial%5 != 4
		if segments, err := g.Segments(route); serial%3 == 2 && err == nil && len(segments) <= int(routerDefaults.MSD) {
			e.Setup, e.Color, e.To = "sr", uint32(100+serial), tree.Leaf{Addr: g.Node(route.End()).RouterID, Path: segments}.String()
		}
		g.lsps = append(g.lsps, e)
	}
}

// addPair makes a link-disjoint group between two nodes that can have one. If it
// is not to hold, both members take the same path.
func (g *generator) addPair(name string, id uint16, holds bool) {
	const tries = 50
	for range tries {
		for _, first := range g.pick(1) {
			without := g.Topology
			for _, link := range first.Links {
				without = without.WithLinkState(link, topology.Down)
			}
			second := g.shortest(without, first.Nodes[0], first.End(), 0)
			if len(second.Links) == 0 {
				continue
			}
			if !holds {
				second = first
			}
			g.lsps = append(g.lsps, g.pathAlong(name+"-a", first), g.pathAlong(name+"-b", second))
			g.groups = append(g.groups, groupEntry{ID: id, Members: []string{name + "-a", name + "-b"}})
			return
		}
	}
}
