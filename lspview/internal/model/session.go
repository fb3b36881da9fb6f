package model

import (
	"net/netip"
	"time"
)

// SessionState is how far a session has come.
type SessionState string

const (
	SessionOpening SessionState = "opening"
	SessionUp      SessionState = "up"
	SessionDown    SessionState = "down"
)

// SyncKind is the way a router's LSPs are learnt (RFC 8231 §5.6, RFC 8232).
type SyncKind string

const (
	SyncFull        SyncKind = "full"        // LSPs that are not reported again are purged at its end.
	SyncSkipped     SyncKind = "skipped"     // The database versions match: what we hold is current.
	SyncIncremental SyncKind = "incremental" // Only changes are reported.
	SyncTriggered   SyncKind = "triggered"   // A full one that the PCE asked for.
	SyncNone        SyncKind = "none"        // The router is stateless.
)

// Capabilities are what one end advertised in its Open.
type Capabilities struct {
	Stateful bool `json:"stateful"`
	Update   bool `json:"update"`   // U
	Initiate bool `json:"initiate"` // I

	P2MPCompute  bool `json:"p2mp_compute"`  // The P2MP-capable TLV of RFC 8306.
	P2MPReport   bool `json:"p2mp_report"`   // N
	P2MPUpdate   bool `json:"p2mp_update"`   // M
	P2MPInitiate bool `json:"p2mp_initiate"` // P

	DBVersion       bool `json:"db_version"`       // S
	TriggeredResync bool `json:"triggered_resync"` // T
	DeltaSync       bool `json:"delta_sync"`       // D
	TriggeredSync   bool `json:"triggered_sync"`   // F

	SetupTypes      []SetupType `json:"setup_types,omitempty"`
	MSD             int         `json:"msd,omitempty"` // SR-MPLS; 0 if not given or unlimited.
	UnlimitedMSD    bool        `json:"unlimited_msd,omitempty"`
	ResolvesNAI     bool        `json:"resolves_nai,omitempty"`
	SRv6MSD         int         `json:"srv6_msd,omitempty"`
	SRv6ResolvesNAI bool        `json:"srv6_resolves_nai,omitempty"`
	SRPolicy        bool        `json:"sr_policy,omitempty"`
	FlowSpec        bool        `json:"flowspec,omitempty"` // RFC 9168

	AssociationTypes  []uint16           `json:"association_types,omitempty"`
	AssociationRanges []AssociationRange `json:"association_ranges,omitempty"`
}

// AssociationRange is a range of group IDs kept for the operator (RFC 8697 §5).
type AssociationRange struct {
	Type  uint16 `json:"type"`
	Start uint16 `json:"start"`
	Count uint16 `json:"count"`
}

// Timers are a keepalive interval and a dead timer, in seconds.
type Timers struct {
	Keepalive int `json:"keepalive"`
	Dead      int `json:"dead"`
}

// End is what one end of a session said in its accepted Open.
type End struct {
	Capabilities Capabilities `json:"capabilities"`
	Timers       Timers       `json:"timers"`
	SessionID    uint8        `json:"session_id"`
	EntityID     string       `json:"entity_id,omitempty"`
}

// Opened describes a session that has just been established.
type Opened struct {
	At          time.Time
	PCC         PCC // If it differs from the one given to [Store.Connect].
	Formerly    PCC // The name under which the same router was known before, if it has moved.
	Local, Peer End
	Configured  Timers   // Ours before negotiation.
	Sync        SyncKind // Empty means full, or none if the peer is stateless.
	Security    string   // Such as "tcp-md5" or "tls".
	TLS         *TLS
	Profile     string // The encoding profile in use.
	// ProfileConfigured is false for a profile that was recognised by the router's Open.
	ProfileConfigured bool
}

// TLS is what a session's handshake agreed, and the certificate that the router showed (RFC 8253 §3.5).
type TLS struct {
	Version     string    `json:"version"`
	CipherSuite string    `json:"cipher_suite"`
	Subject     string    `json:"subject"`
	Issuer      string    `json:"issuer"`
	Fingerprint string    `json:"fingerprint"` // SHA-256, in hex.
	NotAfter    time.Time `json:"not_after"`
	Names       []string  `json:"names,omitempty"`      // Subject alternative names, such as "DNS:pe1.example.net".
	KeyUsages   []string  `json:"key_usages,omitempty"` // The extended ones.
	Policies    []string  `json:"policies,omitempty"`
}

// Session is a router's current or latest session.
type Session struct {
	PCC    PCC          `json:"pcc"`
	Node   string       `json:"node,omitempty"` // Its name in the topology.
	State  SessionState `json:"state"`
	Synced bool         `json:"synced"`
	Since  time.Time    `json:"since"` // When the state last changed.

	RemoteAddr netip.AddrPort `json:"remote_addr,omitzero"`
	LocalAddr  netip.AddrPort `json:"local_addr,omitzero"`
	RouterID   netip.Addr     `json:"router_id,omitzero"` // From the topology, else its reports, else its address.
	Security   string         `json:"security,omitempty"`
	TLS        *TLS           `json:"tls,omitempty"` // Shared, so not to be written to.
	Profile    string         `json:"profile,omitempty"`
	// ProfileConfigured is false for a profile that was recognised by the router's Open.
	ProfileConfigured bool `json:"profile_configured,omitempty"`

	Local      End    `json:"local"`
	Peer       End    `json:"peer"`
	Configured Timers `json:"configured_timers"`

	Sync        SyncKind      `json:"sync,omitempty"`
	SyncReports int           `json:"sync_reports"` // Reports in the current or latest sync.
	SyncTime    time.Duration `json:"sync_ns,omitempty"`
	DBVersion   uint64        `json:"db_version,omitempty"`

	Counts
	P2MP     P2MPCounters   `json:"p2mp"`
	Messages []MessageCount `json:"messages,omitempty"`
	Oddities []Oddity       `json:"oddities,omitempty"`

	Overloaded bool `json:"overloaded,omitempty"` // It said so in a PCNtf.

	Connects       int       `json:"connects"` // Sessions established with this router.
	LastDown       time.Time `json:"last_down,omitzero"`
	LastDownReason string    `json:"last_down_reason,omitempty"`
	PurgeAt        time.Time `json:"purge_at,omitzero"` // When its stale LSPs go.

	// BGPLS is set if the session is not PCEP but a BGP-LS feed. PCC is then "ADDRESS/bgp-ls".
	BGPLS *BGPLS `json:"bgp_ls,omitempty"`
}

// BGPLS is what only a BGP-LS session has.
type BGPLS struct {
	AS       uint32 `json:"as,omitempty"`
	LocalAS  uint32 `json:"local_as,omitempty"`
	HoldTime int    `json:"hold_time"` // Seconds.
	// What the peer has announced and not withdrawn. Each direction of a link counts.
	Nodes    int `json:"nodes"`
	Links    int `json:"links"`
	Prefixes int `json:"prefixes"`
	// Failure is why our latest attempt to dial it failed, until one succeeds.
	Failure string `json:"failure,omitempty"`
}

// RowID is the session's anchor in a [Window].
func (s Session) RowID() string { return string(s.PCC) }

// Counts are totals over a router's LSPs, or over all LSPs.
type Counts struct {
	LSPs           int `json:"lsps"` // Trees included.
	LSPsUp         int `json:"lsps_up"`
	LSPsDown       int `json:"lsps_down"`
	Delegated      int `json:"delegated"`
	Stale          int `json:"stale"`
	Trees          int `json:"trees"`
	TreesDelegated int `json:"trees_delegated"`
	Leaves         int `json:"leaves"`
	LeavesDown     int `json:"leaves_down"`
}

// P2MPCounters count a session's P2MP traffic (RFC 8623 §10.2).
type P2MPCounters struct {
	Reports   int `json:"reports"`
	Updates   int `json:"updates"`
	Initiates int `json:"initiates"`
	Requests  int `json:"requests"`
	Replies   int `json:"replies"`
	Fragments int `json:"fragments"`
}

// MessageCount counts the messages of one type in a session.
type MessageCount struct {
	Type     MessageType `json:"type"`
	Name     string      `json:"name"`
	Received int         `json:"received"`
	Sent     int         `json:"sent"`
}

// Oddity is a departure from the RFCs that was tolerated.
type Oddity struct {
	Text    string    `json:"text"`
	Count   int       `json:"count"`
	Last    time.Time `json:"last"`
	Message MessageID `json:"message,omitempty"` // The latest that showed it.
}

// Refusal is a connection that never became a session. Repeats are counted.
type Refusal struct {
	Address netip.Addr `json:"address"`
	Reason  string     `json:"reason"`
	Count   int        `json:"count"`
	Last    time.Time  `json:"last"`
}

// RowID is the refusal's anchor in a [Window].
func (r Refusal) RowID() string { return r.Address.String() + " " + r.Reason }

// Speaker is what the screens say of the PCE itself.
type Speaker struct {
	Listen   []string `json:"listen,omitempty"`
	ReadOnly bool     `json:"read_only,omitempty"`
	Auto     bool     `json:"auto,omitempty"`
	Notice   string   `json:"notice,omitempty"` // Such as "recording stopped: disk full".
	// BGPLSListen is where it waits for BGP-LS peers.
	BGPLSListen []string `json:"bgp_ls_listen,omitempty"`
}

// Summary is the state of everything, in counts.
type Summary struct {
	Sessions     int `json:"sessions"` // Those that are up.
	Synced       int `json:"synced"`
	SessionsDown int `json:"sessions_down"`
	Refused      int `json:"refused"` // Connections, since the start.
	Counts
	Groups          int `json:"groups"`
	GroupsViolated  int `json:"groups_violated"`
	RequestsPending int `json:"requests_pending"`
	// LSPsMissing counts those that this PCE created, and that were not in their router's sync.
	LSPsMissing int `json:"lsps_missing,omitempty"`

	Speaker
	// TopologyStale is when the topology's BGP-LS feed was lost, or zero.
	TopologyStale time.Time `json:"topology_stale,omitzero"`
	FeedsUp       int       `json:"feeds_up,omitempty"` // BGP-LS sessions, which the counts above leave out.
	FeedsDown     int       `json:"feeds_down,omitempty"`
	HasTopology   bool      `json:"has_topology"`
	Now           time.Time `json:"now"` // The store's clock: in a replay, the capture's.
}

// AddCounts adds d to c.
func AddCounts(c *Counts, d Counts) {
	c.LSPs += d.LSPs
	c.LSPsUp += d.LSPsUp
	c.LSPsDown += d.LSPsDown
	c.Delegated += d.Delegated
	c.Stale += d.Stale
	c.Trees += d.Trees
	c.TreesDelegated += d.TreesDelegated
	c.Leaves += d.Leaves
	c.LeavesDown += d.LeavesDown
}
