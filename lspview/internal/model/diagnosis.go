package model

import (
	"slices"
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
	NoWait  bool      `json:"no_wait,omitempty"` // As in [Window]. The last finding then says how current the causes are.
}

// Explanation is the answer to "why?": the state first, then its causes.
type Explanation struct {
	Subject  string    `json:"subject"`
	Healthy  bool      `json:"healthy"`
	Findings []Finding `json:"findings"`
	// Suspects are the links, such as "par--mad", among which the reports place a failure.
	Suspects []string `json:"suspects,omitempty"`
	// Drift is set for an LSP that is not as it was last asked to be.
	Drift DriftKind `json:"drift,omitempty"`

	// LSP or Group is what a repair would be made to. Of several LSPs it is the first that is not well.
	LSP   Ref    `json:"lsp,omitzero"`
	Group string `json:"group,omitempty"`
	// MissingLeaf is a site that was asked about, and that LSP does not lead to.
	MissingLeaf string `json:"missing_leaf,omitempty"`
}

// Finding is a sentence or two, with the messages that show it.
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
	Kind     string    `json:"kind"` // "link", "node", "topology", "lsp", "tree", "session", "connection", "limit", "group", "exposure", "protection", "bandwidth", "request" or a [DriftKind].
	Text     string    `json:"text"`
	Inferred bool      `json:"inferred,omitempty"`
	LSPs     int       `json:"lsps,omitempty"` // How many it hits.
	Leaves   int       `json:"leaves,omitempty"`
	Since    time.Time `json:"since,omitzero"`
	Why      WhyQuery  `json:"why"` // Explains it further.
}

// RowID is the problem's anchor in a [Window].
func (p Problem) RowID() string { return p.ID }

// Evidence returns a few of the messages, in order and each once.
func Evidence(ids ...MessageID) []MessageID {
	ids = slices.Compact(slices.Sorted(slices.Values(ids)))
	ids = slices.DeleteFunc(ids, func(id MessageID) bool { return id == 0 })
	if len(ids) == 0 {
		return nil
	}
	return ids[:min(len(ids), MaxEvidence)]
}

// MaxEvidence bounds the messages that a finding cites.
const MaxEvidence = 8
