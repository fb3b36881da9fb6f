package change_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/change"
)

// FuzzPlan checks that any text ends in a plan or in an error that is safe to print.
func FuzzPlan(f *testing.F) {
	planner := livePlanner(f, `[{name: t, router: ams, initiated: true, leaves: ["mad=par,mad", vie]}, {name: s, router: ams, to: vie, setup: sr, delegated: true}]`)
	for _, seed := range []string{
		"lis=par,mad,lis", "vie=16007,16009", "20M", "hops=3", "ams--lon", "\x1b[2J", "200b000c2110000800000000", "200b0008 07100000",
		"trees: [{name: t, leaves: [lon, 'mad=loose:mad'], bandwidth: 1G, via: [bru]}, {name: n, pcc: ams, to: vie, color: 1}]",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		for _, in := range []change.Intent{
			from("ams", create(text, "lon")), from("ams", createTo("n", text, attrs{})),
			on(change.Add, "t", text), on(change.Update, "s", text), {Action: change.Prune, Name: "t", Branches: []string{text}},
			set("s", attrs{Bandwidth: text}), set("t", attrs{Metric: text}), set("s", attrs{BindingSID: text}),
			under(change.Constraints{Avoid: []string{text}}, on(change.Reroute, "t")),
			under(change.Constraints{Bounds: []string{text}}, on(change.Reroute, "s")),
			under(change.Constraints{Via: []string{text}}, on(change.Add, "t", "lon")),
			onGroup(change.GroupCreate, text, "t", "s"), apply(text), {Action: change.Raw, PCC: "ams", Document: []byte(text)},
		} {
			plan, err := planner.Plan(t.Context(), in)
			shown := strings.Join(append(plan.Warnings, plan.Title), " ")
			if refusal, inWords := errors.AsType[*change.Error](err); inWords {
				shown = refusal.Message
			} else if err != nil {
				t.Fatalf("%s: %#v", in.Action, err)
			}
			if shown == "" || shown != lspview.Inert(shown) {
				t.Errorf("%s shows %q", in.Action, shown)
			}
		}
	})
}
