//go:build unix

package tui_test

import (
	"fmt"
	"net"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// jobs are those of the README, each done as a newcomer would do it.
var jobs = map[string]func(desk){
	"learn a network and click a path":   learnAndClick,
	"find why a site gets nothing":       whyNothingArrives,
	"protect leaves and take a link out": protectAndMaintain,
	"get lost trees back":                restartAndRecover,
	"check a router and apply settings":  checkAndConfigure,
}

const downArrow = "\x1b[B"

func freeAddress(t *testing.T) string {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	return listener.Addr().String()
}

// clicks presses the mouse on a node's name on the map.
func (p person) clicks(node string, patterns ...string) {
	p.Helper()
	const firstMapRow = 4
	name := regexp.MustCompile(`\b` + node + `\b`)
	for y, row := range strings.Split(p.term.Text(), "\n")[firstMapRow:] {
		if at := name.FindStringIndex(row); at != nil {
			x := len([]rune(row[:at[0]]))
			p.types(fmt.Sprintf("\x1b[<0;%d;%dM\x1b[<0;%[1]d;%[2]dm", x+1, firstMapRow+y+1), patterns...)
			return
		}
	}
	p.Fatalf("%s is not on the map:\n%s", node, p.term.Text())
}

func (p person) quits() {
	p.Helper()
	p.types("\x03")
	p.seesItEnd()
}

// withLiveLab starts a console that has no file, and a lab that tells it of the network by BGP-LS.
func (d desk) withLiveLab() (console, lab person) {
	pcep, bgp := freeAddress(d.T), freeAddress(d.T)
	console = d.start("--listen", pcep, "--bgp-ls-listen", bgp, "--asn", "65000")
	console.types("7", `No BGP-LS peer has connected yet`, `Point one at `+bgp)
	lab = d.start("lab", "--pce", pcep, "--bgp-ls", bgp)
	console.types("", `16 routers up`, `!syncing`, `Links +34`)
	return console, lab
}

func learnAndClick(d desk) {
	p, _ := d.withLiveLab()
	p.types("1/dub\rv", `Sessions › Map`, `^ dub +192`, `\bvie\b`, `N new LSP`)
	p.clicks("dub") // It is selected already, and one click must not open it.
	p.types("N", `\(1\) dub`, `\bvie\b`)
	p.clicks("vie", `Pick vie again to finish`, `\(2\) vie`)
	p.clicks("vie", `\(dub-to-vie\)`, `enter preview`)
	p.types("\r", `create dub-to-vie on dub to vie`, `y send`)
	p.types("y", `LSPs › dub-to-vie`, `● up`)
}

func whyNothingArrives(d desk) {
	p := d.startDemo()
	p.types(":why 232.1.1.1 lis\r", `tv-sports on ams carries the flow`, `the path to lis is working`)
	p.types(":fail par--mad\r", `lis of tv-sports went down`, `par--mad`, `r repair`)
	p.types("r", `reroute .*lis`, `y send`)
	p.types("y", `confirmed: reroute`, `the path to lis is working`)

	p.types(":why 232.1.1.1 prg\r", `prg is not a leaf`, `r repair`)
	p.types("r", `add prg to tv-sports`, `y send`)
	p.types("y", `the path to prg is working`)

	p.types(":why 232.1.1.1 prague\r", `prague is neither an address nor a node`)
	p.types(":why 232.9.9.9 prg\r", `no router reports an LSP with a flow for 232.9.9.9`)
}

func protectAndMaintain(d desk) {
	const proof = `Any failure +● survived: no single link, node or SRLG cuts a leaf off`
	p := d.startDemo()
	p.types("3N", `New disjoint pair`)
	p.types("live\rams\rvie mad mil"+strings.Repeat(downArrow, 3)+"node-srlg"+downArrow+"yes\r", `create group live`, `y send`)
	p.types("y", `Groups › group live`, proof)

	p.types("7/ams--fra\r", `Links +1/34`, `live-. +ams`)
	p.types("M", `drain ams--fra and move`, `y send`)
	p.types("y", `confirmed: drain`, `Nothing that is up is known to cross ams--fra`)
	p.types(":show group live\r", proof)
	p.types("u", `undo change \d+: drain ams--fra`, `y send`)
	p.types("y", `confirmed: undo`, proof)
}

func restartAndRecover(d desk) {
	p, lab := d.withLiveLab()
	p.types(":create film --pcc ams --leaf mad --leaf vie\r", `y send`)
	p.types("y", `LSPs › film`, `2/2 leaves up`)
	p.types(":create music --pcc waw --leaf lis --leaf dub\r", `y send`)
	p.types("y", `LSPs › music`, `2/2 leaves up`)
	p.quits()
	lab.quits()

	p, _ = d.withLiveLab()
	p.types("", `2 LSPs missing`)
	p.types("6", `film on ams is gone`, `music on waw is gone`, `R bring back all`)
	p.types("R", `bring back 2 missing LSPs`, `y send`)
	p.types("y", `confirmed: bring back`, `!is gone`, `!LSPs? missing`)
	p.types(":lsps\r", `film .* 2/2 leaves up`, `music .* 2/2 leaves up`)
}

func checkAndConfigure(d desk) {
	examples, err := filepath.Abs("../docs/examples")
	if err != nil {
		d.Fatal(err)
	}
	checkMil := func(verdict ...string) (screen string) {
		pcep := freeAddress(d.T)
		p := d.start("--listen", pcep, "--topology", filepath.Join(examples, "backbone.yaml"))
		p.types("", `No router has connected yet`)
		lab := d.start("lab", filepath.Join(examples, "lab-awkward.yaml"), "--pce", pcep)
		p.types("/mil\r", `> mil .* synced`, `C check router`)
		p.types("C", `Check router mil`)
		p.types("lis mad dub\r", `Check the router\?`)
		p.types("y", verdict...)
		screen = p.term.Text()
		p.quits()
		lab.quits()
		return screen
	}
	screen := checkMil(`only with the settings`, `~/.config/pcepcon/config.yaml`, `compress: false`)
	entry := regexp.MustCompile(`(?s) +routers:.*compress: false`).FindString(screen)
	file := filepath.Join(d.home, ".config", "pcepcon", "config.yaml")
	if err := os.MkdirAll(filepath.Dir(file), 0o700); err != nil {
		d.Fatal(err)
	}
	if err := os.WriteFile(file, []byte(entry), 0o600); err != nil {
		d.Fatal(err)
	}
	checkMil(`● mil passed the check`, `It needs no settings beyond`)
}
