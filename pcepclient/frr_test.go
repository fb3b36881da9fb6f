package pcepclient_test

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/pcepcon/pcepcon/pcepclient"
	"github.com/pcepcon/pcepcon/pcepclient/change"
	"github.com/pcepcon/pcepcon/tree/topology"
)

// frr is a real pathd.
type frr struct {
	t         *testing.T
	dir, addr string
}

func newFRR(t *testing.T) *frr {
	t.Helper()
	if _, err := os.Stat("/usr/lib/frr/pathd"); err != nil {
		t.Skip("needs FRR: Debian's frr package")
	}
	if os.Geteuid() != 0 {
		t.Skip("FRR needs root")
	}
	t.Parallel()
	return &frr{t: t, dir: t.TempDir(), addr: unusedLoopback()}
}

func (f *frr) script(env []string, args ...string) string {
	f.t.Helper()
	command := exec.Command("testdata/frr-pcc", slices.Insert(args, 1, f.dir)...)
	command.Env = append(os.Environ(), env...)
	output, err := command.CombinedOutput()
	if err != nil {
		f.t.Fatalf("frr-pcc %s: %v\n%s", args[0], err, output)
	}
	return string(output)
}

func (p *pce) port() string { return strconv.Itoa(p.tcp.Addr().(*net.TCPAddr).Port) }

func (f *frr) start(p *pce, env ...string) {
	f.t.Helper()
	f.t.Cleanup(func() { f.script(nil, "stop") })
	f.script(env, "start", localhost, p.port(), f.addr)
}

// await asks vtysh until its answer satisfies a condition. FRR has no way to be waited on.
func (f *frr) await(command, what string, holds func(output string) bool) {
	f.t.Helper()
	poll, deadline := time.Tick(100*time.Millisecond), time.After(90*time.Second)
	for output := f.script(nil, "vtysh", command); !holds(output); output = f.script(nil, "vtysh", command) {
		select {
		case <-poll:
		case <-deadline:
			f.t.Fatalf("FRR never showed %s; %q gives:\n%s", what, command, output)
		}
	}
}

func (f *frr) shows(command, pattern string) {
	f.t.Helper()
	f.await(command, pattern, regexp.MustCompile(pattern).MatchString)
}

// operator plans and sends changes, as the console does.
type operator struct {
	*change.Planner
	t *testing.T
}

func (p *pce) operator() operator {
	planner := must(change.New(p.store, p.Speaker, change.Config{}))(p.t)
	p.t.Cleanup(func() { _ = planner.Close() })
	return operator{planner, p.t}
}

func (o operator) try(intent change.Intent) change.Entry {
	o.t.Helper()
	plan := must(o.Plan(o.t.Context(), intent))(o.t)
	entry := must(o.Send(o.t.Context(), change.Approval{Plan: plan.ID, Typed: plan.Confirm, Timeout: time.Minute}))(o.t)
	return must(o.Outcome(o.t.Context(), change.OutcomeQuery{Change: entry.ID, Wait: 90 * time.Second}))(o.t)
}

func (o operator) do(intent change.Intent) {
	o.t.Helper()
	if entry := o.try(intent); entry.Result != change.Confirmed {
		o.t.Fatalf("%s %s is %s: %s", intent.Action, intent.Name, entry.Result, entry.Summary)
	}
}

func TestFRRLifecycle(t *testing.T) {
	const policies = "show sr-te policy detail"
	f := newFRR(t)
	p := listen(t, setup{}, localhost+":0")
	p.store.SetTopology(must(topology.Parse("frr.yaml", fmt.Appendf(nil, `
nodes: [{name: frr, router_id: %s, sid: 16001}, {name: far, router_id: 192.0.2.2, sid: 16002}]
links: [{a: frr, b: far, metric: 1}]`, f.addr)))(t))
	f.start(p)

	p.awaitSynced(1)
	s := p.session(f.addr)
	equal(t, "profile and MSD", fmt.Sprint(s.Profile, " ", s.Peer.Capabilities.MSD), "frr 10")
	explicit := p.lsp("EXPLICIT-CP1")
	equal(t, "the explicit LSP", fmt.Sprint(explicit.Setup, explicit.Binding, explicit.Delegated, " ", hopsOf(explicit.Path)), "sr-mpls 1111 false 16010 16020")

	// FRR asks for the path of its dynamic policy, and reports what it was given.
	p.await("the computed path", func() bool {
		return strings.Contains(p.names(), "DYNAMIC-CP2") && hopsOf(p.lsp("DYNAMIC-CP2").Path) == "16002"
	})
	f.shows(policies, `Name: CP2 .*Segment-List: \(created by PCE\)`)

	o := p.operator()
	o.do(change.Intent{Action: change.Create, Name: "made-here", PCC: f.addr, To: "192.0.2.9=16030,16040", Attributes: change.Attributes{Color: "77", BindingSID: "2222"}})
	f.shows(policies, `Endpoint: 192.0.2.9 +Color: 77 .*BSID: 2222 .*\n.*Name: made-here .*Protocol-Origin: PCEP`)
	equal(t, "path as reported", hopsOf(p.lsp("made-here").Path), "16030 16040")

	o.do(change.Intent{Action: change.Update, Name: "made-here", To: "192.0.2.9=16050"})
	f.shows("show sr-te pcep session", `Message Update: +0 +1\n`)
	// No command of vtysh prints the labels that a PCE gave, so FRR is made to synchronise what it holds.
	f.script(nil, "vtysh", "clear sr-te pcep session")
	p.await("a second session", func() bool { s := p.session(f.addr); return s.Connects == 2 && s.Synced })
	equal(t, "path that FRR holds", hopsOf(p.lsp("made-here").Path), "16050")

	for _, harmful := range []change.Intent{
		{Action: change.Create, Name: "tree", PCC: f.addr, Leaves: []string{"192.0.2.9=16030"}},
		{Action: change.Create, Name: "six", PCC: f.addr, Root: "2001:db8::1", To: "2001:db8::9=16030"},
	} {
		if _, err := o.Plan(t.Context(), harmful); err == nil {
			t.Errorf("%s was planned, though it would break FRR", harmful.Name)
		}
	}

	o.do(change.Intent{Action: change.Delete, Name: "made-here"})
	f.await(policies, "the policy gone", func(out string) bool { return strings.Contains(out, "EXPLICIT") && !strings.Contains(out, "made-here") })
	equal(t, "LSPs", p.names(), "DYNAMIC-CP2 EXPLICIT-CP1")
	equal(t, "sessions so far", p.session(f.addr).Connects, 2)
	for _, m := range p.messages() {
		if m.Name == "PCErr" {
			t.Errorf("a PCErr passed (sent by us: %v): %s", m.Sent, m.Note)
		}
	}

	p.stop()
	f.shows("show sr-te pcep session", `Session Status (DISCONNECTED|CONNECTING)`)
}

// FRR would stop reading after a PCErr in the order of the RFCs.
func TestFRRTakesARefusal(t *testing.T) {
	f := newFRR(t)
	p := listen(t, setup{}, localhost+":0")
	f.start(p)
	p.awaitSynced(1)
	f.shows("show sr-te pcep session", `Message PcRep: +0 +1\n`) // NO-PATH, as there is no topology.
	f.script(nil, "vtysh", `configure terminal
segment-routing
traffic-eng
policy color 3 endpoint 192.0.2.3
candidate-path preference 100 name CP3 dynamic
objective-function mlp required
end`)
	f.shows("show sr-te pcep session", `Message Error: +0 +[1-9]`)
	p.operator().do(change.Intent{Action: change.Create, Name: "afterwards", PCC: f.addr, To: "192.0.2.9=16030"})
	equal(t, "sessions so far", p.session(f.addr).Connects, 1)
}

// documentedConfig is the configuration in the manual, with this test's addresses and a key.
func (f *frr) documentedConfig(p *pce, key string) string {
	manual := string(must(os.ReadFile("../docs/routers.md"))(f.t))
	_, section, _ := strings.Cut(manual, "### FRR")
	_, block, _ := strings.Cut(section, "```text\n")
	block, _, _ = strings.Cut(block, "```")
	ours := strings.NewReplacer("192.0.2.100 port 4189", localhost+" port "+p.port(), "192.0.2.1", f.addr, "! tcp-md5-auth KEY", "tcp-md5-auth "+key)
	return "FRR_CONFIG=" + writeFile(f.t, "frr.conf", ours.Replace(block))
}

func signingPCE(t *testing.T) *pce {
	return listen(t, withSettings(pcepclient.Settings{MD5KeyFile: writeFile(t, "key", "right\n")}), localhost+":0")
}

func TestFRRRightKey(t *testing.T) {
	f := newFRR(t)
	p := signingPCE(t)
	f.start(p, f.documentedConfig(p, "right"))
	p.awaitSynced(1)
	equal(t, "security", p.session(f.addr).Security, "tcp-md5")
	f.shows("show sr-te pcep session", `Session Status UP`)
}

func TestFRRWrongKey(t *testing.T) {
	f := newFRR(t)
	p := signingPCE(t)
	f.start(p, f.documentedConfig(p, "wrong"))
	p.awaitNotice("a wrong TCP-MD5 key")
	f.shows("show sr-te pcep session", `Session Status (DISCONNECTED|CONNECTING)`)
	equal(t, "connections that got through", len(p.sessions())+len(p.refusals()), 0)
}
