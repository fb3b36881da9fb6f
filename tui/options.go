package tui

import (
	"context"
	"io"
	"time"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/change"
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

	Why     *lspview.WhyQuery
	Impact  *lspview.ImpactQuery
	Message lspview.MessageID
	Export  *lspview.ExportQuery
	// SaveLog is the file to save the message log in.
	SaveLog string
	Mark    *Mark
	Reload  bool
	// Help is a command's usage, to be shown as it is.
	Help string

	// Show is a list: summary, sessions, lsps, groups, requests, messages, problems,
	// nodes, links, journal or proposals. With Name it is session, lsp, group or history.
	Show         string
	Name, PCC    string
	PLSPID       uint32
	Filter, Sort string
}

// TopologyControls change the PCE's idea of the network. They send nothing.
type TopologyControls interface {
	Mark(context.Context, Mark) error
	// Reload reads the topology file again and says in a line what it found.
	Reload(context.Context) (string, error)
}

// Mark sets a node, or a link named as in [lspview.Link], up, down or drained.
type Mark struct {
	Node  string `json:"node,omitempty"`
	Link  string `json:"link,omitempty"`
	State string `json:"state"`
}

// LabControls break and mend the demo's simulated network.
type LabControls interface {
	Links(context.Context) ([]LabLink, error)
	SetLink(ctx context.Context, a, b string, up bool) error
}

// LabLink joins two simulated routers, by name.
type LabLink struct {
	A    string `json:"a"`
	B    string `json:"b"`
	Down bool   `json:"down"`
}

// ReplayControls move through a capture.
type ReplayControls interface {
	Position() ReplayPosition
	// Seek makes the state what it was after the first index messages.
	Seek(ctx context.Context, index int) error
	SeekTime(ctx context.Context, t time.Time) error
}

// ReplayPosition is how far a replay has come.
type ReplayPosition struct {
	Index, Total     int
	Time, Start, End time.Time
}

// LogSaver writes the message log as pcapng.
type LogSaver interface {
	SaveLog(ctx context.Context, w io.Writer) (messages int, err error)
}
