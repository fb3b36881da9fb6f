package lspview

import (
	"net/netip"
	"testing"

	"github.com/pcepcon/pcepcon/tree"
	"github.com/pcepcon/pcepcon/tree/topology"
)

func TestSegmentsAreNamedWhereTheyLead(t *testing.T) {
	id := func(n byte) netip.Addr { return netip.AddrFrom4([4]byte{10, 0, 0, n}) }
	topo := must(topology.New(
		[]topology.Node{{Name: "a", RouterID: id(1), SID: 16001}, {Name: "b", RouterID: id(2), SID: 16002}, {Name: "c", RouterID: id(3), SID: 16003}},
		[]topology.Link{
			{A: topology.End{Node: 0, SID: 24000}, B: topology.End{Node: 1}, Metric: 1},
			{A: topology.End{Node: 1, SID: 24000}, B: topology.End{Node: 2}, Metric: 1},
		}))
	names := func(labels ...uint32) map[string]string {
		var path tree.Path
		for _, label := range labels {
			path = append(path, tree.SRLabel(label))
		}
		return SegmentNames(topo, id(1), path)
	}
	equal(t, names(16002, 24000), map[string]string{"16002": "b", "24000": "c"})
	equal(t, names(99999, 24000, 16003), map[string]string{"16003": "c"})
	equal(t, names(24000, 24000), map[string]string{})
	equal(t, len(SegmentNames(nil, id(1), tree.Path{tree.SRLabel(16002)})), 0)
}
