package lspview

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"
)

const (
	maxAssociations = 64     // Of one LSP.
	everyGroup      = 0xffff // The ID that stands for all groups in a removal (RFC 8697 §6.1).
)

// group is a disjoint group as it is stored.
type group struct {
	key        GroupKey
	definition *GroupDefinition // Nil unless the operator defined it.
	flags      Disjointness
	objective  uint16
	members    []membership
	turnedAway Finding // The latest LSP that was not admitted, and why.

	judgement
	changed      time.Time // When what it is judged on last changed, which may be long before anyone asks.
	verdictSince time.Time
	restUntil    time.Time // Before this, only a reader who insists has it judged again.
}

// membership says why an LSP is in a group: its router, the operator, or both.
type membership struct {
	lsp               slot
	reported, defined bool
	shortest          bool // As reported.
}

type memberName struct {
	pcc  PCC
	name string
}

type groupTable struct {
	byKey     map[GroupKey]*group
	byLSP     map[slot][]*group
	byName    map[memberName][]*group // From the definitions.
	moves     []Move                  // That the definitions have yet to follow.
	unsettled map[*group]struct{}
	violated  int
	now       func() time.Time
}

func newGroupTable(now func() time.Time) groupTable {
	return groupTable{now: now, byKey: map[GroupKey]*group{}, byLSP: map[slot][]*group{}, byName: map[memberName][]*group{}, unsettled: map[*group]struct{}{}}
}

func (k GroupKey) compare(o GroupKey) int {
	return cmp.Or(cmp.Compare(k.ID, o.ID), k.Source.Compare(o.Source), cmp.Compare(k.GlobalSource, o.GlobalSource), cmp.Compare(k.ExtendedID, o.ExtendedID))
}

func (g *group) name() string {
	if g.definition != nil {
		return g.definition.Name
	}
	return ""
}

func (t *groupTable) unsettle(g *group) {
	t.unsettled[g], g.changed = struct{}{}, t.now()
}

func (t *groupTable) unsettleAllOf(l *record) {
	for _, g := range t.of(l) {
		t.unsettle(g)
	}
}

func (t *groupTable) of(l *record) []*group {
	if !l.is(isGrouped) {
		return nil
	}
	return t.byLSP[l.slot]
}

func (g *group) indexOf(l *record) int {
	return slices.IndexFunc(g.members, func(m membership) bool { return m.lsp == l.slot })
}

// edit changes an LSP's membership, and keeps the indexes in step with it.
func (t *groupTable) edit(g *group, l *record, change func(*membership)) {
	i := g.indexOf(l)
	if i < 0 {
		i, g.members = len(g.members), append(g.members, membership{lsp: l.slot})
		t.byLSP[l.slot] = append(t.byLSP[l.slot], g)
	}
	before := g.members[i]
	change(&g.members[i])
	m := g.members[i]
	if m != before {
		t.unsettle(g)
	}
	if !m.reported && !m.defined {
		g.members = slices.Delete(g.members, i, i+1)
		// A copy, since the caller may be ranging over the list.
		rest := slices.DeleteFunc(slices.Clone(t.byLSP[l.slot]), func(other *group) bool { return other == g })
		if t.byLSP[l.slot] = rest; len(rest) == 0 {
			delete(t.byLSP, l.slot)
		}
		t.dropIfEmpty(g)
	}
	l.set(isGrouped, len(t.byLSP[l.slot]) > 0)
}

// dropIfEmpty ends a dynamic group with its last member (RFC 8697 §6.4).
func (t *groupTable) dropIfEmpty(g *group) {
	if len(g.members) == 0 && g.definition == nil {
		t.setJudgement(g, judgement{})
		delete(t.byKey, g.key)
		delete(t.unsettled, g)
	}
}

func (t *groupTable) joinDefined(l *record) {
	if len(t.byName) == 0 {
		return
	}
	for _, g := range t.byName[memberName{l.router.pcc, l.name}] {
		t.edit(g, l, func(m *membership) { m.defined = true })
	}
}

func (t *groupTable) leaveDefined(l *record) {
	for _, g := range t.of(l) {
		t.edit(g, l, func(m *membership) { m.defined = false })
	}
}

func (t *groupTable) leaveAll(l *record) {
	for _, g := range t.of(l) {
		t.edit(g, l, func(m *membership) { m.reported, m.defined = false, false })
	}
}

// applyAssociations updates the LSP's associations. One that a report leaves
// out stays, unless the report is of the whole LSP (RFC 8697 §6.3.1).
func (u *update) applyAssociations(d *draft) error {
	if len(u.report.Associations) == 0 && !d.changed(partAssociations, partAssociations) {
		return nil
	}
	all := unpackAssociations(d.parts[partAssociations])
	var errs []error
	for _, a := range u.report.Associations {
		a.GlobalSource, a.ExtendedID = plainName(a.GlobalSource), plainName(a.ExtendedID)
		var err error
		if all, err = u.applyAssociation(all, a); err != nil {
			errs = append(errs, fmt.Errorf("group %s: %w", a.RowID(), err))
		}
	}
	for _, g := range u.groups.of(u.lsp) {
		if !slices.ContainsFunc(all, func(a Association) bool { return a.GroupKey == g.key }) {
			u.groups.edit(g, u.lsp, func(m *membership) { m.reported, m.shortest = false, false })
		}
	}
	if d.putAssociations(all); d.changed(partAssociations, partAssociations) {
		u.edited = true
		u.note(change{kind: EventAttributes, detail: "associations changed"})
	}
	return errors.Join(errs...)
}

func (u *update) applyAssociation(all []Association, a Association) ([]Association, error) {
	at := slices.IndexFunc(all, func(b Association) bool { return b.GroupKey == a.GroupKey })
	var err error
	switch {
	case a.Remove && a.ID == everyGroup:
		return slices.DeleteFunc(all, func(b Association) bool { return b.Type == a.Type && b.Source == a.Source }), nil
	case a.Remove:
		// A router may repeat, in each of its answers, the removal that we asked for.
		if at < 0 && a.Type == DisjointType && u.groups.byKey[a.GroupKey] == nil && u.report.SRPID == 0 {
			err = ErrGroupUnknown
		}
	case at < 0 && len(all) >= maxAssociations:
		err = ErrTooManyGroups
	case a.Type == DisjointType:
		err = u.join(a)
	}
	switch keep := !a.Remove && err == nil; {
	case keep && at < 0:
		all = append(all, a)
	case keep:
		all[at] = a
	case at >= 0:
		all = slices.Delete(all, at, at+1)
	}
	return all, err
}

func (u *update) join(a Association) error {
	t, l := &u.groups, u.lsp
	g := t.byKey[a.GroupKey]
	if g == nil {
		if len(t.byKey) >= u.opts.MaxGroups {
			return ErrTooManyGroups
		}
		g = &group{key: a.GroupKey, flags: a.Disjointness}
		t.byKey[g.key] = g
	}
	if err := u.admit(g, a); err != nil {
		g.turnedAway = Finding{Text: fmt.Sprintf("%s on %s was not admitted: %v.", l.title(), l.router.label(), err), Messages: evidence(u.cause.message)}
		return err
	}
	if g.definition == nil {
		if g.objective = cmp.Or(a.Objective, g.objective); g.flags != a.Disjointness {
			g.flags = a.Disjointness
			t.unsettle(g)
		}
	}
	t.edit(g, l, func(m *membership) {
		if !m.reported {
			u.receipt.Joined = append(u.receipt.Joined, g.key)
		}
		m.reported, m.shortest = true, a.Shortest
	})
	return nil
}

// admit applies RFC 8800 §5.1. What stale members once said binds no one.
func (u *update) admit(g *group, a Association) error {
	switch {
	case g.indexOf(u.lsp) < 0 && len(g.members) >= u.opts.MaxGroupMembers:
		return ErrGroupFull
	case g.flags == a.Disjointness:
		return nil
	case g.definition != nil:
		return ErrGroupConfigured
	}
	for _, m := range g.members {
		if m.lsp != u.lsp.slot && !u.lsps.at(m.lsp).is(isStale) {
			return ErrGroupMismatch
		}
	}
	return nil
}

// DefineGroup sets up an operator's group, or replaces its definition. It fails
// with [ErrTooManyGroups] or [ErrGroupFull].
func (s *Store) DefineGroup(def GroupDefinition) error {
	defer s.write(time.Time{})()
	t := &s.groups
	def.Type, def.Name, def.Members = DisjointType, plainName(def.Name), slices.Clone(def.Members)
	g := t.byKey[def.GroupKey]
	switch {
	case len(def.Members) > s.opts.MaxGroupMembers:
		return fmt.Errorf("%w (%d)", ErrGroupFull, s.opts.MaxGroupMembers)
	case g == nil && len(t.byKey) >= s.opts.MaxGroups:
		return fmt.Errorf("%w (%d)", ErrTooManyGroups, s.opts.MaxGroups)
	case g == nil:
		g = &group{key: def.GroupKey}
		t.byKey[g.key] = g
	}
	s.dropDefinedMembers(g)
	g.definition, g.flags, g.objective = &def, def.Disjointness, def.Objective
	for i := range def.Members {
		member := &def.Members[i]
		member.PCC, member.Name = PCC(plainName(string(member.PCC))), plainName(member.Name)
		name := memberName{member.PCC, member.Name}
		t.byName[name] = append(t.byName[name], g)
		if r := s.routers[member.PCC]; r != nil {
			for _, l := range s.namedOn(r, member.Name) {
				t.edit(g, l, func(m *membership) { m.defined = true })
				s.touch(l, false)
			}
		}
	}
	t.unsettle(g)
	return nil
}

// UndefineGroup forgets an operator's definition. The group lasts for as long
// as routers still report members of it.
func (s *Store) UndefineGroup(key GroupKey) {
	defer s.write(time.Time{})()
	key.Type = DisjointType
	if g := s.groups.byKey[key]; g != nil {
		s.dropDefinedMembers(g)
		g.definition = nil
		s.groups.unsettle(g)
		s.groups.dropIfEmpty(g)
	}
}

// Move says that a router has come back under another name, with the same speaker entity ID.
type Move struct{ From, To PCC }

// TakeMoves returns the moves since the last call, oldest first, so that whoever
// defines groups can name their members anew. None is kept while no group has a defined member.
func (s *Store) TakeMoves() (moves []Move) {
	s.mu.Lock()
	defer s.mu.Unlock()
	moves, s.groups.moves = s.groups.moves, nil
	return moves
}

func (s *Store) dropDefinedMembers(g *group) {
	if g.definition == nil {
		return
	}
	t := &s.groups
	for _, member := range g.definition.Members {
		name := memberName{member.PCC, member.Name}
		if t.byName[name] = slices.DeleteFunc(t.byName[name], func(other *group) bool { return other == g }); len(t.byName[name]) == 0 {
			delete(t.byName, name)
		}
	}
	for _, m := range slices.Clone(g.members) {
		l := s.lsps.at(m.lsp)
		t.edit(g, l, func(m *membership) { m.defined = false })
		s.touch(l, false)
	}
}

// members returns a group's members in a fixed order, with their records. The
// record of a missing member is nil.
func (s *Store) members(g *group) ([]Member, []*record) {
	members := make([]Member, 0, len(g.members))
	for _, m := range g.members {
		l := s.lsps.at(m.lsp)
		member := Member{Key: l.key(), Name: l.name, Node: l.router.nodeName, Kind: l.kind(), Status: l.status,
			Delegated: l.is(isDelegated), Stale: l.is(isStale), Shortest: m.shortest, Reported: m.reported}
		if l.leaves != nil {
			member.LeafCount, member.LeavesUp, member.LeavesDown = len(l.leaves.all), l.leaves.up, l.leaves.down
		}
		members = append(members, member)
	}
	if g.definition != nil {
		for _, d := range g.definition.Members {
			if i := slices.IndexFunc(members, func(m Member) bool { return m.PCC == d.PCC && m.Name == d.Name }); i >= 0 {
				members[i].Shortest = members[i].Shortest || d.Shortest
			} else {
				members = append(members, Member{Key: Key{PCC: d.PCC}, Name: d.Name, Shortest: d.Shortest, Missing: true})
			}
		}
	}
	slices.SortFunc(members, func(a, b Member) int {
		return cmp.Or(cmp.Compare(a.Name, b.Name), cmp.Compare(a.PCC, b.PCC), cmp.Compare(a.PLSPID, b.PLSPID))
	})
	records := make([]*record, len(members))
	for i, m := range members {
		records[i] = s.lspAt(m.Key)
	}
	return members, records
}
