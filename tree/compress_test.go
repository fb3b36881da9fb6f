package tree

import (
	"fmt"
	"math/rand/v2"
	"net/netip"
	"slices"
	"strings"
	"testing"
)

var rootA = ip("10.0.0.1")

func mustPaths(tb testing.TB, texts ...string) (paths []Path) {
	for _, text := range texts {
		paths = append(paths, mustPath(tb, text))
	}
	return paths
}

// mustRoutes reads paths, of which those that start with + are secondary.
func mustRoutes(tb testing.TB, texts ...string) (routes []Route) {
	for _, text := range texts {
		hops, secondary := strings.CutPrefix(text, "+")
		routes = append(routes, Route{secondary, mustPath(tb, hops)})
	}
	return routes
}

func TestCompress(t *testing.T) {
	for name, c := range map[string]struct{ paths, routes []string }{
		"the example of RFC 4875 §4.5": {
			[]string{"B,E,D,C,F", "B,E,D,G,J,N", "B,E,H,K,O", "B,E,H,L,P", "B,E,H,I,M,Q", "B,E,H,I,M,Q,R"},
			[]string{"B,E,D,C,F", "+D,G,J,N", "+E,H,K,O", "+H,L,P", "+H,I,M,Q", "+Q,R"}},
		"a branch at the root":     {[]string{"B,C", "D,E", "D,F"}, []string{"B,C", "D,E", "+D,F"}},
		"a leaf on another's path": {[]string{"B,C,D", "B,C", ""}, []string{"B,C,D", "+C", ""}},
		"a label is no branch":     {[]string{"B,label:5,C", "B,label:5,D"}, []string{"B,label:5,C", "+B,label:5,D"}},
		"a remerge is no branch":   {[]string{"B,C,E,F", "B,D,E,G", "B,D,E,H"}, []string{"B,C,E,F", "+B,D,E,G", "+D,E,H"}},
	} {
		paths, want := mustPaths(t, c.paths...), mustRoutes(t, c.routes...)
		if got := Compress(paths); fmt.Sprint(got) != fmt.Sprint(want) {
			t.Errorf("%s: compressed to %v, want %v", name, got, want)
		}
		if got, detached := Expand(rootA, want, nil); !slices.EqualFunc(got, paths, Path.Equal) || detached != nil {
			t.Errorf("%s: expanded to %v, with %v detached", name, got, detached)
		}
	}
}

func TestExpandTakesWhatRoutersSend(t *testing.T) {
	known := func(h Hop) (Path, bool) { return mustPath(t, "X,Y"), h == mustPath(t, "Y")[0] }
	for name, c := range map[string]struct {
		routes, paths []string
		detached      []int
	}{
		"routes that name the root":    {[]string{"A,B", "+A,C", "+C,D"}, []string{"B", "C", "C,D"}, nil},
		"a branch node that is later":  {[]string{"+D,E", "+C,D", "B,C"}, []string{"B,C,D,E", "B,C,D", "B,C"}, nil},
		"a loose branch node":          {[]string{"loose:B,C", "+B,D"}, []string{"loose:B,C", "loose:B,D"}, nil},
		"a branch from the known tree": {[]string{"+Z,W", "+Y,Z"}, []string{"X,Y,Z,W", "X,Y,Z"}, nil},
		"no branch node":               {[]string{"B", "+C,D", "+D,E", "+B,F"}, []string{"B", "C,D", "D,E", "B,F"}, []int{1, 2}},
		"branching from each other":    {[]string{"+C,D", "+D,C", "+"}, []string{"C,D", "D,C", ""}, []int{0, 1}},
	} {
		paths, detached := Expand(rootA, mustRoutes(t, c.routes...), known)
		if !slices.EqualFunc(paths, mustPaths(t, c.paths...), Path.Equal) || !slices.Equal(detached, c.detached) {
			t.Errorf("%s: expanded to %v, with %v detached", name, paths, detached)
		}
	}
}

func numbered(n int) Hop {
	return Address(netip.AddrFrom4([4]byte{11, byte(n >> 16), byte(n >> 8), byte(n)}))
}

// The paths include remerges, loops, labels, loose hops, repeats and empty ones.
func TestCompressThenExpandGivesTheSameTree(t *testing.T) {
	for seed := range uint64(3000) {
		r := rand.New(rand.NewPCG(seed, 0))
		paths, pool := []Path{nil}, []int{4, 12, 1 << 20}[seed%3]
		for range r.IntN(12) {
			stem := paths[r.IntN(len(paths))]
			path := slices.Clone(stem[:r.IntN(len(stem)+1)])
			for range r.IntN(4) {
				n := r.IntN(pool)
				path = append(path, []Hop{numbered(n), numbered(n), numbered(n).WithLoose(true), Label(uint32(n)), SRLabel(uint32(n))}[r.IntN(5)])
			}
			paths = append(paths, path)
		}
		if got, detached := Expand(rootA, Compress(paths), nil); !slices.EqualFunc(got, paths, Path.Equal) || detached != nil {
			t.Fatalf("seed %d: %v came back as %v, with %v detached", seed, paths, got, detached)
		}
	}
}

func BenchmarkCompressAndExpand(b *testing.B) {
	for _, leaves := range []int{1000, 100_000} {
		paths := make([]Path, leaves)
		for i := range paths {
			paths[i] = Path{numbered(i / 10_000), numbered(100 + i/1000), numbered(1000 + i/10), numbered(100_000 + i)}
		}
		b.Run(fmt.Sprint(leaves, " leaves"), func(b *testing.B) {
			for b.Loop() {
				Expand(rootA, Compress(paths), nil)
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*leaves), "ns/leaf")
		})
	}
}
