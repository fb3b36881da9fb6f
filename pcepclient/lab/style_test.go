package lab

import (
	"fmt"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pcepcon/pcepcon/pcepclient/wire"
)

func styled(style string) string {
	return strings.Replace(oneRouter, "routers: [ams]", "routers: [{name: ams, style: {"+style+"}}]", 1)
}

// instanceLines is lines with each tree's LSP-ID, and LSP-ID 0, which describe leaves out.
func (p *pce) instanceLines() (lines []string) {
	for _, raw := range p.messages() {
		lines = append(lines, describeInstances(raw))
	}
	return lines
}

func describeInstances(raw []byte) string {
	line := describe(raw)
	for _, e := range must(wire.Decode(raw)).Entries() {
		if e.LSP == nil {
			continue
		}
		if ids := wire.Find[*wire.P2MPIdentifiers](e.LSP.TLVs); ids != nil && ids.LSPID != 1 {
			line += fmt.Sprint(" @", ids.LSPID)
		} else if ids := wire.Find[*wire.LSPIdentifiers](e.LSP.TLVs); ids != nil && ids.LSPID == 0 {
			line += " @0"
		}
	}
	return line
}

func TestStylesOfSignalling(t *testing.T) {
	moveLis := func() wire.Entry { return changeTree(tvID, leaves(wire.LeafModify, "lis=lon,lis")) }
	breakLis := func() wire.Entry { return changeTree(tvID, leaves(wire.LeafModify, "lis=vie,lis")) }
	addDub := func() wire.Entry { return changeTree(tvID, leaves(wire.LeafAdd, "dub=dub")) }
	pruneLon := func() wire.Entry { return changeTree(tvID, leaves(wire.LeafRemove, "lon")) }
	moveVoice := func() wire.Entry { return changePath(voiceID, "bru,fra,muc") }
	breakVoice := func() wire.Entry { return changePath(voiceID, "muc") }
	noPath := func() wire.Entry { return withTLVs(changePath(voiceID, ""), &wire.NoPathVector{}) }
	for _, c := range []struct {
		style   string
		request func() wire.Entry
		want    []string
	}{
		{"tree_change: make-before-break", moveLis, []string{
			"srp=1 tv[D] going-up | 3 lon going-up lon | 3 mad going-up par,mad | 3 lis going-up lon,lis @2",
			"tv[D] up | 3 lon up lon | 3 mad up par,mad | 3 lis up lon,lis @2",
			"tv[DR] down | 2 lon down | 2 mad down | 2 lis down",
		}},
		{"tree_change: make-before-break", pruneLon, []string{
			"srp=1 tv[D] going-up | 3 mad going-up par,mad | 3 lis going-up par,mad,lis @2",
			"tv[D] up | 3 mad up par,mad | 3 lis up par,mad,lis @2",
			"tv[DR] down | 2 lon down | 2 mad down | 2 lis down",
		}},
		{"tree_change: make-before-break, graft_in_place: true", pruneLon, []string{"srp=1 tv[D] up | 2 lon down"}},
		{"tree_change: make-before-break, bad_path: abandon", breakLis, []string{
			"srp=1 tv[D] going-up | 3 lon going-up lon | 3 mad going-up par,mad | 3 lis going-up vie,lis @2",
			"tv[D] down error=8 rsvp=24/2@ams | 3 lon down lon | 3 mad down par,mad | 3 lis down vie,lis @2",
			"tv[DR] down | 2 lon down | 2 mad down | 2 lis down @2",
		}},
		{"tree_change: make-before-break, bad_path: partly-up", breakLis, []string{
			"srp=1 tv[D] going-up | 3 lon going-up lon | 3 mad going-up par,mad | 3 lis going-up vie,lis @2",
			"tv[D] up error=8 rsvp=24/2@ams | 3 lon up lon | 3 mad up par,mad | 3 lis down vie,lis @2",
			"tv[DR] down | 2 lon down | 2 mad down | 2 lis down",
		}},
		{"tree_change: break-before-make, name: once", moveLis, []string{
			"#1[DR] | 2 lon down | 2 mad down | 2 lis down",
			"srp=1 #1[D] | 3 lon going-up lon | 3 mad going-up par,mad | 3 lis going-up lon,lis @2",
			"#1[D] | 3 lon up lon | 3 mad up par,mad | 3 lis up lon,lis @2",
		}},
		{"bad_path: partly-up", breakLis, []string{
			"srp=1 tv[D] up | 3 lis going-up vie,lis",
			"tv[D] up error=8 rsvp=24/2@ams | 3 lis down vie,lis",
		}},
		{"lsp_change: in-place, srp: repeat", moveVoice, []string{
			"srp=1 voice[D] going-up bru,fra,muc",
			"srp=1 voice[D] up bru,fra,muc",
		}},
		{"lsp_change: break-before-make, progress: none, removal: bare", moveVoice, []string{"voice[DR] down", "srp=1 voice[D] up lsp-id=2 bru,fra,muc"}},
		{"progress: down, bad_path: abandon, no_error_codes: true", breakVoice, []string{
			"srp=1 voice[D] down lsp-id=2 muc",
			"voice[D] down lsp-id=2 muc",
			"voice[DR] down lsp-id=2 muc",
		}},
		{"progress: lsp-id-0", moveVoice, []string{
			"srp=1 voice[D] down bru,fra,muc @0",
			"voice[D] up lsp-id=2 bru,fra,muc",
			"voice[DR] down fra,muc",
		}},
		{"failed_update: pcerr", breakVoice, []string{"PCErr srp=1 24/3 rsvp=24/2@ams"}},
		{"failed_update: revoke", breakVoice, []string{"srp=1 voice[D] up error=8 rsvp=24/2@ams fra,muc", "voice up fra,muc"}},
		{"empty_ero: tear-down", noPath, []string{"srp=1 voice[D] down error=1"}},
		{"empty_ero: revoke", noPath, []string{"srp=1 voice up fra,muc"}},
		{"leaves: all, added: old, progress: none", addDub, []string{
			"srp=1 tv[D] up | 3 dub up dub | 3 lon up lon | 3 mad up par,mad | 3 lis up par,mad,lis",
		}},
		{"leaves: one-by-one, tree_change: make-before-break, progress: none", pruneLon, []string{
			"srp=1 tv[D] up | 3 mad up par,mad @2",
			"tv[D] up | 3 lis up par,mad,lis @2",
			"tv[DR] down | 2 lon down | 2 mad down | 2 lis down",
		}},
		{"pruned: absent", pruneLon, []string{"srp=1 tv[D] up | 3 mad up par,mad | 3 lis up par,mad,lis"}},
		{"pruned: up", pruneLon, []string{"srp=1 tv[D] up | 2 lon up"}},
		{"batch: true, progress: none", moveVoice, []string{"srp=1 voice[D] up lsp-id=2 voice[DR] down bru,fra,muc fra,muc"}},
	} {
		simulated(t, c.style, func(t *testing.T) {
			p := start(t, styled(c.style))
			p.update(c.request())
			if got := p.instanceLines(); !slices.Equal(got, c.want) {
				t.Errorf("got:\n%#v\nwant:\n%#v", got, c.want)
			}
		})
	}
}

// objects names a report's objects in order, with the subobjects of its recorded routes.
func objects(raw []byte) string {
	var words []string
	for _, object := range must(wire.Decode(raw)).Objects {
		word := strings.TrimPrefix(reflect.TypeOf(object).String(), "*wire.")
		switch o := object.(type) {
		case *wire.Route:
			word = o.Kind.String()
			for _, sub := range o.Subobjects {
				if hop, isHop := sub.(*wire.IPPrefix); isHop && o.Kind.Recorded() {
					word += fmt.Sprintf(":%s%s", hop.Addr.String()[strings.LastIndex(hop.Addr.String(), ".")+1:], letters(uint32(hop.Flags), ".....N"))
				} else if o.Kind.Recorded() {
					word += ":label"
				}
			}
		case *wire.Bandwidth:
			word += map[bool]string{true: "2"}[o.Existing]
		}
		words = append(words, word+map[bool]string{true: "!"}[object.Head().Process])
	}
	return strings.Join(words, " ")
}

// The tree goes to mad (192.0.2.5) and lis (.6) by par (.4).
func TestStylesOfWritingAReport(t *testing.T) {
	for _, c := range [][2]string{
		{"", "LSP P2MPEndPoints! S2LS ERO SERO P2MPEndPoints! S2LS RRO:4:5 SRRO:5:6 LSPA Bandwidth"},
		{"end_points: once", "LSP P2MPEndPoints! S2LS ERO SERO S2LS RRO:4:5 SRRO:5:6 LSPA Bandwidth"},
		{"end_points: once-no-s2ls", "LSP P2MPEndPoints! S2LS ERO SERO RRO:4:5 SRRO:5:6 LSPA Bandwidth"},
		{"end_points: per-leaf, rro: none", "LSP P2MPEndPoints! S2LS ERO P2MPEndPoints! S2LS ERO LSPA Bandwidth"},
		{"rro: interfaces, branch_router_ids: true", "LSP P2MPEndPoints! S2LS ERO SERO P2MPEndPoints! S2LS RRO:7:27 SRRO:5[N]:33 LSPA Bandwidth"},
		{"rro: both, labels: true", "LSP P2MPEndPoints! S2LS ERO SERO P2MPEndPoints! S2LS RRO:4[N]:7:label:5[N]:27:label SRRO:5[N]:27:label:6[N]:33:label LSPA Bandwidth"},
		{"rro: both-reversed, labels: true", "LSP P2MPEndPoints! S2LS ERO SERO P2MPEndPoints! S2LS RRO:7:label:4[N]:27:label:5[N] SRRO:27:label:5[N]:33:label:6[N] LSPA Bandwidth"},
		{"cost: true, srp: always", "SRP LSP P2MPEndPoints! S2LS ERO SERO Bandwidth2 Metric P2MPEndPoints! S2LS RRO:4:5 SRRO:5:6 LSPA Bandwidth"},
		{"attributes: actual", "LSP P2MPEndPoints! S2LS ERO SERO Bandwidth2 P2MPEndPoints! S2LS RRO:4:5 SRRO:5:6 LSPA"},
		{"attributes: twice", "LSP P2MPEndPoints! S2LS ERO SERO P2MPEndPoints! S2LS RRO:4:5 SRRO:5:6 LSPA Bandwidth Metric LSPA! Bandwidth!"},
	} {
		simulated(t, c[0], func(t *testing.T) {
			p := startWith(t, strings.Replace(styled(c[0]), `"lon=lon", `, "", 1), 1)[0]
			p.accept(pceCaps())
			if got := objects(p.messages()[0]); got != c[1] {
				t.Errorf("got:\n%q\nwant:\n%q", got, c[1])
			}
		})
	}
}

func TestWhatIsSaidOnceIsSaidAgainWhenItChangesOrASessionStarts(t *testing.T) {
	simulated(t, "", func(t *testing.T) {
		p := start(t, styled("name: once, attributes: once, groups: once")+"groups: [{id: 1, members: [voice]}]\n")
		expect := func(want ...string) {
			t.Helper()
			var got []string
			for _, e := range p.entries() {
				if e.LSP.PLSPID == voiceID {
					got = append(got, fmt.Sprintf("name %t, attributes %t, groups %d", e.LSP.Name() != "", e.LSPA != nil, len(e.Associations)))
				}
			}
			if !slices.Equal(got, want) {
				t.Errorf("got %q, want %q", got, want)
			}
		}
		const nothing = "name false, attributes false, groups 0"
		p.do(Event{Action: FailLink, Link: "fra--muc"})
		p.do(Event{Action: RestoreLink, Link: "fra--muc"})
		expect(nothing, nothing, nothing)
		p.update(with(changePath(voiceID, "fra,muc"), func(e *wire.Entry) { e.Bandwidth = &wire.Bandwidth{BytesPerSecond: 1000} }))
		expect("name false, attributes true, groups 1", nothing, nothing)
		p.do(Event{Action: DropSession, Router: "ams"})
		p.accept(pceCaps())
		expect("name true, attributes true, groups 1")
	})
}

func TestASyncDuringMakeBeforeBreakHasBothInstances(t *testing.T) {
	simulated(t, "", func(t *testing.T) {
		p := start(t, styled("renumber: true"))
		p.update(changePath(voiceID, "bru,fra,muc"))
		pass(100 * time.Millisecond)
		p.update(about(0, wire.LSPSync))
		got := slices.DeleteFunc(p.lines(), func(line string) bool { return !strings.Contains(line, "voice[DS]") })
		if want := []string{"srp=2 voice[DS] up fra,muc", "srp=2 voice[DS] going-up lsp-id=2 bru,fra,muc"}; !slices.Equal(got, want) {
			t.Errorf("got %q", got)
		}
		p.do(Event{Action: DropSession, Router: "ams"})
		p.accept(pceCaps())
		if first := p.entries()[0].LSP; first.Name() != "tv" || first.PLSPID != localID {
			t.Errorf("in the next session %s has PLSP-ID %d", first.Name(), first.PLSPID)
		}
	})
}

func TestASupersededUpdateIsSkipped(t *testing.T) {
	simulated(t, "", func(t *testing.T) {
		p := start(t, styled("skip_superseded: true, lsp_change: in-place, progress: none"))
		for _, path := range []string{"bru,fra,muc", "par,zrh,muc", "par,fra,muc"} {
			p.update(changePath(voiceID, path))
		}
		p.expect("srp=1 voice[D] up bru,fra,muc", "srp=3 voice[D] up par,fra,muc")
	})
}

func TestAJunosMannerRouterReportsBranchesOfOneTree(t *testing.T) {
	simulated(t, "", func(t *testing.T) {
		p := startWith(t, "defaults: {manner: Junos}\n"+oneRouter, 1)[0]
		p.accept(pceCaps())
		var got []string
		for _, e := range p.entries() {
			if ids := wire.Find[*wire.P2MPIdentifiers](e.LSP.TLVs); ids != nil {
				got = append(got, fmt.Sprint(e.LSP.Name(), " ", ids.P2MPID, " ", e.LSP.Flags.Has(wire.LSPDelegate)))
			}
		}
		if want := []string{"tv/lon 1 false", "tv/mad 1 false", "tv/lis 1 false", "local/bru 5 false"}; !slices.Equal(got, want) {
			t.Errorf("got %q", got)
		}
		p.initiate(with(newTree("new", "lon=lon"), func(e *wire.Entry) {
			e.Groups[0] = leaves(wire.LeafAdd, "mad=par,mad", "lis=mad,lis")
			e.Groups[0].Intended[1].Kind, e.LSP.Flags = wire.SERO, e.LSP.Flags|wire.LSPCompressed
		}))
		p.expect("PCErr srp=1 24/1")
	})
}

func TestAWrongWordNamesItsChoices(t *testing.T) {
	for settings, want := range map[string]string{
		"style: {rro: everything}": `:1: style: rro cannot be "everything"; the choices are as-signalled, router-ids,`,
		"style: {lables: true}":    `did you mean "labels"?`,
		"manner: acme":             "the choices are ios-xr, junos, nokia",
		"defect: slow":             "the choices are ignores-add,",
	} {
		if _, err := Parse([]byte("routers: [{name: ams, " + settings + "}]")); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gave %v", settings, err)
		}
	}
}

func TestTheManualHasEveryStyleMannerAndDefect(t *testing.T) {
	manual := string(must(os.ReadFile("../../docs/lab.md")))
	var wanted []string
	for _, settings := range []reflect.Type{reflect.TypeFor[style](), reflect.TypeFor[forms](), reflect.TypeFor[openExtras]()} {
		for field := range settings.Fields() {
			wanted = append(append(wanted, field.Tag.Get("yaml")), strings.Fields(field.Tag.Get("choices"))...)
		}
	}
	for name := range manners() {
		wanted = append(wanted, name)
	}
	for _, d := range defects {
		wanted = append(wanted, string(d))
	}
	for _, word := range wanted {
		if !strings.Contains(manual, "`"+word+"`") {
			t.Errorf("the manual lacks `%s`", word)
		}
	}
}

// A leaf's old path through a branch node is still stored when the fragment with its SRRO comes.
func TestASecondaryRouteFollowsItsOwnReportAndNotTheOldTree(t *testing.T) {
	simulated(t, "", func(t *testing.T) {
		l, store := joined(t, must(Parse([]byte(`
routers: [{name: ams, max_message: 256, style: {rro: both, labels: true}}]
lsps: [{name: tv, router: ams, leaves: ["muc=fra,muc", "vie=fra,muc,vie", "zrh=fra,muc,zrh", "prg=fra,muc,prg"]}]`))))
		l.locked(func() {
			r := l.routers[0]
			paths := must(parseLeaves(demoTopology(), []string{"muc=bru,fra,muc", "vie=bru,fra,muc,vie", "zrh=bru,fra,muc,zrh", "prg=bru,fra,muc,prg"}))
			if f := r.reconfigure(r.lsps[0], &change{settings: r.lsps[0].settings, paths: paths}); f != nil {
				t.Error(f)
			}
		})
		pass(time.Second)
		agree(t, l, store)
	})
}
