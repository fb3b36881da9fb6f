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

// A Sorter holds what rows are sorted by. New memory costs more than the sorting
// does, so it moves only the rows, keeps no texts, and can be used again. The zero value is ready.
type Sorter[Row ~uint32] struct {
	keys  []uint64
	spare []Row

	depth   int
	setText func(Row, string) // Makes a key of the text from depth on. It is kept, since each tie would allocate one.
}

// Texts calls visit with the text of each row. A text must hold no NUL.
type Texts[Row ~uint32] func(rows []Row, visit func(Row, string))

// Reset makes room for the rows up to last.
func (s *Sorter[Row]) Reset(last Row) { s.keys = slices.Grow(s.keys[:0], int(last)+1)[:last+1] }

// Set gives a row its key.
func (s *Sorter[Row]) Set(row Row, key uint64) { s.keys[row] = key }

// Sort sorts rows that have been set, by key and then by their texts, if those are not nil.
// It is stable, and uses up the keys. A text that changes meanwhile misplaces only its own row.
func (s *Sorter[Row]) Sort(rows []Row, texts Texts[Row]) {
	s.byKey(rows)
	if texts != nil {
		s.setText = func(row Row, text string) { s.keys[row] = eightBytes(text, s.depth) }
		s.eachTie(rows, func(tied []Row) { s.byText(tied, texts, 0) })
	}
}

func (s *Sorter[Row]) byKey(rows []Row) {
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
func (s *Sorter[Row]) eachTie(rows []Row, visit func([]Row)) {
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
func (s *Sorter[Row]) byText(rows []Row, texts Texts[Row], depth int) {
	s.depth = depth
	texts(rows, s.setText)
	s.byKey(rows)
	s.eachTie(rows, func(tied []Row) {
		if goesOn := byte(s.keys[tied[0]]) != 0; goesOn {
			s.byText(tied, texts, depth+8)
		}
	})
}

func eightBytes(text string, from int) uint64 {
	var key [8]byte
	copy(key[:], text[min(from, len(text)):])
	return binary.BigEndian.Uint64(key[:])
}
