package change

import (
	"net/netip"
	"time"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/tree"
)

// Plan is a checked intent, ready to preview and approve.
type Plan struct {
	// ID names the plan in an Approval.
	ID     string `json:"id"`
	Intent Intent `json:"intent"`
	// Title is one line: "add 2 leaves to tv-sports on ams".
	Title string `json:"title"`
	// Steps are sent in order.
	Steps []Step `json:"steps"`
	// Kept are the members of a group that stay as they are, to be shown beside
	// those that move. Each has only its Before.
	Kept []Step `json:"kept,omitempty"`
	// Empty means that things already are as asked, so there is nothing to
	// approve. A plan that only defines a group has no steps, yet is not empty.
	Empty bool `json:"empty,omitempty"`
	// Notes are facts for the preview: what was computed, at what cost.
	Notes []string `json:"notes,omitempty"`
	// Warnings are what may surprise.
	Warnings []string `json:"warnings,omitempty"`
	// Confirm is the text that the operator must type, for bulk removal.
	// Otherwise it is empty, and a yes will do.
	Confirm string `json:"confirm,omitempty"`
	// Names gives the topology's node for addresses in the steps, those of their routers included.
	Names map[netip.Addr]string `json:"names,omitempty"`
	// SegmentNames gives the node to which a segment of their paths leads, by the hop's text.
	SegmentNames map[string]string `json:"segment_names,omitempty"`
}

// Step is one request to one router.
type Step struct {
	// Action is what the request does: never Undo, Apply or a group's action.
	Action Action      `json:"action"`
	PCC    lspview.PCC `json:"pcc"`
	// PLSPID is 0 for a new LSP, and for a step about the whole router.
	PLSPID uint32 `json:"plsp_id"`
	Name   string `json:"name"`
	// Title is one line about this step alone.
	Title string     `json:"title"`
	P2MP  bool       `json:"p2mp"`
	Root  netip.Addr `json:"root,omitzero"`
	// Before and After hold the whole LSP, a point-to-point one as one leaf.
	// Before is empty when it is created and After when it is deleted.
	Before []Leaf `json:"before"`
	After  []Leaf `json:"after"`
	// Unchanged counts the leaves that are left out of both. It is zero unless the intent is Brief.
	Unchanged int `json:"unchanged,omitempty"`
	// Changes are the attributes that differ.
	Changes []AttributeChange `json:"changes,omitempty"`
	// Messages are the bytes to send, several if the request is fragmented.
	// Only the SRP-ID is left open: it reads as 0 until the moment of sending.
	Messages []Message `json:"messages"`
}

// Leaf is a destination and the hops after the root that lead to it.
type Leaf struct {
	Address netip.Addr `json:"address"`
	Path    tree.Path  `json:"path"`
	// Mark is Pruned or Moved in Before, and Added or Moved in After.
	Mark Mark `json:"mark,omitempty"`
}

// Mark says what a step does to a leaf. It is empty for one left alone.
type Mark string

const (
	Added  Mark = "added"
	Pruned Mark = "pruned"
	Moved  Mark = "moved"
)

// AttributeChange is one parameter before and after, in words. Old is empty
// for one that was not set, and New for one that is withdrawn.
type AttributeChange struct {
	Name string `json:"name"`
	Old  string `json:"old"`
	New  string `json:"new"`
}

// Message is one PCEP message of a step.
type Message struct {
	// Type is PCInitiate or PCUpd, or whatever a Raw intent holds.
	Type string `json:"type"`
	// Objects has a line for each object. A long run of paths is one line.
	Objects []string `json:"objects"`
	Bytes   []byte   `json:"bytes"`
}

// Entry is the journal's account of a plan that was sent.
type Entry struct {
	ID     uint64    `json:"id"`
	Time   time.Time `json:"time"`
	Who    string    `json:"who"`
	Action Action    `json:"action"`
	Title  string    `json:"title"`
	// Result is Pending while any step is, and then the worst of the steps'.
	Result Result `json:"result"`
	// Summary says how it went and, if only some steps took, what that leaves.
	Summary string       `json:"summary"`
	Steps   []StepResult `json:"steps"`
	// Undoes and UndoneBy link an entry and its reversal.
	Undoes   uint64 `json:"undoes,omitempty"`
	UndoneBy uint64 `json:"undone_by,omitempty"`
}

// Progress counts the steps that are no longer pending.
func (e Entry) Progress() (done, total int) {
	for _, s := range e.Steps {
		if s.Result != Pending {
			done++
		}
	}
	return done, len(e.Steps)
}

// StepResult is what became of one step.
type StepResult struct {
	Action Action      `json:"action"`
	PCC    lspview.PCC `json:"pcc"`
	Name   string      `json:"name"`
	Title  string      `json:"title"`
	// Request is the step's ID in the database. It is 0 once the speaker has restarted.
	Request uint64 `json:"request,omitempty"`
	SRPID   uint32 `json:"srp_id"`
	Result  Result `json:"result"`
	// Detail is the router's error, or how its report differs from what was
	// asked. A Confirmed step has one only if what it asked for is down.
	Detail string `json:"detail,omitempty"`
	// Signalling marks a Confirmed step whose paths are still going up.
	Signalling bool `json:"signalling,omitempty"`
	// Partly marks an Unconfirmed step that was done for some of its leaves or LSPs.
	Partly bool `json:"partly,omitempty"`
}

// Result is what became of a step or of a whole entry.
type Result string

const (
	Pending   Result = "pending"
	Confirmed Result = "confirmed"
	// Sent is a raw message to which no answer is due.
	Sent Result = "sent"
	// Differs was answered, but with other values than were asked.
	Differs Result = "different"
	// Unconfirmed was sent and not answered in time. A late answer still counts.
	Unconfirmed Result = "unconfirmed"
	// Refused was turned down by the router, or could not be written to it.
	Refused Result = "refused"
)
