package lspview

import (
	"cmp"
	"context"
	"slices"
	"sort"
	"strconv"
	"sync"
)

func (s *Store) messageRow(m logged, withRaw bool) Message {
	raw, subjects := m.contents()
	var standard []byte
	if m.renumbered {
		raw, standard = raw[:len(raw)/2], raw[len(raw)/2:]
	}
	row := Message{ID: m.id(), At: m.at.time(), PCC: m.feed.pcc, Node: m.feed.router.nodeName, Sent: m.sent,
		Type: m.kind, Name: m.kind.String(), Length: len(raw), LSP: m.lsp, Note: m.note, Bad: m.bad,
		RemoteAddr: m.feed.remote, LocalAddr: m.feed.local}
	if len(subjects) > 0 {
		row.Subjects = slices.Clone(subjects)
	}
	if withRaw {
		row.Raw, row.Standard = slices.Clone(raw), slices.Clone(standard)
	}
	return row
}

// scanLog visits the messages from one ID on, a batch at a time under the lock.
func (s *Store) scanLog(ctx context.Context, from MessageID, visit func(logged)) error {
	var end MessageID
	s.locked(func() { end = s.log.next })
	for from < end && ctx.Err() == nil {
		s.locked(func() {
			m, ok := s.log.find(max(from, s.log.first()))
			if from = end; !ok {
				return
			}
			for ; m.index < len(m.chunk.entries) && m.id() < end; m.index++ {
				m.logEntry = &m.chunk.entries[m.index]
				visit(m)
			}
			from = m.id()
		})
	}
	return ctx.Err()
}

func (s *Store) Message(ctx context.Context, id MessageID) (Message, error) {
	var (
		row  Message
		feed *Feed
	)
	s.locked(func() {
		if m, ok := s.log.find(id); ok {
			row, feed = s.messageRow(m, true), m.feed
		}
	})
	if feed == nil {
		return row, ErrNotFound.with("message %d is not in the log, which keeps only the latest", id)
	}
	srpIDs, requestIDs := map[uint32]bool{}, map[uint32]bool{}
	for _, subject := range row.Subjects {
		srpIDs[subject.SRPID], requestIDs[subject.RequestID] = subject.SRPID != 0, subject.RequestID != 0
	}
	related := func(s Subject) bool { return srpIDs[s.SRPID] || requestIDs[s.RequestID] }
	if !slices.ContainsFunc(row.Subjects, related) {
		return row, nil
	}
	err := s.scanLog(ctx, 0, func(m logged) {
		if m.feed == feed && m.id() != id && len(row.Related) < maxRequestMessages && m.about(related) {
			row.Related = append(row.Related, m.id())
		}
	})
	return row, err
}

// logSearch is the result of the latest filter, which only new messages can add to.
type logSearch struct {
	filter string
	lsp    Key

	mu      sync.Mutex  // Taken before the store's.
	settled []MessageID // Only appended to, so that readers can share it.
	next    MessageID   // The first message that is not yet settled.
}

// logMatches are the messages that pass a filter, in order.
type logMatches struct{ settled, recent []MessageID }

func (m logMatches) len() int { return len(m.settled) + len(m.recent) }

func (m logMatches) at(i int) MessageID {
	if i < len(m.settled) {
		return m.settled[i]
	}
	return m.recent[i-len(m.settled)]
}

// index returns the position of a message, or -1.
func (m logMatches) index(id MessageID) int {
	if i, found := sort.Find(m.len(), func(i int) int { return cmp.Compare(id, m.at(i)) }); found {
		return i
	}
	return -1
}

func (s *Store) searchLog(ctx context.Context, q MessagesQuery, test func(logged) bool) (logMatches, error) {
	// A message gets its name and its flag just after it is logged.
	const unsettled = 1024
	var search *logSearch
	var first, recentFrom MessageID
	s.locked(func() {
		if search = s.caches.log; search == nil || search.filter != q.Filter || search.lsp != q.LSP {
			search = &logSearch{filter: q.Filter, lsp: q.LSP}
			s.caches.log = search
		}
		first, recentFrom = s.log.first(), s.log.next-min(s.log.next, unsettled)
	})
	search.mu.Lock()
	defer search.mu.Unlock()
	gone, _ := slices.BinarySearch(search.settled, first)
	found := logMatches{settled: search.settled[gone:]}
	err := s.scanLog(ctx, search.next, func(m logged) {
		switch {
		case !test(m):
		case m.id() < recentFrom:
			found.settled = append(found.settled, m.id())
		default:
			found.recent = append(found.recent, m.id())
		}
	})
	if err == nil {
		search.settled, search.next = found.settled, max(search.next, recentFrom)
	}
	return found, err
}

func (s *Store) Messages(ctx context.Context, q MessagesQuery) (Page[Message], error) {
	test, err := s.messageTest(q)
	if err != nil {
		return Page[Message]{}, err
	}
	_, reversed, err := chooseSort(SortKeys(ListMessages), q.Sort)
	if err != nil {
		return Page[Message]{}, err
	}
	var matched logMatches
	if test != nil {
		if matched, err = s.searchLog(ctx, q, test); err != nil {
			return Page[Message]{}, err
		}
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	first, total := s.log.first(), int(s.log.next-s.log.first())
	anchor, _ := strconv.ParseUint(q.Anchor, 10, 64)
	count, at, idAt := total, int(MessageID(anchor)-first), func(i int) MessageID { return first + MessageID(i) }
	if test != nil {
		count, at, idAt = matched.len(), matched.index(MessageID(anchor)), matched.at
	}
	page, positions := window[Message](q.Window, count, total, at, reversed)
	for i := range positions {
		if m, ok := s.log.find(idAt(i)); ok {
			page.Rows = append(page.Rows, s.messageRow(m, q.Raw))
		}
	}
	return page, nil
}

func (s *Store) messageTest(q MessagesQuery) (func(logged) bool, error) {
	test, err := compile(messageSchema, q.Filter)
	if err != nil || q.LSP == (Key{}) {
		return test, err
	}
	var name string
	s.locked(func() {
		if l := s.lspAt(q.LSP); l != nil {
			name = l.name
		}
	})
	return func(m logged) bool {
		// The name finds its creation, and its messages of earlier sessions.
		ours := m.feed.pcc == q.LSP.PCC && (q.LSP.PLSPID == 0 || name != "" && m.lsp == name ||
			(name == "" || m.feed == m.feed.router.feed) && m.about(func(s Subject) bool { return s.PLSPID == q.LSP.PLSPID }))
		return ours && (test == nil || test(m))
	}, nil
}
