package lspview

import "testing"

func TestAnIdleStandbyIsOnlyANotice(t *testing.T) {
	for name, tie := range map[string]func(*testReport){
		"one tunnel":    func(r *testReport) { r.Identifiers = Identifiers{TunnelID: 7, LSPID: uint16(r.PLSPID)} },
		"one SR Policy": func(r *testReport) { r.Attributes.Policy = &Policy{Color: 5, Preference: r.PLSPID} },
		"a protection group": func(r *testReport) {
			r.Associations = []Association{{GroupKey: GroupKey{Type: 1, ID: 3, Source: groupTen.Source}}}
		},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, Options{})
			main, spare := r.p2p(1, "main", "par mad").with(tie), r.p2p(2, "spare", "fra par zrh mil mad").with(tie)
			ams := r.connect("ams", main, spare.being(Down))
			equal(t, r.problems(), "notice: spare on ams is an idle standby for main, which is up")
			contains(t, r.why(WhyQuery{Name: "spare"}), "It is an idle standby")

			ams.send(main.being(Down))
			lacks(t, r.problems(), "standby")
			contains(t, r.problems(), "critical")

			// The failure that made the standby take over is still found.
			ams.send(spare)
			contains(t, r.problems(), "critical", "par--mad")
		})
	}
}

func TestADownLSPBesideAnUnrelatedOneIsCritical(t *testing.T) {
	r := newRig(t, Options{})
	r.connect("ams", r.p2p(1, "main", "par mad"), r.p2p(2, "other", "par mad").being(Down))
	equal(t, r.problems(), "critical: other on ams is down")
}
