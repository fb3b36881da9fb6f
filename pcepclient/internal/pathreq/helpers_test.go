package pathreq

import (
	"fmt"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/internal/assoc"
	"github.com/pcepcon/pcepcon/pcepclient/internal/hops"
	"github.com/pcepcon/pcepcon/pcepclient/wire"
	"github.com/pcepcon/pcepcon/tree"
	"github.com/pcepcon/pcepcon/tree/topology"
)

// ladder has the links of RFC 8800 figure 4, with attributes of our own.
const ladder = `
nodes:
  - {name: R1, router_id: 192.0.2.1, sid: 16001}
  - {name: R2, router_id: 192.0.2.2, sid: 16002}
  - {name: R3, router_id: 192.0.2.3, sid: 16003}
  - {name: R4, router_id: 192.0.2.4, sid: 16004}
  - {name: R5, router_id: 192.0.2.5, sid: 16005}
  - {name: R6, router_id: 192.0.2.6, sid: 16006}
  - {name: PE1, router_id: 192.0.2.11, sid: 16011}
  - {name: PE2, router_id: 192.0.2.12, sid: 16012}
  - {name: PE3, router_id: 192.0.2.13, sid: 16013}
  - {name: PE4, router_id: 192.0.2.14, sid: 16014}
  - {name: island, router_id: 192.0.2.99}
links:
  - {a: PE1, b: R1, metric: 1}
  - {a: R1, b: R2, metric: 10, a_sid: 24012}
  - {a: R2, b: PE2, metric: 1}
  - {a: R1, b: R3, metric: 1, bandwidth: 1G, admin_groups: 4, srlgs: [7], a_addr: 10.0.13.1, b_addr: 10.0.13.3}
  - {a: R2, b: R4, metric: 1}
  - {a: PE3, b: R3, metric: 1}
  - {a: R3, b: R4, metric: 1}
  - {a: R4, b: PE4, metric: 1}
  - {a: PE3, b: R5, metric: 1}
  - {a: R3, b: R5, metric: 1}
  - {a: R5, b: R6, metric: 10}
  - {a: R6, b: PE4, metric: 1}
`

// bench is a PCE with one router's session.
type bench struct {
	PCE
	t     *testing.T
	store *lspview.Store
	feed  *lspview.Feed
}

func newBench(t *testing.T) *bench {
	topo, err := topology.Parse("ladder", []byte(ladder))
	if err != nil {
		t.Fatal(err)
	}
	end := lspview.End{Capabilities: lspview.Capabilities{
		Stateful: true, P2MPCompute: true, P2MPReport: true, MSD: 4,
		SetupTypes: []lspview.SetupType{lspview.RSVPTE, lspview.SRMPLS}, AssociationTypes: []uint16{lspview.DisjointType},
	}}
	b := &bench{t: t, store: lspview.New(lspview.Options{})}
	b.store.SetTopology(topo)
	b.feed = b.store.Connect(time.Now(), "192.0.2.11", netip.MustParseAddrPort("192.0.2.11:4189"), netip.AddrPort{})
	b.feed.Up(lspview.Opened{At: time.Now(), Local: end, Peer: end})
	b.PCE = PCE{Database: b.store, Topology: topo}
	if b.Session, err = b.store.Session(t.Context(), "192.0.2.11"); err != nil {
		t.Fatal(err)
	}
	return b
}

func (b *bench) addr(name string) netip.Addr {
	addr, err := tree.ParseAddr(name, b.Topology.Names())
	if err != nil {
		b.t.Fatal(err)
	}
	return addr
}

func (b *bench) path(names string) (path tree.Path) {
	for name := range strings.FieldsSeq(names) {
		name, loose := strings.CutPrefix(name, "~")
		path = append(path, tree.Address(b.addr(name)).WithLoose(loose))
	}
	return path
}

func (b *bench) markDown(name string) {
	node, _ := b.Topology.NodeAt(b.addr(name))
	b.Topology = b.Topology.WithNodeState(node, topology.Down)
}

func (b *bench) request(id uint32, from, to string) wire.Entry {
	return wire.Entry{RP: &wire.RP{RequestID: id}, EndPoints: &wire.EndPoints{Source: b.addr(from), Destination: b.addr(to)}}
}

// leaves takes LEAF or LEAF=HOP HOP..., the hops being its recorded path.
func (b *bench) leaves(t wire.LeafType, leaves ...string) wire.LeafGroup {
	g := wire.LeafGroup{Type: t, Source: b.addr("PE1")}
	for _, leaf := range leaves {
		name, path, recorded := strings.Cut(leaf, "=")
		if g.Leaves = append(g.Leaves, b.addr(name)); recorded {
			g.Actual = append(g.Actual, hops.Route(wire.RRO, b.path(path)))
		}
	}
	return g
}

func treeRequest(flags wire.RPFlags, groups ...wire.LeafGroup) wire.Entry {
	return wire.Entry{RP: &wire.RP{RequestID: 1, Flags: wire.RPP2MP | flags}, Groups: groups}
}

func (b *bench) report(r lspview.Report) {
	r.At, r.Name = time.Now(), fmt.Sprint("lsp", r.PLSPID)
	if _, err := b.feed.Report(&r); err != nil {
		b.t.Fatal(err)
	}
}

func membershipOf(d lspview.Disjointness, shortest bool) lspview.Association {
	key := lspview.GroupKey{Type: lspview.DisjointType, ID: 1, Source: netip.MustParseAddr("192.0.2.100")}
	return lspview.Association{GroupKey: key, Disjointness: d, Shortest: shortest}
}

// member reports a point-to-point LSP in the group.
func (b *bench) member(id uint32, from, to, path string, delegated bool, m lspview.Association) {
	b.report(lspview.Report{
		PLSPID: id, Delegated: delegated, Source: b.addr(from), Destination: b.addr(to), Intended: b.path(path),
		Associations: []lspview.Association{m},
	})
}

func joining(e wire.Entry, m lspview.Association) wire.Entry {
	e.Associations = []*wire.Association{assoc.Object(m)}
	return e
}

// overWire returns a message as its receiver sees it.
func (b *bench) overWire(m *wire.Message) *wire.Message {
	raw, err := m.Encode()
	if err == nil {
		m, err = wire.Decode(raw)
	}
	if err != nil {
		b.t.Fatal(err)
	}
	return m
}

func (b *bench) ask(sets []wire.SyncSet, requests ...wire.Entry) []Response {
	m := b.overWire(wire.NewSyncRequest(sets, requests...))
	return b.Answer(b.t.Context(), m.SyncSets(), m.Entries())
}

func (b *bench) expect(request wire.Entry, want string) {
	b.t.Helper()
	b.expectAll(b.ask(nil, request), want)
}

func (b *bench) expectAll(responses []Response, want string) {
	b.t.Helper()
	var got []string
	for _, r := range responses {
		got = append(got, b.words(b.overWire(r.Messages[0])))
	}
	if got := strings.Join(got, " | "); got != want {
		b.t.Errorf("\n got %s\nwant %s", got, want)
	}
}

func (b *bench) words(m *wire.Message) string {
	var parts []string
	add := func(format string, args ...any) { parts = append(parts, fmt.Sprintf(format, args...)) }
	for _, object := range m.Objects {
		switch o := object.(type) {
		case *wire.PCEPError:
			add("error %d/%d", o.Error.Type(), o.Error.Value())
			if missing := wire.Find[*wire.RequestMissing](o.TLVs); missing != nil {
				add("missing %d", missing.RequestID)
			}
		case *wire.P2MPEndPoints:
			add("type %d %s", o.LeafType, b.names(o.Leaves))
		case *wire.Unreachable:
			add("unreachable %s", b.names(o.Leaves))
		case *wire.Route:
			add("%s", strings.TrimSpace(o.Kind.String()+" "+b.hopNames(hops.Path(o))))
		case *wire.NoPath:
			if add("NO-PATH"); len(o.TLVs) > 0 {
				add("%#x", uint32(wire.Find[*wire.NoPathVector](o.TLVs).Reasons))
			}
		case *wire.LSP:
			add("LSP %d", o.PLSPID)
		case *wire.Metric:
			add("%s=%v", o.Type, o.Value)
		case *wire.Objective:
			add("%s", o.Function)
		case *wire.Association:
			if add("group %d", o.ID); len(o.TLVs) > 1 {
				add("met %#x", uint32(wire.Find[*wire.DisjointStatus](o.TLVs).Flags))
			}
		}
	}
	return strings.Join(parts, "; ")
}

func (b *bench) names(addrs []netip.Addr) string {
	var path tree.Path
	for _, addr := range addrs {
		path = append(path, tree.Address(addr))
	}
	return b.hopNames(path)
}

func (b *bench) hopNames(path tree.Path) string {
	var names []string
	for _, hop := range path {
		if hop == tree.Address(hop.Addr()) {
			names = append(names, b.Topology.NameOf(hop.Addr()))
		} else {
			names = append(names, hop.String())
		}
	}
	return strings.Join(names, " ")
}
