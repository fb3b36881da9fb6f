package linkage

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// linked tries every path from 0 to 2, and looks for one from 1 to 3 beside it.
func linked(adjacent [][]int32, used []bool, at int32) bool {
	used[at] = true
	defer func() { used[at] = false }()
	if used[1] || used[3] || !reaches(adjacent, slices.Clone(used), 1) {
		return false
	}
	return at == 2 || slices.ContainsFunc(adjacent[at], func(v int32) bool { return !used[v] && linked(adjacent, used, v) })
}

func reaches(adjacent [][]int32, used []bool, at int32) bool {
	used[at] = true
	return at == 3 || slices.ContainsFunc(adjacent[at], func(v int32) bool { return !used[v] && reaches(adjacent, used, v) })
}

// nearlyPlanar returns a triangulated grid with the ends at its corners, less some edges and with a few strays.
func nearlyPlanar(random *rand.Rand) *Graph {
	g := New()
	rows, columns := 2+random.IntN(4), 2+random.IntN(4)
	cells := make([]int32, rows*columns)
	for _, i := range random.Perm(len(cells)) {
		cells[i] = g.Add()
	}
	for end, corner := range []int{0, columns - 1, len(cells) - 1, len(cells) - columns} {
		cells[corner] = int32(end)
	}
	for i, v := range cells {
		for _, step := range [][2]int{{0, 1}, {1, 0}, {1, 1}} {
			if row, column := i/columns+step[0], i%columns+step[1]; row < rows && column < columns && random.IntN(8) > 0 {
				g.Join(v, cells[row*columns+column])
			}
		}
	}
	for range random.IntN(3) {
		stray := g.Add()
		for range 2 + random.IntN(3) {
			g.Join(stray, cells[random.IntN(len(cells))])
		}
	}
	return g
}

func sparse(random *rand.Rand) *Graph {
	g := New()
	for range random.IntN(12) {
		g.Add()
	}
	n := int32(len(g.adjacent))
	for range n + random.Int32N(2*n) {
		g.Join(random.Int32N(n), random.Int32N(n))
	}
	return g
}

func TestImpossibleAgreesWithTryingEveryPath(t *testing.T) {
	verdicts := map[bool]int{}
	for seed := range uint64(6000) {
		g := []func(*rand.Rand) *Graph{nearlyPlanar, sparse}[seed%2](rand.New(rand.NewPCG(seed, 0)))
		want := !linked(g.adjacent, make([]bool, len(g.adjacent)), 0)
		if got := g.Impossible(t.Context()); got != want {
			t.Fatalf("seed %d: Impossible = %v, want %v", seed, got, want)
		}
		verdicts[want]++
	}
	if verdicts[true] < 1000 || verdicts[false] < 1000 {
		t.Errorf("the cases are one-sided: %v", verdicts)
	}
}
