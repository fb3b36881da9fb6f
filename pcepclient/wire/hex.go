package wire

import (
	"encoding/hex"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// maxRepeated bounds the bytes that the "*" lines of a dump may stand for.
const maxRepeated = 16 << 20

// ParseHex reads bytes as people paste them: bare or with spaces, colons, commas,
// 0x or \x; with the offsets and text columns of xxd, hexdump, od, tcpdump or
// Wireshark; or among the lines of a router's log. Lines of prose are skipped.
// A new dump begins wherever the offsets start again. An error names its line.
func ParseHex(pasted string) (dumps [][]byte, err error) {
	var p hexParser
	number := 0
	for line := range strings.Lines(pasted) {
		number++
		if err := p.line(line); err != nil {
			return nil, fmt.Errorf("line %d: %w", number, err)
		}
	}
	if p.half != "" {
		return nil, errors.New("there is an odd number of hex digits")
	}
	if p.finishDump(); len(p.dumps) == 0 {
		return nil, errors.New("found no hex bytes")
	}
	return p.dumps, nil
}

type hexParser struct {
	dumps   [][]byte
	current []byte
	half    string // a digit whose other half is on the next line

	// Of the last line that had an offset.
	offset   string
	indent   int
	lineFrom int  // where in current its bytes start
	repeats  bool // a "*" came after it
	repeated int
}

// A word is a run of characters between separators.
type word struct {
	text   string
	at     int    // in the line
	gap    int    // the separators before it
	digits string // its hex digits, if it is bytes
}

var (
	comment     = regexp.MustCompile(`/\*.*?\*/|(^|\s)(#|//).*`)
	joinedBytes = regexp.MustCompile(`^[[:xdigit:]]{2}((:[[:xdigit:]]{2}){3,}:?|(-[[:xdigit:]]{2}){3,}-?|(\.[[:xdigit:]]{2}){4,})$`)
	// Too short to tell from a time of day, unless it is all that the line holds.
	fewJoinedBytes = regexp.MustCompile(`^([[:xdigit:]]{2}[:-])+([[:xdigit:]]{2})?$`)
	joiners        = strings.NewReplacer(":", "", "-", "", ".", "")
)

func isHexDigit(r rune) bool { return r >= '0' && r <= '9' || r|0x20 >= 'a' && r|0x20 <= 'f' }

func allHex(s string) bool {
	return s != "" && !strings.ContainsFunc(s, func(r rune) bool { return !isHexDigit(r) })
}

func cut0x(s string) (string, bool) {
	if len(s) > 2 && s[0] == '0' && s[1]|0x20 == 'x' {
		return s[2:], true
	}
	return s, false
}

func digitsOf(s string) string {
	s, marked := cut0x(s)
	switch {
	case strings.HasPrefix(s, `\x`):
		s = strings.ReplaceAll(strings.TrimSuffix(s, `\`), `\x`, "")
	case len(s) > 10 && strings.ContainsAny(s[:3], ":-.") && joinedBytes.MatchString(s):
		s = joiners.Replace(s)
	case marked && len(s) == 1:
		s = "0" + s
	}
	if len(s)%2 != 0 || !allHex(s) {
		return ""
	}
	return s
}

func splitWords(line string) (words []word) {
	end, from := 0, -1
	for i, r := range line + " " {
		separator := strings.ContainsRune(" \t\r\n,;={}[]\"'\u00a0\ufeff", r)
		if !separator && from < 0 {
			from = i
		} else if separator && from >= 0 {
			gap := strings.Count(line[end:from], " ") + strings.Count(line[end:from], "\u00a0") + 2*strings.Count(line[end:from], "\t")
			words = append(words, word{text: line[from:i], at: from, gap: gap, digits: digitsOf(line[from:i])})
			end, from = i, -1
		}
	}
	// Some logs print a byte under 16 as one digit.
	for _, w := range words {
		if len(w.text) > 2 || !allHex(w.text) {
			return words
		}
	}
	for i := 0; len(words) >= 4 && i < len(words); i++ {
		words[i].digits = strings.Repeat("0", 2-len(words[i].text)) + words[i].text
	}
	return words
}

func (p *hexParser) line(line string) error {
	if strings.ContainsAny(line, "#/") {
		line = comment.ReplaceAllString(line, "")
	}
	line = strings.TrimRight(line, " \t\r\n")
	words := splitWords(line)
	if len(words) == 1 {
		if done, err := p.loneWord(words[0].text); done {
			return err
		}
	}
	from, to := longestRun(words)
	offset, from := p.findOffset(words, from, to)
	if from == to {
		return checkProse(words)
	}
	if offset != "" {
		// Wireshark indents one direction of a stream, which has offsets of its own.
		if indent := words[0].at; indent != p.indent {
			p.offset, p.indent = "", indent
		}
		if err := p.moveTo(offset); err != nil {
			return err
		}
		p.add(withoutTextColumn(words[from:to], len(line)), len(offset) == 7)
		return nil
	}
	return p.bareLine(words, from, to, len(line))
}

// loneWord deals with a line of one word, if it is hex, an offset or a mark.
func (p *hexParser) loneWord(text string) (done bool, err error) {
	bare, _ := cut0x(text)
	switch {
	case text == "*":
		p.repeats = p.offset != ""
	case p.offset != "" && len(text) == len(p.offset) && allHex(text) && (p.repeats || p.distance(text) >= 0):
		// hexdump and od end with the total, which also drops the padding of an odd last word.
		if n := p.distance(text); n >= 0 && !p.repeats {
			p.current = p.current[:p.lineFrom+n]
		} else if err := p.moveTo(text); err != nil {
			return true, err
		}
		p.offset = ""
	case allHex(bare) && (len(bare) >= 8 || len(p.current) > 0 && p.offset == "" && strings.ContainsAny(bare, "0123456789")):
		digits := p.half + bare
		p.half = digits[len(digits)&^1:]
		p.current, _ = hex.AppendDecode(p.current, []byte(digits[:len(digits)&^1]))
	case len(p.current) > 0 && fewJoinedBytes.MatchString(text) && strings.Count(text, ":") != 2:
		p.current, _ = hex.AppendDecode(p.current, []byte(joiners.Replace(text)))
	default:
		return false, nil
	}
	return true, nil
}

// longestRun finds the words in a row that hold the most bytes.
func longestRun(words []word) (from, to int) {
	most := 0
	for i := 0; i < len(words); i++ {
		start, digits := i, 0
		for ; i < len(words) && words[i].digits != ""; i++ {
			digits += len(words[i].digits)
		}
		if digits > most {
			from, to, most = start, i, digits
		}
	}
	return from, to
}

// findOffset returns the digits of the line's offset, if it has one, and where its bytes start.
func (p *hexParser) findOffset(words []word, from, to int) (offset string, start int) {
	if from == to {
		return "", from
	}
	if from > 0 {
		before, colon := strings.CutSuffix(words[from-1].text, ":")
		before, _ = cut0x(before)
		if allHex(before) && (colon && (len(before) > 2 || from == 1) || len(before) >= 5 && from == 1) {
			return before, from
		}
	}
	if to-from < 2 || len(words[from].digits) < 4 {
		return "", from
	}
	first, next := words[from].digits, words[from+1]
	standsApart := len(next.digits) < len(first) || next.gap > 1 && (to-from < 3 || words[from+2].gap < next.gap)
	if standsApart && (first[0] == '0' && strings.Trim(first[:len(first)-1], "0") == "" || len(first) == len(p.offset) ||
		len(next.digits) == 2 && to-from > 4) {
		return first, from + 1
	}
	return "", from
}

// distance returns how many of the last line's bytes an offset says that it
// had, or -1. Offsets come in hex, decimal and octal.
func (p *hexParser) distance(offset string) int {
	had := len(p.current) - p.lineFrom
	for _, slack := range []int{0, 1} {
		for _, base := range []int{16, 10, 8} {
			if n, ok := p.step(offset, base); ok && n == had-slack {
				return n
			}
		}
	}
	return -1
}

func (p *hexParser) step(offset string, base int) (int, bool) {
	last, err1 := strconv.ParseUint(p.offset, base, 62)
	now, err2 := strconv.ParseUint(offset, base, 62)
	return int(now) - int(last), err1 == nil && err2 == nil
}

// moveTo checks an offset against the bytes so far.
func (p *hexParser) moveTo(offset string) error {
	step, _ := p.step(offset, 16)
	last := p.current[p.lineFrom:]
	switch {
	case p.offset == "" || step <= 0:
		p.finishDump()
	case p.repeats && len(last) > 0 && step%len(last) == 0:
		if p.repeated += step; p.repeated > maxRepeated {
			return errors.New("too many bytes are repeated")
		}
		for range step/len(last) - 1 {
			p.current = append(p.current, last...)
		}
	case p.distance(offset) == len(last):
	case step < len(last): // the start of its text column looked like hex
		p.current = p.current[:p.lineFrom+step]
	default:
		return fmt.Errorf("offset %s does not follow from the %d bytes at offset %s: something is missing or mistyped", offset, len(last), p.offset)
	}
	p.offset, p.lineFrom, p.repeats = offset, len(p.current), false
	return nil
}

func (p *hexParser) finishDump() {
	if len(p.current) > 0 {
		p.dumps = append(p.dumps, p.current)
	}
	p.current, p.lineFrom = nil, 0
}

// withoutTextColumn drops words of a dump's text column that look like hex.
// That column stands apart, and has one character for each byte.
func withoutTextColumn(run []word, lineLength int) []word {
	count := 0
	for i, w := range run {
		halfway := count%8 == 0 && w.gap == 2 && len(w.digits) == 2 && len(run[0].digits) == 2 && count < 16
		if i > 0 && !halfway && (w.gap > 1 && lineLength-w.at <= count+2 || len(w.digits) > len(run[0].digits)) {
			return run[:i]
		}
		count += len(w.digits) / 2
	}
	return run
}

// add takes the bytes of words. Plain hexdump and od -x, known by their 7-digit
// offsets, print 16-bit words in little-endian order.
func (p *hexParser) add(run []word, swapWords bool) {
	for _, w := range run {
		digits := w.digits
		if swapWords && len(digits) == 4 {
			digits = digits[2:] + digits[:2]
		}
		p.current, _ = hex.AppendDecode(p.current, []byte(digits))
	}
}

// bareLine takes the bytes of a line with no offset, unless they are only
// numbers in a sentence.
func (p *hexParser) bareLine(words []word, from, to, lineLength int) error {
	run, digits := words[from:to], 0
	for _, w := range run {
		digits += len(w.digits)
	}
	for _, i := range []int{from - 1, to} {
		if i >= 0 && i < len(words) && (len(run) > 1 || from == 0) && isTypo(words, i, run[0]) {
			return fmt.Errorf("%.40q is not hex", words[i].text)
		}
	}
	if len(run) < len(words) {
		introduced := from == 0 || strings.ContainsAny(words[from-1].text[len(words[from-1].text)-1:], ":>|")
		if digits < 8 || len(run) < 4 && digits < 24 && !introduced || len(run) == 1 && digits < 24 && !startsMessage(run[0].digits) {
			return checkProse(words)
		}
		if to < len(words) {
			run = withoutTextColumn(run, lineLength)
		}
	}
	p.add(run, false)
	return nil
}

func startsMessage(digits string) bool { return strings.HasPrefix(digits, "200") }

// isTypo reports whether the word beside a run of bytes was meant to be one of them.
func isTypo(words []word, i int, sample word) bool {
	w := words[i]
	alike := len(w.text) >= len(sample.text)-1 && len(w.text) <= len(sample.text)+1 && mostlyHex(w.text, 1)
	between := (i == 0 || words[i-1].digits != "" && w.gap < 2) && (i == len(words)-1 || words[i+1].digits != "")
	return alike && between && strings.ContainsAny(w.text, "0123456789")
}

func mostlyHex(s string, others int) bool {
	s, _ = cut0x(s)
	for _, r := range s {
		switch {
		case isHexDigit(r):
		case r|0x20 >= 'a' && r|0x20 <= 'z':
			others--
		default:
			return false
		}
	}
	return others >= 0
}

// checkProse makes sure that a line that is skipped is not hex with a slip in it.
func checkProse(words []word) error {
	for _, w := range words {
		if long := len(w.text) >= 24 || len(words) == 1 && len(w.text) >= 8; long && w.digits == "" && mostlyHex(w.text, len(w.text)/8) {
			if allHex(w.text) {
				return fmt.Errorf("%.40q has an odd number of hex digits", w.text)
			}
			return fmt.Errorf("%.40q is not hex", w.text)
		}
	}
	return nil
}
