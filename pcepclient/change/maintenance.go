package change

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/lspview/words"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/place"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/spec"
	"github.com/pcepcon/pcepcon/tree/topology"
)

// markEdit is the mark on one node or one link, before and after a plan.
type markEdit struct {
	Node   string         `json:"node,omitempty"`
	Link   string         `json:"link,omitempty"`
	Before topology.State `json:"before,omitempty"`
	After  topology.State `json:"after,omitempty"`
}

// in returns the mark that a topology has there, and the topology with the edit made.
func (e markEdit) in(t *topology.Topology) (topology.State, *topology.Topology, error) {
	if t == nil {
		return "", nil, errors.New("there is no topology")
	}
	if e.Node != "" {
		node, err := t.Find(e.Node)
		if err != nil {
			return "", nil, err
		}
		return t.NodeMark(node), t.WithNodeState(node, e.After), nil
	}
	links, err := t.FindLinks(e.Link)
	if err != nil {
		return "", nil, err
	}
	return t.LinkMark(links[0]), t.WithLinkState(links[0], e.After), nil
}

// mark adds an edit to the plan, if the place has the mark that it starts from. The rest
// of the plan is then made as if the edit had been carried out.
func (d *draft) mark(e markEdit) {
	name, store := e.Node+e.Link, d.db.store
	now, marked, err := e.in(d.resolve.topo)
	switch {
	case err != nil:
		d.preview.warnf("%s cannot be marked %s: %v", name, e.After, err)
	case now != e.Before:
		d.preview.notef("%s is marked %s, and stays so", name, now)
	default:
		d.resolve.topo, d.steps.topo, d.placer.topo = marked, marked, marked
		d.steps.marks = append(d.steps.marks, e)
		d.preview.notef("%s will be marked %s", name, e.After)
		d.db.require(func(context.Context) error {
			if now, _, err := e.in(store.Topology()); err != nil || now != e.Before {
				return fmt.Errorf("the mark on %s has changed", name)
			}
			return nil
		})
	}
}

// applyMarks carries out a plan's marks. Its preconditions have just found their places.
func applyMarks(store *lspview.Store, edits []markEdit) {
	for _, e := range edits {
		store.UpdateTopology(time.Time{}, func(t *topology.Topology) *topology.Topology {
			_, marked, _ := e.in(t)
			return cmp.Or(marked, t)
		})
	}
}

// drainer plans the maintenance of a node, or of the links of one name.
type drainer struct {
	*draft
	name  string
	node  topology.NodeID
	links []topology.LinkID
	// done holds the LSPs that have been moved, or found to be stuck. stuck counts those.
	done  map[lspview.Key]bool
	stuck int
}

func planMaintenance(d *draft, in Intent) error {
	switch {
	case d.resolve.topo == nil:
		return refusef("maintenance needs a topology; start the speaker with --topology FILE")
	case in.Place == "":
		return usagef("say which node or link to drain")
	}
	dr := &drainer{draft: d, node: topology.NoNode, done: map[lspview.Key]bool{}}
	query, err := dr.find(in.Place)
	if err != nil {
		return refusef("%v", err)
	}
	impact, err := d.db.store.Impact(d.db.ctx, query)
	if err != nil {
		return err
	}
	dr.name = impact.Subject
	if dr.node != topology.NoNode {
		d.mark(markEdit{Node: d.resolve.topo.Node(dr.node).Name, After: topology.Drained})
	}
	for _, link := range dr.links {
		d.mark(markEdit{Link: d.resolve.topo.LinkName(link), After: topology.Drained})
	}
	notes := slices.Clone(d.preview.notes)
	for _, hit := range impact.Hit {
		if err := cmp.Or(d.db.ctx.Err(), dr.drain(hit.Key)); err != nil {
			return err
		}
	}
	d.preview.notes = notes // The cost of each path would bury the rest.
	if impact.Unresolved > 0 {
		d.preview.warnf("these have unknown hops, so they may cross %s too: %s", dr.name, words.Count(impact.Unresolved, "LSP", "LSPs"))
	}
	d.preview.title = fmt.Sprintf("drain %s and move %s", dr.name, words.Count(len(d.steps.list), "LSP", "LSPs"))
	if dr.stuck > 0 {
		d.preview.title += fmt.Sprintf("; %s cannot leave it", words.Number(dr.stuck))
	}
	d.preview.ifEmpty("%s is marked already, and nothing more can be moved off it", dr.name)
	return nil
}

func (dr *drainer) find(text string) (q lspview.ImpactQuery, err error) {
	q.Limit = math.MaxInt32
	dr.node, err = dr.resolve.topo.Find(text)
	if err == nil || !strings.Contains(text, "--") && !strings.Contains(text, "–") {
		q.Node = text
		return q, err
	}
	q.Link, dr.node = text, topology.NoNode
	dr.links, err = dr.resolve.topo.FindLinks(text)
	return q, err
}

// drain moves an LSP, with those of its groups that must make room, or says why it cannot.
func (dr *drainer) drain(key lspview.Key) error {
	if dr.done[key] {
		return nil
	}
	c, err := dr.db.lsp(key.Ref())
	if errors.Is(err, lspview.ErrNotFound) {
		return nil
	} else if err != nil {
		return err
	}
	if why := dr.whyStuck(c); why != "" {
		dr.leave(c, why)
		return nil
	}
	lsps, intact, err := dr.withGroups(c)
	if err != nil {
		return err
	}
	for _, member := range lsps {
		openLeaves(member.after, nil)
	}
	takeBack := dr.checkpoint(lsps)
	err = dr.placer.placeAndCommit(placeOptions{partial: true, fewestMoves: true, intact: intact}, lsps...)
	if err != nil {
		takeBack()
	}
	for _, member := range lsps {
		switch {
		case err != nil && dr.isOn(member.before):
			dr.leave(member, dr.explain(member, err))
		case err == nil && dr.isOn(member.after):
			dr.leave(member, "it has leaves at or behind it")
		case err == nil:
			dr.done[member.before.Key] = true
		}
	}
	return nil
}

func (dr *drainer) whyStuck(c *lspChange) string {
	root, _ := place.RootOf(dr.resolve.topo, c.before)
	end, _ := dr.resolve.topo.NodeAt(c.row.Destination)
	switch {
	case dr.node != topology.NoNode && root == dr.node:
		return "it starts there"
	case dr.node != topology.NoNode && !c.before.P2MP && end == dr.node:
		return "it ends there"
	}
	return c.obstacleTo(Update).what
}

func (dr *drainer) leave(c *lspChange, why string) {
	dr.done[c.before.Key] = true
	dr.stuck++
	dr.preview.warnf("%s cannot leave %s: %s", c, dr.name, why)
}

func (dr *drainer) explain(c *lspChange, err error) string {
	if errors.Is(err, place.ErrNoRoom) {
		return "that would break its group; " + strings.TrimPrefix(err.Error(), place.ErrNoRoom.Error()+": ")
	}
	return strings.TrimPrefix(err.Error(), c.before.Name+": ")
}

// withGroups returns an LSP with the other members that may move for it, and those of its groups that hold now.
// A group that is violated already is not this plan's to repair.
func (dr *drainer) withGroups(c *lspChange) (lsps []*lspChange, intact []lspview.GroupKey, err error) {
	lsps, seen := []*lspChange{c}, map[lspview.Key]bool{c.before.Key: true}
	holds := map[lspview.GroupKey]bool{}
	for i := 0; i < len(lsps); i++ {
		for _, in := range lsps[i].before.Groups {
			if _, known := holds[in.GroupKey]; known {
				continue
			}
			g, err := dr.db.group(in.RowID())
			if err != nil {
				return nil, nil, err
			}
			holds[g.GroupKey] = g.Status != lspview.Violated
			if holds[g.GroupKey] {
				intact = append(intact, g.GroupKey)
			}
			members, err := dr.db.memberLSPs(g.Members)
			if err != nil {
				return nil, nil, err
			}
			for _, m := range members {
				key := m.before.Key
				if !seen[key] && !dr.done[key] && dr.whyStuck(m) == "" && (holds[g.GroupKey] || dr.isOn(m.before)) {
					seen[key], lsps = true, append(lsps, m)
				}
			}
		}
	}
	return lsps, intact, nil
}

// isOn reports whether an LSP may cross what is drained.
func (dr *drainer) isOn(l *spec.LSP) bool {
	return slices.ContainsFunc(place.Routes(dr.resolve.topo, l), func(r topology.Route) bool {
		crosses := func(link topology.LinkID) bool { return slices.Contains(r.Links, link) }
		return dr.node != topology.NoNode && slices.Contains(r.Nodes, dr.node) || slices.ContainsFunc(dr.links, crosses)
	})
}

// checkpoint returns a function that takes back the steps for some LSPs, so that a group moves whole or not at all.
func (dr *drainer) checkpoint(lsps []*lspChange) (takeBack func()) {
	steps, said, planned := *dr.steps, *dr.preview, dr.steps.bandwidth.planned
	return func() {
		*dr.steps, *dr.preview, dr.steps.bandwidth.planned = steps, said, planned
		for _, c := range lsps {
			delete(dr.steps.planned, c.before.Key)
		}
	}
}
