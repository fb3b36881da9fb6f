package change_test

import (
	"fmt"
	"net/netip"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/change"
	bt "github.com/pcepcon/pcepcon/pcepclient/internal/bgpbuild"
	"github.com/pcepcon/pcepcon/pcepclient/internal/bgpls"
	"github.com/pcepcon/pcepcon/pcepclient/lab"
)

// liveNetwork is a lab of four routers whose topology the PCE learns by BGP-LS. The feed fails
// links that the lab keeps up, as when routers do not report a failure.
type liveNetwork struct {
	*network
	feed *bgpls.Feed
	peer *bgpls.Session
}

func startLive(t *testing.T, s settings) *liveNetwork {
	source := &liveNetwork{network: &network{pce: &pce{t: t, store: lspview.New(lspview.Options{})}}}
	source.connect()
	scenario := must(lab.Load(writeLab(t, source.store.Topology().File())))
	n := &liveNetwork{network: startLab(t, scenario, s)}
	n.connect()
	return n
}

func writeLab(t *testing.T, topologyFile []byte) string {
	dir := t.TempDir()
	for name, content := range map[string][]byte{"square.yaml": topologyFile, "lab.yaml": []byte("topology: square.yaml\nlsps: []\n")} {
		if err := os.WriteFile(filepath.Join(dir, name), content, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return filepath.Join(dir, "lab.yaml")
}

func (n *liveNetwork) connect() {
	n.feed = bgpls.New(n.store, nil)
	n.peer = n.feed.Connect(netip.MustParseAddrPort("192.0.2.250:179"), netip.MustParseAddrPort("192.0.2.100:5000"), "")
	n.peer.Established(time.Now())
	n.igp(bt.Square()...)
}

func (n *liveNetwork) igp(updates ...[]byte) {
	for _, update := range updates {
		if refusal := n.peer.Update(update, time.Now()); refusal != nil {
			n.t.Fatal(refusal)
		}
	}
	if err := n.feed.Publish(time.Now()); err != nil {
		n.t.Fatal(err)
	}
	pass(500 * time.Millisecond)
}

func (n *liveNetwork) withdraw(a, b int) { n.igp(bt.Withdraw(bt.Numbered(a, b), bt.Numbered(b, a))) }

func (n *liveNetwork) problems() (texts []string) {
	for _, p := range must(n.store.Problems(n.t.Context(), lspview.Window{})).Rows {
		texts = append(texts, fmt.Sprint(p.Severity, " ", p.Inferred, " ", strings.ReplaceAll(p.Text, p.Since.Format(time.TimeOnly), "T")))
	}
	return texts
}

func (n *liveNetwork) why(name string) lspview.Explanation {
	return must(n.store.Why(n.t.Context(), lspview.WhyQuery{Name: name}))
}

func (n *liveNetwork) requests() int {
	return must(n.store.Requests(n.t.Context(), lspview.Window{})).Total
}

func fromR1(name, to string) change.Intent {
	return change.Intent{Action: change.Create, Name: name, PCC: "r1", To: to}
}

func TestAWithdrawnLinkIsAProblemWithProposals(t *testing.T) {
	bubble(t, "", func(t *testing.T) {
		n := startLive(t, settings{})
		n.do(fromR1("rsvp", "r4=r2,r4"))
		n.do(fromR1("adjacency", "r4=15002,15004"))
		n.do(fromR1("nodes", "r4=16002,16004"))
		n.do(fromR1("elsewhere", "r3=r3"))
		pass(time.Second)
		at := time.Now().Format(time.TimeOnly)
		n.withdraw(2, 4)
		equal(t, "problems", n.problems(), []string{"critical false r2--r4 is down, withdrawn by the IGP at T: it breaks rsvp and adjacency, and the IGP routes nodes around it"})
		mentions(t, n.why("nodes").String(), "The IGP withdrew r2--r4 at "+at, "follow the IGP around")
		mentions(t, n.why("r4--r2").String(), "The IGP withdrew r2--r4 at "+at, "breaks rsvp")
		equal(t, "elsewhere is healthy", n.why("elsewhere").Healthy, true)
		equal(t, "its impact", must(n.store.Impact(t.Context(), lspview.ImpactQuery{Link: "r2--r4"})).LSPs, 3)
		equal(t, "proposals", n.proposals(), []string{"reroute adjacency on r1", "reroute nodes on r1", "reroute rsvp on r1"})

		for _, p := range must(n.Proposals(t.Context(), change.ProposalQuery{})) {
			n.do(p.Intent)
		}
		pass(time.Second)
		equal(t, "proposals left", n.proposals(), nil)
		equal(t, "problems left", n.problems(), []string{"warning false r2--r4 is down, withdrawn by the IGP at T: no LSP is known to cross it"})
	})
}

func TestWhyInfersOnlyWithoutAFeed(t *testing.T) {
	bubble(t, "", func(t *testing.T) {
		n := startLive(t, settings{})
		n.do(fromR1("rsvp", "r4=r2,r4"))
		inferred := func() bool {
			return slices.ContainsFunc(n.why("rsvp").Findings, func(f lspview.Finding) bool { return f.Inferred })
		}
		n.fail("r2--r4")
		mentions(t, n.why("rsvp").String(), "The IGP has every link on the way to it up")
		equal(t, "inferred while the IGP has the link", inferred(), false)

		n.peer.End(time.Now(), "gone")
		n.igp()
		equal(t, "inferred once the feed is lost", inferred(), true)
		warns(t, n.plan(fromR1("new", "r3")), "the topology is stale")

		n.peer.Established(time.Now())
		n.withdraw(2, 4)
		equal(t, "inferred after the withdrawal", inferred(), false)
		mentions(t, n.why("rsvp").String(), "The IGP withdrew r2--r4")
		equal(t, "problems about the LSP", len(slices.DeleteFunc(n.problems(), func(p string) bool { return !strings.Contains(p, "rsvp") })), 1)
	})
}

func TestAnUpdateMakesStaleOnlyThePlansThatItTouches(t *testing.T) {
	bubble(t, "", func(t *testing.T) {
		n := startLive(t, settings{})
		computed, typed, apart := n.plan(fromR1("computed", "r4")), n.plan(fromR1("typed", "r4=r2,r4")), n.plan(fromR1("apart", "r3"))
		segments := n.plan(fromR1("segments", "r3=16003"))
		n.withdraw(2, 4)
		n.igp(slices.Concat(bt.Router(5), bt.Both(4, 5, 1))...)
		n.isStale(computed, "r2--r4 is withdrawn")
		n.isStale(typed, "r2--r4 is withdrawn")
		n.expect(n.approve(apart), change.Confirmed)
		n.igp(bt.Both(2, 3, 1)...)
		n.isStale(segments, "lead over other links")
	})
}

func TestAutoWaitsOutAFlappingLink(t *testing.T) {
	bubble(t, "", func(t *testing.T) {
		n := startLive(t, auto)
		n.do(fromR1("rsvp", "r4"))
		for _, down := range []time.Duration{time.Second, 8 * time.Second, time.Second, 8 * time.Second} {
			n.withdraw(2, 4)
			pass(down)
			equal(t, "the operator may act at once", len(n.proposals()), 1)
			n.igp(bt.Both(2, 4, 10)...)
		}
		equal(t, "requests while it flapped", n.requests(), 1)
		n.withdraw(2, 4)
		pass(20 * time.Second)
		equal(t, "requests once it stayed down", n.requests(), 2)
		mentions(t, fmt.Sprint(n.ways("rsvp")), "r3")

		// The way by r2 alone is the best again, but it has only just come back.
		n.igp(bt.Both(2, 4, 10)...)
		n.withdraw(1, 3)
		pass(5 * time.Second)
		equal(t, "the next repair", n.ways("rsvp"), []string{"r2 r3 r4"})
	})
}
