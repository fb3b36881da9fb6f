package form

import (
	"context"
	"net/netip"
	"slices"
	"strings"

	"github.com/pcepcon/pcepcon/lspview"
)

// lastHop says whether the word being typed is a hop, and gives the hop before it,
// which for the first of a path is "".
func lastHop(text string) (before string, isHop bool) {
	leaf := text[strings.LastIndexAny(text, " ;")+1:]
	_, path, isHop := strings.Cut(leaf, "=")
	if hops := strings.Split(path, ","); len(hops) > 1 {
		before = hops[len(hops)-2]
	}
	return before, isHop
}

// completing has a field of leaves offer some names for a leaf. For a hop it offers
// the nodes that a link leads to, or any once something else is being typed.
func completing(f *field, k *known, root netip.Addr, leaves func() []string) *field {
	f.choices = func() []string {
		before, isHop := lastHop(f.text)
		if !isHop {
			return leaves()
		}
		if before == "" && root.IsValid() {
			before = k.name(root)
		}
		if next := k.neighbours[strings.ToLower(before)]; len(startingWith(f.lastWord(), next)) > 0 {
			return next
		}
		return k.nodeNames
	}
	return f
}

func (k *known) loadNeighbours(ctx context.Context, r lspview.Reader) {
	page, _ := r.Links(ctx, lspview.Window{}) // without them every node is offered
	k.neighbours = map[string][]string{}
	for _, l := range page.Rows {
		a, b := asWord(l.A), asWord(l.B)
		k.neighbours[strings.ToLower(a)] = append(k.neighbours[strings.ToLower(a)], b)
		k.neighbours[strings.ToLower(b)] = append(k.neighbours[strings.ToLower(b)], a)
	}
	for node, next := range k.neighbours {
		slices.Sort(next)
		k.neighbours[node] = slices.Compact(next)
	}
}
