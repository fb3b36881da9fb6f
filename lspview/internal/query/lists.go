package query

import (
	"context"
	"maps"
	"slices"

	"github.com/pcepcon/pcepcon/lspview/internal/db"
	"github.com/pcepcon/pcepcon/lspview/internal/model"
	"github.com/pcepcon/pcepcon/lspview/internal/packed"
	"github.com/pcepcon/pcepcon/lspview/internal/requests"
)

func (rd *Reader) Summary(context.Context) (model.Summary, error) {
	rd.db.JudgeGroups(false)
	defer rd.db.Lock()()
	sum := model.Summary{Refused: rd.db.Refused, Groups: len(rd.db.Groups.ByKey), GroupsViolated: rd.db.Groups.Violated,
		RequestsPending: rd.requests.Pending, Speaker: rd.db.Speaker, HasTopology: rd.db.Net.Topology != nil, Now: rd.db.Now()}
	sum.Listen = slices.Clone(sum.Listen)
	for _, r := range rd.db.Routers {
		model.AddCounts(&sum.Counts, r.Counts)
		sum.Sessions += model.OneIf(r.Up)
		sum.Synced += model.OneIf(r.Synced())
		sum.SessionsDown += model.OneIf(!r.Up && r.Connects > 0)
	}
	for _, peer := range rd.db.BGPLSPeers {
		sum.FeedsUp += model.OneIf(peer.Up)
		sum.FeedsDown += model.OneIf(!peer.Up)
	}
	if sum.HasTopology {
		sum.TopologyStale = rd.db.Net.Origin().Stale
	}
	return sum, nil
}

func (rd *Reader) Sessions(_ context.Context, w model.Window) (model.Page[model.Session], error) {
	defer rd.db.Lock()()
	all := slices.AppendSeq(slices.Collect(maps.Values(rd.db.Routers)), maps.Values(rd.db.BGPLSPeers))
	return pickItems(sessionList, all, w, rd.sessionRow)
}

func (rd *Reader) Session(_ context.Context, pcc string) (model.Session, error) {
	defer rd.db.Lock()()
	r, err := rd.db.FindRouter(pcc)
	if peer := rd.db.FindBGPLSPeer(pcc); err != nil && peer != nil {
		r, err = peer, nil
	}
	if err != nil {
		return model.Session{}, err
	}
	return rd.sessionRow(r), nil
}

func (rd *Reader) sessionRow(r *db.Router) model.Session {
	if r.BGPLS != nil {
		return *r.BGPLS
	}
	f := r.Conn
	row := model.Session{
		PCC: r.PCC, Node: r.NodeName, State: r.State(), Synced: r.Synced(), Since: r.Since,
		RemoteAddr: f.Remote, LocalAddr: f.Local, RouterID: r.ID(rd.db.Net),
		Security: model.CleanName(f.Opened.Security), TLS: f.Opened.TLS, Profile: model.CleanName(f.Opened.Profile), ProfileConfigured: f.Opened.ProfileConfigured,
		Local: db.CloneEnd(f.Opened.Local), Peer: db.CloneEnd(f.Opened.Peer), Configured: f.Opened.Configured,
		Sync: r.Sync.Kind, SyncReports: r.Sync.Reports, SyncTime: r.Sync.Took, DBVersion: r.DBVersion,
		Counts: r.Counts, P2MP: f.P2MP, Oddities: slices.Clone(f.Oddities), Overloaded: f.Overloaded && r.Up,
		Connects: r.Connects, LastDown: r.LastDown, LastDownReason: r.LastDownReason,
	}
	if r.Counts.Stale > 0 {
		row.PurgeAt = r.PurgeAt
	}
	for kind, n := range f.Messages {
		count := model.MessageCount{Type: model.MessageType(kind), Name: "unknown", Received: n.Received, Sent: n.Sent}
		if kind > 0 {
			count.Name = count.Type.String()
		}
		if n.Received+n.Sent > 0 {
			row.Messages = append(row.Messages, count)
		}
	}
	return row
}

func (rd *Reader) Refusals(_ context.Context, w model.Window) (model.Page[model.Refusal], error) {
	defer rd.db.Lock()()
	return Pick(refusalList, slices.Clone(rd.db.Refusals), w)
}

func (rd *Reader) Groups(_ context.Context, w model.Window) (model.Page[model.Group], error) {
	rd.db.JudgeGroups(w.Limit <= 0) // A screen asks for a window, and can wait a moment for a very large group.
	defer rd.db.Lock()()
	all := make([]listedGroup, 0, len(rd.db.Groups.ByKey))
	for _, g := range rd.db.Groups.ByKey {
		all = append(all, listedGroup{g, rd})
	}
	return pickItems(groupList, all, w, func(g listedGroup) model.Group { return rd.groupRow(g.Group) })
}

func (rd *Reader) Group(_ context.Context, name string) (model.Group, error) {
	rd.db.JudgeGroups(true)
	defer rd.db.Lock()()
	g, err := rd.db.FindGroup(name)
	if err != nil {
		return model.Group{}, err
	}
	return rd.groupRow(g), nil
}

func (rd *Reader) groupRow(g *db.Group) model.Group {
	members, records := rd.db.Members(g)
	row := model.Group{GroupKey: g.Key, Name: g.Name(), Defined: g.Definition != nil, Disjointness: g.Flags, Objective: g.Objective,
		Status: g.Status(), Reason: g.Reason, Members: members, Shared: []model.Shared{}, Exposed: []model.Exposure{}}
	for i, l := range records {
		if l == nil || l.Leaves != nil {
			continue
		}
		root := rd.db.RootOf(l)
		members[i].Path = packed.Unpack(l.Body.Paths().Current())
		if members[i].Path != nil {
			members[i].Hops = []string{rd.db.Net.Name(root)}
			for _, step := range rd.db.Net.Steps(root, members[i].Path) {
				members[i].Hops = append(members[i].Hops, rd.db.Net.Name(step.Place))
			}
		}
	}
	if !slices.EqualFunc(members, g.Judged, func(m model.Member, key model.Key) bool { return m.Key == key }) {
		row.Status, row.Reason = model.Unknown, "its members have just changed"
		return row
	}
	row.Survival = g.Survival
	// A change of status alone does not have the group judged again.
	isWhole := func(m model.Member) bool { return m.Status.IsUp() && m.LeavesUp == m.LeafCount }
	for _, m := range members {
		if row.Survival.Status == model.Satisfied && !isWhole(m) {
			row.Survival = model.Survival{Status: model.Unknown, Detail: m.Name + " is not fully up, so a leaf may have only one feed now"}
		}
	}
	for _, e := range g.Exposed {
		row.Exposed = append(row.Exposed, model.Exposure{Leaf: e.Leaf, At: slices.Clone(e.At)})
	}
	for _, shared := range g.Shared {
		shared.Nodes, shared.Members = slices.Clone(shared.Nodes), slices.Clone(shared.Members)
		row.Shared = append(row.Shared, shared)
	}
	return row
}

func (rd *Reader) Requests(_ context.Context, w model.Window) (model.Page[model.Request], error) {
	defer rd.db.Lock()()
	return pickItems(requestList, slices.Clone(rd.requests.All), w, (*requests.Tracked).Row)
}

func (rd *Reader) Request(ctx context.Context, q model.RequestQuery) (model.Request, error) {
	var row model.Request
	err := rd.db.WaitUntil(ctx, func() bool {
		req := rd.requests.Find(q.ID)
		if req == nil {
			row = model.Request{}
			return true
		}
		row = req.Row()
		return req.Settled || !q.Wait
	})
	if err == nil && row.ID == 0 {
		err = requests.NoRequest(q.ID)
	}
	return row, err
}
