package check_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"net/netip"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient"
	"github.com/pcepcon/pcepcon/pcepclient/change"
	"github.com/pcepcon/pcepcon/pcepclient/check"
	"github.com/pcepcon/pcepcon/pcepclient/lab"
	"github.com/pcepcon/pcepcon/tree/textfile"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// A bench is a PCE with one lab router, ams, which has an LSP of its own.
type bench struct {
	t       *testing.T
	lab     *lab.Lab
	store   *lspview.Store
	planner *change.Planner
}

const bystander = `{name: bystander, router: ams, initiated: true, to: "vie=16009", setup: sr}`

// onBench runs a subtest on a simulated clock. settings are the router's, as in a lab file.
func onBench(t *testing.T, name, settings string, test func(*bench)) {
	t.Run(name, func(t *testing.T) {
		synctest.Test(t, func(t *testing.T) { test(newBench(t, settings, pcepclient.Config{})) })
	})
}

func newBench(t *testing.T, settings string, config pcepclient.Config) *bench {
	scenario := must(lab.Parse(fmt.Appendf(nil, "routers: [{name: ams, %s}]\nlsps: [%s]", settings, bystander)))
	b := &bench{t: t, lab: must(lab.New(scenario, lab.Options{})), store: lspview.New(lspview.Options{})}
	b.store.SetTopology(scenario.Topology())
	speaker, listener := must(pcepclient.New(b.store, config)), b.lab.Listener()
	b.planner = must(change.New(b.store, speaker, change.Config{}))
	var running sync.WaitGroup
	running.Go(func() { _ = speaker.Serve(t.Context(), listener) })
	running.Go(func() { _ = b.lab.Run(t.Context()) })
	t.Cleanup(running.Wait)
	if err := b.lab.Settle(t.Context()); err != nil {
		t.Fatal(err)
	}
	synctest.Wait()
	return b
}

// The paths to mad and lis share two hops.
var usual = check.Options{PCC: "ams", Leaves: []string{"mad", "lis", "vie"}}

func (b *bench) run(ctx context.Context, o check.Options, progress func(check.Report)) check.Report {
	b.t.Helper()
	before := b.lab.Snapshot()[0].LSPs
	report := must(must(check.New(b.t.Context(), b.store, b.planner, o)).Run(ctx, progress))
	synctest.Wait()
	after := b.lab.Snapshot()[0].LSPs
	if (len(after) > len(before)) != (report.LeftBehind != "") || !reflect.DeepEqual(before, after[:len(before)]) {
		b.t.Errorf("the router had %v and has %v, and the report says %q", before, after, report.LeftBehind)
	}
	if groups := must(b.store.Groups(b.t.Context(), lspview.Window{})).Rows; len(groups) > 0 && report.LeftBehind == "" {
		b.t.Errorf("a group is left: %v", groups)
	}
	for _, m := range must(b.store.Messages(b.t.Context(), lspview.MessagesQuery{})).Rows {
		if m.Sent && m.Name != "PCErr" && m.Bad {
			b.t.Errorf("the check sent an invalid message: %s", m.Note)
		}
	}
	return report
}

func (b *bench) check(o check.Options) check.Report {
	b.t.Helper()
	return b.run(b.t.Context(), o, func(check.Report) {})
}

func describe(r check.Report) string {
	var lines []string
	for _, s := range r.Steps {
		lines = append(lines, fmt.Sprint(s.Name, " ", s.Result, ": ", s.Detail))
	}
	for _, h := range r.Habits {
		lines = append(lines, h.Name+": "+h.Value)
	}
	return strings.Join(lines, "\n") + "\n" + r.Settings + r.LeftBehind
}

func (b *bench) says(r check.Report, phrases ...string) {
	b.t.Helper()
	for _, phrase := range phrases {
		if !strings.Contains(describe(r), phrase) {
			b.t.Errorf("the report does not say %q:\n%s", phrase, describe(r))
		}
	}
}

func (b *bench) passes(r check.Report, skipped ...string) {
	b.t.Helper()
	for _, s := range r.Steps {
		if want := map[bool]check.Result{true: check.Skipped, false: check.Pass}[slices.Contains(skipped, s.Name)]; s.Result != want {
			b.t.Errorf("%s should be %s:\n%s", s.Name, want, describe(r))
		}
		if s.Section == "" || s.Result == check.Pass && len(s.Messages) < 2 {
			b.t.Errorf("%s has the section %q and %d messages", s.Name, s.Section, len(s.Messages))
		}
	}
}

func TestSoundRoutersPassAndTheirHabitsAreTold(t *testing.T) {
	for style, habits := range map[string][]string{
		"": {"first answer: says going-up", "moves a path: in place", "lists: only the leaves that change", "pruned leaf: is reported with leaf type 2",
			"name: in every report", "attributes: in every report", "SRP-ID: is in the first answer only", "END-POINTS: is repeated", "compression: SEROs"},
		"tree_change: make-before-break, name: once, rro: router-ids":            {"adds a leaf: by make-before-break", "name: in some", "route: router IDs\n"},
		"tree_change: break-before-make, graft_in_place: true, attributes: once": {"adds a leaf: in place", "moves a path: by break-before-make", "attributes: in some"},
		"leaves: all, pruned: absent, rro: interfaces, labels: true":             {"lists: every leaf\n", "pruned leaf: is not", "route: interface addresses, with labels"},
		"progress: none, end_points: once, rro: both, attributes: twice":         {"comes once the LSP is up", "is left out", "node IDs and interface", "attributes: twice"},
		"progress: lsp-id-0, srp: repeat, rro: none, removal: all-zero":          {"says down, with LSP-ID 0", "SRP-ID: is repeated", "route: none"},
		"progress: down, leaves: one-by-one, batch: true, removal: going-down":   {"first answer: says down\n"},
		"tree_change: make-before-break, progress: lsp-id-0, leaves: one-by-one": {"moves a path: by make-before-break"},
	} {
		onBench(t, style, "style: {"+style+"}", func(b *bench) {
			report := b.check(usual)
			b.passes(report)
			b.says(report, habits...)
		})
	}
}

func TestEachMannerPasses(t *testing.T) {
	p2p := []string{"add", "prune", "add-again", "flow", "resync"}
	for manner, want := range map[string]struct {
		kind    lspview.Kind
		skipped []string
	}{
		"junos": {lspview.P2MP, []string{"group", "resync"}}, "ios-xr": {lspview.P2P, p2p}, "nokia": {lspview.P2P, p2p},
	} {
		onBench(t, manner, "manner: "+manner, func(b *bench) {
			report := b.check(usual)
			b.passes(report, want.skipped...)
			b.says(report, "profile: "+manner+"\n")
			if report.Kind != want.kind {
				b.t.Errorf("it was checked with a %s LSP", report.Kind)
			}
		})
	}
}

func TestEachDefectIsNamed(t *testing.T) {
	for defect, want := range map[string][2]string{
		"ignores-add":        {"add", "no answer"},
		"ignores-prune":      {"prune", "no answer"},
		"ignores-resync":     {"resync", "no answer"},
		"ignores-delete":     {"delete", "no answer"},
		"keeps-pruned-leaf":  {"prune", "still has the leaf vie"},
		"keeps-old-path":     {"move", "another path to"},
		"keeps-attributes":   {"attribute", "priorit"},
		"drops-old-leaves":   {"add", "does not have the leaf"},
		"drops-group":        {"group", "group"},
		"drops-flow":         {"flow", "flow"},
		"never-up":           {"create", "down"},
		"no-srp-id":          {"create", "does not repeat the request's SRP-ID"},
		"no-name":            {"create", "no symbolic name"},
		"no-create-flag":     {"create", "lacks the C flag"},
		"no-delegate-flag":   {"create", "lacks the D flag"},
		"no-s2ls":            {"create", "PCErr 6/13"},
		"status-mismatch":    {"create", "PCErr 10/22"},
		"keeps-old-instance": {"add", "was not reported removed"},
		"partial-resync":     {"resync", "only 1 of the tree's 3 leaves"},
	} {
		onBench(t, defect, "defect: "+defect, func(b *bench) {
			report := b.check(usual)
			first := slices.IndexFunc(report.Steps, func(s check.Step) bool { return s.Result == check.Fail })
			if first < 0 || report.Steps[first].Name != want[0] || !strings.Contains(report.Steps[first].Detail, want[1]) {
				b.t.Errorf("the first failure should be of %s, and say %q:\n%s", want[0], want[1], describe(report))
			}
			if (report.LeftBehind != "") != (defect == "ignores-delete") {
				b.t.Errorf("left behind: %q\n%s", report.LeftBehind, describe(report))
			}
		})
	}
}

// The entry that the check prints must make the same router pass with no second try.
func TestOtherFormsAreTriedAndTheSettingsWork(t *testing.T) {
	for accepts, settings := range map[string]string{
		"sero: false":                                  "compress: false",
		"shared_end_points: false":                     "end_points_per_leaf: true",
		"interface_hops: false":                        "hops: router-ids",
		"interface_hops: false, router_id_hops: false": "hops: loose",
		"sero: false, interface_hops: false":           "compress: false\n    hops: router-ids",
	} {
		t.Run(accepts, func(t *testing.T) {
			options := check.Options{PCC: "ams", Leaves: []string{"muc", "vie", "mad"}}
			var config pcepclient.Config
			synctest.Test(t, func(t *testing.T) {
				b := newBench(t, "accepts: {"+accepts+"}", config)
				report := b.check(options)
				b.passes(report)
				b.says(report, "works with ", "the first try failed: refused", settings)
				var pasted struct {
					Routers []pcepclient.Router `yaml:"routers"`
				}
				if err := textfile.YAML("settings", []byte(report.Settings), &pasted); err != nil {
					t.Fatal(err)
				}
				config.Routers = pasted.Routers
			})
			synctest.Test(t, func(t *testing.T) {
				b := newBench(t, "accepts: {"+accepts+"}", config)
				report := b.check(options)
				b.passes(report)
				if strings.Contains(describe(report), "works with") {
					t.Errorf("the settings did not cure it:\n%s", describe(report))
				}
			})
		})
	}
}

func TestARouterThatRefusesEveryForm(t *testing.T) {
	onBench(t, "", "max_initiated: 1", func(b *bench) {
		b.says(b.check(usual), "create fail: refused", "19/6", "other forms of the request failed too", "add skipped", "delete skipped")
	})
}

func TestASilentRouterMayYetCreateTheLSP(t *testing.T) {
	onBench(t, "", "", func(b *bench) {
		if err := b.lab.Do(lab.Event{Action: lab.Ignore, Router: "ams"}); err != nil {
			b.t.Fatal(err)
		}
		report := must(must(check.New(b.t.Context(), b.store, b.planner, usual)).Run(b.t.Context(), func(check.Report) {}))
		b.says(report, "create fail: no answer", "may still create")
	})
}

func TestAnInterruptedCheckRemovesItsTree(t *testing.T) {
	for after := time.Duration(0); after < 2*time.Second; after += 170 * time.Millisecond {
		onBench(t, after.String(), "", func(b *bench) {
			ctx, cancel := context.WithCancel(b.t.Context())
			defer time.AfterFunc(after, cancel).Stop()
			defer cancel()
			report := b.run(ctx, usual, func(check.Report) {})
			if len(report.Failed()) > 0 || report.LeftBehind != "" || after < time.Second && !report.Interrupted {
				b.t.Errorf("interrupted: %t\n%s", report.Interrupted, describe(report))
			}
		})
	}
}

func TestALostSessionLeavesTheTreeAndSaysSo(t *testing.T) {
	onBench(t, "", "", func(b *bench) {
		report := b.run(b.t.Context(), usual, func(r check.Report) {
			if r.Running == "move" {
				_ = b.lab.Do(lab.Event{Action: lab.Disconnect, Router: "ams"})
				synctest.Wait()
			}
		})
		b.says(report, "delete fail", "could not be removed from ams", "pcepcon delete "+report.LSP)
	})
}

func TestWithoutATopologyTheMoveNeedsASecondPath(t *testing.T) {
	onBench(t, "", "", func(b *bench) {
		b.store.SetTopology(nil)
		options := check.Options{PCC: "192.0.2.1", Leaves: []string{"192.0.2.2", "192.0.2.7"}}
		b.passes(b.check(options), "move")
		options.Leaves = append(options.Leaves, "192.0.2.7=192.0.2.12,192.0.2.7")
		b.passes(b.check(options))
	})
}

func TestMistakesAreFoundBeforeAnythingIsSent(t *testing.T) {
	onBench(t, "", "", func(b *bench) {
		for _, leaves := range [][]string{nil, {"mad"}, {"mad", "mad"}, {"mad", "nowhere"}} {
			if _, err := check.New(b.t.Context(), b.store, b.planner, check.Options{PCC: "ams", Leaves: leaves}); !errors.Is(err, change.ErrUsage) {
				b.t.Errorf("the leaves %q gave %v", leaves, err)
			}
		}
		if sent := must(b.store.Requests(b.t.Context(), lspview.Window{})).Total; sent > 0 {
			b.t.Errorf("%d requests were sent", sent)
		}
	})
}

func TestTheCaptureNamesNothingOfTheNetwork(t *testing.T) {
	options := usual
	options.Capture = filepath.Join(t.TempDir(), "check.pcapng")
	secrets, messages := [][]byte{[]byte("pcepcon-check"), []byte("amsterdam"), []byte("bystander")}, 2
	onBench(t, "saved", "entity_id: amsterdam, style: {rro: both}", func(b *bench) {
		for _, step := range b.check(options).Steps {
			messages += len(step.Messages)
		}
		network := b.store.Topology()
		for _, node := range network.Nodes() {
			secrets = append(secrets, node.RouterID.AsSlice())
		}
		for _, link := range network.Links() {
			secrets = append(secrets, link.A.Addr.AsSlice(), link.B.Addr.AsSlice())
		}
	})
	saved := must(os.ReadFile(options.Capture))
	for _, secret := range append(secrets, netip.MustParseAddr("192.0.2.100").AsSlice()) {
		if bytes.Contains(saved, secret) {
			t.Errorf("the capture holds %q (%v)", secret, secret)
		}
	}
	if _, err := exec.LookPath("tshark"); err != nil {
		t.Skip("needs tshark")
	}
	out := string(must(exec.CommandContext(t.Context(), "tshark", "-r", options.Capture, "-Y", "pcep", "-T", "fields",
		"-e", "pcep.msg", "-e", "pcep.subobj.ipv4.ipv4", "-e", "_ws.malformed").Output()))
	if strings.Count(out, "\n") != messages || !strings.Contains(out, "198.18.0.") || strings.Contains(strings.ToLower(out), "malformed") {
		t.Errorf("of %d messages, tshark reads:\n%s", messages, out)
	}
}
