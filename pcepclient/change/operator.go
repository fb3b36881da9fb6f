package change

import (
	"context"
	"time"
)

// Operator is what forms, the command bar and the shell drive. The Planner
// implements it, and so does the client of the control socket.
type Operator interface {
	// Plan checks an intent and works out what it takes. Nothing is sent.
	Plan(context.Context, Intent) (Plan, error)
	// Send carries out a plan, once, without waiting for the routers. It fails
	// with ErrStale if what the plan was made on has changed. When it fails,
	// nothing was sent.
	Send(context.Context, Approval) (Entry, error)
	// Outcome tells what has become of a plan that was sent.
	Outcome(context.Context, OutcomeQuery) (Entry, error)
	// Journal lists the changes that were sent, the latest first.
	Journal(context.Context, JournalQuery) ([]Entry, error)
	// Proposals lists the changes that the PCE would make of its own accord.
	// To accept one, plan and send its Intent.
	Proposals(context.Context, ProposalQuery) ([]Proposal, error)
	// Dismiss hides a proposal until its cause changes.
	Dismiss(context.Context, Dismissal) error
}

// Approval is the operator's go-ahead for a plan.
type Approval struct {
	// Plan is the plan's ID.
	Plan string `json:"plan"`
	// Typed must equal the plan's Confirm.
	Typed string `json:"typed,omitempty"`
	// Who goes into the journal.
	Who string `json:"who,omitempty"`
	// Timeout is how long the routers have to answer; zero for the default.
	Timeout time.Duration `json:"timeout,omitempty"`
}

// OutcomeQuery names a journal entry.
type OutcomeQuery struct {
	Change uint64 `json:"change"`
	// Wait holds the answer back for up to this long while the entry is Pending.
	Wait time.Duration `json:"wait,omitempty"`
}

// JournalQuery narrows the journal.
type JournalQuery struct {
	// Name keeps the entries that touch an LSP of this name.
	Name string `json:"name,omitempty"`
	// Limit is the most entries wanted; zero for all that are kept.
	Limit int `json:"limit,omitempty"`
}

// ProposalQuery narrows the proposals.
type ProposalQuery struct {
	// Dismissed includes those that were dismissed.
	Dismissed bool `json:"dismissed,omitempty"`
}

// Dismissal names a proposal.
type Dismissal struct {
	Proposal string `json:"proposal"`
}

// Proposal is a repair that the PCE thought of itself.
type Proposal struct {
	// ID stays the same for as long as the cause does.
	ID    string    `json:"id"`
	Since time.Time `json:"since"`
	// Title says what would be done, and Reason why.
	Title     string `json:"title"`
	Reason    string `json:"reason"`
	Intent    Intent `json:"intent"`
	Dismissed bool   `json:"dismissed,omitempty"`
}
