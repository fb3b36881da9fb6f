package topology

import (
	"fmt"
	"net/netip"
	"reflect"
	"strings"
	"testing"
)

func mustParse(tb testing.TB, text string) *Topology {
	tb.Helper()
	topo, err := Parse("f", []byte(text))
	if err != nil {
		tb.Fatal(err)
	}
	return topo
}

// oneLink is the same network in each format: Köln and b, joined at metric 7 where the format has metrics.
var oneLink = map[string]string{
	"pcepcon": `{"Nodes": [{"name": "Köln"}, {"name": "b"}], "links": [{"a": "köln", "b": "b", "metric": 7}]}`,
	"GML": "# by hand\nCreator \"me\"\nGRAPH [ directed 1 node [ id 1 Label \"K\xf6ln\" graphics [ x 1 ] ] node [ id 2 label \"&#98;\" ]\n" +
		"edge [ source 1 target 2 weight 6.8 ] edge [ source 2 target 1 weight 7 ] ]",
	"GraphML": "<?xml version='1.0' encoding='ISO-8859-1'?><GraphML><key id='w' for='edge' attr.name='Weight'><default>7</default></key>" +
		"<graph><edge source='n0' target='b'/><node id='n0'><data key='g'><y:NodeLabel>K\xf6ln</y:NodeLabel></data></node><node id='b'/></graph></GraphML>",
	"SNDlib": "?SNDlib native format\nNODES (\n Köln (6.9 50.9) # home\n b\n)\nlinks (\n L1 ( Köln b ) 0 0 7.00 0 ( 1 2 )\n)\n" +
		"ADMISSIBLE_PATHS (\n D1 (\n P0 ( L1 )\n )\n)\n",
	"containerlab": "name: x\ntopology:\n  nodes:\n    Köln: {mgmt-ipv4: 172.20.20.2}\n    b:\n  links:\n" +
		"  - endpoints: [{node: Köln, interface: e1, ipv4: 10.9.0.0/31}, 'b:e1']\n  - endpoints: ['b:e2', 'host:b']\n  - {type: dummy, endpoint: {node: b}}\n",
	"Pola TED": `{"ted": [{"routerID": "1", "hostname": "Köln", "links": [{"remoteNode": "2", "localIP": "None", "metrics": [{"type": "IGP", "value": 7}]}]},
		{"routerID": "2", "hostname": "b", "links": [{"remoteNode": "1", "metrics": [{"type": "IGP", "value": 7}]}]}]}`,
}

func TestFormatsAreRecognisedByContent(t *testing.T) {
	for format, text := range oneLink {
		topo, want := mustParse(t, text), format+" 2 1 Köln--b 7 7 up"
		if format == "containerlab" {
			want = format + " 2 1 Köln--b 1 1 up"
		}
		l := topo.Link(0)
		if got := fmt.Sprintf("%s %d %d %s %d %d %s", topo.origin.Format, len(topo.nodes), len(topo.links), topo.LinkName(0), l.Cost(IGP, 0), l.Cost(TE, 1), l.State); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestOurFormatHoldsEveryAttribute(t *testing.T) {
	topo := mustParse(t, `
version: 1
nodes:
  - {name: a, router_id: 192.0.2.1/32, addresses: [127.0.0.2], sid: 16001, srgb: 16000, srv6_sid: "fd00:1::", latitude: 1.5, longitude: -2}
  - {name: b, state: Drained}
links:
  - {a: a, b: b, metric: 0, te_metric: 2, reverse_metric: 3, reverse_te_metric: 4, delay: 1.5ms, bandwidth: 10G, admin_groups: [0, 4, red],
     srlgs: [9, 2, 9], a_addr: 10.0.0.1/30, b_addr: 10.0.0.2, a_sid: 24001, b_sid: 24002, a_srv6_sid: "fd00:1::b", state: down}
`)
	addr := netip.MustParseAddr
	nodes := []Node{
		{Name: "a", RouterID: addr("192.0.2.1"), Addresses: []netip.Addr{addr("127.0.0.2")}, SID: 16001, SRGB: 16000, SRv6SID: addr("fd00:1::"), Position: &Position{1.5, -2}},
		{Name: "b", RouterID: addr("10.0.0.3"), State: Drained}, // the first address that is free
	}
	link := Link{A: End{Addr: addr("10.0.0.1"), SID: 24001, SRv6SID: addr("fd00:1::b")}, B: End{Node: 1, Addr: addr("10.0.0.2"), SID: 24002},
		TEMetric: 2, ReverseMetric: 3, ReverseTEMetric: 4, Delay: 1500, Bandwidth: 1e10, AdminGroups: 0x13, SRLGs: []uint32{2, 9}, State: Down}
	if !reflect.DeepEqual(topo.nodes, nodes) || !reflect.DeepEqual(topo.links, []Link{link}) {
		t.Errorf("got %+v and %+v", topo.nodes, topo.links)
	}
}

func TestWhatIsAssumedIsSaid(t *testing.T) {
	topo := mustParse(t, `graph [ node [ id 1 label "x" lat 0 lon 0 ] node [ id 2 label "x" lat 0 lon 1 ] node [ id 3 label "a`+"\x1b"+`[0m" ] node [ id 4 ]
		edge [ source 1 target 2 ] edge [ source 2 target 1 dist 10 ] edge [ source 3 target 4 cost 2 ] ]`)
	said := strings.Join(topo.Origin().Assumed, "\n")
	for _, want := range []string{"2 nodes have a duplicate label", "1 node has no label", "2 links have no metric", "2 links have no delay:",
		"1 link has no delay, length", "4 nodes have no router ID", "2 parallel links have no interface addresses"} {
		if !strings.Contains(said, want) {
			t.Errorf("%q is missing from:\n%s", want, said)
		}
	}
	// A degree of the equator is 111.2 km.
	if got := fmt.Sprintln(topo.LinkName(1), topo.LinkName(2), topo.links[0].Delay, topo.links[1].Delay); got != "x_2--x_1#2 a [0m--node_4 556 50\n" {
		t.Errorf("got %s", got)
	}
}

func TestAOneWayLinkOfATEDIsDown(t *testing.T) {
	topo := mustParse(t, `[{"routerId": "192.0.2.1", "links": [{"remote": {"routerId": "192.0.2.2"}}]}, {"routerId": "192.0.2.2", "links": []}]`)
	if topo.links[0].State != Down || topo.nodes[1].RouterID.String() != "192.0.2.2" {
		t.Errorf("got %+v and %+v", topo.nodes, topo.links)
	}
}

var mistakes = map[string]string{
	"":                                      "f: there are no nodes in it",
	"just some words":                       "f:1: unknown topology format",
	"version: 2\nareas: []":                 "f:1: this file has format version 2",
	"nodes:\n- name: a\n- name: a":          `f:3: node "a" was already given on line 2`,
	"nodes:\n- name: a\n- sid: 16001":       "f:3: a node has no name",
	"nodes:\n- name: \"a\\e[2J\"":           `f:2: node name "a\x1b[2J" holds a control character`,
	"nodes:\n- name: K\xf6ln":               "f:2: this is not UTF-8",
	"nodes:\n- name: a\n  router_id: 1.2.3": `f:3: router_id: "1.2.3" is not an address`,
	"nodes:\n- {name: a, sid: 5}":           "f:2: node a: SID 5 is not a label from 16",
	"nodes:\n- {name: a, latitude: 5}":      "f:2: a position needs",
	"nodes: [{name: a, router_id: '::1'},\n  {name: b, router_id: '::1'}]":  "f:2: nodes a and b both have address ::1",
	"nodes: [{name: a, sid: 16},\n  {name: b, sid: 16}]":                    "f:2: nodes a and b both have SID 16",
	"nodes: [{name: ams}]\nlinks:\n- {a: ams, b: asm}":                      `f:3: this link names node "asm", which is not among the nodes; did you mean "ams"?`,
	"nodes: [{name: a}]\nlinks:\n- {a: a}":                                  "f:3: this link does not name both its nodes",
	"nodes: [{name: a}]\nlinks:\n- {a: a, b: a, metric: -1}":                "f:3: metric: expected a whole number from 0",
	"nodes: [{name: a}]\nlinks:\n- {a: a, b: a, srlg: 1}":                   `f:3: unknown key "srlg"; did you mean "srlgs"?`,
	"nodes: [{name: a}]\nlinks:\n- {a: a, b: a, bandwidth: 5 MB/s}":         `f:3: bandwidth: "5 MB/s" is not a bandwidth in bits`,
	"nodes: [{name: a}]\nlinks:\n- {a: a, b: a, admin_groups: [32]}":        "f:3: admin_groups: a list holds names, or bit numbers",
	"nodes: [{name: a}]\nlinks:\n- {a: a, b: a, delay: soon}":               `f:3: delay: "soon" is not a delay`,
	"nodes: [{name: a}, {name: b}]\nlinks:\n- {a: a, b: b, a_sid: 2000000}": "f:3: adjacency SID 2000000 is above",
	"nodes:\n- {name: a, state: off}":                                       `f:2: state: "off" is not up, drained or down`,
	"graph [ node [ id 1 ] ]\ngraph [ ]":                                    "f:2: a second graph starts here",
	"graph [ node [ id 1 ]\nedge [ source 1 target 1 srlg duct ] ]":         `f:2: SRLG "duct" is not a whole number`,
	"graph [\nnode [ id 1 ]":                                                "f:1: the bracket opened here is never closed",
	"graph [\nnode [ id 1\nnode [ id 2 ] ]":                                 "f:3: this node starts inside another entry",
	"graph [\nnode [ label \"a ] ]":                                         "f:2: the quote opened here is never closed",
	"graph [\nnode [ label \"a\" ] ]":                                       "f:2: this node has no id",
	"graph [ node [ id 1 ]\nedge [ source 1 target 2 ] ]":                   `f:2: this link names node "2"`,
	"graph [ node [ id 1 ]\nedge [ source 1 target 1 weight NaN ] ]":        `f:2: weight "NaN" is not a number`,
	"graph [" + strings.Repeat(" a [", 99):                                  "f:1: nested deeper than the limit",
	"<html>":                                                                "f:1: this XML is not GraphML",
	"<graphml>\n<graph>\n</graphml>":                                        "f:3: not valid XML",
	"<graphml>" + strings.Repeat("<a>", 99):                                 "f:1: nested deeper than the limit",
	"<graphml><graph><node id='a'/>\n<edge source='a'/></graph></graphml>":  "f:2: this link does not name both",
	"NODES (\n a\n)\nLINKS (\n L1 ( a )\n)":                                 "f:5: a link is written",
	"NODES (\n a\n":                                                         "f:1: the section opened here is never closed",
	"topology:\n  nodes: {a: }\n  links:\n  - endpoints: ['a:e1']":          "f:4: a link needs two endpoints",
}

func TestMistakesNameTheFileLineAndCause(t *testing.T) {
	for text, want := range mistakes {
		if _, err := Parse("f", []byte(text)); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%.70q: %v, want %s", text, err, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, text := range oneLink {
		f.Add([]byte(text))
	}
	for text := range mistakes {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		topo, err := Parse("f", data)
		if err != nil {
			if !strings.HasPrefix(err.Error(), "f:") {
				t.Errorf("the error does not name the file: %v", err)
			}
			return
		}
		var back Topology
		if data, err = topo.MarshalJSON(); err == nil {
			err = back.UnmarshalJSON(data)
		}
		if err != nil || !sameNetwork(topo, &back) || back.Census() != topo.Census() {
			t.Errorf("it loads, but does not cross JSON: %v", err)
		}
	})
}

func TestBandwidthReadsAndPrints(t *testing.T) {
	for text, want := range map[string]string{"0": "0 b/s", "20M": "20 Mb/s", "1.5 Gbps": "1.5 Gb/s", "999999990": "1 Gb/s", "64 kbit/s": "64 kb/s",
		"1e16": "10000 Tb/s", "100Mb": "100 Mb/s", "100MB": "", "100 MB/s": "", "-1": "", "fast": "", "NaN": "", "": ""} {
		bits, err := ParseBandwidth(text)
		if (err != nil) != (want == "") || err == nil && FormatBandwidth(bits) != want {
			t.Errorf("%q reads as %v (%v) and prints as %q", text, bits, err, FormatBandwidth(bits))
		}
	}
}

func TestTheTwoDirectionsOfAnEdgeBecomeOneLink(t *testing.T) {
	topo := mustParse(t, `graph [ directed 1 node [ id 1 ] node [ id 2 ] node [ id 3 ]
		edge [ source 1 target 2 metric 10 te_metric 5 delay "1ms" bandwidth "10G" srlg 7 srlg 3 ]
		edge [ source 2 target 1 metric 30 delay 1500 bandwidth "1G" srlgs "3,4" ]
		edge [ source 2 target 3 metric 1 delay 1 ] ]`)
	l := topo.Link(0)
	got := fmt.Sprint(l.Cost(IGP, 0), l.Cost(IGP, 1), l.Cost(TE, 0), l.Cost(TE, 1), l.Delay, l.Bandwidth, l.SRLGs)
	if want := "10 30 5 30 1500 1e+09 [3 4 7]"; got != want || len(topo.links) != 2 {
		t.Errorf("got %s in %d links, want %s", got, len(topo.links), want)
	}
	if said := strings.Join(topo.origin.Assumed, " "); !strings.Contains(said, "1 link has only one direction") {
		t.Errorf("assumed: %s", said)
	}
}

func TestAContainerlabLinkListsTheAddressesOfItsEnds(t *testing.T) {
	l := mustParse(t, `topology: {nodes: {a: , b: }, links: [{endpoints: ['a:e1', 'b:e1'], ipv4: [10.9.0.0/31, 10.9.0.1/31], ipv6: ['fd00::a/64']}]}`).Link(0)
	if got := fmt.Sprint(l.A.Addr, l.A.Addr6, l.B.Addr, l.B.Addr6.IsValid()); got != "10.9.0.0 fd00::a 10.9.0.1 false" {
		t.Error(got)
	}
}

func TestAdminGroupsOutsideBracketsAreAMask(t *testing.T) {
	topo := mustParse(t, "nodes: [{name: a}, {name: b}]\nlinks: [{a: a, b: b, admin_groups: 5}, {a: a, b: b, admin_groups: [5]}]")
	if mask, bit := topo.Link(0).AdminGroups, topo.Link(1).AdminGroups; mask != 5 || bit != 1<<5 {
		t.Errorf("got %#x and %#x", mask, bit)
	}
}

func TestAMaskWithLeadingZerosIsDecimal(t *testing.T) {
	for text, want := range map[string]uint32{"010": 10, "5": 5, "0X10": 16, "0b101": 5, "4294967295": 1<<32 - 1} {
		if got, err := ParseMask(text); got != want || err != nil {
			t.Errorf("%q: got %d, %v; want %d", text, got, err, want)
		}
	}
	for _, text := range []string{"", "-1", "red", "4294967296"} {
		if _, err := ParseMask(text); err == nil {
			t.Errorf("%q was taken for a mask", text)
		}
	}
}
