package tui

import (
	"testing"
	"time"

	"github.com/pcepcon/pcepcon/lspview"
)

func (d demo) lspCount() int { return must(d.store.LSPs(d.Context(), lspview.Window{})).Total }

func TestARouterIsCheckedOnlyAfterAYes(t *testing.T) {
	inDemo(t, func(d demo) {
		d.press("1C").sees(`Check router ams`)
		d.press("mad<enter>").sees(`needs two leaves`)
		d.press(" lis<enter>").sees(`Check the router\?`, `creates the tree pcepcon-check-`)
		d.press("<enter><esc>")
		if d.requests() > 0 {
			t.Fatal("enter on Cancel started the check")
		}
		d.press("Cmad lis<enter>y").sees(`ams, with a tree: checking`, `running +create`)
		d.pass(3 * time.Second)
		d.sees(`ams passed the check`, `How it reports`, `needs no settings`)
		d.press("g").sees(`10 steps passed`, `pass +create`)
		d.press("<enter>").sees(`PCInitiate`)
	})
}

func TestAStoppedCheckLeavesNothing(t *testing.T) {
	inDemo(t, func(d demo) {
		before := d.lspCount()
		d.press("1Cmad lis<enter>y").pass(100 * time.Millisecond)
		if d.lspCount() != before+1 {
			t.Fatal("there is no scratch tree")
		}
		d.press("<esc>C").sees(`check ams`)
		d.press("x").pass(time.Second)
		d.sees(`interrupted`, `nothing is left on ams`)
		if d.lspCount() != before {
			t.Error("the scratch tree is still there")
		}
	})
}
