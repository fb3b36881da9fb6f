// Package radix sorts a million rows by a number or a string several times
// faster than comparing them would. Both sorts are stable.
package radix

import (
	"cmp"
	"slices"
)

// Item is a row's key with its position before sorting.
type Item struct {
	Key   uint64
	Index uint32
}

// Below this many items the counting costs more than comparing does.
const few = 48

// Sort sorts items by key.
func Sort(items []Item) { sortByKey(items, make([]Item, len(items))) }

func sortByKey(items, spare []Item) {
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
	from, to := items, spare[:len(items)]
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

// SortStrings sorts items by texts[Index], overwriting their keys. The texts
// must hold no NUL.
func SortStrings(items []Item, texts []string) {
	sortFrom(items, make([]Item, len(items)), texts, 0)
}

// sortFrom sorts texts that agree up to depth, eight bytes at a time.
func sortFrom(items, spare []Item, texts []string, depth int) {
	for i := range items {
		items[i].Key = eightBytes(texts[items[i].Index], depth)
	}
	sortByKey(items, spare)
	for len(items) > 0 {
		tied := 1
		for tied < len(items) && items[tied].Key == items[0].Key {
			tied++
		}
		if goesOn := byte(items[0].Key) != 0; tied > 1 && goesOn {
			sortFrom(items[:tied], spare, texts, depth+8)
		}
		items = items[tied:]
	}
}

func eightBytes(text string, from int) (key uint64) {
	for i := from; i < from+8; i++ {
		key <<= 8
		if i < len(text) {
			key |= uint64(text[i])
		}
	}
	return key
}
