package lab

import (
	"context"
	"maps"
	"net"
	"net/netip"
	"slices"
	"sync"
	"time"

	"github.com/pcepcon/pcepcon/pcepclient/internal/bgp"
	"github.com/pcepcon/pcepcon/pcepclient/internal/bgpbuild"
	"github.com/pcepcon/pcepcon/tree/topology"
)

// The lab's network is one IS-IS level 2 domain, of which a route reflector tells.
var reflector = bgp.Open{AS: 65000, HoldTime: bgp.HoldTime, ID: netip.MustParseAddr("192.0.2.250")}

// keepFeeding holds a BGP-LS session until ctx ends.
func (l *Lab) keepFeeding(ctx context.Context) {
	complaint := ""
	for {
		err := l.feed(ctx)
		if ctx.Err() != nil {
			return
		}
		if err.Error() != complaint {
			complaint = err.Error()
			l.log.Warn("no BGP-LS session", "reason", complaint)
		}
		select {
		case <-time.After(l.pace.firstRetry):
		case <-ctx.Done():
			return
		}
	}
}

// feed runs one session to its end, and returns why it ended.
func (l *Lab) feed(ctx context.Context) error {
	conn, err := new(net.Dialer).DialContext(ctx, "tcp", l.feedTo.String())
	if err != nil {
		return err
	}
	var sending sync.WaitGroup
	defer sending.Wait()
	inSession, ended := context.WithCancel(ctx)
	defer ended()
	return bgp.Run(ctx, conn, bgp.Config{
		Local:  reflector,
		Tap:    func([]byte, bool) {},
		Update: func([]byte) *bgp.Notification { return nil },
		Established: func() {
			l.log.Info("BGP-LS session up", "peer", l.feedTo.String())
			sending.Go(func() { l.sendUpdates(inSession, conn) })
		},
	})
}

// sendUpdates sends the whole table, and then what each failure or repair changes.
func (l *Lab) sendUpdates(ctx context.Context, conn net.Conn) {
	var told *topology.Topology
	var sent linkStateTable
	changed := func() bool {
		before := told
		told = l.net.Topology
		return told != before
	}
	for l.await(ctx, changed) == nil {
		table := advertised(told)
		for _, update := range table.updatesSince(sent) {
			_ = conn.SetWriteDeadline(time.Now().Add(bgp.HoldTime * time.Second))
			// One Write is never mixed with another, such as that of a KEEPALIVE.
			if _, err := conn.Write(update); err != nil {
				conn.Close()
				return
			}
		}
		sent = table
	}
}

// A linkStateTable has the TLVs of the BGP-LS attribute for each NLRI.
type linkStateTable map[string][][]byte

// updatesSince withdraws what has gone and announces what is new. The first table ends with End-of-RIB.
func (table linkStateTable) updatesSince(old linkStateTable) (updates [][]byte) {
	for _, nlri := range slices.Sorted(maps.Keys(old)) {
		if table[nlri] == nil {
			updates = append(updates, bgpbuild.Withdraw([]byte(nlri)))
		}
	}
	for _, nlri := range slices.Sorted(maps.Keys(table)) {
		if old[nlri] == nil {
			updates = append(updates, bgpbuild.Announce([]byte(nlri), table[nlri]...))
		}
	}
	if old == nil {
		updates = append(updates, bgpbuild.Withdraw())
	}
	return updates
}

// advertised is what the IGP knows of a network: all that has not failed.
func advertised(t *topology.Topology) linkStateTable {
	table := linkStateTable{}
	for id, node := range t.Nodes() {
		if node.State != topology.Down {
			table.addNode(systemID(topology.NodeID(id)), node)
		}
	}
	for id, link := range t.Links() {
		if t.Forwards(topology.LinkID(id)) && link.A.Node != link.B.Node {
			table.addLink(link, link.A, link.B)
			table.addLink(link, link.B, link.A)
		}
	}
	return table
}

func systemID(node topology.NodeID) int { return int(node) + 1 }

// addressTLV chooses between a TLV for IPv4 and one for IPv6. For no address it is nil.
func addressTLV(v4, v6 int, addr netip.Addr) []byte {
	switch {
	case addr.Is4():
		return bgpbuild.TLV(v4, addr.AsSlice())
	case addr.Is6():
		return bgpbuild.TLV(v6, addr.AsSlice())
	}
	return nil
}

// addNode follows RFC 9552 §5.3.1, RFC 9085 and RFC 9514.
func (table linkStateTable) addNode(id int, node topology.Node) {
	const (
		nodeMSD, nodeName, routerID4, routerID6, prefixSID, endpointBehavior = 266, 1026, 1028, 1029, 1158, 1250

		nodeSIDAsLabel = 0x4c // The N, V and L flags (RFC 8667 §2.1.1).
		baseMPLS, end  = 1, 1
	)
	tlvs := [][]byte{bgpbuild.TLV(nodeName, []byte(node.Name)), addressTLV(routerID4, routerID6, node.RouterID)}
	for _, addr := range node.Addresses {
		tlvs = append(tlvs, addressTLV(routerID4, routerID6, addr))
	}
	if node.MSD != 0 {
		tlvs = append(tlvs, bgpbuild.TLV(nodeMSD, []byte{baseMPLS, node.MSD}))
	}
	var ranges []int
	for _, r := range node.SRGBRanges {
		ranges = append(ranges, int(r.First), int(r.Size))
	}
	if ranges == nil && node.SRGB != 0 {
		const usualSize = 8000
		ranges = []int{int(node.SRGB), usualSize}
	}
	if ranges != nil {
		tlvs = append(tlvs, bgpbuild.SRGB(ranges...))
	}
	table[string(bgpbuild.Level2.Node(id))] = tlvs
	if node.SID != 0 && node.RouterID.Is4() {
		sid := bgpbuild.TLV(prefixSID, []byte{nodeSIDAsLabel, 0, 0, 0}, bgpbuild.U24(int(node.SID)))
		table[string(bgpbuild.Level2.Host(id, node.RouterID.String()))] = [][]byte{sid}
	}
	if node.SRv6SID.IsValid() {
		table[string(bgpbuild.Level2.SRv6SID(id, node.SRv6SID))] = [][]byte{bgpbuild.TLV(endpointBehavior, []byte{0, end, 0, 0})}
	}
}

// addLink adds one direction. It follows RFC 9552 §5.2.2 and §5.3.2, RFC 8571, RFC 9085 and RFC 9514.
func (table linkStateTable) addLink(link topology.Link, near, far topology.End) {
	const (
		linkIDs, near4, far4, near6, far6                   = 258, 259, 260, 261, 262
		adminGroup, bandwidth, teMetric, srlgs, endX, delay = 1088, 1089, 1092, 1096, 1106, 1114

		localLabel   = 0x30 // The V and L flags (RFC 8667 §2.2.1).
		endXBehavior = 5
	)
	descriptors := [][]byte{
		addressTLV(near4, near6, near.Addr), addressTLV(far4, far6, far.Addr),
		addressTLV(near4, near6, near.Addr6), addressTLV(far4, far6, far.Addr6),
	}
	if near.InterfaceID != 0 {
		descriptors = slices.Insert(descriptors, 0, bgpbuild.TLV(linkIDs, bgpbuild.U32(int(near.InterfaceID)), bgpbuild.U32(int(far.InterfaceID))))
	}
	cost := func(m topology.Metric) int { return int(link.Cost(m, near.Node)) }
	tlvs := [][]byte{bgpbuild.Metric(cost(topology.IGP)), bgpbuild.TLV(teMetric, bgpbuild.U32(cost(topology.TE)))}
	if groups := link.Groups(near.Node); groups != 0 {
		tlvs = append(tlvs, bgpbuild.TLV(adminGroup, bgpbuild.U32(int(groups))))
	}
	if capacity := link.Capacity(near.Node); capacity != 0 {
		tlvs = append(tlvs, bgpbuild.TLV(bandwidth, bgpbuild.Rate(float32(capacity))))
	}
	if link.Delay != 0 {
		tlvs = append(tlvs, bgpbuild.TLV(delay, []byte{0}, bgpbuild.U24(cost(topology.Delay))))
	}
	var risks []byte
	for _, srlg := range link.SRLGs {
		risks = append(risks, bgpbuild.U32(int(srlg))...)
	}
	if risks != nil {
		tlvs = append(tlvs, bgpbuild.TLV(srlgs, risks))
	}
	if near.SID != 0 {
		tlvs = append(tlvs, bgpbuild.AdjacencySID(localLabel, int(near.SID)))
	}
	if near.SRv6SID.IsValid() {
		tlvs = append(tlvs, bgpbuild.TLV(endX, []byte{0, endXBehavior, 0, 0, 0, 0}, near.SRv6SID.AsSlice()))
	}
	table[string(bgpbuild.Level2.Link(systemID(near.Node), systemID(far.Node), descriptors...))] = tlvs
}
