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

// An inventor makes up the LSPs of a network that comes with none.
type inventor struct {
	*network
	random *rand.Rand
	lsps   []lspEntry
	groups []groupEntry
}

// invent is seeded by nothing but the size of the network.
func invent(n *network) file {
	nodes := len(n.Nodes())
	v := &inventor{network: n, random: rand.New(rand.NewPCG(uint64(nodes), uint64(len(n.Links()))))}
	for i, name := range treeNames[:min(nodes/3+1, len(treeNames))] {
		v.addTree(name, i)
	}
	for i := range min(nodes, 40) {
		v.addPath(fmt.Sprintf("%s-%d", pathNames[i%len(pathNames)], i/len(pathNames)+1), i)
	}
	v.addPair("protected", 10, true)
	v.addPair("exposed", 20, false)
	return file{LSPs: &v.lsps, Groups: v.groups}
}

// pick returns routes from one random node to at most that many others.
func (v *inventor) pick(most int) (routes []topology.Route) {
	const tries = 200
	nodes := len(v.Nodes())
	for range tries {
		root := topology.NodeID(v.random.IntN(nodes))
		if len(v.LinksAt(root)) == 0 {
			continue
		}
		for _, to := range v.random.Perm(nodes)[:min(nodes, tries)] {
			if route := v.shortest(v.Topology, root, topology.NodeID(to), 0); len(route.Links) > 0 && v.sameFamily(route) {
				if routes = append(routes, route); len(routes) == most {
					break
				}
			}
		}
		if len(routes) > 0 {
			break
		}
	}
	return routes
}

func (v *inventor) address(node topology.NodeID) string { return v.Node(node).RouterID.String() }

func (v *inventor) sameFamily(route topology.Route) bool {
	return v.Node(route.Nodes[0]).RouterID.Is4() == v.Node(route.End()).RouterID.Is4()
}

// bandwidth is a usual one that every link can carry.
func (v *inventor) bandwidth() string {
	bits := []float64{2e6, 8e6, 20e6, 50e6}[v.random.IntN(4)]
	for _, link := range v.Links() {
		if link.Bandwidth > 0 {
			bits = min(bits, link.Bandwidth/10)
		}
	}
	return fmt.Sprintf("%.0f", bits)
}

func (v *inventor) addTree(name string, serial int) {
	routes := v.pick(min(3+v.random.IntN(len(v.Nodes())/3+1), 24))
	if len(routes) == 0 {
		return
	}
	e := lspEntry{
		Name: name, Router: v.address(routes[0].Nodes[0]), Bandwidth: v.bandwidth(),
		Delegated: serial%4 != 3, Initiated: serial%4 == 1, Active: serial%4 == 2,
	}
	for _, route := range routes {
		e.Leaves = append(e.Leaves, v.address(route.End()))
	}
	v.lsps = append(v.lsps, e)
}

func (v *inventor) pathAlong(name string, route topology.Route) lspEntry {
	to := tree.Leaf{Addr: v.Node(route.End()).RouterID, Path: v.Hops(route)}
	return lspEntry{Name: name, Router: v.address(route.Nodes[0]), To: to.String(), Bandwidth: v.bandwidth(), Delegated: true}
}

// addPath makes every third LSP a segment list, where the topology has the SIDs.
func (v *inventor) addPath(name string, serial int) {
	for _, route := range v.pick(1) {
		e := v.pathAlong(name, route)
		e.Delegated = serial%5 != 4
		if segments, err := v.Segments(route); serial%3 == 2 && err == nil && len(segments) <= int(routerDefaults.MSD) {
			e.Setup, e.Color, e.To = "sr", uint32(100+serial), tree.Leaf{Addr: v.Node(route.End()).RouterID, Path: segments}.String()
		}
		v.lsps = append(v.lsps, e)
	}
}

// addPair makes a link-disjoint group between two nodes that can have one. If it
// is not to hold, both members take the same path.
func (v *inventor) addPair(name string, id uint16, holds bool) {
	const tries = 50
	for range tries {
		for _, first := range v.pick(1) {
			without := v.Topology
			for _, link := range first.Links {
				without = without.WithLinkState(link, topology.Down)
			}
			second := v.shortest(without, first.Nodes[0], first.End(), 0)
			if len(second.Links) == 0 {
				continue
			}
			if !holds {
				second = first
			}
			v.lsps = append(v.lsps, v.pathAlong(name+"-a", first), v.pathAlong(name+"-b", second))
			v.groups = append(v.groups, groupEntry{ID: id, Members: []string{name + "-a", name + "-b"}})
			return
		}
	}
}
