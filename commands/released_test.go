//go:build unix

package commands

import (
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"net/netip"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/pcepcon/pcepcon/commands/internal/config"
	"github.com/pcepcon/pcepcon/pcepclient"
	"github.com/pcepcon/pcepcon/pcepclient/wire"
	"github.com/pcepcon/pcepcon/tree/topology"
)

// releasedDir holds files as the released commits wrote or accepted them.
const releasedDir = "testdata/released"

func TestReleasedFiles(t *testing.T) {
	params := scriptParams(t, releasedDir)
	setup := params.Setup
	params.Setup = func(env *testscript.Env) error {
		return errors.Join(setup(env), os.CopyFS(env.WorkDir, os.DirFS(releasedDir)))
	}
	params.Cmds["holds"], params.Cmds["lsps"] = cmdHolds, cmdLSPs
	testscript.Run(t, params)
}

// cmdLSPs is "lsps ARG...". It prints what "pcepcon ARG... show lsp" says of each LSP, by name.
func cmdLSPs(ts *testscript.TestScript, _ bool, args []string) {
	show := func(what ...string) []byte {
		out, err := command(ts, slices.Concat(args, []string{"show"}, what, []string{"--json"})).Output()
		ts.Check(err)
		return out
	}
	var lsps []struct{ Name string }
	ts.Check(json.Unmarshal(show("lsps"), &lsps))
	slices.SortFunc(lsps, func(a, b struct{ Name string }) int { return strings.Compare(a.Name, b.Name) })
	for _, lsp := range lsps {
		fmt.Fprintf(ts.Stdout(), "%s", show("lsp", lsp.Name))
	}
}

// cmdHolds is "holds FILE": the last output has all that the JSON file has, and perhaps more keys.
// An output of several documents counts as a list of them.
func cmdHolds(ts *testscript.TestScript, _ bool, args []string) {
	var want any
	ts.Check(json.Unmarshal([]byte(ts.ReadFile(args[0])), &want))
	var documents []any
	for decoder := json.NewDecoder(strings.NewReader(ts.ReadFile("stdout"))); decoder.More(); {
		var document any
		ts.Check(decoder.Decode(&document))
		documents = append(documents, document)
	}
	var got any = documents
	if len(documents) == 1 {
		got = documents[0]
	}
	ts.Check(checkHolds(args[0], got, want))
}

func checkHolds(path string, got, want any) (err error) {
	gotObject, _ := got.(map[string]any)
	gotList, _ := got.([]any)
	if object, ok := want.(map[string]any); ok && gotObject != nil {
		for key, value := range object {
			err = errors.Join(err, checkHolds(path+"."+key, gotObject[key], value))
		}
	} else if list, ok := want.([]any); ok && gotList != nil && len(list) == len(gotList) {
		for i, value := range list {
			err = errors.Join(err, checkHolds(fmt.Sprint(path, ".", i), gotList[i], value))
		}
	} else if !reflect.DeepEqual(got, want) {
		err = fmt.Errorf("%s is %v, want %v", path, got, want)
	}
	return err
}

func TestReleasedConfiguration(t *testing.T) {
	beside := func(name string) string { return filepath.Join(releasedDir, name) }
	peers := func(prefix string) pcepclient.Peers { return pcepclient.Peers(netip.MustParsePrefix(prefix)) }
	number := func(n uint8) *uint8 { return &n }
	yes, no := new(true), new(false)
	want := config.Config{
		Path:   beside("config.yaml"),
		Listen: []config.ListenAddress{"192.0.2.100:4189", "[2001:db8::100]:4190"},
		Allow:  []pcepclient.Peers{peers("192.0.2.0/24"), peers("198.51.100.7/32")},

		Topology: beside("topology.yaml"), Record: beside("run.pcapng"), Socket: beside("control.sock"), StateDir: beside("state"),
		ReadOnly: true, Auto: true, EntityID: "pce-1", GroupIDs: pcepclient.IDRange{First: 100, Last: 200},
		Defaults: pcepclient.Settings{
			Keepalive: number(10), DeadTimer: number(50), MinPeerKeepalive: 5, MaxPeerKeepalive: 60,
			AllowTreeRequests: no, Lenient: yes, Compress: no, MaxMessage: 4096,
			Capabilities: pcepclient.Capabilities{
				Stateful: yes, Update: yes, Initiate: no, P2MPCompute: no, P2MPReport: yes, P2MPUpdate: yes, P2MPInitiate: no,
				DBVersion: yes, DeltaSync: no, TriggeredResync: yes, TriggeredSync: no, SRMPLS: yes, SRv6: no, SRPolicy: no, Disjoint: yes,
			},
		},
		Routers: []pcepclient.Router{
			{Address: peers("198.51.100.0/24"), Settings: pcepclient.Settings{Encoding: "standard", MD5KeyEnv: "EDGE_KEY"}},
			{Address: peers("198.51.100.7/32"), Settings: pcepclient.Settings{Encoding: "cisco", MD5KeyFile: "keys/core7"}},
			{Address: peers("203.0.113.9/32"), Dial: true, Port: 4190, Source: netip.MustParseAddr("192.0.2.100"),
				Settings: pcepclient.Settings{Encoding: "frr"}},
			{Address: peers("2001:db8:1::/48"), Settings: pcepclient.Settings{Encoding: "junos-legacy", TLS: &pcepclient.TLS{
				Cert: "pce.pem", Key: "pce.key", CA: "ca.pem", PeerName: "edge.example", Fingerprints: []string{"00:11"}, Optional: true,
			}}},
			{Address: peers("192.0.2.2/32"), Settings: pcepclient.Settings{Numbers: &wire.Dialect{
				Preset: "initiated-p2mp-03", S2LSClass: 250, AssociationClass: 251, P2MPIPv4TLV: 65520, P2MPIPv6TLV: 65521,
				DisjointType: 200, DisjointnessTLV: 65522, RelaxedTLV: 65523,
				CapabilityN: number(20), CapabilityM: number(19), CapabilityP: number(18), LSPN: number(2), LSPF: number(3), LSPE: number(1),
				NotDisjoint: number(4), DisjointUnsupported: number(5),
				Errors: map[wire.ErrorCode]wire.ErrorCode{wire.NewErrorCode(26, 6): wire.NewErrorCode(5, 200)},
			}}},
		},
		Timeouts: config.Timeouts{Request: 20 * time.Second, Stale: 6 * time.Minute,
			Timeouts: pcepclient.Timeouts{Sync: 11 * time.Minute, Fragment: 40 * time.Second}},
		Limits: config.Limits{Sessions: 500, LSPs: 10_000, Leaves: 20_000, TreeLeaves: 3000, Groups: 40, GroupMembers: 5, PathRequests: 60,
			RequestLeaves: 700, LSPBytes: 1e9, ReassemblyBytes: 2 << 20, LogBytes: 64 << 10, FileBytes: 3 << 20, ReplayBytes: 4096},
		Log:     config.Log{Level: slog.LevelWarn, Format: "json"},
		Console: config.Console{Theme: "light", ASCII: true, NoMouse: true},
	}
	if got, err := config.Load(want.Path); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got  %+v, %v\nwant %+v", got, err, want)
	}
}

func TestReleasedTopology(t *testing.T) {
	type end = topology.End
	addr := netip.MustParseAddr
	nodes := []topology.Node{
		{Name: "ams", RouterID: addr("192.0.2.1"), SID: 16001, SRGB: 16000, SRv6SID: addr("2001:db8:1::"),
			Addresses: []netip.Addr{addr("203.0.113.1"), addr("2001:db8::1")}, Position: &topology.Position{Latitude: 52.37, Longitude: 4.9}},
		{Name: "Köln", RouterID: addr("192.0.2.2"), SID: 16002, SRGB: 16000, SRv6SID: addr("2001:db8:2::")},
		{Name: "par", RouterID: addr("192.0.2.3"), SID: 16003, SRGB: 16000, SRv6SID: addr("2001:db8:3::")},
		{Name: "zrh", RouterID: addr("192.0.2.4"), SID: 16004, SRGB: 16000, SRv6SID: addr("2001:db8:4::")},
		{Name: "mil", RouterID: addr("192.0.2.5"), SID: 16005, SRGB: 16000, SRv6SID: addr("2001:db8:5::")},
		{Name: "192.0.2.6", RouterID: addr("192.0.2.6"), State: topology.Drained},
	}
	links := []topology.Link{
		{
			A:      end{Node: 0, Addr: addr("198.51.100.0"), SID: 24001, SRv6SID: addr("2001:db8:1::e1")},
			B:      end{Node: 1, Addr: addr("198.51.100.1"), SID: 24002, SRv6SID: addr("2001:db8:2::e1")},
			Metric: 10, TEMetric: 11, ReverseMetric: 12, ReverseTEMetric: 13, Delay: 1500, Bandwidth: 100e9, AdminGroups: 0x11, SRLGs: []uint32{3, 7},
		},
		{A: end{Node: 0}, B: end{Node: 2}, Metric: 20, Delay: 4000, Bandwidth: 10e9, AdminGroups: 0x5},
		{A: end{Node: 1}, B: end{Node: 3}, Metric: 10, AdminGroups: 0x3, SRLGs: []uint32{9}},
		{A: end{Node: 2}, B: end{Node: 3}, Metric: 25, AdminGroups: 0x1},
		{A: end{Node: 2}, B: end{Node: 4}, Metric: 30, AdminGroups: 0x1},
		{A: end{Node: 3}, B: end{Node: 4}, Metric: 10, AdminGroups: 0x1},
		{A: end{Node: 4, Addr: addr("198.18.0.0")}, B: end{Node: 5, Addr: addr("198.18.0.1")}, Metric: 1, State: topology.Drained},
		{A: end{Node: 4, Addr: addr("198.18.0.2")}, B: end{Node: 5, Addr: addr("198.18.0.3")}, Metric: 5, State: topology.Down},
	}
	got, err := topology.Load(filepath.Join(releasedDir, "topology.yaml"))
	if err != nil {
		t.Fatal(err)
	}
	if !reflect.DeepEqual(got.Nodes(), nodes) || !reflect.DeepEqual(got.Links(), links) {
		t.Errorf("got  %+v\n%+v\nwant %+v\n%+v", got.Nodes(), got.Links(), nodes, links)
	}
}
