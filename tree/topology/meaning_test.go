package topology

import (
	"fmt"
	"net/netip"
	"reflect"
	"strings"
	"testing"
)

func assumed(t *Topology) string { return strings.Join(t.Origin().Assumed, "\n") }

func TestANodeNamedByAnAddressHasThatAddress(t *testing.T) {
	for _, text := range []string{
		"nodes: [{name: x}, {name: 10.0.0.2}, {name: 10.0.0.1}, {name: '2001:db8::1'}]",
		`graph [ node [ id 0 label "x" ] node [ id 1 label "10.0.0.2" ] node [ id "10.0.0.1" ] node [ id 3 label "2001:db8::1" ] ]`,
		"topology: {nodes: {\nx: ,\n10.0.0.2: ,\n10.0.0.1: ,\n'2001:db8::1': }}",
	} {
		var ids []netip.Addr
		for _, n := range mustParse(t, text).Nodes() {
			ids = append(ids, n.RouterID)
		}
		if got := fmt.Sprint(ids); got != "[10.0.0.3 10.0.0.2 10.0.0.1 2001:db8::1]" {
			t.Errorf("%s: %s", text, got)
		}
	}
	topo := mustParse(t, "nodes: [{name: x}, {name: 10.0.0.1, router_id: 192.0.2.1}, {name: 192.0.2.1}]")
	if got := topo.NameOf(netip.MustParseAddr("10.0.0.1")); got != "10.0.0.1" || topo.Node(0).RouterID.String() != "10.0.0.2" ||
		!strings.Contains(assumed(topo), "1 node has a name that is another node's address") {
		t.Errorf("got %+v, and %s", topo.Nodes(), assumed(topo))
	}
}

func TestOneCableListedTwiceIsOneLink(t *testing.T) {
	const nodes, ab, ba = "nodes: [{name: a, router_id: 1.0.0.1}, {name: b, router_id: 1.0.0.2}]\nlinks:\n",
		"- {a: a, b: b, a_addr: 10.1.1.1, b_addr: 10.1.1.2, ", "- {a: b, b: a, a_addr: 10.1.1.2/30, b_addr: 10.1.1.1, "
	for links, want := range map[string]string{
		ab + "metric: 5, a_sid: 21, srlgs: [1]}\n" + ba + "metric: 7, a_sid: 22, srlgs: [2], state: down}": "1 5 7 21 22 [1 2] down",
		ab + "metric: 5, b_sid: 22}\n" + ba + "b_sid: 21}":                                                 "1 5 5 21 22 [] up",
		ab + "}\n" + ba + "metric: 7}":                                                                     "1 7 7 0 0 [] up",
		ab + "metric: 5}\n" + ab + "a_sid: 21}":                                                            "1 5 5 21 0 [] up",
		"- {a: a, b: b}\n- {a: b, b: a}":                                                                   "2 1 1 0 0 [] up",
		ab + "}\n- {a: b, b: a, a_addr: 10.1.2.2, b_addr: 10.1.2.1}":                                       "2 1 1 0 0 [] up",
		strings.Repeat("- {a: a, b: b, a_addr: 1.0.0.1, b_addr: 1.0.0.2}\n", 2):                            "2 1 1 0 0 [] up", // unnumbered
	} {
		topo := mustParse(t, nodes+links)
		l := topo.Link(0)
		if got := fmt.Sprint(len(topo.links), l.Cost(IGP, 0), l.Cost(IGP, 1), l.A.SID, l.B.SID, l.SRLGs, " ", l.State); got != want {
			t.Errorf("%s:\ngot %s, want %s", links, got, want)
		}
		if isSaid := strings.Contains(assumed(topo), "the same cable"); isSaid != (len(topo.links) == 1) || topo.Origin().LinkEntries != 2 {
			t.Errorf("%s: assumed %s", links, assumed(topo))
		}
	}
}

func TestABandwidthOfZeroCarriesNothing(t *testing.T) {
	for _, text := range []string{
		"nodes: [{name: a}, {name: b}]\nlinks: [{a: a, b: b, bandwidth: 0 Mb/s}, {a: a, b: b}]",
		"graph [ node [ id 0 ] node [ id 1 ] edge [ source 0 target 1 bandwidth 0.0 ] edge [ source 0 target 1 ] ]",
	} {
		topo := mustParse(t, text)
		for _, topo := range []*Topology{topo, mustParse(t, string(topo.File()))} {
			empty, unlimited := topo.Link(0), topo.Link(1)
			if empty.State != Drained || FormatBandwidth(empty.Bandwidth) != "0 b/s" || empty.Capacity(1) == 0 || unlimited.Bandwidth != 0 || unlimited.State != Up {
				t.Errorf("%s: got %+v", text, topo.links)
			}
		}
	}
}

// ownKeys has every key of our format, with its value in YAML, in GML and in GraphML, as NetworkX writes those.
var ownKeys = map[string][][4]string{
	"node": {
		{"router_id", "192.0.2.1"}, {"description", "x"}, {"sid", "16001"}, {"srgb", "16000"}, {"srv6_sid", "fd00::1"}, {"latitude", "1.5"}, {"longitude", "2"},
		{"state", "down"}, {"msd", "9"}, {"overload", "true", "1", "True"},
		{"addresses", "[10.9.9.9]", `"_networkx_list_start" addresses "10.9.9.9"`, "['10.9.9.9']"},
		{"srgb_ranges", "[{first: 16000, size: 10}, {first: 17000, size: 5}]", "[ first 16000 size 10 ] srgb_ranges [ first 17000 size 5 ]",
			"[{'first': 16000, 'size': 10}, {'first': 17000, 'size': 5}]"},
	},
	"edge": {
		{"description", "x"}, {"metric", "5"}, {"te_metric", "6"}, {"reverse_metric", "7"}, {"reverse_te_metric", "8"}, {"delay", "2ms"}, {"reverse_delay", "3ms"},
		{"bandwidth", "10000000000.0"}, {"reverse_bandwidth", "1G"}, {"reverse_admin_groups", "0x10"}, {"state", "Drained"}, {"lan", "red"},
		{"a_addr", "10.1.0.0/31"}, {"b_addr", "10.1.0.1"}, {"a_addr6", "fd01::"}, {"b_addr6", "fd01::1"}, {"a_interface_id", "3"}, {"b_interface_id", "4"},
		{"a_sid", "24001"}, {"b_sid", "24002"}, {"a_srv6_sid", "fd02::1"}, {"b_srv6_sid", "fd02::2"},
		{"admin_groups", "[2, gold]", `2 admin_groups "gold"`, "(2, 'gold')"},
		{"srlgs", "[7]", `"_networkx_list_start" srlgs 7`, "[7]"},
		{"a_other_sids", "[24003, 24004]", "24003 a_other_sids 24004", "24003 24004"},
		{"b_other_sids", "[24005]", "24005", "24005"},
	},
}

func TestGraphFormatsTakeAllOurKeys(t *testing.T) {
	var native, gml, graphML = map[string]string{}, map[string]string{}, map[string]string{}
	for kind, keys := range ownKeys {
		for _, k := range keys {
			if k[2] == "" {
				k[1], k[2], k[3] = `"`+k[1]+`"`, `"`+k[1]+`"`, k[1]
			}
			native[kind] += fmt.Sprintf(", %s: %s", k[0], k[1])
			gml[kind] += fmt.Sprintf(" %s %s", k[0], k[2])
			graphML[kind] += fmt.Sprintf("<data key=%q>%s</data>", k[0], k[3])
		}
	}
	for kind, fields := range map[string]reflect.Type{"node": reflect.TypeFor[nativeNode](), "edge": reflect.TypeFor[nativeLink]()} {
		for field := range fields.Fields() {
			if key := field.Tag.Get("yaml"); len(key) > 1 && key != "name" && !strings.Contains(native[kind], " "+key+":") {
				t.Errorf("ownKeys lacks %s", key)
			}
		}
	}
	want := mustParse(t, "nodes: [{name: a"+native["node"]+"}, {name: b}]\nlinks: [{a: a, b: b"+native["edge"]+"}]")
	for _, text := range []string{
		`graph [ node [ id "a"` + gml["node"] + ` ] node [ id "b" ] edge [ source "a" target "b"` + gml["edge"] + " ] ]",
		`<graphml><graph><node id="a">` + graphML["node"] + `</node><node id="b"/><edge source="a" target="b">` + graphML["edge"] + "</edge></graph></graphml>",
	} {
		got := mustParse(t, text)
		got.nodes[0].FileID, got.nodes[1].FileID = "", ""
		if !sameNetwork(got, want) || got.Origin().Ignored != nil {
			t.Errorf("%s: ignored %v\ngot  %+v %+v\nwant %+v %+v", got.Origin().Format, got.Origin().Ignored, got.nodes, got.links, want.nodes, want.links)
		}
	}
}

func TestKeysThatAreIgnoredAreCounted(t *testing.T) {
	for text, want := range map[string]string{
		`Creator "x" graph [ name "n" node [ id 1 state "Ohio" graphics [ x 1 ] lat 500 lon 1 ] node [ id 2 ] edge [ source 1 target 2 cost 2 weight 3 srlgs "[]" ] ]`: "" +
			"creator in the file (1)|graphics in nodes (1)|lat in nodes (1)|lon in nodes (1)|name in the graph (1)|" +
			"state with a value that pcepcon cannot use in nodes (1)|weight in edges (1)",
		`<graphml><key id="c" for="edge" attr.name="Capacity"><default>1</default></key><graph><data key="y">1</data><node id="a"/>
		<edge source="a" target="a" weight="5"/><edge source="a" target="a"/></graph></graphml>`: "capacity in edges (2)|weight= in edges (1)|y in the graph (1)",
		"graph [ node [ id 1 sid 16001 ] node [ id 2 sid 16001 ] ]": "sid in nodes (2)",
		"name: x\ntopology:\n  nodes: {a: {kind: linux, mgmt-ipv4: soon}}\n  links: [{endpoints: ['a:1', 'a:2'], mtu: 9000}]": "" +
			"an address that cannot be read in nodes (1)|kind in nodes (1)|mtu in links (1)|name in the file (1)",
		"NODES (\n a\n)\nDEMANDS (\n D1 ( a a ) 1 1 UNLIMITED\n)": "lines in DEMANDS (1)",
		`[{"routerID": "1", "asn": 1, "links": [{"remoteNode": "1", "up": true, "metrics": [{"type": "HOP", "value": 1}]}]}]`: "" +
			"asn in nodes (1)|the type HOP in metrics (1)|up in links (1)",
	} {
		if got := strings.Join(mustParse(t, text).Origin().Ignored, "|"); got != want {
			t.Errorf("%s:\ngot  %s\nwant %s", text, got, want)
		}
	}
}

func TestContainerlabVariables(t *testing.T) {
	t.Setenv("SITE", "ams")
	t.Setenv("EMPTY", "")
	topo := mustParse(t, `topology:
  nodes:
    ${SITE:=lab}-a: {mgmt-ipv4: "${NO_NET:-172.20.20}.11", image: "$NO_IMAGE"}
    $SITE-b${EMPTY-x}${EMPTY:-y}${SITE:+z}${NO_MORE+w}:
    ${NO_NAME:-${SITE}}-$$c:
  links:
    - endpoints: [${SITE}-a:e1, "ams-byz:e1"]
`)
	if got := fmt.Sprintln(topo.LinkName(0), topo.nodes[0].Addresses, topo.nodes[2].Name); got != "ams-a--ams-byz [172.20.20.11] ams-$c\n" {
		t.Error(got)
	}
	for _, want := range []string{"from the environment: EMPTY, SITE.", "defaults: EMPTY, NO_MORE, NO_NAME, NO_NET.", "stay as written: NO_IMAGE."} {
		if !strings.Contains(assumed(topo), want) {
			t.Errorf("%q is missing from:\n%s", want, assumed(topo))
		}
	}
}

func TestFilesThatNeedAnotherStepSayWhich(t *testing.T) {
	for text, want := range map[string]string{
		"topology:\n  nodes:\n{{- range $i := seq 1 3 }}\n    r{{ $i }}:\n{{- end }}\n":                "f:3: this is a template",
		"topology:\n  nodes:\n    r{{ .id }}:\n":                                                       "f:3: this is a template",
		"nodes:\n{% for n in names %}\n- name: {{ n }}\n{% endfor %}\n":                                "f:2: this is a template",
		"nodes:\n- {name: a, router_id: '{{ id }}'}\n":                                                 "f:2: this is a template",
		"defaults: {device: eos}\nnodes:\n  r1:\n  r2:\n":                                              "f: this is a netlab file; run 'netlab create",
		"nodes: [r1, r2]\nlinks: [r1-r2]":                                                              "f: this is a netlab file",
		"nodes:\n  - name: a\n\tsid: 16001\n    srgb: 16000\n  - name: b\n    sid: 16002\n    typo: 1": `f:7: unknown key "typo"`,
		"topology:\n  nodes:\n    r1:\n\tkind: linux\n      image: x\n    r2:\n":                       "f:4: this line is indented with a tab",
		"topology:\n  nodes: {a: }\n  links:\n  - endpoints: ['a:1', '${NO_PEER}:1']":                  "these variables are not set: NO_PEER",
	} {
		if topo, err := Parse("f", []byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: %v, %v, want %s", text, topo, err, want)
		}
	}
}

func TestAStrayTabThatStillParsesIsNamed(t *testing.T) {
	if got := assumed(mustParse(t, "topology:\n  nodes:\n    r1:\n\tkind: linux\n    r2:\n")); !strings.Contains(got, "Line 4 is indented with a tab") {
		t.Error(got)
	}
}
