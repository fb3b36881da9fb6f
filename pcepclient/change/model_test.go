package change_test

import (
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/change"
	"github.com/pcepcon/pcepcon/pcepclient/lab"
	"github.com/pcepcon/pcepcon/tree/topology"
)

var modelSeeds = flag.Uint64("seeds", 6, "how many seeds the model test plays")

// model plays random changes and mishaps against the lab.
type model struct {
	*network
	rand      *rand.Rand
	topo      *topology.Topology
	names     int
	held      []change.Plan
	failed    []string
	unplugged []string
}

func pick[T any](m *model, choices []T) T { return choices[m.rand.IntN(len(choices))] }

func (m *model) node() string { return pick(m, m.topo.Nodes()).Name }

func (m *model) nodes() (names []string) {
	for _, i := range m.rand.Perm(len(m.topo.Nodes()))[:1+m.rand.IntN(4)] {
		names = append(names, m.topo.Nodes()[i].Name)
	}
	return names
}

func (m *model) newName() string {
	m.names++
	return fmt.Sprint("lsp-", m.names)
}

func (m *model) intent() change.Intent {
	row := pick(m, must(m.store.LSPs(m.t.Context(), lspview.Window{})).Rows)
	leaf := m.node()
	if leaves := m.lsp(row.Name).Leaves; len(leaves) > 0 {
		leaf = pick(m, leaves).Address.String()
	}
	group := "10"
	if groups := must(m.store.Groups(m.t.Context(), lspview.Window{})).Rows; len(groups) > 0 {
		group = pick(m, groups).RowID()
	}
	// On the bubble's clock a search never runs out of time, so groups are kept easy to solve.
	grows, joins := row.Name, row.Name
	if len(row.Groups) > 0 && row.LeafCount > 4 {
		grows = "tv-sports"
	}
	if row.Kind == lspview.P2MP {
		joins = "storage-cph"
	}
	return pick(m, []change.Intent{
		from(m.node(), create(m.newName(), m.nodes()...)),
		from(m.node(), createTo(m.newName(), m.node(), attrs{Color: pick(m, []string{"", "5"})})),
		on(change.Add, grows, m.nodes()...),
		on(change.Add, grows, m.node(), fmt.Sprint("203.0.113.", 1+m.rand.IntN(200))),
		on(change.Prune, row.Name, leaf),
		{Action: change.Prune, Name: row.Name, Branches: []string{m.node()}},
		under(change.Constraints{Avoid: []string{m.node()}}, on(change.Update, row.Name)),
		set(row.Name, attrs{Bandwidth: pick(m, []string{"1M", "30G"}), Admin: pick(m, []string{"up", "up", "down"})}),
		on(change.Reroute, row.Name),
		on(pick(m, []change.Action{change.Delete, change.ReturnDelegation, change.RequestDelegation, change.Adopt, change.Resync}), row.Name),
		{Action: pick(m, []change.Action{change.Resync, change.DeleteAll}), PCC: string(row.PCC)},
		{Action: change.GroupCreate, Members: []change.Member{{Name: joins}, {Name: m.newName(), PCC: m.node(), To: m.node()}}},
		onGroup(change.GroupAdd, group, joins),
		onGroup(pick(m, []change.Action{change.GroupRemove, change.GroupRepair, change.GroupDelete}), group, row.Name),
		undo,
	})
}

// operate plans a change, and sends it or one that was planned a while ago.
func (m *model) operate() {
	plan, err := m.Plan(m.t.Context(), m.intent())
	if err == nil {
		if m.held = append(m.held, plan); m.rand.IntN(5) == 0 {
			return
		}
		plan, m.held = m.held[0], m.held[1:]
		_, err = m.Send(m.t.Context(), change.Approval{Plan: plan.ID, Typed: plan.Confirm})
	}
	if _, inWords := errors.AsType[*change.Error](err); err != nil && !inWords {
		m.t.Fatalf("%#v", err)
	}
}

func (m *model) mishap() {
	e := lab.Event{Router: m.node(), Action: pick(m, []lab.Action{
		lab.FailLink, lab.FailLink, lab.RestoreLink, lab.Refuse, lab.Ignore, lab.DropSession, lab.Disconnect, lab.Reconnect, lab.Restart,
	})}
	switch {
	case e.Action == lab.FailLink || e.Action == lab.RestoreLink && m.failed == nil:
		e.Router, e.Link = "", m.topo.LinkName(topology.LinkID(m.rand.IntN(len(m.topo.Links()))))
		m.failed = append(m.failed, e.Link)
	case e.Action == lab.RestoreLink:
		e.Router, e.Link = "", pick(m, m.failed)
	case e.Action == lab.Disconnect:
		m.unplugged = append(m.unplugged, e.Router)
	case e.Action == lab.Reconnect && m.unplugged != nil:
		e.Router = pick(m, m.unplugged)
	}
	if err := m.lab.Do(e); err != nil {
		m.t.Fatal(err)
	}
}

// routersState and databaseState give a line for each LSP and leaf.
func (m *model) routersState() (lines []string) {
	for _, router := range m.lab.Snapshot() {
		for _, l := range router.LSPs {
			lines = append(lines, fmt.Sprintln(router.Address, l.Name, l.PLSPID, l.Status, l.Delegated, l.Initiated, false, pathIfUp(l.Status, l.Path.String())))
			for _, leaf := range l.Leaves {
				lines = append(lines, fmt.Sprintln(router.Address, l.Name, leaf.Address, leaf.Status, pathIfUp(leaf.Status, leaf.Path.String())))
			}
		}
	}
	return lines
}

func (m *model) databaseState() (lines []string) {
	for _, row := range must(m.store.LSPs(m.t.Context(), lspview.Window{})).Rows {
		l := must(m.store.LSP(m.t.Context(), lspview.LSPQuery{Ref: row.Ref()}))
		lines = append(lines, fmt.Sprintln(l.PCC, l.Name, l.PLSPID, l.Status, l.Delegated, l.Initiated, l.Stale, pathIfUp(l.Status.String(), l.Path.String())))
		for _, leaf := range l.Leaves {
			lines = append(lines, fmt.Sprintln(l.PCC, l.Name, leaf.Address, leaf.Status, pathIfUp(leaf.Status.String(), leaf.Path.String())))
		}
	}
	return lines
}

// pathIfUp leaves out the path of what is down, which a router need not report (RFC 8623 §6.6.2).
func pathIfUp(status, path string) string {
	if status == "down" {
		return ""
	}
	return path
}

func without(lines, others []string) []string {
	return slices.DeleteFunc(slices.Clone(lines), func(line string) bool { return slices.Contains(others, line) })
}

func TestAfterRandomChangesAndMishapsTheDatabaseEqualsTheRouters(t *testing.T) {
	for seed := range *modelSeeds {
		bubble(t, fmt.Sprint("seed ", seed), func(t *testing.T) {
			scenario := lab.Demo()
			m := &model{rand: rand.New(rand.NewPCG(seed, 0)), topo: scenario.Topology()}
			m.network = startLab(t, scenario, settings{planner: change.Config{Auto: seed%2 == 1}})
			for range 300 {
				if m.rand.IntN(6) == 0 {
					m.mishap()
				} else {
					m.operate()
				}
				pass(pick(m, []time.Duration{0, 0, 100 * time.Millisecond, time.Second}))
			}
			for _, router := range m.unplugged {
				if err := m.lab.Do(lab.Event{Action: lab.Reconnect, Router: router}); err != nil {
					t.Fatal(err)
				}
			}
			pass(time.Minute)
			m.settle()

			routers, database := m.routersState(), m.databaseState()
			equal(t, "only on the routers", without(routers, database), []string{})
			equal(t, "only in the database", without(database, routers), []string{})
			results := map[change.Result]int{}
			for _, entry := range m.journal() {
				results[entry.Result]++
				t.Log(entry.Result, entry.Title, entry.Summary)
			}
			if results[change.Confirmed] < 20 || results[change.Pending] > 0 && seed%2 == 0 {
				t.Errorf("the journal's results are %v", results)
			}
		})
	}
}
