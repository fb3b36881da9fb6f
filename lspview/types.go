package lspview

import (
	"github.com/pcepcon/pcepcon/lspview/internal/layout"
	"github.com/pcepcon/pcepcon/lspview/internal/model"
)

// Each type is declared and described in the package that it names.

// LSPs and their leaves.
type (
	PCC           = model.PCC
	Key           = model.Key
	Ref           = model.Ref
	Status        = model.Status
	Kind          = model.Kind
	SetupType     = model.SetupType
	LSP           = model.LSP
	GroupLabel    = model.GroupLabel
	LSPDetail     = model.LSPDetail
	Paths         = model.Paths
	HopProtection = model.HopProtection
	Leaf          = model.Leaf
	Instance      = model.Instance
	Identifiers   = model.Identifiers
	Failure       = model.Failure
	Drift         = model.Drift
	DriftKind     = model.DriftKind
)

// The attributes of an LSP.
type (
	Attributes    = model.Attributes
	Inclusion     = model.Inclusion
	Exclusion     = model.Exclusion
	BranchNodes   = model.BranchNodes
	UnmatchedPath = model.UnmatchedPath
	Setting       = model.Setting
	Priorities    = model.Priorities
	Metric        = model.Metric
	Binding       = model.Binding
	Policy        = model.Policy
	CandidateID   = model.CandidateID
)

// What a [Store] is given.
type (
	Options    = model.Options
	Report     = model.Report
	LeafReport = model.LeafReport
	Receipt    = model.Receipt
)

// Routers and their sessions.
type (
	SessionState     = model.SessionState
	SyncKind         = model.SyncKind
	Capabilities     = model.Capabilities
	AssociationRange = model.AssociationRange
	Timers           = model.Timers
	End              = model.End
	Opened           = model.Opened
	Session          = model.Session
	BGPLS            = model.BGPLS
	IGPState         = model.IGPState
	Counts           = model.Counts
	P2MPCounters     = model.P2MPCounters
	MessageCount     = model.MessageCount
	Oddity           = model.Oddity
	Refusal          = model.Refusal
	TLS              = model.TLS
	Speaker          = model.Speaker
	Summary          = model.Summary
)

// Associations and disjoint groups.
type (
	GroupKey        = model.GroupKey
	Disjointness    = model.Disjointness
	Association     = model.Association
	GroupDefinition = model.GroupDefinition
	DefinedMember   = model.DefinedMember
	Verdict         = model.Verdict
	Group           = model.Group
	Member          = model.Member
	Shared          = model.Shared
	Move            = model.Move
)

// Requests that we send.
type (
	RequestID = model.RequestID
	Op        = model.Op
	Ask       = model.Ask
	LeafAsk   = model.LeafAsk
	Outcome   = model.Outcome
	Request   = model.Request
	PeerError = model.PeerError
	Pending   = model.Pending
)

// The message log.
type (
	MessageID   = model.MessageID
	MessageType = model.MessageType
	Subject     = model.Subject
	Traffic     = model.Traffic
	Message     = model.Message
)

// History and events.
type (
	EventKind    = model.EventKind
	Event        = model.Event
	EventsQuery  = model.EventsQuery
	Events       = model.Events
	HistoryQuery = model.HistoryQuery
	History      = model.History
)

// Queries.
type (
	Window        = model.Window
	Page[Row any] = model.Page[Row]
	List          = model.List
	LSPQuery      = model.LSPQuery
	RequestQuery  = model.RequestQuery
	MessagesQuery = model.MessagesQuery
	CompleteQuery = model.CompleteQuery
	NameKind      = model.NameKind
	QueryError    = model.QueryError
	Format        = model.Format
	ExportQuery   = model.ExportQuery
)

// Explanations and problems.
type (
	WhyQuery    = model.WhyQuery
	Explanation = model.Explanation
	Finding     = model.Finding
	Severity    = model.Severity
	Problem     = model.Problem
)

// Nodes and links with what crosses them.
type (
	Usage       = model.Usage
	Node        = model.Node
	Link        = model.Link
	ImpactQuery = model.ImpactQuery
	Impact      = model.Impact
	HitLSP      = model.HitLSP
	HitGroup    = model.HitGroup
)

// A tree as rows.
type (
	TreeQuery   = layout.Query
	BranchQuery = layout.BranchQuery
	TreePage    = layout.Page
	Role        = layout.Role
	TreeRow     = layout.Row
	TreeStyle   = layout.Style
	Span        = layout.Span
	SpanKind    = layout.SpanKind
	Guide       = layout.Guide
	TreeNode    = layout.Node
)

// Room is how much a [Store] holds, and may hold, under each of its limits.
type Room = model.Room

// Allowance is a limit, and how much of it is used.
type Allowance = model.Allowance

// What single failures would do, and the account of bandwidth.
type (
	Risk          = model.Risk
	Repair        = model.Repair
	Exposure      = model.Exposure
	Survival      = model.Survival
	Reservation   = model.Reservation
	ReservedQuery = model.ReservedQuery
)
