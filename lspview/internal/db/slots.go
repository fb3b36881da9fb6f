package db

import (
	"maps"
	"slices"

	"github.com/pcepcon/pcepcon/lspview/internal/stock"
)

// Slot is a record's place in the store, from 1.
type Slot uint32

const slotsPerChunk = 1024

// slots holds the records in chunks, so that growing copies nothing and a
// record never moves.
type slots struct {
	chunks []*[slotsPerChunk]LSP
	hidden int // Slots that are neither live nor free.
	free   []Slot
	Last   Slot
	stock  stock.Stock[LSP]
	// firstBodies takes one body for each slot that is ever made, which bounds what it can waste.
	firstBodies stock.Arena
}

func (t *slots) Len() int { return int(t.Last) - len(t.free) - t.hidden }

func (t *slots) At(i Slot) *LSP { return &t.chunks[i/slotsPerChunk][i%slotsPerChunk] }

// Live returns the record in a slot, or nil if it holds none.
func (t *slots) Live(i Slot) *LSP {
	if i == 0 || i > t.Last || t.At(i).Router == nil {
		return nil
	}
	return t.At(i)
}

func (t *slots) take() *LSP {
	var i Slot
	if n := len(t.free); n > 0 {
		i, t.free = t.free[n-1], t.free[:n-1]
	} else {
		t.Last++
		i = t.Last
		if int(i/slotsPerChunk) == len(t.chunks) {
			t.chunks = append(t.chunks, (*[slotsPerChunk]LSP)(t.stock.Take(slotsPerChunk)))
		}
	}
	l := t.At(i)
	l.Slot = i
	return l
}

// hide keeps a record, but not as a live one.
func (t *slots) hide(l *LSP) {
	l.Router = nil
	t.hidden++
}

func (t *slots) unhide(i Slot, r *Router) *LSP {
	t.hidden--
	t.At(i).Router = r
	return t.At(i)
}

func (t *slots) release(l *LSP) {
	t.free = append(t.free, l.Slot)
	*l = LSP{}
}

const idsPerPage = 32

// idTable maps PLSP-IDs to slots. Routers mostly count their IDs up, so pages
// of neighbours are both smaller and faster than a map of single IDs.
type idTable struct {
	pages map[uint32]*[idsPerPage]Slot
	// The page that was last written, which a sync goes on to fill.
	latest       *[idsPerPage]Slot
	latestNumber uint32
}

func (t *idTable) page(id uint32) *[idsPerPage]Slot {
	if t.latest != nil && t.latestNumber == id/idsPerPage {
		return t.latest
	}
	return t.pages[id/idsPerPage]
}

func (t *idTable) Get(id uint32) Slot {
	if page := t.page(id); page != nil {
		return page[id%idsPerPage]
	}
	return 0
}

func (t *idTable) put(id uint32, i Slot) {
	page := t.page(id)
	if page == nil {
		page = new([idsPerPage]Slot)
		t.pages[id/idsPerPage] = page
	}
	t.latest, t.latestNumber = page, id/idsPerPage
	page[id%idsPerPage] = i
	if i == 0 && *page == [idsPerPage]Slot{} {
		delete(t.pages, id/idsPerPage)
		t.latest = nil
	}
}

// AppendOrdered appends the slots in the order of their PLSP-IDs.
func (t *idTable) AppendOrdered(all []Slot) []Slot {
	all = slices.Grow(all, len(t.pages)*idsPerPage)
	for _, page := range slices.Sorted(maps.Keys(t.pages)) {
		for _, i := range t.pages[page] {
			if i != 0 {
				all = append(all, i)
			}
		}
	}
	return all
}
