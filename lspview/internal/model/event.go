package model

import (
	"net/netip"
	"time"
)

// EventKind says what happened.
type EventKind string

const (
	EventSessionUp   EventKind = "session-up"
	EventSessionDown EventKind = "session-down"
	EventSynced      EventKind = "synced"
	EventRefused     EventKind = "connection-refused"
	EventPeerError   EventKind = "peer-error"
	EventLSPAdded    EventKind = "lsp-added"
	EventLSPRemoved  EventKind = "lsp-removed"
	EventStatus      EventKind = "status" // Of an LSP, or with Leaf set of that leaf.
	EventPath        EventKind = "path"   // Likewise.
	EventDelegation  EventKind = "delegation"
	EventAttributes  EventKind = "attributes"
	EventLeafAdded   EventKind = "leaf-added" // Not for the leaves of a tree's first report.
	EventLeafRemoved EventKind = "leaf-removed"
	EventInstance    EventKind = "instance" // A make-before-break has begun, or its new instance has taken over.
	EventAbandoned   EventKind = "instance-abandoned"
	EventProtection  EventKind = "protection" // Traffic has moved on to a bypass, or off it.
	EventRequest     EventKind = "request"
	EventGroup       EventKind = "group"
	EventTopology    EventKind = "topology"
)

// Event is one change, in a timeline or in the stream of all changes.
type Event struct {
	Seq     uint64     `json:"seq,omitempty"`
	At      time.Time  `json:"time"`
	Kind    EventKind  `json:"event"`
	PCC     PCC        `json:"pcc,omitempty"`
	PLSPID  uint32     `json:"plsp_id,omitempty"`
	Name    string     `json:"name,omitempty"` // Of the LSP; of a group, its RowID.
	Leaf    netip.Addr `json:"leaf,omitzero"`
	Status  string     `json:"status,omitempty"` // The new [Status], [Outcome] or [Verdict].
	Text    string     `json:"text"`
	Request RequestID  `json:"request,omitempty"`
	Message MessageID  `json:"message,omitempty"`
}

// EventsQuery asks for the events that follow After. Zero means from the
// oldest one kept.
type EventsQuery struct {
	After uint64 `json:"after,omitempty"`
	// FromNow returns at once with no events, only the Next to go on from.
	FromNow bool `json:"from_now,omitempty"`
	Limit   int  `json:"limit,omitempty"` // Zero means 1000.
}

// Events is a stretch of the event stream.
type Events struct {
	Events []Event `json:"events"`
	Next   uint64  `json:"next"`             // The After of the next query.
	Missed uint64  `json:"missed,omitempty"` // Overwritten before they were read.
}

// HistoryQuery asks for the timeline of an LSP with its leaves, or of one leaf. If no LSP has
// the name, it may be a link's or a node's. With none, it asks for every change of the topology.
type HistoryQuery struct {
	LSP   Ref        `json:"lsp"`
	Leaf  netip.Addr `json:"leaf,omitzero"`
	Limit int        `json:"limit,omitempty"` // The latest so many; zero means 200.
	// LeafName, an address or a node's name, may stand in place of Leaf.
	LeafName string `json:"leaf_name,omitempty"`
}

// History is a timeline, oldest first.
type History struct {
	Events []Event `json:"events"`
	Flaps  int     `json:"flaps"` // Since it was first reported, however many events are kept.
	// OfTopology says that it is the timeline of a link, a node or the topology. Flaps then counts only the events kept.
	OfTopology bool `json:"of_topology,omitempty"`
}
