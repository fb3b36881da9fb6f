package db

import (
	"cmp"
	"fmt"
	"time"

	"github.com/pcepcon/pcepcon/lspview/internal/model"
	"github.com/pcepcon/pcepcon/lspview/words"
)

func (d *DB) beginSync(r *Router, o model.Opened, c model.Cause) {
	if o.Sync == "" {
		o.Sync = model.SyncFull
		if !o.Peer.Capabilities.Stateful {
			o.Sync = model.SyncNone
		}
	}
	r.Sync, r.PurgeAt = syncState{Kind: o.Sync, Started: o.At}, time.Time{}
	switch o.Sync {
	case model.SyncSkipped:
		d.MarkStale(r, false)
		d.finishSync(r, o.At, c)
	case model.SyncIncremental:
		d.MarkStale(r, false)
	case model.SyncNone:
		d.purgeStale(r, c, "purged: its router came back stateless")
		r.DBVersion = 0
	default:
		// A router that never ends its sync must not keep ghosts alive.
		r.DBVersion = 0
		d.purgeLater(r, o.At)
	}
}

func (d *DB) purgeLater(r *Router, from time.Time) {
	r.PurgeAt = from.Add(d.Options.StaleTimeout)
	d.WakeAt(r.PurgeAt)
}

func (conn *Conn) EndOfSync(at time.Time, id model.MessageID, dbVersion uint64) {
	s, c := conn.db, model.Cause{At: model.TimestampOf(at), Message: id}
	defer s.Write(at)()
	if conn.State != model.SessionUp {
		return
	}
	conn.Router.DBVersion = cmp.Or(dbVersion, conn.Router.DBVersion)
	if !conn.Router.Sync.Done {
		s.purgeStale(conn.Router, c, "purged: it was not in the sync")
		s.finishSync(conn.Router, at, c)
	}
}

func (d *DB) finishSync(r *Router, at time.Time, c model.Cause) {
	r.Sync.Done, r.Sync.Took = true, max(at.Sub(r.Sync.Started), 0)
	d.PublishSession(r.PCC, c, model.EventSynced, fmt.Sprintf("%s sync done, %s", r.Sync.Kind, words.Count(r.Counts.LSPs, "LSP", "LSPs")))
	d.Tracker.Synced(r, c)
	if r.excessOn != r.Connects {
		r.Excess = model.Excess{}
	}
}

type syncState struct {
	Kind    model.SyncKind
	Done    bool
	Started time.Time
	Took    time.Duration
	Reports int
}

// BeginTriggeredSync starts a sync that we asked for (RFC 8232 §6.2).
func (r *Router) BeginTriggeredSync(at time.Time) {
	if r.Sync.Kind != model.SyncTriggered || r.Sync.Done { // Of several at once, the first remembers.
		r.earlierSync = r.Sync
	}
	r.Sync = syncState{Kind: model.SyncTriggered, Started: at}
}

// CancelTriggeredSync goes back to the sync before it.
func (r *Router) CancelTriggeredSync() { r.Sync = r.earlierSync }

// MarkStale marks or unmarks all of a router's LSPs.
func (d *DB) MarkStale(r *Router, stale bool) {
	r.staleNames = nil
	d.EachLSPOf(r, func(l *LSP) { d.SetStale(l, stale) })
}

func (d *DB) SetStale(l *LSP, stale bool) {
	l.Set(model.FlagAwaitsSync, stale)
	if l.Is(model.FlagStale) != stale {
		d.count(l, -1)
		l.Set(model.FlagStale, stale)
		d.count(l, 1)
		d.touch(l, false)
		d.Groups.markChangedAllOf(l)
	}
}

func (d *DB) purgeStale(r *Router, c model.Cause, why string) {
	r.staleNames, r.PurgeAt = nil, time.Time{}
	if r.Counts.Stale == 0 {
		return
	}
	d.EachLSPOf(r, func(l *LSP) {
		if l.Is(model.FlagStale) {
			d.removeLSP(l, c, why)
		}
	})
}

func (d *DB) Purge(pcc model.PCC) {
	defer d.Write(time.Time{})()
	if r := d.Routers[pcc]; r != nil {
		d.purgeStale(r, d.CauseNow(), "purged")
		r.DBVersion = 0
	}
}
