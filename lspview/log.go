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

// chunkFor returns the chunk in which to put size more bytes.
func (g *messageLog) chunkFor(size int) *logChunk {
	chunkSize := min(g.budget/8, 256<<10)
	if n := len(g.chunks); n > 0 && g.chunks[n-1].size+size <= chunkSize {
		return g.chunks[n-1]
	}
	var c *logChunk
	for len(g.chunks) > 0 && g.size+max(size, chunkSize) > g.budget {
		c = g.chunks[0]
		g.chunks = slices.Delete(g.chunks, 0, 1)
		g.size -= c.size
	}
	switch {
	case c != nil:
		clear(c.entries)
		*c = logChunk{entries: c.entries[:0], raw: c.raw[:0], subjects: c.subjects[:0]}
	case len(g.chunks) > 0: // The next is likely to fill as the last did.
		last := g.chunks[len(g.chunks)-1]
		c = &logChunk{entries: slices.Grow([]logEntry(nil), len(last.entries)), raw: slices.Grow([]byte(nil), len(last.raw)),
			subjects: slices.Grow([]Subject(nil), len(last.subjects))}
	default:
		c = &logChunk{}
	}
	c.first, g.chunks = g.next, append(g.chunks, c)
	return c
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
	c := g.chunkFor(size)
	e.raw, e.subjects = uint32(len(c.raw)), uint32(len(c.subjects))
	c.entries, c.raw, c.subjects = append(c.entries, e), append(append(c.raw, t.Raw...), standard...), append(c.subjects, t.Subjects...)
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
