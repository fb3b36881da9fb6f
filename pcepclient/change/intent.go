package change

// Action names what an Intent asks for.
type Action string

// The actions, each with the fields of Intent that it reads. "The LSP" is
// Name, narrowed by PCC where routers share the name, or PCC and PLSPID.
const (
	// Create makes a tree (Leaves) or a point-to-point LSP (To) called Name on
	// PCC. Optional: Root, Setup, Attributes, Flows, Constraints, Group.Name to join.
	Create Action = "create"
	// Add grafts Leaves on to the LSP. Optional: Constraints.
	Add Action = "add"
	// Prune removes Leaves, and every leaf at or behind Branches, from the LSP.
	Prune Action = "prune"
	// Update gives the LSP new Attributes or Flows, new paths (Leaves; for a
	// point-to-point LSP one entry there or in To), or both. A leaf without
	// hops is computed under Constraints, as is the whole LSP when Constraints
	// come with no leaf.
	Update Action = "update"
	// Reroute computes the LSP again, or only its Leaves, under Constraints,
	// and sends the leaves that move.
	Reroute Action = "reroute"
	// Delete removes the LSP.
	Delete Action = "delete"
	// DeleteAll removes every LSP that this PCE created on PCC.
	DeleteAll Action = "delete-all"

	// ReturnDelegation hands control of the LSP back to its router.
	ReturnDelegation Action = "return-delegation"
	// RequestDelegation asks for control of the LSP, or of every LSP of PCC
	// when none is named (RFC 8741).
	RequestDelegation Action = "request-delegation"
	// Adopt takes over the LSP, an orphan that a PCE created, or every orphan
	// of PCC when none is named (RFC 8281 §6).
	Adopt Action = "adopt"
	// Resync has the router report the LSP again, or everything when only PCC
	// is given (RFC 8232 §6).
	Resync Action = "resync"

	// GroupCreate defines Group, with any Members, and places them disjointly.
	// Optional: Attributes and Setup for new members, Constraints.
	GroupCreate Action = "group-create"
	// GroupAdd adds Members to the group Group.Name.
	GroupAdd Action = "group-add"
	// GroupRemove takes Members out of the group Group.Name.
	GroupRemove Action = "group-remove"
	// GroupDelete takes every member out of Group.Name and forgets the group.
	// The LSPs stay.
	GroupDelete Action = "group-delete"
	// GroupRepair moves the delegated members of Group.Name on to disjoint
	// paths. Optional: Constraints, FewestMoves.
	GroupRepair Action = "group-repair"

	// Maintenance marks Place as drained, and moves off it all that can be moved.
	Maintenance Action = "maintenance"

	// Undo reverses the journal's entry Change, or else the latest change by Who
	// that has not been undone. It does not pass over one that is unconfirmed.
	Undo Action = "undo"
	// Redo reverses the undo of Change, or else the latest undo by Who.
	Redo Action = "redo"
	// Reapply makes the LSP called Name what it was last asked to be: it creates
	// one that is gone, and changes back one that has drifted.
	Reapply Action = "reapply"
	// ReapplyAll creates again every LSP that this PCE created and that is missing, on PCC or on any router.
	ReapplyAll Action = "reapply-all"
	// Forget drops what was asked of the LSP called Name, or of every LSP of PCC
	// when none is named. Nothing is sent.
	Forget Action = "forget"
	// Apply brings the LSPs in Document to the state that it describes.
	Apply Action = "apply"
	// Raw sends Document, a message as YAML or hex, to PCC as it is.
	Raw Action = "raw"
)

func (a Action) reapplies() bool { return a == Reapply || a == ReapplyAll }

// Intent holds what the operator typed: names unresolved, values as text, and
// empty where nothing was said. Forms, the command bar and the shell all make one.
type Intent struct {
	Action Action `json:"action"`
	// Name is the symbolic path name.
	Name string `json:"name,omitempty"`
	// PCC is the router, by address or node name.
	PCC string `json:"pcc,omitempty"`
	// PLSPID picks an LSP of PCC whose name is missing or used twice.
	PLSPID uint32 `json:"plsp_id,omitempty"`

	// Root is the source address of a new LSP, by default the router's own.
	Root string `json:"root,omitempty"`
	// Leaves are each ADDR or ADDR=HOP,HOP,...
	Leaves []string `json:"leaves,omitempty"`
	// To is the far end of a point-to-point LSP, written as a leaf.
	To string `json:"to,omitempty"`
	// Branches are nodes of the tree, by address or name.
	Branches []string `json:"branches,omitempty"`
	// Setup is rsvp-te, sr-mpls or srv6. By default it follows from the hops
	// and from what the router can do.
	Setup string `json:"setup,omitempty"`

	Attributes  Attributes  `json:"attributes,omitzero"`
	Constraints Constraints `json:"constraints,omitzero"`
	// Flows are multicast flows to put on the LSP, each SOURCE,GROUP[,rd=RD]. RemoveFlows
	// are taken off it first, and may also be a flow's ID, or all.
	Flows       []string `json:"flows,omitempty"`
	RemoveFlows []string `json:"remove_flows,omitempty"`

	// Form is for trying other legal ways to write the request.
	Form Form `json:"form,omitzero"`
	// Brief lets the plan count the leaves of a large tree that stay as they are, and not list
	// them: see [Step.Unchanged]. A change to a few leaves is then as quick in any size of tree.
	Brief bool `json:"brief,omitempty"`

	Group   Group    `json:"group,omitzero"`
	Members []Member `json:"members,omitempty"`

	// FewestMoves repairs a group by moving as few working leaves as possible, rather than at the least cost.
	FewestMoves bool `json:"fewest_moves,omitempty"`
	// Place is a node, or a link written A--B.
	Place string `json:"place,omitempty"`

	// Change is the ID of a journal entry.
	Change uint64 `json:"change,omitempty"`
	// Who is the operator whose latest change an Undo or a Redo takes, named as in
	// an Approval. Without it the latest of anyone's is taken, and only its author can send the plan.
	Who string `json:"who,omitempty"`
	// Document is the content of a file, and DocumentName its name for errors.
	Document     []byte `json:"document,omitempty"`
	DocumentName string `json:"document_name,omitempty"`
	// Notes say how a file was read into the intent. The plan repeats them.
	Notes []string `json:"notes,omitempty"`
}

// By returns the intent with Who set, if that bears on it.
func (in Intent) By(who string) Intent {
	if (in.Action == Undo || in.Action == Redo) && in.Change == 0 {
		in.Who = who
	}
	return in
}

// Attributes are the parameters of an LSP besides its paths. One left empty
// keeps its present value. Check validates each as it is typed.
type Attributes struct {
	// Bandwidth is in bits a second: 20M, 1.5 Gb/s, 0.
	Bandwidth string `json:"bandwidth,omitempty" yaml:"bandwidth"`
	// SetupPriority and HoldPriority run from 0, the highest, to 7.
	SetupPriority string `json:"setup_priority,omitempty" yaml:"setup_priority"`
	HoldPriority  string `json:"hold_priority,omitempty" yaml:"hold_priority"`
	// Metric is VALUE or TYPE=VALUE, with TYPE igp, te (the default), hops or delay.
	Metric string `json:"metric,omitempty" yaml:"metric"`
	// Admin is up or down.
	Admin string `json:"admin,omitempty" yaml:"admin"`
	// BindingSID is an MPLS label, an SRv6 SID, or none to withdraw it.
	BindingSID string `json:"binding_sid,omitempty" yaml:"binding_sid"`
	// Color and Preference make a segment-routed LSP a candidate path of the
	// SR Policy toward its far end.
	Color      string `json:"color,omitempty" yaml:"color"`
	Preference string `json:"preference,omitempty" yaml:"preference"`
	// Protection is local, to ask the routers on an RSVP-TE path for fast reroute, or none.
	Protection string `json:"protection,omitempty" yaml:"protection"`
}

// Constraints steer the paths that are computed. They need a topology.
type Constraints struct {
	// Objective is spt (shortest paths, the default) or mct (least total cost).
	// A tree keeps it, as any LSP does its bounds and affinities.
	Objective string `json:"objective,omitempty" yaml:"objective"`
	// Minimize is the link metric that counts: igp (the default), te, hops or delay.
	Minimize string `json:"minimize,omitempty" yaml:"minimize"`
	// Avoid lists nodes, links written A--B, and risk groups written srlg:N.
	Avoid []string `json:"avoid,omitempty" yaml:"avoid"`
	// Via lists nodes that every computed path passes, in order.
	Via []string `json:"via,omitempty" yaml:"via"`
	// Bounds are each TYPE=VALUE, the most that a path may add up to.
	Bounds []string `json:"bounds,omitempty" yaml:"bounds"`
	// ExcludeAny, IncludeAny and IncludeAll are 32-bit affinity masks.
	ExcludeAny string `json:"exclude_any,omitempty" yaml:"exclude_any"`
	IncludeAny string `json:"include_any,omitempty" yaml:"include_any"`
	IncludeAll string `json:"include_all,omitempty" yaml:"include_all"`
	// NoBranch lists nodes where a tree must not branch.
	NoBranch []string `json:"no_branch,omitempty" yaml:"no_branch"`
}

// Group names a disjoint group. The other fields count only in GroupCreate.
type Group struct {
	// Name is the name that the operator gave, or the association ID, written
	// ID@SOURCE where two sources use it. A new group needs none.
	Name string `json:"name,omitempty"`
	// ID is the association ID of a new group, by default the first free one.
	ID string `json:"id,omitempty"`
	// Type is link (the default), node, srlg or node-srlg.
	Type string `json:"type,omitempty"`
	// Strict forbids paths that fall short of Type: the T flag of RFC 8800.
	Strict bool `json:"strict,omitempty"`
	// PerLeaf asks only that the paths to each leaf that members have in common be disjoint.
	PerLeaf bool `json:"per_leaf,omitempty"`
	// Objective is what to share least of when they do: msl, mss or msn.
	Objective string `json:"objective,omitempty"`
}

// Member is an LSP of a group. With Leaves or To it is created in the same step.
type Member struct {
	Name   string `json:"name,omitempty"`
	PCC    string `json:"pcc,omitempty"`
	PLSPID uint32 `json:"plsp_id,omitempty"`
	// Shortest places this member first, on its best path: the P flag.
	Shortest bool     `json:"shortest,omitempty"`
	Root     string   `json:"root,omitempty"`
	Leaves   []string `json:"leaves,omitempty"`
	To       string   `json:"to,omitempty"`
}
