package change_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient"
	"github.com/pcepcon/pcepcon/pcepclient/change"
	pt "github.com/pcepcon/pcepcon/pcepclient/internal/pcctest"
	"github.com/pcepcon/pcepcon/pcepclient/lab"
	"github.com/pcepcon/pcepcon/tree/topology"
)

// site is a lab whose PCE can be stopped, killed and started again.
type site struct {
	*network
	dir      string
	scenario *lab.Scenario
	listener net.Listener
	arrivals chan net.Conn
}

// turn is one PCE's use of the site's listener.
type turn struct {
	net.Listener
	arrivals <-chan net.Conn
	ctx      context.Context
	cancel   func()
}

func (l turn) Close() error { l.cancel(); return nil }

func (l turn) Accept() (net.Conn, error) {
	select {
	case conn := <-l.arrivals:
		return conn, nil
	case <-l.ctx.Done():
		return nil, net.ErrClosed
	}
}

// newSite has the router ams, which drops an orphan a minute after it has lost the PCE, as Junos does.
func newSite(t *testing.T, lsps string) *site {
	s := &site{dir: t.TempDir(), arrivals: make(chan net.Conn, 64)}
	s.scenario = must(lab.Parse([]byte("routers: [{name: ams, redelegation_timeout: 30s, state_timeout: 60s}]\nlsps: [" + lsps + "]")))
	routers := must(lab.New(s.scenario, lab.Options{}))
	s.network, s.listener = &network{&pce{t: t}, routers}, routers.Listener()
	ctx, cancel := context.WithCancel(t.Context())
	var running sync.WaitGroup
	running.Go(func() { _ = routers.Run(ctx) })
	running.Go(func() {
		for conn, err := s.listener.Accept(); err == nil; conn, err = s.listener.Accept() {
			s.arrivals <- conn
		}
	})
	t.Cleanup(func() { cancel(); s.listener.Close(); running.Wait() })
	s.start(change.Config{})
	return s
}

// start returns once the router has synchronised and the time for late reports is over.
func (s *site) start(config change.Config) {
	for len(s.arrivals) > 0 {
		(<-s.arrivals).Close()
	}
	config.StateDir = s.dir
	// Only the speaker closes its listener. If the test's end did, the speaker might report that as a failure.
	ctx, cancel := context.WithCancel(context.WithoutCancel(s.t.Context()))
	s.pce = startPCE(s.t, settings{planner: config, listener: turn{s.listener, s.arrivals, ctx, cancel}})
	s.store.SetTopology(s.scenario.Topology())
	s.awaitSync()
}

func (s *site) awaitSync() {
	for must(s.store.Summary(s.t.Context())).Synced == 0 {
		pass(time.Second)
	}
	pass(7 * time.Second)
}

// kill leaves the state directory as it is at this moment.
func (s *site) kill() {
	s.dir = asKilled(s.t, s.dir)
	s.stop()
}

// awayFor kills the PCE and starts it again after a while.
func (s *site) awayFor(d time.Duration, config change.Config) {
	s.kill()
	pass(d)
	s.start(config)
}

// drift lists the problems about what was asked, each as its kind and text.
func (p *pce) drift() (all []string) {
	for _, row := range must(p.store.Problems(p.t.Context(), lspview.Window{})).Rows {
		if strings.HasPrefix(row.ID, "drift ") {
			all = append(all, row.Kind+": "+row.Text)
		}
	}
	return all
}

func (p *pce) hasDrift(words ...string) {
	p.t.Helper()
	if all := p.drift(); len(all) != min(len(words), 1) {
		p.t.Fatalf("the drift is %q, want %q", all, words)
	} else if len(all) == 1 {
		mentions(p.t, all[0], words...)
	}
}

func (p *pce) proposed() []change.Proposal {
	return must(p.Proposals(p.t.Context(), change.ProposalQuery{}))
}

var autoOn = change.Config{Auto: true}

func TestATreeLostWhileWeWereAwayIsMissedAndComesBackAsItWas(t *testing.T) {
	bubble(t, "", func(t *testing.T) {
		s := newSite(t, "")
		s.do(from("ams", with(create("news", "vie=ber,prg,vie", "mad", "dub"), func(in *change.Intent) { in.Attributes = attrs{Bandwidth: "5M", SetupPriority: "3"} })))
		s.do(on(change.Prune, "news", "dub"))
		s.do(on(change.Add, "news", "lon"))
		s.do(set("news", attrs{Bandwidth: "8M"}))
		s.do(onGroup(change.GroupCreate, "g", "news"))
		ways := s.ways("news")
		s.awayFor(2*time.Minute, change.Config{})
		s.hasDrift("missing", "news on ams is gone")
		mentions(t, must(s.store.Why(t.Context(), lspview.WhyQuery{Name: "news"})).String(), "not in the router's sync", "change 5, by tester", "reapply")
		pass(time.Hour)
		s.hasWays("news")

		s.do(throughJSON(s.proposed()[0]).Intent)
		s.hasWays("news", ways...)
		news := s.lsp("news")
		equal(t, "attributes and groups", fmt.Sprint(*news.Bandwidth, news.Priorities.Setup, len(news.Groups), s.group("g").Members[0].Reported), "8e+06 3 1 true")
		s.hasDrift()

		s.awayFor(2*time.Minute, autoOn)
		s.hasWays("news", ways...)
		equal(t, "who brought it back", s.journal()[0].Who, "auto")
		s.hasDrift()
	})
}

func TestFlowsAndBindingsAreRememberedLikeAnyAttribute(t *testing.T) {
	const first, second, third = "*,232.1.1.1", "*,232.1.1.2", "*,232.1.1.3"
	bubble(t, "flows", func(t *testing.T) {
		s := newSite(t, `{name: own, router: ams, leaves: [dub], delegated: true}`)
		s.do(from("ams", with(create("news", "mad"), func(in *change.Intent) { in.Flows = []string{first} })))
		s.do(addFlows("news", second))
		s.do(addFlows("news", third))
		s.do(removeFlows("news", first))
		equal(t, "warnings of an undo that leaves the later flows alone", s.do(change.Intent{Action: change.Undo, Change: 2}).Warnings, nil)
		s.do(addFlows("own", first))
		s.awayFor(2*time.Minute, autoOn)
		equal(t, "the flows that are back", fmt.Sprint(s.lsp("news").Flows), "["+third+"]")
		s.hasDrift("own on ams has drifted from what was asked: no flow (" + first + ")")
		s.do(on(change.Reapply, "own"))
		s.hasDrift()
	})
	bubble(t, "a binding SID", func(t *testing.T) {
		s := newSite(t, `{name: own, router: ams, to: mad, setup: sr-mpls, delegated: true}`)
		s.do(set("own", attrs{BindingSID: "15007"}))
		s.hasDrift()
		s.awayFor(2*time.Minute, autoOn)
		s.hasDrift("no binding SID instead of 15007")
		s.do(on(change.Reapply, "own"))
		s.hasDrift()
	})
}

func TestARebootedRouterGetsItsLSPsBackOffWhatHasBeenDrainedSince(t *testing.T) {
	bubble(t, "", func(t *testing.T) {
		s := newSite(t, "")
		s.do(from("ams", createTo("p", "vie=ber,prg,vie", attrs{})))
		s.happen(lab.Event{Action: lab.Restart, Router: "ams"})
		s.mark("ber--prg", topology.Drained)
		s.awaitSync()
		warns(t, s.do(s.proposed()[0].Intent), "down or drained")
		s.hasWays("p", "fra muc vie")
	})
}

func TestAMemberThatCannotKeepItsPathLeavesThatOfTheOtherFree(t *testing.T) {
	bubble(t, "", func(t *testing.T) {
		s := newSite(t, "")
		s.do(change.Intent{Action: change.GroupCreate, PCC: "ams", Group: change.Group{Name: "g"}, Members: []change.Member{{Name: "a", To: "vie"}, {Name: "b", To: "vie"}}})
		first, second := s.ways("a")[0], s.ways("b")
		s.awayFor(2*time.Minute, change.Config{})
		s.mark("ams--"+first[:3], topology.Drained)
		s.do(on(change.Reapply, "a"))
		s.do(on(change.Reapply, "b"))
		s.hasWays("b", second...)
		equal(t, "the group", s.group("g").Status, lspview.Satisfied)
	})
}

func TestAnOrphanOfOursIsAdopted(t *testing.T) {
	for _, config := range []change.Config{{}, autoOn} {
		bubble(t, fmt.Sprint("auto ", config.Auto), func(t *testing.T) {
			dir := t.TempDir()
			p := startPCE(t, storedIn(dir))
			p.createVoice(p.router(pt.CapableOpen(0)))
			config.StateDir = asKilled(t, dir)
			p = startPCE(t, settings{planner: config})
			pcc := p.router(pt.CapableOpen(0), voiceReport(0, ours&^pt.D|pt.S))
			pass(6 * time.Second)
			if !config.Auto {
				p.hasDrift("orphan", "voice")
				quiet(pcc)
				p.send(p.proposed()[0].Intent)
			}
			tell(pcc, voiceReport(pcc.Expect(pt.MsgInitiate).SRPID(), ours))
			pass(time.Second)
			p.hasDrift()

			tell(pcc, voiceReport(0, ours&^pt.D))
			pcc.ExpectError(19, 7)
			pass(20 * time.Second)
			p.hasDrift("orphan")
			quiet(pcc) // A router that takes it back while the session is up is not fought.
		})
	}
}

// createVoice creates, on a typed path, the LSP that voiceReport reports.
func (p *pce) createVoice(pcc *pt.PCC) {
	pass(time.Second)
	sent := p.send(createTo("voice", "10.0.0.9=10.0.0.2,10.0.0.9", attrs{Bandwidth: "8M"}))
	tell(pcc, voiceReport(pcc.Next().SRPID(), ours))
	p.expect(sent, change.Confirmed)
}

func TestWhatDiffersIsShownAsDriftedAndNeverSentUnasked(t *testing.T) {
	path := pt.ERO("10.0.0.2", "10.0.0.9")
	for name, c := range map[string]struct {
		report []byte
		words  []string
	}{
		"as asked":                 {voiceReport(0, ours, path, pt.Bandwidth(1, 1e6)), nil},
		"a bandwidth not reported": {voiceReport(0, ours), nil},
		"an unknown recorded path": {voiceReport(0, ours, pt.ERO(), pt.RRO("10.9.9.1", "10.9.9.2")), nil},
		"another bandwidth":        {voiceReport(0, ours, path, pt.Bandwidth(1, 2e6)), []string{"drifted", "bandwidth 16 Mb/s instead of 8 Mb/s"}},
		"another path":             {voiceReport(0, ours, pt.ERO("10.0.0.3", "10.0.0.9")), []string{"drifted", "does not take the typed path"}},
		"the router's own":         {voiceReport(0, ours&^pt.C), []string{"drifted", "configured on the router"}},
	} {
		bubble(t, name, func(t *testing.T) {
			p := startPCE(t, auto)
			pcc := p.router(pt.CapableOpen(0))
			p.createVoice(pcc)
			pcc.Drop()
			synctest.Wait()
			pcc = p.router(pt.CapableOpen(0), c.report)
			pass(20 * time.Second)
			p.hasDrift(c.words...)
			quiet(pcc)
			if strings.HasPrefix(name, "another") {
				mentions(t, p.lsp("voice").Drift, c.words[1])
				p.send(p.proposed()[0].Intent)
				receives(t, pcc, pt.MsgUpdate, pt.SRP(1), pt.LSP(2, delegatedUp), path, pt.Bandwidth(1, 1e6))
			}
		})
	}
}

func TestOnlyWhatWeChangedOfARoutersOwnTreeCanDrift(t *testing.T) {
	bubble(t, "", func(t *testing.T) {
		s := newSite(t, `{name: tv, router: ams, leaves: [dub, mad, waw], delegated: true}`)
		s.do(on(change.Prune, "tv", "dub"))
		s.do(on(change.Add, "tv", "vie=ber,prg,vie"))
		ways := s.ways("tv")
		s.awayFor(time.Second, autoOn)
		s.hasDrift()
		s.awayFor(2*time.Minute, autoOn) // It goes back to its configuration.
		s.hasDrift("drifted", "it lacks vie", "it also has dub")
		s.do(on(change.Reapply, "tv"))
		s.hasWays("tv", ways...)
		s.hasDrift()
	})
}

func TestAReportAfterTheEndMarkerIsNotMissed(t *testing.T) {
	bubble(t, "", func(t *testing.T) {
		p := startPCE(t, auto)
		pcc := p.router(pt.CapableOpen(0))
		p.createVoice(pcc)
		pcc.Drop()
		synctest.Wait()
		pcc = p.router(pt.CapableOpen(0))
		pass(4 * time.Second)
		tell(pcc, tvReport(ours))
		pass(4 * time.Second)
		p.hasDrift()
		tell(pcc, voiceReport(0, ours))
		pass(20 * time.Second)
		p.hasDrift()
		quiet(pcc)
	})
}

func TestAnLSPRemovedOnTheRouterIsReportedOnceAndNotFoughtOver(t *testing.T) {
	start := func(t *testing.T) (*pce, *pt.PCC) {
		p := startPCE(t, auto)
		pcc := p.router(pt.CapableOpen(0))
		p.createVoice(pcc)
		tell(pcc, voiceReport(0, pt.R))
		return p, pcc
	}
	bubble(t, "by someone", func(t *testing.T) {
		p, pcc := start(t)
		pass(20 * time.Second)
		p.hasDrift("removed", "voice")
		equal(t, "the journal", p.journal()[0].Title, "forget voice on 10.0.0.1: removed on the router")
		quiet(pcc)
		pcc.Drop()
		synctest.Wait()
		pcc = p.router(pt.CapableOpen(0))
		pass(20 * time.Second)
		p.hasDrift()
		quiet(pcc)
		p.send(change.Intent{Action: change.Undo, Change: 2})
		pass(time.Second)
		pcc.Expect(pt.MsgInitiate)
	})
	bubble(t, "for a long break before make", func(t *testing.T) {
		p, pcc := start(t)
		pass(20 * time.Second)
		tell(pcc, voiceReport(0, ours, pt.ERO("10.0.0.3", "10.0.0.9")))
		pass(time.Second)
		p.hasDrift("drifted", "does not take the typed path")
	})
	bubble(t, "as the router shuts down", func(t *testing.T) {
		p, pcc := start(t)
		pass(500 * time.Millisecond)
		pcc.Drop()
		synctest.Wait()
		pcc = p.router(pt.CapableOpen(0))
		pass(6 * time.Second)
		pcc.Expect(pt.MsgInitiate)
	})
}

func TestARemovalJustBeforeTheSessionEndsIsLeftToTheOperator(t *testing.T) {
	for _, ends := range []string{"the session", "the speaker"} {
		bubble(t, ends, func(t *testing.T) {
			config := settings{planner: change.Config{Auto: true, StateDir: t.TempDir()}}
			p := startPCE(t, config)
			pcc := p.router(pt.CapableOpen(0), tvReport(ours|pt.S))
			p.createVoice(pcc)
			tell(pcc, voiceReport(0, pt.R))
			pass(time.Second)
			if ends == "the session" {
				pcc.Drop()
				synctest.Wait()
			} else {
				config.planner.StateDir = asKilled(t, config.planner.StateDir)
				p = startPCE(t, config)
			}
			pcc = p.router(pt.CapableOpen(0), tvReport(ours|pt.S))
			pass(20 * time.Second)
			quiet(pcc)
			p.hasDrift("missing", "voice")
			mentions(t, p.proposed()[0].Reason, "someone may have removed it")
		})
	}
}

func TestWhatTheFirstReleaseCreatedLongAgoIsOnlyProposedUntilItIsSeen(t *testing.T) {
	upgrade := func(t *testing.T, reports ...[]byte) (*pce, *pt.PCC) {
		dir := t.TempDir()
		p := startPCE(t, storedIn(dir))
		p.createVoice(p.router(pt.CapableOpen(0)))
		pass(24 * time.Hour)
		dir = asKilled(t, dir)
		path := filepath.Join(dir, "journal.jsonl")
		err := errors.Join(os.Remove(filepath.Join(dir, "intended.json")), os.WriteFile(path, sinceFirstRelease.ReplaceAll(must(os.ReadFile(path)), nil), 0o600))
		if err != nil {
			t.Fatal(err)
		}
		p = startPCE(t, storedIn(dir))
		p.router(pt.CapableOpen(0), reports...)
		pass(20 * time.Second)
		p = startPCE(t, settings{planner: change.Config{Auto: true, StateDir: asKilled(t, dir)}})
		pcc := p.router(pt.CapableOpen(0))
		pass(6 * time.Second)
		return p, pcc
	}
	bubble(t, "never seen", func(t *testing.T) {
		p, pcc := upgrade(t)
		quiet(pcc)
		p.hasDrift("missing", "voice")
		p.send(p.proposed()[0].Intent)
		pcc.Expect(pt.MsgInitiate)
	})
	bubble(t, "seen once", func(t *testing.T) {
		_, pcc := upgrade(t, voiceReport(0, ours|pt.S))
		pcc.Expect(pt.MsgInitiate)
	})
}

func TestTheExitNoticeCountsOnlyWhatAPCECreated(t *testing.T) {
	bubble(t, "", func(t *testing.T) {
		p := startPCE(t, settings{})
		pcc := p.router(pt.CapableOpen(0), tvReport(ours&^pt.C|pt.S))
		equal(t, "the notice with only the router's own", p.ExitNotice(), "")
		p.createVoice(pcc)
		mentions(t, p.ExitNotice(), "holds 1 LSP that")
	})
}

func TestWhatIsNoLongerWantedIsNotBroughtBack(t *testing.T) {
	for name, in := range map[string]change.Intent{
		"forget":            on(change.Forget, "news"),
		"forget a router's": {Action: change.Forget, PCC: "ams"},
		"undo":              {Action: change.Undo, Change: 1},
		"apply":             apply("trees: [{name: news, absent: true}]"),
	} {
		bubble(t, name, func(t *testing.T) {
			s := newSite(t, "")
			s.do(from("ams", create("news", "mad")))
			s.awayFor(2*time.Minute, change.Config{})
			s.refuses(on(change.Delete, "news"), change.ErrRefused, "forget")
			equal(t, "messages", len(s.do(in).Steps), 0)
			s.hasDrift()
			s.awayFor(time.Second, autoOn)
			s.hasWays("news")
			s.refuses(on(change.Forget, "news"), change.ErrRefused, "nothing is remembered")
			s.do(s.latest())
			s.settle()
			s.hasWays("news", "par mad")
		})
	}
	bubble(t, "a delegation that was returned", func(t *testing.T) {
		s := newSite(t, "")
		s.do(from("ams", create("news", "mad")))
		s.do(on(change.ReturnDelegation, "news"))
		s.hasDrift()
		s.awayFor(2*time.Minute, autoOn)
		s.hasWays("news")
		s.hasDrift()
	})
}

func TestARouterThatStaysAwayOrMovesIsNoticed(t *testing.T) {
	bubble(t, "", func(t *testing.T) {
		dir, open := t.TempDir(), pt.CapableOpen(0, pt.EntityID("box"))
		p := startPCE(t, storedIn(dir))
		p.createVoice(p.router(open))
		pass(time.Second)
		p = startPCE(t, storedIn(asKilled(t, dir)))
		pass(30 * time.Second)
		p.hasDrift()
		pass(time.Minute)
		p.hasDrift("unchecked", "voice on 10.0.0.1")
		moved := p.connect("10.0.0.11", open)
		tell(moved, pt.EndOfSync())
		pass(6 * time.Second)
		p.hasDrift("missing", "voice on 10.0.0.11")
		moved.Drop()
		pass(time.Hour)
		p.hasDrift("unchecked", "voice on 10.0.0.11")
	})
}

// sinceFirstRelease matches what that release did not write in its journal.
var sinceFirstRelease = regexp.MustCompile(`"line":\d+,|,"typed":true`)

func TestTheIntendedStateOutlastsTheJournalAndIsRebuiltFromIt(t *testing.T) {
	for name, edit := range map[string]func(dir string) error{
		"as it was left":  func(string) error { return nil },
		"with no journal": func(dir string) error { return os.Remove(filepath.Join(dir, "journal.jsonl")) },
		"of the first release, with archives": func(dir string) error {
			path := filepath.Join(dir, "journal.jsonl")
			lines := bytes.SplitAfter(sinceFirstRelease.ReplaceAll(must(os.ReadFile(path)), nil), []byte("\n"))
			return errors.Join(os.Remove(filepath.Join(dir, "intended.json")),
				os.WriteFile(filepath.Join(dir, "journal-000001.jsonl"), bytes.Join(lines[:20], nil), 0o600),
				os.WriteFile(filepath.Join(dir, "journal-000002.jsonl"), bytes.Join(lines[20:40], nil), 0o600),
				os.WriteFile(path, bytes.Join(lines[40:], nil), 0o600))
		},
	} {
		bubble(t, name, func(t *testing.T) {
			s := newSite(t, "")
			s.do(from("ams", create("news", "vie=ber,prg,vie")))
			s.do(from("ams", create("old", "mad")))
			s.do(on(change.Add, "news", "mad"))
			s.do(on(change.Delete, "old"))
			for range 1000 {
				s.send(change.Intent{Action: change.Raw, PCC: "ams", Document: []byte("20020004")})
			}
			s.kill()
			if err := edit(s.dir); err != nil {
				t.Fatal(err)
			}
			pass(2 * time.Minute)
			s.start(autoOn)
			s.hasWays("news", "ber prg vie", "par mad")
			s.hasWays("old")
			equal(t, "a number is not used twice", s.journal()[0].ID > 4, true)
		})
	}
}

func TestEachStepIsSavedAsItSettles(t *testing.T) {
	bubble(t, "", func(t *testing.T) {
		dir := t.TempDir()
		p, pcc := usual(t, storedIn(dir))
		p.send(apply("lsps: [{name: voice, absent: true}, {name: tv, absent: true}]"))
		tell(pcc, voiceReport(1, pt.R))
		pass(time.Second)
		steps := startPCE(t, storedIn(asKilled(t, dir))).journal()[0].Steps
		equal(t, "results", []change.Result{steps[0].Result, steps[1].Result}, []change.Result{change.Confirmed, change.Unconfirmed})
	})
}

func TestALostCreateIsConfirmedOnlyByAnLSPThatMatches(t *testing.T) {
	elsewhere := pt.Report(pt.LSP(2, ours, pt.Name("voice"), pt.Identifiers(head, 1, "10.0.0.8")), pt.ERO("10.0.0.2", "10.0.0.8"))
	for name, c := range map[string]struct {
		report []byte
		want   change.Result
	}{
		"as asked":         {voiceReport(0, ours), change.Confirmed},
		"the router's own": {voiceReport(0, ours&^pt.C), change.Unconfirmed},
		"to another end":   {elsewhere, change.Unconfirmed},
		"a tree":           {pt.Report(pt.LSP(2, ours|pt.N, pt.Name("voice"), pt.TreeIdentifiers(head, 1)), pt.Leaves(pt.LeafMayMove, head, "10.0.0.9"), pt.S2LS(pt.Up), pt.ERO("10.0.0.2", "10.0.0.9")), change.Unconfirmed},
	} {
		for _, lost := range []string{"its SRP-ID", "the session", "the speaker"} {
			bubble(t, name+", without "+lost, func(t *testing.T) {
				dir := t.TempDir()
				p := startPCE(t, storedIn(dir))
				pcc := p.router(pt.CapableOpen(0))
				sent := p.send(createTo("voice", "10.0.0.9=10.0.0.2,10.0.0.9", attrs{}))
				switch lost {
				case "its SRP-ID":
					tell(pcc, c.report)
				case "the speaker":
					p = startPCE(t, storedIn(asKilled(t, dir)))
					p.router(pt.CapableOpen(0), c.report)
				default:
					pcc.Drop()
					synctest.Wait()
					p.router(pt.CapableOpen(0), c.report)
				}
				pass(20 * time.Second)
				p.expect(sent, c.want)
			})
		}
	}
}

func TestARefusedChangeToAGroupLeavesItAsItWas(t *testing.T) {
	bubble(t, "", func(t *testing.T) {
		s := newSite(t, `{name: a, router: ams, to: mad, delegated: true}, {name: b, router: ams, to: waw, delegated: true}, {name: c, router: ams, to: dub, delegated: true}`)
		s.do(onGroup(change.GroupCreate, "g", "a", "b"))
		members := func() (names []string) {
			for _, m := range s.group("g").Members {
				names = append(names, m.Name)
			}
			return slices.Sorted(slices.Values(names))
		}
		for _, in := range []change.Intent{onGroup(change.GroupDelete, "g"), onGroup(change.GroupRemove, "g", "a"), onGroup(change.GroupAdd, "g", "c")} {
			plan := s.plan(in)
			s.happen(lab.Event{Action: lab.Refuse, Router: "ams", Count: len(plan.Steps)})
			s.expect(s.approve(plan), change.Refused)
			s.awayFor(time.Second, change.Config{})
			equal(t, plan.Title, members(), []string{"a", "b"})
		}
		s.happen(lab.Event{Action: lab.Refuse, Router: "ams"})
		s.expect(s.send(onGroup(change.GroupDelete, "g")), change.Refused)
		equal(t, "members after one has left", len(members()), 1)
		s.do(undo)
		equal(t, "members after undo", members(), []string{"a", "b"})
		s.hasDrift()
	})
}

// frrRouter is recognised by its profile, as a connection in memory has no port of FRR's.
var frrRouter = pcepclient.Config{Settings: pcepclient.Settings{Encoding: pcepclient.EncodingFRR}}

func frrOpen() []byte {
	return pt.Open(pt.Stateful(pt.CapU|pt.CapI), pt.SetupTypes([]byte{1}, pt.SRCapability(10)))
}

func TestARouterThatAsksAgainGetsThePathThatWasTyped(t *testing.T) {
	bubble(t, "", func(t *testing.T) {
		p := startPCE(t, settings{speaker: frrRouter})
		pcc := p.router(frrOpen())
		for i, c := range []struct{ name, color, label string }{{"a", "9", "16009"}, {"b", "7", "16007"}} {
			sent := p.send(createTo(c.name, "10.0.0.9="+c.label, attrs{Color: c.color}))
			tell(pcc, srReport(pcc.Next().SRPID(), uint32(i+1), ours, c.name, pt.ERO(c.label)))
			p.expect(sent, change.Confirmed)
		}
		ask := func(more ...[]byte) []byte {
			tell(pcc, pt.Message(pt.MsgRequest, pt.Mandatory(pt.RP(1, 0, pt.SetupType(1))), pt.Mandatory(pt.Endpoints(head, "10.0.0.9")), slices.Concat(more...)))
			return pcc.Expect(pt.MsgReply).Object(pt.ClassERO)
		}
		equal(t, "while both have their paths", ask(), nil)
		pcc.Drop()
		synctest.Wait()
		pcc = p.router(frrOpen(), srReport(0, 1, ours&^pt.Up|pt.S, "a", pt.ERO()))
		equal(t, "a dynamic path of the router's own", ask(pt.Bandwidth(1, 1000)), nil)
		equal(t, "the lower color", ask(), pt.Hops("16007"))
		equal(t, "the higher color", ask(), pt.Hops("16009"))
		equal(t, "any more", ask(), nil)
	})
}

func TestDeletingWhatWeDidNotCreateIsWarnedOfAndSoIsItsUndo(t *testing.T) {
	bubble(t, "", func(t *testing.T) {
		p := startPCE(t, settings{speaker: frrRouter})
		pcc := p.router(frrOpen(), srReport(0, 1, ours|pt.S, "theirs", pt.ERO("16001")))
		sent := p.send(createTo("mine", "10.0.0.9=16002", attrs{Color: "2"}))
		tell(pcc, srReport(1, 2, ours, "mine", pt.ERO("16002")))
		p.expect(sent, change.Confirmed)
		mentions(t, p.ExitNotice(), "2 LSPs", "FRR drops their paths")

		for i, name := range []string{"theirs", "mine"} {
			plan := p.plan(on(change.Delete, name))
			sent := p.approve(plan)
			tell(pcc, srReport(sent.Steps[0].SRPID, uint32(i+1), pt.R, name, pt.ERO()))
			p.expect(sent, change.Confirmed)
			if name == "mine" {
				equal(t, "warnings", slices.Concat(plan.Warnings, p.plan(undo).Warnings), nil)
				continue
			}
			warns(t, plan, "no record that this PCE created theirs", "whole policy")
			equal(t, "what to type", plan.Confirm, "theirs")
			warns(t, p.plan(undo), "color of theirs on 10.0.0.1 is not known")
		}
		equal(t, "the notice with no LSP", p.ExitNotice(), "")
	})
}

func TestAllThatIsMissingComesBackInOnePlan(t *testing.T) {
	bubble(t, "", func(t *testing.T) {
		s := newSite(t, "")
		all := change.Intent{Action: change.ReapplyAll}
		equal(t, "an empty plan", s.plan(all).Empty, true)
		s.do(change.Intent{Action: change.GroupCreate, PCC: "ams", Group: change.Group{Name: "g"}, Members: []change.Member{{Name: "a", To: "vie"}, {Name: "b", To: "vie"}}})
		s.do(from("ams", create("film", "mad", "lis")))
		s.awayFor(2*time.Minute, change.Config{})
		equal(t, "missing", must(s.store.Summary(t.Context())).LSPsMissing, 3)
		equal(t, "steps for its router", len(s.plan(from("AMS", all)).Steps), 3)
		s.refuses(from("asm", all), change.ErrRefused, "asm")
		s.mark("ams--par", topology.Drained)
		equal(t, "the title", s.do(all).Title, "bring back 3 missing LSPs")
		pass(10 * time.Second)
		s.hasDrift()
		equal(t, "the group", s.group("g").Status, lspview.Satisfied)
	})
}

func TestUndoSaysThatItLeavesALaterMark(t *testing.T) {
	bubble(t, "", func(t *testing.T) {
		s := newSite(t, "")
		s.NoteMark("fra")
		pass(time.Second)
		s.do(from("ams", create("film", "mad")))
		equal(t, "warnings", len(s.plan(change.Intent{Action: change.Undo}).Warnings), 0)
		s.NoteMark("ber--prg")
		warns(t, s.plan(change.Intent{Action: change.Undo}), "ber--prg stays as it was marked")
	})
}
