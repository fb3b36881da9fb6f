// Package radix sorts a million rows by a number and a text several times
// faster than comparing them would.
package radix

import (
	"cmp"
	"encoding/binary"
	"slices"
)

// Item is a row to be sorted.
type Item struct {
	Key   uint64
	Index uint32 // Of its text.
	Value uint32
}

// Below this many items the counting costs more than comparing does.
const few = 48

// Sort sorts items by key, and those with equal keys by their texts, which may
// be nil and must hold no NUL. It is stable, and overwrites the keys.
func Sort(items []Item, texts []string) {
	s := sorter{texts: texts}
	s.byKey(items)
	if texts != nil {
		eachTie(items, func(tied []Item) { s.byText(tied, 0) })
	}
}

type sorter struct {
	texts []string
	spare []Item
}

func (s *sorter) byKey(items []Item) {
	if len(items) < few {
		slices.SortStableFunc(items, func(a, b Item) int { return cmp.Compare(a.Key, b.Key) })
		return
	}
	var varying uint64
	sorted := true
	for i := 1; i < len(items); i++ {
		varying |= items[i].Key ^ items[0].Key
		sorted = sorted && items[i-1].Key <= items[i].Key
	}
	if sorted {
		return
	}
	s.spare = slices.Grow(s.spare, len(items))
	from, to := items, s.spare[:len(items)]
	for shift := 0; shift < 64; shift += 8 {
		if byte(varying>>shift) != 0 {
			distribute(from, to, shift)
			from, to = to, from
		}
	}
	copy(items, from)
}

// distribute copies from into to, in the order of one byte of the key.
func distribute(from, to []Item, shift int) {
	var next [256]int
	for _, item := range from {
		next[byte(item.Key>>shift)]++
	}
	start := 0
	for b, count := range next {
		next[b], start = start, start+count
	}
	for _, item := range from {
		b := byte(item.Key >> shift)
		to[next[b]] = item
		next[b]++
	}
}

// eachTie visits the runs of two or more items with one key.
func eachTie(items []Item, visit func([]Item)) {
	for len(items) > 0 {
		n := 1
		for n < len(items) && items[n].Key == items[0].Key {
			n++
		}
		if n > 1 {
			visit(items[:n])
		}
		items = items[n:]
	}
}

// byText sorts items whose texts agree up to depth, eight bytes at a time.
func (s *sorter) byText(items []Item, depth int) {
	for i := range items {
		items[i].Key = eightBytes(s.texts[items[i].Index], depth)
	}
	s.byKey(items)
	eachTie(items, func(tied []Item) {
		if goesOn := byte(tied[0].Key) != 0; goesOn {
			s.byText(tied, depth+8)
		}
	})
}

func eightBytes(text string, from int) uint64 {
	var key [8]byte
	copy(key[:], text[min(from, len(text)):])
	return binary.BigEndian.Uint64(key[:])
}
