package views

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/lspview/words"
	"github.com/pcepcon/pcepcon/views/styled"
)

// SessionColumns is the table of routers.
func SessionColumns(now time.Time) []styled.Column[lspview.Session] {
	type row = lspview.Session
	return []styled.Column[row]{
		{Title: "ROUTER", Min: 8, Keep: addressWidth, Shrinks: true, Cell: func(s row) styled.Line { return styled.Strong.Text(Router(s.Node, s.PCC)) }},
		{Title: "ADDRESS", Optional: true, Minor: 4, Cell: func(s row) styled.Line { return when(s.Node != "", styled.Plain, string(s.PCC)) }},
		{Title: "STATE", Min: 6, Cell: sessionState},
		{Title: "FOR", Min: 3, Right: true, Cell: func(s row) styled.Line { return styled.Plain.Text(age(s.Since, now)) }},
		{Title: "SYNC", Cell: syncState},
		{Title: "LSPS", Right: true, Cell: func(s row) styled.Line { return figure(s.LSPs, styled.Plain) }},
		{Title: "TREES", Minor: 2, Right: true, Cell: func(s row) styled.Line { return figure(s.Trees, styled.Plain) }},
		{Title: "DOWN", Minor: 3, Right: true, Cell: func(s row) styled.Line { return figure(s.LSPsDown, styled.Bad) }},
		{Title: "DELEGATED", Minor: 6, Right: true, Cell: func(s row) styled.Line { return figure(s.Delegated, styled.Plain) }},
		{Title: "CAN DO", Minor: 5, Cell: func(s row) styled.Line { return styled.Plain.Text(abilities(s)) }},
		{Title: "TIMERS", Minor: 7, Cell: func(s row) styled.Line {
			return when(s.Connects > 0 && s.BGPLS == nil, styled.Plain, fmt.Sprintf("%d/%d", s.Peer.Timers.Keepalive, s.Peer.Timers.Dead))
		}},
		{Title: "SECURITY", Optional: true, Minor: 8, Cell: func(s row) styled.Line { return styled.Plain.Text(s.Security) }},
		{Title: "LAST DOWN", Optional: true, Minor: 1, Min: 20, Shrinks: true, Cell: func(s row) styled.Line { return styled.Plain.Text(s.LastDownReason) }},
	}
}

func sessionState(s lspview.Session) styled.Line {
	switch {
	case s.State == lspview.SessionDown:
		return bad("down")
	case s.State == lspview.SessionOpening:
		return doubt("opening")
	case s.Overloaded:
		return doubt("up, overloaded")
	}
	return good("up")
}

func syncState(s lspview.Session) styled.Line {
	switch {
	case s.State != lspview.SessionUp:
		return when(s.Stale > 0 || s.BGPLS != nil && s.BGPLS.Nodes+s.BGPLS.Links > 0, styled.Warn, "stale")
	case s.Sync == lspview.SyncNone:
		return styled.Faint.Text("stateless")
	case s.Synced:
		return styled.Plain.Text("synced")
	}
	return waiting("syncing " + words.Number(s.SyncReports))
}

// abilities is the short form of a router's capabilities, in the RFCs' letters.
func abilities(s lspview.Session) string {
	if s.BGPLS != nil {
		return "topology"
	}
	c := s.Peer.Capabilities
	letter := func(on bool, l string) string { return when(on, styled.Plain, l).String() }
	parts := []string{letter(c.Update, "U") + letter(c.Initiate, "I")}
	if p2mp := letter(c.P2MPReport, "N") + letter(c.P2MPUpdate, "M") + letter(c.P2MPInitiate, "P"); p2mp != "" {
		parts = append(parts, "p2mp:"+p2mp)
	}
	parts = append(parts, letter(slices.Contains(c.SetupTypes, lspview.SRMPLS), "sr"), letter(slices.Contains(c.SetupTypes, lspview.SRv6), "srv6"))
	return strings.Join(strings.Fields(strings.Join(parts, " ")), " ")
}

// Refusals lists connections that never became sessions, each with its whole reason.
func Refusals(refusals []lspview.Refusal, now time.Time, width int) []styled.Line {
	var out []styled.Line
	for _, r := range refusals {
		text := styled.Strong.Text(address(r.Address)).Add(styled.Plain, ": "+r.Reason).
			Add(styled.Faint, fmt.Sprintf(" (%s, %s ago)", words.Count(r.Count, "time", "times"), age(r.Last, now)))
		out = append(out, styled.Hang(bad("refused "), text, width)...)
	}
	return out
}

// Session draws all that is known of a router's session.
func Session(s lspview.Session, now time.Time, width int) []styled.Line {
	if s.BGPLS != nil {
		return bgplsSession(s, now, width)
	}
	var lastDown, purge, connection string
	if s.LastDownReason != "" {
		lastDown = moment(s.LastDown, now) + ": " + s.LastDownReason
	}
	if !s.PurgeAt.IsZero() {
		purge = " until " + timeOfDay(s.PurgeAt) + ", unless it reconnects"
	}
	if s.RemoteAddr.IsValid() {
		connection = fmt.Sprintf("%s → %s", s.RemoteAddr, s.LocalAddr)
	}
	out := styled.Fields(width,
		styled.Field{Label: "State", Value: sessionState(s).Add(styled.Plain,
			fmt.Sprintf(" since %s, %s so far", moment(s.Since, now), words.Count(s.Connects, "session", "sessions")))},
		field("Last down", lastDown),
		styled.Field{Label: "Connection", Value: styled.Join(comma, styled.Plain.Text(connection), when(connection != "", styled.Plain, cmp.Or(s.Security, "in the clear")))},
		field("Profile", profileOrigin(s)),
		field("Entity ID", s.Peer.EntityID),
		styled.Field{Label: "Sync", Value: syncDetail(s)},
		field("LSPs", fmt.Sprintf("%s: %s up, %s going up, %s down; %s delegated", words.Number(s.LSPs),
			words.Number(s.LSPsUp), words.Number(s.LSPs-s.LSPsUp-s.LSPsDown), words.Number(s.LSPsDown), words.Number(s.Delegated))),
		styled.Field{Label: "Stale", Value: when(s.Stale > 0, styled.Warn, words.Count(s.Stale, "LSP", "LSPs")+purge)},
		field("Trees", fmt.Sprintf("%s: %s delegated, %s, %s down", words.Number(s.Trees), words.Number(s.TreesDelegated), words.Count(s.Leaves, "leaf", "leaves"), words.Number(s.LeavesDown))),
	)
	out = append(out, tlsDetail(s.TLS, width)...)
	out = append(out, nil)
	out = append(out, columnsOrStack(append(bothEnds(s, width), nil), counters(s, width), width)...)
	if len(s.Oddities) > 0 {
		out = append(out, nil, styled.Accent.Text("Departures from the RFCs"))
	}
	for _, o := range s.Oddities {
		seen := words.Count(o.Count, "time", "times")
		if o.Message != 0 {
			seen += fmt.Sprint(", last in message ", o.Message)
		}
		text := styled.Plain.Text(o.Text).Add(styled.Faint, " ("+seen+")")
		out = append(out, styled.Hang(styled.Warn.Text("! "), text, width)...)
	}
	return out
}

func profileOrigin(s lspview.Session) string {
	switch {
	case s.Profile == "":
		return ""
	case s.ProfileConfigured:
		return s.Profile + ", as configured"
	}
	return s.Profile + ", recognised by its Open"
}

func tlsDetail(t *lspview.TLS, width int) []styled.Line {
	if t == nil {
		return nil
	}
	return append([]styled.Line{nil, styled.Accent.Text("TLS, and the router's certificate")}, styled.Fields(width,
		field("Agreed", t.Version+", "+t.CipherSuite),
		field("Subject", t.Subject),
		field("Names", strings.Join(t.Names, ", ")),
		field("Issuer", t.Issuer),
		field("Expires", t.NotAfter.UTC().Format("2006-01-02 15:04 UTC")),
		field("SHA-256", t.Fingerprint),
		field("Key usage", strings.Join(t.KeyUsages, ", ")),
		field("Policies", strings.Join(t.Policies, ", ")),
	)...)
}

func syncDetail(s lspview.Session) styled.Line {
	if s.State != lspview.SessionUp || s.Sync == lspview.SyncNone {
		return syncState(s)
	}
	return styled.Join(comma, syncState(s), styled.Plain.Text(string(s.Sync)),
		when(s.Synced, styled.Plain, words.Count(s.SyncReports, "report", "reports")+" in "+elapsed(s.SyncTime)),
		when(s.DBVersion != 0, styled.Plain, fmt.Sprint("database version ", s.DBVersion)))
}

// endFacts are the rows of the table that compares the two Opens.
var endFacts = []struct {
	name  string
	value func(lspview.End) styled.Line
}{
	{"Keepalive, dead timer", func(e lspview.End) styled.Line { return timers(e.Timers) }},
	{"Stateful", func(e lspview.End) styled.Line { return yesNo(e.Capabilities.Stateful) }},
	{"Update (U)", func(e lspview.End) styled.Line { return yesNo(e.Capabilities.Update) }},
	{"Initiate (I)", func(e lspview.End) styled.Line { return yesNo(e.Capabilities.Initiate) }},
	{"P2MP report (N)", func(e lspview.End) styled.Line { return yesNo(e.Capabilities.P2MPReport) }},
	{"P2MP update (M)", func(e lspview.End) styled.Line { return yesNo(e.Capabilities.P2MPUpdate) }},
	{"P2MP initiate (P)", func(e lspview.End) styled.Line { return yesNo(e.Capabilities.P2MPInitiate) }},
	{"P2MP computation", func(e lspview.End) styled.Line { return yesNo(e.Capabilities.P2MPCompute) }},
	{"Database version (S)", func(e lspview.End) styled.Line { return yesNo(e.Capabilities.DBVersion) }},
	{"Triggered resync (T)", func(e lspview.End) styled.Line { return yesNo(e.Capabilities.TriggeredResync) }},
	{"Incremental sync (D)", func(e lspview.End) styled.Line { return yesNo(e.Capabilities.DeltaSync) }},
	{"Triggered sync (F)", func(e lspview.End) styled.Line { return yesNo(e.Capabilities.TriggeredSync) }},
	{"RSVP-TE", func(e lspview.End) styled.Line { // implied when no type is listed: RFC 8408 §3
		return yesNo(len(e.Capabilities.SetupTypes) == 0 || slices.Contains(e.Capabilities.SetupTypes, lspview.RSVPTE))
	}},
	{"SR-MPLS", func(e lspview.End) styled.Line { return segments(e.Capabilities, lspview.SRMPLS, e.Capabilities.MSD) }},
	{"SRv6", func(e lspview.End) styled.Line { return segments(e.Capabilities, lspview.SRv6, e.Capabilities.SRv6MSD) }},
	{"SR Policy", func(e lspview.End) styled.Line { return yesNo(e.Capabilities.SRPolicy) }},
	{"Flows (FlowSpec)", func(e lspview.End) styled.Line { return yesNo(e.Capabilities.FlowSpec) }},
	{"Association types", func(e lspview.End) styled.Line {
		return styled.Plain.Text(listOf(e.Capabilities.AssociationTypes, func(t uint16) string { return fmt.Sprint(t) }))
	}},
	{"Session ID", func(e lspview.End) styled.Line { return styled.Plain.Textf("%d", e.SessionID) }},
}

func timers(t lspview.Timers) styled.Line { return styled.Plain.Textf("%d/%d s", t.Keepalive, t.Dead) }

func segments(c lspview.Capabilities, setup lspview.SetupType, msd int) styled.Line {
	can := slices.Contains(c.SetupTypes, setup)
	if can && msd > 0 {
		return styled.Plain.Textf("MSD %d", msd)
	}
	return yesNo(can)
}

func bothEnds(s lspview.Session, width int) []styled.Line {
	open := slices.IndexFunc(s.Messages, func(m lspview.MessageCount) bool { return m.Name == "Open" }) // A capture may begin after them.
	routerSeen, pceSeen := open >= 0 && s.Messages[open].Received > 0, open >= 0 && s.Messages[open].Sent > 0
	if !routerSeen && !pceSeen {
		return []styled.Line{styled.Faint.Text("Neither end's Open has been seen.")}
	}
	var rows [][]styled.Line
	for i, f := range endFacts {
		value := func(e lspview.End, seen bool) styled.Line {
			if !seen {
				return when(i == 0, styled.Faint, "not seen")
			}
			return f.value(e)
		}
		rows = append(rows, []styled.Line{styled.Plain.Text(f.name), value(s.Peer, routerSeen), value(s.Local, pceSeen)})
	}
	if s.Configured != (lspview.Timers{}) {
		rows = slices.Insert(rows, 1, []styled.Line{styled.Plain.Text("  as configured"), nil, timers(s.Configured)})
	}
	return grid([]string{"IN THE OPEN", "ROUTER", "THIS PCE"}, rows, false, width)
}

func counters(s lspview.Session, width int) []styled.Line {
	var messages, p2mp [][]styled.Line
	for _, m := range s.Messages {
		messages = append(messages, []styled.Line{styled.Plain.Text(m.Name), figure(m.Received, styled.Plain), figure(m.Sent, styled.Plain)})
	}
	c := s.P2MP
	names := []string{"reports", "updates", "initiates", "requests", "replies", "fragments"}
	for i, n := range []int{c.Reports, c.Updates, c.Initiates, c.Requests, c.Replies, c.Fragments} {
		p2mp = append(p2mp, []styled.Line{styled.Plain.Text(names[i]), figure(n, styled.Plain)})
	}
	return slices.Concat(grid([]string{"MESSAGES", "RECEIVED", "SENT"}, messages, true, width), []styled.Line{nil},
		grid([]string{"P2MP", "COUNT"}, p2mp, true, width))
}
