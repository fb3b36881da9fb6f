package control

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"math"
	"net/netip"
	"reflect"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/pcepcon/pcepcon/lspview"
)

// fill gives each exported field a value of its own that is not zero.
func fill(v reflect.Value, text string, n *int) {
	*n++
	switch {
	case !v.CanSet():
	case v.Type() == reflect.TypeFor[netip.Addr]():
		v.Set(reflect.ValueOf(netip.AddrFrom16([16]byte{0xfe, 0x80, 15: byte(*n)}).WithZone(text)))
	case v.Type() == reflect.TypeFor[time.Time]():
		v.Set(reflect.ValueOf(time.Unix(1e9, 1200).In(time.FixedZone("", 3600))))
	case v.Kind() == reflect.Struct:
		for _, field := range v.Fields() {
			fill(field, text, n)
		}
	case v.Kind() == reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		fill(v.Elem(), text, n)
	case v.Kind() == reflect.Slice:
		v.Set(reflect.MakeSlice(v.Type(), 1, 1))
		fill(v.Index(0), text, n)
	case v.Kind() == reflect.String:
		v.SetString(text + strings.Repeat("x", *n))
	case v.Kind() == reflect.Bool:
		v.SetBool(true)
	default:
		v.Set(reflect.ValueOf(*n).Convert(v.Type()))
	}
}

func TestLSPsAreEncodedAsTheirTagsSay(t *testing.T) {
	rows := []lspview.LSP{{}}
	for _, text := range []string{"", "<&>", `"`, `\`, "\n", "\x7f", "é\u2028"} {
		var whole lspview.LSP
		fill(reflect.ValueOf(&whole).Elem(), text, new(int))
		rows = append(rows, whole)
		for i := range reflect.TypeFor[lspview.LSP]().NumField() {
			var one lspview.LSP
			fill(reflect.ValueOf(&one).Elem().Field(i), text, new(int))
			rows = append(rows, one)
		}
	}
	encoder := newLSPEncoder()
	for _, row := range rows {
		var want bytes.Buffer
		general := json.NewEncoder(&want)
		general.SetEscapeHTML(false)
		wantErr := general.Encode(row)
		if got, err := encoder.lines([]lspview.LSP{row}); string(got) != want.String() || err != nil || wantErr != nil {
			t.Fatalf("got  %s%v\nwant %s%v", got, err, &want, wantErr)
		}
	}
}

// batches is a store whose list is so many batches of 1,000 rows, and then what end does.
type batches struct {
	scripted
	count int
	end   func(visit func([]lspview.LSP) error) error
}

func (b batches) EachLSP(_ context.Context, _ lspview.Window, visit func([]lspview.LSP) error) error {
	for range b.count {
		if err := visit(make([]lspview.LSP, 1000)); err != nil {
			return err
		}
	}
	return b.end(visit)
}

func TestAStreamEndsWholeOrSaysWhyNot(t *testing.T) {
	type visitor = func([]lspview.LSP) error
	notANumber := []lspview.LSP{{Attributes: lspview.Attributes{Bandwidth: new(math.NaN())}}}
	for name, c := range map[string]struct {
		store lspview.Reader
		lines int
		kind  error
		text  string
	}{
		"whole":      {store: batches{count: 3, end: func(visitor) error { return nil }}, lines: 3000},
		"empty":      {store: batches{end: func(visitor) error { return nil }}},
		"bad query":  {store: batches{end: func(visitor) error { return lspview.ErrBadQuery }}, kind: lspview.ErrBadQuery},
		"half-way":   {store: batches{count: 3, end: func(visit visitor) error { return visit(notANumber) }}, text: "NaN"},
		"cut off":    {store: batches{count: 3, end: func(visitor) error { panic("broken") }}, kind: ErrCutOff},
		"old server": {store: scripted{}, kind: errors.ErrUnsupported},
	} {
		synctest.Test(t, func(t *testing.T) {
			lines := 0
			err := connect(t, Services{Reader: c.store}).EachLSPLine(t.Context(), lspview.Window{}, func(line []byte) error {
				if !json.Valid(line) {
					t.Fatalf("%s: a broken line: %s", name, line)
				}
				lines++
				if lines == 1 {
					time.Sleep(time.Hour) // As a pager does.
				}
				return nil
			})
			isWhole := err == nil && c.kind == nil && c.text == "" && lines == c.lines
			isExplained := err != nil && (errors.Is(err, c.kind) || c.text != "" && strings.Contains(err.Error(), c.text))
			if !isWhole && !isExplained {
				t.Errorf("%s: %d lines, %v", name, lines, err)
			}
		})
	}
}
