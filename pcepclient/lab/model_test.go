package lab

import (
	"context"
	"flag"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient"
	planning "github.com/pcepcon/pcepcon/pcepclient/change"
	"github.com/pcepcon/pcepcon/tree/topology"
)

// The model test plays seeded sequences of operations and failures on routers of
// random styles, in memory and on a simulated clock. oracle_test.go has what must
// hold after each step.
var (
	sequences = flag.Uint64("sequences", 200, "how many sequences the model test plays")
	firstSeed = flag.Uint64("seed", 0, "the seed of the first; a single sequence also prints its messages")
)

const stepsPerSequence = 6

// In the model's network a and b are the routers. Two links are too small for
// 5G, two are in admin group 1, and one has no addresses.
var modelNetwork = sync.OnceValue(func() *topology.Topology {
	var text strings.Builder
	text.WriteString("nodes:\n")
	for i, name := range modelNodes {
		fmt.Fprintf(&text, "  - {name: %s, router_id: 192.0.2.%d, sid: %d}\n", name, i+1, 16001+i)
	}
	text.WriteString("links:\n")
	for i, link := range modelLinks {
		fmt.Fprintf(&text, "  - {a: %s, b: %s, metric: %d, a_sid: %d, b_sid: %d", link[:1], link[3:], 10+i*i%7, 24000+2*i, 24001+2*i)
		if i != 5 {
			fmt.Fprintf(&text, ", a_addr: 198.51.100.%d, b_addr: 198.51.100.%d", 2*i, 2*i+1)
		}
		text.WriteString(map[int]string{2: ", bandwidth: 1G", 7: ", bandwidth: 1G", 6: ", admin_groups: 1", 10: ", admin_groups: 1"}[i] + "}\n")
	}
	return must(topology.Parse("model.yaml", []byte(text.String())))
})

var (
	modelNodes = []string{"a", "b", "c", "d", "x", "y", "z"}
	modelLinks = []string{"a--b", "a--c", "a--d", "b--c", "b--d", "c--x", "c--y", "d--y", "d--z", "x--y", "y--z", "b--x"}

	modelScenario = sync.OnceValue(func() *Scenario {
		lsps := []lspEntry{
			{Name: "tree", Router: "a", Delegated: true, Active: true, Bandwidth: "20M", Flows: []string{"*,233.252.0.99"}, Leaves: []string{"x=c,x", "y=c,y", "z=d,z"}},
			{Name: "path", Router: "a", Delegated: true, Bandwidth: "10M", SetupPriority: new(uint8(4)), MaxHops: 4, Avoid: []string{"z"}, To: "y=d,y"},
			{Name: "made", Router: "b", Initiated: true, Bandwidth: "5M", ExcludeAny: 1, Leaves: []string{"d=d", "z=d,z"}},
			{Name: "twin", Router: "b", Delegated: true, Active: true, Via: []string{"x"}, To: "y=x,y"},
			{Name: "segments", Router: "b", Delegated: true, Setup: "sr", Color: 5, BindingSID: 15000, To: "z"},
		}
		f := &file{LSPs: &lsps, Groups: []groupEntry{{ID: 1, Members: []string{"path", "twin"}}}}
		s := must(build("model", f, modelNetwork()))
		s.routers = s.routers[:2]
		return s
	})
)

// A model is one sequence: a lab, the PCE that it talks to, and the dice.
type model struct {
	ctx     context.Context
	random  *rand.Rand
	lab     *Lab
	store   *lspview.Store
	planner *planning.Planner
	auto    bool

	names  int
	failed []string // links
	story  []string
	counts map[string]int // of what happened, over all sequences
	oracle
}

func pick[T any](m *model, choices ...T) T { return choices[m.random.IntN(len(choices))] }
func (m *model) oneIn(n int) bool          { return m.random.IntN(n) == 0 }
func (m *model) say(words ...any) {
	m.story = append(m.story, strings.TrimSpace(fmt.Sprintln(words...)))
}

// randomRouter departs from the default in about half of its choices.
func (m *model) randomRouter(spec routerSpec) *routerSpec {
	var chosen []string
	for field, value := range reflect.ValueOf(&spec.Style).Elem().Fields() {
		choices := strings.Fields(field.Tag.Get("choices"))
		switch {
		case len(choices) > 0 && !m.oneIn(3):
			value.SetString(pick(m, choices...))
		case len(choices) == 0 && m.oneIn(3):
			value.SetBool(true)
		default:
			continue
		}
		if len(choices) == 0 || value.String() != choices[0] {
			chosen = append(chosen, field.Tag.Get("yaml")+": "+fmt.Sprint(value))
		}
	}
	spec.Compress, spec.TerseReports, spec.Capabilities.DBVersion = !m.oneIn(3), m.oneIn(4), m.oneIn(2)
	spec.MaxMessage = pick(m, 300, spec.MaxMessage, spec.MaxMessage, spec.MaxMessage)
	m.say("router", spec.name, chosen, "compress", spec.Compress, "terse", spec.TerseReports, "db_version", spec.Capabilities.DBVersion, "max_message", spec.MaxMessage)
	return &spec
}

// start joins routers of random styles to a PCE, and returns how to stop them.
func (m *model) start() (stop func()) {
	scenario := *modelScenario()
	scenario.routers = []*routerSpec{m.randomRouter(*scenario.routers[0]), m.randomRouter(*scenario.routers[1])}
	m.lab, m.auto = must(New(&scenario, Options{})), m.oneIn(10)
	speaker, store := newSpeaker(modelNetwork(), pcepclient.Config{})
	m.store, m.planner = store, must(planning.New(store, speaker, planning.Config{Auto: m.auto}))
	ctx, cancel := context.WithCancel(m.ctx)
	listener := m.lab.Listener()
	var running sync.WaitGroup
	running.Go(func() { _ = speaker.Serve(ctx, listener) })
	running.Go(func() { _ = m.lab.Run(ctx) })
	if m.auto {
		m.say("with --auto")
		running.Go(func() { m.planner.Run(ctx) })
	}
	m.settle()
	return func() {
		cancel()
		running.Wait()
	}
}

// settle waits until the routers have nothing more to say.
func (m *model) settle() {
	for quiet := false; !quiet; {
		pass(1100 * time.Millisecond)
		m.lab.locked(func() { quiet = m.lab.signalling == 0 && m.lab.everyPeer((*peer).settled) })
	}
}

func (m *model) node() string { return pick(m, modelNodes[2:]...) }

// leaf is a node, often with a typed path. The path follows links, but may be too small or broken.
func (m *model) leaf(root topology.NodeID, node string) string {
	if m.oneIn(2) {
		return node
	}
	if m.oneIn(5) {
		return node + "=loose:" + node
	}
	t := modelNetwork()
	walk, hops := []topology.NodeID{root}, []string(nil)
	for range 5 {
		at := walk[len(walk)-1]
		if next := t.Link(pick(m, t.LinksAt(at)...)).Other(at); !slices.Contains(walk, next) {
			walk, hops = append(walk, next), append(hops, t.Node(next).Name)
		}
		if len(hops) > 0 && hops[len(hops)-1] == node {
			return node + "=" + strings.Join(hops, ",")
		}
	}
	return node
}

// anyLSP picks an LSP from the routers' own state.
func (m *model) anyLSP() (*router, *lsp) {
	r := pick(m, m.lab.routers...)
	if len(r.lsps) == 0 {
		return r, modelScenario().routers[0].startsWith[0]
	}
	return r, pick(m, r.lsps...)
}

func (m *model) intent() planning.Intent {
	r, l := m.anyLSP()
	own := m.lab.net.NameOf(pick(m, l.leaves...).addr)
	in := planning.Intent{Name: l.name}
	switch m.random.IntN(17) {
	case 0:
		m.names++
		in = planning.Intent{Action: planning.Create, Name: fmt.Sprint("new", m.names), PCC: r.name, Attributes: m.attributes()}
		if m.oneIn(2) {
			in.To = m.leaf(r.node, m.node())
		} else {
			in.Leaves = []string{m.leaf(r.node, pick(m, "c", "x")), m.leaf(r.node, pick(m, "y", "z"))}
		}
	case 1, 2, 3:
		in.Action, in.Leaves = planning.Add, []string{m.leaf(r.node, m.node())}
		if !l.p2mp {
			in.Action, in.Leaves = planning.Update, []string{m.leaf(r.node, own)}
		}
	case 4, 5:
		in.Action, in.Leaves = planning.Prune, []string{own}
		if !l.p2mp {
			in.Action, in.Leaves, in.Attributes = planning.Update, nil, m.attributes()
		}
	case 6:
		in.Action, in.Leaves = planning.Update, []string{m.leaf(r.node, own)}
	case 7, 8:
		in.Action, in.Attributes = planning.Update, m.attributes()
	case 9, 10:
		in.Action, in.Constraints.Avoid = planning.Reroute, []string{pick(m, modelLinks...)}
	case 11:
		in.Action = pick(m, planning.Delete, planning.Delete, planning.ReturnDelegation, planning.RequestDelegation, planning.Adopt)
	case 12:
		in = pick(m, planning.Intent{Action: planning.Resync, Name: l.name}, planning.Intent{Action: planning.Resync, PCC: r.name})
	case 13, 14:
		action := pick(m, planning.GroupAdd, planning.GroupAdd, planning.GroupRemove, planning.GroupRepair)
		in = planning.Intent{Action: action, Group: planning.Group{Name: "1"}, Members: []planning.Member{{Name: l.name}}}
	case 15:
		m.names++
		in.Action, in.Flows = planning.Update, []string{fmt.Sprint("192.0.2.99,233.252.0.", m.names)}
	default:
		in = planning.Intent{Action: planning.Undo}
	}
	return in
}

func (m *model) attributes() planning.Attributes {
	return pick(m,
		planning.Attributes{Bandwidth: pick(m, "1M", "80M", "0", "5G")},
		planning.Attributes{Bandwidth: pick(m, "1M", "5G")},
		planning.Attributes{SetupPriority: pick(m, "5", "6"), HoldPriority: pick(m, "2", "3")},
		planning.Attributes{Admin: pick(m, "up", "up", "down")},
	)
}

func (m *model) event() Event {
	r, l := m.anyLSP()
	switch n := m.random.IntN(10); {
	case n < 3 && len(m.failed) > 0:
		link := m.failed[0]
		m.failed = m.failed[1:]
		return Event{Action: RestoreLink, Link: link}
	case n < 6:
		m.failed = append(m.failed, pick(m, modelLinks...))
		return Event{Action: FailLink, Link: m.failed[len(m.failed)-1]}
	case n < 8:
		return Event{Action: pick(m, DropSession, DropSession, DropSession, Restart), Router: r.name}
	}
	e := Event{Action: pick(m, AddLeaves, AddLeaves, PruneLeaves, PruneLeaves, Revoke, Delegate, RemoveLSP), Router: r.name, LSP: l.name}
	if e.Action == AddLeaves || e.Action == PruneLeaves {
		e.Leaves = []string{m.node()}
	}
	return e
}

// happen does an event. Many make no sense just then, and the lab refuses them.
func (m *model) happen(s *step, e Event) {
	if m.lab.Do(e) == nil {
		m.say(e.Action, e.Link+e.Router, e.LSP, e.Leaves)
		s.events = append(s.events, e)
	}
}

// operate plans and sends a change, if the planner sees sense in it.
func (m *model) operate(s *step) {
	var in planning.Intent
	m.lab.locked(func() { in = m.intent() })
	plan, err := m.planner.Plan(m.ctx, in)
	if err != nil || plan.Empty {
		return
	}
	entry, err := m.planner.Send(m.ctx, planning.Approval{Plan: plan.ID, Typed: plan.Confirm, Timeout: 2 * time.Second})
	if err == nil {
		m.say("send:", plan.Title, in.Leaves, in.To, in.Attributes, in.Constraints.Avoid)
		s.changes = append(s.changes, sentChange{plan: plan, entry: entry})
	}
}

// play does one step: an event, or a change that something may disturb while it is signalled.
func (m *model) play() *step {
	s := &step{}
	randomEvent := func() (e Event) {
		m.lab.locked(func() { e = m.event() })
		return e
	}
	if m.oneIn(4) {
		m.happen(s, randomEvent())
		return s
	}
	for try := 0; try < 3 && s.changes == nil; try++ {
		m.operate(s)
	}
	if m.oneIn(3) {
		pass(100 * time.Millisecond)
		m.say("  and 100 ms later:")
		if m.oneIn(3) {
			m.operate(s)
		} else {
			m.happen(s, randomEvent())
		}
	}
	return s
}

func (m *model) run() error {
	defer m.start()()
	err := m.check(&step{})
	for i := 0; i < stepsPerSequence && err == nil; i++ {
		s := m.play()
		m.settle()
		for i := range s.changes {
			c := &s.changes[i]
			c.entry = must(m.planner.Outcome(m.ctx, planning.OutcomeQuery{Change: c.entry.ID, Wait: time.Minute}))
			m.say("  result:", c.entry.Result, c.entry.Summary)
			m.counts[string(c.entry.Result)]++
			if m.auto {
				m.settle()
			}
		}
		err = m.check(s)
	}
	if *sequences == 1 {
		for _, message := range must(m.store.Messages(m.ctx, lspview.MessagesQuery{Raw: true})).Rows {
			m.say(message.At.Format("05.000"), message.PCC, describeFully(message.Raw), message.Note)
		}
	}
	return err
}

func TestModel(t *testing.T) {
	counts, failures := map[string]int{}, map[string]int{}
	for seed := *firstSeed; seed < *firstSeed+*sequences; seed++ {
		m := &model{random: rand.New(rand.NewPCG(seed, 0)), counts: counts}
		var err error
		synctest.Test(t, func(t *testing.T) {
			m.ctx = t.Context()
			err = m.run()
		})
		if err == nil {
			continue
		}
		kind, _, _ := strings.Cut(err.Error(), ":")
		failures[kind]++
		if failures[kind] <= 2 {
			t.Errorf("-seed %d -sequences 1: %v\n%s", seed, err, strings.Join(m.story, "\n"))
		}
	}
	t.Logf("%d sequences; results and verdicts %v; failures %v", *sequences, counts, failures)
	for _, wanted := range []string{"confirmed", "refused", "satisfied", "violated"} {
		if *sequences >= 100 && counts[wanted] == 0 {
			t.Errorf("no sequence came to %q", wanted)
		}
	}
}
