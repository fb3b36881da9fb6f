package model

import (
	"net/netip"
	"strconv"
	"time"
)

// MessageID numbers the logged messages from 1. Zero means none.
type MessageID uint64

// MessageType is the type in a PCEP common header.
type MessageType uint8

// The message types that the database tells apart.
const (
	MsgOpen     MessageType = 1
	MsgRequest  MessageType = 3
	MsgReply    MessageType = 4
	MsgError    MessageType = 6
	MsgReport   MessageType = 10
	MsgUpdate   MessageType = 11
	MsgInitiate MessageType = 12
)

// MessageNames is indexed by type.
var MessageNames = [...]string{"", "Open", "Keepalive", "PCReq", "PCRep", "PCNtf", "PCErr", "Close",
	"PCMonReq", "PCMonRep", "PCRpt", "PCUpd", "PCInitiate", "StartTLS"}

func (t MessageType) String() string {
	if t > 0 && int(t) < len(MessageNames) {
		return MessageNames[t]
	}
	return "type-" + strconv.Itoa(int(t))
}

// Subject is one thing that a message is about. Zero fields are absent.
type Subject struct {
	PLSPID    uint32 `json:"plsp_id,omitempty"`
	SRPID     uint32 `json:"srp_id,omitempty"`
	RequestID uint32 `json:"request_id,omitempty"` // Of an RP object.
}

// Traffic is a message to be logged. The store copies what it keeps.
type Traffic struct {
	At       time.Time
	Sent     bool   // By us.
	Raw      []byte // The whole message; its type is read from here.
	Standard []byte // Raw with the standard numbers in place of a draft's, and as long. May be nil.
	Subjects []Subject
	Note     string // An error or a reason for closing in words, or why it is malformed.
	Bad      bool   // It is malformed, or earned a PCErr.
	NoPath   bool   // It is a reply with a NO-PATH object.
	P2MP     bool
	Fragment bool // Its F flag is set.
	Lasting  bool // Raw will never be written to again, so the store need not copy it.
}

// Message is a logged message.
type Message struct {
	ID       MessageID   `json:"id"`
	At       time.Time   `json:"time"`
	PCC      PCC         `json:"pcc"`
	Node     string      `json:"node,omitempty"`
	Sent     bool        `json:"sent"`
	Type     MessageType `json:"type"`
	Name     string      `json:"name"`
	Length   int         `json:"length"`
	Subjects []Subject   `json:"subjects,omitempty"`
	LSP      string      `json:"lsp,omitempty"` // The name of its first subject, where known.
	Note     string      `json:"note,omitempty"`
	Bad      bool        `json:"bad,omitempty"`

	// For writing a capture.
	RemoteAddr netip.AddrPort `json:"remote_addr,omitzero"`
	LocalAddr  netip.AddrPort `json:"local_addr,omitzero"`
	Raw        []byte         `json:"raw,omitempty"`

	// Standard is Raw with the standard numbers, where the router uses a draft's and they differ.
	Standard []byte `json:"standard,omitempty"`

	// Related are the request and the answers that share an SRP-ID or request ID
	// with it, oldest first. Only [Reader.Message] fills it.
	Related []MessageID `json:"related,omitempty"`
}

// RowID is the message's anchor in a [Window].
func (m Message) RowID() string { return m.ID.String() }

// StandardBytes is the message with the standard numbers, whichever its router uses.
func (m Message) StandardBytes() []byte {
	if m.Standard != nil {
		return m.Standard
	}
	return m.Raw
}

func (id MessageID) String() string { return strconv.FormatUint(uint64(id), 10) }

// TypeOf reads a message's type from its common header.
func TypeOf(t *Traffic) MessageType {
	if len(t.Raw) < 2 {
		return 0
	}
	return MessageType(t.Raw[1])
}
