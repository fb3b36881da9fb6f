package lspview

import (
	"net/netip"
	"strings"
	"time"
)

// WhyQuery names what is to be explained: a group, an LSP or one of its
// leaves, a router or a request. Name stands for whichever of the first three has that name, with
// LSP.PCC to choose among routers.
type WhyQuery struct {
	Name    string    `json:"name,omitempty"`
	LSP     Ref       `json:"lsp,omitzero"`
	Leaf    string    `json:"leaf,omitempty"` // An address or node name.
	Group   string    `json:"group,omitempty"`
	PCC     string    `json:"pcc,omitempty"`
	Request RequestID `json:"request,omitempty"`
}

// Explanation is the answer to "why?": the state first, then its causes.
type Explanation struct {
	Subject  string    `json:"subject"`
	Healthy  bool      `json:"healthy"`
	Findings []Finding `json:"findings"`
	// Suspects are the links, such as "par--mad", among which the reports place a failure.
	Suspects []string `json:"suspects,omitempty"`
}

// Finding is a sentence or two, with the messages that bear them out.
type Finding struct {
	Text     string      `json:"text"`
	Inferred bool        `json:"inferred,omitempty"` // Deduced by us, not said by a router.
	Messages []MessageID `json:"messages,omitempty"`
}

// String joins the findings into a paragraph.
func (e Explanation) String() string {
	texts := make([]string, len(e.Findings))
	for i, f := range e.Findings {
		texts[i] = f.Text
	}
	return strings.Join(texts, " ")
}

// Severity ranks a problem.
type Severity string

const (
	Critical Severity = "critical" // Traffic is being lost.
	Warning  Severity = "warning"
	Notice   Severity = "notice"
)

// Problem is one cause of things being wrong now.
type Problem struct {
	ID       string    `json:"id"`
	Severity Severity  `json:"severity"`
	Kind     string    `json:"kind"` // "link", "lsp", "tree", "session", "connection", "group" or "request".
	Text     string    `json:"text"`
	Inferred bool      `json:"inferred,omitempty"`
	LSPs     int       `json:"lsps,omitempty"` // How many it hits.
	Leaves   int       `json:"leaves,omitempty"`
	Since    time.Time `json:"since,omitzero"`
	Why      WhyQuery  `json:"why"` // Explains it further.
}

// RowID is the problem's anchor in a [Window].
func (p Problem) RowID() string { return p.ID }

// Usage counts what crosses a node or link.
type Usage struct {
	LSPs   int `json:"lsps"` // Trees included.
	Trees  int `json:"trees"`
	Leaves int `json:"leaves"`
}

// Node is a node of the topology with what crosses it.
type Node struct {
	Name     string     `json:"name"`
	RouterID netip.Addr `json:"router_id,omitzero"`
	State    string     `json:"state"` // "up", "down" or "drained", as the operator marked it.
	Links    int        `json:"links"`
	PCC      PCC        `json:"pcc,omitempty"` // Its session, if it has one.
	Usage
}

// RowID is the node's anchor in a [Window].
func (n Node) RowID() string { return n.Name }

// Link is a link of the topology with what crosses it, either way.
type Link struct {
	Index     int      `json:"index"` // In the topology.
	Name      string   `json:"name"`  // As topology.LinkName has it.
	A         string   `json:"a"`
	B         string   `json:"b"`
	Metric    uint32   `json:"metric"`
	Bandwidth float64  `json:"bandwidth_bps,omitempty"`
	Reserved  float64  `json:"reserved_bps,omitempty"` // By the LSPs on it, in the fuller direction.
	SRLGs     []uint32 `json:"srlgs,omitempty"`
	State     string   `json:"state"`
	Suspect   bool     `json:"suspect,omitempty"` // The reports suggest that it has failed.
	Usage
}

// RowID is the link's anchor in a [Window].
func (l Link) RowID() string { return l.Name }

// ImpactQuery names a node, or a link as [Link.Name] has it.
type ImpactQuery struct {
	Node  string `json:"node,omitempty"`
	Link  string `json:"link,omitempty"`
	Limit int    `json:"limit,omitempty"` // On the LSPs listed and on the leaves of each; zero means 200.
}

// Impact is what the loss of a node or link would hit.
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

// Format is a format of export.
type Format string

const (
	FormatText Format = "text"
	FormatJSON Format = "json"
	FormatDOT  Format = "dot"
)

// ExportQuery asks for a group, or else an LSP, as a document.
type ExportQuery struct {
	LSP    Ref    `json:"lsp,omitzero"`
	Group  string `json:"group,omitempty"`
	Format Format `json:"format"`
	ASCII  bool   `json:"ascii,omitempty"`
}
