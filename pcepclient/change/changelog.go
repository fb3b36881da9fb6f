package change

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"slices"
	"sync"
	"time"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/intended"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/journal"
	"github.com/pcepcon/pcepcon/pcepclient/change/internal/spec"
)

const (
	// The oldest entries leave memory past either bound. They stay on the disk.
	maxEntries        = 1000
	maxLeavesInMemory = 1 << 20
	maxJournalBytes   = 16 << 20

	// followTime is how long a late answer can still change an entry.
	followTime = time.Hour
	// upgradeTime is how long a change by the first release shows that its LSP is still wanted.
	// That release kept no note of what was removed on a router.
	upgradeTime = time.Hour
)

// record is a line of the journal. The first line of a change holds what undoing
// it takes. Later lines hold the steps that have settled, and at the end its whole entry.
type record struct {
	// Line numbers the lines of all the journal's files. The first release wrote none.
	Line   uint64      `json:"line,omitempty"`
	Entry  Entry       `json:"entry"`
	Deltas []stepDelta `json:"deltas,omitempty"`
	Groups []groupEdit `json:"groups,omitempty"`
	Marks  []markEdit  `json:"marks,omitempty"`
	// Forgets and Remembers are what the change takes out of the intended state, and puts back.
	Forgets   []*intended.LSP `json:"forgets,omitempty"`
	Remembers []*intended.LSP `json:"remembers,omitempty"`
	// Reverses is set for an undo and for a redo.
	Reverses *reversal `json:"reverses,omitempty"`
	// Settled holds new results by their steps' numbers, while other steps are still pending.
	Settled map[int]StepResult `json:"settled,omitempty"`
	// Abandoned says that the change was not carried out: no message was sent and no group was edited.
	Abandoned bool `json:"abandoned,omitempty"`

	// outdated says that the first release wrote it, more than upgradeTime before it was read.
	outdated bool
}

// stepDelta is what one of the entry's steps does to one LSP.
type stepDelta struct {
	Step int `json:"step"`
	spec.Delta
	// Ours says that we had created the LSP, so Before lacks none of its attributes.
	Ours bool `json:"ours,omitempty"`
	// OtherLSP says that what was intended under the LSP's name was about an earlier one.
	OtherLSP bool `json:"other_lsp,omitempty"`
}

func (d stepDelta) lsp() *spec.LSP { return cmp.Or(d.After, d.Before) }

func (r record) weight() int {
	weight := len(r.Entry.Steps)
	for _, delta := range r.Deltas {
		for _, l := range []*spec.LSP{delta.Before, delta.After} {
			if l != nil {
				weight += 1 + len(l.Leaves)
			}
		}
	}
	for _, want := range slices.Concat(r.Forgets, r.Remembers) {
		weight += 1 + len(want.Spec.Leaves)
	}
	return weight
}

// isEmpty reports whether the record changes nothing that could be undone.
func (r *record) isEmpty() bool {
	return len(r.Deltas)+len(r.Groups)+len(r.Marks)+len(r.Forgets)+len(r.Remembers) == 0
}

// changeLog is the journal in memory, and the intended state that follows from
// it. It follows each entry's requests in the store.
type changeLog struct {
	store    *lspview.Store
	groups   *definedGroups
	logger   *slog.Logger
	dir      string // empty if nothing is saved
	intended *intended.State

	mu                   sync.Mutex
	file                 *journal.Log[record]
	closed               bool
	lastLine, lastChange uint64
	records              []*record // by ID
	leaves               int
	// open holds, for each record, the steps whose results can still change.
	open map[*record][]int
	// lastMark is the latest that was made by hand, which is no change of the journal.
	lastMark handMark

	// saving is held while intended.json is written. savedVersion is that of the state in it.
	saving       sync.Mutex
	savedVersion uint64
}

func openChangeLog(store *lspview.Store, groups *definedGroups, config Config) (*changeLog, error) {
	l := &changeLog{store: store, groups: groups, logger: config.Logger, dir: config.StateDir, intended: intended.NewState(), open: map[*record][]int{}}
	if l.dir == "" {
		return l, nil
	}
	saved, err := l.loadIntended()
	if err != nil {
		return nil, err
	}
	if saved == nil {
		err = journal.ReadOlder(l.dir, func(line record) { l.replay(line, true) })
	}
	if err == nil {
		l.file, err = journal.Open(l.dir, maxJournalBytes, func(line record) { l.replay(line, !saved.covers(line)) })
	}
	if err != nil {
		return nil, err
	}
	if l.file.Damaged > 0 {
		l.logger.Warn("the journal has lines that cannot be read", "dir", l.dir, "lines", l.file.Damaged)
	}
	for _, r := range l.records {
		l.closeInterrupted(r)
	}
	return l, nil
}

// closeInterrupted settles a change that was under way when the speaker stopped.
func (l *changeLog) closeInterrupted(r *record) {
	was := r.Entry
	r.Entry.Steps = slices.Clone(was.Steps)
	for i := range r.Entry.Steps {
		step := &r.Entry.Steps[i]
		step.Request = 0
		if step.Result == Pending {
			step.Result, step.Detail = Unconfirmed, "the speaker stopped before it had the answer"
		}
	}
	if was.Result == Pending {
		l.settle(r, was)
	}
}

// replay takes in a line of the file. isNews says that intended.json does not cover it.
func (l *changeLog) replay(line record, isNews bool) {
	l.lastLine = max(l.lastLine, line.Line)
	r := l.find(line.Entry.ID)
	if r == nil {
		if isFirstLine := line.Settled == nil; isFirstLine && (len(l.records) == 0 || line.Entry.ID > l.records[len(l.records)-1].Entry.ID) {
			l.add(l.checked(line))
		}
		return
	}
	was := r.Entry
	switch {
	case line.Settled != nil:
		r.Entry.Steps = slices.Clone(was.Steps)
		for i, step := range line.Settled {
			if i >= 0 && i < len(was.Steps) {
				r.Entry.Steps[i] = step
			}
		}
	case len(was.Steps) == len(line.Entry.Steps):
		r.Entry, r.Abandoned = line.Entry, line.Abandoned
		r.Entry.UndoneBy = was.UndoneBy
	}
	l.linkUndone(r)
	if isNews {
		l.learn(r, was)
	}
}

// checked drops what a damaged first line holds by mistake, and adds what the first release did not write.
func (l *changeLog) checked(r record) *record {
	r.Deltas = slices.DeleteFunc(r.Deltas, func(d stepDelta) bool { return d.Step < 0 || d.Step >= len(r.Entry.Steps) || d.lsp() == nil })
	r.Groups = slices.DeleteFunc(r.Groups, groupEdit.isEmpty)
	isNil := func(want *intended.LSP) bool { return want == nil }
	r.Forgets, r.Remembers = slices.DeleteFunc(r.Forgets, isNil), slices.DeleteFunc(r.Remembers, isNil)
	if r.Line != 0 {
		return &r
	}
	r.outdated = time.Since(r.Entry.Time) > upgradeTime
	if r.Entry.Undoes != 0 {
		r.Reverses = reversalOf(cmp.Or(l.find(r.Entry.Undoes), &record{Entry: Entry{ID: r.Entry.Undoes}}))
	}
	// That release did not say which paths were typed, so any may have been, except those of a repair.
	for i, delta := range r.Deltas {
		want := l.intended.Get(delta.lsp().PCC, delta.lsp().Name)
		r.Deltas[i].Ours = want != nil && want.Created
		for j := 0; delta.After != nil && j < len(delta.After.Leaves); j++ {
			delta.After.Leaves[j].Typed = r.Entry.Steps[delta.Step].Action != Reroute
		}
	}
	return &r
}

func (l *changeLog) find(id uint64) *record {
	if i, found := slices.BinarySearchFunc(l.records, id, func(r *record, id uint64) int { return cmp.Compare(r.Entry.ID, id) }); found {
		return l.records[i]
	}
	return nil
}

func (l *changeLog) add(r *record) {
	l.records = append(l.records, r)
	l.lastChange = max(l.lastChange, r.Entry.ID)
	l.leaves += r.weight()
	for len(l.records) > maxEntries || l.leaves > maxLeavesInMemory && len(l.records) > 1 {
		l.leaves -= l.records[0].weight()
		delete(l.open, l.records[0])
		l.records = slices.Delete(l.records, 0, 1)
	}
}

func (l *changeLog) write(line record) error {
	switch {
	case l.closed:
		return errors.New("the speaker is stopping")
	case l.file == nil:
		return nil
	}
	l.lastLine++
	line.Line = l.lastLine
	return l.file.Append(line)
}

func (l *changeLog) close() error {
	_, err := l.saveIntended()
	l.mu.Lock()
	defer l.mu.Unlock()
	l.closed = true
	if l.file == nil {
		return nil
	}
	return errors.Join(err, l.file.Close())
}

// begin puts a change on the disk, before any of it is sent.
func (l *changeLog) begin(r record) (uint64, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	r.Entry.ID, r.Entry.Result, r.Entry.Summary = l.lastChange+1, Pending, "being sent"
	if err := l.write(r); err != nil {
		return 0, err
	}
	l.add(&r)
	return r.Entry.ID, nil
}

// abandon closes a change of which nothing was done after all.
func (l *changeLog) abandon(id uint64, why error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	r := l.find(id)
	r.Entry.Steps = slices.Clone(r.Entry.Steps)
	for i := range r.Entry.Steps {
		r.Entry.Steps[i].Result, r.Entry.Steps[i].Detail = Refused, "not sent"
	}
	r.Entry.Result, r.Entry.Summary, r.Abandoned = Refused, why.Error(), true
	l.save(record{Entry: r.Entry, Abandoned: true})
}

func (l *changeLog) save(line record) {
	if err := l.write(line); err != nil {
		l.logger.Error("the journal cannot be written", "change", line.Entry.ID, "error", err)
	}
}

// pendingOn returns the steps for which a router's answer is still awaited.
func (l *changeLog) pendingOn(pcc lspview.PCC) (steps []StepResult) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for r, open := range l.open {
		for _, i := range open {
			if s := r.Entry.Steps[i]; s.Result == Pending && s.PCC == pcc {
				steps = append(steps, s)
			}
		}
	}
	return steps
}

// isCreating reports whether a router has yet to answer the creation of an LSP
// of this name, or with no name of any.
func (l *changeLog) isCreating(pcc lspview.PCC, name string) bool {
	return slices.ContainsFunc(l.pendingOn(pcc), func(s StepResult) bool { return s.Action == Create && (name == "" || s.Name == name) })
}

func (l *changeLog) entry(id uint64) (Entry, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.refreshLocked()
	r := l.find(id)
	if r == nil {
		return Entry{}, errNoChange(id)
	}
	return l.shown(r), nil
}

// shown is an entry as the operator sees it: one that has been redone is not undone.
func (l *changeLog) shown(r *record) Entry {
	entry := r.Entry
	entry.UndoneBy = 0
	if last, undone := l.lastReversal(r); undone {
		entry.UndoneBy = last.Entry.ID
	}
	return entry
}

func errNoChange(id uint64) error {
	return refusef("change %d is not among the latest in the journal; list the journal to see them", id)
}

// Journal implements Operator.
func (p *Planner) Journal(_ context.Context, q JournalQuery) ([]Entry, error) {
	l := p.changes
	l.mu.Lock()
	defer l.mu.Unlock()
	l.refreshLocked()
	entries := []Entry{}
	for _, r := range slices.Backward(l.records) {
		if (q.Limit <= 0 || len(entries) < q.Limit) && (q.Name == "" || r.touches(q.Name)) {
			entries = append(entries, l.shown(r))
		}
	}
	return entries, nil
}

func (r *record) touches(name string) bool {
	return slices.ContainsFunc(r.Deltas, func(d stepDelta) bool { return d.lsp().Name == name }) ||
		slices.ContainsFunc(slices.Concat(r.Forgets, r.Remembers), func(want *intended.LSP) bool { return want.Spec.Name == name })
}
