// Package radix sorts a million rows by a number and a text several times
// faster than comparing them would.
package radix

import (
	"cmp"
	"encoding/binary"
	"slices"
)

// Below this many rows the counting costs more than comparing does.
const few = 48

// Sort sorts rows, which are indexes into keys and texts, by key and then by
// text. Texts may be nil and must hold no NUL. It is stable, and overwrites the keys.
func Sort[Row ~uint32](rows []Row, keys []uint64, texts []string) {
	s := sorter[Row]{keys: keys, texts: texts}
	s.byKey(rows)
	if texts != nil {
		s.eachTie(rows, func(tied []Row) { s.byText(tied, 0) })
	}
}

// sorter moves only the rows: on a first sort, new memory costs more than the work.
type sorter[Row ~uint32] struct {
	keys  []uint64
	texts []string
	spare []Row
}

func (s *sorter[Row]) byKey(rows []Row) {
	keys := s.keys
	if len(rows) < few {
		slices.SortStableFunc(rows, func(a, b Row) int { return cmp.Compare(keys[a], keys[b]) })
		return
	}
	var varying uint64
	sorted, previous := true, keys[rows[0]]
	for _, row := range rows {
		varying |= keys[row] ^ previous
		sorted, previous = sorted && previous <= keys[row], keys[row]
	}
	if sorted {
		return
	}
	s.spare = slices.Grow(s.spare, len(rows))
	from, to := rows, s.spare[:len(rows)]
	for shift := 0; shift < 64; shift += 8 {
		if byte(varying>>shift) != 0 {
			distribute(from, to, keys, shift)
			from, to = to, from
		}
	}
	copy(rows, from)
}

// distribute copies from into to, in the order of one byte of the key.
func distribute[Row ~uint32](from, to []Row, keys []uint64, shift int) {
	var next [256]int
	for _, row := range from {
		next[byte(keys[row]>>shift)]++
	}
	start := 0
	for b, count := range next {
		next[b], start = start, start+count
	}
	for _, row := range from {
		b := byte(keys[row] >> shift)
		to[next[b]] = row
		next[b]++
	}
}

// eachTie visits the runs of two or more rows with one key.
func (s *sorter[Row]) eachTie(rows []Row, visit func([]Row)) {
	for len(rows) > 0 {
		n, key := 1, s.keys[rows[0]]
		for n < len(rows) && s.keys[rows[n]] == key {
			n++
		}
		if n > 1 {
			visit(rows[:n])
		}
		rows = rows[n:]
	}
}

// byText sorts rows whose texts agree up to depth, eight bytes at a time.
func (s *sorter[Row]) byText(rows []Row, depth int) {
	for _, row := range rows {
		s.keys[row] = eightBytes(s.texts[row], depth)
	}
	s.byKey(rows)
	s.eachTie(rows, func(tied []Row) {
		if goesOn := byte(s.keys[tied[0]]) != 0; goesOn {
			s.byText(tied, depth+8)
		}
	})
}

func eightBytes(text string, from int) uint64 {
	var key [8]byte
	copy(key[:], text[min(from, len(text)):])
	return binary.BigEndian.Uint64(key[:])
}
