package hexdump

import (
	"bytes"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/pcepcon/pcepcon/tree/textfile"
)

// An offset is the number that starts a line of a dump.
type offset struct {
	digits string
	word   int // its index; above 0 after a log's prefix
	colon  bool
}

// offsetAt reads word i as an offset.
func (l line) offsetAt(i int) (offset, bool) {
	text, colon := strings.CutSuffix(l.word(i), ":")
	digits, _ := cut0x(text)
	return offset{digits, i, colon}, allHex(digits) && len(digits) <= 16
}

func (o offset) isZero() bool { return strings.Trim(o.digits, "0") == "" }

func (o offset) looksLike(other offset) bool {
	return len(o.digits) == len(other.digits) && o.colon == other.colon && o.word == other.word
}

// findOffset returns the line's offset: one that stands apart from the bytes after it, or is written like the last.
func (l line) findOffset(last offset) (offset, bool) {
	for i := 0; i+1 < len(l.words); i++ {
		o, ok := l.offsetAt(i)
		group := len(l.words[i+1].digits)
		if !ok || group == 0 || l.runAt(i+1).len() == 1 && i > 0 && !o.colon && !o.looksLike(last) {
			continue
		}
		widerGap := gap(l.after(i+1)) > 1 && (i+2 == len(l.words) || gap(l.after(i+2)) < gap(l.after(i+1)))
		switch {
		case o.looksLike(last), o.colon && (len(o.digits) > 2 || i == 0):
			return o, true
		case i > 0 && (last.digits != "" || !o.isZero() || !strings.ContainsAny(l.word(i-1)+l.separator(i), ":]>|")):
		case len(o.digits) >= 4 && (len(o.digits) > group || len(o.digits)%2 == 1 || widerGap):
			return o, true
		}
		if i == 0 && l.words[0].digits != "" && l.runAt(0).len() > 3 {
			break // these are bytes from the start
		}
	}
	return offset{}, false
}

// hasOffsets decides whether the paste is a dump. A number before the bytes could also be a
// process ID, or more bytes. So it must look the part on some line, or count the bytes between two.
func hasOffsets(lines []string) bool {
	var last offset
	lastSize, afterBytes := 0, false
	for _, text := range lines {
		l := split(text)
		o, ok := l.findOffset(offset{})
		if startsComment(text) {
			continue
		}
		if !ok {
			afterBytes = afterBytes || len(l.words) > 0 && l.runAt(0).len() == len(l.words) && string(l.bytes(l.runAt(0), false)) != ruler
			continue
		}
		r, _ := l.withoutTextColumn(l.runAt(o.word+1), false)
		_, mirrored := l.mirroredRun(r, false)
		small := o.isZero() || o.word == 0 && strings.HasPrefix(o.digits, "00") && r.len() > 3
		if o.word == 0 && (o.colon || mirrored) || small && (o.colon || last.digits == "" && !afterBytes) {
			return true
		}
		for _, base := range []int{16, 10} {
			from, errFrom := strconv.ParseUint(last.digits, base, 64)
			to, errTo := strconv.ParseUint(o.digits, base, 64)
			if errFrom == nil && errTo == nil && to-from == uint64(lastSize) {
				return true
			}
		}
		last, lastSize = o, l.size(r)
	}
	return false
}

// A row is a line that belongs to a dump.
type row struct {
	number int
	offset string // empty for bytes that stand alone between dumps
	indent int
	bytes  []byte // none on the last line of hexdump and od, which gives the total
	group  int    // the bytes in a word
	// repeats says that a * stands above it, and apart that some line outside any dump does.
	repeats, apart bool
}

// readDumps reads a paste whose lines have offsets.
func readDumps(lines []string) (paste Paste, err error) {
	var s rowScanner
	for i, text := range lines {
		if err := s.scan(i+1, split(text)); err != nil {
			return paste, &textfile.Error{Line: i + 1, Err: err}
		}
	}
	if s.repeats {
		return paste, errors.New("the dump ends with a *, which stands for repeated lines; paste the offset on the next line too")
	}
	// All offsets are in one base. If none fits, the mistake is where the best one fails.
	bases := []int{16, 10}
	if s.mayBeOctal && s.rows[0].group == 2 { // plain hexdump, or od -x
		bases = []int{16, 8, 10}
	} else if s.mayBeOctal {
		bases = []int{8, 10, 16}
	}
	var mistake *textfile.Error
	for _, base := range bases {
		dumps, err := join(s.rows, base)
		if err == nil {
			return Paste{dumps, s.skipped}, nil
		}
		if mistake == nil || err.Line > mistake.Line {
			mistake = err
		}
	}
	return paste, mistake
}

// odOffsetDigits is how wide od and plain hexdump print an offset.
const odOffsetDigits = 7

// A rowScanner sorts the lines of a paste into rows and others.
type rowScanner struct {
	rows    []row
	skipped []int

	last         offset
	inDump       bool // the line above is part of one
	repeats      bool
	mayBeOctal   bool
	littleEndian bool
}

// ruler is the heading that some tools put above the bytes.
const ruler = "\x00\x01\x02\x03\x04\x05\x06\x07\x08\x09\x0a\x0b\x0c\x0d\x0e\x0f"

func (s *rowScanner) scan(number int, l line) error {
	if len(l.words) == 0 || startsComment(l.text) {
		s.inDump = false
		return nil
	}
	if len(l.words) == s.last.word+1 && len(s.rows) > 0 {
		if l.word(s.last.word) == "*" {
			s.repeats = true
			return nil
		}
		if total, ok := l.offsetAt(s.last.word); ok && total.looksLike(s.last) && (s.inDump || s.repeats) {
			s.add(row{number: number, offset: total.digits})
			s.inDump = false
			return nil
		}
	}
	// A sentence may hold a number that looks like an offset, but then not at its start.
	o, ok := l.findOffset(s.last)
	if !ok || o.word > 0 && len(s.rows) > 0 && s.last.word == 0 {
		return s.scanOther(number, l)
	}
	r := l.runAt(o.word + 1)
	if !o.looksLike(s.last) {
		s.littleEndian = l.isLittleEndian(o, r)
	}
	r, err := l.withoutTextColumn(r, s.littleEndian)
	if o.word > 0 && !o.isZero() && !o.looksLike(s.last) && l.size(r) < 4 {
		return s.scanOther(number, l)
	}
	s.add(row{number: number, offset: o.digits, indent: int(l.words[0].at), bytes: l.bytes(r, s.littleEndian), group: len(l.words[r.from].digits) / 2})
	s.last, s.inDump = o, true
	s.mayBeOctal = s.mayBeOctal || len(o.digits) == odOffsetDigits && !o.colon
	return err
}

func (s *rowScanner) add(r row) {
	r.repeats, r.apart = s.repeats, !s.inDump
	s.rows, s.repeats = append(s.rows, r), false
}

// scanOther takes a line with no offset.
func (s *rowScanner) scanOther(number int, l line) error {
	r := l.longestRun()
	b := l.bytes(r, false)
	onlyBytes := r.len() == len(l.words)
	switch {
	case string(b) == ruler:
	case s.inDump && (onlyBytes || r.len() >= 4 || s.hasOffsetLikeTheLast(l)):
		return errors.New("this line is not laid out like the dump above it: an offset, and then bytes")
	case onlyBytes && len(b) >= 4, r.len() >= 4 && startsMessage(b), r.len() >= 8:
		s.add(row{number: number, bytes: b})
		return nil
	}
	s.skipped, s.inDump = append(s.skipped, number), false
	if len(l.words) == 1 {
		return l.checkProse()
	}
	return nil
}

// hasOffsetLikeTheLast finds a row whose very first word of bytes is damaged.
func (s *rowScanner) hasOffsetLikeTheLast(l line) bool {
	if len(l.words) <= s.last.word {
		return false
	}
	o, ok := l.offsetAt(s.last.word)
	return ok && o.looksLike(s.last)
}

// isLittleEndian decides the order of the bytes in a word, from the first line of a dump.
func (l line) isLittleEndian(o offset, r run) bool {
	_, mirrorsBig := l.mirroredRun(r, false)
	_, mirrorsLittle := l.mirroredRun(r, true)
	first := run{r.from, r.from + 1}
	switch big, little := startsMessage(l.bytes(first, false)), startsMessage(l.bytes(first, true)); {
	case mirrorsBig != mirrorsLittle:
		return mirrorsLittle
	case big != little && !strings.HasPrefix(l.word(o.word), "0x"): // tcpdump's packets may start with anything
		return little
	}
	return len(o.digits) == odOffsetDigits && !o.colon
}

// join checks the rows' offsets in one base, and joins them into dumps.
func join(rows []row, base int) ([][]byte, *textfile.Error) {
	j := joiner{base: base, ends: map[int]uint64{}}
	for _, r := range rows {
		if err := j.add(r); err != nil {
			return nil, &textfile.Error{Line: r.number, Err: err}
		}
	}
	return j.dumps, nil
}

type joiner struct {
	base     int
	dumps    [][]byte
	last     row    // with no offset, if the next row cannot continue it
	end      uint64 // the offset that follows it
	ends     map[int]uint64
	inMemory bool // the first offset is an address, and not 0
	repeated uint64
}

func (j *joiner) add(r row) error {
	if r.offset == "" {
		j.dumps, j.last = append(j.dumps, r.bytes), r
		return nil
	}
	at, err := strconv.ParseUint(r.offset, j.base, 64)
	if err != nil {
		return fmt.Errorf("offset %s is not in base %d, as those above it are", r.offset, j.base)
	}
	current, width := len(j.dumps)-1, uint64(len(j.last.bytes))
	switch {
	case r.repeats && width > 0 && at > j.end && (at-j.end)%width == 0:
		j.repeated += min(at-j.end, maxRepeated+1)
		if j.repeated > maxRepeated {
			return errTooManyRepeated
		}
		j.dumps[current] = append(j.dumps[current], bytes.Repeat(j.last.bytes, int((at-j.end)/width))...)
	case !r.repeats && j.last.offset != "" && at == j.end:
	case !r.repeats && r.bytes == nil && at < j.end && j.end-at < uint64(j.last.group):
		// The total drops the padding of the last word.
		j.dumps[current] = j.dumps[current][:len(j.dumps[current])-int(j.end-at)]
	case !r.repeats && r.bytes != nil && j.startsDump(r, at):
		j.inMemory = j.inMemory || current < 0 && at > 0
		j.dumps, current = append(j.dumps, nil), current+1
	default:
		return fmt.Errorf("offset %s does not follow from the %d bytes at offset %s: something is missing or mistyped", r.offset, width, j.last.offset)
	}
	j.dumps[current] = append(j.dumps[current], r.bytes...)
	j.last, j.end = r, at+uint64(len(r.bytes))
	j.ends[r.indent] = j.end
	return nil
}

func (j *joiner) startsDump(r row, at uint64) bool {
	// Wireshark indents one direction of a stream, which has offsets of its own.
	otherDirection := r.indent != j.last.indent && j.ends[r.indent] == at
	return at == 0 || otherDirection || j.last.offset == "" || j.inMemory && (r.apart || r.indent != j.last.indent)
}
