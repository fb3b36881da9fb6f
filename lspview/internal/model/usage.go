package model

import (
	"net/netip"
	"time"
)

// Usage counts what crosses a node or link.
type Usage struct {
	LSPs   int `json:"lsps"` // Trees included.
	Trees  int `json:"trees"`
	Leaves int `json:"leaves"`
}

// IGPState is what a BGP-LS feed says of a node or link.
type IGPState struct {
	Live      bool      `json:"live,omitempty"`  // It was learned from a feed.
	Stale     bool      `json:"stale,omitempty"` // That feed is lost.
	Withdrawn time.Time `json:"withdrawn,omitzero"`
	Overload  bool      `json:"overload,omitempty"` // Only of a node.
	// Mark is the operator's mark where Withdrawn or Overload has set the state, and otherwise empty.
	Mark string `json:"mark,omitempty"`
}

// Node is a node of the topology with what crosses it.
type Node struct {
	Name     string     `json:"name"`
	RouterID netip.Addr `json:"router_id,omitzero"`
	State    string     `json:"state"` // "up", "down" or "drained", by the operator's mark or the IGP.
	Links    int        `json:"links"`
	PCC      PCC        `json:"pcc,omitempty"` // Its session, if it has one.
	SID      uint32     `json:"sid,omitempty"`
	SRGB     uint32     `json:"srgb,omitempty"`
	MSD      uint8      `json:"msd,omitempty"`
	Usage
	IGPState
}

// RowID is the node's anchor in a [Window].
func (n Node) RowID() string { return n.Name }

// Link is a link of the topology with what crosses it, either way.
type Link struct {
	Index     int     `json:"index"` // In the topology.
	Name      string  `json:"name"`  // As topology.LinkName has it.
	A         string  `json:"a"`
	B         string  `json:"b"`
	Metric    uint32  `json:"metric"` // These three are from A to B.
	TEMetric  uint32  `json:"te_metric,omitempty"`
	Delay     uint32  `json:"delay,omitempty"` // Microseconds.
	Bandwidth float64 `json:"bandwidth_bps,omitempty"`
	// NoCapacity marks a link whose bandwidth is given as zero. Otherwise zero sets no limit.
	NoCapacity bool    `json:"no_capacity,omitempty"`
	Reserved   float64 `json:"reserved_bps,omitempty"` // By the LSPs on it, in the fuller direction.
	// ReservedShare is what is reserved divided by the capacity, in the direction where that is more.
	ReservedShare float64  `json:"reserved_share,omitempty"`
	SRLGs         []uint32 `json:"srlgs,omitempty"`
	State         string   `json:"state"`
	Suspect       bool     `json:"suspect,omitempty"` // The reports suggest that it has failed.
	Usage
	IGPState
}

// RowID is the link's anchor in a [Window].
func (l Link) RowID() string { return l.Name }

// ImpactQuery names a node, a link as [Link.Name] has it, a risk group as "srlg:7", or a LAN as "lan:NAME".
type ImpactQuery struct {
	Node  string `json:"node,omitempty"`
	Link  string `json:"link,omitempty"`
	SRLG  string `json:"srlg,omitempty"`
	LAN   string `json:"lan,omitempty"`
	Limit int    `json:"limit,omitempty"` // On the LSPs listed and on the leaves of each; zero means 200.
}

// Impact is what the loss of a node, a link or a risk group would hit.
type Impact struct {
	Subject string `json:"subject"`
	Usage
	Hit    []HitLSP   `json:"hit"`
	Groups []HitGroup `json:"groups"`
	// Unresolved counts other LSPs whose paths are not known hop by hop, and so may cross it too.
	Unresolved int `json:"unresolved,omitempty"`
}

// HitLSP is an LSP that a loss would hit.
type HitLSP struct {
	Key
	Name      string   `json:"name"`
	Node      string   `json:"node,omitempty"`
	Kind      Kind     `json:"kind"`
	LeavesHit int      `json:"leaves_hit,omitempty"`
	Leaves    []string `json:"leaves,omitempty"` // By node name where they have one.
}

// HitGroup is a group with members that a loss would hit.
type HitGroup struct {
	GroupKey
	Name       string `json:"name,omitempty"`
	Members    int    `json:"members"`
	MembersHit int    `json:"members_hit"`
}
