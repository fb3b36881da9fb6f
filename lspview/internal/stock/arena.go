package stock

import "slices"

const (
	arenaChunk = 64 << 10
	mostCopied = 256 // A longer value gets memory of its own.
)

// Arena packs small values into stocked chunks. A chunk is freed only with the last
// of its values, so the caller must bound how many it ever copies in.
type Arena struct {
	free  []byte
	stock Stock[byte]
}

// Clone returns a copy of value.
func (a *Arena) Clone(value []byte) []byte {
	if len(value) > mostCopied {
		return slices.Clone(value)
	}
	if len(value) > len(a.free) {
		a.free = a.stock.Take(arenaChunk)
	}
	size := copy(a.free, value)
	copied := a.free[:size:size]
	a.free = a.free[size:]
	return copied
}
