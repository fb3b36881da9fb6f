package query

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/pcepcon/pcepcon/lspview/internal/db"
	"github.com/pcepcon/pcepcon/lspview/internal/model"
	"github.com/pcepcon/pcepcon/lspview/internal/msglog"
	"github.com/pcepcon/pcepcon/lspview/internal/network"
	"github.com/pcepcon/pcepcon/tree"
)

func (rd *Reader) History(ctx context.Context, q model.HistoryQuery) (model.History, error) {
	var (
		h       model.History
		changes []db.Change
		net     network.Network
		key     model.Key
		name    string
	)
	err := rd.db.WithLSP(ctx, q.LSP, func(l *db.LSP) (err error) {
		net, key, name = rd.db.Net, l.Key(), l.Name
		if q.LeafName != "" {
			if q.Leaf, err = tree.ParseAddr(q.LeafName, net.Names()); err != nil {
				return err
			}
		}
		changes, h.Flaps, err = rd.log.History.ChangesOf(net, l, q.Leaf)
		return err
	})
	if onlyName := (model.Ref{Name: q.LSP.Name}); err != nil && q.LSP == onlyName && (q.LSP.Name == "" || errors.Is(err, model.ErrNotFound)) {
		if h, found := rd.topologyHistory(q.LSP.Name, q.Limit); found {
			return h, nil
		}
	}
	slices.SortStableFunc(changes, func(a, b db.Change) int { return cmp.Compare(a.At, b.At) })
	h.Events = []model.Event{}
	for _, c := range changes[max(0, len(changes)-model.PositiveOr(q.Limit, 200)):] {
		e := msglog.EventOf(c, net)
		e.PCC, e.PLSPID, e.Name = key.PCC, key.PLSPID, name
		h.Events = append(h.Events, e)
	}
	return h, err
}

func (rd *Reader) Events(ctx context.Context, q model.EventsQuery) (model.Events, error) {
	for {
		// Verdicts are reached when someone asks, and a change of one is an event.
		rd.db.JudgeGroups(false)
		var result model.Events
		var version uint64
		rd.db.Locked(func() { result, version = rd.log.Stream.Read(rd.db.Net, q), rd.db.Version })
		if q.FromNow || len(result.Events) > 0 {
			return result, nil
		}
		q.After = result.Next
		var toJudge bool
		rd.db.Locked(func() { toJudge = rd.db.Groups.AnyDue(false) })
		if toJudge && ctx.Err() == nil {
			continue
		}
		if _, err := rd.db.Wait(ctx, version); err != nil {
			return result, err
		}
	}
}
