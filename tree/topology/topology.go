// Package topology describes a network's nodes and links, reads it from files,
// and translates between the hops of a path and the nodes and links they cross.
package topology

import (
	"encoding/json"
	"fmt"
	"net/netip"
	"slices"
	"time"
)

// NodeID is a node's index in Nodes. It may differ in the next version of the topology.
type NodeID int32

// LinkID is a link's index in Links. It may differ in the next version of the topology.
type LinkID int32

// NoNode and NoLink stand for a node or link that is not known.
const (
	NoNode NodeID = -1
	NoLink LinkID = -1
)

// Node is a router. Only Name is required.
type Node struct {
	Name     string     `json:"name"`
	RouterID netip.Addr `json:"router_id"`
	// Addresses are further addresses of the node, such as the one it speaks PCEP from.
	Addresses []netip.Addr `json:"addresses,omitempty"`
	// SID is the label of the node's SR-MPLS prefix segment, and SRGB the first
	// label of its global block, which matters only if blocks differ.
	SID      uint32     `json:"sid,omitempty"`
	SRGB     uint32     `json:"srgb,omitempty"`
	SRv6SID  netip.Addr `json:"srv6_sid,omitzero"`
	Position *Position  `json:"position,omitempty"`
	State    State      `json:"state,omitempty"`
	// FileID is the node's identifier in a file that has them besides labels.
	FileID string `json:"file_id,omitempty"`

	// IGPID is the IS-IS system ID or OSPF router ID of a node that was learned from the IGP.
	IGPID string `json:"igp_id,omitempty"`
	// SRGBRanges is the whole global block, if that is known. SRGB is the start of its first range.
	SRGBRanges []LabelRange `json:"srgb_ranges,omitempty"`
	// MSD is the most labels that the node can push, or zero if that is not known.
	MSD uint8 `json:"msd,omitempty"`
	// Overload is the IGP's request to send no transit traffic. State is then Drained or Down.
	Overload bool `json:"overload,omitempty"`
	// Withdrawn is when the IGP lost the node, or zero. State is then Down.
	Withdrawn time.Time `json:"withdrawn,omitzero"`
}

// LabelRange is Size consecutive MPLS labels.
type LabelRange struct {
	First uint32 `json:"first" yaml:"first"`
	Size  uint32 `json:"size" yaml:"size"`
}

// Position is a place on Earth, in degrees.
type Position struct {
	Latitude  float64 `json:"latitude"`
	Longitude float64 `json:"longitude"`
}

// End is a link's attachment to a node. Only Node is required.
type End struct {
	Node NodeID `json:"node"`
	// InterfaceID identifies an unnumbered interface within its node (RFC 3477).
	InterfaceID uint32     `json:"interface_id,omitempty"`
	Addr        netip.Addr `json:"addr,omitzero"`
	Addr6       netip.Addr `json:"addr6,omitzero"` // a second address, on a dual-stack link
	// SID and SRv6SID are the adjacency segments that leave by this end.
	SID     uint32     `json:"sid,omitempty"`
	SRv6SID netip.Addr `json:"srv6_sid,omitzero"`
}

// Link is a two-way link. Links are most of a large topology's memory, so the order of the fields avoids padding.
type Link struct {
	A      End    `json:"a"`
	B      End    `json:"b"`
	Metric uint32 `json:"metric"`
	// TEMetric is Metric if zero. The reverse metrics apply from B to A, unless zero.
	TEMetric        uint32   `json:"te_metric,omitempty"`
	ReverseMetric   uint32   `json:"reverse_metric,omitempty"`
	ReverseTEMetric uint32   `json:"reverse_te_metric,omitempty"`
	Delay           uint32   `json:"delay,omitempty"` // microseconds
	AdminGroups     uint32   `json:"admin_groups,omitempty"`
	Bandwidth       float64  `json:"bandwidth,omitempty"` // bits a second; zero sets no limit, and NoCapacity is none
	SRLGs           []uint32 `json:"srlgs,omitempty"`
	State           State    `json:"state,omitempty"`

	// These apply from B to A, unless zero or nil. Read them with Cost, Capacity and Groups.
	ReverseDelay       uint32  `json:"reverse_delay,omitempty"`
	ReverseBandwidth   float64 `json:"reverse_bandwidth,omitempty"`
	ReverseAdminGroups *uint32 `json:"reverse_admin_groups,omitempty"`
	// LAN names the shared segment that the link crosses, if more than two routers are on it.
	// A link joins each pair of them, and links of one LAN are not disjoint from each other.
	LAN string `json:"lan,omitempty"`
	// Withdrawn is when the IGP lost either direction of the link, or zero. State is then Down.
	Withdrawn time.Time `json:"withdrawn,omitzero"`
	// Restored is when the link last came back after a withdrawal, or zero.
	Restored time.Time `json:"restored,omitzero"`
	// OtherSIDs are further adjacency SIDs, such as protected ones, that leave by A and by B.
	// Paths that have them are understood, but new paths use End.SID.
	OtherSIDs *[2][]uint32 `json:"other_sids,omitzero"` // Nil for most links, which keeps them small.
}

// otherSIDs returns those that leave by end 0, which is A, or by end 1.
func (l *Link) otherSIDs(end int) []uint32 {
	if l.OtherSIDs == nil {
		return nil
	}
	return l.OtherSIDs[end]
}

func pairOfSIDs(a, b []uint32) *[2][]uint32 {
	if len(a)+len(b) == 0 {
		return nil
	}
	return &[2][]uint32{a, b}
}

// Ends returns the link's end at node from, and its other end.
func (l *Link) Ends(from NodeID) (near, far End) {
	if l.A.Node == from {
		return l.A, l.B
	}
	return l.B, l.A
}

// Other returns the node that the link joins to n.
func (l *Link) Other(n NodeID) NodeID {
	if l.A.Node == n {
		return l.B.Node
	}
	return l.A.Node
}

func (l *Link) joins(a, b NodeID) bool {
	return l.A.Node == a && l.B.Node == b || l.A.Node == b && l.B.Node == a
}

// Origin says where a topology came from.
type Origin struct {
	File   string `json:"file,omitempty"`
	Format string `json:"format,omitempty"`
	// LinkEntries counts the file's links as it lists them, which is once for each direction in a TED.
	LinkEntries int `json:"link_entries,omitempty"`
	// Assumed says, a sentence each, what the file left open and what was taken instead.
	Assumed []string `json:"assumed,omitempty"`
	// Ignored counts the file's keys that were not used, as in "mtu in links (12)".
	Ignored []string `json:"ignored,omitempty"`
	// Live is true if a BGP-LS feed keeps the topology up to date, and Stale is when that feed was lost.
	Live  bool      `json:"live,omitempty"`
	Stale time.Time `json:"stale,omitzero"`
	// Conflicts says, a sentence each, where the feed disagrees with the file or with itself.
	Conflicts []string `json:"conflicts,omitempty"`
}

// Topology is an immutable network, safe for concurrent use. The slices and
// pointers that its methods return must not be modified.
type Topology struct {
	nodes  []Node
	links  []Link
	origin Origin
	*index
	igp *igpCache
	// unmarked is the topology as its file or feed has it, or nil if this is that one.
	unmarked  *Topology
	nodeMarks map[NodeID]State
	linkMarks map[LinkID]State
}

// Nodes returns every node, indexed by NodeID.
func (t *Topology) Nodes() []Node { return t.nodes }

// Links returns every link, indexed by LinkID.
func (t *Topology) Links() []Link { return t.links }

// Node returns one node.
func (t *Topology) Node(id NodeID) *Node { return &t.nodes[id] }

// Link returns one link.
func (t *Topology) Link(id LinkID) *Link { return &t.links[id] }

// Origin says where the topology came from and what was assumed.
func (t *Topology) Origin() Origin { return t.origin }

type topologyJSON struct {
	Nodes    []Node       `json:"nodes"`
	Links    []Link       `json:"links"`
	Origin   Origin       `json:"origin"`
	Assigned []netip.Addr `json:"assigned,omitempty"`
	Guessed  bool         `json:"guessed,omitempty"`
}

// MarshalJSON writes everything, marks included, for UnmarshalJSON. It is not the file format.
func (t *Topology) MarshalJSON() ([]byte, error) {
	return json.Marshal(topologyJSON{t.nodes, t.links, t.origin, t.assigned, t.guessed})
}

// UnmarshalJSON implements json.Unmarshaler.
func (t *Topology) UnmarshalJSON(data []byte) error {
	var plain topologyJSON
	if err := json.Unmarshal(data, &plain); err != nil {
		return err
	}
	built, err := New(plain.Nodes, plain.Links)
	if err != nil {
		return fmt.Errorf("topology: %w", err)
	}
	*t = *built
	t.origin, t.guessed = plain.Origin, plain.Guessed
	t.assigned = append(t.assigned, plain.Assigned...)
	slices.SortFunc(t.assigned, netip.Addr.Compare)
	return nil
}
