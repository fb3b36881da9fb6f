package views

import (
	"fmt"
	"net/netip"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/change"
	"github.com/pcepcon/pcepcon/tree"
	"github.com/pcepcon/pcepcon/views/styled"
)

func host(n int) netip.Addr { return netip.AddrFrom4([4]byte{10, 0, byte(n >> 8), byte(n)}) }

func through(hosts ...int) (path tree.Path) {
	for _, n := range hosts {
		path = append(path, tree.Address(host(n)))
	}
	return path
}

func plain(lines []styled.Line) string { return new(styled.Theme).Render(lines...) }

func expect(t *testing.T, lines []styled.Line, want string) {
	t.Helper()
	if got := plain(lines); got != strings.TrimPrefix(want, "\n") {
		t.Errorf("got:\n%s\nwant:%s", got, want)
	}
}

func TestADeepTreeKeepsEveryLeafAndStatusInSight(t *testing.T) {
	var leaves []lspview.Leaf
	var trunk []int
	for n := 1; n <= 30; n++ {
		trunk = append(trunk, 1000+n, 2000+n, 3000+n, n)
		leaves = append(leaves, lspview.Leaf{Address: host(n), Status: lspview.Active, Paths: lspview.Paths{Path: through(trunk...)}})
	}
	page, err := lspview.Draw(host(0), leaves, nil, lspview.TreeQuery{})
	if err != nil {
		t.Fatal(err)
	}
	for i, line := range Tree(page, time.Time{}, 77)[1:] {
		if text := line.String(); line.Width() > 77 || !strings.Contains(text, host(i+1).String()+" ") || !strings.Contains(text, "● active") {
			t.Errorf("row %d is %q", i+1, text)
		}
	}
	if whole := plain(Tree(page, time.Time{}, styled.Unlimited)); strings.Contains(whole, "…") {
		t.Errorf("something was cut at unlimited width:\n%s", whole)
	}
}

func TestPathsMarkOnlyHopsThatDiffer(t *testing.T) {
	names := hopNames{addresses: map[netip.Addr]string{host(1): "fra", host(101): "fra", host(2): "muc", host(3): "prg", host(4): "vie"}}
	expect(t, bothPaths(lspview.Paths{Intended: through(1, 2, 4), Recorded: through(101, 3, 4)}, names, 80), `
  INTENDED            RECORDED
  fra 10.0.0.1        fra 10.0.0.101
≠ muc 10.0.0.2      ≠ prg 10.0.0.3
  vie 10.0.0.4        vie 10.0.0.4`)

	for name, paths := range map[string]lspview.Paths{
		"a loose hop leaves the way open": {Intended: tree.Path{tree.Loose(host(4))}, Recorded: through(1, 3, 4)},
		"labels name no place":            {Intended: tree.Path{tree.SRLabel(16004)}, Recorded: through(1, 3, 4)},
		"unnamed addresses may be one":    {Intended: through(7), Recorded: through(8)},
	} {
		if text := plain(bothPaths(paths, names, 80)); strings.Contains(text, "≠") {
			t.Errorf("%s, yet:\n%s", name, text)
		}
	}
}

func TestPreviewOfALargeTreeDrawsOnlyItsChanges(t *testing.T) {
	step := change.Step{P2MP: true, Root: host(0)}
	for n := 1; n <= 5000; n++ {
		step.Before = append(step.Before, change.Leaf{Address: host(n), Path: through(9000, n)})
	}
	step.After = append(step.After, step.Before[1:]...)
	step.Before[0].Mark = change.Pruned
	plan := change.Plan{Steps: []change.Step{step}, Warnings: []string{"traffic stops"}, Names: map[netip.Addr]string{host(0): "ams", host(9000): "fra"}}
	expect(t, Preview(plan, styled.Unlimited, styled.Unlimited), `
! traffic stops

BEFORE                        AFTER
ams                           ams
└─ fra ─ 10.0.0.1  - pruned   … 4,999 leaves unchanged
… 4,999 leaves unchanged`)
}

func TestARemarkIsNeverAPlainSuccess(t *testing.T) {
	entry := change.Entry{Title: "add mad", Result: change.Confirmed, Steps: []change.StepResult{{Result: change.Confirmed}}}
	expect(t, []styled.Line{Progress(entry)}, "● confirmed: add mad")
	entry.Steps[0].Signalling = true
	expect(t, []styled.Line{Progress(entry)}, "◐ confirmed: add mad; still going up")
	entry.Steps[0].Detail = "mad is down"
	expect(t, []styled.Line{Progress(entry)}, "◐ confirmed: add mad; mad is down")
}

func TestProgressOfALongJob(t *testing.T) {
	entry := change.Entry{Title: "apply", Result: change.Pending, Steps: make([]change.StepResult, 4)}
	for i, r := range []change.Result{change.Confirmed, change.Pending, change.Pending, change.Pending} {
		entry.Steps[i].Result = r
	}
	expect(t, []styled.Line{Progress(entry)}, "◌ sent: apply  █████░░░░░░░░░░░░░░░ 1/4 answered")
}

func TestHeaderKeepsBadNewsLongest(t *testing.T) {
	summary := lspview.Summary{Sessions: 1000, Synced: 1000, SessionsDown: 2, Counts: lspview.Counts{LSPs: 1_000_000, Trees: 9, LeavesDown: 1}}
	for width, want := range map[int]string{
		120: " pcepcon   192.0.2.100:4189  1,000 routers up  2 routers down  1,000,000 LSPs  9 trees  1 leaf down",
		60:  " pcepcon   1,000 routers up  2 routers down  1 leaf down",
		50:  " pcepcon   2 routers down  1 leaf down",
	} {
		expect(t, []styled.Line{Header(summary, "192.0.2.100:4189", "", 0, width)}, want)
	}
}

func TestHexColumnFindsEachByte(t *testing.T) {
	raw := []byte("ABCDEFGHIJKLMNOP")
	row := Hex(raw, 0, 0, 0, 1, 16, false)[0].String()
	for i, b := range raw {
		if x := len("0000 ") + i/4*9 + 1 + i%4*2; row[x:x+2] != fmt.Sprintf("%02x", b) || HexColumn(x) != i || HexColumn(x+1) != i {
			t.Errorf("byte %d is not found at column %d of %s", i, x, row)
		}
	}
}

func TestHeadlineKeepsItsGroupsVerdict(t *testing.T) {
	l := lspview.LSP{Node: "ams", Kind: lspview.P2MP, Status: lspview.Active, Delegated: true, LeafCount: 5, LeavesUp: 5,
		GroupLabels: []lspview.GroupLabel{{Name: "live", Disjointness: lspview.Disjointness{Link: true}, Status: lspview.Violated}}}
	expect(t, []styled.Line{Headline(l, time.Time{}, 100), Headline(l, time.Time{}, 58)}, `
ams   P2MP   delegated   ● active   5/5 leaves up   group live (link) ✕ violated
● active   5/5 leaves up   group live (link) ✕ violated`)
}

func TestAPreviewPutsAttributesOverPathsThatStay(t *testing.T) {
	path := []change.Leaf{{Address: host(2), Path: through(1, 2)}}
	step := change.Step{Root: host(0), Before: path, After: path, Changes: []change.AttributeChange{{Name: "delegated", Old: "yes", New: "no"}}}
	expect(t, Preview(change.Plan{Steps: []change.Step{step}}, 80, 20), `
delegated  yes → no

BEFORE AND AFTER
10.0.0.0 ─ 10.0.0.1 ─ 10.0.0.2`)
}

func TestNothingIsClaimedOfAnOpenThatWasNotSeen(t *testing.T) {
	s := lspview.Session{Peer: lspview.End{Timers: lspview.Timers{Keepalive: 40, Dead: 120}}, Messages: []lspview.MessageCount{{Name: "Open", Received: 1}}}
	expect(t, bothEnds(s, 80)[:3], `
IN THE OPEN            ROUTER    THIS PCE
Keepalive, dead timer  40/120 s  not seen
Stateful               no`)
	expect(t, bothEnds(lspview.Session{}, 80), "Neither end's Open has been seen.")
}

func TestRoutersArePointedAtWhatCanBeTyped(t *testing.T) {
	for listen, want := range map[string]string{
		"192.0.2.100:4189":          `at 192.0.2.100:4189\. Nothing has arrived`,
		"127.0.0.1:4189 [::1]:4189": `at 127.0.0.1:4189 or \[::1\]:4189\. Only this host`,
		"0.0.0.0:4189 [::]:4189":    `at port 4189 of any address of this host\. A router on this host`,
		"127.0.0.1:5000 [::]:5001":  `port 5001 of any address of this host\. Nothing has arrived`,
	} {
		var s lspview.Summary
		s.Listen = strings.Fields(listen)
		if got := strings.Join(HowToConnect(s), " "); !regexp.MustCompile(want).MatchString(got) {
			t.Errorf("%s: %s", listen, got)
		}
	}
}

func TestASummaryPutsTheNewsFirst(t *testing.T) {
	for summary, want := range map[string]string{
		`PLSP-ID 1 "tv" up [N A D], 10.0.0.1 down`:    `up, 10.0.0.1 down, PLSP-ID 1 [N A D]`,
		`SRP 2, PLSP-ID 1 [N A D], add 10.0.0.1`:      `SRP 2, add 10.0.0.1, PLSP-ID 1 [N A D]`,
		`PLSP-ID 1 down [A] (preempted)`:              `down (preempted), PLSP-ID 1 [A]`,
		`SRP 2, PLSP-ID 1 [D]`:                        `SRP 2, PLSP-ID 1 [D]`,
		`PLSP-ID 1 "tv" up [A]; PLSP-ID 2 "radio" up`: `PLSP-ID 1 up [A]; PLSP-ID 2 "radio" up`,
	} {
		if got := newsFirst(summary, "tv"); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestPreviewCountsWhatNobodyWouldScrollThrough(t *testing.T) {
	step := change.Step{P2MP: true, Root: host(0)}
	for n := 1; n <= 3000; n++ {
		step.After = append(step.After, change.Leaf{Address: host(n), Path: through(9000, n), Mark: change.Added})
	}
	expect(t, side(step, step.After, false, sketch{}, 80), `
10.0.0.0
└─ 10.0.35.40
   ├─ 10.0.0.1    + added
   ├─ 10.0.0.2    + added
   ├─ 10.0.0.3    + added
   └─ 2,997 more  + added`)
	if rows := side(step, step.After[:200], false, sketch{}, 80); len(rows) != 202 {
		t.Errorf("200 leaves are drawn in %d rows", len(rows))
	}
}

func TestAPreviewKeepsTheChangeInSight(t *testing.T) {
	step := change.Step{P2MP: true, Root: host(0)}
	for n := 1; n <= 20; n++ {
		step.After = append(step.After, change.Leaf{Address: host(n), Path: through(n)})
	}
	step.Before, step.After[19].Mark = step.After[:19], change.Added
	for height, whole := range map[int]bool{17: false, 40: true} {
		lines := Preview(change.Plan{Steps: []change.Step{step}}, 80, height)
		if text := plain(lines); len(lines) > height || !strings.Contains(text, "+ added") || strings.Contains(text, "unchanged") == whole {
			t.Errorf("in %d rows:\n%s", height, text)
		}
	}
}

func TestLongHopsAreStackedAndNotCut(t *testing.T) {
	path := tree.Path{tree.Address(netip.MustParseAddr("2001:db8:1111:2222:3333:4444:5555:6666"))}
	expect(t, bothPaths(lspview.Paths{Intended: path, Recorded: path}, hopNames{}, 76), `
  INTENDED
  2001:db8:1111:2222:3333:4444:5555:6666
  RECORDED
  2001:db8:1111:2222:3333:4444:5555:6666`)
}

func TestABriefPlanIsPreviewedAsTheWholeOne(t *testing.T) {
	var stay []change.Leaf
	for n := 2; n <= 100; n++ {
		stay = append(stay, change.Leaf{Address: host(n), Path: through(n)})
	}
	one := func(mark change.Mark) []change.Leaf {
		return []change.Leaf{{Address: host(1), Path: through(1), Mark: mark}}
	}
	for _, brief := range []change.Step{{}, {After: one(change.Added)}, {Before: one(change.Pruned)}, {Before: one(change.Moved), After: one(change.Moved)}} {
		brief.P2MP, brief.Root = true, host(0)
		whole := brief
		whole.Before, whole.After, brief.Unchanged = slices.Concat(brief.Before, stay), slices.Concat(brief.After, stay), len(stay)
		preview := func(s change.Step) []styled.Line {
			return Preview(change.Plan{Steps: []change.Step{s}, Kept: []change.Step{s}}, 80, styled.Unlimited)
		}
		expect(t, preview(brief), plain(preview(whole)))
	}
}
