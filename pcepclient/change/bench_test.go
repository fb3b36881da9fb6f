package change_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient"
	"github.com/pcepcon/pcepcon/pcepclient/change"
	"github.com/pcepcon/pcepcon/pcepclient/lab"
)

// livePlanner is a planner on the real clock, whose one router, ams, has the given LSPs.
func livePlanner(b testing.TB, lsps string) *change.Planner {
	scenario := must(lab.Parse([]byte("routers: [ams]\nlsps: " + lsps)))
	routers := must(lab.New(scenario, lab.Options{Instant: true}))
	store := lspview.New(lspview.Options{})
	store.SetTopology(scenario.Topology())
	speaker := must(pcepclient.New(store, pcepclient.Config{}))
	listener, stopped := routers.Listener(), make(chan error)
	go func() { stopped <- speaker.Serve(b.Context(), listener) }()
	go func() { stopped <- routers.Run(b.Context()) }()
	b.Cleanup(func() {
		if err := errors.Join(<-stopped, <-stopped); err != nil {
			b.Error(err)
		}
	})
	for version := uint64(0); must(store.Summary(b.Context())).Synced == 0; {
		version = must(store.Wait(b.Context(), version))
	}
	return must(change.New(store, speaker, change.Config{}))
}

func benchPlan(b *testing.B, planner *change.Planner, in change.Intent) {
	b.ReportAllocs()
	for b.Loop() {
		must(planner.Plan(b.Context(), in))
	}
}

func BenchmarkPlanCreatingTenThousandLeaves(b *testing.B) {
	benchPlan(b, livePlanner(b, "[]"), from("ams", create("big", manyLeaves(10_000)...)))
}

func BenchmarkPlanApplyingFiveThousandTreesAgain(b *testing.B) {
	var file strings.Builder
	file.WriteString("trees:\n")
	for i := range 5000 {
		fmt.Fprintf(&file, "  - {name: t%d, pcc: ams, leaves: [vie, lis]}\n", i)
	}
	planner := livePlanner(b, "[]")
	sent := must(planner.Send(b.Context(), change.Approval{Plan: must(planner.Plan(b.Context(), apply(file.String()))).ID, Timeout: time.Minute}))
	if entry := must(planner.Outcome(b.Context(), change.OutcomeQuery{Change: sent.ID, Wait: time.Minute})); entry.Result != change.Confirmed {
		b.Fatal(entry.Summary)
	}
	benchPlan(b, planner, apply(file.String()))
}
