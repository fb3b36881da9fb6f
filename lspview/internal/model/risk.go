package model

// Risk is what one failure would do.
type Risk struct {
	// Place is a node, a link, a risk group or a LAN, as [ImpactQuery] takes it: "par", "par--mad", "srlg:7" or "lan:NAME".
	Place string `json:"place"`
	Kind  string `json:"kind"` // "link", "node", "srlg" or "lan".
	Usage        // What it hits.
	// Unprotected counts those of Leaves that no other member of a group still feeds,
	// and UnprotectedPaths the point-to-point LSPs of which the same is true.
	Unprotected      int `json:"unprotected"`
	UnprotectedPaths int `json:"unprotected_paths"`
	// BeyondRepair counts those of both to which the topology has no other way from their roots
	// within their own constraints.
	BeyondRepair int `json:"beyond_repair"`
	// LeavesBeyondRepair counts the leaves among those.
	LeavesBeyondRepair int    `json:"leaves_beyond_repair"`
	Repair             Repair `json:"repair"`
}

// RowID is the risk's anchor in a [Window].
func (r Risk) RowID() string { return r.Place }

// Impact returns the query for what the failure would hit.
func (r Risk) Impact() ImpactQuery {
	switch r.Kind {
	case "link":
		return ImpactQuery{Link: r.Place}
	case "srlg":
		return ImpactQuery{SRLG: r.Place}
	case "lan":
		return ImpactQuery{LAN: r.Place}
	}
	return ImpactQuery{Node: r.Place}
}

// Repair says whether the topology has other paths for what a failure leaves with no feed.
type Repair string

const (
	RepairNotNeeded Repair = "not-needed"
	RepairFull      Repair = "full"
	RepairPartial   Repair = "partial"
	RepairNone      Repair = "none"
	// RepairUnchecked says that the topology has other paths, but not all were held against their LSPs' constraints.
	RepairUnchecked Repair = "unchecked"
)

// Exposure is a leaf of several members of a group, which one failure cuts off from them all.
type Exposure struct {
	Leaf string `json:"leaf"` // Its node's name, or else its address.
	// At lists those failures, of the kinds that the group asks to be disjoint by, written as [Risk.Place] is.
	At []string `json:"at"`
}
