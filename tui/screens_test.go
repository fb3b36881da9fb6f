package tui

import (
	"fmt"
	"regexp"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/pcepcon/pcepcon/lspview"
)

// screens visits every view of the demo in turn. Each entry's keys follow on from the last.
var screens = []struct{ name, keys string }{
	{"lsps", ""},
	{"sessions", "1"},
	{"session", "<enter>"},
	{"p2p", "2/voice-a<enter><enter>"},
	{"groups", "3"},
	{"group", "j<enter>"},
	{"repair", "r"},
	{"group-of-trees", "n<esc>g<enter>"},
	{"tree", ":lsp tv-sports<enter>"},
	{"add", "acph"},
	{"preview", "<enter>"},
	{"links-to-fail", "yf/mad<enter>"},
	{"tree-down", "/ par<enter><enter>Gk"},
	{"leaf", "<enter>"},
	{"why", "<esc>w"},
	{"history", "<esc>gh"},
	{"inspector", "<esc>m<enter>jj<enter>jjj"},
	{"editor", "e"},
	{"requests", "<esc>5"},
	{"journal", "J"},
	{"problems", "6"},
	{"proposals", "P"},
	{"links", "7/par<enter>"},
	{"impact", "<enter>"},
	{"nodes", "<esc><tab>"},
	{"risks", "!"},
	{"filter", "2<esc>/status=dwn"},
	{"sr-path", "<esc>:lsp sr-lon-vie<enter>"},
	{"attributes", "e"},
	{"preview-attributes", "5M<enter>"},
	{"change-path", "nc"},
	{"join", "<esc>o"},
	{"tree-in-group", "<esc>:lsp market-a<enter>"},
	{"info", "i"},
	{"prune", "<esc>p"},
	{"export", "<esc>x"},
	{"command-bar", "<esc>:lsp tv"},
	{"new-tree", "<esc>n"},
	{"new-lsp", "<esc>N"},
	{"new-group", "<esc>3n"},
	{"new-pair", "<esc>N"},
	{"preview-pair", "live<enter>ams<enter>vie mil waw prg ber<enter>"},
	{"request", "n5<enter>"},
	{"change", "J<enter>"},
	{"typed-confirmation", "1/lon<enter>X"},
	{"map", "<esc>2<esc>:lsp tv-sports<enter>Gv"},
	{"map-preview", "r"},
	{"map-picking", "nN<up><enter>"},
	{"map-group", "3gjv"},
	{"tour", "1tt"},
	{"help", "E2?"},
	{"quit", "q"},
	{"check-question", "<esc>1<esc>gCmad lis<enter>"},
	{"check", "y"},
}

// The routers dial in any order, so their ports vary.
var ephemeralPort = regexp.MustCompile(`:49\d{3}\b`)

// matchesGolden compares the screen, at 80x24 and then wide, with its file in testdata.
func (c *console) matchesGolden(name string) {
	c.Helper()
	var text strings.Builder
	for _, at := range []size{{80, 24}, {160, 44}} {
		fmt.Fprintf(&text, "%dx%d\n%s\n\n", at.width, at.height, c.resize(at.width, at.height).screen())
	}
	matchesFile(c.T, "testdata/"+name+".txt", ephemeralPort.ReplaceAllString(text.String(), ":49xxx"))
	c.resize(80, 24)
}

func TestGoldenScreens(t *testing.T) {
	inDemo(t, func(d demo) {
		for _, s := range screens {
			d.press(s.keys).pass(2 * time.Second)
			d.matchesGolden(s.name)
		}
	})
}

// A screen that is added without a golden file fails here.
func TestEveryKindOfPageHasAGoldenScreen(t *testing.T) {
	inDemo(t, func(d demo) {
		var seen screen
		for _, s := range screens {
			if d.press(s.keys).pass(2 * time.Second); d.m.nav.dialog() == nil {
				seen |= d.m.nav.page().screen()
			}
		}
		if seen != everywhere {
			d.Errorf("never shown: %b", everywhere&^seen)
		}
	})
}

// screen fails the test if a frame does not fill the terminal exactly.
func TestEveryViewFitsAnySizeInASCII(t *testing.T) {
	inDemo(t, func(d demo) {
		for _, s := range screens {
			d.press(s.keys).pass(time.Second)
			for _, at := range []size{{minWidth, minHeight}, {200, 60}, {111, 17}, {80, 24}} {
				if screen := d.resize(at.width, at.height).screen(); utf8.RuneCountInString(screen) != len(screen) || strings.Contains(screen, "??") {
					d.Fatalf("%s is not ASCII:\n%s", s.name, screen)
				}
			}
		}
	}, func(o *Options) { o.ASCII = true })
}

func TestEmptyScreensSayWhatToDo(t *testing.T) {
	alone(t, func(c *console, store *lspview.Store) {
		store.UpdateSpeaker(func(s *lspview.Speaker) { s.Listen = []string{"127.0.0.1:4189"} })
		c.pass(time.Second)
		c.matchesGolden("no-sessions")
		c.sees(`PCE address at 127.0.0.1:4189`, `--allow`, `Nothing has arrived`, `!enter open`)
		c.press("3").sees(`No LSP is in a disjoint group`)
		c.press("4").sees(`No messages`)
		c.press("5").sees(`Nothing has been asked`)
		c.press("6").sees(`Nothing is known to be wrong`)
		c.press("7").sees(`--topology FILE`)

		store.Refuse(time.Now(), numbered(10, 9), "10.0.0.9 is not allowed; add --allow 10.0.0.9/32")
		c.press("1").pass(time.Second)
		c.sees(`refused 10.0.0.9.*--allow 10.0.0.9/32`)
		for n := range 5 {
			store.Refuse(time.Now(), numbered(11, n), "not allowed")
		}
		c.pass(time.Second)
		c.sees(`6 refusals`, `!Nothing has arrived`).matchesGolden("refusals")
	})
}

func TestTooSmallATerminalSaysSoAndConfirmsNothing(t *testing.T) {
	inDemo(t, func(d demo) {
		d.press(":lsp tv-sports<enter>acph<enter>").sees(`Preview`)
		d.resize(40, 10).sees(`too small`, `!Preview`).press("y").resize(1, 1).screen()
		d.resize(80, 24).sees(`Preview`).press("n5").sees(`Nothing has been asked`)
	})
}

func TestAWrongKeyIsNotCalledSilence(t *testing.T) {
	alone(t, func(c *console, store *lspview.Store) {
		store.UpdateSpeaker(func(s *lspview.Speaker) {
			s.Listen, s.Notice = []string{"127.0.0.1:4189"}, "a router seems to be trying with a wrong TCP-MD5 key"
		})
		c.pass(time.Second)
		c.sees(`wrong TCP-MD5 key`, `!Nothing has arrived`, `!firewall`)
	})
}

func TestAReadOnlyDemoInvitesNoChange(t *testing.T) {
	inDemo(t, func(d demo) {
		d.sees(`\[a\] adds a leaf`)
		d.store.UpdateSpeaker(func(s *lspview.Speaker) { s.ReadOnly = true })
		d.pass(time.Second)
		d.sees(`simulated network, read-only`, `!\[a\]`).press("j").sees(`!simulated network`)
	})
}

func TestATallTerminalShowsTheSelectedLeafsPathsAndHistory(t *testing.T) {
	inDemo(t, func(d demo) {
		d.press(openSports + ":fail par--mad<enter>").pass(2 * time.Second)
		d.press("G").sees(`!history of`)
		d.resize(80, 50).sees(`^─ lis ─`, `INTENDED`, `history of lis, newest first.*\n.*TIME.*\n.*down`)
		d.resize(200, 60).sees(`│ +INTENDED`, `!─ lis ──`, `history of lis`).press("g").sees(`history of tv-sports`)
	})
}

func TestARouterThatHasLeftIsNotForgotten(t *testing.T) {
	alone(t, func(c *console, store *lspview.Store) {
		connect(store, numbered(10, 1)).Down(time.Now(), "the peer closed the session")
		c.pass(time.Second)
		c.press("2").sees(`No router is connected now`, `!connected yet`).press("1").sees(`the peer closed`)
	})
}
