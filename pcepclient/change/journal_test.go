package change_test

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/change"
	pt "github.com/pcepcon/pcepcon/pcepclient/internal/pcctest"
	"github.com/pcepcon/pcepcon/pcepclient/lab"
)

var undo = change.Intent{Action: change.Undo}

func storedIn(dir string) settings { return settings{planner: change.Config{StateDir: dir}} }

// asKilled copies a state directory as it is at this moment, which is what a killed process leaves.
func asKilled(t *testing.T, dir string) string {
	copied := t.TempDir()
	if err := os.CopyFS(copied, os.DirFS(dir)); err != nil {
		t.Fatal(err)
	}
	return copied
}

// watchingSender looks at the disk at the moment that a message is handed over.
type watchingSender struct {
	change.Sender
	watch func()
}

func (s watchingSender) SendRaw(pcc lspview.PCC, messages ...[]byte) error {
	s.watch()
	return s.Sender.SendRaw(pcc, messages...)
}

func TestAChangeIsOnTheDiskBeforeItIsSent(t *testing.T) {
	bubble(t, "", func(t *testing.T) {
		p, _ := usual(t, settings{})
		dir, killed := t.TempDir(), ""
		watched := must(change.New(p.store, watchingSender{p.speaker, func() { killed = asKilled(t, dir) }}, change.Config{StateDir: dir}))
		plan := must(watched.Plan(t.Context(), on(change.Prune, "tv", "10.0.0.7")))
		sent := must(watched.Send(t.Context(), change.Approval{Plan: plan.ID, Who: "night\x1b[2Jshift"}))
		if err := watched.Close(); err != nil {
			t.Fatal(err)
		}

		entry := startPCE(t, storedIn(killed)).journal()[0]
		equal(t, "the entry", fmt.Sprintln(entry.ID, entry.Who, entry.Title, entry.Result, entry.Steps[0].SRPID, entry.Time.Equal(sent.Time)),
			`1 night\x1b[2Jshift prune 10.0.0.7 from tv on 10.0.0.1 unconfirmed 1 true`+"\n")
	})
}

func TestUndoAndGroupsOutliveTheSpeaker(t *testing.T) {
	bubble(t, "", func(t *testing.T) {
		dir := t.TempDir()
		p, pcc := usual(t, storedIn(dir))
		p.send(change.Intent{Action: change.GroupCreate, Group: change.Group{Name: "spare", Type: "node-srlg", Strict: true}})
		before := must(p.store.Group(t.Context(), "spare"))
		sent := p.send(on(change.Delete, "voice"))
		tell(pcc, voiceReport(1, pt.R))
		p.expect(sent, change.Confirmed)

		p = startPCE(t, storedIn(asKilled(t, dir)))
		equal(t, "the group", must(p.store.Group(t.Context(), "spare")), before)
		pcc = p.router(pt.CapableOpen(0))
		equal(t, "the next entry", p.send(undo).ID, 3)
		receives(t, pcc, pt.MsgInitiate, pt.SRP(1), pt.LSP(0, delegatedUp, pt.Name("voice")), pt.Endpoints(head, "10.0.0.9"), pt.ERO("10.0.0.2", "10.0.0.9"))
	})
}

func TestAGroupFollowsARouterToItsNewAddress(t *testing.T) {
	bubble(t, "", func(t *testing.T) {
		dir, open := t.TempDir(), pt.CapableOpen(0, pt.EntityID("box"))
		p := startPCE(t, storedIn(dir))
		pcc := p.router(open, voiceReport(0, ours|pt.S))
		p.send(change.Intent{Action: change.GroupCreate, Group: change.Group{Name: "spare"}, Members: []change.Member{{Name: "voice"}}})
		pcc.Drop()
		synctest.Wait()
		tell(p.connect("10.0.0.11", open), voiceReport(0, ours|pt.S), pt.EndOfSync())
		time.Sleep(time.Second)

		members := func() (all []string) {
			for _, m := range must(p.store.Group(t.Context(), "spare")).Members {
				all = append(all, fmt.Sprintf("%s@%s missing=%t", m.Name, m.PCC, m.Missing))
			}
			return all
		}
		equal(t, "members", members(), []string{"voice@10.0.0.11 missing=false"})
		p = startPCE(t, storedIn(asKilled(t, dir)))
		equal(t, "members after a restart", members(), []string{"voice@10.0.0.11 missing=true"})
	})
}

func TestStoredFilesThatCannotBeReadAreRefusedAndLeftAlone(t *testing.T) {
	for _, c := range []struct{ file, content, words string }{
		{"groups.json", `{"version": 2, "data": {}}`, "newer pcepcon"},
		{"groups.json", `{"version": 1, "data": [`, "groups.json is damaged"},
		{"journal.jsonl", `{"version": 2, "data": 7}` + "\n", "newer pcepcon"},
	} {
		path := filepath.Join(t.TempDir(), c.file)
		if err := os.WriteFile(path, []byte(c.content), 0o600); err != nil {
			t.Fatal(err)
		}
		_, err := change.New(lspview.New(lspview.Options{}), nil, change.Config{StateDir: filepath.Dir(path)})
		mentions(t, fmt.Sprint(err), c.words)
		equal(t, c.file, string(must(os.ReadFile(path))), c.content)
	}
}

func TestNothingIsSentIfItCannotBeStored(t *testing.T) {
	bubble(t, "", func(t *testing.T) {
		dir := t.TempDir()
		p, pcc := usual(t, storedIn(dir))
		if err := os.MkdirAll(filepath.Join(dir, "groups.json", "in the way"), 0o700); err != nil {
			t.Fatal(err)
		}
		_, err := p.Send(t.Context(), change.Approval{Plan: p.plan(onGroup(change.GroupCreate, "g", "tv", "voice")).ID})
		mentions(t, fmt.Sprint(err), "cannot be stored")
		quiet(pcc)
		equal(t, "groups", must(p.store.Summary(t.Context())).Groups, 0)
		p.refuses(undo, change.ErrRefused, "no confirmed change")
	})
}

func TestUndoWalksBackThroughEveryKindOfChange(t *testing.T) {
	bubble(t, "", func(t *testing.T) {
		n := demo(t)
		state := func() string {
			var lines []string
			for _, row := range must(n.store.LSPs(t.Context(), lspview.Window{})).Rows {
				lines = append(lines, fmt.Sprintln(row.Name, row.AdminUp, row.Groups, n.ways(row.Name), bandwidthOf(row.Bandwidth)))
			}
			slices.Sort(lines)
			return strings.Join(lines, "")
		}
		var states []string
		for _, in := range []change.Intent{
			{Action: change.Prune, Name: "tv-sports", Branches: []string{"muc"}},
			on(change.Add, "tv-sports", "bru", "203.0.113.4"),
			on(change.Reroute, "tv-sports"),
			set("tv-sports", attrs{Bandwidth: "1G"}),
			set("transit-mad", attrs{Admin: "down"}),
			from("ber", create("new", "mil", "lon")),
			onGroup(change.GroupCreate, "g", "new", "tv-news"),
			on(change.Delete, "tv-news"),
			{Action: change.DeleteAll, PCC: "waw"},
			onGroup(change.GroupRepair, "20"),
		} {
			states = append(states, state())
			n.do(in)
		}
		for _, want := range slices.Backward(states) {
			equal(t, n.do(undo).Title, state(), want)
		}
		n.refuses(undo, change.ErrRefused, "no confirmed change")
		n.refuses(change.Intent{Action: change.Undo, Change: 1}, change.ErrRefused, "undone already, by change 20")
		n.do(change.Intent{Action: change.Undo, Change: 20})
		equal(t, "undoing the undo", state(), states[1])
	})
}

func bandwidthOf(value *float64) string {
	if value == nil {
		return "none"
	}
	return fmt.Sprint(*value)
}

func TestUndoRestoresAttributes(t *testing.T) {
	bubble(t, "", func(t *testing.T) {
		n := demo(t)
		n.do(set("sr-lon-vie", attrs{Metric: "igp=10"}))
		n.do(set("sr-lon-vie", attrs{Metric: "igp=20", Bandwidth: "1M", SetupPriority: "1", BindingSID: "15101", Preference: "9"}))
		n.do(undo)
		l := n.lsp("sr-lon-vie")
		equal(t, "attributes", fmt.Sprint(l.Metrics, *l.Bandwidth, l.Priorities.Setup, l.Binding, l.Policy.Preference), "[{1 10 false false}] 0 7 15100 200")
	})
}

func TestTheOldestEntriesAndPlansAreForgotten(t *testing.T) {
	bubble(t, "", func(t *testing.T) {
		p, _ := usual(t, settings{})
		keepalive := change.Intent{Action: change.Raw, PCC: head, Document: []byte("20020004")}
		for range 1001 {
			p.send(keepalive)
		}
		equal(t, "entries", len(p.journal()), 1000)
		p.refuses(change.Intent{Action: change.Undo, Change: 1}, change.ErrRefused, "not among the latest")
		p.refuses(change.Intent{Action: change.Undo, Change: 2}, change.ErrRefused, "cannot be undone")
		first := p.plan(keepalive)
		for range 1024 {
			p.plan(keepalive)
		}
		p.isStale(first, "forgotten")
	})
}

func TestUndoingAnOlderChangeKeepsTheLaterOnes(t *testing.T) {
	bubble(t, "", func(t *testing.T) {
		n := demo(t)
		n.do(on(change.Prune, "tv-sports", "waw"))
		n.do(on(change.Add, "tv-sports", "bru"))
		n.happen(lab.Event{Action: lab.Refuse, Router: "ams"})
		n.expect(n.send(on(change.Prune, "tv-sports", "lon")), change.Refused)
		n.refuses(change.Intent{Action: change.Undo, Change: 3}, change.ErrRefused, "was refused")
		n.do(change.Intent{Action: change.Undo, Change: 1})
		n.hasWays("tv-sports", append([]string{"bru"}, sportsWays...)...)
		equal(t, "entries of another LSP", len(must(n.Journal(t.Context(), change.JournalQuery{Name: "radio"}))), 0)
		equal(t, "the latest", must(n.Journal(t.Context(), change.JournalQuery{Name: "tv-sports", Limit: 1}))[0].Undoes, 1)
	})
}

// brokenSender's sessions take no message.
type brokenSender struct{ change.Sender }

func (brokenSender) SendRaw(lspview.PCC, ...[]byte) error { return errors.New("the pipe broke") }

func TestAMessageThatCannotBeWrittenIsRefusedAndLeavesNothingPending(t *testing.T) {
	bubble(t, "", func(t *testing.T) {
		p, _ := usual(t, settings{})
		broken := *p
		broken.Planner = must(change.New(p.store, brokenSender{p.speaker}, change.Config{}))
		for _, in := range []change.Intent{{Action: change.Raw, PCC: head, Document: []byte("20020004")}, on(change.Delete, "tv")} {
			broken.expect(broken.send(in), change.Refused, "the pipe broke")
		}
		equal(t, "pending", p.lsp("tv").Pending, nil)
	})
}

func TestNothingIsSentOnceTheJournalIsClosed(t *testing.T) {
	bubble(t, "", func(t *testing.T) {
		p, pcc := usual(t, storedIn(t.TempDir()))
		plan := p.plan(on(change.Delete, "tv"))
		if err := p.Close(); err != nil {
			t.Fatal(err)
		}
		_, err := p.Send(t.Context(), change.Approval{Plan: plan.ID})
		mentions(t, fmt.Sprint(err), "the journal cannot be written")
		quiet(pcc)
	})
}
