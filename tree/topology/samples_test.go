package topology

import (
	"encoding/json"
	"net/netip"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/pcepcon/pcepcon/tree/internal/sample"
)

func eachSample(t *testing.T, test func(*testing.T, sample.Row, *Topology)) {
	for _, row := range slices.Concat(sample.Index(t, "zoo"), sample.Index(t, "sndlib"), sample.Index(t, "clab")) {
		t.Run(row.Name, func(t *testing.T) {
			topo, err := Load(row.Path)
			if err != nil {
				t.Fatal(err)
			}
			test(t, row, topo)
		})
	}
}

func TestSamplesLoadWithTheCountsOfTheirIndex(t *testing.T) {
	eachSample(t, func(t *testing.T, row sample.Row, topo *Topology) {
		c := topo.Census()
		got := map[string]int{
			"nodes": c.Nodes, "links": topo.Origin().LinkEntries, "parallel_links": c.ParallelLinks,
			"self_loops": c.SelfLoops, "components": c.Components, "bridges": c.Bridges,
		}
		labels := map[string]bool{}
		for id, n := range topo.Nodes() {
			label := strings.TrimSuffix(n.Name, "_"+n.FileID)
			for fact, holds := range map[string]bool{
				"no_coordinates":   n.Position == nil,
				"empty_labels":     label == "node",
				"repeated_labels":  label != "node" && labels[label],
				"non_ascii_labels": strings.ContainsFunc(label, func(r rune) bool { return r > 127 }),
			} {
				if holds {
					got[fact]++
				}
			}
			labels[label] = true
			if found, err := topo.Find(n.Name); found != NodeID(id) {
				t.Errorf("Find(%q) = %d, %v; want %d", n.Name, found, err, id)
			}
		}
		for fact, want := range row.Counts {
			if int64(got[fact]) != want {
				t.Errorf("%s = %d, want %d", fact, got[fact], want)
			}
		}
	})
}

func sameNetwork(a, b *Topology) bool {
	first, _ := json.Marshal([]any{a.nodes, a.links})
	second, _ := json.Marshal([]any{b.nodes, b.links})
	return string(first) == string(second)
}

func TestSamplesCrossJSON(t *testing.T) {
	eachSample(t, func(t *testing.T, _ sample.Row, topo *Topology) {
		topo = topo.WithLinkState(0, Down).WithNodeState(1, Drained)
		data, err := json.Marshal(topo)
		if err != nil {
			t.Fatal(err)
		}
		var back *Topology
		if err := json.Unmarshal(data, &back); err != nil {
			t.Fatal(err)
		}
		if !sameNetwork(topo, back) || !reflect.DeepEqual(topo.origin, back.origin) || !reflect.DeepEqual(topo.index, back.index) {
			t.Error("the topology changed on its way through JSON")
		}
	})
}

func TestSamplesLoadTheSameAsWindowsSavesThem(t *testing.T) {
	eachSample(t, func(t *testing.T, row sample.Row, topo *Topology) {
		data, err := os.ReadFile(row.Path)
		if err != nil {
			t.Fatal(err)
		}
		text := strings.NewReplacer("\r\n", "\r\n", "\n", "\r\n", "  ", "\t").Replace(string(data))
		if data, err = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().Bytes([]byte(text)); err != nil {
			t.Fatal(err)
		}
		saved, err := Parse("saved", data)
		if err != nil || !sameNetwork(topo, saved) {
			t.Errorf("with UTF-16, CRLF and tabs it loads differently: %v", err)
		}
	})
}

func TestEveryLinkOfTheSamplesSurvivesHopsAndResolve(t *testing.T) {
	eachSample(t, func(t *testing.T, _ sample.Row, topo *Topology) {
		for n := range NodeID(len(topo.nodes)) {
			for _, id := range topo.LinksAt(n) {
				route := Route{[]NodeID{n, topo.Link(id).Other(n)}, []LinkID{id}}
				if got, err := topo.Resolve(n, topo.Hops(route)); err != nil || !got.Equal(route) {
					t.Fatalf("%s resolves to %v, %v", topo.LinkName(id), got, err)
				}
				if got, err := topo.FindLinks(topo.LinkName(id)); !slices.Equal(got, route.Links) {
					t.Fatalf("FindLinks(%q) = %v, %v", topo.LinkName(id), got, err)
				}
			}
		}
	})
}

func TestPolaLinksArePairedWithTheirSIDs(t *testing.T) {
	addr := netip.MustParseAddr
	for name, want := range map[string]struct {
		links int
		node  Node
		link  Link
	}{
		"pola-ted-srmpls.json": {1,
			Node{Name: "jun-rt1", RouterID: addr("10.255.0.1"), SID: 800001, SRGB: 800000, FileID: "0000.0aff.0001", Addresses: []netip.Addr{}},
			Link{A: End{Addr: addr("10.0.0.1"), SID: 299776}, B: End{Node: 1, Addr: addr("10.0.0.2"), SID: 299776}, Metric: 10, TEMetric: 10}},
		"pola14-ted-sros.json": {4,
			Node{Name: "pe-a", RouterID: addr("192.0.2.1"), SID: 16001, SRGB: 16000, FileID: "1920.0000.2001", Addresses: []netip.Addr{addr("2001:db8:47::1")}},
			Link{Metric: 30, A: End{Addr: addr("198.51.100.4"), Addr6: addr("2001:db8:47:3::"), SID: 524286, SRv6SID: addr("fd47:4700:1:4001::")}}},
	} {
		topo, err := Load(sample.Path(t, "clab/"+name))
		if err != nil {
			t.Fatal(err)
		}
		link := topo.links[0]
		if len(topo.links) != want.links || !reflect.DeepEqual(topo.nodes[0], want.node) || link.A != want.link.A || link.Metric != want.link.Metric || link.B.SID == 0 {
			t.Errorf("%s: %d links, node %+v, link %+v", name, len(topo.links), topo.nodes[0], link)
		}
	}
}
