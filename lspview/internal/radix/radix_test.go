package radix

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

func TestSortsAgreeWithAStableComparisonSort(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, n := range []int{0, 1, few - 1, few, 5000} {
		items, texts := make([]Item, n), make([]string, n)
		for i := range items {
			items[i] = Item{random.Uint64N(50) << (random.UintN(8) * 8), uint32(i), 0}
			texts[i] = strings.Repeat("a", random.IntN(20)) + strings.Repeat("\xff", random.IntN(2)) + strings.Repeat("b", random.IntN(3))
		}
		check := func(sort func([]Item), compare func(a, b Item) int) {
			got, want := slices.Clone(items), slices.Clone(items)
			sort(got)
			slices.SortStableFunc(want, compare)
			if !slices.EqualFunc(got, want, func(a, b Item) bool { return a.Index == b.Index }) {
				t.Errorf("%d items are out of order", n)
			}
		}
		check(func(items []Item) { Sort(items, nil) }, func(a, b Item) int { return cmp.Compare(a.Key, b.Key) })
		check(func(items []Item) { Sort(items, texts) }, func(a, b Item) int {
			return cmp.Or(cmp.Compare(a.Key, b.Key), cmp.Compare(texts[a.Index], texts[b.Index]))
		})
	}
}
