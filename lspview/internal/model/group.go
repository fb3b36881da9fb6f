package model

import (
	"cmp"
	"fmt"
	"net/netip"
	"strconv"
	"strings"

	"github.com/pcepcon/pcepcon/tree"
)

// DisjointType is the association type of a disjoint group (RFC 8800 §5.1).
// Associations of other types are kept with their LSPs but form no [Group].
const DisjointType = 2

// GroupKey identifies an association group (RFC 8697 §6.1.4).
type GroupKey struct {
	Type   uint16     `json:"type"`
	ID     uint16     `json:"id"`
	Source netip.Addr `json:"source"`
	// The values of TLVs 30 and 31 in lower-case hex; empty if absent.
	GlobalSource string `json:"global_source,omitempty"`
	ExtendedID   string `json:"extended_id,omitempty"`
}

// RowID is the group's anchor in a [Window], and names it in a [GroupQuery].
func (k GroupKey) RowID() string {
	id := fmt.Sprintf("%d@%s", k.ID, k.Source)
	if k.GlobalSource != "" || k.ExtendedID != "" {
		id += "/" + k.GlobalSource + "/" + k.ExtendedID
	}
	return id
}

// Label is what the group is called: the name that the operator gave it, or else its ID.
func (k GroupKey) Label(name string) string { return cmp.Or(name, strconv.Itoa(int(k.ID))) }

// Disjointness holds the flags on which a group's members must agree (RFC 8800 §5.2).
type Disjointness struct {
	Link   bool `json:"link"`
	Node   bool `json:"node"`
	SRLG   bool `json:"srlg"`
	Strict bool `json:"strict"`
	// PerLeaf asks only that the paths to each leaf that members have in common be disjoint.
	// RFC 8800 has no such flag, so routers are not told of such a group.
	PerLeaf bool `json:"per_leaf,omitempty"`
}

// String gives the kinds asked for, such as "link" or "node+srlg".
func (d Disjointness) String() string {
	var kinds []string
	switch {
	case d.Node:
		kinds = append(kinds, "node")
	case d.Link:
		kinds = append(kinds, "link")
	}
	if d.SRLG {
		kinds = append(kinds, "srlg")
	}
	if kinds == nil {
		return "none"
	}
	return strings.Join(kinds, "+")
}

// Association is an LSP's membership of a group. It lasts until it is reported
// with Remove, where ID 0xffff means every group of that type and source.
type Association struct {
	GroupKey
	Remove       bool         `json:"-"`
	Disjointness Disjointness `json:"disjointness,omitzero"`
	Shortest     bool         `json:"shortest,omitempty"`  // The P flag.
	Objective    uint16       `json:"objective,omitempty"` // The first code of its OF-List.
}

// GroupDefinition is a disjoint group as the operator set it up. It exists
// with no members, and its members count whether or not their routers report
// the association.
type GroupDefinition struct {
	GroupKey
	Name         string          `json:"name,omitempty"`
	Disjointness Disjointness    `json:"disjointness"`
	Objective    uint16          `json:"objective,omitempty"`
	Members      []DefinedMember `json:"members"`
}

// DefinedMember names a member by what outlasts a session.
type DefinedMember struct {
	PCC      PCC    `json:"pcc"`
	Name     string `json:"name"`
	Shortest bool   `json:"shortest,omitempty"`
}

// Verdict says whether a group is as disjoint as was asked.
type Verdict string

const (
	Satisfied Verdict = "satisfied"
	Violated  Verdict = "violated"
	Unknown   Verdict = "unknown"
)

// Group is a disjoint group with its verdict.
type Group struct {
	GroupKey
	Name         string       `json:"name,omitempty"`
	Defined      bool         `json:"defined"` // By the operator.
	Disjointness Disjointness `json:"disjointness"`
	Objective    uint16       `json:"objective,omitempty"`
	Status       Verdict      `json:"status"`
	Reason       string       `json:"reason,omitempty"`
	Members      []Member     `json:"members"`
	Shared       []Shared     `json:"shared"`
	Exposed      []Exposure   `json:"exposed"`
	// Survival is given for a group of several trees.
	Survival Survival `json:"survival,omitzero"`
}

// Survival says whether every leaf of a group outlives the loss of any one link, node or SRLG.
// Unlike the group's verdict it covers all three, whatever the group asks to be disjoint by.
type Survival struct {
	Status Verdict `json:"status"`
	Detail string  `json:"detail"`
}

// Member is one LSP of a group.
type Member struct {
	Key
	Name      string `json:"name"`
	Node      string `json:"node,omitempty"`
	Kind      Kind   `json:"kind,omitempty"`
	Status    Status `json:"status"`
	Delegated bool   `json:"delegated"`
	Stale     bool   `json:"stale,omitempty"`
	Shortest  bool   `json:"shortest,omitempty"`
	Reported  bool   `json:"reported"`          // Its router reports the association.
	Missing   bool   `json:"missing,omitempty"` // Defined, but no router reports such an LSP.

	// Of a tree, as in [LSP].
	LeafCount  int `json:"leaf_count,omitempty"`
	LeavesUp   int `json:"leaves_up,omitempty"`
	LeavesDown int `json:"leaves_down,omitempty"`

	Path tree.Path `json:"path,omitempty"` // Of a point-to-point member.
	Hops []string  `json:"hops,omitempty"` // The same from its head end, named as in [Shared.Nodes].
}

// Shared is a link, node or SRLG that members have in common but should not.
type Shared struct {
	Kind    string   `json:"kind"`            // "link", "node" or "srlg".
	Name    string   `json:"name"`            // Such as "par--mad", "par" or "17".
	Nodes   []string `json:"nodes,omitempty"` // The node, or the link's ends, as [TreeNode.Name] has them.
	Members []int    `json:"members"`         // Indexes into [Group.Members].
}

// CompareGroups orders groups by ID, and then by the rest of their keys.
func CompareGroups(a, b GroupKey) int {
	return cmp.Or(cmp.Compare(a.ID, b.ID), a.Source.Compare(b.Source), cmp.Compare(a.GlobalSource, b.GlobalSource), cmp.Compare(a.ExtendedID, b.ExtendedID))
}

// Move says that a router has come back under another name, with the same speaker entity ID.
type Move struct{ From, To PCC }
