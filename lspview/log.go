package lspview

import (
	"bytes"
	"cmp"
	"slices"
	"time"
)

// What a logged message costs beside its bytes: itself, each of its subjects,
// and the connection that it keeps in memory, which is charged to the first.
const entrySize, subjectSize, feedSize = 64, 12, 1024

// minShared is the size from which a message is worth a chunk of its own, to save a copy.
const minShared = 8 << 10

// logEntry is a logged message. Its bytes and subjects are in its chunk.
type logEntry struct {
	at            stamp
	feed          *Feed
	lsp, note     string
	raw, subjects uint32 // Where they start; they end where the next entry's do.
	kind          MessageType
	sent, bad     bool
	renumbered    bool // Its bytes are followed by a copy with the standard numbers.
}

// logChunk is a run of messages. The log gives up a whole chunk at a time and
// reuses its memory, so logging allocates nothing once the log is full.
type logChunk struct {
	first    MessageID
	entries  []logEntry
	raw      []byte
	subjects []Subject
	size     int
	shared   bool // It is one message, whose bytes someone else may hold too.
}

// logged is an entry with its place.
type logged struct {
	*logEntry
	chunk *logChunk
	index int
}

func (m logged) id() MessageID { return m.chunk.first + MessageID(m.index) }

func (m logged) contents() ([]byte, []Subject) {
	raw, subjects := m.chunk.raw, m.chunk.subjects
	if next := m.index + 1; next < len(m.chunk.entries) {
		raw, subjects = raw[:m.chunk.entries[next].raw], subjects[:m.chunk.entries[next].subjects]
	}
	return raw[m.raw:], subjects[m.subjects:]
}

func (m logged) about(test func(Subject) bool) bool {
	_, subjects := m.contents()
	return slices.ContainsFunc(subjects, test)
}

type messageLog struct {
	budget int
	size   int
	chunks []*logChunk
	next   MessageID

	entries  stock[logEntry]
	raw      stock[byte]
	subjects stock[Subject]
}

func (g *messageLog) first() MessageID {
	if len(g.chunks) == 0 {
		return g.next
	}
	return g.chunks[0].first
}

func (g *messageLog) find(id MessageID) (logged, bool) {
	if id < g.first() || id >= g.next {
		return logged{}, false
	}
	i := len(g.chunks) - 1
	if id < g.chunks[i].first {
		i, _ = slices.BinarySearchFunc(g.chunks, id+1, func(c *logChunk, id MessageID) int { return cmp.Compare(c.first, id) })
		i--
	}
	c := g.chunks[i]
	return logged{&c.entries[id-c.first], c, int(id - c.first)}, true
}

func (g *messageLog) chunkSize() int { return min(g.budget/8, 256<<10) }

// makeRoom gives up the oldest chunks until size more bytes fit. It returns
// one of them, emptied, if any has memory that can be used again.
func (g *messageLog) makeRoom(size int) (emptied *logChunk) {
	for len(g.chunks) > 0 && g.size+size > g.budget {
		c := g.chunks[0]
		g.chunks = slices.Delete(g.chunks, 0, 1)
		if g.size -= c.size; !c.shared {
			clear(c.entries)
			*c = logChunk{entries: c.entries[:0], raw: c.raw[:0], subjects: c.subjects[:0]}
			emptied = c
		}
	}
	return emptied
}

func (g *messageLog) begin(c *logChunk) *logChunk {
	c.first, g.chunks = g.next, append(g.chunks, c)
	return c
}

// chunkFor returns the chunk in which to put size more bytes.
func (g *messageLog) chunkFor(size int) *logChunk {
	if len(g.chunks) == 0 {
		return g.begin(&logChunk{})
	}
	last := g.chunks[len(g.chunks)-1]
	if last.shared { // Another such is likely to follow soon, so this one starts small.
		g.makeRoom(max(size, g.chunkSize()))
		return g.begin(&logChunk{})
	}
	if last.size+size <= g.chunkSize() {
		return last
	}
	// The next is likely to fill much as the last did.
	roomy := func(n int) int { return (n + n/64 + 63) &^ 63 }
	entries, raw, subjects := roomy(len(last.entries)), roomy(len(last.raw)), roomy(len(last.subjects))
	c := g.makeRoom(max(size, g.chunkSize()))
	if c == nil {
		c = &logChunk{entries: g.entries.take(entries)[:0], raw: g.raw.take(raw)[:0], subjects: g.subjects.take(subjects)[:0]}
	}
	return g.begin(c)
}

func (g *messageLog) add(e logEntry, t *Traffic) MessageID {
	var standard []byte
	if e.renumbered = len(t.Standard) == len(t.Raw) && !bytes.Equal(t.Standard, t.Raw); e.renumbered {
		standard = t.Standard
	}
	size := entrySize + len(t.Raw) + len(standard) + len(e.note) + subjectSize*len(t.Subjects)
	if e.feed.lastMessage == 0 {
		size += feedSize
	}
	var c *logChunk
	if t.Lasting && !e.renumbered && len(t.Raw) >= minShared {
		g.makeRoom(size)
		c = g.begin(&logChunk{raw: t.Raw, shared: true})
	} else {
		c = g.chunkFor(size)
		e.raw, c.raw = uint32(len(c.raw)), append(append(c.raw, t.Raw...), standard...)
	}
	e.subjects = uint32(len(c.subjects))
	c.entries, c.subjects = append(c.entries, e), append(c.subjects, t.Subjects...)
	c.size += size
	g.size += size
	g.next++
	return g.next - 1
}

// name labels a report with its LSP, which may be gone when the log is read.
func (g *messageLog) name(id MessageID, l *record) {
	if m, ok := g.find(id); ok && m.lsp == "" {
		m.lsp = l.name
	}
}

// Log adds a message to the log and to the session's counters.
func (f *Feed) Log(t *Traffic) MessageID {
	s := f.store
	e := logEntry{at: stampOf(t.At), feed: f, note: clip(Inert(t.Note)), sent: t.Sent, bad: t.Bad}
	if len(t.Raw) > 1 {
		e.kind = MessageType(t.Raw[1])
	}
	s.lockAt(t.At)
	defer s.unlockChanged()
	if e.kind != msgReport || t.Fragment {
		e.lsp = f.noteSubjects(t, s.log.next)
	}
	f.countMessage(e.kind, t)
	f.lastMessage = s.log.add(e, t)
	if e.kind == msgOpen && len(f.opens) < maxEvidence {
		f.opens = append(f.opens, f.lastMessage)
	}
	if t.NoPath && t.Sent {
		f.noPaths = noPaths{f.noPaths.count + 1, f.lastMessage, t.At}
	}
	return f.lastMessage
}

// noteSubjects lists a sent message with its request, and returns the name of its LSP.
func (f *Feed) noteSubjects(t *Traffic, id MessageID) (name string) {
	if f.state != SessionUp {
		return ""
	}
	for _, subject := range t.Subjects {
		if l := f.store.lsps.live(f.router.ids.get(subject.PLSPID)); l != nil {
			name = cmp.Or(name, l.name)
		}
		if req := f.router.requests[subject.SRPID]; req != nil && subject.SRPID != 0 {
			if name = cmp.Or(name, req.Name); t.Sent {
				req.addMessage(id)
			}
		}
	}
	return name
}

func (f *Feed) countMessage(kind MessageType, t *Traffic) {
	counts := &f.messages[0]
	if int(kind) < len(f.messages) {
		counts = &f.messages[kind]
	}
	if t.Sent {
		counts.sent++
	} else {
		counts.received++
	}
	if t.Fragment {
		f.p2mp.Fragments++
	}
	if !t.P2MP || t.Fragment { // A fragmented message counts once, by its last piece.
		return
	}
	switch kind {
	case msgReport:
		f.p2mp.Reports++
	case msgUpdate:
		f.p2mp.Updates++
	case msgInitiate:
		f.p2mp.Initiates++
	case msgRequest:
		f.p2mp.Requests++
	case msgReply:
		f.p2mp.Replies++
	}
}

// Flag marks a logged message as bad, and adds to its note.
func (f *Feed) Flag(id MessageID, note string) {
	s := f.store
	defer s.write(time.Time{})()
	m, ok := s.log.find(id)
	if !ok {
		return
	}
	if m.note != "" {
		note = m.note + "; " + note
	}
	note = clip(Inert(note))
	m.chunk.size += len(note) - len(m.note)
	s.log.size += len(note) - len(m.note)
	m.note, m.bad = note, true
}
