package lspview

import (
	"bytes"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"
)

func listRig(t testing.TB) *rig {
	r := newRig(t, Options{})
	p := r.connect("ams", r.sports().in(groupTen, linkApart),
		r.p2p(2, "Voice one", "par mad").with(func(r *testReport) { r.Attributes.Bandwidth = new(2e7) }))
	r.pass(time.Second)
	r.connect("lon", r.p2p(1, "backup", "dub").being(Down).with(func(r *testReport) { r.Delegated = false }),
		r.p2p(2, "gold", "16004 16010").with(func(rep *testReport) {
			rep.Setup, rep.Attributes.Policy = SRMPLS, &Policy{Color: 100, Endpoint: r.addr("2001:db8::1")}
		}))
	p.send(p2mp(1, "", r.fallen("vie")))
	p.ask(r.askLeaves(42, OpPrune, "lis"))
	r.Refuse(r.clock, r.addr("vie"), "not allowed")
	return r
}

func TestFiltersOfLSPs(t *testing.T) {
	r := listRig(t)
	for filter, want := range map[string]string{
		"":                    "Voice one backup gold tv-sports",
		"! status:":           "Voice one backup gold tv-sports",
		"VOICE":               "Voice one",
		`"e o`:                "Voice one",
		"lon":                 "backup gold",
		"down":                "backup tv-sports",
		"!down":               "Voice one gold",
		"down delegated":      "tv-sports",
		"! down delegated":    "Voice one backup gold",
		"status:d":            "backup",
		"status=up kind:p2p":  "Voice one gold",
		"pcc=192.0.2.1":       "Voice one tv-sports",
		"pcc:192.0.2.2/31":    "backup gold",
		"to:mad,dub":          "Voice one backup",
		"2001:db8::1":         "gold",
		"leaf:lis":            "tv-sports",
		"via:mad":             "Voice one gold tv-sports",
		"via:16004":           "gold",
		"bandwidth>10M":       "Voice one",
		"bandwidth>20M":       "",
		"bandwidth>=20M":      "Voice one",
		"leaves<=0":           "Voice one backup gold",
		"color:100 setup:sr":  "gold",
		"group:10 pending":    "tv-sports",
		`name="voice one"`:    "Voice one",
		`"down"`:              "",
		"name:nothing,backup": "backup",
	} {
		if got := r.names(Window{Filter: filter}); got != want {
			t.Errorf("%q gives %q, want %q", filter, got, want)
		}
	}
	for filter, want := range map[string]string{"stauts:up": `no key "stauts"`, "status:x": "one of down, up", "leaves>many": "takes a number", "name>3": "not a number"} {
		err := CheckFilter(ListLSPs, filter)
		equal(t, errors.Is(err, ErrBadQuery), true)
		contains(t, fmt.Sprint(err), want)
	}
}

func TestSortsAndWindows(t *testing.T) {
	r := listRig(t)
	equal(t, r.names(Window{Sort: "status"}), "backup tv-sports Voice one gold")
	equal(t, r.names(Window{Sort: "-pcc"}), "gold backup Voice one tv-sports")
	equal(t, r.names(Window{Sort: "to"}), "tv-sports backup Voice one gold")
	equal(t, r.names(Window{Offset: 3, Limit: 2}), "tv-sports")
	equal(t, r.names(Window{Offset: 9}), "")
	equal(t, r.names(Window{Tail: true, Limit: 1}), "tv-sports")
	equal(t, r.names(Window{Anchor: "gone#1", Offset: 9, Limit: 2}), "gold tv-sports")
	page := must(r.LSPs(t.Context(), Window{Filter: "!gold", Sort: "-name", Anchor: r.lsp("backup").RowID(), Limit: 1}))
	equal(t, fmt.Sprint(page.Rows[0].Name, page.Offset, page.Anchor, page.Matched, page.Total), "backup1 1 3 4")
	_, err := r.LSPs(t.Context(), Window{Sort: "colour"})
	contains(t, fmt.Sprint(err), "use name, pcc")
}

func TestDestinationsSortByNodeNameAndThenByAddress(t *testing.T) {
	r := newRig(t, Options{})
	p, want := r.connect("ams"), "dub fra zrh 9.0.0.1 10.0.0.0 ::1 2001:db8::9 2001:db8::10 2001:db8:0:1:: 2001:db8:0:100:: fd00::"
	for i, to := range slices.Backward(strings.Fields(want)) {
		p.send(r.p2p(uint32(100-i), to, to))
	}
	equal(t, r.names(Window{Sort: "to"}), want)
	r.SetTopology(newTopology(t, []string{"a z", "a y", "a x", "a w", "a v", "a u", "a t", "a s"})) // The same addresses.
	equal(t, r.names(Window{Sort: "to", Limit: 3}), "dub zrh fra")
}

// longList has names that fall as the PLSP-IDs rise.
func longList(t *testing.T, count uint32) (*rig, *peer) {
	r := newRig(t, Options{})
	p := r.connect("ams")
	for id := range count {
		p.send(r.p2p(id+1, fmt.Sprintf("lsp-%05d", (count-id)/2), "par"))
	}
	return r, p
}

func TestTheFirstScreenIsTheStartOfTheSortedList(t *testing.T) {
	r, _ := longList(t, 20_000)
	for _, key := range SortKeys(ListLSPs) {
		picked := must(r.LSPs(t.Context(), Window{Sort: key, Limit: 50, NoWait: true}))
		if sorted := must(r.LSPs(t.Context(), Window{Sort: key, Limit: 50})); !reflect.DeepEqual(picked, sorted) {
			t.Errorf("by %s: picked %v\nsorted %v", key, picked, sorted)
		}
	}
}

func TestEachLSPComesOnceWhileReportsArrive(t *testing.T) {
	r, p := longList(t, 1000)
	w := Window{Sort: "status", Filter: "delegated"}
	var got, want []uint32
	for id := range uint32(997) {
		want = append(want, id+1)
	}
	err := r.EachLSP(t.Context(), w, func(rows []LSP) error {
		if got == nil { // These need the lock, and would reorder the list.
			p.send(r.p2p(1, "", "par").being(Active))
			p.send(r.p2p(900, "renamed", "par").being(Down))
			p.send(r.p2p(998, "", "par").with(func(r *testReport) { r.Delegated = false }))
			p.send(r.p2p(999, "", "par").removed())
			p.send(r.p2p(1000, "", "par").removed())
			r.pass(time.Hour)
			p.send(r.p2p(2000, "in a slot that was freed", "par"))
			must(r.LSPs(t.Context(), w))
		}
		for _, row := range rows {
			got = append(got, row.PLSPID)
		}
		return nil
	})
	if err != nil || !slices.Equal(got, want) {
		t.Errorf("got %v, %v", got, err)
	}
}

// countAll runs a window against every list, and returns how many rows match in each.
func (r *rig) countAll(w Window, only List) (map[List]int, error) {
	ctx, counts := r.t.Context(), map[List]int{}
	var errs []error
	run := func(list List, query func() (int, error)) {
		if only == "" || only == list {
			n, err := query()
			counts[list], errs = n, append(errs, err)
		}
	}
	run(ListLSPs, func() (int, error) { return matched(r.LSPs(ctx, w)) })
	run(ListSessions, func() (int, error) { return matched(r.Sessions(ctx, w)) })
	run(ListRefusals, func() (int, error) { return matched(r.Refusals(ctx, w)) })
	run(ListGroups, func() (int, error) { return matched(r.Groups(ctx, w)) })
	run(ListRequests, func() (int, error) { return matched(r.Requests(ctx, w)) })
	run(ListMessages, func() (int, error) { return matched(r.Messages(ctx, MessagesQuery{Window: w})) })
	run(ListNodes, func() (int, error) { return matched(r.Nodes(ctx, w)) })
	run(ListLinks, func() (int, error) { return matched(r.Links(ctx, w)) })
	run(ListProblems, func() (int, error) { return matched(r.Problems(ctx, w)) })
	run(ListLeaves, func() (int, error) {
		page, err := r.Tree(ctx, TreeQuery{LSP: Ref{Name: "tv-sports"}, Window: w})
		return page.LeavesMatched, err
	})
	return counts, errors.Join(errs...)
}

func matched[Row any](page Page[Row], err error) (int, error) { return page.Matched, err }

func TestEveryKeyOfEveryListWorks(t *testing.T) {
	r := listRig(t)
	for list, total := range must(r.countAll(Window{}, "")) {
		count := func(w Window) int { return must(r.countAll(w, list))[list] }
		for _, key := range SortKeys(list) {
			equal(t, count(Window{Sort: "-" + key}), total)
		}
		for _, term := range FilterKeys(list) {
			if term[len(term)-1] == ':' {
				if term += "1"; CheckFilter(list, term) != nil {
					continue
				}
			}
			equal(t, count(Window{Filter: term})+count(Window{Filter: "!" + term}), total)
		}
		equal(t, total > 0, true)
	}
}

func FuzzFilter(f *testing.F) {
	for _, seed := range []string{"down !stale", `! name="a b" to:10.0.0.0/8,lon`, "bandwidth>=1e400k", "fe80::1%eth0 :: =", "\xff\"é:!<", "type:11 srp<=42"} {
		f.Add(seed, 1, 2, 3)
	}
	f.Fuzz(func(t *testing.T, filter string, offset, limit, above int) {
		r := listRig(t)
		w := Window{Filter: filter, Offset: offset, Limit: limit, Above: above, Anchor: "192.0.2.1#1"}
		for list := range must(r.countAll(Window{}, "")) {
			_, err := r.countAll(w, list)
			equal(t, err == nil, CheckFilter(list, filter) == nil)
			if err != nil {
				equal(t, Inert(err.Error()), err.Error())
			}
		}
	})
}

func (r *rig) messageIDs(q MessagesQuery) (ids []MessageID) {
	for _, m := range must(r.Messages(r.t.Context(), q)).Rows {
		ids = append(ids, m.ID)
	}
	return ids
}

func TestMessagesAreFoundByRouterTypeLSPAndSRPID(t *testing.T) {
	r := newRig(t, Options{})
	p := r.connect("ams", r.sports())
	r.connect("lon", r.p2p(1, "other", "dub"))
	p.ask(Ask{Key: Key{PLSPID: 1}, SRPID: 42, Op: OpDelete})
	p.send(p2mp(1, "", nil).answering(42).removed())
	p.Flag(p.log(msgRequest, false, Subject{RequestID: 42}), "caused PCErr 6/3")
	p.log(msgReply, true, Subject{RequestID: 42})
	for filter, want := range map[string][]MessageID{
		"pcc:lon": {2}, "type:pcrpt": {1, 2, 4}, "type:11": {3}, "lsp:sports": {1, 3, 4}, "srp:42": {3, 4}, "sent": {3, 6}, "errors": {5}, "6/3": {5},
	} {
		equal(t, r.messageIDs(MessagesQuery{Window: Window{Filter: filter}}), want)
	}
	equal(t, r.messageIDs(MessagesQuery{LSP: Key{PCC: p.pcc, PLSPID: 1}}), []MessageID{1, 3, 4})
	equal(t, r.messageIDs(MessagesQuery{Window: Window{Anchor: "4", Above: 1, Limit: 2}}), []MessageID{3, 4})
	equal(t, must(r.Message(t.Context(), 3)).Related, []MessageID{4})
	equal(t, must(r.Message(t.Context(), 6)).Related, []MessageID{5})
}

func TestLogIsBoundedInBytes(t *testing.T) {
	const budget = 256 << 10
	r := newRig(t, Options{LogBytes: budget})
	p := r.connect("ams")
	raw := func(id MessageID) []byte {
		return append([]byte{0x20, byte(id % 2), byte(id)}, make([]byte, id*id%700)...)
	}
	for id := range MessageID(20_000) {
		p.Log(&Traffic{At: r.clock, Raw: raw(id + 1)})
		if id%1500 == 0 {
			all := must(r.Messages(t.Context(), MessagesQuery{}))
			opens := must(r.Messages(t.Context(), MessagesQuery{Window: Window{Filter: "type:open"}}))
			equal(t, opens.Matched, (all.Total+int(all.Rows[0].ID%2))/2)
		}
	}
	size := 0
	for _, m := range must(r.Messages(t.Context(), MessagesQuery{Raw: true})).Rows {
		equal(t, m.Raw, raw(m.ID))
		size += entrySize + len(m.Raw)
	}
	equal(t, size <= budget && size > budget/2, true)
	_, err := r.Message(t.Context(), 1)
	equal(t, errors.Is(err, ErrNotFound), true)
}

func TestLogSharesLastingBytesAndNeverWritesToThem(t *testing.T) {
	const budget = 1 << 20
	r := newRig(t, Options{LogBytes: budget})
	p := r.connect("ams")
	raw := func(n int) []byte { return bytes.Repeat([]byte{byte(n)}, 4+n*n*n%(3*minShared)) }
	given := map[MessageID]int{}
	var lasting [][]byte
	for n := range 1000 {
		traffic := Traffic{At: r.clock, Raw: raw(n), Subjects: []Subject{{PLSPID: uint32(n)}}, Lasting: n%3 == 0}
		given[p.Log(&traffic)] = n
		if traffic.Lasting {
			lasting = append(lasting, traffic.Raw)
		} else {
			clear(traffic.Raw)
		}
	}
	for i, kept := range lasting {
		equal(t, bytes.Equal(kept, raw(3*i)), true)
	}
	size := 0
	for _, m := range must(r.Messages(t.Context(), MessagesQuery{Raw: true})).Rows {
		equal(t, bytes.Equal(m.Raw, raw(given[m.ID])), true)
		equal(t, m.Subjects, []Subject{{PLSPID: uint32(given[m.ID])}})
		size += len(m.Raw)
	}
	equal(t, size <= budget && size > budget/2, true)
	equal(t, r.logSharesAChunk(), true)
}

func TestCompletion(t *testing.T) {
	r := listRig(t)
	for want, q := range map[string]CompleteQuery{
		"[Voice one backup]": {Kind: NameLSP, Limit: 2},
		"[Voice one]":        {Kind: NameLSP, Prefix: "vo"},
		"[tv-sports]":        {Kind: NameTree},
		"[ams lon]":          {Kind: NameRouter},
		"[192.0.2.3]":        {Kind: NameRouter, Prefix: "192.0.2.3"},
		"[mad mil muc]":      {Kind: NameNode, Prefix: "m"},
		"[lis lon]":          {Kind: NameLeaf, Prefix: "l", LSP: Ref{Name: "tv-sports"}},
		"[10]":               {Kind: NameGroup},
	} {
		equal(t, fmt.Sprint(must(r.Complete(t.Context(), q))), want)
	}
}
