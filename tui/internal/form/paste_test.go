package form

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	tea "github.com/charmbracelet/bubbletea"
)

func pasteIn(m *Model, text string) *Model {
	m.Update(tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune(text), Paste: true})
	return m
}

func addresses(from, to int) (list []string) {
	for i := from; i <= to; i++ {
		list = append(list, fmt.Sprintf("10.0.0.%d", i))
	}
	return list
}

func TestAMessyPasteIsTidied(t *testing.T) {
	for _, c := range []struct{ typed, pasted, want, says string }{
		{"", "- mil\r- lon\r  * muc\r", "mil lon muc", "3 leaves"},
		{"", "a\t10.0.0.1/32\r\nb\t2001:db8::1/128\r\n", "10.0.0.1 2001:db8::1", "2 leaves"},
		{"", "10.0.0.1/32", "10.0.0.1", ""},
		{"", "mil\nmad\n192.0.2.4\nlon\n", "mil lon", "2 leaves; left out of the paste: 1 repeat and 1 that the tree has already"},
		{"lon", "mil, lon, mil", "lon mil", "2 repeats"},
		{"mil=", "lon,mad,mil", "mil=lon,mad,mil", ""},
	} {
		m := open(AddLeaves)
		typeIn(m, c.typed)
		if view := pasteIn(m, c.pasted).View(); !strings.Contains(view, c.says) {
			t.Errorf("after %q the form lacks %q:\n%s", c.pasted, c.says, view)
		}
		if got, _ := typeIn(m, "\n").(Submitted); strings.Join(got.Intent.Leaves, " ") != c.want {
			t.Errorf("%q gave %q, want %q", c.pasted, got.Intent.Leaves, c.want)
		}
	}
}

func TestAPasteDropsNothingThatAsksForSomething(t *testing.T) {
	for pasted, want := range map[string]string{
		"mil\nmil=lon,mil\n":   "mil is listed twice",
		"mil\nmad=muc,mad\n":   "mad is a leaf of this tree already",
		"mil\n10.0.0.0/24\n":   "10.0.0.0/24",
		"mil\n2001:db8::/32\n": "2001:db8::/32",
	} {
		m := pasteIn(open(AddLeaves), pasted)
		if got := typeIn(m, "\n"); got != nil || !strings.Contains(m.refusal.Error(), want) {
			t.Errorf("%q gave %v, and the fault %v", pasted, got, m.refusal)
		}
	}
}

func TestEnterGoesToTheMistakeInALongList(t *testing.T) {
	good := slices.Concat([]string{"mil=lon,mil"}, addresses(1, 199))
	m := pasteIn(open(AddLeaves), strings.Join(slices.Insert(slices.Clone(good), 56, "10.0.0.5.5"), "\n"))
	if view := m.View(); !strings.Contains(view, "leaf 57 of 201") {
		t.Errorf("the mistake is not placed:\n%s", view)
	}
	typeIn(m, "\n")
	if row, _, _ := strings.Cut(m.View(), "\n"); !strings.Contains(row, "10.0.0.55 10.0.0.5.5") {
		t.Errorf("the mistake is out of sight: %s", row)
	}
	m.Update(tea.KeyMsg{Type: tea.KeyCtrlW})
	if got, _ := typeIn(m, "\n").(Submitted); !slices.Equal(got.Intent.Leaves, good) {
		t.Errorf("got %v", got.Intent.Leaves)
	}
}

func TestALongListFollowsTheWidth(t *testing.T) {
	m := pasteIn(open(AddLeaves), strings.Join(addresses(1, 99), "\n"))
	for _, width := range []int{200, 60} {
		m.SetSize(width, 20)
		row, _, _ := strings.Cut(m.View(), "\n")
		if len(row) < width-5 || len(row) > width || !strings.Contains(row, "10.0.0.99") {
			t.Errorf("at %d cells: %q", width, row)
		}
	}
}
