package check

import (
	"context"
	"errors"
	"net/netip"
	"slices"
	"time"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/wire"
)

// A transcript picks out of the speaker's log what is said about the scratch
// LSP. The database shows only the effect of reports; the check is about the
// reports themselves.
type transcript struct {
	reader      lspview.Reader
	pcc         lspview.PCC
	scratchName string
	step        string // that is under way

	began    time.Time
	lastRead lspview.MessageID
	requests map[uint32]bool // our SRP-IDs; true for those that create the LSP
	plspID   uint32
	setup    wire.SetupType

	messages map[string][]lspview.Message // by step
	entries  []heardEntry
}

// A heardEntry is one of the router's state reports about the scratch LSP.
type heardEntry struct {
	step string
	wire.Entry
}

// start notes where the log ends, and returns the messages that opened the session.
func (t *transcript) start(ctx context.Context) (opening []lspview.Message) {
	t.requests, t.messages = map[uint32]bool{}, map[string][]lspview.Message{}
	if summary, err := t.reader.Summary(ctx); err == nil {
		t.began = summary.Now
	}
	if last, _ := t.query(ctx, lspview.Window{Tail: true, Limit: 1}); len(last) > 0 {
		t.lastRead = last[0].ID
	}
	opens, _ := t.query(ctx, lspview.Window{Filter: "type:open", Tail: true, Limit: 2})
	return opens
}

func (t *transcript) query(ctx context.Context, w lspview.Window) ([]lspview.Message, error) {
	page, err := t.reader.Messages(ctx, lspview.MessagesQuery{Window: w, LSP: lspview.Key{PCC: t.pcc}, Raw: true})
	return page.Rows, err
}

// read takes in what has been logged since it last did.
func (t *transcript) read(ctx context.Context) error {
	const fewest, most = 32, 1 << 15
	for limit := fewest; ; limit *= 4 {
		rows, err := t.query(ctx, lspview.Window{Tail: true, Limit: limit})
		if err != nil {
			return err
		}
		if len(rows) == limit && rows[0].ID > t.lastRead && limit < most {
			continue
		}
		for _, m := range rows {
			if m.ID > t.lastRead {
				t.lastRead = m.ID
				t.take(ctx, m)
			}
		}
		return nil
	}
}

func (t *transcript) take(ctx context.Context, m lspview.Message) {
	ours := slices.ContainsFunc(m.Subjects, func(s lspview.Subject) bool {
		_, requested := t.requests[s.SRPID]
		return requested || t.plspID != 0 && s.PLSPID == t.plspID
	})
	if !m.Sent && wire.MessageType(m.Type) == wire.MsgReport {
		for _, e := range entriesOf(m.StandardBytes()) {
			if t.isAboutScratch(ctx, &e) {
				t.plspID, t.setup, ours = e.LSP.PLSPID, max(t.setup, e.SetupType()), true
				t.entries = append(t.entries, heardEntry{t.step, e})
			}
		}
	}
	if ours || wire.MessageType(m.Type) == wire.MsgClose {
		t.messages[t.step] = append(t.messages[t.step], m)
	}
}

// isAboutScratch must never be true of another LSP, since the check deletes by its
// PLSP-ID. FRR, for one, can answer a creation with a report of an older LSP.
func (t *transcript) isAboutScratch(ctx context.Context, e *wire.Entry) bool {
	switch {
	case e.LSP == nil || e.LSP.PLSPID == 0:
		return false
	case e.LSP.Name() != "":
		return e.LSP.Name() == t.scratchName
	case e.LSP.PLSPID == t.plspID:
		return true
	case e.SRP == nil || !t.requests[e.SRP.ID]:
		return false
	}
	l, err := t.reader.LSP(ctx, lspview.LSPQuery{Ref: lspview.Ref{PCC: string(t.pcc), PLSPID: e.LSP.PLSPID}, NoLeaves: true})
	return errors.Is(err, lspview.ErrNotFound) || err == nil && l.Name == "" && !l.Created.Before(t.began)
}

func entriesOf(raw []byte) []wire.Entry {
	m, err := wire.Decode(raw)
	if err != nil {
		return nil
	}
	return m.Entries()
}

func (t *transcript) reportsOf(step string) []wire.Entry {
	return reportsAmong(slices.DeleteFunc(slices.Clone(t.entries), func(e heardEntry) bool { return e.step != step }))
}

func reportsAmong(heard []heardEntry) (reports []wire.Entry) {
	for _, e := range heard {
		reports = append(reports, e.Entry)
	}
	return reports
}

// instanceOf returns the LSP-ID of a report, and whether it is about every instance (RFC 8231 §7.3.1).
func instanceOf(e wire.Entry) (lspID uint16, all bool) {
	if ids := wire.Find[*wire.P2MPIdentifiers](e.LSP.TLVs); ids != nil {
		return ids.LSPID, ids.LSPID == 0 && ids.Sender.IsUnspecified()
	}
	if ids := wire.Find[*wire.LSPIdentifiers](e.LSP.TLVs); ids != nil {
		return ids.LSPID, ids.LSPID == 0 && ids.Sender.IsUnspecified()
	}
	return 0, true
}

// instances lists the LSP-IDs that the reports leave in being, oldest first.
func instances(heard []heardEntry) (ids []uint16) {
	for _, e := range heard {
		id, all := instanceOf(e.Entry)
		removed := e.LSP.Flags.Has(wire.LSPRemove)
		// LSP-ID 0 stands for an instance until that is signalled.
		ids = slices.DeleteFunc(ids, func(other uint16) bool { return other == 0 || removed && (all || other == id) })
		if !removed && !slices.Contains(ids, id) {
			ids = append(ids, id)
		}
	}
	return ids
}

// routerHasLSP reports whether the router's last word is that it has the scratch LSP.
func (t *transcript) routerHasLSP() bool {
	if len(t.entries) == 0 {
		return false
	}
	last := t.entries[len(t.entries)-1]
	deleted := last.LSP.Flags.Has(wire.LSPRemove) && last.SRP != nil && last.SRP.Flags.Has(wire.SRPRemove)
	return !deleted && len(instances(t.entries)) > 0
}

// oldInstances are those that the present step has replaced, and the router has not removed.
func (t *transcript) oldInstances() []uint16 {
	now, before := instances(t.entries), instances(t.entries[:len(t.entries)-len(t.reportsOf(t.step))])
	if len(now) <= max(len(before), 1) {
		return nil
	}
	return now[len(now)-2 : len(now)-1]
}

// leavesIn lists each leaf that a report says the tree has.
func leavesIn(e wire.Entry) (leaves []netip.Addr) {
	for _, g := range e.Groups {
		if g.Type != wire.LeafRemove {
			leaves = append(leaves, g.Leaves...)
		}
	}
	slices.SortFunc(leaves, netip.Addr.Compare)
	return slices.Compact(leaves)
}
