package commands

import (
	"cmp"
	"context"
	"errors"
	"io"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/views/shell"
	"github.com/pcepcon/pcepcon/views/styled"
)

type numbered int

func (n numbered) RowID() string { return strconv.Itoa(int(n)) }

// window picks rows as lspview.Window says.
func window(rows []numbered, w lspview.Window) lspview.Page[numbered] {
	page := lspview.Page[numbered]{Offset: w.Offset, Matched: len(rows)}
	if page.Anchor = slices.IndexFunc(rows, func(n numbered) bool { return n.RowID() == w.Anchor }); page.Anchor >= 0 {
		page.Offset = page.Anchor
	}
	page.Offset = max(min(page.Offset, len(rows)-w.Limit), 0)
	page.Rows = slices.Clone(rows[page.Offset:min(page.Offset+w.Limit, len(rows))])
	return page
}

func TestLongListsComeWholeWhileTheyChange(t *testing.T) {
	var want []numbered
	for n := range numbered(2*pageRows + 7) {
		want = append(want, n)
	}
	for name, change := range map[string]func(rows []numbered, anchor string) []numbered{
		"still":             func(rows []numbered, _ string) []numbered { return rows },
		"rows come earlier": func(rows []numbered, _ string) []numbered { return append([]numbered{-1, -2}, rows...) },
		"earlier rows go":   func(rows []numbered, _ string) []numbered { return rows[3:] },
		"the anchor goes": func(rows []numbered, anchor string) []numbered {
			return slices.DeleteFunc(rows, func(n numbered) bool { return n.RowID() == anchor })
		},
	} {
		rows := slices.Clone(want)
		list := listing[numbered]{fetch: func(_ context.Context, w lspview.Window) (lspview.Page[numbered], error) {
			if w.Anchor != "" {
				rows = change(rows, w.Anchor)
			}
			return window(rows, w), nil
		}}
		var got []numbered
		err := list.eachPage(t.Context(), lspview.Window{}, func(page lspview.Page[numbered]) error {
			got = append(got, page.Rows...)
			return nil
		})
		if err != nil || !slices.Equal(got, want) {
			t.Errorf("%s: %d rows of %d, %v", name, len(got), len(want), err)
		}
	}
}

func numbers(rows []numbered) listing[numbered] {
	number := styled.Column[numbered]{Title: "N", Right: true, Cell: func(n numbered) styled.Line { return styled.Faint.Text(n.RowID()) }}
	return listing[numbered]{
		fetch: func(_ context.Context, w lspview.Window) (lspview.Page[numbered], error) { return window(rows, w), nil },
		draw: func(page shell.Page, list lspview.Page[numbered]) lines {
			return styled.Table([]styled.Column[numbered]{number}, list.Rows, page.Width)
		},
	}
}

func TestALongTableRepeatsItsHeadingOnlyWhereColumnsMove(t *testing.T) {
	var rows []numbered
	for n := range numbered(3 * pageRows) {
		rows = append(rows, n)
	}
	list := numbers(rows)
	var out strings.Builder
	if err := list.printTable(t.Context(), &streams{out: &out}, lspview.Window{}, time.Time{}); err != nil {
		t.Fatal(err)
	}
	printed := strings.Fields(out.String())
	if len(printed) != len(rows)+2 || printed[0] != "N" || printed[1+pageRows] != "N" { // From 10,000 the column is wider.
		t.Errorf("%d lines for %d rows, with %d headings", len(printed), len(rows), strings.Count(out.String(), "N"))
	}
}

func TestAStreamPrintsWhatPagesDo(t *testing.T) {
	var rows []numbered
	for n := range numbered(2*pageRows + 7) {
		rows = append(rows, 5*n) // The column gets wider on the last page.
	}
	paged := numbers(rows)
	var ending error
	streamed := listing[numbered]{draw: paged.draw, stream: func(_ context.Context, _ lspview.Window, visit func([]byte) error) error {
		return cmp.Or(encodeEach(rows, visit), ending)
	}}
	for _, flags := range []listFlags{{}, {jsonFlag: jsonFlag{JSON: true}}} {
		printed := func(list listing[numbered]) (string, error) {
			var out strings.Builder
			err := list.print(t.Context(), &streams{out: &out}, lspview.New(lspview.Options{}), flags)
			return out.String(), err
		}
		ending = nil
		want, _ := printed(paged)
		if got, err := printed(streamed); got != want || err != nil {
			t.Errorf("%+v: %d bytes instead of %d, %v", flags, len(got), len(want), err)
		}
		ending = io.ErrUnexpectedEOF
		if got, err := printed(streamed); !errors.Is(err, ending) || strings.Contains(got, "]") {
			t.Errorf("%+v: a broken stream gives %v", flags, err)
		}
	}
}

func TestMomentsInACapture(t *testing.T) {
	start := time.Date(2026, 3, 1, 22, 30, 5, 0, time.UTC)
	for text, want := range map[string]string{
		"+90s":                      "2026-03-01 22:31:35",
		"23:00":                     "2026-03-01 23:00:00",
		"22:30":                     "2026-03-01 22:30:00",
		"02:10:11":                  "2026-03-02 02:10:11",
		"2026-03-04 05:06":          "2026-03-04 05:06:00",
		"2026-03-04T05:06:07+01:00": "2026-03-04 04:06:07",
	} {
		if got, err := parseMoment(text, start); err != nil || got.UTC().Format(time.DateTime) != want {
			t.Errorf("%s: got %v, %v", text, got, err)
		}
	}
}
