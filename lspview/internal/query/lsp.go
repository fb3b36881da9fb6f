package query

import (
	"cmp"
	"context"
	"net/netip"
	"slices"

	"github.com/pcepcon/pcepcon/lspview/internal/db"
	"github.com/pcepcon/pcepcon/lspview/internal/model"
	"github.com/pcepcon/pcepcon/lspview/internal/network"
	"github.com/pcepcon/pcepcon/lspview/internal/packed"
	"github.com/pcepcon/pcepcon/tree"
)

func (rd *Reader) lspRow(l *db.LSP) model.LSP {
	var row model.LSP
	rd.fillRow(&row, l)
	return row
}

// fillRow lets a long list reuse its rows.
func (rd *Reader) fillRow(row *model.LSP, l *db.LSP) {
	*row = model.LSP{
		Key: l.Key(), Name: l.Name, Node: l.Router.NodeName, Kind: l.Kind(), Setup: l.Setup, Status: l.Status,
		Delegated: l.Is(model.FlagDelegated), Stale: l.Is(model.FlagStale), AdminUp: l.Is(model.FlagAdminUp), Initiated: l.Is(model.FlagInitiated),
		Source: l.Body.Source(), Destination: l.Destination(),
		Pending: rd.requests.PendingOf(l), ProtectionInUse: l.ProtectionInUse(), Branches: rd.db.BranchCount(l),
		Since: l.Since.At.Time(), Transitions: int(l.Transitions), Flaps: int(l.Flaps),
	}
	l.Body.Attributes().UnpackInto(&row.Attributes)
	row.DestinationNode = rd.db.Net.NameAt(row.Destination)
	if l.Leaves != nil {
		row.LeafCount, row.LeavesUp, row.LeavesDown = len(l.Leaves.All), l.Leaves.Up, l.Leaves.Down
	}
	groups := slices.Clone(rd.db.Groups.Of(l))
	slices.SortFunc(groups, func(a, b *db.Group) int { return model.CompareGroups(a.Key, b.Key) })
	for _, g := range groups {
		row.Groups = append(row.Groups, g.Key)
		row.GroupLabels = append(row.GroupLabels, model.GroupLabel{Name: g.Key.Label(g.Name()), Disjointness: g.Flags})
	}
}

func (rd *Reader) LSP(ctx context.Context, q model.LSPQuery) (model.LSPDetail, error) {
	var (
		detail model.LSPDetail
		list   packed.Leaves
		marks  map[netip.Addr]*model.Pending
		net    network.Network
		root   network.Place
		others []packed.Leaves
	)
	err := rd.db.WithLSP(ctx, q.Ref, func(l *db.LSP) error {
		net, root = rd.db.Net, rd.db.RootOf(l)
		detail = rd.detail(l, root)
		if l.Leaves != nil && !q.NoLeaves {
			detail.Leaves = []model.Leaf{}
			list, marks = rd.chooseLeaves(l, q.Only)
		}
		if l.Leaves != nil && !q.NoLeaves && len(q.Only) == 0 {
			for _, in := range rd.db.OtherInstances(l) {
				others = append(others, in.Leaves.Copy())
			}
		}
		return nil
	})
	if err != nil {
		return detail, err
	}
	detail.Leaves = appendLeafRows(detail.Leaves, net, root, list)
	for i := range detail.Leaves {
		detail.Leaves[i].Pending = marks[detail.Leaves[i].Address]
	}
	for i, list := range others {
		detail.OtherInstances[i].Leaves = appendLeafRows(nil, net, root, list)
	}
	detail.Names = namesIn(net, &detail)
	detail.SegmentNames = network.SegmentNames(net.Topology, net.Address(root), detail.Intended, detail.Recorded, detail.LastKnown)
	rd.addVerdicts(&detail.LSP)
	return detail, nil
}

// addVerdicts says in an LSP's row how its groups stand. Only an LSP that is in
// one waits for them to be judged.
func (rd *Reader) addVerdicts(row *model.LSP) {
	if len(row.Groups) == 0 {
		return
	}
	rd.db.JudgeGroups(false)
	rd.db.Locked(func() {
		for i, key := range row.Groups {
			if g := rd.db.Groups.ByKey[key]; g != nil {
				row.GroupLabels[i].Status = g.Status()
			}
		}
	})
}

func (rd *Reader) detail(l *db.LSP, root network.Place) model.LSPDetail {
	d := model.LSPDetail{LSP: rd.lspRow(l), Identifiers: l.Body.Identifiers(), Associations: packed.UnpackAssociations(l.Body.Part(packed.PartAssociations)),
		Failure: l.Body.Failure(), FromSync: l.Is(model.FlagFromSync), Created: l.Created.Time(), Revision: l.Revision}
	if l.Leaves == nil {
		d.Paths = rd.db.Net.Paths(root, l.Body.Paths())
	}
	d.Unmatched = l.Body.Unmatched()
	d.OtherInstances, d.OtherBranches = rd.otherInstances(l), rd.otherBranches(l)
	d.Requests = rd.requests.UnansweredOf(l)
	return d
}

// chooseLeaves copies some of a tree's leaves, or all if only is empty, with their pending marks.
func (rd *Reader) chooseLeaves(l *db.LSP, only []netip.Addr) (packed.Leaves, map[netip.Addr]*model.Pending) {
	list, asked := l.Leaves.With(), map[netip.Addr]struct{}{}
	if len(only) == 0 {
		list, asked = l.Leaves.Copy(), rd.requests.AskedLeaves(l)
	}
	for _, addr := range only {
		if _, twice := asked[addr]; !twice && l.Leaves.Find(addr) != nil {
			list.All = append(list.All, *l.Leaves.Find(addr))
			asked[addr] = struct{}{}
		}
	}
	marks := map[netip.Addr]*model.Pending{}
	for addr := range asked {
		marks[addr], _ = rd.requests.PendingLeaf(l, addr)
	}
	return list, marks
}

func namesIn(n network.Network, d *model.LSPDetail) map[netip.Addr]string {
	if n.Topology == nil {
		return nil
	}
	names := map[netip.Addr]string{}
	add := func(addr netip.Addr) {
		if name := n.NameAt(addr); name != "" {
			names[addr] = name
		}
	}
	addPaths := func(p model.Paths) {
		for _, path := range [...]tree.Path{p.Intended, p.Recorded, p.LastKnown} {
			for _, hop := range path {
				add(hop.Addr())
			}
		}
	}
	add(d.Source)
	addPaths(d.Paths)
	for _, in := range d.OtherInstances {
		addPaths(model.Paths{Intended: in.Path})
	}
	for _, leaf := range d.Leaves {
		addPaths(leaf.Paths)
	}
	if len(names) == 0 {
		return nil
	}
	return names
}

// appendLeafRows puts a copy of a list of leaves in address order, and appends their rows.
func appendLeafRows(rows []model.Leaf, net network.Network, root network.Place, list packed.Leaves) []model.Leaf {
	rows = slices.Grow(rows, len(list.All))
	list.SortByAddress()
	for i := range list.All {
		rows = append(rows, leafRow(net, root, list.SubLSP(&list.All[i])))
	}
	return rows
}

// otherInstances describes them without their leaves.
func (rd *Reader) otherInstances(l *db.LSP) (all []model.Instance) {
	for _, in := range rd.db.OtherInstances(l) {
		paths := in.Body.Paths()
		row := model.Instance{LSPID: in.LSPID(), Status: in.Status, Since: in.Since.At.Time(), New: in.IsNew(),
			Path: packed.Unpack(paths.Current()), Intended: packed.Unpack(paths.Intended), LeafCount: in.LeafCount(),
			Attributes: in.Body.Attributes().Unpack(), Associations: packed.UnpackAssociations(in.Body.Part(packed.PartAssociations)), Failure: in.Body.Failure()}
		if in.Leaves != nil {
			row.LeavesUp = in.Leaves.Up
		}
		all = append(all, row)
	}
	return all
}

func (rd *Reader) otherBranches(l *db.LSP) (rows []model.LSP) {
	for _, branch := range rd.db.OtherBranches(l) {
		rows = append(rows, rd.lspRow(branch))
	}
	return rows
}

// leafOwners returns, for each leaf that only another branch of l's tree has, that branch.
func (rd *Reader) leafOwners(l *db.LSP) map[netip.Addr]*db.LSP {
	owners := map[netip.Addr]*db.LSP{}
	for _, branch := range rd.db.OtherBranches(l) {
		copied := rd.db.Snapshot(branch)
		for sub := range copied.SubLSPs() {
			if !l.HasEnd(sub.End) {
				owners[sub.End] = branch
			}
		}
	}
	return owners
}

// leafRow is a stored leaf for a reader, without its pending mark.
func leafRow(net network.Network, root network.Place, sub packed.SubLSP) model.Leaf {
	return model.Leaf{Address: sub.End, Node: net.NameAt(sub.End), Status: sub.Status, Paths: net.Paths(root, sub.Paths),
		Detached: sub.Detached, Since: sub.Since.At.Time(), Flaps: int(sub.Flaps)}
}

// Drawn is what goes with the rows of a drawn tree.
type Drawn struct {
	LSP            model.LSP
	LSPID          uint16
	OtherInstances []model.Instance
}

// DrawnLeaves fills in the leaves of drawn rows, of which only the addresses are set. A leaf may be
// one that a request is still adding. With other they are of the newest instance that is not shown.
func (rd *Reader) DrawnLeaves(ctx context.Context, key model.Key, other bool, leaves []*model.Leaf) (drawn Drawn, err error) {
	err = rd.db.WithLSP(ctx, key.Ref(), func(l *db.LSP) error {
		instance, err := rd.db.InstanceToDraw(l, other)
		if err != nil {
			return err
		}
		drawn = Drawn{LSP: rd.lspRow(l), LSPID: l.LSPID(), OtherInstances: rd.otherInstances(l)}
		root, owners := rd.db.RootOf(l), rd.leafOwners(instance)
		for _, leaf := range leaves {
			*leaf = rd.drawnLeaf(cmp.Or(owners[leaf.Address], instance), root, leaf.Address)
			if other {
				leaf.Pending = nil
			}
		}
		return nil
	})
	rd.addVerdicts(&drawn.LSP)
	return drawn, err
}

func (rd *Reader) drawnLeaf(l *db.LSP, root network.Place, addr netip.Addr) model.Leaf {
	leaf := model.Leaf{Address: addr, Node: rd.db.Net.NameAt(addr)}
	if l.Leaves == nil {
		leaf.Status, leaf.Paths, leaf.Pending = l.Status, rd.db.Net.Paths(root, l.Body.Paths()), rd.requests.PendingOf(l)
		leaf.Since, leaf.Flaps = l.Since.At.Time(), int(l.Flaps)
		return leaf
	}
	mark, asked := rd.requests.PendingLeaf(l, addr)
	if stored := l.Leaves.Find(addr); stored != nil {
		leaf = leafRow(rd.db.Net, root, l.Leaves.SubLSP(stored))
	} else if mark != nil {
		leaf.Paths = rd.db.Net.Paths(root, packed.Paths{Intended: asked})
	}
	leaf.Pending = mark
	return leaf
}
