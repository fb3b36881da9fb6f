package tui

import (
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/pcepcon/pcepcon/lspview"
)

// A diagnosis in the background starts on a timer, so here it is held up until time passes.
func TestKeysDoNotWaitForADiagnosis(t *testing.T) {
	alone(t, func(c *console, store *lspview.Store) {
		report, random := manyLSPs(20, 1000)(store), rand.New(rand.NewPCG(1, 2))
		c.pass(time.Second)
		c.press("6").sees(`being diagnosed`, `Problems +diagnosing…`, `!Nothing is known`)
		c.press("jG/x<esc>2").sees(`> lsp-0-0 .*\n +lsp-0-1 .*\n +lsp-0-10 `, `1 of 20,000`)
		c.press("G").sees(`> lsp-9-999 `)
		c.press("6").pass(time.Second)
		c.sees(`Nothing is known to be wrong`, `!diagnosing`, `!as of`)

		for range 100 {
			report(random)
		}
		c.pass(coalesce)
		c.sees(`The last diagnosis found nothing wrong`, `as of 00:00:01`)
		c.pass(time.Second)
		c.sees(`> .*critical`, `!as of`)

		for range 100 {
			report(random)
		}
		c.pass(coalesce)
		c.press("G<enter>").sees(`why lsp-`, `diagnosis\s+at\s+00:00:02`)
		c.press("<esc>").sees(`> .*critical`, `as of 00:00:02`)

		// The shell's answer is current, whatever the screen shows.
		down := must(store.LSPs(c.Context(), lspview.Window{Filter: "down"}))
		for _, l := range down.Rows {
			if e := must(store.Why(c.Context(), lspview.WhyQuery{LSP: l.Ref()})); !strings.Contains(e.String(), "probably") {
				t.Errorf("no cause for %s: %s", l.Name, e)
			}
		}
		c.pass(time.Second)
		c.sees(`!as of`)
	})
}
