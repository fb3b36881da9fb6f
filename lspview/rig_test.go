package lspview

import (
	"fmt"
	"net/netip"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pcepcon/pcepcon/lspview/internal/network"
	"github.com/pcepcon/pcepcon/tree"
	"github.com/pcepcon/pcepcon/tree/topology"
)

// backbone is a small network: each link is "a b" with an optional SRLG.
var backbone = []string{
	"ams fra", "ams lon 17", "ams par", "fra muc", "muc vie", "muc zrh", "zrh mil", "lon dub",
	"par mad", "mad lis", "lon par", "fra par 17", "par zrh", "dub lis", "mil mad",
}

func newTopology(t testing.TB, links []string) *topology.Topology {
	t.Helper()
	var nodes []topology.Node
	var all []topology.Link
	end := func(name string) topology.End {
		i := slices.IndexFunc(nodes, func(n topology.Node) bool { return n.Name == name })
		if i < 0 {
			i = len(nodes)
			nodes = append(nodes, topology.Node{Name: name, RouterID: netip.AddrFrom4([4]byte{192, 0, 2, byte(i + 1)}), SID: uint32(16001 + i)})
		}
		return topology.End{Node: topology.NodeID(i), Addr: netip.AddrFrom4([4]byte{10, byte(len(all)), 0, byte(i + 1)})}
	}
	for _, text := range links {
		words := strings.Fields(text)
		link := topology.Link{A: end(words[0]), B: end(words[1]), Metric: 1}
		if slices.Contains(words, "lan") {
			link.LAN = "red"
		} else if len(words) > 2 {
			link.SRLGs = []uint32{17}
		}
		all = append(all, link)
	}
	return must(topology.New(nodes, all))
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// rig is a store on a clock that the test moves. Names resolve through the
// backbone even when the store is not given it.
type rig struct {
	*Store
	t     testing.TB
	topo  *topology.Topology
	clock time.Time
}

func newRig(t testing.TB, opts Options) *rig {
	opts.Replay = true
	r := &rig{Store: New(opts), t: t, topo: newTopology(t, backbone), clock: time.Date(2026, 3, 1, 14, 0, 0, 0, time.Local)}
	r.SetTopology(r.topo)
	return r
}

func (r *rig) pass(d time.Duration) {
	r.clock = r.clock.Add(d)
	r.Advance(r.clock)
}

func (r *rig) addr(name string) netip.Addr { return must(tree.ParseAddr(name, r.topo.Names())) }

func (r *rig) path(hops string) tree.Path {
	if hops == "" {
		return nil
	}
	return must(tree.ParsePath(strings.ReplaceAll(hops, " ", ","), r.topo.Names()))
}

// leaf reports a leaf at the end of a path.
func (r *rig) leaf(status Status, hops string) LeafReport {
	path := r.path(hops)
	return LeafReport{Address: path.End(), Status: status, Intended: path}
}

func (r *rig) leaves(paths ...string) (all []LeafReport) {
	for _, hops := range paths {
		all = append(all, r.leaf(Up, hops))
	}
	return all
}

// fallen reports leaves as RFC 8623 §6.6.2 does: down, with no path.
func (r *rig) fallen(names ...string) (all []LeafReport) {
	for _, name := range names {
		all = append(all, LeafReport{Address: r.addr(name), Status: Down})
	}
	return all
}

func (r *rig) pruned(names ...string) []LeafReport {
	all := r.fallen(names...)
	for i := range all {
		all[i].Remove = true
	}
	return all
}

var everything = Capabilities{Stateful: true, Update: true, Initiate: true, P2MPReport: true, P2MPUpdate: true, P2MPInitiate: true}

// peer is one connection of a router.
type peer struct {
	*Feed
	rig *rig
	pcc PCC
}

// open starts a session that is not yet in sync.
func (r *rig) open(name string, o Opened) *peer {
	addr := r.addr(name)
	p := &peer{rig: r, pcc: PCC(addr.String())}
	p.Feed = r.Connect(r.clock, p.pcc, netip.AddrPortFrom(addr, 40000), netip.MustParseAddrPort("192.0.2.100:4189"))
	if o.At, o.Local.Capabilities = r.clock, everything; !o.Peer.Capabilities.Stateful {
		o.Peer.Capabilities = everything
	}
	p.Up(o)
	return p
}

// connect starts a session and syncs the reports.
func (r *rig) connect(name string, reports ...testReport) *peer {
	p := r.open(name, Opened{})
	for _, report := range reports {
		report.Sync = true
		p.send(report)
	}
	p.EndOfSync(r.clock, 0, 0)
	return p
}

func (p *peer) log(kind MessageType, sent bool, subjects ...Subject) MessageID {
	return p.Log(&Traffic{At: p.rig.clock, Sent: sent, Raw: []byte{0x20, byte(kind), 0, 4}, Subjects: subjects})
}

func (p *peer) try(r testReport) (Receipt, error) {
	r.At, r.Message = p.rig.clock, p.log(msgReport, false, Subject{PLSPID: r.PLSPID, SRPID: r.SRPID})
	return p.Report((*Report)(&r))
}

func (p *peer) send(r testReport) Receipt {
	p.rig.t.Helper()
	receipt, err := p.try(r)
	if err != nil {
		p.rig.t.Fatal(err)
	}
	return receipt
}

func (p *peer) ask(a Ask) RequestID {
	a.At, a.PCC = p.rig.clock, p.pcc
	id := p.rig.Track(a)
	p.log(msgUpdate, true, Subject{PLSPID: a.PLSPID, SRPID: a.SRPID})
	return id
}

func (r *rig) p2p(id uint32, name, hops string) testReport {
	path := r.path(hops)
	return testReport{PLSPID: id, Name: name, Status: Up, Delegated: true, AdminUp: true, Intended: path, Destination: path.End()}
}

func p2mp(id uint32, name string, leaves []LeafReport) testReport {
	return testReport{PLSPID: id, Name: name, Status: Up, Delegated: true, AdminUp: true, P2MP: true, Leaves: leaves}
}

// sports is a tree from ams with a bud, a branch and a chain.
func (r *rig) sports() testReport {
	return p2mp(1, "tv-sports", r.leaves("fra muc vie", "fra muc zrh mil", "lon", "lon dub", "par mad", "par mad lis"))
}

// testReport is a Report with methods that vary it.
type testReport Report

func (r testReport) with(change func(*testReport)) testReport {
	change(&r)
	return r
}

func (r testReport) answering(srpID uint32) testReport {
	return r.with(func(r *testReport) { r.SRPID = srpID })
}
func (r testReport) being(status Status) testReport {
	return r.with(func(r *testReport) { r.Status = status })
}
func (r testReport) removed() testReport { return r.with(func(r *testReport) { r.Remove = true }) }
func (r testReport) instance(id uint16) testReport {
	return r.with(func(r *testReport) { r.Identifiers.LSPID = id })
}

func (r *rig) lsp(name string) LSPDetail {
	return must(r.LSP(r.t.Context(), LSPQuery{Ref: Ref{Name: name}}))
}
func (r *rig) summary() Summary { return must(r.Summary(r.t.Context())) }
func (r *rig) request(id RequestID) Request {
	return must(r.Request(r.t.Context(), RequestQuery{ID: id}))
}

func (r *rig) names(w Window) string {
	var names []string
	for _, row := range must(r.LSPs(r.t.Context(), w)).Rows {
		names = append(names, row.Name)
	}
	return strings.Join(names, " ")
}

func (r *rig) describe(path tree.Path) string {
	return network.Network{Topology: r.topo}.Describe(path)
}

// leafStates gives, say, "lon:up dub:down".
func (r *rig) leafStates(name string) string {
	var states []string
	for _, leaf := range r.lsp(name).Leaves {
		state := fmt.Sprintf("%s:%s", r.topo.NameOf(leaf.Address), leaf.Status)
		if leaf.Pending != nil {
			state += "+" + string(leaf.Pending.Op)
		}
		states = append(states, state)
	}
	slices.Sort(states)
	return strings.Join(states, " ")
}

func equal[T any](t testing.TB, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got\n%+v\nwant\n%+v", got, want)
	}
}

func contains(t testing.TB, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("no %q in\n%s", part, text)
		}
	}
}

func lacks(t testing.TB, text, part string) {
	t.Helper()
	if strings.Contains(text, part) {
		t.Errorf("%q in\n%s", part, text)
	}
}
