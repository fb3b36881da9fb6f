package topology

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestLinksBetweenAndTheCensusAgreeWithTheLinks(t *testing.T) {
	const size = 12
	for seed := range uint64(200) {
		random := rand.New(rand.NewPCG(seed, 0))
		nodes, links := make([]Node, size), make([]Link, random.IntN(2*size))
		for i := range nodes {
			nodes[i].Name = fmt.Sprint("n", i)
		}
		joining := map[[2]NodeID][]LinkID{}
		for i := range links {
			a, b := NodeID(random.IntN(size)), NodeID(random.IntN(size))
			links[i].A.Node, links[i].B.Node = a, b
			pair := [2]NodeID{min(a, b), max(a, b)}
			joining[pair] = append(joining[pair], LinkID(i))
		}
		topo, err := New(nodes, links)
		if err != nil {
			t.Fatal(err)
		}
		for a := NoNode; a < size; a++ {
			for b := NoNode; b < size; b++ {
				if got, want := topo.LinksBetween(a, b), joining[[2]NodeID{min(a, b), max(a, b)}]; !slices.Equal(got, want) {
					t.Fatalf("seed %d: %v join %d and %d, want %v", seed, got, a, b, want)
				}
			}
		}
		census, bridges := topo.Census(), 0
		for i := range links {
			without, _ := New(nodes, slices.Concat(links[:i], links[i+1:]))
			bridges += without.Census().Components - census.Components
		}
		if census.Bridges != bridges || census.ParallelLinks != len(links)-len(joining) {
			t.Fatalf("seed %d: %+v, want %d bridges and %d pairs of nodes", seed, census, bridges, len(joining))
		}
	}
}
