package tui

import (
	"context"
	"time"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient"
	"github.com/pcepcon/pcepcon/pcepclient/change"
	"github.com/pcepcon/pcepcon/pcepclient/check"
	"github.com/pcepcon/pcepcon/pcepclient/controls"
	"github.com/pcepcon/pcepcon/views/styled"
)

// Options are what a console is joined to. Only Reader is needed: an action
// whose part is missing says so.
type Options struct {
	Reader   lspview.Reader
	Operator change.Operator
	Commands CommandLine
	Topology TopologyControls
	Lab      LabControls
	Replay   ReplayControls
	Log      LogSaver

	// Source is shown in place of the listen address: a socket, or a capture's name.
	Source string
	// Attached means that the speaker outlives this console.
	Attached bool
	// ExitNotice, if not nil, says what routers will do with the LSPs that a PCE created once the speaker stops, or returns "".
	ExitNotice func() string
	// Who goes into the journal with each change.
	Who string
	// HistoryFile keeps the command bar's lines between runs. Without it they last for this one.
	HistoryFile string

	Palette styled.Palette
	ASCII   bool
	NoMouse bool

	// Shown, if not nil, is called once the first frame is on the terminal. It must not block.
	Shown func()
}

// CommandLine is the shell's grammar, which the command bar shares.
type CommandLine interface {
	Parse(line string) (Command, error)
	// Complete returns the whole lines that line may become by finishing its last word.
	Complete(ctx context.Context, line string) []string
}

// Command is a parsed line. It asks for one thing; the other fields are zero.
type Command struct {
	Intent *change.Intent
	// Accept and Dismiss name a proposal.
	Accept, Dismiss string
	// DryRun shows the preview without offering to send it, and Timeout is how
	// long the routers have to answer.
	DryRun  bool
	Timeout time.Duration

	Check *check.Options

	Why     *lspview.WhyQuery
	Impact  *lspview.ImpactQuery
	Message lspview.MessageID
	Export  *lspview.ExportQuery
	// Map opens the map, with the node Name selected.
	Map *lspview.MapQuery
	// SaveLog is the file to save the message log in.
	SaveLog string
	Mark    *Mark
	Reload  bool
	// Help is a command's usage, to be shown as it is.
	Help string

	// Show is a list: summary, sessions, lsps, groups, requests, messages, problems,
	// nodes, links, journal or proposals. With Name it is session, lsp, group or history,
	// or the journal of one LSP.
	Show         string
	Name, PCC    string
	PLSPID       uint32
	Filter, Sort string
	Leaf         string // Narrows a history.
	Change       uint64 // With Show "change", the entry of the journal.
}

// These are declared below the console, so that a speaker without one can implement them.
type (
	TopologyControls = controls.TopologyControls
	Mark             = controls.Mark
	LabControls      = controls.LabControls
	LabLink          = controls.LabLink
	LogSaver         = controls.LogSaver
	ReplayPosition   = pcepclient.ReplayPosition
)

// ReplayControls move through a capture.
type ReplayControls interface {
	Position() ReplayPosition
	// Seek makes the state what it was after the first index messages.
	Seek(ctx context.Context, index int) error
	SeekTime(ctx context.Context, t time.Time) error
}
