package lab

import (
	"cmp"
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"strings"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/internal/demand"
	"github.com/pcepcon/pcepcon/pcepclient/wire"
	"github.com/pcepcon/pcepcon/tree"
	"github.com/pcepcon/pcepcon/tree/compute"
	"github.com/pcepcon/pcepcon/tree/topology"
)

var setupTypes = map[string]wire.SetupType{
	"": wire.SetupRSVP, "rsvp": wire.SetupRSVP, "rsvp-te": wire.SetupRSVP, "sr": wire.SetupSR, "sr-mpls": wire.SetupSR, "srv6": wire.SetupSRv6,
}

func (e *lspEntry) check() error {
	setup, known := setupTypes[strings.ToLower(e.Setup)]
	switch {
	case e.Name == "" || len(e.Name) > maxNameLength:
		return fmt.Errorf("it needs a name of 1 to %d bytes", maxNameLength)
	case e.Router == "":
		return errors.New("it needs a router")
	case (e.To == "") == (len(e.Leaves) == 0):
		return errors.New("it needs either 'leaves', for a tree, or 'to', for a point-to-point LSP")
	case !known:
		return fmt.Errorf("setup %q is not rsvp, sr or srv6", e.Setup)
	case setup != wire.SetupRSVP && e.To == "":
		return errors.New("trees are set up by RSVP-TE only")
	case setup == wire.SetupRSVP && e.Color != 0, e.Color == 0 && e.Preference != 0:
		return errors.New("a color needs setup sr or srv6, and a preference needs a color")
	case e.Passive && e.Initiated:
		return errors.New("it cannot be both passive and initiated")
	case e.BindingSID != 0 && (e.BindingSID < firstFreeLabel || e.BindingSID > tree.MaxLabel):
		return fmt.Errorf("binding_sid must be a label from %d to %d", firstFreeLabel, tree.MaxLabel)
	}
	return nil
}

// addLSP turns a file's entry into an LSP that its router starts with.
func (b *builder) addLSP(e lspEntry) error {
	e.Name = composed(e.Name)
	if err := e.check(); err != nil {
		return err
	}
	node, err := b.topology.Find(e.Router)
	if err != nil {
		return err
	}
	r := b.routerAt(node)
	l := &lsp{
		name: e.Name, p2mp: e.To == "", setup: setupTypes[strings.ToLower(e.Setup)],
		initiated: e.Initiated, delegable: e.Delegated && !e.Initiated, active: e.Active, passive: e.Passive,
	}
	if slices.ContainsFunc(b.byName[l.name], func(other *lsp) bool {
		return other.root == r.id || slices.Contains(b.topology.Node(node).Addresses, other.root)
	}) {
		return fmt.Errorf("%s has another LSP of that name", r.name)
	}
	leaves, err := b.readEnds(node, l, e)
	if err != nil {
		return err
	}
	if err := l.configure(e, leaves[0].Addr, len(r.startsWith)); err != nil {
		return err
	}
	if err := cmp.Or(b.constrain(l, e), b.configureFlows(r, l, e.Flows)); err != nil {
		return err
	}
	if err := b.establish(r, l, leaves); err != nil {
		return err
	}
	reported := []*lsp{l}
	if r.BranchLSPs && l.p2mp && !l.initiated {
		reported = b.net.splitIntoBranches(l, uint32(len(r.startsWith)+1))
	}
	for _, l := range reported {
		r.startsWith, b.byName[l.name] = append(r.startsWith, l), append(b.byName[l.name], l)
	}
	return nil
}

// constrain adds the constraints that the router reports for a PCE to honour.
func (b *builder) constrain(l *lsp, e lspEntry) error {
	a := &l.attributes
	if e.ExcludeAny != 0 {
		a.LSPA = cmp.Or(a.LSPA, &wire.LSPA{SetupPriority: weakestPriority, HoldingPriority: weakestPriority})
		a.LSPA.ExcludeAny = e.ExcludeAny
	}
	if e.MaxHops != 0 {
		a.Metrics = append(a.Metrics, &wire.Metric{Flags: wire.MetricBound, Type: wire.MetricHops, Value: float32(e.MaxHops)})
	}
	for i, name := range slices.Concat(e.Avoid, e.Via) {
		node, err := b.topology.Find(name)
		if err != nil {
			return err
		}
		hop := wire.Host(b.topology.Node(node).RouterID)
		if i < len(e.Avoid) {
			hop.Flags, a.XRO = wire.ExcludeNode, cmp.Or(a.XRO, &wire.XRO{})
			a.XRO.Subobjects = append(a.XRO.Subobjects, hop)
		} else {
			hop.Loose, a.IRO = true, cmp.Or(a.IRO, &wire.Route{Kind: wire.IRO})
			a.IRO.Subobjects = append(a.IRO.Subobjects, hop)
		}
	}
	return nil
}

func (b *builder) readEnds(node topology.NodeID, l *lsp, e lspEntry) ([]tree.Leaf, error) {
	if !l.p2mp {
		e.Leaves = []string{e.To}
	}
	leaves, err := parseLeaves(b.topology, e.Leaves)
	if err != nil {
		return nil, err
	}
	if !l.p2mp && len(leaves) > 1 {
		return nil, errors.New("'to' takes one destination")
	}
	b.leaves += len(leaves)
	if b.leaves > maxLeaves {
		return nil, fmt.Errorf("the file has more than %d leaves in all", maxLeaves)
	}
	l.root = addressLike(b.topology.Node(node), leaves[0].Addr)
	if !l.root.IsValid() {
		return nil, fmt.Errorf("%s has no address in the family of %s", e.Router, leaves[0].Addr)
	}
	return leaves, b.net.checkLeaves(node, l, leaves)
}

func (n *network) checkLeaves(root topology.NodeID, l *lsp, leaves []tree.Leaf) error {
	for _, leaf := range leaves {
		if leaf.Addr.Is4() != l.root.Is4() {
			return fmt.Errorf("leaf %s is not in the address family of the root, %s", leaf.Addr, l.root)
		}
		if fault := n.checkLeaf(root, leaf.Addr); fault != nil {
			return fault
		}
	}
	return nil
}

func (l *lsp) configure(e lspEntry, endpoint netip.Addr, serial int) error {
	const originConfiguration = 30 // RFC 9256 §2.3
	l.adminUp = !e.Shutdown
	if e.Bandwidth != "" {
		bits, err := topology.ParseBandwidth(e.Bandwidth)
		if err != nil {
			return err
		}
		l.attributes.Bandwidth = &wire.Bandwidth{BytesPerSecond: float32(bits / 8)}
	}
	if l.setup == wire.SetupRSVP || e.SetupPriority != nil || e.HoldPriority != nil {
		setup := *cmp.Or(e.SetupPriority, new(uint8(weakestPriority)))
		l.attributes.LSPA = &wire.LSPA{SetupPriority: setup, HoldingPriority: *cmp.Or(e.HoldPriority, &setup)}
	}
	if e.BindingSID != 0 {
		l.binding = &wire.Binding{Label: e.BindingSID}
	}
	if e.Color != 0 {
		policy := wire.Policy{
			Color: e.Color, Endpoint: endpoint, Preference: e.Preference, HasPreference: e.Preference != 0,
			PathID: wire.CandidatePathID{Origin: originConfiguration, Originator: l.root, Discriminator: uint32(serial + 1)},
		}
		l.associations = append(l.associations, policy.Association(l.root))
	}
	return asError(checkAttributes(&l.attributes))
}

// establish gives an LSP its leaves, already up. The router finds the paths that
// the file leaves open, unless it is to ask a PCE.
func (b *builder) establish(r *routerSpec, l *lsp, leaves []tree.Leaf) (err error) {
	open := map[netip.Addr]bool{}
	for i, leaf := range leaves {
		switch {
		case len(leaf.Path) > 0:
		case l.passive:
			l.awaitsPaths = true
			continue
		case l.setup == wire.SetupRSVP:
			leaves[i].Path, open[leaf.Addr] = orLoose(nil, leaf.Addr), true
		default:
			leaves[i].Path, err = b.net.segmentsTo(r.node, leaf.Addr, l.setup)
			if err != nil {
				return err
			}
		}
		if fault := r.checkSegments(l.setup, leaves[i].Path); fault != nil {
			return fault
		}
	}
	placed, fault := b.net.place(r.node, l, &change{settings: l.settings, paths: leaves})
	for _, leaf := range placed {
		if open[leaf.addr] && leaf.fault == nil {
			leaf.intended = leaf.recorded
		}
		if !l.adminUp {
			leaf.fault = adminDown
		}
		leaf.status = wire.StatusDown
		if leaf.fault == nil {
			leaf.status = l.upStatus()
		}
		l.put(leaf)
	}
	return asError(fault)
}

func (n *network) segmentsTo(root topology.NodeID, addr netip.Addr, setup wire.SetupType) (tree.Path, error) {
	node, known := n.NodeAt(addr)
	if !known {
		return nil, fmt.Errorf("%s is not in the topology, so give its segments", addr)
	}
	end, route := n.Node(node), n.shortest(n.Topology, root, node, 0)
	switch {
	case setup == wire.SetupSR && end.SID == 0, setup == wire.SetupSRv6 && !end.SRv6SID.IsValid():
		return nil, fmt.Errorf("the topology has no SID for %s, so give the segments", end.Name)
	case len(route.Nodes) == 0:
		return nil, fmt.Errorf("no route leads to %s", end.Name)
	case setup == wire.SetupSRv6:
		return n.SRv6Segments(route)
	}
	return n.Segments(route)
}

func (b *builder) addGroup(e groupEntry) error {
	kind, err := compute.ParseDiversity(cmp.Or(e.Type, "link"))
	if err != nil {
		return err
	}
	if e.ID == 0 || e.ID > operatorGroups.Count {
		return fmt.Errorf("it needs an id from 1 to %d", operatorGroups.Count)
	}
	if len(e.Members) == 0 {
		return errors.New("it needs members")
	}
	for _, name := range e.Shortest {
		if !hasName(e.Members, name) {
			return fmt.Errorf("'shortest' names %q, which is not a member", name)
		}
	}
	if e.Name != "" && !e.PerLeaf {
		return errors.New("only a per_leaf group has a name; routers know a group by its id")
	}
	var members []lspview.DefinedMember
	flags := wire.DisjointFlags(kind) | flagIf(e.Strict, wire.DisjointStrict)
	for i, name := range e.Members {
		name = composed(name)
		if n := len(b.byName[name]); n != 1 || hasName(e.Members[:i], name) {
			return fmt.Errorf("member %q must be listed once and name one LSP; it names %d", name, n)
		}
		l := b.byName[name][0]
		e.Source = cmp.Or(e.Source, l.root)
		if e.PerLeaf {
			members = append(members, lspview.DefinedMember{PCC: lspview.PCC(l.root.String()), Name: name, Shortest: hasName(e.Shortest, name)})
			continue
		}
		config := &wire.DisjointConfig{Flags: flags | flagIf(hasName(e.Shortest, name), wire.DisjointShortest)}
		l.associations = append(l.associations, &wire.Association{Type: wire.AssociationDisjoint, ID: e.ID, Source: e.Source, TLVs: []wire.TLV{config}})
	}
	key := keyOf(&wire.Association{Type: wire.AssociationDisjoint, ID: e.ID, Source: e.Source})
	if b.groups[key] != 0 {
		return errors.New("there is another group with that id and source")
	}
	b.groups[key] = flags
	if e.PerLeaf {
		asked := demand.Disjointness(kind)
		asked.Strict, asked.PerLeaf = e.Strict, true
		b.pceGroups = append(b.pceGroups, lspview.GroupDefinition{
			GroupKey: lspview.GroupKey{Type: lspview.DisjointType, ID: e.ID, Source: e.Source}, Name: e.Name, Disjointness: asked, Members: members,
		})
	}
	return nil
}
