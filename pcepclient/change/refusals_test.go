package change_test

import (
	"strings"
	"testing"

	"github.com/pcepcon/pcepcon/pcepclient"
	"github.com/pcepcon/pcepcon/pcepclient/change"
	pt "github.com/pcepcon/pcepcon/pcepclient/internal/pcctest"
)

type attrs = change.Attributes

func TestWrongUsageIsToldInWords(t *testing.T) {
	bubble(t, "", func(t *testing.T) {
		p, pcc := usual(t, settings{})
		for words, in := range map[string]change.Intent{
			"not an action":                 {Action: "paint"},
			"needs a name":                  create("", "10.0.0.5"),
			"cannot be printed":             create("a\x1b[2J", "10.0.0.5"),
			"keep it to 255":                create(strings.Repeat("n", 256), "10.0.0.5"),
			"with --pcc":                    {Action: change.Create, Name: "x", Leaves: []string{"10.0.0.5"}},
			"needs leaves":                  create("x"),
			"not both":                      with(create("x", "10.0.0.5"), func(in *change.Intent) { in.To = "10.0.0.6" }),
			"not a setup type":              with(create("x", "10.0.0.5"), func(in *change.Intent) { in.Setup = "ldp" }),
			"10.0.0.500":                    create("x", "10.0.0.500"),
			"not a router's address":        create("x", "232.1.1.1"),
			"given twice":                   create("x", "10.0.0.5", "10.0.0.5=10.0.0.5"),
			"add 10.0.0.5 as its last hop":  create("x", "10.0.0.5=2001:db8::2"),
			"mixes addresses and segments":  createTo("x", "10.0.0.5=16010,10.0.0.5", attrs{}),
			"which leaves to add":           on(change.Add, "tv"),
			"which leaves to prune":         on(change.Prune, "tv"),
			"without their hops":            on(change.Prune, "tv", "10.0.0.7=10.0.0.7"),
			"what to update":                on(change.Update, "tv"),
			"which LSP":                     on(change.Delete, ""),
			"not a bandwidth":               set("tv", attrs{Bandwidth: "fast"}),
			"more than any network":         set("tv", attrs{Bandwidth: "1e40"}),
			"from 0 to 7":                   set("tv", attrs{HoldPriority: "8"}),
			"not a metric":                  set("tv", attrs{Metric: "-1"}),
			"up or down":                    set("tv", attrs{Admin: "off"}),
			"from 16 to 1048575":            set("tv", attrs{BindingSID: "3"}),
			"a color is":                    set("tv", attrs{Color: "0"}),
			"spt or mct":                    {Action: change.Reroute, Name: "tv", Constraints: change.Constraints{Objective: "best"}},
			"affinity mask":                 {Action: change.Reroute, Name: "tv", Constraints: change.Constraints{IncludeAll: "red"}},
			"type of disjointness":          {Action: change.GroupCreate, Group: change.Group{Type: "site"}},
			"starts or ends with a space":   create("x ", "10.0.0.5"),
			"the root":                      with(create("x", "10.0.0.5"), func(in *change.Intent) { in.Root = "here" }),
			"cannot have another":           {Action: change.GroupCreate, Group: change.Group{Name: "7", ID: "8"}},
			"cannot contain @":              {Action: change.GroupCreate, Group: change.Group{Name: "a@b"}},
			"which group":                   onGroup(change.GroupRepair, ""),
			"tv on 10.0.0.1 is given twice": onGroup(change.GroupCreate, "g", "tv", "tv"),
			"update those that exist":       with(onGroup(change.GroupCreate, "g", "tv"), func(in *change.Intent) { in.Attributes.Bandwidth = "1M" }),
			"from 1 to 65534":               {Action: change.GroupCreate, Group: change.Group{Name: "65535"}},
		} {
			p.refuses(in, change.ErrUsage, words)
		}
		quiet(pcc)
	})
}

func TestWhatCannotBeIsRefusedHere(t *testing.T) {
	bubble(t, "", func(t *testing.T) {
		p, pcc := usual(t, settings{})
		for words, in := range map[string]change.Intent{
			"nowhere":                        on(change.Delete, "nowhere"),
			"10.9.9.9":                       with(create("x", "10.0.0.5"), func(in *change.Intent) { in.PCC = "10.9.9.9" }),
			"already exists":                 create("tv", "10.0.0.5"),
			"already a leaf":                 on(change.Add, "tv", "10.0.0.8", "10.0.0.7"),
			"has no leaf 10.0.0.8":           on(change.Prune, "tv", "10.0.0.8"),
			"no leaf 10.0.0.4":               on(change.Update, "tv", "10.0.0.4=10.0.0.4"),
			"known to pass 10.0.0.8":         {Action: change.Prune, Name: "tv", Branches: []string{"10.0.0.8"}},
			"last leaf":                      on(change.Prune, "tv", "10.0.0.5", "10.0.0.6", "10.0.0.7"),
			"delete the tree instead":        {Action: change.Prune, Name: "tv", Branches: []string{head}},
			"is the root":                    on(change.Add, "tv", head),
			"address families":               on(change.Add, "tv", "2001:db8::5"),
			"comes back to 10.0.0.4":         on(change.Add, "tv", "10.0.0.8=10.0.0.4,10.0.0.11,10.0.0.4,10.0.0.8"),
			"comes back to 10.0.0.1":         on(change.Update, "voice", "10.0.0.9=10.0.0.4,10.0.0.1,10.0.0.9"),
			"to 10.0.0.6 at 10.0.0.3":        on(change.Add, "tv", "10.0.0.8=10.0.0.4,10.0.0.3,10.0.0.8"),
			"to 10.0.0.5 at 10.0.0.2":        on(change.Update, "tv", "10.0.0.6=10.0.0.7,10.0.0.2,10.0.0.6"),
			"no leaves to add or prune":      on(change.Add, "voice", "10.0.0.8"),
			"ends at 10.0.0.9":               on(change.Update, "voice", "10.0.0.8=10.0.0.8"),
			"the LSP is rsvp-te":             on(change.Update, "voice", "10.0.0.9=16010"),
			"is stronger than hold priority": set("tv", attrs{SetupPriority: "1", HoldPriority: "5"}),
			"priority 4 is stronger":         set("tv", attrs{SetupPriority: "4", HoldPriority: "5"}),
			"only a segment-routed":          set("voice", attrs{Color: "5"}),
			"needs a color too":              createTo("x", "10.0.0.9=16010", attrs{Preference: "5"}),
			"set its profile":                createTo("x", "10.0.0.9=16010", attrs{Color: "5"}),
			"implicit null":                  createTo("x", "10.0.0.9=16010,3", attrs{}),
			"mixes labels, indexes":          createTo("x", "10.0.0.9=16010,index:5", attrs{}),
			"capability for srv6":            createTo("x", "10.0.0.9=srv6:2001:db8::1", attrs{}),
			"rerouting needs a topology":     on(change.Reroute, "tv"),
			"needs a topology to":            with(create("x", "10.0.0.5"), func(in *change.Intent) { in.Constraints.Avoid = []string{"10.0.0.2"} }),
			"already delegated":              on(change.RequestDelegation, "tv"),
			"no LSP voice":                   {Action: change.Delete, Name: "voice", PCC: head, PLSPID: 1},
			"is set up by rsvp-te":           apply("lsps: [{name: voice, setup: sr}]"),
			"no confirmed change":            {Action: change.Undo},
		} {
			p.refuses(in, change.ErrRefused, words)
		}
		quiet(pcc)
		equal(t, "journal entries", len(p.journal()), 0)
	})
}

func TestATreeWithoutLeavesGetsNoUpdateWithoutEndPoints(t *testing.T) {
	bubble(t, "", func(t *testing.T) {
		p, pcc := usual(t, settings{})
		lsp := pt.LSP(p.lsp("tv").PLSPID, ours|pt.N, pt.TreeIdentifiers(head, 1))
		tell(pcc, pt.Report(lsp, pt.Leaves(pt.LeafRemove, head, "10.0.0.5", "10.0.0.6", "10.0.0.7"), pt.S2LS(pt.Down), pt.ERO()))
		p.refuses(set("tv", attrs{Bandwidth: "1M"}), change.ErrRefused, "add a leaf first")
		p.plan(on(change.Add, "tv", "10.0.0.5"))
		quiet(pcc)
	})
}

// RFC 8623 §5.2 and §9, and the same for RFC 8231, 8232, 8281 and 8664.
func TestAMissingCapabilityOrASmallMSDIsRefusedBeforeSending(t *testing.T) {
	const all = pt.CapU | pt.CapI | pt.CapN | pt.CapM | pt.CapP | pt.CapT
	without := func(flag uint32) []byte { return pt.Open(pt.Stateful(all &^ flag)) }
	onlySR := pt.Open(pt.Stateful(all), pt.SetupTypes([]byte{1}, pt.SRCapability(2)))
	for words, c := range map[string]struct {
		open []byte
		in   change.Intent
	}{
		"P2MP initiation capability (P)":  {without(pt.CapP), create("x", "10.0.0.5")},
		"capability (P)":                  {without(pt.CapP), on(change.Delete, "tv")},
		"P2MP update capability (M)":      {without(pt.CapM), on(change.Add, "tv", "10.0.0.8")},
		"capability (M)":                  {without(pt.CapM), on(change.Resync, "tv")},
		"LSP initiation capability (I)":   {without(pt.CapI), createTo("x", "10.0.0.5", attrs{})},
		"triggered resync capability (T)": {without(pt.CapT), on(change.Resync, "tv")},
		"capability for sr-mpls":          {without(0), createTo("x", "10.0.0.5=16010", attrs{})},
		"capability for rsvp-te":          {onlySR, create("x", "10.0.0.5")},
		"a segment with no SID":           {onlySR, createTo("x", "10.0.0.5", attrs{})},
		"MSD (maximum SID depth) is 2":    {onlySR, createTo("x", "10.0.0.5=16010,16020,16030", attrs{})},
	} {
		bubble(t, words, func(t *testing.T) {
			p := startPCE(t, settings{})
			pcc := p.router(c.open, tvReport(ours|pt.S))
			p.refuses(c.in, change.ErrRefused, words)
			quiet(pcc)
		})
	}
	bubble(t, "at our end", func(t *testing.T) {
		off := pcepclient.Capabilities{P2MPUpdate: new(false), P2MPInitiate: new(false)}
		p, pcc := usual(t, settings{speaker: pcepclient.Config{Settings: pcepclient.Settings{Capabilities: off}}})
		p.refuses(on(change.Prune, "tv", "10.0.0.7"), change.ErrRefused, "this PCE did not offer", "(M)")
		p.refuses(create("x", "10.0.0.7"), change.ErrRefused, "this PCE did not offer", "(P)")
		quiet(pcc)
	})
}

func TestTheStateOfSessionAndDelegationIsRespected(t *testing.T) {
	prune := on(change.Prune, "tv", "10.0.0.7")
	bubble(t, "read-only", func(t *testing.T) {
		p, _ := usual(t, settings{planner: change.Config{ReadOnly: true}})
		p.refuses(prune, change.ErrRefused, "read-only")
		p.refuses(change.Intent{Action: change.Raw, PCC: head, Document: []byte("20020004")}, change.ErrRefused, "read-only")
	})
	bubble(t, "not synced, then stale", func(t *testing.T) {
		p := startPCE(t, settings{})
		pcc := p.connect(head, pt.CapableOpen(0))
		tell(pcc, tvReport(ours|pt.S))
		p.refuses(prune, change.ErrRefused, "not finished synchronising")
		tell(pcc, pt.EndOfSync())
		p.plan(prune)
		drop(pcc)
		p.refuses(prune, change.ErrRefused, "stale", "reconnect")
	})
	bubble(t, "the router's own", func(t *testing.T) {
		p := startPCE(t, settings{})
		p.router(pt.CapableOpen(0), tvReport(pt.A|pt.Up|pt.S), voiceReport(0, pt.D|pt.A|pt.Up|pt.S))
		p.refuses(prune, change.ErrRefused, "not delegated to this PCE", "request its delegation")
		p.refuses(on(change.Adopt, "tv"), change.ErrRefused, "not an orphan")
		p.refuses(on(change.Delete, "voice"), change.ErrRefused, "configured on the router")
		session := must(p.store.Session(t.Context(), head))
		equal(t, "prune", change.Unavailable(change.Prune, p.lsp("tv").LSP, session), "not delegated to this PCE")
		equal(t, "update", change.Unavailable(change.Update, p.lsp("voice").LSP, session), "")
	})
	bubble(t, "a name on two routers", func(t *testing.T) {
		p, pcc := usual(t, settings{})
		other := p.connect("10.0.0.20", pt.CapableOpen(0))
		tell(other, voiceReport(0, ours|pt.S), pt.EndOfSync())
		p.refuses(on(change.Delete, "voice"), change.ErrUsage, head, "10.0.0.20")
		p.send(change.Intent{Action: change.Delete, Name: "voice", PCC: "10.0.0.20"})
		other.Expect(pt.MsgInitiate)
		quiet(pcc)
	})
}

func TestNothingThatBreaksFRRIsSentToIt(t *testing.T) {
	frrOpen := pt.Open(pt.Stateful(pt.CapU|pt.CapI), pt.SetupTypes([]byte{1}, pt.SRCapability(10)))
	start := func(t *testing.T) (*pce, *pt.PCC) {
		p := startPCE(t, profile(pcepclient.EncodingFRR))
		return p, p.router(frrOpen, srReport(0, 1, pt.A|pt.S, "explicit", pt.ERO("16010")),
			srReport(0, 2, ours|pt.S, "one", pt.ERO("16010")), srReport(0, 3, ours|pt.S, "two", pt.ERO("16020")))
	}
	bubble(t, "refusals", func(t *testing.T) {
		p, pcc := start(t)
		for words, in := range map[string]change.Intent{
			"P2MP":                   create("x", "10.0.0.5"),
			"IPv6 end points":        createTo("x", "2001:db8::5=16010", attrs{}),
			"a segment with no SID":  createTo("x", "10.0.0.5=sr@10.0.0.5", attrs{}),
			"give labels":            createTo("x", "10.0.0.5", attrs{}),
			"only MPLS labels":       on(change.Update, "one", "10.0.0.9=index:5"),
			"only 9 labels":          createTo("x", "10.0.0.5="+strings.Repeat("16010,", 9)+"16020", attrs{}),
			"cuts names to 63 bytes": createTo(strings.Repeat("n", 64), "10.0.0.5=16010", attrs{}),
			"change a delegation":    on(change.RequestDelegation, "explicit"),
			"(T)":                    {Action: change.Resync, PCC: head},
		} {
			p.refuses(in, change.ErrRefused, words)
		}
		warns(t, p.plan(set("one", attrs{BindingSID: "1111", Admin: "down"})), "binding SID only when", "ignores the admin state")
		quiet(pcc)
	})
	bubble(t, "deleting all is one request a message", func(t *testing.T) {
		p, pcc := start(t)
		p.send(change.Intent{Action: change.DeleteAll, PCC: head})
		for id := uint32(1); id <= 2; id++ {
			receives(t, pcc, pt.MsgInitiate, pt.Object(pt.ClassSRP, 1, pt.U32(1, id), pt.SetupType(1)), pt.LSP(id+1, delegatedUp))
		}
	})
	bubble(t, "no update follows an unconfirmed deletion", func(t *testing.T) {
		p, _ := start(t)
		p.expect(p.send(on(change.Delete, "one")), change.Unconfirmed)
		p.refuses(on(change.Update, "one", "10.0.0.9=16030"), change.ErrRefused, "deletion was sent")
		p.plan(on(change.Delete, "one"))
	})
	bubble(t, "the color that it does not report is remembered", func(t *testing.T) {
		p, pcc := start(t)
		sent := p.send(createTo("gold", "10.0.0.9=16030", attrs{Color: "7"}))
		tell(pcc, srReport(pcc.Next().SRPID(), 4, ours, "gold", pt.ERO("16030")))
		p.expect(sent, change.Confirmed)
		p.refuses(createTo("again", "10.0.0.9=16040", attrs{Color: "7"}), change.ErrRefused, "gold has color 7")
		equal(t, "the same color is no change", p.plan(set("gold", attrs{Color: "7"})).Empty, true)
	})
	bubble(t, "even if it was not recognised", func(t *testing.T) {
		p := startPCE(t, settings{})
		p.router(frrOpen)
		p.refuses(createTo("x", "2001:db8::5=16010", attrs{}), change.ErrRefused, "FRR")
	})
}
