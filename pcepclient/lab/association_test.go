package lab

import (
	"testing"
	"testing/synctest"

	"github.com/pcepcon/pcepcon/pcepclient/wire"
)

func disjoint(id uint16, flags wire.DisjointFlags, more ...wire.TLV) *wire.Association {
	return &wire.Association{Type: wire.AssociationDisjoint, ID: id, Source: addr("192.0.2.100"), TLVs: append(more, &wire.DisjointConfig{Flags: flags})}
}

func altered(a *wire.Association, change func(*wire.Association)) *wire.Association {
	change(a)
	return a
}

func leaving(a *wire.Association) *wire.Association {
	return altered(a, func(a *wire.Association) { a.Flags, a.TLVs = wire.AssociationRemove, nil })
}

func TestAssociationsThatAreRefused(t *testing.T) {
	const file = oneRouter + "groups: [{id: 5, source: 192.0.2.100, type: node, members: [tv]}]\n"
	for want, c := range map[string]struct {
		settings string
		group    *wire.Association
	}{
		"6/15":  {"", altered(disjoint(7, 1), func(a *wire.Association) { a.TLVs = nil })},
		"10/32": {"", disjoint(7, 1, &wire.ObjectiveList{Functions: []wire.ObjectiveCode{wire.ObjectiveMCT}})},
		"26/1":  {"capabilities: {disjoint: false}", disjoint(7, 1)},
		"26/2":  {"max_group_members: 1", disjoint(5, wire.DisjointNode)},
		"26/3":  {"max_groups: 1", disjoint(7, 1)},
		"26/4":  {"", leaving(disjoint(7, 1))},
		"26/5":  {"", disjoint(5, wire.DisjointLink)},
		"26/8":  {"", altered(disjoint(5000, 1), func(a *wire.Association) { a.Source = addr("ams") })},
	} {
		simulated(t, want, func(t *testing.T) {
			refuses(t, file+"defaults: {"+c.settings+"}", wire.MsgUpdate, withGroups(changePath(voiceID, "fra,muc"), c.group), "PCErr srp=1 "+want)
		})
	}
}

func TestGroupMembership(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := start(t, oneRouter)
		voice := func(groups ...*wire.Association) { p.update(withGroups(changePath(voiceID, "fra,muc"), groups...)) }
		tv := func(groups ...*wire.Association) {
			p.update(withGroups(changeTree(tvID, leaves(wire.LeafKeep, "lon")), groups...))
		}
		voice(disjoint(7, wire.DisjointLink, &wire.DisjointStatus{Flags: wire.DisjointLink}), disjoint(8, wire.DisjointSRLG))
		if got := p.entries()[0].Associations; len(got) != 2 || len(got[0].TLVs) != 1 {
			t.Errorf("a router must echo all but the status: %+v", got)
		}
		tv(disjoint(7, wire.DisjointLink|wire.DisjointStrict))
		tv(disjoint(7, wire.DisjointLink|wire.DisjointShortest))
		tv()
		voice(leaving(disjoint(wire.AllAssociations, 0)))
		voice()
		p.expect("PCErr srp=2 26/6", "srp=3 tv[D] up group=7 | 3 lon up lon", "srp=4 tv[D] up group=7 | 3 lon up lon",
			"srp=5 voice[D] up group=7[R] group=8[R] fra,muc", "srp=6 voice[D] up fra,muc")
	})
}

func TestGroupsAreNotSentToAPCEThatDoesNotListThem(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p, caps := startWith(t, oneRouter+"groups: [{id: 5, members: [voice]}]", 1)[0], pceCaps()
		caps.AssociationTypes = nil
		p.accept(caps)
		if got := p.lines()[1]; got != "voice[DS] up fra,muc" {
			t.Error(got)
		}
	})
}

func TestRouterAdvertisesItsGroupRange(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		got := start(t, oneRouter+"defaults: {capabilities: {group_range: true}}").router.AssociationRanges
		if len(got) != 1 || got[0].Type != wire.AssociationDisjoint || got[0].Start != 1 || got[0].Count != 4095 {
			t.Errorf("ranges %+v", got)
		}
	})
}
