package bgpls

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"net/netip"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/pcepcon/pcepcon/lspview"
	. "github.com/pcepcon/pcepcon/pcepclient/internal/bgpbuild"
	"github.com/pcepcon/pcepcon/tree"
	"github.com/pcepcon/pcepcon/tree/topology"
)

type failer interface {
	Helper()
	Fatal(args ...any)
	Errorf(format string, args ...any)
}

// rig is a feed on a clock that moves a second with each step.
type rig struct {
	*Feed
	t   failer
	now time.Time
}

func newRig(t failer, file string) *rig {
	store := lspview.New(lspview.Options{Replay: true})
	var parsed *topology.Topology
	if file != "" {
		var err error
		if parsed, err = topology.Parse("file.yaml", []byte(file)); err != nil {
			t.Fatal(err)
		}
	}
	return &rig{Feed: New(store, parsed), t: t, now: time.Date(2026, 3, 1, 12, 0, 0, 0, time.Local)}
}

func (r *rig) connect(addr string) *Session {
	s := r.Connect(netip.MustParseAddrPort(addr+":179"), netip.MustParseAddrPort("192.0.2.100:5000"), "")
	s.Note(Open(65000, 90), false)
	s.Established(r.now)
	return s
}

// send takes a step, in which a peer sends some UPDATEs.
func (r *rig) send(s *Session, updates ...[]byte) *topology.Topology {
	r.t.Helper()
	r.now = r.now.Add(time.Second)
	for _, update := range updates {
		if refusal := s.Update(update, r.now); refusal != nil {
			r.t.Fatal(refusal)
		}
	}
	if err := r.Publish(r.now); err != nil {
		r.t.Fatal(err)
	}
	return r.store.Topology()
}

func learn(t failer, updates ...[]byte) *topology.Topology {
	t.Helper()
	r := newRig(t, "")
	return r.send(r.connect("192.0.2.250"), updates...)
}

func equal[T any](t failer, what string, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("%s:\n got %v\nwant %v", what, got, want)
	}
}

func contains(t failer, what, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%s lacks %q:\n%s", what, part, text)
		}
	}
}

// links lists the links in order, each with its state unless that is up.
func links(t *topology.Topology) string {
	var names []string
	for id, l := range t.Links() {
		names = append(names, strings.TrimSuffix(t.LinkName(topology.LinkID(id))+":"+l.State.String(), ":up"))
	}
	return strings.Join(names, " ")
}

func routers(numbers ...int) (updates [][]byte) {
	for _, n := range numbers {
		updates = append(updates, Router(n)...)
	}
	return updates
}

func linkIDs(near, far int) []byte { return TLV(258, U32(near), U32(far)) }

func TestWhatIsLearnedOfALink(t *testing.T) {
	application := func(mask byte, tlvs ...[]byte) []byte {
		return TLV(1122, []byte{4, 0, 0, 0, mask, 0, 0, 0}, slices.Concat(tlvs...))
	}
	endX := func(algorithm byte, sid string) []byte {
		return TLV(1106, U16(57), []byte{0, algorithm, 0, 0}, IP(sid))
	}
	for name, c := range map[string]struct {
		out, back [][]byte
		want      string
	}{
		"each direction has its own values": {
			[][]byte{Metric(10), TLV(1092, U32(7)), TLV(1114, []byte{0x80}, U24(900)), TLV(1089, Rate(100e9)), TLV(1088, U32(3)), TLV(1096, U32(9), U32(5))},
			[][]byte{Metric(30), TLV(1115, U32(400), U32(800)), TLV(1089, Rate(10e9)), TLV(1090, Rate(8e9)), TLV(1096, U32(5), U32(4e9))},
			"metric: 10, reverse_metric: 30, te_metric: 7, reverse_te_metric: 30, delay: 900, reverse_delay: 400, bandwidth: 100G, reverse_bandwidth: 8G, " +
				"admin_groups: 0x3, reverse_admin_groups: 0x0, srlgs: [5, 9, 4000000000],"},
		"metrics of one and two bytes": {[][]byte{TLV(1095, []byte{0xca})}, [][]byte{TLV(1095, U16(300))}, "metric: 10, reverse_metric: 300,"},
		"the unprotected IPv4 SID comes first": {
			[][]byte{Metric(1), AdjacencySID(0xb0, 31), AdjacencySID(0x70, 32), AdjacencySID(0x30, 33)}, nil, "a_sid: 33, a_other_sids: [32, 31]"},
		"an End.X SID of algorithm 0": {[][]byte{Metric(1), endX(128, "fc00::80"), endX(0, "fc00::1")}, nil, `a_srv6_sid: "fc00::1"`},
		"SR Policy's values before Flexible Algorithm's": {
			[][]byte{Metric(1), application(0x10, TLV(1092, U32(3)), TLV(1114, U32(50))), application(0x40, TLV(1092, U32(2)))}, nil,
			"te_metric: 2, reverse_te_metric: 1, delay: 50,"},
		"the top level before an application's": {[][]byte{application(0x40, TLV(1092, U32(2))), TLV(1092, U32(9)), Metric(9)}, nil, "te_metric: 9, a_addr"},
		"extended groups":                       {[][]byte{Metric(1), TLV(1173, U32(6), U32(1))}, [][]byte{TLV(1088, U32(6))}, "admin_groups: 0x6, a_addr"},
		"an overrun discards the whole attribute": {
			[][]byte{Metric(77), TLV(1092, U32(5)), {4, 0x47, 0, 9, 1}}, [][]byte{Metric(20)}, "metric: 20, a_addr"},
		"a wrong length costs only its TLV": {[][]byte{TLV(1092, make([]byte, 8)), TLV(9999, U32(1)), Metric(77)}, nil, "metric: 77, a_addr"},
		"a bandwidth that is no number":     {[][]byte{Metric(1), TLV(1089, U32(0x7fc00000))}, nil, "metric: 1, a_addr"},
	} {
		learned := learn(t, append(routers(1, 2), Announce(Numbered(1, 2), c.out...), Announce(Numbered(2, 1), c.back...))...)
		contains(t, name, string(learned.File()), c.want)
		again, err := topology.Parse("saved.yaml", learned.File())
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		equal(t, name+", saved and read", again.Links(), learned.Links())
	}
}

func TestDirectionsArePaired(t *testing.T) {
	local := func(addr string) []byte { return TLV(259, IP(addr)) }
	six := func(near, far string) []byte {
		return slices.Concat(TLV(261, IP(near)), TLV(262, IP(far)), TLV(263, U16(2)))
	}
	l1, l2 := Level1, Level2
	for name, c := range map[string]struct {
		nlris [][]byte
		want  string
	}{
		"one direction":             {[][]byte{Numbered(1, 2)}, ""},
		"addresses that clash":      {[][]byte{Numbered(1, 2), l2.Link(2, 1, local("198.18.99.2"), TLV(260, IP("198.18.99.1")))}, ""},
		"a direction in each level": {[][]byte{l1.Link(1, 2), l2.Link(2, 1)}, ""},
		"no descriptors":            {[][]byte{l2.Link(1, 2), l2.Link(2, 1)}, "r1--r2"},
		"both levels":               {[][]byte{l1.Link(1, 2, linkIDs(1, 2)), l1.Link(2, 1, linkIDs(2, 1)), l2.Link(1, 2, linkIDs(1, 2)), l2.Link(2, 1, linkIDs(2, 1))}, "r1--r2"},
		"two topologies":            {[][]byte{l2.Link(1, 2, six("2001:db8::1", "2001:db8::2")), l2.Link(2, 1, six("2001:db8::2", "2001:db8::1")), Numbered(1, 2), Numbered(2, 1)}, "r1--r2"},
		"unnumbered parallel":       {[][]byte{l2.Link(1, 2, linkIDs(1, 5)), l2.Link(1, 2, linkIDs(2, 6)), l2.Link(2, 1, linkIDs(6, 2)), l2.Link(2, 1, linkIDs(5, 1))}, "r1--r2#1 r1--r2#2"},
		"one of two is one-way":     {[][]byte{l2.Link(1, 2, linkIDs(1, 5)), l2.Link(1, 2, linkIDs(2, 6)), l2.Link(2, 1, linkIDs(6, 2))}, "r1--r2"},
		"parallel with only their own addresses": {[][]byte{l2.Link(1, 2, local("10.0.0.1")), l2.Link(2, 1, local("10.0.0.6")),
			l2.Link(1, 2, local("10.0.0.5")), l2.Link(2, 1, local("10.0.0.2"))}, "r1--r2#1 r1--r2#2"},
		"a LAN of two":                        {[][]byte{l2.Link(1, -1), l2.Link(-1, 1), l2.Link(2, -1), l2.Link(-1, 2)}, "r1--r2"},
		"a LAN of three":                      {[][]byte{l2.Link(1, -1), l2.Link(-1, 1), l2.Link(2, -1), l2.Link(-1, 2), l2.Link(3, -1), l2.Link(-1, 3)}, "r1--r2 r1--r3 r2--r3"},
		"a router that its LAN does not list": {[][]byte{l2.Link(1, -1), l2.Link(-1, 1), l2.Link(2, -1), l2.Link(-1, 2), l2.Link(3, -1)}, "r1--r2"},
		"OSPF areas, beside IS-IS": {[][]byte{OSPF(0).Node(1), OSPF(0).Node(2), OSPF(1).Node(2), OSPF(1).Node(3),
			OSPF(0).Link(1, 2), OSPF(0).Link(2, 1), OSPF(1).Link(2, 3), OSPF(1).Link(3, 2)}, "r1--r2 r2--r3"},
	} {
		updates := routers(1, 2, 3)
		for _, nlri := range c.nlris {
			updates = append(updates, Announce(nlri, Metric(10)))
		}
		learned := learn(t, updates...)
		equal(t, name, links(learned), c.want)
		equal(t, name+": nodes", len(learned.Nodes()), 3)
	}
}

func TestPathsNameUnnumberedLinksAndCrossLANs(t *testing.T) {
	updates := append(routers(1, 2, 3, 4),
		Announce(slices.Concat(Level2.Link(1, 2, linkIDs(1, 5)), Level2.Link(2, 1, linkIDs(5, 1))), Metric(10)),
		Announce(slices.Concat(Level2.Link(1, 2, linkIDs(2, 6)), Level2.Link(2, 1, linkIDs(6, 2))), Metric(10)))
	for n := 2; n <= 4; n++ {
		sid := func(to int) []byte { return TLV(1100, []byte{0x30, 0, 0, 0}, Level2.ID(to), U24(15000+10*n+to)) }
		updates = append(updates, Announce(Level2.Link(-2, n), Metric(0)),
			Announce(Level2.Link(n, -2, TLV(259, IP(fmt.Sprint("198.18.0.", n)))), Metric(n), sid(2), sid(3), sid(4)))
	}
	learned := learn(t, updates...)
	equal(t, "links", links(learned), "r1--r2#1 r1--r2#2 r2--r3 r2--r4 r3--r4")
	route := topology.Route{Nodes: []topology.NodeID{0, 1, 3}, Links: []topology.LinkID{1, 3}}
	resolved, err := learned.Resolve(0, learned.Hops(route))
	equal(t, fmt.Sprint("the route of ", learned.Hops(route), err), resolved, route)
	resolved, _ = learned.Resolve(3, tree.Path{tree.SRLabel(15043)})
	equal(t, "a LAN adjacency SID", resolved.Links, []topology.LinkID{4})
	equal(t, "the metric from r4", learned.Link(4).Cost(topology.IGP, 3), 4)
	other := topology.Route{Nodes: []topology.NodeID{1, 2}, Links: []topology.LinkID{2}}
	equal(t, "links of one LAN are shared", learned.Shared([]topology.Route{route}, []topology.Route{other}).Links, []topology.LinkID{3})
}

func TestANewDesignatedRouterKeepsTheLinks(t *testing.T) {
	lan := func(dis int) (nlris [][]byte) {
		for n := 1; n <= 3; n++ {
			nlris = append(nlris, Level2.Link(n, -dis, TLV(259, IP(fmt.Sprint("198.18.0.", n)))), Level2.Link(-dis, n))
		}
		return nlris
	}
	r := newRig(t, "")
	s := r.connect("192.0.2.250")
	r.send(s, append(routers(1, 2, 3), Announce(slices.Concat(lan(1)...), Metric(10)))...)
	equal(t, "links", links(r.send(s, Announce(slices.Concat(lan(2)...), Metric(10)), Withdraw(lan(1)...))), "r1--r2 r1--r3 r2--r3")
	equal(t, "one leaves", links(r.send(s, Withdraw(Level2.Link(-2, 3)))), "r1--r2 r1--r3:down r2--r3:down")
}

func TestNodes(t *testing.T) {
	name := func(text string) []byte { return TLV(1026, []byte(text)) }
	learned := learn(t,
		Announce(Level2.Node(1), name("a\x1b[2J\xff\x00"), TLV(1029, IP("2001:db8::1")), TLV(1028, IP("192.0.2.1")), SRGB(16000, 100, 20000, 100), TLV(266, []byte{2, 3, 1, 9})),
		Announce(Level2.Host(1, "192.0.2.1"), PrefixSID(0x40, 101)),
		Announce(Level2.Host(1, "192.0.2.77"), PrefixSID(0xc0, 77)), // It is leaked from another level.
		Announce(Level2.Node(2), name("twin"), TLV(1028, IP("192.0.2.2")), SRGB(30000, 8000), TLV(1024, []byte{0x80})),
		Announce(Level2.Node(3), name("twin"), TLV(1028, IP("192.0.2.2")), SRGB(16000, 10)),
		Announce(Level2.Host(3, "192.0.2.3"), PrefixSID(0x40, 10)),
		Announce(slices.Concat(Numbered(1, 2), Numbered(2, 1)), Metric(1)))
	contains(t, "the nodes", string(learned.File()),
		`name: "a�[2J�", router_id: 192.0.2.1, addresses: ["2001:db8::1"], sid: 20001,`, "msd: 9}", `name: "twin", router_id: 192.0.2.2,`, "overload: true", `name: "twin_0000.0000.0003"`)
	contains(t, "the conflicts", strings.Join(learned.Origin().Conflicts, "\n"), "Two nodes are called twin", "both have address 192.0.2.2", "SID 10, for which its SRGB has no label")
	equal(t, "an overloaded node", learned.Node(1).State, topology.Drained)
	segments, err := learned.Segments(topology.Route{Nodes: []topology.NodeID{1, 0}, Links: []topology.LinkID{0}})
	equal(t, fmt.Sprint("the label in another SRGB ", err), segments, tree.Path{tree.SRLabel(30101)})
}

func TestSegmentsAvoidAnOverloadedNode(t *testing.T) {
	learned := learn(t, append(Square(), Announce(Level2.Node(2), TLV(1026, []byte("r2")), TLV(1024, []byte{0x80})))...)
	route, _ := learned.Resolve(0, tree.Path{tree.SRLabel(16004)})
	equal(t, "nodes", route.Nodes, []topology.NodeID{0, 2, 3})

	// Three ways would tie, but for the overload of r2.
	learned = learn(t, slices.Concat(Square(), Router(5), Both(1, 2, 20), Both(1, 5, 20), Both(5, 4, 10), [][]byte{Announce(Level2.Node(2), TLV(1024, []byte{0x80}))})...)
	routes, _ := learned.ResolveAll(0, tree.Path{tree.SRLabel(16004)})
	equal(t, "equal-cost routes", len(routes), 2)
}

func TestWithdrawalsOnASegmentList(t *testing.T) {
	r := newRig(t, "")
	s := r.connect("192.0.2.250")
	r.send(s, append(Square(), Both(1, 3, 10)...)...) // The ways by r2 and by r3 tie.
	on := func(path ...tree.Hop) string {
		return fmt.Sprint(r.store.Topology().WithdrawnOn(0, path))
	}
	r.send(s, Withdraw(Numbered(2, 4)))
	equal(t, "one of its equal-cost routes", on(tree.SRLabel(16004)), "[1] false")
	equal(t, "an adjacency", on(tree.SRLabel(16002), tree.SRLabel(15004)), "[1] true")
	equal(t, "elsewhere", on(tree.SRLabel(16003)), "[] false")
	r.now = r.now.Add(time.Hour)
	r.send(s, Withdraw(Numbered(2, 3)))
	equal(t, "the detour of an earlier failure", on(tree.SRLabel(16002), tree.SRLabel(16004)), "[4 1] false")
	r.send(s, Withdraw(Numbered(3, 4)))
	equal(t, "no way is left", on(tree.SRLabel(16004)), "[3 1] true")
}

const wholeSquare = "r1--r2 r2--r4 r1--r3 r3--r4 r2--r3"

func (r *rig) mark(link topology.LinkID, state topology.State) {
	r.store.UpdateTopology(r.now, func(old *topology.Topology) *topology.Topology { return old.WithLinkState(link, state) })
}

func (r *rig) history(t *testing.T, name string) (texts []string) {
	history, err := r.store.History(t.Context(), lspview.HistoryQuery{LSP: lspview.Ref{Name: name}})
	if err != nil {
		t.Fatal(err)
	}
	for _, e := range history.Events {
		texts = append(texts, e.At.Format("04:05 ")+e.Text)
	}
	return texts
}

func TestALinkKeepsItsPlaceItsMarkAndItsHistory(t *testing.T) {
	r := newRig(t, "")
	s := r.connect("192.0.2.250")
	first := r.send(s, Square()...)
	equal(t, "an UPDATE that changes nothing", r.send(s, Announce(Numbered(1, 2), Metric(10), AdjacencySID(0x30, 15002), TLV(1091, make([]byte, 32)))) == first, true)
	r.mark(1, topology.Drained)
	withdrawn := r.send(s, Withdraw(Numbered(4, 2)))
	equal(t, "one direction is withdrawn", links(withdrawn), "r1--r2 r2--r4:down r1--r3 r3--r4 r2--r3")
	equal(t, "the indexes are reused", withdrawn.SameIDs(first), true)
	r.mark(1, topology.Up)
	equal(t, "a mark cannot bring it up", r.store.Topology().Link(1).State, topology.Down)
	r.mark(1, topology.Drained)
	equal(t, "it returns, and the network grows", links(r.send(s, slices.Concat(Router(5), Both(4, 5, 1), Both(2, 4, 77))...)),
		"r1--r2 r2--r4:drained r1--r3 r3--r4 r2--r3 r4--r5")
	r.send(s, append([][]byte{Withdraw(Numbered(2, 4))}, Both(2, 4, 77)...)...)
	equal(t, "history", r.history(t, "r4--r2"), []string{
		"00:01 r2--r4 is added", "00:02 r2--r4 is marked drained", "00:03 r2--r4 is withdrawn by the IGP", "00:03 r2--r4 is marked up", "00:03 r2--r4 is marked drained",
		"00:04 r2--r4 is advertised again, and has metric 77 instead of 10", "00:05 r2--r4 is withdrawn by the IGP", "00:05 r2--r4 is advertised again"})

	gone := r.send(s, Withdraw(Numbered(4, 5), Numbered(5, 4), Level2.Node(5), Level2.Host(5, "192.0.2.5")))
	equal(t, "a withdrawn node", fmt.Sprint(gone.Node(4).Name, " ", gone.Node(4).State), "r5 down")
	r.Forget(r.now)
	forgotten := r.send(s)
	equal(t, "after Forget", fmt.Sprint(len(forgotten.Nodes()), " ", links(forgotten)), "4 r1--r2 r2--r4:drained r1--r3 r3--r4 r2--r3")
}

func TestALostFeedIsStaleUntilItsTableIsBack(t *testing.T) {
	withoutOneLink := slices.Concat(routers(1, 2, 3, 4), Both(1, 2, 10), Both(1, 3, 20), Both(3, 4, 10), Both(2, 3, 15))
	for _, next := range []string{"192.0.2.250", "192.0.2.251"} {
		for _, endOfRIB := range []bool{true, false} {
			r := newRig(t, "")
			s := r.connect("192.0.2.250")
			r.send(s, Square()...)
			s.End(r.now, "gone")
			lost := r.now
			equal(t, "stale since", r.send(s).Origin().Stale, lost)

			s = r.connect(next)
			equal(t, "an empty table proves nothing", links(r.send(s, Withdraw())), wholeSquare)
			equal(t, "nor does part of one", links(r.send(s, withoutOneLink...)), wholeSquare)
			if endOfRIB {
				r.send(s, Withdraw())
			} else {
				r.now = r.now.Add(quietTime)
			}
			whole := r.send(s)
			equal(t, "the whole table", links(whole), "r1--r2 r2--r4:down r1--r3 r3--r4 r2--r3")
			equal(t, "no longer stale", whole.Origin().Stale, time.Time{})
		}
	}
}

func TestSeveralPeersFeedOneTopology(t *testing.T) {
	r := newRig(t, "")
	a, b := r.connect("192.0.2.250"), r.connect("192.0.2.251")
	r.send(a, Square()...)
	equal(t, "both have it", links(r.send(b, Square()...)), wholeSquare)
	equal(t, "one withdraws a link", links(r.send(a, Withdraw(Numbered(1, 2)))), wholeSquare)
	a.End(r.now, "gone")
	equal(t, "the other has all that the lost one had", r.send(b).Origin().Stale, time.Time{})
	equal(t, "the other withdraws it too", r.send(b, Withdraw(Numbered(1, 2))).Link(0).State, topology.Down)

	c := r.connect("192.0.2.252")
	r.send(c, slices.Concat(Router(5), Router(6), Both(5, 6, 1))...)
	c.End(r.now, "gone")
	part := r.send(b, Withdraw())
	equal(t, "what only a lost peer knew stays", fmt.Sprint(part.Link(5).State, " ", part.Origin().Stale.IsZero()), "up false")
}

func TestAFileSuppliesWhatTheFeedLacks(t *testing.T) {
	r := newRig(t, `
nodes:
  - {name: ams, router_id: 192.0.2.1, latitude: 52, longitude: 5}
  - {name: lon, router_id: 192.0.2.2, sid: 16099}
  - {name: R3}
  - {name: planned}
links:
  - {a: lon, b: ams, metric: 99, srlgs: [7], delay: 3ms}
  - {a: ams, b: R3, srlgs: [8]}`)
	s := r.connect("192.0.2.250")
	equal(t, "the file serves until the feed has a node", links(r.send(s)), "lon--ams ams--R3")
	r.mark(0, topology.Drained)
	learned := r.send(s, slices.Concat([][]byte{Announce(Level2.Node(1), TLV(1028, IP("192.0.2.1")))}, routers(2, 3), Both(1, 2, 10), Both(2, 3, 10))...)
	equal(t, "links", links(learned), "ams--r2:drained r2--r3")
	contains(t, "the topology", string(learned.File()), `name: "ams", router_id: 192.0.2.1, latitude: 52, longitude: 5`, "metric: 10, delay: 3000, srlgs: [7]")
	equal(t, "conflicts", learned.Origin().Conflicts, []string{
		"r2 has the name r2 in the feed, and lon in the file: the feed's value is used.",
		"r2 has SID 16002 in the feed, and 16099 in the file: the feed's value is used.",
		"The file has node planned, and the feed does not: not used.",
		"The file has link ams--R3, and the feed does not: not used.",
		"The feed has link r2--r3, and the file does not.",
		"ams--r2 has metric 10 in the feed, and 99 in the file: the feed's value is used."})
}

// Whatever the order of the changes, the links that are up are those that the final table alone gives.
func TestUpdatesAddUpToTheTable(t *testing.T) {
	var nlris [][]byte
	for a := 1; a <= 3; a++ {
		nlris = append(nlris, Level2.Link(a, -1, TLV(259, IP(fmt.Sprint("198.18.0.", a)))), Level2.Link(-1, a))
		for b := 1; b <= 3; b++ {
			if a != b {
				nlris = append(nlris, Numbered(a, b), Level2.Link(a, b, TLV(259, []byte{10, 0, byte(a * b), byte(a)}), TLV(260, []byte{10, 0, byte(a * b), byte(b)})))
			}
		}
	}
	up := func(t *topology.Topology) (all []string) {
		for _, l := range t.Links() {
			if l.State == topology.Up {
				all = append(all, fmt.Sprint(l.A, l.B, l.Metric, l.ReverseMetric))
			}
		}
		slices.Sort(all)
		return all
	}
	rapid.Check(t, func(t *rapid.T) {
		r := newRig(t, "")
		s := r.connect("192.0.2.250")
		before, table := r.send(s, routers(1, 2, 3)...), make([][]byte, len(nlris))
		for range 60 {
			i, metric := rapid.IntRange(0, len(nlris)-1).Draw(t, "link"), rapid.IntRange(0, 4).Draw(t, "metric")
			update := Announce(nlris[i], Metric(metric))
			table[i] = update
			if metric == 0 {
				update, table[i] = Withdraw(nlris[i]), nil
			}
			now := r.send(s, update)
			for id, l := range before.Links() {
				equal(t, "the interface of a link's ID", now.Links()[id].A.Addr, l.A.Addr)
			}
			before = now
		}
		final := slices.DeleteFunc(table, func(update []byte) bool { return update == nil })
		equal(t, "links", up(before), up(learn(t, append(routers(1, 2, 3), final...)...)))
	})
}

func TestFilesOfMessages(t *testing.T) {
	messages := slices.Concat([][]byte{Open(65000, 90), Keepalive()}, Square(), [][]byte{Withdraw(Numbered(2, 4))})
	var lines []string
	for _, m := range messages {
		lines = append(lines, hex.EncodeToString(m))
	}
	raw := slices.Concat(messages...)
	for name, data := range map[string]string{
		"a message a line": strings.Join(lines, "\n"), "upper case with CRLF": strings.ToUpper(strings.Join(lines, "\r\n")),
		"raw bytes": string(raw), "a hex dump": hex.Dump(raw), "cut short": string(raw) + string(Router(9)[0][:30]),
	} {
		learned, err := ReadFile("feed", []byte(data))
		if err != nil {
			t.Errorf("%s: %v", name, err)
			continue
		}
		equal(t, name, links(learned), "r1--r2 r2--r4:down r1--r3 r3--r4 r2--r3")
		equal(t, name+": something is said to be skipped", len(learned.Origin().Assumed) > 1, name == "cut short")
	}
}

// No UPDATE may crash the receiver, or leave it with a topology that cannot be built, used or saved.
func FuzzUpdates(f *testing.F) {
	body := func(updates ...[]byte) (joined []byte) {
		for _, u := range updates {
			joined = append(joined, u[16:]...)
		}
		return joined
	}
	f.Add(body(Square()...))
	f.Add(body(Announce(slices.Concat(OSPF(1).Link(1, -1), OSPF(1).Link(-1, 1), OSPF(1).Link(2, -1), OSPF(1).Link(-1, 2)), TLV(1100, make([]byte, 11))), Withdraw(OSPF(1).Link(1, -1))))
	f.Add(body(Announce(Numbered(1, 2), TLV(1122, U32(0), TLV(1096, U32(1))), TLV(1106, make([]byte, 21), []byte{1})), Announce(OSPF(0).Node(1)), Withdraw()))
	f.Fuzz(func(t *testing.T, data []byte) {
		r := newRig(t, "{nodes: [{name: r1, sid: 16002, addresses: [192.0.2.3]}, {name: r2}], links: [{a: r1, b: r2, a_addr: 198.18.24.2}]}")
		s := r.connect("192.0.2.250")
		r.send(s, Square()...)
		for len(data) >= 3 {
			length := min(max(int(data[0])<<8|int(data[1])-16, 3), len(data))
			_ = s.Update(slices.Concat(bytes.Repeat([]byte{0xff}, 16), data[:length]), r.now)
			data = data[length:]
			r.send(s)
		}
		learned := r.store.Topology()
		for id := range topology.LinkID(len(learned.Links())) {
			l := learned.Link(id)
			route := topology.Route{Nodes: []topology.NodeID{l.A.Node, l.B.Node}, Links: []topology.LinkID{id}}
			segments, _ := learned.Segments(route)
			learned.WithdrawnOn(l.A.Node, append(segments, learned.Hops(route)...))
		}
		if _, err := topology.Parse("saved.yaml", learned.File()); err != nil {
			t.Fatalf("%v\n%s", err, learned.File())
		}
		s.End(r.now, "gone")
		r.Forget(r.now)
		r.send(s)
	})
}
