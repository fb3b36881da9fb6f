package change

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"net/netip"
	"strings"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/internal/demand"
	"github.com/pcepcon/pcepcon/tree/compute"
)

// Check says what is wrong with any one of the values, for a new group.
func (g Group) Check() error {
	_, err := g.definition()
	return err
}

// definition leaves the ID 0 unless one is given. A name that is a number is the ID.
func (g Group) definition() (lspview.GroupDefinition, error) {
	def := lspview.GroupDefinition{Members: []lspview.DefinedMember{}}
	def.Type = lspview.DisjointType
	setID := func(text string) error {
		id, err := parseNumber("a group ID", text, 1, math.MaxUint16-1) // RFC 8697 §6.1 reserves both ends.
		if err == nil && def.ID != 0 && def.ID != uint16(id) {
			return errors.New("a group's name that is a number is its ID, so it cannot have another")
		}
		def.ID = uint16(id)
		return err
	}
	err := setFields(
		field{g.ID, setID},
		field{g.Name, func(text string) error {
			if strings.Trim(text, "0123456789") == "" {
				return setID(text)
			}
			def.Name = text
			if strings.Contains(text, "@") {
				return errors.New("a group's name cannot contain @, which separates an ID from its source")
			}
			return CheckName(text)
		}},
		field{cmp.Or(strings.TrimSpace(g.Type), "link"), func(text string) error {
			kinds, err := compute.ParseDiversity(text)
			def.Disjointness = demand.Disjointness(kinds)
			def.Disjointness.Strict, def.Disjointness.PerLeaf = g.Strict, g.PerLeaf
			return err
		}},
		field{g.Objective, func(text string) error {
			relaxation, err := compute.ParseRelaxation(text)
			def.Objective = uint16(demand.RelaxationCode(relaxation))
			return err
		}},
	)
	return def, err
}

func planGroupCreate(d *draft, in Intent) error {
	def, err := in.Group.definition()
	if err != nil {
		return err
	}
	lsps, err := newMembers(d, in)
	if err != nil {
		return err
	}
	if err := d.db.assignGroupKey(&def, lsps); err != nil {
		return err
	}
	if err := d.groups.create(def); err != nil {
		return err
	}
	g := lspview.Group{GroupKey: def.GroupKey, Name: def.Name, Defined: true, Disjointness: def.Disjointness, Objective: def.Objective}
	kind := g.Disjointness.String()
	if g.Disjointness.PerLeaf {
		kind += ", per leaf"
	}
	d.preview.title = fmt.Sprintf("create %s (%s)", groupName(g), kind)
	if len(lsps) > 0 {
		d.preview.title += " of " + namesOf(lsps)
	}
	return joinAndPlace(d, in, g, nil, lsps)
}

// assignGroupKey gives a new group the PCE's address as its source (RFC 8800 §4), and
// an ID from the operator's range (RFC 8697 §5).
func (db *dbReader) assignGroupKey(def *lspview.GroupDefinition, members []*lspChange) error {
	groups, err := db.store.Groups(db.ctx, lspview.Window{})
	if err != nil {
		return err
	}
	var pcc lspview.PCC
	if len(members) > 0 {
		pcc = members[0].router.PCC
	}
	def.Source, err = db.ownAddress(pcc)
	if err != nil {
		return err
	}
	taken := map[uint16]bool{}
	for _, g := range groups.Rows {
		taken[g.ID] = true
		if def.Name != "" && g.Name == def.Name || g.ID == def.ID && g.Source == def.Source {
			return refusef("%s already exists; choose another name or ID, or add members to that one", groupName(g))
		}
	}
	ids := db.sender.Profile(pcc).GroupIDs
	first, last := max(ids.First, 1), cmp.Or(ids.Last, math.MaxUint16-1)
	if def.ID != 0 && (def.ID < first || def.ID > last) {
		return refusef("group ID %d is outside the operator's range, %d to %d; choose one inside, or widen group_ids in the configuration", def.ID, first, last)
	}
	for id := int(first); def.ID == 0 && id <= int(last); id++ {
		if !taken[uint16(id)] {
			def.ID = uint16(id)
		}
	}
	if def.ID == 0 {
		return refusef("every group ID from %d to %d is in use; delete a group, or widen group_ids in the configuration", first, last)
	}
	return nil
}

// ownAddress is the one at which a router reaches this PCE: pcc if given, else any.
func (db *dbReader) ownAddress(pcc lspview.PCC) (netip.Addr, error) {
	sessions, err := db.store.Sessions(db.ctx, lspview.Window{})
	if err != nil {
		return netip.Addr{}, err
	}
	for _, s := range sessions.Rows {
		if s.LocalAddr.IsValid() && s.BGPLS == nil && (pcc == "" || s.PCC == pcc) {
			return s.LocalAddr.Addr().Unmap().WithZone(""), nil
		}
	}
	summary, err := db.store.Summary(db.ctx)
	for _, text := range summary.Listen {
		if listen, err := netip.ParseAddrPort(text); err == nil && !listen.Addr().IsUnspecified() {
			return listen.Addr().WithZone(""), nil
		}
	}
	return netip.Addr{}, cmp.Or(err, errors.New("a group takes this PCE's address as its source, and that is known only once a router has connected"))
}
