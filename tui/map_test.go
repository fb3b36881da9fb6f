package tui

import (
	"regexp"
	"strings"
	"testing"
	"time"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/x/ansi"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/tree/topology"
)

// nameOnMap finds a node's name under the map's first line.
func (c *console) nameOnMap(name string) point {
	c.Helper()
	for y, line := range strings.Split(c.screen(), "\n") {
		if at := regexp.MustCompile(`\b` + name + `\b`).FindStringIndex(line); at != nil && y > bodyTop {
			return point{ansi.StringWidth(line[:at[0]]), y}
		}
	}
	c.Fatalf("%s is not on the map:\n%s", name, c.screen())
	return point{}
}

func (c *console) mouseAt(at point, button tea.MouseButton, action tea.MouseAction) *console {
	c.send(tea.MouseMsg{X: at.x, Y: at.y, Button: button, Action: action})
	return c
}

func (c *console) clickNodes(names ...string) *console {
	c.Helper()
	for _, name := range names {
		c.mouseAt(c.nameOnMap(name), tea.MouseButtonLeft, tea.MouseActionPress)
	}
	return c
}

func TestTheMapIsOneKeyFromAnyLSPOrGroup(t *testing.T) {
	inDemo(t, func(d demo) {
		d.press("v").sees(`LSPs › Map`, `^ tv-sports .* leaves up`, `◆ root`)
		d.press("<esc><enter>Gv").sees(`Map  tv-sports`, `leaf, up`)
		d.press(":lsp voice-a<enter>v").sees(`^ voice-a `)
		d.press("3gjv").sees(`A voice-a`, `B voice-b`, `AB`, `\[○\]`)
		d.press("6v").sees(`Problems › Map`, `A voice-a`)
		d.press("6!v").sees(`Risks › Map`, `^ [a-z]{3} +192\.0\.2`)
		d.press("7v").sees(`Links › Map`, `^ ams--ber .*metric`)
		d.press("7<tab><tab>").sees(`^─ Map`, `16 nodes`).press("<tab>").sees(`^─ Links`)
		d.press("<tab><tab>:links<enter>").sees(`^─ Links`)
	})
}

func TestLeavesAreAddedAndPrunedOnTheMap(t *testing.T) {
	inDemo(t, func(d demo) {
		d.press("va").sees(`add is unavailable: no node is selected`)
		d.clickNodes("prg").press("p").sees(`prg is not on the tree`)
		d.press("a").sees(`add prg to tv-sports`, `⊕ added`).press("v").sees(`\+ added`).press("G").sees(`PLSP-ID 1 \[N A D\]`).confirm()
		d.sees(`^ prg .*leaf, up`).press("a").sees(`prg is a leaf already`)
		d.press("p").sees(`prune prg`, `⊖ pruned`).confirm().sees(`!leaf, up`)
		d.clickNodes("par").press("p").sees(`prune .*mad`)
	})
}

func TestAnLSPIsCreatedByClickingOnTheMap(t *testing.T) {
	inDemo(t, func(d demo) {
		d.press("7<tab><tab>N").sees(`Pick the head end`)
		d.clickNodes("lon", "cph").press("<esc>").clickNodes("par", "waw").sees(`\(1\) lon`, `\(2\) par`, `\(3\) waw`)
		d.clickNodes("waw").sees(`New point-to-point LSP`, `Via +par`).press("<enter>").confirm()
		d.sees(`LSPs › lon-to-waw`, `● up`, `par 19`)
	})
}

func TestATreeIsCreatedWithTheKeysOnTheMap(t *testing.T) {
	inDemo(t, func(d demo) {
		d.press("7<tab><tab>/ams<enter>n<enter>").sees(`pick another node`)
		d.press("/mad<enter><enter>/vie<enter><enter><enter>news<enter>").confirm()
		d.sees(`LSPs › news`, `2/2 leaves up`)
	})
}

func TestTheMapMarksAndFailsWhatIsSelected(t *testing.T) {
	inDemo(t, func(d demo) {
		d.press("v/lis<enter><space>").sees(`^ lon--lis `).press("D").sees(`^ lon--lis +drained`, `⊘ drained`)
		d.press("<space>").sees(`^ mad--lis `).press("<enter>").sees(`Losing mad--lis would hit`)
		before := d.press("<esc>").nameOnMap("waw")
		d.press("<space>").sees(`^ lis `).press("f").pass(2 * time.Second)
		d.sees(`failed 2 links of lis`, `leaf, down`)
		if after := d.nameOnMap("waw"); after != before {
			d.Errorf("the failure moved waw from %v to %v", before, after)
		}
		d.press("f").pass(2 * time.Second)
		d.sees(`restored 2 links of lis`, `leaf, up`)
	})
}

func TestTheMapZoomsAndPans(t *testing.T) {
	inDemo(t, func(d demo) {
		whole := d.press("7<tab><tab>").screen()
		d.mouseAt(d.nameOnMap("fra"), tea.MouseButtonWheelUp, tea.MouseActionPress).press("+").sees(`zoom 2`, `fra`, `!lis`)
		before := d.nameOnMap("fra")
		d.mouseAt(point{1, 20}, tea.MouseButtonLeft, tea.MouseActionPress).mouseAt(point{6, 21}, tea.MouseButtonLeft, tea.MouseActionMotion)
		if after := d.nameOnMap("fra"); after != (point{before.x + 5, before.y + 1}) {
			d.Errorf("a drag by 5 and 1 moved fra from %v to %v", before, after)
		}
		d.press("HHHHHJJJJJ").sees(`lis`, `!waw`)
		if d.press("0").screen() != whole {
			d.Errorf("0 does not bring the map back:\n%s", d.screen())
		}
		d.press("++/waw<enter>").nameOnMap("waw")
	})
}

func ring(n int) *topology.Topology {
	nodes, links := make([]topology.Node, n), make([]topology.Link, n)
	for i := range n {
		nodes[i].Name = numbered(1, i).String()
		links[i] = topology.Link{A: topology.End{Node: topology.NodeID(i)}, B: topology.End{Node: topology.NodeID((i + 1) % n)}, Metric: uint32(1 + i)}
	}
	return must(topology.New(nodes, links))
}

func TestALargeMapFollowsTheSelection(t *testing.T) {
	alone(t, func(c *console, store *lspview.Store) {
		c.press("7<tab><tab>").sees(`there is no topology`).press("<right>+").sees(`there is no map`)
		store.SetTopology(ring(200))
		c.pass(time.Second)
		far := numbered(1, 100).String()
		c.sees(`of 200 nodes`, "!"+far).press("/" + far + "<enter>").nameOnMap(numbered(1, 101).String())
		c.press("/nowhere<enter>").sees(`✕ .*nowhere`).press("---").sees(`!of 200 nodes`)
	})
}

func TestTheTopologyTabKeepsItsCursorAndOrder(t *testing.T) {
	alone(t, func(c *console, store *lspview.Store) {
		store.SetTopology(ring(40))
		c.pass(time.Second)
		c.press("7:sort -metric<enter>gjjj")
		selected := c.m.nav.page().selection().place.Link
		store.SetTopology(ring(60).WithLinkState(36, topology.Down))
		c.pass(time.Second)
		c.sees(`60  by metric ↓`, `^ > `+selected+` +✕ down`)
	})
}

func TestANoticeStaysOnItsOwnScreen(t *testing.T) {
	inDemo(t, func(d demo) {
		d.press("7D").sees(`marked ams--ber drained`).press("j").sees(`marked ams--ber`).press("2").sees(`!marked ams--ber`)
		d.store.UpdateSpeaker(func(s *lspview.Speaker) { s.Notice = "the disk is full" })
		d.pass(time.Second)
		d.sees(`the disk is full`).press("3").sees(`!the disk is full`).press("6").sees(`the disk is full`)
	})
}

func TestTheMapShowsANearlyFullLink(t *testing.T) {
	inDemo(t, func(d demo) {
		d.press(":map<enter>").sees(`!%`)
		d.press("/lis<enter>N/lon<enter><enter><enter><down><down><down><down>9G<enter>").confirm()
		d.press("v/lon--lis<enter>").sees(`90%`, `nearly full`, `10 Gb/s, 90% reserved`)
	})
}
