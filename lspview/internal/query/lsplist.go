package query

import (
	"context"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"

	"github.com/pcepcon/pcepcon/lspview/internal/db"
	"github.com/pcepcon/pcepcon/lspview/internal/model"
)

// This file cuts windows from the orders of the LSPs.

// rowsPerLock is how many rows are made before writers are let in.
const rowsPerLock = db.LockBatch / 8

// lspWindow is the LSPs in a window, before their rows are made.
type lspWindow struct {
	page  model.Page[model.LSP] // Without rows.
	slots []db.Slot
	order *order
}

func (rd *Reader) LSPs(ctx context.Context, w model.Window) (model.Page[model.LSP], error) {
	chosen, err := rd.chooseLSPs(ctx, w)
	if err != nil {
		return chosen.page, err
	}
	page := chosen.page
	page.Rows = make([]model.LSP, 0, len(chosen.slots))
	for batch := range slices.Chunk(chosen.slots, rowsPerLock) {
		if err := ctx.Err(); err != nil {
			return page, err
		}
		page.Rows = rd.appendRows(page.Rows, batch, func(*db.LSP) bool { return true })
	}
	return page, nil
}

// EachRow visits the rows of a window in batches, outside the lock.
func (rd *Reader) EachRow(ctx context.Context, w model.Window, visit func([]model.LSP) error) error {
	// A slot may pass to another LSP before its turn comes. The low bits of their times of creation tell them apart.
	var created []uint32
	rd.db.Locked(func() { created = make([]uint32, rd.db.LSPs.Last+1) })
	if err := rd.db.Scan(ctx, func(l *db.LSP) {
		if int(l.Slot) < len(created) {
			created[l.Slot] = uint32(l.Created)
		}
	}); err != nil {
		return err
	}
	chosen, err := rd.chooseLSPs(ctx, w)
	if err != nil {
		return err
	}
	stillBelongs := func(l *db.LSP) bool {
		_, passes := rd.accepts(chosen.order, l.Slot)
		return passes && int(l.Slot) < len(created) && created[l.Slot] == uint32(l.Created)
	}
	rows := make([]model.LSP, 0, rowsPerLock)
	for batch := range slices.Chunk(chosen.slots, rowsPerLock) {
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := visit(rd.appendRows(rows, batch, stillBelongs)); err != nil {
			return err
		}
	}
	return nil
}

func (rd *Reader) appendRows(rows []model.LSP, slots []db.Slot, wanted func(*db.LSP) bool) []model.LSP {
	defer rd.db.Lock()()
	for _, slot := range slots {
		if l := rd.db.LSPs.Live(slot); l != nil && wanted(l) {
			rows = append(rows, model.LSP{})
			rd.fillRow(&rows[len(rows)-1], l)
		}
	}
	return rows
}

func (rd *Reader) chooseLSPs(ctx context.Context, w model.Window) (lspWindow, error) {
	passes, err := Compile(lspSchema, w.Filter)
	if err != nil {
		return lspWindow{}, err
	}
	by, reversed, err := chooseSort(ListVocabulary(model.ListLSPs).SortKeys, w.Sort)
	if err != nil {
		return lspWindow{}, err
	}
	var o *order
	var isNew bool
	rd.db.Locked(func() { o, isNew = rd.useOrder(w.Filter, passes, lspSorts[by]) })
	isFirstScreen := w == model.Window{Sort: w.Sort, Limit: w.Limit, NoWait: true} && w.Limit > 0 && w.Limit <= maxPicked
	if isNew && isFirstScreen && !reversed && rd.Edition().IsLarge() {
		defer rd.refreshAside(o)
		return rd.pickFirst(ctx, o, w.Limit)
	}

	o.mu.Lock()
	defer o.mu.Unlock()
	if err := rd.refresh(ctx, o); err != nil {
		return lspWindow{}, err
	}
	var anchor db.Slot
	var total int
	rd.db.Locked(func() {
		if l := rd.db.LSPAt(keyOfRow(w.Anchor)); l != nil {
			anchor = l.Slot
		}
		total = max(rd.db.LSPs.Len(), len(o.slots))
	})
	at := -1
	if anchor != 0 {
		at = slices.Index(o.slots, anchor)
	}
	page, positions := Window[db.Slot](w, len(o.slots), total, at, reversed)
	for i := range positions {
		page.Rows = append(page.Rows, o.slots[i])
	}
	return lspWindow{model.Page[model.LSP]{Offset: page.Offset, Anchor: page.Anchor, Matched: page.Matched, Total: total}, page.Rows, o}, nil
}

// maxPicked is the most rows for which picking is quicker than sorting.
const maxPicked = 1000

// pickFirst finds the first LSPs of an order that has no filter, in one pass and with no sort.
func (rd *Reader) pickFirst(ctx context.Context, o *order, limit int) (lspWindow, error) {
	var last db.Slot
	rd.db.Locked(func() { last = rd.db.LSPs.Last })
	first, count := make([]sortKey, 0, limit+1), 0
	// With the blocks in random order, few LSPs displace one of the first, in whatever order they were reported.
	blocks := rand.Perm(int(last)/db.LockBatch + 1)
	err := rd.db.InBatches(ctx, len(blocks), func(i int) int {
		for offset := range db.LockBatch {
			l, ok := rd.accepts(o, db.Slot(blocks[i]*db.LockBatch+offset))
			if !ok {
				continue
			}
			count++
			if len(first) == limit && first[limit-1].isBefore(o.by.key(l)) {
				continue
			}
			if key := o.by.keyOf(l); len(first) < limit || key.compare(first[limit-1]) < 0 {
				at, _ := slices.BinarySearchFunc(first, key, sortKey.compare)
				first = slices.Insert(first, at, key)[:min(len(first)+1, limit)]
			}
		}
		return db.LockBatch
	})
	chosen := lspWindow{page: model.Page[model.LSP]{Anchor: -1, Matched: count, Total: count}, order: o}
	for _, key := range first {
		chosen.slots = append(chosen.slots, key.slot)
	}
	return chosen, err
}

// refreshAside has an order ready by the time that the cursor leaves the first screen.
func (rd *Reader) refreshAside(o *order) {
	go func() {
		o.mu.Lock()
		defer o.mu.Unlock()
		_ = rd.refresh(context.Background(), o) // Only the end of its context makes it fail.
	}()
}

func keyOfRow(id string) model.Key {
	at := strings.LastIndexByte(id, '#')
	plspID, _ := strconv.ParseUint(id[at+1:], 10, 32)
	return model.Key{PCC: model.PCC(id[:max(at, 0)]), PLSPID: uint32(plspID)}
}
