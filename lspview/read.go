package lspview

import (
	"context"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/pcepcon/pcepcon/lspview/words"
)

func (s *Store) Summary(context.Context) (Summary, error) {
	s.settleGroups(false)
	s.mu.Lock()
	defer s.mu.Unlock()
	sum := Summary{Refused: s.refused, Groups: len(s.groups.byKey), GroupsViolated: s.groups.violated,
		RequestsPending: s.requests.pending, Speaker: s.speaker, HasTopology: s.net.Topology != nil, Now: s.now()}
	sum.Listen = slices.Clone(sum.Listen)
	for _, r := range s.routers {
		sum.add(r.counts)
		sum.Sessions += int(one(r.up))
		sum.Synced += int(one(r.synced()))
		sum.SessionsDown += int(one(!r.up && r.connects > 0))
	}
	return sum, nil
}

func (r *router) synced() bool { return r.up && r.sync.done }

func (s *Store) Sessions(_ context.Context, w Window) (Page[Session], error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return pick(sessionList, slices.Collect(maps.Values(s.routers)), w, s.sessionRow)
}

func (s *Store) Session(_ context.Context, pcc string) (Session, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	r, err := s.findRouter(pcc)
	if err != nil {
		return Session{}, err
	}
	return s.sessionRow(r), nil
}

func (s *Store) sessionRow(r *router) Session {
	f := r.feed
	row := Session{
		PCC: r.pcc, Node: r.nodeName, State: r.state(), Synced: r.synced(), Since: r.since,
		RemoteAddr: f.remote, LocalAddr: f.local, RouterID: r.id(s.net),
		Security: plainName(f.opened.Security), Profile: plainName(f.opened.Profile),
		Local: f.opened.Local.clone(), Peer: f.opened.Peer.clone(), Configured: f.opened.Configured,
		Sync: r.sync.kind, SyncReports: r.sync.reports, SyncTime: r.sync.took, DBVersion: r.dbVersion,
		Counts: r.counts, P2MP: f.p2mp, Oddities: slices.Clone(f.oddities), Overloaded: f.overloaded && r.up,
		Connects: r.connects, LastDown: r.lastDown, LastDownReason: r.lastDownReason,
	}
	if r.counts.Stale > 0 {
		row.PurgeAt = r.purgeAt
	}
	for kind, n := range f.messages {
		count := MessageCount{Type: MessageType(kind), Name: "unknown", Received: n.received, Sent: n.sent}
		if kind > 0 {
			count.Name = count.Type.String()
		}
		if n.received+n.sent > 0 {
			row.Messages = append(row.Messages, count)
		}
	}
	return row
}

func (s *Store) Refusals(_ context.Context, w Window) (Page[Refusal], error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return pick(refusalList, slices.Clone(s.refusals), w, itself)
}

func (s *Store) Groups(_ context.Context, w Window) (Page[Group], error) {
	s.settleGroups(w.Limit <= 0) // A screen asks for a window, and can wait a moment for a very large group.
	s.mu.Lock()
	defer s.mu.Unlock()
	all := make([]listedGroup, 0, len(s.groups.byKey))
	for _, g := range s.groups.byKey {
		all = append(all, listedGroup{g, s})
	}
	return pick(groupList, all, w, func(g listedGroup) Group { return s.groupRow(g.group) })
}

func (s *Store) Group(_ context.Context, name string) (Group, error) {
	s.settleGroups(true)
	s.mu.Lock()
	defer s.mu.Unlock()
	g, err := s.findGroup(name)
	if err != nil {
		return Group{}, err
	}
	return s.groupRow(g), nil
}

func (s *Store) findGroup(name string) (*group, error) {
	idText, _, _ := strings.Cut(name, "@")
	id, notNumber := strconv.ParseUint(idText, 10, 16)
	var named, numbered []*group
	for _, g := range s.groups.byKey {
		if name != "" && g.name() == name {
			named = append(named, g)
		} else if notNumber == nil && uint16(id) == g.key.ID && (name == idText || name == g.key.RowID()) {
			numbered = append(numbered, g)
		}
	}
	if named == nil {
		named = numbered
	}
	switch len(named) {
	case 0:
		return nil, ErrNotFound.with("no group %s", name)
	case 1:
		return named[0], nil
	}
	ids := make([]string, len(named))
	for i, g := range named {
		ids[i] = g.key.RowID()
	}
	slices.Sort(ids)
	return nil, ErrAmbiguous.with("several groups are called %s; name one of %s", name, words.List(ids, len(ids), "or"))
}

func (s *Store) groupRow(g *group) Group {
	members, records := s.members(g)
	row := Group{GroupKey: g.key, Name: g.name(), Defined: g.definition != nil, Disjointness: g.flags, Objective: g.objective,
		Status: g.status(), Reason: g.reason, Members: members, Shared: []Shared{}}
	for i, l := range records {
		if l == nil || l.leaves != nil {
			continue
		}
		root := s.net.rootOf(l)
		if members[i].Path = unpack(l.body.paths().current()); members[i].Path != nil {
			members[i].Hops = []string{s.net.name(root)}
			for _, stop := range s.net.stops(root, members[i].Path) {
				members[i].Hops = append(members[i].Hops, s.net.name(stop.place))
			}
		}
	}
	if !slices.EqualFunc(members, g.judged, func(m Member, key Key) bool { return m.Key == key }) {
		row.Status, row.Reason = Unknown, "its members have just changed"
		return row
	}
	for _, shared := range g.shared {
		shared.Nodes, shared.Members = slices.Clone(shared.Nodes), slices.Clone(shared.Members)
		row.Shared = append(row.Shared, shared)
	}
	return row
}

func (s *Store) Requests(_ context.Context, w Window) (Page[Request], error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return pick(requestList, slices.Clone(s.requests.all), w, (*request).row)
}

func (r *request) row() Request {
	row := r.Request
	row.Errors, row.Messages = slices.Clone(r.Errors), slices.Clone(r.Messages)
	if r.router != nil {
		row.Node = r.router.nodeName
	}
	return row
}

func (s *Store) Request(ctx context.Context, q RequestQuery) (Request, error) {
	var row Request
	err := s.waitUntil(ctx, func() bool {
		req := s.requests.find(q.ID)
		if req == nil {
			row = Request{}
			return true
		}
		row = req.row()
		return req.Settled || !q.Wait
	})
	if err == nil && row.ID == 0 {
		err = noRequest(q.ID)
	}
	return row, err
}

func noRequest(id RequestID) error {
	return ErrNotFound.with("no request %d; only the latest %d are kept", id, maxRequests)
}
