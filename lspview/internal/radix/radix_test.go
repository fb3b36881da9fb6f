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
	var sorter Sorter[uint32] // One for all, as nothing may be left over from an earlier use.
	for _, n := range []int{0, 1, 5000, few - 1, few, 3000} {
		rows, keys, texts := make([]uint32, n), make([]uint64, n), make([]string, n)
		for i, row := range random.Perm(n) {
			rows[i], keys[i] = uint32(row), random.Uint64N(50)<<(random.UintN(8)*8)
			texts[i] = strings.Repeat("a", random.IntN(20)) + strings.Repeat("\xff", random.IntN(2)) + strings.Repeat("b", random.IntN(3))
		}
		check := func(texts Texts[uint32], compare func(a, b uint32) int) {
			got, want := slices.Clone(rows), slices.Clone(rows)
			sorter.Reset(uint32(n))
			for _, row := range rows {
				sorter.Set(row, keys[row])
			}
			sorter.Sort(got, texts)
			slices.SortStableFunc(want, compare)
			if !slices.Equal(got, want) {
				t.Errorf("%d rows are out of order", n)
			}
		}
		check(nil, func(a, b uint32) int { return cmp.Compare(keys[a], keys[b]) })
		read := func(rows []uint32, visit func(uint32, string)) {
			for _, row := range rows {
				visit(row, texts[row])
			}
		}
		check(read, func(a, b uint32) int { return cmp.Or(cmp.Compare(keys[a], keys[b]), cmp.Compare(texts[a], texts[b])) })
	}
}
