package change_test

import (
	"fmt"
	"os"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/pcepcon/pcepcon/pcepclient/change"
)

func apply(text string) change.Intent {
	return change.Intent{Action: change.Apply, Document: []byte(text), DocumentName: "f.yaml"}
}

func titlesOf(plan change.Plan) (titles []string) {
	for _, step := range plan.Steps {
		titles = append(titles, step.Title)
	}
	return titles
}

func TestApplyMakesTheFewestChangesAndThenNone(t *testing.T) {
	example := string(must(os.ReadFile("../../docs/examples/trees.yaml")))
	bubble(t, "", func(t *testing.T) {
		n := demo(t)
		want := []string{
			"create tree tv-kids on ams with 4 leaves", "update tv-news on lon: add mad, move prg, prune lis",
			"create gold-vie on ams to vie (sr-mpls)", "delete transit-prg on waw",
		}
		windows := "\xff\xfe"
		for _, unit := range utf16.Encode([]rune(strings.ReplaceAll(example, "\n", "\r\n"))) {
			windows += string([]byte{byte(unit), byte(unit >> 8)})
		}
		equal(t, "steps as Notepad saves it", titlesOf(n.plan(apply(windows))), want)
		equal(t, "steps", titlesOf(n.do(apply(example))), want)
		n.hasWays("tv-news", "bru", "bru fra", "ams cph", "par", "par mad", "bru fra muc prg")
		equal(t, "a second run", titlesOf(n.plan(apply(example))), nil)
		n.do(undo)
		equal(t, "steps after undo", titlesOf(n.plan(apply(example))), want)
	})
}

func TestApplyNamesTheLineOfAMistakeAndSendsNothing(t *testing.T) {
	bubble(t, "", func(t *testing.T) {
		n := demo(t)
		const good = "trees:\n  - {name: fine, pcc: ams, leaves: [lon]}\n  - "
		for words, text := range map[string]string{
			"bandwidth":                   "{name: x, pcc: ams, bandwidh: 1M}",
			"with pcc:":                   "{name: x, leaves: [lon]}",
			"needs leaves":                "{name: x, pcc: ams}",
			"needs a name":                "{pcc: ams}",
			"atlantis":                    "{name: x, pcc: ams, leaves: [atlantis]}",
			"does not end at that leaf":   "{name: x, pcc: ams, leaves: [mil=fra,zrh,mil]}",
			"already described at line 2": "{name: fine, pcc: 192.0.2.1, leaves: [dub]}",
		} {
			n.refuses(apply(good+text), change.ErrUsage, "f.yaml:3", words)
		}
		for words, text := range map[string]string{
			"not delegated":       "{name: radio, leaves: [bru]}",
			"is a p2mp LSP":       "{name: tv-news, to: bru}",
			"ends at vie":         "{name: voice-a, to: bru}",
			"has the root lon":    "{name: tv-news, root: par}",
			"configured on the r": "{name: tv-sports, absent: true}",
		} {
			n.refuses(apply(good+text), change.ErrRefused, "f.yaml:3", words)
		}
		n.refuses(apply(""), change.ErrUsage, "names no LSP")
		n.refuses(apply("version: 2"), change.ErrUsage, "version")
		equal(t, "an LSP that matches need not be delegated", n.plan(apply("lsps: [{name: backup-dub, to: dub, bandwidth: 1G}]")).Empty, true)
	})
}

func TestALongApplyShowsItsProgress(t *testing.T) {
	bubble(t, "", func(t *testing.T) {
		n := labOf(t, "routers: [ams]\nlsps: []", settings{})
		var file strings.Builder
		file.WriteString("trees:\n")
		for i := range 500 {
			fmt.Fprintf(&file, "  - {name: t%d, pcc: ams, leaves: [vie, lis]}\n", i)
		}
		sent := n.send(apply(file.String()))
		equal(t, "at first", fmt.Sprint(sent.Progress()), "0 500")
		equal(t, "at last", fmt.Sprint(n.expect(sent, change.Confirmed, "all 500").Progress()), "500 500")
		equal(t, "removing them all must be typed", n.plan(undo).Confirm, "undo")
	})
}

func TestApplyKnowsANameHoweverItsAccentsAreSaved(t *testing.T) {
	bubble(t, "", func(t *testing.T) {
		n := demo(t)
		n.do(from("ams", create("t\u00e9l\u00e9", "lon")))
		equal(t, "empty", n.plan(apply("trees: [{name: te\u0301le\u0301, pcc: ams, leaves: [lon]}]")).Empty, true)
	})
}

func TestApplyKnowsASegmentThatItsRouterEchoesWithMore(t *testing.T) {
	bubble(t, "", func(t *testing.T) {
		n := demo(t)
		n.do(from("ams", createTo("six", "vie=srv6:2001:db8:9::1/behavior=1@2001:db8::9", attrs{})))
		equal(t, "empty", n.plan(apply(`lsps: [{name: six, to: "vie=srv6:2001:db8:9::1"}]`)).Empty, true)
	})
}
